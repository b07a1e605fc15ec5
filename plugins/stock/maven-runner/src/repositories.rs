//! Answers the worker's questions for artifacts, under the user's repositories, policy and pins.

use std::{
    collections::BTreeMap,
    hash::{BuildHasher, BuildHasherDefault, DefaultHasher},
};

use jhost_build_model::{
    folders::DEPENDENCIES,
    maven::{Build, Wanted},
    resolution::{ArtifactLocation, DeclaredRepository, Dependency, Download, artifact_id},
};
use jhost_resolver::{Fetched, Host, Remote, SdkHost};
use jhost_sdk::{Result, Tree, TreeBuilder, fetch, options, project};

use crate::messages::{ArtifactAnswer, MetadataQuestion, Refusal};

/// The option that is set under `jhost pin`.
pub const PINNING: &str = "pinning";

pub struct Repositories<'a> {
    host: &'a SdkHost,
    remote: Remote<'a>,
    build: &'a Build,
    /// The module's own jars, which are an input already and need no question.
    downloaded: Tree,
    /// By id: each file that was given out, and its path.
    served: BTreeMap<String, (Tree, String, String)>,
    /// By id: those of them that `jhost pin` is to pin.
    pub fetched: BTreeMap<String, Dependency>,
    /// Why the first file was refused that lacks a pin.
    pub unpinned: Option<String>,
}

/// A file as a tree and a path in it, and the repository that had it.
pub type Found = (Tree, String, String);

impl<'a> Repositories<'a> {
    pub fn new(host: &'a SdkHost, build: &'a Build, dependencies: Option<Tree>) -> Self {
        Self {
            host,
            remote: Remote::new(host),
            build,
            downloaded: dependencies.map_or_else(Tree::empty, |tree| tree.subtree(DEPENDENCIES)),
            served: BTreeMap::new(),
            fetched: BTreeMap::new(),
            unpinned: None,
        }
    }

    /// Returns the answers, and the files at the paths that those name.
    pub fn artifacts(&mut self, questions: &[Wanted]) -> Result<(Vec<ArtifactAnswer>, Tree)> {
        questions.iter().try_for_each(|wanted| self.add_if_outside(wanted))?;
        let downloads: Vec<_> = questions.iter().map(|wanted| self.locate(wanted)).collect();
        let open = downloads.iter().flatten().filter(|it| !self.downloaded.contains(&it.path));
        let requests: Vec<_> = open.map(jhost_resolver::request).collect();
        let mut responses = fetch::get(&requests).into_iter();
        let (mut answers, files) = (Vec::new(), TreeBuilder::new());
        for (wanted, download) in questions.iter().zip(downloads) {
            let found = download.map_err(refusal).and_then(|download| {
                if self.downloaded.contains(&download.path) {
                    return Ok((self.downloaded.clone(), download.path, String::new()));
                }
                let found = found(responses.next())?;
                self.check_pin(wanted, &download)?;
                self.note(wanted, download);
                Ok(found)
            });
            answers.push(match found {
                Err(refusal) => ArtifactAnswer { refusal: Some(refusal), ..Default::default() },
                Ok((tree, inside, origin)) => {
                    let (path, digest) =
                        (Remote::path_of(wanted), tree.stat(&inside).map(|it| it.digest));
                    // POMs come one by one and are only copied, so their folders would be wasted.
                    let flat = digest.clone().filter(|_| wanted.extension == "pom");
                    let input = flat.unwrap_or_else(|| path.clone());
                    files.adopt(&input, &tree, &inside)?;
                    self.served.insert(id_of(wanted), (tree, inside, path.clone()));
                    let editable = self.build.outside_parents.contains_key(&id_of(wanted));
                    ArtifactAnswer {
                        path,
                        input,
                        digest,
                        origin,
                        editable,
                        ..ArtifactAnswer::default()
                    }
                }
            });
        }
        Ok((answers, files.finish()?))
    }

    /// As in Maven, a version list that cannot be had counts as absent.
    pub fn metadata(&self, questions: &[MetadataQuestion]) -> Vec<Option<String>> {
        let download = |it: &MetadataQuestion| {
            Remote::version_list(
                &it.folder,
                it.repository.as_ref().map(|it| self.with_policies(it)).as_ref(),
            )
        };
        let text = |answer| match answer {
            Ok(Fetched::Found(bytes)) => String::from_utf8(bytes).ok(),
            _ => None,
        };
        let downloads: Vec<_> = questions.iter().map(download).collect();
        self.host.fetch(&downloads).into_iter().map(text).collect()
    }

