//! Decides whether the project's own code runs inside javac: annotation processors and plug-ins.

use jhost_archive::{Archive, Ranged};
use jhost_conventions::compile::{CompileConfig, Processors};
use jhost_conventions::path::PathEntry;
use jhost_modules::{Found, Inputs};
use jhost_sdk::{Diagnostic, options};

use crate::class_path::ClassPath;
use crate::join;
use crate::messages::Message;

/// The files by which a jar offers code for javac to run.
pub const SERVICES: [&str; 2] = [
    "META-INF/services/javax.annotation.processing.Processor",
    "META-INF/services/com.sun.source.util.Plugin",
];
/// From this release on, javac runs a processor from the class path only when asked to.
const FIRST_JDK_WITHOUT_DISCOVERY: u32 = 23;

#[derive(Default)]
pub struct Processing {
    /// If any such code runs: what identifies it, and so the worker in which it may run.
    pub key: Option<String>,
    /// Whether that includes annotation processors.
    pub processes: bool,
    pub path: Vec<PathEntry>,
    pub warning: Option<Message>,
}

impl Processing {
    pub fn decide(
        config: &CompileConfig,
        arguments: &[String],
        jdk: u32,
        inputs: &ClassPath,
        class_path: &[String],
    ) -> Self {
        let has = |prefix| arguments.iter().any(|argument| argument.starts_with(prefix));
        let mode = mode(arguments);
        let allowed = config.compilation.processors != Processors::None && mode != Some("none");
        // `--system` makes javac load the file system provider of the image that it names.
        let loads_code = has("-Xplugin") || has("--system");
        let named = has("-processor") || has("--processor-");
        let key_of = |entries: &[&PathEntry]| {
            Some(entries.iter().filter_map(|entry| inputs.digest(entry)).collect())
        };

        if !allowed && !loads_code {
            return Self::default();
        }
        if !config.processor_path.is_empty() {
            let key = key_of(&Vec::from_iter(&config.processor_path));
            return Self {
                key,
                processes: allowed,
                path: config.processor_path.clone(),
                warning: None,
            };
        }
        let mut entries: Vec<_> = config.own.iter().chain(&config.dependencies).collect();
        entries.retain(|entry| class_path.contains(&inputs.location(entry)));
        let providers: Vec<_> =
            entries.iter().copied().filter(|entry| provides(inputs, entry)).collect();
        if providers.is_empty() && !named && !loads_code {
            return Self::default();
        }

        let untrusted = options::flag("untrusted");
        let names = providers.iter().map(|entry| entry.id.as_str()).collect::<Vec<_>>().join(", ");
        let mut warning = None;
        let processes = if !allowed || named || providers.is_empty() {
            allowed && named
        } else if jdk >= FIRST_JDK_WITHOUT_DISCOVERY && mode.is_none() {
            let reason =
                format!("javac {jdk} runs no processor that is only on the class path: {names}");
            Diagnostic::detail(reason).emit();
            false
        } else if untrusted {
            warning = Some(Message::warning(format!(
                "under --untrusted, the annotation processors in {names} do not run; \
                 to run them, declare them in <annotationProcessorPaths>"
            )));
            false
        } else {
            true
        };
        // A processor can load any class on the path. Where the project is trusted, modules with
        // the same processors may still share a worker.
        let code = if untrusted || providers.is_empty() { &entries } else { &providers };
        let key = if processes || loads_code { key_of(code) } else { None };
        Self { key, processes, path: Vec::new(), warning }
    }
}

/// The value of `-proc:`.
pub fn mode(arguments: &[String]) -> Option<&str> {
    arguments.iter().rev().find_map(|argument| argument.strip_prefix("-proc:"))
}

/// A jar that cannot be read provides nothing; javac reports it.
fn provides(inputs: &ClassPath, entry: &PathEntry) -> bool {
    let PathEntry { input, path, .. } = entry;
    match inputs.stat(input, path) {
        Some(Found::File { size }) => {
            let jar = Archive::open(Ranged(size, |offset, length| {
                inputs.read_range(input, path, offset, length)
            }));
            jar.is_ok_and(|jar| SERVICES.iter().any(|service| jar.entry(service).is_some()))
        }
        Some(Found::Folder) => {
            SERVICES.iter().any(|service| inputs.stat(input, &join(path, service)).is_some())
        }
        None => false,
    }
}
