//! Looking into jars with a reader that is not jhost's own.

use std::{collections::BTreeMap, fs::File, io::Read, path::Path};

use crate::Project;

/// Every file in a jar, without the folders.
pub fn jar_entries(jar: &Path) -> BTreeMap<String, Vec<u8>> {
    let file = File::open(jar).unwrap_or_else(|error| panic!("{}: {error}", jar.display()));
    let mut archive = zip::ZipArchive::new(file).unwrap();
    let mut entries = BTreeMap::new();
    for index in 0..archive.len() {
        let mut entry = archive.by_index(index).unwrap();
        let mut bytes = Vec::new();
        entry.read_to_end(&mut bytes).unwrap();
        if entry.is_file() {
            entries.insert(String::from_utf8(entry.name_raw().to_vec()).unwrap(), bytes);
        }
    }
    entries
}

/// The text of a file in a jar of the project.
#[track_caller]
pub fn entry(project: &Project, jar: &str, name: &str) -> String {
    let mut entries = project.jar(jar);
    let bytes =
        entries.remove(name).unwrap_or_else(|| panic!("{name} is not among {:?}", entries.keys()));
    String::from_utf8_lossy(&bytes).into_owned()
}
