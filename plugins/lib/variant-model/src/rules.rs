//! Source rules: which units each selects, and the order in which they apply.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::{ConfigError, Model, Unit, model::is_name};

/// By adapter, then by key.
pub type Settings = BTreeMap<String, BTreeMap<String, Value>>;

const EVERY_VARIANT: &str = "*";
const DEFAULT_BASE: &str = "src/{layer}";

/// One of `[[variants.rules]]`. It has one selector, and replaces the values that it states.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Rule {
    pub variant: Option<String>,
    pub layer: Option<String>,
    /// `VARIANT/LAYER`.
    pub unit: Option<String>,
    pub base: Option<String>,
    /// Folders, relative to the base that the unit has in the end.
    pub sets: BTreeMap<String, Vec<String>>,
    pub outputs: Option<Vec<String>>,
    pub settings: Settings,
    pub add: Additions,
}

/// What a rule appends to the lists that earlier ones made.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Additions {
    pub sets: BTreeMap<String, Vec<String>>,
    pub outputs: Vec<String>,
    pub settings: BTreeMap<String, BTreeMap<String, Vec<Value>>>,
}

/// The levels of precedence, lowest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Variant,
    Layer,
    Unit,
}

struct Checked {
    level: Level,
    /// Nothing stands for all.
    variant: Option<String>,
    layer: Option<String>,
    /// How the user is told of it.
    label: String,
    rule: Rule,
}

/// Checked rules, in the order in which they apply.
pub struct Rules<'a> {
    pub(crate) model: &'a Model,
    checked: Vec<Checked>,
}

impl<'a> Rules<'a> {
    pub fn new(model: &'a Model) -> Self {
        Self { model, checked: Vec::new() }
    }

    /// Adds a rule after all others of its level. `origin` says where it comes from.
    pub fn add(&mut self, origin: &str, rule: Rule) -> Result<(), ConfigError> {
        check_values(origin, &rule)?;
        let checked = self.check_selector(origin, rule)?;
        let place = self.checked.partition_point(|earlier| earlier.level <= checked.level);
        self.checked.insert(place, checked);
        Ok(())
    }

    fn check_selector(&self, origin: &str, rule: Rule) -> Result<Checked, ConfigError> {
        let (level, key, written, variant, layer) = match (&rule.variant, &rule.layer, &rule.unit) {
            (Some(name), None, None) => {
                let variant = Some(name.as_str()).filter(|name| *name != EVERY_VARIANT);
                (Level::Variant, "variant", name, variant, None)
            }
            (None, Some(name), None) => (Level::Layer, "layer", name, None, Some(name.as_str())),
            (None, None, Some(name)) => {
                let (variant, layer) = self.unit_called(origin, name)?;
                (Level::Unit, "unit", name, Some(variant), Some(layer))
            }
            _ => {
                let hint = "give it one of variant, layer and unit = \"VARIANT/LAYER\"";
                return Err(ConfigError::new(
                    &["rules"],
                    format!("{origin} of `rules` needs one selector"),
                    hint,
                ));
            }
        };
        let user = format!("the `{key}` selector of {origin} in `rules`");
        if let Some(variant) = variant {
            ConfigError::unless_declared(
                "variant",
                &["rules", key],
                variant,
                &self.model.variants,
                &user,
            )?;
        }
        if let Some(layer) = layer {
            ConfigError::unless_declared(
                "layer",
                &["rules", key],
                layer,
                &self.model.layers,
                &user,
            )?;
        }
        let (variant, layer) = (variant.map(str::to_owned), layer.map(str::to_owned));
        Ok(Checked { level, variant, layer, label: format!("{origin}: {key} {written}"), rule })
    }

    /// A selector never brings a unit into being.
    fn unit_called<'n>(
        &self,
        origin: &str,
        name: &'n str,
    ) -> Result<(&'n str, &'n str), ConfigError> {
        let exists =
            |(variant, layer): &(&str, &str)| !self.model.roles_of(variant, layer).is_empty();
        name.split_once('/').filter(exists).ok_or_else(|| {
            ConfigError::new(
                &["rules", name],
                format!("there is no compile unit `{name}`, but {origin} in `rules` names it"),
                "write VARIANT/LAYER, with a layer that is in one of that variant's roles",
            )
        })
    }

    /// Gives a unit its effective settings, and notes which rules set each.
    pub(crate) fn apply(&self, unit: &mut Unit) -> Result<(), ConfigError> {
        unit.base = DEFAULT_BASE.to_owned();
        unit.origins.insert("base".to_owned(), vec!["default".to_owned()]);
        for Checked { variant, layer, label, rule, .. } in &self.checked {
            if variant.as_ref().is_none_or(|it| *it == unit.variant)
                && layer.as_ref().is_none_or(|it| *it == unit.layer)
            {
                for key in replace(unit, rule) {
                    unit.origins.insert(key, vec![label.clone()]);
                }
                for key in append(unit, &rule.add, label)? {
                    unit.origins.entry(key).or_default().push(label.clone());
                }
            }
        }
        settle_folders(unit);
        Ok(())
    }
}

