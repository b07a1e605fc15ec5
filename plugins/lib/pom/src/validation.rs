//! What makes a POM invalid: unknown elements, and coordinates that are missing or unfit for a path.

use jhost_xml::{Element, Error, Location};

use crate::{Coordinates, Dependency, Model, Strictness, paths};

/// The children that an element may have. Elements that are not listed may hold anything.
fn allowed_children(name: &str) -> Option<&'static str> {
    Some(match name {
        "project" => {
            "modelVersion parent groupId artifactId version packaging name description url inceptionYear \
             organization licenses developers contributors mailingLists prerequisites modules scm issueManagement \
             ciManagement distributionManagement properties dependencyManagement dependencies repositories \
             pluginRepositories build reports reporting profiles"
        }
        "profile" => {
            "id activation build modules distributionManagement properties dependencyManagement dependencies \
             repositories pluginRepositories reports reporting"
        }
        "build" => {
            "sourceDirectory scriptSourceDirectory testSourceDirectory outputDirectory testOutputDirectory extensions \
             defaultGoal resources testResources directory finalName filters pluginManagement plugins"
        }
        "parent" => "groupId artifactId version relativePath",
        "activation" => "activeByDefault jdk os property file",
        "dependency" => {
            "groupId artifactId version type classifier scope systemPath exclusions optional"
        }
        "exclusion" => "groupId artifactId",
        "plugin" => {
            "groupId artifactId version extensions executions dependencies goals inherited configuration"
        }
        "execution" => "id phase goals inherited configuration",
        "resource" | "testResource" => "targetPath filtering directory includes excludes",
        "repository" => "id name url layout releases snapshots",
        "dependencyManagement" => "dependencies",
        "pluginManagement" => "plugins",
        _ => return None,
    })
}

/// The name of the items of a list.
fn item_name(list: &str) -> Option<&str> {
    match list {
        "dependencies" => Some("dependency"),
        "repositories" => Some("repository"),
        "modules" | "profiles" | "plugins" | "executions" | "exclusions" | "resources"
        | "testResources" | "includes" | "excludes" | "filters" => list.strip_suffix('s'),
        _ => None,
    }
}

/// Refuses misspelt, misplaced and repeated elements, which would otherwise be ignored in silence.
pub fn check_elements(project: &Element) -> Result<(), Error> {
    if project.name != "project" {
        return Err(project
            .location
            .error(format!("a POM starts with <project>, not <{}>", project.name)));
    }
    check_children(project)?;
    match project.child("modelVersion") {
        Some(version) if version.text != "4.0.0" => Err(version
            .location
            .error(format!("model version `{}` is not supported", version.text))
            .hint("jhost reads the POMs of Maven 3, whose <modelVersion> is 4.0.0")),
        _ => Ok(()),
    }
}

fn check_children(element: &Element) -> Result<(), Error> {
    let (parent, item) = (&element.name, item_name(&element.name));
    let Some(allowed) = item.or_else(|| allowed_children(parent)) else { return Ok(()) };
    if !element.text.is_empty() {
        let text: String = element.text.chars().take(40).collect();
        return Err(element.location.error(format!("<{parent}> holds the stray text `{text}`")));
    }
    for (index, child) in element.children.iter().enumerate() {
        let name = &child.name;
        if !allowed.split(' ').any(|known| known == name) {
            let hint = match allowed.split(' ').find(|known| known.eq_ignore_ascii_case(name)) {
                Some(known) => format!("write <{known}>"),
                None => format!("it can hold: {}", allowed.replace(' ', ", ")),
            };
            return Err(child
                .location
                .error(format!("<{name}> does not belong in <{parent}>"))
                .hint(hint));
        }
        if item.is_none()
            && let Some(first) =
                element.children.iter().take(index).find(|earlier| earlier.name == *name)
        {
            let hint = format!("merge it with the one on line {}", first.location.line);
            return Err(child
                .location
                .error(format!("<{parent}> has a second <{name}>"))
                .hint(hint));
        }
        check_children(child)?;
    }
    Ok(())
}

