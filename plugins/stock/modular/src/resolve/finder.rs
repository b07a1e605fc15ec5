//! Finds the jar of one module that is not the project's own.
//!
//! In order: an alias, the jars pinned by coordinates, the local and the remote module repository,
//! the project's lists, what the pinned jars' POMs bring, the stock list. For an unpinned module that
//! a jar from a Maven repository requires, POMs come before the repositories. `modular-to-maven`
//! takes only what has coordinates.

use std::collections::BTreeMap;

use jhost_build_model::resolution::{
    ArtifactLocation, Declared, Dependency, Download, Resolution, Tool,
};
use jhost_java_modules::identity::Naming;
use jhost_java_modules::pin::{Pin, segment};
use jhost_sdk::{Error, Result};

use super::jar::{self, Jar};
use super::list::{self, Address};
use super::pins::{self, Pins};
use super::walk::Want;
use super::{Request, repository};

/// Starts the name of the closure of a list's entry.
const LISTED: &str = "listed:";

pub enum Halt {
    /// The answer may lie in POMs, which the next round will have.
    NeedsPoms,
    Failed(Error),
}

impl<E: Into<Error>> From<E> for Halt {
    fn from(error: E) -> Self {
        Self::Failed(error.into())
    }
}

pub struct Finder<'a> {
    request: &'a Request,
    pins: &'a Pins,
    /// The closures of [`Self::pom_roots`] and [`Self::list_closures`] that the last round asked for.
    poms: Option<&'a Resolution>,
    /// What was found through lists, by the name of its closure.
    from_lists: BTreeMap<String, Declared>,
    /// Whether the jar that was last found is one of those.
    is_listed: bool,
    /// By the name of their closure; that of the pinned jars has none. Fetched on first use, as are
    /// the next two.
    brought: BTreeMap<Option<String>, Vec<Jar>>,
    pinned: Option<Vec<Jar>>,
    listed: Option<BTreeMap<String, String>>,
    /// The places that lacked the module now sought.
    tried: Vec<String>,
}

impl<'a> Finder<'a> {
    pub fn new(request: &'a Request, pins: &'a Pins, poms: Option<&'a Resolution>) -> Self {
        let (from_lists, brought, tried) = Default::default();
        Self {
            request,
            pins,
            poms,
            from_lists,
            is_listed: false,
            brought,
            pinned: None,
            listed: None,
            tried,
        }
    }

    /// For a jar whose dependencies are not looked for.
    pub fn without_poms(request: &'a Request, pins: &'a Pins) -> Self {
        Self { brought: [(None, Vec::new())].into(), ..Self::new(request, pins, None) }
    }

    pub fn find_now(&mut self, want: &Want) -> Result<Jar> {
        self.find(want).map_err(|halt| match halt {
            Halt::NeedsPoms => self.not_found(want, None),
            Halt::Failed(error) => error,
        })
    }

    /// For the next round: one for each entry of a list that was used, in this round or before.
    pub fn list_closures(&self) -> BTreeMap<String, Tool> {
        let earlier = self
            .poms
            .iter()
            .flat_map(|poms| &poms.tools)
            .filter(|(name, _)| name.starts_with(LISTED));
        let earlier = earlier
            .filter_map(|(name, closure)| Some((name.clone(), jar::declare(closure.first()?))));
        let closure = |(name, root)| (name, Tool { dependencies: vec![root], managed: true });
        earlier.chain(self.from_lists.clone()).map(closure).collect()
    }

