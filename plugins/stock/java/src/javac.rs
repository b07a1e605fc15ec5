//! One run of javac, as a rule in the worker: its arguments, its mounts, and its answer.

use std::collections::BTreeSet;

use jhost_build_model::compile::CompileConfig;
use jhost_build_model::folders::{CLASSES, GENERATED, PROJECT_ROOT};
use jhost_build_model::path::join;
use jhost_java_modules::paths::{self, Compile, Paths, Planner};
use jhost_java_modules::{Inputs, edits, jdk_release};
use jhost_sdk::tools::{Command, Outcome};
use jhost_sdk::{Context, Diagnostic, Result, Tree};

use crate::class_path::ClassPath;
use crate::messages::{self, Kind, Message, PROJECT};
use crate::processors::{self, Processing};
use crate::sources::{Root, Sources};
use crate::strays::Strays;
use crate::survey::Survey;
use crate::view::{History, View};
use crate::{properties, split, worker};

const SURVEY: &str = "report/survey";
const ASKED_PROPERTIES: &str = "report/properties";

pub struct Javac<'a> {
    pub context: &'a Context<'a>,
    pub config: &'a CompileConfig,
    pub sources: &'a Sources,
    /// The options that name no path, with the user's edits.
    pub arguments: Vec<String>,
    pub jdk: u32,
}

pub struct Run {
    pub succeeded: bool,
    pub classes: Tree,
    pub generated: Tree,
    pub strays: Strays,
    pub messages: Vec<Message>,
    pub processing: Processing,
    /// The files of the [`View`] that processors opened.
    pub opened: BTreeSet<String>,
    /// Nothing if javac crashed.
    pub survey: Option<Survey>,
}

/// What one run is given.
struct Request<'a> {
    files: &'a [&'a String],
    project: Tree,
    inputs: ClassPath<'a>,
}

impl<'a> Javac<'a> {
    pub fn new(
        context: &'a Context<'a>,
        config: &'a CompileConfig,
        sources: &'a Sources,
    ) -> Result<Self> {
        let arguments = edits::apply(&config.edits, config.compilation.arguments.clone());
        if let Some(file) =
            arguments.iter().find(|argument| argument.trim_start_matches("-J").starts_with('@'))
        {
            let message =
                format!("the compiler argument `{file}` names a file of further arguments");
            return Err(Diagnostic::error(message)
                .hint("list those arguments in the build's own settings")
                .into());
        }
        if let Some(stray) = arguments
            .iter()
            .find(|argument| argument.starts_with("-J") && !argument.starts_with("-J-"))
        {
            let message = format!("the compiler argument `{stray}` is not an option of the JVM");
            return Err(Diagnostic::error(message)
                .hint("join an option and its value with `=`")
                .into());
        }
        let jdk = jdk_release(config.compilation.jdk())?;
        Ok(Self { context, config, sources, arguments, jdk })
    }

    /// Why javac runs without the worker, and so says nothing of what it has read and made.
    pub fn why_plain(&self) -> Option<String> {
        let Self { jdk, .. } = self;
        (!worker::JDKS.contains(jdk)).then(|| format!("JDK {jdk} is used through a plain javac"))
    }

    /// Whether a whole compilation also checks comments, and warns of what it finds.
    pub fn gives_advice(&self) -> bool {
        !self.config.compilation.advisory_arguments.is_empty()
    }

