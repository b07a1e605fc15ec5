//! `[release]` and `[java]` of `jhost.toml`, and the `-D` properties that override them.

use jhost_assembler_api::JavaSettings;
use jhost_build_model::project::Coordinates;
use jhost_sdk::{Context, Result, options};
use serde::{Deserialize, Serialize};

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Settings {
    pub release: Release,
    pub java: JavaSettings,
    pub files: Vec<LoneFile>,
}

/// An artifact that is no Java module, such as a plug-in's component.
#[derive(Clone, Serialize, Deserialize)]
pub struct LoneFile {
    pub coordinates: Coordinates,
    pub extension: String,
    /// The tree that holds it, and its path there.
    pub reference: String,
    pub path: String,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Release {
    pub sources: bool,
    pub javadoc: bool,
    pub tests: bool,
    /// Whether `deploy` signs even what no POM asks it to.
    pub sign: bool,
    /// By default, that of the layout's repositories.
    pub shape: Option<Shape>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Shape {
    Maven,
    Module,
}

impl Settings {
    pub fn read(context: &Context) -> Result<Self> {
        let mut settings: Self = context.config()?;
        let Release { sources, javadoc, tests, .. } = &mut settings.release;
        switch(sources, "jenesis.project.sources")?;
        switch(javadoc, "jenesis.project.documentation")?;
        switch(tests, "jenesis.project.stageTests")?;
        switch(tests, "jenesis.stage.tests")?;
        Ok(settings)
    }
}

fn switch(setting: &mut bool, property: &str) -> Result<()> {
    match options::property(property).map(|value| value.to_ascii_lowercase()).as_deref() {
        None => {}
        Some("" | "true") => *setting = true,
        Some("false") => *setting = false,
        Some(other) => {
            return Err(format!("-D{property} is `true` or `false`, not `{other}`").into());
        }
    }
    Ok(())
}

pub fn pin_algorithm() -> Result<&'static str> {
    const ALGORITHMS: [&str; 4] = ["SHA-256", "SHA-384", "SHA-512", "SHA-1"];
    let properties = ["jenesis.project.digest", "jenesis.project.pinAlgorithm"];
    let Some(wanted) = properties.into_iter().find_map(options::property) else {
        return Ok(ALGORITHMS[0]);
    };
    let is_wanted =
        |name: &&str| name.replace('-', "").eq_ignore_ascii_case(&wanted.replace('-', ""));
    let unknown = || format!("cannot pin with `{wanted}`: choose one of {}", ALGORITHMS.join(", "));
    Ok(ALGORITHMS.into_iter().find(is_wanted).ok_or_else(unknown)?)
}
