//! Checks the paths that the policy grants.

use std::path::{Path, PathBuf};

use fs_err as fs;
use jhost_jail::{Access, Bind};

use crate::toolchain::normalize;
use crate::{Error, Mode, Result, Tools};

impl Tools {
    /// A path that does not exist is left out: it may well exist on a colleague's machine.
    pub(crate) fn granted_paths(&self) -> Result<Vec<Bind>> {
        let policy = self.policy();
        let grants = [
            (&policy.read, Access::Read),
            (&policy.write, Access::Write),
            (&policy.sockets, Access::Connect),
        ];
        let mut binds = Vec::new();
        for (paths, access) in grants {
            for path in paths.iter().map(|written| self.resolve(written)) {
                match fs::canonicalize(&path) {
                    Ok(real) => binds.extend(self.grant(path, &real, access)?),
                    Err(_) => self.warn_once(format!(
                        "`[sandbox]` grants {}, which does not exist",
                        path.display()
                    )),
                }
            }
        }
        Ok(binds)
    }

    fn resolve(&self, written: &Path) -> PathBuf {
        normalize(&match written.strip_prefix("~").ok().zip(std::env::home_dir()) {
            Some((rest, home)) => home.join(rest),
            None => self.options.project.join(written),
        })
    }

    fn grant(&self, path: PathBuf, real: &Path, access: Access) -> Result<Vec<Bind>> {
        let (own, project) = (fs::canonicalize(&self.options.home)?, &self.options.project);
        let refuse = |reason: &str| {
            Err(Error::Policy(format!("`[sandbox]` cannot grant {}: {reason}", path.display())))
        };
        if real.parent().is_none() {
            return refuse("that is everything; name less, or use --sandbox=off");
        }
        if real.starts_with(&own) || (access == Access::Write && own.starts_with(real)) {
            return refuse(&format!("no tool may reach jhost's own folder, {}", own.display()));
        }
        if self.policy().mode == Mode::Untrusted
            && path.starts_with(project)
            && !real.starts_with(project)
        {
            return refuse("the untrusted project has made it a link to outside");
        }
        let mut binds = vec![Bind::in_place(&path, access)];
        // Even a read-only view of jhost's folder would offer the sockets of other projects' workers.
        if let Ok(rest) = own.strip_prefix(real) {
            let source = self.session()?.root.empty_folder()?;
            binds.push(Bind { source, target: path.join(rest), access: Access::Read });
        }
        Ok(binds)
    }
}
