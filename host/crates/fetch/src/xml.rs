//! The user's Maven settings and a repository's metadata: elements and their text, which can be
//! changed, written again and shared between threads.

use jhost_xml::escape;

#[derive(Clone, Default)]
pub struct Element {
    pub name: String,
    pub text: String,
    pub children: Vec<Element>,
}

impl Element {
    pub fn named(name: &str, children: Vec<Element>) -> Self {
        Self { name: name.to_owned(), text: String::new(), children }
    }

    pub fn with_text(name: &str, text: &str) -> Self {
        Self { text: text.to_owned(), ..Self::named(name, Vec::new()) }
    }

    /// With a child for each value that is not empty.
    pub fn with_values(name: &str, values: &[(&str, &str)]) -> Self {
        let given = values.iter().filter(|(_, text)| !text.is_empty());
        Self::named(name, given.map(|(name, text)| Self::with_text(name, text)).collect())
    }

    /// The child of this name, which is added if there is none.
    pub fn entry(&mut self, name: &str) -> &mut Element {
        let index =
            self.children.iter().position(|child| child.name == name).unwrap_or_else(|| {
                self.children.push(Self::named(name, Vec::new()));
                self.children.len() - 1
            });
        &mut self.children[index]
    }

    /// The error names the line and column.
    pub fn parse(bytes: &[u8]) -> Result<Self, String> {
        let document = jhost_xml::parse("", bytes).map_err(|error| {
            let problem = match &error.hint {
                // The name stays out of the message: a stray `&` is most often part of a password.
                _ if error.is_about_ampersand() => {
                    "unknown entity; write `&` as `&amp;`".to_owned()
                }
                Some(hint) => format!("{}; {hint}", error.message),
                None => error.message,
            };
            format!("line {}, column {}: {problem}", error.location.line, error.location.column)
        })?;
        Ok(document.root.into())
    }

    pub fn child(&self, name: &str) -> Option<&Element> {
        self.children.iter().find(|child| child.name == name)
    }

    /// The elements inside the child `list`.
    pub fn items(&self, list: &str) -> &[Element] {
        self.child(list).map_or(&[], |list| &list.children)
    }

    /// The text of a child, unless it is absent or blank.
    pub fn value(&self, name: &str) -> Option<&str> {
        self.child(name).map(|child| child.text.as_str()).filter(|text| !text.is_empty())
    }

    pub fn flag(&self, name: &str) -> Option<bool> {
        self.value(name).map(|text| text.eq_ignore_ascii_case("true"))
    }

    pub fn rewrite_texts(&mut self, rewrite: &impl Fn(&str) -> String) {
        self.text = rewrite(&self.text);
        self.children.iter_mut().for_each(|child| child.rewrite_texts(rewrite));
    }

    pub fn to_xml(&self) -> String {
        let children: String = self.children.iter().map(Self::to_xml).collect();
        format!("<{0}>{1}{children}</{0}>", self.name, escape(self.text.as_str()))
    }
}

impl From<jhost_xml::Element> for Element {
    fn from(element: jhost_xml::Element) -> Self {
        let name = element.name.rsplit(':').next().unwrap_or_default().to_owned();
        let children = element.children.into_iter().map(Self::from).collect();
        Self { name, text: element.text.trim().to_owned(), children }
    }
}
