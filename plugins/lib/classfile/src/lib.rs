//! Java class files (JVMS chapter 4): a parser that is safe on any bytes, a writer, and the
//! reduction of a class to what a compiler can see of it, or to what it does when it runs.
//!
//! ```no_run
//! # fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let bytes = std::fs::read("Main.class")?;
//! let class = jhost_classfile::ClassFile::parse(&bytes)?;
//! println!("{} has {} methods", class.name()?, class.methods.len());
//! # Ok(()) }
//! ```

mod abi;
mod attributes;
mod behaviour;
mod class;
mod code;
mod declarations;
mod pool;
mod reader;
pub mod signature;

pub use abi::{abi, elements};
pub use behaviour::{Behaviour, Field, Method};
pub use class::{Attribute, ClassFile, InnerClass, Member, access};
pub use code::{Access, Reference};
pub use declarations::{Declaration, Declarations};
pub use pool::{Constant, Pool};
pub use reader::{Error, Reader, Result};
