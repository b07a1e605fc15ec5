//! The `-D` properties that processors ask for. They get no others, so no other reruns them.

use std::collections::{BTreeMap, BTreeSet};

use jhost_sdk::options;
use serde::{Deserialize, Serialize};

/// The worker's name for all properties.
pub const ALL: &str = "*";
/// The JVM reads these as it starts, which under Maven is before it gets them.
const OF_THE_JVM: [&str; 6] = ["file.", "java.", "jhost.", "os.", "sun.", "user."];

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Properties {
    asked: BTreeSet<String>,
    given: BTreeMap<String, String>,
}

impl Properties {
    /// Takes the worker's report, and returns whether the run has lacked a property.
    pub fn learn(&mut self, report: &str) -> bool {
        self.asked.extend(report.lines().map(str::to_owned));
        let defined = self.defined();
        let has_lacked = defined != self.given;
        self.given = defined;
        has_lacked
    }

    pub fn have_changed(&self) -> bool {
        self.defined() != self.given
    }

    /// As arguments of javac.
    pub fn arguments(&self) -> impl Iterator<Item = String> {
        self.given.iter().map(|(name, value)| format!("-J-D{name}={value}"))
    }

    pub fn is_given_as(&self, other: &Self) -> bool {
        self.given == other.given
    }

    fn defined(&self) -> BTreeMap<String, String> {
        let named = |name: &String| Some((name.clone(), options::property(name)?));
        let mut defined: BTreeMap<_, _> = match self.asked.contains(ALL) {
            true => options::properties("").into_iter().collect(),
            false => self.asked.iter().filter_map(named).collect(),
        };
        defined.retain(|name, _| !OF_THE_JVM.iter().any(|start| name.starts_with(start)));
        defined
    }
}
