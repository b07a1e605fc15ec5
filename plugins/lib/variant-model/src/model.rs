//! The closed model: layers, roles, variants, and the relation between them.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::ConfigError;

/// Valid by construction. It knows no folder and no tool.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Model {
    /// In their order of visibility.
    pub layers: Vec<String>,
    pub roles: Vec<String>,
    pub variants: Vec<String>,
    /// Ordered as the three lists are, however it was written.
    pub relation: Vec<Membership>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Membership {
    pub variant: String,
    pub role: String,
    pub layer: String,
}

impl Model {
    /// `variants` holds, by variant and then by role, the layers.
    pub fn new(
        layers: Vec<String>,
        roles: Vec<String>,
        variants: &BTreeMap<String, BTreeMap<String, Vec<String>>>,
    ) -> Result<Self, ConfigError> {
        let names: Vec<_> = variants.keys().cloned().collect();
        for (key, names) in [("layers", &layers), ("roles", &roles), ("variant", &names)] {
            check_names(key, names)?;
        }
        if variants.is_empty() {
            let hint = "add a table [variants.variant.NAME] with the layers of each role";
            return Err(ConfigError::new(&["variants"], "`variants` declares no variant", hint));
        }
        let mut relation = Vec::new();
        for (variant, used) in variants {
            check_variant(variant, used, &layers, &roles)?;
            for (role, members) in roles.iter().filter_map(|role| used.get_key_value(role)) {
                let members = layers.iter().filter(|layer| members.contains(layer));
                relation.extend(members.map(|layer| Membership {
                    variant: variant.clone(),
                    role: role.clone(),
                    layer: layer.clone(),
                }));
            }
        }
        Ok(Self { layers, roles, variants: names, relation })
    }

    /// The roles that share a compile unit. There is no such unit if there are none.
    pub fn roles_of(&self, variant: &str, layer: &str) -> Vec<String> {
        let members = self.relation.iter().filter(|it| it.variant == variant && it.layer == layer);
        members.map(|it| it.role.clone()).collect()
    }

    /// The layers of a projection. There is no such projection if there are none.
    pub fn layers_of(&self, variant: &str, role: &str) -> Vec<String> {
        let members = self.relation.iter().filter(|it| it.variant == variant && it.role == role);
        members.map(|it| it.layer.clone()).collect()
    }

    /// The earlier layers that are in every role of a unit. Compiled against these alone, it is
    /// compiled once and is complete in each role.
    pub fn visible_from(&self, variant: &str, layer: &str) -> Vec<String> {
        let roles = self.roles_of(variant, layer);
        let is_always_there = |earlier: &&String| {
            let theirs = self.roles_of(variant, earlier);
            roles.iter().all(|role| theirs.contains(role))
        };
        self.layers.iter().take_while(|it| *it != layer).filter(is_always_there).cloned().collect()
    }
}

/// Names become parts of file names, classifiers and selectors.
pub(crate) fn is_name(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphanumeric())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || "_-".contains(c))
}

fn check_names(key: &str, names: &[String]) -> Result<(), ConfigError> {
    for (index, name) in names.iter().enumerate() {
        if !is_name(name) {
            let hint = "start with a letter or digit, and go on with those, `_` and `-`";
            return Err(ConfigError::new(
                &[key, name],
                format!("`{name}` cannot be a name under `{key}`"),
                hint,
            ));
        }
        if names[..index].iter().any(|earlier| earlier.eq_ignore_ascii_case(name)) {
            let hint = "remove one; names must differ in more than their case";
            return Err(ConfigError::new(
                &[key, name],
                format!("`{name}` stands twice under `{key}`"),
                hint,
            ));
        }
    }
    Ok(())
}

fn check_variant(
    variant: &str,
    used: &BTreeMap<String, Vec<String>>,
    layers: &[String],
    roles: &[String],
) -> Result<(), ConfigError> {
    let form = "list the layers of each of its roles, as in production = [\"main\"]";
    if used.is_empty() {
        return Err(ConfigError::new(
            &["variant", variant],
            format!("`{variant}` is a `variant` without a role"),
            form,
        ));
    }
    for (role, members) in used {
        ConfigError::unless_declared(
            "role",
            &[variant],
            role,
            roles,
            &format!("the variant `{variant}`"),
        )?;
        let user = format!("the role `{role}` of the variant `{variant}`");
        if members.is_empty() {
            return Err(ConfigError::new(&[variant, role], format!("{user} has no layer"), form));
        }
        for layer in members {
            ConfigError::unless_declared("layer", &[variant, role], layer, layers, &user)?;
        }
    }
    Ok(())
}
