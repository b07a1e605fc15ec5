//! The Java adapter in Maven projects.

use std::process::Command;

use jhost_test_support::{Project, artifact, jdk, pom};

use crate::executed_in;

const FREE: &str = "target/report-1.0-free.jar";
const PRO: &str = "target/report-1.0-pro.jar";
const PRO_EDITION: &str = "src/pro/java/report/Edition.java";

fn example() -> Project {
    Project::example("variants")
}

fn with_rule(project: &Project, rule: &str) {
    project.write("jhost.toml", project.read("jhost.toml") + "[[variants.rules]]\n" + rule + "\n");
}

#[test]
fn the_example_makes_two_jars_that_behave_differently() {
    let project = example();
    let run = project.jhost(&[]).passes().never_says("warning");
    for variant in ["free", "pro"] {
        let compiled = ["api", variant, "main", "test"];
        let mut compiled = compiled.map(|layer| format!("build/report@{variant}/compile-{layer}"));
        compiled.sort();
        assert_eq!(executed_in(&run, &format!("@{variant}/compile")), compiled);
        let report = format!("target/surefire-reports/{variant}/TEST-report.MainTest.xml");
        assert!(project.read(&report).contains("everyEditionReportsTheStock"));
    }
    let gson = artifact("com.google.code.gson:gson:2.11.0");
    for (jar, major, printed) in [(FREE, 55, "apples: 3\n"), (PRO, 61, "{\"apples\":3}\n")] {
        let class_path = std::env::join_paths([&project.path(jar), &gson]).unwrap();
        let mut java = Command::new(jdk(17).join("bin/java"));
        let output = java.arg("-cp").arg(class_path).arg("report.Main").output().unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stdout), printed, "{output:?}");

        let entries = project.jar(jar);
        let class = &entries["report/Main.class"];
        assert_eq!(class[7], major);
        assert_eq!(String::from_utf8_lossy(class).contains("MethodParameters"), jar == PRO);
        assert!(!entries.contains_key("report/MainTest.class"));
    }
    assert!(!project.path("target/report-1.0.jar").exists());
    project.jhost(&["run", "--variant", "pro"]).passes().prints("{\"apples\":3}");
    project.jhost(&["run", "+free"]).passes().prints("apples: 3");
}

#[test]
fn an_edit_in_one_variants_layer_executes_no_step_of_the_other() {
    let project = example();
    project.jhost(&[]).passes();
    project.edit(PRO_EDITION, "toJson(stock)", "toJson(stock) + '!'");
    project.write("src/pro/resources/licence.txt", "pro");
    let run = project.jhost(&[]).passes();
    assert!(run.ran("build/report@pro/compile-pro") && run.ran("build/report@pro/test"));
    assert_eq!(executed_in(&run, "report@pro/"), run.executed());
    assert!(project.jar(PRO).contains_key("licence.txt"));
    assert!(!project.jar(FREE).contains_key("licence.txt"));
}

#[test]
fn only_what_is_selected_is_materialised() {
    let project = example();
    project.write(PRO_EDITION, "broken").edit("jhost.toml", "gson:2.11.0", "gson:0.0.absent");
    let run = project.jhost(&["--variant", "free", "--role", "production"]).passes();
    assert_eq!(executed_in(&run, "@pro"), [""; 0]);
    assert_eq!(executed_in(&run, "test"), [""; 0]);
    assert!(project.path(FREE).exists());

    let run = project.jhost(&["--variant", "free", "--role", "test"]).passes();
    assert_eq!(executed_in(&run, "/compile-"), ["build/report@free/compile-test"]);
    assert!(run.ran("build/report@free/test") && !run.ran("build/report@free/jar"));
}

#[test]
fn a_failing_test_holds_back_only_its_variants_jar() {
    let project = example();
    project.edit(PRO_EDITION, "toJson(stock)", "toJson(0)");
    project.jhost(&["--keep-going"]).fails().says("everyEditionReportsTheStock");
    assert!(project.path(FREE).exists() && !project.path(PRO).exists());
    project.jhost(&["test", "-pl", "report"]).fails().says("everyEditionReportsTheStock");
}

#[test]
fn a_layer_sees_neither_later_layers_nor_another_variants_dependencies() {
    let project = example();
    project.write("src/api/java/report/Early.java", "package report; class Early { Main main; }");
    project.jhost(&["compile"]).fails().says("src/api/java/report/Early.java:1");
    project.remove("src/api/java/report/Early.java");
    project.write("src/main/java/Json.java", "class Json { com.google.gson.Gson gson; }");
    project.jhost(&["compile", "--variant", "pro"]).passes();
    project.jhost(&["compile", "--variant", "free"]).fails().says("com.google.gson");
}

#[test]
fn the_test_role_may_swap_a_layer() {
    let project = example();
    project.edit(
        "jhost.toml",
        r#"test = ["api", "free", "main", "test"]"#,
        r#"test = ["api", "pro", "test"]"#,
    );
    with_rule(&project, "unit = 'free/pro'\nbase = 'src/fake'");
    let fake = "package report; class Main { static String report() { return \"fake\"; } }";
    project.write("src/fake/java/report/Main.java", fake);
    project.jhost(&["test", "--variant", "free"]).fails().says("fake ==> expected");
}

