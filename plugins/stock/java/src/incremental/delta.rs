//! How the ABI of some folders of classes changed.

use std::collections::{BTreeMap, BTreeSet};

use jhost_classfile::{ClassFile, Declaration, Declarations, abi, access, elements};
use jhost_sdk::{ChangeKind, EntryKind, Tree};

use super::{Result, doubt};
use crate::abi::PACK;
use crate::javac::Javac;
use crate::split;

/// Methods that `for` and `try` call without naming them.
const IMPLICIT: [&str; 4] = ["iterator", "hasNext", "next", "close"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Module,
    Dependency,
}

#[derive(Default)]
pub struct Delta {
    /// By the internal name of each class whose ABI differs.
    pub classes: BTreeMap<String, Change>,
    /// Whether to look at private members too.
    for_processors: bool,
    /// Whether those differ, or other files than classes. Only a processor can tell.
    is_unseen_change: bool,
}

pub struct Change {
    pub simple_name: String,
    pub origin: Origin,
    pub extent: Extent,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Extent {
    /// The class is new.
    Added,
    /// Only the members of these names differ. A constructor has the name of its class.
    Members { names: BTreeSet<String>, fields: bool },
    /// Any use of the class may now mean something else.
    Whole,
}

impl Delta {
    pub fn new(for_processors: bool) -> Self {
        Self { for_processors, ..Self::default() }
    }

    /// Between two outputs of the same compilation.
    pub fn inside(javac: &Javac, old: &Tree, new: &Tree, for_processors: bool) -> Result<Self> {
        let mut delta = Self::new(for_processors);
        for (old, new) in javac.class_roots(old).iter().zip(&javac.class_roots(new)) {
            delta.add(old, new, Origin::Module)?;
        }
        Ok(delta)
    }

    pub fn add(&mut self, old: &Tree, new: &Tree, origin: Origin) -> Result<()> {
        for change in new.changes_since(old) {
            let Some(name) = change.path.strip_suffix(".class") else {
                // Services and manifests decide about processors and module names.
                if change.path.starts_with("META-INF/") {
                    return doubt(format!("{} changed in a dependency", change.path));
                }
                self.is_unseen_change |= change.path != PACK;
                continue;
            };
            let before =
                (change.kind != ChangeKind::Added).then(|| old.read(&change.path)).transpose()?;
            let after =
                (change.kind != ChangeKind::Removed).then(|| new.read(&change.path)).transpose()?;
            if self.for_processors {
                let [before, after] =
                    [&before, &after].map(|it| it.as_deref().map(elements_of).transpose());
                self.is_unseen_change |= before?.flatten() != after?.flatten();
            }
            let Some((simple_name, mut extent)) = compare(before.as_deref(), after.as_deref())?
            else {
                continue;
            };
            if simple_name.ends_with("-info") {
                return doubt(format!("{name} changed"));
            }
            let package = split(name).0;
            let alters_packages = match change.kind {
                ChangeKind::Added => {
                    origin == Origin::Module && (new.contains(name) || !has_classes(old, package))
                }
                ChangeKind::Removed => !has_classes(new, package),
                ChangeKind::Altered => false,
            };
            if alters_packages {
                return doubt(format!(
                    "the set of packages changed with {}",
                    name.replace('/', ".")
                ));
            }
            if self.classes.contains_key(name) {
                extent = Extent::Whole;
            }
            self.classes.insert(name.into(), Change { simple_name, origin, extent });
        }
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.classes.is_empty() && !self.is_unseen_change
    }

    pub fn goes_beyond_methods(&self) -> bool {
        self.classes
            .values()
            .any(|change| !matches!(change.extent, Extent::Members { fields: false, .. }))
    }
}

fn has_classes(tree: &Tree, package: &str) -> bool {
    let is_class = |path: &str| path.ends_with(".class") && !path.ends_with("-info.class");
    tree.children(package)
        .iter()
        .any(|entry| entry.kind == EntryKind::File && is_class(&entry.path))
}

/// The name by which source code refers to a class.
pub fn simple_name(class: &ClassFile) -> jhost_classfile::Result<String> {
    Ok(match class.nesting()? {
        Some(nested) if nested.simple_name != 0 => {
            class.pool.utf8(nested.simple_name)?.into_owned()
        }
        _ => split(&class.name()?).1.to_owned(),
    })
}

pub fn abi_of(bytes: &[u8]) -> jhost_classfile::Result<Option<ClassFile<'_>>> {
    abi(&ClassFile::parse(bytes)?)
}

fn elements_of(bytes: &[u8]) -> jhost_classfile::Result<Option<ClassFile<'_>>> {
    elements(&ClassFile::parse(bytes)?)
}

fn compare(before: Option<&[u8]>, after: Option<&[u8]>) -> Result<Option<(String, Extent)>> {
    let before = before.map(abi_of).transpose()?.flatten();
    let after = after.map(abi_of).transpose()?.flatten();
    Ok(match (before, after) {
        (Some(before), Some(after)) if before != after => {
            let name = simple_name(&after)?;
            extent(&name, before, after)?.map(|extent| (name, extent))
        }
        (None, Some(added)) => Some((simple_name(&added)?, Extent::Added)),
        (Some(removed), None) => Some((simple_name(&removed)?, Extent::Whole)),
        _ => None,
    })
}

/// Nothing if the two differ only in their member classes, which have changes of their own.
fn extent(simple_name: &str, before: ClassFile, after: ClassFile) -> Result<Option<Extent>> {
    let kind = after.access;
    if kind & access::MODULE != 0 {
        return Ok(Some(Extent::Whole));
    }
    let (before, after) = (Declarations::of(before)?, Declarations::of(after)?);
    let fields = differing(&before.fields, &after.fields);
    let methods = differing(&before.methods, &after.methods);
    let (Some(fields), Some(methods), true) = (fields, methods, before.has_header_of(&after))
    else {
        return Ok(Some(Extent::Whole));
    };
    // A switch must cover every enum constant; a lambda implements an interface's one abstract
    // method, and an annotation supplies all elements, without naming any of them.
    let used_unnamed = fields.iter().any(|field| field.member.access & access::ENUM != 0)
        || methods.iter().any(|method| {
            let shapes_interface =
                kind & access::INTERFACE != 0 && method.member.access & access::STATIC == 0;
            shapes_interface || IMPLICIT.contains(&method.name.as_str())
        });
    if used_unnamed {
        return Ok(Some(Extent::Whole));
    }
    let as_written = |member: &&Declaration| {
        if member.name == "<init>" { simple_name } else { &member.name }.to_owned()
    };
    let names: BTreeSet<_> = fields.iter().chain(&methods).map(as_written).collect();
    Ok((!names.is_empty()).then_some(Extent::Members { names, fields: !fields.is_empty() }))
}

/// The members that only one side has; nothing if the others changed their order.
fn differing<'d, 'a>(
    before: &'d [Declaration<'a>],
    after: &'d [Declaration<'a>],
) -> Option<Vec<&'d Declaration<'a>>> {
    let (kept, mut changed): (Vec<_>, Vec<_>) =
        before.iter().partition(|member| after.contains(member));
    let (still, added): (Vec<_>, Vec<_>) = after.iter().partition(|member| before.contains(member));
    changed.extend(added);
    (kept == still).then_some(changed)
}
