//! One build from start to end: the unchanged short cut, the graph, then the effects.

use std::{
    path::PathBuf,
    sync::{Arc, atomic::Ordering},
    time::Instant,
};

use crate::{
    Aim, Diagnostic, Event, Launch, Options, Selector, Verdict, Vertex,
    cache::{Memo, upkeep},
    events::{Fault, Sink},
    runner::Runner,
    scheduler::Scheduler,
    session::{Session, milliseconds},
};

pub struct Built {
    pub verdict: Verdict,
    /// What steps asked to have on standard output.
    pub printed: String,
    /// The program that a step asked to have started.
    pub launch: Option<Launch>,
    /// Where it is to start, if not in the user's folder.
    pub surroundings: Option<jhost_tools::Surroundings>,
    /// For [`Aim::Watch`]: the files and folders, present or absent, on which the result depends.
    pub consulted: Vec<PathBuf>,
    /// For [`Aim::Survey`].
    pub graph: Vec<Vertex>,
}

/// Builds what the selectors name. Every fault is reported to the sink.
pub fn build(options: Options, selectors: &[Selector], sink: Arc<dyn Sink>) -> Built {
    let (options, began) = (Arc::new(options), Instant::now());
    let _in_use = upkeep::hold(&options.home);
    let threads = tokio::runtime::Builder::new_current_thread().build();
    let built = threads.map_err(Fault::from).map(|threads| {
        let attempt = |wary| {
            let runner =
                Arc::new(Runner::new(Session::new(&options, &sink, began, wary), selectors));
            let built = attempt(&threads, &runner, selectors);
            runner.session.world.tools.finish();
            (built, runner.session.must_start_over())
        };
        match attempt(false) {
            (built, false) => built,
            (_, true) => {
                let message = "part of the cache is missing or damaged; building that part again";
                sink.emit(Event::from_host(Diagnostic::warning(message)));
                attempt(true).0
            }
        }
    });
    let built = built.unwrap_or_else(|fault| {
        sink.emit(Event::from_host(*fault.0));
        Built::nothing(Verdict::Failed)
    });
    let success = built.verdict == Verdict::Passed;
    sink.emit(Event::Finished { success, duration_ms: milliseconds(began.elapsed()) });
    built
}

fn attempt(
    threads: &tokio::runtime::Runtime,
    runner: &Arc<Runner>,
    selectors: &[Selector],
) -> Built {
    let session = &runner.session;
    if session.options.aim == Aim::Survey {
        let (verdict, graph) = threads.block_on(Scheduler::new(runner.clone()).survey(selectors));
        return Built { graph, ..Built::nothing(verdict) };
    }
    let memo = Memo::of(&session.options, selectors);
    let may_recall = !session.wary && !session.options.verify_incremental;
    let recalled = may_recall.then(|| memo.recall(&session.world)).flatten();
    let mut verdict = match &recalled {
        Some(journal) => runner.replay(journal),
        None => threads.block_on(Scheduler::new(runner.clone()).run(selectors)),
    };
    if !runner.conclude_verification() && verdict == Verdict::Passed {
        verdict = Verdict::Failed;
    }
    let is_new = recalled.is_none();
    let journal = recalled.unwrap_or_else(|| runner.take_journal());

    let mut built = Built::nothing(verdict);
    if verdict == Verdict::Passed
        && let Err(fault) = runner.effects.conclude(session, &journal, selectors, &mut built)
    {
        runner.report_fault("", fault);
        built.verdict = Verdict::Failed;
    }
    if session.options.aim == Aim::Watch {
        built.consulted = session.world.consulted();
    }
    let has_shared = session.options.cancel.load(Ordering::Relaxed) || session.remote.finish();
    let is_repeatable =
        is_new && has_shared && built.verdict == Verdict::Passed && runner.is_repeatable();
    let saved = (runner.effects.save().and(runner.history.save()).and(session.world.save()))
        .and_then(|()| if is_repeatable { memo.save(&session.world, journal) } else { Ok(()) });
    if let Err(error) = saved {
        let message =
            format!("the next build will be slower, as notes could not be saved: {error}");
        session.emit(Event::from_host(Diagnostic::warning(message)));
    }
    built
}

impl Built {
    fn nothing(verdict: Verdict) -> Self {
        Self {
            verdict,
            printed: String::new(),
            launch: None,
            surroundings: None,
            consulted: Vec::new(),
            graph: Vec::new(),
        }
    }
}
