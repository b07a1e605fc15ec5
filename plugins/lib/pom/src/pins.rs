//! The comments with which Jenesis pins versions and checksums in a POM.

use jhost_xml::{Element, Error, Location};
use serde::{Deserialize, Serialize};

/// One line of `<!--jenesis.pin ...-->`, whose grammar is that of the pins in a `module-info.java`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Pin {
    pub location: Location,
    pub text: String,
}

/// The `<!--Checksum/<algorithm>/<hex>-->` directly inside an element.
pub fn checksum(element: &Element) -> Result<Option<String>, Error> {
    let mut found = None;
    for comment in &element.comments {
        let Some(checksum) = comment.text.trim().strip_prefix("Checksum/") else { continue };
        if found.replace(checked(checksum, &comment.location)?).is_some() {
            return Err(comment
                .location
                .error(format!("<{}> has two checksums", element.name))
                .hint("remove one"));
        }
    }
    Ok(found)
}

/// The pins in the comments directly inside `<project>`.
pub fn pins(project: &Element) -> Vec<Pin> {
    let mut pins = Vec::new();
    for comment in &project.comments {
        let (lead, rest) =
            comment.text.split_at(comment.text.len() - comment.text.trim_start().len());
        let body = rest.strip_prefix("jenesis.pin").or_else(|| rest.strip_prefix("jhost.pin"));
        let Some(body) = body.filter(|body| body.starts_with(char::is_whitespace)) else {
            continue;
        };
        for (text, line) in
            body.lines().zip(comment.location.line + lead.matches('\n').count() as u32..)
        {
            if !text.trim().is_empty() {
                let location = Location { line, ..comment.location.clone() };
                pins.push(Pin { location, text: text.trim().replace("&#45;", "-") });
            }
        }
    }
    pins
}

fn checked(checksum: &str, location: &Location) -> Result<String, Error> {
    match checksum.rsplit_once('/') {
        Some((name, hex))
            if !name.is_empty()
                && !hex.is_empty()
                && hex.bytes().all(|b| b.is_ascii_hexdigit()) =>
        {
            Ok(checksum.to_owned())
        }
        _ => Err(location
            .error(format!("`{checksum}` is not a checksum"))
            .hint("write it as `SHA-256/<hex>`")),
    }
}
