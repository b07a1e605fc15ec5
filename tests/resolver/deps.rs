//! `jhost deps`, and when a resolution is made anew.

use jhost_test_support::Project;

use crate::pom::{dependencies, dependency, element, pom, reactor};
use crate::repository::{Repository, app};

fn web_app() -> (Project, Repository) {
    let declared = [
        dependency("g:web:1", ""),
        dependency("g:log:3", "<scope>runtime</scope>"),
        dependency("g:check:1", "<type>test-jar</type><scope>test</scope>"),
    ];
    let managed = element("dependencyManagement", &dependencies(&["g:json:2"]));
    let (project, repository) = app(&(managed + &element("dependencies", &declared.concat())));
    repository.publish("g:web:1", &["g:json:1", "g:log:2"]);
    for leaf in ["g:json:2", "g:log:2", "g:log:3", "g:check:1"] {
        repository.publish(leaf, &[]);
    }
    (project, repository)
}

fn versions(versions: &[&str]) -> String {
    let versions: String = versions.iter().map(|version| element("version", version)).collect();
    element("metadata", &element("versioning", &element("versions", &versions)))
}

#[test]
fn the_tree_says_why_each_version_won() {
    let (project, repository) = web_app();
    let expected = "\
test:app:jar:1
├─ g:web:jar:1:compile
│  └─ g:json:jar:2:compile (managed from 1)
├─ g:log:jar:3:runtime (nearer than 2 from web)
└─ g:check:test-jar:tests:1:test
";
    assert_eq!(repository.jhost(&project, &["deps"]).passes().stdout, expected);
    repository
        .jhost(&project, &["deps", "--scope", "compile"])
        .passes()
        .prints("└─ g:web")
        .never_says("g:log");
}

#[test]
fn the_list_is_the_class_path_of_a_scope() {
    let (project, repository) = web_app();
    let list =
        |scope| repository.jhost(&project, &["deps", "--list", "--scope", scope]).passes().stdout;
    assert_eq!(list("compile"), "g:web:jar:1:compile\ng:json:jar:2:compile\n");
    assert_eq!(list("runtime"), list("compile") + "g:log:jar:3:runtime\n");
    assert_eq!(list("test"), list("runtime") + "g:check:test-jar:tests:1:test\n");
}

#[test]
fn a_resolution_is_cached_until_a_repository_changes() {
    let (project, repository) = app(&dependencies(&["g:lib:[1,)"]));
    repository.publish("g:lib:1", &[]).publish("g:lib:2", &[]).publish("g:extra:1", &[]);
    repository.write("g/lib/maven-metadata.xml", versions(&["1"]));
    let list = || repository.jhost(&project, &["deps", "--list"]).passes();
    assert_eq!(list().stdout, "g:lib:jar:1:compile\n");
    assert_eq!(list().prints("g:lib:jar:1").executed(), [""; 0]);

    repository.write("g/lib/maven-metadata.xml", versions(&["1", "2"]));
    assert_eq!(list().stdout, "g:lib:jar:2:compile\n");
    Repository(project.home().join(".m2/repository")).publish("g:lib:2", &["g:extra:1"]);
    assert_eq!(list().stdout, "g:lib:jar:2:compile\ng:extra:jar:1:compile\n");
}

#[test]
fn a_range_that_admits_a_snapshot_of_its_bound_warns() {
    let (project, repository) = app(&dependencies(&["g:lib:[1.0.0,1.1)"]));
    repository.publish("g:lib:1.0.0", &[]).publish("g:lib:1.1.0-SNAPSHOT", &[]);
    repository.write("g/lib/maven-metadata.xml", versions(&["1.0.0", "1.1.0-SNAPSHOT"]));
    repository
        .jhost(&project, &["deps", "--list"])
        .passes()
        .prints("1.1.0-SNAPSHOT")
        .says("comes before 1.1");
}

#[test]
fn a_relocated_artifact_beside_its_new_name_gives_one_jar() {
    let (project, repository) = app(&dependencies(&["old:lib:1", "g:user:1"]));
    repository
        .publish("g:user:1", &["new:lib:2"])
        .publish("new:lib:1", &[])
        .publish("new:lib:2", &[]);
    let moved = "<distributionManagement><relocation><groupId>new</groupId></relocation></distributionManagement>";
    repository.write("old/lib/1/lib-1.pom", pom("old:lib:1", moved));
    assert_eq!(
        repository.jhost(&project, &["deps", "--list"]).passes().stdout,
        "new:lib:jar:1:compile\ng:user:jar:1:compile\n"
    );
}

#[test]
fn a_sibling_comes_from_the_build_even_if_it_is_published() {
    let (project, repository) = app("");
    project.write("pom.xml", reactor(2));
    project.write("m0/pom.xml", pom("test:m0:1", &dependencies(&["test:m1:1"])));
    project.write("m1/pom.xml", pom("test:m1:1", &dependencies(&["g:new:1"])));
    repository.publish("test:m1:1", &["g:old:1"]).publish("g:new:1", &[]);
    let run = repository.jhost(&project, &["deps", "+m0", "--list"]).passes();
    assert_eq!(run.stdout, "test:m1:jar:1:compile\ng:new:jar:1:compile\n");
    repository
        .jhost(&project, &["deps"])
        .passes()
        .prints("test:m0:jar:1\n└─ test:m1")
        .prints("test:m1:jar:1\n└─ g:new");
}

#[test]
fn a_version_that_climbs_is_refused() {
    let (project, repository) = app(&dependencies(&["g:lib:1"]));
    repository.publish("g:lib:1", &["g:evil:.."]);
    repository
        .jhost(&project, &["deps"])
        .fails()
        .says("`..` is not a valid version")
        .says("needed through: g:lib:1");
}
