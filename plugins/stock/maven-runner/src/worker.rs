//! One request to the worker: starting it, and answering its questions until it reports.

use std::collections::BTreeMap;

use jhost_build_model::{
    folders::{DEPENDENCIES, PROJECT_ROOT},
    lifecycle::FILES,
    maven::{BASE_OPTION, BUILD_FILE, Build, POM_OPTION, STATE_FILE, State, module_input},
    resolution::{DeclaredRepository, Dependency},
    toolchain::{self, JDK, JVM_VARIABLES},
};
use jhost_pom::MAVEN_VERSION;
use jhost_resolver::SdkHost;
use jhost_sdk::{
    Context, Result, Tree, TreeBuilder, fetch, options, progress,
    tools::{self, Command, Conversation, Outcome},
};

use crate::{
    choice,
    distribution::{LAUNCHER_FILE, LAUNCHER_JAR},
    git,
    messages::{self, Message, Report, Request},
    repositories::{self, Repositories},
    surefire, variables,
};

/// The input with the module's own state.
pub const STATE_INPUT: &str = "state";

/// One attempt may find a changed jar, and the next a class loader that is in doubt.
const ATTEMPTS: usize = 3;

const JVM_OPTIONS: [&str; 28] = [
    "-XX:+IgnoreUnrecognizedVMOptions",
    "-XX:+UseTransparentHugePages",
    "-XX:NewSize=256m",
    // From their small defaults, these two would grow only by full collections.
    "-XX:OldSize=256m",
    "-XX:MetaspaceSize=256m",
    // The optimising compiler is kept for hot loops, such as checksums and other compilers. On the
    // rest of Maven it costs more than it wins back.
    "-XX:Tier4InvocationThreshold=100000",
    "-XX:Tier4MinInvocationThreshold=12000",
    "-XX:Tier4CompileThreshold=150000",
    "-XX:Tier4BackEdgeThreshold=200000",
    "-XX:CompileCommand=quiet",
    "-XX:CompileCommand=CompileThresholdScaling,sun.security.provider.*::*,0.03",
    // Most of Maven's code runs only some hundred times, and the interpreter is slowest.
    "-XX:Tier0InvokeNotifyFreqLog=5",
    "-XX:Tier3InvocationThreshold=100",
    "-XX:Tier3MinInvocationThreshold=30",
    "-XX:Tier3CompileThreshold=600",
    "-XX:Tier3BackEdgeThreshold=7000",
    // The hot loops need no profile, and gathering one slows all the rest.
    "-XX:+UnlockDiagnosticVMOptions",
    "-XX:-C1ProfileBranches",
    "-XX:-C1ProfileCalls",
    "-XX:-C1ProfileCheckcasts",
    "-Dguice_include_stack_traces=OFF",
    "-XX:-UsePerfData",
    // The JVM's own warnings would go to standard output, into the protocol.
    "-Xlog:disable",
    "-XX:+DisplayVMOutputToStderr",
    "--enable-native-access=ALL-UNNAMED",
    "-Dfile.encoding=UTF-8",
    "-Djava.awt.headless=true",
    "-Dmaven.home=${worker}",
];

pub struct Answer {
    pub report: Report,
    pub outcome: Outcome,
    /// The files of the state's `borrowed`, as far as this request was given them.
    pub borrowed: Tree,
    pub fetched: Vec<Dependency>,
    pub tests: Tests,
}

/// What Surefire or Failsafe has said so far.
#[derive(Default)]
pub struct Tests {
    /// The class that started last.
    pub running: Option<String>,
    pub failures: Vec<String>,
}

pub fn build_of(context: &Context) -> Result<Build> {
    context.input("layout")?.read_json(BUILD_FILE)
}

