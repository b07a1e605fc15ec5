//! Merging of plug-in configuration, with `combine.self` and `combine.children`.

use jhost_xml::Element;

/// Completes the `dominant` configuration with what only the `recessive` one says.
pub fn merge_configuration(dominant: &mut Option<Element>, recessive: Option<&Element>) {
    match (dominant.as_mut(), recessive) {
        (Some(dominant), Some(recessive)) => merge(dominant, recessive),
        (None, _) => *dominant = recessive.cloned(),
        (_, None) => {}
    }
}

fn merge(dominant: &mut Element, recessive: &Element) {
    if dominant.attribute("combine.self") == Some("override") {
        return;
    }
    if dominant.text.is_empty() {
        dominant.text.clone_from(&recessive.text);
    }
    for (name, value) in &recessive.attributes {
        if dominant.attribute(name).is_none() {
            dominant.attributes.push((name.clone(), value.clone()));
        }
    }
    if dominant.attribute("combine.children") == Some("append") {
        dominant.children.splice(..0, recessive.children.iter().cloned());
    } else {
        merge_children(&mut dominant.children, &recessive.children);
    }
}

/// Pairs children of one name in order. A list of the dominant side thus keeps its own length.
fn merge_children(dominant: &mut Vec<Element>, recessive: &[Element]) {
    let mut added = Vec::new();
    let mut paired = vec![false; dominant.len()];
    for child in recessive {
        let mut namesakes = dominant
            .iter_mut()
            .zip(&mut paired)
            .filter(|(own, _)| own.name == child.name)
            .peekable();
        if namesakes.peek().is_none() {
            added.push(child.clone());
        } else if let Some((own, paired)) = namesakes.find(|(_, paired)| !**paired) {
            *paired = true;
            merge(own, child);
        }
    }
    let mut paired = paired.into_iter();
    dominant.retain(|own| {
        !(paired.next() == Some(true) && own.attribute("combine.self") == Some("remove"))
    });
    dominant.append(&mut added);
}
