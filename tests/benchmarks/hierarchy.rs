//! One compiler run for a module source hierarchy, against one run for each of its modules.
//!
//! The same sources are laid out both ways. Every sample changes every file, and the two
//! shapes take turns, so that a busy machine slows both alike. An argument selects the projects
//! that have it in their name.

use std::time::Instant;

use jhost_test_support::{Project, median};

const SAMPLES: usize = 5;
/// Modules, and classes in each.
const GENERATED: (usize, usize) = (20, 25);

/// Where a module's sources lie.
type Shape = fn(&str) -> String;
const SHAPES: [Shape; 2] = [|module| format!("src/{module}/main"), |module| module.to_owned()];

struct Subject {
    project: Project,
    sources: Vec<String>,
    revision: usize,
}

fn main() {
    let only = std::env::args().skip(1).find(|argument| !argument.starts_with('-'));
    println!("| project | compiler | one run | a run per module | ratio |\n|---|---|---|---|---|");
    let generated_name = format!("{} modules of {} classes", GENERATED.0, GENERATED.1);
    for (name, make) in
        [("examples/hierarchy", example as fn(Shape) -> _), (&generated_name, generated)]
    {
        if only.as_ref().is_some_and(|word| !name.contains(word)) {
            continue;
        }
        let mut subjects = SHAPES.map(make);
        for (compiler, flags, warm_up) in
            [("new JVM", &["--no-workers"][..], 1), ("warm worker", &[], 5)]
        {
            let rounds =
                (0..warm_up + SAMPLES).map(|_| subjects.each_mut().map(|it| it.rebuild(flags)));
            let rounds: Vec<_> = rounds.collect();
            let [one, each] =
                [0, 1].map(|shape| median(rounds[warm_up..].iter().map(|it| it[shape])));
            println!("| {name} | {compiler} | {one:.2} s | {each:.2} s | {:.2} |", each / one);
        }
    }
}

impl Subject {
    /// In seconds. A new first line moves every line number, so that no class or jar can be reused.
    fn rebuild(&mut self, flags: &[&str]) -> f64 {
        self.revision += 1;
        for file in &self.sources {
            self.project.write(file, format!("// {}\n{}", self.revision, self.project.read(file)));
        }
        let start = Instant::now();
        self.project.jhost(flags).passes();
        start.elapsed().as_secs_f64()
    }

    fn of(files: impl IntoIterator<Item = (String, String)>) -> Self {
        let (project, mut sources) = (Project::new(), Vec::new());
        for (path, text) in files {
            project.write(&path, text);
            sources.push(path);
        }
        Self { project, sources, revision: 0 }
    }
}

fn example(shape: Shape) -> Subject {
    let example = Project::example("hierarchy");
    let classes = [
        ("shop.model", "shop/model/Item.java"),
        ("shop.model", "shop/model/tax/Tax.java"),
        ("shop.billing", "shop/billing/Invoice.java"),
        ("shop.till", "shop/till/Till.java"),
    ];
    let descriptors =
        ["shop.model", "shop.billing", "shop.till"].map(|module| (module, "module-info.java"));
    Subject::of(classes.into_iter().chain(descriptors).map(|(module, file)| {
        (format!("{}/{file}", shape(module)), example.read(&format!("src/{module}/main/{file}")))
    }))
}

/// A chain of modules, in which each class uses its namesake in the module before.
fn generated(shape: Shape) -> Subject {
    let mut files = Vec::new();
    for index in 0..GENERATED.0 {
        let (name, before) =
            (format!("m{index}x"), index.checked_sub(1).map(|it| format!("m{it}x")));
        let requires = before.as_ref().map(|it| format!("requires {it};")).unwrap_or_default();
        let descriptor = format!("module {name} {{ {requires} exports {name}; }}");
        files.push((format!("{}/module-info.java", shape(&name)), descriptor));
        for class in 0..GENERATED.1 {
            let base = before.as_ref().map_or("0".into(), |it| format!("{it}.C{class}.sum(words)"));
            let source = format!(
                "package {name};
                public interface C{class} {{
                    static int sum(java.util.List<String> words) {{
                        return {base} + words.stream().filter(it -> !it.isEmpty()).mapToInt(String::length).sum();
                    }}
                }}"
            );
            files.push((format!("{}/{name}/C{class}.java", shape(&name)), source));
        }
    }
    Subject::of(files)
}
