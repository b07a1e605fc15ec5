//! The classes that can start a program.

use jhost_classfile::{ClassFile, access};
use jhost_sdk::{Result, Tree};

const BOOT: &str = "org/springframework/boot/autoconfigure/SpringBootApplication";

pub struct MainClass {
    pub name: String,
    pub is_boot_application: bool,
}

pub fn find(classes: &Tree) -> Result<Vec<MainClass>> {
    let paths = classes.files().into_iter().map(|file| file.path);
    let paths = paths.filter(|path| path.ends_with(".class") && !path.starts_with("META-INF/"));
    Ok(classes.read_many(paths)?.iter().filter_map(|bytes| main_class(bytes)).collect())
}

fn main_class(bytes: &[u8]) -> Option<MainClass> {
    let class = ClassFile::parse(bytes).ok()?;
    let flags = access::PUBLIC | access::STATIC;
    class.methods.iter().find(|method| {
        method.access & flags == flags
            && class.pool.bytes(method.name) == Ok(b"main")
            && class.pool.bytes(method.descriptor) == Ok(b"([Ljava/lang/String;)V")
    })?;
    Some(MainClass {
        name: class.name().ok()?.replace('/', "."),
        is_boot_application: class.annotations(&class.attributes).ok()?.iter().any(|it| it == BOOT),
    })
}
