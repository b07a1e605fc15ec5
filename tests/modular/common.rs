//! Small modules to build, and the JDK's view of the results.

use std::{fs, path::Path, process::Command};

use jhost_test_support::{Project, jdk};

pub const SLF4J_JAR: &str = "org/slf4j/slf4j-api/2.0.17/slf4j-api-2.0.17.jar";

/// Writes a module with the package `name`, whose interface `Api` has a `main` that prints that name.
pub fn module(project: &Project, folder: &str, name: &str, tags: &str, directives: &str) {
    let path = |file: &str| format!("{folder}/{file}").trim_start_matches('/').to_owned();
    let declaration =
        format!("/**\n{tags}\n*/\nmodule {name} {{\n{directives}\nexports {name};\n}}\n");
    let class = format!(
        "package {name};
        public interface Api {{
            static String text() {{ return \"{name}\"; }}
            static void main(String[] arguments) throws Exception {{ System.out.println(text()); }}
        }}"
    );
    project.write(&path("module-info.java"), declaration);
    project.write(&path(&format!("{}/Api.java", name.replace('.', "/"))), class);
}

/// The jar of a module in a version, built beside the modules that it requires.
pub fn jar_of(name: &str, version: &str, directives: &str, beside: &[&str]) -> Vec<u8> {
    let project = Project::new();
    module(&project, name, name, "", directives);
    beside.iter().for_each(|other| module(&project, other, other, "", ""));
    project.jhost(&[&format!("-Djenesis.project.version={version}")]).passes();
    project.bytes(&format!("target/{name}.jar"))
}

/// Runs a program in the project's folder, and returns what it printed.
#[track_caller]
pub fn output(project: &Project, command: &mut Command) -> String {
    let output = command.current_dir(project.root()).output().unwrap();
    let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert!(output.status.success(), "{command:?} failed:\n{printed}");
    printed
}

#[track_caller]
pub fn jdk_tool(project: &Project, tool: &str, arguments: &[&str]) -> String {
    output(project, Command::new(jdk(25).join("bin").join(tool)).args(arguments))
}

pub fn describe(project: &Project, module: &str) -> String {
    jdk_tool(project, "jar", &["--describe-module", "--file", &format!("target/{module}.jar")])
}

pub fn entries(project: &Project, module: &str) -> Vec<String> {
    let names = project.jar(&format!("target/{module}.jar")).into_keys();
    names.filter(|name| name != "META-INF/MANIFEST.MF").collect()
}

/// The lines of `jhost deps --list` for one module.
#[track_caller]
pub fn dependencies(project: &Project, module: &str, flags: &[&str]) -> Vec<String> {
    let run = project.jhost(&[&["deps", &format!("+{module}"), "--list"], flags].concat()).passes();
    run.stdout.lines().map(|line| line.trim_start_matches(':').to_owned()).collect()
}

pub fn put(file: &Path, bytes: &[u8]) {
    fs::create_dir_all(file.parent().unwrap()).unwrap();
    fs::write(file, bytes).unwrap();
}
