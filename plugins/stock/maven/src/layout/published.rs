//! The POM as it is published: the author's own text, with the versions made real.

use std::ops::Range;

use jhost_build_model::metadata::VERSION_PROPERTY;
use jhost_pom::{Element, Error};
use jhost_xml::escape;

use super::pom::Pom;

/// The properties that Maven allows in a project's version.
const VERSION_PROPERTIES: [&str; 3] = ["revision", "sha1", "changelist"];

pub fn written(pom: &Pom<'_>) -> Result<Vec<u8>, Error> {
    let location = &pom.model.location;
    let name = location.file.rsplit('/').next().unwrap_or_default();
    Ok(pom.read(name, "POM", location)?.1)
}

/// A consumer has no `-Drevision`, so what depends on it is replaced by its value.
pub fn publishable(pom: &Pom<'_>) -> Result<Vec<u8>, Error> {
    let bytes = written(pom)?;
    let document = jhost_xml::parse(&pom.model.location.file, &bytes)?;
    if let Some(location) = &document.damage {
        let warning = location.error(format!(
            "these bytes are not {}, and are read as U+FFFD",
            document.charset.name()
        ));
        pom.warnings
            .add(warning.hint("save the file as UTF-8, or declare its encoding in `<?xml ...?>`"));
    }
    let mut edits = Vec::new();
    collect_edits(pom, &document.root, "", &mut edits)?;
    let inherits_version =
        document.root.child("version").is_none() && parent_version(pom).is_none();
    if inherits_version && pom.version != pom.model.coordinates.version {
        let end =
            document.root.child("artifactId").map_or(document.root.content.end, |id| id.span.end);
        let later = edits.partition_point(|(range, _)| range.start < end);
        edits.insert(later, (end..end, format!("<version>{}</version>", escape(pom.version))));
    }
    if edits.is_empty() {
        return Ok(bytes);
    }
    let mut text = document.text.clone();
    for (range, markup) in edits.into_iter().rev() {
        text.replace_range(range, &markup);
    }
    Ok(document.encode(&text))
}

/// Finds the new contents, in the order of the text.
fn collect_edits(
    pom: &Pom<'_>,
    parent: &Element,
    path: &str,
    edits: &mut Vec<(Range<usize>, String)>,
) -> Result<(), Error> {
    for element in &parent.children {
        let path = format!("{path}/{}", element.name);
        if !element.children.is_empty() {
            collect_edits(pom, element, &path, edits)?;
            continue;
        }
        let value = published_value(pom, &path, &element.text)
            .map_err(|message| element.location.error(message))?;
        // `<sha1/>` has no place for a value, and nothing that is published refers to it any more.
        if value != element.text && element.content.end < element.span.end {
            edits.push((element.content.clone(), escape(&value)));
        }
    }
    Ok(())
}

fn published_value(pom: &Pom<'_>, path: &str, text: &str) -> Result<String, String> {
    let known = match path.strip_prefix("/properties/") {
        Some(name) if VERSION_PROPERTIES.contains(&name) => pom.effective.lookup(name, pom.world),
        _ if path == "/version" => Some(pom.version.to_owned()),
        _ if path == "/parent/version" => parent_version(pom),
        _ => None,
    };
    let is_coordinate = matches!(path, "/groupId" | "/artifactId" | "/parent/version");
    let lookup = |name: &str| {
        (is_coordinate || VERSION_PROPERTIES.contains(&name))
            .then(|| pom.effective.lookup(name, pom.world))?
    };
    jhost_pom::expand(known.as_deref().unwrap_or(text), &lookup)
}

/// The version under which the parent is published, if the command line overrides it too.
fn parent_version(pom: &Pom<'_>) -> Option<String> {
    let parent = &pom.model.parent.as_ref()?.coordinates;
    let is_member = pom.reactor.iter().any(|module| module.model.coordinates == *parent);
    pom.world.user_property(VERSION_PROPERTY).filter(|_| is_member)
}
