//! From bytes to a tree: finds the charset, then follows quick-xml's events.

use std::ops::Range;

use quick_xml::{
    Reader,
    errors::IllFormedError,
    events::{BytesStart, Event},
};

use crate::{
    Charset, Comment, Document, Element, Error, Location, entities, error::AMPERSAND_HINT,
};

/// The largest document that is read.
pub const MAX_BYTES: usize = 16 << 20;
/// The deepest nesting of elements that is read.
pub const MAX_DEPTH: usize = 200;

/// Parses a document. `file` names it in locations and errors.
pub fn parse(file: &str, bytes: &[u8]) -> Result<Document, Error> {
    let start = Location { file: file.into(), line: 1, column: 1 };
    if bytes.len() > MAX_BYTES {
        return Err(
            start.error(format!("the file is larger than the limit of {} MiB", MAX_BYTES >> 20))
        );
    }
    let marked = Charset::from_mark(bytes);
    let (charset, bytes) = match marked {
        Some(found) => found,
        None => (unmarked_charset(bytes, &start)?, bytes),
    };
    let (text, damage) = charset.decode(bytes);
    let damage = damage.map(|offset| Cursor::new(&text, &start).advance(offset));
    let root = Parser { cursor: Cursor::new(&text, &start), open: Vec::new(), root: None }.run()?;
    Ok(Document { root, text, charset, byte_order_mark: marked.is_some(), damage })
}

fn unmarked_charset(bytes: &[u8], start: &Location) -> Result<Charset, Error> {
    match bytes {
        [0, b'<', ..] => return Ok(Charset::UTF_16BE),
        [b'<', 0, ..] => return Ok(Charset::UTF_16LE),
        _ => {}
    }
    let Some(name) = declared_encoding(bytes) else { return Ok(Charset::UTF_8) };
    match Charset::named(name) {
        // The declaration was legible as ASCII, so it is wrong.
        Some(charset) if charset.is_utf_16() => Ok(Charset::UTF_8),
        Some(charset) => Ok(charset),
        None => Err(start
            .error(format!("the encoding `{name}` is not supported"))
            .hint("save the file as UTF-8, and declare `encoding=\"UTF-8\"`")),
    }
}

fn declared_encoding(bytes: &[u8]) -> Option<&str> {
    let declaration =
        bytes.trim_ascii_start().strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let (_, rest) = str::from_utf8(declaration).ok()?.split_once("encoding")?;
    rest.split(['"', '\'']).nth(1)
}

/// Turns ascending offsets into lines and columns.
struct Cursor<'a> {
    text: &'a str,
    offset: usize,
    location: Location,
}

impl<'a> Cursor<'a> {
    fn new(text: &'a str, start: &Location) -> Self {
        Self { text, offset: 0, location: start.clone() }
    }

    fn advance(&mut self, offset: usize) -> Location {
        let bytes = self.text.as_bytes();
        while self.offset < offset.min(bytes.len()) {
            let byte = bytes[self.offset];
            self.offset += 1;
            if byte == b'\n' || (byte == b'\r' && bytes.get(self.offset) != Some(&b'\n')) {
                self.location.line += 1;
                self.location.column = 1;
            } else if self.text.is_char_boundary(self.offset) {
                self.location.column += 1;
            }
        }
        self.location.clone()
    }
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    /// The elements whose end tags are still to come, outermost first.
    open: Vec<Element>,
    root: Option<Element>,
}

