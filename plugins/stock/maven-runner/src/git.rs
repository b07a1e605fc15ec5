//! `maven-runner:git`: the parts of the project's git repository that lie outside its folder.
//!
//! Plug-ins work on a copy of the project. Without these parts they would find no repository in a
//! worktree, a submodule or a folder of a larger repository, and many then go on without a word.

use jhost_conventions::path::join;
use jhost_sdk::{
    Context, Diagnostic, EntryKind, Graph, Result, Tree, TreeBuilder, project, tools::Outcome,
};

/// The input with this module's result. Its [`FOLDER`] goes over the copy's.
pub const INPUT: &str = "git";
pub const FOLDER: &str = ".git";
/// In the result of a project that is only a part of its repository: the way up to the top.
const TOP_FILE: &str = "top";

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
    let corrections = TreeBuilder::new();
    if let Some(Repository { top, own, common }) = find()? {
        let inside = |path: &str| join(FOLDER, path);
        let add = |name: &str, path: &str, place: &str, left_out: &[&str]| {
            graph.source(name, path, place, &[], left_out);
            graph.output(name);
        };
        let lenders = lenders(&join(&common, "objects"))?;
        for (index, lender) in lenders.iter().enumerate() {
            let indexes = ["info/**", "pack/multi-pack-index*"];
            add(&format!("objects-{index}"), lender, &inside("objects"), &indexes);
        }
        if own != FOLDER {
            add("common", &common, FOLDER, &LEFT_OUT);
            if own != common {
                add("own", &own, FOLDER, &LEFT_OUT);
            }
            let config = text(&join(&common, "config"))?.unwrap_or_default();
            corrections.write(&inside("config"), without_place(&config))?;
            if top.is_empty() {
                add("index", &join(&own, "index"), &inside("index"), &[]);
            } else {
                // Its paths start at the top. Git refuses this one instead of missing every file.
                corrections.write(&inside("index"), "not for a part of the working tree")?;
                corrections.write(TOP_FILE, top)?;
            }
        }
        if !lenders.is_empty() {
            corrections.write(&inside(ALTERNATES), "")?;
        }
    }
    graph.constant("corrections", &corrections.finish()?);
    graph.output("corrections");
    Ok(())
}

/// Whether a path of the copy belongs to the repository.
pub fn holds(path: &str) -> bool {
    path.split('/').next() == Some(FOLDER)
}

/// The error for something that has asked about a working tree of which the copy is only a part.
pub fn unanswerable(context: &Context, outcome: &Outcome, subject: &str) -> Option<Diagnostic> {
    let top = context.optional_input(INPUT)?.read_text(TOP_FILE).ok()?;
    let index = join(FOLDER, "index");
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
    // Version 4 abbreviates its paths.
    if index.starts_with(b"DIRC\0\0\0\x04") {
        return Ok(true);
    }
    let pom = project::read("pom.xml")?;
    Ok(poms_in(&index)
        .filter(|path| path.matches('/').count() == depth)
        .any(|path| project::read(&join(top, path)).is_ok_and(|candidate| candidate == pom)))
}

/// Candidates for the POMs that an index lists. A path stands between zero bytes, as a rule behind
/// a byte with its length.
fn poms_in(index: &[u8]) -> impl Iterator<Item = &str> {
    let runs = index.split(|byte| *byte == 0).filter(|run| run.ends_with(b"/pom.xml"));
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
fn without_place(config: &str) -> String {
    let names_place =
        |line: &str| matches!(line.split('=').next().map(str::trim), Some("worktree" | "bare"));
    config.split_inclusive('\n').filter(|line| !names_place(line)).collect()
}

fn resolve(folder: &str, path: &str) -> String {
    let path = path.trim();
    if path.starts_with('/') { path.to_owned() } else { join(folder, path) }
}

fn text(path: &str) -> Result<Option<String>> {
    Ok(project::read(path)?.map(|bytes| String::from_utf8_lossy(&bytes).into_owned()))
}
