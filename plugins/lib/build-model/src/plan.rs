//! How a layout describes a module that is more than its main code and its tests.

use serde::{Deserialize, Serialize};

use crate::{
    compile::Compilation,
    lifecycle::Call,
    path::node_name,
    project::{SourceSet, Task},
    resources::ResourceFolder,
};

/// The name under which a group publishes that its tests have passed.
pub const PASSED: &str = "passed";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[expect(clippy::large_enum_variant, reason = "a module has only one")]
pub enum Plan {
    Layers(Layers),
    Family(Family),
    Group(Group),
    /// The step that writes a [`Lifecycle`](crate::lifecycle::Lifecycle). `main`, `test` and the
    /// jars then only say what the module's own files declare.
    Lifecycle(Call),
}

/// Code in parts that are compiled apart, as a variant's is. The module's `main` then only names
/// the sources of its jar.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct Layers {
    /// In the order of visibility. Where two have the same file, the later one wins.
    pub layers: Vec<Layer>,
    /// Globs for what the tests are not to see of the module's folder.
    pub unseen: Vec<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct Layer {
    /// Letters, digits, `_` and `-`.
    pub name: String,
    /// Earlier layers. One that is packed sees only others that are.
    pub sees: Vec<String>,
    /// With one compilation.
    pub code: SourceSet,
    /// Whether the module's goals include it.
    pub is_selected: bool,
    /// Whether it goes into the jar.
    pub is_packed: bool,
    /// Whether it is on the tests' class path.
    pub is_tested: bool,
    /// Whether generated sources and resources join it rather than the first layer of its kind.
    pub takes_generated: bool,
}

impl Layer {
    pub fn holds_tests(&self) -> bool {
        self.is_tested && !self.is_packed
    }
}

/// A module that compiles nothing, and stands for others that have [`Layers`].
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct Family {
    /// The modules that are built with it.
    pub variants: Vec<String>,
    /// The one of them that it is to other modules, and whose classes make its jar.
    pub default: Option<String>,
    /// Without a default, the step that other modules get in its place.
    pub no_default: Task,
    /// All spellings of the variants that this build does not have, since they are not selected.
    pub left_out: Vec<String>,
}

/// Several Java modules in one run of each tool. Each that has main code is also a module of the
/// project, which takes its classes from the group and packs them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct Group {
    pub members: Vec<Member>,
    /// The options of both compiler runs, and of Javadoc.
    pub compilation: Compilation,
    /// Further options for compiling the main code; and those of whose errors the user is only warned.
    pub main_arguments: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub main_advisory_arguments: Vec<String>,
    /// Takes the place of `compilation` for the tests.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub test_compilation: Option<Compilation>,
    /// The task of both compiler runs; `java:compile` unless given.
    pub compiler: Option<String>,
    /// The step that moves classes between the group and its members, as
    /// [`Arrange`](crate::arrange::Arrange) tells it to.
    pub arranger: String,
    /// One for each of the module's `test_runs`.
    pub runs: Vec<Run>,
    /// Where the user finds the Javadoc.
    pub javadoc_dir: String,
}

impl Group {
    pub fn main_members(&self) -> impl Iterator<Item = &Member> {
        self.members.iter().filter(|member| !member.test_only)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct Member {
    /// Its name in the Java module system.
    pub name: String,
    /// Whether its descriptor lies among its tests, and it has no main code.
    pub test_only: bool,
    /// Whether its tests have a second descriptor, which stands for the first while they run.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub has_test_descriptor: bool,
    pub main: Folders,
    pub test: Folders,
}

impl Member {
    /// Its node under `build/`.
    pub fn node(&self) -> String {
        node_name(&self.name)
    }

    /// The name under which the group publishes its main classes.
    pub fn classes(&self) -> String {
        format!("classes-{}", self.node())
    }

    /// The same for its tests, if it has steps for them.
    pub fn test_classes(&self) -> String {
        format!("test-{}", self.classes())
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Folders {
    pub sources: Vec<String>,
    pub resources: Vec<String>,
}

impl Folders {
    /// First the source folders, in which every file but the sources is a resource.
    pub fn resource_folders(&self) -> Vec<ResourceFolder> {
        let folder = |dir: &String, excludes: &[&str]| ResourceFolder {
            dir: dir.clone(),
            excludes: excludes.iter().copied().map(String::from).collect(),
            ..ResourceFolder::default()
        };
        let not_resources = ["**/*.java", "**/doc-files/**", "**/.*", "**/.*/**", "**/*~"];
        let beside = self.sources.iter().map(|dir| folder(dir, &not_resources));
        beside.chain(self.resources.iter().map(|dir| folder(dir, &[]))).collect()
    }
}

/// One JVM of a group's tests.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Run {
    /// The members whose tests run.
    pub tested: Vec<String>,
    /// The members that the JVM holds.
    pub loaded: Vec<String>,
}
