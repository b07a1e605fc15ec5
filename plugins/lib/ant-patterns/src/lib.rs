//! Ant-style path patterns, as Maven's plug-ins read them.
//!
//! `**` matches any number of folders, `*` any text within a name and `?` one character.
//! Every other character stands for itself. Matching never takes more than quadratic time.

/// One pattern.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Glob {
    segments: Vec<String>,
}

impl Glob {
    /// Backslashes count as slashes, and a trailing slash means everything below that folder.
    pub fn new(pattern: &str) -> Self {
        let pattern = pattern.trim().replace('\\', "/");
        let mut segments: Vec<String> =
            pattern.split('/').filter(|segment| !segment.is_empty()).map(String::from).collect();
        if pattern.ends_with('/') {
            segments.push("**".into());
        }
        Self { segments }
    }

    /// Whether the whole of a relative, `/`-separated path matches.
    pub fn matches(&self, path: &str) -> bool {
        matches_sequence(
            self.segments.iter(),
            path.split('/').filter(|name| !name.is_empty()),
            |segment| *segment == "**",
            |segment, name| wildcard(segment, name),
        )
    }
}

/// Selects the paths that match an include and no exclude. No includes means every path.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Filter {
    includes: Vec<Glob>,
    excludes: Vec<Glob>,
}

impl Filter {
    pub fn new(includes: &[impl AsRef<str>], excludes: &[impl AsRef<str>]) -> Self {
        Self {
            includes: includes.iter().map(|pattern| Glob::new(pattern.as_ref())).collect(),
            excludes: excludes.iter().map(|pattern| Glob::new(pattern.as_ref())).collect(),
        }
    }

    pub fn accepts(&self, path: &str) -> bool {
        (self.includes.is_empty() || self.includes.iter().any(|glob| glob.matches(path)))
            && !self.excludes.iter().any(|glob| glob.matches(path))
    }
}

/// Matches plain text against `*` and `?`. Slashes have no meaning here.
pub fn wildcard(pattern: &str, text: &str) -> bool {
    matches_sequence(pattern.chars(), text.chars(), |c| *c == '*', |p, c| p == '?' || p == c)
}

/// Only the latest star ever needs to take more items, so one saved position replaces recursion.
fn matches_sequence<P: Iterator + Clone, T: Iterator + Clone>(
    mut pattern: P,
    mut items: T,
    is_star: impl Fn(&P::Item) -> bool,
    agrees: impl Fn(P::Item, T::Item) -> bool,
) -> bool {
    let mut after_star: Option<(P, T)> = None;
    loop {
        let advanced = match pattern.next() {
            Some(part) if is_star(&part) => {
                after_star = Some((pattern.clone(), items.clone()));
                true
            }
            Some(part) => items.next().is_some_and(|item| agrees(part, item)),
            None if items.next().is_none() => return true,
            None => false,
        };
        if !advanced {
            let Some((rest, untaken)) = &mut after_star else { return false };
            if untaken.next().is_none() {
                return false;
            }
            (pattern, items) = (rest.clone(), untaken.clone());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_match_as_in_ant() {
        for (pattern, path, expected) in [
            ("**/*Test.java", "FooTest.java", true),
            ("**/*Test.java", "a/b/FooTest.java", true),
            ("*Test.java", "a/FooTest.java", false),
            ("a/**/c", "a/c", true),
            ("a/**/c", "a/b/c/c", true),
            ("a/**/c", "a/c/d", false),
            ("a/", "a/b/c", true),
            ("a", "a/b", false),
            ("a\\*.txt", "a/b.txt", true),
            ("?.txt", "ø.txt", true),
            ("?.txt", ".txt", false),
            ("[a].{b}", "[a].{b}", true),
            ("", "a", false),
        ] {
            assert_eq!(Glob::new(pattern).matches(path), expected, "{pattern} on {path}");
        }
    }

    #[test]
    fn excludes_win_and_no_includes_means_everything() {
        let filter = Filter::new(&[] as &[&str], &["**/*.html"]);
        assert!(filter.accepts("a/B.class"));
        assert!(!filter.accepts("a/package.html"));
        assert!(!Filter::new(&["a/**"], &["b"]).accepts("c"));
    }

    #[test]
    fn many_stars_do_not_explode() {
        assert!(!wildcard(&format!("{}b", "*a".repeat(100)), &"a".repeat(1000)));
    }
}
