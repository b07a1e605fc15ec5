//! `deploy` and `bundle`, against a server that Maven uses too.

use std::{fs, path::PathBuf, process::Command};

use jhost_test_support::{Project, Run, local_repository, maven, pom};

use crate::{
    dependency,
    manager::{Manager, SERVER},
    output, reactor,
};

const PASSPHRASE: &str = "canary phrase";
const BASE: &str = "org/example/base";
const GPG: &str = "<build><plugins><plugin><artifactId>maven-gpg-plugin</artifactId><version>3.2.7</version>\
    <executions><execution><goals><goal>sign</goal></goals></execution></executions></plugin></plugins></build>";

fn deploying(version: &str, manager: &Manager) -> Project {
    let (project, url) = (reactor(version), &manager.url);
    let section = format!(
        "<distributionManagement><repository><id>company</id><url>{url}</url></repository></distributionManagement>"
    );
    project.edit("pom.xml", "<modules>", &format!("{section}<modules>"));
    project.write("settings.xml", format!("<settings><servers>{SERVER}</servers></settings>"));
    project
}

fn deploy(project: &Project, more: &[&str]) -> Run {
    project.jhost(&[&["-s", "settings.xml", "deploy"], more].concat())
}

/// With a local repository of the project's own.
fn mvn(project: &Project) -> Command {
    let mut mvn = maven();
    mvn.arg(format!("-Dmaven.repo.local={}", project.outside("local").display()));
    mvn.arg(format!("-Dmaven.repo.local.tail={}", local_repository().display()));
    mvn.current_dir(project.root());
    mvn
}

/// A project that compiles only against a `top` whose `Base` has this field.
fn consumer(manager: &Manager, version: &str, field: &str) -> Project {
    let (project, url) = (Project::new().with_private_downloads(), &manager.url);
    let top = dependency(&format!("org.example:top:{version}"), "");
    let body = format!(
        "<repositories><repository><id>company</id><url>{url}</url></repository></repositories>\
         <dependencies>{top}</dependencies>"
    );
    project.write("pom.xml", pom("consumer", &body));
    project
        .write("src/main/java/C.java", format!("class C {{ int value = new top.Top().{field}; }}"));
    project
}

fn give_field(project: &Project, field: &str) {
    let source = format!("package base; public class Base {{ public int {field}; }}");
    project.write("base/src/main/java/base/Base.java", source);
}

/// A key ring with one key, whose agent ends with it.
struct Keys(PathBuf);

impl Keys {
    fn beside(project: &Project) -> Self {
        let keys = Self(project.outside("keys"));
        fs::create_dir(&keys.0).unwrap();
        fs::write(keys.0.join("gpg-agent.conf"), "s2k-count 65536\ndefault-cache-ttl 0\n").unwrap();
        let unattended = ["--pinentry-mode", "loopback", "--passphrase", PASSPHRASE];
        output(keys.gpg().args(unattended).args(["--quick-generate-key", "release", "ed25519"]));
        keys
    }

    fn gpg(&self) -> Command {
        let mut gpg = Command::new("gpg");
        gpg.arg("--batch").env("GNUPGHOME", &self.0);
        gpg
    }

    fn run(&self, project: &Project, args: &[&str], passphrase: &str) -> Run {
        let jhost = project.command(&[&["-s", "settings.xml"], args].concat());
        jhost.env("GNUPGHOME", &self.0).env("MAVEN_GPG_PASSPHRASE", passphrase).run()
    }

    fn verify(&self, signature: &[u8], content: &[u8]) {
        let files = [("file.asc", signature), ("file", content)].map(|(name, bytes)| {
            fs::write(self.0.join(name), bytes).unwrap();
            self.0.join(name)
        });
        output(self.gpg().arg("--verify").args(files));
    }
}

impl Drop for Keys {
    fn drop(&mut self) {
        let _ = Command::new("gpgconf").args(["--kill", "all"]).env("GNUPGHOME", &self.0).output();
    }
}

