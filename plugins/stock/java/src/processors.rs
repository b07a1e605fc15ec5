//! Decides whether the project's own code runs inside javac: annotation processors and plug-ins.

use jhost_archive::{Archive, Ranged};
use jhost_build_model::compile::{CompileConfig, FOUND_FILE, PLUGINS, PROCESSORS, Processors};
use jhost_build_model::path::{PathEntry, join};
use jhost_java_modules::{Found, Inputs};
use jhost_sdk::{Context, Diagnostic, Result, Tree, TreeBuilder, options};
use serde::{Deserialize, Serialize};

use crate::class_path::ClassPath;
use crate::javac::Javac;
use crate::messages::Message;
use crate::properties::Properties;

/// Where processors promise to look at declarations only, as Gradle has them do.
const INCREMENTAL: &str = "META-INF/gradle/incremental.annotation.processors";
/// From this release on, javac runs a processor from the class path only when asked to.
const FIRST_JDK_WITHOUT_DISCOVERY: u32 = 23;

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Processing {
    /// If any such code runs: what identifies it, and so the worker in which it may run.
    pub key: Option<String>,
    /// Whether that includes annotation processors.
    pub processes: bool,
    /// Why that code must always see every source file.
    pub needs_all: Option<String>,
    pub has_lombok: bool,
    pub properties: Properties,
    pub warning: Option<Message>,
}

/// A jar or folder with code for javac.
struct Provider<'a> {
    entry: &'a PathEntry,
    processors: Vec<String>,
    has_plugins: bool,
    is_incremental: bool,
}

/// `java:find-processors`, on the `dependencies` of a [`CompileConfig`].
pub fn find(context: &Context) -> Result<Tree> {
    let CompileConfig { dependencies, .. } = context.config()?;
    let (inputs, output) = (ClassPath::new(context, None), TreeBuilder::new());
    if dependencies.iter().any(|entry| Provider::of(&inputs, entry).is_some()) {
        output.write(FOUND_FILE, "")?;
    }
    output.finish()
}

impl Processing {
    pub fn decide(javac: &Javac, inputs: &ClassPath, class_path: &[String]) -> Self {
        let config = javac.config;
        let has = |prefix| javac.arguments.iter().any(|argument| argument.starts_with(prefix));
        let may_load = config.compilation.processors != Processors::None;
        let allowed = may_load && mode(javac) != Some("none");
        // Even with `-proc:none`, javac starts the plug-ins of a processor module path, and loads
        // the file system provider of the image that `--system` names.
        let loads_code = has("-Xplugin") || has("--processor-module-path") || has("--system");
        let named = has("-processor") || has("--processor-");
        if !may_load && !loads_code {
            return Self::default();
        }

        let mut searched = Vec::from_iter(&config.processor_path);
        let declared = !searched.is_empty();
        if !declared {
            let entries = config.own.iter().chain(&config.dependencies);
            searched.extend(entries.filter(|entry| class_path.contains(&inputs.location(entry))));
        }
        let providers: Vec<_> =
            searched.iter().filter_map(|entry| Provider::of(inputs, entry)).collect();
        let mut processing = Self::default();
        processing.processes =
            allowed && (declared || named || processing.discover(javac, &providers));
        // A plug-in can ask to be started wherever javac finds it, even under `-proc:none`.
        let starts_itself =
            providers.iter().any(|it| it.has_plugins) && (declared || !options::flag("untrusted"));
        if !processing.processes && !loads_code && !starts_itself {
            return processing;
        }
        let mut names = providers.iter().flat_map(|provider| &provider.processors);
        processing.has_lombok = names.any(|name| name.starts_with("lombok."));

        // A processor can load any class on its path. Modules of a trusted project that discover
        // the same processors on different class paths may still share a worker.
        if !declared && !providers.is_empty() && !options::flag("untrusted") {
            searched = providers.iter().map(|provider| provider.entry).collect();
        }
        processing.key = Some(searched.iter().filter_map(|entry| inputs.digest(entry)).collect());
        processing.needs_all = match providers.iter().find(|provider| !provider.is_incremental) {
            Some(provider) => Some(format!(
                "the processors of {} do not declare themselves incremental",
                provider.entry.id
            )),
            None => {
                (named || loads_code).then(|| "the arguments name a processor or a plug-in".into())
            }
        };
        processing
    }

    /// Whether processors that are merely on the class path run.
    fn discover(&mut self, javac: &Javac, providers: &[Provider]) -> bool {
        if providers.is_empty() {
            return false;
        }
        let names =
            Vec::from_iter(providers.iter().map(|provider| provider.entry.id.as_str())).join(", ");
        if javac.jdk >= FIRST_JDK_WITHOUT_DISCOVERY && mode(javac).is_none() {
            let jdk = javac.jdk;
            Diagnostic::detail(format!(
                "javac {jdk} runs no processor that is only on the class path: {names}"
            ))
            .emit();
            return false;
        }
        if options::flag("untrusted") {
            self.warning = Some(Message::warning(format!(
                "under --untrusted, the annotation processors in {names} do not run; \
                 to run them, declare them in <annotationProcessorPaths>"
            )));
            return false;
        }
        true
    }
}

/// The value of `-proc:`.
pub fn mode<'a>(javac: &'a Javac) -> Option<&'a str> {
    javac.arguments.iter().rev().find_map(|argument| argument.strip_prefix("-proc:"))
}

impl<'a> Provider<'a> {
    /// A jar that cannot be read provides nothing; javac reports it.
    fn of(inputs: &ClassPath, entry: &'a PathEntry) -> Option<Self> {
        let PathEntry { input, path, .. } = entry;
        let [processors, plugins, incremental] = match inputs.stat(input, path)? {
            Found::File { size } => {
                let jar =
                    Ranged(size, |offset, length| inputs.read_range(input, path, offset, length));
                let jar = Archive::open(jar).ok()?;
                [PROCESSORS, PLUGINS, INCREMENTAL].map(|file| jar.read(file).ok().flatten())
            }
            Found::Folder => {
                // A module of the project promises nothing: its own code may change at any time.
                let read = |file| inputs.read(input, &join(path, file)).ok().flatten();
                [read(PROCESSORS), read(PLUGINS), None]
            }
        };
        if processors.is_none() && plugins.is_none() {
            return None;
        }
        let promised = class_names(incremental);
        let (processors, has_plugins) = (class_names(processors), plugins.is_some());
        let is_incremental = !has_plugins && processors.iter().all(|name| promised.contains(name));
        Some(Self { entry, processors, has_plugins, is_incremental })
    }
}

/// The first word of each line, up to a comma or a comment.
fn class_names(file: Option<Vec<u8>>) -> Vec<String> {
    let file = file.unwrap_or_default();
    let text = String::from_utf8_lossy(&file);
    let names = text.lines().filter_map(|line| line.split([',', '#']).next()).map(str::trim);
    names.filter(|name| !name.is_empty()).map(String::from).collect()
}
