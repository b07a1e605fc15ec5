//! What `-pl`, `-am` and `--test` ask of several modules at once.

use jhost_build_model::{
    folders::MATCHES,
    project::{Module, Project},
    test::{self, MATCHED, NO_MATCH_HINT, UNMATCHED},
};
use jhost_sdk::{Context, Diagnostic, Graph, Result, Tree, TreeBuilder, options};

use crate::steps::{Step, StockNode};

/// The step of `build` that fails unless `--test` has matched in some module.
pub const FILTER_CHECK: &str = "all@test-filter";
/// The host selects these goals beside the modules of `-pl`.
const ALONG: &str = "all@along";
const STAGES: [&str; 3] = ["", "compiled", "tested"];

pub fn filter() -> Option<String> {
    test::filter(&options::values("test"))
}

pub fn wire(graph: &Graph, project: &Project, steps: &[Step]) {
    let names = options::values("projects");
    let named: Vec<_> = names.iter().filter_map(|name| project.module(name)).collect();
    let upstream: Vec<_> = named.iter().flat_map(|module| &module.upstream).collect();
    let has_filter = filter().is_some();
    if has_filter {
        let is_chosen = |module: &&Module| {
            upstream.contains(&&module.name) || named.iter().any(|it| it.name == module.name)
        };
        let chosen = match names.is_empty() {
            true => selected(project),
            false => project.modules.iter().filter(is_chosen).collect(),
        };
        let node = graph.task(FILTER_CHECK, "check-filter");
        // Other plug-ins do not say whether they had a match.
        let is_stock = chosen.iter().all(|module| module.assembler.is_none())
            && !steps
                .iter()
                .any(|it| matches!(it.stock_node(), Some(StockNode::Test | StockNode::Assembler)));
        for module in chosen.iter().filter(|_| is_stock) {
            node.input(MATCHES, &format!("{}/{MATCHES}", module.name));
        }
        graph.publish(FILTER_CHECK, FILTER_CHECK);
    }
    if names.is_empty() {
        return;
    }
    for stage in STAGES {
        let within = |module| format!("{module}/{stage}").trim_end_matches('/').to_owned();
        let check = (has_filter && stage != "compiled").then(|| FILTER_CHECK.to_owned());
        let selectors: Vec<_> = upstream.iter().map(within).chain(check).collect();
        graph.goal(format!("{ALONG}-{stage}").trim_end_matches('-'), &selectors);
    }
}

/// The modules whose tests `+module` selectors run, or else all. Empty if one names another step.
fn selected(project: &Project) -> Vec<&Module> {
    let module = |selector: &String| {
        let name = selector.strip_prefix('+')?.replace('+', "/");
        let within = || name.strip_suffix("/tested").or(name.strip_suffix("/test"));
        project.module(&name).or_else(|| project.module(within()?))
    };
    match &options::values("selected")[..] {
        [] => project.modules.iter().collect(),
        selectors => selectors.iter().map(module).collect::<Option<_>>().unwrap_or_default(),
    }
}

/// For a module without tests.
pub fn publish_no_match(graph: &Graph, module: &Module) -> Result<()> {
    let is_required = module.test_runs.iter().any(|run| !run.may_match_nothing);
    if is_required && filter().is_some() {
        let mark = TreeBuilder::new();
        mark.write(UNMATCHED, "")?;
        graph.constant(UNMATCHED, &mark.finish()?);
        graph.publish(MATCHES, UNMATCHED);
    }
    Ok(())
}

pub fn check_filter(context: &Context) -> Result<Tree> {
    let matches = context.optional_input(MATCHES).unwrap_or_else(Tree::empty);
    if matches.contains(UNMATCHED) && !matches.contains(MATCHED) {
        let filter = filter().unwrap_or_default();
        let message = format!("no test of any module matches `{filter}`");
        return Err(Diagnostic::error(message).hint(NO_MATCH_HINT).into());
    }
    Ok(Tree::empty())
}
