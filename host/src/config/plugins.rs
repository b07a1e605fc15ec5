//! `[plugins]`: which components there are, and what each is granted.

use std::{collections::BTreeMap, path::PathBuf};

use jhost_engine::{Diagnostic, Grants, Origin, Plugin};
use jhost_tools::{Mode, Policy};
use serde::Deserialize;

use super::ConfigFile;
use crate::exit::{Result, Stop};

/// Each stock component's name, digest and bytes.
static STOCK: &[(&str, &str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/stock.rs"));

#[derive(Clone, Default, Deserialize)]
#[serde(default, rename_all = "kebab-case", deny_unknown_fields)]
pub struct Declaration {
    path: Option<PathBuf>,
    grants: Option<Grants>,
}

pub fn declared(
    user: &ConfigFile,
    project: &ConfigFile,
    sandbox: &Policy,
    _for_plugins: &mut toml::Table,
    warnings: &mut Vec<Diagnostic>,
) -> Result<BTreeMap<String, Plugin>> {
    let untrusted = sandbox.mode == Mode::Untrusted;
    let mut plugins = stock(sandbox)?;
    for (file, may_grant) in [(project, !untrusted), (user, true)] {
        for (name, declaration) in &file.host.plugins {
            if let Some(path) = &declaration.path {
                let path = file.folder.join(path);
                if !may_grant
                    && !path.canonicalize().is_ok_and(|real| real.starts_with(&file.folder))
                {
                    return Err(Stop::misuse(
                        file.error(name, "an untrusted project's plug-in must be a file inside it"),
                    ));
                }
                plugins.insert(
                    name.clone(),
                    Plugin { origin: Origin::File(path), grants: Grants::default() },
                );
            }
            match (plugins.get_mut(name), &declaration.grants) {
                (Some(plugin), Some(grants)) if may_grant => plugin.grants = grants.clone(),
                (_, Some(_)) if !may_grant => {
                    warnings.push(
                        file.warning(
                            name,
                            "an untrusted project cannot grant its plug-ins anything",
                        ),
                    );
                }
                _ => {}
            }
        }
    }
    Ok(plugins)
}

fn stock(sandbox: &Policy) -> Result<BTreeMap<String, Plugin>> {
    let mut grants: BTreeMap<String, Grants> =
        toml::from_str(include_str!("stock.toml")).map_err(Stop::failure)?;
    let plugin = |(name, digest, bytes): &(&str, &str, &'static [u8])| {
        let mut grants = grants.remove(*name).unwrap_or_default();
        if sandbox.mode == Mode::Untrusted && !grants.environment.is_empty() {
            // The empty name matches no variable, but keeps the capability granted.
            grants.environment =
                sandbox.environment.iter().cloned().chain([String::new()]).collect();
        }
        let origin = Origin::Embedded { bytes, digest: digest.parse().map_err(Stop::failure)? };
        Ok(((*name).to_owned(), Plugin { origin, grants }))
    };
    STOCK.iter().map(plugin).collect()
}
