//! Small Maven reactors, and what a build did to them.

use std::collections::BTreeMap;

use jhost_test_support::{Project, Run, pom};

pub const LOMBOK: &str = "org.projectlombok:lombok:1.18.42";
pub const READER: &str = "org.example:tool:1.0";

/// Modules of which each depends on all before it. `configuration` is the compiler plug-in's.
pub fn reactor(modules: &[&str], configuration: &str) -> Project {
    let project = Project::new();
    let listed: String =
        modules.iter().map(|module| format!("<module>{module}</module>")).collect();
    project.write(
        "pom.xml",
        pom("all", &format!("<packaging>pom</packaging><modules>{listed}</modules>")),
    );
    configure(&project, modules, configuration);
    project
}

pub fn configure(project: &Project, modules: &[&str], configuration: &str) {
    configure_with(project, modules, &[], configuration);
}

/// The same, where each module has these further dependencies.
pub fn configure_with(project: &Project, modules: &[&str], more: &[&str], configuration: &str) {
    for (index, module) in modules.iter().enumerate() {
        let earlier = modules[..index].iter().map(|name| format!("org.example:{name}:1.0"));
        let all: Vec<_> = earlier.chain(more.iter().map(|&id| id.to_owned())).collect();
        project.write(&format!("{module}/pom.xml"), module_pom(module, &all, configuration));
    }
}

/// The same as [`reactor`], with a module [`READER`] besides. Its processor calls itself incremental.
pub fn reactor_with_reader(modules: &[&str], configuration: &str) -> Project {
    let project = reactor(&[modules, &["tool"]].concat(), configuration);
    configure(&project, &["tool"], "<proc>none</proc>");
    let meta = "tool/src/main/resources/META-INF";
    project
        .write(&path("tool", "Reader"), include_str!("Reader.java"))
        .write(&format!("{meta}/services/javax.annotation.processing.Processor"), "tool.Reader")
        .write(
            &format!("{meta}/gradle/incremental.annotation.processors"),
            "tool.Reader,isolating",
        );
    project
}

pub fn processor_paths(ids: &[&str]) -> String {
    let paths: String = ids.iter().map(|id| element("path", id)).collect();
    format!("<annotationProcessorPaths>{paths}</annotationProcessorPaths>")
}

pub fn module_pom(name: &str, dependencies: &[impl AsRef<str>], configuration: &str) -> String {
    let dependencies: String =
        dependencies.iter().map(|id| element("dependency", id.as_ref())).collect();
    let body = format!(
        "<properties><maven.compiler.release>17</maven.compiler.release></properties>
         <dependencies>{dependencies}</dependencies>
         <build><plugins><plugin><artifactId>maven-compiler-plugin</artifactId>
           <configuration>{configuration}</configuration>
         </plugin></plugins></build>"
    );
    pom(name, &body)
}

/// From `group:artifact:version`.
pub fn element(name: &str, coordinates: &str) -> String {
    let tags = ["groupId", "artifactId", "version"].iter().zip(coordinates.split(':'));
    let tags: String = tags.map(|(tag, value)| format!("<{tag}>{value}</{tag}>")).collect();
    format!("<{name}>{tags}</{name}>")
}

pub fn compiler_arguments(arguments: &[&str]) -> String {
    let arguments: String =
        arguments.iter().map(|argument| format!("<arg>{argument}</arg>")).collect();
    format!("<compilerArgs>{arguments}</compilerArgs>")
}

/// The file of a class in the package that has its module's name.
pub fn path(module: &str, class: &str) -> String {
    format!("{module}/src/main/java/{module}/{class}.java")
}

/// Writes such a class. Its text starts on line 2.
pub fn write_class(project: &Project, module: &str, class: &str, text: &str) {
    project.write(&path(module, class), format!("package {module};\n{text}\n"));
}

pub fn build(project: &Project) -> Run {
    project.jhost(&["--skip-tests"])
}

pub fn jar(project: &Project, module: &str) -> BTreeMap<String, Vec<u8>> {
    project.jar(&jar_path(module))
}

pub fn jar_path(module: &str) -> String {
    format!("{module}/target/{module}-1.0.jar")
}

/// Rebuilds everything, and requires the same jars as there are now.
#[track_caller]
pub fn assert_equals_clean(project: &Project, modules: &[&str]) {
    let jars = || modules.iter().map(|module| jar(project, module)).collect::<Vec<_>>();
    let incremental = jars();
    project.forget(&["steps-", "projects-"]);
    let run = build(project).passes();
    assert!(modules.iter().all(|module| compiled(&run, module).starts_with("all ")), "{run}");
    for (incremental, clean) in incremental.iter().zip(&jars()) {
        assert_eq!(differing(incremental, clean), [""; 0], "these differ from a clean build's");
    }
}

pub fn differing<'a>(
    a: &'a BTreeMap<String, Vec<u8>>,
    b: &'a BTreeMap<String, Vec<u8>>,
) -> Vec<&'a str> {
    a.keys()
        .chain(b.keys())
        .filter(|name| a.get(*name) != b.get(*name))
        .map(String::as_str)
        .collect()
}

/// What a module's compile step says that it did, such as `1 of 3 source files`. Empty if it did not run.
pub fn compiled(run: &Run, module: &str) -> String {
    let step = format!("build/{module}/compile");
    let messages =
        run.events.iter().filter(|event| event["step"] == *step && event["cached"] == false);
    let mut summaries =
        messages.filter_map(|event| event["message"].as_str()?.strip_prefix("compiled "));
    summaries.next().unwrap_or_default().to_owned()
}
