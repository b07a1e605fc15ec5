//! Java modules as projects, judged by the JDK's own tools.

mod common;
mod hierarchy;
mod layout;
mod paths;
mod repositories;
