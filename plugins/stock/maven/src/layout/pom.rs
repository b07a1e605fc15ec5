//! One module's effective POM, with the means to ask about its properties, paths and files.

use std::cell::RefCell;

use jhost_build_model::path::is_in_target;
use jhost_pom::{Build, Effective, Error, Location, Model, paths};

use super::{World, lifecycle::JAR, policy::Policy};
use crate::{
    portable::{Substitutes, undefined_folder},
    time,
};

const CLASS_FOLDERS: [&str; 2] = ["outputDirectory", "testOutputDirectory"];
pub const ONLY_IN_TARGET: &str =
    "under --untrusted, or without Maven's plug-ins, jhost writes only in folders named `target`";

/// 1980-02-01, a time that a zip file can hold in every zone.
const DEFAULT_BUILD_TIME: i64 = 318_211_200;
/// From 1980 to 2099.
const VALID_TIMES: std::ops::Range<i64> = 315_532_802..4_102_444_800;

/// Warnings, each given once however many modules inherit its cause.
#[derive(Default)]
pub struct Warnings(RefCell<Vec<Error>>);

impl Warnings {
    pub fn add(&self, warning: Error) {
        let mut warnings = self.0.borrow_mut();
        if !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.borrow().is_empty()
    }

    pub fn take(&self) -> Vec<Error> {
        self.0.take()
    }
}

#[derive(Clone)]
pub struct Pom<'a> {
    pub effective: &'a Effective,
    /// All modules of the build.
    pub reactor: &'a [Effective],
    /// Whether the executions before the one at hand have run, and the world holds their files.
    pub is_late: bool,
    pub model: &'a Model,
    /// Its node under `build/`.
    pub name: String,
    pub dir: &'a str,
    /// The version to publish, which the command line may override. Siblings go by the model's.
    pub version: &'a str,
    pub world: &'a dyn World,
    pub policy: &'a Policy,
    pub warnings: &'a Warnings,
    /// What stand-ins do not cover, where the real plug-in may run in their place.
    pub objections: &'a Warnings,
}

