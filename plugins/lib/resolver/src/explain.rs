//! Says why a version and a scope won.

use std::collections::BTreeMap;

use crate::graph::{Node, NodeId};
use crate::mediation::{Candidate, Mediation, Verdict};

/// Empty if there was no choice.
pub fn reason(mediation: &Mediation, id: NodeId) -> String {
    let node = &mediation.graph.nodes[id];
    let mut reasons = own_history(node);
    if let Some(verdict) = mediation.verdict(id) {
        reasons.extend(victories(mediation, verdict));
        match (&node.history.written_scope, verdict.winner().scopes.first()) {
            (Some(written), _) if *written != node.declared.scope => {
                reasons.push(format!("scope managed from {written}"))
            }
            (_, Some(&Some(own))) if verdict.scope != Some(own) => {
                reasons.push(format!("scope widened from {}", own.name()))
            }
            _ => {}
        }
    }
    reasons.join("; ")
}

fn own_history(node: &Node) -> Vec<String> {
    let former = node.history.former_names.first();
    let is_looked_up = node.version.as_str() != node.descriptor.version;
    let reasons = [
        (node.declared.optional == Some(true)).then(|| "optional".to_owned()),
        former.map(|(artifact, version)| {
            format!("relocated from {}:{}:{version}", artifact.group, artifact.name)
        }),
        node.history.written_version.as_ref().map(|written| format!("managed from {written}")),
        node.range.as_ref().map(|range| format!("highest that fits {range}")),
        is_looked_up.then(|| format!("asked for as {}", node.version)),
    ];
    reasons.into_iter().flatten().collect()
}

/// Names each other version that was asked for and the first to ask, grouped by why it lost.
fn victories(mediation: &Mediation, verdict: &Verdict) -> Vec<String> {
    let node = |candidate: &Candidate| &mediation.graph.nodes[candidate.node];
    let winner = verdict.winner();
    let mut mentioned = vec![&node(winner).declared.version];
    let mut losers = BTreeMap::<String, Vec<String>>::new();
    for rival in &verdict.candidates {
        let asked = &node(rival).declared.version;
        if mentioned.contains(&asked) {
            continue;
        }
        mentioned.push(asked);
        let violated = verdict
            .candidates
            .iter()
            .filter_map(|other| node(other).range.as_ref())
            .find(|range| !range.contains(&node(rival).version));
        let relation = match violated {
            _ if node(rival).range.is_some() => "also fits".to_owned(),
            Some(range) => format!("{range} rules out"),
            None if rival.dependent == winner.dependent => "higher than".to_owned(),
            None if rival.depth > winner.depth => "nearer than".to_owned(),
            None => "declared before".to_owned(),
        };
        let dependent =
            rival.dependent.map_or("this module", |id| &mediation.graph.nodes[id].artifact.name);
        losers.entry(relation).or_default().push(format!("{asked} from {dependent}"));
    }
    losers.iter().map(|(relation, losers)| format!("{relation} {}", losers.join(", "))).collect()
}
