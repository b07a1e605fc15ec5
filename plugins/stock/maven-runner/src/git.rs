//! `maven-runner:git`: the parts of the project's git repository that lie outside its folder.
//!
//! Plug-ins work on a copy of the project. Without these parts they would find no repository in a
//! worktree, a submodule or a folder of a larger repository, and many then go on without a word.

use jhost_build_model::{maven::GIT, path::join};
use jhost_pom::paths;
use jhost_sdk::{
    Context, Diagnostic, EntryKind, Graph, Result, Tree, TreeBuilder, project, tools::Outcome,
};

/// The input with this module's result. Its [`FOLDER`] goes over the copy's.
pub const INPUT: &str = jhost_build_model::maven::GIT_INPUT;
pub const FOLDER: &str = ".git";
/// In the result of a project that is only a part of its repository: the way up to the top.
const TOP_FILE: &str = "top";
/// The same result, with a copy of the whole working tree where the project is only a part of it.
const WITH_WORKING_TREE: &str = "with-working-tree";
/// Folders that are left out of that copy, unless git may track something in one.
const BULKY: [&str; 3] = ["target", "node_modules", ".venv"];

const ALTERNATES: &str = "objects/info/alternates";
/// As deep as git follows alternates.
const ALTERNATES_DEPTH: usize = 5;
/// A plug-in cannot know where the file system ends.
const FOLDERS_ABOVE: usize = 12;
/// What ties a repository to its place, or is large and of no use to a build.
const LEFT_OUT: [&str; 8] = [
    "commondir",
    "config.worktree",
    "gitdir",
    "hooks/**",
    "index",
    "lfs/**",
    "modules/**",
    "worktrees/**",
];

struct Repository {
    /// The top of the working tree, from the project's root.
    top: String,
    /// The folder with `HEAD` and the index, and the one that all worktrees share.
    own: String,
    common: String,
}

pub fn expand(_: &Context, graph: &Graph) -> Result<()> {
    let (corrections, mut parts) = (TreeBuilder::new(), Vec::new());
    let repository = find()?;
    if let Some(Repository { top, own, common }) = &repository {
        let mut add = |name: &str, path: &str, place: &str, left_out: &[&str]| {
            graph.source(name, path, place, &[], left_out);
            parts.push(name.to_owned());
        };
        let lenders = lenders(&join(common, "objects"))?;
        for (index, lender) in lenders.iter().enumerate() {
            let indexes = ["info/**", "pack/multi-pack-index*"];
            add(&format!("objects-{index}"), lender, &inside("objects"), &indexes);
        }
        if own != FOLDER {
            add("common", common, FOLDER, &LEFT_OUT);
            if own != common {
                add("own", own, FOLDER, &LEFT_OUT);
            }
            corrections.write(&inside("config"), placeless_config(common)?)?;
            if top.is_empty() {
                add("index", &join(own, "index"), &inside("index"), &[]);
            }
        }
        if !lenders.is_empty() {
            corrections.write(&inside(ALTERNATES), "")?;
        }
    }
    graph.constant("corrections", &corrections.finish()?);
    parts.push("corrections".to_owned());
    for part in &parts {
        graph.output(part);
        graph.publish(WITH_WORKING_TREE, part);
    }
    match repository {
        Some(repository) if !repository.top.is_empty() => add_working_tree(graph, &repository),
        _ => Ok(()),
    }
}

/// For a project that is only a part of its working tree.
fn add_working_tree(graph: &Graph, Repository { top, own, common }: &Repository) -> Result<()> {
    // The index's paths start at the top. Git refuses this one instead of missing every file.
    let refusal = TreeBuilder::new();
    refusal.write(&inside("index"), "not for a part of the working tree")?;
    refusal.write(TOP_FILE, top)?;
    graph.constant("refusal", &refusal.finish()?);
    graph.output("refusal");

    let index = project::read(&join(own, "index"))?.unwrap_or_default();
    let may_track = |name: &&str| {
        let folder = format!("{name}/");
        is_abbreviated(&index) || index.windows(folder.len()).any(|it| it == folder.as_bytes())
    };
    let untracked = BULKY.iter().copied().filter(|name| !may_track(name)).chain([FOLDER]);
    let left_out: Vec<_> = untracked.map(|name| format!("**/{name}/**")).collect();
    graph.source("working-tree", top, &inside("working-tree"), &[], &left_out);
    let (settings, config) = (TreeBuilder::new(), placeless_config(common)?);
    settings.write(&inside("config"), config + "\n[core]\nworktree = working-tree\n")?;
    settings.write(&inside("index"), index)?;
    graph.constant("settings", &settings.finish()?);
    ["working-tree", "settings"].iter().for_each(|it| graph.publish(WITH_WORKING_TREE, it));
    Ok(())
}

/// The reference for a plug-in's [`INPUT`]. Only one that asks about no path, but whether anything
/// is dirty, can do with a working tree that lies apart from the project's copy.
pub fn reference_for(artifact: &str) -> String {
    match artifact.starts_with("git-commit-id-") {
        true => join(GIT, WITH_WORKING_TREE),
        false => GIT.to_owned(),
    }
}

