//! One execution of one goal of a Maven plug-in, and its settings.

use jhost_build_model::maven::Execution;
use jhost_pom::{DEFAULT_PLUGIN_GROUP, Element, Location, Plugin, paths};

use super::{
    pom::Pom,
    understood::{self, Version},
};

/// The one expression that gets its value only when tests run.
pub const FORK_NUMBER: &str = "${surefire.forkNumber}";

pub struct Mojo<'a> {
    pub pom: &'a Pom<'a>,
    /// Nothing for a plug-in of the default lifecycle that the POM never mentions.
    pub plugin: Option<&'a Plugin>,
    pub artifact: &'a str,
    pub goal: &'a str,
    pub id: &'a str,
    pub phase: &'a str,
    pub location: &'a Location,
    /// That of the execution, completed by that of the plug-in.
    pub configuration: Element,
}

impl Mojo<'_> {
    /// The element at a path such as `archive/manifest`. As in Maven, the last of a name counts,
    /// and one for a setting that this version lacks does not.
    pub fn find(&self, path: &str) -> Option<&Element> {
        let found = path.split('/').try_fold(&self.configuration, |owner, name| {
            owner.children.iter().rfind(|child| child.name == name)
        });
        found.filter(|_| !understood::lacks(self, path))
    }

    /// The children of the element at a path.
    pub fn items(&self, path: &str) -> &[Element] {
        self.find(path).map_or(&[], |element| &element.children)
    }

    /// The value of a setting, such as `archive/manifest/mainClass`.
    pub fn text(&self, path: &str) -> Option<String> {
        Some(defined(&self.find(path)?.text)).filter(|text| !text.is_empty()).map(str::to_owned)
    }

    /// A setting, or else the property that Maven takes for it.
    pub fn setting(&self, name: &str, property: &str) -> Option<String> {
        match self.find(name) {
            Some(given)
                if !given.text.is_empty()
                    || given.attribute("combine.self") == Some("override") =>
            {
                self.text(name)
            }
            _ if understood::lacks(self, name) => None,
            _ => self.pom.property(property).filter(|text| !defined(text).is_empty()),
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
        match self.items(name) {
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
        let entry = |item: &Element| {
            let (name, value) = match item.value("name") {
                Some(name) => (name, item.value("value").unwrap_or_default()),
                None => (&*item.name, &*item.text),
            };
            (name.to_owned(), defined(value).to_owned())
        };
        self.items(name).iter().map(entry).collect()
    }

    /// Where a setting stands, or else the execution.
    pub fn location_of(&self, path: &str) -> &Location {
        self.find(path).map_or(self.location, |element| &element.location)
    }

    /// The version of the real plug-in whose behaviour a stand-in follows.
    pub fn version(&self) -> Version {
        let given = self.plugin.and_then(|plugin| Version::parse(&plugin.version));
        given.unwrap_or_else(|| understood::default_version(self.artifact))
    }

    /// Whether that version comes before `major.minor`.
    pub fn is_older_than(&self, major: u32, minor: u32) -> bool {
        self.version().series() < (major, minor)
    }

    pub fn warn_of_undefined_folders(&self) {
        let mut pending = vec![&self.configuration];
        while let Some(setting) = pending.pop() {
            self.pom.warn_of_undefined_folder(&setting.text, &setting.location);
            pending.extend(setting.children.iter().rev());
        }
    }

    /// Notes that the stand-in does not cover something. The real plug-in then runs, or if it may
    /// not, the user is warned.
    pub fn warn(&self, location: &Location, what: &str) {
        if self.pom.policy.runs(self.group(), self.artifact) {
            return self.pom.objections.add(location.error(what));
        }
        let warning = location.error(format!("jhost does not honour {what} of {}", self.artifact));
        self.pom.warnings.add(warning.hint("the result may differ from Maven's"));
    }

    /// Like [`Pom::result_folder`], for a setting. Only the real plug-in can write outside the project.
    pub fn result_folder(&self, setting: &str, path: &str, default: &str) -> String {
        let (pom, location) = (self.pom, self.location_of(setting));
        let folder = paths::resolve(pom.dir, path);
        if paths::is_outside(&folder) && pom.may_leave_target() {
            self.warn(location, &format!("the <{setting}> `{folder}`, outside the project,"));
            return paths::join(pom.dir, default);
        }
        pom.result_folder(path, default, location)
    }

    pub fn group(&self) -> &str {
        self.plugin.map_or(DEFAULT_PLUGIN_GROUP, |plugin| &plugin.group)
    }

    pub fn execution(&self) -> Execution {
        Execution {
            group: self.group().to_owned(),
            artifact: self.artifact.to_owned(),
            version: self.plugin.map(|plugin| plugin.version.clone()).unwrap_or_default(),
            goal: self.goal.to_owned(),
            id: self.id.to_owned(),
            phase: Some(self.phase.to_owned()),
            ..Execution::default()
        }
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

/// The text, or the empty one in place of a value that [`is_undefined`].
pub fn defined(text: &str) -> &str {
    if is_undefined(text) { "" } else { text }
}

fn split_list(text: Option<String>) -> Vec<String> {
    let items = text.iter().flat_map(|text| text.split(',')).map(str::trim);
    items.filter(|item| !item.is_empty()).map(str::to_owned).collect()
}
