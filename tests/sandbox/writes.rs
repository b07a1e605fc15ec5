//! The effect `write`: which of the project's files a step can change, and when.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

use serde_json::{Value, json};

use crate::driver::{GRANTS, configure, drive, project};

fn writing(script: &str) -> Value {
    json!({ "script": script, "write_back": true })
}

#[test]
fn files_are_created_changed_and_deleted() {
    let project = project();
    fs::set_permissions(project.path("src/a.txt"), fs::Permissions::from_mode(0o600)).unwrap();
    let order = writing(
        "os.makedirs('new/deep'); write('new/deep/run', 'n'); os.chmod('new/deep/run', 0o755)
write('src/a.txt', 'A'); os.remove('src/b.txt')",
    );
    drive(&project, &order, &[]).passes().says("updated src/a.txt").says("removed src/b.txt");
    let mode = |path| fs::metadata(project.path(path)).unwrap().permissions().mode() & 0o777;
    assert_eq!((project.read("src/a.txt"), mode("src/a.txt")), ("A".to_owned(), 0o600));
    assert_eq!(
        (project.read("new/deep/run"), mode("new/deep/run") & 0o100),
        ("n".to_owned(), 0o100)
    );
    assert!(!project.path("src/b.txt").exists());
}

#[test]
fn a_file_that_is_not_what_the_step_expects_is_left_as_it_is() {
    let project = project();
    let order = json!({ "script": "write('x', 'new')", "write_back": true, "exclude": ["x"] });
    drive(project.write("x", "mine"), &order, &[]).fails().says("`x` changed during the build");
    assert_eq!(project.read("x"), "mine");
    drive(project.remove("x"), &order, &[]).passes().says("created x");
    drive(&project, &order, &[]).passes().never_says("created");
}

#[test]
fn it_needs_the_grant_and_a_build_that_passes() {
    let (project, order) = (project(), writing("write('x', '')"));
    let plan = json!({ "a": order, "b": { "script": "time.sleep(600)", "timeout": 1 } });
    project.jhost(&[&format!("-Dplan={plan}"), "-k"]).fails();
    configure(&project, &GRANTS.replace(", 'edit'", ""), "");
    drive(&project, &order, &[]).fails().says("not granted the effect `edit`");
    assert!(!project.path("x").exists());
}

#[test]
fn nothing_is_written_in_git_or_outside() {
    let project = project();
    project.write(".git/config", "kept");
    fs::create_dir(project.outside("outside")).unwrap();
    fs::write(project.outside("outside/file"), "kept").unwrap();
    symlink(".git", project.path("git")).unwrap();
    symlink("../outside", project.path("out")).unwrap();
    symlink("../outside/file", project.path("file")).unwrap();
    for (path, why) in [
        (".git/config", "nothing is written in `.git`"),
        ("git/config", "nothing is written in `.git`"),
        ("src/.GIT", "nothing is written in `.git`"),
        ("out/new", "leads outside the project"),
        ("file", "leads outside the project"),
    ] {
        let order = writing(&format!("write('a', ''); write('{path}', 'planted')"));
        drive(&project, &order, &[]).fails().says(why);
    }
    assert_eq!(project.read(".git/config") + &project.read("file"), "keptkept");
    assert!(!project.path("out/new").exists() && !project.path("a").exists());
}

#[test]
fn an_untrusted_project_is_written_to_only_for_a_goal_that_the_user_names() {
    let (project, order) = (project(), writing("write('src/a.txt', 'A')"));
    drive(&project, &order, &["--untrusted"]).fails().says("which you did not ask for");
    assert_eq!(project.read("src/a.txt"), "a");
    drive(&project, &order, &["--untrusted", "format:apply"]).passes();
    assert_eq!(project.read("src/a.txt"), "A");
}
