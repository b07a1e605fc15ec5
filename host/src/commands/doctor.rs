//! `jhost doctor`: what this machine offers, then what the layout says of the project.

use jhost_fetch::Fetcher;
use jhost_tools::{Mode, Toolchain};

use super::build;
use crate::{config, display, exit::Result, invocation::Invocation};

pub fn run(invocation: &Invocation) -> Result {
    let options = &invocation.options;
    let tools = build::tools(invocation);
    let user_file = config::user_file()
        .map(|file| format!("{}{}", file.display(), if file.exists() { "" } else { " (absent)" }));
    let mode = match options.sandbox.mode {
        Mode::Default => "on; the project may widen it",
        Mode::Untrusted => "untrusted; only you grant anything",
        Mode::Off => "off",
    };
    let toolchain = |name: &str| match tools.toolchain(name) {
        Ok(found) => {
            let facts: Vec<_> = ["version", "vendor"]
                .iter()
                .filter_map(|fact| found.facts.get(*fact).cloned())
                .collect();
            (
                name.to_owned(),
                format!("{} at {}", facts.join(" "), found.home.display()).trim().to_owned(),
            )
        }
        Err(error) => (name.to_owned(), error.to_string()),
    };
    let repositories = Fetcher::new(options.fetch.clone()).map_or_else(
        |error| vec![("settings".to_owned(), error.to_string())],
        |fetcher| fetcher.describe(),
    );
    let row = |name: &str, value: String| (name.to_owned(), value);
    let sections = [
        (
            concat!("jhost ", env!("CARGO_PKG_VERSION")),
            vec![
                row("cache", options.home.display().to_string()),
                row("configuration", user_file.unwrap_or_default()),
            ],
        ),
        ("Sandbox", vec![row("mode", mode.to_owned()), row("level", tools.level().to_string())]),
        ("Toolchains", Toolchain::names().map(toolchain).collect()),
        ("Repositories", repositories),
    ];
    for (title, rows) in sections {
        let rows: String =
            rows.iter().map(|(name, value)| format!("  {name}: {value}\n")).collect();
        display::print(&format!("{title}\n{rows}\n"))?;
    }
    build::query(invocation, vec!["doctor".to_owned()])
}
