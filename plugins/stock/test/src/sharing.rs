//! Class data sharing: the classes of the JDK and the dependencies, parsed and verified once.
//!
//! A run lists the classes that it loads. A later one under `--affected` or `--watch` makes an
//! archive of them beside its own JVM, and all runs with the same setup then start from that.

use std::collections::BTreeSet;

use jhost_java_modules::jdk_release;
use jhost_sdk::{
    Result, Tree, TreeBuilder,
    tools::{Command, Outcome},
};

use crate::{
    code::{CLASS_SUFFIX, ClassRoot},
    jvm::{self, Jvm, RESULTS},
    plan::Plan,
};

/// The folder of the notes, and the mount.
const FOLDER: &str = "sharing";
const LIST_FILE: &str = "classes.lst";
const ARCHIVE_FILE: &str = "classes.jsa";
/// Says that no archive can be made for this setup.
const FAILED_FILE: &str = "failed";
/// `Agent.restoreClassPath` knows the class loader of these JDKs.
const JDKS: std::ops::RangeInclusive<u32> = 17..=25;
const CLASS_PATH: &str = "--class-path";

/// Starts of options with which the JVM shares nothing, or the project decides for itself.
const OBSTACLES: [&str; 10] = [
    "-Djava.system.class.loader",
    "-XX:SharedArchiveFile",
    "-XX:AOT",
    "-Xbootclasspath",
    "-Xshare",
    "--limit-modules",
    "--module-path",
    "--patch-module",
    "--upgrade-module-path",
    "@",
];

#[derive(Default)]
pub enum Sharing {
    #[default]
    Off,
    Listing,
    Listed(Tree),
    Archived {
        files: Tree,
        libraries: Vec<String>,
    },
}

impl Sharing {
    pub fn of(jvm: &Jvm, notes: &Tree) -> Result<Self> {
        let is_obstacle = |option: &String| OBSTACLES.iter().any(|it| option.starts_with(it));
        let paths =
            jvm.options.iter().filter(|it| [CLASS_PATH, "-cp", "-classpath"].contains(&&***it));
        let is_known = JDKS.contains(&jdk_release(jvm.config.run.jdk())?);
        if jvm.options.iter().any(is_obstacle) || paths.count() != 1 || !is_known {
            return Ok(Self::Off);
        }
        let files = notes.subtree(FOLDER);
        let Ok(list) = files.read_text(LIST_FILE) else { return Ok(Self::Listing) };
        if !files.contains(ARCHIVE_FILE) {
            return Ok(Self::Listed(files));
        }
        // The JVM would take a class from the archive, though the project now has its own.
        let own = own_classes(jvm);
        if list.lines().any(|name| own.contains(name)) {
            return Ok(Self::Listing);
        }
        Ok(Self::Archived { files, libraries: libraries(jvm) })
    }

    pub fn apply(&self, java: &Command, options: &mut Vec<String>, plan: &mut Plan) {
        match self {
            Self::Listing => {
                options.push(format!("-XX:DumpLoadedClassList=${{work}}/{RESULTS}/{LIST_FILE}"))
            }
            Self::Archived { files, libraries } => {
                let mut rest = options.iter_mut().skip_while(|option| *option != CLASS_PATH);
                let Some(path) = rest.nth(1) else { return };
                plan.add("class-path", [&*path]);
                let others = path.split(':').filter(|entry| libraries.iter().all(|it| it != entry));
                *path = libraries
                    .iter()
                    .map(String::as_str)
                    .chain(others)
                    .collect::<Vec<_>>()
                    .join(":");
                options.push(format!("-XX:SharedArchiveFile=${{in}}/{FOLDER}/{ARCHIVE_FILE}"));
                java.mount(FOLDER, files);
            }
            Self::Off | Self::Listed(_) => {}
        }
    }

    /// The command that makes the archive, if now is the time for it.
    pub fn archiver(&self, jvm: &Jvm) -> Option<Command> {
        let Self::Listed(files) = self else { return None };
        if !jvm::is_editing() || files.contains(FAILED_FILE) || shadows_library(jvm) {
            return None;
        }
        let java = Command::new(jvm.config.run.jdk(), "java");
        java.args(["-Xshare:dump", &jvm::boot_class_path(), CLASS_PATH, &libraries(jvm).join(":")]);
        java.arg(format!("-XX:SharedClassListFile=${{in}}/{FOLDER}/{LIST_FILE}"));
        java.arg(format!("-XX:SharedArchiveFile=${{work}}/{RESULTS}/{ARCHIVE_FILE}"));
        for (name, tree) in &jvm.mounts {
            java.mount(name, tree);
        }
        java.mount(FOLDER, files).collect(RESULTS);
        Some(java)
    }

    /// Adds to the notes what the test JVMs have listed, or the archiver has made.
    pub fn note(
        self,
        jvm: &Jvm,
        jvms: &[Outcome],
        archiver: Option<Result<Outcome>>,
        notes: &TreeBuilder,
    ) -> Result<()> {
        let file = |name: &str| format!("{FOLDER}/{name}");
        match self {
            Self::Off => {}
            Self::Listed(files) | Self::Archived { files, .. } => {
                notes.adopt(FOLDER, &files, "")?
            }
            Self::Listing => {
                let lists = jvms.iter().filter_map(|it| {
                    it.collected.read_text(&format!("{RESULTS}/{LIST_FILE}")).ok()
                });
                let list = foreign_names(&lists.collect::<String>(), &own_classes(jvm));
                if !list.is_empty() {
                    notes.write(&file(LIST_FILE), list)?;
                }
            }
        }
        let made = format!("{RESULTS}/{ARCHIVE_FILE}");
        match archiver {
            Some(Ok(it)) if it.exit_code == 0 && it.collected.contains(&made) => {
                notes.adopt(&file(ARCHIVE_FILE), &it.collected, &made)
            }
            Some(_) => notes.write(&file(FAILED_FILE), ""),
            None => Ok(()),
        }
    }
}

/// The lines of lists that are not about the project's classes, each once and without its number.
fn foreign_names(lists: &str, own: &BTreeSet<String>) -> String {
    let (mut seen, mut names) = (BTreeSet::new(), String::new());
    for line in lists.lines().filter(|line| !line.starts_with('#') && !line.contains(" source: ")) {
        let line = line.split(" id: ").next().unwrap_or(line);
        if !line.split(' ').any(|word| own.contains(word)) && seen.insert(line) {
            names.extend([line, "\n"]);
        }
    }
    names
}

fn own_classes(jvm: &Jvm) -> BTreeSet<String> {
    let files = jvm.code.files().into_iter();
    files.filter_map(|file| file.strip_suffix(CLASS_SUFFIX).map(str::to_owned)).collect()
}

fn libraries(jvm: &Jvm) -> Vec<String> {
    jvm.libraries.iter().map(|(_, location)| location.clone()).collect()
}

/// Whether the project and a dependency both have some class.
fn shadows_library(jvm: &Jvm) -> bool {
    let own = jvm.code.files();
    let is_own =
        |file: &String| file.ends_with(CLASS_SUFFIX) && !file.contains('-') && own.contains(file);
    jvm.libraries.iter().any(|(entry, _)| {
        let mounts = jvm.mounts.iter().filter(|(name, _)| *name == entry.input);
        mounts
            .flat_map(|(_, tree)| ClassRoot::open(tree, &entry.path).files())
            .any(|it| is_own(&it))
    })
}
