//! The same lists as Maven's.

use jhost_test_support::Project;

use crate::generator::{GROUP, Generator};
use crate::oracle::{Reactor, differences_for_published, lasting_repository};
use crate::repository::Repository;

const GRAPHS: u64 = 150;

/// `JHOST_FIRST_SEED` chooses other graphs.
#[test]
fn random_graphs_resolve_as_in_maven() {
    let first = std::env::var("JHOST_FIRST_SEED").map_or(0, |seed| seed.parse().unwrap());
    let project = Project::new();
    let repository = Repository::beside(&project, "repository");
    let generate = |seed| {
        let mut generator = Generator::new(seed);
        generator.repository().iter().for_each(|(path, text)| repository.write(path, text));
        generator.module() + &repository.declaration("generated")
    };
    let bodies: Vec<_> = (first..first + GRAPHS).map(generate).collect();
    let local = lasting_repository("random");
    if local.join(GROUP).exists() {
        std::fs::remove_dir_all(local.join(GROUP)).unwrap();
    }

    let lists = Reactor::new(project, &bodies).compare(&local);
    let differences = lists
        .iter()
        .zip(first..)
        .filter_map(|(lists, seed)| Some(format!("seed {seed}\n{}", lists.difference()?)));
    let differences: Vec<_> = differences.collect();
    assert!(differences.is_empty(), "{}", differences.join("\n"));
    let resolved = lists.iter().filter(|lists| lists.maven.is_some()).count();
    assert!(resolved > lists.len() * 3 / 4, "only {resolved} graphs have a solution");
}

#[test]
fn published_artifacts_resolve_as_in_maven() {
    let differences = differences_for_published(&[
        "com.google.guava:guava:33.8.0-jre",
        "io.grpc:grpc-netty:1.85.1",
        "mysql:mysql-connector-java:8.0.33",
        "org.hibernate.orm:hibernate-core:7.4.17.Final",
        "org.springframework.boot:spring-boot-starter-web:4.2.0",
    ]);
    assert!(differences.is_empty(), "{}", differences.join("\n"));
}
