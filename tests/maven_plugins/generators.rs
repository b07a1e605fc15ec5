//! Plug-ins that write sources and resources.

use crate::{
    oracle::assert_builds_as_maven,
    poms::{Pom, configuration, coordinates, execution, executions},
    *,
};

pub const GRAMMAR: (&str, &str) = (
    "src/main/antlr4/app/Sum.g4",
    "grammar Sum;\nsum: NUMBER ('+' NUMBER)* EOF;\nNUMBER: [0-9]+;\n",
);
pub const TEMPLATE: (&str, &str) = (
    "src/main/java-templates/app/Version.java",
    r#"package app; public interface Version { String TEXT = "${project.version}"; }"#,
);
/// A class that compiles only beside the one from [`TEMPLATE`].
pub const TEMPLATE_USER: (&str, &str) =
    ("src/main/java/app/About.java", "package app; class About { String text = Version.TEXT; }");

/// The task `for` is not Ant's own: it comes from the plug-in's dependency.
const ANT_TARGET: &str = r#"<target>
      <taskdef resource="net/sf/antcontrib/antlib.xml" classpathref="maven.plugin.classpath"/>
      <for list="north,south" param="side"><sequential>
        <echo file="${project.build.outputDirectory}/@{side}.txt" message="@{side} of ${project.artifactId}"/>
      </sequential></for>
    </target>"#;

fn antrun() -> String {
    let run = execution("run", &format!("<phase>compile</phase>{}", configuration(ANT_TARGET)));
    format!(
        "{}<dependencies><dependency>{}<exclusions><exclusion>{}</exclusion></exclusions>\
         </dependency></dependencies>",
        executions(&[run]),
        coordinates("ant-contrib:ant-contrib:1.0b3"),
        coordinates("ant:ant"),
    )
}

#[test]
fn antlr_templating_and_antrun_feed_the_compiler_and_the_jar() {
    let pom = Pom::new("app")
        .with_antlr()
        .with_templating()
        .plugin(":maven-antrun-plugin:3.1.0", &antrun());
    let project = project(&[
        ("pom.xml", &pom.text()),
        GRAMMAR,
        TEMPLATE,
        TEMPLATE_USER,
        ("src/main/java/app/App.java", "package app; class App { SumParser parser; }"),
    ]);
    assert_builds_as_maven(&project, |built| {
        assert!(built.jar(JAR).contains_key("app/SumLexer.class"));
        assert_eq!(entry(built, JAR, "south.txt"), "south of app");
        let version = built.read("target/generated-sources/java-templates/app/Version.java");
        assert!(version.contains(r#""1.0""#), "{version}");
    });
}

#[test]
fn a_goal_that_forks_another_gets_its_result() {
    let project = probe::running("fork", Pom::new("app"));
    project.jhost(&[]).passes();
    let forked = entry(&project, "app/target/app-1.0.jar", "forked.txt");
    assert_eq!(forked, "first edition, remembered, words");
}
