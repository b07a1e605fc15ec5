//! Maven repositories: which to ask, which versions they have, and where a file is.
//!
//! Nothing here waits for the network. A question whose answer has not been fetched is noted, and
//! ends in [`Halt::Pending`]; [`Remote::fetch_pending`] then fetches all of those in one batch.

use std::cell::{OnceCell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use jhost_build_model::folders::PROJECT_ROOT;
use jhost_build_model::maven;
use jhost_build_model::resolution::{self, DeclaredRepository, Download, Pins, artifact_id};
use jhost_pom::{Answer, Policy, Repository, Source, Wanted, paths};

use crate::artifact::{Artifact, is_moving, is_snapshot};
use crate::convert::model_repository;
use crate::metadata::{Dated, Metadata};
use crate::{Fetched, Host, Range, UserRepository, Version, version};

const CENTRAL: &str = "central";
pub(crate) const LOCAL: &str = "local";

#[derive(Clone, Debug)]
pub enum Halt {
    Pending,
    Failed(String),
}

impl From<String> for Halt {
    fn from(message: String) -> Self {
        Self::Failed(message)
    }
}

pub struct Remote<'a> {
    host: &'a dyn Host,
    pins: Pins,
    users: OnceCell<Vec<UserRepository>>,
    answers: RefCell<BTreeMap<Download, Rc<Result<Fetched, String>>>>,
    pending: RefCell<BTreeSet<Download>>,
    warnings: RefCell<BTreeSet<String>>,
}

/// What the repositories say about an artifact or a snapshot.
#[derive(Default)]
struct Survey {
    /// Each with its repository; none for the local one.
    lists: Vec<(Option<Repository>, Metadata)>,
    tried: Vec<String>,
    failures: Vec<String>,
}

impl<'a> Remote<'a> {
    pub fn new(host: &'a dyn Host) -> Self {
        Self::with_pins(host, Pins::new())
    }

    /// Every POM that is fetched must match its pin, if it has one.
    pub fn with_pins(host: &'a dyn Host, pins: Pins) -> Self {
        Self {
            host,
            pins,
            users: OnceCell::new(),
            answers: RefCell::default(),
            pending: RefCell::default(),
            warnings: RefCell::default(),
        }
    }

    /// Fetches what was asked for since the last call, and says whether there was anything.
    pub fn fetch_pending(&self) -> bool {
        let batch: Vec<_> = self.pending.take().into_iter().collect();
        if batch.is_empty() {
            return false;
        }
        let answers = self.host.fetch(&batch).into_iter().map(Rc::new);
        self.answers.borrow_mut().extend(batch.into_iter().zip(answers));
        true
    }

    pub fn take_warnings(&self) -> BTreeSet<String> {
        self.warnings.take()
    }

    pub(crate) fn warn(&self, warning: String) {
        self.warnings.borrow_mut().insert(warning);
    }

    /// The user's repositories, then the declared ones, then `central` unless it was among them.
    /// One of the user's has no address.
    pub(crate) fn search_order(&self, declared: &[Repository]) -> Vec<Repository> {
        let policy = |enabled: bool| Policy { enabled: enabled.to_string(), ..Policy::default() };
        let users =
            self.users.get_or_init(|| self.host.repositories()).iter().map(|user| Repository {
                id: user.id.clone(),
                url: String::new(),
                releases: policy(user.releases),
                snapshots: policy(user.snapshots),
            });
        let (central, mut order): (Vec<_>, Vec<_>) = users.partition(|user| user.id == CENTRAL);
        add_repositories(&mut order, declared);
        add_repositories(&mut order, &central);
        order
    }

    /// The versions in a range, oldest first. `built` are those of this build's modules.
    pub(crate) fn versions_in(
        &self,
        artifact: &Artifact,
        range: &Range,
        built: &[&str],
        repositories: &[Repository],
    ) -> Result<Vec<Version>, Halt> {
        if let Some(version) = range.single() {
            return Ok(vec![version.clone()]);
        }
        artifact.check("0")?;
        let survey = self.survey(&artifact.folder(), repositories, |repository| {
            [&repository.releases, &repository.snapshots]
                .into_iter()
                .filter_map(Policy::lifetime)
                .min()
        })?;
        let published = survey.lists.iter().flat_map(|(repository, metadata)| {
            metadata.versions().filter(|version| {
                repository
                    .as_ref()
                    .is_none_or(|repository| policy_for(repository, version).is_enabled())
            })
        });
        let all = version::sorted(built.iter().copied().chain(published).map(Version::new));
        let fitting: Vec<_> =
            all.iter().filter(|version| range.contains(version)).cloned().collect();
        match all.last() {
            None => Err(survey.nothing_found()),
            Some(newest) if fitting.is_empty() => {
                Err(format!("no version lies in {range}; the newest is {newest}").into())
            }
            Some(_) => Ok(fitting),
        }
    }

