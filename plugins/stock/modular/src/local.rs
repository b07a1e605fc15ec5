//! What the layout tells the resolvers about each module of the project.

use jhost_build_model::project::Coordinates;
use jhost_build_model::resolution::Declared;
use jhost_java_modules::pin::Pin;
use jhost_java_modules::tags::{Alias, Reference};
use jhost_sdk::{Diagnostic, Result, Tree};
use serde::{Deserialize, Serialize};

/// The folder of the layout's tree that holds one file for each module.
pub const FOLDER: &str = "modules";

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Local {
    pub name: String,
    pub tests: bool,
    pub coordinates: Coordinates,
    /// Without the JDK's modules.
    pub requires: Vec<Need>,
    /// Those that apply on this platform.
    pub pins: Vec<Pin>,
    pub aliases: Vec<Alias>,
    /// What the descriptor among its tests requires.
    pub test_requires: Vec<Need>,
    /// The versions that its BOMs manage, the winner first.
    pub managed: Vec<Declared>,
    pub processors: Vec<(Reference, Location)>,
    pub agents: Vec<(Reference, Location, String)>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Need {
    pub name: String,
    pub is_static: bool,
    pub transitive: bool,
    /// Each as `group:artifact`.
    pub exclusions: Vec<String>,
    pub location: Location,
}

/// A location in a file of the project.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Location {
    pub path: String,
    pub line: u32,
    pub column: u32,
}

impl Location {
    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(&self.path, self.line, self.column)
    }

    pub fn warning(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::warning(message).at(&self.path, self.line, self.column)
    }
}

impl Local {
    pub fn file(name: &str) -> String {
        format!("{FOLDER}/{name}.json")
    }

    /// Nothing if the project has no module of this name.
    pub fn read(layout: &Tree, name: &str) -> Result<Option<Self>> {
        let file = Self::file(name);
        layout.contains(&file).then(|| layout.read_json(&file)).transpose()
    }
}
