//! Module source hierarchies.

use jhost_test_support::{Project, jdk};

use crate::common::{describe, entries, jdk_tool, module};

const REPORTS: &str = "target/test-reports/group-main";
const TAX_REPORT: &str = "TEST-shop.model.tax.TaxTest.xml";
const INVOICE_REPORT: &str = "TEST-shop.billing.InvoiceTest.xml";

#[test]
fn three_modules_share_one_compiler_run_one_jvm_and_one_site() {
    let project = Project::example("hierarchy");
    let run = project.jhost(&[]).passes().never_says("warning");
    let runs_a_tool = |step: &String| step.ends_with("compile") || step.ends_with("/test");
    let tools: Vec<_> = run.executed().into_iter().filter(runs_a_tool).collect();
    assert_eq!(
        tools,
        ["compile", "test", "test-compile"].map(|step| format!("build/group-main/{step}"))
    );
    assert!(project.read(&format!("{REPORTS}/{TAX_REPORT}")).contains("tests=\"2\""));
    assert!(project.read(&format!("{REPORTS}/{INVOICE_REPORT}")).contains("tests=\"1\""));

    let till = ["module-info.class", "shop/till/Till.class", "shop/till/messages.properties"];
    assert_eq!(entries(&project, "shop.till"), till);
    assert!(
        describe(&project, "shop.model")
            .contains("qualified exports shop.model.tax to shop.billing")
    );
    assert!(!project.path("target/shop.testing.jar").exists());
    let printed = jdk_tool(&project, "java", &["--module-path", "target", "--module", "shop.till"]);
    assert_eq!(printed, "To pay: 300 cents\n");
    project.jhost(&["run"]).passes().prints(&printed);

    project.jhost(&["javadoc"]).passes();
    let site = |page: &str| project.read(&format!("target/javadoc/main/{page}"));
    assert!(
        ["shop.model", "shop.billing", "shop.till"]
            .iter()
            .all(|name| site("index.html").contains(name))
    );
    assert!(
        site("shop.model/shop/model/Item.html").contains("shop.billing/shop/billing/Invoice.html")
    );
}

#[test]
fn forward_references_are_checked() {
    let project = Project::example("hierarchy");
    let jhost = || project.command(&["--skip-tests"]).env("JAVA_HOME", jdk(25)).run();
    project.edit(
        "src/shop.model/main/module-info.java",
        "to shop.billing",
        "to shop.billing, shop.tilt",
    );
    jhost().passes().says("module not found: shop.tilt");
    project.edit("src/shop.model/main/shop/model/Item.java", "billing.Invoice", "billing.Receipt");
    jhost()
        .passes()
        .says("warning: src/shop.model/main/shop/model/Item.java:4")
        .says("reference not found");
    project.write("jhost.toml", "[modular]\nbroken-links = \"fail\"");
    jhost()
        .fails()
        .says("error: src/shop.model/main/shop/model/Item.java:4")
        .says("reference not found");
    project.edit("jhost.toml", "fail", "ignore");
    jhost().passes().never_says("reference not found");
}

#[test]
fn a_body_edit_repacks_one_jar_and_reruns_the_tests() {
    let project = Project::example("hierarchy");
    project.jhost(&[]).passes();
    project.edit("src/shop.billing/main/shop/billing/Invoice.java", ".sum()", ".count()");
    let run = project.jhost(&["--keep-going"]).fails().says("taxesTheSum");
    let reran = |step| run.ran(&format!("build/{step}"));
    assert!(
        reran("shop.billing/jar") && !reran("shop.model/jar") && !reran("group-main/test-compile")
    );
}

#[test]
fn a_member_is_tested_before_its_jar_is_placed() {
    let project = Project::example("hierarchy");
    project.edit("src/shop.billing/main/shop/billing/Invoice.java", ".sum()", ".count()");
    for arguments in [&["--keep-going"][..], &["+shop.billing"], &["test", "+shop.billing"]] {
        project.jhost(arguments).fails().says("taxesTheSum");
        assert!(!project.path("target/shop.billing.jar").exists());
    }
    project.jhost(&["--skip-tests", "+shop.billing"]).passes();
    assert!(project.path("target/shop.billing.jar").exists());
    assert!(!project.path("target/shop.till.jar").exists());
}

