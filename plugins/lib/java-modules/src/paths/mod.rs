//! Decides between class path and module path, and yields the arguments that say so.
//!
//! A dependency goes on the module path if the user puts it there, if a module that is there
//! requires it, or if a program could otherwise not load a service that it provides. All others
//! stay on the class path. A compilation that involves no module opens no jar.

mod access;
mod compile;
mod graph;
mod launch;

pub use compile::{Compile, Sources};
use jhost_build_model::path::{ModuleOptions, PathEntry, join};
pub use launch::Tested;

use crate::inputs::Inputs;
use crate::{CLASS_FILE, Descriptor, class, is_qualified_name};

const UNNAMED: &str = "ALL-UNNAMED";

pub struct Planner<'a> {
    pub inputs: &'a dyn Inputs,
    pub options: &'a ModuleOptions,
    /// The JDK's feature release, which picks the descriptor of a multi-release jar.
    pub jdk: u32,
}

/// Where everything goes. A caller may add entries of its own before it asks for the arguments.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Paths {
    /// The named module that is compiled, tested or run; of several, the first.
    pub module: Option<String>,
    pub class_path: Vec<String>,
    pub module_path: Vec<String>,
    /// Values for `--module-source-path`.
    pub module_sources: Vec<String>,
    /// The folders that are laid over each module.
    pub patches: Vec<(String, Vec<String>)>,
    pub add_modules: Vec<String>,
    pub add_reads: Vec<String>,
    pub add_exports: Vec<String>,
    pub add_opens: Vec<String>,
    /// For the user's attention.
    pub warnings: Vec<String>,
    /// Why things are as they are, for `-v` and `jhost explain`.
    pub details: Vec<String>,
}

impl Paths {
    pub fn arguments(&self) -> Vec<String> {
        let list =
            |items: &[String], by| Vec::from_iter((!items.is_empty()).then(|| items.join(by)));
        let patches =
            self.patches.iter().map(|(module, with)| format!("{module}={}", with.join(":")));
        let options = [
            ("--module-source-path", self.module_sources.clone()),
            ("--module-path", list(&self.module_path, ":")),
            ("--class-path", list(&self.class_path, ":")),
            ("--patch-module", patches.collect()),
            ("--add-modules", list(&self.add_modules, ",")),
            ("--add-reads", self.add_reads.clone()),
            ("--add-exports", self.add_exports.clone()),
            ("--add-opens", self.add_opens.clone()),
        ];
        let pairs = options.into_iter().flat_map(|(option, values)| {
            values.into_iter().flat_map(move |value| [option.to_owned(), value])
        });
        pairs.collect()
    }

    /// The arguments of `java` that start a class, after all options.
    pub fn main_arguments(&self, class: &str) -> Vec<String> {
        match &self.module {
            Some(module) => vec!["--module".into(), format!("{module}/{class}")],
            None => vec![class.into()],
        }
    }

    /// Lays a folder over a module, after those that are there already.
    pub fn patch(&mut self, module: &str, location: String) {
        match self.patches.iter_mut().find(|(patched, _)| patched == module) {
            Some((_, locations)) => locations.push(location),
            None => self.patches.push((module.into(), vec![location])),
        }
    }
}

impl Planner<'_> {
    /// Nothing for a folder that is absent, of which a tool would complain.
    fn location(&self, entry: &PathEntry) -> Option<String> {
        let expected = entry.input.is_empty() || entry.path.ends_with(".jar");
        (expected || self.inputs.stat(&entry.input, &entry.path).is_some())
            .then(|| self.inputs.location(entry))
    }

    /// The module that the project's own classes declare. They never form an automatic one.
    fn declared(&self, entry: &PathEntry) -> Result<Option<Descriptor>, String> {
        if entry.path.ends_with(".jar") {
            let identity = crate::identity::of_entry(self.inputs, entry, self.jdk)?;
            let declared =
                identity.filter(|found| found.naming == crate::identity::Naming::Declared);
            return Ok(declared.map(|identity| identity.descriptor));
        }
        let bytes = self.inputs.read(&entry.input, &join(&entry.path, CLASS_FILE))?;
        bytes.map(|bytes| class::read(&bytes)).transpose()
    }

    /// The packages of the files below a folder that end in `suffix`.
    fn packages(&self, input: &str, folder: &str, suffix: &str) -> Vec<String> {
        let files = self.inputs.files(input, folder);
        packages(files.iter().map(String::as_str).filter(|file| file.ends_with(suffix)))
    }
}

/// The packages that files form in a module, sorted. A folder such as `META-INF` is none.
pub fn packages<'a>(files: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    let folders = files.into_iter().filter_map(|file| Some(file.rsplit_once('/')?.0));
    let folders = folders.collect::<std::collections::BTreeSet<_>>().into_iter();
    let names =
        folders.filter(|folder| !folder.contains('.')).map(|folder| folder.replace('/', "."));
    names.filter(|name| is_qualified_name(name)).collect()
}
