//! Projects whose build files are their module declarations.

use std::process::Command;

use jhost_test_support::{Project, artifact, jdk};

use crate::common::{describe, entries, jdk_tool, module, output};

#[test]
fn the_jdk_accepts_the_jars_of_the_example() {
    let project = Project::example("modular");
    project.jhost(&["-Djenesis.project.version=1.4"]).passes().never_says("warning");
    assert!(
        project
            .read("target/test-reports/demo.text.test/TEST-demo.text.test.TitlesTest.xml")
            .contains("tests=\"2\"")
    );
    for jar in ["target/demo.app.jar", "target/demo.text.jar"] {
        jdk_tool(&project, "jar", &["--validate", "--file", jar]);
    }
    let described = describe(&project, "demo.app");
    for line in
        ["demo.app@1.4", "requires demo.text", "contains demo.app", "main-class demo.app.Main"]
    {
        assert!(described.contains(line), "{described}");
    }
    let javap = ["-v", "-cp", "target/demo.text.jar", "--module-path", "target/demo.text.jar"];
    let descriptor =
        jdk_tool(&project, "javap", &[&javap[..], &["-m", "demo.text", "module-info"]].concat());
    assert!(descriptor.contains("// 2.0.17"), "{descriptor}");

    let slf4j = artifact("org.slf4j:slf4j-api:2.0.17");
    let path = format!("target/demo.app.jar:target/demo.text.jar:{}", slf4j.display());
    let link = ["--module-path", &path, "--add-modules", "demo.app", "--output", "../image"];
    jdk_tool(&project, "jlink", &[&link[..], &["--launcher", "title=demo.app"]].concat());
    let printed = output(&project, Command::new(project.outside("image/bin/title")).arg("linked"));
    assert_eq!(printed, "== Linked ==\n");
}

#[test]
fn the_example_runs_in_both_layouts_and_on_a_newer_jdk() {
    let project = Project::example("modular");
    project.jhost(&["run", "--", "moby", "dick"]).passes().prints("== Moby Dick ==");
    let to_maven = "-Djenesis.project.layout=MODULAR_TO_MAVEN";
    project.command(&[to_maven]).env("JAVA_HOME", jdk(25)).run().passes();
    project.jhost(&[to_maven, "run", "--", "again"]).passes().prints("== Again ==");
}

#[test]
fn a_failing_test_module_fails_the_build() {
    let project = Project::example("modular");
    project.edit("text/demo/text/Titles.java", "toUpperCase", "toLowerCase");
    project.jhost(&[]).fails().says("capitalizesEachWord");
}

#[test]
fn an_edit_reruns_only_what_it_reaches() {
    let project = Project::new();
    module(&project, "lib", "lib", "", "");
    module(&project, "app", "app", "", "requires lib;");
    project.jhost(&[]).passes();
    assert_eq!(project.jhost(&[]).passes().executed(), [""; 0]);

    let run = project.edit("lib/lib/Api.java", "\"lib\"", "\"edited\"").jhost(&[]).passes();
    assert!(run.ran("build/lib/compile") && !run.ran("build/app/compile"), "{:?}", run.executed());
    let run = project.jhost(&["-Djenesis.project.version=2"]).passes();
    assert!(!run.executed().iter().any(|step| step.ends_with("/compile")), "{:?}", run.executed());
    assert!(describe(&project, "lib").contains("lib@2"));
}

#[test]
fn a_module_at_the_root_holds_only_its_own_files() {
    let project = Project::new();
    module(&project, "", "outer", "", "");
    module(&project, "inner", "inner", "", "");
    project.write("outer/data.txt", "kept").write(".git/HEAD", "").write("jhost.toml", "");
    project.write("vendor/.jenesis.skip", "").write("vendor/Broken.java", "not Java");
    project.jhost(&[]).passes();
    assert_eq!(project.jhost(&[]).passes().executed(), [""; 0]);
    assert_eq!(
        entries(&project, "outer"),
        ["module-info.class", "outer/Api.class", "outer/data.txt"]
    );
}

#[test]
fn nested_builds_results_and_hidden_folders_are_skipped() {
    let project = Project::new();
    module(&project, "src/main/java", "kept", "", "");
    project.write("src/main/resources/r.txt", "").write("src/test/java/ATest.java", "");
    project.write("jhost.toml", "[modular]\nexclude = [\"samples\"]\n");
    for folder in ["old/a", "new/a", "own/a", "x/target/a", ".cache/a", "samples/a"] {
        project.write(&format!("{folder}/module-info.java"), "broken");
    }
    project
        .write("old/.jenesis.build", "")
        .write("new/.jenesis.skip", "")
        .write("own/jhost.toml", "");
    project.jhost(&[]).passes().says("the tests in src/test/java are not built");
    assert_eq!(entries(&project, "kept"), ["kept/Api.class", "module-info.class", "r.txt"]);
}