/// Whether a group or artifact id is one that Maven takes, and safe as part of a path.
pub fn is_valid_id(id: &str) -> bool {
    id.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte))
        && id.bytes().any(|byte| byte != b'.')
}

/// Whether a version, a range, a classifier or a type is safe as part of a file's name.
pub fn is_valid_version(version: &str) -> bool {
    !version.contains(|c: char| c.is_control() || "\\/:\"<>|?*".contains(c))
        && version.bytes().any(|byte| byte != b'.')
}

pub fn check_coordinates(
    coordinates: &Coordinates,
    what: &str,
    location: &Location,
) -> Result<(), Error> {
    check_part(&coordinates.group, "groupId", is_valid_id, what, location)?;
    check_part(&coordinates.artifact, "artifactId", is_valid_id, what, location)?;
    check_part(&coordinates.version, "version", is_valid_version, what, location)
}

fn check_part(
    value: &str,
    name: &str,
    is_valid: fn(&str) -> bool,
    what: &str,
    location: &Location,
) -> Result<(), Error> {
    if value.is_empty() {
        Err(location.error(format!("{what} has no <{name}>")))
    } else if is_valid(value) {
        Ok(())
    } else {
        Err(undefined(value, name, what, location).unwrap_or_else(|| {
            location
                .error(format!("the {name} `{value}` of {what} is not valid"))
                .hint("use letters, digits, `-`, `_` and `.`, and not dots alone")
        }))
    }
}

fn undefined(value: &str, name: &str, what: &str, location: &Location) -> Option<Error> {
    let (property, _) = value.split_once("${")?.1.split_once('}')?;
    let error = location
        .error(format!("the {name} of {what} uses `${{{property}}}`, which is not defined"));
    Some(error.hint(format!("define it under <properties>, or pass `-D{property}=...`")))
}

/// Checks an effective model.
pub fn check_model(model: &Model, strictness: Strictness) -> Result<(), Error> {
    check_coordinates(&model.coordinates, "the project", &model.location)?;
    if strictness == Strictness::Project {
        if let Some(error) =
            undefined(&model.coordinates.version, "version", "the project", &model.location)
        {
            return Err(error);
        }
        if let Some(module) = model.content.modules.first().filter(|_| model.packaging != "pom") {
            let message =
                format!("a project with modules cannot have packaging `{}`", model.packaging);
            return Err(module.location.error(message).hint("add <packaging>pom</packaging>"));
        }
    }
    model
        .content
        .dependencies
        .iter()
        .try_for_each(|dependency| check_dependency(dependency, strictness))
}

fn check_dependency(dependency: &Dependency, strictness: Strictness) -> Result<(), Error> {
    let Dependency { location, group, artifact, version, .. } = dependency;
    let what = format!("the dependency {group}:{artifact}");
    check_part(group, "groupId", is_valid_id, &what, location)?;
    check_part(artifact, "artifactId", is_valid_id, &what, location)?;
    if version.is_empty() {
        return Err(location
            .error(format!("{what} has no version"))
            .hint("add a <version>, here or under <dependencyManagement>"));
    }
    if dependency.scope == "system" && !paths::is_absolute(&dependency.system_path) {
        let error = location
            .error(format!("{what} has scope `system`, and needs an absolute <systemPath>"));
        return Err(error.hint("start the path with ${project.basedir}"));
    }
    if strictness == Strictness::Repository {
        return Ok(());
    }
    let parts =
        [("version", version), ("type", &dependency.kind), ("classifier", &dependency.classifier)];
    for (name, value) in parts.into_iter().filter(|(_, value)| !value.is_empty()) {
        if name != "classifier"
            && let Some(error) = undefined(value, name, &what, location)
        {
            return Err(error);
        }
        check_part(value, name, is_valid_version, &what, location)?;
    }
    Ok(())
}

/// Apart from the rest, since an extension may yet define what a classifier uses.
pub fn check_classifiers(model: &Model) -> Result<(), Error> {
    let fault = |Dependency { location, group, artifact, classifier, .. }: &Dependency| {
        undefined(classifier, "classifier", &format!("the dependency {group}:{artifact}"), location)
    };
    model.content.dependencies.iter().find_map(fault).map_or(Ok(()), Err)
}
