//! `maven-runner:prefetch`: downloads the plug-ins' libraries before Maven asks for them.
//!
//! Maven reads one POM after another, for one plug-in after another. This takes a level of all
//! their graphs at a time. Nothing uses its result, and Maven reports whatever cannot be had.

use jhost_build_model::{
    lifecycle::{Call, Step},
    maven::{Build, Execution, Wanted},
    resolution::{ArtifactLocation, Declared, Resolve, Tool},
};
use jhost_resolver::{Remote, SdkHost};
use jhost_sdk::{Context, Result, Tree, fetch, options};

use crate::messages::PluginSources;

/// For the executions that only the real plug-in can carry out, if there are any.
pub fn step(
    build: &Build,
    sources: PluginSources,
    executions: &[Execution],
) -> Result<Option<Step>> {
    let PluginSources { mut plugins, mut repositories } = sources;
    let real = || executions.iter().filter(|it| it.stand_in().is_none());
    plugins.retain(|key, _| real().any(|it| *key == format!("{}:{}", it.group, it.artifact)));
    if plugins.is_empty() {
        return Ok(None);
    }
    // The user's own are searched anyway.
    repositories.retain(|repository| !repository.url.is_empty());
    // What the POM adds takes the place of the version that a plug-in names, which may not exist.
    let managed = plugins.values().flat_map(|roots| roots.iter().skip(1).cloned()).collect();
    let tool = |(key, dependencies)| (key, Tool { dependencies, managed: true });
    let tools = plugins.into_iter().map(tool).collect();
    let config =
        Resolve { tools, managed, repositories, pins: build.pins.clone(), ..Resolve::default() };
    let (task, config) = ("maven-runner:prefetch".to_owned(), serde_json::to_value(config)?);
    let call = Call { task, config, inputs: Vec::new() };
    Ok(Some(Step { name: "prefetch".to_owned(), call, stand_in: None }))
}

pub fn prefetch(context: &Context) -> Result<Tree> {
    let mut config: Resolve = context.config()?;
    if options::flag("offline") || options::flag("strict-pins") {
        return Ok(Tree::empty());
    }
    config.tools.retain(|_, tool| tool.dependencies.first().is_some_and(|it| !is_local(it)));
    // One graph of them all brings the POMs, and each plug-in's own then chooses its versions.
    config.dependencies = config.tools.values().flat_map(|it| it.dependencies.clone()).collect();
    if let Ok(resolved) = jhost_resolver::resolve(&SdkHost::default(), &config) {
        let jars = resolved.resolution.tools.values().flatten();
        let requests = jars.filter_map(|jar| match &jar.location {
            ArtifactLocation::Repository(download) => Some(jhost_resolver::request(download)),
            _ => None,
        });
        fetch::get(&Vec::from_iter(requests));
    }
    Ok(Tree::empty())
}

/// Whether Maven's local repository has a plug-in, and so most likely all that it needs.
fn is_local(plugin: &Declared) -> bool {
    let Declared { group, artifact, version, .. } = plugin.clone();
    let jar = Wanted { group, artifact, version, extension: "jar".to_owned(), ..Wanted::default() };
    let request = fetch::Request::new(&Remote::path_of(&jar));
    request.repository("local", None);
    fetch::get(&[request]).into_iter().flatten().any(|response| response.found.is_some())
}
