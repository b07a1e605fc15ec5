//! The launcher's instructions.

use std::collections::BTreeMap;

use jhost_build_model::{
    folders::{DEPENDENCIES, PROJECT_ROOT},
    path::join,
    test::{Order, TestConfig},
};
use jhost_sdk::{Diagnostic, options};

use crate::{
    framework::Framework,
    launcher::{self, Launcher},
    patterns::Selection,
};

/// What `Plan.java` reads.
#[derive(Clone)]
pub struct Plan(pub String);

impl Plan {
    pub fn new(
        config: &TestConfig,
        launcher: &Launcher,
        selection: &Selection,
        suites: &[String],
    ) -> Self {
        let run = &config.run;
        let mut plan = Self(String::new());
        plan.add("provider", launcher.frameworks.iter().map(|&it| launcher::sources_for(it)[0].0));
        for (key, patterns) in [("include", &selection.includes), ("exclude", &selection.excludes)]
        {
            plan.add(key, patterns.iter().flat_map(|pattern| [&pattern.class, &pattern.method]));
        }
        for (key, groups) in [("groups", &run.groups), ("excluded-groups", &run.excluded_groups)] {
            plan.add(key, groups.iter().filter(|groups| !groups.trim().is_empty()));
        }
        plan.add("suite", suites.iter().map(|file| join(PROJECT_ROOT, file)));
        plan.add("reruns", run.reruns.map(|count| count.to_string()));
        match run.order {
            Some(Order::Hourly) => plan.add("order", ["hourly"]),
            Some(Order::Random { seed }) => {
                plan.add("order", ["random"]);
                plan.add("seed", seed.map(|seed| seed.to_string()));
            }
            _ => {}
        }
        plan.add_pairs("parameter", &run.engine_parameters);

        // As under Maven, a `-D` of the command line reaches the tests and has the last word.
        // The module's downloads lie at their paths in a repository, so they stand for the local one.
        let mut properties = BTreeMap::from([
            ("basedir".into(), join(PROJECT_ROOT, &config.dir)),
            ("localRepository".into(), format!("${{in}}/{DEPENDENCIES}/{DEPENDENCIES}")),
        ]);
        properties.extend(run.system_properties.clone().into_iter().chain(options::properties("")));
        plan.add_pairs("property", &properties);

        if !launcher.frameworks.contains(&Framework::Platform) {
            for name in run.engine_parameters.keys() {
                let message = format!("the setting `{name}` is passed to the JUnit Platform only");
                Diagnostic::warning(message).emit();
            }
        }
        plan
    }

    pub fn add(&mut self, key: &str, values: impl IntoIterator<Item: AsRef<str>>) {
        for value in values {
            self.0.extend([key, "\0", &value.as_ref().replace('\0', ""), "\0"]);
        }
    }

    fn add_pairs(&mut self, key: &str, pairs: &BTreeMap<String, String>) {
        self.add(key, pairs.iter().flat_map(|(name, value)| [name, value]));
    }
}
