//! `jhost graph`: the nodes that selectors reach, and what each needs.

use std::collections::HashMap;

use jhost_engine::{Aim, Verdict, Vertex, VertexKind};

use super::build;
use crate::{
    cli::GraphFormat,
    display::{self, Purpose},
    exit::{Result, status_of},
    invocation::Invocation,
};

pub fn run(mut invocation: Invocation, typed: &[String], format: GraphFormat) -> Result {
    invocation.options.aim = Aim::Survey;
    let selectors = invocation.select(typed);
    let built = build::build(&invocation, &selectors, Purpose::Query)?;
    if built.verdict != Verdict::Passed {
        return Ok(status_of(built.verdict));
    }
    display::print(&match format {
        GraphFormat::Text => text(&built.graph),
        GraphFormat::Dot => dot(&built.graph),
        GraphFormat::Mermaid => mermaid(&built.graph),
    })
}

fn text(graph: &[Vertex]) -> String {
    let entry = |Vertex { path, what, needs, .. }: &Vertex| {
        let needs: String = needs.iter().map(|need| format!("  <- {need}\n")).collect();
        format!("{path} ({what})\n{needs}")
    };
    graph.iter().map(entry).collect()
}

// Node names hold no quotes or brackets, so neither language needs them escaped.

fn dot(graph: &[Vertex]) -> String {
    let mut text = String::from("digraph jhost {\n  rankdir=LR;\n");
    for Vertex { path, kind, needs, .. } in graph {
        let shape = match kind {
            VertexKind::Source => "note",
            VertexKind::Step => "box",
            VertexKind::Module => "folder",
        };
        text += &format!("  \"{path}\" [shape={shape}];\n");
        text.extend(needs.iter().map(|need| format!("  \"{need}\" -> \"{path}\";\n")));
    }
    text + "}\n"
}

fn mermaid(graph: &[Vertex]) -> String {
    let numbers: HashMap<_, _> = graph.iter().map(|vertex| &vertex.path).zip(0..).collect();
    let mut text = String::from("flowchart LR\n");
    for (number, Vertex { path, kind, needs, .. }) in graph.iter().enumerate() {
        let (open, close) = match kind {
            VertexKind::Source => ("([", "])"),
            VertexKind::Step => ("[", "]"),
            VertexKind::Module => ("[[", "]]"),
        };
        text += &format!("  n{number}{open}\"{path}\"{close}\n");
        let sources = needs.iter().filter_map(|need| numbers.get(need));
        text.extend(sources.map(|source: &usize| format!("  n{source} --> n{number}\n")));
    }
    text
}
