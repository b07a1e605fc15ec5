//! `jhost plugin`: for those who write plug-ins, and those who wonder whether to trust one.

mod describe;
mod fixture;
mod new;
mod test;

use jhost_engine::{Diagnostic, Error, Origin, Plugin};

use super::build;
use crate::{
    cli::{Flags, plugin::Action},
    display::Purpose,
    exit::{Result, status_of},
    invocation::Invocation,
};

pub fn run(flags: Flags, action: Action) -> Result {
    match action {
        Action::New { folder, lang } => new::run(&flags, &folder, &lang),
        Action::Build { names } => build_named(&Invocation::new(flags)?, names),
        Action::Test { name, fixtures, accept } => {
            test::run(&Invocation::new(flags)?, name, fixtures, accept)
        }
        Action::Inspect { plugin } => describe::inspect(&Invocation::new(flags)?, &plugin),
        Action::List => describe::list(&Invocation::new(flags)?),
    }
}

fn build_named(invocation: &Invocation, mut names: Vec<String>) -> Result {
    for name in &names {
        if !is_built(find(invocation, name)?) {
            return Err(Error::usage(format!(
                "`{name}` is a component already; there is nothing to build"
            )));
        }
    }
    if names.is_empty() {
        let plugins = invocation.options.plugins.iter();
        names.extend(plugins.filter(|(_, it)| is_built(it)).map(|(name, _)| name.clone()));
    }
    if names.is_empty() {
        return Err(no_plugin_to("build"));
    }
    place(invocation, &names, Purpose::Build)
}

/// Has the graph make these plug-ins, and put each at `target/plugins/NAME.wasm`.
fn place(invocation: &Invocation, names: &[String], purpose: Purpose) -> Result {
    let selectors: Vec<_> = names.iter().map(|name| format!("plugins/{name}@place")).collect();
    Ok(status_of(build::build(invocation, &selectors, purpose)?.verdict))
}

fn is_built(plugin: &Plugin) -> bool {
    matches!(plugin.origin, Origin::Built(_))
}

fn find<'a>(invocation: &'a Invocation, name: &str) -> Result<&'a Plugin> {
    let plugins = &invocation.options.plugins;
    plugins.get(name).ok_or_else(|| {
        let hint = match jhost_text::suggestion(name, plugins.keys().map(String::as_str)) {
            Some(guess) => format!("did you mean `{guess}`?"),
            None => "`jhost plugin list` shows those that there are".to_owned(),
        };
        Error::usage(Diagnostic::error(format!("there is no plug-in `{name}`")).hint(hint))
    })
}

fn no_plugin_to(verb: &str) -> Error {
    let hint = "declare one with `source` in jhost.toml, or start with `jhost plugin new DIR`";
    Error::usage(Diagnostic::error(format!("this project has no plug-in to {verb}")).hint(hint))
}
