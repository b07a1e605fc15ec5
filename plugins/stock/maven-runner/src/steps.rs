//! Chains a module's executions into steps, each with the state of the one before.

use jhost_build_model::{
    coverage::{self, COVERAGE},
    folders::DEPENDENCIES,
    lifecycle::{Call, FILES, Input, Lifecycle, START, STATE, Step, UPSTREAM},
    maven::{
        self, BUILD_FILE, Build, CORE, Description, Execution, FOLDERS_FILE, HIDDEN_FILE,
        RESULT_MARKS, STATE_FILE, StandIn, rank,
    },
};
use jhost_sdk::{Diagnostic, Result, options};
use serde_json::{json, to_value};

use crate::{
    choice,
    execute::{Planned, Run},
    git, outcome,
    results::Delivery,
    surefire::runs_tests,
    worker::STATE_INPUT,
};

/// The last phase of each part of the lifecycle that places its own files. A build that stops
/// early thus leaves what later parts have placed.
const PARTS: [&str; 4] = ["compile", "test", "package", "install"];

/// Published by each module: it is there once the module's results are in the checkout.
const DELIVERED: &str = "delivered";

struct Chain<'a> {
    plan: &'a Description,
    steps: Vec<Step>,
    /// The reference to the latest state.
    state: String,
}

/// `beside` is built with the module, but nothing waits for it.
pub fn lifecycle(
    build: &Build,
    plan: &Description,
    executions: &[Execution],
    beside: Option<Step>,
) -> Result<Lifecycle> {
    let (own, aggregators) = split_off_aggregators(executions)?;
    let mut chain = Chain { plan, steps: Vec::new(), state: START.to_owned() };
    chain.inherit();
    // The state at the start of each part, and at the end.
    let mut borders = vec![chain.state.clone()];
    for group in groups(own) {
        let part = group[0].phase.as_deref().and_then(part_of).unwrap_or(0);
        borders.resize(borders.len().max(part + 1), chain.state.clone());
        chain.execute(group, &plan.upstream)?;
    }
    let phase = plan.tasks.iter().find(|task| rank(task).is_some());
    let parts = phase.and_then(|phase| part_of(phase)).unwrap_or(0) + 1;
    borders.resize(borders.len().max(parts), chain.state.clone());
    borders.push(chain.state.clone());

    let mut published = chain.publish()?;
    published.insert(STATE.to_owned(), chain.state.clone());
    if plan.is_packed() {
        published.insert("packed".to_owned(), published["jar"].clone());
    }
    let mut outputs = chain.deliver(phase.is_some(), &borders)?;
    // What a module needs is built as far as the module itself, as with `-am`.
    published.insert(DELIVERED.to_owned(), chain.gather(&outputs));
    let upstream = plan.upstream.iter().map(|module| format!("/build/{module}/{DELIVERED}"));
    let chosen = if aggregators.is_empty() { Vec::new() } else { choice::members(build)? };
    let (own_name, root) = (&plan.member.name, chosen.first().map(|root| &root.name));
    if root == Some(own_name) {
        let is_needed = |name: &String| {
            plan.upstream.contains(name) || chosen.iter().any(|it| it.name == *name)
        };
        let others = build
            .members
            .iter()
            .map(|it| it.name.clone())
            .filter(|it| it != own_name && is_needed(it));
        let (others, before): (Vec<_>, _) = (others.collect(), chain.state.clone());
        aggregators.chunks(1).try_for_each(|goal| chain.execute(goal, &others))?;
        outputs = chain.redeliver(outputs, &before)?;
    } else {
        outputs.extend(root.map(|root| format!("/build/{root}")));
    }
    outputs.extend(upstream);
    outputs.extend(beside.map(|step| chain.add(&step.name, step.call, None)));
    // A goal that was not the aim of the command places nothing.
    let up_to = |part: usize| match borders.get(part + 1).filter(|_| part + 2 < borders.len()) {
        Some(state) => vec![state.split('/').next().unwrap_or(START).to_owned()],
        None => outputs.iter().filter(|it| !it.starts_with('/')).cloned().collect(),
    };
    let tested_in = own.iter().any(runs_tests).then(|| plan.member.folder.clone());
    let (compiled, tested) = (up_to(0), up_to(1));
    Ok(Lifecycle { compiled, tested, tested_in, steps: chain.steps, published, outputs })
}

