//! What is downloaded ahead of Maven.

use crate::{poms::Pom, *};

#[test]
fn only_the_libraries_of_plug_ins_that_will_run_are_prefetched() {
    let rule = "<rules><alwaysPass/></rules>";
    let app = Pom::new("app").runs(":maven-enforcer-plugin:3.6.2", "enforce", rule).runs(
        ":maven-checkstyle-plugin:3.6.0",
        "check",
        "",
    );
    let project = project(&[("pom.xml", &app.text())]).with_private_downloads();
    let downloads = |args: &[&str]| {
        let run = project.jhost(args).passes();
        Vec::from_iter(run.events.iter().filter_map(|it| Some(it["url"].as_str()?.to_owned())))
    };
    let ahead = downloads(&["build/app/prefetch"]);
    let has = |name: &str| ahead.iter().any(|url| url.contains(name));
    assert!(has("/enforcer-rules-3.6.2.jar"), "{ahead:#?}");
    assert!(!has("/com/puppycrawl/") && !has("/plexus-archiver/"), "{ahead:#?}");
    assert_eq!(downloads(&[]), [""; 0]);
}
