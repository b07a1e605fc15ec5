//! The POM as it is published: the author's own text, with the versions made real.

use std::ops::Range;

use jhost_pom::{Element, Error};

use super::pom::Pom;

/// The properties that Maven allows in a project's version.
const VERSION_PROPERTIES: [&str; 3] = ["revision", "sha1", "changelist"];

pub fn written(pom: &Pom<'_>) -> Result<Vec<u8>, Error> {
    let place = &pom.model.place;
    let name = place.file.rsplit('/').next().unwrap_or_default();
    Ok(pom.read(name, "POM", place)?.1)
}

/// A consumer has no `-Drevision`, so what depends on it is replaced by its value.
pub fn publishable(pom: &Pom<'_>) -> Result<Vec<u8>, Error> {
    let bytes = written(pom)?;
    let document = jhost_xml::parse(&pom.model.place.file, &bytes)?;
    if let Some(place) = &document.damage {
        let warning = place.error(format!(
            "these bytes are not {}, and are read as U+FFFD",
            document.charset.name()
        ));
        pom.warnings
            .add(warning.hint("save the file as UTF-8, or declare its encoding in `<?xml ...?>`"));
    }
    let mut edits = Vec::new();
    collect_edits(pom, &document.root, "", &mut edits)?;
    if edits.is_empty() {
        return Ok(bytes);
    }
    let mut text = document.text.clone();
    for (range, value) in edits.into_iter().rev() {
        text.replace_range(range, &jhost_xml::escape(&value));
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
        let is_coordinate =
            matches!(&*path, "/groupId" | "/artifactId" | "/version" | "/parent/version");
        let lookup = |name: &str| {
            (is_coordinate || VERSION_PROPERTIES.contains(&name))
                .then(|| pom.effective.lookup(name, pom.world))?
        };
        let defined =
            path.strip_prefix("/properties/").filter(|name| VERSION_PROPERTIES.contains(name));
        let value = match defined.and_then(|name| pom.property(name)) {
            Some(value) => value,
            None => jhost_pom::expand(&element.text, &lookup)
                .map_err(|message| element.place.error(message))?,
        };
        // `<sha1/>` has no place for a value, and nothing that is published refers to it any more.
        if value != element.text && element.content.end < element.span.end {
            edits.push((element.content.clone(), value));
        }
    }
    Ok(())
}
