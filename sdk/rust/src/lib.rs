//! Write jhost plug-ins in Rust.
