//! Changes that other build tools have been reported to miss.

use std::fs::File;

use jhost_test_support::{Project, Run};

use crate::reactor::*;

const MODULES: [&str; 2] = ["lib", "app"];

/// Edits `lib.Api`, which a class of the same module and one of another use. Both must be compiled
/// again, and the class beside each of them must not.
fn users_are_recompiled(api: &str, user: &str, old: &str, new: &str) -> Project {
    let project = reactor(&MODULES, "<parameters>true</parameters>");
    write_class(&project, "lib", "Api", api);
    for module in MODULES {
        write_class(&project, module, "User", &format!("import lib.Api; {user}"));
        write_class(&project, module, "Bystander", "class Bystander {}");
    }
    build(&project).passes();
    let run = build(project.edit(&path("lib", "Api"), old, new)).passes();
    assert_eq!(compiled(&run, "lib"), "2 of 3 source files");
    assert_eq!(compiled(&run, "app"), "1 of 2 source files");
    assert_equals_clean(&project, &MODULES);
    project
}

fn holds(project: &Project, class: &str, text: &str) -> bool {
    let module = class.split('/').next().unwrap();
    String::from_utf8_lossy(&jar(project, module)[&format!("{class}.class")]).contains(text)
}

#[test]
fn a_constant_used_only_in_an_annotation() {
    let api = "public class Api { public static final String SINCE = \"first\"; }";
    let project = users_are_recompiled(
        api,
        "@Deprecated(since = Api.SINCE) class User {}",
        "first",
        "second",
    );
    assert!(holds(&project, "lib/User", "second") && holds(&project, "app/User", "second"));
}

#[test]
fn a_constant_folded_into_another() {
    let project = reactor(&MODULES, "");
    write_class(&project, "lib", "A", "class A { static final String TEXT = \"first\"; }");
    write_class(
        &project,
        "lib",
        "B",
        "public class B { public static final String LOUD = A.TEXT + '!'; }",
    );
    write_class(&project, "lib", "C", "class C { String text = B.LOUD; }");
    write_class(&project, "lib", "Bystander", "class Bystander {}");
    write_class(&project, "app", "D", "class D { String text = lib.B.LOUD; }");
    build(&project).passes();
    let run = build(project.edit(&path("lib", "A"), "first", "second")).passes();
    assert_eq!(compiled(&run, "lib"), "3 of 4 source files");
    assert!(holds(&project, "lib/C", "second!") && holds(&project, "app/D", "second!"));
}

#[test]
fn record_components_swap_places() {
    let user = "class User { Object made = new Api(1, 2); }";
    users_are_recompiled(
        "public record Api(int x, int y) {}",
        user,
        "int x, int y",
        "int y, int x",
    );
}

#[test]
fn permitted_subclasses_change() {
    let api = "public sealed interface Api permits Api.A, Api.B { record A() implements Api {} record B() implements Api {} }";
    users_are_recompiled(
        api,
        "class User { Api api; }",
        "Api.A, Api.B {",
        "Api.A, Api.B, Api.C { record C() implements Api {}",
    );
}

#[test]
fn an_annotation_default_changes() {
    let api = "public @interface Api { int value() default 1; }";
    users_are_recompiled(api, "@Api class User {}", "default 1", "default 2");
}

#[test]
fn a_type_use_annotation_changes() {
    let api = "import java.lang.annotation.*;
        public class Api {
            @Target(ElementType.TYPE_USE) public @interface Checked {}
            public static java.util.List<String> names() { return null; }
        }";
    users_are_recompiled(
        api,
        "class User { Object names = Api.names(); }",
        "<String>",
        "<@Checked String>",
    );
}

#[test]
fn a_parameter_name_changes() {
    let api = "public class Api { public Api(int before) {} }";
    let project = users_are_recompiled(
        api,
        "class User { Api api = new Api(1) {}; }",
        "before",
        "afterwards",
    );
    assert!(holds(&project, "lib/User$1", "afterwards"));
}

fn classes(project: &Project) -> Vec<String> {
    jar(project, "lib").into_keys().filter(|name| name.ends_with(".class")).collect()
}

#[test]
fn the_classes_of_a_deleted_or_renamed_source_leave_the_jar() {
    let project = reactor(&["lib"], "");
    write_class(&project, "lib", "Kept", "class Kept { Object task = new Object() {}; }");
    write_class(&project, "lib", "Old", "class Old { class Inner {} } class Second {}");
    write_class(&project, "lib", "Gone", "class Gone {}");
    build(&project).passes();

    let run = build(project.remove(&path("lib", "Gone"))).passes();
    assert_eq!(compiled(&run, "lib"), "0 of 2 source files");
    write_class(project.remove(&path("lib", "Old")), "lib", "New", "class New {}");
    build(&project).passes();
    build(project.edit(&path("lib", "Kept"), "() {}", "()")).passes();
    assert_eq!(classes(&project), ["lib/Kept.class", "lib/New.class"]);
}

#[test]
fn a_package_info_without_a_class_is_built_once() {
    let project =
        reactor(&["lib"], "<createMissingPackageInfoClass>false</createMissingPackageInfoClass>");
    write_class(&project, "lib", "A", "class A {}");
    project.write(&path("lib", "package-info"), "/** Only words. */ package lib;");
    build(&project).passes();
    assert_eq!(classes(&project), ["lib/A.class"]);
    assert_eq!(build(&project).passes().executed(), [""; 0]);
}

#[test]
fn two_edits_of_one_size_within_one_tick_are_both_seen() {
    let project = reactor(&["lib"], "");
    let tick = std::time::SystemTime::now();
    let build_with = |text: &str| -> Run {
        write_class(&project, "lib", "A", &format!("class A {{ String text = \"{text}\"; }}"));
        File::options()
            .write(true)
            .open(project.path(&path("lib", "A")))
            .unwrap()
            .set_modified(tick)
            .unwrap();
        build(&project)
    };
    write_class(&project, "lib", "Bystander", "class Bystander {}");
    for text in ["one", "two", "six"] {
        build_with(text).passes();
        assert!(holds(&project, "lib/A", text));
    }
}
