//! Measures what the jail adds to a tool's start, and what a request to a worker costs.
//!
//! Run it with `cargo run --release --example overhead [PATH-TO-JHOST]`. Given jhost's binary, it
//! takes the helpers from there, as a build does. It needs a JDK.

use std::error::Error;
use std::process::Stdio;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use jhost_store::{Store, TreeBuilder};
use jhost_tools::{Command, Options, Policy, Tools, Worker};

const ROUNDS: usize = 200;

/// Answers every request with success.
const WORKER: &str = r#"
class Idle {
    public static void main(String[] args) {
        new java.io.BufferedReader(new java.io.InputStreamReader(System.in)).lines()
            .forEach(line -> System.out.println(line.substring(0, line.indexOf(',')) + ",\"exit\":0}"));
    }
}"#;

fn main() -> Result<(), Box<dyn Error>> {
    jhost_tools::run_if_helper();
    std::env::args_os().nth(1).into_iter().for_each(jhost_jail::use_helper);
    let home = tempfile::tempdir()?;
    let store = Arc::new(Store::open(home.path()));
    let tools = Tools::new(Options {
        home: home.path().to_owned(),
        store: store.clone(),
        project: home.path().to_owned(),
        policy: Policy::default(),
        keep_workers: true,
        toolchains: Default::default(),
        warn: Box::new(|warning| eprintln!("{warning}")),
    });
    let run = |command: &Command| {
        let outcome = tools
            .run(command, "overhead", &AtomicBool::new(false), &mut |_| {})
            .expect("the tool runs");
        assert_eq!(outcome.exit_code, 0, "{}", String::from_utf8_lossy(&outcome.stderr));
    };
    let started = Instant::now();
    println!("jail: {}, found in {:.1?}", tools.level(), started.elapsed());

    // The launcher answers this option without creating a virtual machine.
    let option = "-fullversion";
    let java = Command {
        toolchain: "jdk".into(),
        program: "java".into(),
        args: vec![option.into()],
        ..Command::default()
    };
    let mut bare = std::process::Command::new(tools.toolchain("jdk")?.home.join("bin/java"));
    bare.arg(option).stderr(Stdio::null());
    let rounds = (0..ROUNDS).map(|_| {
        (time(|| assert!(bare.status().is_ok_and(|it| it.success()))), time(|| run(&java)))
    });
    let (free, jailed): (Vec<_>, Vec<_>) = rounds.unzip();
    let (free, jailed) = (median(free), median(jailed));
    println!(
        "start to exit: {free:.1?} free, {jailed:.1?} jailed, {:.1?} added",
        jailed.saturating_sub(free)
    );

    let mut files = TreeBuilder::default();
    files.write(&store, "Idle.java", WORKER.as_bytes())?;
    let worker = Worker {
        args: vec!["${worker}/Idle.java".into()],
        files: files.finish(&store)?.digest,
        owner: String::new(),
    };
    let request = Command { worker: Some(worker), collect: vec!["out".into()], ..java };
    println!(
        "request to a worker: {:.1?}",
        median((0..ROUNDS).map(|_| time(|| run(&request))).collect())
    );
    jhost_tools::workers::stop(home.path(), None);
    Ok(())
}

fn time(action: impl FnOnce()) -> Duration {
    let started = Instant::now();
    action();
    started.elapsed()
}

fn median(mut times: Vec<Duration>) -> Duration {
    times.sort();
    times[times.len() / 2]
}
