//! Phases and goals on the command line, and what they may write.

use crate::{
    generators::{TEMPLATE, TEMPLATE_USER},
    oracle::tests_run,
    poms::{JUNIT, Pom},
    *,
};

const INTEGRATION_TEST: &str = r#"public class AppIT {
    @org.junit.Test public void answers() { org.junit.Assert.assertEquals("the answer", 42, App.answer()); }
}"#;

#[test]
#[ignore = "long: ./task test-long"]
fn verify_runs_failsafe_and_a_plain_build_does_not() {
    let pom = Pom::new("app").depends(JUNIT).runs(
        ":maven-failsafe-plugin:3.5.4",
        "integration-test verify",
        "",
    );
    let source = "src/main/java/App.java";
    let project = project(&[
        ("pom.xml", &pom.text()),
        (source, "class App { static int answer() { return 41; } }"),
        ("src/test/java/AppIT.java", INTEGRATION_TEST),
    ]);
    project.jhost(&[]).passes();
    assert!(project.path(JAR).exists());
    assert_eq!(tests_run(&project), 0);

    // The goal that runs the tests passes, and must not be reused for that.
    for _ in 0..2 {
        let run = project.jhost(&["verify"]).fails().says("the answer expected:<42> but was:<41>");
        assert!(
            steps_with_tools(&run).contains(&"build/app/failsafe-integration-test@default"),
            "{run}"
        );
    }
    project.edit(source, "41", "42").jhost(&["verify"]).passes();
    assert_eq!(tests_run(&project), 1);
}

#[test]
fn a_phase_goes_no_further() {
    let pom = Pom::new("app").with_templating();
    let project = project(&[("pom.xml", &pom.text()), TEMPLATE, TEMPLATE_USER]);
    project.write("src/main/java/Broken.java", "not Java yet");
    project.jhost(&["generate-sources"]).passes();
    assert!(
        project
            .read("target/generated-sources/java-templates/app/Version.java")
            .contains("\"1.0\"")
    );
    project.jhost(&["compile"]).fails().says("Broken.java");
}

#[test]
fn a_goal_prints_its_result_each_time() {
    let project = project(&[("pom.xml", &Pom::new("app").depends(JUNIT).text())]);
    for _ in 0..2 {
        project
            .jhost(&["dependency:tree"])
            .passes()
            .prints("org.hamcrest:hamcrest-core:jar:1.3:test");
    }
    assert!(!project.path(JAR).exists());
    let classpath =
        ["dependency:build-classpath", "-Dmdep.outputFile=jars.txt", "-Dmdep.prefix=lib"];
    for count in [1, 2] {
        project.jhost(&classpath[..count]).fails().says("`jhost classpath`");
    }
    project.jhost(&classpath).passes();
    assert!(project.read("jars.txt").starts_with("lib/junit-4.13.2.jar"));
}

#[test]
fn a_goal_that_is_told_to_write_outside_the_project_fails_unless_that_is_granted() {
    let project = project(&[("pom.xml", &Pom::new("app").text())]);
    let copy = |folder: &str| {
        let to = format!("-DoutputDirectory={folder}");
        project.jhost(&["dependency:copy", "-Dartifact=junit:junit:4.13.2", &to])
    };
    let granted = tempfile::Builder::new().suffix("jars").tempdir_in("/tmp").unwrap();
    let outside = granted.path().to_str().unwrap();
    for folder in ["../jars", outside, outside] {
        copy(folder).fails().says("jars/junit-4.13.2.jar, outside the project");
    }
    copy("jars").passes();
    assert!(project.path("jars/junit-4.13.2.jar").exists());
    project.write("jhost.toml", format!("sandbox.write = ['{outside}']"));
    copy(outside).passes();
    assert!(granted.path().join("junit-4.13.2.jar").exists());
}

#[test]
fn a_pom_that_has_a_file_written_outside_the_project_fails_but_scratch_files_are_free() {
    let project = project(&[]);
    let writing = |file: &str| {
        let task = format!("<target><echo file='{file}' message='x'/></target>");
        let pom = Pom::new("app").runs_in("package", ":maven-antrun-plugin:3.1.0", "run", &task);
        project.write("pom.xml", pom.text()).jhost(&[])
    };
    for (file, named) in [
        ("${project.basedir}/../dist.txt", "../dist.txt"),
        ("${user.home}/drop/dist.txt", "~/drop/dist.txt"),
        ("/tmp/jhost-drop/dist.txt", "/tmp/jhost-drop/dist.txt"),
    ] {
        writing(file).fails().says(&format!("it wrote {named}, outside")).says("pom.xml:");
    }
    for file in ["${java.io.tmpdir}/notes.txt", "${user.home}/.cache/notes.txt"] {
        writing(file).passes();
    }
}

#[test]
fn a_quiet_goal_prints_only_what_a_script_asks_for() {
    let pom =
        Pom::new("app").depends("org.example:absent:1").plugin(":maven-help-plugin:3.5.1", "");
    let project = project(&[("pom.xml", &pom.text())]);
    let evaluate = ["help:evaluate", "-Dexpression=project.version", "-DforceStdout", "-q"];
    assert_eq!(project.jhost(&evaluate).passes().stdout.trim_end(), "1.0");
    project.jhost(&evaluate[..3]).passes().prints("[INFO]");
    project
        .jhost(&["help:evaluate", "-Dexpression=settings.localRepository"])
        .fails()
        .says("only in the build's jail");
    project.jhost(&["site"]).exits(2).says("type the goal `site:site`");
}

