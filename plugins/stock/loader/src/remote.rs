//! Plug-ins at a URL or a Maven coordinate. None is used without a checksum.

use jhost_build_model::{
    plugins::{COMPONENT_FILE, DeclaredPlugin, EXTENSION, Origin},
    project::Coordinates,
};
use jhost_sdk::{
    Context, Diagnostic, Error, Result, Tree, TreeBuilder,
    fetch::{self, Request},
};
use percent_encoding::percent_decode_str;

use crate::{Plugin, checksum};

/// The id of an address for which no Maven mirror stands in.
const DIRECT: &str = "plugin";

pub fn download(context: &Context) -> Result<Tree> {
    let Plugin { name, declared } = context.config()?;
    let component = fetch(&name, &declared)?;
    if declared.checksum.is_some() {
        return Ok(component);
    }
    let remedy = if declared.is_users { "add" } else { "run `jhost pin`, or add" };
    Err(Error::invalid_config(
        &[&name, &address(&declared)],
        format!("`{}` has no checksum, so the plug-in `{name}` is not run", address(&declared)),
        format!(
            "if you trust it, {remedy} this line under [plugins.{name}]:\nchecksum = \"{}\"",
            checksum(&component)?
        ),
    ))
}

/// The host checks the checksum, if there is one.
pub fn fetch(name: &str, declared: &DeclaredPlugin) -> Result<Tree> {
    let request = match &declared.origin {
        Origin::Url(url) => at_url(url)?,
        Origin::Maven(coordinates) => in_repositories(coordinates),
        _ => return Err(format!("the plug-in `{name}` is not a remote one").into()),
    };
    if let Some(checksum) = &declared.checksum {
        request.pin(checksum);
    } else {
        // What is about to be pinned must be what the server has now.
        request.expires(0);
    }
    let response = fetch::get(&[request]).pop().ok_or("the host gave no answer")?;
    let response = response.map_err(|problem| {
        let error = Diagnostic::error(format!("the plug-in `{name}`: {problem}"));
        match declared.checksum.as_ref().is_some_and(|pinned| problem.contains(pinned)) {
            true => error.hint(
                "if you chose another version, delete its `checksum` and run `jhost pin`; \
                 if not, somebody has changed the file",
            ),
            false => error,
        }
    })?;
    let Some(found) = response.found else {
        let (address, tried) = (address(declared), response.tried.join("\n  "));
        return Err(format!("the plug-in `{name}` ({address}) was not found in:\n  {tried}").into());
    };
    let component = TreeBuilder::new();
    component.adopt(COMPONENT_FILE, &found.tree, fetch::CONTENT)?;
    component.finish()
}

fn at_url(url: &str) -> Result<Request> {
    let (folder, file) = url.rsplit_once('/').ok_or_else(|| format!("`{url}` names no file"))?;
    let request = Request::new(&percent_decode_str(file).decode_utf8()?);
    request.repository(DIRECT, Some(folder));
    Ok(request)
}

fn in_repositories(Coordinates { group, artifact, version }: &Coordinates) -> Request {
    let folder = format!("{}/{artifact}/{version}", group.replace('.', "/"));
    let request = Request::new(&format!("{folder}/{artifact}-{version}.{EXTENSION}"));
    request.repository("local", None);
    for repository in fetch::repositories().iter().filter(|repository| repository.releases) {
        request.repository(&repository.id, None);
    }
    request
}

/// As the user wrote it.
fn address(declared: &DeclaredPlugin) -> String {
    match &declared.origin {
        Origin::Maven(it) => format!("{}:{}:{}", it.group, it.artifact, it.version),
        Origin::Url(text) | Origin::Path(text) | Origin::Source(text) => text.clone(),
    }
}
