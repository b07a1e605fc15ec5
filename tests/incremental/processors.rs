//! Annotation processors: which run, where, and what they mean for incremental compilation.

use jhost_test_support::{Project, jdk};

use crate::reactor::*;

const MAPSTRUCT: [&str; 2] =
    ["org.mapstruct:mapstruct:1.6.3", "org.mapstruct:mapstruct-processor:1.6.3"];

/// Writes a class `XTwin` for each deprecated class `X`.
const TWINS: &str = r#"
    import java.util.Set;
    import javax.annotation.processing.*;
    import javax.lang.model.SourceVersion;
    import javax.lang.model.element.*;

    @SupportedAnnotationTypes("java.lang.Deprecated")
    public class Twins extends AbstractProcessor {
        public SourceVersion getSupportedSourceVersion() { return SourceVersion.latest(); }

        public boolean process(Set<? extends TypeElement> annotations, RoundEnvironment round) {
            for (Element element : round.getElementsAnnotatedWith(Deprecated.class)) {
                String name = element.getSimpleName() + "Twin";
                System.out.println("writing " + name);
                try (var out = processingEnv.getFiler().createSourceFile("app." + name).openWriter()) {
                    out.write("package app; class " + name + " {}");
                } catch (java.io.IOException failure) {
                    throw new IllegalStateException(failure);
                }
            }
            return false;
        }
    }"#;

/// A module that depends on a sibling with that processor, and does not declare it.
fn twins() -> Project {
    let project = reactor(&["tool", "app"], "");
    configure(&project, &["tool"], "<proc>none</proc>");
    write_class(&project, "tool", "Twins", TWINS);
    project.write(
        "tool/src/main/resources/META-INF/services/javax.annotation.processing.Processor",
        "tool.Twins",
    );
    write_class(&project, "app", "A", "@Deprecated class A {}");
    write_class(&project, "app", "B", "@Deprecated class B { int one() { return 1; } }");
    project
}

fn has(project: &Project, class: &str) -> bool {
    jar(project, "app").contains_key(&format!("app/{class}.class"))
}

#[test]
fn a_processor_sees_every_file_and_leaves_no_orphans() {
    let project = twins();
    build(&project).passes().says("writing ATwin");
    let run = build(project.edit(&path("app", "B"), "return 1", "return 2")).passes();
    assert!(compiled(&run, "app").ends_with("do not declare themselves incremental"), "{run}");

    build(project.remove(&path("app", "A"))).passes();
    assert!(has(&project, "BTwin") && !has(&project, "ATwin"));
    build(project.edit(&path("tool", "Twins"), "\"Twin\"", "\"Double\"")).passes();
    assert!(has(&project, "BDouble") && !has(&project, "BTwin"));
}

#[test]
fn an_undeclared_processor_runs_only_where_trust_and_javac_allow() {
    let project = twins();
    project.jhost(&["--skip-tests", "--untrusted"]).passes().says("do not run");
    assert!(!has(&project, "ATwin"));
    let on_25 = || project.command(&["--skip-tests"]).env("JAVA_HOME", jdk(25)).run().passes();
    on_25();
    assert!(!has(&project, "ATwin"));
    project.edit("app/pom.xml", "<configuration>", "<configuration><proc>full</proc>");
    on_25();
    assert!(has(&project, "ATwin"));
}

#[test]
fn a_crashing_processor_fails_only_its_build() {
    let project = twins();
    let (sound, crash) = ("return false;", "throw new IllegalStateException(\"out of twins\");");
    build(project.edit(&path("tool", "Twins"), sound, crash)).fails().says("out of twins");
    build(project.edit(&path("tool", "Twins"), crash, sound)).passes();
}

#[test]
fn lombok_and_mapstruct_allow_incremental_body_edits() {
    let project = reactor(&["app"], "");
    let configuration = processor_paths(&[LOMBOK, MAPSTRUCT[1]])
        + &compiler_arguments(&["-Amapstruct.unmappedTargetPolicy=ERROR"]);
    project.write("app/pom.xml", module_pom("app", &[LOMBOK, MAPSTRUCT[0]], &configuration));
    project.write("lombok.config", "lombok.accessors.fluent = true\n");
    write_class(
        &project,
        "app",
        "Person",
        "@lombok.Data class Person { String name; int age() { return 1; } }",
    );
    write_class(&project, "app", "User", "class User { String name = new Person().name(); }");
    write_class(&project, "app", "Card", "public record Card(String name) {}");
    write_class(
        &project,
        "app",
        "Copier",
        "@org.mapstruct.Mapper interface Copier { Card copy(Card card); default int one() { return 1; } }",
    );
    build(&project).passes();

    let edit = |class, old, new| {
        let run = build(project.edit(&path("app", class), old, new)).passes();
        let run = run.never_says("not recognized by any processor");
        assert!(has(&project, "CopierImpl"));
        assert_equals_clean(&project, &["app"]);
        compiled(&run, "app")
    };
    assert_eq!(edit("Person", "return 1", "return 2"), "1 of 4 source files");
    assert!(edit("Copier", "return 1", "return 2").ends_with("generate files from an edited one"));
    assert!(edit("Card", "String name", "String name, int rank").ends_with("can see this change"));
}
