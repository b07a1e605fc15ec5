//! Finds and replaces the expressions in a text, as Maven's filtering does.
//!
//! Maven works in two stages. A scanner cuts out what lies between a pair of delimiters, and an
//! interpolator then replaces the expressions inside that piece. This is why `a@b ${x} c@d` works,
//! and why `a@b @x@` does not.

use jhost_pom::MAX_EXPANSION;
use serde::{Deserialize, Serialize};

/// How many characters Maven looks ahead for a closing delimiter, besides the delimiters' own.
const LOOKAHEAD: usize = 255;
/// The most expressions that are followed for one in the text.
const MAX_LOOKUPS: usize = 10_000;
/// The longest chain of properties that refer to each other.
const MAX_CHAIN: usize = 100;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Syntax {
    /// What begins and ends an expression; none of it empty.
    pub delimiters: Vec<(String, String)>,
    /// Before a delimiter, it keeps the expression as it is.
    pub escape: Option<String>,
    pub multi_line: bool,
    pub escape_windows_paths: bool,
}

/// Why an expression has no value, and its offset in the text.
pub type Unresolved = (usize, String);

impl Syntax {
    pub fn filter(
        &self,
        text: &str,
        lookup: &dyn Fn(&str) -> Option<String>,
    ) -> Result<String, Unresolved> {
        let mut filtered = String::with_capacity(text.len());
        let mut rest = text;
        while let Some(first) = rest.chars().next() {
            let taken = if let Some((escape, after)) = self.escaped(rest) {
                if self.delimiter(after).is_none() {
                    filtered.push_str(escape);
                }
                let next = after.chars().next();
                filtered.extend(next);
                escape.len() + next.map_or(0, char::len_utf8)
            } else if let Some(piece) = self.piece(rest) {
                let mut interpolator =
                    Interpolator { syntax: self, lookup, chain: Vec::new(), lookups: 0 };
                let value = interpolator.interpolate(piece);
                filtered.push_str(&value.map_err(|message| (text.len() - rest.len(), message))?);
                piece.len()
            } else {
                filtered.push(first);
                first.len_utf8()
            };
            rest = &rest[taken..];
        }
        Ok(filtered)
    }

    fn escaped<'a>(&'a self, text: &'a str) -> Option<(&'a str, &'a str)> {
        let escape = self.escape.as_deref().filter(|escape| !escape.is_empty())?;
        Some((escape, text.strip_prefix(escape)?))
    }

    fn delimiter(&self, text: &str) -> Option<&(String, String)> {
        self.delimiters.iter().rfind(|(begin, _)| text.starts_with(begin))
    }

    /// The start of the text, if it is a pair of delimiters with what lies between them.
    fn piece<'a>(&self, text: &'a str) -> Option<&'a str> {
        let (begin, end) = self.delimiter(text)?;
        let own: usize = self.delimiters.iter().map(|(begin, end)| begin.len() + end.len()).sum();
        let inside = text[begin.len()..].char_indices().take(LOOKAHEAD + own - begin.len());
        let mut offsets = inside
            .take_while(|&(_, c)| self.multi_line || c != '\n')
            .map(|(at, _)| begin.len() + at);
        offsets.find(|&at| text[at..].starts_with(end)).map(|at| &text[..at + end.len()])
    }
}

struct Interpolator<'a> {
    syntax: &'a Syntax,
    lookup: &'a dyn Fn(&str) -> Option<String>,
    /// The names being replaced, outermost first.
    chain: Vec<String>,
    lookups: usize,
}

