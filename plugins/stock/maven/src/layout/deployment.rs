//! The settings of maven-deploy-plugin and maven-gpg-plugin, whose work the host does.

use jhost_build_model::{
    deployment::{Deployment, Destination, SHIPPING},
    folders::PROJECT_ROOT,
    maven::{is_listed, rank},
};
use jhost_pom::{DEFAULT_PLUGIN_GROUP, Error, Execution, Plugin, paths};

use super::{lifecycle, mojo::Mojo, pom::Pom};

pub const GPG: &str = "maven-gpg-plugin";
const DEPLOY: &str = "maven-deploy-plugin";
const PHASE: &str = "deploy";
/// Each takes the place of maven-deploy-plugin, and talks to a service of its own.
const PUBLISHERS: [&str; 2] = ["central-publishing-maven-plugin", "nexus-staging-maven-plugin"];
/// The settings with which another key or program would sign, or fewer files be signed.
const UNFOLLOWED: [&str; 7] = [
    "signer",
    "homedir",
    "secretKeyring",
    "publicKeyring",
    "executable",
    "excludes",
    "keyFingerprint",
];
/// They ask for what the host does anyway, or only say how to get the passphrase.
const USUAL_ARGUMENTS: &str = "--batch --yes --no-tty --pinentry-mode loopback error \
    --pinentry-mode=loopback --pinentry-mode=error --digest-algo=SHA512 --digest-algo SHA512";

/// Nothing unless the command ships a release.
pub fn of(pom: &Pom<'_>) -> Result<Option<Deployment>, Error> {
    let goals = pom.world.options(SHIPPING);
    if goals.is_empty() {
        return Ok(None);
    }
    if goals.iter().any(|goal| goal == PHASE) {
        check_phase(pom)?;
    }
    let (signer, is_signed) = signer(pom)?;
    Ok(Some(Deployment {
        releases: destination(pom, false)?,
        snapshots: destination(pom, true)?,
        is_signed,
        key: signer.setting("keyname", "gpg.keyname"),
    }))
}

fn is_turned_off(pom: &Pom<'_>, plugin: &Plugin) -> bool {
    is_listed(&pom.policy.skip_plugins, &plugin.group, &plugin.artifact)
}

/// Whether `mvn deploy` comes to an execution's phase.
fn is_bound(execution: &Execution) -> bool {
    execution.phase.as_deref().is_none_or(|phase| phase == PHASE || rank(phase).is_some())
}

/// No plug-in has the user's credentials, so one that would publish cannot run, nor be dropped.
fn check_phase(pom: &Pom<'_>) -> Result<(), Error> {
    for plugin in pom.build().plugins.iter().filter(|it| !is_turned_off(pom, it)) {
        let is_followed =
            |goal: &String| matches!((&*plugin.artifact, &**goal), (DEPLOY, PHASE) | (GPG, "sign"));
        let is_publisher = PUBLISHERS.contains(&&*plugin.artifact);
        let publishes = is_publisher || plugin.artifact == DEPLOY;
        let is_due = plugin.executions.iter().any(|it| {
            it.phase.as_deref().map_or(publishes, |phase| phase == PHASE)
                && !it.goals.iter().all(is_followed)
        });
        if is_due || (is_publisher && plugin.extensions == "true") {
            let name = &plugin.artifact;
            let error =
                plugin.location.error(format!("jhost cannot run {name} in the phase `deploy`"));
            return Err(error.hint(format!(
                "for Central, upload what `jhost bundle` makes; to deploy without it, list {name} in `skip-plugins` under [maven]"
            )));
        }
    }
    Ok(())
}

fn destination(pom: &Pom<'_>, is_snapshot: bool) -> Result<Destination, Error> {
    let plugin = pom.effective.plugin(DEFAULT_PLUGIN_GROUP, DEPLOY);
    let executions = plugin.map_or(&[][..], |plugin| &plugin.executions);
    let default = executions.iter().find(|it| it.id == "default-deploy");
    let added = executions
        .iter()
        .filter(|it| it.id != "default-deploy" && it.goals.iter().any(|goal| goal == PHASE));
    let kind = if is_snapshot { "snapshots" } else { "releases" };
    let mut found = Destination::Skipped;
    for execution in [default].into_iter().chain(added.map(Some)) {
        let mojo = lifecycle::configured(pom, DEPLOY, plugin, execution);
        let skip = mojo.setting("skip", "maven.deploy.skip").unwrap_or_default();
        if !execution.is_none_or(is_bound) || skip.eq_ignore_ascii_case("true") || skip == kind {
            continue;
        }
        let alternative = Destination::alternative(is_snapshot, |name| mojo.setting(name, name));
        let own = alternative
            .map_err(|it| mojo.location.error(it))?
            .or_else(|| declared(pom, is_snapshot));
        let own = own.unwrap_or_default();
        if found != Destination::Skipped && found != own {
            let error = mojo.location.error("jhost deploys a module to one repository at a time");
            return Err(error.hint("deploy once for each, with -DaltDeploymentRepository=ID::URL"));
        }
        found = own;
    }
    if let Destination::Repository { url, .. } = &mut found {
        *url = url.replace(paths::ROOT, PROJECT_ROOT);
    }
    Ok(found)
}

fn declared(pom: &Pom<'_>, is_snapshot: bool) -> Option<Destination> {
    let mut sections =
        is_snapshot.then_some("snapshotRepository").into_iter().chain(["repository"]);
    sections.find_map(|section| {
        let value = |name| pom.model.about.get(&format!("distributionManagement.{section}.{name}"));
        // An address with an undefined property in it would lead somewhere else.
        let (id, url) = (value("id").cloned().unwrap_or_default(), value("url")?.clone());
        Some(if url.contains("${") {
            Destination::Unknown
        } else {
            Destination::Repository { id, url }
        })
    })
}

/// The plug-in's settings, and whether it would sign.
fn signer<'a>(pom: &'a Pom<'a>) -> Result<(Mojo<'a>, bool), Error> {
    let plugin =
        pom.build().plugins.iter().find(|it| it.artifact == GPG && !is_turned_off(pom, it));
    let execution = plugin
        .into_iter()
        .flat_map(|it| &it.executions)
        .find(|it| it.goals.iter().any(|goal| goal == "sign") && is_bound(it));
    let mojo = lifecycle::configured(pom, GPG, plugin, execution);
    if execution.is_none() || mojo.switch("skip", "gpg.skip", false) {
        return Ok((mojo, false));
    }
    let is_set = |name: &&str| {
        let value = mojo.setting(name, &format!("gpg.{name}"));
        value.is_some_and(|it| it != "gpg") || !mojo.items(name).is_empty()
    };
    let is_usual = |it: &String| USUAL_ARGUMENTS.split(' ').any(|usual| usual == it);
    let has_others = !mojo.list("gpgArguments").iter().all(is_usual);
    let unfollowed = UNFOLLOWED.into_iter().find(is_set);
    if let Some(name) = unfollowed.or(has_others.then_some("gpgArguments")) {
        let error = mojo.location_of(name).error(format!("jhost cannot sign with this <{name}>"));
        return Err(error
            .hint("it uses the `gpg` on the PATH; GNUPGHOME and gpg.conf change how that signs"));
    }
    Ok((mojo, true))
}
