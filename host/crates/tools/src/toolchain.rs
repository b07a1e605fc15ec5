//! Finds an installed toolchain by its description in `toolchains.toml`, without starting it.

use std::collections::{BTreeMap, BTreeSet};
use std::env::consts::EXE_SUFFIX;
use std::ffi::OsString;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Component, Path, PathBuf};
use std::sync::{LazyLock, OnceLock};

use fs_err as fs;
use jhost_store::Digest;
use serde::Deserialize;

use crate::fact::Fact;
use crate::user_folders::{Borrowed, Loan, Manager};
use crate::{Error, Result};

/// How much of each end of an identifying file is hashed. Some are over 100 MB.
const SAMPLE: u64 = 64 << 10;
const LONGEST_LINK_CHAIN: usize = 8;

static DESCRIPTIONS: LazyLock<BTreeMap<String, Description>> = LazyLock::new(|| {
    toml::from_str(include_str!("toolchains.toml")).expect("the embedded table is tested")
});

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Description {
    title: String,
    variable: Option<String>,
    default: Option<String>,
    manager: Option<Manager>,
    anchor: String,
    install: Option<String>,
    base: Option<String>,
    visible: Vec<String>,
    #[serde(default)]
    links: Vec<String>,
    #[serde(default)]
    borrows: Vec<Borrowed>,
    identity: Vec<String>,
    sockets: Option<PathBuf>,
    #[serde(default)]
    facts: BTreeMap<String, Fact>,
    #[serde(default)]
    programs: BTreeMap<String, Program>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Program {
    path: String,
    #[serde(default)]
    relocate: Vec<String>,
}

/// An installed toolchain.
#[derive(Debug)]
pub struct Toolchain {
    pub name: String,
    /// Equal for the same build of the toolchain, wherever it is installed.
    pub identity: Digest,
    pub facts: BTreeMap<String, String>,
    pub home: PathBuf,
    pub(crate) loans: Vec<Loan>,
    description: &'static Description,
    base: Option<Box<Toolchain>>,
    readable: OnceLock<Vec<PathBuf>>,
}

pub(crate) type Environment<'a> = &'a dyn Fn(&str) -> Option<OsString>;

impl Toolchain {
    /// The names of all that jhost can find.
    pub fn names() -> impl Iterator<Item = &'static str> {
        DESCRIPTIONS.keys().map(String::as_str)
    }

    /// What a name such as `jdk@11` is one of.
    pub fn kind_of(name: &str) -> &str {
        name.split_once('@').map_or(name, |(kind, _)| kind)
    }

    /// What the files in this home say of a toolchain of that kind.
    pub fn facts_at(kind: &str, home: &Path) -> BTreeMap<String, String> {
        let facts = DESCRIPTIONS.get(kind).into_iter().flat_map(|it| &it.facts);
        facts.filter_map(|(name, fact)| Some((name.clone(), fact.read(home)?))).collect()
    }

    /// Where its programs make sockets, whatever they are told of a temporary folder.
    pub(crate) fn socket_folder(&self) -> Option<PathBuf> {
        self.description.sockets.clone()
    }

    /// Whether its home holds all of it and nothing else, so that it can be sent elsewhere.
    pub fn is_self_contained(&self) -> bool {
        self.description.base.is_none() && self.description.visible == [""]
    }

    /// The first of the files that identify it, with its text, if it is text. Fails if that is missing.
    pub fn release_notice(&self) -> io::Result<Option<(&str, String)>> {
        let Some(file) = self.description.identity.first() else { return Ok(None) };
        match fs::read_to_string(existing(&self.home, file)) {
            Err(error) if error.kind() == io::ErrorKind::InvalidData => Ok(None),
            text => Ok(Some((file, text?))),
        }
    }

    /// The environment variable that names its home.
    pub fn variable(&self) -> Option<&str> {
        self.description.variable.as_deref()
    }

    /// `chosen` holds the homes that the settings name.
    pub(crate) fn find(
        name: &str,
        chosen: &BTreeMap<String, PathBuf>,
        environment: Environment,
    ) -> Result<Self> {
        let kind = Self::kind_of(name);
        let description =
            DESCRIPTIONS.get(kind).filter(|_| kind == name || chosen.contains_key(name));
        let description = description.ok_or_else(|| {
            let known = Self::names().collect::<Vec<_>>().join(", ");
            Error::Toolchain(format!("there is no toolchain `{name}`; the known ones are {known}"))
        })?;
        let home = description.locate(chosen.get(name).map(PathBuf::as_path), environment)?;
        let base = description.base.as_ref().map(|base| Self::find(base, chosen, environment));
        let base = base.transpose()?.map(Box::new);
        let samples = description.identity.iter().map(|file| sample(&existing(&home, file)));
        let samples = samples.collect::<io::Result<Vec<_>>>()?;
        Ok(Self {
            name: name.to_owned(),
            identity: Digest::of_value(&(
                kind,
                std::env::consts::OS,
                std::env::consts::ARCH,
                samples,
                base.as_ref().map(|base| base.identity),
            )),
            facts: Self::facts_at(kind, &home),
            home,
            loans: description.borrows.iter().filter_map(|it| it.find(environment)).collect(),
            description,
            base,
            readable: OnceLock::new(),
        })
    }

    /// A program's path, and the arguments that move its home and temporary folder.
    pub fn program(&self, name: &str) -> Result<(PathBuf, &'static [String])> {
        if let Some(base) = &self.base {
            return base.program(name);
        }
        let Description { title, programs, .. } = self.description;
        let program = programs.get(name).ok_or_else(|| {
            let known = programs.keys().map(String::as_str).collect::<Vec<_>>().join(", ");
            Error::Toolchain(format!(
                "the toolchain `{}` has no program `{name}`; it has {known}",
                self.name
            ))
        })?;
        let path = existing(&self.home, &program.path);
        if !path.is_file() {
            return Err(Error::Toolchain(format!(
                "the {title} at {} lacks {}",
                self.home.display(),
                program.path
            )));
        }
        Ok((path, &program.relocate))
    }

    /// The folder to put first on a tool's `PATH`.
    pub(crate) fn programs_folder(&self) -> PathBuf {
        if let Some(base) = &self.base {
            return base.programs_folder();
        }
        self.home.join(Path::new(&self.description.anchor).parent().unwrap_or(Path::new("")))
    }

    /// What a jail must show: the toolchain, and what its links lead to.
    pub(crate) fn readable(&self) -> &[PathBuf] {
        self.readable.get_or_init(|| {
            let mut paths: BTreeSet<_> = self
                .description
                .visible
                .iter()
                .map(|part| normalize(&self.home.join(part)))
                .collect();
            self.description
                .links
                .iter()
                .for_each(|folder| add_link_targets(&self.home.join(folder), &mut paths));
            paths.extend(self.base.iter().flat_map(|base| base.readable()).cloned());
            paths.extend(self.loans.iter().map(|loan| loan.folder.clone()));
            let is_covered =
                |path: &Path| path.ancestors().skip(1).any(|outer| paths.contains(outer));
            paths.iter().filter(|path| path.exists() && !is_covered(path)).cloned().collect()
        })
    }

    /// A toolchain's links open the jail, and its programs start workers, so it must be the user's.
    pub(crate) fn check_outside(&self, project: &Path) -> Result<()> {
        if !self.home.starts_with(fs::canonicalize(project)?) {
            return self.base.iter().try_for_each(|base| base.check_outside(project));
        }
        let (title, home) = (&self.description.title, self.home.display());
        Err(Error::Toolchain(format!(
            "the {title} at {home} is part of the untrusted project; use one outside it"
        )))
    }
}

