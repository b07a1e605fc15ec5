//! The content-addressed store of files and trees.
