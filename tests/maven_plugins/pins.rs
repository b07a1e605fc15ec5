//! Pins cover plug-ins and all that they fetch.

use crate::{generators::TEMPLATE, poms::Pom, *};

#[test]
fn strict_pins_refuse_a_plugin_until_it_is_pinned_and_then_verify_it() {
    let project = project(&[("pom.xml", &Pom::new("app").with_templating().text()), TEMPLATE]);
    project.jhost(&["--strict-pins", "--no-maven-plugins"]).passes();
    project.jhost(&["--strict-pins"]).fails().says("jhost pin");

    project.jhost(&["pin"]).passes();
    project.jhost(&["--strict-pins"]).passes();
    assert!(project.jar(JAR).contains_key("app/Version.class"));

    // The second is a dependency of the first, and the third is only a parent's POM.
    let pinned = project.read("pom.xml");
    for artifact in ["templating-maven-plugin", "maven-filtering", "mojo-parent"] {
        let mut pins = pinned.lines().filter(|line| line.contains(artifact));
        let checksum = pins.find_map(|line| line.split_once("SHA-256/")?.1.get(..64));
        let checksum = checksum.unwrap_or_else(|| panic!("{artifact} has no pin in\n{pinned}"));
        project.write("pom.xml", pinned.replace(checksum, &"0".repeat(64)));
        project.jhost(&["--strict-pins"]).fails().says(checksum);
    }

    // The warm worker has had that POM, and a build without the flag has passed.
    let others = pinned.split_inclusive('\n').filter(|line| !line.contains("mojo-parent"));
    project.write("pom.xml", others.collect::<String>()).jhost(&[]).passes();
    project.jhost(&["--strict-pins"]).fails().says("mojo-parent").says("jhost pin");
    project.jhost(&["pin"]).passes();
    project.jhost(&["--strict-pins", "--no-workers"]).passes();
}
