//! Turns the policy, a toolchain and some folders into the description of a jail.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use fs_err as fs;
use jhost_jail::{Access, Bind, Level, Spec};

use crate::places::{Places, text};
use crate::toolchain::normalize;
use crate::{Command, Error, Mode, Outcome, Result, Toolchain, Tools};

pub const INPUTS: &str = "/jhost/in";
pub const WORK: &str = "/jhost/work";

/// What a tool prints when it meets the jail's walls.
const SIGNS_OF_DENIAL: [&str; 7] = [
    "AccessDenied",
    "Connection refused",
    "Network is unreachable",
    "No such file",
    "Operation not permitted",
    "Permission denied",
    "Read-only file system",
];

/// A jail being put together.
pub struct Plan {
    pub spec: Spec,
    pub places: Places,
}

/// Creates what [`Tools::plan`] expects to find in a jail's private folder.
pub fn furnish(private: &Path) -> io::Result<()> {
    ["home", "tmp", "work"].into_iter().try_for_each(|part| fs::create_dir(private.join(part)))
}

impl Plan {
    /// Shows a folder at `inside`, or where it is without namespaces, and returns which it was.
    pub fn bind(&mut self, folder: &Path, inside: &str, access: Access) -> PathBuf {
        if access == Access::Write {
            self.spec.metered.push(folder.to_owned());
        }
        self.spec.binds.push(Bind { source: folder.to_owned(), target: inside.into(), access });
        seen(&self.spec.level, folder, inside)
    }

    /// Like [`Self::bind`], for a folder that `word` stands for.
    pub fn place(
        &mut self,
        word: &'static str,
        folder: &Path,
        inside: &str,
        access: Access,
    ) -> Result<PathBuf> {
        let seen = self.bind(folder, inside, access);
        self.places = std::mem::take(&mut self.places).with(word, &seen)?;
        Ok(seen)
    }

    /// Adds arguments and variables, with the words for the places so far expanded.
    pub fn pass(&mut self, args: &[String], env: &BTreeMap<String, String>) {
        self.spec.args.extend(self.places.expand_all(args));
        self.spec
            .env
            .extend(env.iter().map(|(name, value)| (name.clone(), self.places.expand(value))));
    }
}

/// The path by which a tool knows a folder that is bound to `inside`.
pub fn seen(level: &Level, folder: &Path, inside: &str) -> PathBuf {
    if level.namespaces { inside.into() } else { folder.to_owned() }
}

impl Tools {
    /// The confinement that tools get under the policy. The first call builds a trial jail.
    pub fn level(&self) -> Level {
        match self.policy().mode {
            Mode::Off => {
                Level { gaps: vec!["the sandbox is turned off".to_owned()], ..Level::default() }
            }
            Mode::Default | Mode::Untrusted => jhost_jail::level().clone(),
        }
    }

    /// Like [`Self::level`], but refuses or warns, once, if that is less than the mode promises.
    pub fn checked_level(&self) -> Result<Level> {
        let level = self.level();
        match self.policy().mode {
            Mode::Untrusted if !level.is_full() => return Err(Error::WeakJail(level)),
            Mode::Default if !level.is_full() => {
                self.warn_once(format!(
                    "the jail for tools is {level}; docs/security.md says what that leaves open"
                ));
            }
            _ => {}
        }
        Ok(level)
    }

    /// How to grant access, if the jail may be why a command failed. For a worker, whose failures
    /// are nearly always errors in its input, its output has to suggest that.
    pub fn hint(&self, command: &Command, outcome: &Outcome) -> Option<String> {
        let shows_denial = |printed: &Vec<u8>| {
            let printed = String::from_utf8_lossy(printed);
            SIGNS_OF_DENIAL.iter().any(|sign| printed.contains(sign))
        };
        let is_plausible = command.worker.is_none()
            || [&outcome.stdout, &outcome.stderr].into_iter().any(shows_denial);
        self.access_hint().filter(|_| outcome.exit_code != 0 && is_plausible)
    }

    /// How to grant access; nothing if tools are free.
    pub fn access_hint(&self) -> Option<String> {
        let (place, otherwise) = match self.policy().mode {
            Mode::Off => return None,
            Mode::Default => ("jhost.toml", ", or try `--sandbox=off`"),
            Mode::Untrusted => ("your own config file", ""),
        };
        Some(format!(
            "tools run in a jail. If this one needs more, grant it under `[sandbox]` in {place} \
             (`network = true`, or lists for `read`, `write`, `environment` and `sockets`){otherwise}"
        ))
    }