    /// What the POM of the jar that was last found brings, if a list has led to it.
    pub fn brought_by_entry(&self, name: &str) -> Result<Option<&'a [Dependency]>, Halt> {
        if !self.is_listed {
            return Ok(None);
        }
        let closure = self.poms.and_then(|poms| poms.tools.get(&format!("{LISTED}{name}")));
        Ok(Some(closure.ok_or(Halt::NeedsPoms)?.get(1..).unwrap_or_default()))
    }

    /// The pinned jars. What their POMs bring needs no pin or registry of its own.
    pub fn pom_roots(&self) -> Vec<Declared> {
        let mut roots: Vec<_> = self.pins.artifacts().filter(|root| root.kind != "pom").collect();
        for (name, pin) in self.pins.by_name().filter(|(_, pin)| !pin.version.is_empty()) {
            let aliased =
                self.pins.alias(name).map(|a| Declared { version: pin.version.clone(), ..a });
            roots.extend(aliased.filter(|aliased| !roots.contains(aliased)));
        }
        roots
    }

    pub fn find(&mut self, want: &Want) -> Result<Jar, Halt> {
        self.tried.clear();
        self.is_listed = false;
        let pin = self.pins.of_module(&want.name);
        let Some(mut jar) = self.search(want, pin)? else {
            return Err(self.not_found(want, pin).into());
        };
        if jar.name() != Some(&want.name) {
            // Only a jar that does not name itself can be given a name.
            let is_nameless = jar.identity.as_ref().is_none_or(|it| it.naming == Naming::FileName);
            if !is_nameless || self.pins.alias(&want.name).is_none() {
                return Err(misnamed(want, &jar).into());
            }
            jar.dependency.is_renamed = true;
        }
        jar.dependency.exclusions.clone_from(&want.exclusions);
        if self.is_listed && !self.request.to_maven {
            self.from_lists.insert(format!("{LISTED}{}", want.name), jar::declare(&jar.dependency));
        }
        if let Some(pin) = pin {
            pins::enforce(pin, &mut jar.dependency)?;
        }
        jar.dependency.java_module = Some(want.name.clone());
        Ok(jar)
    }

    fn search(&mut self, want: &Want, pin: Option<&Pin>) -> Result<Option<Jar>, Halt> {
        if let Some(alias) = self.pins.alias(&want.name) {
            return Ok(self.by_coordinates(alias, want, pin)?);
        }
        if let Some(jar) = self.among_pinned(&want.name)? {
            return Ok(Some(jar));
        }
        if self.request.to_maven {
            if let Some(jar) = self.in_registry(want, pin)? {
                return Ok(Some(jar));
            }
            return Ok(match self.in_lists(want, pin)? {
                None => self.in_stock_list(want, pin)?,
                found => found,
            });
        }
        // A jar from a Maven repository was built with what its POM names.
        let poms_first = want.by_artifact && pin.is_none();
        if poms_first && let Some(jar) = self.among_brought(&want.name, true)? {
            return Ok(Some(jar));
        }
        if let Some(jar) = self.in_repositories(want, pin)? {
            return Ok(Some(jar));
        }
        if let Some(jar) = self.in_lists(want, pin)? {
            return Ok(Some(jar));
        }
        if !poms_first && let Some(jar) = self.among_brought(&want.name, false)? {
            return Ok(Some(jar));
        }
        match self.in_stock_list(want, pin)? {
            None if !poms_first => self.among_brought(&want.name, true),
            found => Ok(found),
        }
    }

    fn among_pinned(&mut self, name: &str) -> Result<Option<Jar>> {
        if self.pinned.is_none() {
            let checksums = self.pins.checksums();
            let locate = |root: &Declared| jar::in_maven(root, checksums.get(&root.id()).cloned());
            let wanted: Vec<Dependency> = self.pom_roots().iter().map(locate).collect();
            let mut found = Vec::new();
            for (answer, wanted) in jar::fetch_all(wanted.clone())?.into_iter().zip(&wanted) {
                match answer {
                    Ok(jar) => found.push(jar),
                    Err(tried) => {
                        self.tried.push(format!("{}, in {}", wanted.id(), tried.join(", ")))
                    }
                }
            }
            self.pinned = Some(found);
        }
        Ok(named(self.pinned.as_deref().unwrap_or_default(), name))
    }

    /// Looks in the closure of the pinned jars, and perhaps in those of the lists' entries.
    fn among_brought(&mut self, name: &str, with_lists: bool) -> Result<Option<Jar>, Halt> {
        let of_pins = (!self.pom_roots().is_empty()).then_some(None);
        let of_lists = self.from_lists.keys().filter(|_| with_lists).cloned().map(Some);
        for key in Vec::from_iter(of_pins.into_iter().chain(of_lists)) {
            if !self.brought.contains_key(&key) {
                let closure = self.poms.and_then(|poms| match &key {
                    None => Some(&poms.dependencies),
                    Some(entry) => poms.tools.get(entry),
                });
                let jars = jar::fetch_all(closure.ok_or(Halt::NeedsPoms)?.clone())?;
                self.brought.insert(key.clone(), jars.into_iter().flatten().collect());
            }
            if let Some(jar) = named(&self.brought[&key], name) {
                return Ok(Some(jar));
            }
        }
        Ok(None)
    }

    /// Without a version of its own, a module follows a pinned part of the same library.
    fn in_stock_list(&mut self, want: &Want, pin: Option<&Pin>) -> Result<Option<Jar>> {
        let Some(mut listed) = list::in_stock(&want.name) else { return Ok(None) };
        let named = self.pins.by_name().filter(|(_, pin)| !pin.version.is_empty());
        let named = named.filter_map(|(name, pin)| {
            Some(Declared { version: pin.version.clone(), ..list::in_stock(name)? })
        });
        if let Some(part) =
            self.pins.artifacts().chain(named).find(|it| list::are_released_together(&listed, it))
        {
            listed.version = part.version;
        }
        self.by_entry(listed, want, pin)
    }

    fn by_entry(
        &mut self,
        listed: Declared,
        want: &Want,
        pin: Option<&Pin>,
    ) -> Result<Option<Jar>> {
        let jar = self.by_coordinates(listed, want, pin)?;
        self.is_listed = jar.is_some();
        Ok(jar)
    }

    fn in_repositories(&mut self, want: &Want, pin: Option<&Pin>) -> Result<Option<Jar>> {
        let version = version(want, pin);
        for download in
            repository::jars(&want.name, version, pin.map_or("", |pin| &pin.classifier))?
        {
            if let Some(jar) = self.by_download(download, want, pin, version)? {
                return Ok(Some(jar));
            }
        }
        Ok(None)
    }

    fn in_registry(&mut self, want: &Want, pin: Option<&Pin>) -> Result<Option<Jar>> {
        match repository::coordinates(&want.name, version(want, pin))? {
            Ok(declared) => self.by_coordinates(declared, want, pin),
            Err(tried) => {
                self.tried.extend(tried);
                Ok(None)
            }
        }
    }

    fn in_lists(&mut self, want: &Want, pin: Option<&Pin>) -> Result<Option<Jar>> {
        if self.listed.is_none() {
            self.listed = Some(list::load(&self.request.lists)?);
        }
        let address = self.listed.as_ref().and_then(|listed| listed.get(&want.name));
        match address.map(|address| Address::parse(address)) {
            Some(Address::Maven(declared)) => self.by_entry(declared, want, pin),
            Some(Address::File(download)) if !self.request.to_maven => {
                self.by_download(download, want, pin, pinned_version(pin))
            }
            _ => {
                self.tried.extend(self.request.lists.iter().cloned());
                Ok(None)
            }
        }
    }

    fn by_coordinates(
        &mut self,
        mut declared: Declared,
        want: &Want,
        pin: Option<&Pin>,
    ) -> Result<Option<Jar>> {
        if let Some(pin) = pin.filter(|pin| !pin.classifier.is_empty()) {
            declared.classifier = pin.classifier.clone();
        }
        let pinned = self.pins.artifacts().find(|it| it.is_like(&declared)).map(|it| it.version);
        let by_name = pinned_version(pin).map(String::from);
        let stated = pinned.or(by_name).or_else(|| self.pins.version_of(&declared));
        declared.version = stated.or(want.version.clone()).unwrap_or(declared.version);
        if segment(&declared.version).is_err() {
            let error = want.location.error(format!("{} has no version", want.name));
            return Err(error.hint(format!("add `@jhost.pin {} <version>`", want.name)).into());
        }
        let checksum = self.pins.checksums().remove(&declared.id());
        self.fetch(jar::in_maven(&declared, checksum.or_else(|| pin?.checksum.clone())))
    }

    /// A jar that is known by its name alone must not claim another version than was asked for.
    fn by_download(
        &mut self,
        download: Download,
        want: &Want,
        pin: Option<&Pin>,
        version: Option<&str>,
    ) -> Result<Option<Jar>> {
        let path = download.path.clone();
        let download = Download { pin: pin.and_then(|pin| pin.checksum.clone()), ..download };
        let dependency = Dependency {
            artifact: want.name.clone(),
            kind: "jar".into(),
            classifier: pin.map(|pin| pin.classifier.clone()).unwrap_or_default(),
            location: ArtifactLocation::Repository(download),
            ..Dependency::default()
        };
        let Some(mut jar) = self.fetch(dependency)? else { return Ok(None) };
        let own = jar.identity.as_ref().and_then(|identity| identity.descriptor.version.as_deref());
        if let Some((asked, own)) = version.zip(own).filter(|(asked, own)| asked != own) {
            let message =
                format!("{path} should be version {asked} of {}, but is {own}", want.name);
            return Err(want.location.error(message + &want.chain()).into());
        }
        jar.dependency.version = version.or(own).unwrap_or_default().into();
        Ok(Some(jar))
    }

    fn fetch(&mut self, dependency: Dependency) -> Result<Option<Jar>> {
        let answer = jar::fetch_all([dependency])?.pop().unwrap_or(Err(Vec::new()));
        Ok(answer.map_err(|tried| self.tried.extend(tried)).ok())
    }

    fn not_found(&mut self, want: &Want, pin: Option<&Pin>) -> Error {
        self.tried.dedup();
        let version = version(want, pin).map(|version| format!(" {version}")).unwrap_or_default();
        let tried: String = self.tried.iter().map(|url| format!("\n  tried: {url}")).collect();
        let message =
            format!("the module {}{version} was not found{}{tried}", want.name, want.chain());
        let hint = "name the artifact that holds it in the module's Javadoc, as \
                    `@jhost.pin <groupId>/<artifactId> <version>`";
        want.location.error(message).hint(hint).into()
    }
}

fn misnamed(want: &Want, jar: &Jar) -> Error {
    let (found, actual) = (jar.dependency.id(), jar.name().unwrap_or("no module at all"));
    let found = found.trim_start_matches(':');
    let message = format!("{found} should be {}, but is {actual}{}", want.name, want.chain());
    let hint = "a jar is required by the name in its descriptor, its manifest or its file name";
    want.location.error(message).hint(hint).into()
}

/// The pinned version, or else the one that the requiring module was built with.
fn version<'a>(want: &'a Want, pin: Option<&'a Pin>) -> Option<&'a str> {
    pinned_version(pin).or(want.version.as_deref())
}

/// A pin that only chooses a classifier has none.
fn pinned_version(pin: Option<&Pin>) -> Option<&str> {
    pin.map(|pin| pin.version.as_str()).filter(|version| !version.is_empty())
}

fn named(jars: &[Jar], name: &str) -> Option<Jar> {
    jars.iter().find(|jar| jar.name() == Some(name)).cloned()
}