impl Parser<'_> {
    fn run(mut self) -> Result<Element, Error> {
        let mut reader = Reader::from_str(self.cursor.text);
        loop {
            let start = reader.buffer_position() as usize;
            let event = reader
                .read_event()
                .map_err(|error| self.malformed(&error, reader.error_position() as usize))?;
            let end = reader.buffer_position() as usize;
            match event {
                Event::Start(tag) => self.start(&tag, start..end)?,
                Event::Empty(tag) => {
                    self.start(&tag, start..end)?;
                    self.end(end..end);
                }
                Event::End(_) => self.end(start..end),
                Event::Text(text) => self.text(&text.xml10_content(), start)?,
                Event::CData(text) => self.text(&text.xml10_content(), start)?,
                Event::GeneralRef(name) => {
                    let character = reference(&name, &self.cursor.advance(start))?;
                    self.text(character.encode_utf8(&mut [0; 4]), start)?;
                }
                Event::Comment(text) => self.comment(&text.xml10_content(), start..end),
                Event::Decl(_) | Event::PI(_) | Event::DocType(_) => {}
                Event::Eof => return self.finish(),
            }
        }
    }

    fn start(&mut self, tag: &BytesStart<'_>, span: Range<usize>) -> Result<(), Error> {
        let location = self.cursor.advance(span.start);
        let name = tag.name().into_inner().to_owned();
        if !is_name(&name) {
            return Err(location
                .error("this `<` does not start a valid tag")
                .hint("write `&lt;` for a less-than sign"));
        }
        if let Some(root) = &self.root {
            return Err(location.error(format!("<{name}> stands after the end of <{}>", root.name)));
        }
        if self.open.len() == MAX_DEPTH {
            return Err(
                location.error(format!("elements are nested deeper than the limit of {MAX_DEPTH}"))
            );
        }
        let mut attributes = Vec::new();
        for attribute in tag.attributes() {
            let attribute = attribute.map_err(|_| {
                location
                    .error(format!("<{name}> has a malformed or repeated attribute"))
                    .hint("write each attribute once, as name=\"value\", and end the tag with `>`")
            })?;
            attributes.push((
                attribute.key.into_inner().to_owned(),
                unescape(&attribute.value, &location)?,
            ));
        }
        self.open.push(Element {
            name,
            attributes,
            location,
            content: span.end..span.end,
            span,
            ..Element::default()
        });
        Ok(())
    }

    fn end(&mut self, tag: Range<usize>) {
        // quick-xml has already matched the tag with its start.
        let Some(mut element) = self.open.pop() else { return };
        element.content.end = tag.start;
        element.span.end = tag.end;
        if element.attribute("xml:space") != Some("preserve") {
            element.text = element.text.trim_matches(is_blank).to_owned();
        }
        match self.open.last_mut() {
            Some(parent) => parent.children.push(element),
            None => self.root = Some(element),
        }
    }

    fn text(&mut self, text: &str, offset: usize) -> Result<(), Error> {
        match (self.open.last_mut(), text.find(|character| !is_blank(character))) {
            // The indentation between children is of no use to anyone.
            (Some(element), None) if !element.children.is_empty() => {}
            (Some(element), _) => element.text.push_str(text),
            (None, None) => {}
            (None, Some(_)) => {
                let rest = self.cursor.text.get(offset..).unwrap_or_default();
                let location = self
                    .cursor
                    .advance(offset + rest.len() - rest.trim_start_matches(is_blank).len());
                return Err(location.error("text stands outside the document's root element"));
            }
        }
        Ok(())
    }

    fn comment(&mut self, text: &str, span: Range<usize>) {
        if let Some(element) = self.open.last_mut() {
            element.comments.push(Comment {
                text: text.to_owned(),
                location: self.cursor.advance(span.start),
                span,
            });
        }
    }

    fn finish(mut self) -> Result<Element, Error> {
        if let Some(element) = self.open.last() {
            let name = &element.name;
            return Err(element
                .location
                .error(format!("<{name}> is never closed"))
                .hint(format!("add </{name}>")));
        }
        self.root.ok_or_else(|| self.cursor.advance(0).error("the file holds no XML element"))
    }

    fn malformed(&mut self, error: &quick_xml::Error, offset: usize) -> Error {
        let location = self.cursor.advance(offset);
        match error {
            quick_xml::Error::IllFormed(IllFormedError::MismatchedEndTag { expected, found }) => {
                let line = self.open.last().map_or(0, |element| element.location.line);
                location
                    .error(format!("expected </{expected}>, found </{found}>"))
                    .hint(format!("close the <{expected}> of line {line} first"))
            }
            quick_xml::Error::IllFormed(IllFormedError::UnclosedReference) => {
                location.error("this `&` starts no entity").hint(AMPERSAND_HINT)
            }
            quick_xml::Error::IllFormed(error) => location.error(error.to_string()),
            quick_xml::Error::Syntax(error) => location.error(error.to_string()),
            _ => location.error("the XML is malformed"),
        }
    }
}

/// What Java's `trim` removes.
fn is_blank(character: char) -> bool {
    character <= ' '
}

fn is_name(name: &str) -> bool {
    let starts = |c: char| c.is_ascii_alphabetic() || matches!(c, '_' | ':') || !c.is_ascii();
    name.starts_with(starts)
        && name.chars().all(|c| starts(c) || c.is_ascii_digit() || matches!(c, '-' | '.'))
}

fn reference(name: &str, location: &Location) -> Result<char, Error> {
    entities::resolve(name).ok_or_else(|| {
        let name: String = name.chars().take(40).collect();
        location
            .error(format!("the entity `&{name};` is unknown"))
            .hint(format!("{AMPERSAND_HINT}; entities declared in a DOCTYPE are never expanded"))
    })
}

fn unescape(mut value: &str, location: &Location) -> Result<String, Error> {
    let mut text = String::new();
    while let Some((before, after)) = value.split_once('&') {
        let (name, rest) = after.split_once(';').ok_or_else(|| {
            location.error("an `&` in this tag starts no entity").hint(AMPERSAND_HINT)
        })?;
        text.push_str(before);
        text.push(reference(name, location)?);
        value = rest;
    }
    Ok(text + value)
}
