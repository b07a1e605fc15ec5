//! Steps that are wired by hand. They stand beside the modules, so a plain build includes them.

use jhost_build_model::project::Module;
use jhost_sdk::{Error, Graph, Result};

use super::{Step, TARGET};

pub fn wire(graph: &Graph, steps: &[Step], modules: &[Module]) -> Result<()> {
    let free: Vec<_> = steps.iter().filter(|step| step.is_free()).collect();
    let mut known: Vec<_> = free.iter().map(|step| step.name()).collect();
    known.extend(modules.iter().map(|module| module.name.clone()));
    for step in free {
        let name = step.name();
        if modules.iter().any(|module| module.name == name) {
            let message = format!("the step `{}` has the name of a module", step.label());
            return Err(Error::invalid_config(&[step.label()], message, "give it another `name`"));
        }
        step.inputs.values().try_for_each(|reference| check_reference(reference, &known))?;
        let node = graph.task(&name, &step.task);
        step.connect(graph, &name, node.config(&step.config)?, "")?;
        graph.publish(&name, &name);
        if let Some(placed) = step.place_output(graph, &name, TARGET, "")? {
            // It adds nothing to the tree, but whatever reads the step now places it too.
            graph.publish(&name, &placed);
        }
    }
    Ok(())
}

fn check_reference(reference: &str, known: &[String]) -> Result<()> {
    let first = reference.split(['/', '#']).next().unwrap_or_default();
    if reference.starts_with('/') || known.iter().any(|name| name == first) {
        return Ok(());
    }
    let hint = format!("for a file of the project use `files`; there are: {}", known.join(", "));
    Err(Error::invalid_config(&[reference], format!("`{reference}` names no step or module"), hint))
}
