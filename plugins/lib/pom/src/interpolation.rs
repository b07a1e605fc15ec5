//! Replaces `${...}` throughout a model.

use jhost_xml::{Element, Error, Location};

use crate::{model::*, paths};

/// The most bytes to which one value may grow.
pub const MAX_EXPANSION: usize = 1 << 20;
/// The most expressions that are followed for one value.
const MAX_LOOKUPS: usize = 10_000;
/// The longest chain of properties that refer to each other.
const MAX_CHAIN: usize = 100;
/// The most bytes by which all values of a model may grow together.
const MAX_GROWTH: usize = 32 << 20;

type Lookup<'a> = &'a dyn Fn(&str) -> Option<String>;

/// Replaces each `${name}` that `lookup` knows, and those in its value. Others stay as they are.
pub fn expand(text: &str, lookup: Lookup<'_>) -> Result<String, String> {
    let mut expansion = Expansion { lookup, chain: Vec::new(), lookups: 0, text: String::new() };
    expansion.append(text)?;
    Ok(expansion.text)
}

struct Expansion<'a> {
    lookup: Lookup<'a>,
    /// The names being expanded, outermost first.
    chain: Vec<String>,
    lookups: usize,
    text: String,
}

impl Expansion<'_> {
    fn append(&mut self, mut text: &str) -> Result<(), String> {
        while let Some((before, rest)) = text.split_once("${")
            && let Some((name, after)) = rest.split_once('}')
        {
            self.text.push_str(before);
            match (self.lookup)(name) {
                Some(value) => self.follow(name, &value)?,
                None => self.text.extend(["${", name, "}"]),
            }
            text = after;
        }
        self.text.push_str(text);
        Ok(())
    }

    fn follow(&mut self, name: &str, value: &str) -> Result<(), String> {
        if self.chain.iter().any(|outer| outer == name) {
            return Err(format!(
                "`${{{name}}}` refers to itself: {} -> {name}",
                self.chain.join(" -> ")
            ));
        }
        self.lookups += 1;
        if self.text.len() + value.len() > MAX_EXPANSION
            || self.lookups > MAX_LOOKUPS
            || self.chain.len() == MAX_CHAIN
        {
            return Err(format!(
                "`${{{}}}` expands beyond the limits of {} MiB, {MAX_LOOKUPS} expressions and {MAX_CHAIN} levels",
                self.chain.first().map_or(name, String::as_str),
                MAX_EXPANSION >> 20,
            ));
        }
        self.chain.push(name.to_owned());
        self.append(value)?;
        self.chain.pop();
        Ok(())
    }
}

/// Where expressions get their values.
pub struct Variables<'a> {
    pub model: &'a Model,
    /// The model's folder, if it is in the project.
    pub dir: Option<&'a str>,
    pub user: Lookup<'a>,
    pub system: Lookup<'a>,
}

impl Variables<'_> {
    /// The value of an expression, from the first of Maven's sources that has one.
    pub fn lookup(&self, name: &str) -> Option<String> {
        let path = name.strip_prefix("project.").or_else(|| name.strip_prefix("pom."));
        let known = match (path.unwrap_or(name), self.dir) {
            ("basedir", Some(dir)) => Some(paths::basedir(dir)),
            ("baseUri", Some(dir)) => Some(format!("file://{}/", paths::basedir(dir))),
            _ => path.and_then(|path| self.field(path)),
        };
        // A property may stand in for a field that it names, as in `<version>${version}</version>`.
        let is_circular = |value: &String| {
            value.strip_prefix("${").and_then(|v| v.strip_suffix('}')) == Some(name)
        };
        let property = || self.model.content.properties.get(name).cloned();
        let outside = || (self.system)(name).or_else(|| (self.system)(&format!("env.{name}")));
        let usable = |value: Option<String>| value.filter(|value| !is_circular(value));
        usable(known)
            .or_else(|| (self.user)(name))
            .or_else(|| usable(property()))
            .or_else(outside)
            .or_else(|| self.field(name))
            .or_else(property)
    }

    /// The value at a path through the model, such as `parent.version`.
    fn field(&self, path: &str) -> Option<String> {
        let model = self.model;
        let value = if let Some(name) = path.strip_prefix("build.") {
            model.content.build.values.get(name)
        } else if let Some(name) = path.strip_prefix("parent.") {
            model.parent.as_ref().and_then(|parent| coordinate(&parent.coordinates, name))
        } else if let Some(name) = path.strip_prefix("properties.") {
            model.content.properties.get(name)
        } else if path == "packaging" {
            Some(&model.packaging)
        } else {
            coordinate(&model.coordinates, path).or_else(|| model.about.get(path))
        };
        value.filter(|value| !value.is_empty()).cloned()
    }
}

