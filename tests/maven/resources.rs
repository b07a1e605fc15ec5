//! Filtering, and the ways in which it has gone wrong in other tools.

use super::*;

#[test]
fn a_lone_at_sign_does_not_hide_the_next_expression() {
    let project = filtering("", "");
    project.write(
        "res/a.txt",
        "@ ${project.version}\nmail team@example.org about ${project.version}\n@project.version@",
    );
    project.jhost(&[]).passes();
    assert_eq!(entry(&project, JAR, "a.txt"), "@ 1.0\nmail team@example.org about 1.0\n1.0");
}

#[test]
fn a_binary_file_is_refused_with_a_fix_that_works() {
    let bytes = b"\n\xfe\xed${project.version}\xff";
    let project = filtering("", "<nonFilteredFileExtensions></nonFilteredFileExtensions>");
    project.write("res/keys.jks", bytes).write("res/logo.PNG", bytes);
    project
        .jhost(&[])
        .fails()
        .says("res/keys.jks:2:1")
        .says("add `jks` to <nonFilteredFileExtensions>");

    project
        .edit("pom.xml", "Extensions></", "Extensions><extension>jks</extension></")
        .jhost(&[])
        .passes();
    let jar = project.jar(JAR);
    assert_eq!([&jar["keys.jks"], &jar["logo.PNG"]], [bytes; 2]);
}

#[test]
fn a_file_in_another_encoding_needs_that_encoding_named() {
    let project = filtering("<who>Bjørn</who>", "<propertiesEncoding>UTF-8</propertiesEncoding>");
    project.write("res/a.properties", b"gr\xfc\xdfe=${who}");
    project.jhost(&[]).fails().says("res/a.properties:1:3").says("<propertiesEncoding>");

    project.edit("pom.xml", ">UTF-8<", ">ISO-8859-1<").jhost(&[]).passes();
    assert_eq!(project.jar(JAR)["a.properties"], b"gr\xfc\xdfe=Bj\xf8rn");
    project.jhost(&["-Dwho=中"]).fails().says("`中`, which ISO-8859-1 lacks");
}

#[test]
fn every_source_of_a_value_is_tracked() {
    let project =
        filtering("<own>1</own>", "<filters><filter>values.properties</filter></filters>");
    project
        .write("res/a.txt", "${own} ${filed} ${env.FLAVOUR} ${given}")
        .write("values.properties", "filed=1");
    let build = |flavour, given: &str| {
        let run =
            project.command(&[&format!("-Dgiven={given}")]).env("FLAVOUR", flavour).run().passes();
        (entry(&project, JAR, "a.txt"), run.executed().len())
    };
    assert_eq!(build("1", "1").0, "1 1 1 1");
    assert_eq!(build("1", "1").1, 0);
    project.edit("pom.xml", "<own>1", "<own>2");
    assert_eq!(build("1", "1").0, "2 1 1 1");
    project.write("values.properties", "filed=2");
    assert_eq!(build("1", "1").0, "2 2 1 1");
    assert_eq!(build("2", "1").0, "2 2 2 1");
    assert_eq!(build("2", "2").0, "2 2 2 2");
}

#[test]
fn the_clock_enters_no_file_and_the_folder_none_that_is_untrusted() {
    let project = filtering(
        "<project.build.outputTimestamp>2024-02-29T12:00:00Z</project.build.outputTimestamp>",
        "",
    );
    project.write(
        "res/a.txt",
        "${project.build.directory} ${project.baseUri} ${maven.build.timestamp}",
    );
    project
        .jhost(&["--untrusted"])
        .passes()
        .says("where Maven writes an absolute one")
        .says("where Maven reads the clock");
    assert_eq!(entry(&project, JAR, "a.txt"), "./target file:./ 2024-02-29T12:00:00Z");
}

#[test]
fn an_untrusted_project_learns_nothing_from_the_environment() {
    let project = filtering("<long>${env.CANARY}</long><short>${CANARY}</short>", "");
    project.write("res/a.txt", "${env.CANARY} ${long} ${short}");
    project.command(&[]).env("CANARY", "sings").run().passes();
    assert_eq!(entry(&project, JAR, "a.txt"), "sings sings sings");
    project.command(&["--untrusted"]).env("CANARY", "sings").run().passes().never_says("sings");
    assert_eq!(entry(&project, JAR, "a.txt"), "${env.CANARY} ${env.CANARY} ${CANARY}");
}

#[test]
fn only_a_trusted_project_takes_resources_from_outside() {
    let project = filtering("", "");
    project.write("../shared/canary.txt", "sings").edit("pom.xml", ">res<", ">../shared<");
    project.jhost(&["--untrusted"]).fails().says("`../shared` lies outside the project");
    assert!(!project.path(JAR).exists());
    project.jhost(&[]).passes();
    assert_eq!(entry(&project, JAR, "canary.txt"), "sings");
}

#[test]
fn the_home_folder_in_a_filtered_file_gets_a_warning_with_a_fix_that_works() {
    let project = filtering("", "");
    project.write("res/a.txt", "${user.home}");
    project.jhost(&[]).passes().says("res/a.txt:1").says("pass -Duser.home=FOLDER");
    project.jhost(&["-Duser.home=/home/a"]).passes().never_says("is not defined");
    assert_eq!(entry(&project, JAR, "a.txt"), "/home/a");
}
