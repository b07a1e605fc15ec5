//! What a plug-in costs once its compiled form is cached: `cargo bench --bench plugin-costs`.

#[allow(dead_code)]
#[path = "../guests/kit.rs"]
mod kit;

use std::{fmt::Write, process::Stdio, time::Instant};

use jhost_test_support::Project;

const GUESTS: [&str; 4] = ["rust", "c", "js", "python"];
const STEPS: usize = 200;
const BUILDS: usize = 101;

fn main() {
    let projects = GUESTS.map(|guest| kit::running(guest, "idle", ""));
    for project in &projects {
        project.jhost(&[]).passes();
    }
    let steps = GUESTS.map(step_costs);
    // In turns, so that a busy moment slows all alike.
    let mut unchanged = GUESTS.map(|_| Vec::new());
    for _ in 0..BUILDS {
        for (project, times) in projects.iter().zip(&mut unchanged) {
            times.push(build_time(project));
        }
    }
    println!("| language | component | first step | each further step | unchanged build |");
    println!("|---|---|---|---|---|");
    for ((guest, steps), unchanged) in GUESTS.into_iter().zip(steps).zip(unchanged) {
        let size = kit::component(guest).len() as f64 / 1e6;
        let (first, further, unchanged) =
            (steps[0], median(steps[1..].to_vec()), median(unchanged));
        println!(
            "| {guest} | {size:.1} MB | {first:.1} ms | {further:.2} ms | {unchanged:.1} ms |"
        );
    }
}

/// The milliseconds that jhost reports for each of many steps that do nothing, one at a time.
/// The first also maps and links the component.
fn step_costs(guest: &'static str) -> Vec<f64> {
    let project = kit::using(&kit::component(guest));
    let mut config = project.read("jhost.toml");
    for number in 0..STEPS {
        let step = format!("name = 's{number}'\ntask = 'guest:idle'\nconfig.number = {number}");
        writeln!(config, "[[steps]]\n{step}").unwrap();
    }
    let run = project.write("jhost.toml", config).jhost(&["-j1"]).passes();
    let steps = run.events.iter().filter(|event| event["task"] == "guest:idle");
    let costs: Vec<_> = steps.map(|step| step["duration_ms"].as_f64().unwrap()).collect();
    assert_eq!(costs.len(), STEPS);
    costs
}

fn build_time(project: &Project) -> f64 {
    let mut jhost = project.command(&[]);
    let began = Instant::now();
    assert!(jhost.command.stderr(Stdio::null()).status().unwrap().success());
    began.elapsed().as_secs_f64() * 1e3
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
