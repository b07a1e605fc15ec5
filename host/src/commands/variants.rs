//! `jhost variants`. The model is a plug-in's business; the host only asks it to print.

use super::build;
use crate::{cli::flag, exit::Result, invocation::Invocation};

pub fn run(mut invocation: Invocation, json: bool) -> Result {
    invocation.set("json", flag(json));
    build::query(&invocation, vec!["variants".to_owned()])
}
