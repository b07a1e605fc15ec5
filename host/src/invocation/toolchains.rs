//! Makes the JDKs of Maven's `toolchains.xml` toolchains that plug-ins can name.

use std::{collections::BTreeMap, path::PathBuf};

use jhost_engine::Error;
use jhost_fetch::DeclaredJdk;
use serde_json::json;

use crate::{cli::Flags, exit::Result};

/// Adds each to `homes`, and returns the option that tells plug-ins of them, if there are any.
pub fn declare(
    flags: &Flags,
    fetch: &jhost_fetch::Options,
    homes: &mut BTreeMap<String, PathBuf>,
) -> Result<Option<(String, Vec<String>)>> {
    let (user, global) =
        (flags.maven.toolchains.as_deref(), flags.maven.global_toolchains.as_deref());
    let jdks = match DeclaredJdk::read(user, global, fetch) {
        Ok(jdks) => jdks,
        Err(error) if user.or(global).is_some() => return Err(Error::usage(error.to_string())),
        // It concerns only a project that asks for a toolchain.
        Err(error) => return Ok(Some(("toolchains-fault".to_owned(), vec![error.to_string()]))),
    };
    let mut described = Vec::new();
    for DeclaredJdk { provides, home } in jdks {
        let plain = format!("jdk@{}", provides.get("version").map_or("any", String::as_str));
        let mut names = [plain.clone()].into_iter().chain((2..).map(|it| format!("{plain}-{it}")));
        let name = names.find(|name| !homes.contains_key(name)).unwrap_or_default();
        described.push(json!({ "name": name, "provides": provides }).to_string());
        homes.insert(name, home);
    }
    Ok((!described.is_empty()).then(|| ("toolchains".to_owned(), described)))
}
