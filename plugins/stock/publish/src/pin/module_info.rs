//! Writes pins as tags into the Javadoc of a `module-info.java`. It edits bytes and adds only
//! ASCII, or what the resolver read as UTF-8, so the file's encoding does not matter.

use std::ops::Range;

use jhost_java_modules::{
    pin::Pin,
    source::{self, Doc, SyntaxError},
    tags::Tags,
};

use super::lines::{self, Line};

type Edit = (Range<usize>, String);

pub fn pin(bytes: &[u8], wanted: &[Pin]) -> Result<Vec<u8>, SyntaxError> {
    let source = source::parse(bytes)?;
    let pins = Tags::of(&source)?.pins;
    let written: Vec<Line> =
        pins.iter().map(|(pin, tag)| (pin.clone(), tag.span.clone())).collect();
    let merged = lines::merge(&written, wanted);

    let mut tags = source.doc.iter().flat_map(|doc| &doc.tags);
    let name =
        if tags.any(|tag| tag.name.starts_with("jhost.")) { "jhost.pin" } else { "jenesis.pin" };
    let respell = |(pin, span): Line| {
        let tag = pins.iter().find(|(_, tag)| tag.span == span);
        (span, format!("@{} {pin}", tag.map_or(name, |(_, tag)| &tag.name)))
    };
    let mut edits: Vec<Edit> = merged.changed.into_iter().map(respell).collect();

    if !merged.added.is_empty() {
        let newline = if bytes.windows(2).any(|pair| pair == b"\r\n") { "\r\n" } else { "\n" };
        let start = source.doc.as_ref().map_or(source.offset, |doc| doc.span.start);
        let line_start = format!("{newline}{}", indentation(&bytes[..start]));
        let margin = if source.doc.as_ref().is_some_and(|doc| doc.markdown) { "///" } else { " *" };
        let line = |pin: &Pin| format!("{line_start}{margin} @{name} {pin}");
        let text: String = merged.added.iter().map(line).collect();
        edits.push(match &source.doc {
            Some(doc) => extend(bytes, doc, written.last(), text, &line_start),
            None => (start..start, format!("/**{text}{line_start} */{line_start}")),
        });
    }

    edits.sort_by_key(|(range, _)| range.start);
    let mut bytes = bytes.to_vec();
    for (range, text) in edits.into_iter().rev() {
        bytes.splice(range, text.into_bytes());
    }
    Ok(bytes)
}

/// Adds lines after the last pin, or else at the end of the comment.
fn extend(
    bytes: &[u8],
    doc: &Doc,
    last: Option<&Line>,
    mut text: String,
    line_start: &str,
) -> Edit {
    let (start, end) = (doc.span.start + "/**".len(), doc.span.end - "*/".len());
    let position = match last {
        Some((_, span)) => span.end,
        None if doc.markdown => doc.span.end,
        None => {
            let is_visible = |byte: &u8| !byte.is_ascii_whitespace() && *byte != b'*';
            bytes[start..end].iter().rposition(is_visible).map_or(start, |last| start + last + 1)
        }
    };
    if !doc.markdown && !bytes[position..end].contains(&b'\n') {
        text += line_start;
    }
    (position..position, text)
}

/// The blanks at the start of the last line.
fn indentation(before: &[u8]) -> String {
    let line = before.rsplit(|&byte| byte == b'\n').next().unwrap_or_default();
    line.iter().take_while(|byte| b" \t".contains(byte)).map(|&byte| char::from(byte)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `#` stands for a checksum.
    fn check(before: &str, after: &str) {
        let full = |text: &str| text.replace('#', &format!("SHA-1/{}", "a".repeat(40)));
        let wanted = ["g/a 2 #", "b 1 #"].map(|text| Pin::parse(&full(text)).unwrap());
        let pinned = pin(before.as_bytes(), &wanted).unwrap();
        assert_eq!(String::from_utf8_lossy(&pinned), full(after));
        assert_eq!(pin(&pinned, &wanted).unwrap(), pinned);
    }

    #[test]
    fn a_comment_is_added_with_the_files_line_ends() {
        check(
            "// ø\r\n@Deprecated module m {}",
            "// ø\r\n/**\r\n * @jenesis.pin b 1 #\r\n * @jenesis.pin g/a 2 #\r\n */\r\n@Deprecated module m {}",
        );
    }

    #[test]
    fn every_form_of_comment_is_extended() {
        check(
            "/** One line. */ module m {}",
            "/** One line.\n * @jenesis.pin b 1 #\n * @jenesis.pin g/a 2 #\n */ module m {}",
        );
        check(
            "/// @jhost.release 25\nmodule m {}",
            "/// @jhost.release 25\n/// @jhost.pin b 1 #\n/// @jhost.pin g/a 2 #\nmodule m {}",
        );
    }

    #[test]
    fn written_pins_keep_their_place_and_guard() {
        check(
            "/**\n * @jenesis.pin g/a 3 [windows]\n * @jenesis.pin g/a 2 [linux]\n * @since 1\n */\nmodule m {}",
            "/**\n * @jenesis.pin g/a 3 [windows]\n * @jenesis.pin g/a 2 # [linux]\n * @jenesis.pin b 1 #\n * @since 1\n */\nmodule m {}",
        );
    }
}
