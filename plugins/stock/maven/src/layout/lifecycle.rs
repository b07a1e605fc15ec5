//! Which goals Maven would run for a module, and in what order.

use jhost_build_model::{
    deployment::SHIPPING,
    maven::{self, rank},
};
use jhost_pom::{DEFAULT_PLUGIN_GROUP, Execution, Plugin, merge_configuration};

use super::{deployment::GPG, mojo::Mojo, pom::Pom};

pub const COMPILER: &str = "maven-compiler-plugin";
pub const RESOURCES: &str = "maven-resources-plugin";
pub const SUREFIRE: &str = "maven-surefire-plugin";
pub const JAR: &str = "maven-jar-plugin";
pub const BUILD_HELPER: &str = "build-helper-maven-plugin";
const INSTALL: &str = "maven-install-plugin";

pub const STAND_INS: [&str; 5] = [COMPILER, RESOURCES, SUREFIRE, JAR, BUILD_HELPER];

/// What packaging `jar` runs unasked: the plug-in, the goal and the id of the execution.
const BINDINGS: [(&str, &str, &str); 6] = [
    (RESOURCES, "resources", "default-resources"),
    (COMPILER, "compile", "default-compile"),
    (RESOURCES, "testResources", "default-testResources"),
    (COMPILER, "testCompile", "default-testCompile"),
    (SUREFIRE, "test", "default-test"),
    (JAR, "jar", "default-jar"),
];

/// The phase of a goal whose execution names none. One that is not known counts as `verify`.
fn own_phase(artifact: &str, goal: &str) -> &'static str {
    match (artifact, goal) {
        (RESOURCES, "resources") => "process-resources",
        (RESOURCES, "testResources") => "process-test-resources",
        (RESOURCES, "copy-resources") => "none",
        (COMPILER, "compile") => "compile",
        (COMPILER, "testCompile") => "test-compile",
        (SUREFIRE, _) => "test",
        (JAR, _) => "package",
        ("maven-toolchains-plugin" | "toolchains-maven-plugin", _) => "validate",
        (BUILD_HELPER, "add-resource") => "generate-resources",
        (BUILD_HELPER, "add-test-source") => "generate-test-sources",
        (BUILD_HELPER, "add-test-resource") => "generate-test-resources",
        (BUILD_HELPER, _) => "generate-sources",
        ("maven-clean-plugin", "clean")
        | ("maven-install-plugin", "install")
        | ("maven-deploy-plugin" | "nexus-staging-maven-plugin", "deploy")
        | ("maven-site-plugin", "site" | "deploy")
        | ("central-publishing-maven-plugin", "publish")
        | ("maven-scm-publish-plugin", "publish-scm") => "none",
        _ => "verify",
    }
}

/// The executions up to `install`, in the order in which Maven runs them.
pub fn plan<'a>(pom: &'a Pom<'a>) -> Vec<Mojo<'a>> {
    let bindings: &[_] = if pom.model.packaging == "pom" { &[] } else { &BINDINGS };
    let bound = |artifact| bindings.iter().filter(move |binding| binding.0 == artifact);
    let mut plugins: Vec<(&str, Option<&Plugin>)> =
        pom.build().plugins.iter().map(|plugin| (plugin.artifact.as_str(), Some(plugin))).collect();
    for (artifact, ..) in bindings {
        if !plugins.iter().any(|(known, _)| known == artifact) {
            plugins.push((artifact, pom.effective.plugin(DEFAULT_PLUGIN_GROUP, artifact)));
        }
    }

    // The host signs what it ships.
    plugins.retain(|(artifact, _)| *artifact != GPG || !pom.world.flag(SHIPPING));

    let mut planned = Vec::new();
    for (artifact, plugin) in plugins {
        let executions = plugin.map_or(&[][..], |plugin| &plugin.executions);
        let mut add =
            |goal: &'a str, id: &'a str, execution: Option<&'a Execution>, is_added: bool| {
                let phase = execution.and_then(|execution| execution.phase.as_deref());
                let phase = phase.unwrap_or_else(|| own_phase(artifact, goal));
                if let Some(rank) = rank(phase) {
                    let mojo =
                        Mojo { goal, id, phase, ..configured(pom, artifact, plugin, execution) };
                    planned.push(((rank, is_added), mojo));
                }
            };
        for &(_, goal, id) in bound(artifact) {
            add(goal, id, executions.iter().find(|execution| execution.id == id), false);
        }
        for execution in executions {
            for goal in &execution.goals {
                if !bound(artifact).any(|binding| (binding.1, binding.2) == (goal, &execution.id)) {
                    add(goal, &execution.id, Some(execution), true);
                }
            }
        }
    }
    planned.sort_by_key(|(order, _)| *order);
    planned.into_iter().map(|(_, mojo)| mojo).collect()
}

/// The settings that each plug-in has for a goal that the user types.
pub fn typed<'a>(pom: &'a Pom<'a>) -> impl Iterator<Item = Mojo<'a>> {
    let plugins = pom.build().plugins.iter().chain(&pom.build().managed_plugins);
    plugins.map(move |plugin| configured(pom, &plugin.artifact, Some(plugin), None))
}

/// Whether `mvn install` leaves the module out of the local repository.
pub fn skips_install(pom: &Pom<'_>) -> bool {
    let plugin = pom.effective.plugin(DEFAULT_PLUGIN_GROUP, INSTALL);
    let executions = plugin.map_or(&[][..], |plugin| &plugin.executions);
    let default = executions.iter().find(|it| it.id == "default-install");
    let added = executions.iter().filter(|it| it.goals.iter().any(|goal| goal == "install"));
    added.map(Some).chain([default]).all(|execution| {
        execution.and_then(|it| it.phase.as_deref()).is_some_and(|phase| rank(phase).is_none())
            || configured(pom, INSTALL, plugin, execution).switch(
                "skip",
                "maven.install.skip",
                false,
            )
    })
}

/// The mojo for an execution of Maven's plan.
pub fn mojo_of<'a>(pom: &'a Pom<'a>, planned: &'a maven::Execution) -> Mojo<'a> {
    let maven::Execution { group, artifact, goal, id, phase, .. } = planned;
    let plugin = pom.effective.plugin(group, artifact);
    let execution = plugin.and_then(|plugin| plugin.executions.iter().find(|it| it.id == *id));
    let phase = phase.as_deref().unwrap_or_default();
    Mojo { goal, id, phase, ..configured(pom, artifact, plugin, execution) }
}

pub fn configured<'a>(
    pom: &'a Pom<'a>,
    artifact: &'a str,
    plugin: Option<&'a Plugin>,
    execution: Option<&'a Execution>,
) -> Mojo<'a> {
    let mut configuration = execution.and_then(|execution| execution.configuration.clone());
    merge_configuration(
        &mut configuration,
        plugin.and_then(|plugin| plugin.configuration.as_ref()),
    );
    let location =
        execution.map(|execution| &execution.location).or(plugin.map(|plugin| &plugin.location));
    let (location, configuration) =
        (location.unwrap_or(&pom.model.location), configuration.unwrap_or_default());
    Mojo { pom, plugin, artifact, goal: "", id: "", phase: "", location, configuration }
}