#[test]
fn maven_and_jhost_take_turns_with_a_snapshot_and_each_resolves_the_others() {
    let manager = Manager::start();
    let project = deploying("2-SNAPSHOT", &manager);
    let kinds = || {
        let kind = |name: &String| name.replace(|c: char| c.is_ascii_digit(), "");
        std::collections::BTreeSet::from_iter(manager.names().iter().map(kind))
    };
    give_field(&project, "first");
    // As global settings they leave the user's own, and so any mirror, in force.
    output(mvn(&project).args(["-gs", "settings.xml", "deploy"]));
    consumer(&manager, "2-SNAPSHOT", "first").jhost(&["compile"]).passes();
    let (of_maven, count) = (kinds(), manager.names().len());

    give_field(&project, "second");
    deploy(&project, &[]).passes().says("-2 to company").never_says("canary");
    assert_eq!(kinds(), of_maven);
    // Two jars and three POMs, each with two checksums.
    assert_eq!(manager.names().len(), count + 15);
    output(mvn(&consumer(&manager, "2-SNAPSHOT", "second")).args(["-C", "compile"]));
    assert!(project.home().join(".m2/repository").join(BASE).join("2-SNAPSHOT").is_dir());

    output(mvn(&project).args(["-gs", "settings.xml", "deploy"]));
    let list = manager.text(&format!("{BASE}/2-SNAPSHOT/maven-metadata.xml"));
    assert!(list.contains("<buildNumber>3<"), "{list}");
    assert_eq!(list.matches("<snapshotVersion>").count(), 2, "{list}");
}

#[test]
fn an_interrupted_release_can_be_sent_again_but_a_changed_one_cannot() {
    let manager = Manager::start();
    let project = deploying("1.0", &manager);
    project.edit("pom.xml", "<modules>", &format!("{GPG}<modules>"));
    let keys = Keys::beside(&project);
    keys.run(&project, &["verify"], PASSPHRASE).fails().says("no plug-in has your keys");
    keys.run(&project, &["deploy"], "wrong").fails().says("cannot sign");
    assert_eq!(manager.names(), [""; 0]);

    manager.content().room = Some(10);
    keys.run(&project, &["deploy"], PASSPHRASE).fails().says("cannot upload").says("413");
    assert!(
        manager.names().iter().all(|name| !name.contains("metadata")),
        "{:#?}",
        manager.names()
    );
    manager.content().room = None;
    keys.run(&project, &["deploy"], PASSPHRASE).passes().never_says(PASSPHRASE);
    let files = manager.content().files.clone();
    let artifacts =
        files.iter().filter(|(name, _)| name.ends_with(".jar") || name.ends_with(".pom"));
    assert_eq!(artifacts.clone().count(), 5);
    artifacts.for_each(|(name, bytes)| keys.verify(&files[&format!("{name}.asc")], bytes));

    give_field(&project, "changed");
    keys.run(&project, &["deploy"], PASSPHRASE).fails().says("needs a new version");
    let next = ["deploy", "-Djenesis.project.version=1.1", "-Dgpg.skip"];
    keys.run(&project, &next, "").passes();
    let list = manager.text(&format!("{BASE}/maven-metadata.xml"));
    let expected =
        "<release>1.1</release><versions><version>1.0</version><version>1.1</version></versions>";
    assert!(list.contains(expected), "{list}");
    assert!(!manager.names().contains(&format!("{BASE}/1.1/base-1.1.jar.asc")));
    output(mvn(&consumer(&manager, "[1,2)", "changed")).args(["-C", "compile"]));
}

#[test]
fn nothing_is_uploaded_unless_it_is_named_and_every_module_has_passed() {
    let manager = Manager::start();
    let project = deploying("1.0", &manager);
    for selector in ["install", "::", ":"] {
        // A wildcard also reaches nodes that fail here, such as `variants`.
        let run = project.jhost(&["-s", "settings.xml", "--keep-going", selector]);
        let done = [run.steps("executed"), run.steps("cached")].concat();
        assert!(done.iter().any(|step| step.starts_with("export")), "{run}");
    }
    deploy(&project, &["--untrusted"]).exits(2).says("nothing is signed or uploaded");
    deploy(&project, &["-o"]).fails().says("offline");
    project.jhost(&["deploy"]).fails().says("add a <server> with the id `company`");
    project.write("top/src/test/java/Bad.java", "class Bad { int; }");
    deploy(&project, &["--keep-going"]).fails().says("Bad.java");
    project.remove("top/src/test");
    let announcer = "<build><plugins><plugin><artifactId>maven-antrun-plugin</artifactId><executions><execution>\
        <phase>deploy</phase><goals><goal>run</goal></goals></execution></executions></plugin></plugins></build>";
    project.edit("top/pom.xml", "<dependencies>", &format!("{announcer}<dependencies>"));
    deploy(&project, &[]).fails().says("cannot run maven-antrun-plugin in the phase `deploy`");
    assert_eq!(manager.names(), [""; 0]);
}

