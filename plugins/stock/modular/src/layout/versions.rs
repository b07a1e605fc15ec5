//! The versions that a module asks for. Strongest first: its tags, `jhost.toml`, its last BOM.

use jhost_build_model::{path::join, resolution::Declared};
use jhost_java_modules::{
    jenesis_folders,
    pin::{self, Pin, Target},
    tags::{Bom, pin_in_group},
};
use jhost_resolver::SdkHost;
use jhost_sdk::{Diagnostic, Result, options, project};

use super::discover::Unit;
use crate::{local::Location, resolve, settings::Settings};

#[derive(Clone, Default)]
pub struct Versions {
    pub pins: Vec<Pin>,
    /// From Maven's BOMs. Unlike a pin, such an entry has no jar fetched to see which module it is.
    pub managed: Vec<Declared>,
}

impl Versions {
    pub fn of(unit: &Unit, settings: &Settings) -> Result<Self> {
        let invalid = |text: &str, why| {
            Diagnostic::invalid_config(&[text], format!("`{text}` is no pin: {why}"))
        };
        let shared =
            settings.pins.iter().map(|text| Pin::parse(text).map_err(|why| invalid(text, why)));
        let shared = shared.collect::<Result<Vec<_>, _>>()?;
        let mut versions = Self::default();
        for of in unit.declarations() {
            versions.add(of.tags.pins.iter().map(|(pin, _)| pin), &of.location())?;
        }
        versions.add(&shared, &unit.location())?;
        for of in unit.declarations() {
            for (bom, at) in of.tags.boms.iter().rev() {
                versions.import(bom, &of.location_of(*at))?;
            }
        }
        Ok(versions)
    }

    fn add<'a>(
        &mut self,
        pins: impl IntoIterator<Item = &'a Pin>,
        location: &Location,
    ) -> Result<()> {
        let mut pins = applying(Vec::from_iter(pins), location)?;
        pins.retain(|pin| self.pins.iter().all(|known| known.token() != pin.token()));
        self.pins.extend(pins);
        Ok(())
    }

    fn import(&mut self, Bom { file, pin }: &Bom, location: &Location) -> Result<()> {
        if applying(vec![pin], location)?.is_empty() {
            return Ok(());
        }
        let (name, bytes) = match (file, &pin.target, pin.artifact()) {
            (Some(file), ..) => read_file(file, location)?,
            (_, Target::Module(name), _) => {
                (name.clone(), resolve::published_bom(name, pin, location)?)
            }
            (.., bom) => {
                let bom = bom.filter(|it| !it.version.is_empty());
                let bom = bom.ok_or_else(|| {
                    location.error("the BOM has no version").hint("write it after the name")
                })?;
                let managed = jhost_resolver::managed_by(&SdkHost::new(None), &bom);
                let failed = |why| location.error(format!("cannot import {}: {why}", pin.token()));
                self.managed.extend(managed.map_err(failed)?);
                return Ok(());
            }
        };
        let entries = jhost_properties::parse(&jhost_properties::decode(&bytes))
            .map_err(|error| Diagnostic::error(error.to_string()).at(&name, error.line, 0))?;
        let parse = |entry: &jhost_properties::Entry| {
            let parsed = pin_in_group(&pin.group, &format!("{} {}", entry.key, entry.value));
            parsed.map_err(|why| Diagnostic::error(why).at(&name, entry.line, 0))
        };
        self.add(&entries.iter().map(parse).collect::<Result<Vec<_>, _>>()?, location)
    }
}

/// Its path and its content.
fn read_file(name: &str, location: &Location) -> Result<(String, Vec<u8>)> {
    let listed = options::property("jenesis.project.boms").unwrap_or("@".into());
    let folders = listed
        .split(':')
        .flat_map(|it| if it == "@" { jenesis_folders() } else { vec![it.into()] });
    let paths = Vec::from_iter(folders.map(|folder| join(&folder, name)));
    for path in &paths {
        if let Some(bytes) = project::read(path)? {
            return Ok((path.clone(), bytes));
        }
    }
    Err(location.error(format!("there is no {}", paths.join(" or "))).into())
}

/// Asks for the platform only if a pin has a guard, so that other projects share a cache.
fn applying(pins: Vec<&Pin>, location: &Location) -> Result<Vec<Pin>> {
    let platform =
        if pins.iter().any(|pin| !pin.guard.is_empty()) { platform() } else { Vec::new() };
    let hint = "add a pin whose guard names the tokens of both";
    Ok(pin::select(pins, &platform).map_err(|why| location.error(why).hint(hint))?)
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
