//! `deploy` and `bundle`: tell the host which staged files to sign, and where they go.

use jhost_archive::{Archive, Ranged};
use jhost_build_model::{
    deployment::{Deployment, Destination},
    folders::PROJECT_FILE,
    project::Project,
};
use jhost_sdk::{Context, Diagnostic, Graph, Node, Result, Tree, effects::Release, options};
use serde_json::Value;

use crate::{
    settings::{Settings, Shape},
    stage::tree::{Artifact, STAGED_FILE, Staged},
};

const BUNDLE: &str = "target/central-bundle.zip";
const PLUGIN_DESCRIPTOR: &str = "META-INF/maven/plugin.xml";

pub fn expand_deploy(context: &Context, graph: &Graph) -> Result<()> {
    // As under Maven, a release is installed on its way.
    add(context, graph, "upload")?.after("/export");
    Ok(())
}

pub fn expand_bundle(context: &Context, graph: &Graph) -> Result<()> {
    add(context, graph, "zip").map(drop)
}

fn add(context: &Context, graph: &Graph, step: &str) -> Result<Node> {
    if options::flag("untrusted") || options::prefers("watch") {
        let message = "nothing is signed or uploaded under --untrusted or --watch";
        return Err(Diagnostic::invalid_usage(message).into());
    }
    let node = graph.task(step, step);
    node.input("staged", "/stage")
        .input("layout", "@layout")
        .config(&context.config::<Value>()?)?;
    graph.output(step);
    Ok(node)
}

pub fn upload(context: &Context) -> Result<Tree> {
    let (staged, signs_all) = (context.input("staged")?, Settings::read(context)?.release.sign);
    for (artifact, deployment) in artifacts(context)? {
        let (id, url) = match destination(&artifact, &deployment) {
            Destination::Repository { id, url } => (id, url),
            Destination::Skipped => continue,
            Destination::Unknown => {
                let message =
                    format!("{} has no repository to go to", artifact.coordinates.artifact);
                let hint = "add <distributionManagement> to the POM, or pass -DaltDeploymentRepository=ID::URL";
                return Err(Diagnostic::error(message).hint(hint).into());
            }
        };
        let release = release(&artifact, &staged);
        if deployment.is_signed || signs_all {
            release.sign(deployment.key.as_deref());
        }
        if let Some((prefix, name)) = maven_plugin(&artifact, &staged) {
            release.plugin(&prefix, &name);
        }
        release.deploy(id, url);
    }
    Ok(Tree::empty())
}

pub fn zip(context: &Context) -> Result<Tree> {
    let (staged, mut all) = (context.input("staged")?, artifacts(context)?);
    all.retain(|(artifact, it)| *destination(artifact, it) != Destination::Skipped);
    if all.is_empty() {
        return Err("there is nothing to bundle: each module is left out of deployment".into());
    }
    for (artifact, deployment) in all {
        let (name, has) =
            (&artifact.stem, |ending: &str| artifact.endings.iter().any(|it| it == ending));
        if is_snapshot(&artifact) {
            let error =
                Diagnostic::error(format!("{name} is a snapshot, which no bundle may hold"));
            return Err(error.hint("give it a release's version, or use `jhost deploy`").into());
        }
        if has(".jar") && !(has("-sources.jar") && has("-javadoc.jar")) {
            let error =
                Diagnostic::error(format!("Central needs the sources and Javadoc of {name}"));
            let hint = "set `sources = true` and `javadoc = true` under [release] in jhost.toml";
            return Err(error.hint(hint).into());
        }
        let release = release(&artifact, &staged);
        release.sign(deployment.key.as_deref());
        release.bundle(BUNDLE);
    }
    Ok(Tree::empty())
}

/// A lone file, such as a plug-in, goes where the project's first module does.
fn artifacts(context: &Context) -> Result<Vec<(Artifact, Deployment)>> {
    let Staged { shape, artifacts } = context.input("staged")?.read_json(STAGED_FILE)?;
    if shape != Shape::Maven {
        let error = Diagnostic::error("only a release in Maven's shape is deployed or bundled");
        return Err(error.hint("set `shape = \"maven\"` under [release] in jhost.toml").into());
    }
    let Project { modules, .. } = context.input("layout")?.read_json(PROJECT_FILE)?;
    let with_deployment = |artifact: Artifact| {
        let module = match &artifact.module {
            Some(name) => modules.iter().find(|module| module.name == *name),
            None => modules.first(),
        };
        let declared = module.and_then(|module| module.deployment.clone());
        Ok((artifact, declared.map_or_else(from_command_line, Ok)?))
    };
    artifacts.into_iter().map(with_deployment).collect()
}

fn from_command_line() -> Result<Deployment> {
    let [releases, snapshots] =
        [false, true].map(|it| Destination::alternative(it, options::property));
    Ok(Deployment {
        releases: releases?.unwrap_or_default(),
        snapshots: snapshots?.unwrap_or_default(),
        is_signed: false,
        key: options::property("gpg.keyname"),
    })
}

fn is_snapshot(artifact: &Artifact) -> bool {
    artifact.coordinates.version.ends_with("SNAPSHOT")
}

fn destination<'a>(artifact: &Artifact, deployment: &'a Deployment) -> &'a Destination {
    if is_snapshot(artifact) { &deployment.snapshots } else { &deployment.releases }
}

fn release(artifact: &Artifact, staged: &Tree) -> Release {
    let id = &artifact.coordinates;
    let release = Release::new(&id.group, &id.artifact, &id.version, staged);
    for ending in &artifact.endings {
        let (classifier, extension) = artifact.kind_of(ending);
        release.file(classifier, extension, &artifact.staged_path(ending));
    }
    release
}

/// The prefix and the name, if the jar is one of Maven's plug-ins.
fn maven_plugin(artifact: &Artifact, staged: &Tree) -> Option<(String, String)> {
    let path = artifact.staged_path(".jar");
    let read = |at, length| staged.read_range(&path, at, length).map_err(|_| path.clone());
    let jar = Archive::open(Ranged(staged.stat(&path)?.size, read)).ok()?;
    let plugin =
        jhost_xml::parse(PLUGIN_DESCRIPTOR, &jar.read(PLUGIN_DESCRIPTOR).ok()??).ok()?.root;
    let id = &artifact.coordinates;
    // A jar that others are shaded into may hold the descriptor of one of them.
    plugin.value("artifactId").filter(|own| *own == id.artifact)?;
    Some((plugin.value("goalPrefix")?.into(), plugin.value("name").unwrap_or(&id.artifact).into()))
}
