//! The command as a person meets it.

mod configuration;
mod flow;
mod insight;
mod manual;
mod manual_commands;
mod output;
mod pages;
mod reader;
