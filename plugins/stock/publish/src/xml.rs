//! Writes XML, and edits a document without touching the rest of its text.
//!
//! New markup is built as lines that are nested by tabs, and takes on the document's own
//! indentation and line ends when it goes in.

use std::ops::Range;

use jhost_sdk::{Diagnostic, Result};
use jhost_xml::{Document, Element, escape};

/// An element with text; nothing if the text is empty.
pub fn value(name: &str, text: &str) -> String {
    if text.is_empty() { String::new() } else { format!("<{name}>{}</{name}>\n", escape(text)) }
}

/// An element around others; nothing if there are none.
pub fn nest(name: &str, children: impl IntoIterator<Item = String>) -> String {
    let children: String = children.into_iter().collect();
    let inner: String = children.lines().map(|line| format!("\t{line}\n")).collect();
    let tag = name.split(' ').next().unwrap_or(name);
    if inner.is_empty() { inner } else { format!("<{name}>\n{inner}</{tag}>\n") }
}

/// A whole file.
pub fn document(root: &str) -> String {
    format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{}", root.replace('\t', "  "))
}

pub fn parse(path: &str, bytes: &[u8]) -> Result<Document> {
    let document = jhost_xml::parse(path, bytes)?;
    if document.encode(&document.text) != bytes {
        let message =
            format!("this file is not valid {}, so it cannot be edited", document.charset.name());
        let line = document.damage.map_or(0, |place| place.line);
        let hint = "save it as UTF-8, or declare its encoding in `<?xml ...?>`";
        return Err(Diagnostic::error(message).at(path, line, 0).hint(hint).into());
    }
    Ok(document)
}

pub struct Editor<'a> {
    document: &'a Document,
    pub newline: &'static str,
    /// One level of indentation.
    pub unit: &'a str,
    edits: Vec<(Range<usize>, String)>,
}

impl<'a> Editor<'a> {
    pub fn new(document: &'a Document) -> Self {
        let text = &document.text;
        let first = document.root.children.first();
        let unit = first.and_then(|child| indentation(text, child.span.start)).unwrap_or("  ");
        let newline = if text.contains("\r\n") { "\r\n" } else { "\n" };
        Self { document, newline, unit, edits: Vec::new() }
    }

    pub fn text(&self) -> &'a str {
        &self.document.text
    }

    pub fn splice(&mut self, range: Range<usize>, text: String) {
        self.edits.push((range, text));
    }

    pub fn replace(&mut self, element: &Element, markup: &str) {
        let text = self.render(markup, indentation(self.text(), element.span.start));
        self.splice(element.span.clone(), text.trim_start().into());
    }

    pub fn insert_before(&mut self, element: &Element, markup: &str) {
        let start = element.span.start;
        let indent = indentation(self.text(), start);
        let text = self.render(markup, indent);
        let gap = indent.map(|indent| format!("{}{indent}", self.newline)).unwrap_or_default();
        self.splice(start..start, format!("{}{gap}", text.trim_start()));
    }

    /// Adds children after those that an element has.
    pub fn append(&mut self, parent: &Element, markup: &str) {
        let own = indentation(self.text(), parent.span.start).unwrap_or("");
        let nested = format!("{own}{}", self.unit);
        let indent = match parent.children.last() {
            Some(child) => indentation(self.text(), child.span.start),
            None => Some(nested.as_str()),
        };
        let text = self.render(markup, indent);
        let end = parent.span.end;
        if parent.content.end == end {
            self.splice(
                end - "/>".len()..end,
                format!(">{text}{}{own}</{}>", self.newline, parent.name),
            );
        } else {
            let end = self.end_of_content(parent);
            self.splice(end..end, text);
        }
    }

    /// Where the blanks before an element's end tag start.
    pub fn end_of_content(&self, element: &Element) -> usize {
        element.content.start + self.text()[element.content.clone()].trim_end().len()
    }

    pub fn finish(mut self) -> Vec<u8> {
        self.edits.sort_by_key(|(range, _)| range.start);
        let mut text = self.document.text.clone();
        for (range, new) in self.edits.into_iter().rev() {
            text.replace_range(range, &new);
        }
        self.document.encode(&text)
    }

    /// Each line after a line end; without an indentation, all on the current line.
    fn render(&self, markup: &str, indent: Option<&str>) -> String {
        let line = |line: &str| {
            let content = line.trim_start_matches('\t');
            let depth = self.unit.repeat(line.len() - content.len());
            indent.map_or(content.into(), |indent| {
                format!("{}{indent}{depth}{content}", self.newline)
            })
        };
        markup.lines().map(line).collect()
    }
}

/// The blanks before a position, if nothing else precedes it on its line.
pub fn indentation(text: &str, position: usize) -> Option<&str> {
    let before = text[..position].rsplit(['\n', '\r']).next()?;
    before.chars().all(|character| character == ' ' || character == '\t').then_some(before)
}
