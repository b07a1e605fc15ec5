//! `--variant` and `--role`.

use crate::{ConfigError, Model};

/// An empty list selects all.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    pub variants: Vec<String>,
    pub roles: Vec<String>,
}

impl Selection {
    pub fn check(&self, model: &Model) -> Result<(), ConfigError> {
        for variant in &self.variants {
            ConfigError::unless_declared("variant", &[], variant, &model.variants, "--variant")?;
        }
        for role in &self.roles {
            ConfigError::unless_declared("role", &[], role, &model.roles, "--role")?;
        }
        if model.relation.iter().any(|it| self.includes(&it.variant, &it.role)) {
            return Ok(());
        }
        let message = format!("no selected variant has the role {}", self.roles.join(" or "));
        Err(ConfigError::new(&[], message, "`jhost variants` lists the roles of each variant"))
    }

    pub fn includes(&self, variant: &str, role: &str) -> bool {
        let has = |names: &[String], name| names.is_empty() || names.iter().any(|it| it == name);
        has(&self.variants, variant) && has(&self.roles, role)
    }
}
