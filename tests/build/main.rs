//! The host from end to end: the graph, the cache, and what survives an accident.

mod caching;
mod durability;
mod errors;
mod examples;
mod graph;
mod limits;
