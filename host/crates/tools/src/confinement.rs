//! Turns the policy, a toolchain and some folders into the description of a jail.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use fs_err as fs;
use jhost_jail::{Access, Bind, Level, Spec};

use crate::placeholders::{Placeholders, text};
use crate::{Command, Error, Mode, Result, Toolchain, Tools};

pub const INPUTS: &str = "/jhost/in";
pub const WORK: &str = "/jhost/work";

/// A jail being put together.
pub struct Plan {
    pub spec: Spec,
    pub placeholders: Placeholders,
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
        self.placeholders = std::mem::take(&mut self.placeholders).with(word, &seen)?;
        Ok(seen)
    }

    /// Lets the user reach a loopback port of the tool's.
    pub fn expose(&mut self, port: Option<u16>) {
        self.spec.port = port;
        // Without a network of its own, a tool can listen only on the machine's.
        self.spec.network |= port.is_some() && !self.spec.level.namespaces;
    }

    /// Adds arguments and variables, with the placeholders so far expanded.
    pub fn pass(&mut self, args: &[String], env: &BTreeMap<String, String>) {
        self.spec.args.extend(self.placeholders.expand_all(args));
        self.spec.env.extend(
            env.iter().map(|(name, value)| (name.clone(), self.placeholders.expand(value))),
        );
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
                self.warn_once(format!("the jail for tools is {level}; {}", loss(&level)));
            }
            _ => {}
        }
        Ok(level)
    }

    /// Shows the further toolchains of a command.
    pub(crate) fn lend(&self, command: &Command, plan: &mut Plan) -> Result<()> {
        for (variable, name) in &command.lent {
            let toolchain = self.toolchain(name)?;
            for path in toolchain.readable() {
                if plan.spec.binds.iter().all(|bind| bind.target != *path) {
                    plan.spec.binds.push(Bind::in_place(path, Access::Read));
                }
            }
            plan.spec.env.push((variable.clone(), text(&toolchain.home)?));
        }
        Ok(())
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
        let socket_folder = toolchain.socket_folder().filter(|_| !level.namespaces);
        let spec = Spec {
            level: level.clone(),
            program,
            binds,
            network: policy.network || socket_folder.is_some(),
            socket_folder,
            limits,
            ..Spec::default()
        };
        let mut plan = Plan {
            spec,
            placeholders: Placeholders::default().with("${toolchain}", &toolchain.home)?,
        };

        let home = plan.place("${home}", &private.join("home"), jhost_jail::HOME, Access::Write)?;
        let temporary = plan.bind(&private.join("tmp"), jhost_jail::TEMPORARY, Access::Write);
        let mut env = fixed_environment(toolchain, &home, &temporary)?;
        if policy.mode == Mode::Off {
            env.retain(|name, _| !["HOME", "PATH", "TMPDIR", "USER"].contains(&name.as_str()));
            plan.spec.env.extend(crate::policy::user_environment());
        } else if !level.namespaces {
            plan.spec.args = Placeholders::default()
                .with("${home}", &home)?
                .with("${tmp}", &temporary)?
                .expand_all(relocate);
        }
        // The user's own home and temporary folder are out of reach, whatever a pattern matches.
        let granted = policy.granted_environment().into_iter();
        let granted = granted.filter(|(name, _)| name != "HOME" && name != "TMPDIR");
        plan.spec.env.extend(env.into_iter().chain(granted));
        Ok(plan)
    }
}

/// What a jail that is not full leaves open.
fn loss(level: &Level) -> &'static str {
    match (level.confines_files(), level.namespaces) {
        (false, _) => "tools can reach your files and the network",
        (true, false) => {
            "Java tools can use the network and your Unix sockets, and delete files in /tmp"
        }
        (true, true) => "docs/security.md says what that leaves open",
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
