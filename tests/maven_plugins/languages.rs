//! Other languages of the JVM, for main code and tests, beside Java that uses them.

use crate::{
    oracle::{assert_builds_as_maven, tests_run},
    poms::{JUNIT, Pom, execution, executions},
    *,
};

const KOTLIN_TEST: &str = r#"package app
class GreeterTest {
    @org.junit.Test fun greets() = org.junit.Assert.assertEquals("Hello, Ada", Caller.call())
}"#;
const GROOVY_TEST: &str = "package app
class GreeterTest {
    @org.junit.Test void greets() { assert new Greeter().greet(Names.first()) == 'Hello, Ada' }
}";

#[track_caller]
fn check(project: &Project) {
    assert_builds_as_maven(project, |built| {
        assert!(built.jar(JAR).contains_key("app/Greeter.class"));
        assert_eq!(tests_run(built), 1);
    });
}

#[test]
#[ignore = "long: ./task test-long"]
fn java_uses_kotlin_and_kotlin_tests_both() {
    let kotlin = executions(&[
        execution("compile", "<id>main</id><phase>process-sources</phase>"),
        execution("test-compile", "<id>tests</id>"),
    ]);
    let pom = Pom::new("app")
        .depends("org.jetbrains.kotlin:kotlin-stdlib:2.0.21")
        .depends(JUNIT)
        .plugin("org.jetbrains.kotlin:kotlin-maven-plugin:2.0.21", &kotlin);
    check(&project(&[
        ("pom.xml", &pom.text()),
        (
            "src/main/java/app/Greeter.kt",
            "package app\nclass Greeter { fun greet(name: String) = \"Hello, $name\" }",
        ),
        (
            "src/main/java/app/Caller.java",
            r#"package app; class Caller { static String call() { return new Greeter().greet("Ada"); } }"#,
        ),
        ("src/test/java/app/GreeterTest.kt", KOTLIN_TEST),
    ]));
}

#[test]
#[ignore = "long: ./task test-long"]
fn groovy_uses_java_and_tests_both() {
    let pom = Pom::new("app").depends("org.apache.groovy:groovy:4.0.28").depends(JUNIT).runs(
        "org.codehaus.gmavenplus:gmavenplus-plugin:4.2.1",
        "compile compileTests",
        "",
    );
    check(&project(&[
        ("pom.xml", &pom.text()),
        (
            "src/main/java/app/Names.java",
            r#"package app; public class Names { public static String first() { return "Ada"; } }"#,
        ),
        (
            "src/main/groovy/app/Greeter.groovy",
            "package app\nclass Greeter extends Names { String greet(String name) { 'Hello, ' + name } }",
        ),
        ("src/test/groovy/app/GreeterTest.groovy", GROOVY_TEST),
    ]));
}
