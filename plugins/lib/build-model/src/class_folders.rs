//! The folders in `target` in which editors and other tools look for a module's classes.

use serde::{Deserialize, Serialize};

use crate::path::join;

/// In the build folder. Without it, Maven packs anew rather than keep a jar that it did not make.
pub const ARCHIVER: &str = "maven-archiver";

/// Those of the main code, or of the tests.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ClassFolders {
    /// Maven's build folder.
    pub build: String,
    pub classes: String,
    /// For the sources that processors write.
    pub generated: String,
    pub tests: bool,
}

impl ClassFolders {
    /// Where maven-compiler-plugin keeps its notes of the last run.
    pub fn status(&self) -> String {
        let goal = if self.tests { "testCompile" } else { "compile" };
        join(&self.build, &format!("maven-status/maven-compiler-plugin/{goal}/default-{goal}"))
    }

    /// The notes by which that plug-in removes these files, and compiles every source again.
    pub fn status_files(made: impl Iterator<Item = String>) -> [(&'static str, String); 2] {
        let made = made.filter(|path| path.ends_with(".class") || path.ends_with(".java"));
        [
            ("createdFiles.lst", made.map(|it| it + "\n").collect()),
            ("inputFiles.lst", String::new()),
        ]
    }
}
