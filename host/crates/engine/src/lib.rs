//! Evaluates the build graph. It knows trees, steps, modules and capabilities, and no Java.
//!
//! `build` hands the `scheduler` (what runs when) a `runner` (one node: cached, or executed), which
//! calls the `runtime` (wasm). All that comes from outside the graph is asked of the `world`, and all
//! that leaves it goes through `effects` or [`events`]. `tests/tidy` holds the parts to that order.

mod attempt;
mod build;
mod cache;
mod effects;
mod error;
pub mod events;
mod graph;
mod options;
mod permissions;
mod plugin;
mod runner;
mod runtime;
mod scheduler;
mod slots;
mod world;

pub use build::{Built, build, inspect};
pub use cache::upkeep;
pub use effects::{Program, clean, place_report};
pub use error::{Error, ErrorKind, Result};
pub use events::{Diagnostic, Event};
pub use graph::{Reference, Selector};
pub use options::{Action, Aim, Options, PluginLimits, Request, Root, project_folder};
pub use permissions::Secrets;
pub use plugin::{COMPONENT_FILE, EffectKind, Embedded, Grants, Origin, Plugin};
pub use runtime::{Inspection, Offer, run_if_helper};
pub use scheduler::{Verdict, Vertex, VertexKind};
