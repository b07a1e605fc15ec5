//! `stage`, `export`, `deploy` and `pin`, with Maven and the JDK's tools as the judges.

mod deploy;
mod export;
mod manager;
mod pins;
mod stage;

use std::{collections::BTreeMap, fs, path::Path};

use jhost_test_support::{Project, names_below, output, pom};

const STAGED: &str = "target/stage/output";
const GREETER: &str = "org/example/org.example.greeter";

/// Every file below a folder.
fn files(folder: &Path) -> BTreeMap<String, Vec<u8>> {
    let read = |name: String| (name.clone(), fs::read(folder.join(name)).unwrap());
    names_below(folder).into_iter().map(read).collect()
}

/// A `<dependency>` on `group:artifact[:version]`, with `more` before its end.
fn dependency(coordinates: &str, more: &str) -> String {
    let values = ["groupId", "artifactId", "version"].into_iter().zip(coordinates.split(':'));
    let values: String = values.map(|(name, value)| format!("<{name}>{value}</{name}>")).collect();
    format!("<dependency>{values}{more}</dependency>")
}

/// A Maven project `root` with the modules `base` and `top`, which depends on `base`.
fn reactor(version: &str) -> Project {
    let project = Project::new();
    let root = "<packaging>pom</packaging>
        <properties><revision>1.0</revision><maven.compiler.release>17</maven.compiler.release></properties>
        <modules><module>base</module><module>top</module></modules>";
    let child = |name: &str, dependencies: &str| {
        format!(
            "<project><modelVersion>4.0.0</modelVersion>
               <parent><groupId>org.example</groupId><artifactId>root</artifactId><version>{version}</version></parent>
               <artifactId>{name}</artifactId><dependencies>{dependencies}</dependencies></project>"
        )
    };
    project
        .write("pom.xml", pom("root", root).replace("<version>1.0", &format!("<version>{version}")))
        .write("base/pom.xml", child("base", ""))
        .write("base/src/main/java/base/Base.java", "package base; public class Base {}")
        .write("top/pom.xml", child("top", &dependency(&format!("org.example:base:{version}"), "")))
        .write(
            "top/src/main/java/top/Top.java",
            "package top; /** More than a {@link base.Base}. */ public class Top extends base.Base {}",
        );
    project
}
