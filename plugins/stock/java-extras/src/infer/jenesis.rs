//! Jenesis's folders of settings, in which a file's presence turns its tool on.

use std::collections::{BTreeMap, BTreeSet};

use jhost_build_model::{path::join, project::Module};
use jhost_java_modules::jenesis_folders;
use jhost_sdk::{Diagnostic, Result, options, project};

use super::Inference;
use crate::check::table::CHECKERS;

/// Files that other code reads, here or in the host.
const READ: &str = "packaging bom sbom licensing spdx jacoco process-javac process-java process-test \
    process-jlink process-jpackage process-jmod process-kotlinc process-scalac process-groovyc";
const VULNERABILITIES: &str = "vulnerability.properties";

/// The path of each file, by its name. A profile's folder comes first, and a module's before the project's.
pub struct Folders(BTreeMap<String, String>);

pub struct Properties {
    pub path: String,
    pub entries: Vec<jhost_properties::Entry>,
}

/// What `-Djenesis.<name>` says, if it is given.
pub fn switch(name: &str) -> Option<bool> {
    options::property(&format!("jenesis.{name}")).map(|value| value != "false")
}

pub fn is_off(name: &str) -> bool {
    switch(name) == Some(false)
}

impl Folders {
    pub fn of(module: &Module) -> Result<Self> {
        let own = match module.descriptor.ends_with(".xml") {
            true => vec!["src/main/build.jenesis", "build.jenesis"],
            false => vec!["META-INF/build.jenesis"],
        };
        let bases =
            Vec::from_iter(own.iter().map(|it| join(&module.dir, it)).chain(jenesis_folders()));
        let profiles = options::property("jenesis.project.profiles").unwrap_or_default();
        let profiles = || profiles.split(',').filter(|name| !name.is_empty());
        let of_profiles = bases.iter().flat_map(|base| profiles().map(|name| join(base, name)));
        let mut files = BTreeMap::new();
        for folder in of_profiles.chain(bases.iter().cloned()) {
            for name in project::find(&folder, &["*"], &[])? {
                let path = join(&folder, &name);
                files.entry(name).or_insert(path);
            }
        }
        Ok(Self(files))
    }

    pub fn path(&self, name: &str) -> Option<&String> {
        self.0.get(name)
    }

    pub fn properties(&self, stem: &str) -> Result<Option<Properties>> {
        let Some(path) = self.path(&format!("{stem}.properties")).cloned() else { return Ok(None) };
        let entries = jhost_properties::parse(&jhost_properties::decode(
            &project::read(&path)?.unwrap_or_default(),
        ))
        .map_err(|error| Diagnostic::error(error.to_string()).at(&path, error.line, 0))?;
        Ok(Some(Properties { path, entries }))
    }

    /// Each key is an option, and its value follows it.
    pub fn arguments(&self, tool: &str) -> Result<Vec<String>> {
        let entries =
            self.properties(&format!("process-{tool}"))?.into_iter().flat_map(|it| it.entries);
        let words = |it: jhost_properties::Entry| match it.value.as_str() {
            "" => vec![it.key],
            // A line such as `-Xlint:all` or `-Dx=y` is one option, though it reads as a key and a value.
            _ if tool == "kotlinc" && it.key.starts_with("-X") && !it.key.starts_with("-XX") => {
                vec![format!("{}={}", it.key, it.value)]
            }
            _ if it.key.starts_with("-X") && !it.key.starts_with("-Xmax") => {
                vec![format!("{}:{}", it.key, it.value)]
            }
            _ if it.key.starts_with("-D") || it.key.starts_with("-A") => {
                vec![format!("{}={}", it.key, it.value)]
            }
            _ => vec![it.key, it.value],
        };
        Ok(entries.flat_map(words).collect())
    }
}

impl Properties {
    pub fn get(&self, key: &str) -> Option<&str> {
        self.entries.iter().rfind(|entry| entry.key == key).map(|entry| entry.value.trim())
    }

    pub fn error(&self, key: &str, message: String) -> Diagnostic {
        Diagnostic::error(message).at(&self.path, self.line_of(key), 0)
    }

    /// Reads a word, as `jhost.toml` would.
    pub fn choice<T: serde::de::DeserializeOwned>(&self, key: &str) -> Result<Option<T>> {
        let parsed = self.get(key).map(|word| serde_json::from_value(word.to_lowercase().into()));
        Ok(parsed.transpose().map_err(|why| self.error(key, format!("`{key}`: {why}")))?)
    }

