//! What each test class, and each slow test, depended on when it last ran.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use serde::{Deserialize, Serialize};

use super::uses::Use;

#[derive(Default, Serialize, Deserialize)]
pub struct Record {
    /// Every use once. The entries refer to them by their places here.
    uses: Vec<Use>,
    /// A slow test stands here as `Class#method`.
    pub classes: BTreeMap<String, Entry>,
}

#[derive(Serialize, Deserialize)]
pub struct Entry {
    /// Otherwise it only has the name of a test class, or is switched off.
    pub has_run: bool,
    pub has_failed: bool,
    uses: Vec<usize>,
}

/// What a run has shown of a class or a slow test, from which its [`Entry`] is made.
pub struct Finding {
    pub name: String,
    pub has_run: bool,
    pub has_failed: bool,
    pub uses: BTreeSet<Use>,
}

impl Record {
    /// For each class that depends on any of the changes, one of them.
    pub fn hit_by<'a>(&'a self, changes: &BTreeSet<Use>) -> BTreeMap<&'a str, &'a Use> {
        let changed: Vec<_> =
            self.uses.iter().map(|it| changes.contains(it).then_some(it)).collect();
        let hit = |entry: &Entry| entry.uses.iter().find_map(|&at| *changed.get(at)?);
        self.classes.iter().filter_map(|(class, entry)| Some((&**class, hit(entry)?))).collect()
    }

    pub fn add(&mut self, findings: Vec<Finding>) {
        let mut places: HashMap<_, _> = self.uses.iter().cloned().zip(0..).collect();
        for Finding { name, has_run, has_failed, uses } in findings {
            let place = |used: Use| {
                *places.entry(used).or_insert_with_key(|used| {
                    self.uses.push(used.clone());
                    self.uses.len() - 1
                })
            };
            let uses = uses.into_iter().map(place).collect();
            self.classes.insert(name, Entry { has_run, has_failed, uses });
        }
    }
}