/// Completes a request with the command line and the states among the inputs, and has it answered.
/// `checkout` is the path by which Maven is to know the project, in place of the jail's.
pub fn ask(
    context: &Context,
    build: &Build,
    mut request: Request,
    checkout: Option<&str>,
) -> Result<Answer> {
    let (overlay, removed) = gather_states(context, build, &mut request)?;
    if request.executions.iter().any(|it| it.aggregator) {
        request.chosen = choice::members(build)?.iter().map(|it| it.pom.clone()).collect();
    }
    request.build = describe(build);
    request.toolchains.clone_from(&build.toolchains);
    request.extended.clone_from(&build.extended);
    let is_typed = request.executions.iter().any(|it| it.phase.is_none());
    let command = command(context, build, is_typed && options::flag("quiet"))?;
    command.args(checkout);
    if request.executions.iter().any(surefire::runs_tests) {
        surefire::prepare(context, build, &mut request, &command, &overlay)?;
    }
    let request = serde_json::to_string(&request)?;
    command.project(&build.hidden(), &overlay.finish()?, &removed);
    let (host, mut fetched) = (SdkHost::default(), BTreeMap::new());
    for _ in 0..ATTEMPTS {
        let dependencies = context.optional_input(DEPENDENCIES);
        let mut repositories = Repositories::new(&host, build, dependencies);
        let conversation = command.start()?;
        let mut tests = Tests::default();
        let report = converse(&conversation, &request, &mut repositories, &mut tests)?;
        let outcome = conversation.finish()?;
        let report = report.or_else(|| outcome.exceeded().map(|_| Report::default()));
        let report =
            report.ok_or_else(|| format!("Maven gave no report\n{}", outcome.printed()))?;
        // A plug-in may go on without a file that it was refused.
        if let Some(reason) = repositories.unpinned.take().filter(|_| report.failure.is_none()) {
            return Err(reason.into());
        }
        if !options::flag(repositories::PINNING) {
            fetched.clear();
        }
        fetched.append(&mut repositories.fetched);
        if !report.again {
            let borrowed = report.state.as_ref().map_or(&[][..], |state| &state.borrowed);
            let borrowed = repositories.copies(borrowed)?;
            let fetched = fetched.into_values().collect();
            return Ok(Answer { report, outcome, borrowed, fetched, tests });
        }
    }
    Err("what Maven had loaded kept changing while it ran".into())
}

fn converse(
    conversation: &Conversation,
    request: &str,
    repositories: &mut Repositories,
    tests: &mut Tests,
) -> Result<Option<Report>> {
    let mut report = None;
    while let Some(text) = conversation.receive() {
        match serde_json::from_str(&text)? {
            Message::Request {} => conversation.send(request),
            Message::Artifacts(questions) => {
                let (answers, files) = repositories.artifacts(&questions)?;
                conversation.mount("", &files)?;
                conversation.send(&serde_json::to_string(&answers)?);
            }
            Message::Metadata(questions) => {
                conversation.send(&serde_json::to_string(&repositories.metadata(&questions))?);
            }
            Message::Reads {} => {
                let digests = conversation.reads().map(|files| {
                    files.into_iter().map(|it| (it.path, it.digest)).collect::<BTreeMap<_, _>>()
                });
                conversation.send(&serde_json::to_string(&digests)?);
            }
            Message::Test(line) => match line.strip_prefix("Running ") {
                Some(class) => {
                    progress(class);
                    tests.running = Some(class.to_owned());
                }
                None => tests.failures.push(line),
            },
            Message::Report(last) => report = Some(*last),
        }
    }
    Ok(report)
}

