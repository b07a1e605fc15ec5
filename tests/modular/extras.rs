//! Other languages, checks and packages for a project without a POM.

use std::process::Command;

use jhost_test_support::{Project, jdk};
use serde_json::{Value, json};

use crate::common::{dependencies, entries, jar_of, jdk_tool, module, output, put};

const CHECKSTYLE: &str = r#"<!DOCTYPE module PUBLIC "-//Checkstyle//DTD Checkstyle Configuration 1.3//EN" "configuration_1_3.dtd">
<module name="Checker"><module name="TreeWalker"><module name="AvoidStarImport"/></module></module>"#;

/// A program that prints through a logger, which only a service of another jar provides.
fn program(extras: &str) -> Project {
    let project = Project::new();
    let tags =
        "@jhost.main app.Api\n@jhost.pin org.slf4j 2.0.17\n@jhost.pin org.slf4j.simple 2.0.17";
    module(&project, "app", "app", tags, "requires org.slf4j; requires org.slf4j.simple;");
    project.edit(
        "app/app/Api.java",
        "System.out.println",
        "org.slf4j.LoggerFactory.getLogger(\"log\").info",
    );
    project.write("jhost.toml", format!("[extras]\n{extras}"));
    project
}

fn start(project: &Project, launcher: &str) -> String {
    output(project, Command::new(project.path(launcher)).env_clear().env("PATH", "/usr/bin:/bin"))
}

#[test]
fn one_jar_runs_with_its_services_and_a_bill_lists_them() {
    let project = program("runnable-jar = true\nbundle = true\nsbom = \"json\"");
    project.jhost(&[]).passes().never_says("warning").says("target/app-all.jar");
    assert_eq!(
        jdk_tool(&project, "java", &["-jar", "target/app-all.jar"]),
        "[main] INFO log - app\n"
    );
    assert!(
        project
            .jar("target/app-bundle.zip")
            .keys()
            .any(|it| it.starts_with("modulepath/slf4j-simple"))
    );
    let bill: Value =
        serde_json::from_slice(&project.jar("target/app.jar")["META-INF/sbom/app.cdx.json"])
            .unwrap();
    let names = Vec::from_iter(bill["components"].as_array().unwrap().iter().map(|it| &it["name"]));
    assert_eq!(
        json!([bill["bomFormat"], names]),
        json!(["CycloneDX", ["slf4j-api", "slf4j-simple"]])
    );

    project.write("jhost.toml", "").jhost(&[]).passes();
    assert!(!project.path("target/app-all.jar").exists());
    assert_eq!(entries(&project, "app"), ["app/Api.class", "module-info.class"]);
}

#[test]
fn a_linked_image_runs_with_only_the_modules_that_it_needs() {
    let project = program("jlink = true");
    project.jhost(&[]).passes();
    assert_eq!(start(&project, "target/images/app/bin/app"), "[main] INFO log - app\n");
    assert!(!project.read("target/images/app/release").contains("java.desktop"));
}

#[test]
#[ignore = "long: ./task test-long"]
fn an_application_runs_also_with_a_jar_that_cannot_be_linked() {
    let project = program("app-image = true\njlink = true\njmod = true");
    for libraries in ["", "\n[modular]\nruntime-libraries = [\"args4j:args4j:2.33\"]"] {
        project.write("jhost.toml", project.read("jhost.toml") + libraries);
        project.command(&[]).env("JAVA_HOME", jdk(25)).run().passes();
        for launcher in ["target/apps/app/bin/app", "target/images/app/bin/app"] {
            assert_eq!(start(&project, launcher), "[main] INFO log - app\n");
        }
    }
    assert!(
        jdk_tool(&project, "jmod", &["describe", "target/app.jmod"]).contains("main-class app.Api")
    );
}

#[test]
fn a_package_that_nothing_could_start_is_refused() {
    let project = program("jlink = true");
    project.edit("app/module-info.java", "@jhost.main app.Api", "");
    project.jhost(&[]).exits(2).says("jhost.toml:2").says("needs a module with a main class");
}

#[test]
fn a_licence_that_is_not_allowed_fails_the_build() {
    let project = program("licences.allowed = [\"MIT\"]");
    project.jhost(&[]).passes();
    project
        .edit("jhost.toml", "MIT", "Apache-2.0")
        .jhost(&[])
        .fails()
        .says("slf4j-api:2.0.17 has no licence that");
}

#[test]
fn a_licence_is_that_of_the_effective_pom() {
    let project = Project::new();
    let id = |name: &str| {
        format!("<groupId>t</groupId><artifactId>{name}</artifactId><version>1</version>")
    };
    let pom = |name: &str, body: &str| {
        format!("<project><modelVersion>4.0.0</modelVersion>{}{body}</project>", id(name))
    };
    let repository = project.home().join(".m2/repository/t");
    let parent =
        "<packaging>pom</packaging><licenses><license><name>${terms}</name></license></licenses>";
    let child =
        format!("<parent>{}</parent><properties><terms>MIT</terms></properties>", id("base"));
    put(&repository.join("base/1/base-1.pom"), pom("base", parent).as_bytes());
    put(&repository.join("lib/1/lib-1.pom"), pom("lib", &child).as_bytes());
    put(&repository.join("lib/1/lib-1.jar"), &jar_of("lib", "1", "", &[]));

    let needs = format!("<dependencies><dependency>{}</dependency></dependencies>", id("lib"));
    project.write("pom.xml", pom("app", &needs)).write("src/main/java/A.java", "class A {}");
    project.write("jhost.toml", "[extras]\nlicences.allowed = [\"MIT\"]").jhost(&[]).passes();
    project.edit("jhost.toml", "MIT", "Apache-2.0").jhost(&[]).fails().says("t:lib:1").says("MIT");
}

