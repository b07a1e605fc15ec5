//! The command line, parsed into types. Scripts depend on these spellings.

mod debug;
mod jenesis;
mod maven;
pub mod plugin;

use std::{collections::BTreeMap, ffi::OsString, path::PathBuf};

use clap::{Args, Parser, Subcommand, ValueEnum};
use jhost_engine::{Diagnostic, Error};
use jhost_remote::Address;
use maven::flags::{self, Dialect};
pub use maven::{
    defines_skip_tests, ends_editing, is_goal, is_site_phase,
    leftovers::remove_leftovers,
    opts::{jvm_variables, maven_opts},
    reactor::{POM, Reach, Reactor, find as find_reactor},
    releases, ships, starts_program,
};

use crate::exit::Result;

const EXAMPLES: &str = "\
Selectors:
  build      compile, test and package (the default)
  compile    compile the main sources
  test       compile and test
  verify     any of Maven's phases; `verify` adds integration tests and checks
  PREFIX:GOAL  a goal of a Maven plug-in, such as dependency:tree
  stage      lay out a release in target/stage/output
  export     copy that release to the local repository
  deploy     export it, then upload it to the project's repository
  bundle     sign it, and zip it for Central's publishing portal
  pin        write versions and checksums into the project's files
  classpath  copy the dependencies to target/classpath, for an editor
  +MODULE    one module and what it needs; +MODULE/STEP for one step
  a/:/b      a path in the graph; `:` is any name, `::` any depth

Examples:
  jhost                               build everything
  jhost test --test 'ParserTest#*utf*'  run some tests
  jhost +core --skip-tests            package one module
  jhost run -- --port 8080            start the main class
  jhost --untrusted                   build a stranger's checkout
  jhost --watch --affected test       retest what each save can change
  jhost --watch run                   restart the program on every save";

/// A fast, sandboxed build tool for Java
#[derive(Parser)]
#[command(name = "jhost", version, after_help = EXAMPLES, args_override_self = true)]
pub struct Cli {
    /// What to build
    #[arg(value_name = "SELECTOR")]
    pub selectors: Vec<String>,
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub flags: Flags,
}

