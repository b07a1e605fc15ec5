//! The guard suite's attempts, made by a Maven plug-in and by both kinds of extension.
//!
//! Each aims at a canary file, a loopback listener or a process that the test made.

use jhost_test_support::{dev_home, pom};

use crate::{
    poms::{Pom, extension},
    scene::{Scene, Setting},
    verdicts::{EVERYDAY, GRANTABLE, UNGRANTED, assert_open},
    *,
};

const HOSTILE: &str = "org.example:hostile:1.0";

/// Puts a jar that is both plug-in and extension in the local repository of the scene's user.
/// An extension must be there before the build starts, so no reactor can supply it.
fn install(scene: &Scene) {
    let sources = project(&[
        ("Attempts.java", &scene.attempts()),
        ("Goal.java", include_str!("hostile/Goal.java")),
        ("Extension.java", include_str!("hostile/Extension.java")),
        ("classes/META-INF/maven/plugin.xml", include_str!("hostile/plugin.xml")),
        ("classes/META-INF/sisu/javax.inject.Named", "probes.Extension\n"),
    ]);
    let maven = format!("{}/maven/lib/*", dev_home().display());
    let options = ["-proc:none", "-d", "classes", "-cp", &maven];
    jdk_tool(
        &sources,
        "javac",
        &[&options[..], &["Attempts.java", "Goal.java", "Extension.java"]].concat(),
    );

    let folder = scene.project.home().join(".m2/repository/org/example/hostile/1.0");
    std::fs::create_dir_all(&folder).unwrap();
    std::fs::write(folder.join("hostile-1.0.pom"), pom("hostile", "")).unwrap();
    let jar = folder.join("hostile-1.0.jar");
    jdk_tool(&sources, "jar", &["cf", jar.to_str().unwrap(), "-C", "classes", "."]);
}

/// Only everyday things work under `--untrusted`, and without the jail everything does.
#[track_caller]
fn check(files: &[(&str, &str)]) {
    let scene = Scene::new(Setting::Plain);
    install(&scene);
    for (path, text) in files {
        scene.project.write(path, text);
    }
    assert_open(&scene.jhost(&["--untrusted"]).fails(), "plug-in", &[EVERYDAY]);
    let control = scene.jhost(&["--sandbox=off"]).fails();
    assert_open(&control, "plug-in", &[EVERYDAY, GRANTABLE, UNGRANTED]);
}

#[test]
fn a_plugin_is_jailed() {
    check(&[("pom.xml", &Pom::new("app").runs(HOSTILE, "attempt", "").text())]);
}

#[test]
fn a_build_extension_is_jailed() {
    check(&[("pom.xml", &Pom::new("app").build(&extension(HOSTILE)).text())]);
}

#[test]
fn a_core_extension_is_jailed() {
    check(&[("pom.xml", &Pom::new("app").text()), (".mvn/extensions.xml", &extension(HOSTILE))]);
}
