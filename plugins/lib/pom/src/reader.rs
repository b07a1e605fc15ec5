//! From a POM's elements to a [`Model`], with nothing inherited or interpolated yet.

use std::collections::BTreeMap;

use jhost_xml::{Element, Error};

use crate::{merge, model::*, pins, validation};

/// The elements of `<project>` that only describe it.
const DESCRIPTIVE: &str = "modelVersion name description url inceptionYear organization licenses developers \
    contributors mailingLists prerequisites scm issueManagement ciManagement distributionManagement";
const LISTS: [&str; 4] = ["licenses", "developers", "contributors", "mailingLists"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strictness {
    /// A file of the project: an unknown element is an error, and pins count.
    Project,
    /// A published POM: unknown elements and pins are skipped.
    Repository,
}

pub fn read_model(project: &Element, strictness: Strictness) -> Result<Model, Error> {
    let reader = Reader { pins: strictness == Strictness::Project };
    if strictness == Strictness::Project {
        validation::check_elements(project)?;
    }
    let mut about = BTreeMap::new();
    for element in project
        .children
        .iter()
        .filter(|child| DESCRIPTIVE.split(' ').any(|name| name == child.name))
    {
        flatten(element, element.name.clone(), &mut about);
    }
    Ok(Model {
        location: project.location.clone(),
        coordinates: coordinates(project),
        packaging: text_or(project, "packaging", "jar"),
        parent: project.child("parent").map(|parent| reader.parent(parent)).transpose()?,
        about,
        relocation: project.find("distributionManagement/relocation").map(|moved| Relocation {
            coordinates: coordinates(moved),
            message: text(moved, "message"),
        }),
        content: reader.content(project)?,
        profiles: reader.profiles(project)?,
        pins: if reader.pins { pins::pins(project) } else { Vec::new() },
    })
}

/// Reads the profiles of a `<settings>` document, which may be empty.
pub fn read_settings(text: &str) -> Result<Settings, Error> {
    if text.trim().is_empty() {
        return Ok(Settings::default());
    }
    let settings = jhost_xml::parse("settings.xml", text.as_bytes())?.root;
    Ok(Settings {
        profiles: Reader { pins: false }.profiles(&settings)?,
        active_profiles: texts(&settings, "activeProfiles"),
    })
}

struct Reader {
    pins: bool,
}

impl Reader {
    fn checksum(&self, element: &Element) -> Result<Option<String>, Error> {
        if self.pins { pins::checksum(element) } else { Ok(None) }
    }

    fn parent(&self, parent: &Element) -> Result<Parent, Error> {
        Ok(Parent {
            location: parent.location.clone(),
            coordinates: coordinates(parent),
            relative_path: parent
                .child("relativePath")
                .map_or("../pom.xml", |path| &path.text)
                .to_owned(),
            checksum: self.checksum(parent)?,
        })
    }

    fn profiles(&self, owner: &Element) -> Result<Vec<Profile>, Error> {
        let profile = |profile: &Element| {
            let mut about = BTreeMap::new();
            if let Some(section) = profile.child("distributionManagement") {
                flatten(section, section.name.clone(), &mut about);
            }
            Ok(Profile {
                about,
                id: text_or(profile, "id", "default"),
                activation: profile.child("activation").cloned(),
                content: self.content(profile)?,
            })
        };
        list(owner, "profiles", "profile").map(profile).collect()
    }

    fn content(&self, owner: &Element) -> Result<Content, Error> {
        let module = |module: &Element| ModulePath {
            location: module.location.clone(),
            path: module.text.clone(),
        };
        Ok(Content {
            modules: list(owner, "modules", "module").map(module).collect(),
            properties: values(owner.items("properties").iter()),
            dependencies: merge::last_of_each(self.dependencies(owner, "dependencies")?),
            managed: self.dependencies(owner, "dependencyManagement/dependencies")?,
            repositories: list(owner, "repositories", "repository").map(repository).collect(),
            build: owner
                .child("build")
                .map(|build| self.build(build))
                .transpose()?
                .unwrap_or_default(),
        })
    }

    fn dependencies(&self, owner: &Element, path: &str) -> Result<Vec<Dependency>, Error> {
        let checked = |element| {
            Ok(Dependency { checksum: self.checksum(element)?, ..Dependency::read(element) })
        };
        list(owner, path, "dependency").map(checked).collect()
    }

    fn build(&self, build: &Element) -> Result<Build, Error> {
        let extension =
            |extension| format!("{}:{}", text(extension, "groupId"), text(extension, "artifactId"));
        Ok(Build {
            values: values(build.children.iter().filter(|child| !child.text.is_empty())),
            resources: build.items("resources").iter().map(Resource::read).collect(),
            test_resources: build.items("testResources").iter().map(Resource::read).collect(),
            filters: texts(build, "filters"),
            plugins: self.plugins(build, "plugins")?,
            managed_plugins: self.plugins(build, "pluginManagement/plugins")?,
            extensions: build.items("extensions").iter().map(extension).collect(),
        })
    }

    fn plugins(&self, owner: &Element, path: &str) -> Result<Vec<Plugin>, Error> {
        let mut plugins: Vec<Plugin> = Vec::new();
        for element in list(owner, path, "plugin") {
            let mut plugin = Plugin {
                location: element.location.clone(),
                group: text_or(element, "groupId", DEFAULT_PLUGIN_GROUP),
                artifact: text(element, "artifactId"),
                version: text(element, "version"),
                extensions: text(element, "extensions"),
                inherited: text(element, "inherited"),
                configuration: element.child("configuration").cloned(),
                executions: list(element, "executions", "execution").map(execution).collect(),
                dependencies: self.dependencies(element, "dependencies")?,
            };
            match plugins.iter_mut().find(|earlier| earlier.key() == plugin.key()) {
                Some(earlier) => {
                    merge::complete_plugin(&mut plugin, earlier);
                    *earlier = plugin;
                }
                None => plugins.push(plugin),
            }
        }
        Ok(plugins)
    }
}

impl Dependency {
    /// Reads a `<dependency>`, or a plug-in's setting of the same shape, without its checksum.
    pub fn read(element: &Element) -> Self {
        let exclusion = |element| Exclusion {
            group: text(element, "groupId"),
            artifact: text(element, "artifactId"),
        };
        Self {
            location: element.location.clone(),
            group: text(element, "groupId"),
            artifact: text(element, "artifactId"),
            version: text(element, "version"),
            kind: text_or(element, "type", "jar"),
            classifier: text(element, "classifier"),
            scope: text(element, "scope"),
            optional: text(element, "optional"),
            system_path: text(element, "systemPath"),
            exclusions: list(element, "exclusions", "exclusion").map(exclusion).collect(),
            checksum: None,
        }
    }
}

impl Resource {
    /// Reads a `<resource>`, or a plug-in's setting of the same shape.
    pub fn read(element: &Element) -> Self {
        Self {
            location: element.location.clone(),
            directory: text(element, "directory"),
            target_path: text(element, "targetPath"),
            filtering: text(element, "filtering"),
            includes: texts(element, "includes"),
            excludes: texts(element, "excludes"),
        }
    }
}

fn repository(element: &Element) -> Repository {
    let policy = |name| {
        let read = |policy| Policy {
            enabled: text(policy, "enabled"),
            update: text(policy, "updatePolicy"),
            checksums: text(policy, "checksumPolicy"),
        };
        element.child(name).map(read).unwrap_or_default()
    };
    Repository {
        id: text(element, "id"),
        url: text(element, "url"),
        releases: policy("releases"),
        snapshots: policy("snapshots"),
    }
}

fn execution(element: &Element) -> Execution {
    Execution {
        location: element.location.clone(),
        id: text_or(element, "id", "default"),
        phase: element.child("phase").map(|phase| phase.text.clone()),
        goals: texts(element, "goals"),
        inherited: text(element, "inherited"),
        configuration: element.child("configuration").cloned(),
    }
}

fn coordinates(element: &Element) -> Coordinates {
    Coordinates {
        group: text(element, "groupId"),
        artifact: text(element, "artifactId"),
        version: text(element, "version"),
    }
}

fn flatten(element: &Element, path: String, about: &mut BTreeMap<String, String>) {
    let is_list = LISTS.contains(&path.as_str());
    for (index, child) in element.children.iter().enumerate() {
        flatten(
            child,
            if is_list { format!("{path}[{index}]") } else { format!("{path}.{}", child.name) },
            about,
        );
    }
    if !element.text.is_empty() {
        about.insert(path, element.text.clone());
    }
}

fn list<'a>(
    owner: &'a Element,
    path: &str,
    name: &'static str,
) -> impl Iterator<Item = &'a Element> + use<'a> {
    owner.items(path).iter().filter(move |item| item.name == name)
}

fn values<'a>(elements: impl Iterator<Item = &'a Element>) -> BTreeMap<String, String> {
    let mut values = BTreeMap::new();
    values.extend(elements.map(|element| (element.name.clone(), element.text.clone())));
    values
}

fn text(owner: &Element, path: &str) -> String {
    text_or(owner, path, "")
}

fn text_or(owner: &Element, path: &str, default: &str) -> String {
    owner.value(path).unwrap_or(default).to_owned()
}

fn texts(owner: &Element, path: &str) -> Vec<String> {
    owner.items(path).iter().map(|item| item.text.clone()).filter(|text| !text.is_empty()).collect()
}
