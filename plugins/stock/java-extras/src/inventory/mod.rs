//! What a module runs with, and under which licences.

pub mod policy;
pub mod sbom;

use jhost_build_model::{
    folders::RESOLUTION_FILE,
    module_facts::MODULE_INPUT,
    resolution::{ArtifactLocation, Dependency, Download, Resolution},
};
use jhost_resolver::Poms;
use jhost_sdk::{Context, Result, Tree, fetch};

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
            let text = text.to_lowercase().replace("gpl", "gpl ");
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
    let runs = |it: &Dependency| it.scope.runs() && it.location != ArtifactLocation::Nowhere;
    Ok(resolution.dependencies.into_iter().filter(runs).collect())
}

/// Nothing if no repository has it.
pub fn download(file: &Download) -> Result<Option<Tree>> {
    let response = fetch::get(&[jhost_resolver::request(file)]).pop().transpose()?;
    Ok(response.and_then(|it| it.found).map(|found| found.tree))
}

/// Those of its effective POM.
pub fn licences(poms: &mut Poms, dependency: &Dependency) -> Result<Vec<Licence>> {
    let about = jhost_resolver::about(poms, dependency)?;
    let licence = |index: usize| {
        let [name, url] = ["name", "url"].map(|key| about.get(&format!("licenses[{index}].{key}")));
        let text = |value: Option<&String>| value.cloned().unwrap_or_default();
        name.or(url).map(|_| Licence { name: text(name), url: text(url) })
    };
    Ok((0..).map_while(licence).collect())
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
