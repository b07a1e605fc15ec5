//! The time of an entry, in the MS-DOS form that zip files use.

use crate::{Error, Result};

/// A moment from 1980 to 2099, always taken as UTC, to an even second.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Timestamp {
    pub(crate) date: u16,
    pub(crate) time: u16,
}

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
        let moment = jiff::Timestamp::from_second(seconds).ok();
        let Some(moment) = moment.filter(|_| (START_OF_1980..START_OF_2100).contains(&seconds))
        else {
            return Err(Error(format!(
                "the timestamp {seconds} is outside the years 1980 to 2099, which a jar can hold"
            )));
        };
        let utc = jiff::tz::Offset::UTC.to_datetime(moment);
        let [month, day, hour, minute, second] =
            [utc.month(), utc.day(), utc.hour(), utc.minute(), utc.second()].map(|it| it as u16);
        Ok(Self {
            date: (utc.year() as u16 - 1980) << 9 | month << 5 | day,
            time: hour << 11 | minute << 5 | (second / 2),
        })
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