impl Description {
    fn locate(&self, chosen: Option<&Path>, environment: Environment) -> Result<PathBuf> {
        if let Some(home) = chosen {
            return self.check_home(home, "the settings name");
        }
        if let Some(variable) = &self.variable
            && let Some(home) = environment(variable).filter(|home| !home.is_empty())
        {
            return self.check_home(Path::new(&home), &format!("{variable} is"));
        }
        if let Some(folder) = &self.default
            && let Some(home) = environment("HOME").map(|user| Path::new(&user).join(folder))
            && home.is_absolute()
            && self.missing_from(&home).is_none()
        {
            return Ok(fs::canonicalize(home)?);
        }
        if let Some(home) = self.manager.as_ref().and_then(|it| it.chosen(environment)) {
            return self.check_home(&home, "its version manager chooses");
        }
        let (folder, program) = self.anchor.rsplit_once('/').unwrap_or(("", &self.anchor));
        // A relative entry would let the project's own files decide.
        for entry in std::env::split_paths(&environment("PATH").unwrap_or_default())
            .filter(|entry| entry.is_absolute())
        {
            let candidate = entry.join(format!("{program}{EXE_SUFFIX}"));
            let real = std::fs::canonicalize(&candidate).ok();
            // This passes over the shims of version managers, which lie in no toolchain.
            let home =
                real.as_deref().and_then(Path::parent).filter(|parent| parent.ends_with(folder));
            if let Some(home) =
                home.and_then(Path::parent).filter(|home| self.missing_from(home).is_none())
            {
                return Ok(home.to_owned());
            }
        }
        let or_variable =
            self.variable.as_ref().map(|name| format!(", or set {name}")).unwrap_or_default();
        let remedy = match &self.install {
            Some(command) => format!("install it with `{command}`"),
            None => format!("install one and put `{program}` on the PATH"),
        };
        Err(Error::Toolchain(format!("no {} was found: {remedy}{or_variable}", self.title)))
    }

