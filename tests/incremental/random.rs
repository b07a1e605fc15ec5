//! Random edits: after each, the incremental build must equal a clean one.
//!
//! `JHOST_EDITS` and `JHOST_SEED` choose how many edits are made, and which.

use std::collections::BTreeMap;

use fastrand::Rng;
use jhost_test_support::{Project, Run};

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

#[test]
fn incremental_equals_clean() {
    let setting =
        |name, default: u64| std::env::var(name).map_or(default, |value| value.parse().unwrap());
    let (edits, first_seed) = (setting("JHOST_EDITS", 48), setting("JHOST_SEED", 1));
    let [edited, clean] = [(); 2].map(|()| reactor_with_reader(&MODULES, ""));
    let (mut tally, length) = (Tally::default(), EDITS_PER_SEQUENCE.min(edits.div_ceil(KINDS)));
    for seed in first_seed..first_seed + edits.div_ceil(length) {
        Sequence { edited: &edited, clean: &clean, tally: &mut tally, written: BTreeMap::new() }
            .run(seed, length);
    }
    println!("{tally:?}");
    assert!(tally.partial_compilations > 0, "nothing was incremental, so nothing was tested");
}

struct Sequence<'a> {
    edited: &'a Project,
    clean: &'a Project,
    tally: &'a mut Tally,
    written: BTreeMap<String, String>,
}

impl Sequence<'_> {
    fn run(mut self, seed: u64, length: u64) {
        let random = &mut Rng::with_seed(seed);
        let mut model = Model::new(seed, random);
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
        for project in [self.edited, self.clean] {
            configure_with(project, &MODULES, libraries, &settings);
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
        let sources = model.sources();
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
            let [ours, theirs] =
                [self.edited, self.clean].map(|project| project.bytes(&jar_path(module)));
            assert!(
                ours == theirs,
                "{log}\n{:?} differ",
                differing(&jar(self.edited, module), &jar(self.clean, module))
            );
        }
        assert_eq!(incremental.warnings(), clean.warnings(), "{log}");
        MODULES.iter().for_each(|module| self.check_listing(module, log));
        true
    }

    /// What a processor is never shown would be missing from a clean build too.
    fn check_listing(&self, module: &str, log: &str) {
        let Some(listing) = jar(self.edited, module).remove("listed.txt") else { return };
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

/// How many modules were compiled wholly, or in part.
fn count(run: &Run, whole: bool) -> usize {
    let summaries = MODULES.map(|module| compiled(run, module));
    summaries
        .iter()
        .filter(|summary| !summary.is_empty() && summary.starts_with("all ") == whole)
        .count()
}
