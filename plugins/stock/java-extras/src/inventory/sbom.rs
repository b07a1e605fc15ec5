//! `java-extras:sbom`: a CycloneDX 1.6 document, as a resource of the module and in `target`.

use jhost_build_model::{
    folders::RESOURCES,
    resolution::{ArtifactLocation, Dependency},
};
use jhost_resolver::{Poms, SdkHost};
use jhost_sdk::{Context, Result, Tree, TreeBuilder, effects, fetch};
use jhost_xml::escape;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::tool;

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Format {
    #[default]
    Json,
    Xml,
    None,
}

impl Format {
    pub fn extension(self) -> &'static str {
        if self == Self::Xml { "xml" } else { "json" }
    }

    /// In the jar.
    pub fn path(self, artifact: &str) -> String {
        format!("META-INF/sbom/{artifact}.cdx.{}", self.extension())
    }
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Config {
    pub format: Format,
}

struct Component {
    kind: &'static str,
    coordinates: [String; 3],
    purl: String,
    sha256: Option<String>,
    /// Each as `id` or `name`, and its value.
    licences: Vec<(&'static str, String)>,
}

pub fn run(context: &Context) -> Result<Tree> {
    let (Config { format }, module) = (context.config()?, tool::module(context)?);
    let (group, artifact, version) = (module.group, module.artifact.clone(), module.version);
    let host = SdkHost::default();
    let mut poms = Poms::new(&host);
    let own = Component {
        kind: if module.main_class.is_some() { "application" } else { "library" },
        ..Component::of(
            &mut poms,
            &Dependency { group, artifact, version, ..Dependency::default() },
        )?
    };
    let mut components = Vec::new();
    for dependency in super::at_run_time(context)? {
        components.push(Component::of(&mut poms, &dependency)?);
    }
    let text = match format {
        Format::None => return Ok(Tree::empty()),
        Format::Json => serde_json::to_string_pretty(&as_json(&own, &components))? + "\n",
        Format::Xml => as_xml(&own, &components),
    };
    let (path, output) =
        (format!("{RESOURCES}/{}", format.path(&module.artifact)), TreeBuilder::new());
    // The variants of a module have one artifact.
    let name = format!("{}.cdx.{}", module.name, format.extension());
    output.write(&path, text)?;
    let output = output.finish()?;
    effects::place(&format!("target/reports/sbom/{name}"), &output, &path);
    Ok(output)
}

impl Component {
    fn of(poms: &mut Poms, dependency: &Dependency) -> Result<Self> {
        let Dependency { group, artifact, version, classifier, location, .. } = dependency;
        let jar = if let ArtifactLocation::Repository(file) = location {
            super::download(file)?
        } else {
            None
        };
        let bytes = jar.map(|jar| jar.read(fetch::CONTENT)).transpose()?;
        let kind = if group.is_empty() { "generic".into() } else { format!("maven/{group}") };
        let more =
            if classifier.is_empty() { String::new() } else { format!("?classifier={classifier}") };
        let licence = |it: super::Licence| match it.identify() {
            Some((id, _)) if !id.is_empty() => ("id", id.into()),
            _ => ("name", if it.name.is_empty() { it.url } else { it.name }),
        };
        Ok(Self {
            kind: "library",
            coordinates: [group, artifact, version].map(String::clone),
            purl: format!("pkg:{kind}/{artifact}@{}{more}", version.replace('+', "%2B")),
            sha256: bytes.map(|bytes| format!("{:x}", Sha256::digest(bytes))),
            licences: super::licences(poms, dependency)?.into_iter().map(licence).collect(),
        })
    }

    fn as_json(&self) -> Value {
        let ([group, name, version], purl) = (&self.coordinates, &self.purl);
        let hashes =
            Vec::from_iter(self.sha256.iter().map(|it| json!({ "alg": "SHA-256", "content": it })));
        let licences = Vec::from_iter(
            self.licences.iter().map(|(key, it)| json!({ "license": { *key: it } })),
        );
        json!({
            "type": self.kind, "bom-ref": purl, "group": group, "name": name, "version": version,
            "hashes": hashes, "licenses": licences, "purl": purl,
        })
    }

    fn as_xml(&self) -> String {
        let ([group, name, version], purl) =
            (self.coordinates.each_ref().map(|it| escape(it)), escape(&self.purl));
        let hashes = String::from_iter(
            self.sha256.iter().map(|it| format!("<hash alg=\"SHA-256\">{it}</hash>")),
        );
        let licence = |(key, it): &(&str, String)| {
            format!("<license><{key}>{}</{key}></license>", escape(it))
        };
        format!(
            "<component type=\"{}\" bom-ref=\"{purl}\"><group>{group}</group><name>{name}</name><version>{version}</version>\
             <hashes>{hashes}</hashes><licenses>{}</licenses><purl>{purl}</purl></component>\n",
            self.kind,
            String::from_iter(self.licences.iter().map(licence))
        )
    }
}

/// It has no time and no serial number, so that the jar stays reproducible.
fn as_json(own: &Component, components: &[Component]) -> Value {
    json!({
        "bomFormat": "CycloneDX", "specVersion": "1.6", "version": 1,
        "metadata": { "component": own.as_json() },
        "components": Vec::from_iter(components.iter().map(Component::as_json)),
    })
}

fn as_xml(own: &Component, components: &[Component]) -> String {
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<bom xmlns=\"http://cyclonedx.org/schema/bom/1.6\" version=\"1\">\n\
         <metadata>\n{}</metadata>\n<components>\n{}</components>\n</bom>\n",
        own.as_xml(),
        String::from_iter(components.iter().map(Component::as_xml))
    )
}
