//! A project in a temporary folder, with a home and a cache of its own.

use std::{
    collections::BTreeMap,
    fs,
    path::{Path, PathBuf},
    process::Command,
};

use tempfile::TempDir;

use crate::{Jhost, Run, binary, jar_entries, machine, repository_root};

const WORKERS: &str = "tools/workers";

/// A POM for `org.example:<artifact>:1.0`, with `body` before its end.
pub fn pom(artifact: &str, body: &str) -> String {
    format!(
        "<project xmlns=\"http://maven.apache.org/POM/4.0.0\">
  <modelVersion>4.0.0</modelVersion>
  <groupId>org.example</groupId>
  <artifactId>{artifact}</artifactId>
  <version>1.0</version>
  {body}
</project>
"
    )
}

pub struct Project {
    /// Holds `project/`, `home/` and `cache/`.
    sandbox: TempDir,
    root: PathBuf,
}

impl Default for Project {
    fn default() -> Self {
        Self::new()
    }
}

impl Project {
    pub fn new() -> Self {
        Self::named("project")
    }

    /// An empty project whose folder has this name.
    pub fn named(folder: &str) -> Self {
        let sandbox = tempfile::Builder::new().prefix("jhost-").tempdir().unwrap();
        let project = Self { root: sandbox.path().canonicalize().unwrap().join(folder), sandbox };
        for folder in [project.root.clone(), project.home(), project.cache()] {
            fs::create_dir(folder).unwrap();
        }
        project.share_slow_caches();
        project
    }

    /// A copy of one of the repository's examples.
    pub fn example(name: &str) -> Self {
        let project = Self::new();
        project.copy_from(&repository_root().join("examples").join(name), "");
        project
    }

    /// Compiled plug-ins, downloads and the workers' own classes cost seconds and decide no result,
    /// so all tests share them.
    fn share_slow_caches(&self) {
        fs::create_dir(self.cache().join("tools")).unwrap();
        for name in ["components-v1", "downloads-v1", WORKERS] {
            let shared = machine::profile_folder().join("test-cache").join(name);
            fs::create_dir_all(&shared).unwrap();
            #[cfg(unix)]
            std::os::unix::fs::symlink(shared, self.cache().join(name)).unwrap();
        }
    }

    /// Gives the project downloads of its own, for a test of what is fetched when.
    pub fn with_private_downloads(self) -> Self {
        fs::remove_file(self.cache().join("downloads-v1")).unwrap();
        self
    }

    /// Gives the project workers' files of its own, for a test that looks at them.
    pub fn with_private_workers(self) -> Self {
        fs::remove_file(self.cache().join(WORKERS)).unwrap();
        self
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    pub fn path(&self, path: &str) -> PathBuf {
        self.root.join(path)
    }

    /// A path beside the project, for what must not be part of it.
    pub fn outside(&self, path: &str) -> PathBuf {
        self.root.with_file_name(path)
    }

    /// `HOME` for jhost. It starts empty, so the user's settings and local repository play no part.
    pub fn home(&self) -> PathBuf {
        self.outside("home")
    }

    pub fn cache(&self) -> PathBuf {
        self.outside("cache")
    }

    /// Removes the parts of the per-user folder whose names start in one of these ways.
    pub fn forget(&self, prefixes: &[&str]) {
        for entry in fs::read_dir(self.cache()).unwrap().map(Result::unwrap) {
            let name = entry.file_name().into_string().unwrap();
            if prefixes.iter().any(|prefix| name.starts_with(prefix)) {
                fs::remove_dir_all(entry.path()).unwrap();
            }
        }
    }

    pub fn write(&self, path: &str, content: impl AsRef<[u8]>) -> &Self {
        write(&self.path(path), content.as_ref());
        self
    }

    /// Writes the user's own configuration.
    pub fn user_config(&self, toml: &str) -> &Self {
        write(&self.home().join(".config/jhost/config.toml"), toml.as_bytes());
        self
    }

    /// Replaces text that must be in a file.
    pub fn edit(&self, path: &str, old: &str, new: &str) -> &Self {
        let text = self.read(path);
        assert!(text.contains(old), "{path} lacks {old:?}");
        self.write(path, text.replace(old, new))
    }

    pub fn remove(&self, path: &str) -> &Self {
        let path = self.path(path);
        if path.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) }.unwrap();
        self
    }

    /// Copies a folder, without its `target` folders, to a path of the project.
    pub fn copy_from(&self, folder: &Path, to: &str) -> &Self {
        for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
            let to = Path::new(to).join(entry.file_name());
            if !entry.path().is_dir() {
                fs::create_dir_all(self.root.join(&to).parent().unwrap()).unwrap();
                fs::copy(entry.path(), self.root.join(to)).unwrap();
            } else if entry.file_name() != "target" {
                self.copy_from(&entry.path(), to.to_str().unwrap());
            }
        }
        self
    }

    #[track_caller]
    pub fn bytes(&self, path: &str) -> Vec<u8> {
        fs::read(self.path(path)).unwrap_or_else(|error| panic!("{path}: {error}"))
    }

    #[track_caller]
    pub fn read(&self, path: &str) -> String {
        String::from_utf8(self.bytes(path)).unwrap()
    }

    /// The files in a jar of the project.
    pub fn jar(&self, path: &str) -> BTreeMap<String, Vec<u8>> {
        jar_entries(&self.path(path))
    }

    /// jhost with these arguments, to be set up further and then run.
    pub fn command(&self, args: &[&str]) -> Jhost {
        let mut command = Command::new(binary());
        for (name, _) in std::env::vars_os() {
            let name = name.to_string_lossy();
            if [
                "JHOST_CONFIG",
                "JENESIS_",
                "XDG_",
                "MAVEN_REPOSITORY_LOCAL",
                "MAVEN_ARGS",
                "MAVEN_OPTS",
                "JAVA_TOOL_OPTIONS",
            ]
            .iter()
            .any(|it| name.starts_with(it))
            {
                command.env_remove(&*name);
            }
        }
        command.current_dir(&self.root).env("HOME", self.home()).env("JHOST_CACHE", self.cache());
        let events = tempfile::NamedTempFile::new_in(self.sandbox.path()).unwrap();
        command.arg("--events").arg(events.path()).args(args);
        Jhost { command, events }
    }

    /// Runs jhost to its end, whatever its status.
    pub fn jhost(&self, args: &[&str]) -> Run {
        self.command(args).run()
    }
}

impl Drop for Project {
    fn drop(&mut self) {
        let _ = Command::new(binary())
            .args(["workers", "stop"])
            .env("JHOST_CACHE", self.cache())
            .output();
    }
}

fn write(file: &Path, content: &[u8]) {
    fs::create_dir_all(file.parent().unwrap()).unwrap();
    fs::write(file, content).unwrap();
}

/// The elements for `group:artifact:version:scope`, without those that are empty or left off.
pub fn coordinates(id: &str) -> String {
    let tags = ["groupId", "artifactId", "version", "scope"].into_iter().zip(id.split(':'));
    let given = tags.filter(|(_, value)| !value.is_empty());
    given.map(|(tag, value)| format!("<{tag}>{value}</{tag}>")).collect()
}
