//! `maven:resources`: copies a module's resources, replacing the expressions in the filtered ones.

mod syntax;

use std::{
    cell::RefCell,
    collections::{BTreeMap, BTreeSet},
};

use jhost_build_model::{
    folders::{CHECKOUT, CLASSES, RESOURCES},
    resources::{ResourceFolder, Resources},
};
use jhost_pom::{Error, Location, Source, paths};
use jhost_resolver::SdkHost;
use jhost_sdk::{Context, Diagnostic, Result, Tree, TreeBuilder, options};
use jhost_xml::Charset;
use serde::{Deserialize, Serialize};

pub use self::syntax::Syntax;
use crate::{
    diagnostic,
    host::Live,
    portable::{Substitutes, undefined_folder},
};

pub const BASE_URI: &str = "project.baseUri";

/// What the layout puts in `Resources::filtering`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Filtering {
    pub syntax: Syntax,
    pub encoding: String,
    pub properties_encoding: String,
    /// In lower case. Such files are copied as they are.
    pub binary_extensions: Vec<String>,
    pub file_names: bool,
    /// Those of the POM, over those of its filter files.
    pub properties: BTreeMap<String, String>,
    /// The values that follow `project.` in an expression.
    pub fields: BTreeMap<String, String>,
    #[serde(rename = "stand-ins")]
    pub substitutes: Substitutes,
    /// Whether the files go into a jar. The others serve only tests, which may run anywhere.
    pub is_packed: bool,
}

impl Filtering {
    /// Unlike in the POM itself, system properties outrank the project's here.
    pub fn value(&self, name: &str, source: &dyn Source) -> Option<String> {
        // Any text between two `@` gets here, and each question to the host is recorded.
        if name.is_empty() || name.contains(char::is_whitespace) {
            return self.own_value(name);
        }
        // Only in a POM does this name stand for the time.
        let system = || source.system_property(name).filter(|_| name != "build.timestamp");
        source.user_property(name).or_else(system).or_else(|| self.own_value(name))
    }

    fn own_value(&self, name: &str) -> Option<String> {
        let field =
            name.strip_prefix("project.").or_else(|| name.strip_prefix("pom.")).unwrap_or(name);
        self.properties.get(name).or_else(|| self.fields.get(field)).cloned()
    }

    /// The names in a file's expressions, at any depth, to which the POM gives no value.
    pub fn open_names(
        &self,
        path: &str,
        read: impl FnOnce() -> Option<Vec<u8>>,
    ) -> BTreeSet<String> {
        let (open, extension) = (RefCell::new(BTreeSet::new()), extension(path));
        let lookup = |name: &str| {
            let value = self.own_value(name);
            open.borrow_mut().extend(value.is_none().then(|| name.to_owned()));
            value
        };
        let is_text = !self.binary_extensions.contains(&extension);
        let bytes = is_text.then(read).flatten();
        let content = bytes.as_deref().map(|bytes| self.encoding_of(&extension).1.decode(bytes).0);
        for text in content.as_deref().into_iter().chain(self.file_names.then_some(path)) {
            // The step that copies the file reports its faults.
            let _ = self.syntax.filter(text, &lookup);
        }
        open.into_inner()
    }

    /// The setting that names the encoding of such files, and that encoding.
    fn encoding_of(&self, extension: &str) -> (&'static str, Charset) {
        let (setting, name) = match extension {
            "properties" => ("propertiesEncoding", &self.properties_encoding),
            _ => ("encoding", &self.encoding),
        };
        (setting, Charset::named(name).unwrap_or(Charset::UTF_8))
    }
}

fn extension(path: &str) -> String {
    path.rsplit_once('.').map_or("", |(_, extension)| extension).to_ascii_lowercase()
}

pub fn copy_resources(context: &Context) -> Result<Tree> {
    let config: Resources = context.config()?;
    let filtering: Option<Filtering> = config.filtering.map(serde_json::from_value).transpose()?;
    let (host, output) = (SdkHost::default(), TreeBuilder::new());
    let source = &Live::new(&host);
    for (index, folder) in config.folders.iter().enumerate().rev() {
        let files = context.input(&format!("resources-{index}"))?.subtree(RESOURCES);
        let target = paths::join(CLASSES, &folder.target);
        match filtering.as_ref().filter(|_| folder.filtered) {
            Some(settings) => {
                Filter { settings, source }.copy_folder(folder, &files, &target, &output)?
            }
            None if files.children("").is_empty() => {}
            None => output.adopt(&target, &files, "")?,
        }
    }
    output.finish()
}

