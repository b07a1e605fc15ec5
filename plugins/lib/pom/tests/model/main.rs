//! Effective models of POMs that are held in memory.

mod faults;
mod inheritance;
mod profiles;

use std::{cell::RefCell, collections::BTreeMap};

use jhost_pom::{Answer, Builder, Effective, Failure, Platform, Settings, Source, Wanted};

#[derive(Default)]
struct Fake {
    /// The project's files by path, and published POMs by their coordinates.
    files: BTreeMap<String, String>,
    properties: BTreeMap<String, String>,
    profiles: Vec<String>,
    settings: Settings,
    /// Makes every published POM pending.
    is_fetching: bool,
    asked: RefCell<Vec<String>>,
}

/// A POM of the group `g`, in version 1.
fn pom(artifact: &str, body: &str) -> String {
    format!(
        "<project><groupId>g</groupId><artifactId>{artifact}</artifactId><version>1</version>\n{body}</project>"
    )
}

fn parent(artifact: &str) -> String {
    format!(
        "<parent><groupId>g</groupId><artifactId>{artifact}</artifactId><version>1</version></parent>"
    )
}

/// Each as `artifact:version`, then any further elements.
fn dependencies(list: &[&str]) -> String {
    let dependency = |text: &&str| {
        let (ids, more) = text.split_at(text.find('<').unwrap_or(text.len()));
        let (artifact, version) = ids.split_once(':').unwrap_or((ids, ""));
        format!(
            "<dependency><groupId>g</groupId><artifactId>{artifact}</artifactId><version>{version}</version>{more}\
             </dependency>"
        )
    };
    format!("<dependencies>{}</dependencies>", list.iter().map(dependency).collect::<String>())
}

fn managed(list: &[&str]) -> String {
    format!("<dependencyManagement>{}</dependencyManagement>", dependencies(list))
}

fn import(artifact: &str) -> String {
    format!("{artifact}:1<type>pom</type><scope>import</scope>")
}

fn listed(effective: &Effective) -> Vec<String> {
    let dependencies = effective.model.content.dependencies.iter();
    dependencies
        .map(|found| format!("{}:{}:{}", found.artifact, found.version, found.scope))
        .collect()
}

impl Fake {
    fn new(body: &str) -> Self {
        Self::default().with("pom.xml", &pom("app", body))
    }

    fn with(mut self, path: &str, text: &str) -> Self {
        self.files.insert(path.into(), text.into());
        self
    }

    fn publish(self, artifact: &str, body: &str) -> Self {
        self.with(
            &format!("g:{artifact}:1"),
            &pom(artifact, &format!("<packaging>pom</packaging>{body}")),
        )
    }

    fn define(mut self, name: &str, value: &str) -> Self {
        self.properties.insert(name.into(), value.into());
        self
    }

    fn try_build(&self, path: &str) -> Result<Effective, Failure> {
        Builder::new(self.settings.clone(), &self.profiles).project(self, path)
    }

    fn build(&self) -> Effective {
        self.try_build("pom.xml").unwrap()
    }

    fn error(&self) -> String {
        match self.try_build("pom.xml").unwrap_err() {
            Failure::Invalid(error) | Failure::Unavailable(error) => error.to_string(),
            other => panic!("{other:?}"),
        }
    }
}

impl Source for Fake {
    fn pom(&self, wanted: Wanted<'_>) -> Result<Answer, String> {
        let id = wanted.coordinates.to_string();
        self.asked.borrow_mut().push(
            [Some(&*id), wanted.checksum].into_iter().flatten().collect::<Vec<_>>().join(" "),
        );
        Ok(match self.files.get(&id) {
            _ if self.is_fetching => Answer::Pending,
            Some(text) => Answer::Found(text.clone().into()),
            None => Answer::Missing(vec!["nowhere".into()]),
        })
    }

    fn user_property(&self, name: &str) -> Option<String> {
        self.properties.get(name).cloned()
    }

    fn system_property(&self, name: &str) -> Option<String> {
        let (os, arch, java_version) = ("linux".into(), "x86_64".into(), "17.0.15".into());
        let platform =
            Platform { os, arch, java_version, os_version: "6.1".into(), ..Platform::default() };
        platform.property(name).or_else(|| (name == "env.CI").then(|| "yes".into()))
    }

    fn file(&self, path: &str) -> Result<Option<Vec<u8>>, String> {
        Ok(self.files.get(path).cloned().map(Into::into))
    }

    fn exists(&self, path: &str) -> bool {
        self.files.contains_key(path)
    }
}
