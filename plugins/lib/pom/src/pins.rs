//! The comments with which Jenesis pins versions and checksums in a POM.

use jhost_xml::{Element, Error, Place};

/// One line of `<!--jenesis.pin ...-->`: `<token> <version> [<checksum>] [[<guard>]]`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Pin {
    pub place: Place,
    /// `group/artifact`, a module's name, or `<closure>/<repository>/<coordinate>`.
    pub token: String,
    pub version: String,
    pub checksum: Option<String>,
    /// Words such as `linux` or `x86_64`, all of which must hold for the pin to count.
    pub guard: Vec<String>,
}

/// The `<!--Checksum/<algorithm>/<hex>-->` directly inside an element.
pub fn checksum(element: &Element) -> Result<Option<String>, Error> {
    let mut found = None;
    for comment in &element.comments {
        let Some(checksum) = comment.text.trim().strip_prefix("Checksum/") else { continue };
        if found.replace(checked(checksum, &comment.place)?).is_some() {
            return Err(comment
                .place
                .error(format!("<{}> has two checksums", element.name))
                .hint("remove one"));
        }
    }
    Ok(found)
}

/// The pins in the comments directly inside `<project>`.
pub fn pins(project: &Element) -> Result<Vec<Pin>, Error> {
    let mut pins = Vec::new();
    for comment in &project.comments {
        let (lead, rest) =
            comment.text.split_at(comment.text.len() - comment.text.trim_start().len());
        let body = rest.strip_prefix("jenesis.pin").or_else(|| rest.strip_prefix("jhost.pin"));
        let Some(body) = body.filter(|body| body.starts_with(char::is_whitespace)) else {
            continue;
        };
        for (text, line) in
            body.lines().zip(comment.place.line + lead.matches('\n').count() as u32..)
        {
            if !text.trim().is_empty() {
                pins.push(pin(
                    &text.replace("&#45;", "-"),
                    Place { line, ..comment.place.clone() },
                )?);
            }
        }
    }
    Ok(pins)
}

fn pin(line: &str, place: Place) -> Result<Pin, Error> {
    let guarded = line.trim_end().strip_suffix(']').and_then(|rest| rest.rsplit_once('['));
    let (words, guard) = guarded.unwrap_or((line, ""));
    let guard = guard
        .split(',')
        .map(str::trim)
        .filter(|word| !word.is_empty())
        .map(str::to_owned)
        .collect();
    let (token, version, checksum) = match words.split_whitespace().collect::<Vec<_>>()[..] {
        [token, version] => (token, version, None),
        [token, version, checksum] => (token, version, Some(checked(checksum, &place)?)),
        _ => {
            return Err(place
                .error(format!("`{}` is not a pin", line.trim()))
                .hint("write `group/artifact version`, then optionally `SHA-256/<hex>`"));
        }
    };
    Ok(Pin { place, token: token.to_owned(), version: version.to_owned(), checksum, guard })
}

fn checked(checksum: &str, place: &Place) -> Result<String, Error> {
    match checksum.rsplit_once('/') {
        Some((name, hex))
            if !name.is_empty()
                && !hex.is_empty()
                && hex.bytes().all(|b| b.is_ascii_hexdigit()) =>
        {
            Ok(checksum.to_owned())
        }
        _ => Err(place
            .error(format!("`{checksum}` is not a checksum"))
            .hint("write it as `SHA-256/<hex>`")),
    }
}
