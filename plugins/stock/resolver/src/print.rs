//! The step `print`, behind `jhost deps`.

use jhost_build_model::folders::RESOLUTION_FILE;
use jhost_build_model::resolution::{Dependency, Resolution, Scope};
use jhost_sdk::{Context, Result, Tree, effects, options};

/// Whether a scope is on the class path that was asked for.
type Filter = fn(Scope) -> bool;

pub fn print(context: &Context) -> Result<Tree> {
    let resolution: Resolution = context.input("resolution")?.read_json(RESOLUTION_FILE)?;
    let filter: Filter = match options::value("scope").as_deref() {
        Some("compile") => Scope::compiles,
        Some("runtime") => Scope::runs,
        Some("test") | None => |_| true,
        Some(other) => {
            return Err(format!("--scope takes compile, runtime or test, not `{other}`").into());
        }
    };
    effects::print(&if options::flag("list") {
        list(&resolution, filter)
    } else {
        tree(&resolution, filter)
    });
    Ok(Tree::empty())
}

fn label(dependency: &Dependency) -> String {
    format!("{}:{}", dependency.id(), dependency.scope.name())
}

fn list(resolution: &Resolution, filter: Filter) -> String {
    let shown = resolution.dependencies.iter().filter(|dependency| filter(dependency.scope));
    shown.map(|dependency| label(dependency) + "\n").collect()
}

fn tree(resolution: &Resolution, filter: Filter) -> String {
    let mut text =
        if resolution.root.is_empty() { String::new() } else { format!("{}\n", resolution.root) };
    draw(&resolution.dependencies, "", resolution, filter, &mut text);
    text
}

/// Class path order is depth first, so the deeper entries that follow one are its dependencies.
/// An entry outside the filter stays if it leads to one inside.
fn draw(
    entries: &[Dependency],
    indent: &str,
    resolution: &Resolution,
    filter: Filter,
    text: &mut String,
) {
    let depth = entries.first().map_or(0, |first| first.via.len());
    let branches = entries.chunk_by(|_, next| next.via.len() > depth);
    let mut shown =
        branches.filter(|branch| branch.iter().any(|entry| filter(entry.scope))).peekable();
    while let Some([dependency, below @ ..]) = shown.next() {
        let (joint, rail) =
            if shown.peek().is_some() { ("├─ ", "│  ") } else { ("└─ ", "   ") };
        let reason = resolution
            .reasons
            .get(&dependency.id())
            .map(|reason| format!(" ({reason})"))
            .unwrap_or_default();
        text.push_str(&format!(
            "{indent}{joint}{}{reason}\n",
            label(dependency).trim_start_matches(':')
        ));
        draw(below, &format!("{indent}{rail}"), resolution, filter, text);
    }
}