#[test]
fn stage_and_export_carry_the_variants_as_classifiers() {
    let project = example();
    project.edit("jhost.toml", "[variants.java]", "[variants.java]\ndefault = 'free'");
    project.write(
        "jhost.toml",
        project.read("jhost.toml") + "[release]\nsources = true\njavadoc = true\n",
    );
    project.jhost(&["export", "--skip-tests"]).passes();
    for repository in ["target/stage/output", "../home/.m2/repository"] {
        let file = |ending| format!("{repository}/org/example/report/1.0/report-1.0{ending}");
        assert_eq!(project.bytes(&file("-pro.jar")), project.bytes(PRO));
        assert_eq!(project.bytes(&file("-free.jar")), project.bytes(FREE));
        assert_eq!(project.bytes(&file(".jar")), project.bytes(FREE));
        assert_eq!(
            project.jar(&file("-pro-sources.jar"))["report/Edition.java"],
            project.bytes(PRO_EDITION)
        );
        assert!(project.jar(&file("-pro-javadoc.jar")).contains_key("report/Format.html"));
        assert!(project.read(&file(".pom")).contains("<artifactId>report</artifactId>"));
    }
}

#[test]
fn pin_covers_what_a_variant_adds() {
    let project = example();
    let older =
        "variant = 'free'\nsettings.java.dependencies = ['com.google.code.gson:gson:2.10.1']";
    with_rule(&project, older);
    project.jhost(&["pin"]).passes();
    project.jhost(&["deps", "+free"]).passes().prints("2.10.1").never_says("2.11.0");
    project.jhost(&["--strict-pins"]).passes().never_says("warning");
}

#[test]
fn a_sibling_gets_the_default_variant() {
    let project = Project::new();
    let modules =
        "<packaging>pom</packaging><modules><module>lib</module><module>app</module></modules>";
    let uses_lib = "<properties><mainClass>App</mainClass></properties><dependencies><dependency>
        <groupId>org.example</groupId><artifactId>lib</artifactId><version>1.0</version>
        </dependency></dependencies>";
    let app = "public class App { public static void main(String[] a) { System.out.print(Lib.name()); } }";
    project
        .write("pom.xml", pom("root", modules))
        .write("lib/pom.xml", pom("lib", ""))
        .write("app/pom.xml", pom("app", uses_lib))
        .write("app/src/main/java/App.java", app);
    for name in ["red", "blue"] {
        let source =
            format!("public class Lib {{ public static String name() {{ return \"{name}\"; }} }}");
        project.write(&format!("lib/src/{name}/java/Lib.java"), source);
    }
    let settings = "[variants]\nlayers = ['red', 'blue']\nroles = ['production']
        variant = { red.production = ['red'], blue.production = ['blue'] }\n[variants.java]\n";
    project.write("jhost.toml", settings).jhost(&[]).exits(2).says("set `module` to one of: ");
    project.write("jhost.toml", format!("{settings}module = 'lib'"));
    project.jhost(&[]).exits(2).says("another module needs lib");
    project.write("jhost.toml", format!("{settings}module = 'lib'\ndefault = 'red'"));
    project.jhost(&["run"]).passes().prints("red");
    project.jhost(&["run", "--variant", "blue"]).passes().prints("red");
    project.jhost(&["+lib"]).passes();
    for jar in ["lib-1.0.jar", "lib-1.0-red.jar", "lib-1.0-blue.jar"] {
        assert!(project.jar(&format!("lib/target/{jar}")).contains_key("Lib.class"));
    }
    let step = "\n[[steps]]\ntask = 'java:abi'\nat = 'check'";
    project.write("jhost.toml", project.read("jhost.toml") + step);
    let run = project.jhost(&[]).passes();
    assert!(run.ran("build/lib@red/java-abi") && run.ran("build/lib@blue/java-abi"));
}

#[test]
fn resources_keep_the_poms_filtering_and_a_later_layer_wins() {
    let project = example();
    let resources = "<build><resources><resource><directory>src/main/resources</directory>
        <filtering>true</filtering></resource></resources></build></project>";
    project.edit("pom.xml", "</project>", resources);
    project.write("src/main/resources/version.txt", "${project.version}");
    project.write("src/free/resources/version.txt", "hidden");
    project.write("src/free/resources/raw.txt", "${project.version}");
    let flags = ["--variant", "free", "--role", "production"];
    project.jhost(&flags).passes();
    assert_eq!(project.jar(FREE)["version.txt"], b"1.0");
    assert_eq!(project.jar(FREE)["raw.txt"], b"${project.version}");

    with_rule(&project, "layer = 'main'\nsets.resources = []");
    project.jhost(&flags).passes().says("no layer has `src/main/resources`");
    with_rule(&project, "layer = 'main'\nsets.resource = ['resources']");
    project.jhost(&flags).passes().says("did you mean `resources`?");
}

#[test]
fn a_variant_may_bring_an_annotation_processor() {
    let project = example();
    let lombok = "['org.projectlombok:lombok:1.18.34:provided']";
    with_rule(&project, &format!("unit = 'pro/pro'\nadd.settings.java.dependencies = {lombok}"));
    project.write("src/lombok.config", "lombok.accessors.fluent = true");
    let source = "@lombok.Getter class Box { int size; int twice() { return 2 * size(); } }";
    project.write("src/pro/java/Box.java", source);
    project.jhost(&["--variant", "pro", "--role", "production"]).passes();
    assert!(project.jar(PRO).contains_key("Box.class"));
}

#[test]
fn faulty_settings_are_errors_at_their_line() {
    for (old, new, line, message) in [
        ("java.release", "java.relaese", 18, "did you mean `release`?"),
        ("release = 11", "release = 'new'", 18, "invalid type"),
        (":gson:2.11.0", "", 23, "cannot be one of the `dependencies`"),
        (":2.11.0", "", 23, "has no version"),
        ("[variants.java]", "[variants.java]\ndefault = 'api'", 15, "`api` is not declared"),
        ("[variants.java]", "[variants.java]\ntest-role = 'tset'", 15, "did you mean `test`?"),
    ] {
        let project = example();
        project.edit("jhost.toml", old, new);
        project.jhost(&[]).exits(2).says(&format!("jhost.toml:{line}:")).says(message);
    }
}
