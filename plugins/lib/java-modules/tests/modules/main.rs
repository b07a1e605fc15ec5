//! The library from outside, on files that exist only in memory.

mod classes;
mod fixture;
mod fuzz;
mod paths;
mod pins;
mod sources;
