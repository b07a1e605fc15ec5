//! Shares test classes out among JVMs, so that all finish at about the same time.

use std::{cmp::Reverse, collections::BTreeMap};

use jhost_build_model::test::TestRun;

/// Milliseconds by outermost class, from the last run.
pub type Durations = BTreeMap<String, u64>;

/// A nested class always goes with the class around it, which may run it too.
pub fn outermost(class: &str) -> &str {
    class.split('$').next().unwrap_or(class)
}

/// The classes of each JVM, the busiest JVM first. Within one they keep the order of their names.
pub fn share_out(classes: Vec<String>, run: &TestRun, durations: &Durations) -> Vec<Vec<String>> {
    let mut families: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for class in classes {
        families.entry(outermost(&class).to_owned()).or_default().push(class);
    }
    let average = durations.values().sum::<u64>() / durations.len().max(1) as u64;
    let cost = |family: &str| durations.get(family).unwrap_or(&average) + 1;
    let mut families: Vec<_> = families.into_iter().collect();
    families.sort_by_key(|(family, _)| Reverse(cost(family)));

    let wanted = if run.fork_per_class { usize::MAX } else { run.forks.max(1) as usize };
    let mut forks = vec![(0, Vec::new()); wanted.min(families.len())];
    for (family, classes) in families {
        if let Some((load, fork)) = forks.iter_mut().min_by_key(|(load, _)| *load) {
            *load += cost(&family);
            fork.extend(classes);
        }
    }
    forks.iter_mut().for_each(|(_, classes)| classes.sort());
    forks.into_iter().map(|(_, classes)| classes).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shares(run: TestRun) -> Vec<String> {
        let classes = ["A", "B", "B$Inner", "C", "New"].map(String::from).to_vec();
        let durations = [("A", 10), ("B", 20), ("C", 900)].map(|(name, ms)| (name.into(), ms));
        share_out(classes, &run, &durations.into()).iter().map(|fork| fork.join(" ")).collect()
    }

    #[test]
    fn the_longest_class_starts_first_and_gets_the_least_company() {
        assert_eq!(shares(TestRun::default()), ["A B B$Inner C New"]);
        assert_eq!(shares(TestRun { forks: 2, ..TestRun::default() }), ["C", "A B B$Inner New"]);
        let each = TestRun { fork_per_class: true, ..TestRun::default() };
        assert_eq!(shares(each), ["C", "New", "B B$Inner", "A"]);
    }
}
