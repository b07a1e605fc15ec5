//! Plug-ins find the project's git repository, wherever it lies.

use std::path::Path;

use crate::{poms::Pom, *};

const COMMIT_ID: &str = "io.github.git-commit-id:git-commit-id-maven-plugin:9.0.2";
const SOURCE: &str = "src/main/java/App.java";

pub fn git(folder: &Path, args: &str) -> String {
    let mut git = Command::new("git");
    git.env("GIT_CONFIG_GLOBAL", "/dev/null").env("GIT_CONFIG_NOSYSTEM", "1");
    // Under a hook, these would lead to the repository that is being tested.
    git.env_remove("GIT_DIR").env_remove("GIT_WORK_TREE").env_remove("GIT_INDEX_FILE");
    git.args(["-c", "user.name=Test", "-c", "user.email=test@example.org"]);
    output(git.args(args.split(' ')).current_dir(folder))
}

/// Makes a commit that changes no file outside the repository, and returns its id.
pub fn commit(folder: &Path) -> String {
    git(folder, "commit -q --allow-empty -m More");
    git(folder, "rev-parse HEAD")
}

/// As Spring's projects do, it goes on without a repository.
fn recording() -> Pom {
    let settings = "<failOnNoGitDirectory>false</failOnNoGitDirectory>
        <generateGitPropertiesFile>true</generateGitPropertiesFile>";
    let templating = "org.codehaus.mojo:templating-maven-plugin:3.0.0";
    // The filter comes first, so that it does not depend on the properties that `revision` sets.
    Pom::new("app")
        .runs_in("validate", templating, "filter-sources", "")
        .runs(COMMIT_ID, "revision", settings)
}

/// An empty project beside the repository `origin`, which holds one.
fn beside_origin() -> Project {
    let project = Project::new();
    project.write("../origin/pom.xml", recording().text());
    project.write(&format!("../origin/{SOURCE}"), "class App {}");
    project.write("../origin/src/main/java-templates/Version.java", "class Version {}");
    for command in ["init -q", "add .", "commit -q -m First", "gc -q"] {
        git(&project.outside("origin"), command);
    }
    project
}

#[track_caller]
fn assert_follows_git(project: &Project) {
    let assert_records = |id: &str, is_dirty: bool| {
        let run = project.jhost(&[]).passes();
        let recorded = entry(project, JAR, "git.properties");
        for line in [format!("git.commit.id={id}"), format!("git.dirty={is_dirty}")] {
            assert!(recorded.lines().any(|it| it == line), "{line} is not in\n{recorded}");
        }
        run
    };
    assert_records(&git(project.root(), "rev-parse HEAD"), false);
    let id = commit(project.root());
    let run = assert_records(&id, false);
    let reran = steps_with_tools(&run);
    assert!(!reran.iter().any(|step| step.contains("templating")), "a commit reran {reran:?}");
    project.write(SOURCE, "class App { int edited; }");
    assert_records(&id, true);
}

#[test]
#[ignore = "long: ./task test-long"]
fn in_a_worktree() {
    let project = beside_origin();
    git(&project.outside("origin"), &format!("worktree add -q {}", project.root().display()));
    assert_follows_git(&project);

    // A stranger's `.git` may lead to any repository of the user's.
    project.jhost(&["--untrusted"]).fails().says("Could not get HEAD");
}

#[test]
#[ignore = "long: ./task test-long"]
fn in_a_submodule() {
    let project = beside_origin();
    // This is how `git submodule` leaves it.
    git(project.root(), "clone -q --separate-git-dir ../modules ../origin .");
    project.write(".git", "gitdir: ../modules\n");
    let name = project.root().file_name().unwrap().display();
    git(project.root(), &format!("config core.worktree ../{name}"));
    assert_follows_git(&project);
}

#[test]
#[ignore = "long: ./task test-long"]
fn in_a_clone_that_borrows_objects() {
    let project = beside_origin();
    git(&project.outside(""), "clone -q --shared origin between");
    git(project.root(), "clone -q --shared ../between .");
    assert_follows_git(&project);
}

#[test]
fn in_a_folder_of_a_larger_repository() {
    let settings = "<executable>git</executable><commandlineArgs>rev-parse HEAD</commandlineArgs>
        <outputFile>target/revision.txt</outputFile>";
    let pom = Pom::new("app").runs_in(
        "package",
        "org.codehaus.mojo:exec-maven-plugin:3.5.0",
        "exec",
        settings,
    );
    let project = project(&[("pom.xml", &pom.text()), (SOURCE, "class App {}")]);
    let top = project.outside("");
    git(&top, "init -q");
    commit(&top);
    project.jhost(&[]).fails().says("Exit value: 128");

    git(project.root(), "add pom.xml src");
    for _ in 0..2 {
        let id = commit(&top);
        project.jhost(&[]).passes();
        assert_eq!(project.read("target/revision.txt").trim(), id);
    }

    project.edit("pom.xml", "rev-parse HEAD", "status");
    project.jhost(&[]).fails().says("asks git about the working tree").says("in `..`");
}

#[test]
#[ignore = "long: ./task test-long"]
fn the_commit_id_plugin_knows_whether_a_larger_repository_is_dirty() {
    let project = Project::named("repository");
    project.write("app/pom.xml", recording().text()).write("README", "one");
    project.write("app/src/main/java/App.java", "class App {}");
    for command in ["init -q", "add .", "commit -q -m First"] {
        git(project.root(), command);
    }
    for (readme, is_dirty) in [("one", false), ("two", true), ("one", false)] {
        project.write("README", readme).jhost(&["-C", "app"]).passes();
        let recorded = entry(&project, &format!("app/{JAR}"), "git.properties");
        assert!(recorded.contains(&format!("git.dirty={is_dirty}")), "{recorded}");
        assert!(recorded.contains(&git(project.root(), "rev-parse HEAD")), "{recorded}");
    }
}

#[test]
fn a_commit_reruns_only_what_used_the_properties_that_it_changes() {
    let goal = |id: &str, value: &str| {
        let settings = format!(
            "<name>{id}</name><value>{value}</value><regex>^</regex><replacement>_</replacement>"
        );
        let elements = format!("<id>{id}</id><phase>generate-sources</phase>");
        poms::execution("regex-property", &(elements + &poms::configuration(&settings)))
    };
    let goals = poms::executions(&[goal("fixed", "text"), goal("derived", "${git.commit.id}")]);
    let pom = Pom::new("app").filtering().runs(COMMIT_ID, "revision", "");
    let pom = pom.plugin("org.codehaus.mojo:build-helper-maven-plugin:3.6.1", &goals);
    let project = project(&[
        ("pom.xml", &pom.text()),
        ("src/main/resources/all.txt", "${fixed} ${derived} ${git.commit.id}"),
    ]);
    git(project.root(), "init -q");
    commit(project.root());
    project.jhost(&[]).passes();

    let id = commit(project.root());
    let run = project.jhost(&[]).passes();
    let reran = ["build-helper-regex-property@derived", "git-commit-id-revision@default"];
    assert_eq!(steps_with_tools(&run), reran.map(|step| format!("build/app/{step}")));
    assert_eq!(entry(&project, JAR, "all.txt"), format!("_text _{id} {id}"));
}
