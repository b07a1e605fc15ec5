//! `jhost workers`.

use jhost_engine::Diagnostic;
use jhost_tools::workers;

use crate::{
    cli::WorkersAction,
    config, display,
    exit::{PASSED, Result},
};

pub fn run(action: WorkersAction) -> Result {
    let home = config::home()?;
    let note = |text: String| display::say(&Diagnostic::note(text));
    if action == WorkersAction::Stop {
        note(format!("stopped {}", display::count(workers::stop(&home, None).len(), "worker")));
        return Ok(PASSED);
    }
    let all = workers::list(&home);
    if all.is_empty() {
        note("no worker is running".to_owned());
    }
    let line = |worker: &workers::Status| {
        let state =
            worker.idle_seconds.map_or("busy".to_owned(), |seconds| format!("idle {seconds} s"));
        let requests = display::count(worker.requests as usize, "request");
        format!(
            "{}  {}  {requests}  {state}  {}\n",
            worker.pid,
            worker.title,
            worker.project.display()
        )
    };
    display::print(&all.iter().map(line).collect::<String>())
}
