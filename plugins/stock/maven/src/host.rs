//! The [`World`] as the host shows it.

use std::{
    cell::{OnceCell, RefCell},
    collections::BTreeSet,
};

use jhost_build_model::maven::{Properties, result_mark};
use jhost_pom::{Answer, Error, Settings, Source, Wanted, paths};
use jhost_resolver::{Host, Range, Remote, Version};
use jhost_sdk::{EntryKind, Tree, TreeBuilder, fetch, options, project, tools};

use crate::{
    layout::{self, World},
    portable::BUILD_TIME,
};

pub struct Live<'a> {
    pub remote: Remote<'a>,
    host: &'a dyn Host,
    /// System properties that extensions set before the POMs are read.
    pub extended: Properties,
    /// The `-D` of `.mvn/jvm.config` and the environment.
    jvm: OnceCell<Properties>,
    made: Option<Made>,
    poms: RefCell<BTreeSet<Vec<u8>>>,
    variables: RefCell<BTreeSet<String>>,
}

/// What executions have made, which lies over the checkout.
pub struct Made {
    pub files: Tree,
    /// Has a mark for each build folder, in which nothing of the checkout counts.
    pub layout: Tree,
    pub removed: BTreeSet<String>,
}

impl<'a> Live<'a> {
    pub fn new(host: &'a dyn Host) -> Self {
        Self {
            remote: Remote::new(host),
            host,
            extended: Properties::new(),
            jvm: OnceCell::new(),
            made: None,
            poms: RefCell::default(),
            variables: RefCell::default(),
        }
    }

    pub fn with(self, made: Made) -> Self {
        Self { made: Some(made), ..self }
    }

    fn jvm_property(&self, name: &str) -> Option<String> {
        let define = |option: &String| {
            let define = option.strip_prefix("-D")?;
            let (name, value) = define.split_once('=').unwrap_or((define, ""));
            Some((name.to_owned(), value.to_owned()))
        };
        let defines = || layout::jvm_options(self).iter().filter_map(define).collect();
        self.jvm.get_or_init(defines).get(name).cloned()
    }

    fn read(&self, path: &str) -> jhost_sdk::Result<Option<Vec<u8>>> {
        match self.made_at(path) {
            Some(files) => Ok(files.read(path).ok()),
            None if project::kind(path)? == Some(EntryKind::File) => project::read(path),
            None => Ok(None),
        }
    }

    /// The state's files, if they alone decide what is at a path.
    fn made_at(&self, path: &str) -> Option<&Tree> {
        let Made { files, removed, .. } = self.made.as_ref()?;
        (files.contains(path) || removed.contains(path) || self.is_result(path)).then_some(files)
    }
}

/// A `<module>` or a `<relativePath>` may name a file with any ending.
fn may_be_pom(path: &str, bytes: &[u8]) -> bool {
    const ROOT: &[u8] = b"<project";
    path.ends_with(".xml") || bytes.windows(ROOT.len()).any(|it| it == ROOT)
}

impl Source for Live<'_> {
    fn pom(&self, wanted: Wanted<'_>) -> Result<Answer, String> {
        let answer = self.remote.pom(wanted)?;
        if let Answer::Found(bytes) = &answer {
            self.poms.borrow_mut().insert(bytes.clone());
        }
        Ok(answer)
    }

    fn user_property(&self, name: &str) -> Option<String> {
        self.host.user_property(name)
    }

    fn system_property(&self, name: &str) -> Option<String> {
        self.variables.borrow_mut().extend(name.strip_prefix("env.").map(str::to_owned));
        if let Some(value) = self.extended.get(name).cloned().or_else(|| self.jvm_property(name)) {
            return Some(value);
        }
        match name {
            "maven.build.timestamp" | "build.timestamp" => Some(BUILD_TIME.to_owned()),
            "maven.multiModuleProjectDirectory" => Some(paths::basedir(&self.base())),
            "user.name" => {
                self.system_property("env.USER").or_else(|| self.system_property("env.USERNAME"))
            }
            _ => self.host.system_property(name),
        }
    }

    fn file(&self, path: &str) -> Result<Option<Vec<u8>>, String> {
        let bytes = self.read(path).map_err(jhost_sdk::Error::into_message)?;
        if let Some(pom) = bytes.as_ref().filter(|it| may_be_pom(path, it)) {
            // With its path, since two parents that trade places make another build.
            self.poms.borrow_mut().insert([path.as_bytes(), b"\n", pom].concat());
        }
        Ok(bytes)
    }

    fn exists(&self, path: &str) -> bool {
        match self.made_at(path) {
            Some(files) => {
                files.stat(path).is_some_and(|it| it.kind == EntryKind::File || it.size > 0)
            }
            None if path.starts_with(paths::JAVA_HOME) => false,
            None => project::kind(path).is_ok_and(|kind| kind.is_some()),
        }
    }

    fn in_range(&self, range: &str, version: &str) -> bool {
        range.parse::<Range>().is_ok_and(|range| range.contains(&Version::new(version)))
    }
}

impl World for Live<'_> {
    fn fetch_pending(&self) {
        self.remote.fetch_pending();
    }

    fn holds_files(&self, folder: &str, includes: &[String], excludes: &[String]) -> bool {
        let is_bare = || project::find(folder, includes, excludes).is_ok_and(|it| it.is_empty());
        self.exists(folder) && (self.made_at(folder).is_some() || !is_bare())
    }

    /// What cannot be read is left for the step that copies it to report.
    fn files_in(&self, folder: &str, includes: &[String], excludes: &[String]) -> BTreeSet<String> {
        let mut names = BTreeSet::new();
        if !self.is_result(folder) {
            names.extend(project::find(folder, includes, excludes).unwrap_or_default());
        }
        // Executions seldom make a filtered file, so all of theirs count.
        let made = self.made.iter().flat_map(|made| made.files.subtree(folder).files());
        names.extend(made.map(|file| file.path));
        names
    }

    fn resource(&self, path: &str) -> Option<Vec<u8>> {
        self.read(path).ok()?
    }

    fn jdk_version(&self, toolchain: &str) -> Option<String> {
        tools::fact(toolchain, "version").ok()?
    }

    fn settings(&self) -> Result<Settings, Error> {
        jhost_pom::read_settings(&fetch::settings_profiles())
    }

    fn user_properties(&self, prefix: &str) -> Vec<(String, String)> {
        options::properties(prefix)
    }

    fn options(&self, name: &str) -> Vec<String> {
        options::values(name)
    }

    fn digest(&self, text: &str) -> String {
        let (tree, poms) = (TreeBuilder::new(), self.poms.borrow());
        let parts: Vec<_> = poms.iter().map(Vec::as_slice).chain([text.as_bytes()]).collect();
        let written = tree.write("poms", parts.join(&0)).and_then(|()| tree.finish());
        written.map(|tree| tree.digest()).unwrap_or_default()
    }

    fn is_result(&self, path: &str) -> bool {
        let Some(Made { layout, .. }) = &self.made else { return false };
        let mut ends = path.match_indices('/').map(|(end, _)| end).chain([path.len()]);
        !paths::is_outside(path) && ends.any(|end| layout.contains(&result_mark(&path[..end])))
    }

    fn variables(&self) -> BTreeSet<String> {
        self.variables.borrow().clone()
    }
}

#[cfg(test)]
mod tests {
    use super::may_be_pom;

    #[test]
    fn a_pom_is_known_by_its_content_too() {
        assert!(may_be_pom("core/core.pom", b"<?xml version='1.0'?>\n<project></project>"));
        assert!(!may_be_pom("module-info.java", b"module project {}"));
    }
}
