//! Notes the parents and BOMs that come from repositories, so that `jhost pin` can pin them.

use std::cell::RefCell;

use jhost_build_model::resolution::{ArtifactLocation, Dependency, Download, Sibling};
use jhost_resolver::{Fetched, Host, SdkHost, UserRepository};

/// The file of the layout's tree that lists them.
pub const FILE: &str = "remote-poms.json";

#[derive(Default)]
pub struct Recorder {
    host: SdkHost,
    pub poms: RefCell<Vec<Dependency>>,
}

impl Host for Recorder {
    fn fetch(&self, downloads: &[Download]) -> Vec<Result<Fetched, String>> {
        let answers = self.host.fetch(downloads);
        for (download, answer) in downloads.iter().zip(&answers) {
            if matches!(answer, Ok(Fetched::Found(_))) {
                self.poms.borrow_mut().extend(pom_at(download));
            }
        }
        answers
    }

    fn repositories(&self) -> Vec<UserRepository> {
        self.host.repositories()
    }

    fn siblings(&self, group: &str, artifact: &str) -> Result<Vec<Sibling>, String> {
        self.host.siblings(group, artifact)
    }

    fn user_property(&self, name: &str) -> Option<String> {
        self.host.user_property(name)
    }

    fn system_property(&self, name: &str) -> Option<String> {
        self.host.system_property(name)
    }
}

/// The path tells the version that was chosen, where the POM asked for a range.
fn pom_at(download: &Download) -> Option<Dependency> {
    let mut parts = download.path.strip_suffix(".pom")?.rsplitn(4, '/').skip(1);
    Some(Dependency {
        version: parts.next()?.to_owned(),
        artifact: parts.next()?.to_owned(),
        group: parts.next()?.replace('/', "."),
        kind: "pom".to_owned(),
        location: ArtifactLocation::Repository(download.clone()),
        ..Dependency::default()
    })
}
