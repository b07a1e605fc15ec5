//! Build variants: one source tree, several products.
//!
//! A closed [`Model`] says what exists, open [`Rule`]s say where its sources are, and [`Views`] is
//! the outcome of both, which is all that an adapter reads. Nothing here knows a language.

mod error;
mod model;
mod rules;
mod selection;
mod table;
mod views;

pub use error::ConfigError;
pub use model::{Membership, Model};
pub use rules::{Additions, Rule, Rules, Settings};
pub use selection::Selection;
pub use views::{Projection, Unit, VIEWS_FILE, Views};
