//! Steps after the jar that make a program ready to ship.

pub mod jdk;
pub mod merge;

use std::collections::BTreeMap;

use jhost_archive::{Timestamp, write_jar};
use jhost_build_model::{
    folders::ARTIFACTS,
    module_facts::ModuleFacts,
    path::{ModuleOptions, PathEntry},
    toolchain::JDK,
};
use jhost_java_modules::{
    Inputs, jdk_release,
    paths::{Paths, Planner},
};
use jhost_sdk::{Context, Diagnostic, Result, Tree, TreeBuilder};
use serde::{Deserialize, Serialize};

use crate::tool;

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case", deny_unknown_fields)]
pub struct Config {
    /// Further options for the JDK's tool.
    pub arguments: Vec<String>,
    pub options: ModuleOptions,
    /// The folder of the output that holds what is made; `artifacts` unless given.
    pub folder: Option<String>,
}

struct Program {
    config: Config,
    module: ModuleFacts,
    /// Its own jar, then its dependencies.
    jars: Vec<PathEntry>,
    paths: Paths,
    jdk: u32,
}

impl Program {
    fn of(context: &Context) -> Result<Self> {
        let (config, module): (Config, _) = (context.config()?, tool::module(context)?);
        let file =
            context.input("jar")?.files().into_iter().find(|file| file.path.ends_with(".jar"));
        let path = file.ok_or("the module has no jar")?.path;
        let (own, jdk) =
            (PathEntry { id: module.name.clone(), input: "jar".into(), path }, jdk_release(JDK)?);
        let paths = Planner { inputs: context, options: &config.options, jdk }
            .run(&own, &module.class_path)?;
        paths.report();
        let others = module.class_path.iter().filter(|entry| !entry.input.is_empty());
        Ok(Self {
            jars: [own].into_iter().chain(others.cloned()).collect(),
            config,
            module,
            paths,
            jdk,
        })
    }

    fn artifact(&self) -> &str {
        &self.module.artifact
    }

    fn output(&self, made: &Tree) -> Result<Tree> {
        let output = TreeBuilder::new();
        output.adopt(self.config.folder.as_deref().unwrap_or(ARTIFACTS), made, "")?;
        output.finish()
    }

    fn main_class(&self) -> Result<&str> {
        let error = || Diagnostic::error(format!("{} has no main class", self.module.name));
        Ok(self
            .module
            .main_class
            .as_deref()
            .ok_or_else(|| error().hint("name it with `@jhost.main`"))?)
    }

    /// The JVM's options that grant access, each as one word.
    fn accesses(&self) -> Vec<String> {
        let Paths { add_reads, add_exports, add_opens, .. } = &self.paths;
        let lists = [("reads", add_reads), ("exports", add_exports), ("opens", add_opens)];
        lists
            .iter()
            .flat_map(|(kind, list)| list.iter().map(move |it| format!("--add-{kind}={it}")))
            .collect()
    }

    /// Each jar at a path of its own in `modulepath/` or `classpath/`, and those paths in order.
    fn laid_out(&self, context: &Context) -> Result<(Tree, Vec<String>)> {
        let (tree, mut paths) = (TreeBuilder::new(), Vec::new());
        for (index, jar) in self.jars.iter().enumerate() {
            let is_module = self.paths.module_path.contains(&context.location(jar));
            let (folder, name) = (
                if is_module { "modulepath" } else { "classpath" },
                jar.path.rsplit('/').next().unwrap_or_default(),
            );
            let plain = format!("{folder}/{name}");
            let path =
                if paths.contains(&plain) { format!("{folder}/{index}-{name}") } else { plain };
            tree.adopt(&path, &context.input(&jar.input)?, &jar.path)?;
            paths.push(path);
        }
        Ok((tree.finish()?, paths))
    }
}

/// `java-extras:bundle`: a zip file to unpack beside a Java runtime.
pub fn bundle(context: &Context) -> Result<Tree> {
    let program = Program::of(context)?;
    let mut facts = vec![("mainClass", program.main_class()?.to_owned())];
    facts.extend(program.paths.module.clone().map(|module| ("mainModule", module)));
    let mut files = BTreeMap::from([(
        "application.properties".to_owned(),
        jhost_properties::write(facts).into_bytes(),
    )]);
    let (jars, _) = program.laid_out(context)?;
    for file in jars.files() {
        files.insert(file.path.clone(), jars.read(&file.path)?);
    }
    program.output(&archive(&format!("{}-bundle.zip", program.artifact()), &files)?)
}

fn archive(name: &str, files: &BTreeMap<String, Vec<u8>>) -> Result<Tree> {
    let output = TreeBuilder::new();
    output.write(name, write_jar(files, Timestamp::default())?)?;
    output.finish()
}
