//! Changes to the world: the `effects` grant. A step only describes them; the host checks each and
//! carries it out whenever the step is asked for, cached or not.

use crate::{Tree, wit::effects as wit};
pub use wit::{edit, launch_in, print};

/// Copies a file or folder of `content` to a path inside a `target` folder of the project,
/// even if the step goes on to fail.
pub fn place(destination: &str, content: &Tree, path: &str) {
    wit::place(destination, &content.0, path);
}

/// Lays a tree over the repository `local` or `modules-local`. The files directly in the folders
/// `replacing` that it lacks are removed. In the files `stamped`, `${now}` becomes UTC
/// `yyyyMMddHHmmss`.
pub fn install(repository: &str, content: &Tree, replacing: &[String], stamped: &[String]) {
    wit::install(repository, &content.0, replacing, stamped);
}

/// Makes a file of the project what `content` holds at `path`, or deletes it if that is nothing,
/// unless it no longer has the digest `before`, where nothing stands for an absent file.
pub fn write(path: &str, before: Option<&str>, content: &Tree) {
    wit::write(path, before, &content.0);
}

/// Starts a program on the user's terminal once the build is done, with `content` at `${in}`.
pub fn launch(toolchain: &str, program: &str, args: &[String], content: &Tree) {
    wit::launch(toolchain, program, args, &content.0);
}
