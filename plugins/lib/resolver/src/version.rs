//! The order of versions that Maven's resolver uses.

use std::cmp::Ordering;
use std::fmt;

/// Any text is a version. Texts such as `1`, `1.0` and `1-final` are the same one.
#[derive(Clone, Debug)]
pub struct Version {
    text: String,
    parts: Vec<Part>,
}

/// The order of the variants is that of the versions.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Part {
    Min,
    /// A word with a meaning: negative before a release, positive after it.
    Qualifier(i8),
    Word(String),
    /// Without leading zeros, so that the length decides first, at any size.
    Number {
        length: usize,
        digits: String,
    },
    Max,
}

impl Version {
    pub fn new(text: &str) -> Self {
        Self { text: text.to_owned(), parts: without_padding(split(text)) }
    }

    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// Whether this comes before `release` only for its qualifier, as `2.0-beta` before `2`.
    pub fn is_preview_of(&self, release: &Self) -> bool {
        let numbers = self.parts.iter().take_while(|part| part.is_numeric()).cloned().collect();
        self < release && Self { text: String::new(), parts: numbers } == *release
    }
}

impl Part {
    fn new(token: &str, before_digit: bool, is_last: bool) -> Self {
        if token.bytes().all(|byte| byte.is_ascii_digit()) {
            let digits = token.trim_start_matches('0');
            return Self::Number { length: digits.len(), digits: digits.to_owned() };
        }
        let word = token.to_ascii_lowercase();
        match (word.as_str(), before_digit) {
            ("min", _) if is_last => Self::Min,
            ("max", _) if is_last => Self::Max,
            ("alpha", _) | ("a", true) => Self::Qualifier(-5),
            ("beta", _) | ("b", true) => Self::Qualifier(-4),
            ("milestone", _) | ("m", true) => Self::Qualifier(-3),
            ("rc" | "cr", _) => Self::Qualifier(-2),
            ("snapshot", _) => Self::Qualifier(-1),
            ("ga" | "final" | "release", _) => Self::Qualifier(0),
            ("sp", _) => Self::Qualifier(1),
            _ => Self::Word(word),
        }
    }

    fn is_numeric(&self) -> bool {
        !matches!(self, Self::Qualifier(_) | Self::Word(_))
    }

    /// How it compares with the absence of a part.
    fn sign(&self) -> Ordering {
        match self {
            Self::Min => Ordering::Less,
            Self::Qualifier(rank) => rank.cmp(&0),
            Self::Number { length, .. } => length.cmp(&0),
            Self::Word(_) | Self::Max => Ordering::Greater,
        }
    }
}

/// Parts end at `.`, `-` and `_`, and where digits meet letters. An empty part is zero.
fn split(text: &str) -> Vec<Part> {
    let is_separator = |c| matches!(c, '.' | '-' | '_');
    let mut parts = Vec::new();
    let mut rest = if text.is_empty() { "0" } else { text };
    while let Some(first) = rest.chars().next() {
        let end =
            rest.find(|c: char| is_separator(c) || c.is_ascii_digit() != first.is_ascii_digit());
        let (token, tail) = rest.split_at(end.unwrap_or(rest.len()));
        rest = tail.strip_prefix(is_separator).unwrap_or(tail);
        parts.push(Part::new(
            token,
            tail.starts_with(|c: char| c.is_ascii_digit()),
            rest.is_empty(),
        ));
    }
    parts
}

/// Drops the zeros that end each run of numbers, and their like among words. A run keeps one part,
/// unless nothing follows it.
fn without_padding(parts: Vec<Part>) -> Vec<Part> {
    let mut kept = Vec::new();
    for run in parts.chunk_by(|left, right| left.is_numeric() == right.is_numeric()) {
        let last = run.iter().rposition(|part| part.sign().is_ne()).unwrap_or(0);
        kept.extend_from_slice(&run[..=last]);
    }
    while kept.len() > 1 && kept.last().is_some_and(|part| part.sign().is_eq()) {
        kept.pop();
    }
    kept
}

/// How some parts compare with none.
fn sign<'a>(parts: impl IntoIterator<Item = &'a Part>) -> Ordering {
    parts.into_iter().map(Part::sign).find(|sign| sign.is_ne()).unwrap_or(Ordering::Equal)
}

impl Ord for Version {
    fn cmp(&self, other: &Self) -> Ordering {
        let common =
            self.parts.iter().zip(&other.parts).take_while(|(left, right)| left == right).count();
        let (left, right) = (&self.parts[common..], &other.parts[common..]);
        // Where a number meets a word, the side that continues the current run decides alone.
        let in_numbers = self.parts[..common].last().is_none_or(Part::is_numeric);
        let continues = |part: &&Part| part.is_numeric() == in_numbers;
        match (left.first(), right.first()) {
            (_, None) => sign(left),
            (None, _) => sign(right).reverse(),
            (Some(mine), Some(theirs)) if mine.is_numeric() == theirs.is_numeric() => {
                mine.cmp(theirs)
            }
            (Some(mine), _) if continues(&mine) => sign(left.iter().filter(continues)),
            _ => sign(right.iter().filter(continues)).reverse(),
        }
    }
}

impl PartialOrd for Version {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Version {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Version {}

impl fmt::Display for Version {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}

/// Sorts from the oldest, and drops repeated texts. Maven's order is not transitive for some odd
/// versions, on which the standard library's sort may panic.
pub(crate) fn sorted(versions: impl IntoIterator<Item = Version>) -> Vec<Version> {
    let mut sorted: Vec<Version> = Vec::new();
    for version in versions {
        if sorted.iter().all(|known| known.text != version.text) {
            sorted.insert(sorted.partition_point(|known| *known <= version), version);
        }
    }
    sorted
}
