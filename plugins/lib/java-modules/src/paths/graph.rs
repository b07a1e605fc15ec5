//! The dependencies of one tool run, and which of them have been chosen for the module path.

use jhost_build_model::path::{PathEntry, Placement};

use super::{Paths, Planner, UNNAMED};
use crate::identity::{self, Identity};
use crate::{Descriptor, is_platform};

pub(super) struct Graph<'a> {
    /// The project's own modules, which are on the module path or being compiled.
    pub own: Vec<Descriptor>,
    candidates: Vec<Candidate<'a>>,
}

struct Candidate<'a> {
    entry: &'a PathEntry,
    identity: Option<Identity>,
    /// The user's choice, or ours so far.
    placement: Option<Placement>,
}

impl Candidate<'_> {
    fn descriptor(&self) -> Option<&Descriptor> {
        self.identity.as_ref().map(|identity| &identity.descriptor)
    }

    fn is_chosen(&self) -> bool {
        self.placement == Some(Placement::ModulePath)
    }
}

impl<'a> Graph<'a> {
    /// Opens the dependencies, and chooses those that the user or the own modules ask for.
    pub fn new(
        planner: &Planner,
        own: Vec<Descriptor>,
        dependencies: &'a [PathEntry],
        paths: &mut Paths,
    ) -> Result<Self, String> {
        let mut graph = Self { own, candidates: Vec::new() };
        for entry in dependencies {
            let candidate = graph.candidate(planner, entry, paths)?;
            graph.candidates.push(candidate);
        }
        for key in planner.options.placement.keys() {
            if graph.find(key).is_none() && dependencies.iter().all(|entry| entry.id != *key) {
                paths.details.push(format!("`{key}` is not placed: it is no dependency here"));
            }
        }
        let required = graph.own.iter().flat_map(|own| &own.requires).map(|r| r.name.as_str());
        let chosen = graph.chosen().map(|descriptor| descriptor.name.as_str());
        let wanted: Vec<String> = required.chain(chosen).map(String::from).collect();
        for name in &wanted {
            graph.choose(name);
        }
        Ok(graph)
    }

