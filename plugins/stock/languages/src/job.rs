//! What compiling has in common in every language: the sources, the world and the tool's verdict.

use jhost_build_model::plugins::COMPONENT_FILE;
use jhost_sdk::{Context, Diagnostic, Result, Tree, TreeBuilder, tools::Command};
use serde::{Deserialize, Serialize};

use crate::embed;

/// Embedded files, by path.
pub type Files = &'static [(&'static str, &'static str)];

/// Where a tool is to put the component.
pub const COMPONENT: &str = "${work}/out/plugin.wasm";
/// Where it finds the world, with the package `jhost:build` in `deps/`.
pub const WIT: &str = "${in}/wit";

pub const WORLD_FILE: &str = "world.wit";
const PACKAGE: Files = embed!("wit": "capabilities.wit", "tasks.wit", "trees.wit", "world.wit");
/// The interfaces that a world must name before the helper's modules for them can be imported.
const CAPABILITIES: [&str; 5] = ["effects", "environment", "fetch", "project", "tools"];

#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Config {
    /// Where the sources are in the project, for messages.
    pub folder: String,
}

pub struct Job {
    pub source: Tree,
    pub helper: Tree,
    /// Empty, or a path that ends with `/`.
    pub folder: String,
}

impl Job {
    pub fn new(context: &Context, helper: Files) -> Result<Self> {
        let Config { folder } = context.config()?;
        let folder = if folder.is_empty() { folder } else { folder + "/" };
        Ok(Self { source: context.input("source")?, helper: tree_of(helper)?, folder })
    }

    /// The sources with the helper beside them, which must not hide any of them.
    pub fn source_with_helper(&self) -> Result<Tree> {
        let clash = self.helper.children("").into_iter().find(|it| self.source.contains(&it.path));
        if let Some(entry) = clash {
            let message = format!("`{}{}` has the name of jhost's helper", self.folder, entry.path);
            return Err(Diagnostic::error(message).hint("rename or remove it").into());
        }
        let both = TreeBuilder::new();
        both.adopt("", &self.source, "")?;
        both.adopt("", &self.helper, "")?;
        both.finish()
    }

    /// Runs the compiler against the plug-in's own world, or else one of `jhost:build`.
    /// `gist` cuts what it prints down to what concerns the author.
    pub fn run(
        &self,
        command: &Command,
        default_world: &str,
        gist: impl Fn(&str) -> String,
    ) -> Result<Tree> {
        let world = match self.source.contains(WORLD_FILE) {
            true => self.source.read_text(WORLD_FILE)?,
            false => format!(
                "package local:plugin;\nworld default {{ include jhost:build/{default_world}@1.0.0; }}\n"
            ),
        };
        let wit = TreeBuilder::new();
        wit.write(WORLD_FILE, &world)?;
        wit.adopt("deps/jhost", &tree_of(PACKAGE)?, "")?;
        self.result(&self.compile(command.mount("wit", &wit.finish()?), gist)?)
    }

    /// Returns what the compiler has put in `${work}/out`.
    pub fn compile(&self, command: &Command, gist: impl Fn(&str) -> String) -> Result<Tree> {
        let outcome = command.collect("out").run()?;
        let printed = self.with_project_paths(gist(&outcome.printed()).trim());
        if outcome.exit_code != 0 {
            return Err(self.failure(&printed).into());
        }
        if !printed.is_empty() {
            Diagnostic::warning(printed).emit();
        }
        Ok(outcome.collected.subtree("out"))
    }

    pub fn failure(&self, complaint: &str) -> Diagnostic {
        let error = Diagnostic::error(format!("the plug-in does not compile:\n{complaint}"));
        match missing_import(complaint) {
            Some(line) => error.hint(format!("add `{line}` to {}{WORLD_FILE}", self.folder)),
            None => error,
        }
    }

    /// The component of a tree, with the helper beside it.
    pub fn result(&self, made: &Tree) -> Result<Tree> {
        let result = TreeBuilder::new();
        result.adopt(COMPONENT_FILE, made, COMPONENT_FILE)?;
        if !self.helper.children("").is_empty() {
            result.adopt("sdk", &self.helper, "")?;
        }
        result.finish()
    }

    fn with_project_paths(&self, text: &str) -> String {
        let world = format!("{}{WORLD_FILE}", self.folder);
        text.replace("${in}/source/", &self.folder).replace(&format!("{WIT}/{WORLD_FILE}"), &world)
    }
}

/// The line that the world lacks, if a compiler's complaint is about a capability's bindings.
fn missing_import(complaint: &str) -> Option<String> {
    let is_missed = |name: &&str| {
        complaint.contains(&format!("jhost:build/{name}@"))
            || complaint.contains(&format!("'{name}' from 'wit_world.imports'"))
            || complaint.contains(&format!("'wit_world.imports.{name}'"))
    };
    CAPABILITIES.into_iter().find(is_missed).map(|name| format!("import jhost:build/{name}@1.0.0;"))
}

pub fn tree_of(files: Files) -> Result<Tree> {
    let tree = TreeBuilder::new();
    files.iter().try_for_each(|(path, text)| tree.write(path, text))?;
    tree.finish()
}
