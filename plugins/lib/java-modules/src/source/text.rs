//! Source bytes as characters, with Unicode escapes translated and byte offsets kept.

use std::ops::Range;

/// Lines and columns count from 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

/// A mistake in a source file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    pub at: Position,
    pub message: String,
}

impl std::fmt::Display for SyntaxError {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}:{}: {}", self.at.line, self.at.column, self.message)
    }
}

impl std::error::Error for SyntaxError {}

/// One character, and the bytes that spell it.
#[derive(Clone, Debug)]
pub(super) struct Char {
    pub value: char,
    pub span: Range<usize>,
    pub at: Position,
}

pub(super) fn string_of(chars: &[Char]) -> String {
    chars.iter().map(|c| c.value).collect()
}

pub(super) fn starts_with(chars: &[Char], prefix: &str) -> bool {
    chars.iter().map(|c| c.value).take(prefix.len()).eq(prefix.chars())
}

pub(super) fn is_line_end(c: &Char) -> bool {
    matches!(c.value, '\n' | '\r')
}

/// Reads UTF-8; a byte that is not UTF-8 counts as Latin-1, so older files keep their comments.
pub(super) fn decode(bytes: &[u8]) -> Result<Vec<Char>, SyntaxError> {
    let mut chars = Vec::with_capacity(bytes.len());
    let (mut offset, mut at) = (0, Position { line: 1, column: 1 });
    for chunk in bytes.utf8_chunks() {
        let valid = chunk.valid().chars().map(|c| (c, c.len_utf8()));
        for (value, length) in valid.chain(chunk.invalid().iter().map(|&b| (char::from(b), 1))) {
            let span = offset..offset + length;
            offset = span.end;
            if value == '\u{feff}' && span.start == 0 {
                continue;
            }
            chars.push(Char { value, span, at });
            at = if value == '\n' || (value == '\r' && bytes.get(offset) != Some(&b'\n')) {
                Position { line: at.line + 1, column: 1 }
            } else {
                Position { column: at.column + 1, ..at }
            };
        }
    }
    translate_escapes(&chars)
}

fn translate_escapes(mut rest: &[Char]) -> Result<Vec<Char>, SyntaxError> {
    let mut translated = Vec::with_capacity(rest.len());
    while let Some(first) = rest.first() {
        let length = if starts_with(rest, "\\u") {
            let (value, length) = escaped_char(rest)?;
            let span = first.span.start..rest[length - 1].span.end;
            translated.push(Char { value, span, at: first.at });
            length
        } else {
            // The second of two backslashes starts no escape.
            let length = if starts_with(rest, "\\\\") { 2 } else { 1 };
            translated.extend_from_slice(&rest[..length]);
            length
        };
        rest = &rest[length..];
    }
    Ok(translated)
}

/// The character that one escape or a surrogate pair spells, and the length of the spelling.
fn escaped_char(chars: &[Char]) -> Result<(char, usize), SyntaxError> {
    let (unit, length) = escaped_unit(chars).ok_or_else(|| SyntaxError {
        at: chars[0].at,
        message: "`\\u` must be followed by four hexadecimal digits".into(),
    })?;
    if let Some(value) = char::from_u32(unit.into()) {
        return Ok((value, length));
    }
    let pair = escaped_unit(&chars[length..]).and_then(|(low, more)| {
        Some((char::decode_utf16([unit, low]).next()?.ok()?, length + more))
    });
    Ok(pair.unwrap_or((char::REPLACEMENT_CHARACTER, length)))
}

fn escaped_unit(chars: &[Char]) -> Option<(u16, usize)> {
    if !starts_with(chars, "\\u") {
        return None;
    }
    let start = 1 + chars[1..].iter().take_while(|c| c.value == 'u').count();
    let digits = chars.get(start..start + 4)?;
    let unit =
        digits.iter().try_fold(0, |unit, c| Some(unit * 16 + c.value.to_digit(16)? as u16))?;
    Some((unit, start + 4))
}
