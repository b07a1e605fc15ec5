//! What a step or module is given.

use serde::de::DeserializeOwned;

use crate::{Change, Result, Tree, wit::tasks as wit};

pub struct Context<'a>(pub(crate) &'a wit::Context);

impl Context<'_> {
    /// Parses the configuration. If it came from `jhost.toml`, the host shows an error in it at its line.
    pub fn config<T: DeserializeOwned>(&self) -> Result<T> {
        crate::parse_config(&self.0.config())
    }

    /// The names of the inputs, in the order in which they were wired.
    pub fn input_names(&self) -> Vec<String> {
        self.0.input_names()
    }

    pub fn input(&self, name: &str) -> Result<Tree> {
        Ok(self.optional_input(name).ok_or_else(|| format!("the input `{name}` is not wired"))?)
    }

    pub fn optional_input(&self, name: &str) -> Option<Tree> {
        self.0.input(name).map(Tree)
    }

    /// The output of this step's last successful run, if that had the same plug-in, configuration,
    /// tools and options. It may only save work: the output must equal what it would be without it.
    pub fn previous(&self) -> Option<Tree> {
        self.0.previous().map(Tree)
    }

    /// An input as that run saw it.
    pub fn previous_input(&self, name: &str) -> Option<Tree> {
        self.0.previous_input(name).map(Tree)
    }

    /// How an input differs from that run's. Without such a run, every file is added.
    pub fn changes(&self, name: &str) -> Vec<Change> {
        self.0.changes(name)
    }

    /// What that run passed to [`Self::keep_state`].
    pub fn state(&self) -> Option<Tree> {
        self.0.state().map(Tree)
    }

    /// Keeps private notes for the next run.
    pub fn keep_state(&self, state: &Tree) {
        self.0.keep_state(&state.0);
    }

    /// Says that the output owes nothing to what this run has seen of the last one so far.
    pub fn start_afresh(&self) {
        self.0.start_afresh();
    }

    /// Lets the build go on with this result, but keeps it out of the cache.
    pub fn forbid_reuse(&self) {
        self.0.forbid_reuse();
    }

    /// What this task last passed to [`Self::keep_notes`], even if that run failed or had another
    /// configuration. A result that differs because of it needs [`Self::forbid_reuse`].
    pub fn notes(&self) -> Option<Tree> {
        self.0.notes().map(Tree)
    }

    /// Replaces the notes. The host adds the project's files as `project/`, if the task has taken a
    /// copy or a snapshot of them.
    pub fn keep_notes(&self, notes: &Tree) {
        self.0.keep_notes(&notes.0);
    }
}
