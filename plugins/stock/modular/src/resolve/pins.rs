//! The pins and aliases that apply to one resolution.
//!
//! A module inherits those of the project's modules that it requires, so that it runs with what
//! they were compiled against. Where they disagree, the nearest wins.

use std::collections::{BTreeSet, VecDeque};

use jhost_build_model::resolution::{self, Declared};
use jhost_java_modules::pin::{MAIN_GROUP, Pin, Target};
use jhost_java_modules::tags::Alias;
use jhost_sdk::{Diagnostic, Result, Tree};

use super::{Request, list};
use crate::local::Local;

#[derive(Default)]
pub struct Pins {
    /// Each with the module that declares it.
    pins: Vec<(Pin, String)>,
    aliases: Vec<Alias>,
    managed: Vec<Declared>,
    conflicts: Vec<String>,
}

impl Pins {
    pub fn collect(request: &Request, layout: &Tree) -> Result<Self> {
        let (mut all, mut seen) = (Self::default(), BTreeSet::new());
        let mut pending: VecDeque<String> =
            request.own.iter().chain(&request.peers).cloned().collect();
        while let Some(name) = pending.pop_front() {
            if !seen.insert(name.clone()) {
                continue;
            }
            let Some(local) = Local::read(layout, &name)? else { continue };
            pending.extend(local.requires.into_iter().map(|need| need.name));
            pending.extend(
                local.test_requires.into_iter().filter(|_| request.is_group).map(|it| it.name),
            );
            all.aliases.extend(local.aliases);
            all.managed.extend(local.managed);
            for pin in local.pins {
                all.add(pin, &name, request.own.contains(&name));
            }
        }
        Ok(all)
    }

    /// Overriding the pin of a required module is a choice; disagreeing within a group is not.
    fn add(&mut self, pin: Pin, module: &str, is_own: bool) {
        match self.pins.iter_mut().find(|(known, _)| known.token() == pin.token()) {
            None => self.pins.push((pin, module.into())),
            Some((known, _))
                if (&known.version, &known.classifier) == (&pin.version, &pin.classifier) =>
            {
                known.checksum = known.checksum.take().or(pin.checksum);
            }
            Some((known, first)) if is_own => self.conflicts.push(format!(
                "{module} pins {} to {}, but is compiled with {first}, which pins it to {}",
                pin.token(),
                pin.version,
                known.version
            )),
            Some(_) => {}
        }
    }

    /// With the pins of a tool's group before the main ones.
    pub fn with_group(&self, group: &str) -> Self {
        let of_group = self.pins.iter().filter(|(pin, _)| pin.group == group);
        let as_main =
            of_group.map(|(pin, by)| (Pin { group: MAIN_GROUP.into(), ..pin.clone() }, by.clone()));
        let pins = as_main.chain(self.pins.iter().cloned()).collect();
        Self {
            pins,
            aliases: self.aliases.clone(),
            managed: self.managed.clone(),
            conflicts: Vec::new(),
        }
    }

    pub fn report(&self) {
        for conflict in &self.conflicts {
            Diagnostic::warning(conflict).hint("give both pins the same version").emit();
        }
    }

    fn main(&self) -> impl Iterator<Item = &Pin> {
        self.pins.iter().map(|(pin, _)| pin).filter(|pin| pin.group == MAIN_GROUP)
    }

    pub fn by_name(&self) -> impl Iterator<Item = (&str, &Pin)> {
        self.main().filter_map(|pin| match &pin.target {
            Target::Module(name) => Some((name.as_str(), pin)),
            Target::Maven { .. } => None,
        })
    }

    pub fn of_module(&self, name: &str) -> Option<&Pin> {
        self.by_name().find(|(pinned, _)| *pinned == name).map(|(_, pin)| pin)
    }

    /// The artifacts that are pinned by their coordinates.
    pub fn artifacts(&self) -> impl Iterator<Item = Declared> {
        self.main().filter_map(Pin::artifact)
    }

    /// What BOMs manage.
    pub fn managed(&self) -> impl Iterator<Item = Declared> {
        self.managed.iter().cloned()
    }

    /// That of a pin by coordinates, or else of a BOM.
    pub fn version_of(&self, wanted: &Declared) -> Option<String> {
        self.artifacts().chain(self.managed()).find(|it| it.is_like(wanted)).map(|it| it.version)
    }

    /// The coordinates that an alias gives a module, without a version.
    pub fn alias(&self, name: &str) -> Option<Declared> {
        let alias = self.aliases.iter().find(|alias| alias.module == name)?;
        alias.target.declare(&alias.classifier, "")
    }

    /// Those of all groups, since a checksum constrains no version. A pin by name counts for the
    /// artifact that the stock list has, such as that of the test launcher.
    pub fn checksums(&self) -> resolution::Pins {
        let by_name = |pin: &Pin| {
            let Target::Module(name) = &pin.target else { return None };
            let (version, classifier) = (pin.version.clone(), pin.classifier.clone());
            Some(Declared { version, classifier, ..list::in_stock(name)? })
        };
        let pins =
            || self.pins.iter().rev().map(|(pin, _)| pin).filter(|pin| pin.checksum.is_some());
        let named = pins().filter_map(|pin| Some((by_name(pin)?.id(), pin.checksum.clone()?)));
        named
            .chain(pins().filter_map(|pin| Some((pin.artifact()?.id(), pin.checksum.clone()?))))
            .collect()
    }
}

/// Applies the pin of a module's name to the jar that turned out to be that module.
pub fn enforce(pin: &Pin, dependency: &mut resolution::Dependency) -> Result<()> {
    if !pin.version.is_empty() && pin.version != dependency.version {
        let resolution::Dependency { group, artifact, version, .. } = dependency;
        let message = format!(
            "{} is pinned to {}, but its jar is {group}:{artifact}:{version}",
            pin.token(),
            pin.version
        );
        let hint = format!("make them agree with `@jhost.pin {group}/{artifact} {}`", pin.version);
        return Err(Diagnostic::error(message).hint(hint).into());
    }
    // A checksum of the coordinates was verified when the jar was fetched for its name.
    if let resolution::ArtifactLocation::Repository(download) = &mut dependency.location {
        download.pin = pin.checksum.clone().or(download.pin.take());
    }
    Ok(())
}
