//! The settings, tags and files of Jenesis.

use jhost_test_support::Project;

use crate::common::{dependencies, describe, module};

#[test]
fn both_spellings_skip_filter_and_insist_on_pins() {
    let project = Project::example("modular");
    project.edit("text/demo/text/Titles.java", "toUpperCase", "toLowerCase");
    // `project.skipTests` skips whatever its value.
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
        project.jhost(&["-Djenesis.project.cache=out", "-Djenesis.project.verison=1"]).passes();
    run.says("`jenesis.project.cache` is ignored").says("`jenesis.project.verison` is ignored");
}

#[test]
fn results_go_to_the_target_that_is_set() {
    let project = Project::new();
    module(&project, "a", "a", "", "");
    project.jhost(&["-Djenesis.project.target=out"]).passes().says("out/a.jar");
    assert!(project.path("out/a.jar").exists() && !project.path("target/a.jar").exists());
}

#[test]
fn a_profile_brings_its_properties_and_its_arguments_for_tools() {
    let project = Project::new();
    module(&project, "a", "a", "@jenesis.main a.Api", "");
    project.edit("a/a/Api.java", "(text())", "(System.getProperty(\"mode\") + Api.class.getMethod(\"main\", String[].class).getParameters()[0].getName())");
    project.write("build.jenesis/process-java.properties", "-Dmode=plain");
    project.write("build.jenesis/release/process-javac.properties", "-parameters");
    project.write("jenesis-release.properties", "jenesis.project.version=7");
    project.jhost(&["run"]).passes().prints("plainarg0");
    let release = "-Djenesis.project.properties=release";
    project.jhost(&[release, "run"]).passes().prints("plainarguments");
    project.jhost(&[release]).passes();
    assert!(describe(&project, "a").contains("a@7"));
    project.jhost(&["-Djenesis.project.properties=relaese"]).passes().says("`relaese` has neither");
}

#[test]
fn a_bom_gives_versions_and_an_exclusion_prunes() {
    let project = Project::new();
    project.write("jhost.toml", "layout = \"modular-to-maven\"");
    project.write("build.jenesis/pin-libs.properties", "com.google.code.gson/gson=2.11.0");
    let (bom, requires) = ("@jenesis.bom pin-libs.properties", "requires com.google.gson;");
    module(&project, "a", "a", bom, requires);
    let found = dependencies(&project, "a", &[]);
    assert!(found[0].contains("gson:jar:2.11.0") && found[1].contains("error_prone"), "{found:?}");
    let exclusion =
        "@jenesis.exclude com.google.gson com.google.errorprone/error_prone_annotations";
    module(&project, "a", "a", &format!("{bom}\n{exclusion}"), requires);
    assert_eq!(dependencies(&project, "a", &[]), found[..1]);
}

#[test]
fn an_alias_renames_a_jar_without_a_name() {
    let project = Project::new();
    let tags = "@jenesis.main a.Api\n@jenesis.alias my.args args4j/args4j\n@jenesis.pin args4j/args4j 2.33";
    module(&project, "a", "a", tags, "requires my.args;");
    project.edit("a/a/Api.java", "(text())", "(org.kohsuke.args4j.Option.class.getModule())");
    project.jhost(&["run"]).passes().prints("module my.args");
    project.jhost(&["classpath"]).passes().prints("/2.33/my.args.jar");
}

#[test]
fn a_tag_names_a_processor_and_another_an_agent() {
    let project = Project::new();
    let tags = "@jenesis.main a.Api
        @jenesis.plugin com.google.auto.value/auto-value
        @jenesis.pin plugin/maven/com.google.auto.value/auto-value 1.11.0
        @jenesis.alias values com.google.auto.value/auto-value-annotations
        @jenesis.pin com.google.auto.value/auto-value-annotations 1.11.0
        @jenesis.attach net.bytebuddy/byte-buddy-agent
        @jenesis.pin net.bytebuddy/byte-buddy-agent 1.17.7";
    module(
        &project,
        "a",
        "a",
        tags,
        "requires static values; requires java.compiler; requires java.instrument;",
    );
    project.write(
        "a/a/Box.java",
        "package a; @com.google.auto.value.AutoValue abstract class Box { abstract int size(); }",
    );
    let agent = "Class.forName(\"net.bytebuddy.agent.Installer\").getMethod(\"getInstrumentation\").invoke(null)";
    project.edit("a/a/Api.java", "(text())", &format!("(new AutoValue_Box(3) + \" \" + {agent})"));
    project.jhost(&["run"]).passes().prints("Box{size=3} sun.instrument");
}

