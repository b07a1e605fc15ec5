//! What javac checks or finds though no source file names it.

use jhost_test_support::jdk;

use crate::reactor::*;
use crate::rules::built;

const RELEASE_8: &str = "<release>8</release>";

#[test]
fn a_class_can_break_an_intersection_or_an_heir_in_dead_code() {
    for user in [
        "<T extends Base & Runnable> void start(T task) {}",
        "<T extends Middle & Runnable> void start(T task) {}",
        "Object cast(Object any) { return (Base & Runnable) any; }",
        "void never() { if (false) { abstract class Local extends Middle implements Runnable {} } }",
    ] {
        let user = format!("class User {{ {user} }}");
        let classes = [
            ("Base", "class Base {}"),
            ("Middle", "class Middle extends Base {}"),
            ("User", &user),
        ];
        let project = built("", &classes);
        let run = build(project.edit(&path("lib", "Base"), "{}", "{ void run() {} }"));
        run.fails().says("User.java:2").says("cannot implement run()");
    }
}

#[test]
fn a_projects_copy_of_a_class_of_the_jdk_stays_in_use() {
    for level in [RELEASE_8, "<release/><source>8</source><target>8</target>"] {
        let user = "class User { String uri() { return javax.xml.XMLConstants.NULL_NS_URI + 1; } }";
        let project = built(level, &[("User", user)]);
        let copy = "package javax.xml; public class XMLConstants { public static final String NULL_NS_URI = \"own\"; }";
        project.edit("lib/pom.xml", "<maven.compiler.release>17</maven.compiler.release>", "");
        build(project.write("lib/src/main/java/javax/xml/XMLConstants.java", copy)).passes();
        build(project.edit(&path("lib", "User"), "+ 1", "+ 2")).passes();
        assert!(jar(&project, "lib")["lib/User.class"].windows(4).any(|bytes| bytes == b"own2"));
    }
}

#[test]
fn a_package_without_a_class_exists_for_as_long_as_its_file() {
    let project = built(RELEASE_8, &[]);
    let file = "lib/src/main/java/bare/package-info.java";
    write_class(&project, "lib", "User", "import bare.*; class User { int one = 1; }");
    build(project.write(file, "package bare;")).passes();
    build(project.edit(&path("lib", "User"), "= 1", "= 2")).passes();
    build(project.remove(file)).fails().says("package bare does not exist");
}

#[test]
fn a_siblings_package_ends_with_its_last_class() {
    let project = reactor(&["lib", "app"], "");
    project.write("lib/src/main/java/lib/package-info.java", "package lib;");
    write_class(&project, "lib", "Last", "public class Last {}");
    write_class(&project, "app", "User", "import lib.*; class User {}");
    write_class(&project, "app", "Bystander", "class Bystander {}");
    build(&project).passes();
    build(project.remove(&path("lib", "Last"))).fails().says("package lib does not exist");
}

#[test]
fn lint_knows_an_auxiliary_class_without_debugging_information() {
    let settings = compiler_arguments(&["-Xlint:auxiliaryclass", "-Werror"])
        + "<debuglevel>lines</debuglevel>";
    let classes =
        [("Host", "class Host {} class Guest {}"), ("User", "class User { Object any; }")];
    let project = built(&settings, &classes);
    build(project.edit(&path("lib", "User"), "Object", "Guest"))
        .fails()
        .says("auxiliary class Guest");
}

#[test]
fn an_option_that_is_not_understood_compiles_the_whole() {
    let project = built(&compiler_arguments(&["-Xprefer:source"]), &[("A", "class A {}")]);
    let run = build(project.edit(&path("lib", "A"), "{}", "{ int field; }")).passes();
    assert!(compiled(&run, "lib").contains("with `-Xprefer:source`"), "{run}");
}

#[test]
fn a_switch_covers_a_siblings_enum_whose_constants_have_bodies() {
    let project = reactor(&["lib", "app"], "<release>21</release>");
    write_class(&project, "lib", "Op", "public sealed interface Op permits Basic {}");
    let basic =
        "public enum Basic implements Op { ONE { int f() { return 1; } }; abstract int f(); }";
    write_class(&project, "lib", "Basic", basic);
    let user =
        "class User { int of(lib.Op op) { return switch (op) { case lib.Basic b -> 1; }; } }";
    write_class(&project, "app", "User", user);
    let build = || project.command(&["--skip-tests"]).env("JAVA_HOME", jdk(25)).run().passes();
    build();
    project.edit(&path("lib", "Basic"), "return 1", "return 2");
    assert_eq!(compiled(&build(), "app"), "");
}

#[test]
fn a_pattern_for_sources_is_read_as_ant_reads_it() {
    let project = reactor(&["lib"], "<excludes><exclude>**/[old]/{a}*.java</exclude></excludes>");
    write_class(&project, "lib", "Kept", "class Kept {}");
    build(project.write("lib/src/main/java/[old]/{a}Broken.java", "not Java")).passes();
    assert!(jar(&project, "lib").contains_key("lib/Kept.class"));
}
