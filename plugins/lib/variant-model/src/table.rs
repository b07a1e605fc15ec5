//! The views as `jhost variants` prints them.

use std::fmt::{Display, Formatter, Result};

use serde_json::Value;

use crate::{Unit, Views};

impl Display for Views {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        writeln!(f, "Projections")?;
        let rows = self
            .projections
            .iter()
            .map(|it| (format!("{}/{}", it.variant, it.role), it.layers.join(", ")));
        write_rows(f, "  ", &rows.collect::<Vec<_>>())?;
        writeln!(f, "\nUnits")?;
        for unit in &self.units {
            write!(f, "  {}/{}  in {}", unit.variant, unit.layer, unit.roles.join(", "))?;
            if !unit.sees.is_empty() {
                write!(f, "; sees {}", unit.sees.join(", "))?;
            }
            writeln!(f)?;
            write_rows(f, "    ", &setting_rows(unit))?;
        }
        Ok(())
    }
}

/// Each setting that has a value, beside the rules that gave it.
fn setting_rows(unit: &Unit) -> Vec<(String, String)> {
    let mut values = vec![("base".to_owned(), Value::from(unit.base.clone()))];
    values.extend(unit.sets.iter().map(|(name, it)| (format!("sets.{name}"), it.clone().into())));
    values.push(("outputs".to_owned(), unit.outputs.clone().into()));
    for (adapter, settings) in &unit.settings {
        let named =
            |(key, value): (_, &Value)| (format!("settings.{adapter}.{key}"), value.clone());
        values.extend(settings.iter().map(named));
    }
    let row = |(key, value): (String, Value)| {
        Some((format!("{key} = {value}"), format!("# {}", unit.origins.get(&key)?.join(" + "))))
    };
    values.into_iter().filter_map(row).collect()
}

fn write_rows(f: &mut Formatter<'_>, indent: &str, rows: &[(String, String)]) -> Result {
    let width = rows.iter().map(|(left, _)| left.chars().count()).max().unwrap_or_default();
    rows.iter().try_for_each(|(left, right)| writeln!(f, "{indent}{left:width$}  {right}"))
}
