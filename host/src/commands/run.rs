//! `jhost run`.

use jhost_engine::Verdict;
use jhost_tools::Launch;

use super::build;
use crate::{
    display::Purpose,
    exit::{Result, Stop, status_of},
    invocation::{Invocation, flag},
};

pub fn run(
    mut invocation: Invocation,
    module: Option<String>,
    class: Option<String>,
    user_args: Vec<String>,
) -> Result {
    let flags = invocation.flags.clone();
    // It is for the program, not for the build.
    invocation.flags.container = None;
    let module = module.or(flags.run_module).or(flags.projects.first().cloned());
    invocation
        .set("module", module.map(|name| name.trim_start_matches(['+', ':']).replace('+', "/")));
    // Where Maven's plug-ins run, the jar would wait for the tests, and may be no plain one.
    invocation.set("tasks", ["process-classes".to_owned()]);
    ["run", "skip-tests"].iter().for_each(|name| invocation.set(name, flag(true)));
    invocation.set("main-class", class.or(flags.run_class));
    let built = build::build(&invocation, &["run".to_owned()], Purpose::Query)?;
    let Some(program) = built.launch.filter(|_| built.verdict == Verdict::Passed) else {
        return Ok(status_of(built.verdict));
    };
    let launch = Launch {
        toolchain: program.toolchain,
        program: program.program,
        args: program.args,
        content: program.content,
        user_args,
        container: flags.program_container.or(flags.container),
    };
    Ok(build::tools(&invocation).launch(&launch).map_err(Stop::failure)? as u8)
}
