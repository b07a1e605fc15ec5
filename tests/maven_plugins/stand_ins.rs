//! A stand-in takes an execution only where it gives what the real plug-in gives.

use crate::{
    generators::TEMPLATE,
    oracle::assert_builds_as_maven,
    poms::{JUNIT, Pom, coordinates, executions},
    *,
};

#[test]
fn a_project_of_stand_ins_does_without_maven() {
    let pom = Pom::new("app")
        .depends(JUNIT)
        .filtering()
        .configures(":maven-compiler-plugin:3.13.0", "<parameters>true</parameters>")
        .runs(":maven-jar-plugin:3.4.2", "test-jar", "")
        .runs(
            "org.codehaus.mojo:build-helper-maven-plugin:3.6.1",
            "add-source",
            "<sources><source>more</source></sources>",
        );
    let project = project(&[
        ("pom.xml", &pom.text()),
        ("more/More.java", "class More {}"),
        ("src/main/resources/version.txt", "${project.version}"),
        (
            "src/test/java/MoreTest.java",
            "public class MoreTest { @org.junit.Test public void makes() { new More(); } }",
        ),
    ]);
    let run = project.jhost(&[]).passes().never_says("warning");
    assert!(!needs_maven(&run), "{:?}", run.executed());

    project.write("pom.xml", pom.with_templating().text()).write(TEMPLATE.0, TEMPLATE.1);
    let run = project.jhost(&[]).passes();
    assert!(needs_maven(&run), "{:?}", run.executed());
}

#[test]
#[ignore = "long: ./task test-long"]
fn a_filtered_expression_that_only_maven_can_answer_goes_to_the_real_plug_in() {
    let file = "src/main/resources/about.txt";
    let pom = Pom::new("app").filtering().property("who", "${project.id}");
    let project = project(&[("pom.xml", &pom.text()), (file, "${project.url} ${server.port}")]);
    assert!(!needs_maven(&project.jhost(&[]).passes()));

    project.write(file, "${who}");
    let run = project.jhost(&["--no-maven-plugins"]).passes();
    run.says("about.txt").says("does not honour `${project.id}` in a filtered file");

    project.write(file, "${who} @artifact.selectedVersion.majorVersion@ ${java.vm.name}");
    assert_builds_as_maven(&project, |built| {
        let text = entry(built, JAR, "about.txt");
        assert!(text.starts_with("org.example:app:jar:1.0 1 ") && !text.contains('$'), "{text}");
    });
}

#[test]
#[ignore = "long: ./task test-long"]
fn an_include_without_its_list_still_selects_one_file() {
    let pom = Pom::new("app").runs_in(
        "prepare-package",
        ":maven-resources-plugin:3.3.1",
        "copy-resources",
        "<outputDirectory>${project.build.outputDirectory}/META-INF</outputDirectory><resources>\
         <resource><directory>${basedir}</directory><include>NOTICE</include></resource></resources>",
    );
    let project =
        project(&[("pom.xml", &pom.text()), ("NOTICE", "public"), ("notes.txt", "private")]);
    assert_builds_as_maven(&project, |built| {
        assert_eq!(entry(built, JAR, "META-INF/NOTICE"), "public");
        assert!(!built.jar(JAR).contains_key("META-INF/notes.txt"));
    });
    project.jhost(&["explain"]).passes().prints("<include>");
}

#[test]
#[ignore = "long: ./task test-long"]
fn of_appended_manifest_entries_the_child_s_count() {
    let with_entries = |pom: Pom, attribute: &str, entries: &str| {
        let archive =
            format!("<archive {attribute}><manifestEntries>{entries}</manifestEntries></archive>");
        pom.configures(":maven-jar-plugin:3.4.2", &archive).text()
    };
    let parent = format!(
        "<parent>{}<relativePath>base</relativePath></parent>",
        coordinates("org.example:base:1.0")
    );
    let child = Pom::new("app").with(&parent);
    let project = project(&[
        ("base/pom.xml", &with_entries(Pom::new("base").packaging("pom"), "", "<Old>1</Old>")),
        ("pom.xml", &with_entries(child, "combine.children='append'", "<New>2</New>")),
        ("src/main/java/App.java", "class App {}"),
    ]);
    assert_builds_as_maven(&project, |built| {
        let manifest = manifest(built, JAR);
        assert!(manifest.contains("New: 2") && !manifest.contains("Old:"), "{manifest}");
    });
}

