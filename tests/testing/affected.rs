//! `--affected`: which classes run after which change.

use std::collections::BTreeSet;

use jhost_test_support::{Project, pom};

use crate::{
    JUNIT_4, JUPITER, TESTNG, class, jupiter_class, main_class, module_pom, outcomes, project,
    reports,
};

const AFFECTED: [&str; 2] = ["test", "--affected"];

/// The classes that have reports, without `Test`. One that has failed ends in `!`.
fn ran(project: &Project, module: &str) -> String {
    let outcomes = reports::outcomes(&project.path(module));
    let name = |line: &String| {
        let class = line.split([' ', '#', '$']).nth(1).unwrap();
        let mark = if line.starts_with("passed") { "" } else { "!" };
        format!("{}{mark}", class.trim_start_matches("demo.").trim_end_matches("Test"))
    };
    Vec::from_iter(outcomes.iter().map(name).collect::<BTreeSet<_>>()).join(" ")
}

/// Makes each edit in turn, on top of those before it, and names the classes that must then run.
#[track_caller]
fn assert_edits(project: &Project, edits: &[(&str, &str, &str, &str)]) {
    for (file, old, new, expected) in edits {
        let path = match file.contains('.') {
            true => (*file).to_owned(),
            false => format!("src/main/java/demo/{file}.java"),
        };
        let run = project.edit(&path, old, new).jhost(&AFFECTED);
        assert_eq!(ran(project, ""), *expected, "after {old} became {new} in {file}\n{run}");
        run.exits(expected.contains('!').into());
    }
}

