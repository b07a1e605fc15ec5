//! The modes of files, and folders without any.

use std::{fs, os::unix::fs::PermissionsExt};

use jhost_test_support::{Project, maven, pom};

use crate::{JAR, plugin};

/// Each entry outside `META-INF`, and whether it is an executable file.
fn entries(project: &Project) -> Vec<(String, bool)> {
    let mut jar = zip::ZipArchive::new(fs::File::open(project.path(JAR)).unwrap()).unwrap();
    let count = jar.len();
    let describe = |index| {
        let entry = jar.by_index(index).unwrap();
        let is_executable = entry.is_file() && entry.unix_mode().unwrap() & 0o100 != 0;
        (String::from_utf8_lossy(entry.name_raw()).into_owned(), is_executable)
    };
    let mut entries: Vec<_> = (0..count).map(describe).collect();
    entries.retain(|(name, _)| !name.starts_with("META-INF"));
    entries.sort();
    entries
}

#[test]
fn a_jar_has_the_modes_and_the_folders_of_mavens() {
    for settings in ["", "<includeEmptyDirs>true</includeEmptyDirs>"] {
        let project = Project::new();
        let build = format!(
            "<build><resources>
               <resource><directory>plain</directory></resource>
               <resource><directory>filtered</directory><filtering>true</filtering></resource>
             </resources><plugins>{}{}</plugins></build>",
            plugin("maven-resources-plugin", settings),
            plugin("maven-jar-plugin", "<excludes><exclude>**/*.bak</exclude></excludes>"),
        );
        project
            .write("pom.xml", pom("app", &build))
            .write("plain/old/a.bak", "")
            .write("plain/data", "");
        fs::create_dir_all(project.path("plain/empty/inner")).unwrap();
        let set_mode = |path, mode| {
            fs::set_permissions(project.path(path), PermissionsExt::from_mode(mode)).unwrap()
        };
        for script in ["plain/plain.sh", "filtered/filtered.sh"] {
            project.write(script, "echo ${project.version}");
            set_mode(script, 0o755);
        }
        assert!(
            maven().args(["-q", "package"]).current_dir(project.root()).status().unwrap().success()
        );
        let expected = entries(&project);
        assert!(expected.contains(&("filtered.sh".to_owned(), true)), "{expected:?}");
        project.remove("target").jhost(&[]).passes();
        assert_eq!(entries(&project), expected);

        set_mode("plain/plain.sh", 0o644);
        project.jhost(&[]).passes();
        assert!(entries(&project).contains(&("plain.sh".to_owned(), false)));
    }
}