#[test]
fn checkstyle_runs_when_its_settings_are_there() {
    let project = program("");
    project
        .write("config/checkstyle/checkstyle.xml", CHECKSTYLE)
        .jhost(&[])
        .passes()
        .never_says("warning");
    project.edit("app/app/Api.java", "package app;", "package app;\nimport java.util.*;");
    project.jhost(&[]).passes().says("warning: app/app/Api.java:2").says("AvoidStarImport");
    project
        .write("jhost.toml", "[extras]\nstrict = true")
        .jhost(&[])
        .fails()
        .says("error: app/app/Api.java:2");
    project.edit("config/checkstyle/checkstyle.xml", "AvoidStarImport", "Nonsense");
    project.jhost(&[]).fails().says("checkstyle exited").says("Nonsense");
    project.write("jhost.toml", "[extras]\nskip = [\"checkstyle\"]").jhost(&[]).passes();
}

#[test]
fn a_formatter_rewrites_only_on_request() {
    let project = program("formatter = \"google\"");
    let before = project.read("app/app/Api.java");
    project.jhost(&[]).fails().says("app/app/Api.java:2").says("-Dformat.rewrite");
    assert_eq!(project.read("app/app/Api.java"), before);
    project.jhost(&["-Dformat.rewrite"]).passes();
    assert!(project.read("app/app/Api.java").contains("\n\npublic interface Api {\n  static"));
    project.jhost(&[]).passes();
}

/// `Other` calls Java, and is called by it unless its compiler comes after javac.
fn beside_java(library: &str, file: &str, source: &str, call: &str) -> Project {
    let project = Project::new();
    module(&project, "app", "app", "@jhost.main app.Api", &format!("requires {library};"));
    project.write(&format!("app/app/{file}"), source).edit("app/app/Api.java", "(text())", call);
    project.jhost(&["run"]).passes().prints("APP");
    project.jhost(&[]).passes();
    assert!(entries(&project, "app").iter().all(|name| !name.ends_with(file)));
    project
}

#[test]
fn kotlin_and_java_call_each_other() {
    let source = "package app\nobject Other { @JvmStatic fun loud() = Api.text().uppercase() }";
    let project = beside_java("kotlin.stdlib", "Other.kt", source, "(Other.loud())");
    let staged = project.jhost(&["stage", "-Djenesis.project.documentation=true"]).passes();
    staged.says("the Javadoc of app leaves out what kotlinc compiles");
    project.edit("app/app/Api.java", "String text", "String renamed");
    project.jhost(&[]).fails().says("app/app/Other.kt:2").says("text");
}

#[test]
#[ignore = "long: ./task test-long"]
fn scala_and_groovy_compile_beside_java() {
    let scala = "package app\nobject Other { def loud(): String = Api.text().toUpperCase }";
    beside_java("scala.library", "Other.scala", scala, "(Other.loud())");
    let groovy = "package app\nclass Other { static String loud() { Api.text().toUpperCase() } }";
    let call = "(Class.forName(\"app.Other\").getMethod(\"loud\").invoke(null))";
    beside_java("org.apache.groovy", "Other.groovy", groovy, call);
}

#[test]
#[ignore = "long: ./task test-long"]
fn scalafmt_runs_at_the_version_that_its_settings_name() {
    let scala = "package app\nobject Other { def loud(): String = Api.text().toUpperCase }\n";
    let project = beside_java("scala.library", "Other.scala", scala, "(Other.loud())");
    project.write("build.jenesis/.scalafmt.conf", "version = 3.7.17\nrunner.dialect = scala3");
    project.jhost(&[]).passes();
    project.edit("app/app/Other.scala", "def loud", "def   loud");
    project.jhost(&[]).fails().says("app/app/Other.scala");
    project.jhost(&["-Dformat.rewrite"]).passes();
    assert_eq!(project.read("app/app/Other.scala"), scala);
}

#[test]
fn a_release_has_the_bill_of_materials_and_pins_that_another_project_imports() {
    let project = program("sbom = \"xml\"\n[modular]\nversion = \"2\"");
    project.write("build.jenesis/bom.properties", "").jhost(&["export"]).passes();
    let released = project.home().join(".jenesis/app/2");
    let bill = std::fs::read_to_string(released.join("app-cyclonedx.xml")).unwrap();
    assert!(bill.contains("pkg:maven/org.slf4j/slf4j-simple@2.0.17"), "{bill}");

    project.remove("app").remove("jhost.toml").remove("build.jenesis");
    module(&project, "user", "user", "@jhost.bom app 2", "requires org.slf4j;");
    assert_eq!(
        dependencies(&project, "user", &["--strict-pins"]),
        ["org.slf4j:slf4j-api:jar:2.0.17:compile"]
    );
    project.jhost(&["--strict-pins"]).passes();
}

