//! Merges a module's jar and its run-time dependencies into one jar that `java -jar` starts.

use std::{
    collections::BTreeMap,
    io::{Cursor, Read, Write},
};

use jhost_sdk::{Context, Diagnostic, Result, Tree, TreeBuilder};
use serde::Deserialize;
use zip::{ZipArchive, ZipWriter, write::SimpleFileOptions};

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

    let mut merged = Merged::new(&main_class)?;
    merged.add("the module", jars.read(&own)?)?;
    for PathEntry { id, input, path } in &module.class_path {
        merged.add(id, context.input(input)?.read(path)?)?;
    }
    let output = TreeBuilder::new();
    output.write(&format!("{}-all.jar", own.trim_end_matches(".jar")), merged.finish()?)?;
    output.finish()
}

struct Merged {
    jar: ZipWriter<Cursor<Vec<u8>>>,
    /// By entry: who provided it, and its CRC.
    entries: BTreeMap<String, (String, u32)>,
    /// By service file: the text of all that have that name.
    services: BTreeMap<String, String>,
}

impl Merged {
    fn new(main_class: &str) -> Result<Self> {
        let mut jar = ZipWriter::new(Cursor::default());
        jar.start_file(MANIFEST, SimpleFileOptions::default())?;
        // A manifest's lines end at 72 bytes, and go on after a space.
        let class: Vec<_> = main_class.as_bytes().chunks(60).collect();
        jar.write_all(b"Manifest-Version: 1.0\r\nMulti-Release: true\r\nMain-Class: ")?;
        jar.write_all(&class.join(&b"\r\n "[..]))?;
        jar.write_all(b"\r\n\r\n")?;
        Ok(Self { jar, entries: BTreeMap::new(), services: BTreeMap::new() })
    }

    /// As on a class path, the first jar that has an entry wins.
    fn add(&mut self, id: &str, bytes: Vec<u8>) -> Result<()> {
        let mut archive =
            ZipArchive::new(Cursor::new(bytes)).map_err(|error| format!("{id}: {error}"))?;
        for index in 0..archive.len() {
            let mut entry = archive.by_index(index)?;
            let name = String::from_utf8_lossy(entry.name_raw()).into_owned();
            if name.starts_with(SERVICES) && entry.is_file() {
                let text = self.services.entry(name).or_default();
                entry.read_to_string(text)?;
                text.extend((!text.ends_with('\n')).then_some('\n'));
            } else if let Some((first, crc)) = self.entries.get(&name) {
                if name.ends_with(".class") && *crc != entry.crc32() {
                    Diagnostic::warning(format!("{name} of {first} hides that of {id}")).emit();
                }
            } else if !is_about_one_jar(&name) {
                self.entries.insert(name, (id.to_owned(), entry.crc32()));
                drop(entry);
                self.jar.raw_copy_file(archive.by_index_raw(index)?)?;
            }
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Vec<u8>> {
        for (name, text) in self.services {
            self.jar.start_file(name, SimpleFileOptions::default())?;
            self.jar.write_all(text.as_bytes())?;
        }
        Ok(self.jar.finish()?.into_inner())
    }
}

/// Manifests, signatures and module descriptors would be untrue of the merged jar.
fn is_about_one_jar(name: &str) -> bool {
    let (folder, file) = name.rsplit_once('/').unwrap_or(("", name));
    let endings = [".MF", ".LIST", ".SF", ".RSA", ".DSA", ".EC"];
    file == "module-info.class"
        || (folder == "META-INF" && endings.iter().any(|ending| file.ends_with(ending)))
}
