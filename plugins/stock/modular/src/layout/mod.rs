//! `modular:layout`: describes a project from its `module-info.java` files.

mod check;
mod discover;
mod groups;
mod identity;
mod modules;
mod versions;

use std::collections::BTreeMap;

use discover::{Discovery, Unit};
use groups::Group;
use identity::Overrides;
use jhost_build_model::folders::PROJECT_FILE;
use jhost_build_model::path::escape_glob;
use jhost_build_model::project::Project;
use jhost_java_modules::tags::{PROCESSOR, Reference};
use jhost_sdk::{Context, Diagnostic, Result, Tree, TreeBuilder, options, project};
use serde::Deserialize;
use versions::Versions;

use crate::local::{Local, Location};
use crate::settings::Settings;

const TO_MAVEN: &str = "modular-to-maven";

#[derive(Deserialize)]
struct Config {
    layout: String,
    settings: Option<Settings>,
}

/// All that was found out about the project.
struct Model<'a> {
    to_maven: bool,
    settings: Settings,
    overrides: Overrides,
    units: &'a [Unit],
    by_name: BTreeMap<&'a str, &'a Unit>,
    /// By the unit's folder.
    versions: BTreeMap<&'a str, Versions>,
    nested: &'a [String],
    groups: Vec<Group<'a>>,
}

pub fn run(context: &Context) -> Result<Tree> {
    let Config { layout, settings } = context.config()?;
    let mut settings = settings.unwrap_or_default();
    let target = options::property("jenesis.project.target").filter(|it| !it.starts_with('/'));
    settings
        .exclude
        .extend(target.map(|it| escape_glob(it.trim_start_matches("./").trim_end_matches('/'))));
    let Discovery { units, nested } = discover::discover(&settings.exclude)?;
    if units.is_empty() {
        return Err(nothing_found().into());
    }
    let units = groups::pair(units, &settings.groups)?;
    let mut versions = BTreeMap::new();
    for unit in &units {
        versions.insert(unit.root.as_str(), Versions::of(unit, &settings)?);
    }
    let model = Model {
        versions,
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
    let (modules, report) = (modules::all(&model)?, model.report());
    let project = Project { layout, modules, report, ..Project::default() };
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
        let Versions { pins, managed } = self.versions[&*unit.root].clone();
        let located = |of: &Unit, it: &Reference| {
            (it.clone(), Location { line: it.line, column: 0, ..of.location() })
        };
        let (mut processors, mut agents) = (Vec::new(), Vec::new());
        for of in unit.declarations() {
            let for_javac = of.tags.plugins.iter().filter(|(group, _)| group == PROCESSOR);
            processors.extend(for_javac.map(|(_, it)| located(of, it)));
            agents.extend(
                of.tags
                    .agents
                    .iter()
                    .map(|(it, options)| (it.clone(), located(of, it).1, options.clone())),
            );
        }
        Ok(Local {
            name: unit.name().into(),
            tests: self.is_test(unit),
            coordinates: self.overrides.identify(unit)?.0,
            requires: unit.needs().collect(),
            test_requires: unit.twin.iter().flat_map(|twin| twin.needs()).collect(),
            aliases: unit.declarations().flat_map(|it| it.tags.aliases.clone()).collect(),
            pins,
            managed,
            processors,
            agents,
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

fn nothing_found() -> Diagnostic {
    if project::is_there("pom.xml") {
        let error = Diagnostic::error("this project has no module-info.java");
        return error.hint("it has a pom.xml, which the layout `maven` builds");
    }
    let hint = if project::is_there("build.gradle") || project::is_there("build.gradle.kts") {
        "jhost does not read Gradle's build files"
    } else if project::is_there("build/jenesis") {
        "jhost runs no build that is written against Jenesis; `-C DIR` names the project that it builds"
    } else {
        "run jhost in a project's folder, name one with `-C DIR`, or start one with `jhost init`"
    };
    let message = "no project found: there is no pom.xml here, and no module-info.java below";
    Diagnostic::error(message).hint(hint)
}
