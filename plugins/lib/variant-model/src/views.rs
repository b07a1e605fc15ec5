//! `variants.json`: the finalised views, which are all that an adapter reads.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::{ConfigError, Model, Rules, Selection, Settings};

pub const VIEWS_FILE: &str = "variants.json";
/// Rises only when a field is removed or changes its meaning.
const FORMAT: u32 = 1;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Views {
    pub version: u32,
    pub model: Model,
    /// By variant, then in the order of visibility.
    pub units: Vec<Unit>,
    pub projections: Vec<Projection>,
}

/// One layer of one variant: what is compiled in one go.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Unit {
    pub variant: String,
    pub layer: String,
    pub roles: Vec<String>,
    /// The layers of its variant that it is compiled against.
    pub sees: Vec<String>,
    /// Whether a selected projection has it.
    pub selected: bool,
    pub base: String,
    /// Folders from the project's root, by the name of their set.
    pub sets: BTreeMap<String, Vec<String>>,
    pub outputs: Vec<String>,
    pub settings: Settings,
    /// By a key such as `sets.java`: the rule that set it, then those that added to it.
    pub origins: BTreeMap<String, Vec<String>>,
}

/// One role of one variant: the units that make up a result.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Projection {
    pub variant: String,
    pub role: String,
    pub layers: Vec<String>,
    pub selected: bool,
}

impl Views {
    pub fn derive(rules: &Rules, selection: &Selection) -> Result<Self, ConfigError> {
        let model = rules.model;
        let (mut units, mut projections) = (Vec::new(), Vec::new());
        for variant in &model.variants {
            for layer in &model.layers {
                let roles = model.roles_of(variant, layer);
                if roles.is_empty() {
                    continue;
                }
                let mut unit = Unit {
                    variant: variant.clone(),
                    layer: layer.clone(),
                    sees: model.visible_from(variant, layer),
                    selected: roles.iter().any(|role| selection.includes(variant, role)),
                    roles,
                    ..Unit::default()
                };
                rules.apply(&mut unit)?;
                units.push(unit);
            }
            let project = |role: &String| Projection {
                variant: variant.clone(),
                role: role.clone(),
                layers: model.layers_of(variant, role),
                selected: selection.includes(variant, role),
            };
            projections.extend(model.roles.iter().map(project).filter(|it| !it.layers.is_empty()));
        }
        Ok(Self { version: FORMAT, model: model.clone(), units, projections })
    }

    pub fn projection(&self, variant: &str, role: &str) -> Option<&Projection> {
        self.projections.iter().find(|it| it.variant == variant && it.role == role)
    }

    pub fn only_selected(mut self) -> Self {
        self.units.retain(|unit| unit.selected);
        self.projections.retain(|projection| projection.selected);
        self
    }
}
