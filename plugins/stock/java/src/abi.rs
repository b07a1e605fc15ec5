//! `java:abi`: turns the `classes/` of input `classes` into `abi/`.

use jhost_archive::{Packed, Timestamp, Writer};
use jhost_build_model::compile::SERVICES;
use jhost_build_model::folders::{ABI, CLASSES};
use jhost_build_model::path::join;
use jhost_classfile::ClassFile;
use jhost_sdk::{ChangeKind, Context, Result, Tree, TreeBuilder};

/// The same classes again as one file inside `abi/`, under a name that no package can have. Showing
/// a module to a dependent's javac then costs one link, not one for each class.
pub const PACK: &str = "javac.pack/jhost-abi.jar";

const INPUT: &str = "classes";
/// How many classes are in memory at a time.
const BATCH: usize = 256;

pub fn step(context: &Context) -> Result<Tree> {
    let classes = context.input(INPUT)?.subtree(CLASSES);
    let output = TreeBuilder::new();
    if runs_in_javac(&classes) {
        return whole(context);
    }
    let before = context.previous_input(INPUT).map(|input| input.subtree(CLASSES));
    let before = match (before, context.previous()) {
        (Some(before), Some(previous)) if !runs_in_javac(&before) => {
            output.adopt("", &previous, "")?;
            before
        }
        _ => Tree::empty(),
    };
    let mut changed = Vec::new();
    for change in classes.changes_since(&before) {
        if change.kind != ChangeKind::Added {
            output.remove(&join(ABI, &change.path));
        }
        if change.kind != ChangeKind::Removed && change.path.ends_with(".class") {
            changed.push(change.path);
        }
    }
    for batch in changed.chunks(BATCH) {
        for (path, bytes) in batch.iter().zip(classes.read_many(batch)?) {
            match reduce(&bytes) {
                Ok(Some(reduced)) => output.write(&join(ABI, path), reduced)?,
                Ok(None) => {}
                // A resource that is only named like a class: javac may judge it.
                Err(_) => output.adopt(&join(ABI, path), &classes, path)?,
            }
        }
    }
    let reduced = output.finish()?;
    if context.previous().is_some_and(|previous| previous.digest() == reduced.digest()) {
        return Ok(reduced);
    }
    output.remove(&join(ABI, PACK));
    pack(&output.finish()?.subtree(ABI), &output)?;
    output.finish()
}

pub fn whole(context: &Context) -> Result<Tree> {
    let output = TreeBuilder::new();
    output.adopt(ABI, &context.input(INPUT)?.subtree(CLASSES), "")?;
    output.finish()
}

/// Leaves the classes uncompressed: the jar is read far more often than it is stored.
fn pack(abi: &Tree, output: &TreeBuilder) -> Result<()> {
    let paths: Vec<_> = abi.files().into_iter().map(|file| file.path).collect();
    let (mut writer, destination) = (Writer::new(Timestamp::default()), join(ABI, PACK));
    for batch in paths.chunks(BATCH) {
        let mut part = Vec::new();
        for (path, bytes) in batch.iter().zip(abi.read_many(batch)?) {
            let packed = Packed::stored([Result::<_>::Ok(bytes.clone())].into_iter())?;
            part.extend([writer.entry(path, &packed)?, bytes].concat());
        }
        output.append(&destination, part)?;
    }
    if paths.is_empty() { Ok(()) } else { output.append(&destination, writer.finish()) }
}

/// A dependent's compiler executes such classes, so it needs all of them.
fn runs_in_javac(classes: &Tree) -> bool {
    SERVICES.iter().any(|service| classes.contains(service))
}

fn reduce(bytes: &[u8]) -> jhost_classfile::Result<Option<Vec<u8>>> {
    jhost_classfile::abi(&ClassFile::parse(bytes)?)?.map(|abi| abi.to_bytes()).transpose()
}
