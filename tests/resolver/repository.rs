//! A `file:` repository that a test fills.

use std::path::PathBuf;

use jhost_test_support::{Project, Run};

use crate::pom::{dependencies, element, pom};

pub struct Repository(pub PathBuf);

/// A jar with no entries, and a comment that tells it from others.
pub fn jar(comment: &str) -> Vec<u8> {
    [b"PK\x05\x06", &[0; 16][..], &(comment.len() as u16).to_le_bytes(), comment.as_bytes()]
        .concat()
}

impl Repository {
    pub fn beside(project: &Project, name: &str) -> Self {
        Self(project.outside(name))
    }

    pub fn url(&self) -> String {
        format!("file://{}", self.0.display())
    }

    /// The `<repositories>` of a POM that uses it.
    pub fn declaration(&self, id: &str) -> String {
        element(
            "repositories",
            &element("repository", &(element("id", id) + &element("url", &self.url()))),
        )
    }

    pub fn write(&self, path: &str, content: impl AsRef<[u8]>) {
        let file = self.0.join(path);
        std::fs::create_dir_all(file.parent().unwrap()).unwrap();
        std::fs::write(file, content).unwrap();
    }

    /// Adds the POM and a jar of `group:artifact:version`.
    pub fn publish(&self, id: &str, needs: &[&str]) -> &Self {
        let [group, artifact, version] = id.split(':').collect::<Vec<_>>()[..] else {
            panic!("{id}")
        };
        let stem = format!("{group}/{artifact}/{version}/{artifact}-{version}");
        self.write(&format!("{stem}.pom"), pom(id, &dependencies(needs)));
        self.write(&format!("{stem}.jar"), jar(id));
        self
    }

    /// Runs jhost with this as its only repository.
    pub fn jhost(&self, project: &Project, args: &[&str]) -> Run {
        project.command(args).env("MAVEN_REPOSITORY_URI", self.url()).run()
    }
}

/// A project whose one module, `app`, declares `body`, and an empty repository.
pub fn app(body: &str) -> (Project, Repository) {
    let project = Project::new();
    project.write("pom.xml", pom("test:app:1", body));
    let repository = Repository::beside(&project, "repository");
    (project, repository)
}
