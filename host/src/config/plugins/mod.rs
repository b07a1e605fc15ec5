//! `[plugins]`: which components there are, and what each is granted.
//!
//! The host itself loads stock plug-ins and plain files. All else goes to the root module as the
//! table `plugins`, and comes back as the node `/plugins/NAME`.

mod declaration;
mod grants;

use std::collections::{BTreeMap, BTreeSet};

pub use declaration::Declaration;
use jhost_engine::{Diagnostic, Embedded, Error, Grants, Origin, Plugin};
use jhost_tools::{Mode, Policy};
use serde_json::{Value, json};

use self::{declaration::Address, grants::Component};
use super::ConfigFile;
use crate::exit::Result;

/// Each stock component's name, digest and bytes.
static STOCK: &[(&str, &str, Embedded)] = include!(concat!(env!("OUT_DIR"), "/stock.rs"));

/// These make the graph that loads the others, and so decide which code gets whose grants.
const FOUNDATION: [&str; 2] = ["project", "loader"];
/// The user's policy for all that projects declare.
const EVERY: &str = "*";

/// The two files, and how far the project's is trusted.
struct Files<'a> {
    user: &'a ConfigFile,
    project: &'a ConfigFile,
    untrusted: bool,
}

/// Also returns the table `plugins`.
pub fn declared(
    user: &ConfigFile,
    project: &ConfigFile,
    sandbox: &Policy,
    warnings: &mut Vec<Diagnostic>,
) -> Result<(BTreeMap<String, Plugin>, Value)> {
    let files = Files { user, project, untrusted: sandbox.mode == Mode::Untrusted };
    for (file, is_users) in [(user, true), (project, false)] {
        for (name, declaration) in &file.host.plugins {
            declaration.check(name, file, is_users).map_err(Error::configuration)?;
        }
    }
    let mut stock = stock(sandbox)?;
    let written = user.host.plugins.keys().chain(project.host.plugins.keys());
    let names: BTreeSet<_> =
        written.chain(stock.keys()).filter(|it| *it != EVERY).cloned().collect();

    let (mut plugins, mut declared) = (BTreeMap::new(), BTreeMap::new());
    let mut paths = BTreeMap::new();
    for name in names {
        let chosen = files.choose(&name, warnings)?;
        paths.extend(chosen.as_ref().and_then(Chosen::own_path).map(|path| (name.clone(), path)));
        let (mut plugin, component, description) = match chosen {
            Some(chosen) => (chosen.plugin(&name)?, chosen.component(), chosen.describe()),
            None => match stock.remove(&name) {
                Some(plugin) => (plugin, Component::Stock, None),
                // The user's grants may be meant for another project.
                None if !project.host.plugins.contains_key(&name) => continue,
                None => {
                    let error = project.error(&name, format!("the plug-in `{name}` has no origin"));
                    let hint = "give it a `path`, `source`, `url` or `maven`";
                    return Err(Error::configuration(error.hint(hint)));
                }
            },
        };
        files.grant(&name, component, &mut plugin.grants, warnings);
        declared.extend(description.map(|description| (name.clone(), description)));
        plugins.insert(name, plugin);
    }
    let table =
        json!({ "names": Vec::from_iter(plugins.keys()), "declared": declared, "paths": paths });
    Ok((plugins, table))
}

/// The declaration that says where a plug-in comes from.
struct Chosen<'a> {
    file: &'a ConfigFile,
    declaration: &'a Declaration,
    address: Address<'a>,
    is_users: bool,
}

impl<'a> Files<'a> {
    /// The user's declaration beats the project's.
    fn choose(&self, name: &str, warnings: &mut Vec<Diagnostic>) -> Result<Option<Chosen<'a>>> {
        let of = |file: &'a ConfigFile, is_users| {
            let declaration = file.host.plugins.get(name)?;
            Some(Chosen { file, declaration, address: declaration.address()?, is_users })
        };
        match (of(self.user, true), of(self.project, false)) {
            (Some(users), Some(projects)) => {
                if !users.is_same(&projects) {
                    let message = format!("your own plug-in `{name}` is used in place of this one");
                    warnings.push(self.project.warning(name, message));
                }
                Ok(Some(users))
            }
            (None, Some(projects)) if self.untrusted => {
                projects.check_untrusted(name).map_err(Error::configuration)?;
                Ok(Some(projects))
            }
            (users, projects) => Ok(users.or(projects)),
        }
    }
}