#[test]
fn an_empty_folder_is_no_project() {
    Project::new().jhost(&[]).fails().says("no project found").says("jhost init");
}

#[test]
fn tags_set_the_release_and_unknown_ones_are_named() {
    let project = Project::new();
    module(&project, "a", "a", "@jenesis.release 11\n@jenesis.detach agent", "");
    project
        .jhost(&["+a"])
        .passes()
        .says("does not act on `@jenesis.detach`")
        .says("a/module-info.java:3:1");
    assert_eq!(project.jar("target/a.jar")["a/Api.class"][7], 55);
}

#[test]
fn mistakes_are_reported_at_their_place() {
    let cases = [
        ("", "requires b", "a/module-info.java:6:1", "expected `;`"),
        ("@jhost.pin b 1 SHA-256/00", "", "a/module-info.java:2:1", "has 64 digits"),
        ("", "requires b;", "module-info.java:5:10", "a -> b -> a"),
        ("", "requires nowhere;", "a/module-info.java:5:10", "the module nowhere was not found"),
        ("@jhost.main a.Missing", "", "a/module-info.java", "a.Missing is not part of this module"),
        ("@jhost.test b", "", "b/module-info.java:5:10", "a holds tests"),
    ];
    let project = Project::new();
    module(&project, "b", "b", "", "requires a;");
    for (tags, directives, place, message) in cases {
        module(&project, "a", "a", tags, directives);
        project.jhost(&[]).fails().says(place).says(message);
    }
    module(&project, "a", "b", "", "");
    project.jhost(&[]).fails().says("also declared in a/module-info.java");
}

#[test]
fn the_version_comes_from_settings_then_files_then_the_command_line() {
    let project = Project::new();
    module(&project, "a", "a", "", "");
    project.write("jhost.toml", "[modular]\nversion = \"1\"\n");
    project.write("project.properties", "version=2\nlicence=x\n");
    let file = "-Djenesis.project.metadata=project.properties";
    for (flags, version) in
        [(&[][..], "a@1"), (&[file], "a@2"), (&[file, "-Djenesis.project.version=3"], "a@3")]
    {
        project.jhost(flags).passes();
        assert!(describe(&project, "a").contains(version));
    }
    project.jhost(&[file]).passes().says("`licence` has no effect").says("project.properties:2");
    project.jhost(&["-Djenesis.project.version=../x"]).fails().says("not a valid name or version");
    project.write("jhost.toml", "[modular]\nversoin = \"1\"\n").jhost(&[]).exits(2).says("versoin");
}

#[test]
fn sources_for_a_later_release_make_a_multi_release_jar() {
    let project = Project::new();
    module(&project, "a", "a", "@jhost.release 11\n@jhost.main a.Api", "");
    let later = project.read("a/a/Api.java").replace("\"a\"", "\"later\"");
    project.write("a/META-INF/versions/17/a/Api.java", later).jhost(&[]).passes();
    let jar = project.jar("target/a.jar");
    assert_eq!((jar["a/Api.class"][7], jar["META-INF/versions/17/a/Api.class"][7]), (55, 61));
    jdk_tool(&project, "jar", &["--validate", "--file", "target/a.jar"]);
    project.jhost(&["run"]).passes().prints("later");
}

#[test]
fn a_source_in_a_language_that_nothing_compiles_is_refused() {
    let project = Project::new();
    project.write("src/m/main/java/module-info.java", "module m {}");
    project.write("src/m/main/java/m/script.groovy", "println 1").jhost(&[]).passes();
    // In a hierarchy.
    for file in
        ["src/m/main/java/m/B.kt", "src/m/main/scala/m/B.scala", "src/m/main/java/m/B.groovy"]
    {
        project
            .write(file, "package m\nclass B {}")
            .jhost(&[])
            .fails()
            .says("nothing compiles")
            .says(file);
        project.remove(file);
    }
}

#[test]
fn run_among_selectors_says_that_it_starts_nothing() {
    let project = Project::new();
    module(&project, "a", "a", "@jhost.main a.Api", "");
    assert_eq!(project.jhost(&["build", "run"]).passes().says("not started").stdout, "");
}
