//! Class files, jars and inputs made from the text of module declarations.

use std::collections::BTreeMap;

use jhost_archive::{Timestamp, write_jar};
use jhost_build_model::path::PathEntry;
use jhost_classfile::{ClassFile, Constant, access};
use jhost_java_modules::{Found, Inputs, source};

pub fn class_file(declaration: &str) -> Vec<u8> {
    let module = source::parse(declaration.as_bytes()).unwrap().descriptor;
    let mut class = ClassFile { major: 55, access: access::MODULE, ..ClassFile::default() };
    let mut name = |kind: fn(u16) -> Constant<'static>, text: &str| {
        let text = class.pool.add_utf8(text).unwrap();
        class.pool.add(kind(text)).unwrap()
    };
    let internal = |name: &str| name.replace('.', "/");
    let flag = |set: bool, bit: u16| if set { bit } else { 0 };
    let mut data = vec![name(Constant::Module, &module.name), flag(module.open, 0x20), 0];
    data.push(module.requires.len() as u16);
    for required in &module.requires {
        let flags = flag(required.transitive, 0x20) | flag(required.is_static, 0x40);
        data.extend([name(Constant::Module, &required.name), flags, 0]);
    }
    for packages in [&module.exports, &module.opens] {
        data.push(packages.len() as u16);
        for package in packages {
            data.extend([name(Constant::Package, &internal(&package.name)), 0]);
            data.push(package.to.len() as u16);
            data.extend(package.to.iter().map(|to| name(Constant::Module, to)));
        }
    }
    data.push(module.uses.len() as u16);
    data.extend(module.uses.iter().map(|used| name(Constant::Class, &internal(used))));
    data.push(module.provides.len() as u16);
    for provides in &module.provides {
        data.push(name(Constant::Class, &internal(&provides.service)));
        data.push(provides.with.len() as u16);
        data.extend(provides.with.iter().map(|with| name(Constant::Class, &internal(with))));
    }
    class.this_class = name(Constant::Class, "module-info");
    class.set_attribute("Module", data.into_iter().flat_map(u16::to_be_bytes).collect()).unwrap();
    class.to_bytes().unwrap()
}

/// The content of a `module-info.class` is given as its source.
fn content(path: &str, text: &str) -> Vec<u8> {
    if path.ends_with("module-info.class") { class_file(text) } else { text.into() }
}

pub fn jar(files: &[(&str, &str)]) -> Vec<u8> {
    let files = files.iter().map(|(path, text)| (path.to_string(), content(path, text)));
    write_jar(&files.collect(), Timestamp::default()).unwrap()
}

/// Files by their path, whose first folder is the input.
#[derive(Default)]
pub struct Files(pub BTreeMap<String, Vec<u8>>);

impl Files {
    pub fn file(mut self, path: &str, text: &str) -> Self {
        self.0.insert(path.into(), content(path, text));
        self
    }

    /// Adds `lib/<name>.jar`.
    pub fn jar(mut self, name: &str, files: &[(&str, &str)]) -> Self {
        self.0.insert(format!("lib/{name}.jar"), jar(files));
        self
    }

    pub fn module(self, name: &str, directives: &str) -> Self {
        self.jar(name, &[("module-info.class", &format!("module {name} {{ {directives} }}"))])
    }

    /// Every jar, with the id `g:<name>`.
    pub fn dependencies(&self) -> Vec<PathEntry> {
        let jars = self.0.keys().filter_map(|path| path.strip_prefix("lib/")?.strip_suffix(".jar"));
        jars.map(|name| PathEntry { id: format!("g:{name}"), ..entry(&format!("lib/{name}.jar")) })
            .collect()
    }
}

pub fn entry(path: &str) -> PathEntry {
    let (input, path) = path.split_once('/').unwrap_or((path, ""));
    PathEntry { id: String::new(), input: input.into(), path: path.into() }
}

fn whole(input: &str, path: &str) -> String {
    format!("{input}/{path}").trim_end_matches('/').into()
}

impl Inputs for Files {
    fn stat(&self, input: &str, path: &str) -> Option<Found> {
        let file = self.0.get(&whole(input, path)).map(|f| Found::File { size: f.len() as u64 });
        file.or((!self.files(input, path).is_empty()).then_some(Found::Folder))
    }

    fn read_range(&self, input: &str, path: &str, at: u64, length: u64) -> Result<Vec<u8>, String> {
        let bytes = self.0[&whole(input, path)].iter();
        Ok(bytes.skip(at as usize).take(length as usize).copied().collect())
    }

    fn files(&self, input: &str, folder: &str) -> Vec<String> {
        let prefix = whole(input, folder) + "/";
        self.0.keys().filter_map(|path| Some(path.strip_prefix(&prefix)?.to_owned())).collect()
    }

    fn location(&self, entry: &PathEntry) -> String {
        whole(&entry.input, &entry.path).trim_start_matches("lib/").into()
    }
}
