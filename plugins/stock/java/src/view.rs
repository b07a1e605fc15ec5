//! The project as processors and plug-ins of javac see it: a copy with Maven's folders, in which
//! the host records what they open.

use std::collections::BTreeSet;

use jhost_build_model::folders::{CLASSES, PROJECT_ROOT};
use jhost_build_model::maven::scratch_globs;
use jhost_build_model::path::join;
use jhost_sdk::tools::{Command, Outcome};
use jhost_sdk::{EntryKind, Result, Tree, TreeBuilder, project};

use crate::javac::Javac;
use crate::lombok;
use crate::processors::Processing;
use crate::sources::folder_of;
use crate::strays::Strays;

const HIDDEN: [&str; 2] = ["**/target/**", "**/node_modules/**"];
/// The Java files of other compilations, of which a new one would rerun this one. They are hidden
/// from processors that promise to read no source.
const OTHER_SOURCES: &str = "**/src/{main,test}/java/**/*.java";
const GIT: &str = ".git";
/// Enough for git's libraries to take the folder for a repository, and to open a file in it.
const GIT_OUTLINE: [&str; 4] = ["HEAD", "config", "objects/none", "refs/none"];

/// Few processors read git's repository, and it is costly to copy.
#[derive(Clone, Copy, PartialEq)]
pub enum History {
    Outline,
    Whole,
}

impl History {
    /// Whether a run with the outline has opened it.
    pub fn was_missed(outcome: &Outcome) -> bool {
        outcome.reads().into_iter().flatten().any(|file| file.path.split('/').next() == Some(GIT))
    }
}

pub struct View {
    /// javac's output folders, from the project's root.
    classes: String,
    generated: String,
    /// What is in the first of them at the start.
    resources: Tree,
    /// All that is laid over the checkout, apart from the Java files.
    pub shown: Tree,
}

impl View {
    pub fn of(javac: &Javac) -> Result<Self> {
        let target = join(&folder_of(&javac.config.dir), "target");
        let [classes, generated] = match javac.config.tests {
            true => ["test-classes", "generated-test-sources/test-annotations"],
            false => ["classes", "generated-sources/annotations"],
        }
        .map(|folder| join(&target, folder));
        let input = |name| javac.context.optional_input(name).unwrap_or_else(Tree::empty);
        let (resources, shown) = (input("resources").subtree(CLASSES), TreeBuilder::new());
        shown.adopt("", &input("files"), "")?;
        let replaced = roots(javac).into_iter().chain([classes.clone(), generated.clone()]);
        replaced.for_each(|folder| shown.remove(&folder));
        for path in &javac.sources.others {
            shown.adopt(path, &javac.sources.tree, path)?;
        }
        shown.adopt(&classes, &resources, "")?;
        Ok(Self { classes, generated, resources, shown: shown.finish()? })
    }

    /// The folders for classes and for generated sources, from `${work}`.
    pub fn outputs(&self) -> [String; 2] {
        let project = PROJECT_ROOT.trim_start_matches("${work}/");
        [&self.classes, &self.generated].map(|folder| join(project, folder))
    }

    /// Gives a command the project, with `sources` in the place of the source roots.
    pub fn show(
        &self,
        javac: &Javac,
        processing: &Processing,
        sources: &Tree,
        history: History,
        command: &Command,
    ) -> Result<()> {
        let overlay = TreeBuilder::new();
        overlay.adopt("", &self.shown, "")?;
        overlay.adopt("", sources, "")?;
        if processing.has_lombok {
            lombok::bring_in(javac.sources, &overlay, command)?;
        }
        let scratch = scratch_globs();
        let mut hidden: Vec<_> =
            HIDDEN.into_iter().chain(scratch.iter().map(String::as_str)).collect();
        hidden.extend(processing.needs_all.is_none().then_some(OTHER_SOURCES));
        if history == History::Outline {
            hidden.push("**/.git/**");
            if project::kind(GIT)? == Some(EntryKind::Folder) {
                GIT_OUTLINE.iter().try_for_each(|file| overlay.write(&join(GIT, file), ""))?;
            }
        }
        command.project(&hidden, &overlay.finish()?, &roots(javac));
        Ok(())
    }

    /// The files of [`Self::shown`] that were opened.
    pub fn opened(&self, outcome: &Outcome) -> BTreeSet<String> {
        let paths = outcome.reads().unwrap_or_else(|| self.shown.files()).into_iter();
        paths.map(|file| file.path).filter(|path| self.shown.contains(path)).collect()
    }

    /// What the output folder holds, without the resources that no processor has rewritten.
    pub fn without_resources(&self, classes: Tree) -> Result<Tree> {
        if self.resources.children("").is_empty() {
            return Ok(classes);
        }
        let written = TreeBuilder::new();
        let changes = classes.changes_since(&self.resources);
        for change in changes.iter().filter(|change| classes.contains(&change.path)) {
            written.adopt(&change.path, &classes, &change.path)?;
        }
        written.finish()
    }

    pub fn strays(&self, outcome: &Outcome) -> Result<Strays> {
        let written = TreeBuilder::new();
        written.adopt("", &outcome.written(), "")?;
        [&self.classes, &self.generated, GIT].iter().for_each(|folder| written.remove(folder));
        Ok(Strays { written: written.finish()?, replaced: outcome.replaced() })
    }
}

fn roots(javac: &Javac) -> Vec<String> {
    let folders = javac.sources.roots.iter().map(|root| root.folder.clone());
    folders.filter(|folder| !folder.is_empty()).collect()
}
