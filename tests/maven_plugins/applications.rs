//! Plug-ins that make a jar which starts: shade, assembly and Spring Boot.

use crate::{
    oracle::assert_builds_as_maven,
    poms::{LIBRARY, Pom},
    *,
};

const RELOCATION: &str = "<relocations><relocation><pattern>org.opentest4j</pattern>\
    <shadedPattern>lib.hidden</shadedPattern></relocation></relocations>";
const LIB: &str = "package lib; public class Lib {
    public static String name() { return org.opentest4j.ValueWrapper.class.getName(); }
}";
/// It compiles only against the shaded jar.
const MAIN: &str = r#"package app; public class Main {
    public static void main(String[] args) {
        System.out.println(lib.Lib.name() + " " + lib.hidden.ValueWrapper.create(7).getValue());
    }
}"#;

#[test]
#[ignore = "long: ./task test-long"]
fn siblings_of_a_shaded_jar_are_assembled_and_repackaged_and_start() {
    let lib =
        Pom::new("lib").depends(LIBRARY).runs(":maven-shade-plugin:3.6.0", "shade", RELOCATION);
    let assembled = Pom::new("assembled").depends("org.example:lib:1.0").runs_in(
        "package",
        ":maven-assembly-plugin:3.7.1",
        "single",
        "<descriptorRefs><descriptorRef>jar-with-dependencies</descriptorRef></descriptorRefs>\
         <archive><manifest><mainClass>app.Main</mainClass></manifest></archive>",
    );
    let boot = Pom::new("boot").depends("org.example:lib:1.0").runs(
        "org.springframework.boot:spring-boot-maven-plugin:3.5.6",
        "repackage",
        "",
    );
    let project = project(&[
        ("pom.xml", &Pom::aggregating(&["lib", "assembled", "boot"]).text()),
        ("lib/pom.xml", &lib.text()),
        ("lib/src/main/java/lib/Lib.java", LIB),
        ("assembled/pom.xml", &assembled.text()),
        ("assembled/src/main/java/app/Main.java", MAIN),
        ("boot/pom.xml", &boot.text()),
        ("boot/src/main/java/app/Main.java", MAIN),
    ]);
    assert_builds_as_maven(&project, |built| {
        for jar in
            ["assembled/target/assembled-1.0-jar-with-dependencies.jar", "boot/target/boot-1.0.jar"]
        {
            assert_eq!(jdk_tool(built, "java", &["-jar", jar]), "lib.hidden.ValueWrapper 7");
        }
        assert!(!built.read("lib/dependency-reduced-pom.xml").contains("<artifactId>opentest4j"));
    });
}

#[test]
#[ignore = "long: ./task test-long"]
fn spring_boot_keeps_the_class_path_in_the_order_of_the_pom() {
    let pom =
        Pom::new("app").depends(LIBRARY).depends("org.apiguardian:apiguardian-api:1.1.2").runs(
            "org.springframework.boot:spring-boot-maven-plugin:3.5.6",
            "repackage",
            "<mainClass>App</mainClass>",
        );
    // With this property, the plug-in sorts the libraries by name.
    let pom = pom.text().replace("project.build.outputTimestamp", "released");
    let project = project(&[("pom.xml", &pom), ("src/main/java/App.java", "class App {}")]);
    project.jhost(&[]).passes();
    let index = entry(&project, JAR, "BOOT-INF/classpath.idx");
    let place = |library| index.find(library).unwrap_or_else(|| panic!("{index}"));
    assert!(place("opentest4j") < place("apiguardian"), "{index}");
}

const ECHO: &str = r#"package app; public class Echo { public static void main(String[] args) {
    System.out.println("[" + String.join("|", args) + "] " + System.getProperty("word")
        + " " + System.getenv("WORD") + " " + new java.io.File("pom.xml").exists());
} }"#;
const OTHER: &str = "package app; public class Other { public static void main(String[] args) {} }";

#[test]
fn run_takes_the_main_class_that_any_plugin_names_or_the_only_one() {
    let project =
        project(&[("pom.xml", &Pom::new("app").text()), ("src/main/java/app/Echo.java", ECHO)]);
    project.jhost(&["run"]).passes().prints("[]");
    project.write("src/main/java/app/Other.java", OTHER);
    project.jhost(&["run"]).fails().says("app.Echo").says("app.Other").says("--main-class");
    let named = "<mainClass>app.Echo</mainClass>";
    for (plugin, settings) in [
        ("org.springframework.boot:spring-boot-maven-plugin:3.5.6", named.to_owned()),
        ("org.codehaus.mojo:exec-maven-plugin:3.5.0", named.to_owned()),
        (
            ":maven-assembly-plugin:3.7.1",
            format!("<archive><manifest>{named}</manifest></archive>"),
        ),
        (
            ":maven-shade-plugin:3.6.0",
            format!("<transformers><transformer>{named}</transformer></transformers>"),
        ),
    ] {
        project.write("pom.xml", Pom::new("app").configures(plugin, &settings).text());
        project.jhost(&["run", "--", "a"]).passes().prints("[a]");
    }
}

#[test]
#[ignore = "long: ./task test-long"]
fn the_goals_that_start_a_program_give_it_what_they_do_under_maven() {
    let boot = "<jvmArguments>-Dword='a b'</jvmArguments><environmentVariables><WORD>c</WORD></environmentVariables>";
    let pom = Pom::new("app")
        .configures("org.springframework.boot:spring-boot-maven-plugin:3.5.6", boot)
        .configures("org.codehaus.mojo:exec-maven-plugin:3.5.0", "");
    let project = project(&[
        ("pom.xml", &pom.text()),
        ("src/main/java/app/Echo.java", ECHO),
        ("src/test/java/app/Tool.java", &ECHO.replace("Echo", "Tool")),
    ]);
    for args in [
        &[
            "spring-boot:run",
            "-Dspring-boot.run.profiles=x,y",
            "-Dspring-boot.run.arguments=1 '2 3'",
        ][..],
        &[
            "exec:java",
            "-Dexec.mainClass=app.Tool",
            "-Dexec.classpathScope=test",
            "-Dexec.args=1 '2 3'",
            "-Dword=d",
        ],
    ] {
        let expected = output(
            jhost_test_support::maven()
                .args(["-q", "test-compile"])
                .args(args)
                .current_dir(project.root()),
        );
        let expected = expected.lines().find(|line| line.contains("1|2 3")).unwrap();
        project.jhost(args).passes().prints(expected.trim_start_matches("\u{1b}[0m"));
    }
    project.jhost(&["spring-boot:run", "-Dspring-boot.run.agents=a.jar"]).fails().says("<agents>");
}