    fn line_of(&self, key: &str) -> u32 {
        self.entries.iter().rfind(|entry| entry.key == key).map_or(0, |entry| entry.line)
    }
}

impl Inference<'_> {
    pub(super) fn add_arguments(&mut self) -> Result<()> {
        let [javac, java, test] =
            ["javac", "java", "test"].map(|tool| self.folders.arguments(tool));
        let (javac, java, test, module) = (javac?, java?, test?, &mut *self.module);
        if module.has_lifecycle() && [&javac, &java, &test].iter().any(|it| !it.is_empty()) {
            let error = Diagnostic::error(
                "Jenesis's arguments for tools cannot be given to Maven's plug-ins",
            );
            return Err(error
                .at(&module.descriptor, 0, 0)
                .hint("move them from build.jenesis into the POM")
                .into());
        }
        let of_group = match &mut module.plan {
            Some(jhost_build_model::plan::Plan::Group(group)) => {
                [&mut group.compilation].into_iter().chain(&mut group.test_compilation).collect()
            }
            _ => Vec::new(),
        };
        for compilation in
            module.main.compilations.iter_mut().chain(&mut module.test.compilations).chain(of_group)
        {
            compilation.arguments.extend_from_slice(&javac);
        }
        module
            .test_runs
            .iter_mut()
            .for_each(|run| run.jvm_arguments.extend([&java[..], &test].concat()));
        if !java.is_empty() {
            module.program.get_or_insert_default().jvm_arguments.extend(java);
        }
        Ok(())
    }
}

/// Tells of all that Jenesis would do here and jhost does not.
pub fn name_what_is_left(modules: &[Module], folders: &[Folders]) -> Result<()> {
    let (mut left, mut seen) = (BTreeSet::new(), BTreeSet::new());
    for (module, folders) in modules.iter().zip(folders) {
        for (name, path) in folders.0.iter().filter(|(_, path)| seen.insert((*path).clone())) {
            if name == VULNERABILITIES && !is_off("compliance") {
                let error = Diagnostic::error(
                    "jhost cannot check for known vulnerabilities, as this file demands",
                );
                return Err(error
                    .at(path, 0, 0)
                    .hint("build without that check by -Djenesis.compliance=false")
                    .into());
            }
            let stem = name.strip_suffix(".properties");
            let is_read = |stem: &str| {
                READ.split_whitespace().any(|it| it == stem) || stem.starts_with("pin-")
            };
            // Any other file may be one that a tool's settings refer to.
            if stem.is_some_and(|stem| !is_read(stem)) && CHECKERS.iter().all(|it| it.file != name)
            {
                left.insert((path.clone(), 0, "jhost does not act on this file".to_owned()));
            }
        }
        if let Some(file) = folders.properties("packaging")? {
            let done = ["launcher", "bundle", "jmod", "jlink", "jpackage"];
            let others = file
                .entries
                .iter()
                .filter(|it| !done.contains(&&*it.key) && it.value.trim() != "false");
            left.extend(others.map(|it| {
                (file.path.clone(), it.line, format!("jhost makes no `{}` package", it.key))
            }));
        }
        if module.descriptor.ends_with(".xml") {
            let text =
                String::from_utf8_lossy(&project::read(&module.descriptor)?.unwrap_or_default())
                    .into_owned();
            let lines =
                (1..).zip(text.lines()).filter(|(_, line)| line.contains("<!--jenesis.attach"));
            left.extend(lines.map(|(line, _)| {
                (
                    module.descriptor.clone(),
                    line,
                    "jhost attaches no agent that a POM's comment names".into(),
                )
            }));
            let tests = join(&module.dir, "src/test/build.jenesis");
            left.extend(
                project::kind(&tests)?
                    .map(|_| (tests, 0, "jhost does not read this folder".into())),
            );
        }
    }
    for (path, line, message) in left {
        Diagnostic::warning(message).at(path, line, 0).emit();
    }
    let mut programs = Vec::new();
    for path in project::find("build", &["*.java"], &["*/**", "jenesis"])?
        .iter()
        .map(|it| join("build", it))
    {
        let text = String::from_utf8_lossy(&project::read(&path)?.unwrap_or_default()).into_owned();
        programs.extend(text.contains("build.jenesis").then_some(path));
    }
    if !programs.is_empty() {
        let message =
            format!("jhost runs no build that is written against Jenesis: {}", programs.join(", "));
        Diagnostic::warning(message)
            .hint("what it adds can be a plug-in: `jhost plugin new NAME --lang java`")
            .emit();
    }
    Ok(())
}
