//! `maven-runner:plan`: which executions a module has, as a lifecycle for the assembler.

use jhost_build_model::{
    lifecycle::{LIFECYCLE_FILE, STATE},
    maven::{self, Description, Execution, FETCHED, STATE_FILE, State, is_listed},
};
use jhost_sdk::{Context, Diagnostic, Result, Tree, TreeBuilder};
use serde::Deserialize;

use crate::{
    choice, log,
    messages::{Action, PluginSources, Report, Request},
    prefetch, steps, surefire, worker,
};

#[derive(Deserialize)]
struct Config {
    module: String,
}

/// The output also holds the module's state at the start.
pub fn plan(context: &Context) -> Result<Tree> {
    let Config { module } = context.config()?;
    let mut plan: Description =
        context.input("layout")?.read_json(&maven::description_file(&module))?;
    let (build, output) = (worker::build_of(context)?, TreeBuilder::new());
    let is_goal = |task: &String| maven::rank(task).is_none();
    if plan.tasks.iter().any(is_goal) && choice::members(&build)?.iter().all(|it| it.name != module)
    {
        plan.tasks.retain(|task| !is_goal(task));
    }
    let (mut executions, state, sources) = match plan.known.take() {
        Some((executions, state)) => (executions, state, PluginSources::default()),
        None => ask_maven(context, &build, &plan, &output)?,
    };
    if executions.iter().any(|execution| execution.is_publishing() && execution.phase.is_none()) {
        let error = Diagnostic::invalid_usage("no plug-in can write to your local repository");
        return Err(error.hint("`jhost install` does that").into());
    }
    let is_skipped = |it: &Execution| {
        it.phase.is_some()
            && it.stand_in().is_none()
            && is_listed(&build.skipped, &it.group, &it.artifact)
    };
    executions.retain(|execution| !execution.is_publishing() && !is_skipped(execution));
    executions.retain(|execution| !surefire::is_ruled_out(execution));
    let executions = with_toolchains(executions, &plan)?;
    let prefetch = prefetch::step(&build, sources, &executions)?;
    output.write_json(LIFECYCLE_FILE, &steps::lifecycle(&build, &plan, &executions, prefetch)?)?;
    output.write_json(&format!("{STATE}/{STATE_FILE}"), &state)?;
    output.finish()
}

/// Takes out the executions that select a toolchain, and tells later ones of their choice.
fn with_toolchains(executions: Vec<Execution>, plan: &Description) -> Result<Vec<Execution>> {
    let (mut toolchain, mut kept) = (None, Vec::new());
    for execution in executions {
        if !execution.selects_toolchain() {
            kept.push(Execution { toolchain: toolchain.clone(), ..execution });
            continue;
        }
        let chosen = plan.toolchains.get(&execution.id).filter(|_| execution.phase.is_some());
        let unbound = || {
            Diagnostic::invalid_usage(format!(
                "`{}` counts only where the POM binds it",
                execution.goal
            ))
            .hint("add it to an <execution> and type a phase, or set JAVA_HOME")
        };
        toolchain = chosen.ok_or_else(unbound)?.clone().or(toolchain);
    }
    Ok(kept)
}

fn ask_maven(
    context: &Context,
    build: &maven::Build,
    plan: &Description,
    output: &TreeBuilder,
) -> Result<(Vec<Execution>, State, PluginSources)> {
    let request = Request {
        action: Action::Plan,
        pom: Some(plan.member.pom.clone()),
        tasks: plan.tasks.clone(),
        ..Request::default()
    };
    let answer = worker::ask(context, build, request, None)?;
    if let Some(failure) = &answer.report.failure {
        let is_named =
            |id: &&String| !id.contains('@') && failure.message.contains(&format!("{id}:"));
        let whole = maven::Location { file: plan.member.pom.clone(), line: 0, column: 0 };
        let location = plan.places.keys().find(is_named).map_or(&whole, |id| &plan.places[id]);
        let subject = format!("planning `{}` for {}", plan.tasks.join(" "), plan.member.name);
        let printed = log::readable(&answer.outcome.printed());
        return Err(log::failure(&subject, Some(location), failure, &printed));
    }
    output.write_json(&format!("{STATE}/{FETCHED}/plan.json"), &answer.fetched)?;
    let Report { plan, state, plugin_sources, .. } = answer.report;
    Ok((plan, state.ok_or("Maven's plan has no state")?, plugin_sources))
}
