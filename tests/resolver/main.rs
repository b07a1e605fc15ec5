//! Resolution, repositories and pins, through the real binary.

mod against_maven;
mod deps;
mod downloads;
mod generator;
mod oracle;
mod pom;
mod repository;