    /// Those of these files that were given out, each at its path in a repository.
    pub fn copies(&self, files: &[Wanted]) -> Result<Tree> {
        let copies = TreeBuilder::new();
        for (tree, inside, path) in files.iter().filter_map(|it| self.served.get(&id_of(it))) {
            copies.adopt(path, tree, inside)?;
        }
        copies.finish()
    }

    /// Maven sees only the project, so a parent beside it comes as if from a repository.
    fn add_if_outside(&mut self, wanted: &Wanted) -> Result<()> {
        if let Some(path) = self.build.outside_parents.get(&id_of(wanted)) {
            let (files, download) = (TreeBuilder::new(), self.remote.download_of(wanted)?);
            files.adopt("", &self.downloaded, "")?;
            files.write(&download.path, project::read(path)?.unwrap_or_default())?;
            self.downloaded = files.finish()?;
        }
        Ok(())
    }

    fn locate(&self, wanted: &Wanted) -> Result<Download, String> {
        let repositories = wanted.repositories.iter().map(|it| self.with_policies(it)).collect();
        let mut download = self.remote.download_of(&Wanted { repositories, ..wanted.clone() })?;
        download.pin = self.build.pins.get(&id_of(wanted)).cloned();
        Ok(download)
    }

    /// To Maven, an explicit checksum policy `warn` is the same as none.
    fn with_policies(&self, repository: &DeclaredRepository) -> DeclaredRepository {
        let is_same =
            |address: &&String| address.split('#').next() == repository.url.split('#').next();
        let address = self.build.checked_repositories.get(&repository.id).filter(is_same);
        DeclaredRepository { url: address.unwrap_or(&repository.url).clone(), ..repository.clone() }
    }

    /// Only a file that exists can have a pin, and plug-ins also ask for some that do not.
    fn check_pin(&mut self, wanted: &Wanted, download: &Download) -> Result<(), Refusal> {
        if download.pin.is_some() || !options::flag("strict-pins") {
            return Ok(());
        }
        let reason = "--strict-pins refuses what has no pinned checksum; run `jhost pin` without \
                      --strict-pins, and review the change";
        self.unpinned.get_or_insert_with(|| format!("{}: {reason}", id_of(wanted)));
        Err(refusal(reason.to_owned()))
    }

    /// Which request meets a POM first is chance, so only `jhost pin` has them in a step's output.
    fn note(&mut self, wanted: &Wanted, download: Download) {
        if wanted.extension != "pom" || options::flag(PINNING) {
            let dependency = Dependency {
                group: wanted.group.clone(),
                artifact: wanted.artifact.clone(),
                kind: wanted.extension.clone(),
                classifier: wanted.classifier.clone(),
                version: wanted.version.clone(),
                location: ArtifactLocation::Repository(Download { pin: None, ..download }),
                ..Dependency::default()
            };
            self.fetched.insert(id_of(wanted), dependency);
        }
    }
}

/// Stands for the rules under which files are given out. A warm Maven keeps POMs, so it starts over
/// under new rules. It also does for each `jhost pin`, which must hear of all that it uses.
pub fn pinning(build: &Build) -> String {
    let command = options::flag(PINNING).then(|| options::value("invocation"));
    let rules = (&build.pins, options::flag("strict-pins"), command);
    BuildHasherDefault::<DefaultHasher>::new().hash_one(rules).to_string()
}

pub fn found(response: Option<Result<fetch::Response, String>>) -> Result<Found, Refusal> {
    let response = response.unwrap_or_else(|| Err("the host gave no answer".to_owned()));
    let fetch::Response { found, tried, .. } = response.map_err(refusal)?;
    let missing =
        || Refusal { error: format!("it is not in {}", tried.join(", nor in ")), missing: true };
    found.map(|found| (found.tree, fetch::CONTENT.to_owned(), found.origin)).ok_or_else(missing)
}

fn refusal(error: String) -> Refusal {
    Refusal { error, missing: false }
}

fn id_of(Wanted { group, artifact, version, classifier, extension, .. }: &Wanted) -> String {
    artifact_id(group, artifact, extension, classifier, version)
}