impl Interpolator<'_> {
    fn interpolate(&mut self, mut rest: &str) -> Result<String, String> {
        let mut text = String::new();
        // Not the nearest delimiter counts, but the first in the list that occurs at all.
        while let Some((start, begin, end)) = self
            .syntax
            .delimiters
            .iter()
            .find_map(|(begin, end)| Some((rest.find(begin)?, begin, end)))
            && let Some((name, after)) = rest[start + begin.len()..].split_once(end)
        {
            let (before, whole) = (&rest[..start], &rest[start..rest.len() - after.len()]);
            match self.syntax.escape.as_ref().and_then(|escape| before.strip_suffix(escape)) {
                Some(before) => text.extend([before, whole]),
                None => text.extend([before, self.value(name)?.as_deref().unwrap_or(whole)]),
            }
            if text.len() > MAX_EXPANSION {
                return Err(format!(
                    "the expression expands beyond the limit of {} MiB",
                    MAX_EXPANSION >> 20
                ));
            }
            rest = after;
        }
        Ok(text + rest)
    }

    fn value(&mut self, name: &str) -> Result<Option<String>, String> {
        let name = name.strip_prefix('.').unwrap_or(name);
        let Some(value) = (self.lookup)(name) else { return Ok(None) };
        if self.chain.iter().any(|outer| outer == name) {
            return Err(format!(
                "the property `{name}` refers to itself: {} -> {name}",
                self.chain.join(" -> ")
            ));
        }
        self.lookups += 1;
        if self.lookups > MAX_LOOKUPS || self.chain.len() == MAX_CHAIN {
            return Err(format!(
                "the expression goes beyond the limits of {MAX_LOOKUPS} properties and {MAX_CHAIN} levels"
            ));
        }
        self.chain.push(name.to_owned());
        let value = self.interpolate(&value)?;
        self.chain.pop();
        let has_drive =
            |bytes: &[u8]| matches!(bytes, [drive, b':', b'\\'] if drive.is_ascii_alphabetic());
        if self.syntax.escape_windows_paths && value.as_bytes().windows(3).any(has_drive) {
            return Ok(Some(value.replace("\\\\", "\\").replace('\\', "\\\\")));
        }
        Ok(Some(value))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn filter(text: &str) -> Result<String, Unresolved> {
        let delimiters = vec![("${".into(), "}".into()), ("@".into(), "@".into())];
        let syntax = Syntax {
            delimiters,
            escape: Some("\\".into()),
            multi_line: false,
            escape_windows_paths: true,
        };
        let values = [
            ("p", "v"),
            ("q", "${p}-@p@"),
            ("w", r"C:\a\b"),
            ("e", ""),
            ("x", "${y}"),
            ("y", "${x}"),
        ];
        syntax.filter(text, &|name| {
            values.iter().find(|(key, _)| *key == name).map(|(_, value)| (*value).into())
        })
    }

    /// The expected texts are what maven-resources-plugin 3.4.0 wrote.
    #[test]
    fn agrees_with_maven() {
        for (text, expected) in [
            ("a@b.c ${p} x", "a@b.c v x"),
            ("me@x.y ${p} you@x.y ${p}", "me@x.y v you@x.y v"),
            ("@ ${p} @p@ @nope@p@ end", "@ v @p@ @nopev end"),
            ("@p@@p@ $${p} ${${p}} ${p ${p}", "vv $v ${${p}} ${p ${p}"),
            (r"\${p} \@p@ \\${p} \x \${nope} \@ \$x \\x", r"${p} @p@ \${p} \x ${nope} \@ \$x \\x"),
            ("${q} ${w} [${e}] ${nope} ${} @@", r"v-v C:\\a\\b [] ${nope} ${} @@"),
            ("${a\nb} ${p}", "${a\nb} v"),
            ("${ p } ${.p}", "${ p } v"),
            ("${nope @p@ } @a ${p}@ @p", "${nope @p@ } @a v@ @p"),
            ("end ${p", "end ${p"),
        ] {
            assert_eq!(filter(text).unwrap(), expected);
        }
    }

    #[test]
    fn a_circle_is_reported_where_it_is_used() {
        assert_eq!(
            filter("ø ${x}"),
            Err((3, "the property `x` refers to itself: x -> y -> x".into()))
        );
    }

    #[test]
    fn text_without_known_names_or_escapes_is_never_altered() {
        let mut random = fastrand::Rng::with_seed(7);
        let parts = ["$", "{", "}", "@", "${", "\n", "\r", "ø", "n", " ", "."];
        for _ in 0..5_000 {
            let text: String =
                (0..random.usize(..30)).map(|_| parts[random.usize(..parts.len())]).collect();
            assert_eq!(filter(&text).unwrap(), text);
        }
    }
}
