//! `lifecycle.json`: a module's steps, where its layout chooses them.
//!
//! A *state* passes from step to step: a tree with the files made so far in `files/`, each at its
//! path from the project's root, beside notes that only the layout's own steps read.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::{
    compile::Compilation,
    jar::Jar,
    resources::Resources,
    test::{TestRun, View},
};

pub const LIFECYCLE_FILE: &str = "lifecycle.json";
/// In the output of a stand-in.
pub const OPERATION_FILE: &str = "operation.json";
/// In the output of a stand-in: the state, as it is apart from what the operation makes.
pub const STATE: &str = "state";
/// The node that holds the state at the start, which lies in [`STATE`] beside the lifecycle.
pub const START: &str = "start";
/// The input in which a step's own call gets the output of a stand-in that left the work to it.
pub const STAND_IN_INPUT: &str = "stand-in";
/// Files of the modules built earlier: an input of a stand-in, and a folder of its output for tests.
pub const UPSTREAM: &str = "upstream";
/// In a state.
pub const FILES: &str = "files";

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct Lifecycle {
    pub steps: Vec<Step>,
    /// References by name. They take the place of what the assembler would publish, the jar included.
    /// Siblings are compiled against the `classes/` in `contents`, and steps after the jar get `packed`.
    pub published: BTreeMap<String, String>,
    /// What building the module builds.
    pub outputs: Vec<String>,
    /// What the goals `compile` and `test` build.
    pub compiled: Vec<String>,
    pub tested: Vec<String>,
    /// If any step runs tests, the folder of the state's files in which they write.
    pub tested_in: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct Step {
    pub name: String,
    pub call: Call,
    /// A step that writes an [`Operation`], which the assembler then carries out in place of `call`.
    /// The state after it is then `<name>/state`.
    pub stand_in: Option<Call>,
}

/// A task, and all that it is given.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Call {
    /// `plugin:task`.
    pub task: String,
    pub config: serde_json::Value,
    pub inputs: Vec<Input>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Input {
    pub name: String,
    pub reference: String,
    /// None means the whole tree.
    pub parts: Vec<String>,
}

impl Input {
    pub fn new(name: &str, reference: &str) -> Self {
        Self { name: name.to_owned(), reference: reference.to_owned(), parts: Vec::new() }
    }

    pub fn parts(name: &str, reference: &str, parts: &[&str]) -> Self {
        let parts = parts.iter().map(|&part| part.to_owned()).collect();
        Self { parts, ..Self::new(name, reference) }
    }
}

/// What a stand-in asks of the assembler, now that the state is known.
///
/// Beside it lie the trees that the operation reads: `main/classes` and `tests/classes` for the
/// module's two folders of classes, and those that a variant names. Folders are paths in `files/`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", rename_all_fields = "kebab-case")]
pub enum Operation {
    /// The stand-in cannot do it. The step's own call runs, with the stand-in's output as `stand-in`.
    Call,
    Nothing,
    Resources {
        resources: Resources,
        folder: String,
    },
    /// `roots/<n>/sources` holds the state's files below the n-th root. `earlier/classes` holds the
    /// class files that are in `folder` already, and `resources/classes` its other files.
    Compile {
        compilation: Compilation,
        /// The roots that the state alone can hold.
        generated_roots: Vec<String>,
        /// Files of the project that the state has removed.
        removed: Vec<String>,
        tests: bool,
        /// Whether it is the first of its kind, to which a project's `[[steps]]` attach.
        is_first: bool,
        folder: String,
        /// For the sources that processors write.
        generated_folder: String,
    },
    Test {
        run: TestRun,
        view: View,
    },
    /// `layout/` holds the files to embed.
    Jar {
        jar: Jar,
        tests: bool,
        folder: String,
    },
}