#[test]
fn a_redirect_to_a_login_page_is_no_upload() {
    let manager = Manager::start();
    let project = deploying("1.0", &manager);
    for status in [301, 302, 303] {
        manager.content().redirect = Some(status);
        deploy(&project, &[]).fails().says(&format!("answers {status}")).says("address and login");
    }
}

#[test]
fn profiles_flags_and_skips_decide_where_each_module_goes() {
    let project = reactor("1.0");
    project.jhost(&["deploy"]).fails().says("-DaltDeploymentRepository=ID::URL");
    let profile = "<profiles><profile><id>out</id><distributionManagement><repository><id>out</id>\
        <url>file://${maven.multiModuleProjectDirectory}/../by-profile</url></repository>\
        <snapshotRepository><id>other</id><url>file:never</url></snapshotRepository>\
        </distributionManagement></profile></profiles><modules>";
    project.edit("pom.xml", "<modules>", profile);
    let skip =
        "<properties><maven.deploy.skip>releases</maven.deploy.skip></properties><dependencies>";
    project.edit("top/pom.xml", "<dependencies>", skip);
    let modules = |folder: &str| {
        ["root", "base", "top"]
            .map(|it| project.outside(folder).join("org/example").join(it).exists())
    };
    project.jhost(&["-Pout", "deploy"]).passes();
    assert_eq!(modules("by-profile"), [true, true, false]);
    let flag = "-DaltDeploymentRepository=alt::default::file:../by-flag";
    project.jhost(&["-Pout", "deploy", "-pl", "base", flag]).passes();
    assert_eq!(modules("by-flag"), [false, true, false]);
}

#[test]
fn a_bundle_is_signed_by_a_passphrase_that_no_plug_in_sees() {
    let project = reactor("1.0");
    project.write("settings.xml", "<settings/>");
    let filtered = "<build><resources><resource><directory>res</directory><filtering>true</filtering>\
        </resource></resources></build><dependencies>";
    let asking = "${env.MAVEN_GPG_PASSPHRASE} ${gpg.passphrase}";
    project.edit("base/pom.xml", "<dependencies>", filtered).write("base/res/asked.txt", asking);
    let keys = Keys::beside(&project);
    keys.run(&project, &["bundle"], PASSPHRASE).fails().says("`sources = true`");
    project.write("jhost.toml", "[release]\nsources = true\njavadoc = true\n");
    for goal in ["package", "bundle"] {
        keys.run(&project, &[goal, &format!("-Dgpg.passphrase={PASSPHRASE}")], PASSPHRASE).passes();
        assert_eq!(project.jar("base/target/base-1.0.jar")["asked.txt"], asking.as_bytes());
    }

    let bundle = project.jar("target/central-bundle.zip");
    assert_eq!(bundle.len(), (1 + 4 + 4) * 6, "{:#?}", bundle.keys());
    for ending in [".pom", ".jar", "-sources.jar", "-javadoc.jar"] {
        let name = format!("{BASE}/1.0/base-1.0{ending}");
        keys.verify(&bundle[&format!("{name}.asc")], &bundle[&name]);
        for checksum in ["md5", "sha1", "sha256", "sha512"].map(|it| format!("{name}.{it}")) {
            assert_eq!(bundle[&checksum], project.bytes(&format!("{}/{checksum}", crate::STAGED)));
        }
    }
    let snapshot = ["bundle", "-Djenesis.project.version=2-SNAPSHOT"];
    keys.run(&project, &snapshot, PASSPHRASE).fails().says("is a snapshot");
}