    /// The modules that are compiled together, each into a folder of its name. As a rule, none.
    pub fn modules(&self) -> BTreeSet<&'a String> {
        self.config.source_modules.values().collect()
    }

    /// The folders among the classes from which packages start.
    pub fn class_roots(&self, classes: &Tree) -> Vec<Tree> {
        match self.config.source_modules.is_empty() {
            true => vec![classes.clone()],
            false => self.modules().into_iter().map(|module| classes.subtree(module)).collect(),
        }
    }

    /// Nothing if there is nothing to do: only processors are to run, and there are none.
    pub fn compile_all(&self) -> Result<Option<Run>> {
        let files = Vec::from_iter(self.sources.selected.keys());
        let inputs = ClassPath::new(self.context, None);
        let request = Request { files: &files, project: self.sources.tree.clone(), inputs };
        let paths = self.paths(&request)?;
        let processing = Processing::decide(self, &request.inputs, &paths.class_path);
        if processors::mode(self) == Some("only") && !processing.processes {
            messages::emit(&processing.warning);
            return Ok(None);
        }
        self.run(&request, paths, &processing).map(Some)
    }

    /// Compiles some files against the classes of the others.
    pub fn compile(
        &self,
        files: &[&String],
        retained: &Tree,
        processing: &Processing,
    ) -> Result<Run> {
        let inputs = ClassPath::new(self.context, Some(retained));
        let request = Request { files, project: self.sources.subset(files)?, inputs };
        self.run(&request, self.paths(&request)?, processing)
    }

    /// The roots that javac can see, which leaves out those that it would complain of as missing.
    fn roots(&self, request: &Request) -> Vec<paths::Sources> {
        let present =
            self.sources.roots.iter().filter(|root| request.project.contains(&root.folder));
        let describe = |root: &Root| paths::Sources {
            input: root.input.clone(),
            location: join(PROJECT, &root.folder),
            declares: root.declares_module,
            module: root.module.clone(),
        };
        present.map(describe).collect()
    }

    fn paths(&self, request: &Request) -> Result<Paths> {
        let retained = request.inputs.retained_entry("").filter(|_| self.modules().is_empty());
        let own = retained.into_iter().chain(self.config.own.iter().cloned());
        let planner =
            Planner { inputs: &request.inputs, options: &self.config.modules, jdk: self.jdk };
        let mut paths = planner.compile(&Compile {
            sources: &self.roots(request),
            own: &own.collect::<Vec<_>>(),
            dependencies: &self.config.dependencies,
            tests: self.config.tests,
            arguments: &self.arguments,
        })?;
        // They stand for sources, which outrank any other patch.
        let others = std::mem::take(&mut paths.patches);
        for module in self.modules() {
            if let Some(entry) = request.inputs.retained_entry(module) {
                paths.patch(module, request.inputs.location(&entry));
            }
        }
        for (module, locations) in others {
            locations.into_iter().for_each(|location| paths.patch(&module, location));
        }
        Ok(paths)
    }

    fn options(&self, request: &Request, paths: &Paths, processing: &Processing) -> Vec<String> {
        let mut options = self.config.compilation.arguments.clone();
        // With javac's own limit, which warnings appear would depend on which files are compiled.
        for (option, default) in [("-encoding", "UTF-8"), ("-Xmaxwarns", "100000")] {
            if edits::value_of(&self.arguments, option).is_none() {
                options.extend([option.into(), default.into()]);
            }
        }
        options.extend(paths.arguments());
        // Without a source path, a plain javac would look for sources on the class path.
        if (processing.key.is_some()
            || !self.sources.excluded.is_empty()
            || self.why_plain().is_some())
            && paths.module_sources.is_empty()
            && paths.patches.is_empty()
        {
            let roots: Vec<_> = self.roots(request).into_iter().map(|root| root.location).collect();
            options.extend(["--source-path".into(), roots.join(":")]);
        }
        if processing.key.is_some() && !self.config.processor_path.is_empty() {
            let path: Vec<_> = self
                .config
                .processor_path
                .iter()
                .map(|entry| request.inputs.location(entry))
                .collect();
            options.extend(["--processor-path".into(), path.join(":")]);
        }
        let mut options = edits::apply(&self.config.edits, options);
        if !processing.processes {
            options.retain(|option| !option.starts_with("-proc:"));
            options.push("-proc:none".into());
        }
        edits::respell(self.jdk, options)
    }

    fn run(&self, request: &Request, mut paths: Paths, processing: &Processing) -> Result<Run> {
        let view = processing.key.as_ref().map(|_| View::of(self)).transpose()?;
        let outputs = view.as_ref().map_or([CLASSES, GENERATED].map(String::from), View::outputs);
        // Processors look for resources there. And given no class path, javac would use the worker's.
        if view.is_some() || paths.class_path.is_empty() {
            paths.class_path.insert(0, join("${work}", &outputs[0]));
        }
        let mut messages = Vec::from_iter(processing.warning.clone());
        let options = self.options(request, &paths, processing);
        Diagnostic::detail(format!("javac {}", request.inputs.describe(&options.join(" ")))).emit();
        paths.details.iter().for_each(|detail| Diagnostic::detail(detail).emit());
        messages.extend(paths.warnings.into_iter().map(Message::warning));

        let (mut processing, mut history) = (processing.clone(), History::Outline);
        if self.why_plain().is_some() && view.is_some() && self.config.compilation.sees_properties {
            processing.properties.learn(properties::ALL);
        }
        // What processors were not given the first time, they get once they have asked for it.
        let outcome = loop {
            let options: Vec<_> =
                options.iter().cloned().chain(processing.properties.arguments()).collect();
            let command = self.command(request, &options, &processing, &outputs)?;
            let Some(view) = &view else {
                break command.mount("project", &request.project).run()?;
            };
            view.show(self, &processing, &request.project, history, &command)?;
            let outcome = command.run()?;
            let asked = outcome.collected.read_text(ASKED_PROPERTIES).unwrap_or_default();
            let lacked_property =
                self.config.compilation.sees_properties && processing.properties.learn(&asked);
            if history == History::Outline && History::was_missed(&outcome) {
                history = History::Whole;
            } else if !lacked_property {
                break outcome;
            }
        };

        messages.extend(Self::messages(request, &outcome));
        if !outcome.stdout.is_empty() {
            Diagnostic::note(String::from_utf8_lossy(&outcome.stdout).trim_end()).emit();
        }
        let [mut classes, generated] = outputs.map(|folder| outcome.collected.subtree(&folder));
        let mut strays = Strays::none();
        if let Some(view) = &view {
            classes = view.without_resources(classes)?;
            strays = view.strays(&outcome)?;
        }
        let survey = outcome.collected.read(SURVEY).ok();
        Ok(Run {
            succeeded: outcome.exit_code == 0,
            processing,
            classes,
            generated,
            strays,
            messages,
            opened: view.map(|view| view.opened(&outcome)).unwrap_or_default(),
            survey: survey.and_then(|bytes| Survey::parse(&bytes).ok()),
        })
    }

    fn messages(request: &Request, outcome: &Outcome) -> Vec<Message> {
        let printed = String::from_utf8_lossy(&outcome.stderr).replace(PROJECT_ROOT, PROJECT);
        let printed = request.inputs.describe(&printed);
        if outcome.exit_code == 0 {
            let mut messages = messages::parse(&printed, Kind::Note);
            // javac calls a byte outside the encoding an error, but goes on as it does under Maven.
            for message in messages.iter_mut().filter(|message| message.kind == Kind::Error) {
                message.kind = Kind::Warning;
            }
            return messages;
        }
        let mut messages = messages::parse(&printed, Kind::Error);
        if messages.iter().all(|message| message.kind != Kind::Error) {
            let text = format!("javac failed with exit code {}", outcome.exit_code);
            messages.push(Message::new(Kind::Error, text));
        }
        messages
    }

    fn command(
        &self,
        request: &Request,
        options: &[String],
        processing: &Processing,
        [classes, generated]: &[String; 2],
    ) -> Result<Command> {
        let jdk = self.config.compilation.jdk();
        // The sources are mounted, unless there is a view of the project.
        let project = if processing.key.is_some() { PROJECT_ROOT } else { PROJECT };
        let command = if self.why_plain().is_some() {
            let command = worker::plain(jdk, options);
            command.workdir(project.strip_prefix("${work}/").unwrap_or_default());
            command
        } else {
            let command = worker::command(jdk, options, processing.key.as_deref())?;
            command.args([&join("${work}", SURVEY), project]);
            command
        };
        let options = options.iter().filter(|option| !option.starts_with("-J"));
        command.args(options.map(|option| option.replace(PROJECT, project)));
        command.args(["-d", &join("${work}", classes), "-s", &join("${work}", generated)]);
        command.args(request.files.iter().map(|file| join(project, file)));
        command.collect(classes).collect(generated).collect(split(SURVEY).0);
        request.inputs.mount(&command);
        Ok(command)
    }
}