    fn check_home(&self, home: &Path, origin: &str) -> Result<PathBuf> {
        match self.missing_from(home) {
            Some(file) => {
                let (home, title) = (home.display(), &self.title);
                Err(Error::Toolchain(format!(
                    "{origin} {home}, which is no {title}: it lacks {file}"
                )))
            }
            None => Ok(fs::canonicalize(home)?),
        }
    }

    /// A home has the anchor, and the first identifying file unless it tells its version without.
    fn missing_from(&self, home: &Path) -> Option<&String> {
        let lacks = |file: &&String| !existing(home, file).is_file();
        let has_version = || self.facts.get("version").and_then(|it| it.read(home)).is_some();
        let notice = || self.identity.first().filter(|it| lacks(it) && !has_version());
        Some(&self.anchor).filter(lacks).or_else(notice)
    }
}

/// A file of a toolchain, under the name that programs have on this system if it goes by that.
fn existing(home: &Path, file: &str) -> PathBuf {
    let program = home.join(format!("{file}{EXE_SUFFIX}"));
    if EXE_SUFFIX.is_empty() || program.exists() { program } else { home.join(file) }
}

/// A file's size and a digest of both its ends; nothing if it does not exist.
fn sample(path: &Path) -> io::Result<Option<(u64, Digest)>> {
    let mut file = match fs::File::open(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
        opened => opened?,
    };
    let size = file.metadata()?.len();
    let mut ends = Vec::new();
    for start in [0, size.saturating_sub(SAMPLE)] {
        file.seek(SeekFrom::Start(start))?;
        (&mut file).take(SAMPLE).read_to_end(&mut ends)?;
    }
    Ok(Some((size, Digest::of(&ends))))
}

/// Adds every place on the way from each link below `path` to its end.
fn add_link_targets(path: &Path, targets: &mut BTreeSet<PathBuf>) {
    let follow =
        |link: &PathBuf| Some(normalize(&link.parent()?.join(std::fs::read_link(link).ok()?)));
    targets
        .extend(std::iter::successors(follow(&path.to_owned()), follow).take(LONGEST_LINK_CHAIN));
    for entry in std::fs::read_dir(path).into_iter().flatten().flatten() {
        match entry.file_type() {
            Ok(kind) if kind.is_dir() => add_link_targets(&entry.path(), targets),
            Ok(kind) if kind.is_symlink() => {
                targets.extend(
                    std::iter::successors(follow(&entry.path()), follow).take(LONGEST_LINK_CHAIN),
                );
            }
            _ => {}
        }
    }
}

