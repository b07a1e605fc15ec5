//! Whole compilations: the bytes, the messages, and the settings that shape them.

use std::process::Command;

use jhost_test_support::{jdk, maven};

use crate::model::{MODULES, Model};
use crate::reactor::*;

#[test]
fn the_classes_are_those_of_javac_on_both_jdks() {
    let project = reactor(&MODULES, "");
    let mut model = Model::new(0, &mut fastrand::Rng::with_seed(0));
    (model.exports, model.padded) = (None, true);
    let sources = model.sources();
    for (path, text) in &sources {
        project.write(path, text);
    }
    for home in [17, 25].map(jdk) {
        project.command(&["--skip-tests"]).env("JAVA_HOME", &home).run().passes();
        let mut earlier = vec![".".to_owned()];
        for module in MODULES {
            let out = project.outside(module).to_str().unwrap().to_owned();
            _ = std::fs::remove_dir_all(&out);
            let mut javac = Command::new(home.join("bin/javac"));
            javac.args([
                "-J-XX:TieredStopAtLevel=1",
                "-g",
                "--release",
                "17",
                "-d",
                &out,
                "-cp",
                &earlier.join(":"),
            ]);
            javac
                .args(sources.keys().filter(|path| path.starts_with(module)))
                .current_dir(project.root());
            assert!(javac.status().unwrap().success());
            let classes = jar(&project, module);
            assert!(classes.contains_key(&format!("{module}/Anchor.class")));
            for name in jhost_test_support::names_below(out.as_ref()) {
                assert!(classes.contains_key(&name), "{name} is missing on {home:?}");
            }
            for (name, bytes) in classes.iter().filter(|(name, _)| name.ends_with(".class")) {
                assert!(
                    *bytes == std::fs::read(format!("{out}/{name}")).unwrap(),
                    "{name} on {home:?}"
                );
            }
            earlier.push(out);
        }
    }
}

#[test]
fn an_error_has_the_users_path_the_source_line_and_a_caret() {
    let project = reactor(&["lib"], "");
    write_class(&project, "lib", "A", "class A {\n  int size = missing;\n}");
    let run = build(&project)
        .fails()
        .says("lib/src/main/java/lib/A.java:3:14")
        .says("cannot find symbol");
    let run = run.says("variable missing").never_says("${");
    let mut lines = run.stderr.lines().skip_while(|line| !line.ends_with("int size = missing;"));
    assert_eq!(lines.next().unwrap().find("missing"), lines.next().unwrap().find('^'));
}

#[test]
fn bad_arguments_are_refused_and_the_next_build_passes() {
    let project = reactor(&["lib"], "");
    write_class(&project, "lib", "A", "class A {}");
    for (argument, complaint) in [
        ("@more.txt", "names a file of further arguments"),
        ("-J@more.txt", "names a file of further arguments"),
        ("-Xunheard-of", "invalid flag: -Xunheard-of"),
    ] {
        project.write("jhost.toml", format!("[java.arguments.javac]\nadd = [\"{argument}\"]\n"));
        build(&project).fails().says(complaint);
    }
    build(project.remove("jhost.toml")).passes();
    build(project.edit("lib/pom.xml", ">17<", ">99<"))
        .fails()
        .says("release version 99 not supported");
}

#[test]
fn sources_are_read_in_their_declared_encoding_under_any_name() {
    let project = reactor(&["lib"], "<encoding>ISO-8859-1</encoding>");
    project.write(
        &path("lib", "Sø"),
        b"package lib; class S\xf8 { static final String TEXT = \"bl\xe5\"; }",
    );
    write_class(&project, "lib", "User", "class User { String text = S\\u00f8.TEXT; }");
    write_class(&project, "lib", "Bystander", "class Bystander {}");
    build(&project).passes();
    project.write(
        &path("lib", "Sø"),
        b"package lib; class S\xf8 { static final String TEXT = \"r\xf8d\"; }",
    );
    assert_eq!(compiled(&build(&project).passes(), "lib"), "2 of 3 source files");
    assert!(String::from_utf8_lossy(&jar(&project, "lib")["lib/User.class"]).contains("rød"));
}

