//! The source files of a compilation, each at its path from the project's root.

use std::collections::BTreeMap;

use jhost_ant_patterns::Filter;
use jhost_build_model::compile::{CompileConfig, SOURCES_INPUT};
use jhost_build_model::folders::SOURCES;
use jhost_build_model::path::join;
use jhost_java_modules::SOURCE_FILE as MODULE_INFO;
use jhost_sdk::{Context, Result, Tree, TreeBuilder};

pub struct Root {
    pub input: String,
    pub folder: String,
    /// Whether its `module-info.java` is to be compiled.
    pub declares_module: bool,
    /// Its module, where several are compiled together.
    pub module: Option<String>,
}

impl Root {
    /// The path of a file from this root, if it lies in it.
    pub fn relative<'a>(&self, path: &'a str) -> Option<&'a str> {
        jhost_text::below(&self.folder, path)
    }
}

pub struct Sources {
    pub roots: Vec<Root>,
    /// The digest of each file to compile.
    pub selected: BTreeMap<String, String>,
    /// The same for those that are filtered out. As under Maven, javac still compiles one of
    /// them if a selected file needs it.
    pub excluded: BTreeMap<String, String>,
    /// The files among the sources that are no Java.
    pub others: Vec<String>,
    pub tree: Tree,
}

impl Sources {
    pub fn gather(context: &Context, config: &CompileConfig) -> Result<Self> {
        let filter = Filter::new(&config.compilation.includes, &config.compilation.excludes);
        let (mut roots, mut selected, mut excluded) =
            (Vec::new(), BTreeMap::new(), BTreeMap::new());
        let (tree, mut others) = (TreeBuilder::new(), Vec::new());
        for input in context.input_names() {
            let Some(folder) = input.strip_prefix(SOURCES_INPUT).map(folder_of) else { continue };
            let content = context.input(&input)?.subtree(SOURCES);
            let files = content.files();
            if files.is_empty() {
                continue;
            }
            tree.adopt(&folder, &content, "")?;
            for file in files {
                let path = join(&folder, &file.path);
                if !path.ends_with(".java") {
                    others.push(path);
                } else if filter.accepts(&file.path) {
                    selected.insert(path, file.digest);
                } else if file.path == MODULE_INFO {
                    // On the source path, it would make the compilation a modular one after all.
                    tree.remove(&path);
                } else {
                    excluded.insert(path, file.digest);
                }
            }
            let declares_module = selected.contains_key(&join(&folder, MODULE_INFO));
            let module = config.source_modules.get(&input).cloned();
            roots.push(Root { input, folder, declares_module, module });
        }
        excluded.retain(|path, _| !selected.contains_key(path));
        Ok(Self { roots, selected, excluded, others, tree: tree.finish()? })
    }

    pub fn module_declarations(&self) -> impl Iterator<Item = String> {
        let declaring = self.roots.iter().filter(|root| root.declares_module);
        declaring.map(|root| join(&root.folder, MODULE_INFO))
    }

    /// The folder in the output where a file's packages start.
    pub fn class_root(&self, path: &str) -> &str {
        let holds = |root: &&Root| root.relative(path).is_some();
        let root = self.roots.iter().filter(holds).max_by_key(|root| root.folder.len());
        root.and_then(|root| root.module.as_deref()).unwrap_or_default()
    }

    /// A tree with only these of the selected files, and the excluded ones.
    pub fn subset(&self, paths: &[&String]) -> Result<Tree> {
        let subset = TreeBuilder::new();
        for path in paths.iter().copied().chain(self.excluded.keys()) {
            subset.adopt(path, &self.tree, path)?;
        }
        // What the modules may see of each other follows from the roots that are there.
        for root in self.roots.iter().filter(|root| root.module.is_some()) {
            subset.write(&join(&root.folder, ".present"), "")?;
        }
        subset.finish()
    }
}

/// An origin is any text, but a folder in a tree may not lead out of it.
pub fn folder_of(origin: &str) -> String {
    let names: Vec<_> =
        origin.split('/').filter(|name| !matches!(*name, "" | "." | "..")).collect();
    names.join("/")
}