impl Pom<'_> {
    pub fn build(&self) -> &Build {
        &self.model.content.build
    }

    /// A value of `<build>`, such as `finalName`.
    pub fn build_value(&self, name: &str) -> &str {
        self.build().values.get(name).map_or("", String::as_str)
    }

    /// A folder of `<build>`, such as `outputDirectory`, from the project's root.
    pub fn folder(&self, name: &str) -> String {
        paths::resolve(self.dir, self.build_value(name))
    }

    /// Whether results may go to other folders than `target`, which takes Maven's lifecycle.
    pub fn may_leave_target(&self) -> bool {
        self.policy.plugins && !self.world.flag("untrusted")
    }

    /// Asks for that lifecycle. A build that is late has it already.
    pub fn leave_target(&self, folder: &str, location: &Location) {
        if !self.is_late {
            self.objections.add(location.error(format!("results in `{folder}`")));
        }
    }

    /// Where the results go that Maven writes to `path`.
    pub fn result_folder(&self, path: &str, default: &str, location: &Location) -> String {
        let path = paths::resolve(self.dir, path);
        if !paths::is_outside(&path) && is_in_target(&path) {
            return path;
        }
        if self.may_leave_target() {
            self.leave_target(&path, location);
            return path;
        }
        let instead = paths::join(self.dir, default);
        let warning = location.error(format!("what Maven writes to `{path}` goes to `{instead}`"));
        self.warnings.add(warning.hint(ONLY_IN_TARGET));
        instead
    }

    /// The folders of classes that are no part of the build folder, where the build may fill them.
    pub fn class_folders_outside(&self) -> Vec<String> {
        let build = self.folder("directory");
        let mut folders = Vec::from(CLASS_FOLDERS.map(|name| self.folder(name)));
        folders.retain(|folder| paths::below(&build, folder).is_none() && self.may_leave_target());
        folders
    }

    /// Whether the classes of the tests go into a jar.
    pub fn packs_tests(&self) -> bool {
        let plugins = self.build().plugins.iter().filter(|plugin| plugin.artifact == JAR);
        let mut goals = plugins.flat_map(|plugin| &plugin.executions).flat_map(|it| &it.goals);
        goals.any(|goal| goal == "test-jar")
    }

    /// The value of `-D name`, given to Maven or else to its JVM, or else of the POM's property.
    pub fn property(&self, name: &str) -> Option<String> {
        let declared = || self.model.content.properties.get(name).cloned();
        let given = self.world.user_property(name).or_else(|| self.world.system_property(name));
        let value = given.or_else(declared)?;
        self.warn_of_undefined_folder(&value, &self.model.location);
        Some(value)
    }

    /// For a value that bears on the build's result.
    pub fn warn_of_undefined_folder(&self, value: &str, location: &Location) {
        if let Some(warning) = undefined_folder(value, || location.clone()) {
            self.warnings.add(warning);
        }
    }

    /// A file or folder that the build reads, from the project's root.
    pub fn input(&self, path: &str, location: &Location) -> Result<String, Error> {
        self.warn_of_undefined_folder(path, location);
        let resolved = paths::resolve(self.dir, path);
        if paths::is_outside(&resolved) && self.world.flag("untrusted") {
            let error = location.error(format!("`{resolved}` lies outside the project"));
            return Err(
                error.hint("an untrusted build reads only the folder in which it was started")
            );
        }
        Ok(resolved)
    }

    /// Whether a path lies in the build folder, where no plug-in has put it so far.
    pub fn is_generated(&self, path: &str) -> bool {
        if self.is_late {
            return self.world.is_result(path) && !self.world.exists(path);
        }
        let folder = self.folder("directory");
        folder != self.dir && paths::below(&folder, path).is_some()
    }

    /// The path and bytes of a file that the POM names as `what`.
    pub fn read(
        &self,
        path: &str,
        what: &str,
        location: &Location,
    ) -> Result<(String, Vec<u8>), Error> {
        let path = self.input(path, location)?;
        match self.world.file(&path).map_err(|reason| location.error(reason))? {
            Some(bytes) => Ok((path, bytes)),
            None => Err(location.error(format!("the {what} `{path}` does not exist"))),
        }
    }

    pub fn read_properties(
        &self,
        path: &str,
        what: &str,
        location: &Location,
    ) -> Result<Vec<(String, String)>, Error> {
        let (path, bytes) = self.read(path, what, location)?;
        let at = |line| Location { line, column: 1, ..Location::file(&path) };
        if let Some(line) = jhost_properties::stray_byte(&bytes) {
            let warning =
                at(line).error("this line is not UTF-8, though other text in the file is");
            self.warnings
                .add(warning.hint("save all of the file as UTF-8, or its accents will be misread"));
        }
        jhost_properties::read(&bytes).map_err(|error| {
            at(error.line)
                .error("`\\u` needs four hexadecimal digits")
                .hint("write `\\\\` for a backslash")
        })
    }

    /// Reads an `outputTimestamp`. As in Maven, a single character switches it off.
    pub fn timestamp(&self, text: Option<String>) -> Result<Option<i64>, Error> {
        let Some(text) = text.filter(|text| text.len() > 1 && !text.contains("${")) else {
            return Ok(None);
        };
        if text == crate::portable::BUILD_TIME {
            return Ok(None);
        }
        let invalid = || {
            let error = self
                .model
                .location
                .error(format!("the output timestamp `{text}` is not a time from 1980 to 2099"));
            error.hint("write it as `2024-05-01T12:00:00Z`, or as seconds since 1970")
        };
        time::parse(&text).filter(|time| VALID_TIMES.contains(time)).map(Some).ok_or_else(invalid)
    }

    pub fn chosen_time(&self) -> Result<Option<i64>, Error> {
        self.timestamp(self.property("project.build.outputTimestamp"))
    }

    /// What stands for the clock, in seconds since 1970.
    pub fn build_time(&self) -> Result<i64, Error> {
        Ok(self.chosen_time()?.unwrap_or(DEFAULT_BUILD_TIME))
    }

    pub fn substitutes(&self) -> Result<Substitutes, Error> {
        let time = self.build_time()?;
        let pattern = self.property("maven.build.timestamp.format");
        let up: Vec<_> =
            self.dir.split('/').map(|folder| if folder.is_empty() { "." } else { ".." }).collect();
        Ok(Substitutes {
            root: up.join("/"),
            build_time: time::format(time, pattern.as_deref().unwrap_or(time::ISO)),
        })
    }
}
