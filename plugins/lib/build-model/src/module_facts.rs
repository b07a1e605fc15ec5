//! `module.json`: what a step at one of a module's points is told about that module.

use serde::{Deserialize, Serialize};

use crate::{path::PathEntry, project::Module};

/// Holds [`MODULE_FILE`] and `resolution.json`.
pub const MODULE_INPUT: &str = "module";
pub const MODULE_FILE: &str = "module.json";

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct ModuleFacts {
    pub name: String,
    pub dir: String,
    pub group: String,
    pub artifact: String,
    pub version: String,
    pub main_class: Option<String>,
    /// In order; each entry lies in another of the step's inputs.
    pub class_path: Vec<PathEntry>,
}

impl ModuleFacts {
    pub fn new(module: &Module, class_path: Vec<PathEntry>) -> Self {
        let Module { name, dir, coordinates, main_class, .. } = module;
        Self {
            name: name.clone(),
            dir: dir.clone(),
            group: coordinates.group.clone(),
            artifact: coordinates.artifact.clone(),
            version: coordinates.version.clone(),
            main_class: main_class.clone(),
            class_path,
        }
    }
}
