//! Evaluates the build graph. It knows trees, steps, modules and capabilities, and no Java.
//!
//! `build` → `scheduler` (what runs when) → `runner` (one node: cached, or executed) →
//! `runtime` (wasm). All that comes from outside the graph is asked of the `world`, and all that
//! leaves it goes through `effects` or [`events`].

mod build;
mod cache;
mod effects;
pub mod events;
mod graph;
mod inputs;
mod options;
mod plugin;
mod runner;
mod runtime;
mod scheduler;
mod session;
mod slots;
mod world;

pub use build::{Built, build};
pub use cache::{project_folder, upkeep};
pub use effects::{Launch, clean, place_report};
pub use events::{Diagnostic, Event};
pub use graph::Selector;
pub use options::{Aim, Limits, Options};
pub use plugin::{COMPONENT_FILE, EffectKind, Embedded, Grants, Origin, Plugin};
pub use runtime::MISCONFIGURED;
pub use runtime::{Inspection, Offer, inspect};
pub use scheduler::{Verdict, Vertex, VertexKind};