/// A module `app` with one further file, and one file of settings among Jenesis's.
fn checked(
    requires: &str,
    (file, source): (&str, &str),
    (name, settings): (&str, &str),
) -> Project {
    let project = Project::new();
    module(&project, "app", "app", "", requires);
    project
        .write(&format!("app/app/{file}"), source)
        .write(&format!("build.jenesis/{name}"), settings);
    project.write("jhost.toml", "[extras]\nstrict = true");
    project
}

#[test]
#[ignore = "long: ./task test-long"]
fn each_linter_names_the_line_of_a_finding_and_passes_once_it_is_mended() {
    let java = "package app;\nfinal class Other {\n  static boolean is(String a) { return a.trim() == \"x\"; }\n}\n";
    let kotlin = "package app\n\nfun other(a: Int): Int = a * 4711;\n";
    let groovy = "package app\nclass Other {\n  void run() { System.exit(1) }\n}\n";
    let pmd = "<ruleset name='own' xmlns='http://pmd.sourceforge.net/ruleset/2.0.0'><description/>\
        <rule ref='category/java/errorprone.xml/UseEqualsToCompareStrings'/></ruleset>";
    let codenarc = "<ruleset xmlns='http://codenarc.org/ruleset/1.0'>\
        <rule class='org.codenarc.rule.security.SystemExitRule'/></ruleset>";
    let detekt = "style:\n  MagicNumber:\n    active: true\n";
    let equals = (" == \"x\"", ".equals(\"x\")");
    let (kotlin_library, groovy_library) =
        ("requires kotlin.stdlib;", "requires org.apache.groovy;");
    for (requires, source, settings, rule, (fault, mend)) in [
        ("", ("Other.java", java), ("pmd.xml", pmd), "pmd: UseEqualsToCompareStrings", equals),
        (
            "",
            ("Other.java", java),
            ("spotbugs-exclude.xml", "<FindBugsFilter/>"),
            "spotbugs: ES_",
            equals,
        ),
        (
            kotlin_library,
            ("Other.kt", kotlin),
            ("detekt.yml", detekt),
            "detekt: MagicNumber",
            ("4711", "1"),
        ),
        (
            kotlin_library,
            ("Other.kt", kotlin),
            (".editorconfig", "root = true"),
            "ktlint",
            (";", ""),
        ),
        (
            groovy_library,
            ("Other.groovy", groovy),
            ("codenarc.xml", codenarc),
            "codenarc: SystemExit",
            ("System.exit", "print"),
        ),
    ] {
        let (project, file) =
            (checked(requires, source, settings), format!("app/app/{}", source.0));
        project.jhost(&["-k"]).fails().says(&format!("error: {file}:3")).says(&format!("[{rule}"));
        project.edit(&file, fault, mend).jhost(&[]).passes();
    }
}

#[test]
#[ignore = "long: ./task test-long"]
fn the_other_formatters_rewrite_on_request_too() {
    let java = ("Other.java", "package app; class Other { int a; }");
    let kotlin = ("Other.kt", "package app\n\nfun other( ):Int=1\n");
    for (requires, source, settings, formatted) in [
        ("", java, ("javaformat.properties", "formatter=palantir"), "{\n    int a;\n}"),
        ("requires kotlin.stdlib;", kotlin, (".editorconfig", "root = true"), "other(): Int = 1"),
    ] {
        let project = checked(requires, source, settings);
        project.write("jhost.toml", "").jhost(&[]).fails().says("would lay this out differently");
        project.jhost(&["-Dformat.rewrite"]).passes();
        assert!(project.read(&format!("app/app/{}", source.0)).contains(formatted));
        project.jhost(&[]).passes();
    }
}

#[test]
#[ignore = "long: ./task test-long"]
fn mutation_tests_tell_a_weak_test_from_a_strong_one() {
    let source = "package app; public class Sum { public static int of(int a) { return a + 3; } }";
    let project = checked("", ("Sum.java", source), ("pitest.properties", "targetClasses=app.Sum"));
    let tags = "@jhost.test app\n@jhost.pin org.junit.jupiter 6.1.3";
    module(&project, "tests", "tests", tags, "requires app; requires org.junit.jupiter;");
    let test = "package tests; class SumTest { @org.junit.jupiter.api.Test void adds() { int sum = app.Sum.of(1); } }";
    project.write("tests/tests/SumTest.java", test);
    project.jhost(&[]).passes().says("Generated 2 mutations Killed 0");
    project.edit(
        "tests/tests/SumTest.java",
        "of(1);",
        "of(1); org.junit.jupiter.api.Assertions.assertEquals(4, sum);",
    );
    project.jhost(&[]).passes().says("Generated 2 mutations Killed 2");
}
