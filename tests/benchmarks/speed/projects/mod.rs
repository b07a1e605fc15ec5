//! The projects that the benchmark builds, and the edits that it makes to them.

mod generated;
mod published;
mod service;

use std::cell::Cell;
use std::path::{Path, PathBuf};

use fs_err as fs;

pub struct Project {
    pub name: String,
    pub dir: PathBuf,
    pub modules: usize,
    /// For both tools.
    pub flags: &'static [&'static str],
    /// The jar that both edits change.
    pub jar: PathBuf,
    /// Where a method body is edited.
    body: Site,
    /// Where a public method is added.
    member: Site,
}

/// A place in a source file, after which text is inserted.
struct Site {
    file: PathBuf,
    original: String,
    anchor: &'static str,
    edits: Cell<usize>,
}

impl Site {
    fn new(file: PathBuf, anchor: &'static str) -> Self {
        let original = fs::read_to_string(&file).unwrap();
        assert!(original.contains(anchor), "{} lacks `{anchor}`", file.display());
        Self { file, original, anchor, edits: Cell::new(0) }
    }

    /// Each `#` becomes a number that makes the text one that no build has seen.
    fn insert(&self, text: &str) {
        self.edits.update(|count| count + 1);
        let text = text.replace('#', &self.edits.get().to_string());
        fs::write(
            &self.file,
            self.original.replacen(self.anchor, &format!("{}{text}", self.anchor), 1),
        )
        .unwrap();
    }
}

impl Project {
    /// Both edits are laid out as Spring's format check wants them.
    pub fn edit_body(&self) {
        self.body.insert(
            "\n\t\tif (System.nanoTime() == #L) {\n\t\t\tthrow new IllegalStateException();\n\t\t}",
        );
    }

    pub fn add_method(&self) {
        self.member.insert("\n\n\tpublic int added#() {\n\t\treturn #;\n\t}");
    }

    pub fn remove_targets(&self) {
        let modules = fs::read_dir(&self.dir).unwrap().map(|entry| entry.unwrap().path());
        for target in modules.chain([self.dir.clone()]).map(|module| module.join("target")) {
            if target.exists() {
                fs::remove_dir_all(target).unwrap();
            }
        }
    }
}

fn write(file: &Path, text: &str) {
    fs::create_dir_all(file.parent().unwrap()).unwrap();
    fs::write(file, text).unwrap();
}

fn coordinates(artifact: &str) -> String {
    named(&format!("bench:{artifact}:1"))
}

fn pom(artifact: &str, body: &str) -> String {
    format!(
        "<project><modelVersion>4.0.0</modelVersion>{}{body}</project>\n",
        coordinates(artifact)
    )
}

fn properties(release: u32) -> String {
    format!(
        "<properties><maven.compiler.release>{release}</maven.compiler.release>\
         <project.build.sourceEncoding>UTF-8</project.build.sourceEncoding></properties>"
    )
}

fn build(plugins: &str) -> String {
    format!("<build><plugins>{plugins}</plugins></build>")
}

/// `group:artifact`, with `:version` unless a parent manages it.
fn named(id: &str) -> String {
    let parts = ["groupId", "artifactId", "version"].into_iter().zip(id.split(':'));
    parts.map(|(tag, text)| format!("<{tag}>{text}</{tag}>")).collect()
}

fn enforcer(version: &str) -> String {
    let rule = "<rules><requireJavaVersion><version>17</version></requireJavaVersion></rules>";
    plugin(&format!("org.apache.maven.plugins:maven-enforcer-plugin:{version}"), "enforce", rule)
}

/// One execution of a goal, in its usual phase.
fn plugin(id: &str, goal: &str, configuration: &str) -> String {
    format!(
        "<plugin>{}<executions><execution><goals><goal>{goal}</goal></goals>\
         <configuration>{configuration}</configuration></execution></executions></plugin>",
        named(id)
    )
}
