//! Decides what goes into a jar: the selected files, the embedded ones and the manifest.

use std::collections::BTreeMap;

use jhost_ant_patterns::Filter;
use jhost_archive::{MANIFEST_PATH, Manifest};
use jhost_build_model::{folders::CLASSES, jar::Jar};
use jhost_sdk::{Context, Diagnostic, Result, Tree, TreeBuilder};

pub struct Contents {
    /// The packed folders, laid over each other.
    pub tree: Tree,
    pub items: BTreeMap<String, Item>,
    /// The selected folders, with a slash at the end. As under Maven, they need hold no file.
    pub folders: Vec<String>,
}

pub enum Item {
    /// The file of the same name in the tree.
    File { size: u64 },
    /// A file from elsewhere, whose changes are not tracked.
    Extra(Vec<u8>),
}

impl Contents {
    pub fn gather(context: &Context, jar: &Jar) -> Result<Self> {
        let tree = overlay(&context.input("content")?, jar)?;
        let filter = Filter::new(&jar.includes, &jar.excludes);
        let selected = tree.files().into_iter().filter(|file| filter.accepts(&file.path));
        let mut items: BTreeMap<_, _> =
            selected.map(|file| (file.path, Item::File { size: file.size })).collect();
        for (name, source) in &jar.embed {
            if name.split(['/', '\\']).any(|part| matches!(part, "" | "." | "..")) {
                return Err(format!("`{name}` cannot be the name of an entry in a jar").into());
            }
            items.insert(name.clone(), Item::Extra(context.input("layout")?.read(source)?));
        }
        let manifest = Item::Extra(manifest(&tree, jar)?.to_bytes()?);
        if items.insert(MANIFEST_PATH.into(), manifest).is_some() && jar.base_manifest.is_none() {
            Diagnostic::note(format!("a generated manifest replaces the resource {MANIFEST_PATH}"))
                .emit();
        }
        let folders = tree.folders().into_iter().filter(|folder| filter.accepts(folder));
        Ok(Self { folders: folders.map(|folder| folder + "/").collect(), tree, items })
    }
}

/// The folders of the input `content` that the jar is made of.
pub fn folders(jar: &Jar) -> impl Iterator<Item = &str> {
    let default = jar.folders.is_empty().then_some(CLASSES);
    jar.folders.iter().map(String::as_str).chain(default)
}

fn overlay(content: &Tree, jar: &Jar) -> Result<Tree> {
    let merged = TreeBuilder::new();
    for folder in folders(jar).filter(|folder| content.contains(folder)) {
        merged.adopt("", content, folder)?;
    }
    merged.finish()
}

fn manifest(files: &Tree, jar: &Jar) -> Result<Manifest> {
    let mut manifest = match &jar.base_manifest {
        Some(path) if files.contains(path) => {
            Manifest::parse(&files.read(path)?).map_err(|error| format!("{path}, {error}"))?
        }
        Some(path) => {
            let error = Diagnostic::error(format!("the manifest file {path} does not exist"));
            return Err(error.hint("add it to the module's resources").into());
        }
        None => Manifest::default(),
    };
    for (name, value) in &jar.manifest {
        manifest.main.set(name, value);
    }
    for (section, attributes) in &jar.sections {
        for (name, value) in attributes {
            manifest.section(section).set(name, value);
        }
    }
    Ok(manifest)
}
