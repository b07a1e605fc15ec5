//! What a module runs with, and under which licences.

pub mod policy;
pub mod sbom;

use jhost_conventions::{
    folders::RESOLUTION_FILE,
    module_facts::MODULE_INPUT,
    resolution::{Dependency, Download, Location, Resolution},
};
use jhost_sdk::{Context, Result, Tree, fetch};

/// A chain of parents that is longer is a cycle.
const MOST_PARENTS: usize = 20;

/// Words in a licence's name or address, its SPDX id if they tell it for sure, and its category.
const KNOWN: [(&[&str], &str, &str); 17] = [
    (&["affero"], "", "network-copyleft"),
    (&["agpl"], "", "network-copyleft"),
    (&["lesser"], "", "weak-copyleft"),
    (&["lgpl"], "", "weak-copyleft"),
    (&["gpl", "classpath"], "", "weak-copyleft"),
    (&["gpl"], "", "strong-copyleft"),
    (&["general", "public"], "", "strong-copyleft"),
    (&["apache", "2"], "Apache-2.0", "permissive"),
    (&["eclipse", "distribution"], "BSD-3-Clause", "permissive"),
    (&["edl"], "BSD-3-Clause", "permissive"),
    (&["epl"], "", "weak-copyleft"),
    (&["eclipse", "public"], "", "weak-copyleft"),
    (&["mozilla"], "", "weak-copyleft"),
    (&["cddl"], "", "weak-copyleft"),
    (&["bsd"], "", "permissive"),
    (&["mit", "0"], "MIT-0", "permissive"),
    (&["mit"], "MIT", "permissive"),
];

pub struct Licence {
    pub name: String,
    pub url: String,
}

impl Licence {
    /// Its SPDX id, which may be empty, and its category. The name counts before the address.
    pub fn identify(&self) -> Option<(&'static str, &'static str)> {
        [&self.name, &self.url].into_iter().find_map(|text| {
            let text = text.to_lowercase().replace("gplv", "gpl ");
            let has = |word: &&str| {
                text.split(|c: char| !c.is_alphanumeric())
                    .any(|it| it.trim_start_matches('v') == *word)
            };
            KNOWN
                .iter()
                .find(|(words, ..)| words.iter().all(has))
                .map(|(_, id, category)| (*id, *category))
        })
    }
}

pub fn at_run_time(context: &Context) -> Result<Vec<Dependency>> {
    let resolution: Resolution = context.input(MODULE_INPUT)?.read_json(RESOLUTION_FILE)?;
    let runs = |it: &Dependency| it.scope.runs() && it.location != Location::Nowhere;
    Ok(resolution.dependencies.into_iter().filter(runs).collect())
}

/// Nothing if no repository has it.
pub fn download(file: &Download) -> Result<Option<Tree>> {
    let response = fetch::get(&[jhost_resolver::request(file)]).pop().transpose()?;
    Ok(response.and_then(|it| it.found).map(|found| found.tree))
}

/// Those of its POM, or else of the nearest parent that has any.
pub fn licences(dependency: &Dependency) -> Result<Vec<Licence>> {
    let Dependency { group, artifact, version, location: Location::Repository(jar), .. } =
        dependency
    else {
        return Ok(Vec::new());
    };
    let mut next =
        Some([group, artifact, version].map(String::clone)).filter(|_| !group.is_empty());
    for _ in 0..MOST_PARENTS {
        let Some([group, artifact, version]) = next.take() else { break };
        let path =
            format!("{}/{artifact}/{version}/{artifact}-{version}.pom", group.replace('.', "/"));
        let Some(pom) = download(&Download { path: path.clone(), pin: None, ..jar.clone() })?
        else {
            break;
        };
        let project = jhost_xml::parse(&path, &pom.read(fetch::CONTENT)?)?.root;
        let text =
            |it: &jhost_xml::Element, key: &str| it.value(key).unwrap_or_default().to_owned();
        let own = project
            .items("licenses")
            .iter()
            .map(|it| Licence { name: text(it, "name"), url: text(it, "url") });
        if own.len() > 0 {
            return Ok(own.collect());
        }
        next = project
            .child("parent")
            .map(|it| ["groupId", "artifactId", "version"].map(|key| text(it, key)));
    }
    Ok(Vec::new())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn licences_are_told_by_whole_words() {
        let of = |name: &str| Licence { name: name.into(), url: String::new() }.identify();
        assert_eq!(
            of("The Apache Software License, Version 2.0"),
            Some(("Apache-2.0", "permissive"))
        );
        assert_eq!(of("The GNU General Public License, v2").unwrap().1, "strong-copyleft");
        assert_eq!(of("GNU Lesser General Public License").unwrap().1, "weak-copyleft");
        assert_eq!(of("Limited permission"), None);
    }
}
