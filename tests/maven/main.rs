//! Maven projects, built by the real binary.

mod choice;
mod class_folders;
mod faults;
mod files;
mod flags;
#[cfg(unix)]
mod modes;
mod oracle;
mod places;
mod processors;
mod reactor;
mod resources;
mod system_jars;

use jhost_test_support::{Project, coordinates, entry, pom};

const JAR: &str = "target/app-1.0.jar";

/// The project `app`, whose one folder of resources is filtered. It needs no compiler.
fn filtering(properties: &str, settings: &str) -> Project {
    let project = Project::new();
    project.write("pom.xml", filtering_pom(properties, settings));
    project
}

fn filtering_pom(properties: &str, settings: &str) -> String {
    pom(
        "app",
        &format!(
            "<properties>{properties}</properties>
  <build>
    <resources><resource><directory>res</directory><filtering>true</filtering></resource></resources>
    <plugins>{}</plugins>
  </build>",
            plugin("maven-resources-plugin", settings)
        ),
    )
}

fn plugin(artifact: &str, settings: &str) -> String {
    format!(
        "<plugin><artifactId>{artifact}</artifactId><configuration>{settings}</configuration></plugin>"
    )
}
