//! The tree of a parsed document.

use serde::{Deserialize, Serialize};
use std::ops::Range;

use crate::{Charset, Location};

#[derive(Clone, Debug)]
pub struct Document {
    pub root: Element,
    /// The decoded text, with its own line ends and no byte-order mark. Spans index into it.
    pub text: String,
    pub charset: Charset,
    pub byte_order_mark: bool,
    /// The first bytes that were invalid in the charset. As in Maven, they became U+FFFD.
    pub damage: Option<Location>,
}

impl Document {
    /// Encodes an edited `text` the way that this document was saved.
    /// Characters that its charset lacks become character references.
    pub fn encode(&self, text: &str) -> Vec<u8> {
        let mark = if self.byte_order_mark { "\u{feff}" } else { "" };
        self.charset
            .encode_or(&format!("{mark}{text}"), |lacking| format!("&#{};", u32::from(lacking)))
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Element {
    /// As written, with any prefix.
    pub name: String,
    pub attributes: Vec<(String, String)>,
    /// Its own text and CDATA, with `\n` for line ends. Trimmed, unless `xml:space` is `preserve`.
    pub text: String,
    pub children: Vec<Element>,
    /// The comments that are its direct children.
    #[serde(skip)]
    pub comments: Vec<Comment>,
    pub location: Location,
    /// From the `<` of its start tag to the `>` of its end tag.
    #[serde(skip)]
    pub span: Range<usize>,
    /// What lies between its tags. For `<name/>`, an empty range at the end of `span`.
    #[serde(skip)]
    pub content: Range<usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Comment {
    /// What stands between `<!--` and `-->`.
    pub text: String,
    pub location: Location,
    pub span: Range<usize>,
}

impl Element {
    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    /// The first child of this name.
    pub fn child(&self, name: &str) -> Option<&Element> {
        self.children.iter().find(|child| child.name == name)
    }

    /// The descendant at a path such as `build/plugins`.
    pub fn find(&self, path: &str) -> Option<&Element> {
        path.split('/').try_fold(self, Element::child)
    }

    /// The text at a path, unless it is absent or empty.
    pub fn value(&self, path: &str) -> Option<&str> {
        self.find(path).map(|element| element.text.as_str()).filter(|text| !text.is_empty())
    }

    /// The children of the element at a path; none if it is absent.
    pub fn items(&self, path: &str) -> &[Element] {
        self.find(path).map_or(&[], |element| &element.children)
    }
}