fn coordinate<'a>(coordinates: &'a Coordinates, name: &str) -> Option<&'a String> {
    match name {
        "groupId" => Some(&coordinates.group),
        "artifactId" => Some(&coordinates.artifact),
        "version" => Some(&coordinates.version),
        _ => None,
    }
}

/// Visits every value of a model.
pub struct Interpolator<'a> {
    lookup: Lookup<'a>,
    growth: usize,
}

impl<'a> Interpolator<'a> {
    pub fn new(lookup: Lookup<'a>) -> Self {
        Self { lookup, growth: 0 }
    }

    pub fn model(&mut self, model: &mut Model) -> Result<(), Error> {
        let location = &model.location;
        let parent = model.parent.as_mut().map(|parent| &mut parent.coordinates);
        let relocation = model.relocation.as_mut().map(|relocation| &mut relocation.coordinates);
        for Coordinates { group, artifact, version } in
            [&mut model.coordinates].into_iter().chain(parent).chain(relocation)
        {
            self.all([group, artifact, version], location)?;
        }
        self.one(&mut model.packaging, location)?;
        self.all(model.about.values_mut(), location)?;

        let content = &mut model.content;
        self.all(content.properties.values_mut(), location)?;
        for module in &mut content.modules {
            self.one(&mut module.path, &module.location)?;
        }
        for dependency in content.dependencies.iter_mut().chain(&mut content.managed) {
            self.dependency(dependency)?;
        }
        for Repository { id, url, releases, snapshots } in &mut content.repositories {
            self.all([id, url, &mut releases.enabled, &mut releases.update], location)?;
            self.all([&mut snapshots.enabled, &mut snapshots.update], location)?;
            self.all([&mut releases.checksums, &mut snapshots.checksums], location)?;
        }
        self.build(&mut content.build, location)
    }

    fn dependency(&mut self, dependency: &mut Dependency) -> Result<(), Error> {
        let Dependency {
            location,
            group,
            artifact,
            version,
            kind,
            classifier,
            scope,
            optional,
            system_path,
            ..
        } = dependency;
        self.all(
            [group, artifact, version, kind, classifier, scope, optional, system_path],
            location,
        )?;
        dependency
            .exclusions
            .iter_mut()
            .try_for_each(|Exclusion { group, artifact }| self.all([group, artifact], location))
    }

    fn build(&mut self, build: &mut Build, location: &Location) -> Result<(), Error> {
        self.all(
            build.values.values_mut().chain(&mut build.filters).chain(&mut build.extensions),
            location,
        )?;
        for resource in build.resources.iter_mut().chain(&mut build.test_resources) {
            let Resource { location, directory, target_path, filtering, includes, excludes } =
                resource;
            self.all(
                [directory, target_path, filtering].into_iter().chain(includes).chain(excludes),
                location,
            )?;
        }
        build
            .plugins
            .iter_mut()
            .chain(&mut build.managed_plugins)
            .try_for_each(|plugin| self.plugin(plugin))
    }

    fn plugin(&mut self, plugin: &mut Plugin) -> Result<(), Error> {
        self.all(
            [&mut plugin.group, &mut plugin.artifact, &mut plugin.version, &mut plugin.extensions],
            &plugin.location,
        )?;
        plugin.configuration.iter_mut().try_for_each(|element| self.element(element))?;
        plugin.dependencies.iter_mut().try_for_each(|dependency| self.dependency(dependency))?;
        for Execution { location, id, phase, goals, configuration, .. } in &mut plugin.executions {
            self.all([id].into_iter().chain(phase).chain(goals), location)?;
            configuration.iter_mut().try_for_each(|element| self.element(element))?;
        }
        Ok(())
    }

    fn element(&mut self, element: &mut Element) -> Result<(), Error> {
        self.one(&mut element.text, &element.location)?;
        self.all(element.attributes.iter_mut().map(|(_, value)| value), &element.location)?;
        element.children.iter_mut().try_for_each(|child| self.element(child))
    }

    fn all<'v>(
        &mut self,
        values: impl IntoIterator<Item = &'v mut String>,
        location: &Location,
    ) -> Result<(), Error> {
        values.into_iter().try_for_each(|value| self.one(value, location))
    }

    fn one(&mut self, value: &mut String, location: &Location) -> Result<(), Error> {
        if !value.contains("${") {
            return Ok(());
        }
        *value = expand(value, self.lookup).map_err(|message| location.error(message))?;
        self.growth += value.len();
        if self.growth > MAX_GROWTH {
            return Err(location.error(format!(
                "the POM's expressions expand beyond the limit of {} MiB",
                MAX_GROWTH >> 20
            )));
        }
        Ok(())
    }
}
