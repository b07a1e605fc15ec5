//! An execution reruns when what it read changes, and only then.

use crate::{
    generators::GRAMMAR,
    git::{commit, git},
    oracle::{artifacts, assert_same},
    poms::Pom,
    *,
};

const ANTLR: &str = "build/app/antlr4-antlr4@default";
const GENERATE: &str = "build/app/probe-generate@default";
const REVISION: &str = "build/app/probe-revision@default";

#[test]
fn each_edit_reruns_only_what_read_it() {
    let project = probe::running("generate revision", Pom::new("app").with_antlr());
    let (grammar, source) = (format!("app/{}", GRAMMAR.0), "app/src/main/java/app/App.java");
    project.write(&grammar, GRAMMAR.1);
    project.write(source, "package app; class App { int first() { return SumLexer.NUMBER + 1; } }");
    git(project.root(), "init -q");
    commit(project.root());
    let build = || project.jhost(&[]).passes();

    let first = build();
    for step in [ANTLR, GENERATE, REVISION] {
        assert!(
            steps_with_tools(&first).contains(&step),
            "{step} is not in {:?}",
            steps_with_tools(&first)
        );
    }
    assert_eq!(steps_with_tools(&build()), [""; 0], "nothing changed");

    let built = artifacts(&project);
    project.remove("app/target").remove("probe/target");
    assert_eq!(steps_with_tools(&build()), [""; 0], "the results were removed");
    assert_same(&artifacts(&project), &built);

    let id = commit(project.root());
    assert_eq!(steps_with_tools(&build()), [REVISION], "a commit");
    assert_eq!(project.read("app/target/revision.txt"), id);

    project.edit(source, "+ 1", "+ 2");
    let run = build();
    let reran = steps_with_tools(&run);
    assert!(!reran.contains(&ANTLR) && !reran.contains(&GENERATE), "a Java edit reran {reran:?}");
    assert_ne!(artifacts(&project), built);

    project.edit(&grammar, "NUMBER: ", "pair: NUMBER ',' NUMBER;\nNUMBER: ");
    assert!(steps_with_tools(&build()).contains(&ANTLR));
    assert!(project.jar("app/target/app-1.0.jar").contains_key("app/SumParser$PairContext.class"));
}

#[test]
fn a_warm_worker_gives_what_a_fresh_one_gives() {
    let [warm, fresh] = [(); 2].map(|()| probe::running("generate", Pom::new("app")));
    warm.jhost(&[]).passes();

    const EDITION: usize = 0;
    const REMEMBERED: usize = 1;
    const WORDS: usize = 2;
    let files = [probe::SOURCE, "app/remembered.txt", "app/words.txt"];
    let mut parts = ["first edition", "remembered", "words"].map(str::to_owned);
    let mut random = fastrand::Rng::with_seed(13);
    // The first edit has the warm plug-in run without opening the file that the second one changes.
    for edits in [&[WORDS][..], &[REMEMBERED], &[EDITION], &[REMEMBERED, WORDS]] {
        for &part in edits {
            let text: String = (0..8).map(|_| random.alphabetic()).collect();
            for project in [&warm, &fresh] {
                project.edit(files[part], &parts[part], &text);
            }
            parts[part] = text;
        }
        warm.jhost(&[]).passes();
        fresh.jhost(&["--no-workers"]).passes();
        assert_eq!(probe::generated(&warm), parts.join(", "), "after the edits {edits:?}");
        assert_same(&artifacts(&warm), &artifacts(&fresh));
    }
}

#[test]
fn a_warm_plugin_from_a_repository_does_not_keep_a_changed_file() {
    let project = probe::running("generate", Pom::new("app"));
    project.jhost(&[]).passes();
    // Out of the reactor, the plug-in keeps its class loader from one build to the next.
    let folder = project.home().join(".m2/repository/org/example/probe-maven-plugin/1.0");
    std::fs::create_dir_all(&folder).unwrap();
    for (from, extension) in [(probe::JAR, "jar"), ("probe/pom.xml", "pom")] {
        let to = folder.join(format!("probe-maven-plugin-1.0.{extension}"));
        std::fs::copy(project.path(from), to).unwrap();
    }
    project.write("pom.xml", Pom::aggregating(&["app"]).text()).jhost(&[]).passes();

    project.write("app/words.txt", "other words").jhost(&[]).passes();
    assert_eq!(probe::generated(&project), "first edition, remembered, other words");
    project.write("app/remembered.txt", "changed").jhost(&[]).passes();
    assert_eq!(probe::generated(&project), "first edition, changed, other words");
}

#[test]
fn an_edit_to_a_parent_outside_the_project_reaches_the_plugins() {
    let parent = format!(
        "<parent>{}<relativePath>../base</relativePath></parent>",
        poms::coordinates("org.example:base:1.0")
    );
    let project = project(&[
        ("pom.xml", &Pom::new("app").with(&parent).with_templating().text()),
        ("src/main/java-templates/Stage.java", r#"class Stage { String name = "${stage}"; }"#),
    ]);
    std::fs::create_dir(project.outside("base")).unwrap();
    for stage in ["testing", "production"] {
        let base = Pom::new("base").packaging("pom").property("stage", stage);
        std::fs::write(project.outside("base/pom.xml"), base.text()).unwrap();
        project.jhost(&[]).passes();
        assert!(entry(&project, JAR, "Stage.class").contains(stage));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn killed_at_random_points() {
    let [project, reference] = [(); 2].map(|()| probe::running("generate", Pom::new("app")));
    let edit = |project: &Project, round: u64| {
        let source = format!("package app; class App {{ int round() {{ return {round}; }} }}");
        project
            .write("app/src/main/java/app/App.java", source)
            .write("app/words.txt", round.to_string());
    };
    let check = |round| {
        edit(&reference, round);
        reference.jhost(&[]).passes();
        assert_eq!(probe::generated(&project), format!("first edition, remembered, {round}"));
        assert_same(&artifacts(&project), &artifacts(&reference));
    };
    jhost_test_support::kill_builds(&project, 4, |round| edit(&project, round), check);
}
