//! What is compiled again after each kind of edit, and the corners in which source and class file
//! are not the same to javac.

use jhost_test_support::Project;

use crate::reactor::*;

const MODULES: [&str; 2] = ["lib", "app"];

/// Builds a module of these classes and a bystander.
pub fn built(configuration: &str, classes: &[(&str, &str)]) -> Project {
    let project = reactor(&["lib"], configuration);
    for (name, text) in classes.iter().chain(&[("Bystander", "class Bystander {}")]) {
        write_class(&project, "lib", name, text);
    }
    build(&project).passes();
    project
}

#[test]
fn an_edit_goes_only_as_far_as_it_can_matter() {
    let project = reactor(&MODULES, "");
    write_class(
        &project,
        "lib",
        "Api",
        "public class Api { public static int size() { return 1; } }",
    );
    write_class(&project, "lib", "Other", "class Other { int size = java.util.List.of().size(); }");
    write_class(&project, "app", "User", "class User { long size = lib.Api.size(); }");
    write_class(&project, "app", "Bystander", "class Bystander {}");
    build(&project).passes();
    let edit = |old, new| {
        let run = build(project.edit(&path("lib", "Api"), old, new)).passes();
        MODULES.map(|module| compiled(&run, module).replace(" source files", ""))
    };
    assert_eq!(edit("return 1;", "Runnable task = () -> {}; return 2;"), ["1 of 2", ""]);
    assert_eq!(edit("Api {", "Api { private void helper() {}"), ["1 of 2", ""]);
    assert_eq!(edit("Api {", "Api { public void unused() {}"), ["1 of 2", "0 of 2"]);
    assert_eq!(edit("int size", "long size"), ["1 of 2", "1 of 2"]);
    assert_eq!(edit("Api {", "Api implements Cloneable {"), ["1 of 2", "1 of 2"]);
    assert_equals_clean(&project, &MODULES);
}

#[test]
fn a_class_that_is_never_named_can_still_break_its_user() {
    let project = built(
        "",
        &[
            ("Fault", "class Fault extends RuntimeException {}"),
            ("Api", "class Api { static void call() throws Fault {} }"),
            ("User", "class User { void use() { Api.call(); } }"),
        ],
    );
    let run = build(project.edit(&path("lib", "Fault"), "RuntimeException", "Exception"));
    run.fails().says("User.java:2").says("unreported exception Fault");
}

#[test]
fn a_new_class_shadows_an_import() {
    let project =
        built("", &[("User", "import java.util.*; class User { Object made = new Random(); }")]);
    write_class(&project, "lib", "Random", "class Random {}");
    assert_eq!(compiled(&build(&project).passes(), "lib"), "2 of 3 source files");
    assert_equals_clean(&project, &["lib"]);
}

#[test]
fn copied_parameters_keep_their_names() {
    let project = built(
        "",
        &[
            (
                "Base",
                "abstract class Base { Base(int size) {} public void visible(String name) {} }",
            ),
            ("Anonymous", "class Anonymous { Base made = new Base(1) {}; }"),
            ("Bridged", "public class Bridged extends Base { Bridged() { super(1); } }"),
        ],
    );
    for class in ["Anonymous", "Bridged"] {
        let run = build(project.edit(&path("lib", class), "(1)", "(2)")).passes();
        assert_eq!(compiled(&run, "lib"), "2 of 4 source files");
        assert_equals_clean(&project, &["lib"]);
    }
}

#[test]
fn constants_defined_in_a_circle_cease_to_be_constants() {
    let project = built(
        "",
        &[
            ("Ping", "class Ping { static final int VALUE = 1; }"),
            ("Pong", "class Pong { static final int VALUE = Ping.VALUE; }"),
        ],
    );
    build(project.edit(&path("lib", "Ping"), "= 1", "= Pong.VALUE")).passes();
    assert_equals_clean(&project, &["lib"]);
}

#[test]
fn implicitly_permitted_subclasses_keep_their_order() {
    let project = built(
        "",
        &[
            ("Early", "class Early extends Shape.Last {}"),
            (
                "Shape",
                "sealed class Shape { static final class First extends Shape {} static non-sealed class Last extends Shape {} }",
            ),
        ],
    );
    let run = build(project.edit(
        &path("lib", "Shape"),
        "class Shape {",
        "class Shape { private void helper() {}",
    ));
    assert_eq!(compiled(&run.passes(), "lib"), "1 of 3 source files");
    assert_equals_clean(&project, &["lib"]);
}

#[test]
fn an_inferred_intersection_does_not_depend_on_the_other_files() {
    let project = built(
        "",
        &[
            ("Faces", "class Faces { interface Z {} interface Y {} }"),
            ("A", "class A implements Faces.Y, Faces.Z {} class B implements Faces.Y, Faces.Z {}"),
            (
                "User",
                "class User { Object all(A a, B b) { return java.util.Arrays.asList(a, b); } }",
            ),
        ],
    );
    let run = build(project.edit(&path("lib", "User"), "return", "a.toString(); return")).passes();
    assert_eq!(compiled(&run, "lib"), "1 of 4 source files");
    assert_equals_clean(&project, &["lib"]);
}

