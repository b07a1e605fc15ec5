//! What the host holds for one plug-in: its handles, and the meter that bounds them.

use std::{sync::Arc, time::Instant};

use jhost_store::{Digest, Store};
use wasmtime::{
    Result,
    component::{Resource, ResourceTable},
};

use super::limits::Meter;
use crate::{error::Error, options::PluginLimits};

pub type Tree = Resource<Digest>;

/// Roughly what the host spends on keeping any one item, beyond its text.
pub const OVERHEAD: usize = 128;

pub struct Resources {
    pub table: ResourceTable,
    pub meter: Meter,
    pub store: Arc<Store>,
}

impl Resources {
    pub fn new(store: Arc<Store>, limits: PluginLimits) -> Self {
        Self { table: ResourceTable::new(), meter: Meter::new(limits), store }
    }

    pub fn digest(&self, tree: &Tree) -> Result<Digest> {
        Ok(*self.table.get(tree)?)
    }

    pub fn lend(&mut self, tree: Option<Digest>) -> Result<Option<Tree>> {
        Ok(tree.map(|tree| self.table.push(tree)).transpose()?)
    }

    pub fn release<T: 'static>(&mut self, resource: Resource<T>) -> Result<()> {
        self.table.delete(resource)?;
        Ok(())
    }

    /// Counts text that the host keeps against the plug-in's memory.
    pub fn hold<'a>(&mut self, texts: impl IntoIterator<Item = &'a String>) -> Result<()> {
        Ok(self.meter.hold(texts.into_iter().map(|text| text.len() + OVERHEAD).sum())?)
    }

    /// Copies take disk space, however cheaply their tree was made.
    pub fn charge_for(&mut self, content: Digest, path: &str) -> Result<()> {
        if let Some(entry) = self.store.lookup(content, path).map_err(Error::from)? {
            self.meter.write(entry.size, entry.count)?;
        }
        Ok(())
    }

    /// Waits for a tool or a download, which is not the plug-in's time.
    pub fn off_the_clock<T>(&mut self, wait: impl FnOnce() -> T) -> T {
        let began = Instant::now();
        let result = wait();
        self.meter.excuse(began);
        result
    }
}
