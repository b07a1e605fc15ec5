//! `modular:layout`: describes a project from its `module-info.java` files.

mod check;
mod discover;
mod groups;
mod identity;
mod languages;
mod modules;

use std::collections::BTreeMap;

use discover::{Discovery, Unit};
use groups::Group;
use identity::Overrides;
use jhost_conventions::folders::PROJECT_FILE;
use jhost_conventions::project::Project;
use jhost_modules::pin::{self, Pin};
use jhost_sdk::{Context, Diagnostic, Result, Tree, TreeBuilder, options, project};
use serde::Deserialize;

use crate::local::Local;
use crate::settings::Settings;

const TO_MAVEN: &str = "modular-to-maven";

#[derive(Deserialize)]
struct Config {
    layout: String,
    settings: Option<Settings>,
    /// Whether the project has steps of its own, which may compile any language.
    #[serde(default, rename = "has-steps")]
    has_steps: bool,
}

/// All that was found out about the project.
struct Model<'a> {
    to_maven: bool,
    settings: Settings,
    overrides: Overrides,
    units: &'a [Unit],
    by_name: BTreeMap<&'a str, &'a Unit>,
    nested: &'a [String],
    groups: Vec<Group<'a>>,
}

pub fn run(context: &Context) -> Result<Tree> {
    let Config { layout, settings, has_steps } = context.config()?;
    let settings = settings.unwrap_or_default();
    let Discovery { units, nested } = discover::discover(&settings.exclude)?;
    if units.is_empty() {
        return Err(nothing_found()?.into());
    }
    let model = Model {
        to_maven: layout == TO_MAVEN,
        overrides: Overrides::load(&settings)?,
        groups: groups::find(&units, &settings.groups)?,
        by_name: units.iter().rev().map(|unit| (unit.name(), unit)).collect(),
        units: &units,
        nested: &nested,
        settings,
    };
    check::check(&model)?;

    let output = TreeBuilder::new();
    for unit in &units {
        output.write_json(&Local::file(unit.name()), &model.local(unit)?)?;
    }
    let project = Project { layout, modules: modules::all(&model)?, report: model.report() };
    if !has_steps {
        languages::check(&project.modules)?;
    }
    output.write_json(PROJECT_FILE, &project)?;
    output.finish()
}

impl<'a> Model<'a> {
    fn unit(&self, name: &str) -> Option<&'a Unit> {
        self.by_name.get(name).copied()
    }

    fn group_of(&self, unit: &Unit) -> Option<&Group<'a>> {
        self.groups.iter().find(|group| group.member(unit.name()).is_some())
    }

    fn is_test(&self, unit: &Unit) -> bool {
        match self.group_of(unit).and_then(|group| group.member(unit.name())) {
            Some(member) => member.test_only,
            None => unit.tags.test.is_some(),
        }
    }

    fn local(&self, unit: &Unit) -> Result<Local> {
        Ok(Local {
            name: unit.name().into(),
            tests: self.is_test(unit),
            coordinates: self.overrides.identify(unit)?.0,
            requires: unit.needs().collect(),
            pins: pins(unit)?,
            aliases: unit.tags.aliases.clone(),
        })
    }

    fn report(&self) -> Vec<String> {
        let groups = self.groups.iter().map(|group| {
            let names: Vec<&str> = group.members.iter().map(|(unit, _)| unit.name()).collect();
            format!("One compiler run builds {}: {}.", group.label, names.join(", "))
        });
        let nested = self.nested.iter().map(|folder| format!("{folder} is a build of its own."));
        groups.chain(nested).collect()
    }
}

/// Asks for the platform only if a pin has a guard, so that other projects share a cache.
fn pins(unit: &Unit) -> Result<Vec<Pin>> {
    let pins = || unit.tags.pins.iter().map(|(pin, _)| pin);
    let platform = if pins().any(|pin| !pin.guard.is_empty()) { platform() } else { Vec::new() };
    let hint = "add a pin whose guard names the tokens of both";
    Ok(pin::select(pins(), &platform).map_err(|why| unit.place().error(why).hint(hint))?)
}

fn platform() -> Vec<String> {
    const PREFIX: &str = "jenesis.platform.";
    let mut tokens = [options::values("os"), options::values("arch")].concat();
    for (name, value) in options::properties(PREFIX) {
        let token = name.trim_start_matches(PREFIX).to_ascii_lowercase();
        tokens.retain(|active| *active != token);
        tokens.extend((value != "false").then_some(token));
    }
    tokens
}

fn nothing_found() -> Result<Diagnostic> {
    let has = |file| Ok::<_, jhost_sdk::Error>(project::kind(file)?.is_some());
    if has("pom.xml")? {
        let error = Diagnostic::error("this project has no module-info.java");
        return Ok(error.hint("it has a pom.xml, which the layout `maven` builds"));
    }
    let hint = if has("build.gradle")? || has("build.gradle.kts")? {
        "jhost does not read Gradle's build files"
    } else {
        "run jhost in a project's folder, name one with `-C DIR`, or start one with `jhost init`"
    };
    let message = "no project found: there is no pom.xml here, and no module-info.java below";
    Ok(Diagnostic::error(message).hint(hint))
}