    /// Looks up `LATEST` and `RELEASE`. Any other version stays as it is.
    pub(crate) fn concrete_version(
        &self,
        artifact: &Artifact,
        version: &str,
        repositories: &[Repository],
    ) -> Result<String, Halt> {
        artifact.check(version)?;
        let elements: &[&str] = match version {
            "LATEST" => &["latest", "release"],
            "RELEASE" => &["release"],
            _ => return Ok(version.to_owned()),
        };
        let survey = self.survey(&artifact.folder(), repositories, |repository| {
            repository
                .releases
                .lifetime()
                .or(repository.snapshots.lifetime().filter(|_| version == "LATEST"))
        })?;
        let newest =
            elements.iter().find_map(|element| survey.newest(|metadata| metadata.named(element)));
        newest.map(|(_, version)| version).ok_or_else(|| survey.nothing_found())
    }

    /// Where to fetch a file from, for one who asks outside a resolution.
    pub fn download_of(&self, wanted: &maven::Wanted) -> Result<Download, String> {
        let declared = wanted.repositories.iter().filter(|it| !it.url.is_empty());
        let declared: Vec<_> = declared.map(model_repository).collect();
        self.wait_for(&Artifact::from(wanted), &wanted.version, &self.search_order(&declared))
    }

    /// Where Maven's local repository keeps it, whichever build of a snapshot it is.
    pub fn path_of(wanted: &maven::Wanted) -> String {
        Artifact::from(wanted).path_in(&wanted.version, &wanted.version)
    }

    /// The list of versions in a folder of one repository; of the local one, if none is given.
    pub fn version_list(folder: &str, repository: Option<&DeclaredRepository>) -> Download {
        let repository = repository.map(model_repository);
        let policies = repository.iter().flat_map(|it| [&it.releases, &it.snapshots]);
        let name =
            if repository.is_some() { "maven-metadata.xml" } else { "maven-metadata-local.xml" };
        Download {
            path: format!("{folder}/{name}"),
            repositories: vec![source(repository.as_ref())],
            pin: None,
            expires: policies.filter_map(Policy::lifetime).min(),
        }
    }

    /// Like [`Self::locate`], but fetches what that takes.
    pub(crate) fn wait_for(
        &self,
        artifact: &Artifact,
        version: &str,
        repositories: &[Repository],
    ) -> Result<Download, String> {
        loop {
            match self.locate(artifact, version, repositories) {
                Ok(download) => return Ok(download),
                Err(Halt::Pending) => self.fetch_pending(),
                Err(Halt::Failed(problem)) => return Err(problem),
            };
        }
    }

    /// Where to fetch a file from. For a snapshot, that is its newest build.
    pub(crate) fn locate(
        &self,
        artifact: &Artifact,
        version: &str,
        repositories: &[Repository],
    ) -> Result<Download, Halt> {
        artifact.check(version)?;
        let enabled =
            repositories.iter().filter(|repository| policy_for(repository, version).is_enabled());
        let anywhere = Download {
            path: artifact.path(version),
            repositories: [None].into_iter().chain(enabled.map(Some)).map(source).collect(),
            ..Download::default()
        };
        if !is_moving(version) {
            return Ok(anywhere);
        }
        let lifetime = |repository: &Repository| repository.snapshots.lifetime();
        let survey =
            self.survey(&format!("{}/{version}", artifact.folder()), repositories, lifetime)?;
        let Some((repository, build)) =
            survey.newest(|metadata| metadata.build_of(artifact, version))
        else {
            return Ok(Download {
                expires: repositories.iter().filter_map(lifetime).min(),
                ..anywhere
            });
        };
        artifact.check(&build)?;
        let path = artifact.path_in(version, &build);
        Ok(if is_moving(&build) {
            Download {
                path,
                repositories: vec![source(repository)],
                pin: None,
                expires: repository.and_then(lifetime),
            }
        } else {
            Download {
                path,
                repositories: vec![source(None), source(repository)],
                pin: None,
                expires: None,
            }
        })
    }

