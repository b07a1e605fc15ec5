//! Files that are no plug-in for this jhost get one message each.

use crate::kit::{component, running, using, with_step};

#[track_caller]
fn assert_refused(bytes: &[u8], problem: &str, hint: &str) {
    let run = with_step(using(bytes), "idle", "").jhost(&[]).exits(2);
    let run = run.says(&format!("the plug-in `guest` {problem}")).says(hint);
    assert_eq!(run.stderr.matches("error:").count(), 1, "{run}");
}

/// A guest with a name changed wherever it stands. The lengths must be equal.
fn renamed(guest: &'static str, old: &str, new: &str) -> Vec<u8> {
    let mut bytes = component(guest);
    for start in 0..bytes.len() - old.len() {
        if bytes[start..].starts_with(old.as_bytes()) {
            bytes[start..][..old.len()].copy_from_slice(new.as_bytes());
        }
    }
    bytes
}

#[test]
fn a_core_module() {
    assert_refused(b"\0asm\x01\0\0\0", "is a core wasm module", "wasm-tools component new");
}

#[test]
fn a_page_that_was_downloaded_instead() {
    assert_refused(b"<html>Not Found</html>", "is not a wasm component", "names the .wasm file");
}

#[test]
fn a_truncated_file() {
    assert_refused(
        &component("c")[..20_000],
        "is cut short after 20000 bytes",
        "download it again",
    );
}

#[test]
fn a_component_for_another_world() {
    let bytes = renamed("c", "jhost:build/plugin", "other:world/server");
    let problem = "is a component for another world: it exports `other:world/server@1.0.0`";
    assert_refused(&bytes, problem, "a plug-in exports `jhost:build/plugin`");
}

#[test]
fn an_import_that_jhost_lacks() {
    let bytes = renamed("c", "jhost:build/tools", "other:world/tools");
    assert_refused(&bytes, "imports `other:world/tools@1.0.0`, which jhost does not", "build it");
}

#[test]
fn a_newer_interface() {
    let problem = "needs jhost:build@2.0.0, but this jhost offers 1.0.0";
    assert_refused(&renamed("c", "@1.0.0", "@2.0.0"), problem, "upgrade jhost");
}

#[test]
fn a_newer_minor_version_loads_if_it_uses_nothing_new() {
    let project = with_step(using(&renamed("c", "@1.0.0", "@1.1.0")), "shout", "");
    project.jhost(&[]).passes();
    assert_eq!(project.read("target/out/a.txt"), "HELLO");
}

#[test]
fn a_mistyped_task() {
    let run = running("c", "shuot", "").jhost(&[]).exits(2).says("jhost.toml:7:8");
    run.says("there is no task `guest:shuot`").says("did you mean `guest:shout`?");
}
