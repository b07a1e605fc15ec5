//! What processors see, and that a change to any of it is a change.

use jhost_test_support::{Project, jdk, maven};

use crate::reactor::*;

const MODULES: [&str; 2] = ["lib", "app"];

fn listing(project: &Project) -> String {
    String::from_utf8(jar(project, "app")["listed.txt"].clone()).unwrap()
}

fn with_reader() -> Project {
    let project = reactor_with_reader(&MODULES, "");
    let base = "public class Base { private long id; private void audit() { id = 1; } }";
    write_class(&project, "lib", "Base", base);
    write_class(&project, "app", "Listed", "class Listed extends lib.Base {}");
    write_class(&project, "app", "Other", "class Other { int one() { return 1; } }");
    project
        .write("lib/src/main/resources/shared.txt", "a")
        .write("app/src/main/java/app/note.txt", "b")
        .write("app/src/main/resources/own.txt", "c")
        .write("app/src/main/resources/unread.txt", "")
        .write("app/schema.txt", "d");
    project
}

#[test]
fn a_discovered_processor_sees_what_it_sees_under_maven() {
    let project = with_reader();
    project.write("app/pom.xml", module_pom("app", &["org.example:lib:1.0", READER], ""));
    assert!(
        maven().args(["-q", "package"]).current_dir(project.root()).status().unwrap().success()
    );
    let expected = listing(&project);
    assert!(expected.contains("member: id long") && !expected.contains("missing"), "{expected}");
    build(project.remove("app/target")).passes();
    assert_eq!(listing(&project), expected);
}

#[test]
fn a_pom_that_a_plug_in_leaves_behind_reruns_no_processor() {
    let project = with_reader();
    let pom = module_pom("app", &["org.example:lib:1.0"], &processor_paths(&[READER]));
    build(project.write("app/pom.xml", pom)).passes();
    let compiles_after = |path| build(project.write(path, "")).passes().ran("build/app/compile");
    assert!(!compiles_after("app/.flattened-pom.xml"));
    assert!(compiles_after("app/other.xml"));
}

#[test]
fn a_change_to_anything_that_a_processor_read_is_a_change() {
    let project = with_reader();
    let pom = module_pom("app", &["org.example:lib:1.0"], &processor_paths(&[READER]));
    build(project.write("app/pom.xml", pom)).passes();
    for (file, line) in [
        ("lib/src/main/resources/shared.txt", "sibling"),
        ("app/src/main/java/app/note.txt", "source path"),
        ("app/src/main/resources/own.txt", "output"),
        ("app/schema.txt", "project"),
    ] {
        build(project.write(file, "edited")).passes();
        assert!(listing(&project).contains(&format!("{line}: edited")), "{}", listing(&project));
        build(project.remove(file)).passes();
        assert!(listing(&project).contains(&format!("{line}: missing")), "{}", listing(&project));
        build(project.write(file, "back")).passes();
        assert!(listing(&project).contains(&format!("{line}: back")), "{}", listing(&project));
    }
    build(project.edit(&path("lib", "Base"), "long id", "int id")).passes();
    assert!(listing(&project).contains("member: id int"));

    let cost =
        |run: jhost_test_support::Run| compiled(&run.passes(), "app").replace(" source files", "");
    assert_eq!(cost(build(project.edit(&path("lib", "Base"), "id = 1", "id = 2"))), "0 of 2");
    assert_eq!(cost(build(project.write("app/src/main/resources/unread.txt", "x"))), "0 of 2");
    assert_eq!(cost(build(project.edit(&path("app", "Other"), "return 1", "return 2"))), "1 of 2");
    assert_equals_clean(&project, &MODULES);
}

