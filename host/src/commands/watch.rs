//! `--watch`: builds again whenever a file is saved, and abandons a build that a save made stale.

use std::{
    collections::HashSet,
    path::{Path, PathBuf},
    sync::{
        Arc, Mutex,
        atomic::{AtomicBool, Ordering},
        mpsc,
    },
    time::Duration,
};

use jhost_engine::{Aim, Built, Diagnostic, Error, Verdict};
use notify::{EventKind, RecursiveMode, Watcher};

use crate::{
    cli::Flags,
    display,
    exit::{INTERRUPTED, Result},
    invocation::{self, Invocation},
};

/// An editor saves in several steps, such as a write and a rename; they count as one.
const QUIET: Duration = Duration::from_millis(40);

/// What the watching thread needs to know of the builds.
#[derive(Default)]
struct Interest {
    root: PathBuf,
    /// What builds have read, present or absent.
    consulted: HashSet<PathBuf>,
    /// The per-user folder and the logs.
    own: Vec<PathBuf>,
    cancel: Arc<AtomicBool>,
}

pub fn run(flags: &Flags, mut build: impl FnMut(&mut Invocation) -> Result<Built>) -> Result {
    let root = invocation::root(flags)?;
    let interest = Arc::new(Mutex::new(Interest { root: root.clone(), ..Interest::default() }));
    let (changed, changes) = mpsc::channel();
    let shared = interest.clone();
    let on_event = move |event: notify::Result<notify::Event>| {
        let interest = shared.lock().unwrap();
        // After an error or an overflow, anything may have changed.
        if event.ok().is_none_or(|event| event.need_rescan() || interest.cares_about(&event)) {
            let _ = changed.send(());
            interest.cancel.store(true, Ordering::SeqCst);
        }
    };
    let cannot_watch = |error| Error::failure(format!("cannot watch {}: {error}", root.display()));
    let config = notify::Config::default().with_follow_symlinks(false);
    let mut watcher = notify::RecommendedWatcher::new(on_event, config).map_err(cannot_watch)?;
    watcher.watch(&root, RecursiveMode::Recursive).map_err(cannot_watch)?;
    loop {
        let verdict = round(flags, &mut build, &interest, &mut watcher).unwrap_or_else(|error| {
            display::say(&error.diagnostic);
            Verdict::Misused
        });
        if changes.try_recv().is_err() {
            if verdict == Verdict::Cancelled {
                return Ok(INTERRUPTED);
            }
            if !flags.quiet {
                display::say(&Diagnostic::note("watching for changes; Ctrl-C ends"));
            }
            changes.recv().map_err(Error::failure)?;
        }
        while changes.recv_timeout(QUIET).is_ok() {}
    }
}

/// The configuration is read afresh, as it may be what changed.
fn round(
    flags: &Flags,
    build: &mut impl FnMut(&mut Invocation) -> Result<Built>,
    interest: &Mutex<Interest>,
    watcher: &mut impl Watcher,
) -> Result<Verdict> {
    let mut invocation = Invocation::new(flags.clone())?;
    invocation.options.aim = Aim::Watch;
    let options = &invocation.options;
    {
        let mut interest = interest.lock().unwrap();
        interest.own = options
            .logs
            .iter()
            .chain([&options.home])
            .chain(&flags.events)
            .filter_map(|it| std::path::absolute(it).ok())
            .collect();
        interest.cancel = options.cancel.clone();
    }
    let built = build(&mut invocation)?;
    // A parent POM or a module may lie beside the project.
    let outside = built.consulted.iter().filter(|path| !path.starts_with(&invocation.options.root));
    let folders: HashSet<_> = outside
        .filter_map(|path| if path.is_dir() { Some(path.as_path()) } else { path.parent() })
        .collect();
    for folder in folders {
        let _ = watcher.watch(folder, RecursiveMode::NonRecursive);
    }
    interest.lock().unwrap().consulted.extend(built.consulted);
    Ok(built.verdict)
}

impl Interest {
    fn cares_about(&self, event: &notify::Event) -> bool {
        !matches!(event.kind, EventKind::Access(_))
            && event.paths.iter().any(|path| self.may_matter(path))
    }

    fn may_matter(&self, path: &Path) -> bool {
        if self.own.iter().any(|own| path.starts_with(own)) {
            return false;
        }
        if self.consulted.contains(path) {
            return true;
        }
        // Something new, then: it counts unless it is a result, or what an editor leaves around.
        let is_in_sources = path.parent().is_some_and(|folder| self.consulted.contains(folder));
        let Ok(inside) = path.strip_prefix(&self.root) else {
            return is_in_sources && !is_scratch(path);
        };
        let is_result = |folder: &Path| {
            let is_package = folder.iter().any(|name| name == "src")
                || self.consulted.contains(&self.root.join(folder));
            folder.ends_with("target") && !is_package
        };
        !inside.ancestors().any(|part| is_scratch(part) || is_result(part))
    }
}

fn is_scratch(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    // Vim probes a folder by creating a file named 4913.
    (name.starts_with(['.', '#']) && name != ".mvn") || name.ends_with('~') || name == "4913"
}
