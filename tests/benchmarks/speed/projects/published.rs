//! Real projects, put together from their published sources.

use std::path::{Path, PathBuf};

use fs_err as fs;
use jhost_test_support::artifact;

use super::{Project, Site, pom, properties, write};

impl Project {
    /// Commons CSV with its own POM and tests.
    pub fn commons_csv(dir: &Path) -> Self {
        let id = "org.apache.commons:commons-csv:1.14.1";
        let root = published(dir, id);
        unpack(&format!("{id}:jar:test-sources"), &dir.join("src/test/java"));
        for name in ["LICENSE.txt", "NOTICE.txt"] {
            let jar = fs::File::open(artifact(&format!("{id}:jar:sources"))).unwrap();
            let mut jar = zip::ZipArchive::new(jar).unwrap();
            let text = std::io::read_to_string(jar.by_name(&format!("META-INF/{name}")).unwrap());
            fs::write(dir.join(name), text.unwrap()).unwrap();
        }
        let package = root.join("org/apache/commons/csv");
        Self {
            name: "Commons CSV".into(),
            modules: 1,
            // Its list of licences is on the web.
            flags: &["-Dspdx.skip=true"],
            jar: dir.join("target/commons-csv-1.14.1.jar"),
            dir: dir.into(),
            body: Site::new(package.join("CSVRecord.java"), "public boolean isConsistent() {"),
            member: Site::new(package.join("Constants.java"), "final class Constants {"),
        }
    }

    /// Gson with its own POM. Its tests are not published, so one stands for the class that it obfuscates.
    pub fn gson(dir: &Path) -> Self {
        let package = published(dir, "com.google.code.gson:gson:2.13.2").join("com/google/gson");
        let template =
            dir.join("src/main/java-templates/com/google/gson/internal/GsonBuildConfig.java");
        write(
            &template,
            &fs::read_to_string(package.join("internal/GsonBuildConfig.java")).unwrap(),
        );
        fs::remove_file(package.join("internal/GsonBuildConfig.java")).unwrap();
        write(
            &dir.join("src/test/java/com/google/gson/functional/EnumWithObfuscatedTest.java"),
            "package com.google.gson.functional;\n@SuppressWarnings(\"all\") public class EnumWithObfuscatedTest { enum Gender { ONE } }",
        );
        write(&dir.join("src/test/resources/testcases-proguard.conf"), "-keep class ** { *; }");
        // For Error Prone.
        let internals = "api code comp file main model parser processing tree util".split(' ');
        let open = |package| {
            format!("--add-opens=jdk.compiler/com.sun.tools.javac.{package}=ALL-UNNAMED\n")
        };
        write(&dir.join(".mvn/jvm.config"), &String::from_iter(internals.map(open)));
        Self {
            name: "Gson".into(),
            modules: 1,
            flags: &[],
            jar: dir.join("target/gson-2.13.2.jar"),
            dir: dir.into(),
            body: Site::new(package.join("Gson.java"), "public boolean htmlSafe() {"),
            member: Site::new(package.join("JsonParser.java"), "public final class JsonParser {"),
        }
    }

    /// Commons Lang's sources under a minimal POM. The body is in its largest and most used class.
    pub fn commons_lang(dir: &Path) -> Self {
        let root = dir.join("src/main/java");
        unpack("org.apache.commons:commons-lang3:3.20.0:jar:sources", &root);
        fs::write(dir.join("pom.xml"), pom("commons-lang3", &properties(8))).unwrap();
        let package = root.join("org/apache/commons/lang3");
        Self {
            name: "Commons Lang".into(),
            modules: 1,
            flags: &["--offline"],
            jar: dir.join("target/commons-lang3-1.jar"),
            dir: dir.into(),
            body: Site::new(
                package.join("StringUtils.java"),
                "public static String chop(final String str) {",
            ),
            member: Site::new(package.join("CharSetUtils.java"), "public class CharSetUtils {"),
        }
    }
}

/// Lays out an artifact's POM and sources, and returns the folder of the latter.
fn published(dir: &Path, id: &str) -> PathBuf {
    let root = dir.join("src/main/java");
    unpack(&format!("{id}:jar:sources"), &root);
    fs::copy(artifact(&format!("{id}:pom")), dir.join("pom.xml")).unwrap();
    root
}

/// The Java files of a published jar.
fn unpack(id: &str, folder: &Path) {
    let mut jar = zip::ZipArchive::new(fs::File::open(artifact(id)).unwrap()).unwrap();
    for index in 0..jar.len() {
        let mut entry = jar.by_index(index).unwrap();
        let path = folder.join(entry.enclosed_name().unwrap());
        if path.extension().is_some_and(|it| it == "java") {
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::io::copy(&mut entry, &mut fs::File::create(path).unwrap()).unwrap();
        }
    }
}