impl Chain<'_> {
    fn add(&mut self, name: &str, call: Call, stand_in: Option<Call>) -> String {
        let is_free = |name: &String| self.steps.iter().all(|step| step.name != *name);
        let numbered = (2..).map(|number| format!("{name}-{number}"));
        let name = [name.to_owned()].into_iter().chain(numbered).find(is_free).unwrap_or_default();
        self.steps.push(Step { name: name.clone(), call, stand_in });
        name
    }

    fn inherit(&mut self) {
        if self.plan.upstream.is_empty() {
            return;
        }
        let notes = |module: &String| {
            Input::parts(&maven::module_input(module), &state_of(module), &[STATE_FILE])
        };
        let mut inputs: Vec<_> = self.plan.upstream.iter().map(notes).collect();
        inputs.push(Input::new(STATE_INPUT, &self.state));
        let config = json!({ "pom": self.plan.member.pom });
        let call = Call { task: "maven-runner:inherit".to_owned(), config, inputs };
        self.state = self.add("inherit", call, None);
    }

    /// Adds one step for executions that must share a JVM; as a rule there is one.
    fn execute(&mut self, group: &[Execution], upstream: &[String]) -> Result<()> {
        let (plan, first) = (self.plan, &group[0]);
        let planned = |execution: &Execution| {
            let plugin = format!("{}:{}", execution.group, execution.artifact);
            let places = [format!("{plugin}@{}", execution.id), plugin];
            let location = places.iter().find_map(|id| plan.places.get(id)).cloned();
            Planned { execution: execution.clone(), location }
        };
        let run = Run {
            pom: plan.member.pom.clone(),
            folder: plan.member.folder.clone(),
            target: plan.target.clone(),
            executions: group.iter().map(planned).collect(),
        };
        let mut inputs = vec![
            Input::new("core", CORE),
            Input::new(git::INPUT, &git::reference_for(&first.artifact)),
            Input::parts("layout", "/layout", &[BUILD_FILE]),
        ];
        // A typed goal asks for the jars that it needs, and many need none. `go-offline` is to fetch all.
        if first.phase.is_some() || first.goal == "go-offline" || group.iter().any(runs_tests) {
            inputs.push(Input::new(
                DEPENDENCIES,
                &format!("/build/{}/{DEPENDENCIES}", plan.member.name),
            ));
        }
        let input = |module: &String| Input::new(&maven::module_input(module), &state_of(module));
        inputs.extend(upstream.iter().map(input));
        inputs.push(Input::new(STATE_INPUT, &self.state));
        if group.iter().any(runs_tests) && options::flag(COVERAGE) {
            inputs.push(Input::new(COVERAGE, coverage::TOOLS));
        }
        let call = Call { task: "maven-runner:execute".to_owned(), config: to_value(run)?, inputs };

        let kind = first.stand_in().filter(|_| group.len() == 1 && first.phase.is_some());
        let is_first = |kind: &str| self.steps.iter().all(|step| step.name != kind);
        let name = match kind {
            Some(kind) if is_first(kind) => kind.to_owned(),
            Some(kind) => format!("{kind}-{}", first.id),
            None => format!("{}-{}@{}", prefix(&first.artifact), first.goal, first.id),
        };
        let stand_in = kind.map(|kind| self.stand_in(first, is_first(kind))).transpose()?;
        let name = name.replace(|c: char| !c.is_ascii_alphanumeric() && !"._-@".contains(c), "_");
        let name = self.add(&name, call, stand_in);
        self.state = if kind.is_some() { format!("{name}/{STATE}") } else { name };
        Ok(())
    }

    fn stand_in(&self, execution: &Execution, is_first: bool) -> Result<Call> {
        let module = self.plan.member.name.clone();
        let model = maven::model_file(&module);
        let mut parts = vec![model.as_str(), RESULT_MARKS];
        parts.extend((execution.stand_in() == Some("test")).then_some(HIDDEN_FILE));
        let mut inputs =
            vec![Input::parts("layout", "/layout", &parts), Input::new(STATE_INPUT, &self.state)];
        let files = |module: &String| Input::parts(UPSTREAM, &state_of(module), &[FILES]);
        inputs.extend(self.plan.upstream.iter().map(files));
        let config = to_value(StandIn { module, execution: execution.clone(), is_first })?;
        Ok(Call { task: "maven:stand-in".to_owned(), config, inputs })
    }

    fn publish(&mut self) -> Result<std::collections::BTreeMap<String, String>> {
        let plan = self.plan;
        let config = outcome::Config {
            classes: plan.classes.clone(),
            test_classes: plan.test_classes.clone(),
            jar: plan.jar.clone(),
            pom: plan.published_pom.clone(),
        };
        let inputs = vec![
            Input::new(STATE_INPUT, &self.state),
            Input::parts("layout", "/layout", &[&plan.published_pom]),
        ];
        let call =
            Call { task: "maven-runner:outcome".to_owned(), config: to_value(config)?, inputs };
        let name = self.add("outcome", call, None);
        let inputs = vec![Input::new("jar", &format!("{name}#jar"))];
        let call = Call { task: "maven-runner:contents".to_owned(), config: json!({}), inputs };
        let contents = ("contents".to_owned(), self.add("contents", call, None));
        let folders = outcome::NAMES.iter().map(|it| ((*it).to_owned(), format!("{name}#{it}")));
        Ok(folders.chain([contents]).collect())
    }

    /// Adds a step for each part of the lifecycle, and returns their names.
    fn deliver(&mut self, has_phase: bool, borders: &[String]) -> Result<Vec<String>> {
        let mut names = Vec::new();
        for (index, (part, pair)) in PARTS.iter().zip(borders.windows(2)).enumerate() {
            let name =
                if has_phase { format!("results@{part}") } else { "results@goals".to_owned() };
            names.push(self.delivery(&name, &pair[0], &pair[1], index + 2 == borders.len())?);
        }
        Ok(names)
    }

    fn gather(&mut self, steps: &[String]) -> String {
        let inputs = steps.iter().map(|step| Input::new("steps", step)).collect();
        self.add(
            DELIVERED,
            Call { task: "project:gate".to_owned(), config: json!({}), inputs },
            None,
        )
    }

    /// After aggregators, which may change anything that the lifecycle has made.
    fn redeliver(&mut self, mut names: Vec<String>, before: &str) -> Result<Vec<String>> {
        for step in self.steps.iter_mut().filter(|step| names.contains(&step.name)) {
            step.call.config["is-last"] = false.into();
            step.call.inputs.retain(|input| input.name != STATE_INPUT);
            step.call.inputs.push(Input::new(STATE_INPUT, &self.state));
        }
        names.push(self.delivery("results@aggregators", before, &self.state.clone(), true)?);
        Ok(names)
    }

    fn delivery(&mut self, name: &str, before: &str, after: &str, is_last: bool) -> Result<String> {
        let config = Delivery {
            module: self.plan.member.clone(),
            target: self.plan.target.clone(),
            is_last,
            is_for_tests: name == "results@test",
            classes: match name {
                "results@compile" => Some(self.plan.classes.clone()),
                "results@test" => Some(self.plan.test_classes.clone()),
                _ => None,
            },
        };
        let inputs = [("before", before), ("after", after), (STATE_INPUT, &self.state)];
        let mut inputs = Vec::from(inputs.map(|(name, state)| Input::new(name, state)));
        inputs.push(Input::parts("layout", "/layout", &[FOLDERS_FILE]));
        // An artifact may hold them, and they need no search.
        let earlier = self.steps.iter().flat_map(|step| &step.call.inputs);
        inputs.extend(earlier.filter(|input| input.name == DEPENDENCIES).take(1).cloned());
        let call =
            Call { task: "maven-runner:results".to_owned(), config: to_value(config)?, inputs };
        Ok(self.add(name, call, None))
    }
}

