//! Reads and writes Java's `.properties` files, keeping the order of their entries.
//!
//! ```
//! let entries = jhost_properties::read(b"# greeting\nname = Bj\\u00f8rn\n")?;
//! assert_eq!(entries, [("name".to_owned(), "Bjørn".to_owned())]);
//! assert_eq!(jhost_properties::write([("a b", "c")]), "a\\ b=c\n");
//! # Ok::<(), jhost_properties::Error>(())
//! ```

mod reader;

pub use reader::{Entry, Error, parse};

/// The keys and values of a file, in order. Where a key is repeated, the last value counts.
pub fn read(bytes: &[u8]) -> Result<Vec<(String, String)>, Error> {
    Ok(parse(&decode(bytes))?.into_iter().map(|entry| (entry.key, entry.value)).collect())
}

/// Follows a byte-order mark; without one, takes UTF-8 if it is valid and ISO-8859-1 otherwise,
/// as Java's resource bundles do.
pub fn decode(bytes: &[u8]) -> String {
    let utf_16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
    };
    match bytes {
        [0xef, 0xbb, 0xbf, rest @ ..] => String::from_utf8_lossy(rest).into_owned(),
        [0xfe, 0xff, rest @ ..] => utf_16(rest, u16::from_be_bytes),
        [0xff, 0xfe, rest @ ..] => utf_16(rest, u16::from_le_bytes),
        _ => str::from_utf8(bytes)
            .map_or_else(|_| bytes.iter().copied().map(char::from).collect(), str::to_owned),
    }
}

/// The line of the first stray byte in a file that otherwise looks like UTF-8.
/// [`decode`] garbles the rest of such a file, so its owner should be told.
pub fn stray_byte(bytes: &[u8]) -> Option<u32> {
    let first = bytes.utf8_chunks().next().filter(|chunk| !chunk.invalid().is_empty())?;
    let is_utf_16 = matches!(bytes, [0xfe, 0xff, ..] | [0xff, 0xfe, ..]);
    let is_mixed = !is_utf_16 && bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii());
    is_mixed.then(|| first.valid().matches('\n').count() as u32 + 1)
}

/// One line for each entry, as `Properties.store` writes it to a stream, without the date.
/// The result is ASCII, and so right in any encoding.
pub fn write<K: AsRef<str>, V: AsRef<str>>(entries: impl IntoIterator<Item = (K, V)>) -> String {
    let mut text = String::new();
    for (key, value) in entries {
        escape(key.as_ref(), true, &mut text);
        text.push('=');
        escape(value.as_ref(), false, &mut text);
        text.push('\n');
    }
    text
}

fn escape(text: &str, is_key: bool, out: &mut String) {
    for (index, character) in text.char_indices() {
        match character {
            ' ' if is_key || index == 0 => out.push_str("\\ "),
            '\t' => out.push_str("\\t"),
            '\n' => out.push_str("\\n"),
            '\r' => out.push_str("\\r"),
            '\x0c' => out.push_str("\\f"),
            '\\' | '=' | ':' | '#' | '!' => out.extend(['\\', character]),
            ' '..='~' => out.push(character),
            _ => out.extend(
                character.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\u{unit:04X}")),
            ),
        }
    }
}