    /// Reads a folder's metadata in the local repository, and in those that `lifetime` enables.
    fn survey(
        &self,
        folder: &str,
        repositories: &[Repository],
        lifetime: impl Fn(&Repository) -> Option<u64>,
    ) -> Result<Survey, Halt> {
        let mut lists = vec![(None, "maven-metadata-local.xml", None)];
        for repository in repositories {
            if let Some(seconds) = lifetime(repository) {
                lists.push((Some(repository), "maven-metadata.xml", Some(seconds)));
            }
        }
        // All are asked for before one that is pending ends this, so that they share a batch.
        let mut answers = Vec::new();
        for (repository, name, expires) in lists {
            let (path, repositories) = (format!("{folder}/{name}"), vec![source(repository)]);
            let download = Download { path: path.clone(), repositories, pin: None, expires };
            answers.push((repository, self.ask(download), path));
        }
        let mut survey = Survey::default();
        for (repository, answer, path) in answers {
            match &*answer? {
                Ok(Fetched::Found(bytes)) => match Metadata::parse(&path, bytes) {
                    Ok(metadata) => survey.lists.push((repository.cloned(), metadata)),
                    Err(failure) => survey.failures.push(failure),
                },
                Ok(Fetched::Missing(tried)) => survey.tried.extend_from_slice(tried),
                Err(failure) => survey.failures.push(failure.clone()),
            }
        }
        survey
            .failures
            .iter()
            .for_each(|failure| self.warn(format!("a version list is left out: {failure}")));
        Ok(survey)
    }

    fn ask(&self, download: Download) -> Result<Rc<Result<Fetched, String>>, Halt> {
        let known = self.answers.borrow().get(&download).cloned();
        known.ok_or_else(|| {
            self.pending.borrow_mut().insert(download);
            Halt::Pending
        })
    }

    fn find_pom(&self, wanted: Wanted<'_>) -> Result<Fetched, Halt> {
        let repositories = self.search_order(wanted.repositories);
        let artifact = Artifact::pom(&wanted.coordinates.group, &wanted.coordinates.artifact);
        let version = match wanted.coordinates.version.as_str() {
            range if Range::is_range(range) => {
                let versions = self.versions_in(&artifact, &range.parse()?, &[], &repositories)?;
                versions.last().map(Version::to_string).unwrap_or_default()
            }
            version => self.concrete_version(&artifact, version, &repositories)?,
        };
        let pinned =
            self.pins.get(&artifact_id(&artifact.group, &artifact.name, "pom", "", &version));
        let pin = wanted.checksum.map(str::to_owned).or(pinned.cloned());
        let answer =
            self.ask(Download { pin, ..self.locate(&artifact, &version, &repositories)? })?;
        Ok(Result::clone(&answer)?)
    }
}

impl Source for Remote<'_> {
    fn pom(&self, wanted: Wanted<'_>) -> Result<Answer, String> {
        match self.find_pom(wanted) {
            Ok(Fetched::Found(bytes)) => Ok(Answer::Found(bytes)),
            Ok(Fetched::Missing(tried)) => Ok(Answer::Missing(tried)),
            Err(Halt::Pending) => Ok(Answer::Pending),
            Err(Halt::Failed(message)) => Err(message),
        }
    }

    fn user_property(&self, name: &str) -> Option<String> {
        self.host.user_property(name)
    }

    fn system_property(&self, name: &str) -> Option<String> {
        self.host.system_property(name)
    }
}

impl Survey {
    /// The version that was offered last, and by whom. The earlier repository wins a tie.
    fn newest(
        &self,
        offer: impl Fn(&Metadata) -> Option<Dated>,
    ) -> Option<(Option<&Repository>, String)> {
        let offers = self
            .lists
            .iter()
            .rev()
            .filter_map(|(repository, metadata)| Some((repository.as_ref(), offer(metadata)?)));
        offers
            .max_by(|(_, left), (_, right)| left.updated.cmp(&right.updated))
            .map(|(repository, dated)| (repository, dated.version))
    }

    fn nothing_found(&self) -> Halt {
        let places: Vec<_> = self
            .tried
            .iter()
            .chain(&self.failures)
            .map(|place| format!("\n  tried: {place}"))
            .collect();
        Halt::Failed(format!("no repository lists a version of it{}", places.concat()))
    }
}

/// The first repository with an id hides the others. An address with an unknown property is useless.
pub fn add_repositories(order: &mut Vec<Repository>, more: &[Repository]) {
    for repository in more.iter().filter(|repository| !repository.url.contains("${")) {
        if order.iter().all(|known| known.id != repository.id) {
            order.push(repository.clone());
        }
    }
}

fn policy_for<'a>(repository: &'a Repository, version: &str) -> &'a Policy {
    if is_snapshot(version) { &repository.snapshots } else { &repository.releases }
}

/// How the host knows a repository; none is the local one.
fn source(repository: Option<&Repository>) -> resolution::Repository {
    let (id, url) = repository.map_or((LOCAL, String::new()), |it| (&it.id, it.address()));
    resolution::Repository {
        id: id.to_owned(),
        url: (!url.is_empty()).then(|| url.replace(paths::ROOT, PROJECT_ROOT)),
    }
}
