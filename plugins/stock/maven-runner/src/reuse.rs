//! Decides whether an execution's last run still stands, though its inputs have changed.
//!
//! The states are inputs, so any change in them reruns the step. Maven need start only if the
//! plug-in used a file or a property that has changed.

use std::collections::BTreeSet;

use jhost_build_model::{
    lifecycle::{FILES, STAND_IN_INPUT},
    maven::{FETCHED, Properties, STATE_FILE, State},
    resolution::Dependency,
};
use jhost_sdk::{ChangeKind, Context, Tree, TreeBuilder};
use serde::{Deserialize, Serialize};

use crate::{departures::Departure, git, worker::STATE_INPUT};

/// In what a run keeps for the next, beside the files that were written and borrowed.
pub const NOTES_FILE: &str = "notes.json";

/// What a run did, apart from the content of files.
#[derive(Serialize, Deserialize)]
pub struct Notes {
    /// Nothing if everything counts as read.
    pub reads: Option<BTreeSet<String>>,
    /// The properties that it read or set. Nothing if all count.
    pub used_properties: Option<BTreeSet<String>>,
    pub removed: Vec<String>,
    pub state: State,
    pub fetched: Vec<Dependency>,
    pub printed: String,
    pub departures: Vec<Departure>,
    pub ran_tests: bool,
}

/// What the last run kept, as a new one would keep it. Nothing if the plug-in must run.
pub fn last_run(context: &Context) -> Option<Tree> {
    let kept = context.state()?;
    let mut notes: Notes = kept.read_json(NOTES_FILE).ok()?;
    let reads = notes.reads.clone()?;
    for input in context.input_names().iter().filter(|input| *input != STAND_IN_INPUT) {
        let (previous, changes) = (context.previous_input(input)?, context.changes(input));
        if input == git::INPUT {
            // A plug-in that found no repository has read nothing of it.
            let has_moved = previous.contains(git::FOLDER) != git::parts(context).is_some();
            if has_moved || (!changes.is_empty() && reads.iter().any(|path| git::holds(path))) {
                return None;
            }
            continue;
        }
        for change in changes {
            let is_altered = change.kind == ChangeKind::Altered;
            match change.path.split_once('/') {
                Some((FETCHED, _)) => {}
                Some((FILES, path)) if is_altered && !reads.contains(path) => {}
                None if is_altered && change.path == STATE_FILE => {
                    let [old, new] = [&previous, &context.optional_input(input)?]
                        .map(|tree| tree.read_json::<State>(STATE_FILE).ok());
                    let (old, new) = (old?, new?);
                    if !differ_in_unused(&old, &new, notes.used_properties.as_ref()?) {
                        return None;
                    }
                    if input == STATE_INPUT {
                        carry_over(&old, &new, &mut notes.state);
                    }
                }
                _ => return None,
            }
        }
    }
    let updated = TreeBuilder::new();
    updated.adopt("", &kept, "").ok()?;
    updated.write_json(NOTES_FILE, &notes).ok()?;
    updated.finish().ok()
}

/// Whether two states differ only in properties that were not used.
fn differ_in_unused(old: &State, new: &State, used: &BTreeSet<String>) -> bool {
    let visible = |state: &State| {
        let mut state = state.clone();
        let own = [&mut state.properties, &mut state.user_properties, &mut state.system_properties];
        for properties in state.shared.values_mut().chain(own) {
            properties.retain(|name, _| used.contains(name));
        }
        state
    };
    visible(old) == visible(new)
}

/// Gives the state after a run the changes that the state before it has had since.
fn carry_over(old: &State, new: &State, after: &mut State) {
    let update = |old: &Properties, new: &Properties, after: &mut Properties| {
        after.retain(|name, _| new.contains_key(name) || !old.contains_key(name));
        after.extend(new.clone().into_iter().filter(|(name, value)| old.get(name) != Some(value)));
    };
    update(&old.properties, &new.properties, &mut after.properties);
    update(&old.user_properties, &new.user_properties, &mut after.user_properties);
    update(&old.system_properties, &new.system_properties, &mut after.system_properties);
    // Both name the same modules, or they would differ in more.
    for ((pom, old), new) in old.shared.iter().zip(new.shared.values()) {
        update(old, new, after.shared.entry(pom.clone()).or_default());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn state(pairs: &[(&str, &str)]) -> State {
        let properties: Properties = pairs.iter().map(|&(a, b)| (a.into(), b.into())).collect();
        let shared = [("other/pom.xml".to_owned(), properties.clone())].into();
        State { user_properties: properties.clone(), properties, shared, ..State::default() }
    }

    #[test]
    fn only_unused_properties_may_differ() {
        let old = state(&[("kept", "1"), ("altered", "1"), ("gone", "1")]);
        let new = state(&[("kept", "1"), ("altered", "2"), ("added", "2")]);
        let stands = |name: &str| differ_in_unused(&old, &new, &[name.to_owned()].into());
        assert_eq!(["kept", "altered", "gone", "added"].map(stands), [true, false, false, false]);
        let rooted = State { roots: vec!["more".into()], ..old.clone() };
        assert!(!differ_in_unused(&old, &rooted, &BTreeSet::new()));

        let mut after = state(&[("kept", "set"), ("altered", "1"), ("gone", "1"), ("own", "1")]);
        carry_over(&old, &new, &mut after);
        let expected = [("kept", "set"), ("altered", "2"), ("added", "2"), ("own", "1")];
        assert_eq!(after, state(&expected));
    }
}
