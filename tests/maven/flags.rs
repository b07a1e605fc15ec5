//! Flags of Maven's that must not be taken and then dropped.

use crate::{JAR, filtering};

#[test]
fn the_version_flag_ends_the_command_only_when_it_stands_alone() {
    let project = filtering("", "");
    let alone =
        std::process::Command::new(jhost_test_support::binary()).arg("-V").output().unwrap();
    let version = String::from_utf8(alone.stdout).unwrap();
    assert!(version.starts_with("jhost "), "{version}");
    project.write("res/a.txt", "").jhost(&["-B", "-V", "verify"]).passes().prints(&version);
    assert!(project.path(JAR).exists());
}

#[test]
fn a_choice_of_modules_that_cannot_be_followed_is_refused() {
    let project = filtering("", "");
    project.jhost(&["-pl", "app", "pin"]).exits(2).says("drop -pl");
    project.write(".mvn/maven.config", "-N\n").jhost(&[]).exits(2).says("cannot follow `-N`");
}

#[test]
fn each_other_flag_is_harmless_or_says_what_to_do() {
    let project = filtering("", "");
    let harmless = "-B -b multithreaded -C --color never -cpu -e -ff -npr -npu -nsu -ntp --raw-streams -T 1C -up";
    project.jhost(&Vec::from_iter(harmless.split(' '))).passes().never_says("warning");
    for (flag, advice) in
        [("-ep", "`mvn`"), ("-emp", "`mvn`"), ("-itr", "mirror"), ("-llr", "drop it")]
    {
        project.jhost(&[flag]).exits(2).says(&format!("`{flag}`")).says(advice);
    }
    project.jhost(&["-gs", "absent.xml"]).fails().says("absent.xml");
    for flag in ["-t", "-gt"] {
        project.jhost(&[flag, "absent.xml"]).exits(2).says("absent.xml");
    }
}

#[test]
fn maven_args_a_log_file_and_never_failing() {
    let project = filtering("", "");
    project.write("res/a.txt", "${one} ${two}");
    let with = |words: &str, args: &[&str]| project.command(args).env("MAVEN_ARGS", words).run();
    with("-B -C --debug\n -Done=1 -Dtwo=2", &["-Dtwo=typed", "package"]).passes();
    assert_eq!(project.jar(JAR)["a.txt"], b"1 typed");
    with("-llr", &[]).exits(2).says("MAVEN_ARGS: ");

    project.write("src/main/java/Bad.java", "class Bad { int; }");
    let run = project.jhost(&["-fn", "-l", "build.log"]).passes();
    assert_eq!((run.stdout.as_str(), run.stderr.as_str()), ("", ""));
    let log = project.read("build.log");
    assert!(log.contains("Bad.java:1") && log.contains("--fail-never"), "{log}");
}

#[test]
fn the_properties_of_maven_opts_count_but_its_passwords_stay_in_the_host() {
    let project = filtering("", "");
    project.write("res/a.txt", "${stage} ${https.proxyPassword}");
    project.write("src/test/java/Bad.java", "class Bad { int; }");
    let local = project.outside("local");
    let with = |more: &str, args: &[&str]| {
        let opts = format!("-Xmx1g -Dhttps.proxyPassword=canary -Dmaven.test.skip=true {more}");
        project.command(args).env("MAVEN_OPTS", opts).run()
    };
    for stage in ["trial", "live"] {
        with(&format!("-Dstage={stage} -Dmaven.repo.local={}", local.display()), &["install"])
            .passes();
        assert_eq!(
            crate::entry(&project, JAR, "a.txt"),
            format!("{stage} ${{https.proxyPassword}}")
        );
    }
    assert!(local.join("org/example/app/1.0/app-1.0.jar").exists());
    with("", &["--untrusted"]).fails().says("Bad.java");
}

#[test]
fn the_options_that_every_jvm_gets_reach_the_pom_and_the_tests() {
    let project = filtering("", "");
    let junit = "<dependencies><dependency><groupId>junit</groupId><artifactId>junit</artifactId>\
        <version>4.13.2</version></dependency></dependencies><build>";
    let test = r#"public class StageTest { @org.junit.Test public void isLive() {
        org.junit.Assert.assertEquals("live", System.getProperty("stage")); } }"#;
    project.edit("pom.xml", "<build>", junit).write("src/test/java/StageTest.java", test);
    project.write("res/a.txt", "${stage} ${https.proxyPassword}");
    let with = |stage: &str| {
        let options = format!("-Dhttps.proxyPassword=canary -Dstage={stage}");
        project
            .command(&[])
            .env("JAVA_TOOL_OPTIONS", options)
            .env("MAVEN_OPTS", "-Dstage=own")
            .run()
    };
    with("live").passes();
    assert_eq!(crate::entry(&project, JAR, "a.txt"), "own ${https.proxyPassword}");
    with("trial").fails().says("isLive");
    project.command(&[]).env("JAVA_TOOL_OPTIONS", "-Dstage=live").run().passes();
    assert!(crate::entry(&project, JAR, "a.txt").starts_with("live "));

    project.edit("src/test/java/StageTest.java", r#""live""#, r#""it's  \"live\"""#);
    for variable in ["JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS", "_JAVA_OPTIONS"] {
        let options = r#"-Dhttps.proxyPassword="a -Dstage=b" -Dstage="it's  "'"live"'"#;
        project.command(&[]).env(variable, options).run().passes().says("1 test passed");
        assert_eq!(crate::entry(&project, JAR, "a.txt"), r#"it's  "live" ${https.proxyPassword}"#);
    }
}

#[test]
fn a_script_that_names_no_goal_gets_the_default_goal() {
    let project = filtering("<goals>clean install deploy</goals>", "");
    project.edit("pom.xml", "<build>", "<build><defaultGoal>${goals}</defaultGoal>");
    let installed = project.home().join(".m2/repository/org/example/app/1.0/app-1.0.jar");
    for args in [&[][..], &["-B", "package"], &["-B", "--untrusted"]] {
        project.write("res/a.txt", "").jhost(args).passes().never_says("defaultGoal");
        assert!(!installed.exists(), "{args:?}");
    }
    let run = project.jhost(&["--batch-mode"]).passes().says("removed");
    run.says("`deploy` of the POM's <defaultGoal> runs only if you type it");
    assert!(installed.exists());
    project.remove(JAR).jhost(&["-B", "-Dgoals=compile"]).passes();
    assert!(project.path(JAR).exists());
    project.write("jhost.toml", "layout = 'none'").jhost(&["-B"]).passes().never_says("deploy");
}
