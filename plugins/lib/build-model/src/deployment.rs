//! Where and how a module's release leaves the machine.

use serde::{Deserialize, Serialize};

/// The option that holds `deploy` or `bundle`, if the user has typed one.
pub const SHIPPING: &str = "shipping";

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
pub struct Deployment {
    pub releases: Destination,
    pub snapshots: Destination,
    pub is_signed: bool,
    /// The GnuPG key, unless it is the user's default one.
    pub key: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Destination {
    #[default]
    Unknown,
    Skipped,
    Repository {
        id: String,
        url: String,
    },
}

impl Destination {
    /// The one that maven-deploy-plugin's settings put in the place of the POM's, if any.
    pub fn alternative(
        is_snapshot: bool,
        setting: impl Fn(&str) -> Option<String>,
    ) -> Result<Option<Self>, String> {
        let own = match is_snapshot {
            true => "altSnapshotDeploymentRepository",
            false => "altReleaseDeploymentRepository",
        };
        let given = |name| Some((name, setting(name)?));
        let Some((name, value)) = given(own).or_else(|| given("altDeploymentRepository")) else {
            return Ok(None);
        };
        let parts = value.split_once("::").filter(|(id, _)| !id.is_empty());
        let (id, url) = parts.ok_or_else(|| format!("`{name}` must have the form ID::URL"))?;
        // Maven 2 had a layout between the two.
        let url = url.strip_prefix("default::").unwrap_or(url);
        Ok(Some(Self::Repository { id: id.trim().to_owned(), url: url.trim().to_owned() }))
    }
}
