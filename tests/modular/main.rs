//! Java modules as projects, judged by the JDK's own tools.

mod common;
mod extras;
mod hierarchy;
mod jenesis;
mod layout;
mod paths;
mod repositories;