struct Filter<'a> {
    settings: &'a Filtering,
    source: &'a dyn Source,
}

impl Filter<'_> {
    fn copy_folder(
        &self,
        folder: &ResourceFolder,
        files: &Tree,
        target: &str,
        output: &TreeBuilder,
    ) -> Result<()> {
        let executables = files.executables();
        for file in files.files() {
            let origin = paths::join(&folder.dir, &file.path);
            let failed = |error| diagnostic(Diagnostic::error, error);
            let name = if self.settings.file_names {
                self.text(&file.path, &origin).map_err(failed)?
            } else {
                file.path.clone()
            };
            let Some(name) = paths::in_project("", &name) else {
                return Err(failed(
                    Location::file(&origin).error(format!("its name is filtered to `{name}`")),
                )
                .into());
            };
            let extension = extension(&name);
            let filtered = match self.settings.binary_extensions.contains(&extension) {
                true => None,
                false => {
                    self.content(&files.read(&file.path)?, &origin, &extension).map_err(failed)?
                }
            };
            match filtered {
                Some(bytes) => output.write(&paths::join(target, &name), bytes)?,
                None => output.adopt(&paths::join(target, &name), files, &file.path)?,
            }
            if executables.contains(&file.path) {
                output.set_executable(&paths::join(target, &name))?;
            }
        }
        Ok(())
    }

    /// The filtered bytes; nothing if the file has no expression to replace.
    fn content(
        &self,
        bytes: &[u8],
        origin: &str,
        extension: &str,
    ) -> Result<Option<Vec<u8>>, Error> {
        let (setting, charset) = self.settings.encoding_of(extension);
        let name = charset.name();
        let (text, damage) = charset.decode(bytes);
        if let Some(offset) = damage {
            let error = location(origin, &text, offset)
                .error(format!("this file is filtered, but is not {name} text"));
            return Err(error.hint(format!(
                "if it is binary, add `{extension}` to <nonFilteredFileExtensions> of maven-resources-plugin, or move \
                 it to a resource without <filtering>; if it is text, save it as {name} or set <{setting}>"
            )));
        }
        let filtered = self.text(&text, origin)?;
        if filtered == text {
            return Ok(None);
        }
        let mut lacking = None;
        let bytes =
            charset.encode_or(&filtered, |character| lacking.get_or_insert(character).to_string());
        match lacking {
            None => Ok(Some(bytes)),
            Some(character) => {
                let error = Location::file(origin)
                    .error(format!("a value holds `{character}`, which {name} lacks"));
                Err(error.hint(format!("set <{setting}> of maven-resources-plugin to UTF-8")))
            }
        }
    }

    fn text(&self, text: &str, origin: &str) -> Result<String, Error> {
        let warned = RefCell::new(Vec::new());
        let at = |name: &str| {
            text.find(name).map_or_else(|| Location::file(origin), |at| location(origin, text, at))
        };
        let warn = |warning: Option<Error>| {
            if let Some(warning) = warning.filter(|it| !warned.borrow().contains(it)) {
                warned.borrow_mut().push(warning.clone());
                diagnostic(Diagnostic::warning, warning).emit();
            }
        };
        let lookup = |name: &str| {
            let Some(value) = self.settings.value(name, self.source) else {
                warn(undefined_folder(&format!("${{{name}}}"), || at(name)));
                return None;
            };
            let checkout = || self.settings.is_packed.then(|| options::value(CHECKOUT)).flatten();
            let (value, departure) = self.settings.substitutes.apply(&value, checkout);
            warn(departure.map(|(how, hint)| at(name).error(format!("`{name}` {how}")).hint(hint)));
            // The plug-in writes this address with fewer slashes than Maven's core does.
            let value =
                if name == BASE_URI { value.replacen("file://", "file:", 1) } else { value };
            // What stands for the JDK's home is the expression itself.
            Some(value).filter(|_| name != "java.home")
        };
        self.settings
            .syntax
            .filter(text, &lookup)
            .map_err(|(offset, message)| location(origin, text, offset).error(message))
    }
}

fn location(file: &str, text: &str, offset: usize) -> Location {
    let (line, column) = jhost_text::position_after(text.get(..offset).unwrap_or_default());
    Location { file: file.into(), line, column }
}
