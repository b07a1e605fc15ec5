//! What the user is told when a POM is wrong, or asks for more than jhost does.

use super::*;

fn with_pom(text: &str) -> Project {
    let project = Project::new();
    project.write("pom.xml", text);
    project
}

#[test]
fn a_malformed_pom_names_line_and_column_and_leaves_the_cache_sound() {
    let project = with_pom(&pom("app", "<name>x</nme>"));
    project.jhost(&[]).fails().says("pom.xml:6:10").says("expected </name>, found </nme>");
    project.edit("pom.xml", "nme", "name").jhost(&[]).passes();
}

#[test]
fn an_external_entity_is_never_loaded() {
    let project = filtering("<p>&canary;</p>", "");
    project.write("canary.txt", "sings");
    project.edit(
        "pom.xml",
        "<project ",
        "<!DOCTYPE project [<!ENTITY canary SYSTEM 'canary.txt'>]><project ",
    );
    project.jhost(&[]).fails().says("the entity `&canary;` is unknown").never_says("sings");
}

#[test]
fn the_stated_limits_hold_inside_the_plug_in() {
    let nested = |depth| plugin("p", &format!("{}{}", "<a>".repeat(depth), "</a>".repeat(depth)));
    let build = |depth| pom("app", &format!("<build><plugins>{}</plugins></build>", nested(depth)));
    let project = with_pom(&build(195));
    project.jhost(&[]).passes();
    project
        .write("pom.xml", build(100_000))
        .jhost(&[])
        .fails()
        .says("deeper than the limit of 200");
    let levels: String =
        (1..40).map(|n| format!("<p{n}>${{p{0}}}${{p{0}}}</p{n}>", n - 1)).collect();
    project.write("pom.xml", filtering_pom(&format!("<p0>lol</p0>{levels}"), ""));
    project.jhost(&[]).fails().says("expands beyond the limits");
}

#[test]
fn dots_as_a_coordinate_are_refused_before_any_path_is_made() {
    for text in [pom("..", ""), pom("app", "").replace(">1.0<", ">..<")] {
        let project = with_pom(&text);
        project.jhost(&[]).fails().says("`..` of the project is not valid");
        assert!(!project.path("target").exists());
    }
}

#[test]
fn a_packaging_that_jhost_cannot_make_fails_only_its_module() {
    let project = with_pom(&pom(
        "all",
        "<packaging>pom</packaging><modules><module>web</module><module>lib</module></modules>",
    ));
    project
        .write("web/pom.xml", pom("web", "<packaging>war</packaging>"))
        .write("lib/pom.xml", pom("lib", ""));
    let run = project.jhost(&["--no-maven-plugins"]).fails();
    run.says("cannot make the packaging `war`").says("web/pom.xml");
    project.jhost(&["--no-maven-plugins", "+lib"]).passes();
    assert!(
        project.path("lib/target/lib-1.0.jar").exists() && !project.path("web/target").exists()
    );
}

#[test]
fn plugins_that_do_not_run_are_named_in_every_build_and_by_doctor() {
    let runs = |artifact, goal| {
        format!(
            "<plugin><artifactId>{artifact}</artifactId><executions><execution><goals><goal>{goal}</goal></goals>\
             </execution></executions></plugin>"
        )
    };
    let plugins = runs("maven-shade-plugin", "shade") + &runs("maven-enforcer-plugin", "enforce");
    let project = with_pom(&pom("app", &format!("<build><plugins>{plugins}</plugins></build>")));
    for args in [&["--no-maven-plugins"][..], &["--no-maven-plugins", "-v"]] {
        let run = project.jhost(args).passes();
        let run = run.says("only check or report: maven-enforcer-plugin");
        assert_eq!(
            run.stderr.matches("may change the artifact: maven-shade-plugin").count(),
            1,
            "{run}"
        );
    }
    project.write("jhost.toml", "[maven]\nplugins = false\n");
    project.jhost(&["doctor"]).passes().prints("maven-shade-plugin (shade) in app");
}
