//! The two kinds of time in a POM: `project.build.outputTimestamp`, and `maven.build.timestamp.format`.

use jiff::{Timestamp, ToSpan, civil::Date, tz::Offset};

/// Maven's default pattern.
pub const ISO: &str = "yyyy-MM-dd'T'HH:mm:ss'Z'";
const MONTHS: &str =
    "January February March April May June July August September October November December";
const WEEKDAYS: &str = "Monday Tuesday Wednesday Thursday Friday Saturday Sunday";

/// Seconds since 1970, from that number or from a time such as `2024-05-01T12:00:00+02:00`.
pub fn parse(text: &str) -> Option<i64> {
    if let Ok(seconds) = text.parse() {
        return Some(seconds);
    }
    let (date, time) = text.split_once('T')?;
    let (clock, zone) = time.split_at(time.find(['Z', '+', '-'])?);
    let [year @ 1970..=9999, month @ 1..=12, day @ 1..=31] = numbers(date, '-')?[..] else {
        return None;
    };
    let offset = match zone.split_at(1) {
        ("Z", "") => 0,
        ("+", offset) => seconds(offset)?,
        ("-", offset) => -seconds(offset)?,
        _ => return None,
    };
    let midnight = Date::new(year as i16, month as i8, day as i8).ok()?.at(0, 0, 0, 0);
    let midnight = Offset::UTC.to_timestamp(midnight).ok()?.as_second();
    Some(midnight + seconds(clock.split('.').next()?)? - offset)
}

fn numbers(text: &str, separator: char) -> Option<Vec<i64>> {
    text.split(separator).map(|part| part.parse::<u16>().ok().map(i64::from)).collect()
}

fn seconds(clock: &str) -> Option<i64> {
    match numbers(clock, ':')?[..] {
        [hour @ 0..24, minute @ 0..60] => Some(hour * 3600 + minute * 60),
        [hour @ 0..24, minute @ 0..60, second @ 0..60] => Some(hour * 3600 + minute * 60 + second),
        _ => None,
    }
}

/// Writes a time in UTC by a pattern of Java's `SimpleDateFormat`, with the names and weeks of the USA.
pub fn format(time: i64, pattern: &str) -> String {
    let mut text = String::new();
    let mut is_quoted = false;
    for run in pattern.chars().collect::<Vec<_>>().chunk_by(|a, b| a == b) {
        if run[0] == '\'' {
            // Two quotes stand for one, inside quotes too.
            text.push_str(&"'".repeat(run.len() / 2));
            is_quoted ^= run.len() % 2 == 1;
        } else if !is_quoted && let Some(value) = field(time, run[0], run.len()) {
            text.push_str(&value);
        } else {
            text.extend(run);
        }
    }
    text
}

fn field(time: i64, letter: char, width: usize) -> Option<String> {
    let utc = Offset::UTC.to_datetime(Timestamp::from_second(time).ok()?);
    let name = |names: &str, index: i8| {
        let name = names.split(' ').nth(usize::try_from(index).ok()?)?;
        Some(name.chars().take(if width < 4 { 3 } else { name.len() }).collect())
    };
    // A week runs from Sunday to Saturday, and belongs to the year in which it ends.
    let to_saturday = 6 - utc.weekday().to_sunday_zero_offset();
    let saturday = utc.checked_add(to_saturday.days()).ok()?;
    let number = match letter {
        'G' => return Some("AD".into()),
        'y' if width == 2 => utc.year() % 100,
        'y' => utc.year(),
        'Y' if width == 2 => saturday.year() % 100,
        'Y' => saturday.year(),
        'M' | 'L' if width > 2 => return name(MONTHS, utc.month() - 1),
        'M' | 'L' => utc.month().into(),
        'w' => (saturday.day_of_year() + 6) / 7,
        'W' => ((utc.day() + to_saturday + 6) / 7).into(),
        'F' => ((utc.day() + 6) / 7).into(),
        'd' => utc.day().into(),
        'D' => utc.day_of_year(),
        'u' => utc.weekday().to_monday_one_offset().into(),
        'E' => return name(WEEKDAYS, utc.weekday().to_monday_zero_offset()),
        'H' => utc.hour().into(),
        'h' => ((utc.hour() + 11) % 12 + 1).into(),
        'k' => ((utc.hour() + 23) % 24 + 1).into(),
        'K' => (utc.hour() % 12).into(),
        'm' => utc.minute().into(),
        's' => utc.second().into(),
        'S' => 0,
        'a' => return Some(if utc.hour() < 12 { "AM" } else { "PM" }.into()),
        'X' => return Some("Z".into()),
        'Z' => return Some("+0000".into()),
        'z' => return Some("UTC".into()),
        _ => return None,
    };
    Some(format!("{}{number}", "0".repeat(width.saturating_sub(number.to_string().len()))))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_seconds_and_iso_times() {
        assert_eq!(parse("1709210096"), Some(1_709_210_096));
        assert_eq!(parse("2024-02-29T12:34:56Z"), Some(1_709_210_096));
        assert_eq!(parse("2024-02-29T14:04:56.5+01:30"), Some(1_709_210_096));
        assert_eq!(parse("2024-02-29"), None);
        assert_eq!(parse("2024-13-01T00:00:00Z"), None);
        assert_eq!(parse("2023-02-29T00:00:00Z"), None);
    }

    #[test]
    fn formats_as_java_does() {
        assert_eq!(format(1_709_210_096, "yyyy-MM-dd'T'HH:mm:ss'Z'"), "2024-02-29T12:34:56Z");
        assert_eq!(
            format(1_709_210_096, "EEE, d MMMM yy h a Z"),
            "Thu, 29 February 24 12 PM +0000"
        );
        assert_eq!(format(1_709_210_096, "h 'o''clock' ''yy"), "12 o'clock '24");
        assert_eq!(format(1_709_210_096, "yyDDD u k K"), "24060 4 12 0");
        assert_eq!(format(318_211_200, "kk"), "24");
        assert_eq!(format(1_709_210_096, "G YY L LLL w W F"), "AD 24 2 Feb 9 5 5");
        assert_eq!(format(1_735_473_600, "yyyy YYYY ww W F"), "2024 2025 01 5 5");
        assert_eq!(format(1_641_124_800, "YYYY w W F"), "2022 2 2 1");
    }
}
