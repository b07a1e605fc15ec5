//! The forms of `jhost plugin`.

use std::path::PathBuf;

use clap::Subcommand;

#[derive(Subcommand)]
pub enum Action {
    /// Create a plug-in, within a sample project that uses it
    New {
        #[arg(value_name = "DIR")]
        folder: PathBuf,
        /// java, rust, python, js, go, kotlin or c
        #[arg(long, value_name = "LANGUAGE", default_value = "rust")]
        lang: String,
    },
    /// Compile or download plug-ins, and put them in target/plugins
    Build {
        /// [default: all that are not plain files]
        #[arg(value_name = "NAME")]
        names: Vec<String>,
    },
    /// Run a plug-in on its fixtures, and compare with what they expect
    Test {
        /// [default: every plug-in with a `source`]
        name: Option<String>,
        /// The folder of fixtures, from the project's root [default: SOURCE/fixtures]
        #[arg(long, value_name = "DIR", requires = "name")]
        fixtures: Option<String>,
        /// Make each output the expected one
        #[arg(long)]
        accept: bool,
    },
    /// Show a plug-in's tasks, its interface version and the capabilities that it asks for
    Inspect {
        #[arg(value_name = "NAME|FILE")]
        plugin: String,
    },
    /// Show every plug-in, where it comes from and what it is granted
    List,
}
