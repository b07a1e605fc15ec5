//! Which of Maven's own plug-ins the user lets run.

use jhost_build_model::maven::is_listed;
use serde::{Deserialize, Serialize};

/// `[maven]` in `jhost.toml`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case", deny_unknown_fields)]
pub struct Policy {
    pub plugins: bool,
    /// Each as `artifact` or `group:artifact`. Extensions may be among them.
    pub skip_plugins: Vec<String>,
}

impl Default for Policy {
    fn default() -> Self {
        Self { plugins: true, skip_plugins: Vec::new() }
    }
}

impl Policy {
    pub fn runs(&self, group: &str, artifact: &str) -> bool {
        self.plugins && !is_listed(&self.skip_plugins, group, artifact)
    }
}
