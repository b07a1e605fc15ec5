//! The empty `package-info.class` that Maven writes where javac writes none.

use jhost_classfile::{ClassFile, Constant, access};
use jhost_java_modules::edits;
use jhost_sdk::{Result, Tree, TreeBuilder};

use crate::javac::Javac;
use crate::split;

const SOURCE: &str = "package-info.java";
/// A class file's major version is its Java release plus this.
const VERSION_OFFSET: u32 = 44;

pub fn add_missing(javac: &Javac, classes: &Tree) -> Result<Tree> {
    let sources = javac.sources;
    let target = ["--release", "--target"]
        .iter()
        .find_map(|option| edits::value_of(&javac.arguments, option));
    let release = target.and_then(|target| target.trim_start_matches("1.").parse().ok());
    let major = u16::try_from(release.unwrap_or(javac.jdk).saturating_add(VERSION_OFFSET))?;
    let completed = TreeBuilder::new();
    completed.adopt("", classes, "")?;
    for path in sources.selected.keys().filter(|path| split(path).1 == SOURCE) {
        let relative = sources.roots.iter().find_map(|root| root.relative(path)).unwrap_or(path);
        let name = relative.trim_end_matches(".java");
        let class = format!("{name}.class");
        if !classes.contains(&class) {
            completed.write(&class, stub(name, major)?)?;
        }
    }
    completed.finish()
}

fn stub(name: &str, major: u16) -> jhost_classfile::Result<Vec<u8>> {
    let access = access::SYNTHETIC | access::ABSTRACT | access::INTERFACE;
    let mut class = ClassFile { major, access, ..ClassFile::default() };
    let mut add_class = |name| {
        let name = class.pool.add_utf8(name)?;
        class.pool.add(Constant::Class(name))
    };
    (class.this_class, class.super_class) = (add_class(name)?, add_class("java/lang/Object")?);
    let source = class.pool.add_utf8(SOURCE)?;
    class.set_attribute("SourceFile", source.to_be_bytes().into())?;
    class.to_bytes()
}
