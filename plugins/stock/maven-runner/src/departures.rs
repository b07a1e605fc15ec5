//! Finds the jail's folders and the fixed time in what a build has made.
//!
//! Maven would have written this machine's folders and its clock there.

use std::{
    cell::LazyCell,
    collections::{BTreeMap, BTreeSet},
};

use jhost_build_model::{
    folders::DEPENDENCIES,
    lifecycle::FILES,
    maven::{Build, Execution, FETCHED, Member, REPOSITORY, State},
    path::{all_in, escape_glob},
    resolution::Dependency,
};
use jhost_pom::paths;
use jhost_sdk::{ChangeKind, Context, Diagnostic, Entry, Result, Tree, TreeBuilder, project};
use memchr::memmem;
use serde::{Deserialize, Serialize};

use crate::{
    archives::{Leaf, Walk},
    git,
    results::Delivery,
    worker::STATE_INPUT,
};

const PROJECT: &str = "/jhost/work/project";
/// Those of the project, the user, the plug-ins' jars, and Maven itself. A jail without namespaces
/// has them all below the last.
const JAIL_FOLDERS: [&str; 5] =
    [PROJECT, "/jhost/home", "/jhost/in/", "/jhost/worker", "/tools/areas/"];
/// How the names start that well-known plug-ins give to their reports and their own notes.
const REPORTS: [&str; 16] = [
    ".",
    "antrun",
    "checkstyle",
    "cpd",
    "failsafe-reports",
    "jacoco",
    "japicmp",
    "javadoc-bundle-options",
    "maven-javadoc-plugin-stale-data",
    "maven-status",
    "pmd",
    "rat.",
    "site",
    "spotbugs",
    "spotless",
    "surefire",
];
const MOST_NAMED: usize = 8;
/// In what a run keeps for the next: all that decides which files are searched.
const BASIS: &str = "basis";

#[derive(Serialize, Deserialize)]
pub struct Departure {
    /// What they hold. Nothing if they could not be searched.
    text: Option<String>,
    files: Vec<String>,
}

impl Departure {
    pub fn warning(&self) -> Diagnostic {
        self.told_as(Diagnostic::warning)
    }

    fn told_as(&self, level: fn(String) -> Diagnostic) -> Diagnostic {
        let (first, others) = self.files.split_first().map_or(("", &[][..]), |(a, b)| (a, b));
        let mut more: String =
            others.iter().take(MOST_NAMED).map(|it| format!("\nalso {it}")).collect();
        if others.len() > MOST_NAMED {
            more += &format!("\nand {} more", others.len() - MOST_NAMED);
        }
        let Some(text) = &self.text else {
            let message = format!("{first} could not be searched for the jail's folders{more}");
            return Diagnostic::note(message).hint(
                "if the build writes ${basedir} or ${user.home} there, it differs from Maven's",
            );
        };
        let (instead, hint) = match JAIL_FOLDERS.contains(&text.as_str()) {
            true => (
                "writes a folder of this machine",
                "that folder exists only in the build's jail; use a relative path, or find the \
                 folder when the program runs",
            ),
            false => ("reads the clock", "set `project.build.outputTimestamp` to choose the time"),
        };
        level(format!("{first} holds `{text}`, where Maven {instead}{more}")).hint(hint)
    }
}

