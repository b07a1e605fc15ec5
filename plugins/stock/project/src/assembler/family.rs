//! A module that stands for its variants. Building it builds them, and to other modules it is the
//! default one.

use jhost_assembler_api::PUBLISHED;
use jhost_build_model::{
    folders::{ABI, MATCHES},
    plan::Family,
};
use jhost_sdk::Result;

use super::{COMPILED, TESTED, layers::CONTENT};
use crate::{steps::StepScope, wiring::Wiring};

const NO_DEFAULT: &str = "no-default";

pub fn wire(wiring: &Wiring, Family { variants, default, no_default, .. }: &Family) -> Result<()> {
    let graph = wiring.graph;
    for goal in [COMPILED, TESTED] {
        let node = graph.task(goal, "gate");
        for variant in variants {
            node.after(&format!("/build/{variant}/{goal}"));
        }
    }
    for variant in variants {
        graph.output(&format!("/build/{variant}"));
        graph.publish(MATCHES, &format!("/build/{variant}/{MATCHES}"));
    }

    let names = PUBLISHED.into_iter().chain([ABI]);
    let Some(variant) = default else {
        let node = graph.task(NO_DEFAULT, &no_default.task);
        node.config(&no_default.config)?;
        if !no_default.reads.is_empty() {
            node.input_parts("layout", "/layout", &no_default.reads);
        }
        names.for_each(|name| graph.publish(name, NO_DEFAULT));
        return Ok(());
    };
    let of_default = |name: &str| format!("/build/{variant}/{name}");
    names.filter(|name| *name != "jar").for_each(|name| graph.publish(name, &of_default(name)));
    let Some(jar) = &wiring.assembly.module.jar else { return Ok(()) };
    wiring.package(StepScope::Main, jar, &[of_default(CONTENT)], &[of_default(TESTED)])
}