#[test]
#[ignore = "long: ./task test-long"]
fn of_two_resources_with_one_name_maven_s_choice_is_packed() {
    let resources = "<resources><resource><directory>first</directory></resource>\
        <resource><directory>second</directory></resource></resources>";
    for (version, kept) in [("3.3.1", "first"), ("3.4.0", "second")] {
        let plugin = format!(":maven-resources-plugin:{version}");
        let pom = Pom::new("app").build(resources).plugin(&plugin, "");
        let project = project(&[
            ("pom.xml", &pom.text()),
            ("first/same.txt", "first"),
            ("second/same.txt", "second"),
        ]);
        assert_builds_as_maven(&project, |built| assert_eq!(entry(built, JAR, "same.txt"), kept));
    }
}

#[test]
#[ignore = "long: ./task test-long"]
fn the_manifest_names_the_release_that_the_compiler_is_configured_for() {
    let pom = Pom::new("app")
        .with_templating()
        .configures(":maven-compiler-plugin:3.14.1", "<release>11</release>")
        .plugin(":maven-jar-plugin:3.5.0", "");
    let project = project(&[("pom.xml", &pom.text()), TEMPLATE]);
    assert_builds_as_maven(&project, |built| {
        assert!(manifest(built, JAR).contains("Java-Version: 11"), "{}", manifest(built, JAR));
    });
}

const COMPILER: &str = ":maven-compiler-plugin:3.14.1";
const JAR_PLUGIN: &str = ":maven-jar-plugin:3.4.2";
const APP: (&str, &str) = ("src/main/java/app/App.java", "package app; public class App {}");

/// The compiler with a further execution for each release.
fn for_releases(pom: Pom, releases: &[u32]) -> Pom {
    let release = |release| {
        format!(
            "<execution><id>java{release}</id><goals><goal>compile</goal></goals><configuration>
             <release>{release}</release><multiReleaseOutput>true</multiReleaseOutput>
             <compileSourceRoots>${{basedir}}/src/main/java{release}</compileSourceRoots>
             </configuration></execution>"
        )
    };
    pom.plugin(COMPILER, &executions(&Vec::from_iter(releases.iter().map(release))))
}

#[test]
#[ignore = "long: ./task test-long"]
fn a_release_sees_the_classes_for_earlier_ones_and_marks_the_jar() {
    let denial = "<archive><manifestEntries><Multi-Release>false</Multi-Release></manifestEntries></archive>";
    let pom = for_releases(Pom::new("app"), &[9, 11]).configures(JAR_PLUGIN, denial);
    let project = project(&[
        ("pom.xml", &pom.text()),
        APP,
        ("src/main/java9/app/Nine.java", "package app; class Nine {}"),
        ("src/main/java11/app/Eleven.java", "package app; class Eleven extends Nine {}"),
    ]);
    assert_builds_as_maven(&project, |built| {
        assert!(manifest(built, JAR).contains("Multi-Release: true"));
    });
}

#[test]
#[ignore = "long: ./task test-long"]
fn folders_without_sources_make_no_versions_and_no_test_jar() {
    let pom = for_releases(Pom::new("app"), &[9]);
    let pom = pom.runs(JAR_PLUGIN, "test-jar", "<skipIfEmpty>true</skipIfEmpty>");
    let project = project(&[("pom.xml", &pom.text()), APP, ("src/test/java/.gitignore", "")]);
    assert_builds_as_maven(&project, |built| {
        assert!(!manifest(built, JAR).contains("Multi-Release"));
        assert!(!built.path("target/app-1.0-tests.jar").exists());
    });
}