#[test]
fn a_goal_runs_only_in_the_chosen_modules() {
    let help = ":maven-help-plugin:3.5.1";
    let project = project(&[
        ("pom.xml", &Pom::aggregating(&["app", "core", "other"]).plugin(help, "").text()),
        ("app/pom.xml", &Pom::new("app").depends("org.example:core:1.0").plugin(help, "").text()),
        ("core/pom.xml", &Pom::new("core").plugin(help, "").text()),
        ("other/pom.xml", &Pom::new("other").text()),
    ]);
    let evaluate = |expression: &str, choice: &str| {
        let expression = format!("-Dexpression={expression}");
        let args = ["-q", "help:evaluate", "-DforceStdout", &expression, "-pl"];
        let args = Vec::from_iter(args.into_iter().chain(choice.split(' ')));
        project.jhost(&args).passes().stdout.trim_end().to_owned()
    };
    for (choice, first) in
        [("app", "app"), ("app -am", "core"), ("app,core", "core"), ("app,.", "all")]
    {
        assert_eq!(evaluate("project.artifactId", choice), first, "{choice}");
    }
    assert_eq!(evaluate("session.projects[1].artifactId", "!:core"), "other");
    let run = project.jhost(&["package", "dependency:tree", "-pl", "app"]).passes();
    assert_eq!(run.stdout.matches("[INFO] org.example:").count(), 1, "{}", run.stdout);
}

#[test]
#[ignore = "long: ./task test-long"]
fn a_typed_goal_edits_the_pom_even_of_an_untrusted_project() {
    let pom = Pom::new("app").plugin("org.codehaus.mojo:versions-maven-plugin:2.18.0", "").text();
    // The goal would also set this one, to the current time.
    let pom = pom.replace("project.build.outputTimestamp", "released");
    let project = project(&[("pom.xml", &pom)]);
    let in_version = |version| pom.replace("<version>1.0<", &format!("<version>{version}<"));
    project.jhost(&["versions:set", "-DnewVersion=2"]).passes();
    assert_eq!(project.read("pom.xml"), in_version(2));
    project.jhost(&["--untrusted", "versions:set", "-DnewVersion=3"]).passes();
    assert_eq!(project.read("pom.xml"), in_version(3));
    assert!(project.path("pom.xml.versionsBackup").exists());
    project.jhost(&["versions:set", "versions:commit", "-DnewVersion=4"]).passes();
    assert_eq!(project.read("pom.xml"), in_version(4));
    assert!(!project.path("pom.xml.versionsBackup").exists());
}

#[test]
fn what_the_lifecycle_writes_outside_target_reaches_only_a_trusted_checkout() {
    let project = probe::running("write", Pom::new("app"));
    let (written, jar) = ("app/src/main/resources/written.txt", "app/target/app-1.0.jar");
    project.jhost(&["--untrusted"]).passes();
    assert_eq!(entry(&project, jar, "written.txt"), "by the plug-in");
    assert!(!project.path(written).exists());

    project.jhost(&[]).passes();
    assert_eq!(project.read(written), "by the plug-in");
}

#[test]
fn a_typed_goal_does_not_carry_an_untrusted_lifecycle_s_writes_along() {
    let project = probe::running("write", Pom::new("app"));
    project.jhost(&["--untrusted", "package", "dependency:tree"]).passes();
    assert_eq!(entry(&project, "app/target/app-1.0.jar", "written.txt"), "by the plug-in");
    assert!(!project.path("app/src/main/resources/written.txt").exists());
}

#[test]
#[ignore = "long: ./task test-long"]
fn run_starts_what_the_plugins_generated() {
    let main = r#"package app; public class Main {
        public static void main(String[] args) throws Exception {
            System.out.println(new String(Main.class.getResourceAsStream("/generated.txt").readAllBytes()));
        }
    }"#;
    let project = probe::running("generate", Pom::new("app").property("mainClass", "app.Main"));
    project.write("app/src/main/java/app/Main.java", main);
    project.jhost(&["run"]).passes().prints("first edition, remembered, words");
}

#[test]
fn a_goal_that_would_install_is_refused() {
    let project = project(&[("pom.xml", &Pom::new("app").text())]);
    project.jhost(&["install:install"]).exits(2).says("`jhost install` does that");
}

const RESOLVING_TEST: &str = r#"import java.nio.file.*;
public class ResolvingIT {
    @org.junit.Test public void fetches() throws Exception {
        String settings = Files.readString(Path.of(System.getProperty("user.home"), ".m2/settings.xml"));
        var jar = new java.net.URL(settings.split("</?url>")[1] + "org/opentest4j/opentest4j/1.3.0/opentest4j-1.3.0.jar");
        var manifest = new java.util.jar.JarInputStream(jar.openStream()).getManifest();
        org.junit.Assert.assertEquals("1.3.0", manifest.getMainAttributes().getValue("Implementation-Version"));
    }
}"#;

#[test]
#[ignore = "long: ./task test-long"]
fn a_test_s_own_resolver_finds_the_repositories() {
    let failsafe = ":maven-failsafe-plugin:3.5.4";
    let pom = Pom::new("app").depends(JUNIT).runs(failsafe, "integration-test verify", "");
    let project =
        project(&[("pom.xml", &pom.text()), ("src/test/java/ResolvingIT.java", RESOLVING_TEST)]);
    project.jhost(&["--untrusted", "verify"]).passes();
    assert_eq!(tests_run(&project), 1);
}
