//! What one plug-in may do in one build: its grants, as far as the trust in the project allows.

use jhost_tools::Toolchain;

use crate::{
    error::{Error, ErrorKind, Result},
    events::Diagnostic,
    plugin::{EffectKind, Grants},
};

/// The variables that hold credentials.
#[derive(Clone, Copy, Default)]
pub struct Secrets {
    /// No plug-in gets these, however wide its grant.
    pub hidden: &'static [&'static str],
    /// A plug-in gets these only if its grant spells them out.
    pub by_name_only: &'static [&'static str],
}

#[derive(Clone)]
pub struct Permissions {
    plugin: String,
    pub grants: Grants,
    untrusted: bool,
    secrets: Secrets,
    /// That of the error for an interface that is not granted.
    refusal: ErrorKind,
}

impl Permissions {
    pub fn new(plugin: &str, grants: Grants, untrusted: bool, secrets: Secrets) -> Self {
        Self { plugin: plugin.to_owned(), grants, untrusted, secrets, refusal: ErrorKind::Failure }
    }

    pub fn allows_variable(&self, name: &str) -> bool {
        let matches = |pattern: &String| match pattern.strip_suffix('*') {
            Some(prefix) => name.starts_with(prefix) && !self.secrets.by_name_only.contains(&name),
            None => pattern == name,
        };
        !self.secrets.hidden.contains(&name) && self.grants.environment.iter().any(matches)
    }

    pub fn allows_toolchain(&self, name: &str) -> bool {
        self.grants.tools.contains(Toolchain::kind_of(name))
    }

    /// Whether its paths may lead out of the project.
    pub fn is_unconfined(&self) -> bool {
        self.grants.outside_project && !self.untrusted
    }

    /// A component that imports `grants` is checked at each call alone. A missing grant is then
    /// found later, and is the same error in the configuration.
    pub fn check_imports(&mut self, interfaces: &[&str]) -> Result<()> {
        if interfaces.contains(&"grants") {
            self.refusal = ErrorKind::Configuration;
            return Ok(());
        }
        self.require_all(interfaces).map_err(Error::configuration)
    }

    /// Not every component has had its imports checked, so calls check again.
    pub fn require(&self, interface: &str) -> Result<()> {
        self.require_all(&[interface])
    }

    fn require_all(&self, interfaces: &[&str]) -> Result<()> {
        let missing = |name: &&'_ str| Some((format!("`{name}`"), self.grants.missing_line(name)?));
        let (names, lines): (Vec<_>, Vec<_>) = interfaces.iter().filter_map(missing).unzip();
        if names.is_empty() {
            return Ok(());
        }
        Err(Error { kind: self.refusal, ..self.not_granted(&names.join(" and "), &lines) })
    }

    pub fn require_project(&self, purpose: &str) -> Result<()> {
        let Some(line) = self.grants.missing_line("project") else { return Ok(()) };
        Err(self.not_granted(&format!("`project` {purpose}"), &[line]))
    }

    pub fn require_toolchain(&self, name: &str) -> Result<()> {
        self.require("tools")?;
        if self.allows_toolchain(name) {
            return Ok(());
        }
        let name = Toolchain::kind_of(name);
        Err(self.not_granted(&format!("the toolchain `{name}`"), &[&format!("tools = [{name:?}]")]))
    }

    pub fn require_effect(&self, kind: EffectKind) -> Result<()> {
        if self.grants.effects.contains(&kind) {
            return Ok(());
        }
        let (plugin, name) = (&self.plugin, kind.name());
        let message = format!("the plug-in `{plugin}` is not granted the effect `{name}`");
        Err(Diagnostic::error(message)
            .hint(self.remedy(&[&format!("effects = [{name:?}]")]))
            .into())
    }

    fn not_granted(&self, what: &str, lines: &[&str]) -> Error {
        let message =
            format!("the plug-in `{}` needs {what}, which it is not granted", self.plugin);
        Diagnostic::error(message).hint(self.remedy(lines)).into()
    }

    fn remedy(&self, lines: &[&str]) -> String {
        let file = if self.untrusted { "your own jhost configuration" } else { "jhost.toml" };
        let (plugin, lines) = (&self.plugin, lines.join("\n"));
        format!("if you trust it, add this to {file}:\n[plugins.{plugin}.grants]\n{lines}")
    }
}
