//! Random edits: after each, the incremental build must equal a clean one.
//!
//! `JHOST_EDITS` and `JHOST_SEED` choose how many edits are made, and which.

use std::collections::BTreeMap;

use fastrand::Rng;
use jhost_test_support::{Project, Run, setting};

use crate::model::{MODULES, Model, Processor};
use crate::reactor::*;

/// Each sequence has a seed of its own, and with it another kind of project and split into modules.
const EDITS_PER_SEQUENCE: u64 = 100;
/// So many seeds in a row give every kind.
const KINDS: u64 = 6;

#[derive(Debug, Default)]
struct Tally {
    edits: u64,
    builds: u64,
    failing_builds: u64,
    partial_compilations: usize,
    whole_compilations: usize,
}

/// How the three modules are laid out.
#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Reactor,
    Hierarchy,
}

#[test]
fn incremental_equals_clean() {
    edit_at_random(Shape::Reactor, 48);
}

#[test]
fn a_hierarchy_equals_clean() {
    edit_at_random(Shape::Hierarchy, 24);
}

fn edit_at_random(shape: Shape, edits: u64) {
    let (edits, first_seed) = (setting("JHOST_EDITS", edits), setting("JHOST_SEED", 1));
    let [edited, clean] = [(); 2].map(|()| match shape {
        Shape::Reactor => reactor_with_reader(&MODULES, ""),
        Shape::Hierarchy => Project::new(),
    });
    let (mut tally, length) = (Tally::default(), EDITS_PER_SEQUENCE.min(edits.div_ceil(KINDS)));
    for seed in first_seed..first_seed + edits.div_ceil(length) {
        let (edited, clean, tally) = (&edited, &clean, &mut tally);
        Sequence { shape, edited, clean, tally, written: BTreeMap::new() }.run(seed, length);
    }
    println!("{tally:?}");
    assert!(tally.partial_compilations > 0, "nothing was incremental, so nothing was tested");
}

struct Sequence<'a> {
    shape: Shape,
    edited: &'a Project,
    clean: &'a Project,
    tally: &'a mut Tally,
    written: BTreeMap<String, String>,
}

