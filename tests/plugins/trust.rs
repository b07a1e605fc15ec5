//! Whose grants reach which component, and what an untrusted project may declare.

use jhost_test_support::{Project, Run};

use crate::{WRITE_RELEASE, checksum, server::serve, toolbox, with_toolbox};

/// Passes only if `box` has the `project` grant.
const PEEK: &str = "\n[[steps]]\ntask = \"box:peek\"\n";
const GRANT: &str = "grants.project = true\n";

fn untrusted(project: &Project) -> Run {
    project.jhost(&["--untrusted"])
}

#[track_caller]
fn is_denied(run: Run) -> Run {
    assert_ne!(run.status, Some(0), "{run}");
    run.says("which it is not granted")
}

#[test]
fn only_a_trusted_project_grants() {
    is_denied(with_toolbox(PEEK).jhost(&[])).says("[plugins.box.grants]");
    let project = with_toolbox(&[GRANT, PEEK].concat());
    project.jhost(&[]).passes();
    is_denied(untrusted(&project)).says("cannot grant");
}

#[test]
fn the_users_grants_follow_a_checksum_and_not_a_name() {
    let line = |release| format!("checksum = \"{}\"\n", checksum(&toolbox(release)));
    let project = with_toolbox(PEEK);
    project.user_config(&format!("[plugins.box]\n{GRANT}"));
    is_denied(untrusted(&project)).says("do not pass to what the project calls `box`");

    let project = with_toolbox(&(line(1) + PEEK));
    project.user_config(&format!("[plugins.box]\n{}{GRANT}", line(2)));
    is_denied(untrusted(&project)).says(line(1).trim());
    project.user_config(&format!("[plugins.box]\n{}{GRANT}", line(1)));
    untrusted(&project).passes();

    project.write("box.wasm", toolbox(2));
    untrusted(&project).fails().says("does not match its pin");
}

#[test]
fn the_users_own_plug_in_beats_the_projects() {
    let project = with_toolbox(&[PEEK, WRITE_RELEASE].concat()).with_private_downloads();
    let (url, sum) = (serve(toolbox(2)), checksum(&toolbox(2)));
    project.user_config(&format!("[plugins.box]\nurl = '{url}'\nchecksum = '{sum}'\n{GRANT}"));
    untrusted(&project).passes().says("your own plug-in `box` is used");
    assert_eq!(project.read("target/release.txt"), "toolbox-release-2");
}

#[test]
fn the_users_policy_covers_unknown_plug_ins() {
    let project = with_toolbox(PEEK);
    untrusted(project.user_config(&format!("[plugins.'*']\n{GRANT}"))).passes();
}

#[test]
fn replacing_a_stock_plug_in_inherits_no_grants() {
    let project =
        with_toolbox("[plugins.maven]\npath = 'box.wasm'\n[[steps]]\ntask = 'maven:peek'\n");
    project.user_config(&format!("[plugins.maven]\n{GRANT}"));
    is_denied(project.jhost(&[]));
    is_denied(untrusted(&project));
}

#[test]
fn an_untrusted_project_chooses_no_url_no_outside_file_and_no_loader() {
    let project = with_toolbox("");
    std::fs::write(project.outside("other.wasm"), toolbox(1)).unwrap();
    for (declaration, refusal) in [
        (format!("box.url = '{}'", serve(toolbox(1))), "cannot choose a URL"),
        ("box.path = '../other.wasm'".to_owned(), "from outside its folder"),
        ("loader.path = 'box.wasm'".to_owned(), "cannot replace the plug-in `loader`"),
        ("project.path = 'box.wasm'".to_owned(), "cannot replace the plug-in `project`"),
    ] {
        project.write("jhost.toml", format!("[plugins]\n{declaration}\n"));
        untrusted(&project).exits(2).says("jhost.toml:2:").says(refusal);
    }
}
