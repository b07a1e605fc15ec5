//! Runs a whole build, or only the project's program, through podman or docker.
//!
//! The image supplies the system's libraries. The toolchains, and jhost itself, are the user's own,
//! mounted read-only, so that a build's result does not depend on where it ran.

use std::ffi::OsString;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::process;
use std::sync::atomic::AtomicBool;

use fs_err as fs;
use jhost_jail::{Access, Bind};
use jhost_store::Digest;

use crate::confinement::INPUTS;
use crate::launch::run_in_foreground;
use crate::placeholders::{Placeholders, text};
use crate::{Error, Launch, Mode, Result, Surroundings, Toolchain, Tools};

const ENGINES: [&str; 2] = ["podman", "docker"];
const ENGINE_VARIABLE: &str = "JHOST_CONTAINER_ENGINE";
/// Set inside a container, where a request for one is already met.
const INSIDE_VARIABLE: &str = "JHOST_IN_CONTAINER";
const BINARY: &str = "/jhost/bin/jhost";
const CACHE: &str = "/jhost/cache";

/// The command line of `ENGINE run`, up to the image.
struct Container(process::Command);

impl Tools {
    /// Whether this process was started by [`Self::build_in_container`].
    pub fn is_in_container() -> bool {
        std::env::var_os(INSIDE_VARIABLE).is_some()
    }

    /// Runs jhost with `args` in a throwaway container, and returns its exit code.
    ///
    /// It can write to the project and to a per-user folder of its own. Of the environment, it gets
    /// what the policy grants and the variables named in `forwarded`.
    pub fn build_in_container(
        &self,
        image: &str,
        args: &[OsString],
        forwarded: &[&str],
    ) -> Result<i32> {
        // Compiled plug-ins are native code, so no container writes where the host loads them from.
        let cache = self
            .options
            .home
            .join("containers")
            .join(Digest::of_value(&(self.project_key(), image)).short());
        fs::create_dir_all(&cache)?;
        let mut container = self.container(Access::Write)?;
        container.mount(&fs::canonicalize(cache)?, Path::new(CACHE), Access::Write)?;
        container.mount(&std::env::current_exe()?, Path::new(BINARY), Access::Read)?;
        for toolchain in Toolchain::names().filter_map(|name| self.toolchain(name).ok()) {
            // The others are, or run on, parts of the system, whose folders would hide the image's.
            if toolchain.variable().is_some()
                && toolchain.programs_folder().starts_with(&toolchain.home)
            {
                container.add_toolchain(&toolchain)?;
            }
        }
        for variable in [
            format!("JHOST_CACHE={CACHE}"),
            format!("HOME={CACHE}"),
            format!("{INSIDE_VARIABLE}=1"),
        ] {
            container.0.args(["--env", &variable]);
        }
        for name in forwarded.iter().filter(|name| std::env::var_os(name).is_some()) {
            container.0.args(["--env", name]);
        }
        container.run(image, Path::new(BINARY), args, &AtomicBool::new(false))
    }

    pub(crate) fn launch_in_container(
        &self,
        launch: &Launch,
        image: &str,
        toolchain: &Toolchain,
        content: &Path,
    ) -> Result<i32> {
        let is_untrusted = self.policy().mode == Mode::Untrusted;
        let mut container =
            self.container(if is_untrusted { Access::Read } else { Access::Write })?;
        if is_untrusted && !self.policy().network {
            container.0.arg("--network=none");
        }
        if let Some(Surroundings { folder, variables }) = &launch.surroundings {
            container.0.arg("--workdir").arg(self.options.project.join(folder));
            for (name, value) in variables {
                container.0.args(["--env", &format!("{name}={value}")]);
            }
        }
        container.mount(content, Path::new(INPUTS), Access::Read)?;
        container.add_toolchain(toolchain)?;
        let placeholders = Placeholders::default()
            .with("${in}", Path::new(INPUTS))?
            .with("${toolchain}", &toolchain.home)?;
        let args = placeholders
            .expand_all(&launch.args)
            .into_iter()
            .chain(launch.user_args.iter().cloned());
        container.run(
            image,
            &toolchain.program(&launch.program)?.0,
            &args.map(OsString::from).collect::<Vec<_>>(),
            &launch.stop,
        )
    }