/// Tells of the `new` files, by whatever way they were made. One that ships gets a warning. Any
/// other in a build folder gets a note, since it may be a log in which such a text does no harm.
/// What is made for the tests is passed over, since they run in the same folders.
pub fn report(
    context: &Context,
    delivery: &Delivery,
    result_folders: &[String],
    state: &State,
    new: &Tree,
) -> Result<()> {
    let (module, input) = (&delivery.module, context.input(STATE_INPUT)?);
    let made = state.artifact.iter().chain(&state.attached).map(|it| &it.file).chain(&state.pom);
    let artifacts: BTreeSet<_> = made.map(|file| paths::resolve("", file)).collect();
    let (mut products, mut sources, mut others) = (Vec::new(), Vec::new(), Vec::new());
    let fetched = input.subtree(FETCHED);
    let kept = TreeBuilder::new();
    kept.adopt(&format!("{BASIS}/{FETCHED}"), &fetched, "")?;
    kept.write_json(&format!("{BASIS}/artifacts.json"), &artifacts)?;
    for file in not_known_as_clean(context, new, &kept.finish()?.subtree(BASIS)) {
        let inside = result_folders.iter().find_map(|folder| paths::below(folder, &file.path));
        let is_class = paths::below(&module.classes, &file.path).is_some();
        match inside {
            _ if is_class => products.push(file),
            Some(_) if artifacts.contains(&file.path) => products.push(file),
            _ if delivery.is_for_tests => {}
            None => sources.push(file),
            Some(name) => others.extend((!is_report(name)).then_some(file)),
        }
    }

    // Unless the POM asks for the clock, a fixed time is what a reproducible build should hold.
    let sought = JAIL_FOLDERS.into_iter().chain(module.default_time.as_deref()).collect();
    let lists = fetched.files().into_iter().map(|list| fetched.read_json(&list.path));
    let foreign = lists.collect::<Result<Vec<Vec<Dependency>>>>()?.concat();
    let mut search = Search::new(sought, new, foreign_jars(context, &foreign));
    let results = result_folders.iter().chain([&delivery.target]);
    let hidden = LazyCell::new(|| Vec::from_iter(results.map(|it| all_in(it))));
    let classes = input.subtree(FILES).subtree(&module.classes);
    let mut leftover = None;
    let mut is_copy = |leaf: &Leaf| {
        if is_in_classes(leaf, &classes) {
            return true;
        }
        let is_copy = is_in_checkout(leaf, &hidden);
        if is_copy && leaf.content.is_some_and(|it| !held(it, &JAIL_FOLDERS).is_empty()) {
            leftover.get_or_insert_with(|| leaf.title.to_owned());
        }
        is_copy
    };
    // What the checkout has at these paths, an earlier build has written.
    let mut found = search.through(&sources, &mut |_| false);
    found.extend(search.through(&products, &mut is_copy));
    found.iter().for_each(|departure| departure.warning().emit());
    let loose = search.through(&others, &mut is_copy);
    loose.iter().for_each(|departure| departure.told_as(Diagnostic::note).emit());
    // A plug-in that writes the same into the checkout again has changed nothing that can be seen.
    if let Some(file) = leftover {
        let note = Diagnostic::note(format!(
            "{file} is copied from a file that names a folder of the jail"
        ));
        note.hint(
            "if an earlier build wrote that file, Maven's would name a folder of this machine",
        )
        .emit();
    }

    kept.adopt(FILES, new, "")?;
    search.suspects.iter().for_each(|path| kept.remove(&format!("{FILES}/{path}")));
    context.keep_state(&kept.finish()?);
    Ok(())
}

/// Whether an execution has written the jail's path of the project into more than a report.
pub fn names_project(
    context: &Context,
    written: &Tree,
    build: &Build,
    fetched: &[Dependency],
) -> bool {
    let is_report = |path: &str| {
        build.members.iter().filter_map(|it| paths::below(&it.folder, path)).any(is_report)
    };
    let mut files = written.files();
    files.retain(|file| !is_report(&file.path) && !git::holds(&file.path));
    let found = Search::new(vec![PROJECT], written, foreign_jars(context, fetched))
        .through(&files, &mut |_| false);
    found.iter().any(|departure| departure.text.is_some())
}

/// Refuses a folder of the jail as the answer of a typed goal, since a script would go on with it.
pub fn check_answer(execution: &Execution, printed: &str, written: &Tree) -> Result<()> {
    let hint = match (&*execution.artifact, &*execution.goal, &execution.phase) {
        ("maven-help-plugin", "evaluate", None) => {
            "`jhost doctor` shows the JDK and the repositories"
        }
        ("maven-dependency-plugin", "build-classpath", None) => {
            "use `dependency:copy-dependencies` or `jhost classpath`, which copy the jars"
        }
        _ => return Ok(()),
    };
    let mut answers = vec![printed.trim_end().lines().last().unwrap_or_default().into()];
    for file in written.files() {
        answers.push(written.read(&file.path)?);
    }
    let folders = [&JAIL_FOLDERS[..], &[REPOSITORY, paths::JAVA_HOME]].concat();
    if answers.iter().all(|answer: &Vec<u8>| held(answer, &folders).is_empty()) {
        return Ok(());
    }
    let message =
        format!("`{}` answers with a folder that exists only in the build's jail", execution.goal);
    Err(Diagnostic::error(message).hint(hint).into())
}

/// Looks for the default time in what a filtering plug-in wrote. Later those files cannot be told
/// from the ones that hold it in Maven's place too, as the time of a reproducible build.
pub fn in_filtered(module: &Member, written: &Tree, read: &[Entry]) -> Vec<Departure> {
    if module.filtered_times.is_empty() {
        return Vec::new();
    }
    let times = module.filtered_times.iter().filter(|it| Some(*it) != module.default_time.as_ref());
    let copies: BTreeSet<_> = read.iter().map(|file| &file.digest).collect();
    let mut files = written.files();
    files.retain(|file| !copies.contains(&file.digest));
    let mut search = Search::new(times.map(String::as_str).collect(), written, BTreeSet::new());
    let found = search.through(&files, &mut |_| false);
    found.into_iter().filter(|departure| departure.text.is_some()).collect()
}

