//! Runs the real jhost binary on throw-away projects.
