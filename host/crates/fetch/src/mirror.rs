//! Which of the user's mirrors stands in for a repository.

use url::Url;

use crate::repository::is_external;

pub struct Mirror {
    pub id: String,
    pub url: String,
    pub mirror_of: String,
    pub blocked: bool,
}

/// A mirror of exactly this id, else the first whose pattern matches. A repository without an
/// address is Maven Central: external, and reached by HTTPS.
pub fn select<'a>(mirrors: &'a [Mirror], id: &str, url: Option<&Url>) -> Option<&'a Mirror> {
    let exact = mirrors.iter().find(|mirror| mirror.mirror_of == id);
    exact.or_else(|| mirrors.iter().find(|mirror| matches(&mirror.mirror_of, id, url)))
}

fn matches(pattern: &str, id: &str, url: Option<&Url>) -> bool {
    let external = url.is_none_or(is_external);
    let mut matched = false;
    for term in pattern.split(',').map(str::trim) {
        match term {
            _ if term == id => return true,
            _ if term.strip_prefix('!') == Some(id) => return false,
            "*" => matched = true,
            "external:*" => matched |= external,
            "external:http:*" => {
                matched |= external && url.is_some_and(|url| url.scheme() == "http")
            }
            _ => {}
        }
    }
    matched
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_match_as_in_maven() {
        for (pattern, url, expected) in [
            ("*", "file:///repo", true),
            ("a,corp", "https://repo.example", true),
            ("*,!corp", "https://repo.example", false),
            ("!other, *", "https://repo.example", true),
            ("!other", "https://repo.example", false),
            ("external:*", "https://repo.example", true),
            ("external:*", "http://localhost:1", false),
            ("external:*", "file:///repo", false),
            ("external:http:*", "http://repo.example", true),
            ("external:http:*", "https://repo.example", false),
            ("external:http:*", "http://127.0.0.1:1", false),
        ] {
            assert_eq!(
                matches(pattern, "corp", Some(&url.parse().unwrap())),
                expected,
                "{pattern} for {url}"
            );
        }
    }

    #[test]
    fn an_exact_id_beats_an_earlier_pattern() {
        let mirror = |of: &str| Mirror {
            id: of.into(),
            url: String::new(),
            mirror_of: of.into(),
            blocked: false,
        };
        assert_eq!(
            select(&[mirror("*"), mirror("central")], "central", None).unwrap().id,
            "central"
        );
    }
}
