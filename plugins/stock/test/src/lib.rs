//! Runs a module's tests in a JVM of their own, as Surefire would.
//!
//! `test:runner` fetches what the project's framework lacks and has `test:launcher` compile the
//! Java program in `launcher/` against it. `test:run` writes a plan for that program, starts it,
//! and turns the events that it records into messages and reports. The agent in `agent/`
//! observes what each test class uses, for [`affected`].

mod affected;
mod code;
mod coverage;
mod events;
mod execute;
mod forks;
mod framework;
mod jvm;
mod launcher;
mod order;
mod patterns;
mod plan;
mod report;
mod run;
mod runner;
mod sharing;
mod slow;
mod trace;
mod verdict;
mod view;

jhost_sdk::plugin! {
    module "runner" => runner::expand, "Provides what runs the project's test framework";
    step "launcher" => launcher::compile, "Compiles the program that drives a test framework";
    step "run" => run::run, "Runs tests and writes Surefire's reports";
    step "coverage" => coverage::report, "Writes JaCoCo's reports on what the tests have run";
}
