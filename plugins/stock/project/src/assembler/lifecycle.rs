//! A module whose layout chooses its steps, and passes a state from each to the next.
//!
//! Where a step has a stand-in, the compiler, test runner or packer does its work. What they are
//! told depends on the state, so each is wired by a module of its own, once that state is there.

use jhost_build_model::{
    folders::{CLASSES, GENERATED, MATCHES, RESOURCES, SOURCES},
    lifecycle::{Call, LIFECYCLE_FILE, Lifecycle, OPERATION_FILE, START, STATE, Step},
    project::SourceSet,
};
use jhost_sdk::{Context, Graph, Node, Result};

use super::{COMPILED, TESTED, operation::Operated};
use crate::{
    steps::{self, StepScope},
    wiring::Wiring,
};

/// The input that holds the [`Lifecycle`], and the state at the start.
pub const INPUT: &str = "lifecycle";

pub fn wire(context: &Context, wiring: &Wiring) -> Result<()> {
    let (graph, input) = (wiring.graph, context.input(INPUT)?);
    let Lifecycle { steps, published, mut outputs, compiled, mut tested, tested_in } =
        input.read_json(LIFECYCLE_FILE)?;
    graph.constant(START, &input.subtree(STATE));
    let module = &wiring.assembly.module;
    publish_sources(wiring, &module.main, StepScope::Main, &steps)?;
    publish_sources(wiring, &module.test, StepScope::Test, &steps)?;
    for step in steps {
        match &step.stand_in {
            Some(stand_in) => operate(wiring, &step, stand_in)?,
            None => drop(add(graph, &step.name, &step.call, "")?),
        }
    }
    for (name, reference) in &published {
        graph.publish(name, reference);
    }
    if let Some(contents) = published.get("contents") {
        wiring.publish_abi(std::slice::from_ref(contents));
    }
    if let Some(folder) = tested_in
        && let Some(state) = published.get(STATE)
        && let Some(classes) = published.get(CLASSES)
    {
        let report =
            wiring.coverage(std::slice::from_ref(state), std::slice::from_ref(classes), &folder)?;
        outputs.extend(report.clone());
        tested.extend(report);
    }
    outputs.iter().for_each(|reference| graph.output(reference));
    graph.goal(COMPILED, &compiled);
    graph.goal(TESTED, &tested);
    graph.goal("package", outputs.iter().filter(|reference| !reference.starts_with('/')));
    if let Some(jar) = published.get("packed") {
        wiring.after_jar(StepScope::Main, jar, &[])?;
    }
    Ok(())
}

/// Adds a call's node. `up` leads from this graph to the one whose nodes the call names.
pub fn add(graph: &Graph, name: &str, call: &Call, up: &str) -> Result<Node> {
    let node = graph.task(name, &call.task);
    node.config(&call.config)?;
    for input in &call.inputs {
        let up = if input.reference.starts_with('/') { "" } else { up };
        node.input_parts(&input.name, &format!("{up}{}", input.reference), &input.parts);
    }
    Ok(node)
}

fn operate(wiring: &Wiring, step: &Step, stand_in: &Call) -> Result<()> {
    let (graph, decision) = (wiring.graph, format!("{}@stand-in", step.name));
    add(graph, &decision, stand_in, "")?;
    let config = Operated {
        assembly: wiring.assembly.clone(),
        name: step.name.clone(),
        call: step.call.clone(),
        decision: decision.clone(),
    };
    graph
        .module(&step.name, "operation")
        .input_parts("decision", &decision, [OPERATION_FILE])
        .input("resolution", "@resolution")
        .input("catalog", "@catalog")
        .config(&steps::with_steps(&config, &wiring.replacements.steps)?)?;
    graph.output(&step.name);
    graph.publish(MATCHES, &format!("{}/{MATCHES}", step.name));
    Ok(())
}

/// For the jars of sources and of Javadoc that `stage` makes where no plug-in has.
fn publish_sources(
    wiring: &Wiring,
    set: &SourceSet,
    scope: StepScope,
    steps: &[Step],
) -> Result<()> {
    let named = |name: &str| format!("{}{name}", scope.prefix());
    let written = set.compilations.first().map_or(&[][..], |first| &first.roots);
    for root in wiring.source_roots(&named("written"), written, &[]) {
        wiring.graph.publish(&named(SOURCES), &root.reference);
    }
    for (step, names) in [("compile", &[SOURCES, GENERATED][..]), (RESOURCES, &[RESOURCES])] {
        let step = named(step);
        if steps.iter().any(|it| it.name == step && it.stand_in.is_some()) {
            names.iter().for_each(|it| wiring.graph.publish(&named(it), &format!("{step}/{it}")));
        }
    }
    Ok(())
}
