//! Which effects need the user's word, and what that word is in the stock graph.

use std::collections::BTreeMap;

use jhost_engine::{Action, Aim, Error, Options, Request, Selector};

use crate::exit::Result;

/// A stranger's project can wire any step into the default build, so each of these needs its goal.
const UNDER_UNTRUSTED: [(Action, &str); 3] =
    [(Action::Install, "export"), (Action::Edit, "pin"), (Action::Launch, "run")];
/// What is published cannot be taken back, so these need it in any project.
const ALWAYS: [(Action, &str); 2] = [(Action::Deploy, "deploy"), (Action::Bundle, "bundle")];

pub fn request(options: &Options, selectors: &[String]) -> Result<Request> {
    let parse = |text: &String| Selector::parse(text, options.root_module.modules);
    let selectors: Vec<_> =
        selectors.iter().map(parse).collect::<Result<_, _>>().map_err(Error::usage)?;
    let is_named = |goal| selectors.iter().any(|selector| selector.starts_with(goal));
    let mut refusals = BTreeMap::new();
    for (action, goal) in ALWAYS {
        if !is_named(goal) || options.untrusted || options.aim == Aim::Watch {
            let hint = format!("only `jhost {goal}` does that, without --untrusted or --watch");
            refusals.insert(action, hint);
        }
    }
    if options.untrusted {
        for (action, goal) in UNDER_UNTRUSTED.into_iter().filter(|(_, goal)| !is_named(goal)) {
            refusals.insert(action, format!("under --untrusted only `jhost {goal}` does that"));
        }
        if options.values.get("goal").is_none_or(Vec::is_empty) {
            let hint = "under --untrusted only a goal that you name, as `prefix:goal`, does that";
            refusals.insert(Action::Write, hint.to_owned());
        }
    }
    Ok(Request { selectors, refusals })
}
