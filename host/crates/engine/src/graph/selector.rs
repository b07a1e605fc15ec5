//! How the user names what to build.

use std::fmt;

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Selector {
    pub segments: Vec<Segment>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Segment {
    /// A node's name or alias.
    Name(String),
    /// `:`
    Any,
    /// `::`
    AnyDepth,
}

impl Selector {
    /// Whether the selector is this one name, or starts with it.
    pub fn starts_with(&self, name: &str) -> bool {
        matches!(self.segments.first(), Some(Segment::Name(first)) if first == name)
    }

    /// Whether a branch that does not match is skipped, rather than an error, from `index` on.
    pub fn is_lenient_at(&self, index: usize) -> bool {
        self.segments[..index].iter().any(|segment| !matches!(segment, Segment::Name(_)))
    }

    /// `+name` looks under the node `modules`.
    pub fn parse(text: &str, modules: &str) -> Result<Self, String> {
        let mut segments = Vec::new();
        let mut rest = Some(text.strip_suffix('/').unwrap_or(text));
        if let Some(module) = rest.and_then(|rest| rest.strip_prefix('+')) {
            let (name, tail) = module.split_once('/').map_or((module, None), |(n, t)| (n, Some(t)));
            // `+` alone is the root module, whose folder is the empty path; `+a+b` is `a/b`.
            segments.push(Segment::Name(modules.to_owned()));
            segments.extend(name.split('+').map(|part| Segment::Name(part.to_owned())));
            rest = tail;
        }
        for segment in rest.into_iter().flat_map(|rest| rest.split('/')) {
            segments.push(match segment {
                "" => return Err(format!("the selector `{text}` has an empty segment")),
                ":" => Segment::Any,
                "::" => Segment::AnyDepth,
                name => Segment::Name(name.to_owned()),
            });
        }
        segments.dedup_by(|a, b| *a == Segment::AnyDepth && *b == Segment::AnyDepth);
        Ok(Self { segments })
    }
}

impl fmt::Display for Selector {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let words = self.segments.iter().map(|segment| match segment {
            Segment::Name(name) => name,
            Segment::Any => ":",
            Segment::AnyDepth => "::",
        });
        f.write_str(&words.collect::<Vec<_>>().join("/"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_plus_names_a_module_of_the_build() {
        for (typed, meant) in [
            ("+core", "all/core"),
            ("+core/compile", "all/core/compile"),
            ("+libs+core/::", "all/libs/core/::"),
            ("+", "all/"),
            ("::/::/jar", "::/jar"),
        ] {
            assert_eq!(Selector::parse(typed, "all").unwrap().to_string(), meant);
        }
    }

    #[test]
    fn any_text_parses_or_is_refused_and_parsing_is_stable() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let pick = |_| random.choice(["/", ":", "::", "+", "a", "é", ".", " "]).unwrap();
            let text: String = (0..6).map(pick).collect();
            if let (Ok(selector), false) = (Selector::parse(&text, "all"), text.starts_with('+')) {
                assert_eq!(Selector::parse(&selector.to_string(), "all"), Ok(selector), "{text}");
            }
        }
    }
}
