//! The files that must be compiled together, because javac treats a class that it reads from
//! source differently from one that it reads from a class file.

use std::collections::BTreeMap;

use jhost_classfile::{ClassFile, Constant, access};

use super::Files;
use super::state::{Class, File};

type Notes = BTreeMap<String, File>;

/// Whether javac copied parameters from a superclass into this class. It does so for the
/// constructor of an anonymous class and for a bridge to an inherited method, and it gives them
/// their real names only if it has the superclass as source.
pub fn borrows(class: &ClassFile) -> jhost_classfile::Result<bool> {
    let is_anonymous = class.nesting()?.is_some_and(|nested| nested.simple_name == 0);
    let bridges: Vec<_> =
        class.methods.iter().filter(|method| method.access & access::BRIDGE != 0).collect();
    for constant in class.pool.iter() {
        let Constant::Method(owner, member) = *constant else { continue };
        let Constant::NameAndType(name, descriptor) = *class.pool.get(member)? else { continue };
        let passes_arguments = !class.pool.bytes(descriptor)?.starts_with(b"()");
        let forwards = is_anonymous && passes_arguments && class.pool.bytes(name)? == b"<init>";
        if owner == class.super_class
            && (forwards || bridges.iter().any(|bridge| bridge.name == name))
        {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Each file that borrows, with a file that it borrows from.
fn loans(notes: &Notes) -> Vec<(&String, &String)> {
    let classes =
        notes.iter().flat_map(|(path, file)| file.classes.iter().map(move |class| (path, class)));
    let by_name: BTreeMap<&String, (&String, &Class)> =
        classes.map(|found| (&found.1.name, found)).collect();
    let superclass =
        |(_, class): &(&String, &Class)| by_name.get(class.supertypes.first()?).copied();
    let mut loans = Vec::new();
    for borrower in by_name.values().filter(|(_, class)| class.borrows) {
        // Half-way through an edit, old and new classes can form a circle.
        let ancestors = std::iter::successors(superclass(borrower), superclass).take(by_name.len());
        loans.extend(ancestors.map(|(lender, _)| (borrower.0, lender)));
    }
    loans
}

pub fn borrowers(notes: &Notes, lenders: &Files) -> Files {
    let loans = loans(notes).into_iter().filter(|(_, lender)| lenders.contains(*lender));
    loans.map(|(borrower, _)| borrower.clone()).collect()
}

/// The files that some files borrow from, directly or not.
pub fn lenders(notes: &Notes, borrowers: &Files) -> Files {
    let loans = loans(notes);
    let lenders_of =
        |path: &String| loans.iter().filter(|loan| loan.0 == path).map(|loan| loan.1).collect();
    closure(borrowers.iter().collect(), lenders_of)
}

/// The files whose constants may be defined in a circle with those of the `compiled` files. Such
/// fields are no constants at all, which javac cannot see from the values in old class files.
pub fn constant_cycles(notes: &Notes, compiled: &Files) -> Files {
    let uses = |user: &String| {
        let Some(file) = notes.get(user) else { return Vec::new() };
        let used = notes.iter().filter(|(path, other)| {
            *path != user && file.names_in_constants.intersects(&other.constants)
        });
        used.map(|(path, _)| path).collect()
    };
    let circle = |path| Some(closure(vec![path], uses)).filter(|reached| reached.contains(path));
    compiled.iter().filter_map(circle).flatten().collect()
}

/// All that one or more steps lead to.
fn closure<'a>(mut open: Vec<&'a String>, step: impl Fn(&String) -> Vec<&'a String>) -> Files {
    let mut reached = Files::new();
    while let Some(path) = open.pop() {
        open.extend(step(path).into_iter().filter(|next| reached.insert((*next).clone())));
    }
    reached
}