impl Sequence<'_> {
    fn run(mut self, seed: u64, length: u64) {
        let random = &mut Rng::with_seed(seed);
        // The first kind of project has modules, and no processor.
        let mut model = Model::new(if self.shape == Shape::Reactor { seed } else { 0 }, random);
        for project in [self.edited, self.clean] {
            match self.shape {
                Shape::Reactor => configure_reactor(project, &model),
                Shape::Hierarchy => configure_hierarchy(project, &model, seed),
            }
        }
        self.write(&model);
        build(self.edited).passes();

        let (mut sound, mut is_broken, mut log) =
            (model.clone(), false, format!("JHOST_SEED={seed}"));
        let end = self.tally.edits + length;
        while self.tally.edits < end {
            // Most errors are repaired at once, often together with a further edit.
            if is_broken && random.u8(..4) > 0 {
                model = sound.clone();
                log += "\nrepair";
            }
            for _ in 0..random.choice([1, 1, 1, 2, 3]).unwrap() {
                log += &format!("\n{}", model.edit(random));
                self.tally.edits += 1;
            }
            log += "\nbuild";
            self.write(&model);
            is_broken = !self.compare(&log, model.processor.is_some());
            if !is_broken {
                sound = model.clone();
            }
        }
        for project in [self.edited, self.clean] {
            self.written.keys().for_each(|path| _ = project.remove(path));
        }
    }

    fn write(&mut self, model: &Model) {
        let sources = match self.shape {
            Shape::Reactor => model.sources(),
            Shape::Hierarchy => model.sources_as_hierarchy(),
        };
        for project in [self.edited, self.clean] {
            for path in self.written.keys().filter(|path| !sources.contains_key(*path)) {
                project.remove(path);
            }
            for (path, text) in
                sources.iter().filter(|(path, text)| self.written.get(*path) != Some(text))
            {
                project.write(path, text);
            }
        }
        self.written = sources;
    }

    /// Returns whether the builds passed.
    fn compare(&mut self, log: &str, has_processor: bool) -> bool {
        // Without its history, a step can only compile the whole module. The step cache spares
        // repeating that on identical inputs, but would hide that a key lacks a processor's file.
        self.clean.forget(if has_processor { &["projects-", "steps-"] } else { &["projects-"] });
        let (incremental, clean) = (build(self.edited), build(self.clean));
        assert_eq!(count(&clean, false), 0, "the clean build was incremental");
        assert_eq!(incremental.status, clean.status, "{log}\n{incremental}\n{clean}");
        self.tally.builds += 1;
        self.tally.partial_compilations += count(&incremental, false);
        self.tally.whole_compilations += count(&incremental, true);
        if clean.status != Some(0) {
            self.tally.failing_builds += 1;
            return false;
        }
        for module in MODULES {
            let path = match self.shape {
                Shape::Reactor => jar_path(module),
                Shape::Hierarchy => format!("target/{module}.jar"),
            };
            let [ours, theirs] = [self.edited, self.clean].map(|project| project.bytes(&path));
            assert!(
                ours == theirs,
                "{log}\n{:?} differ",
                differing(&self.edited.jar(&path), &self.clean.jar(&path))
            );
        }
        assert_eq!(incremental.warnings(), clean.warnings(), "{log}");
        if has_processor {
            MODULES.iter().for_each(|module| self.check_listing(module, log));
        }
        true
    }

    /// What a processor is never shown would be missing from a clean build too.
    fn check_listing(&self, module: &str, log: &str) {
        let is_listed = |path: &String| {
            path.starts_with(&format!("{module}/")) && path.ends_with("/Listed.java")
        };
        let listing = jar(self.edited, module).remove("listed.txt");
        let has_listed = self.written.keys().any(is_listed);
        assert_eq!(listing.is_some(), has_listed, "{log}\nin {module}");
        let Some(listing) = listing else { return };
        let listing = String::from_utf8(listing).unwrap();
        let line = |label: &str, path: &str| {
            let text = self.written.get(&format!("{module}/src/main/{path}"));
            format!("{label}: {}", text.map_or("missing", String::as_str))
        };
        let note = line("source path", &format!("java/{module}/note.txt"));
        for expected in [note, line("output", "resources/own.txt"), "member: id".to_owned()] {
            assert!(listing.contains(&expected), "{log}\n{expected} is not in\n{listing}");
        }
    }
}

fn configure_reactor(project: &Project, model: &Model) {
    let (libraries, processors) = match model.processor {
        None => (&[][..], String::new()),
        Some(Processor::Lombok) => (&[LOMBOK][..], String::new()),
        Some(Processor::Reader) => (&[][..], processor_paths(&[READER])),
    };
    let debug = if model.is_stripped { "lines" } else { "lines,vars,source" };
    let settings = format!(
        "<release>{}</release><debuglevel>{debug}</debuglevel>{processors}{}",
        model.release,
        compiler_arguments(&model.compiler_arguments)
    );
    configure_with(project, &MODULES, libraries, &settings);
}

/// Where links are checked, few edits are compiled in part, so most seeds leave that out.
fn configure_hierarchy(project: &Project, model: &Model, seed: u64) {
    let links = if seed.is_multiple_of(3) { "warn" } else { "ignore" };
    let arguments = &model.compiler_arguments;
    project.write(
        "jhost.toml",
        format!("modular.broken-links = {links:?}\njava.arguments.javac.add = {arguments:?}"),
    );
}

/// How many modules, or groups of them, were compiled wholly or in part.
fn count(run: &Run, whole: bool) -> usize {
    let summaries = MODULES.iter().chain(&["group-main"]).map(|module| compiled(run, module));
    summaries.filter(|summary| !summary.is_empty() && summary.starts_with("all ") == whole).count()
}
