//! The include and exclude globs of a source.

use std::{
    collections::BTreeMap,
    sync::{Arc, Mutex},
};

use globset::{GlobBuilder, GlobSet, GlobSetBuilder};

use crate::error::Error;

pub struct Filter {
    include: GlobSet,
    exclude: GlobSet,
    /// Folders of which everything is excluded, and which need not be entered.
    pruned: GlobSet,
}

type Patterns = (Vec<String>, Vec<String>);

/// Most modules of a project use the same few filters, and compiling one costs more than a walk.
static COMPILED: Mutex<BTreeMap<Patterns, Arc<Filter>>> = Mutex::new(BTreeMap::new());

impl Filter {
    pub fn new(include: &[String], exclude: &[String]) -> Result<Arc<Self>, Error> {
        let patterns = (include.to_vec(), exclude.to_vec());
        if let Some(filter) = COMPILED.lock().unwrap().get(&patterns) {
            return Ok(filter.clone());
        }
        let filter = Arc::new(Self {
            include: compile(include.iter().map(String::as_str))?,
            exclude: compile(exclude.iter().map(String::as_str))?,
            pruned: compile(exclude.iter().filter_map(|glob| glob.strip_suffix("/**")))?,
        });
        COMPILED.lock().unwrap().insert(patterns, filter.clone());
        Ok(filter)
    }

    pub fn admits(&self, file: &str) -> bool {
        (self.include.is_empty() || self.include.is_match(file)) && !self.exclude.is_match(file)
    }

    pub fn prunes(&self, folder: &str) -> bool {
        self.pruned.is_match(folder)
    }
}

fn compile<'a>(globs: impl Iterator<Item = &'a str>) -> Result<GlobSet, String> {
    let mut set = GlobSetBuilder::new();
    for glob in globs {
        let built = GlobBuilder::new(glob).literal_separator(true).backslash_escape(true).build();
        set.add(built.map_err(|error| error.to_string())?);
    }
    set.build().map_err(|error| error.to_string())
}
