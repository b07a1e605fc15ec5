//! `maven-runner:execute`: from a module's state before an execution to its state after it.
//!
//! The host reruns the step if a file of the checkout changes that the plug-in read.

use jhost_build_model::{
    folders::CHECKOUT,
    lifecycle::{FILES, STAND_IN_INPUT},
    maven::{BORROWED, Execution, FETCHED, Location, REASON_FILE, STATE_FILE, State},
};
use jhost_sdk::{
    Context, Diagnostic, Error, Result, Tree, TreeBuilder, effects, options, progress,
};
use serde::{Deserialize, Serialize};

use crate::{
    departures, git, log,
    messages::{Action, Report, Request},
    results,
    reuse::{self, NOTES_FILE, Notes},
    steps::prefix,
    surefire, variables,
    worker::{self, Answer, STATE_INPUT},
};

#[derive(Serialize, Deserialize)]
pub struct Run {
    pub pom: String,
    /// Maven's build folder, and where the user finds what is in it.
    pub folder: String,
    pub target: String,
    pub executions: Vec<Planned>,
}

#[derive(Serialize, Deserialize)]
pub struct Planned {
    pub execution: Execution,
    pub location: Option<Location>,
}

pub fn execute(context: &Context) -> Result<Tree> {
    let run: Run = context.config()?;
    let first = run.executions.first().ok_or("there is nothing to execute")?;
    if let Some(reason) = context.optional_input(STAND_IN_INPUT) {
        Diagnostic::detail(reason.read_text(REASON_FILE)?).emit();
    }
    // A typed goal may be run for what it does to a server or prints, so no result stands for it.
    let is_typed = run.executions.iter().any(|planned| planned.execution.phase.is_none());
    let must_run = is_typed && options::flag("invocation");
    let is_altered = run.executions.iter().any(|it| surefire::is_altered(&it.execution));
    let done = match (!must_run && !is_altered).then(|| reuse::last_run(context)).flatten() {
        Some(done) => {
            if done.read_json::<Notes>(NOTES_FILE)?.ran_tests {
                surefire::remark(&context.input(STATE_INPUT)?.subtree(FILES))?;
            }
            Diagnostic::detail("Maven did not run: the plug-in read nothing that has changed")
                .emit();
            done
        }
        None => ask_maven(context, &run, first)?,
    };
    context.keep_state(&done);
    let Notes { removed, state, fetched, printed, departures, .. } = done.read_json(NOTES_FILE)?;
    for departure in departures {
        log::at(departure.warning(), first.location.as_ref()).emit();
    }
    match first.execution.phase {
        Some(_) => log::report(&first.title(), &printed),
        None => effects::print(&printed),
    }

    let output = TreeBuilder::new();
    output.adopt("", &context.input(STATE_INPUT)?, "")?;
    removed.iter().for_each(|path| output.remove(&format!("{FILES}/{path}")));
    output.adopt("", &done, "")?;
    output.remove(NOTES_FILE);
    output.write_json(STATE_FILE, &state)?;
    let Execution { artifact, goal, id, .. } = &first.execution;
    let name = format!("{artifact}-{goal}-{id}").replace(['/', '\\'], "_");
    output.write_json(&format!("{FETCHED}/{name}.json"), &fetched)?;
    output.finish()
}

