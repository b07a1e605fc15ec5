//! Resolves many modules with Maven, in one run, and with jhost.

use std::path::{Path, PathBuf};

use jhost_test_support::{Project, local_repository, maven};

use crate::pom;

/// Lists a module's artifacts in class path order, and fetches no jar.
const COLLECT: &str = "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:collect";

/// Modules that are compared one by one.
pub struct Reactor {
    pub project: Project,
    size: usize,
}

/// What each tool lists for one module; nothing if it fails.
pub struct Lists {
    pub maven: Option<String>,
    pub jhost: Option<String>,
    /// What jhost wrote to standard error.
    pub remarks: String,
}

impl Reactor {
    /// Each of `bodies` is what one module's POM declares.
    pub fn new(project: Project, bodies: &[String]) -> Self {
        project.write("pom.xml", pom::reactor(bodies.len()));
        for (number, body) in bodies.iter().enumerate() {
            project
                .write(&format!("m{number}/pom.xml"), pom::pom(&format!("test:m{number}:1"), body));
        }
        Self { project, size: bodies.len() }
    }

    /// Maven downloads into `local`, and also reads the user's local repository.
    pub fn compare(&self, local: &Path) -> Vec<Lists> {
        let output = maven()
            .args(["--fail-never", "--threads=4", "-DoutputFile=maven.txt", COLLECT])
            .arg(format!("-Dmaven.repo.local={}", local.display()))
            .arg(format!("-Dmaven.repo.local.tail={}", local_repository().display()))
            .current_dir(self.project.root())
            .output()
            .unwrap();
        assert!(
            self.project.path("maven.txt").exists(),
            "{}",
            String::from_utf8_lossy(&output.stdout)
        );
        (0..self.size).map(|number| self.lists(&format!("m{number}"))).collect()
    }

    fn lists(&self, module: &str) -> Lists {
        let report = std::fs::read_to_string(self.project.path(module).join("maven.txt")).ok();
        let artifacts = |report: String| {
            let first_words = report.lines().filter_map(|line| line.split_whitespace().next());
            first_words.filter(|word| word.contains(':')).map(|word| format!("{word}\n")).collect()
        };
        let run = self.project.jhost(&["deps", &format!("+{module}"), "--list"]);
        Lists {
            maven: report.map(artifacts),
            jhost: (run.status == Some(0)).then_some(run.stdout),
            remarks: run.stderr,
        }
    }
}

impl Lists {
    pub fn difference(&self) -> Option<String> {
        let [maven, jhost] =
            [&self.maven, &self.jhost].map(|list| list.as_deref().unwrap_or("fails\n"));
        (maven != jhost).then(|| format!("--- Maven\n{maven}--- jhost\n{jhost}{}", self.remarks))
    }
}

/// A local repository for Maven that lasts from run to run, so that its plug-ins are fetched once.
pub fn lasting_repository(name: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(name)
}

/// Compares a module for each `group:artifact:version`, and describes each that is not equal.
pub fn differences_for_published(artifacts: &[&str]) -> Vec<String> {
    let bodies: Vec<_> = artifacts.iter().map(|&artifact| pom::dependencies(&[artifact])).collect();
    let lists = Reactor::new(Project::new(), &bodies).compare(&lasting_repository("published"));
    let describe = |(artifact, lists): (&&str, Lists)| match lists.maven {
        Some(_) => lists.difference().map(|difference| format!("{artifact}\n{difference}")),
        None => Some(format!("{artifact}\nMaven cannot resolve it\n{}", lists.remarks)),
    };
    artifacts.iter().zip(lists).filter_map(describe).collect()
}
