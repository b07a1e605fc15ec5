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
