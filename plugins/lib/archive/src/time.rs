//! The time of an entry, in the MS-DOS form that zip files use.

use crate::{Error, Result};

/// A moment from 1980 to 2099, always taken as UTC, to an even second.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Timestamp {
    pub(crate) date: u16,
    pub(crate) time: u16,
}

const SECONDS_PER_DAY: i64 = 86_400;
const START_OF_1980: i64 = 315_532_800;
const START_OF_2100: i64 = 4_102_444_800;

/// 1 February 1980, which no time zone shifts to before the format's first day.
impl Default for Timestamp {
    fn default() -> Self {
        Self { date: 2 << 5 | 1, time: 0 }
    }
}

impl Timestamp {
    /// From seconds since 1970.
    pub fn from_unix(seconds: i64) -> Result<Self> {
        if !(START_OF_1980..START_OF_2100).contains(&seconds) {
            return Err(Error(format!(
                "the timestamp {seconds} is outside the years 1980 to 2099, which a jar can hold"
            )));
        }
        let mut day = (seconds - START_OF_1980) / SECONDS_PER_DAY;
        let mut months = 0;
        while day >= days_in_month(months) {
            day -= days_in_month(months);
            months += 1;
        }
        let clock = seconds % SECONDS_PER_DAY;
        Ok(Self {
            date: ((months / 12) << 9 | (months % 12 + 1) << 5 | (day + 1)) as u16,
            time: ((clock / 3600) << 11 | (clock / 60 % 60) << 5 | (clock % 60 / 2)) as u16,
        })
    }
}

/// Until 2100, every fourth year is a leap year.
fn days_in_month(months_since_1980: i64) -> i64 {
    match months_since_1980 % 12 + 1 {
        2 if months_since_1980 / 12 % 4 == 0 => 29,
        2 => 28,
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn converts_a_leap_day() {
        // 2024-02-29T23:59:59Z
        let stamp = Timestamp::from_unix(1_709_251_199).unwrap();
        assert_eq!(stamp, Timestamp { date: 44 << 9 | 2 << 5 | 29, time: 23 << 11 | 59 << 5 | 29 });
    }

    #[test]
    fn refuses_what_the_format_cannot_hold() {
        assert!(Timestamp::from_unix(0).is_err());
        assert!(Timestamp::from_unix(START_OF_2100).is_err());
    }
}