fn state_of(module: &str) -> String {
    format!("/build/{module}/{STATE}")
}

fn part_of(phase: &str) -> Option<usize> {
    PARTS.iter().position(|last| rank(phase) <= rank(last))
}

/// A goal for all modules waits for all modules, so nothing of theirs can come after it.
fn split_off_aggregators(executions: &[Execution]) -> Result<(&[Execution], &[Execution])> {
    let first = executions.iter().position(|it| it.aggregator).unwrap_or(executions.len());
    let (own, aggregators) = executions.split_at(first);
    if aggregators.iter().all(|execution| execution.aggregator) {
        return Ok((own, aggregators));
    }
    let goal = format!("{}:{}", prefix(&aggregators[0].artifact), aggregators[0].goal);
    let error = format!("`{goal}` works on all modules at once, so it must come last");
    Err(Diagnostic::invalid_usage(error).hint("give it a command of its own").into())
}

/// Each execution alone, but for integration tests. What starts a server shares a step with the
/// tests and with what stops it, and Failsafe's tests with their verdict, or a failure were cached.
fn groups(executions: &[Execution]) -> Vec<&[Execution]> {
    let is_in = |it: &Execution, phases: &[&str]| {
        it.phase.as_deref().is_some_and(|it| phases.contains(&it))
    };
    let is_failsafe =
        |it: &Execution, goal| it.artifact == "maven-failsafe-plugin" && it.goal == goal;
    let start = executions.iter().position(|it| {
        is_in(it, &["pre-integration-test", "integration-test"])
            || is_failsafe(it, "integration-test")
    });
    let end = executions.iter().rposition(|it| {
        is_in(it, &["integration-test", "post-integration-test"]) || is_failsafe(it, "verify")
    });
    match start.zip(end).filter(|(start, end)| start < end) {
        Some((start, end)) => (executions[..start].chunks(1))
            .chain([&executions[start..=end]])
            .chain(executions[end + 1..].chunks(1))
            .collect(),
        None => executions.chunks(1).collect(),
    }
}

/// What steps and messages call a plug-in.
pub fn prefix(artifact: &str) -> String {
    let short = maven::short_name(artifact);
    if short.is_empty() { artifact.to_owned() } else { short }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bound(artifact: &str, goal: &str, phase: &str) -> Execution {
        let (artifact, goal) = (artifact.to_owned(), goal.to_owned());
        Execution { artifact, goal, phase: Some(phase.to_owned()), ..Execution::default() }
    }

    #[test]
    fn integration_tests_share_a_step_with_their_server_and_their_verdict() {
        let executions = [
            bound("maven-jar-plugin", "jar", "package"),
            bound("server", "start", "pre-integration-test"),
            bound("maven-failsafe-plugin", "integration-test", "integration-test"),
            bound("server", "stop", "post-integration-test"),
            bound("maven-failsafe-plugin", "verify", "verify"),
            bound("lint", "check", "verify"),
        ];
        let sizes = |executions| groups(executions).iter().map(|it| it.len()).collect::<Vec<_>>();
        assert_eq!(sizes(&executions), [1, 4, 1]);
        assert_eq!(sizes(&executions[..2]), [1, 1]);
    }
}