#[test]
fn a_class_runs_if_it_used_a_method_a_resource_or_a_file_that_has_changed() {
    let project = project(&[JUPITER], "");
    project
        .write("README.md", "one")
        .write("data/input.txt", "one")
        .write("a\tb\nc", "one")
        .write("src/main/resources/words.txt", "one")
        .write("src/main/resources/META-INF/services/java.lang.Runnable", "demo.Service");
    main_class(
        &project,
        "Large",
        "public class Large { static final int LIMIT = 5;
            static int add(int a) { return a + 1; }
            static int halve(int a) { return a / 2; } }",
    );
    main_class(
        &project,
        "Marked",
        "@Deprecated class Marked { private int secret() { return 1; } }",
    );
    main_class(
        &project,
        "Service",
        "public class Service implements Runnable { public void run() {} }",
    );
    for (name, check) in [
        ("Add", "Large.add(1) == 2"),
        ("Halve", "Large.halve(4) == 2"),
        ("Limit", "Large.LIMIT == 5"),
        ("Reflect", r#"Class.forName("demo.Marked").isAnnotationPresent(Deprecated.class)"#),
        ("Resource", r#"getClass().getResourceAsStream("/words.txt").readAllBytes().length == 3"#),
        (
            "File",
            r#"java.nio.file.Files.readString(java.nio.file.Path.of("data/input.txt")).length() == 3"#,
        ),
        (
            "Odd",
            r#"ClassLoader.getSystemResource("a\tb\n.class") == null && new java.io.File("a\tb\nc").length() == 3"#,
        ),
        ("Machine", r#"new ProcessBuilder("uname").start().waitFor() == 0"#),
        ("List", r#"new java.io.File("data").list().length == 1"#),
        (
            "Service",
            "java.util.ServiceLoader.load(Runnable.class).stream().peek(it -> it.get().run()).toList().size() == 1",
        ),
    ] {
        let test = format!("@Test void holds() throws Exception {{ assertTrue({check}); }}");
        jupiter_class(&project, &format!("{name}Test"), &test);
    }
    project.jhost(&["test"]).passes().says("10 tests passed");

    project.edit("src/main/java/demo/Large.java", "a + 1", "1 + a");
    project.jhost(&AFFECTED).passes().says("1 test passed; 9 unaffected test classes left out");
    let explained = project.jhost(&["explain", "build/demo/test"]).passes();
    explained.prints("demo.AddTest ran: the code of demo.Large.add has changed");
    assert_edits(
        &project,
        &[
            ("README.md", "one", "two", ""),
            ("Large", "a / 2", "a / 3", "Halve!"),
            ("Service", "run() {}", "run() { hashCode(); }", "Halve! Service"),
            ("Large", "a / 3", "a / 2", "Halve"),
            ("Large", "= 5", "= 6", "Add Halve Limit!"),
            ("Large", "= 6", "= 5", "Add Halve Limit"),
            ("Marked", "return 1", "return 2", ""),
            ("src/main/resources/words.txt", "one", "two", "Resource"),
            ("data/input.txt", "one", "two", "File"),
            ("./a\tb\nc", "one", "two", "Odd"),
            ("Marked", "@Deprecated", "", "Reflect!"),
        ],
    );
    main_class(&project, "Marked", "@Deprecated class Marked {}");
    jupiter_class(&project, "NewTest", "@Test void holds() {}");
    project.write("data/more.txt", "").jhost(&AFFECTED).fails();
    assert_eq!(ran(&project, ""), "List! New Reflect");

    // No partial run has counted for the whole.
    project.remove("data/more.txt").jhost(&AFFECTED).passes().says("10 unaffected");
    project.jhost(&["stage", "--affected"]).passes().says("11 tests passed");
    assert!(!project.write("README.md", "three").jhost(&[]).passes().ran("build/demo/test"));
}

#[test]
fn a_class_also_depends_on_the_work_whose_result_an_earlier_one_left_behind() {
    let project = project(&[JUPITER], "<runOrder>alphabetical</runOrder>");
    project.write("src/main/resources/texts.properties", "key=one");
    main_class(
        &project,
        "Work",
        "class Work { static int table() { return 1; } static int cached() { return 2; }
            static int lazy() { return 3; } static int unkept() { return 4; }
            static int round() { return 5; } }",
    );
    main_class(&project, "Table", "class Table { static final int[] ALL = { Work.table() }; }");
    main_class(
        &project,
        "Cache",
        "class Cache { static final java.util.Map<String, Integer> ALL = new java.util.HashMap<>();
            static int get() { return ALL.computeIfAbsent(\"\", key -> Work.cached()); } }",
    );
    main_class(
        &project,
        "Single",
        "class Single { static final Single IT = new Single(); int value;
            static int get() { return IT.value(); }
            int value() { return value != 0 ? value : (value = Work.lazy()); } }",
    );
    main_class(
        &project,
        "Ring",
        "class Ring { static final Outer A = new Outer(); static final Inner B = A.inner;
            static int get() { return B.outer.value != 0 ? B.outer.value : (B.outer.value = Work.round()); }
            static class Outer { final Inner inner = new Inner(this); int value; }
            static class Inner { final Outer outer; Inner(Outer outer) { this.outer = outer; } } }",
    );
    let bundle = r#"java.util.ResourceBundle.getBundle("texts").getString("key")"#;
    let all = format!(
        "int sum = Table.ALL[0] + Cache.get() + Ring.get() + Single.get() + Work.unkept(); {bundle};"
    );
    jupiter_class(&project, "ATest", &format!("@Test void warmsUp() {{ {all} }}"));
    for (name, check) in [
        ("Cache", "Cache.get() == 2"),
        ("Ring", "Ring.get() == 5"),
        ("Single", "Single.get() == 3"),
        ("Table", "Table.ALL[0] == 1"),
        ("Words", &format!("{bundle}.equals(\"one\")")),
    ] {
        jupiter_class(
            &project,
            &format!("{name}Test"),
            &format!("@Test void holds() {{ assertTrue({check}); }}"),
        );
    }
    project.jhost(&AFFECTED).passes().says("all tests run: no earlier run has been recorded");
    assert_edits(
        &project,
        &[
            ("Work", "return 1", "return 0", "A Table!"),
            ("Work", "return 2", "return 0", "A Cache! Table!"),
            ("Work", "return 3", "return 0", "A Cache! Single! Table!"),
            (
                "src/main/resources/texts.properties",
                "one",
                "two",
                "A Cache! Ring Single! Table! Words!",
            ),
            ("Work", "return 5", "return 0", "A Cache! Ring! Single! Table! Words!"),
        ],
    );
}

#[test]
fn a_slow_test_is_left_out_of_a_class_that_runs_unless_it_or_the_set_up_is_affected() {
    let project = project(&[JUPITER], "");
    let methods = ["quick", "slow", "once", "made", "ordered"];
    let methods = methods.map(|name| format!("static int {name}() {{ return 1; /*{name}*/ }}"));
    main_class(&project, "Work", &format!("class Work {{ {} }}", methods.concat()));
    // Repeated tests run inside a container, as those with parameters do.
    jupiter_class(
        &project,
        "MixedTest",
        r#"int made = Work.made();
        @BeforeAll static void once() { System.setProperty("once", "" + Work.once()); }
        @Test void quick() { Work.quick(); }
        @Test void quickToo() {}
        @RepeatedTest(2) void slow() throws Exception { Thread.sleep(200);
            assertEquals(3, Work.slow() + made + Integer.getInteger("once")); }"#,
    );
    let ordered =
        "@TestMethodOrder(MethodOrderer.MethodName.class) class OrderedTest { static int first;
        @Test void a() throws Exception { Thread.sleep(400); first = 1; }
        @Test void b() { assertEquals(first, Work.ordered()); } }";
    jupiter_class(&project, "OrderedTest", "");
    project.edit("src/test/java/demo/OrderedTest.java", "class OrderedTest {  }", ordered);
    let change = |method: &str, value: &str| {
        let mark = format!("; /*{method}*/");
        project.edit("src/main/java/demo/Work.java", &mark, &format!("{value}{mark}"));
        project.jhost(&AFFECTED)
    };
    let has_run_slow = || outcomes(&project).iter().any(|test| test.contains("#slow"));
    // One run finds the test slow, and the next records it apart.
    project.jhost(&["test"]).passes();
    change("quick", " + 1").passes().says("4 tests passed; 1 unaffected test class left out");
    change("ordered", " * \"a\".length()").passes().says("2 tests passed; 1 unaffected");

    for method in ["slow", "once", "made"] {
        change("quick", " + 1").passes().says("slow test");
        assert!(!has_run_slow());
        change(method, " + 1").fails().says("MixedTest#slow");
        // A class that has failed runs whole.
        change("quick", " + 1").fails().says("MixedTest#slow");
        change(method, " - 1").passes().says("4 tests passed");
    }
    change("ordered", " * \"b\".length()")
        .passes()
        .says("2 tests passed; 1 unaffected test class left");
    change("quick", " + 1").passes().says("slow test");
    project.jhost(&["test"]).passes().says("6 tests passed");
}

#[test]
fn a_change_in_a_sibling_reaches_the_tests_of_junit_4_and_testng() {
    let project = Project::new();
    let modules =
        "<modules><module>core</module><module>four</module><module>ng</module></modules>";
    project
        .write("pom.xml", pom("root", &format!("<packaging>pom</packaging>{modules}")))
        .write("core/pom.xml", module_pom("core", &[], ""))
        .write("core/src/main/resources/core.txt", "one")
        .write(
            "core/src/main/java/core/Core.java",
            "package core; public class Core { public static int one() { return 1; } }",
        );
    let tested =
        [("four", JUNIT_4, "org.junit.Test"), ("ng", TESTNG, "org.testng.annotations.Test")];
    for (module, framework, mark) in tested {
        project.write(
            &format!("{module}/pom.xml"),
            module_pom(module, &[framework, "org.example:core:1.0"], ""),
        );
        for (name, check) in [
            ("Code", "core.Core.one() == 1"),
            ("Idle", "true"),
            ("Text", r#"getClass().getResourceAsStream("/core.txt").readAllBytes().length == 3"#),
        ] {
            project.write(
                &format!("{module}/src/test/java/{name}Test.java"),
                format!("public class {name}Test {{ @{mark} public void holds() throws Exception {{ assert {check}; }} }}"),
            );
        }
    }
    project.jhost(&["test"]).passes();
    project.write("core/src/main/resources/core.txt", "two").jhost(&AFFECTED).passes();
    assert_eq!(tested.map(|it| ran(&project, it.0)), ["Text"; 2]);
    project.edit("core/src/main/java/core/Core.java", "return 1", "return 2");
    project.jhost(&["test", "--affected", "--keep-going"]).fails();
    assert_eq!(tested.map(|it| ran(&project, it.0)), ["Code!"; 2]);
}

#[test]
fn shared_class_data_is_used_and_hides_no_class_of_the_project() {
    let project = project(&[JUNIT_4], "<argLine>-Xlog:class+load:file=target/loaded.log</argLine>");
    let test = r#"public class OneTest { @org.junit.Test public void holds() {
        assert System.getProperty("java.class.path").split(":")[0].endsWith("test-classes");
        assert new org.hamcrest.StringDescription().toString().isEmpty() : "it is our own"; /**/ } }"#;
    class(&project, "OneTest", test);
    let is_shared =
        || project.read("target/loaded.log").contains("org.junit.runner.Runner source: shared");
    for (run, expected) in [false, false, true].into_iter().enumerate() {
        class(&project, "OneTest", &test.replace("/**/", &format!("int run = {run};")));
        project.jhost(&AFFECTED).passes().says("1 test passed");
        assert_eq!(is_shared(), expected, "in run {run}");
    }
    let own = "package org.hamcrest; public class StringDescription {}";
    project.write("src/main/java/org/hamcrest/StringDescription.java", own);
    project.jhost(&AFFECTED).fails().says("it is our own");
}

