//! The checkout's path in built files, and results that a POM sends elsewhere than to `target`.

use jhost_test_support::{Project, maven, names_below, pom};

use crate::{JAR, entry, filtering, filtering_pom, plugin};

#[track_caller]
fn mvn(project: &Project) {
    let run = maven().args(["-q", "package"]).current_dir(project.root()).output().unwrap();
    assert!(run.status.success(), "{run:?}");
}

#[test]
fn a_jar_names_its_own_checkout_as_under_maven() {
    let manifest = "<archive><manifestEntries><At>${basedir}</At></manifestEntries></archive>";
    let plugins = format!("<plugins>{}", plugin("maven-jar-plugin", manifest));
    let text = filtering_pom("<uri>${project.baseUri}</uri>", "").replace("<plugins>", &plugins);
    let [one, other] = ["one 100%", "other"].map(Project::named);
    let written = |project: &Project| {
        let manifest = entry(project, JAR, "META-INF/MANIFEST.MF").replace("\r\n ", "");
        let at = manifest.lines().find(|line| line.starts_with("At: ")).unwrap().to_owned();
        [entry(project, JAR, "a.txt"), at]
    };
    for project in [&one, &other] {
        project.write("pom.xml", &text);
        project.write("res/a.txt", "${project.build.directory} ${project.baseUri} ${uri}");
        project.command(&[]).env("JHOST_CACHE", one.cache()).run().passes().never_says("warning");
        let ours = written(project);
        mvn(project.remove("target"));
        assert_eq!(ours, written(project));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn at_that_path_tests_find_their_copy_of_the_project() {
    let project = filtering("", "");
    let junit = "<dependencies><dependency><groupId>junit</groupId><artifactId>junit</artifactId>\
        <version>4.13.2</version></dependency></dependencies><build>";
    let test = r#"import java.nio.file.*;
        public class DataTest { @org.junit.Test public void reads() throws Exception {
            String file = new String(getClass().getResourceAsStream("/at.txt").readAllBytes());
            org.junit.Assert.assertEquals("good", Files.readString(Path.of(file)));
            Files.writeString(Path.of(file), "spoilt"); } }"#;
    project.edit("pom.xml", "<build>", junit).write("src/test/java/DataTest.java", test);
    project.write("res/at.txt", "${basedir}/data.txt").write("data.txt", "good");
    project.jhost(&[]).passes().says("1 test passed");
    assert_eq!(project.read("data.txt"), "good");
    project.write("data.txt", "bad").jhost(&[]).fails().says("reads");
}

fn sending(build: &str) -> Project {
    let release = "<properties><maven.compiler.release>17</maven.compiler.release></properties>";
    let project = Project::new();
    project.write("pom.xml", pom("app", &format!("{release}<build>{build}</build>")));
    project.write("src/main/java/A.java", "class A {}").write("src/main/java/B.java", "class B {}");
    project.write("src/test/java/T.java", "class T {}").write("dist/kept.txt", "");
    project
}

#[test]
fn results_go_where_maven_puts_them_and_do_not_go_stale() {
    let jar_in_dist = plugin("maven-jar-plugin", "<outputDirectory>dist</outputDirectory>");
    for (build, classes, jar) in [
        ("<directory>out</directory>", "out/classes", "out/app-1.0.jar"),
        ("<outputDirectory>web/WEB-INF/classes</outputDirectory>", "web/WEB-INF/classes", JAR),
        (&format!("<plugins>{jar_in_dist}</plugins>"), "target/classes", "dist/app-1.0.jar"),
    ] {
        let [project, twin] = [build; 2].map(sending);
        let results = |project: &Project| {
            let mut names = names_below(project.root());
            names.retain(|name| name.ends_with(".class") || name.ends_with(".jar"));
            (names, Vec::from_iter(project.jar(jar).into_keys()))
        };
        mvn(&twin);
        project.jhost(&[]).passes().never_says("warning");
        assert_eq!(results(&project), results(&twin), "{build}");
        assert_eq!(project.jhost(&[]).passes().executed(), [""; 0], "{build}");

        project.remove("src/main/java/B.java").jhost(&[]).passes();
        assert_eq!(names_below(&project.path(classes)), ["A.class"]);
        assert!(!project.jar(jar).contains_key("B.class"));
        project.jhost(&["clean"]).passes();
        assert!(!project.path(classes).exists() && !project.path(jar).exists());
        assert!(project.path("dist/kept.txt").exists());

        project.jhost(&["--untrusted"]).passes().says("only in folders named `target`");
        assert!(project.jar(JAR).contains_key("A.class"));
        let is_outside = |name: &String| !name.starts_with("target/");
        assert!(
            !names_below(project.root()).iter().any(|it| is_outside(it) && it.ends_with(".class"))
        );
    }
}

#[test]
fn results_that_would_leave_the_project_or_hide_its_sources_fail_the_build() {
    let beside = plugin("maven-jar-plugin", "<outputDirectory>../beside</outputDirectory>");
    for (build, reason) in [
        ("<directory>../beside</directory>", "cannot build in `../beside`"),
        ("<outputDirectory>src/main</outputDirectory>", "cannot build in `src/main`"),
        (&format!("<plugins>{beside}</plugins>"), "outside the project"),
    ] {
        let project = sending(build);
        project.jhost(&[]).fails().says("pom.xml").says(reason);
        assert!(!project.outside("beside").exists());
        project.jhost(&["--no-maven-plugins"]).passes().says("only in folders named `target`");
    }
}
