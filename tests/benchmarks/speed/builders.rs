//! Runs and times the two build tools.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use fs_err as fs;
use jhost_test_support::untuned_maven;

use crate::projects::Project;
use crate::{Case, median};

/// How long a worker may take to write its class data archive.
const ARCHIVE_PATIENCE: Duration = Duration::from_secs(60);

const BUILD_CACHE: &str = "<extensions><extension>\
    <groupId>org.apache.maven.extensions</groupId><artifactId>maven-build-cache-extension</artifactId>\
    <version>1.2.3</version></extension></extensions>";

pub struct Measured {
    pub seconds: f64,
    /// Of the process itself. Workers are not its children.
    pub peak_bytes: u64,
}

pub struct Jhost {
    pub project: Project,
    cache: PathBuf,
    args: Vec<String>,
}

impl Jhost {
    pub fn new(project: Project, cache: PathBuf) -> Self {
        Self { project, cache, args: Vec::new() }
    }

    pub fn with_args(mut self, args: &[&str]) -> Self {
        self.args.extend(args.iter().map(|arg| (*arg).to_owned()));
        self
    }

    pub fn time(&self, case: Case, runs: usize) -> f64 {
        median(self.measure(case, runs).iter().map(|run| run.seconds))
    }

    pub fn measure(&self, case: Case, runs: usize) -> Vec<Measured> {
        if case < Case::First {
            self.build();
            self.await_archive();
        }
        let runs = if case.is_clean() { runs } else { 3 * runs };
        (0..runs).map(|_| self.measure_once(case)).collect()
    }

    fn measure_once(&self, case: Case) -> Measured {
        let before = fs::read(&self.project.jar).ok();
        case.prepare(&self.project);
        if case >= Case::Cold {
            self.stop_workers();
        }
        match case {
            Case::First | Case::Remote => self.forget(&[]),
            Case::Warm | Case::Cold => self.forget(&["components", "tools"]),
            _ => {}
        }
        let measured = self.build();
        let is_new = Some(fs::read(&self.project.jar).unwrap()) != before;
        assert!(
            is_new || !matches!(case, Case::Body | Case::Method),
            "the edit did not reach the jar"
        );
        measured
    }

    fn build(&self) -> Measured {
        measure(&mut self.building())
    }

    pub fn building(&self) -> Command {
        let mut command = self.command();
        command.arg("--skip-tests").args(self.project.flags).args(&self.args);
        command
    }

    pub fn workers_memory(&self) -> u64 {
        jhost_tools::workers::list(&self.cache).iter().filter_map(|worker| worker.memory).sum()
    }

    pub fn stop_workers(&self) {
        measure(self.command().args(["workers", "stop"]));
    }

    fn command(&self) -> Command {
        let mut command = Command::new(jhost_test_support::binary());
        command.current_dir(&self.project.dir).env("JHOST_CACHE", &self.cache);
        command
    }

    /// Empties the per-user folder, but for the entries whose names start with one of `kept`.
    fn forget(&self, kept: &[&str]) {
        for entry in children(&self.cache) {
            let name = entry.file_name().unwrap().to_string_lossy();
            if !kept.iter().any(|prefix| name.starts_with(prefix)) {
                fs::remove_dir_all(&entry).or_else(|_| fs::remove_file(&entry)).unwrap();
            }
        }
    }

    /// The first worker writes the archive once it is idle, which must not overlap a measurement.
    fn await_archive(&self) {
        let start = Instant::now();
        let workers = self.cache.join("tools/workers");
        while !children(&workers).any(|worker| worker.join("scratch/javac.jsa").exists()) {
            assert!(
                start.elapsed() < ARCHIVE_PATIENCE,
                "no worker wrote an archive in {}",
                workers.display()
            );
            std::thread::sleep(Duration::from_millis(200));
        }
    }
}

impl Drop for Jhost {
    fn drop(&mut self) {
        let _ = self.command().args(["workers", "stop"]).output();
    }
}

pub struct Maven {
    pub project: Project,
    /// The folder of its build cache extension, if it has that.
    cache: Option<PathBuf>,
}

impl Maven {
    /// Builds once with the network, so that Maven has its plug-ins.
    pub fn new(project: Project, cache: Option<PathBuf>) -> Self {
        if cache.is_some() {
            fs::create_dir_all(project.dir.join(".mvn")).unwrap();
            fs::write(project.dir.join(".mvn/extensions.xml"), BUILD_CACHE).unwrap();
        }
        let maven = Self { project, cache };
        let online = maven.project.flags.iter().filter(|flag| **flag != "--offline");
        measure(maven.command().args(online));
        maven
    }

    /// Tries a serial and a parallel build, and goes on with the faster kind.
    pub fn time(&self, case: Case, runs: usize) -> f64 {
        let run = |options: &[&str]| {
            case.prepare(&self.project);
            if case.is_clean() && case != Case::Remote {
                self.cache.iter().for_each(|cache| drop(fs::remove_dir_all(cache)));
            }
            measure(self.command().args(self.project.flags).args(options)).seconds
        };
        // A project of one module has nothing to build in parallel, and tries only the first.
        let kinds = [&[][..], &["-T1C"]];
        let tried = kinds.iter().take(self.project.modules).map(|options| (run(options), options));
        let (first, options) = tried.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
        median((1..runs).map(|_| run(options)).chain([first]))
    }

    pub fn command(&self) -> Command {
        let mut command = untuned_maven();
        command.current_dir(&self.project.dir).args(["-q", "-DskipTests", "package"]);
        let location =
            |cache: &PathBuf| format!("-Dmaven.build.cache.location={}", cache.display());
        command.args(self.cache.iter().map(location));
        command
    }
}

/// Maven's and the JDK's versions, and the number of cores.
pub fn environment() -> String {
    let version =
        String::from_utf8(untuned_maven().arg("--version").output().unwrap().stdout).unwrap();
    let fact = |start| version.lines().find(|line| line.contains(start))?.split([',', '(']).next();
    let [maven, java] = ["Apache Maven", "Java version"].map(|start| fact(start).unwrap().trim());
    format!("{maven}; {java}; {} cores", std::thread::available_parallelism().unwrap())
}

fn children(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    std::fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path())
}

#[expect(clippy::zombie_processes, reason = "wait4 reaps it, and tells its memory")]
pub fn measure(command: &mut Command) -> Measured {
    let mut log = tempfile::NamedTempFile::new().unwrap();
    let output = log.reopen().unwrap();
    command.stdin(Stdio::null()).stdout(output.try_clone().unwrap()).stderr(output);
    let start = Instant::now();
    let child = command.spawn().unwrap();
    let mut status = -1;
    // SAFETY: `rusage` is plain numbers, and both pointers are valid throughout the call.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::wait4(child.id().cast_signed(), &mut status, 0, &mut usage);
        usage
    };
    let seconds = start.elapsed().as_secs_f64();
    let mut printed = String::new();
    log.read_to_string(&mut printed).unwrap();
    assert_eq!(status, 0, "{command:?} failed:\n{printed}");
    // Either would make the figure that of another case.
    for mishap in ["part of the cache is missing", "the remote cache"] {
        assert!(!printed.contains(mishap), "{command:?}:\n{printed}");
    }
    let unit = if cfg!(target_os = "macos") { 1 } else { 1024 };
    Measured { seconds, peak_bytes: usage.ru_maxrss as u64 * unit }
}
