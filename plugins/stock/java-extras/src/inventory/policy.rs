//! `java-extras:licences`: a dependency passes if any of its licences does.

use std::collections::BTreeMap;

use jhost_build_model::resolution::ArtifactLocation;
use jhost_resolver::{Poms, SdkHost};
use jhost_sdk::{Context, Diagnostic, Result, Tree};
use serde::{Deserialize, Serialize};

use super::Licence;

/// A policy names SPDX ids, categories, or parts of a licence's name.
#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Policy {
    pub allowed: Vec<String>,
    pub denied: Vec<String>,
    /// For a dependency that states no licence.
    pub unknown: Unknown,
    /// The licence to assume, by `group:artifact` or `group:artifact:version`.
    pub overrides: BTreeMap<String, String>,
    /// SPDX ids by a licence's name in lower case, and categories by those ids.
    pub aliases: BTreeMap<String, String>,
    pub categories: BTreeMap<String, String>,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Unknown {
    #[default]
    Fail,
    Warn,
    Ignore,
}

pub fn run(context: &Context) -> Result<Tree> {
    let policy: Policy = context.config()?;
    let host = SdkHost::default();
    let mut poms = Poms::new(&host);
    let external = super::at_run_time(context)?.into_iter();
    for dependency in external.filter(|it| !matches!(it.location, ArtifactLocation::Sibling { .. }))
    {
        let name = format!("{}:{}", dependency.group, dependency.artifact);
        let id = format!("{name}:{}", dependency.version);
        let licences = match policy.overrides.get(&id).or(policy.overrides.get(&name)) {
            Some(assumed) => vec![Licence { name: assumed.clone(), url: String::new() }],
            None => super::licences(&mut poms, &dependency)?,
        };
        let unknown = format!("{id} states no licence");
        match (&licences[..], policy.unknown) {
            ([], Unknown::Fail) => Diagnostic::error(unknown).hint("give it an override").emit(),
            ([], Unknown::Warn) => Diagnostic::warning(unknown).emit(),
            ([], Unknown::Ignore) => {}
            _ if licences.iter().any(|licence| policy.accepts(licence)) => {}
            _ => {
                let names = Vec::from_iter(licences.iter().map(|it| it.name.as_str())).join("; ");
                Diagnostic::error(format!("{id} has no licence that is allowed: {names}")).emit();
            }
        }
    }
    Ok(Tree::empty())
}

impl Policy {
    fn accepts(&self, licence: &Licence) -> bool {
        let (id, category) = licence.identify().unwrap_or_default();
        let id = self.aliases.get(&licence.name.to_lowercase()).map_or(id, String::as_str);
        let category = self.categories.get(id).map_or(category, String::as_str);
        let spellings = [&licence.name, &licence.url, id, category].map(str::to_lowercase);
        // By whole words, or `MIT` would allow what is limited.
        let words = |text: &str| {
            format!(" {} ", Vec::from_iter(text.split(|c: char| !c.is_alphanumeric())).join(" "))
        };
        let names = |list: &[String]| {
            list.iter().any(|entry| {
                spellings.iter().any(|it| words(it).contains(&words(&entry.to_lowercase())))
            })
        };
        !names(&self.denied) && (self.allowed.is_empty() || names(&self.allowed))
    }
}
