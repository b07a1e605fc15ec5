//! What `export` writes serves Maven and jhost.

use jhost_test_support::{Project, local_repository, maven, pom};

use crate::{GREETER, dependency, files, output, reactor};

/// Maven compiles a class against what `exporter` exported. Its plug-ins come from the usual place.
fn consume(exporter: &Project, coordinates: &str, code: &str) {
    let consumer = Project::new();
    let body = format!(
        "<properties><maven.compiler.release>17</maven.compiler.release></properties>
         <dependencies>{}</dependencies>",
        dependency(coordinates, "")
    );
    consumer.write("pom.xml", pom("consumer", &body)).write("src/main/java/Consumer.java", code);
    let exported = exporter.home().join(".m2/repository");
    let mut mvn = maven();
    mvn.arg(format!("-Dmaven.repo.local={}", exported.display()));
    mvn.arg(format!("-Dmaven.repo.local.tail={}", local_repository().display()));
    output(mvn.arg("compile").current_dir(consumer.root()));
    assert!(consumer.path("target/classes/Consumer.class").exists());
}

#[test]
fn maven_finds_each_exported_version_of_a_module() {
    let project = Project::example("release");
    for version in ["1.10", "1.9", "2.0-SNAPSHOT"] {
        let version = format!("-Djenesis.project.version={version}");
        project
            .jhost(&["export", "--skip-tests", "-Djenesis.project.documentation=false", &version])
            .passes();
    }
    let exported = files(&project.home().join(".m2/repository").join(GREETER));
    let text = |name: &str| {
        String::from_utf8_lossy(&exported[name]).split_whitespace().collect::<String>()
    };
    let versions = "<release>1.10</release><versions><version>1.9</version><version>1.10</version>\
                    <version>2.0-SNAPSHOT</version></versions><lastUpdated>2";
    assert!(
        text("maven-metadata-local.xml").contains(versions),
        "{}",
        text("maven-metadata-local.xml")
    );
    assert!(
        text("2.0-SNAPSHOT/maven-metadata-local.xml").contains("<classifier>sources</classifier>")
    );

    // The logger is there only if Maven understood the generated POM.
    let code = "class Consumer { org.example.greeter.Greeter greeter; org.slf4j.Logger logger; }";
    consume(&project, "org.example:org.example.greeter:2.0-SNAPSHOT", code);
}

#[test]
fn maven_follows_a_reactor_that_was_exported_under_another_version() {
    let project = reactor("1.0");
    project.jhost(&["export", "-Djenesis.project.version=7.1"]).passes();
    consume(&project, "org.example:top:7.1", "class Consumer { base.Base base = new top.Top(); }");
}

#[test]
fn a_modular_project_finds_an_exported_module_by_its_name() {
    let library = Project::new();
    library
        .write("lib/module-info.java", "module demo.lib { exports lib; }")
        .write("lib/lib/Lib.java", "package lib; public class Lib {}");
    let repository = library.home().join(".jenesis");
    library.jhost(&["export", "-Djenesis.project.version=1", "-Djenesis.project.sources"]).passes();
    library.jhost(&["export", "-Djenesis.project.version=2"]).passes();
    let expected = ["1/demo.lib-sources.jar", "1/demo.lib.jar", "2/demo.lib.jar", "demo.lib.jar"];
    assert_eq!(Vec::from_iter(files(&repository.join("demo.lib")).into_keys()), expected);

    let app = Project::new();
    app.write("app/module-info.java", "module demo.app { requires demo.lib; }")
        .write("app/app/App.java", "package app; class App extends lib.Lib {}");
    for goal in ["pin", "build"] {
        app.command(&[goal]).env("JENESIS_REPOSITORY_LOCAL", &repository).run().passes();
    }
    assert!(
        app.read("app/module-info.java").starts_with("/**\n * @jenesis.pin demo.lib 2 SHA-256/")
    );
}

#[test]
fn install_takes_the_modules_that_maven_takes() {
    let installed = |flags: &[&str], top: &str| {
        let project = reactor("1.0");
        project.edit("top/pom.xml", "<dependencies>", &format!("{top}<dependencies>"));
        project
            .jhost(&[&["install", "-Djenesis.project.documentation=false"], flags].concat())
            .passes();
        let names = ["root", "base", "top"].into_iter();
        let repository = project.home().join(".m2/repository/org/example");
        names.filter(|name| repository.join(name).exists()).collect::<Vec<_>>()
    };
    assert_eq!(installed(&["-pl", "top"], ""), ["top"]);
    assert_eq!(installed(&["-pl", ":base", "-am"], ""), ["root", "base"]);
    let skip = "<properties><maven.install.skip>true</maven.install.skip></properties>";
    assert_eq!(installed(&[], skip), ["root", "base"]);
    reactor("1.0").jhost(&["-pl", "bass", "install"]).exits(2).says("`bass`, which is no module");
}
