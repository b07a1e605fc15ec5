//! What plug-ins attach or replace reaches the staged release.

use jhost_test_support::{local_repository, maven};

use crate::{
    generators::{TEMPLATE, TEMPLATE_USER},
    oracle::{assert_builds_as_maven, assert_same, contents},
    poms::{LIBRARY, Pom},
    *,
};

#[test]
#[ignore = "long: ./task test-long"]
fn the_stage_holds_the_sources_and_the_flattened_pom_that_maven_installs() {
    // `source:jar` forks the lifecycle up to `generate-sources`, and so runs the templating again.
    let pom = Pom::new("app")
        .property("library.version", "1.3.0")
        .depends(&LIBRARY.replace("1.3.0", "${library.version}"))
        .with_templating()
        .runs(":maven-source-plugin:3.3.1", "jar", "")
        .runs_in(
            "process-resources",
            "org.codehaus.mojo:flatten-maven-plugin:1.6.0",
            "flatten",
            "",
        );
    let project = project(&[("pom.xml", &pom.text()), TEMPLATE, TEMPLATE_USER]);
    let twin = assert_builds_as_maven(&project, |built| {
        assert!(entry(built, "target/app-1.0-sources.jar", "app/Version.java").contains("\"1.0\""));
    });

    // Maven reads its plug-ins from the usual repository, and writes only to this one.
    let repository = twin.outside("repository");
    let mut install = maven();
    install.arg(format!("-Dmaven.repo.local={}", repository.display()));
    install.arg(format!("-Dmaven.repo.local.tail={}", local_repository().display()));
    output(install.args(["install", "-Dmaven.jar.forceCreation"]).current_dir(twin.root()));
    project.jhost(&["stage"]).passes();

    let is_released = |path: &str| path.ends_with(".jar") || path.ends_with(".pom");
    let installed = contents(&repository.join("org/example"), is_released);
    let flattened = String::from_utf8_lossy(&installed["app/1.0/app-1.0.pom"]);
    assert!(flattened.contains("<version>1.3.0<") && !flattened.contains("<build>"), "{flattened}");
    assert_same(
        &contents(&project.path("target/stage/output/org/example"), is_released),
        &installed,
    );
}
