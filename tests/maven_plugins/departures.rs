//! A result that names the project's folder gets the checkout's path. Where it may not, and for the
//! jail's other folders and the fixed time, there is a warning, by whatever way they got there.

use crate::{poms::Pom, *};

const FOLDER: &str = "holds `/jhost/work/project`, where Maven writes";
const HOME: &str = "holds `/jhost/home`, where Maven writes";
const TIME: &str = "holds `1980-02-01T00:00:00Z`, where Maven reads";

fn without_chosen_time(pom: Pom) -> String {
    let pom = pom.property("built", "${maven.build.timestamp}").text();
    pom.replace("project.build.outputTimestamp", "unused")
}

#[test]
fn in_what_a_real_plug_in_filters() {
    let file = "src/main/resources/about.txt";
    let pom = Pom::new("app").filtering().runs_in(
        "package",
        ":maven-resources-plugin:3.3.1",
        "copy-resources",
        "<outputDirectory>target/docker</outputDirectory><resources><resource>\
         <directory>docker</directory><filtering>true</filtering></resource></resources>",
    );
    let project = project(&[
        ("pom.xml", &without_chosen_time(pom)),
        (file, "${project.id} ${basedir} ${built} ${session.request.startTime}"),
        ("src/main/resources/copy.txt", "/jhost/home"),
        ("docker/Dockerfile", "${project.id} ${basedir}"),
    ]);
    project.jhost(&[]).passes().never_says(FOLDER);
    let root = project.root().display().to_string();
    assert!(entry(&project, JAR, "about.txt").contains(&format!(" {root} ")));
    assert!(project.read("target/docker/Dockerfile").ends_with(&format!(" {root}")));

    let run = project.jhost(&["--untrusted"]).passes().never_says("about.txt in target");
    run.never_says("/jhost/home")
        .says(&format!("target/classes/about.txt {FOLDER}"))
        .says(&format!("target/classes/about.txt {TIME}"))
        .says("target/classes/about.txt holds `Feb 01 00:00:00 UTC 1980`")
        .says(&format!("target/docker/Dockerfile {FOLDER}"));
    project.write(file, "${project.id}").write("docker/Dockerfile", "${project.id}");
    project.jhost(&[]).passes().never_says("where Maven");

    project.edit("pom.xml", "${maven.build.timestamp}", "never");
    project.write(file, "${project.id} ${project.build.outputTimestamp}");
    project.jhost(&[]).passes().says(&format!("target/classes/about.txt {TIME}"));
    let chosen = "-Dproject.build.outputTimestamp=1980-02-01T00:00:00Z";
    project.jhost(&[chosen]).passes().never_says("where Maven");
}

#[test]
fn in_a_manifest_a_generated_source_and_a_tar_archive() {
    // Its name is so long that the manifest breaks the line within the folder.
    let key = "X".repeat(60);
    let archive = format!(
        "<archive><index>true</index><manifestEntries><{key}>${{basedir}}</{key}>\
         <Time>${{built}}</Time></manifestEntries></archive>"
    );
    let tasks = "<target><echo file='target/made/Where.java' \
        message='class Where { String at = &quot;${basedir}&quot;; }'/>\
        <echo file='target/notes/home.txt' message='${user.home}'/>\
        <tar destfile='target/notes.tar.gz' basedir='target/notes' compression='gzip'/></target>";
    let pom = Pom::new("app")
        .configures(":maven-jar-plugin:3.4.2", &archive)
        .runs_in("generate-sources", ":maven-antrun-plugin:3.1.0", "run", tasks)
        .runs(
            "org.codehaus.mojo:build-helper-maven-plugin:3.6.1",
            "add-source",
            "<sources><source>target/made</source></sources>",
        );
    let pom = without_chosen_time(pom);
    let [project, other] = [(); 2].map(|()| project(&[("pom.xml", &pom)]));
    for checkout in [&project, &other] {
        checkout.command(&[]).env("JHOST_CACHE", project.cache()).run().passes().never_says(FOLDER);
        let root = checkout.root().to_str().unwrap();
        assert!(manifest(checkout, JAR).replace("\r\n ", "").contains(&format!("{key}: {root}\r")));
        assert!(entry(checkout, JAR, "Where.class").contains(root));
    }
    let run = project.jhost(&["--untrusted"]).passes();
    run.says(&format!("META-INF/MANIFEST.MF in {JAR} {FOLDER}"))
        .says(&format!("META-INF/MANIFEST.MF in {JAR} {TIME}"))
        .says(&format!("target/classes/Where.class {FOLDER}"))
        .says("home.txt in target/notes.tar.gz holds `/jhost/home`");
}

