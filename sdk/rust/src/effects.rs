//! Changes to the world: the `effects` grant. A step only describes them; the host checks each and
//! carries it out whenever the step is asked for, cached or not.

use crate::{Tree, wit::effects as wit};
pub use wit::{add_lines, edit, launch_in, print, sweep};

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

/// One version of a Maven artifact, for the host to sign and upload.
pub struct Release(wit::Release);

impl Release {
    pub fn new(group: &str, artifact: &str, version: &str, content: &Tree) -> Self {
        Self(wit::Release::new(group, artifact, version, &content.0))
    }

    /// Adds the file at `path` of the content. The main one has an empty classifier.
    pub fn file(&self, classifier: &str, extension: &str, path: &str) {
        self.0.file(classifier, extension, path);
    }

    /// With a GnuPG key of the user's, or the default one.
    pub fn sign(&self, key: Option<&str>) {
        self.0.sign(key);
    }

    /// Lists it among its group's Maven plug-ins.
    pub fn plugin(&self, prefix: &str, name: &str) {
        self.0.plugin(prefix, name);
    }

    /// Uploads it, with checksums and metadata, if the user has typed `deploy`.
    pub fn deploy(&self, repository: &str, url: &str) {
        self.0.deploy(repository, url);
    }

    /// Puts it in a zip file inside a `target` folder, if the user has typed `bundle`.
    pub fn bundle(&self, destination: &str) {
        self.0.bundle(destination);
    }
}