    /// A jail with a program, its toolchain, the grants, and a home and temporary folder in `private`.
    pub(crate) fn plan(
        &self,
        level: &Level,
        toolchain: &Toolchain,
        program: &str,
        private: &Path,
    ) -> Result<Plan> {
        let (policy, limits) = (self.policy(), &self.policy().limits);
        let (program, relocate) = toolchain.program(program)?;
        let mut binds: Vec<_> =
            toolchain.readable().iter().map(|path| Bind::in_place(path, Access::Read)).collect();
        if policy.mode != Mode::Off {
            binds.extend(self.granted_paths()?);
        }
        let limits = jhost_jail::Limits {
            time: None,
            memory: Some(limits.memory().0),
            processes: Some(limits.processes()),
            disk: Some(limits.disk().0),
        };
        let spec = Spec {
            level: level.clone(),
            program,
            binds,
            network: policy.network,
            limits,
            ..Spec::default()
        };
        let mut plan =
            Plan { spec, places: Places::default().with("${toolchain}", &toolchain.home)? };

        let home = plan.place("${home}", &private.join("home"), jhost_jail::HOME, Access::Write)?;
        let temporary = plan.bind(&private.join("tmp"), jhost_jail::TEMPORARY, Access::Write);
        let mut env = fixed_environment(toolchain, &home, &temporary)?;
        if policy.mode == Mode::Off {
            env.retain(|name, _| !["HOME", "PATH", "TMPDIR", "USER"].contains(&name.as_str()));
            plan.spec.env.extend(crate::policy::user_environment());
        } else if !level.namespaces {
            plan.spec.args = Places::default()
                .with("${home}", &home)?
                .with("${tmp}", &temporary)?
                .expand_all(relocate);
        }
        plan.spec.env.extend(env.into_iter().chain(policy.granted_environment()));
        Ok(plan)
    }

    /// A path that does not exist is left out: it may well exist on a colleague's machine.
    pub(crate) fn granted_paths(&self) -> Result<Vec<Bind>> {
        let policy = self.policy();
        let grants = [
            (&policy.read, Access::Read),
            (&policy.write, Access::Write),
            (&policy.sockets, Access::Connect),
        ];
        let mut binds = Vec::new();
        for (written, access) in grants
            .into_iter()
            .flat_map(|(paths, access)| paths.iter().map(move |path| (path, access)))
        {
            let path = normalize(&match written.strip_prefix("~").ok().zip(std::env::home_dir()) {
                Some((rest, home)) => home.join(rest),
                None => self.options.project.join(written),
            });
            match std::fs::canonicalize(&path) {
                Ok(real) => self.check_grant(written, &real, access)?,
                Err(error) => {
                    self.warn_once(format!(
                        "the sandbox grants {}, which cannot be reached: {error}",
                        path.display()
                    ));
                    continue;
                }
            }
            binds.push(Bind::in_place(path, access));
        }
        Ok(binds)
    }

    fn check_grant(&self, written: &Path, real: &Path, access: Access) -> Result<()> {
        let own = fs::canonicalize(&self.options.home)?;
        let reason = if real.parent().is_none() {
            "that is everything; name less, or use `--sandbox=off`".to_owned()
        } else if access == Access::Write && (own.starts_with(real) || real.starts_with(&own)) {
            format!("no tool may write to jhost's own folder, {}", own.display())
        } else {
            return Ok(());
        };
        Err(Error::Policy(format!("`[sandbox]` cannot grant `{}`: {reason}", written.display())))
    }
}

/// The same on every machine, but for the paths.
fn fixed_environment(
    toolchain: &Toolchain,
    home: &Path,
    temporary: &Path,
) -> Result<BTreeMap<String, String>> {
    let locale = if cfg!(target_os = "macos") { "en_US.UTF-8" } else { "C.UTF-8" };
    let variables = [
        ("HOME", text(home)?),
        ("LANG", locale.to_owned()),
        ("LC_ALL", locale.to_owned()),
        ("PATH", format!("{}:/usr/local/bin:/usr/bin:/bin", text(&toolchain.programs_folder())?)),
        ("TMPDIR", text(temporary)?),
        ("TZ", "UTC".to_owned()),
        ("USER", jhost_jail::USER.to_owned()),
    ];
    let own_home = toolchain.variable().zip(Some(text(&toolchain.home)?));
    Ok(variables
        .into_iter()
        .chain(own_home)
        .map(|(name, value)| (name.to_owned(), value))
        .collect())
}
