//! Reads and rewrites `module-info.class` (JVMS 4.7.25 to 4.7.27).

use std::collections::BTreeMap;

use jhost_classfile::{ClassFile, Constant, Error, Reader};

use crate::descriptor::{Descriptor, Package, Provides, Requires};

const OPEN: u16 = 0x20;
const TRANSITIVE: u16 = 0x20;
const STATIC_PHASE: u16 = 0x40;
const NO_MODULE: Error = Error::Malformed("Module attribute");

/// What the `jar` tool would add to a descriptor, and the versions that were resolved.
#[derive(Clone, Debug, Default)]
pub struct Changes {
    pub version: Option<String>,
    pub main_class: Option<String>,
    /// The versions of required modules, by name. Others keep what the compiler recorded.
    pub requires: BTreeMap<String, String>,
    /// For the JDK's modules that have a recorded version. An empty one removes that.
    pub jdk_version: Option<String>,
    /// Every package of the module, which saves the JVM a scan of the jar.
    pub packages: Option<Vec<String>>,
}

pub fn read(bytes: &[u8]) -> Result<Descriptor, String> {
    ClassFile::parse(bytes).and_then(|class| descriptor(&class)).map_err(explain)
}

pub fn rewrite(bytes: &[u8], changes: &Changes) -> Result<Vec<u8>, String> {
    let rewrite = |mut class| {
        set_versions(&mut class, changes)?;
        set_contents(&mut class, changes)?;
        class.to_bytes()
    };
    ClassFile::parse(bytes).and_then(rewrite).map_err(explain)
}

fn explain(error: Error) -> String {
    format!("{}: {error}", crate::CLASS_FILE)
}

fn descriptor(class: &ClassFile) -> Result<Descriptor, Error> {
    let name = |reader: &mut Reader| Ok(class.pool.name(reader.u16()?)?.replace('/', "."));
    let version = |reader: &mut Reader| match reader.u16()? {
        0 => Ok(None),
        index => Ok(Some(class.pool.utf8(index)?.into_owned())),
    };
    let requires = |reader: &mut Reader| {
        let (name, flags) = (name(reader)?, reader.u16()?);
        let (transitive, is_static) = (flags & TRANSITIVE != 0, flags & STATIC_PHASE != 0);
        Ok(Requires { name, is_static, transitive, version: version(reader)? })
    };
    let package = |reader: &mut Reader| {
        let (package, _flags) = (name(reader)?, reader.u16()?);
        Ok(Package { name: package, to: reader.table(name)? })
    };
    let provides =
        |reader: &mut Reader| Ok(Provides { service: name(reader)?, with: reader.table(name)? });
    let main_class = class.attribute("ModuleMainClass").map(|data| name(&mut Reader::new(data)));
    let reader = &mut Reader::new(class.attribute("Module").ok_or(NO_MODULE)?);
    Ok(Descriptor {
        name: name(reader)?,
        open: reader.u16()? & OPEN != 0,
        version: version(reader)?,
        requires: reader.table(requires)?,
        exports: reader.table(package)?,
        opens: reader.table(package)?,
        uses: reader.table(name)?,
        provides: reader.table(provides)?,
        main_class: main_class.transpose()?,
    })
}

/// The attribute starts with the module, a count and the requirements. The module and each
/// requirement are a name, flags and a version, of two bytes each.
fn set_versions(class: &mut ClassFile, changes: &Changes) -> Result<(), Error> {
    let required = descriptor(class)?.requires.into_iter().enumerate();
    let version_of = |Requires { name, version, .. }: &Requires| {
        let is_jdks = version.is_some() && (name.starts_with("java.") || name.starts_with("jdk."));
        changes.requires.get(name).or(changes.jdk_version.as_ref().filter(|_| is_jdks))
    };
    let required = required.map(|(n, module)| (12 + 6 * n, version_of(&module)));
    let mut data = class.attribute("Module").ok_or(NO_MODULE)?.to_vec();
    for (offset, version) in [(4, changes.version.as_ref())].into_iter().chain(required) {
        if let (Some(version), Some(field)) = (version, data.get_mut(offset..offset + 2)) {
            let index = if version.is_empty() { 0 } else { class.pool.add_utf8(version)? };
            field.copy_from_slice(&index.to_be_bytes());
        }
    }
    class.set_attribute("Module", data)
}

fn set_contents(class: &mut ClassFile, changes: &Changes) -> Result<(), Error> {
    if let Some(packages) = &changes.packages {
        let count = u16::try_from(packages.len()).map_err(|_| Error::TooLarge)?;
        let mut data = count.to_be_bytes().to_vec();
        for package in packages {
            let name = class.pool.add_utf8(&package.replace('.', "/"))?;
            data.extend(class.pool.add(Constant::Package(name))?.to_be_bytes());
        }
        class.set_attribute("ModulePackages", data)?;
    }
    if let Some(main) = &changes.main_class {
        let name = class.pool.add_utf8(&main.replace('.', "/"))?;
        let index = class.pool.add(Constant::Class(name))?;
        class.set_attribute("ModuleMainClass", index.to_be_bytes().to_vec())?;
    }
    Ok(())
}