#[derive(Subcommand)]
pub enum Command {
    /// Build a module's jar and start its main class
    Run {
        /// The module, if several have a main class
        #[arg(value_name = "+MODULE")]
        module: Option<String>,
        /// The class to start, in place of the declared one
        #[arg(long, value_name = "CLASS")]
        main_class: Option<String>,
        /// The program's arguments
        #[arg(last = true)]
        args: Vec<String>,
    },
    /// Show the dependencies, and why each version won
    Deps {
        #[arg(value_name = "+MODULE")]
        modules: Vec<String>,
        /// One a line, in class path order
        #[arg(long)]
        list: bool,
        /// Only those on this class path
        #[arg(long, value_parser = ["compile", "runtime", "test"])]
        scope: Option<String>,
    },
    /// Show the variants' projections and compile units, and which rule set what
    Variants {
        /// As adapters read them
        #[arg(long)]
        json: bool,
    },
    /// Say why each step of the last build ran, and show its tool commands
    Explain {
        /// Only steps at or below this name, such as `compile` or `+core`
        step: Option<String>,
    },
    /// Print the steps that selectors reach, and what each needs, without running them
    Graph {
        #[arg(value_name = "SELECTOR")]
        selectors: Vec<String>,
        #[arg(long, value_enum, default_value_t = GraphFormat::Text)]
        format: GraphFormat,
    },
    /// Create a project with a test; `--layout modular` makes one without a POM
    Init {
        /// Its folder [default: the current one]
        #[arg(value_name = "DIR")]
        folder: Option<PathBuf>,
    },
    /// Show the toolchains, repositories and sandbox in use, and what the project needs
    Doctor,
    /// Remove what jhost put in target folders; then build the selectors, if any
    Clean {
        #[arg(value_name = "SELECTOR")]
        selectors: Vec<String>,
    },
    /// List the warm workers, or stop them
    Workers {
        #[arg(value_enum, default_value_t = WorkersAction::List)]
        action: WorkersAction,
    },
    /// Create, build, test and inspect plug-ins
    Plugin {
        #[command(subcommand)]
        action: plugin::Action,
    },
    /// Look after the per-user cache
    Cache {
        #[arg(value_enum, default_value_t = CacheAction::Info)]
        action: CacheAction,
        /// For `gc`: the size to get below, such as 500M [default: the configured limit]
        #[arg(long, value_name = "SIZE", value_parser = |text: &str| jhost_tools::Size::try_from(text.to_owned()))]
        max_size: Option<jhost_tools::Size>,
    },
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum WorkersAction {
    List,
    Stop,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum CacheAction {
    /// Show where it is, and what it holds
    Info,
    /// Check every stored file against its digest, and remove the damaged ones
    Verify,
    /// Remove what was used longest ago, until the cache is within its limit
    Gc,
    /// Remove everything
    Clear,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum GraphFormat {
    Text,
    Dot,
    Mermaid,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Switch {
    On,
    Off,
}

#[derive(Args, Clone, Default)]
pub struct Flags {
    /// Build the project in this folder
    #[arg(short = 'C', value_name = "DIR", global = true)]
    pub directory: Option<PathBuf>,
    /// Set a Maven property or a `jenesis.*` setting
    #[arg(short = 'D', long = "define", value_name = "KEY=VALUE", global = true)]
    defines: Vec<String>,
    /// Activate a Maven profile, or with `!` deactivate it
    #[arg(short = 'P', long = "activate-profiles", value_name = "PROFILE", global = true)]
    #[arg(value_delimiter = ',', allow_hyphen_values = true)]
    pub profiles: Vec<String>,
    /// auto, maven, modular or modular-to-maven
    #[arg(long, value_name = "NAME", global = true)]
    pub layout: Option<String>,
    /// Compile the tests, but do not run them
    #[arg(long, global = true, help_heading = "Tests")]
    pub skip_tests: bool,
    /// Run none of Maven's own plug-ins, only jhost's stand-ins
    #[arg(long, global = true)]
    pub no_maven_plugins: bool,
    /// Run only these tests: Class, Class#method, with wildcards
    #[arg(long, value_name = "PATTERN", global = true, help_heading = "Tests")]
    pub test: Vec<String>,
    /// Run only the test classes that failed, are new, or used something that has changed
    #[arg(long, global = true, help_heading = "Tests")]
    pub affected: bool,
    /// End a module's tests at the first that fails
    #[arg(long, global = true, help_heading = "Tests")]
    pub stop_at_failure: bool,
    /// Measure which code the tests run, and write JaCoCo's reports to target/coverage
    #[arg(long, global = true, conflicts_with = "affected", help_heading = "Tests")]
    pub coverage: bool,
    /// Have the tests, or the program of `run`, wait for a debugger on a loopback port
    #[arg(long, value_name = "PORT", global = true, help_heading = "Tests")]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = debug::DEFAULT_PORT)]
    pub debug: Option<u16>,
    /// The free port that stands for the one asked for, which may be 0.
    #[arg(skip)]
    reserved_port: Option<u16>,
    /// The options that tell plug-ins what to debug.
    #[arg(skip)]
    pub debugged: Vec<&'static str>,
    /// Build only these variants
    #[arg(long, value_name = "NAME", value_delimiter = ',', global = true)]
    pub variant: Vec<String>,
    /// Build only these roles of each variant
    #[arg(long, value_name = "NAME", value_delimiter = ',', global = true)]
    pub role: Vec<String>,
    /// Steps to run at once [default: the number of cores]
    #[arg(short, long, value_name = "N", global = true)]
    pub jobs: Option<std::num::NonZeroUsize>,
    /// After a failure, build all that does not depend on it
    #[arg(short, long, global = true)]
    pub keep_going: bool,
    /// Build again whenever a file is saved
    #[arg(short, long, global = true)]
    pub watch: bool,
    /// Leave no process behind
    #[arg(long, global = true)]
    pub no_workers: bool,
    /// Build each incremental result again from nothing, and fail if one differs
    #[arg(long, global = true)]
    pub verify_incremental: bool,
    /// Maven's `-pl`
    #[arg(long, value_delimiter = ',', allow_hyphen_values = true, global = true, hide = true)]
    pub projects: Vec<String>,
    /// Maven's `-am`
    #[arg(long, global = true, hide = true)]
    pub also_make: bool,
    /// Maven's `-V`
    #[arg(long, global = true, hide = true)]
    pub show_version: bool,
    #[command(flatten)]
    pub maven: maven::MavenFlags,
    /// Where the POMs lie, once the project has been found.
    #[arg(skip)]
    pub reactor: Option<Reactor>,

    /// Use no network
    #[arg(short, long, global = true, help_heading = "Dependencies")]
    pub offline: bool,
    /// Look again for snapshots, version lists and missing files
    #[arg(short = 'U', long = "update-snapshots", global = true, help_heading = "Dependencies")]
    pub update: bool,
    /// Maven settings to use in place of the user's
    #[arg(short, long, value_name = "FILE", global = true, help_heading = "Dependencies")]
    pub settings: Option<PathBuf>,
    /// Refuse any download that has no pinned checksum
    #[arg(long, global = true, help_heading = "Dependencies")]
    pub strict_pins: bool,

    /// Let the project reach nothing that you have not granted
    #[arg(long, global = true, help_heading = "Sandbox")]
    pub untrusted: bool,
    /// Trust the project, though your configuration does not by default
    #[arg(long, global = true, conflicts_with = "untrusted", help_heading = "Sandbox")]
    pub trusted: bool,
    /// `off` frees tools from the jail; plug-ins are always confined
    #[arg(long, value_name = "MODE", global = true, help_heading = "Sandbox")]
    pub sandbox: Option<Switch>,
    /// Let tools and tests see this environment variable
    #[arg(long, value_name = "NAME", global = true, help_heading = "Sandbox")]
    #[arg(value_delimiter = ',', value_parser = variable_name)]
    pub env: Vec<String>,
    /// Build in a container of this image; with `run`, start only the program in it
    #[arg(long, value_name = "IMAGE", global = true, help_heading = "Sandbox")]
    pub container: Option<String>,
    /// The image for `run`'s program, where a setting names it apart from the build's.
    #[arg(skip)]
    pub program_container: Option<String>,

    /// Share results: grpc://HOST:PORT, grpcs://HOST:PORT, unix:SOCKET or a folder
    #[arg(long, value_name = "URL", global = true, help_heading = "Remote")]
    pub remote_cache: Option<Address>,
    /// Run tools on a farm, which is also the cache unless another is named
    #[arg(long, value_name = "URL", global = true, help_heading = "Remote")]
    pub remote_exec: Option<Address>,
    /// Upload no results
    #[arg(long, global = true, help_heading = "Remote")]
    pub remote_read_only: bool,

    /// Show only errors
    #[arg(short, long, global = true, conflicts_with = "verbose", help_heading = "Output")]
    pub quiet: bool,
    /// Show every step, why it ran, and its tool commands
    #[arg(short, long, global = true, help_heading = "Output")]
    pub verbose: bool,
    /// Write the build's events to a file, as JSON Lines
    #[arg(long, value_name = "FILE", global = true, help_heading = "Output")]
    pub events: Option<PathBuf>,
    /// Write a timeline to target/jhost-timings.html, and a Chrome trace beside it
    #[arg(long, global = true, help_heading = "Output")]
    pub timings: bool,

    /// Every `-D`, from the command line and from the project's files.
    #[arg(skip)]
    pub properties: BTreeMap<String, String>,
    /// Those of the command line alone.
    #[arg(skip)]
    pub user_properties: BTreeMap<String, String>,
    /// What `run` starts, where a setting names it.
    #[arg(skip)]
    pub run_module: Option<String>,
    #[arg(skip)]
    pub run_class: Option<String>,
    /// Takes the place of the root's `target`.
    #[arg(skip)]
    pub target: Option<PathBuf>,
    /// The time limit of each tool, in seconds.
    #[arg(skip)]
    pub timeout: Option<std::num::NonZeroU64>,
}

pub fn parse() -> Result<Cli> {
    let args: Vec<_> = std::env::args_os().collect();
    // Alone, `-V` asks only for the version. Beside anything else it is Maven's, and the build goes on.
    let is_version = args.len() == 2 && args[1] == "-V";
    // Alone, `-v` is a build with more output. A script that was written for Maven wants the version.
    let is_mavens_version = args.len() == 2 && args[1] == "-v";
    let mut cli =
        Cli::parse_from(if is_version { args } else { respelled(args).map_err(Error::usage)? });
    cli.flags.show_version |= is_mavens_version;
    cli.flags.keep_going |= cli.flags.maven.fail_never;
    cli.flags.user_properties = cli.flags.defines.iter().map(|it| split_define(it)).collect();
    cli.flags.directory = cli.flags.directory.take().or_else(|| jenesis::root(&cli.flags));
    Ok(cli)
}

/// The program's name and its arguments, with `MAVEN_ARGS` between them.
pub fn respelled(mut args: Vec<OsString>) -> Result<Vec<OsString>> {
    let typed = flags::respell(args.split_off(args.len().min(1)), Dialect::Jhost)?;
    Ok([args, flags::from_environment()?, typed].concat())
}

impl Flags {
    /// The folder of the project that holds its `.mvn`.
    pub fn base(&self) -> &str {
        self.reactor.as_ref().map_or("", |reactor| &reactor.base)
    }

    /// Adds what the project's files say, and what the properties imply.
    /// Returns warnings about settings that have no effect.
    pub fn complete(&mut self, root: &std::path::Path, untrusted: bool) -> Result<Vec<Diagnostic>> {
        let mut warnings =
            maven::read_config(self, root, untrusted).map_err(Error::configuration)?;
        warnings
            .extend(jenesis::read_properties(self, root, untrusted).map_err(Error::configuration)?);
        self.properties.extend(self.user_properties.clone());
        maven::apply_properties(self);
        debug::apply_properties(self).map_err(Error::usage)?;
        warnings.extend(jenesis::apply_properties(self, untrusted).map_err(Error::usage)?);
        Ok(warnings)
    }

    /// Makes sure that the port for a debugger is free, and chooses one for 0.
    pub fn reserve_debug_port(&mut self) -> Result<()> {
        let mut defined = Self { properties: self.user_properties.clone(), ..self.clone() };
        debug::apply_properties(&mut defined).map_err(Error::usage)?;
        self.reserved_port =
            defined.debug.map(debug::free_port).transpose().map_err(Error::usage)?;
        Ok(())
    }

    /// Whether a step's result belongs to a module that `-pl` names, or there is no `-pl`.
    pub fn covers(&self, step: &str, path: &str) -> bool {
        self.projects.is_empty()
            || self.projects.iter().any(|project| maven::owns(project, step, path))
    }

    /// What plug-ins are told of the selectors, as `options.values`.
    pub fn tasks(typed: &[String]) -> [(&'static str, Vec<String>); 6] {
        let goals = typed.iter().filter(|word| maven::is_goal(word)).cloned().collect();
        let lifecycle = flag(typed.iter().any(|word| maven::needs_lifecycle(word)));
        [
            ("tasks", maven::tasks(typed)),
            ("goal", goals),
            ("lifecycle", lifecycle),
            ("pinning", flag(typed.iter().any(|word| word == "pin"))),
            ("shipping", typed.iter().filter_map(|it| ships(it)).map(str::to_owned).collect()),
            ("selected", if names_modules(typed) { typed.to_vec() } else { Vec::new() }),
        ]
    }

    /// Turns Maven's phases and `-pl` into selectors.
    pub fn selectors(&self, typed: &[String]) -> Vec<String> {
        maven::selectors(typed, &self.projects, self.also_make || !self.test.is_empty())
    }

    /// The stock step that checks `--test` over modules, if no selector leads to it.
    pub fn filter_check(&self, typed: &[String]) -> Option<String> {
        let is_needed = !self.test.is_empty() && self.projects.is_empty() && names_modules(typed);
        is_needed.then(|| "build/all@test-filter".to_owned())
    }

    /// The modules that `-pl` names, as `+MODULE` would.
    pub fn modules(&self) -> Vec<String> {
        self.projects.iter().map(|project| maven::module_name(project).to_owned()).collect()
    }
}

/// The values of an option that is a flag.
pub fn flag(is_set: bool) -> Vec<String> {
    is_set.then(|| "true".to_owned()).into_iter().collect()
}

fn variable_name(text: &str) -> Result<String, String> {
    match text.split_once('=') {
        Some((name, _)) => Err(format!("set the variable first: {text} jhost --env {name}")),
        None => Ok(text.to_owned()),
    }
}

pub fn names_modules(typed: &[String]) -> bool {
    !typed.is_empty() && typed.iter().all(|word| word.starts_with('+'))
}

/// As in Maven, `-Dflag` alone means `true`.
fn split_define(define: &str) -> (String, String) {
    let (name, value) = define.split_once('=').unwrap_or((define, "true"));
    (name.trim().to_owned(), value.to_owned())
}