/// Resolves `.` and `..` by the text alone.
pub(crate) fn normalize(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in path.components() {
        match component {
            Component::ParentDir => drop(normal.pop()),
            other => normal.push(other),
        }
    }
    normal
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::fs::symlink;

    use super::*;

    fn install(home: &Path, version: &str) -> PathBuf {
        fs::create_dir_all(home.join("bin")).unwrap();
        fs::write(home.join("bin/javac"), "").unwrap();
        fs::write(
            home.join("release"),
            format!("IMPLEMENTOR=\"Some One\"\nJAVA_VERSION=\"{version}\"\n"),
        )
        .unwrap();
        fs::canonicalize(home).unwrap()
    }

    fn find(variable: &str, value: impl Into<OsString>) -> Result<Toolchain> {
        let value = value.into();
        Toolchain::find("jdk", &BTreeMap::new(), &|name| (name == variable).then(|| value.clone()))
    }

    #[test]
    fn identity_follows_the_content_and_not_the_place() {
        let folder = tempfile::tempdir().unwrap();
        let [a, b, c] =
            [("a", "17.0.1"), ("b", "17.0.1"), ("c", "17.0.2")].map(|(name, version)| {
                find("JAVA_HOME", install(&folder.path().join(name), version)).unwrap()
            });
        assert_eq!(a.identity, b.identity);
        assert_ne!(a.identity, c.identity);
        assert_eq!(
            (c.facts["version"].as_str(), c.facts["vendor"].as_str()),
            ("17.0.2", "Some One")
        );
    }

    #[test]
    fn identity_covers_the_class_library() {
        for library in ["lib/modules", "jre/lib/rt.jar"] {
            let folder = tempfile::tempdir().unwrap();
            let home = install(folder.path(), "17");
            fs::create_dir_all(home.join(library).parent().unwrap()).unwrap();
            let [stock, patched] = ["stock", "patched"].map(|classes| {
                fs::write(home.join(library), classes).unwrap();
                find("JAVA_HOME", &home).unwrap().identity
            });
            assert_ne!(stock, patched, "{library}");
        }
    }

    #[test]
    fn the_path_is_searched_through_links_and_past_shims() {
        let folder = tempfile::tempdir().unwrap();
        let home = install(&folder.path().join("jdk"), "25");
        let entries = ["empty", "shims", "links"].map(|name| folder.path().join(name));
        entries.iter().for_each(|entry| fs::create_dir(entry).unwrap());
        fs::write(entries[1].join("javac"), "").unwrap();
        symlink(home.join("bin/javac"), entries[2].join("javac")).unwrap();
        let found = find("PATH", std::env::join_paths(&entries).unwrap()).unwrap();
        assert_eq!(found.home, home);
    }

    #[test]
    fn links_out_of_the_home_are_readable_but_not_their_neighbours() {
        let folder = tempfile::tempdir().unwrap();
        let home = install(&folder.path().join("jdk"), "17");
        let [first, second] = ["first", "second"].map(|name| home.with_file_name(name));
        fs::create_dir(home.join("conf")).unwrap();
        fs::write(&second, "").unwrap();
        symlink(&second, &first).unwrap();
        symlink("../../first", home.join("conf/outward")).unwrap();
        symlink("../release", home.join("conf/inward")).unwrap();
        assert_eq!(find("JAVA_HOME", &home).unwrap().readable(), [first, home, second]);
    }

    #[test]
    fn a_package_is_found_in_its_default_folder_and_run_by_its_base() {
        let folder = tempfile::tempdir().unwrap();
        let user = fs::canonicalize(folder.path()).unwrap();
        let (package, python) = (user.join(".local/share/jhost/componentize-py"), user.join("py"));
        let chosen = BTreeMap::from([("python".to_owned(), python.clone())]);
        let environment = |name: &str| (name == "HOME").then(|| user.clone().into());
        let find = || Toolchain::find("componentize-py", &chosen, &environment);
        assert!(find().unwrap_err().to_string().contains("install it with `pip install"));

        let [_, library, interpreter] = [
            package.join("bin/componentize-py"),
            package.join("componentize_py/componentize_py.abi3.so"),
            python.join("bin/python3"),
        ]
        .map(|file| {
            fs::create_dir_all(file.parent().unwrap()).unwrap();
            fs::write(&file, "").unwrap();
            file
        });
        let found = find().unwrap();
        assert_eq!(found.program("python").unwrap().0, interpreter);
        assert_eq!(found.readable(), [package, python.join("bin")]);
        for file in [library, interpreter] {
            let before = find().unwrap().identity;
            fs::write(file, "newer").unwrap();
            assert_ne!(find().unwrap().identity, before);
        }
    }

    #[test]
    fn errors_say_what_to_set() {
        let message = |result: Result<Toolchain>| result.unwrap_err().to_string();
        assert_eq!(
            message(find("JAVA_HOME", "/no/jdk")),
            "JAVA_HOME is /no/jdk, which is no JDK: it lacks bin/javac"
        );
        assert!(message(find("PATH", ".")).ends_with("put `javac` on the PATH, or set JAVA_HOME"));
        assert!(
            message(Toolchain::find("jre", &BTreeMap::new(), &|_| None))
                .contains("jdk, node, python")
        );
    }
}
