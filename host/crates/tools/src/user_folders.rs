//! What a toolchain has in the user's home folder: a version manager, and caches that it borrows.

use std::io;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::toolchain::Environment;

/// Its shims on the PATH would not work in the jail, so it is read instead of run.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Manager {
    /// These two name its own folder.
    variable: String,
    default: String,
    /// Where in that it keeps one folder for each installation.
    folder: String,
    choice: Choice,
}

/// The installation in use: by a variable, or else by a key of a TOML file.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Choice {
    variable: String,
    file: String,
    key: String,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Borrowed {
    /// These two name a folder of the user's, which may hold secrets.
    variable: String,
    default: String,
    /// The one part of it that a tool sees.
    folder: String,
}

/// A borrowed folder, and where a tool looks for it in its home.
#[derive(Debug)]
pub struct Loan {
    pub folder: PathBuf,
    at: PathBuf,
}

impl Manager {
    /// The home of the installation in use, if the manager is there and has one.
    pub fn chosen(&self, environment: Environment) -> Option<PathBuf> {
        let Choice { variable, file, key } = &self.choice;
        let own = user_folder(&self.variable, &self.default, environment)?;
        let (settings, installations) = (own.join(file), own.join(&self.folder));
        let by_file = || {
            let settings: toml::Table = std::fs::read_to_string(&settings).ok()?.parse().ok()?;
            Some(settings.get(key)?.as_str()?.to_owned())
        };
        let name =
            environment(variable).and_then(|name| name.into_string().ok()).or_else(by_file)?;
        if installations.join(&name).is_dir() {
            return Some(installations.join(name));
        }
        // The name may leave out the platform.
        let start = format!("{name}-{}", std::env::consts::ARCH);
        let entries = std::fs::read_dir(installations).ok()?.flatten();
        entries
            .filter(|it| it.file_name().to_string_lossy().starts_with(&start))
            .map(|it| it.path())
            .min()
    }
}

impl Borrowed {
    pub fn find(&self, environment: Environment) -> Option<Loan> {
        let folder = user_folder(&self.variable, &self.default, environment)?.join(&self.folder);
        Some(Loan {
            folder: folder.canonicalize().ok()?,
            at: Path::new(&self.default).join(&self.folder),
        })
    }
}

impl Loan {
    /// A link serves with and without namespaces, since the jail shows the folder where it is.
    pub fn link_from(&self, home: &Path) -> io::Result<()> {
        let link = home.join(&self.at);
        fs_err::create_dir_all(link.parent().unwrap_or(home))?;
        #[cfg(unix)]
        return std::os::unix::fs::symlink(&self.folder, link);
        #[cfg(windows)]
        return std::os::windows::fs::symlink_dir(&self.folder, link);
    }
}

/// A relative path would let the project's own files decide.
fn user_folder(variable: &str, default: &str, environment: Environment) -> Option<PathBuf> {
    let at_home = || Some(Path::new(&environment("HOME")?).join(default));
    environment(variable).map(PathBuf::from).or_else(at_home).filter(|folder| folder.is_absolute())
}
