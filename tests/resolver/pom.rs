//! The text of POMs.

use jhost_test_support::coordinates;

pub fn element(name: &str, content: &str) -> String {
    format!("<{name}>{content}</{name}>")
}

/// The POM of `group:artifact:version`.
pub fn pom(id: &str, body: &str) -> String {
    format!("<project><modelVersion>4.0.0</modelVersion>{}{body}</project>\n", coordinates(id))
}

pub fn dependency(id: &str, details: &str) -> String {
    element("dependency", &(coordinates(id) + details))
}

pub fn dependencies(ids: &[&str]) -> String {
    element("dependencies", &ids.iter().map(|id| dependency(id, "")).collect::<String>())
}

/// The POM of a reactor of the modules `m0`, `m1` and so on.
pub fn reactor(modules: usize) -> String {
    let modules: String =
        (0..modules).map(|number| element("module", &format!("m{number}"))).collect();
    pom("test:reactor:1", &format!("<packaging>pom</packaging>{}", element("modules", &modules)))
}
