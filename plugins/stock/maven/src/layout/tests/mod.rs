//! Layouts of projects that are held in memory.

mod plugins;
mod reactor;
mod understood;

use std::collections::{BTreeMap, BTreeSet};

use jhost_build_model::project::Module;
use jhost_pom::{Answer, Error, Platform, Settings, Source, Wanted};

use super::{Layout, Policy, World, lifecycle::BUILD_HELPER, read};

static STAND_INS_ONLY: Policy = Policy { plugins: false, skip_plugins: Vec::new() };

#[derive(Default)]
struct Fake {
    files: BTreeMap<String, String>,
    properties: BTreeMap<String, String>,
    options: BTreeMap<String, String>,
}

/// A POM of the group `g`, in version 1.2.3.
fn pom(artifact: &str, body: &str) -> String {
    format!(
        "<project><groupId>g</groupId><artifactId>{artifact}</artifactId><version>1.2.3</version>\n{body}</project>"
    )
}

fn plugin(artifact: &str, configuration: &str, executions: &[String]) -> String {
    let group = if artifact == BUILD_HELPER { "<groupId>org.codehaus.mojo</groupId>" } else { "" };
    format!(
        "<plugin>{group}<artifactId>{artifact}</artifactId><configuration>{configuration}</configuration>\
         <executions>{}</executions></plugin>",
        executions.concat()
    )
}

/// `more` holds elements such as `<phase>` and `<configuration>`.
fn execution(id: &str, goal: &str, more: &str) -> String {
    format!("<execution><id>{id}</id><goals><goal>{goal}</goal></goals>{more}</execution>")
}

impl Fake {
    fn new(body: &str) -> Self {
        Self::default().with("pom.xml", &pom("app", body))
    }

    fn with_plugins(plugins: &[String]) -> Self {
        Self::new(&format!("<build><plugins>{}</plugins></build>", plugins.concat()))
    }

    fn with(mut self, path: &str, text: &str) -> Self {
        self.files.insert(path.into(), text.into());
        self
    }

    fn define(mut self, name: &str, value: &str) -> Self {
        self.properties.insert(name.into(), value.into());
        self
    }

    fn pass(mut self, option: &str, value: &str) -> Self {
        self.options.insert(option.into(), value.into());
        self
    }

    fn layout(&self) -> Layout {
        read(self, &STAND_INS_ONLY, None).unwrap()
    }

    fn module(&self) -> Module {
        self.layout().project.modules.remove(0)
    }

    fn warnings(&self) -> Vec<String> {
        self.layout().warnings.into_iter().map(|warning| warning.message).collect()
    }

    fn error(&self) -> String {
        read(self, &STAND_INS_ONLY, None).err().expect("the layout fails").to_string()
    }
}

impl Source for Fake {
    fn pom(&self, wanted: Wanted<'_>) -> Result<Answer, String> {
        Ok(self
            .file(&wanted.coordinates.to_string())?
            .map_or(Answer::Missing(Vec::new()), Answer::Found))
    }

    fn user_property(&self, name: &str) -> Option<String> {
        self.properties.get(name).cloned()
    }

    fn system_property(&self, name: &str) -> Option<String> {
        Platform {
            java_version: "17.0.15".into(),
            os_version: "6.1.0".into(),
            ..Platform::default()
        }
        .property(name)
    }

    fn file(&self, path: &str) -> Result<Option<Vec<u8>>, String> {
        Ok(self.files.get(path).cloned().map(Into::into))
    }

    fn exists(&self, path: &str) -> bool {
        self.files.keys().any(|file| jhost_pom::paths::below(path, file).is_some())
    }
}

impl World for Fake {
    fn fetch_pending(&self) {
        unreachable!("no answer is ever pending");
    }

    fn settings(&self) -> Result<Settings, Error> {
        Ok(Settings::default())
    }

    fn user_properties(&self, prefix: &str) -> Vec<(String, String)> {
        self.properties.clone().into_iter().filter(|(name, _)| name.starts_with(prefix)).collect()
    }

    fn digest(&self, text: &str) -> String {
        text.to_owned()
    }

    fn variables(&self) -> BTreeSet<String> {
        BTreeSet::new()
    }

    fn options(&self, name: &str) -> Vec<String> {
        self.options.get(name).cloned().into_iter().collect()
    }
}
