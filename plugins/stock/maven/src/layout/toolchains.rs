//! Which JDK of the user's `toolchains.xml` an execution gets.

use std::collections::BTreeMap;

use jhost_build_model::{maven::rank, toolchain::Toolchain};
use jhost_pom::{Error, Location};

use super::{
    World,
    lifecycle::{self, COMPILER},
    mojo::Mojo,
    pom::Pom,
};

/// The setting with which a plug-in chooses for itself.
const OWN: &str = "jdkToolchain";

type Requirements = Vec<(String, String)>;

/// Nothing for the default JDK.
pub fn of(mojo: &Mojo<'_>) -> Result<Option<Toolchain>, Error> {
    let wanted = mojo.map(OWN);
    if wanted.is_empty() {
        return selected_for(mojo);
    }
    match first_match(mojo, &wanted)? {
        Some(toolchain) => Ok(Some(toolchain)),
        // Surefire insists on its own, and the compiler does not.
        None if mojo.artifact == COMPILER => selected_for(mojo),
        None => Err(no_match(mojo.location_of(OWN), &wanted)),
    }
}

/// What the last selection before an execution has chosen.
pub fn selected_for(mojo: &Mojo<'_>) -> Result<Option<Toolchain>, Error> {
    let is_same =
        |it: &Mojo<'_>| (it.artifact, it.goal, it.id) == (mojo.artifact, mojo.goal, mojo.id);
    let plan = lifecycle::plan(mojo.pom);
    let before = plan.iter().take_while(|it| !is_same(it) && rank(it.phase) <= rank(mojo.phase));
    before.filter(|it| is_selection(it)).try_fold(None, |earlier, it| Ok(select(it)?.or(earlier)))
}

/// What each selection chooses, by its id.
pub fn selections(pom: &Pom<'_>) -> Result<BTreeMap<String, Option<String>>, Error> {
    let choice = |mojo: &Mojo<'_>| Ok((mojo.id.to_owned(), select(mojo)?.map(|it| it.name)));
    lifecycle::plan(pom).iter().filter(|it| is_selection(it)).map(choice).collect()
}

/// All that real plug-ins may ask Maven for, in the user's order.
pub fn wanted_by(poms: &[Pom<'_>]) -> Result<Vec<Toolchain>, Error> {
    let mut wanted = Vec::new();
    for mojo in
        poms.iter().flat_map(|pom| lifecycle::plan(pom).into_iter().chain(lifecycle::typed(pom)))
    {
        if is_selection(&mojo) {
            wanted.extend(select(&mojo)?);
        } else if mojo.find(OWN).is_some() {
            wanted.extend(first_match(&mojo, &mojo.map(OWN))?);
        }
    }
    match poms.first().filter(|_| !wanted.is_empty()) {
        Some(pom) => Ok(declared(pom.world).filter(|it| wanted.contains(it)).collect()),
        None => Ok(wanted),
    }
}

pub fn is_selection(mojo: &Mojo<'_>) -> bool {
    let skipped = &mojo.pom.policy.skip_plugins;
    mojo.execution().selects_toolchain()
        && !jhost_build_model::maven::is_listed(skipped, mojo.group(), mojo.artifact)
}

/// Nothing if the execution leaves the JDK as it is.
pub fn select(mojo: &Mojo<'_>) -> Result<Option<Toolchain>, Error> {
    let wanted = if mojo.goal == "toolchain" { listed(mojo)? } else { described(mojo) };
    let Some(wanted) = wanted else { return Ok(None) };
    first_match(mojo, &wanted)?.map(Some).ok_or_else(|| no_match(mojo.location, &wanted))
}

/// The requirements of the goal `toolchain`.
fn listed(mojo: &Mojo<'_>) -> Result<Option<Requirements>, Error> {
    if let Some(other) = mojo.items("toolchains").iter().find(|it| it.name != "jdk") {
        let error =
            other.location.error(format!("jhost has no toolchains of the type `{}`", other.name));
        return Err(error.hint(format!("list {} in `skip-plugins` under [maven]", mojo.artifact)));
    }
    Ok(mojo.find("toolchains/jdk").map(|_| mojo.map("toolchains/jdk")))
}

/// Those of `select-jdk-toolchain`, unless the default JDK meets them.
fn described(mojo: &Mojo<'_>) -> Option<Requirements> {
    let names = [
        ("version", "version"),
        ("vendor", "vendor"),
        ("runtimeName", "runtime.name"),
        ("runtimeVersion", "runtime.version"),
        ("env", "env"),
    ];
    let given = |(name, key): (&str, &str)| {
        Some((key.to_owned(), mojo.setting(name, &format!("toolchain.jdk.{key}"))?))
    };
    let (wanted, world): (Requirements, _) =
        (names.into_iter().filter_map(given).collect(), mojo.pom.world);
    let is_met = meets(world, &wanted, |key| world.system_property(&format!("java.{key}")));
    let may_stay = mojo.setting("useJdk", "toolchain.jdk.mode").is_none_or(|it| it != "Never");
    (!(is_met && may_stay)).then_some(wanted)
}

fn declared(world: &dyn World) -> impl Iterator<Item = Toolchain> {
    world.options("toolchains").into_iter().filter_map(|it| serde_json::from_str(&it).ok())
}

fn first_match(mojo: &Mojo<'_>, wanted: &Requirements) -> Result<Option<Toolchain>, Error> {
    let world = mojo.pom.world;
    if let Some(fault) = world.option("toolchains-fault") {
        return Err(Location::default().error(fault));
    }
    Ok(declared(world).find(|it| meets(world, wanted, |key| it.provides.get(key).cloned())))
}

fn meets(world: &dyn World, wanted: &Requirements, has: impl Fn(&str) -> Option<String>) -> bool {
    wanted.iter().all(|(key, value)| match has(key) {
        Some(own) if key != "version" => own.eq_ignore_ascii_case(value),
        Some(own) if value.starts_with(['[', '(']) => world.in_range(value, &own),
        Some(own) => own == *value || world.in_range(&format!("[{value}]"), &own),
        None => false,
    })
}

fn no_match(location: &Location, wanted: &Requirements) -> Error {
    let wanted: Vec<_> = wanted.iter().map(|(key, value)| format!("{key} {value}")).collect();
    let error = location.error(format!("no JDK in toolchains.xml has {}", wanted.join(" and ")));
    error.hint("add one to ~/.m2/toolchains.xml, or name another file with -t")
}
