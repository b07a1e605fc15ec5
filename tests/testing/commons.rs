//! Real projects, assembled from what they published, and what building them yields.

use std::{collections::BTreeMap, fs, path::Path};

use jhost_test_support::{artifact, jar_entries, maven, names_below};

use crate::reports;

/// `group:artifact:version`.
pub struct Published(pub &'static str);

pub const CLI: Published = Published("commons-cli:commons-cli:1.11.0");

pub struct Results {
    pub outcomes: Vec<String>,
    /// Classes and resources.
    pub files: BTreeMap<String, Vec<u8>>,
}

impl Published {
    /// Recreates the project's checkout, as far as its POM and source jars tell.
    pub fn assemble(&self, root: &Path) {
        fs::create_dir_all(root).unwrap();
        fs::copy(artifact(&format!("{}:pom", self.0)), root.join("pom.xml")).unwrap();
        for (classifier, set) in [("sources", "main"), ("test-sources", "test")] {
            for (name, bytes) in jar_entries(&artifact(&format!("{}:jar:{classifier}", self.0))) {
                let is_source = name.ends_with(".java") || name.contains("/doc-files/");
                let path = root.join(match name.strip_prefix("META-INF/") {
                    Some(file @ ("LICENSE.txt" | "NOTICE.txt")) => file.to_owned(),
                    Some(_) => continue,
                    None if is_source => format!("src/{set}/java/{name}"),
                    None => format!("src/{set}/resources/{name}"),
                });
                fs::create_dir_all(path.parent().unwrap()).unwrap();
                fs::write(path, bytes).unwrap();
            }
        }
    }

    /// What `mvn test` leaves in a folder, unless it has already run there.
    pub fn with_maven(&self, root: &Path) -> Results {
        if !root.join("target/surefire-reports").exists() {
            self.assemble(root);
            let output = maven().arg("test").current_dir(root).output().unwrap();
            assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
        }
        let classes = root.join("target/classes");
        let read = |name: String| (name.clone(), fs::read(classes.join(name)).unwrap());
        let files = names_below(&classes).into_iter().map(read).collect();
        Results { outcomes: outcomes(root), files }
    }

    /// What jhost left in a folder, without the files that only packaging adds.
    pub fn results(&self, root: &Path) -> Results {
        let name = self.0.split_once(':').unwrap().1.replace(':', "-");
        let mut files = jar_entries(&root.join(format!("target/{name}.jar")));
        files.retain(|name, _| {
            !["META-INF/MANIFEST.MF", "META-INF/versions/9/module-info.class"].contains(&&**name)
                && !name.starts_with("META-INF/maven/")
        });
        Results { outcomes: outcomes(root), files }
    }
}

impl Results {
    pub fn assert_equals(&self, other: &Self) {
        assert!(!self.outcomes.is_empty() && !self.files.is_empty());
        let only = |a: &Self, b: &Self| {
            let tests = a.outcomes.iter().filter(|test| b.outcomes.binary_search(test).is_err());
            let files = a.files.iter().filter(|(name, bytes)| b.files.get(*name) != Some(bytes));
            tests.chain(files.map(|(name, _)| name)).take(40).cloned().collect::<Vec<_>>()
        };
        let (missing, extra) = (only(self, other), only(other, self));
        assert!(
            missing.is_empty() && extra.is_empty(),
            "only Maven: {missing:#?}\nonly jhost: {extra:#?}"
        );
        assert_eq!(self.outcomes.len(), other.outcomes.len());
    }
}

/// By outermost class, since Surefire's reports do not always say which nested class a test is in.
fn outcomes(root: &Path) -> Vec<String> {
    let shorten = |outcome: &String| {
        let (class, name) = outcome.split_once('#').unwrap();
        format!("{}#{name}", class.split('$').next().unwrap())
    };
    let mut outcomes: Vec<_> = reports::outcomes(root).iter().map(shorten).collect();
    outcomes.sort();
    outcomes
}
