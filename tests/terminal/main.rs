//! The command as a person meets it.

mod configuration;
mod flow;
mod insight;
mod manual;
mod output;
