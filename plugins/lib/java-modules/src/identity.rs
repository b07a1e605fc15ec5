//! Which module a jar or a folder of classes would be on the module path.

use jhost_archive::{Archive, Ranged, Source};
use jhost_build_model::path::{PathEntry, join};

use crate::{CLASS_FILE, Descriptor, Found, Inputs, class, is_qualified_name};

/// Where a module's name comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Naming {
    Declared,
    /// An automatic module, named by `Automatic-Module-Name`.
    Manifest,
    /// An automatic module, named after its jar.
    FileName,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Identity {
    /// Of an automatic module, only the name is filled in.
    pub descriptor: Descriptor,
    pub naming: Naming,
    /// Services that it provides without listing them in `META-INF/services`, and which
    /// therefore vanish on the class path.
    pub hidden_services: Vec<String>,
}

/// Nothing if the entry cannot be a module. `jdk` is the JDK's feature release, such as 17.
pub fn of_entry(
    inputs: &dyn Inputs,
    entry: &PathEntry,
    jdk: u32,
) -> Result<Option<Identity>, String> {
    let PathEntry { input, path, .. } = entry;
    match inputs.stat(input, path) {
        Some(Found::File { size }) if path.ends_with(".jar") => {
            let jar = Ranged(size, |offset, length| inputs.read_range(input, path, offset, length));
            of_jar(jar, path, jdk)
        }
        Some(Found::Folder) => {
            let has = |name: &str| inputs.stat(input, &join(path, name)).is_some();
            let bytes = inputs.read(input, &join(path, CLASS_FILE))?;
            bytes.map(|bytes| declared(&bytes, has)).transpose()
        }
        _ => Ok(None),
    }
}

/// Nothing if the jar declares no module and `path` yields no legal name.
pub fn of_jar(jar: impl Source, path: &str, jdk: u32) -> Result<Option<Identity>, String> {
    let archive = Archive::open(jar)?;
    let manifest = archive.manifest()?;
    let attribute = |name| manifest.as_ref().and_then(|manifest| manifest.main.get(name));
    let multi_release = attribute("Multi-Release").is_some_and(|v| v.eq_ignore_ascii_case("true"));
    let newest = if multi_release { jdk } else { 0 };
    let descriptors = archive.entries().iter().filter_map(|entry| {
        Some((descriptor_release(&entry.name).filter(|release| *release <= newest)?, entry))
    });
    if let Some((_, entry)) = descriptors.max_by_key(|(release, _)| *release) {
        return declared(&archive.read_entry(entry)?, |name| archive.entry(name).is_some())
            .map(Some);
    }
    let (name, naming) = match attribute("Automatic-Module-Name") {
        Some(name) => (name.to_owned(), Naming::Manifest),
        None => (name_from_file(path), Naming::FileName),
    };
    Ok(is_qualified_name(&name).then(|| Identity {
        descriptor: Descriptor { name, ..Descriptor::default() },
        naming,
        hidden_services: Vec::new(),
    }))
}

/// The release from which a jar entry is the module's descriptor; 0 for the one at the root.
fn descriptor_release(entry: &str) -> Option<u32> {
    match entry.strip_suffix(CLASS_FILE)? {
        "" => Some(0),
        folder => folder.strip_prefix("META-INF/versions/")?.strip_suffix('/')?.parse().ok(),
    }
}

fn declared(bytes: &[u8], has: impl Fn(&str) -> bool) -> Result<Identity, String> {
    let descriptor = class::read(bytes)?;
    let services = descriptor.provides.iter().map(|provides| provides.service.clone());
    let hidden = services.filter(|service| !has(&format!("META-INF/services/{service}")));
    Ok(Identity { hidden_services: hidden.collect(), descriptor, naming: Naming::Declared })
}

/// The rule of `ModuleFinder.of`: drop the version, and join the remaining words with dots.
pub fn name_from_file(path: &str) -> String {
    let file = path.rsplit('/').next().unwrap_or(path);
    let stem = file.strip_suffix(".jar").unwrap_or(file);
    let starts_version = |&dash: &usize| {
        let digits = stem[dash + 1..].split('.').next().unwrap_or("");
        !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
    };
    let end = stem.match_indices('-').map(|(dash, _)| dash).find(starts_version);
    let words = stem[..end.unwrap_or(stem.len())].split(|c: char| !c.is_ascii_alphanumeric());
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(".")
}
