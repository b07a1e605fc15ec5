//! The grammar of `java.util.Properties.load`.

use std::fmt;

const BLANKS: [char; 3] = [' ', '\t', '\x0c'];

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    pub key: String,
    pub value: String,
    /// The line on which it starts, counting from 1.
    pub line: u32,
}

/// A `\u` without four hexadecimal digits: the only fault that the format knows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    pub line: u32,
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "line {}: `\\u` needs four hexadecimal digits; write `\\\\` for a backslash",
            self.line
        )
    }
}

impl std::error::Error for Error {}

/// Every entry of a text, repeated keys included.
pub fn parse(text: &str) -> Result<Vec<Entry>, Error> {
    let text = text.replace("\r\n", "\n");
    let mut lines = text.split(['\n', '\r']).map(|line| line.trim_start_matches(BLANKS)).zip(1..);
    let mut entries = Vec::new();
    while let Some((mut part, line)) = lines.next() {
        if part.is_empty() || part.starts_with(['#', '!']) {
            continue;
        }
        let mut logical = String::new();
        while let Some(start) = continued(part) {
            logical.push_str(start);
            part = lines.next().map_or("", |(next, _)| next);
        }
        logical.push_str(part);
        if !logical.is_empty() {
            let (key, value) = split(&logical);
            let (key, value) = unescape(key).zip(unescape(value)).ok_or(Error { line })?;
            entries.push(Entry { key, value, line });
        }
    }
    Ok(entries)
}

/// The line without its last backslash, if that is not itself escaped.
fn continued(line: &str) -> Option<&str> {
    let backslashes = line.len() - line.trim_end_matches('\\').len();
    line.strip_suffix('\\').filter(|_| backslashes % 2 == 1)
}

fn split(line: &str) -> (&str, &str) {
    let mut escaped = false;
    let end = line.find(|character| {
        let ends = !escaped && (matches!(character, '=' | ':') || BLANKS.contains(&character));
        escaped = !escaped && character == '\\';
        ends
    });
    let (key, rest) = line.split_at(end.unwrap_or(line.len()));
    let rest = rest.trim_start_matches(BLANKS);
    (key, rest.strip_prefix(['=', ':']).unwrap_or(rest).trim_start_matches(BLANKS))
}

fn unescape(text: &str) -> Option<String> {
    // Escapes spell UTF-16 units, so a surrogate pair takes two of them.
    let mut units = Vec::with_capacity(text.len());
    let mut characters = text.chars();
    while let Some(mut character) = characters.next() {
        if character == '\\' {
            character = match characters.next()? {
                't' => '\t',
                'n' => '\n',
                'r' => '\r',
                'f' => '\x0c',
                'u' => {
                    let unit = (0..4).try_fold(0, |unit, _| {
                        Some(unit * 16 + characters.next()?.to_digit(16)?)
                    })?;
                    units.push(u16::try_from(unit).ok()?);
                    continue;
                }
                other => other,
            };
        }
        units.extend_from_slice(character.encode_utf16(&mut [0; 2]));
    }
    Some(String::from_utf16_lossy(&units))
}
