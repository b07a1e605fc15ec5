//! `jhost clean`.

use jhost_engine::Diagnostic;

use crate::{cli, display, exit::Result, invocation::Invocation};

pub fn run(Invocation { flags, options, .. }: &Invocation) -> Result<()> {
    let own = jhost_engine::clean(options, |step, path| flags.covers(step, path))?;
    let mut message = format!("removed {}", display::count(own.removed, "file"));
    match &cli::remove_leftovers(flags, &options.root, &own.changed)?[..] {
        [] => {}
        [folder] => message += &format!(", and {folder} with what Maven had built"),
        all => {
            message += &format!(", and {} `target` folders with what Maven had built", all.len())
        }
    }
    if !flags.quiet {
        display::say(&Diagnostic::note(message));
    }
    Ok(())
}
