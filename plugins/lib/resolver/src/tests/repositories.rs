//! Where files come from, and what happens when they are absent or broken.

use jhost_build_model::resolution::DeclaredRepository;

use super::*;

fn ids(download: &Download) -> Vec<&str> {
    download.repositories.iter().map(|repository| repository.id.as_str()).collect()
}

#[test]
fn poms_are_fetched_level_by_level_and_once() {
    let world =
        World::of(&[("a:1", &["x:1"]), ("b:1", &["x:1", "y:1"]), ("x:1", &[]), ("y:1", &[])]);
    world.resolve(&module(&[]));
    world.resolve(&module(&["a:1", "b:1"]));
    assert_eq!(world.batches.borrow().iter().map(Vec::len).collect::<Vec<_>>(), [2, 2]);
}

#[test]
fn repositories_are_searched_in_mavens_order() {
    let mut world = World::default();
    let repositories = "<repositories><repository><id>theirs</id><url>file:///theirs</url></repository></repositories>";
    world.pom(
        "ours",
        "a:1",
        &format!(
            "{repositories}<dependencies><dependency>{}</dependency></dependencies>",
            coordinates("x", "1")
        ),
    );
    let ours = DeclaredRepository {
        id: "ours".into(),
        url: "file:///<project>/libs".into(),
        releases: Some("daily".into()),
        snapshots: None,
    };
    let download = world.download(&Resolve { repositories: vec![ours], ..module(&["a:1"]) });
    assert_eq!(ids(&download), ["local", "ours", "central", "theirs"]);
    assert_eq!(download.repositories[1].url.as_deref(), Some("file://${work}/project/libs"));
}

#[test]
fn a_type_decides_the_file_and_whether_dependencies_follow() {
    let world = World::of(&[("a:1", &["x:1"]), ("x:1", &[])]);
    assert_eq!(world.download(&module(&["x:1 type=test-jar"])).path, "g/x/1/x-1-tests.jar");
    assert_eq!(world.list(&module(&["x:1", "x:1 classifier=native"])), "x:1 x:1");
    assert_eq!(world.list(&module(&["a:1 type=pom"])), "a:1 x:1");
    assert_eq!(world.locations(&module(&["a:1 type=war"])), [ArtifactLocation::Nowhere]);
}

#[test]
fn the_newest_build_of_a_snapshot_is_taken() {
    let mut world = World::default();
    let build = |value, updated| {
        let entry =
            format!("<extension>jar</extension><value>{value}</value><updated>{updated}</updated>");
        format!("<snapshotVersions><snapshotVersion>{entry}</snapshotVersion></snapshotVersions>")
    };
    let module = module(&["s:1-SNAPSHOT"]);
    assert_eq!(world.download(&module).expires, Some(86_400));

    world.metadata(
        "mine",
        "g/s/1-SNAPSHOT/maven-metadata.xml",
        &build("1-20240102.030405-7", "20240102030405"),
    );
    world.metadata(
        "local",
        "g/s/1-SNAPSHOT/maven-metadata-local.xml",
        &build("1-SNAPSHOT", "20230101000000"),
    );
    let download = world.download(&module);
    assert_eq!(
        (download.path.as_str(), ids(&download)),
        ("g/s/1-SNAPSHOT/s-1-20240102.030405-7.jar", vec!["local", "mine"])
    );

    world.metadata(
        "local",
        "g/s/1-SNAPSHOT/maven-metadata-local.xml",
        &build("1-SNAPSHOT", "20250101000000"),
    );
    let download = world.download(&module);
    assert_eq!(
        (download.path.as_str(), ids(&download)),
        ("g/s/1-SNAPSHOT/s-1-SNAPSHOT.jar", vec!["local"])
    );

    let old_style = "<snapshot><timestamp>20260101.000000</timestamp><buildNumber>2</buildNumber></snapshot><lastUpdated>20260101000000</lastUpdated>";
    world.metadata("central", "g/s/1-SNAPSHOT/maven-metadata.xml", old_style);
    assert_eq!(world.download(&module).path, "g/s/1-SNAPSHOT/s-1-20260101.000000-2.jar");
    assert_eq!(
        world.download(&super::module(&["s:1-20200101.000000-1"])).path,
        "g/s/1-SNAPSHOT/s-1-20200101.000000-1.jar"
    );
}

#[test]
fn latest_and_release_are_looked_up() {
    let mut world = World::of(&[("x:1", &[]), ("x:2-SNAPSHOT", &[])]);
    world.metadata(
        "central",
        "g/x/maven-metadata.xml",
        "<latest>2-SNAPSHOT</latest><release>1</release>",
    );
    assert_eq!(world.list(&module(&["x:RELEASE"])), "x:1");
    assert_eq!(world.list(&module(&["x:LATEST"])), "x:2-SNAPSHOT");
}

