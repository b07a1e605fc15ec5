//! Module repositories: `<module>/<version>/<module>.jar`, and the latest without the version.
//!
//! A remote one is either that tree, or a base with the jars below `module/` and, below
//! `artifact/`, a POM that tells each module's coordinates.

use jhost_build_model::resolution::{Declared, Download};
use jhost_java_modules::pin::{Pin, segment};
use jhost_sdk::{Result, fetch};

use super::jar::{ONE_DAY, named};
use crate::local::Location;

const LOCAL: &str = "modules-local";
const REMOTE: &str = "modules";

/// Where to look for a jar, in order. A version that is missing is never replaced by another.
pub fn jars(name: &str, version: Option<&str>, classifier: &str) -> Result<Vec<Download>> {
    let dash = if classifier.is_empty() { "" } else { "-" };
    files(name, version, &format!("{name}{dash}{classifier}.jar"))
}

fn files(name: &str, version: Option<&str>, file: &str) -> Result<Vec<Download>> {
    let places = [(LOCAL, ""), (REMOTE, ""), (REMOTE, "module/")].into_iter();
    places.map(|(id, base)| download(id, &format!("{base}{name}"), version, file)).collect()
}

/// A module's coordinates, or the places that lack them.
pub fn coordinates(name: &str, version: Option<&str>) -> Result<Result<Declared, Vec<String>>> {
    let pom = download(REMOTE, &format!("artifact/{name}"), version, &format!("{name}.pom"))?;
    let Some(response) = fetch::get(&[jhost_resolver::request(&pom)]).pop().transpose()? else {
        return Ok(Err(Vec::new()));
    };
    let Some(found) = response.found else { return Ok(Err(response.tried)) };
    let project = jhost_xml::parse(&pom.path, &found.tree.read(fetch::CONTENT)?)?.root;
    let value = |key: &str| {
        let value = project.value(key).or(project.value(&format!("parent/{key}")));
        segment(value.unwrap_or_default())
            .map_err(|why| format!("the {key} in {}: {why}", pom.path))
    };
    let version = version.map_or_else(|| value("version"), Ok)?;
    let declared = Declared::new(value("groupId")?, value("artifactId")?, version);
    Ok(Ok(Declared { kind: "jar".into(), ..declared }))
}

/// The pins that a module has published beside its jar, as a properties file.
pub fn published_bom(name: &str, pin: &Pin, location: &Location) -> Result<Vec<u8>> {
    let (version, mut tried) =
        (Some(pin.version.as_str()).filter(|it| !it.is_empty()), String::new());
    for file in files(name, version, &format!("{name}.properties"))? {
        let request = jhost_resolver::request(&Download { pin: pin.checksum.clone(), ..file });
        for response in fetch::get(&[request]) {
            let response = response.map_err(|why| location.error(why))?;
            if let Some(found) = response.found {
                return found.tree.read(fetch::CONTENT);
            }
            tried.extend(response.tried.iter().map(|url| format!("\n  tried: {url}")));
        }
    }
    Err(location.error(format!("the BOM {name} was not found{tried}")).into())
}

fn download(repository: &str, folder: &str, version: Option<&str>, file: &str) -> Result<Download> {
    Ok(Download {
        path: match version {
            Some(version) => format!("{folder}/{}/{file}", segment(version)?),
            None => format!("{folder}/{file}"),
        },
        repositories: vec![named(repository)],
        pin: None,
        expires: version.is_none_or(|version| version.ends_with("-SNAPSHOT")).then_some(ONE_DAY),
    })
}
