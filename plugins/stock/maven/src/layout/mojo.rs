//! One execution of one goal of a Maven plug-in, and its settings.

use jhost_pom::{Element, Place, Plugin};

use super::pom::Pom;

/// The one expression that gets its value only when tests run.
pub const FORK_NUMBER: &str = "${surefire.forkNumber}";

pub struct Mojo<'a> {
    pub pom: &'a Pom<'a>,
    /// Nothing for a plug-in of the default lifecycle that the POM never mentions.
    pub plugin: Option<&'a Plugin>,
    pub artifact: &'a str,
    pub goal: &'a str,
    pub id: &'a str,
    pub place: &'a Place,
    /// That of the execution, completed by that of the plug-in.
    pub configuration: Element,
}

impl Mojo<'_> {
    /// The value of a setting, such as `archive/manifest/mainClass`.
    pub fn text(&self, path: &str) -> Option<String> {
        self.configuration.value(path).filter(|text| !is_undefined(text)).map(str::to_owned)
    }

    /// A setting, or else the property that Maven takes for it.
    pub fn setting(&self, name: &str, property: &str) -> Option<String> {
        match self.configuration.child(name) {
            Some(given)
                if !given.text.is_empty()
                    || given.attribute("combine.self") == Some("override") =>
            {
                self.text(name)
            }
            _ => self.pom.property(property).filter(|text| !text.is_empty() && !is_undefined(text)),
        }
    }

    pub fn flag(&self, path: &str, default: bool) -> bool {
        self.text(path).map_or(default, |text| is_true(&text))
    }

    /// Like [`Self::setting`], for a flag.
    pub fn switch(&self, name: &str, property: &str, default: bool) -> bool {
        self.setting(name, property).map_or(default, |text| is_true(&text))
    }

    /// The items of a list, which may also be written as one text with commas.
    pub fn list(&self, name: &str) -> Vec<String> {
        match self.configuration.items(name) {
            [] => split_list(self.text(name)),
            items => {
                let texts = items.iter().map(|item| item.text.clone());
                texts.filter(|text| !text.is_empty() && !is_undefined(text)).collect()
            }
        }
    }

    /// Like [`Self::setting`], for a list.
    pub fn list_or(&self, name: &str, property: &str) -> Vec<String> {
        match self.list(name) {
            items if items.is_empty() => split_list(self.setting(name, property)),
            items => items,
        }
    }

    /// The entries of a map, or of `<property>` elements with a name and a value.
    pub fn map(&self, name: &str) -> Vec<(String, String)> {
        let entry = |item: &Element| match item.value("name") {
            Some(name) => (name.to_owned(), item.value("value").unwrap_or_default().to_owned()),
            None => (item.name.clone(), item.text.clone()),
        };
        self.configuration
            .items(name)
            .iter()
            .map(entry)
            .filter(|(_, value)| !is_undefined(value))
            .collect()
    }

    /// Where a setting stands, or else the execution.
    pub fn place_of(&self, path: &str) -> &Place {
        self.configuration.find(path).map_or(self.place, |element| &element.place)
    }

    /// Whether the POM asks for a version of the plug-in before `major.minor`.
    pub fn is_older_than(&self, major: u32, minor: u32) -> bool {
        let version = self.plugin.map_or("", |plugin| &plugin.version);
        let mut numbers = version.split(['.', '-']).map_while(|part| part.parse::<u32>().ok());
        numbers.next().is_some_and(|first| (first, numbers.next().unwrap_or(0)) < (major, minor))
    }

    /// Warns of each setting below `path` that is in use and not among the `known` names.
    pub fn warn_of_others(&self, path: &str, known: &[&str]) {
        let settings = if path.is_empty() {
            &self.configuration.children
        } else {
            self.configuration.items(path)
        };
        for setting in settings {
            let in_use = !setting.children.is_empty()
                || !(matches!(&*setting.text, "" | "false") || is_undefined(&setting.text));
            if in_use
                && !known.iter().flat_map(|names| names.split(' ')).any(|name| name == setting.name)
            {
                self.warn(&setting.place, &format!("<{}>", setting.name));
            }
        }
    }

    pub fn warn_of_undefined_folders(&self) {
        let mut pending = vec![&self.configuration];
        while let Some(setting) = pending.pop() {
            self.pom.warn_of_undefined_folder(&setting.text, &setting.place);
            pending.extend(setting.children.iter().rev());
        }
    }

    /// Warns that something that this execution is told to do is not done.
    pub fn warn(&self, place: &Place, what: &str) {
        let warning = place.error(format!("jhost does not honour {what} of {}", self.artifact));
        self.pom.warnings.add(warning.hint("the result may differ from Maven's"));
    }

    /// Its id, fit to be part of a node's name.
    pub fn node_name(&self) -> String {
        self.id.replace(|c: char| !c.is_ascii_alphanumeric() && !"._-".contains(c), "_")
    }
}

pub fn is_true(text: &str) -> bool {
    text.eq_ignore_ascii_case("true")
}

/// Maven takes a value that is one expression, left over from interpolation, as no value.
pub fn is_undefined(text: &str) -> bool {
    text.starts_with("${") && text.find('}') == Some(text.len() - 1) && text != FORK_NUMBER
}

fn split_list(text: Option<String>) -> Vec<String> {
    let items = text.iter().flat_map(|text| text.split(',')).map(str::trim);
    items.filter(|item| !item.is_empty()).map(str::to_owned).collect()
}
