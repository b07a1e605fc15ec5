//! Lists that give the address of each module's jar, as lines of `<module>=<address>`.

use std::collections::BTreeMap;

use jhost_build_model::folders::PROJECT_ROOT;
use jhost_build_model::path::join;
use jhost_build_model::resolution::{Declared, Download, Repository};
use jhost_java_modules::pin::segment;
use jhost_sdk::{Diagnostic, Result, fetch, project};

use super::jar::ONE_DAY;

/// The host lets no Maven mirror stand in for a repository of this id.
const REPOSITORY_ID: &str = "module-list";

/// Lines of `<module>=<group>:<artifact>:<version>`.
const STOCK: &str = include_str!("../../modules.properties");

fn stock_entries() -> impl Iterator<Item = (&'static str, &'static str)> {
    STOCK.lines().filter_map(|line| line.split_once('='))
}

/// The coordinates that jhost's own list has for a module.
pub fn in_stock(name: &str) -> Option<Declared> {
    coordinates(stock_entries().find(|(module, _)| *module == name)?.1)
}

/// Whether that list has both at one version, as it has the parts of a library that is released as one.
pub fn are_released_together(listed: &Declared, other: &Declared) -> bool {
    let twin = format!("{}:{}:{}", other.group, other.artifact, listed.version);
    listed.group == other.group && stock_entries().any(|(_, address)| address == twin)
}

#[derive(Debug, PartialEq)]
pub enum Address {
    /// To be fetched from the user's Maven repositories, whichever server the list named.
    Maven(Declared),
    File(Download),
}

/// Addresses by module, each relative one made whole. An earlier list takes precedence.
pub fn load(lists: &[String]) -> Result<BTreeMap<String, String>> {
    let mut addresses = BTreeMap::new();
    for list in lists.iter().rev() {
        let entries = jhost_properties::read(&read(list)?)
            .map_err(|error| Diagnostic::error(error.to_string()).at(list, error.line, 0))?;
        let folder = jhost_text::parent(list);
        let whole = |to: &str| if to.contains(':') { to.into() } else { join(folder, to) };
        addresses.extend(entries.into_iter().map(|(name, address)| (name, whole(address.trim()))));
    }
    Ok(addresses)
}

fn read(list: &str) -> Result<Vec<u8>> {
    let missing = |tried: &[String]| {
        let tried: String = tried.iter().map(|url| format!("\n  tried: {url}")).collect();
        Diagnostic::error(format!("the module list {list} was not found{tried}"))
            .hint("check `lists` under `[modular]` in jhost.toml")
    };
    if !list.contains(':') {
        return Ok(project::read(list)?.ok_or_else(|| missing(&[]))?);
    }
    let request = jhost_resolver::request(&Download { expires: Some(ONE_DAY), ..download(list) });
    let response = fetch::get(&[request]).pop().ok_or_else(|| missing(&[]))??;
    response.found.ok_or_else(|| missing(&response.tried))?.tree.read(fetch::CONTENT)
}

impl Address {
    pub fn parse(address: &str) -> Self {
        coordinates(address).map_or_else(|| Self::File(download(address)), Self::Maven)
    }
}

/// Reads `group:artifact:version`, or a URL that has a Maven repository's shape below `maven2/`.
fn coordinates(address: &str) -> Option<Declared> {
    let mut declared = match address.split_once("/maven2/") {
        Some((_, path)) => {
            let parts: Vec<&str> = path.split('/').collect();
            let [group @ .., artifact, version, file] = &parts[..] else { return None };
            let rest = file.strip_prefix(&format!("{artifact}-{version}"))?.strip_suffix(".jar")?;
            let classifier = rest.trim_start_matches('-').into();
            Declared { classifier, ..Declared::new(&group.join("."), artifact, version) }
        }
        None if address.split(':').count() == 3 => Declared::parse(address)?,
        None => return None,
    };
    declared.kind = "jar".into();
    [&declared.group, &declared.artifact, &declared.version]
        .iter()
        .all(|part| segment(part).is_ok())
        .then_some(declared.clone())
}

/// The whole path goes into the download, so that jars of the same name stay apart.
fn download(address: &str) -> Download {
    let (base, path) = match (address.strip_prefix("file:"), address.split_once("://")) {
        (Some(path), _) => ("file:///".into(), path.trim_start_matches('/')),
        (None, Some((scheme, rest))) => {
            let (server, path) = rest.split_once('/').unwrap_or((rest, ""));
            (format!("{scheme}://{server}/"), path)
        }
        (None, None) => (format!("file:{PROJECT_ROOT}/"), address),
    };
    let repositories = vec![Repository { id: REPOSITORY_ID.into(), url: Some(base) }];
    Download { path: path.into(), repositories, ..Download::default() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_address_in_a_maven_repository_yields_coordinates() {
        let expected = Declared { kind: "jar".into(), ..Declared::new("org.demo", "lib", "1.0") };
        assert_eq!(coordinates("org.demo:lib:1.0").as_ref(), Some(&expected));
        let url = "https://example.org/maven2/org/demo/lib/1.0/lib-1.0-linux.jar";
        assert_eq!(coordinates(url), Some(Declared { classifier: "linux".into(), ..expected }));
    }

    #[test]
    fn any_other_address_is_a_file_in_a_repository() {
        let cases = [
            ("https://example.org:8443/a/b.jar", "https://example.org:8443/", "a/b.jar"),
            ("https://example.org/maven2/a/b.jar", "https://example.org/", "maven2/a/b.jar"),
            ("file:///opt/b.jar", "file:///", "opt/b.jar"),
            ("lib/b.jar", "file:${work}/project/", "lib/b.jar"),
        ];
        for (address, base, path) in cases {
            let Address::File(file) = Address::parse(address) else { panic!("{address}") };
            assert_eq!((file.repositories[0].url.as_deref(), &*file.path), (Some(base), path));
        }
    }
}