#[test]
fn a_processor_from_a_jar_sees_the_private_fields_of_a_sibling() {
    let project = reactor(&MODULES, "");
    configure_with(&project, &MODULES, &[LOMBOK], "");
    write_class(&project, "lib", "Base", "public class Base { private int id; }");
    write_class(&project, "app", "User", "class User {}");
    build(&project).passes();
    let run = build(project.edit(&path("lib", "Base"), "int id", "long id")).passes();
    assert!(compiled(&run, "app").ends_with("can see the changed dependencies"), "{run}");

    // A jar without a processor leaves the sibling's ABI in use.
    configure_with(&project, &MODULES, &["org.opentest4j:opentest4j:1.3.0"], "");
    build(&project).passes();
    let run = build(project.edit(&path("lib", "Base"), "long id", "int id")).passes();
    assert_eq!(compiled(&run, "app"), "");
}

#[test]
fn lomboks_settings_count_wherever_they_lie() {
    let project = reactor(&["app"], "");
    configure_with(&project, &["app"], &[LOMBOK], "");
    let main = "public static void main(String[] args) { System.out.print(new Person()); }";
    write_class(
        &project,
        "app",
        "Person",
        &format!("@lombok.ToString class Person {{ int age = 3; {main} }}"),
    );
    let names_fields = || {
        build(&project).passes();
        let mut java = std::process::Command::new(jdk(17).join("bin/java"));
        let output = java.args(["-cp", &jar_path("app"), "app.Person"]).current_dir(project.root());
        let printed = String::from_utf8(output.output().unwrap().stdout).unwrap();
        assert!(printed.starts_with("Person("), "{printed}");
        printed == "Person(age=3)"
    };
    let setting = |value| format!("lombok.toString.includeFieldNames = {value}\n");
    assert!(names_fields());
    // Each file outranks those before it.
    for (file, importer) in [
        ("../lombok.config", None),
        ("../company.config", Some(("lombok.config", "import ../company.config"))),
        ("config/shared.config", Some(("app/lombok.config", "import ../config/shared.config"))),
        ("app/src/main/java/app/lombok.config", None),
    ] {
        importer.map(|(path, text)| project.write(path, text));
        for value in [false, true] {
            project.write(file, setting(value));
            assert_eq!(names_fields(), value, "{file}");
        }
    }
    project.write("lombok.config", "import ~/lombok.config");
    build(&project)
        .fails()
        .says("cannot follow the import `~/lombok.config`")
        .says("lombok.config:1");
}

#[test]
fn a_processor_that_looks_into_git_s_folder_sees_it() {
    let project = with_reader();
    let pom = module_pom("app", &["org.example:lib:1.0"], &processor_paths(&[READER]));
    project.write("app/pom.xml", pom).write("app/versioned", "");
    for head in ["first", "second"] {
        build(project.write(".git/HEAD", head)).passes();
        assert!(listing(&project).contains(&format!("head: {head}")), "{}", listing(&project));
    }
}

#[test]
fn a_javac_plugin_starts_itself_even_without_processing() {
    let plugin = r#"public class Veto implements com.sun.source.util.Plugin {
        public String getName() { return "Veto"; }
        public boolean autoStart() { return true; }
        public void init(com.sun.source.util.JavacTask task, String... args) {
            throw new IllegalStateException("ve" + "toed"); } }"#;
    let project = reactor(&["tool", "app"], "<proc>none</proc>");
    // With a path of its own, javac does not look for the plug-in that it is yet to compile.
    configure(&project, &["tool"], &format!("<proc>none</proc>{}", processor_paths(&[LOMBOK])));
    project.edit("tool/pom.xml", "<maven.compiler.release>17</maven.compiler.release>", "");
    write_class(&project, "tool", "Veto", plugin);
    write_class(&project, "app", "App", "class App {}");
    build(&project).passes();

    project
        .write("tool/src/main/resources/META-INF/services/com.sun.source.util.Plugin", "tool.Veto");
    build(&project).fails().says("vetoed");
    let output = maven().arg("package").current_dir(project.root()).output().unwrap();
    assert!(String::from_utf8_lossy(&output.stdout).contains("vetoed"));
}