#[test]
fn an_outdated_constant_causes_no_false_error() {
    let project = built(
        "",
        &[
            (
                "A",
                "class A { static final int X = 1; void pick(int n) { switch (n) { case B.Y: case 2: } } }",
            ),
            ("B", "class B { static final int Y = A.X; }"),
        ],
    );
    // Against the old B, whose Y is 1, this has the same label twice.
    build(project.edit(&path("lib", "A"), "X = 1", "X = 3").edit(
        &path("lib", "A"),
        "case 2",
        "case 1",
    ))
    .passes();
    assert_equals_clean(&project, &["lib"]);
}

#[test]
fn a_failure_leaves_the_last_success_to_build_on() {
    let project = built("", &[("A", "class A { int one() { return 1; } }")]);
    build(project.edit(&path("lib", "A"), "return 1", "return missing"))
        .fails()
        .says("cannot find symbol");
    let run = build(project.edit(&path("lib", "A"), "missing", "2")).passes();
    assert_eq!(compiled(&run, "lib"), "1 of 2 source files");
    write_class(&project, "lib", "B", "class B {} class Bystander {}");
    build(&project).fails().says("duplicate class");
}

#[test]
fn warnings_last_exactly_as_long_as_their_cause() {
    let project = built(
        &compiler_arguments(&["-Xlint:rawtypes"]),
        &[("A", "class A { java.util.List raw; }")],
    );
    let run = build(project.edit(&path("lib", "Bystander"), "{}", "{ int field; }")).passes();
    assert_eq!(compiled(&run, "lib"), "1 of 2 source files");
    run.says("A.java:2").says("found raw type");
    build(project.edit(&path("lib", "A"), "List", "List<?>")).passes().never_says("found raw type");
}

#[test]
fn a_module_is_compiled_incrementally_too() {
    let project = reactor(&MODULES, "");
    write_class(
        &project,
        "lib",
        "Api",
        "public class Api { public static int size() { return 1; } }",
    );
    write_class(&project, "lib", "Hidden", "class Hidden {}");
    write_class(&project, "app", "User", "class User { int size = lib.Api.size(); }");
    project.write("lib/src/main/java/module-info.java", "module lib { exports lib; }");
    project.write("app/src/main/java/module-info.java", "module app { requires lib; }");
    build(&project).passes();
    let run =
        build(project.edit(&path("lib", "Api"), "return 1", "return new Hidden().hashCode()"))
            .passes();
    assert_eq!(compiled(&run, "lib"), "2 of 3 source files");
    assert_equals_clean(&project, &MODULES);
    build(project.edit("lib/src/main/java/module-info.java", "exports lib;", ""))
        .fails()
        .says("is not visible");
}

#[test]
fn a_jar_can_lead_back_into_the_project() {
    // The module declares its own copy of a class to which the jar's classes refer.
    let project = reactor(&["lib"], "");
    project.write("lib/pom.xml", module_pom("lib", &["org.opentest4j:opentest4j:1.3.0"], ""));
    let copy = "lib/src/main/java/org/opentest4j/IncompleteExecutionException.java";
    project.write(copy, "package org.opentest4j; public class IncompleteExecutionException extends RuntimeException {}");
    write_class(
        &project,
        "lib",
        "User",
        "class User { void use() { throw new org.opentest4j.TestAbortedException(); } }",
    );
    build(&project).passes();
    build(project.edit(copy, "RuntimeException", "Exception")).fails().says("unreported exception");
}

#[test]
fn a_subclass_in_another_module_gets_the_bridges_that_javac_gives_it() {
    let project = reactor(&MODULES, "");
    let base = "public abstract class Base implements Comparable<Base>, java.util.function.Supplier<String> {
        public int compareTo(Base other) { return 0; }
        public String get() { return null; }
    }";
    write_class(&project, "lib", "Base", base);
    write_class(&project, "app", "Plain", "class Plain extends lib.Base {}");
    write_class(
        &project,
        "app",
        "Own",
        "class Own extends lib.Base { public String get() { return \"\"; } }",
    );
    build(&project).passes();

    let mut javac = std::process::Command::new(jhost_test_support::jdk(17).join("bin/javac"));
    javac.args([
        "-g",
        "-d",
        "../plain",
        "-cp",
        &jar_path("lib"),
        &path("app", "Plain"),
        &path("app", "Own"),
    ]);
    assert!(javac.current_dir(project.root()).status().unwrap().success());
    for class in ["app/Plain.class", "app/Own.class"] {
        let expected = std::fs::read(project.outside("plain").join(class)).unwrap();
        assert!(jar(&project, "app")[class] == expected, "{class}");
    }
}