/// Returns what goes over the project's copy, the module's own state on top, and what is removed.
fn gather_states(
    context: &Context,
    build: &Build,
    request: &mut Request,
) -> Result<(TreeBuilder, Vec<String>)> {
    let (overlay, mut removed) = (TreeBuilder::new(), Vec::new());
    let pom_of = |input: &str| {
        let name = input.strip_prefix(&module_input(""))?;
        build.members.iter().find(|it| it.name == name).map(|it| it.pom.clone())
    };
    let others = context.input_names().into_iter().filter_map(|it| Some((pom_of(&it)?, it)));
    let own = request.pom.clone().map(|pom| (pom, STATE_INPUT.to_owned()));
    for (pom, input) in others.chain(own) {
        let Some(tree) = context.optional_input(&input) else { continue };
        let state: State = tree.read_json(STATE_FILE)?;
        overlay.adopt("", &tree.subtree(FILES), "")?;
        removed.extend(state.removed.iter().cloned());
        request.states.insert(pom, state);
    }
    if let Some(parts) = git::parts(context) {
        overlay.adopt(git::FOLDER, &parts, "")?;
    }
    Ok((overlay, removed))
}

fn describe(build: &Build) -> messages::Build {
    let mut system_properties = variables::as_properties(&build.variables);
    if let Some(user) = system_properties.get("env.USER") {
        system_properties.insert("user.name".to_owned(), user.clone());
    }
    let policy = |is_enabled: bool| is_enabled.then(|| "daily".to_owned());
    let repository = |it: fetch::Repository| DeclaredRepository {
        id: it.id,
        url: String::new(),
        releases: policy(it.releases),
        snapshots: policy(it.snapshots),
    };
    let profiles = options::values("profile");
    messages::Build {
        digest: build.digest.clone(),
        pom: top_pom(),
        base: options::value(BASE_OPTION).unwrap_or_default(),
        extensions: build.extensions.clone(),
        settings: fetch::settings_profiles(),
        profiles: profiles.iter().flat_map(|it| it.split(',')).map(|it| it.trim().into()).collect(),
        user_properties: options::properties("").into_iter().collect(),
        system_properties,
        repositories: (fetch::repositories().into_iter())
            .filter(|it| it.id != "central")
            .map(repository)
            .collect(),
        skipped: build.skipped.clone(),
        pinning: repositories::pinning(build),
        offline: options::flag("offline"),
        time: build.time,
    }
}

fn command(context: &Context, build: &Build, is_quiet: bool) -> Result<Command> {
    let mut args: Vec<String> = JVM_OPTIONS.map(String::from).into();
    if !build.jvm_options.iter().any(|it| it.starts_with("-XX:+Use") && it.ends_with("GC")) {
        args.push("-XX:+UseSerialGC".to_owned());
    }
    args.extend(build.jvm_options.iter().cloned());
    // Goals such as `help:evaluate` ask for the level, which a logger keeps for its JVM's life.
    args.extend(is_quiet.then(|| "-Dorg.slf4j.simpleLogger.defaultLogLevel=error".to_owned()));
    args.extend([
        format!("-Djhost.maven.version={MAVEN_VERSION}"),
        format!("-Dclassworlds.conf=${{worker}}/{LAUNCHER_FILE}"),
        format!("--class-path=${{worker}}/{LAUNCHER_JAR}"),
        "org.codehaus.plexus.classworlds.launcher.Launcher".to_owned(),
    ]);
    let command = Command::new(JDK, "java");
    for (index, toolchain) in build.toolchains.iter().enumerate() {
        command.lend(&toolchain.name, &format!("JHOST_TOOLCHAIN_{index}"));
    }
    // For the JVMs that plug-ins start. One that the user has granted is there already, and whole.
    let is_withheld = |name: &str| !tools::withheld_variables([name]).is_empty();
    for (name, value) in toolchain::jvm_variables(&options::values(JVM_VARIABLES), is_withheld) {
        command.env(&name, &value);
    }
    command.worker(args, &context.input("core")?).env("LC_ALL", "C.UTF-8");
    command.args([PROJECT_ROOT, "${home}/.m2/repository", "${in}"]);
    Ok(command)
}

/// The POM that lists all others.
pub fn top_pom() -> String {
    options::value(POM_OPTION).unwrap_or_else(|| "pom.xml".to_owned())
}