#[test]
fn a_test_run_can_be_limited_to_some_modules() {
    let project = Project::example("hierarchy");
    project.write("jhost.toml", "[modular.groups.main]\ntest-runs = [[\"shop.model\"]]\n").write(
        "src/shop.model/test/shop/model/AloneTest.java",
        "package shop.model;
        class AloneTest {
            @org.junit.jupiter.api.Test
            void lacksItsDependents() {
                org.junit.jupiter.api.Assertions.assertTrue(ModuleLayer.boot().findModule(\"shop.billing\").isEmpty());
            }
        }",
    );
    project.jhost(&["test"]).passes();
    let has = |run: u32, report: &str| project.path(&format!("{REPORTS}/{run}/{report}")).exists();
    assert!(
        has(1, TAX_REPORT)
            && has(2, INVOICE_REPORT)
            && !has(1, INVOICE_REPORT)
            && !has(2, TAX_REPORT)
    );
    project.remove("jhost.toml").jhost(&["test"]).fails().says("lacksItsDependents");
}

#[test]
fn any_pattern_describes_a_group_with_generated_sources() {
    let project = Project::new();
    project.write(
        "jhost.toml",
        "[modular.groups.core]
        main = [\"modules/*/code\"]
        test = [\"checks/*\"]
        generated = [\"generated/*\"]
        resources = [\"assets/*\"]
        test-resources = [\"data/*\"]",
    );
    module(&project, "modules/a/code", "a", "", "");
    project.edit("modules/a/code/a/Api.java", "\"a\"", "Made.TEXT");
    project
        .write("generated/a/a/Made.java", "package a; class Made { static String TEXT = \"x\"; }");
    project.write("assets/a/a/logo.txt", "").write("data/a/a/case.txt", "").write(
        "checks/a/a/MadeTest.java",
        "package a;
        public class MadeTest {
            public void testFindsResources() {
                assert Made.class.getResource(\"logo.txt\") != null && Made.class.getResource(\"case.txt\") != null;
            }
        }",
    );
    project.jhost(&[]).passes();
    assert_eq!(
        entries(&project, "a"),
        ["a/Api.class", "a/Made.class", "a/logo.txt", "module-info.class"]
    );
    project.remove("data").jhost(&["+core"]).fails().says("testFindsResources");
}

#[test]
fn a_processor_generates_sources_for_each_module() {
    let project = Project::new();
    project.write(
        "jhost.toml",
        "[modular]\nprocessors = [\"com.google.auto.value:auto-value:1.11.0\"]\n",
    );
    let pin = "@jhost.alias auto.value.annotations com.google.auto.value/auto-value-annotations
        @jhost.pin auto.value.annotations 1.11.0";
    for name in ["a", "b"] {
        module(
            &project,
            &format!("src/{name}/main"),
            name,
            pin,
            "requires static auto.value.annotations;",
        );
        project.write(
            &format!("src/{name}/main/{name}/Point.java"),
            format!(
                "package {name};
                @com.google.auto.value.AutoValue
                public abstract class Point {{
                    public abstract int x();
                    public static Point of(int x) {{ return new AutoValue_Point(x); }}
                }}"
            ),
        );
    }
    project.jhost(&["build", "javadoc"]).passes();
    assert!(entries(&project, "b").contains(&"b/AutoValue_Point.class".to_owned()));
}

#[test]
fn groups_depend_on_each_other_one_way() {
    let project = Project::new();
    module(&project, "endorsed/src/a/main/java", "a", "", "");
    module(&project, "endorsed/src/b/main/java", "b", "", "");
    module(&project, "incubator/src/c/main", "c", "", "requires a;");
    module(&project, "tool", "tool", "@jhost.main tool.Api", "requires c;");
    project.write("endorsed/src/a/main/resources/r.txt", "");
    let run = project.jhost(&["run"]).passes().prints("tool");
    assert!(run.ran("build/group-endorsed/compile") && run.ran("build/group-incubator/compile"));
    project.jhost(&["+a"]).passes();
    assert_eq!(entries(&project, "a"), ["a/Api.class", "module-info.class", "r.txt"]);

    project.write("jhost.toml", "[modular.groups.incubator]\nmay-require = []\n");
    project
        .jhost(&[])
        .fails()
        .says("may not require a")
        .says("incubator/src/c/main/module-info.java:5");
    project.remove("jhost.toml");
    module(&project, "endorsed/src/b/main/java", "b", "", "requires c;");
    project
        .jhost(&[])
        .fails()
        .says("the group `endorsed` -> the group `incubator` -> the group `endorsed`");
}

#[test]
fn a_misshapen_hierarchy_is_explained() {
    let project = Project::new();
    module(&project, "src/a/main", "a", "@jhost.release 17", "");
    module(&project, "src/b/main", "other", "", "");
    project.write("src/b/test/BTest.java", "");
    project.jhost(&[]).passes().says("the tests in src/b/test are not built");
    project.write("jhost.toml", "[modular.groups.x]\nmain = [\"src/*/main\"]\n");
    project.jhost(&[]).fails().says("other lies in a folder called `b`");
    project.remove("jhost.toml");
    module(&project, "src/b/main", "b", "@jhost.release 11", "");
    project.jhost(&[]).fails().says("b is for Java 11, but a for 17");
    project.remove("src/b").write("src/a/other/module-info.java", "module a {}");
    project.jhost(&[]).fails().says("also declared in src/a/main/module-info.java");
    project.remove("src/a/other").write("src/a/test/a/module-info.java", "module inner {}");
    project.jhost(&[]).fails().says("already declared in src/a/main/module-info.java");
    project.write("jhost.toml", "[modular.groups.x]\nmain = [\"src/**/main\"]\n");
    project.jhost(&[]).fails().says("is not a valid pattern");
}

#[test]
fn a_hierarchy_is_pinned_and_released_in_both_layouts() {
    let staged = [
        ("modular", "shop.model/0-SNAPSHOT/shop.model-javadoc.jar"),
        ("modular-to-maven", "shop/model/shop.model/0-SNAPSHOT/shop.model-0-SNAPSHOT-javadoc.jar"),
    ];
    for (layout, javadoc) in staged {
        let project = Project::example("hierarchy");
        project.write("jhost.toml", format!("layout = \"{layout}\"\n[release]\njavadoc = true\n"));
        project.jhost(&["pin"]).passes();
        project.jhost(&["--strict-pins", "stage"]).passes().never_says("warning");
        let pages = project.jar(&format!("target/stage/output/{javadoc}"));
        assert!(pages.contains_key("shop.billing/shop/billing/Invoice.html"));
    }
}

#[test]
fn a_tagged_module_of_tests_stays_outside_the_group() {
    let project = Project::new();
    module(&project, "src/a/main", "a", "", "");
    module(&project, "src/a/test", "checks", "@jenesis.test a", "requires a;");
    let test = "package checks; public class ATest { public void testText() { a.Api.text(); } }";
    let run = project.write("src/a/test/checks/ATest.java", test).jhost(&[]).passes();
    assert!(run.ran("build/checks/test") && !run.ran("build/group-main/test-compile"));
}

#[test]
fn a_step_generates_sources_for_a_member() {
    let project = Project::new();
    module(&project, "src/a/main", "a", "", "");
    module(&project, "src/b/main", "b", "", "requires a;");
    project.edit("src/b/main/b/Api.java", "\"b\"", "a.Made.TEXT");
    project
        .write("templates/Made.txt", "package a; public interface Made { String TEXT = \"x\"; }");
    project.write(
        "jhost.toml",
        r#"[[steps]]
        task = "modular:arrange"
        at = "generate-sources"
        modules = ["a"]
        files = { templates = "/templates" }
        config = { moves = [{ input = "templates", from = "Made.txt", to = "sources/a/Made.java" }] }"#,
    );
    project.jhost(&["build", "javadoc"]).passes().never_says("warning");
    assert_eq!(entries(&project, "a"), ["a/Api.class", "a/Made.class", "module-info.class"]);
    assert!(project.path("target/javadoc/main/a/a/Made.html").exists());
}

#[test]
fn lombok_finds_its_settings_above_and_among_a_groups_sources() {
    let project = Project::new();
    project.write("jhost.toml", "[modular]\nprocessors = [\"org.projectlombok:lombok:1.18.34\"]\n");
    let pin = "@jhost.pin org.projectlombok/lombok 1.18.34";
    for (name, getter) in [("a", "size"), ("b", "getSize")] {
        module(&project, &format!("src/{name}/main"), name, pin, "requires static lombok;");
        let source = format!(
            "package {name}; @lombok.Getter class Box {{ int size; int twice() {{ return 2 * {getter}(); }} }}"
        );
        project.write(&format!("src/{name}/main/{name}/Box.java"), source);
    }
    project.write("lombok.config", "lombok.accessors.fluent = true");
    project.write("src/b/main/b/lombok.config", "lombok.accessors.fluent = false");
    project.jhost(&[]).passes();
    assert!(entries(&project, "a").contains(&"a/Box.class".to_owned()));
    project.remove("lombok.config").jhost(&[]).fails().says("src/a/main/a/Box.java:1");
}

/// A group of one module `a`, whose tests have a descriptor with these directives.
fn with_test(directives: &str, class: &str) -> Project {
    let project = Project::new();
    module(&project, "src/a/main", "a", "@jhost.main a.Api", "");
    project.write(
        "src/a/test/module-info.java",
        format!("open module a {{ exports a; {directives} }}"),
    );
    project.write("src/a/test/a/ApiTest.java", format!("package a;\n{class}"));
    project
}

#[test]
fn tests_have_a_descriptor_a_release_and_libraries_of_their_own() {
    let class = r#"class ApiTest {
        record Pair(int one) {}
        @org.junit.jupiter.api.Test void seesAll() throws Exception {
            assert new com.google.gson.Gson().toJson(1).equals("1");
            assert getClass().getModule().getDescriptor().isOpen();
            assert String.class.getModule().isOpen("java.lang", getClass().getModule());
        }
    }"#;
    let project = with_test("requires org.junit.jupiter.api;", class);
    let settings = r#"[modular]
release = 11
test-release = 17
test-libraries = ["com.google.code.gson:gson:2.11.0"]
[java.test]
add-opens = ["java.base/java.lang=a"]"#;
    project.write("jhost.toml", settings).jhost(&[]).passes().says("1 test passed");
    assert_eq!(project.jar("target/a.jar")["a/Api.class"][7], 55);
    assert!(
        !describe(&project, "a").contains("junit") && !describe(&project, "a").contains(" open")
    );
    project.jhost(&["-v", "run"]).passes().never_says("java.lang=a");
    project.edit(
        "src/a/main/a/Api.java",
        "return \"a\"",
        "return \"\" + com.google.gson.Gson.class",
    );
    project.jhost(&[]).fails().says("com.google.gson does not exist");
}

#[test]
fn a_library_for_run_time_is_hidden_from_the_compiler() {
    let project = Project::new();
    module(&project, "src/a/main", "a", "@jhost.main a.Api", "");
    project.write(
        "jhost.toml",
        "[modular]\nruntime-libraries = [\"com.google.code.gson:gson:2.11.0\"]",
    );
    project.edit("src/a/main/a/Api.java", "(text())", "(Class.forName(\"com.google.gson.Gson\"))");
    project.jhost(&["run"]).passes().prints("class com.google.gson.Gson");
    project.edit(
        "src/a/main/a/Api.java",
        "return \"a\"",
        "return \"\" + com.google.gson.Gson.class",
    );
    project.jhost(&[]).fails().says("com.google.gson does not exist");
}

#[test]
fn junit_4_and_jqwik_run_beside_jupiter() {
    let class = r#"public class ApiTest {
        @org.junit.Test public void old() { assert Api.text().equals("a"); }
        @org.junit.jupiter.api.Test void recent() { assert Api.text().equals("a"); }
        @net.jqwik.api.Property boolean any(@net.jqwik.api.ForAll int n) { return Api.text().equals("a"); }
    }"#;
    let project =
        with_test("requires junit; requires org.junit.jupiter.api; requires net.jqwik.api;", class);
    project
        .write("jhost.toml", "[modular]\npins = [\"org.junit.jupiter/junit-jupiter-api 5.13.4\"]");
    project.jhost(&[]).passes().says("3 tests passed");
    let run =
        project.edit("src/a/main/a/Api.java", "return \"a\"", "return \"b\"").jhost(&[]).fails();
    run.says("3 tests failed").says("old").says("recent").says("any");
}

#[test]
fn a_module_that_its_tests_declare_again_is_a_group_of_one() {
    let project = Project::new();
    module(&project, "lib/src/main/java", "a", "", "");
    module(&project, "app/src/main/java", "b", "", "requires a;");
    let test = "package a; class ApiTest { @org.junit.jupiter.api.Test void finds() {
        assert Api.class.getResource(\"main.txt\") != null && Api.class.getResource(\"test.txt\") != null; } }";
    project
        .write("lib/src/main/resources/a/main.txt", "")
        .write("lib/src/test/resources/a/test.txt", "");
    project
        .write("lib/src/test/java/a/ApiTest.java", test)
        .jhost(&[])
        .passes()
        .says("declares a again");
    project.write(
        "lib/src/test/java/module-info.java",
        "module a { requires org.junit.jupiter.api; }",
    );
    project.jhost(&[]).passes().says("1 test passed");
    assert_eq!(entries(&project, "a"), ["a/Api.class", "a/main.txt", "module-info.class"]);
}