#[test]
fn what_jhost_does_not_do_is_named_and_a_demanded_check_fails() {
    let project = Project::new();
    module(&project, "a", "a", "", "");
    project
        .write("build.jenesis/packaging.properties", "native=true")
        .write("build.jenesis/modules.properties", "mode=declared")
        .write("build.jenesis/graal.properties", "");
    project.write("build/Custom.java", "import build.jenesis.Project;");
    let run =
        project.jhost(&[]).passes().says("packaging.properties:1: jhost makes no `native` package");
    run.says("graal.properties: jhost does not act")
        .says("build/Custom.java")
        .says("modules.properties: jhost does not act");
    project.write("build.jenesis/vulnerability.properties", "");
    project.jhost(&[]).fails().says("cannot check for known vulnerabilities");
    project.jhost(&["-Djenesis.compliance=false"]).passes();
}

#[test]
fn a_setting_turns_the_bill_of_materials_on_or_off() {
    let project = Project::new();
    module(&project, "a", "a", "", "");
    let has_bill = |flags: &[&str]| {
        project.jhost(flags).passes();
        project.jar("target/a.jar").keys().any(|name| name.starts_with("META-INF/sbom/"))
    };
    assert!(!has_bill(&[]) && has_bill(&["-Djenesis.sbom.cyclonedx=true"]));
    project.write("build.jenesis/sbom.properties", "");
    assert!(has_bill(&[]) && !has_bill(&["-Djenesis.sbom.cyclonedx=false"]));
}

#[test]
fn a_release_without_what_jenesis_would_stage_says_so() {
    let project = Project::new();
    module(&project, "a", "a", "", "");
    project.jhost(&["stage"]).passes().never_says("Jenesis");
    let run = project.write("build/jenesis/README", "").jhost(&["stage"]).passes();
    run.says("no POM is staged").says("no bill of materials is staged");
    project.write("build.jenesis/sbom.properties", "");
    project.jhost(&["stage", "--layout", "modular"]).passes().never_says("Jenesis");
}

#[cfg(unix)]
#[test]
fn a_link_out_of_the_project_marks_a_jenesis_build_too() {
    let (project, jenesis) = (Project::new(), Project::new());
    project.write("build/README", "");
    std::os::unix::fs::symlink(jenesis.root(), project.path("build/jenesis")).unwrap();
    project.jhost(&[]).fails().says("no build that is written against Jenesis");
    module(&project, "a", "a", "", "");
    project.jhost(&["stage"]).passes().says("no POM is staged");
}

#[test]
fn a_marked_folder_is_no_part_of_the_maven_project_around_it() {
    let project = Project::example("hello");
    project.write("demo/.jenesis.skip", "").write("demo/empty/README", "");
    project.jhost(&["-C", "demo/empty"]).fails().says("error: layout: no project found");
    assert!(!project.path("target/classes").exists());
}

#[test]
fn an_untrusted_project_chooses_no_folder_to_write_to() {
    let project = Project::new();
    module(&project, "a", "a", "", "");
    let outside = project.outside("canary");
    let settings =
        format!("jenesis.project.target={0}\njenesis.cache.uri=file://{0}", outside.display());
    project
        .write("jenesis.properties", settings)
        .jhost(&["--untrusted"])
        .passes()
        .says("cannot set it");
    assert!(!outside.exists() && project.path("target/a.jar").exists());
}