#[test]
fn a_byte_outside_the_encoding_is_only_a_warning_as_under_maven() {
    let project = reactor(&["lib"], "<encoding>UTF-8</encoding>");
    let run =
        build(project.write(&path("lib", "A"), b"package lib; /* bl\xe5 */ class A {}")).passes();
    run.says("warning: lib/src/main/java/lib/A.java:1:19: unmappable character (0xE5)");
}

#[test]
fn a_package_info_of_only_words_yields_the_class_that_maven_writes() {
    let project = reactor(&["lib"], "");
    write_class(&project, "lib", "A", "class A {}");
    build(project.write(&path("lib", "package-info"), "/** Only words. */ package lib;")).passes();
    let ours = jar(&project, "lib");
    // Maven would keep a class that jhost has left there.
    project.remove("lib/target");
    assert!(
        maven().args(["-q", "compile"]).current_dir(project.root()).status().unwrap().success()
    );
    assert_eq!(
        ours["lib/package-info.class"],
        project.bytes("lib/target/classes/lib/package-info.class")
    );
}

#[test]
fn an_excluded_file_is_compiled_only_if_it_is_needed() {
    let project = reactor(&["lib"], "<excludes><exclude>**/Skipped*.java</exclude></excludes>");
    write_class(&project, "lib", "A", "class A {}");
    write_class(&project, "lib", "B", "class B {}");
    write_class(&project, "lib", "SkippedBroken", "not Java");
    write_class(&project, "lib", "SkippedSound", "class SkippedSound {}");
    let has_skipped = || jar(&project, "lib").contains_key("lib/SkippedSound.class");
    build(&project).passes();
    assert!(!has_skipped());
    build(project.edit(&path("lib", "A"), "{}", "{ SkippedSound needed; }")).passes();
    assert!(has_skipped());
    build(project.edit(&path("lib", "A"), "SkippedSound", "int")).passes();
    assert!(!has_skipped());
}

#[test]
fn a_worker_replaces_its_own_damaged_classes() {
    let project = reactor(&["lib"], "").with_private_workers();
    write_class(&project, "lib", "A", "class A {}");
    project.jhost(&["--skip-tests", "--no-workers"]).passes();
    let worker = std::fs::read_dir(project.cache().join("tools/workers")).unwrap().next().unwrap();
    let class = worker.unwrap().path().join("scratch/jhost/javac/Compilation.class");
    assert!(class.exists());
    std::fs::write(class, "").unwrap();
    build(project.edit(&path("lib", "A"), "{}", "{ int field; }")).passes();
}

#[test]
fn no_sources_start_no_jvm() {
    let project = reactor(&["lib"], "");
    let run = build(project.write("lib/src/main/resources/only.txt", "text")).passes();
    assert!(run.events.iter().all(|event| event["commands"].is_null()), "{:?}", run.events);
    assert!(jar(&project, "lib").contains_key("only.txt"));
}

#[test]
fn a_worker_keeps_nothing_of_the_modules_that_it_has_compiled() {
    let heap = compiler_arguments(&["-J-Xms24m", "-J-Xmn8m", "-J-Xmx48m"]);
    let project = reactor(&["lib", "app"], &format!("<release>11</release>{heap}"));
    project.write("lib/src/main/java/module-info.java", "module lib { exports lib; }");
    project.write("app/src/main/java/module-info.java", "module app { requires lib; }");
    write_class(&project, "lib", "Base", "public class Base {}");
    let methods: String =
        (0..4000).map(|it| format!("abstract void m{it}(int a, int b);")).collect();
    for edit in 0..30 {
        let text = format!("abstract class App extends lib.Base {{ int n = {edit}; {methods} }}");
        write_class(&project, "app", "App", &text);
        build(&project).passes();
    }
}