    /// A container with the project and the grants.
    fn container(&self, project_access: Access) -> Result<Container> {
        let (engine, project) = (find_engine()?, &self.options.project);
        let mut command = process::Command::new(&engine);
        command.args([
            "run",
            "--rm",
            "--interactive",
            "--init",
            "--cap-drop=ALL",
            "--security-opt=no-new-privileges",
        ]);
        if self.policy().mode != Mode::Untrusted
            && std::io::stdin().is_terminal()
            && std::io::stdout().is_terminal()
        {
            command.arg("--tty");
        }
        command
            .args(user_flag(&engine, project)?)
            .arg("--workdir")
            .arg(self.folder_within_project());
        // A bare name makes the engine take the value from here, so that no process list shows it.
        command.args(
            self.policy()
                .granted_environment()
                .into_keys()
                .flat_map(|name| ["--env".to_owned(), name]),
        );
        let mut container = Container(command);
        container.mount(project, project, project_access)?;
        for Bind { source, target, access } in self.granted_paths()? {
            container.mount(&source, &target, access)?;
        }
        Ok(container)
    }
}

impl Container {
    fn mount(&mut self, source: &Path, target: &Path, access: Access) -> Result<()> {
        // The option's value is one line of CSV.
        let field =
            |key, path| Ok::<_, Error>(format!("\"{key}={}\"", text(path)?.replace('"', "\"\"")));
        let read_only = if access == Access::Write { "" } else { ",readonly" };
        self.0.arg(format!(
            "--mount=type=bind,{},{}{read_only}",
            field("source", source)?,
            field("target", target)?
        ));
        Ok(())
    }

    fn add_toolchain(&mut self, toolchain: &Toolchain) -> Result<()> {
        if let Some(variable) = toolchain.variable() {
            self.0.args(["--env", &format!("{variable}={}", text(&toolchain.home)?)]);
        }
        toolchain.readable().iter().try_for_each(|path| self.mount(path, path, Access::Read))
    }

    fn run(
        mut self,
        image: &str,
        program: &Path,
        args: &[OsString],
        stop: &AtomicBool,
    ) -> Result<i32> {
        if !image.starts_with(|first: char| first.is_ascii_alphanumeric()) {
            return Err(Error::Policy(format!("`{image}` is not the name of a container image")));
        }
        self.0.arg("--entrypoint").arg(program).arg(image).args(args);
        run_in_foreground(self.0, stop)
    }
}

fn find_engine() -> Result<PathBuf> {
    if let Some(engine) = std::env::var_os(ENGINE_VARIABLE) {
        return Ok(engine.into());
    }
    let path = std::env::var_os("PATH").unwrap_or_default();
    let on_path = |engine| {
        let program = format!("{engine}{}", std::env::consts::EXE_SUFFIX);
        std::env::split_paths(&path)
            .map(|entry| entry.join(&program))
            .find(|file| file.is_absolute() && file.is_file())
    };
    ENGINES.into_iter().find_map(on_path).ok_or_else(|| {
        Error::Policy(format!(
            "a container needs podman or docker: put one on the PATH, or set {ENGINE_VARIABLE}"
        ))
    })
}

/// Makes the files that the container writes belong to the project's owner.
#[cfg(unix)]
fn user_flag(engine: &Path, project: &Path) -> Result<Option<String>> {
    use std::os::unix::fs::MetadataExt;
    let owner = fs::metadata(project)?;
    let is_rootless = engine.ends_with("podman") && owner.uid() != 0;
    Ok(Some(if is_rootless {
        "--userns=keep-id".to_owned()
    } else {
        format!("--user={}:{}", owner.uid(), owner.gid())
    }))
}

#[cfg(not(unix))]
fn user_flag(_: &Path, _: &Path) -> Result<Option<String>> {
    Ok(None)
}
