//! The slow tests of classes that also have quick ones, which `--affected` weighs one by one.
//!
//! Recording every test apart would cost more than the quick ones take.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::events::{Event, Kind};

const SLOW_MILLIS: u64 = 250;

/// Each as `package.Class#method`.
#[derive(Default, Serialize, Deserialize)]
pub struct SlowTests(pub BTreeSet<String>);

/// The class and the method of such a name, or of a class's own.
pub fn split_test(name: &str) -> (&str, Option<&str>) {
    name.split_once('#').map_or((name, None), |(class, method)| (class, Some(method)))
}

pub fn class_of(name: &str) -> &str {
    split_test(name).0
}

impl SlowTests {
    /// Takes the results of classes that have run all of their tests, but for those left out.
    pub fn update(&mut self, results: &[Event], left_out: &[String]) {
        let mut classes = BTreeMap::<&str, BTreeMap<&str, u64>>::new();
        for test in results.iter().filter(|it| it.kind != Kind::Skipped && !it.class.contains('$'))
        {
            // All runs of a method with parameters count as one test.
            let method = test.name.split(['(', '[']).next().unwrap_or_default();
            *classes.entry(&test.class).or_default().entry(method).or_default() += test.millis;
        }
        self.0.retain(|test| left_out.contains(test) || !classes.contains_key(class_of(test)));
        // A class without a test to run would not be set up or torn down either.
        classes.retain(|_, methods| methods.values().any(|&millis| millis < SLOW_MILLIS));
        for (class, methods) in classes {
            let slow = methods.into_iter().filter(|&(_, millis)| millis >= SLOW_MILLIS);
            self.0.extend(slow.map(|(method, _)| format!("{class}#{method}")));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_test_is_slow_by_all_of_its_runs_and_only_beside_a_quick_one() {
        let passed = |(class, name, millis): (&str, &str, u64)| Event {
            kind: Kind::Passed,
            class: class.into(),
            name: name.into(),
            millis,
            ..Event::default()
        };
        let results = [
            ("A", "quick", 1),
            ("A", "sum(int)[1]", 200),
            ("A", "sum(int)[2]", 200),
            ("B", "all", 900),
        ];
        let mut slow = SlowTests(["A#kept", "A#quick", "C#idle"].map(String::from).into());
        slow.update(&results.map(passed), &["A#kept".to_owned()]);
        assert_eq!(Vec::from_iter(slow.0), ["A#kept", "A#sum", "C#idle"]);
    }
}
