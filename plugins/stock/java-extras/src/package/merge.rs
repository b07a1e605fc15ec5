//! `java-extras:runnable-jar`: one jar for `java -jar`. It runs on the class path, so the services
//! that descriptors declare are written out.

use std::collections::{BTreeMap, BTreeSet};

use jhost_archive::{Archive, MANIFEST_PATH, Manifest};
use jhost_java_modules::{CLASS_FILE, identity};
use jhost_sdk::{Context, Diagnostic, Result, Tree};

use super::Program;

const SERVICES: &str = "META-INF/services/";
/// Their libraries read every copy on the class path, so the copies are joined.
const JOINED: [&str; 4] =
    ["reference.conf", "META-INF/spring.handlers", "META-INF/spring.schemas", ".imports"];

pub fn run(context: &Context) -> Result<Tree> {
    let program = Program::of(context)?;
    program.output(&merge(context, &program)?)
}

pub(super) fn merge(context: &Context, program: &Program) -> Result<Tree> {
    let (mut files, mut clashes) = (BTreeMap::<String, Vec<u8>>::new(), BTreeSet::new());
    let mut manifest = Manifest::default();
    for (index, jar) in program.jars.iter().enumerate() {
        let bytes = context.input(&jar.input)?.read(&jar.path)?;
        let unreadable = |error| format!("{} cannot be read: {error}", jar.path);
        let archive = Archive::open(&bytes[..]).map_err(unreadable)?;
        let own = archive.manifest().map_err(unreadable)?.unwrap_or_default();
        let is_versioned =
            own.get("Multi-Release").is_some_and(|it| it.eq_ignore_ascii_case("true"));
        if index == 0 {
            manifest = own;
        }
        if is_versioned {
            manifest.main.set("Multi-Release", "true");
        }
        for entry in archive.entries().iter().filter(|it| !it.is_folder() && is_kept(&it.name)) {
            let (name, content) = (&entry.name, archive.read_entry(entry).map_err(unreadable)?);
            let is_joined = name.starts_with(SERVICES)
                || is_legal(name)
                || JOINED.iter().any(|it| name.ends_with(it));
            match files.get_mut(name) {
                None => drop(files.insert(name.clone(), content)),
                Some(first) if *first == content => {}
                Some(first) if is_joined => first.extend([&b"\n"[..], &content].concat()),
                Some(_)
                    if name.starts_with("META-INF/maven/")
                        || name.starts_with("META-INF/sbom/") => {}
                Some(_) => drop(clashes.insert(name.clone())),
            }
        }
        let declared = identity::of_jar(&bytes[..], &jar.path, program.jdk).ok().flatten();
        for provides in declared.into_iter().flat_map(|it| it.descriptor.provides) {
            let list = files.entry(format!("{SERVICES}{}", provides.service)).or_default();
            let known = String::from_utf8_lossy(list).into_owned();
            let new = provides
                .with
                .iter()
                .filter(|class| !known.lines().any(|line| line.trim() == *class));
            list.extend(new.flat_map(|class| format!("\n{class}\n").into_bytes()));
        }
    }
    if let Some(first) = clashes.first() {
        let message = format!(
            "{} files differ between the jars, such as {first}; the first jar's are kept",
            clashes.len()
        );
        Diagnostic::warning(message).hint("`jlink` and `bundle` keep the jars apart").emit();
    }
    manifest.main.set("Manifest-Version", "1.0");
    manifest.main.set("Main-Class", program.main_class()?);
    // Only the JDK's own modules are left to open.
    for (attribute, list) in
        [("Add-Exports", &program.paths.add_exports), ("Add-Opens", &program.paths.add_opens)]
    {
        let packages = Vec::from_iter(list.iter().filter_map(|it| it.split('=').next()));
        if !packages.is_empty() {
            manifest.main.set(attribute, &packages.join(" "));
        }
    }
    files.insert(MANIFEST_PATH.into(), manifest.to_bytes()?);
    super::archive(&format!("{}-all.jar", program.artifact()), &files)
}

/// Not descriptors, manifests and signatures, none of which is true of the whole.
fn is_kept(name: &str) -> bool {
    let own = name.strip_prefix("META-INF/").filter(|rest| !rest.contains('/'));
    let is_of_jar = |it: &str| {
        [".MF", ".SF", ".RSA", ".DSA", ".EC", "INDEX.LIST"].iter().any(|end| it.ends_with(end))
    };
    name.rsplit('/').next() != Some(CLASS_FILE) && !own.is_some_and(is_of_jar)
}

fn is_legal(name: &str) -> bool {
    let file = name.strip_prefix("META-INF/").unwrap_or(name).to_ascii_uppercase();
    ["LICENSE", "NOTICE", "DEPENDENCIES"]
        .iter()
        .any(|start| file.starts_with(start) && !file.contains('/'))
}
