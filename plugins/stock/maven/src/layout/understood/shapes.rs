//! Compares what a POM says with the shape of a setting.

use jhost_pom::{Element, Location, paths};

use super::{
    expressions,
    schema::{Setting, Shape},
};
use crate::layout::mojo::{Mojo, is_undefined};

const PROPERTY: Shape = Shape::Item(&[Setting::new("name value", Shape::Text)]);

/// Checks one setting of a goal, whether an element gives it or a property.
pub fn check_setting(mojo: &Mojo<'_>, setting: &Setting, name: &str) {
    let element = mojo.find(name);
    if let Some(element) = element {
        check(mojo, element, setting.shape);
    }
    if setting.is_required && mojo.items(name).is_empty() && mojo.text(name).is_none() {
        mojo.warn(mojo.location, &format!("the lack of <{name}>"));
    }
    if element.is_some_and(|element| !element.text.is_empty()) {
        return;
    }
    let Some(property) = setting.property(name) else { return };
    let Some(value) = mojo.pom.property(&property).filter(|value| !value.is_empty()) else {
        return;
    };
    let what = format!("the property `{property}`");
    if mojo.items(name).is_empty() {
        check_text(mojo, &value, setting.shape, mojo.location, &what);
    } else {
        mojo.warn(mojo.location_of(name), &format!("{what} beside <{name}>"));
    }
}

pub fn check_attributes(mojo: &Mojo<'_>, element: &Element) {
    for (name, _) in &element.attributes {
        if !matches!(&**name, "combine.self" | "combine.children" | "xml:space")
            && !name.starts_with("xmlns")
        {
            mojo.warn(&element.location, &format!("the attribute `{name}` in <{}>", element.name));
        }
    }
}

fn check(mojo: &Mojo<'_>, element: &Element, shape: Shape) {
    if matches!(shape, Shape::Immaterial) {
        return;
    }
    check_attributes(mojo, element);
    let (location, tag) = (&element.location, format!("<{}>", element.name));
    if element.children.is_empty() {
        return check_text(mojo, &element.text, shape, location, &tag);
    }
    if !element.text.is_empty() {
        return mojo.warn(location, &format!("the text beside the elements in {tag}"));
    }
    let children = element.children.iter();
    match shape {
        Shape::Immaterial => {}
        Shape::Only(_) => mojo.warn(location, &tag),
        Shape::Text | Shape::Input | Shape::Output => {
            mojo.warn(location, &format!("the elements in {tag}"));
        }
        Shape::List(item) | Shape::Each(item) => {
            children.for_each(|child| check(mojo, child, *item));
        }
        Shape::Properties => children.for_each(|child| {
            check(mojo, child, if child.name == "property" { PROPERTY } else { Shape::Text });
        }),
        Shape::Parts(parts) => check_parts(mojo, element, parts, true),
        Shape::Item(parts) => check_parts(mojo, element, parts, false),
    }
}

fn check_parts(mojo: &Mojo<'_>, owner: &Element, parts: &[Setting], may_repeat: bool) {
    let version = mojo.version();
    for (index, child) in owner.children.iter().enumerate() {
        let name = &child.name;
        let is_last = || owner.children[index + 1..].iter().all(|later| later.name != *name);
        // Unlike a setting of the goal, a part that the version lacks is an error in Maven.
        match parts.iter().find(|part| part.is_named(name) && part.exists_in(version)) {
            None => mojo.warn(&child.location, &format!("<{name}> in <{}>", owner.name)),
            Some(part) if is_last() => check(mojo, child, part.shape),
            Some(_) if may_repeat => {}
            Some(_) => mojo.warn(&child.location, &format!("the repeated <{name}>")),
        }
    }
}

fn check_text(mojo: &Mojo<'_>, text: &str, shape: Shape, location: &Location, what: &str) {
    if let Some(expression) = expressions::only_for_maven(text) {
        return mojo.warn(location, &format!("`{expression}` in {what}"));
    }
    if text.is_empty() || is_undefined(text) {
        return;
    }
    let is_generated = || mojo.pom.is_generated(&paths::resolve(mojo.pom.dir, text));
    match shape {
        Shape::Only(values) if !values.iter().any(|value| value.eq_ignore_ascii_case(text)) => {
            mojo.warn(location, what);
        }
        Shape::Input if is_generated() => {
            mojo.warn(location, &format!("the generated file in {what}"));
        }
        Shape::Output if !is_generated() => {
            mojo.warn(location, &format!("{what}, outside the build folder,"));
        }
        Shape::List(item) => {
            text.split(',').for_each(|text| check_text(mojo, text.trim(), *item, location, what));
        }
        Shape::Each(_) | Shape::Properties | Shape::Parts(_) | Shape::Item(_) => {
            mojo.warn(location, &format!("the text in {what}"));
        }
        _ => {}
    }
}
