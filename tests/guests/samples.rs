//! The templates and the worked examples, built from source.

use jhost_test_support::Project;
use serde_json::{Value, json};

use crate::kit::with_compilers;

fn template_builds_and_passes_its_fixtures(language: &str) {
    let project = Project::new();
    project.jhost(&["plugin", "new", "sample", "--lang", language]).passes();
    with_compilers(&project, &["-C", "sample", "run"]).run().passes().prints("Hello");
    with_compilers(&project, &["-C", "sample", "plugin", "test"]).run().passes();
}

#[test]
fn the_python_template() {
    template_builds_and_passes_its_fixtures("python");
}

#[test]
fn the_js_template() {
    template_builds_and_passes_its_fixtures("js");
}

#[test]
fn the_java_template() {
    template_builds_and_passes_its_fixtures("java");
}

#[test]
fn the_go_template() {
    template_builds_and_passes_its_fixtures("go");
}

#[test]
#[ignore = "long: ./task test-long"]
fn the_kotlin_template() {
    template_builds_and_passes_its_fixtures("kotlin");
}

#[test]
fn the_c_template() {
    template_builds_and_passes_its_fixtures("c");
}

#[test]
#[ignore = "long: ./task test-long"]
fn the_licence_check_follows_parents_and_refuses_what_is_not_allowed() {
    let project = Project::example("plugin-python-licences");
    with_compilers(&project, &[]).run().passes();
    let report = project.read("target/licences.txt");
    assert!(report.contains("org.slf4j:slf4j-api:2.0.17: MIT"), "{report}");
    assert!(report.contains("com.google.code.gson:gson:2.11.0: Apache-2.0"), "{report}");
    let run = with_compilers(project.edit("jhost.toml", "\"MIT\"", "\"ISC\""), &[]).run().fails();
    run.says("org.slf4j:slf4j-api:2.0.17 has no allowed licence").never_says("gson:2.11.0 has");
}

#[test]
#[ignore = "long: ./task test-long"]
fn the_bill_of_materials_lists_what_the_program_runs_with() {
    let project = Project::example("plugin-js-sbom");
    with_compilers(&project, &[]).run().passes();
    let bom: Value = serde_json::from_str(&project.read("target/app-1.0-cyclonedx.json")).unwrap();
    assert_eq!(bom["metadata"]["component"]["purl"], "pkg:maven/org.example/app@1.0?type=jar");
    let components = bom["components"].as_array().unwrap();
    let names: Vec<_> = components.iter().map(|component| &component["name"]).collect();
    assert_eq!(json!(names), json!(["gson", "error_prone_annotations"]));
}

#[test]
fn the_generator_makes_an_enum_of_a_table_and_refuses_a_ragged_one() {
    let project = Project::example("plugin-c-enums");
    with_compilers(&project, &["run"]).run().passes().prints("NOT_FOUND is 404, \"Not Found\"");
    project.edit("src/main/tables/Status.csv", "404,", "");
    with_compilers(&project, &[]).run().fails().says("Status.csv:4: expected 3 values, found 2");
}