impl<'a> Chosen<'a> {
    fn plugin(&self, name: &str) -> Result<Plugin> {
        let origin = match self.address {
            Address::Path(path) if self.declaration.checksum.is_none() => {
                Origin::File(self.file.folder.join(path))
            }
            _ if FOUNDATION.contains(&name) => {
                let error = self.file.error(name, format!("`{name}` is needed to load plug-ins"));
                let hint = "replace it with a `path` that has no `checksum`".to_owned();
                return Err(Error::configuration(error.hint(hint)));
            }
            _ => Origin::Built(format!("/plugins/{name}").parse()?),
        };
        Ok(Plugin { origin, grants: Grants::default() })
    }

    fn component(&self) -> Component<'a> {
        match self.is_users {
            true => Component::Users,
            false => Component::Projects { checksum: self.declaration.checksum.as_deref() },
        }
    }

    /// The component's file, if the project names one.
    fn own_path(&self) -> Option<&'a str> {
        match self.address {
            Address::Path(path) if !self.is_users => Some(path),
            _ => None,
        }
    }

    /// What the graph is told, unless it has nothing to do with the plug-in.
    fn describe(&self) -> Option<Value> {
        let Declaration { checksum, publish, .. } = self.declaration;
        if matches!(self.address, Address::Path(_)) && checksum.is_none() && publish.is_none() {
            return None;
        }
        let mut description = json!({ "origin": self.address, "is-users": self.is_users });
        if let Some(checksum) = checksum {
            description["checksum"] = json!(checksum);
        }
        if let Some(coordinates) = publish {
            description["publish"] = json!(coordinates);
        }
        Some(description)
    }

    fn is_same(&self, other: &Self) -> bool {
        let checksum = &self.declaration.checksum;
        checksum.is_some() && *checksum == other.declaration.checksum
    }

    fn check_untrusted(&self, name: &str) -> Result<(), Diagnostic> {
        let root = &self.file.folder;
        let leads_outside =
            |path| root.join(path).canonicalize().is_ok_and(|real| !real.starts_with(root));
        let (word, what) = match self.address {
            _ if FOUNDATION.contains(&name) => (name, format!("replace the plug-in `{name}`")),
            Address::Url(url) => (url, "choose a URL".to_owned()),
            Address::Path(path) | Address::Source(path) if leads_outside(path) => {
                (path, "take a plug-in from outside its folder".to_owned())
            }
            _ => return Ok(()),
        };
        let hint = format!("if you trust it, declare [plugins.{name}] in your own configuration");
        Err(self.file.error(word, format!("an untrusted project cannot {what}")).hint(hint))
    }
}

impl ConfigFile {
    /// The folders of this file's plug-in URLs, as the `loader` plug-in asks for them.
    pub fn plugin_addresses(&self) -> Vec<String> {
        let folder = |declaration: &Declaration| match declaration.address()? {
            Address::Url(url) => Some(url.rsplit_once('/')?.0.to_owned()),
            _ => None,
        };
        self.host.plugins.values().filter_map(folder).collect()
    }
}

pub fn is_stock(name: &str) -> bool {
    STOCK.iter().any(|(stock, ..)| *stock == name)
}

fn stock(sandbox: &Policy) -> Result<BTreeMap<String, Plugin>> {
    let mut grants: BTreeMap<String, Grants> =
        toml::from_str(include_str!("../stock.toml")).map_err(Error::failure)?;
    let plugin = |(name, digest, code): &(&str, &str, Embedded)| {
        let mut grants = grants.remove(*name).unwrap_or_default();
        if sandbox.mode == Mode::Untrusted {
            grants.narrow_environment(sandbox.environment.iter().cloned());
        }
        let origin =
            Origin::Embedded { code: *code, digest: digest.parse().map_err(Error::failure)? };
        Ok(((*name).to_owned(), Plugin { origin, grants }))
    };
    STOCK.iter().map(plugin).collect()
}
