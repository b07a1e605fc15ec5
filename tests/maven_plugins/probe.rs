//! Reactors that build the plug-in in `probe/` and use it.

use crate::{poms::Pom, *};

pub const PLUGIN: &str = "org.example:probe-maven-plugin:1.0";
pub const SOURCE: &str = "probe/src/main/java/probe/Goals.java";
pub const JAR: &str = "probe/target/probe-maven-plugin-1.0.jar";

/// The plug-in beside modules, each given as its folder and its POM.
pub fn reactor(modules: &[(&str, Pom)]) -> Project {
    let plugin = Pom::new("probe-maven-plugin")
        .packaging("maven-plugin")
        .depends("org.apache.maven:maven-plugin-api:3.9.9:provided")
        .depends("org.apache.maven.plugin-tools:maven-plugin-annotations:3.15.2:provided");
    let folders: Vec<_> = ["probe"].into_iter().chain(modules.iter().map(|it| it.0)).collect();
    let project = project(&[
        ("pom.xml", &Pom::aggregating(&folders).text()),
        ("probe/pom.xml", &plugin.text()),
        (SOURCE, include_str!("probe/Goals.java")),
    ]);
    for (folder, pom) in modules {
        project.write(&format!("{folder}/pom.xml"), pom.text());
    }
    project
}

/// A reactor whose module `app` runs these goals, of which `generate` finds its inputs.
pub fn running(goals: &str, app: Pom) -> Project {
    let project = reactor(&[("app", app.runs(PLUGIN, goals, ""))]);
    project.write("app/remembered.txt", "remembered").write("app/words.txt", "words");
    project
}

/// What `generate` left in the jar.
#[track_caller]
pub fn generated(project: &Project) -> String {
    entry(project, "app/target/app-1.0.jar", "generated.txt")
}