/// Leaves out the files that are as the last run saw them, and in which it found nothing.
fn not_known_as_clean(context: &Context, new: &Tree, basis: &Tree) -> Vec<Entry> {
    let kept = context.state().filter(|kept| kept.subtree(BASIS).digest() == basis.digest());
    let changes = new.changes_since(&kept.map_or_else(Tree::empty, |kept| kept.subtree(FILES)));
    let changes = changes.into_iter().filter(|change| change.kind != ChangeKind::Removed);
    changes.filter_map(|change| new.stat(&change.path)).collect()
}

fn is_report(name: &str) -> bool {
    REPORTS.iter().any(|start| name.starts_with(start))
}

/// Whether it is an archive's copy of a file that is searched on its own.
fn is_in_classes(leaf: &Leaf, classes: &Tree) -> bool {
    let starts = leaf.path.match_indices('/').map(|(at, _)| at + 1).chain([0]);
    leaf.title != leaf.path
        && leaf.content.is_some()
        && starts
            .into_iter()
            .any(|at| classes.read(&leaf.path[at..]).ok().as_deref() == leaf.content)
}

/// Whether the project itself has such a file, so that Maven's copy would hold the same text.
fn is_in_checkout(leaf: &Leaf, hidden: &[String]) -> bool {
    let name = escape_glob(leaf.path.rsplit('/').next().unwrap_or_default());
    let namesakes = project::find("", &[format!("**/{name}")], hidden).unwrap_or_default();
    let is_same = |path: &String| project::read(path).ok().flatten().as_deref() == leaf.content;
    namesakes.iter().any(|path| leaf.content.is_none() || is_same(path))
}

struct Search<'a> {
    sought: Vec<&'a str>,
    tree: &'a Tree,
    /// How the names of the jars end that come from repositories.
    foreign_jars: BTreeSet<String>,
    /// The files in which anything was found, whether or not it counted.
    suspects: BTreeSet<String>,
}

impl<'a> Search<'a> {
    fn new(sought: Vec<&'a str>, tree: &'a Tree, foreign_jars: BTreeSet<String>) -> Self {
        Self { sought, tree, foreign_jars, suspects: BTreeSet::new() }
    }

    fn through(
        &mut self,
        files: &[Entry],
        is_excused: &mut dyn FnMut(&Leaf) -> bool,
    ) -> Vec<Departure> {
        let mut found = BTreeMap::<Option<&str>, Vec<String>>::new();
        let is_foreign = |path: &str| {
            path.ends_with(".jar") && self.foreign_jars.iter().any(|name| path.ends_with(name))
        };
        for file in files {
            let mut visit = |leaf: Leaf| {
                let mut texts = match leaf.content {
                    Some(bytes) => held(bytes, &self.sought).into_iter().map(Some).collect(),
                    None => vec![None],
                };
                // An absolute path may have become the name of an entry.
                let in_name = held(format!("/{}", leaf.path).as_bytes(), &self.sought);
                if texts.is_empty() && in_name.is_empty() {
                    return;
                }
                self.suspects.insert(file.path.clone());
                if is_excused(&leaf) {
                    texts.clear();
                }
                texts.extend(in_name.into_iter().map(Some));
                for text in BTreeSet::from_iter(texts) {
                    found.entry(text).or_default().push(leaf.title.to_owned());
                }
            };
            Walk { passes_over: &is_foreign, visit: &mut visit }
                .file(self.tree, &file.path, file.size);
        }
        let departure =
            |(text, files): (Option<&str>, _)| Departure { text: text.map(Into::into), files };
        found.into_iter().map(departure).collect()
    }
}

/// The file names of the module's dependencies, and of what plug-ins have fetched.
fn foreign_jars(context: &Context, fetched: &[Dependency]) -> BTreeSet<String> {
    let name = |it: &Dependency| match it.classifier.as_str() {
        "" => format!("{}-{}.jar", it.artifact, it.version),
        classifier => format!("{}-{}-{classifier}.jar", it.artifact, it.version),
    };
    let own = context.optional_input(DEPENDENCIES).map(|tree| tree.files()).unwrap_or_default();
    let own = own.iter().filter_map(|file| Some(file.path.rsplit_once('/')?.1.to_owned()));
    fetched.iter().map(name).chain(own).collect()
}

/// Those of the texts that a file holds.
fn held<'a>(bytes: &[u8], texts: &[&'a str]) -> Vec<&'a str> {
    // A manifest breaks its long lines.
    let joined = (bytes.starts_with(b"Manifest-Version:"))
        .then(|| String::from_utf8_lossy(bytes).replace("\r\n ", "").replace("\n ", ""));
    let bytes = joined.as_ref().map_or(bytes, String::as_bytes);
    // A properties file escapes colons, and JSON may escape slashes.
    let holds = |text: &&str| {
        let forms = BTreeSet::from([
            (*text).to_owned(),
            text.replace(':', "\\:"),
            text.replace('/', "\\/"),
        ]);
        forms.iter().any(|form| memmem::find(bytes, form.as_bytes()).is_some())
    };
    texts.iter().copied().filter(holds).collect()
}