#[test]
fn recording_leaves_the_heap_to_the_tests_whatever_names_they_make_up() {
    let project = project(&[JUPITER], "<argLine>-Xmx64m</argLine>");
    for (name, length, count) in [("Long", 20_000, 4_000), ("Many", 900, 100_000)] {
        let test = format!(
            r#"@Test void looks() {{ for (int n = 0; n < {count}; n++)
                new java.io.File("a/".repeat({length} / 2) + n).exists(); }}"#
        );
        jupiter_class(&project, &format!("{name}Test"), &test);
    }
    project.write("README.md", "one").jhost(&["test"]).passes().says("2 tests passed");
    // Not all of those looks were recorded, so any change may matter.
    project.write("a/new", "").jhost(&AFFECTED).passes().says("2 tests passed");
}

#[test]
#[ignore = "long: ./task test-long"]
fn a_suite_too_large_to_trace_passes_and_misses_no_change() {
    let project = project(&[JUPITER], "");
    let each = |count, text: &dyn Fn(u32) -> String| (0..count).map(text).collect::<String>();
    for part in 0..10 {
        let methods = each(1000, &|n| format!("static int m{n}() {{ return 1; }}\n"));
        let calls = each(1000, &|n| format!("sum += m{n}();\n"));
        let body = format!("{methods} static int all() {{ int sum = 0; {calls} return sum; }}");
        main_class(&project, &format!("Part{part}"), &format!("class Part{part} {{ {body} }}"));
    }
    let sum = each(10, &|part| format!("+ Part{part}.all()"));
    main_class(&project, "Shared", &format!("class Shared {{ static final int SUM = 0 {sum}; }}"));
    for n in 0..1000 {
        jupiter_class(
            &project,
            &format!("N{n}Test"),
            "@Test void t() { assertEquals(10000, Shared.SUM); }",
        );
    }
    project.jhost(&AFFECTED).passes().says("1000 tests passed");
    project.edit("src/main/java/demo/Part9.java", "m999() { return 1", "m999() { return 2");
    project.jhost(&AFFECTED).fails();
    assert_eq!(ran(&project, "").matches('!').count(), 1000);
}
