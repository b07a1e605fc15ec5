//! Doing without all real plug-ins, or without some.

use crate::{
    generators::{TEMPLATE, TEMPLATE_USER},
    poms::{LIBRARY, Pom},
    *,
};

const WARNING: &str = "Maven would run plug-ins that jhost does not";
const SHADED: &str = "org/opentest4j/ValueWrapper.class";

fn shaded_with_a_template() -> Project {
    let pom = Pom::new("app").depends(LIBRARY).with_templating().runs(
        ":maven-shade-plugin:3.6.0",
        "shade",
        "",
    );
    project(&[("pom.xml", &pom.text()), TEMPLATE, TEMPLATE_USER])
}

#[test]
fn without_plugins_each_is_named_and_maven_is_not_needed() {
    let project = shaded_with_a_template();
    project.remove(TEMPLATE_USER.0);
    let run = project
        .jhost(&["--no-maven-plugins"])
        .passes()
        .says(WARNING)
        .says("may change the artifact: templating-maven-plugin, maven-shade-plugin");
    assert!(!needs_maven(&run), "{:?}", run.executed());
    assert!(!project.jar(JAR).contains_key(SHADED));
}

#[test]
fn without_plugins_a_setting_that_needs_one_is_a_warning() {
    let pom = Pom::new("app")
        .configures(":maven-jar-plugin:3.5.0", "<archive><index>true</index></archive>");
    let project = project(&[("pom.xml", &pom.text())]);
    project
        .jhost(&["--no-maven-plugins"])
        .passes()
        .says("jhost does not honour <index> of maven-jar-plugin");
}

#[test]
fn a_missing_generator_is_named_beside_the_compiler_s_errors() {
    let run =
        shaded_with_a_template().jhost(&["--no-maven-plugins"]).fails().says("cannot find symbol");
    // The warning that lists all skipped plug-ins comes earlier, and does not count.
    let (_, from_the_error) = run.stderr.split_once("cannot find symbol").unwrap();
    assert!(from_the_error.contains("templating-maven-plugin"), "{run}");
}

#[test]
fn a_listed_plugin_is_skipped_and_the_others_run() {
    let project = shaded_with_a_template();
    project.write("jhost.toml", "[maven]\nskip-plugins = [\"maven-shade-plugin\"]\n");
    project.jhost(&[]).passes().says(WARNING).says("may change the artifact: maven-shade-plugin");
    let jar = project.jar(JAR);
    assert!(jar.contains_key("app/Version.class") && !jar.contains_key(SHADED));

    project.remove("jhost.toml").jhost(&[]).passes().never_says(WARNING);
    assert!(project.jar(JAR).contains_key(SHADED));
}
