//! Version ranges, such as `[1,2)` or `(,1.0],[1.2,)`.

use std::fmt;
use std::ops::{Bound, RangeBounds};
use std::str::FromStr;

use crate::Version;

type Interval = (Bound<Version>, Bound<Version>);

#[derive(Clone, Debug)]
pub struct Range {
    text: String,
    intervals: Vec<Interval>,
}

impl Range {
    /// Whether a `<version>` is meant as a range.
    pub fn is_range(text: &str) -> bool {
        text.starts_with(['[', '('])
    }

    pub fn contains(&self, version: &Version) -> bool {
        self.intervals.iter().any(|interval| interval.contains(version))
    }

    /// The version of a range such as `[1.2]`, which needs no version list.
    pub fn single(&self) -> Option<&Version> {
        match &self.intervals[..] {
            [(Bound::Included(low), Bound::Included(high))] if low == high => Some(low),
            _ => None,
        }
    }

    /// The upper bound that was meant to keep out a release, but lets in this preview of it.
    pub fn bound_previewed_by(&self, version: &Version) -> Option<&Version> {
        self.intervals.iter().find_map(|(_, high)| match high {
            Bound::Excluded(high) if version.is_preview_of(high) => Some(high),
            _ => None,
        })
    }
}

impl FromStr for Range {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let pieces = text.trim().split_inclusive([']', ')']);
        let intervals =
            pieces.map(|piece| interval(piece.strip_prefix(',').unwrap_or(piece).trim()));
        let intervals = intervals
            .collect::<Result<_, _>>()
            .map_err(|fault| format!("the version range `{text}` {fault}"))?;
        Ok(Self { text: text.to_owned(), intervals })
    }
}

fn interval(text: &str) -> Result<Interval, &'static str> {
    let inside = text.strip_prefix(['[', '(']).and_then(|rest| rest.strip_suffix([']', ')']));
    let inside = inside.ok_or("is not of the form [1.0,2.0)")?;
    let (closed_below, closed_above) = (text.starts_with('['), text.ends_with(']'));
    let (low, high) = match inside.split(',').map(str::trim).collect::<Vec<_>>()[..] {
        [low, high] => (low.to_owned(), high.to_owned()),
        [_] if !(closed_below && closed_above) => {
            return Err("needs [ and ] around a single version");
        }
        [single] => match single.strip_suffix(".*") {
            Some(prefix) => (format!("{prefix}.min"), format!("{prefix}.max")),
            None if single.is_empty() => return Err("is empty"),
            None => (single.to_owned(), single.to_owned()),
        },
        _ => return Err("has more than two bounds"),
    };
    if !low.is_empty() && !high.is_empty() && Version::new(&high) < Version::new(&low) {
        return Err("ends before it starts");
    }
    let bound = |version: &str, closed| match version {
        "" => Bound::Unbounded,
        _ if closed => Bound::Included(Version::new(version)),
        _ => Bound::Excluded(Version::new(version)),
    };
    Ok((bound(&low, closed_below), bound(&high, closed_above)))
}

impl fmt::Display for Range {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}