#[test]
fn in_archives_of_any_name_and_depth_in_loose_files_and_in_the_checkout() {
    let tasks = "<target>\
        <echo file='target/n/at.txt' message='${user.home} ${filler}'/>\
        <zip destfile='target/a.hpi' basedir='target/n'/>\
        <tar destfile='target/b.tbz' basedir='target/n' compression='bzip2'/>\
        <jar destfile='target/in/x.jar' basedir='target/n'/>\
        <tar destfile='target/c.tgz' basedir='target/in' compression='gzip'/>\
        <zip destfile='target/d.zip'><zipfileset dir='data' prefix='${user.home}'/></zip>\
        <echo file='target/script' message='#!/bin/sh ${user.home}'/>\
        <concat destfile='target/e.run' binary='true'>\
        <filelist dir='target' files='script in/x.jar'/></concat>\
        <copy file='data/named.gz' tofile='target/f.gz'/>\
        <copy file='data/packed.xz' tofile='target/g.xz'/>\
        <delete dir='target/n'/><delete dir='target/in'/><delete file='target/script'/>\
        <attachartifact file='target/a.hpi' type='hpi'/>\
        <echo file='target/tools.txt' message='${ant.core.lib} ${maven.home}'/>\
        <echo file='target/site.txt' message='${user.home}'/>\
        <echo file='src/main/resources/where.txt' message='${user.home}'/></target>";
    let pom = Pom::new("app").property("filler", &"packs well ".repeat(20));
    let pom = pom.runs_in("package", ":maven-antrun-plugin:3.1.0", "run", tasks);
    let project =
        project(&[("pom.xml", &pom.text()), ("data/named", &"/jhost/work/project".repeat(9))]);
    let gzip = std::process::Command::new("gzip").arg(project.path("data/named")).status();
    assert!(gzip.unwrap().success());
    project.write("data/packed.xz", b"\xfd7zXZ\0");
    // The second run knows which files the first has found clean.
    for (edit, of_checkout) in [
        (
            "",
            "warning: build/app/results@package: src/main/resources/where.txt holds `/jhost/home`",
        ),
        ("class Later {}", "target/classes/where.txt is copied from a file that names a folder"),
    ] {
        let run = project.write("src/main/java/Later.java", edit).jhost(&[]).passes();
        run.says(&format!("warning: build/app/results@package: at.txt in target/a.hpi {HOME}"))
            .says(of_checkout)
            .says("at.txt in target/b.tbz")
            .says("at.txt in x.jar in target/c.tgz")
            .says("jhost/home/packed.xz in target/d.zip")
            .says("also target/e.run\n")
            .says("target/f.gz")
            .says("target/tools.txt holds `/jhost/in/`")
            .says("target/tools.txt holds `/jhost/worker`")
            .says("target/g.xz could not be searched")
            .never_says("build-main.xml")
            .never_says("site.txt");
    }
    // What was taken for a report now ships.
    project.edit(
        "pom.xml",
        "</target>",
        "<attachartifact file='target/site.txt' type='txt'/></target>",
    );
    let warning = format!("at.txt in target/a.hpi {HOME} a folder of this machine");
    project.jhost(&[]).passes().says(&format!("{warning}\nalso target/site.txt\n"));
}
