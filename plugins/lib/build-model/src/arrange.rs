//! The configuration of `modular:arrange`, which moves folders from its inputs to its output.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Arrange {
    pub moves: Vec<Move>,
}

/// A path that the input lacks is left out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Move {
    pub input: String,
    pub from: String,
    pub to: String,
    /// Paths below `to` that are left out.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub without: Vec<String>,
}
