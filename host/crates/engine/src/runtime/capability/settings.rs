//! `options`, `environment` and `grants`: the command line, the variables and what is allowed.

use std::collections::BTreeSet;

use wasmtime::Result;

use super::{Observer, Resources, wit};
use crate::{permissions::Permissions, world::query};

pub struct Settings<'a> {
    pub resources: &'a mut Resources,
    pub permissions: &'a Permissions,
    pub observer: &'a mut Observer,
    pub preferences: &'a BTreeSet<&'static str>,
}

impl wit::options::Host for Settings<'_> {
    fn property(&mut self, name: String) -> Result<Option<String>> {
        self.resources.hold([&name])?;
        Ok(self.observer.ask(query::property(name))?)
    }

    fn properties(&mut self, prefix: String) -> Result<Vec<(String, String)>> {
        self.resources.hold([&prefix])?;
        Ok(self.observer.ask(query::properties(prefix))?)
    }

    fn values(&mut self, name: String) -> Result<Vec<String>> {
        self.resources.hold([&name])?;
        Ok(self.observer.ask(query::values(name))?)
    }

    fn prefers(&mut self, name: String) -> Result<bool> {
        Ok(self.preferences.contains(name.as_str()))
    }
}

impl wit::environment::Host for Settings<'_> {
    fn variable(&mut self, name: String) -> Result<Option<String>> {
        self.resources.hold([&name])?;
        self.permissions.require("environment")?;
        if !self.permissions.allows_variable(&name) {
            return Ok(None);
        }
        Ok(self.observer.ask(query::variable(name))?)
    }
}

impl wit::grants::Host for Settings<'_> {
    fn need(&mut self, capability: String) -> Result<()> {
        Ok(self.permissions.require(&capability)?)
    }
}
