//! Reads XML as Maven does, into a small tree that remembers where each element stood.
//!
//! Beyond plain XML it accepts byte-order marks, UTF-16, declared encodings and the named entities
//! of HTML 4. A document type is skipped: no entity is ever declared, loaded or expanded from it.
//!
//! ```
//! let document = jhost_xml::parse("pom.xml", b"<project><name> Bj&oslash;rn </name></project>")?;
//! assert_eq!(document.root.value("name"), Some("Bjørn"));
//! # Ok::<(), jhost_xml::Error>(())
//! ```

mod charset;
mod element;
mod entities;
mod error;
mod parser;

pub use charset::Charset;
pub use element::{Comment, Document, Element};
pub use error::{Error, Location};
pub use parser::{MAX_BYTES, MAX_DEPTH, parse};

/// Makes text safe as the content of an element or of a quoted attribute.
/// Characters that XML cannot hold become U+FFFD.
pub fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\'' => escaped.push_str("&#39;"),
            '\r' => escaped.push_str("&#13;"),
            '\t' | '\n' => escaped.push(character),
            '\0'..='\x1f' | '\u{fffe}' | '\u{ffff}' => escaped.push(char::REPLACEMENT_CHARACTER),
            _ => escaped.push(character),
        }
    }
    escaped
}
