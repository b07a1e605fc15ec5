//! Small jobs on strings, for the host and the plug-ins alike: `/`-separated paths, of which the
//! empty one is the top; lines and columns; and likely typos.

/// Joins two paths, either of which may be empty.
pub fn join(folder: &str, path: &str) -> String {
    let separator = if folder.is_empty() || path.is_empty() { "" } else { "/" };
    [folder, separator, path].concat()
}

/// The folder of a path.
pub fn parent(path: &str) -> &str {
    path.rsplit_once('/').map_or("", |(folder, _)| folder)
}

/// The part of `path` below `folder`: empty for the folder itself, nothing for a path elsewhere.
pub fn below<'a>(folder: &str, path: &'a str) -> Option<&'a str> {
    match path.strip_prefix(folder)? {
        rest if folder.is_empty() || rest.is_empty() => Some(rest),
        rest => rest.strip_prefix('/'),
    }
}

/// The line and the column, from 1, at which a text goes on after this beginning.
pub fn position_after(before: &str) -> (u32, u32) {
    let last_line = before.rsplit('\n').next().unwrap_or_default();
    (before.matches('\n').count() as u32 + 1, last_line.chars().count() as u32 + 1)
}

/// The name that the fewest edits lead to, with their number.
pub fn nearest<'a>(
    typed: &str,
    names: impl IntoIterator<Item = &'a str>,
) -> Option<(usize, &'a str)> {
    names.into_iter().map(|name| (strsim::osa_distance(typed, name), name)).min()
}

/// The name that a mistyped or shortened one most likely meant.
pub fn suggestion<'a>(typed: &str, names: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let is_plausible = |name: &&str| {
        let reach = typed.len().max(name.len()).div_ceil(3);
        strsim::osa_distance(typed, name) <= reach || name.contains(typed)
    };
    nearest(typed, names.into_iter().filter(is_plausible)).map(|(_, name)| name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_empty_path_is_the_top() {
        assert_eq!([join("", "a"), join("a", ""), join("a", "b")], ["a", "a", "a/b"]);
        assert_eq!([parent("a"), parent("a/b/c")], ["", "a/b"]);
    }

    #[test]
    fn columns_count_characters() {
        assert_eq!(["", "a\r\n", "a\nßß"].map(position_after), [(1, 1), (2, 1), (2, 3)]);
    }

    #[test]
    fn only_a_near_or_longer_name_is_suggested() {
        let guess = |typed| suggestion(typed, ["compile", "test-compile", "jar"]);
        assert_eq!(
            ["cmopile", "test", "war", "zip"].map(guess),
            [Some("compile"), Some("test-compile"), Some("jar"), None]
        );
    }
}
