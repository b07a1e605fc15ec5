//! The step `download`: each jar at `dependencies/<path>`.

use jhost_build_model::folders::{DEPENDENCIES, RESOLUTION_FILE};
use jhost_build_model::resolution::{ArtifactLocation, Dependency, Download, Resolution};
use jhost_sdk::{Context, Diagnostic, Error, Result, Tree, TreeBuilder, fetch, options};
use serde::Deserialize;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Config {
    /// Those of the input `resolution`, if it is wired, are added.
    dependencies: Vec<Dependency>,
}

pub fn download(context: &Context) -> Result<Tree> {
    let mut dependencies = context.config::<Config>()?.dependencies;
    if let Some(input) = context.optional_input("resolution") {
        dependencies.extend(input.read_json::<Resolution>(RESOLUTION_FILE)?.dependencies);
    }
    let wanted: Vec<_> = dependencies
        .iter()
        .filter_map(|dependency| match &dependency.location {
            ArtifactLocation::Repository(download) => Some((dependency, download)),
            _ => None,
        })
        .collect();
    refuse_unpinned(&wanted)?;

    let requests: Vec<_> =
        wanted.iter().map(|(_, download)| jhost_resolver::request(download)).collect();
    let output = TreeBuilder::new();
    let mut failures = Vec::new();
    for ((dependency, download), response) in wanted.iter().zip(fetch::get(&requests)) {
        match response.map(|response| response.found.ok_or(response.tried)) {
            Ok(Ok(found)) => {
                for path in [format!("{DEPENDENCIES}/{}", download.path), dependency.file(download)]
                {
                    output.adopt(&path, &found.tree, fetch::CONTENT)?;
                }
            }
            Ok(Err(tried)) => failures.push(missing(dependency, &tried)),
            Err(problem) => failures.push(Diagnostic::error(format!(
                "cannot fetch {}: {problem}{}",
                name(dependency),
                chain(dependency)
            ))),
        }
    }
    failures.iter().for_each(Diagnostic::emit);
    if failures.is_empty() { output.finish() } else { Err(Error::reported()) }
}

fn refuse_unpinned(wanted: &[(&Dependency, &Download)]) -> Result<()> {
    // What the user exported on this machine was not downloaded.
    let is_exported = |download: &Download| {
        download.repositories.iter().all(|repository| repository.id == "modules-local")
    };
    let unpinned =
        wanted.iter().filter(|(_, download)| download.pin.is_none() && !is_exported(download));
    let lines: Vec<_> =
        unpinned.map(|(dependency, _)| format!("\n  {}", name(dependency))).collect();
    if lines.is_empty() || !options::flag("strict-pins") {
        return Ok(());
    }
    let message = format!("--strict-pins refuses what has no pinned checksum:{}", lines.concat());
    Err(Diagnostic::error(message)
        .hint("run `jhost pin` without --strict-pins, and review the change; `jhost pin build` also covers what plug-ins fetch on the way")
        .into())
}

fn missing(dependency: &Dependency, tried: &[String]) -> Diagnostic {
    let places: Vec<_> = tried.iter().map(|place| format!("\n  tried: {place}")).collect();
    let error = Diagnostic::error(format!(
        "{} was not found{}{}",
        name(dependency),
        chain(dependency),
        places.concat()
    ));
    error.hint(if options::flag("offline") {
        "build once without --offline"
    } else {
        "check the coordinates, or add the repository that has it"
    })
}

fn name(dependency: &Dependency) -> String {
    dependency.id().trim_start_matches(':').to_owned()
}

fn chain(dependency: &Dependency) -> String {
    match &dependency.via[..] {
        [] => String::new(),
        via => format!("\n  needed through: {}", via.join(" -> ")),
    }
}