fn ask_maven(context: &Context, run: &Run, first: &Planned) -> Result<Tree> {
    context.start_afresh();
    progress(&first.title());
    let mut request = Request {
        action: Action::Execute,
        pom: Some(run.pom.clone()),
        executions: run.executions.iter().map(|planned| planned.execution.clone()).collect(),
        ..Request::default()
    };
    let build = worker::build_of(context)?;
    let ask = |request, checkout: Option<&str>| {
        worker::ask(context, &build, request, checkout).map_err(|error| first.ended(error))
    };
    let mut answer = ask(request.clone(), None)?;
    if run.filters() {
        let made = files_of_states(context);
        // Where reads cannot be observed, any file may have been filtered.
        let read = match answer.outcome.reads() {
            Some(read) => read,
            None => made
                .iter()
                .chain([&jhost_sdk::project::snapshot(&build.hidden())?])
                .flat_map(Tree::files)
                .collect(),
        };
        let named = variables::named_in(&read, &made)?;
        let variables = variables::as_properties(named.difference(&build.variables));
        if !variables.is_empty() {
            request.variables = variables;
            answer = ask(request.clone(), None)?;
        }
    }
    // Only an execution that writes the project's path is tied to this checkout.
    if run.makes_files_to_keep()
        && answer.report.failure.is_none()
        && departures::names_project(context, &answer.outcome.written(), &build, &answer.fetched)
        && let Some(checkout) = options::value(CHECKOUT)
    {
        Diagnostic::detail("it writes the project's path, so it runs again at the checkout's")
            .emit();
        answer = ask(request, Some(&checkout))?;
    }
    let may_test = run.executions.iter().any(|it| surefire::runs_tests(&it.execution));
    // A POM can overrule `-DskipTests`, and then only the run shows it.
    let ran_tests = may_test && (answer.tests.running.is_some() || !options::flag("skip-tests"));
    if ran_tests {
        surefire::remark(&context.input(STATE_INPUT)?.subtree(FILES))?;
    }
    if let Some(error) = git::unanswerable(context, &answer.outcome, &first.title()) {
        return Err(log::at(error, first.location.as_ref()).into());
    }
    let (written, printed) = (answer.outcome.written(), log::readable(&answer.outcome.printed()));
    if let Some(limit) = answer.outcome.exceeded() {
        results::place(&written, &run.folder, &run.target);
        let running = answer.tests.running.map(|class| format!("it was running {class}"));
        let lines: Vec<_> =
            [limit].into_iter().chain(running).chain(answer.tests.failures).collect();
        return Err(first.ended(lines.join("\n").into()));
    }
    // Such failures may be ignored, or left for a later goal, but the next build must try again.
    if !answer.tests.failures.is_empty()
        || (may_test && surefire::tells_of_failures(&written, &printed))
    {
        context.forbid_reuse();
    }
    if let Some(failure) = &answer.report.failure {
        // The reports of what failed are the ones that the user most wants.
        results::place(&written, &run.folder, &run.target);
        let failed = run.executions.get(failure.execution).unwrap_or(first);
        return Err(log::failure(&failed.title(), failed.location.as_ref(), failure, &printed));
    }
    departures::check_answer(&first.execution, &printed, &written)?;
    if let Some(link) = answer.outcome.dropped().first() {
        let message = format!("{} made `{link}`, but links are not kept", first.title());
        log::at(Diagnostic::warning(message), first.location.as_ref()).emit();
    }
    let done = TreeBuilder::new();
    done.adopt(FILES, &written, "")?;
    // Git refreshes its index when it is only asked something.
    done.remove(&format!("{FILES}/{}", git::FOLDER));
    if !answer.borrowed.children("").is_empty() {
        done.adopt(BORROWED, &answer.borrowed, "")?;
    }
    let state = state_after(context, run, &answer)?;
    let Answer { outcome, fetched, report: Report { used_properties, .. }, .. } = answer;
    let (read, removed) = (outcome.reads(), outcome.removed());
    let module =
        build.members.iter().find(|it| it.pom == run.pom).ok_or("the module is unknown")?;
    let departures = match run.filters() {
        true => departures::in_filtered(module, &written, read.as_deref().unwrap_or_default()),
        false => Vec::new(),
    };
    let reads = read.map(|files| files.into_iter().map(|file| file.path).collect());
    let notes =
        Notes { reads, used_properties, removed, state, fetched, printed, departures, ran_tests };
    done.write_json(NOTES_FILE, &notes)?;
    done.finish()
}

/// Maven's account of the module, with what happened to files of the checkout.
fn state_after(context: &Context, run: &Run, answer: &Answer) -> Result<State> {
    let before = context.input(STATE_INPUT)?;
    let State { mut replaced, mut removed, mut asked_for, .. } = before.read_json(STATE_FILE)?;
    let made = files_of_states(context);
    let written = answer.outcome.written();
    for file in answer.outcome.replaced() {
        let is_of_checkout = !made.iter().any(|files| files.contains(&file.path));
        if is_of_checkout && !git::holds(&file.path) {
            replaced.insert(file.path.clone(), file.digest);
        }
        if !written.contains(&file.path) && replaced.contains_key(&file.path) {
            removed.insert(file.path);
        }
    }
    if run.executions.iter().all(|planned| planned.execution.phase.is_none()) {
        asked_for.extend(written.files().into_iter().map(|file| file.path));
        asked_for.extend(answer.outcome.removed());
    }
    removed.retain(|path| !written.contains(path));
    let mut state = answer.report.state.clone().ok_or("Maven's report has no state")?;
    state.phases.extend(run.executions.iter().filter_map(|it| it.execution.phase.clone()));
    Ok(State { replaced, removed, asked_for, ..state })
}

fn files_of_states(context: &Context) -> Vec<Tree> {
    let inputs =
        context.input_names().into_iter().filter_map(|input| context.optional_input(&input));
    inputs.map(|state| state.subtree(FILES)).collect()
}

impl Run {
    /// Whether it is part of the lifecycle, and neither prepares nor runs tests, which stay in the jail.
    fn makes_files_to_keep(&self) -> bool {
        self.executions.iter().all(|Planned { execution, .. }| {
            execution.phase.as_ref().is_some_and(|phase| !phase.contains("test"))
                && !surefire::runs_tests(execution)
        })
    }

    fn filters(&self) -> bool {
        self.executions.iter().any(|planned| variables::filters(&planned.execution))
    }
}

impl Planned {
    /// As Maven names it.
    fn title(&self) -> String {
        let Execution { artifact, version, goal, id, phase, .. } = &self.execution;
        match (phase, version.as_str()) {
            (None, _) => format!("{}:{goal}", prefix(artifact)),
            (_, "") => format!("{artifact}:{goal} ({id})"),
            _ => format!("{artifact}:{version}:{goal} ({id})"),
        }
    }

    /// The worker exited, or broke a limit.
    fn ended(&self, error: Error) -> Error {
        let reason = error.into_message();
        let message = format!("{} did not finish: {reason}", self.title());
        log::at(Diagnostic::error(message), self.location.as_ref()).into()
    }
}
