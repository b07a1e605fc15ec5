//! The settings of Jenesis, in its older and its newer spelling.

use jhost_test_support::Project;

use crate::common::{describe, module};

#[test]
fn both_spellings_skip_filter_and_insist_on_pins() {
    let project = Project::example("modular");
    project.edit("text/demo/text/Titles.java", "toUpperCase", "toLowerCase");
    for (skip, filter, strict) in [
        ("project.skipTests=false", "java.test", "project.strictPinning=true"),
        ("test.skip=true", "test.filter", "dependency.pin=strict"),
    ] {
        let jhost = |setting: &str| project.jhost(&[&format!("-Djenesis.{setting}")]);
        jhost(skip).passes().never_says("warning");
        jhost(&format!("{filter}=demo\\.text\\..*Test#runsOnTheModulePath")).passes();
        jhost(&format!("{filter}=.*TitlesTest")).fails().says("capitalizesEachWord");
        jhost(strict).fails().says("no pinned checksum");
    }
}

#[test]
fn the_command_line_beats_the_properties_file() {
    let project = Project::new();
    module(&project, "a", "a", "", "");
    project.write("jenesis.properties", "# release\njenesis.project.version = 5\n");
    project.jhost(&[]).passes();
    assert!(describe(&project, "a").contains("a@5"));
    project.jhost(&["-Djenesis.project.version=6"]).passes();
    assert!(describe(&project, "a").contains("a@6"));
}

#[test]
fn settings_choose_the_root_and_the_program() {
    let project = Project::new();
    module(&project, "inner/tools", "a", "", "");
    module(&project, "inner/other", "b", "@jenesis.main b.Api", "");
    let root = "-Djenesis.project.root=inner";
    let program = ["-Djenesis.execute.module=tools", "-Djenesis.execute.mainClass=a.Api"];
    assert_eq!(project.jhost(&[root, "run"]).passes().stdout, "b\n");
    assert_eq!(project.jhost(&[root, program[0], program[1], "run"]).passes().stdout, "a\n");
}

#[test]
fn a_setting_without_effect_is_named() {
    let project = Project::new();
    module(&project, "a", "a", "", "");
    let run =
        project.jhost(&["-Djenesis.project.target=out", "-Djenesis.project.verison=1"]).passes();
    run.says("`jenesis.project.target` is ignored").says("`jenesis.project.verison` is ignored");
}