#[test]
fn a_sibling_is_never_fetched() {
    let mut world = World::default();
    let sibling = |name: &str, dependencies| {
        (
            name.to_owned(),
            Sibling {
                module: name.into(),
                version: "1".into(),
                dependencies,
                repositories: Vec::new(),
                attaches: false,
            },
        )
    };
    world.siblings =
        [sibling("app", vec![dependency("core:1 type=test-jar")]), sibling("core", Vec::new())]
            .into();
    let expected = [("app", false), ("core", true)]
        .map(|(name, tests)| ArtifactLocation::Sibling { module: name.into(), tests });
    assert_eq!(world.locations(&module(&["app:1"])), expected);
    assert!(world.batches.borrow().is_empty());
    assert_eq!(world.locations(&module(&["app:[1,2)"])), expected);
    assert!(
        world
            .error(&module(&["core:1 classifier=shaded"]))
            .contains("does not make its `shaded` jar")
    );
}

#[test]
fn a_missing_or_invalid_pom_warns_but_a_missing_parent_fails() {
    let mut world = World::of(&[("a:1", &["orphan:1"])]);
    assert!(world.warnings(&module(&["a:1"])).contains("the POM of g:orphan:1 was not found"));
    world.pom("central", "orphan:1", "<oops>");
    assert!(world.warnings(&module(&["a:1"])).contains("the POM of g:orphan:1 is invalid"));
    world.pom("central", "orphan:1", &format!("<parent>{}</parent>", coordinates("gone", "1")));
    let error = world.error(&module(&["a:1"]));
    assert!(
        error.contains("g:gone:1")
            && error.contains("central")
            && error.ends_with("needed through: g:a:1"),
        "{error}"
    );
}

#[test]
fn pins_reach_jars_and_the_parents_of_dependencies() {
    let mut world = World::default();
    world.pom("central", "parent:1", "<packaging>pom</packaging>");
    world.pom("central", "a:1", &format!("<parent>{}</parent>", coordinates("parent", "1")));
    let pins = [("g:a:jar:1", "SHA-256/aa"), ("g:parent:pom:1", "SHA-256/bb")]
        .map(|(id, pin)| (id.into(), pin.into()))
        .into();
    assert_eq!(
        world.download(&Resolve { pins, ..module(&["a:1"]) }).pin.as_deref(),
        Some("SHA-256/aa")
    );
    assert_eq!(world.batches.borrow()[1][0].pin.as_deref(), Some("SHA-256/bb"));
}

#[test]
fn a_shared_parent_is_read_once_for_all_descriptions() {
    let mut world = World::default();
    world.pom("central", "parent:1", "<description>shared</description>");
    for id in ["a:1", "b:1"] {
        world.pom("central", id, &format!("<parent>{}</parent>", coordinates("parent", "1")));
    }
    let dependencies = world.resolve(&module(&["a:1", "b:1"])).resolution.dependencies;
    world.batches.take();
    let mut poms = Poms::new(&world);
    for dependency in &dependencies {
        assert_eq!(about(&mut poms, dependency).unwrap()["description"], "shared");
    }
    assert_eq!(world.batches.take().concat().len(), 3);
}

#[test]
fn a_description_is_found_in_a_repository_inside_the_project() {
    let mut world = World::default();
    world.pom("ours", "a:1", "<name>A</name>");
    let ours = DeclaredRepository {
        id: "ours".into(),
        url: "file:///<project>/libs".into(),
        releases: Some("daily".into()),
        snapshots: None,
    };
    let resolved = world.resolve(&Resolve { repositories: vec![ours], ..module(&["a:1"]) });
    let found = about(&mut Poms::new(&world), &resolved.resolution.dependencies[0]).unwrap();
    assert_eq!(found["name"], "A");
}

#[test]
fn coordinates_never_make_a_path_that_climbs() {
    let world = World::of(&[("a:1", &["x:.."])]);
    for hostile in ["..:1", "x:..", "x:[..]", "x:1/../2", "..:[1,)", "x:1 classifier=../y", "a:1"] {
        assert!(world.error(&module(&[hostile])).contains("is not a valid"), "{hostile}");
    }
    assert!(world.batches.borrow().iter().flatten().all(|download| !download.path.contains("..")));
}

#[test]
fn a_system_path_must_lie_in_the_project_or_the_jdk() {
    let system = |path: &str| Resolve {
        dependencies: vec![Declared { system_path: path.into(), ..dependency("s:1 system") }],
        ..module(&[])
    };
    let world = World::default();
    assert_eq!(
        world.locations(&system("/<project>/m/../s.jar")),
        [ArtifactLocation::Project { path: "s.jar".into() }]
    );
    assert_eq!(
        world.locations(&system("/<jdk>/lib/s.jar")),
        [ArtifactLocation::Jdk { path: "lib/s.jar".into() }]
    );
    assert!(
        world.error(&system("/<project>/../s.jar")).contains("${basedir}/../s.jar, lies outside")
    );
}
