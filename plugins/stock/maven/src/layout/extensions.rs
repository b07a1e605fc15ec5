//! Maven's extensions: which a project has, and taking over what they did to its modules.

use jhost_build_model::maven::{Extended, Model, Properties, Setting};
use jhost_pom::{Dependency, Effective, Element, Error, Location};
use jhost_xml::escape;

use super::{World, policy::Policy};

const CORE_FILE: &str = ".mvn/extensions.xml";

/// Words in the names of extensions that only carry files, cache, measure or publish. jhost does
/// those things itself or not at all, and a build's result does not depend on them.
const IMMATERIAL: &str = "wagon build-cache develocity gradle-enterprise common-custom-user-data \
    smart-builder takari-local-repository profiler maven-timeline buildevents opentelemetry \
    nexus-staging central-publishing";

pub struct Extension {
    pub group: String,
    pub artifact: String,
    pub location: Location,
    /// Its element in `.mvn/extensions.xml`, if it stands there.
    core: Option<Element>,
}

/// Those that can change the result.
pub fn declared(world: &dyn World, reactor: &[Effective]) -> Result<Vec<Extension>, Error> {
    let mut all = Vec::new();
    let mut add = |group: &str, artifact: &str, location: &Location, core: Option<&Element>| {
        let is_known =
            all.iter().any(|it: &Extension| it.group == group && it.artifact == artifact);
        if !is_known && !IMMATERIAL.split(' ').any(|word| artifact.contains(word)) {
            let (group, artifact) = (group.to_owned(), artifact.to_owned());
            all.push(Extension {
                group,
                artifact,
                location: location.clone(),
                core: core.cloned(),
            });
        }
    };
    let file = jhost_pom::paths::join(&world.base(), CORE_FILE);
    if let Some(bytes) = world.file(&file).map_err(|it| Location::file(&file).error(it))? {
        for element in &jhost_xml::parse(&file, &bytes)?.root.children {
            let value = |name| element.value(name).unwrap_or_default();
            add(value("groupId"), value("artifactId"), &element.location, Some(element));
        }
    }
    for Effective { model, .. } in reactor {
        let build = &model.content.build;
        for (group, artifact) in build.extensions.iter().filter_map(|it| it.split_once(':')) {
            add(group, artifact, &model.location, None);
        }
        for plugin in build.plugins.iter().filter(|it| it.extensions.eq_ignore_ascii_case("true")) {
            add(&plugin.group, &plugin.artifact, &plugin.location, None);
        }
    }
    Ok(all)
}

impl Extension {
    pub fn runs(&self, policy: &Policy) -> bool {
        policy.runs(&self.group, &self.artifact)
    }

    /// Whether it is loaded before the POMs are read.
    pub fn is_core(&self) -> bool {
        self.core.is_some()
    }
}

/// Names the extensions that may have mended, for Maven, what jhost finds wrong with a POM.
pub fn suspect(world: &dyn World, error: Error) -> Error {
    let names: Vec<_> = declared(world, &[]).into_iter().flatten().map(|it| it.artifact).collect();
    if names.is_empty() {
        return error;
    }
    let doubt = format!(
        "an extension that changes how POMs are read cannot work in jhost: {}",
        names.join(", ")
    );
    let hint = error.hint.iter().chain([&doubt]).cloned().collect::<Vec<_>>().join("\n");
    error.hint(hint)
}

/// `.mvn/extensions.xml` with these alone; empty if none of them stands there.
pub fn core_document(extensions: &[Extension]) -> String {
    let value = |it: &Element| format!("<{0}>{1}</{0}>", it.name, escape(&it.text));
    let element = |it: &Element| {
        format!("<extension>{}</extension>", it.children.iter().map(value).collect::<String>())
    };
    match extensions.iter().flat_map(|it| &it.core).map(element).collect::<String>() {
        none if none.is_empty() => none,
        elements => format!("<extensions>{elements}</extensions>"),
    }
}

/// Gives each module the properties that extensions set, and checks that they did no more.
pub fn apply(
    reactor: &mut [Effective],
    extended: &Extended,
    extensions: &[Extension],
) -> Result<(), Error> {
    for module in reactor {
        let Some(theirs) = model_of(extended, module) else {
            return Err(cannot_work(extensions, module, "is no module"));
        };
        let mut properties = extended.properties.clone();
        properties.extend(theirs.properties.clone());
        let content = &mut module.model.content;
        for dependency in content.dependencies.iter_mut().chain(&mut content.managed) {
            complete(dependency, &properties);
        }
        content.properties.extend(properties);

        let own: Vec<_> = content.dependencies.iter().map(describe).collect();
        if let Some(other) = theirs.dependencies.iter().find(|it| !own.contains(it)) {
            return Err(cannot_work(extensions, module, &format!("depends on {other}")));
        }
        if let Some(lost) = own.iter().find(|it| !theirs.dependencies.contains(it)) {
            return Err(cannot_work(extensions, module, &format!("does not depend on {lost}")));
        }
        if theirs.id != module.model.coordinates.to_string() {
            return Err(cannot_work(extensions, module, &format!("is {}", theirs.id)));
        }
    }
    Ok(())
}

pub fn model_of<'a>(extended: &'a Extended, module: &Effective) -> Option<&'a Model> {
    extended.models.iter().find(|model| *model.pom == *module.model.location.file)
}

/// Each setting goes into the element of its name, which is appended if there is none.
pub fn add_settings(owner: &mut Element, added: &[Setting], location: &Location) {
    for Setting { name, text, children } in added {
        let index = owner.children.iter().position(|it| it.name == *name).unwrap_or_else(|| {
            let (name, text, location) = (name.clone(), text.clone(), location.clone());
            owner.children.push(Element { name, text, location, ..Element::default() });
            owner.children.len() - 1
        });
        add_settings(&mut owner.children[index], children, location);
    }
}

fn complete(dependency: &mut Dependency, properties: &Properties) {
    let Dependency { group, artifact, version, kind, classifier, .. } = dependency;
    for text in [group, artifact, version, kind, classifier] {
        super::late::expand(text, properties);
    }
}

fn describe(
    Dependency { group, artifact, kind, classifier, version, scope, .. }: &Dependency,
) -> String {
    format!("{group}:{artifact}:{kind}:{classifier}:{version}:{scope}")
}

fn cannot_work(extensions: &[Extension], module: &Effective, effect: &str) -> Error {
    let names: Vec<_> = extensions.iter().map(|it| it.artifact.as_str()).collect();
    let location = extensions.first().map_or(&module.model.location, |first| &first.location);
    let message = format!(
        "an extension cannot work in jhost: with {}, {} {effect}, which its POM does not say",
        names.join(" and "),
        module.model.location.file
    );
    location
        .error(message)
        .hint("write that into the POM, and list the extension in `skip-plugins` under [maven]")
}
