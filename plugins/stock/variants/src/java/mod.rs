//! The Java adapter.
//!
//! It adds a module to the layout for each variant (`layout`), so that resolving, running,
//! pinning and staging need to know next to nothing of variants. The stock assembler builds
//! such a module from its layers, and the module that they all derive from as their family.

pub mod dependencies;
pub mod family;
pub mod layout;
mod units;

use jhost_build_model::project::{Module, Project};
use jhost_sdk::{Error, Result};
use jhost_text::below;
use jhost_variant_model::Rule;
use serde::{Deserialize, Serialize};

/// The source sets that this adapter reads.
const JAVA: &str = "java";
const RESOURCES: &str = "resources";

/// `[variants.java]` in `jhost.toml`.
#[derive(Default, Serialize, Deserialize)]
#[serde(default, rename_all = "kebab-case", deny_unknown_fields)]
pub struct Table {
    module: Option<String>,
    /// The variant that is also the module's jar without a classifier.
    default: Option<String>,
    production_role: Option<String>,
    test_role: Option<String>,
}

impl Table {
    fn production_role(&self) -> &str {
        self.production_role.as_deref().unwrap_or("production")
    }

    fn test_role(&self) -> &str {
        self.test_role.as_deref().unwrap_or("test")
    }

    /// The first rule, which any other overrides: Maven's folders, for every layer.
    pub fn conventions(&self, project: &Project) -> Result<Rule> {
        let module = self.module(project)?;
        let home = match module.pom {
            Some(_) => &module.dir,
            None => module.dir.strip_suffix("src/main/java").unwrap_or_default(),
        };
        Ok(Rule {
            variant: Some("*".to_owned()),
            base: Some(format!("./{home}/src/{{layer}}")),
            sets: [JAVA, RESOURCES].map(|set| (set.to_owned(), vec![set.to_owned()])).into(),
            ..Rule::default()
        })
    }

    /// The module that has the variants.
    fn module<'a>(&self, project: &'a Project) -> Result<&'a Module> {
        let candidates: Vec<_> = project.modules.iter().filter(|it| it.jar.is_some()).collect();
        let is_named =
            |module: &&&Module| self.module.as_ref().is_none_or(|name| module.is_called(name));
        let names = Vec::from_iter(candidates.iter().map(|module| module.name.as_str()));
        let hint = match names[..] {
            [] => "the Java adapter needs a pom.xml or a module-info.java that makes a jar".into(),
            _ => format!("set `module` to one of: {}", names.join(", ")),
        };
        match (&Vec::from_iter(candidates.iter().filter(is_named))[..], &self.module) {
            ([module], _) if module.main.compiled.is_some() => Err(Error::invalid_config(
                &["variants", "java"],
                format!("`java` under `variants` is for {}, a member of a group", module.name),
                "a module that is compiled with its source hierarchy cannot have variants",
            )),
            ([module], _) => Ok(**module),
            (_, Some(name)) => Err(Error::invalid_config(
                &["module", name],
                format!("`{name}` is no `module` with a jar"),
                hint,
            )),
            (_, None) => Err(Error::invalid_config(
                &["variants", "java"],
                "`java` under `variants` finds no single module",
                hint,
            )),
        }
    }
}
