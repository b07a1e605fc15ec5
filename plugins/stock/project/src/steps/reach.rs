//! Which modules a step stands in.

use jhost_build_model::{plan::Plan, project::Module};
use jhost_sdk::{Error, Result, project};

use super::{MemberStep, Point, Step, StepScope, StockNode, from_root};

const NO_PLACE: &str = "only a module with the sources or the jar in question has one";

impl Step {
    pub fn applies_to(&self, module: &Module, all: &[Module]) -> bool {
        let is_chosen = || self.modules.iter().any(|name| self.means(name, module, all));
        self.suits(module) && (self.modules.is_empty() || is_chosen())
    }

    /// Whether the assembler wires it.
    pub fn is_inside(&self) -> bool {
        !matches!(self.stock_node(), Some(StockNode::Resolve | StockNode::Assembler))
    }

    /// For a step inside modules, a name also means that module's variants or members.
    fn means(&self, name: &str, module: &Module, all: &[Module]) -> bool {
        let whole = module.variant_of.as_ref().map(|of| of.module.as_str()).or(module.group());
        let whole = whole.filter(|_| self.is_inside());
        let whole = whole.and_then(|whole| all.iter().find(|other| other.name == whole));
        module.is_called(name) || whole.is_some_and(|whole| whole.is_called(name))
    }

    /// Whether the module has the place that the step is meant for.
    fn suits(&self, module: &Module) -> bool {
        let scope = match self.stock_node() {
            Some(StockNode::Resolve | StockNode::Assembler) => return true,
            Some(StockNode::Layout) => return false,
            Some(StockNode::Compile | StockNode::Jar) => StepScope::Main,
            Some(StockNode::TestCompile | StockNode::TestJar | StockNode::Test) => StepScope::Test,
            None => self.scope(),
        };
        let (code, jar) = match scope {
            StepScope::Main => (&module.main, &module.jar),
            StepScope::Test => {
                (module.shared_tests.as_ref().unwrap_or(&module.test), &module.test_jar)
            }
        };
        let has_place = match (&module.plan, scope) {
            // Judged by its layers, since a variant has no jar in a build that does not select it.
            (Some(Plan::Layers(it)), StepScope::Main) => it.layers.iter().any(|it| it.is_packed),
            _ if self.is_about_jar() => jar.is_some(),
            (Some(Plan::Layers(it)), StepScope::Test) => {
                it.layers.iter().any(|it| it.holds_tests())
            }
            (Some(Plan::Family(_)), _) => false,
            (Some(Plan::Group(group)), _) => {
                self.is_about_tool() && (scope == StepScope::Main || !group.runs.is_empty())
            }
            (None, _) if self.is_about_tool() && code.compiled.is_some() => false,
            (None | Some(Plan::Lifecycle(_)), _) => !code.compilations.is_empty(),
        };
        has_place && !self.is_free() && module.assembler.is_none()
    }

    fn is_about_jar(&self) -> bool {
        self.at == Some(Point::AfterJar)
            || matches!(self.stock_node(), Some(StockNode::Jar | StockNode::TestJar))
    }

    /// Whether it changes a run that the members of a group share.
    fn is_about_tool(&self) -> bool {
        matches!(
            self.stock_node(),
            Some(StockNode::Compile | StockNode::TestCompile | StockNode::Test)
        )
    }
}

/// Where the members of `group` have steps; nothing for any other module.
pub fn member_steps(group: &Module, steps: &[Step], all: &[Module]) -> Vec<MemberStep> {
    let mut found = Vec::new();
    if !matches!(group.plan, Some(Plan::Group(_))) {
        return found;
    }
    for member in all.iter().filter(|module| module.group() == Some(&group.name)) {
        let own = steps.iter().filter(|step| step.applies_to(member, all));
        found.extend(own.filter_map(|step| {
            Some(MemberStep { module: member.name.clone(), at: step.at?, scope: step.scope() })
        }));
    }
    found
}

/// Checks that a step finds its modules and files, so that none is dropped in silence.
pub fn check(step: &Step, modules: &[Module]) -> Result<()> {
    if step.is_free() || step.stock_node() == Some(StockNode::Layout) {
        return files_exist(step, &[""]);
    }
    let left_out = Vec::from_iter(modules.iter().flat_map(|module| match &module.plan {
        Some(Plan::Family(family)) => family.left_out.as_slice(),
        _ => &[],
    }));
    for name in step.modules.iter().filter(|name| !left_out.contains(name)) {
        check_name(step, name, modules)?;
    }
    let chosen: Vec<_> = modules.iter().filter(|it| step.applies_to(it, modules)).collect();
    match chosen[..] {
        // Its place may be in a variant that is not selected.
        [] if !left_out.is_empty() => return Ok(()),
        [] => {
            let message = format!("the step `{}` has no place in any module", step.label());
            return Err(Error::invalid_config(&[step.label()], message, NO_PLACE));
        }
        _ => chosen.iter().try_for_each(|module| check_layers(step, module))?,
    }
    files_exist(step, &chosen.iter().map(|module| module.dir.as_str()).collect::<Vec<_>>())
}

fn check_name(step: &Step, name: &str, modules: &[Module]) -> Result<()> {
    let label = step.label();
    let Some(module) = modules.iter().find(|module| module.is_called(name)) else {
        let names: Vec<_> = modules.iter().map(|module| module.name.as_str()).collect();
        let hint = format!("the modules are: {}", names.join(", "));
        return Err(Error::invalid_config(&[name], format!("there is no module `{name}`"), hint));
    };
    let is_partly_built = matches!(&module.plan, Some(Plan::Family(it)) if !it.left_out.is_empty());
    if is_partly_built || modules.iter().any(|it| step.means(name, it, modules) && step.suits(it)) {
        return Ok(());
    }
    Err(match module.group().filter(|_| step.is_about_tool()) {
        Some(group) => Error::invalid_config(
            &[label],
            format!("`{label}` cannot change {}, which is compiled with its group", module.name),
            format!("name {group} in `modules`"),
        ),
        None => Error::invalid_config(
            &[name],
            format!("the module `{name}` has no place for `{label}`"),
            NO_PLACE,
        ),
    })
}

/// The nodes of a layer are named after it, as those of a step are.
fn check_layers(step: &Step, module: &Module) -> Result<()> {
    let (Some(Plan::Layers(plan)), Some(_)) = (&module.plan, step.at) else { return Ok(()) };
    let name = step.name();
    let layer = name.strip_prefix("compile-").unwrap_or(&name);
    if plan.layers.iter().any(|it| it.name == layer) {
        let message = format!("the step `{}` is named after a layer", step.label());
        return Err(Error::invalid_config(&[step.label()], message, "give it another `name`"));
    }
    Ok(())
}

/// A path that only some of the modules have is an empty input in the others.
fn files_exist(step: &Step, dirs: &[&str]) -> Result<()> {
    for written in step.files.values() {
        let kinds = dirs.iter().map(|dir| project::kind(&from_root(dir, written)));
        if kinds.collect::<Result<Vec<_>>>()?.iter().all(Option::is_none) {
            let sought = from_root(dirs.first().unwrap_or(&""), written);
            let hint = format!(
                "a path starts at the module's folder, or with `/` at the project's; this one leads to `{sought}`"
            );
            return Err(Error::invalid_config(
                &[written],
                format!("there is no file or folder `{written}`"),
                hint,
            ));
        }
    }
    Ok(())
}
