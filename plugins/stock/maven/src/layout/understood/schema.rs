//! The terms in which a goal's settings are described.

use super::Version;

/// What a setting must look like for the stand-in to carry it out.
#[derive(Clone, Copy)]
pub enum Shape {
    /// Anything: it only says how Maven works, or what it prints.
    Immaterial,
    /// Nothing but these values, which are the default or do the same. No values means unset.
    Only(&'static [&'static str]),
    Text,
    /// A file that the layout reads, so that it cannot be one that the build makes.
    Input,
    /// A folder in the build folder.
    Output,
    /// Items under any name, or one text with commas.
    List(&'static Shape),
    /// Children under any name, and no text.
    Each(&'static Shape),
    /// Texts by name, or `<property>` elements.
    Properties,
    /// Named parts, of which the last of each name counts.
    Parts(&'static [Setting]),
    /// Named parts, none of them twice.
    Item(&'static [Setting]),
}

/// One or more settings that follow the same rules.
#[derive(Clone, Copy)]
pub struct Setting {
    names: &'static str,
    pub shape: Shape,
    /// The property that also gives it, in which `*` stands for the setting's name.
    property: Option<&'static str>,
    pub is_required: bool,
    since: Version,
    before: Version,
}

impl Setting {
    /// The `names` are separated by blanks.
    pub const fn new(names: &'static str, shape: Shape) -> Self {
        let (since, before) = (Version::FIRST, Version::LATEST);
        Self { names, shape, property: None, is_required: false, since, before }
    }

    pub const fn or(self, property: &'static str) -> Self {
        Self { property: Some(property), ..self }
    }

    pub const fn required(self) -> Self {
        Self { is_required: true, ..self }
    }

    pub const fn since(self, since: Version) -> Self {
        Self { since, ..self }
    }

    pub const fn before(self, before: Version) -> Self {
        Self { before, ..self }
    }

    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        self.names.split(' ')
    }

    pub fn is_named(&self, name: &str) -> bool {
        self.names().any(|own| own == name)
    }

    pub fn property(&self, name: &str) -> Option<String> {
        self.property.map(|property| property.replace('*', name))
    }

    pub fn exists_in(&self, version: Version) -> bool {
        (self.since..self.before).contains(&version)
    }
}