#[test]
fn what_a_processor_writes_beside_javac_s_folders_reaches_the_checkout() {
    let project = with_reader();
    let copy = r#"private void copyTest() {
        try {
            var output = processingEnv.getFiler().getResource(StandardLocation.SOURCE_OUTPUT, "", "x");
            var module = java.nio.file.Path.of(output.toUri()).resolve("../../../..").normalize();
            for (String copy : new String[] {"target/copy.txt", "copy.txt"}) {
                java.nio.file.Files.writeString(module.resolve(copy), readNear("src/test/java/Far.java"));
            }
        } catch (IOException failure) { throw new UncheckedIOException(failure); } }
        private void list(TypeElement type) { copyTest();"#;
    project
        .edit(&path("tool", "Reader"), "private void list(TypeElement type) {", copy)
        .remove("tool/src/main/resources/META-INF/gradle")
        .write("app/pom.xml", module_pom("app", &["org.example:lib:1.0", READER], ""));
    for text in ["class Far {}", "class Far { int more; }"] {
        build(project.write("app/src/test/java/Far.java", text)).passes();
        assert_eq!(["app/target/copy.txt", "app/copy.txt"].map(|it| project.read(it)), [text; 2]);
    }
}

#[test]
fn a_processor_gets_the_access_and_the_properties_of_maven_s_jvm() {
    let project = with_reader();
    let facts = r#"var javac = com.sun.source.util.Trees.class.getModule();
        var text = new StringBuilder(System.getProperty("word")
            + " " + javac.isExported("com.sun.tools.javac.model", getClass().getModule())
            + " " + javac.isOpen("com.sun.tools.javac.code", getClass().getModule()) + " ");"#;
    let options = "--add-exports jdk.compiler/com.sun.tools.javac.model=ALL-UNNAMED
        --add-opens=jdk.compiler/com.sun.tools.javac.code=ALL-UNNAMED -Dword=given -Xmx200m";
    project
        .edit(&path("tool", "Reader"), "var text = new StringBuilder();", facts)
        .write("app/pom.xml", module_pom("app", &["org.example:lib:1.0", READER], ""));
    build(&project).passes();
    assert!(listing(&project).starts_with("null false false"), "{}", listing(&project));
    build(project.write(".mvn/jvm.config", options)).passes();
    let ours = listing(&project);
    assert!(ours.starts_with("given true true"), "{ours}");
    let mut maven = maven();
    assert!(
        maven
            .args(["-q", "package"])
            .current_dir(project.remove("app/target").root())
            .status()
            .unwrap()
            .success()
    );
    assert_eq!(listing(&project), ours);
}

#[test]
fn a_processor_gets_the_properties_of_the_command_line_that_it_asks_for() {
    let project = with_reader();
    let word = r#"var text = new StringBuilder(System.getProperty("word") + " ");"#;
    let pom = |settings| module_pom("app", &["org.example:lib:1.0", READER], settings);
    project
        .edit(&path("tool", "Reader"), "var text = new StringBuilder();", word)
        .write("app/pom.xml", pom(""));
    let word_with = |flags: &[&str]| {
        let run = project.jhost(&[&["--skip-tests"], flags].concat()).passes();
        (listing(&project).split(' ').next().unwrap().to_owned(), run.ran("build/app/compile"))
    };
    assert_eq!(word_with(&[]), ("null".into(), true));
    assert_eq!(word_with(&["-Dword=one"]), ("one".into(), true));
    assert_eq!(word_with(&["-Dword=one", "-Dunread"]), ("one".into(), false));
    project.edit(&path("app", "Other"), "return 1", "return 2");
    assert_eq!(word_with(&["-Dword=two"]), ("two".into(), true));
    project.write("app/pom.xml", pom("<fork>true</fork>"));
    assert_eq!(word_with(&["-Dword=two"]).0, "null");
}