#[test]
fn a_release_s_descriptor_gets_the_main_class_and_only_the_compiler_s_version() {
    let main = "<archive><manifest><mainClass>app.App</mainClass></manifest></archive>";
    let pom = for_releases(Pom::new("app"), &[9]).configures(JAR_PLUGIN, main);
    let pom = pom.property("maven.compiler.useModuleVersion", "false");
    let project = project(&[("pom.xml", &pom.text()), APP]);
    let describe = || {
        project.jhost(&[]).passes();
        jdk_tool(&project, "jar", &["--describe-module", "--file", JAR, "--release", "9"])
    };
    for folder in ["java9", "java"] {
        let descriptor = format!("src/main/{folder}/module-info.java");
        project.write(&descriptor, "module app {}");
        let described = describe();
        assert!(described.contains("main-class app.App"), "{described}");
        assert!(!described.contains("app@"), "{described}");
        project.remove(&descriptor);
    }
}

#[test]
#[ignore = "long: ./task test-long"]
fn what_the_real_plug_ins_refuse_fails() {
    let name = "<archive><manifestEntries><Automatic-Module-Name>my-app</Automatic-Module-Name>
        </manifestEntries></archive>";
    let pom = Pom::new("app").configures(JAR_PLUGIN, name);
    let project = project(&[("pom.xml", &pom.text()), APP, ("src/main/java/notes.txt", "notes")]);
    project.jhost(&[]).fails().says("Invalid automatic module name");

    let settings = "<fork>true</fork><includes>app/*.java,notes.txt</includes>";
    project.write("pom.xml", Pom::new("app").configures(COMPILER, settings).text());
    project.jhost(&[]).fails().says("notes.txt");

    project.write("pom.xml", Pom::new("app").text());
    let service = "src/main/resources/META-INF/services/javax.annotation.processing.Processor";
    project.write(service, "app.Later").jhost(&[]).fails().says("app.Later not found");
}

#[test]
#[ignore = "long: ./task test-long"]
fn a_descriptor_says_what_maven_s_says() {
    let pom = Pom::new("app")
        .property("exec.mainClass", "app.App")
        .plugin(COMPILER, "")
        .configures(JAR_PLUGIN, "<excludes><exclude>examples/**</exclude></excludes>");
    let project = project(&[
        ("pom.xml", &pom.text()),
        APP,
        ("src/main/java/examples/Example.java", "package examples; class Example {}"),
        ("src/main/java/module-info.java", "module app { requires java.sql; opens views; }"),
        ("src/main/resources/views/main.fxml", ""),
    ]);
    let describe = || {
        let class = format!("jar:file:{}!/module-info.class", project.path(JAR).display());
        let listing = jdk_tool(&project, "javap", &["-v", &class]);
        // Beyond the constant pool, only the comments are free of its indexes.
        let lines = listing.lines().skip_while(|line| *line != "{");
        let mut facts: Vec<_> =
            lines.filter_map(|it| Some(it.split_once("// ")?.1.to_owned())).collect();
        facts.sort();
        facts
    };
    output(jhost_test_support::maven().arg("package").current_dir(project.root()));
    let expected = describe();
    assert!(expected.contains(&"17".to_owned()) && !expected.contains(&"examples".to_owned()));

    let run = project.remove("target").jhost(&[]).passes().never_says("warning");
    assert!(!needs_maven(&run));
    assert_eq!(describe(), expected);
}

#[test]
#[ignore = "long: ./task test-long"]
fn a_hidden_resource_is_enough_for_a_jar() {
    let pom = Pom::new("app").configures(JAR_PLUGIN, "<skipIfEmpty>true</skipIfEmpty>");
    let project = project(&[("pom.xml", &pom.text()), ("src/main/resources/.env", "A=1")]);
    assert_builds_as_maven(&project, |built| assert_eq!(entry(built, JAR, ".env"), "A=1"));
}
