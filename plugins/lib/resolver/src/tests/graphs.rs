//! Which versions and scopes win, in which order, and why.

use jhost_build_model::resolution::Tool;

use super::*;

#[test]
fn the_nearest_version_wins_and_then_the_first() {
    let world = World::of(&[
        ("a:1", &["b:1", "y:1"]),
        ("b:1", &["x:2"]),
        ("c:1", &["x:1", "y:2"]),
        ("x:1", &[]),
        ("x:2", &["z:1"]),
        ("y:1", &[]),
        ("y:2", &[]),
        ("z:1", &[]),
    ]);
    let module = module(&["a:1", "c:1"]);
    assert_eq!(world.list(&module), "a:1 b:1 y:1 c:1 x:1");
    assert_eq!(world.reason(&module, "x:1"), "nearer than 2 from b");
    assert_eq!(world.reason(&module, "y:1"), "declared before 2 from c");
    assert_eq!(world.resolve(&module).resolution.dependencies[4].via, ["g:c:1"]);
}

#[test]
fn scopes_are_inherited_and_widened_but_a_direct_one_stands() {
    let world = World::of(&[
        ("t:1", &["x:1", "y:1", "own:1"]),
        ("r:1", &["x:1", "own:1", "no:1 test", "no:1 provided", "no:1 ?"]),
        ("x:1", &["z:1"]),
        ("y:1", &[]),
        ("z:1", &[]),
        ("own:1", &[]),
    ]);
    let module = module(&["t:1 test", "r:1 runtime", "own:1 provided"]);
    assert_eq!(
        world.list(&module),
        "t:1:test x:1:runtime z:1:runtime y:1:test r:1:runtime own:1:provided"
    );
    assert_eq!(world.reason(&module, "x:1"), "scope widened from test");
}

#[test]
fn management_overrides_only_what_is_transitive() {
    let world = World::of(&[("a:1", &["x:1"]), ("x:2", &["y:1", "z:1"]), ("y:1", &[])]);
    let managed = ["a:9", "x:2 runtime -z", "x:3"].map(dependency).into();
    let module = Resolve { managed, ..module(&["a:1"]) };
    assert_eq!(world.list(&module), "a:1 x:2:runtime y:1:runtime");
    assert_eq!(world.reason(&module, "x:2"), "managed from 1; scope managed from compile");
}

#[test]
fn an_exclusion_covers_only_its_own_branch() {
    let world = World::of(&[("a:1", &["m:1"]), ("b:1", &["x:1"]), ("m:1", &["x:1"]), ("x:1", &[])]);
    assert_eq!(world.list(&module(&["a:1 -x", "b:1"])), "a:1 m:1 b:1 x:1");
    assert_eq!(world.list(&module(&["a:1 -*"])), "a:1");
}

#[test]
fn ranges_are_binding() {
    let world = World::of(&[
        ("a:1", &["x:[1,3)"]),
        ("b:1", &["x:[3,)"]),
        ("x:1", &[]),
        ("x:2", &[]),
        ("x:3", &[]),
    ]);
    assert_eq!(world.list(&module(&["x:[1,)"])), "x:3");
    assert_eq!(world.list(&module(&["x:1", "a:1"])), "x:1 a:1");
    assert_eq!(
        world.reason(&module(&["x:3", "a:1"]), "x:2"),
        "highest that fits [1,3); [1,3) rules out 3 from this module"
    );
    assert_eq!(
        world.error(&module(&["a:1", "b:1"])),
        "no version of g:x fits every range\n  g:a:1 asks for [1,3)\n  g:b:1 asks for [3,)"
    );
    assert!(
        world.error(&module(&["x:[4,)"])).ends_with("no version lies in [4,); the newest is 3")
    );
    assert!(world.error(&module(&["q:[4,)"])).ends_with("tried: central"));
}

#[test]
fn a_range_that_takes_a_preview_of_its_bound_warns() {
    let world = World::of(&[("x:1.0.0", &[]), ("x:1.1.0-SNAPSHOT", &[])]);
    assert_eq!(world.list(&module(&["x:[1.0.0,1.1)"])), "x:1.1.0-SNAPSHOT");
    assert!(world.warnings(&module(&["x:[1.0.0,1.1)"])).contains("`1.1.min)`"));
    assert_eq!(world.list(&module(&["x:[1.0.0,1.1.min)"])), "x:1.0.0");
}

#[test]
fn an_old_name_competes_with_the_new() {
    let mut world = World::of(&[("a:1", &["new:2"]), ("new:1", &[]), ("new:2", &[])]);
    let moved = |to| {
        format!(
            "<distributionManagement><relocation><artifactId>{to}</artifactId></relocation></distributionManagement>"
        )
    };
    world.pom("central", "old:1", &moved("new"));
    assert_eq!(world.list(&module(&["a:1", "old:1"])), "a:1 new:1");
    assert_eq!(world.reason(&module(&["old:1"]), "new:1"), "relocated from g:old:1");
    world.pom("central", "new:1", &moved("old"));
    assert!(world.error(&module(&["old:1"])).contains("never end"));
}

#[test]
fn a_cycle_ends() {
    let world = World::of(&[
        ("a:1", &["b:1"]),
        ("b:1", &["a:2", "c:1"]),
        ("a:2", &["d:1"]),
        ("c:1", &["b:1"]),
    ]);
    assert_eq!(world.list(&module(&["a:1"])), "a:1 b:1 c:1");
}

#[test]
fn an_endless_chain_is_refused() {
    let mut world = World::default();
    for level in 0..300 {
        let next = coordinates(&format!("n{}", level + 1), "1");
        world.pom(
            "central",
            &format!("n{level}:1"),
            &format!("<dependencies><dependency>{next}</dependency></dependencies>"),
        );
    }
    assert!(world.error(&module(&["n0:1"])).contains("200 levels"));
}

#[test]
fn a_tool_has_a_closure_of_its_own() {
    let world = World::of(&[("tool:1", &["x:1"]), ("x:1", &[]), ("x:2", &[])]);
    let tool = |managed: bool| {
        (managed.to_string(), Tool { dependencies: vec![dependency("tool:1")], managed })
    };
    let module = Resolve {
        managed: vec![dependency("x:2")],
        tools: [tool(true), tool(false)].into(),
        ..module(&[])
    };
    let resolution = world.resolve(&module).resolution;
    assert!(resolution.dependencies.is_empty());
    assert_eq!(["true", "false"].map(|name| &resolution.tools[name][1].version), ["2", "1"]);
}
