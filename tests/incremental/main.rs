//! javac's steps: incremental equals clean, and compiles no more than it must.

mod compiler;
mod hierarchy;
mod model;
mod processors;
mod random;
mod reactor;
mod reads;
mod reports;
mod rules;
mod unnamed;
