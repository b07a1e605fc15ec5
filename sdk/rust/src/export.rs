//! Turns a table of functions into the component's exports.

use std::marker::PhantomData;

use crate::{
    __private::plugin::{Guest, Offer, TaskKind},
    Context, Diagnostic, Graph, Result, Tree, wit,
};

/// A plug-in whose tasks are known only when it runs. For all others there is [`plugin!`].
pub trait Plugin {
    fn offers() -> Result<Vec<Offer>>;
    fn run_step(name: &str, context: &Context) -> Result<Tree>;
    fn expand_module(name: &str, context: &Context, graph: &Graph) -> Result<()>;
}

/// Declares what the plug-in offers: one `step` or `module` line for each function.
#[macro_export]
macro_rules! plugin {
    ($($kind:ident $name:literal => $function:path, $summary:literal;)+) => {
        const _: () = {
            use $crate::__private as sdk;

            const TASKS: &[sdk::Task] = &[$(sdk::Task {
                name: $name,
                summary: $summary,
                body: sdk::$kind($function),
            }),+];

            struct Table;

            impl $crate::Plugin for Table {
                fn offers() -> $crate::Result<Vec<$crate::Offer>> {
                    Ok(sdk::offers(TASKS))
                }

                fn run_step(name: &str, context: &$crate::Context) -> $crate::Result<$crate::Tree> {
                    sdk::run_step(TASKS, name, context)
                }

                fn expand_module(
                    name: &str,
                    context: &$crate::Context,
                    graph: &$crate::Graph,
                ) -> $crate::Result<()> {
                    sdk::expand_module(TASKS, name, context, graph)
                }
            }

            $crate::export_plugin!(Table);
        };
    };
}

/// Exports a type that implements [`Plugin`].
#[macro_export]
macro_rules! export_plugin {
    ($plugin:ty) => {
        const _: () = {
            // Natively nothing is exported, and every task would count as dead code.
            #[allow(dead_code)]
            type Exports = $crate::__private::Exports<$plugin>;
            #[allow(dead_code)]
            const USED: fn() -> $crate::Result<Vec<$crate::Offer>> =
                <$plugin as $crate::Plugin>::offers;

            #[cfg(target_arch = "wasm32")]
    $crate::__private::bindings::export!(Exports with_types_in $crate::__private::bindings);
        };
    };
}

pub struct Exports<P>(PhantomData<P>);

impl<P: Plugin> Guest for Exports<P> {
    fn offers() -> Vec<Offer> {
        guarded(P::offers).unwrap_or_default()
    }

    fn run_step(name: String, context: &wit::tasks::Context) -> Result<wit::trees::Tree, String> {
        guarded(|| P::run_step(&name, &Context(context))).map(|tree| tree.0)
    }

    fn expand_module(
        name: String,
        context: &wit::tasks::Context,
        graph: &wit::graphs::Graph,
    ) -> Result<(), String> {
        guarded(|| P::expand_module(&name, &Context(context), &Graph(graph)))
    }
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

pub fn run_step(tasks: &[Task], name: &str, context: &Context) -> Result<Tree> {
    match body(tasks, name) {
        Some(Body::Step(step)) => step(context),
        _ => Err(format!("this plug-in has no step `{name}`").into()),
    }
}

pub fn expand_module(tasks: &[Task], name: &str, context: &Context, graph: &Graph) -> Result<()> {
    match body(tasks, name) {
        Some(Body::Module(module)) => module(context, graph),
        _ => Err(format!("this plug-in has no module `{name}`").into()),
    }
}

fn body<'a>(tasks: &'a [Task], name: &str) -> Option<&'a Body> {
    tasks.iter().find(|task| task.name == name).map(|task| &task.body)
}

/// The diagnostic keeps the location and the hint, so the returned message has nothing to add.
fn guarded<T>(task: impl FnOnce() -> Result<T>) -> Result<T, String> {
    // This target has no stderr, so a panic would otherwise be a bare trap.
    std::panic::set_hook(Box::new(|panic| {
        Diagnostic::error(format!("the plug-in {panic}")).emit();
    }));
    task().map_err(|error| {
        error.into_diagnostic().iter().for_each(Diagnostic::emit);
        wit::diagnostics::errors_reported();
        crate::diagnostic::REPORTED.to_owned()
    })
}
