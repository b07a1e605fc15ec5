//! What a plug-in costs once its compiled form is cached: `cargo bench --bench plugin-costs`.

#[allow(dead_code)]
#[path = "../guests/kit.rs"]
mod kit;

use std::{fmt::Write, process::Stdio, time::Instant};

use jhost_test_support::{Project, median};

const GUESTS: [&str; 6] = ["rust", "c", "go", "js", "python", "java"];
/// The file of a template that is edited.
const TEMPLATES: [(&str, &str); 4] =
    [("java", "Plugin.java"), ("go", "plugin.go"), ("python", "plugin.py"), ("c", "plugin.c")];
const EDITS: usize = 9;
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
    println!("\n| language | from an edit to the result | processor time |\n|---|---|---|");
    for (language, file) in TEMPLATES {
        let (wall, processor) = edit_costs(language, file);
        println!("| {language} | {wall:.2} s | {processor:.2} s |");
    }
}

/// Seconds for a build of the template after an edit that changes what it generates.
fn edit_costs(language: &str, file: &str) -> (f64, f64) {
    let project = Project::new();
    project.jhost(&["plugin", "new", "sample", "--lang", language]).passes();
    let edit = |_| {
        let text = format!("/* {} */ public static final", fastrand::u64(..));
        project.edit(&format!("sample/plugin/{file}"), "public static final", &text);
        let (began, busy) = (Instant::now(), busy_seconds());
        kit::finding_compilers(&project, &["-C", "sample"]).run().passes();
        (began.elapsed().as_secs_f64(), busy_seconds() - busy)
    };
    // The first build also warms the compiler up, so it does not count.
    let (wall, processor): (Vec<_>, Vec<_>) =
        (0..=EDITS).map(edit).collect::<Vec<_>>().drain(1..).unzip();
    (median(wall), median(processor))
}

/// Of the whole machine, since a warm compiler is no child of jhost.
fn busy_seconds() -> f64 {
    let stat = std::fs::read_to_string("/proc/stat").unwrap();
    stat.split_whitespace().skip(1).take(3).map(|ticks| ticks.parse::<f64>().unwrap() / 100.0).sum()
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
