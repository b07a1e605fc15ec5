//! Someone who types the manual's commands into a shell, in a project that fits the page.
//!
//! What the manual names in the outside world has a double on this machine: see [`Reader::localize`].

use std::{
    fs,
    os::unix::fs::PermissionsExt,
    process::{Child, Command, Stdio},
};

use jhost_test_support::{Project, Server, binary, wait_until};

use crate::pages::program;

const REMOTE: &str = "grpcs://cache.example.com:443";
const REPOSITORY: &str = "https://repo.example.org";
const CHECKOUTS: [&str; 2] =
    ["https://github.com/stleary/JSON-java", "https://example.org/stranger.git"];

pub struct Reader {
    pub project: Project,
    /// Each command has a shell of its own, which first repeats every `cd` and `export` so far.
    prelude: String,
    server: Option<Server>,
}

impl Reader {
    /// `name` is a folder of `examples`, or one of the projects that are made here.
    pub fn in_project(name: &str) -> Self {
        let project = match name {
            "empty" => Project::new(),
            "unshared" => unshared(),
            "deployable" => deployable(),
            "spring-boot" => spring_boot(),
            example => Project::example(example),
        };
        project.write("../engine", "#!/bin/sh\necho \"$@\"\n");
        fs::set_permissions(project.outside("engine"), PermissionsExt::from_mode(0o755)).unwrap();
        Self { project, prelude: String::new(), server: None }
    }

    pub fn make_signing_key(&self) {
        self.prepare("gpg --batch --passphrase '' --quick-generate-key release ed25519");
    }

    /// Returns the exit status, and what the command printed to either stream.
    pub fn run(&mut self, command: &str) -> (Option<i32>, String) {
        let command = self.localize(command);
        let status = self.start(&command).0.wait().unwrap();
        if ["cd", "export"].contains(&program(&command)) {
            self.prelude += &format!("{command}\n");
        }
        (status.code(), self.printed())
    }

    /// Ends a command that would go on for ever, once it has printed `text`.
    pub fn run_until(&mut self, command: &str, text: &str) -> String {
        let command = self.localize(command);
        let mut shell = self.start(&format!("exec {command}"));
        wait_until(text, || {
            assert!(shell.0.try_wait().unwrap().is_none(), "{command}\n{}", self.printed());
            self.printed().contains(text)
        });
        self.printed()
    }

    fn localize(&mut self, command: &str) -> String {
        let mut command = command
            .replace(REPOSITORY, &repository(&self.project))
            .replace("/var/cache/jhost", self.project.cache().to_str().unwrap());
        if command.contains(REMOTE) {
            let server = self.server.get_or_insert_with(|| Server::buildbox(&[]));
            command = command.replace(REMOTE, &server.address);
        }
        if let Some(url) = CHECKOUTS.iter().find(|url| command.contains(*url)) {
            command = command.replace(url, &self.checkout(url.rsplit('/').next().unwrap()));
        }
        // The default port may be taken.
        command = command.replace(" --debug ", " --debug=0 ");
        assert!(!command.replace("file://", "").contains("://"), "{command} needs a double");
        command
    }

    /// A git repository that holds examples/hello.
    fn checkout(&self, name: &str) -> String {
        let folder = self.project.outside(name);
        let hello = jhost_test_support::repository_root().join("examples/hello");
        self.project.copy_from(&hello, &format!("../{name}"));
        self.prepare(&format!(
            "cd '{}' && git init -q && git add . &&
             git -c user.name=test -c user.email=test@localhost commit -qm Start",
            folder.display()
        ));
        folder.display().to_string()
    }

    fn prepare(&self, command: &str) {
        assert!(self.start(command).0.wait().unwrap().success(), "{command}\n{}", self.printed());
    }

    fn start(&self, command: &str) -> Shell {
        let mut shell = Command::new("sh");
        for (name, value) in self.project.command(&[]).command.get_envs() {
            match value {
                Some(value) => shell.env(name, value),
                None => shell.env_remove(name),
            };
        }
        // The binary under test may have any name.
        let bin = self.project.outside("bin");
        if fs::create_dir(&bin).is_ok() {
            std::os::unix::fs::symlink(binary(), bin.join("jhost")).unwrap();
        }
        let log = fs::File::create(self.project.outside("shell.log")).unwrap();
        shell
            .args(["-ec", &format!("{}{command}", self.prelude)])
            .current_dir(self.project.root())
            .env("PATH", format!("{}:{}", bin.display(), std::env::var("PATH").unwrap()))
            .env("JHOST_CONTAINER_ENGINE", self.project.outside("engine"))
            .env_remove("GNUPGHOME")
            .stdin(Stdio::null())
            .stdout(log.try_clone().unwrap())
            .stderr(log);
        Shell(shell.spawn().unwrap())
    }

    fn printed(&self) -> String {
        String::from_utf8_lossy(&self.project.bytes("../shell.log")).into_owned()
    }
}

impl Drop for Reader {
    fn drop(&mut self) {
        let keys = self.project.home().join(".gnupg");
        if keys.exists() {
            let _ = Command::new("gpgconf").args(["--kill", "all"]).env("GNUPGHOME", keys).output();
        }
    }
}

/// Dropping it ends the process, also when a test fails.
struct Shell(Child);

impl Drop for Shell {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

fn repository(project: &Project) -> String {
    format!("file://{}", project.outside("repository").display())
}

fn hello_with(elements: impl FnOnce(&Project) -> String) -> Project {
    let project = Project::example("hello");
    project.edit("pom.xml", "</project>", &format!("{}</project>", elements(&project)));
    project
}

fn deployable() -> Project {
    let project = hello_with(|project| {
        format!(
            "<distributionManagement><repository><id>company</id><url>{}</url></repository>
             </distributionManagement>",
            repository(project)
        )
    });
    project.write("settings.xml", "<settings/>");
    project
}

fn spring_boot() -> Project {
    hello_with(|_| {
        "<build><plugins><plugin><groupId>org.springframework.boot</groupId>
         <artifactId>spring-boot-maven-plugin</artifactId><version>3.5.6</version></plugin>
         <plugin><groupId>org.codehaus.mojo</groupId>
         <artifactId>exec-maven-plugin</artifactId><version>3.5.0</version></plugin>
         </plugins></build>"
            .to_owned()
    })
}

/// For commands that empty the cache, parts of which all other tests share.
fn unshared() -> Project {
    let project = Project::new();
    fs::remove_dir_all(project.cache()).unwrap();
    fs::create_dir(project.cache()).unwrap();
    project
}
