//! Turns a table of functions into the component's exports.

use crate::{
    __private::plugin::{Offer, TaskKind},
    Context, Diagnostic, Error, Graph, Result, Tree, wit,
};

/// Declares what the plug-in offers: one `step` or `module` line for each function.
#[macro_export]
macro_rules! plugin {
    ($($kind:ident $name:literal => $function:path, $summary:literal;)+) => {
        const _: () = {
            use $crate::__private::{self as sdk, bindings::jhost::build as wit};

            // Natively nothing is exported, and every task would count as dead code.
            #[allow(dead_code)]
            const TASKS: &[sdk::Task] = &[$(sdk::Task {
                name: $name,
                summary: $summary,
                body: sdk::$kind($function),
            }),+];

            #[allow(dead_code)]
            struct Plugin;

            impl sdk::plugin::Guest for Plugin {
                fn offers() -> Vec<sdk::plugin::Offer> {
                    sdk::offers(TASKS)
                }

                fn run_step(
                    name: String,
                    context: &wit::tasks::Context,
                ) -> ::core::result::Result<wit::trees::Tree, String> {
                    sdk::run_step(TASKS, &name, context)
                }

                fn expand_module(
                    name: String,
                    context: &wit::tasks::Context,
                    graph: &wit::graphs::Graph,
                ) -> ::core::result::Result<(), String> {
                    sdk::expand_module(TASKS, &name, context, graph)
                }
            }

            #[cfg(target_arch = "wasm32")]
            sdk::bindings::export!(Plugin with_types_in sdk::bindings);
        };
    };
}

pub struct Task {
    pub name: &'static str,
    pub summary: &'static str,
    pub body: Body,
}

pub enum Body {
    Step(fn(&Context) -> Result<Tree>),
    Module(fn(&Context, &Graph) -> Result<()>),
}

pub const fn step(function: fn(&Context) -> Result<Tree>) -> Body {
    Body::Step(function)
}

pub const fn module(function: fn(&Context, &Graph) -> Result<()>) -> Body {
    Body::Module(function)
}

pub fn offers(tasks: &[Task]) -> Vec<Offer> {
    let offer = |task: &Task| Offer {
        name: task.name.to_owned(),
        summary: task.summary.to_owned(),
        kind: match task.body {
            Body::Step(_) => TaskKind::Step,
            Body::Module(_) => TaskKind::Module,
        },
    };
    tasks.iter().map(offer).collect()
}

pub fn run_step(
    tasks: &[Task],
    name: &str,
    context: &wit::tasks::Context,
) -> Result<wit::trees::Tree, String> {
    match enter(tasks, name) {
        Some(Body::Step(step)) => step(&Context(context)).map(|tree| tree.0).map_err(report),
        _ => Err(format!("this plug-in has no step `{name}`")),
    }
}

pub fn expand_module(
    tasks: &[Task],
    name: &str,
    context: &wit::tasks::Context,
    graph: &wit::graphs::Graph,
) -> Result<(), String> {
    match enter(tasks, name) {
        Some(Body::Module(module)) => module(&Context(context), &Graph(graph)).map_err(report),
        _ => Err(format!("this plug-in has no module `{name}`")),
    }
}

fn enter<'a>(tasks: &'a [Task], name: &str) -> Option<&'a Body> {
    // This target has no stderr, so a panic would otherwise be a bare trap.
    std::panic::set_hook(Box::new(|panic| {
        Diagnostic::error(format!("the plug-in {panic}")).emit();
    }));
    tasks.iter().find(|task| task.name == name).map(|task| &task.body)
}

/// The diagnostic keeps the place and the hint, so the returned message has nothing to add.
fn report(error: Error) -> String {
    error.into_diagnostic().iter().for_each(Diagnostic::emit);
    String::new()
}
