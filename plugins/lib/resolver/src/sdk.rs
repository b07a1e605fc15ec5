//! The [`Host`] of a plug-in. It needs the grants `fetch`, `environment` and `tools`.

use std::cell::RefCell;
use std::collections::HashMap;

use jhost_build_model::resolution::{Download, Resolution, Resolve, Sibling};
use jhost_pom::Platform;
use jhost_sdk::{Diagnostic, Tree, environment, fetch, options, tools};

use crate::{Fetched, Host, UserRepository};

#[derive(Default)]
pub struct SdkHost {
    layout: Option<Tree>,
    /// POMs ask for the same few properties thousands of times.
    user_properties: Remembered,
    system_properties: Remembered,
}

type Remembered = RefCell<HashMap<String, Option<String>>>;

impl SdkHost {
    /// Finds siblings in a layout's tree.
    pub fn new(layout: Option<Tree>) -> Self {
        Self { layout, ..Self::default() }
    }

    /// Resolves, and emits the warnings.
    pub fn resolve(&self, config: &Resolve) -> jhost_sdk::Result<Resolution> {
        let known =
            config.properties.iter().map(|(name, value)| (name.clone(), Some(value.clone())));
        self.system_properties.borrow_mut().extend(known);
        let resolved = crate::resolve(self, config).map_err(|error| {
            let diagnostic = Diagnostic::error(error.to_string());
            error.hint.into_iter().fold(diagnostic, Diagnostic::hint)
        })?;
        resolved.warnings.into_iter().for_each(|warning| Diagnostic::warning(warning).emit());
        Ok(resolved.resolution)
    }
}

pub fn request(download: &Download) -> fetch::Request {
    let request = fetch::Request::new(&download.path);
    for repository in &download.repositories {
        request.repository(&repository.id, repository.url.as_deref());
    }
    if let Some(pin) = &download.pin {
        request.pin(pin);
    }
    if let Some(seconds) = download.expires {
        request.expires(seconds);
    }
    request
}

impl Host for SdkHost {
    fn fetch(&self, downloads: &[Download]) -> Vec<Result<Fetched, String>> {
        let read = |response: fetch::Response| match response.found {
            Some(found) => found.tree.read(fetch::CONTENT).map(Fetched::Found).map_err(message),
            None => Ok(Fetched::Missing(response.tried)),
        };
        let requests: Vec<_> = downloads.iter().map(request).collect();
        fetch::get(&requests).into_iter().map(|response| read(response?)).collect()
    }

    fn repositories(&self) -> Vec<UserRepository> {
        let convert = |fetch::Repository { id, releases, snapshots }| UserRepository {
            id,
            releases,
            snapshots,
        };
        fetch::repositories().into_iter().map(convert).collect()
    }

    fn siblings(&self, group: &str, artifact: &str) -> Result<Vec<Sibling>, String> {
        let file = Sibling::file(group, artifact);
        match &self.layout {
            Some(layout) if layout.contains(&file) => layout.read_json(&file).map_err(message),
            _ => Ok(Vec::new()),
        }
    }

    fn user_property(&self, name: &str) -> Option<String> {
        remember(&self.user_properties, name, options::property)
    }

    fn system_property(&self, name: &str) -> Option<String> {
        remember(&self.system_properties, name, system_property)
    }
}

fn remember(known: &Remembered, name: &str, find: fn(&str) -> Option<String>) -> Option<String> {
    known.borrow_mut().entry(name.to_owned()).or_insert_with(|| find(name)).clone()
}

/// Asks only for the facts that the property needs, since each one ties the result to this machine.
fn system_property(name: &str) -> Option<String> {
    if let Some(variable) = name.strip_prefix("env.") {
        return environment::variable(variable);
    }
    // Not every JDK's `release` file says this.
    if matches!(name, "java.runtime.version" | "java.vm.version") {
        return tools::fact("jdk", "runtime-version").ok()?;
    }
    Platform::default().property(name)?;
    let option =
        |option, needed: bool| needed.then(|| options::value(option)).flatten().unwrap_or_default();
    let jdk = |fact| {
        (name.starts_with("java.") && name.ends_with(fact))
            .then(|| tools::fact("jdk", fact).ok()?)
            .flatten()
            .unwrap_or_default()
    };
    let platform = Platform {
        os: option("os", !name.starts_with("java.")),
        arch: option("arch", name == "os.arch"),
        os_version: option("os-version", name == "os.version"),
        java_version: jdk("version"),
        java_vendor: jdk("vendor"),
    };
    platform.property(name)
}

fn message(error: jhost_sdk::Error) -> String {
    error.into_message()
}
