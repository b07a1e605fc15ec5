//! The modules in which typed goals run. The others are built only because these need them.

use jhost_build_model::maven::{Build, Member};
use jhost_sdk::{Diagnostic, Result, options};

/// First comes the one in which an aggregator runs: the root, or else the first in Maven's order.
pub fn members(build: &Build) -> Result<Vec<&Member>> {
    let names = options::values("projects");
    if names.is_empty() {
        return Ok(build.members.iter().collect());
    }
    let find = |name: &String| {
        let member = build.members.iter().find(|it| it.name == *name);
        member.ok_or_else(|| {
            Diagnostic::invalid_usage(format!("`{name}` is no module of this build")).into()
        })
    };
    let mut members = names.iter().map(find).collect::<Result<Vec<_>>>()?;
    members.sort_by_key(|it| build.members.first().is_none_or(|root| root.name != it.name));
    Ok(members)
}
