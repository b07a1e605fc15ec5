//! What 20 variants of 10 layers add to an unchanged build.
//!
//! The two projects take turns, so that a busy machine slows both alike.

use std::{process::Stdio, time::Instant};

use jhost_test_support::{Project, binary, median, pom};

const VARIANTS: usize = 20;
const LAYERS: usize = 10;
const SAMPLES: usize = 101;
const BUDGET_MS: f64 = 20.0;

fn main() {
    let projects = [plain(), with_variants()];
    for project in &projects {
        project.jhost(&[]).passes();
        assert_eq!(project.jhost(&[]).passes().executed(), [""; 0]);
    }
    let rounds: Vec<_> = (0..SAMPLES).map(|_| projects.each_ref().map(milliseconds)).collect();
    let [plain, variants] = [0, 1].map(|index| median(rounds.iter().map(|round| round[index])));
    let added = variants - plain;
    println!(
        "| Without variants | {VARIANTS} variants of {LAYERS} layers | Added |\n|---|---|---|"
    );
    println!("| {plain:.1} ms | {variants:.1} ms | {added:.1} ms |");
    assert!(added < BUDGET_MS, "variants may add at most {BUDGET_MS} ms");
}

fn plain() -> Project {
    let project = Project::new();
    project.write("pom.xml", pom("app", ""));
    for layer in 0..LAYERS {
        project.write(&format!("src/main/java/C{layer}.java"), class(layer));
    }
    project
}

/// The worst case: no two units share a folder.
fn with_variants() -> Project {
    let project = Project::new();
    let layers: Vec<_> = (0..LAYERS).map(|layer| format!("l{layer}")).collect();
    let mut settings = format!(
        "[variants]\nlayers = {layers:?}\nroles = ['production']\njava = {{}}
        rules = [{{ variant = '*', base = 'src/{{variant}}/{{layer}}' }}]\n"
    );
    for variant in 0..VARIANTS {
        settings += &format!("variant.v{variant}.production = {layers:?}\n");
        for layer in 0..LAYERS {
            project.write(&format!("src/v{variant}/l{layer}/java/C{layer}.java"), class(layer));
        }
    }
    project.write("pom.xml", pom("app", "")).write("jhost.toml", settings);
    project
}

fn class(layer: usize) -> String {
    format!("class C{layer} {{ C{} earlier; }}", layer.saturating_sub(1))
}

/// Without the event log, which a test's run writes and a user's does not.
fn milliseconds(project: &Project) -> f64 {
    let mut jhost = std::process::Command::new(binary());
    jhost
        .current_dir(project.root())
        .env("HOME", project.home())
        .env("JHOST_CACHE", project.cache());
    let start = Instant::now();
    assert!(jhost.stderr(Stdio::null()).status().unwrap().success());
    start.elapsed().as_secs_f64() * 1000.0
}
