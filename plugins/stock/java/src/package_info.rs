//! The empty `package-info.class` that Maven writes where javac writes none.

use jhost_classfile::{ClassFile, Constant, access};
use jhost_sdk::{Result, Tree, TreeBuilder};

use crate::sources::Sources;
use crate::split;

const SOURCE: &str = "package-info.java";
/// The class file version of Java 5, whatever the release, as in Maven's.
const MAJOR: u16 = 49;

pub fn add_missing(sources: &Sources, classes: &Tree) -> Result<Tree> {
    let completed = TreeBuilder::new();
    completed.adopt("", classes, "")?;
    for path in sources.selected.keys().filter(|path| split(path).1 == SOURCE) {
        let within = |root: &crate::sources::Root| match root.folder.as_str() {
            "" => Some(path.as_str()),
            folder => path.strip_prefix(folder)?.strip_prefix('/'),
        };
        let relative = sources.roots.iter().find_map(within).unwrap_or(path);
        let name = relative.trim_end_matches(".java");
        let class = format!("{name}.class");
        if !classes.contains(&class) {
            completed.write(&class, stub(name)?)?;
        }
    }
    completed.finish()
}

fn stub(name: &str) -> jhost_classfile::Result<Vec<u8>> {
    let access = access::SYNTHETIC | access::ABSTRACT | access::INTERFACE;
    let mut class = ClassFile { major: MAJOR, access, ..ClassFile::default() };
    let mut add_class = |name| {
        let name = class.pool.add_utf8(name)?;
        class.pool.add(Constant::Class(name))
    };
    (class.this_class, class.super_class) = (add_class(name)?, add_class("java/lang/Object")?);
    let source = class.pool.add_utf8(SOURCE)?;
    class.set_attribute("SourceFile", source.to_be_bytes().into())?;
    class.to_bytes()
}
