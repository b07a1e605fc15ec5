//! Finds a project's layout and wires its modules.
