//! Merges a module's jar and its run-time dependencies into one jar that `java -jar` starts.

mod zip;

use std::collections::BTreeMap;

use jhost_sdk::{Context, Diagnostic, Result, Tree, TreeBuilder};
use serde::Deserialize;

use crate::zip::Entry;

jhost_sdk::plugin! {
    step "jar" => fat_jar, "Merges a jar and its dependencies into one that runs";
}

const MANIFEST: &str = "META-INF/MANIFEST.MF";
const SERVICES: &str = "META-INF/services/";

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
struct Config {
    /// In place of the module's own.
    main_class: Option<String>,
}

/// The parts of `module.json` that matter here.
#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
struct Module {
    main_class: Option<String>,
    class_path: Vec<PathEntry>,
}

#[derive(Deserialize)]
struct PathEntry {
    id: String,
    input: String,
    path: String,
}

fn fat_jar(context: &Context) -> Result<Tree> {
    let config: Config = context.config()?;
    let module: Module = context.input("module")?.read_json("module.json")?;
    let main_class = config.main_class.or(module.main_class).ok_or_else(|| {
        Diagnostic::error("the module has no main class")
            .hint("give this step config = { main-class = \"...\" }")
    })?;
    let jars = context.input("jar")?;
    let own = jars.children("artifacts").pop().ok_or("the module has no jar")?.path;

    let mut merged = Merged::new(&main_class);
    merged.add("the module", &jars.read(&own)?)?;
    for PathEntry { id, input, path } in &module.class_path {
        merged.add(id, &context.input(input)?.read(path)?)?;
    }
    let output = TreeBuilder::new();
    output.write(&format!("{}-all.jar", own.trim_end_matches(".jar")), merged.finish()?)?;
    output.finish()
}

#[derive(Default)]
struct Merged {
    jar: zip::Writer,
    /// By entry: who provided it, and its CRC.
    entries: BTreeMap<String, (String, u32)>,
    /// By service file: the lines of all that have that name.
    services: BTreeMap<String, Vec<u8>>,
}

impl Merged {
    fn new(main_class: &str) -> Self {
        // A manifest's lines end at 72 bytes, and go on after a space.
        let class = Vec::from_iter(main_class.as_bytes().chunks(60)).join(&b"\r\n "[..]);
        let start = b"Manifest-Version: 1.0\r\nMulti-Release: true\r\nMain-Class: ";
        let mut merged = Self::default();
        merged.jar.add(&Entry::stored(MANIFEST, &[start, &class[..], b"\r\n\r\n"].concat()));
        merged
    }

    /// As on a class path, the first jar that has an entry wins.
    fn add(&mut self, id: &str, jar: &[u8]) -> Result<()> {
        for entry in zip::read(jar).ok_or_else(|| format!("{id} is damaged, or a zip64 file"))? {
            let name = entry.name.clone();
            if name.starts_with(SERVICES) && !name.ends_with('/') {
                let lines = self.services.entry(name).or_default();
                lines.extend_from_slice(entry.content()?.trim_ascii_end());
                lines.push(b'\n');
            } else if let Some((first, crc)) = self.entries.get(&name) {
                if name.ends_with(".class") && *crc != entry.crc {
                    Diagnostic::warning(format!("{name} of {first} hides that of {id}")).emit();
                }
            } else if !is_about_one_jar(&name) {
                self.entries.insert(name, (id.to_owned(), entry.crc));
                self.jar.add(&entry);
            }
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Vec<u8>> {
        self.services.iter().for_each(|(name, lines)| self.jar.add(&Entry::stored(name, lines)));
        self.jar.finish()
    }
}

/// Manifests, signatures and module descriptors would be untrue of the merged jar.
fn is_about_one_jar(name: &str) -> bool {
    let (folder, file) = name.rsplit_once('/').unwrap_or(("", name));
    let endings = [".MF", ".LIST", ".SF", ".RSA", ".DSA", ".EC"];
    file == "module-info.class"
        || (folder == "META-INF" && endings.iter().any(|ending| file.ends_with(ending)))
}