/// Whether a path of the copy belongs to the repository.
pub fn holds(path: &str) -> bool {
    paths::below(FOLDER, path).is_some()
}

fn inside(path: &str) -> String {
    join(FOLDER, path)
}

/// The error for something that has asked about a working tree of which the copy is only a part.
pub fn unanswerable(context: &Context, outcome: &Outcome, subject: &str) -> Option<Diagnostic> {
    let top = context.optional_input(INPUT)?.read_text(TOP_FILE).ok()?;
    let index = inside("index");
    outcome.reads()?.iter().find(|file| file.path == index)?;
    let message = format!(
        "{subject} asks git about the working tree, which starts outside the project, in `{top}`"
    );
    Some(Diagnostic::error(message).hint(
        "build from there, with a POM that has this folder among its <modules>, or list the \
         plug-in in `skip-plugins` under [maven]",
    ))
}

/// What a step's input adds to the copy's `.git`.
pub fn parts(context: &Context) -> Option<Tree> {
    context.optional_input(INPUT).filter(|it| it.contains(FOLDER)).map(|it| it.subtree(FOLDER))
}

/// The nearest repository, if the project belongs to it. Under `--untrusted`, nothing outside the
/// project exists.
fn find() -> Result<Option<Repository>> {
    for depth in 0..=FOLDERS_ABOVE {
        let top = vec![".."; depth].join("/");
        let marker = join(&top, FOLDER);
        let own = match project::kind(&marker) {
            Ok(Some(EntryKind::File)) => {
                let link = text(&marker)?.unwrap_or_default();
                resolve(&top, link.trim_start_matches("gitdir:"))
            }
            Ok(Some(_)) => marker,
            _ => continue,
        };
        let is_there = matches!(project::kind(&join(&own, "HEAD")), Ok(Some(_)));
        if !is_there || (depth > 0 && !tracks_project(&top, &own, depth)?) {
            return Ok(None);
        }
        let common = text(&join(&own, "commondir"))?;
        let common = common.map_or_else(|| own.clone(), |path| resolve(&own, &path));
        return Ok(Some(Repository { top, own, common }));
    }
    Ok(None)
}

/// A repository that merely lies above the project, as one of a home folder may, is not shown.
fn tracks_project(top: &str, own: &str, depth: usize) -> Result<bool> {
    let Some(index) = project::read(&join(own, "index"))? else { return Ok(false) };
    if is_abbreviated(&index) {
        return Ok(true);
    }
    let top_pom = crate::worker::top_pom();
    let pom = project::read(&top_pom)?;
    Ok(poms_in(&index, &top_pom)
        .filter(|path| path.matches('/').count() == depth + top_pom.matches('/').count())
        .any(|path| project::read(&join(top, path)).is_ok_and(|candidate| candidate == pom)))
}

/// Version 4 of the index leaves out what a path shares with the one before.
fn is_abbreviated(index: &[u8]) -> bool {
    index.starts_with(b"DIRC\0\0\0\x04")
}

/// Candidates for the POMs that an index lists. A path stands between zero bytes, as a rule behind
/// a byte with its length.
fn poms_in<'a>(index: &'a [u8], pom: &str) -> impl Iterator<Item = &'a str> {
    let ending = format!("/{pom}");
    let runs = index.split(|byte| *byte == 0).filter(move |run| run.ends_with(ending.as_bytes()));
    runs.flat_map(|run| [&run[1..], run]).filter_map(|path| str::from_utf8(path).ok())
}

/// The folders from which a folder of objects borrows, as after `git clone --reference`.
fn lenders(objects: &str) -> Result<Vec<String>> {
    let (mut all, mut borrowers) = (Vec::new(), vec![objects.to_owned()]);
    for _ in 0..ALTERNATES_DEPTH {
        for borrower in std::mem::take(&mut borrowers) {
            let list = text(&join(&borrower, "info/alternates"))?.unwrap_or_default();
            let lines = list.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
            for lender in lines.map(|line| resolve(&borrower, line)) {
                if !all.contains(&lender) && matches!(project::kind(&lender), Ok(Some(_))) {
                    all.push(lender.clone());
                    borrowers.push(lender);
                }
            }
        }
    }
    Ok(all)
}

/// The settings without those that say where the working tree is, or that there is none.
fn placeless_config(common: &str) -> Result<String> {
    let config = text(&join(common, "config"))?.unwrap_or_default();
    let names_place =
        |line: &str| matches!(line.split('=').next().map(str::trim), Some("worktree" | "bare"));
    Ok(config.split_inclusive('\n').filter(|line| !names_place(line)).collect())
}

fn resolve(folder: &str, path: &str) -> String {
    paths::resolve(folder, path.trim())
}

fn text(path: &str) -> Result<Option<String>> {
    Ok(project::read(path)?.map(|bytes| String::from_utf8_lossy(&bytes).into_owned()))
}