    fn candidate(
        &self,
        planner: &Planner,
        entry: &'a PathEntry,
        paths: &mut Paths,
    ) -> Result<Candidate<'a>, String> {
        let identity =
            identity::of_entry(planner.inputs, entry, planner.jdk).unwrap_or_else(|why| {
                paths.warnings.push(format!("{} stays on the class path: {why}", entry.path));
                None
            });
        let name = identity.as_ref().map(|identity| identity.descriptor.name.as_str());
        let by = |key: &str| planner.options.placement.get(key).copied();
        let placement = by(&entry.id).or_else(|| by(name?));
        if name.is_some_and(|name| self.find(name).is_some() || self.is_own(name)) {
            // An earlier entry has the name, as when a jar comes with a classified twin.
            return Ok(Candidate { entry, identity: None, placement: None });
        }
        if name.is_none() && placement == Some(Placement::ModulePath) {
            return Err(format!(
                "{} cannot go on the module path: it has no module descriptor, and no valid \
                 name as an automatic module; remove it from `[java.placement]`",
                entry.id
            ));
        }
        Ok(Candidate { entry, identity, placement })
    }

    fn find(&self, name: &str) -> Option<(usize, &Descriptor)> {
        let mut descriptors = self.candidates.iter().map(Candidate::descriptor).enumerate();
        descriptors.find_map(|(index, found)| Some((index, found.filter(|d| d.name == name)?)))
    }

    fn chosen(&self) -> impl Iterator<Item = &Descriptor> {
        self.candidates.iter().filter(|c| c.is_chosen()).filter_map(Candidate::descriptor)
    }

    fn undecided(&self) -> impl Iterator<Item = &Identity> {
        let undecided = self.candidates.iter().filter(|candidate| candidate.placement.is_none());
        undecided.filter_map(|candidate| candidate.identity.as_ref())
    }

    /// The own modules and the chosen ones.
    pub fn modules(&self) -> impl Iterator<Item = &Descriptor> {
        self.own.iter().chain(self.chosen())
    }

    pub fn has(&self, name: &str) -> bool {
        self.modules().any(|module| module.name == name)
    }

    fn is_own(&self, name: &str) -> bool {
        self.own.iter().any(|own| own.name == name)
    }

    /// The candidates that a module needs, itself included, and the first need that none meets.
    fn closure(&self, name: &str) -> (Vec<usize>, Option<String>) {
        let (mut found, mut missing, mut pending) = (Vec::new(), None, vec![(name, false)]);
        while let Some((name, optional)) = pending.pop() {
            let allowed =
                |index: usize| self.candidates[index].placement != Some(Placement::ClassPath);
            match self.find(name).filter(|(index, _)| allowed(*index)) {
                Some((index, _)) if found.contains(&index) => {}
                Some((index, descriptor)) => {
                    found.push(index);
                    let needed =
                        descriptor.requires.iter().filter(|r| !r.is_static || r.transitive);
                    pending.extend(needed.map(|r| (r.name.as_str(), r.is_static)));
                }
                None if optional || is_platform(name) || self.is_own(name) => {}
                None => missing = missing.or(Some(name.to_owned())),
            }
        }
        (found, missing)
    }

    /// Chooses a module with all that it needs. What is missing, the tool will report.
    pub fn choose(&mut self, name: &str) {
        for index in self.closure(name).0 {
            self.candidates[index].placement = Some(Placement::ModulePath);
        }
    }

    /// Chooses a module unless that would break a program which otherwise starts.
    fn try_choose(&mut self, name: &str) -> Result<(), String> {
        if let (_, Some(missing)) = self.closure(name) {
            return Err(missing);
        }
        self.choose(name);
        Ok(())
    }

    /// Chooses the modules whose services the class path would hide, then those which serve a
    /// module that is there. With `friends`, also those to which a dependency exports a package:
    /// a test engine uses the internals of its API, which only a named module may.
    pub fn choose_for_running(&mut self, friends: bool, paths: &mut Paths) {
        let hiding = self.undecided().filter_map(|identity| {
            Some((identity.descriptor.name.clone(), identity.hidden_services.first()?.clone()))
        });
        for (name, service) in hiding.collect::<Vec<_>>() {
            let reason = format!("only its module descriptor declares the service {service}");
            match self.try_choose(&name) {
                Ok(()) => paths.details.push(format!("{name} is on the module path: {reason}")),
                Err(missing) => paths.warnings.push(format!(
                    "{name} belongs on the module path, because {reason}, but it requires \
                     {missing}, which is not there; add that dependency, or place {name} under \
                     `[java.placement]`"
                )),
            }
        }
        loop {
            let wanted = self.undecided().map(|identity| &identity.descriptor);
            let wanted = wanted.filter(|d| self.is_served_by(d) || (friends && self.befriends(d)));
            let names: Vec<String> = wanted.map(|descriptor| descriptor.name.clone()).collect();
            if !names.iter().any(|name| self.try_choose(name).is_ok()) {
                return;
            }
        }
    }

    fn is_served_by(&self, provider: &Descriptor) -> bool {
        let mut used = self.modules().flat_map(|module| &module.uses);
        used.any(|service| provider.provides.iter().any(|provides| provides.service == *service))
    }

    fn befriends(&self, friend: &Descriptor) -> bool {
        self.chosen()
            .flat_map(|module| &module.exports)
            .any(|export| export.to.contains(&friend.name))
    }

    /// Lets modules read what they would otherwise miss on the class path: the own modules
    /// whatever the user put there, any other its optional requirements.
    fn read_class_path(&self, paths: &mut Paths) {
        let placed = self.candidates.iter().any(|c| c.placement == Some(Placement::ClassPath));
        let is_left = |name: &str| self.find(name).is_some() && !self.has(name);
        for module in self.modules() {
            let misses = module.requires.iter().any(|r| r.is_static && is_left(&r.name));
            if misses || (placed && self.is_own(&module.name)) {
                paths.grant_reads(&module.name, &[UNNAMED]);
            }
        }
    }

    /// Puts each dependency on its path, and makes every chosen module a root.
    pub fn place(&self, planner: &Planner, paths: &mut Paths) {
        for candidate in &self.candidates {
            let chosen = candidate.is_chosen();
            let path = if chosen { &mut paths.module_path } else { &mut paths.class_path };
            path.extend(planner.location(candidate.entry));
        }
        self.read_class_path(paths);
        paths.add_modules.extend(self.chosen().map(|module| module.name.clone()));
    }
}