fn check_values(origin: &str, rule: &Rule) -> Result<(), ConfigError> {
    let sets = || rule.sets.iter().chain(&rule.add.sets);
    let outputs = rule.outputs.iter().flatten().chain(&rule.add.outputs);
    if let Some(name) = sets().map(|(name, _)| name).chain(outputs).find(|name| !is_name(name)) {
        let message = format!("`{name}` cannot name a set or an output, in {origin} of `rules`");
        return Err(ConfigError::new(
            &["rules", name],
            message,
            "use letters, digits, `_` and `-`",
        ));
    }
    for folder in rule.base.iter().chain(sets().flat_map(|(_, folders)| folders)) {
        let path = fill_in(folder, "variant", "layer");
        let hint = if path.starts_with('/') || path.split('/').any(|name| name == "..") {
            "write a path that leads down from the project's root, or for a set from the base"
        } else if path.contains(['{', '}', '\\']) {
            "separate names with `/`; the placeholders are {variant} and {layer}"
        } else {
            continue;
        };
        let message = format!("`{folder}` cannot be a source folder, in {origin} of `rules`");
        return Err(ConfigError::new(&["rules", folder], message, hint));
    }
    Ok(())
}

/// Returns the keys that the rule set.
fn replace(unit: &mut Unit, rule: &Rule) -> Vec<String> {
    let mut keys = Vec::new();
    if let Some(base) = &rule.base {
        unit.base.clone_from(base);
        keys.push("base".to_owned());
    }
    if let Some(outputs) = &rule.outputs {
        unit.outputs.clone_from(outputs);
        keys.push("outputs".to_owned());
    }
    unit.sets.extend(rule.sets.clone());
    keys.extend(rule.sets.keys().map(|name| format!("sets.{name}")));
    for (adapter, values) in &rule.settings {
        unit.settings.entry(adapter.clone()).or_default().extend(values.clone());
        keys.extend(values.keys().map(|key| format!("settings.{adapter}.{key}")));
    }
    keys
}

/// Returns the keys that the rule extended.
fn append(unit: &mut Unit, add: &Additions, label: &str) -> Result<Vec<String>, ConfigError> {
    let mut keys = Vec::new();
    if !add.outputs.is_empty() {
        unit.outputs.extend_from_slice(&add.outputs);
        keys.push("outputs".to_owned());
    }
    for (name, folders) in &add.sets {
        unit.sets.entry(name.clone()).or_default().extend_from_slice(folders);
        keys.push(format!("sets.{name}"));
    }
    for (adapter, lists) in &add.settings {
        let settings = unit.settings.entry(adapter.clone()).or_default();
        for (key, items) in lists {
            let Value::Array(list) =
                settings.entry(key.clone()).or_insert(Value::Array(Vec::new()))
            else {
                let message = format!("`{key}` is no list, so `add` cannot extend it ({label})");
                return Err(ConfigError::new(
                    &["add", key],
                    message,
                    "set it under `settings` instead",
                ));
            };
            list.extend_from_slice(items);
            keys.push(format!("settings.{adapter}.{key}"));
        }
    }
    Ok(keys)
}

/// Makes every folder a plain path from the project's root, and drops repetitions.
fn settle_folders(unit: &mut Unit) {
    let plain = |path: &str| {
        let path = fill_in(path, &unit.variant, &unit.layer);
        Vec::from_iter(path.split('/').filter(|name| !matches!(*name, "" | "."))).join("/")
    };
    unit.base = plain(&unit.base);
    for folders in unit.sets.values_mut() {
        *folders = distinct(folders.iter().map(|folder| plain(&format!("{}/{folder}", unit.base))));
    }
    unit.outputs = distinct(unit.outputs.drain(..));
}

fn fill_in(path: &str, variant: &str, layer: &str) -> String {
    path.replace("{variant}", variant).replace("{layer}", layer)
}

fn distinct(items: impl Iterator<Item = String>) -> Vec<String> {
    let mut seen = std::collections::BTreeSet::new();
    items.filter(|item| seen.insert(item.clone())).collect()
}
