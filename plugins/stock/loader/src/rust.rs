//! `loader:rust`: compiles a crate with cargo, in the jail and without a network.
//!
//! The SDK comes from this plug-in, and other crates from cargo's own cache. What cargo made of
//! those is kept as the step's state, so that an edit compiles only the user's crates.

use jhost_build_model::plugins::COMPONENT_FILE;
use jhost_sdk::{
    Context, Diagnostic, EntryKind, Error, Result, Tree, TreeBuilder, effects, progress,
    tools::Command,
};
use toml::de::DeTable;

use crate::source::{Folder, SDK_FOLDER, within};

static SDK_FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/sdk.rs"));

const SDK: &str = "jhost-sdk";
const TARGET: &str = "wasm32-unknown-unknown";
/// The two folders of the jail's work folder.
const CRATE: &str = "crate";
const BUILD: &str = "build";
/// This linker comes with Rust, and makes a component where the default one makes a core module.
const FLAGS: [&str; 3] = [
    "-Clinker=wasm-component-ld",
    "--remap-path-prefix=${home}/.cargo=cargo",
    "--remap-path-prefix=${work}=.",
];
/// How deep in the build folder cargo keeps a folder for each package.
const PACKAGE_DEPTH: usize = 4;

pub fn compile(context: &Context) -> Result<Tree> {
    let Folder { folder } = context.config()?;
    let sdk = sdk()?;
    // For editors, and for `cargo fetch`. It is placed even if the step fails.
    effects::place(&within(&folder, SDK_FOLDER), &sdk, "");
    let sources = TreeBuilder::new();
    sources.adopt("", &context.input("source")?, "")?;
    sources.adopt(SDK_FOLDER, &sdk, "")?;

    progress("compiling with cargo");
    let cargo = Command::new("rust", "cargo");
    cargo.args(["build", "--release", "--offline", "--quiet", "--lib", "--target", TARGET]);
    cargo.arg(format!("--target-dir=${{work}}/{BUILD}"));
    cargo.env("CARGO_ENCODED_RUSTFLAGS", &FLAGS.join("\x1f")).env("CARGO_INCREMENTAL", "0");
    cargo.copy(CRATE, &sources.finish()?).copy(BUILD, &context.state().unwrap_or_else(Tree::empty));
    let outcome = cargo.workdir(CRATE).collect(CRATE).collect(BUILD).run()?;
    let printed = outcome.printed().replace(&format!("${{work}}/{CRATE}/"), &within(&folder, ""));
    let printed =
        printed.trim_end().replace("--> src/", &format!("--> {}", within(&folder, "src/")));
    if outcome.exit_code != 0 {
        return Err(explain(&folder, &printed));
    }
    if !printed.is_empty() {
        Diagnostic::warning(printed.trim_start_matches("warning: ")).emit();
    }

    let built = outcome.collected.subtree(BUILD);
    let lock = outcome.collected.read_text(&format!("{CRATE}/Cargo.lock"))?;
    let (file, state) = (component_file(&built, &folder)?, TreeBuilder::new());
    state.adopt("", &built, "")?;
    state.remove(&file);
    forget(&built, "", &local_packages(&lock).ok_or("cargo wrote a damaged Cargo.lock")?, &state);
    context.keep_state(&state.finish()?);

    let component = TreeBuilder::new();
    component.adopt(COMPONENT_FILE, &built, &file)?;
    component.finish()
}

fn sdk() -> Result<Tree> {
    let sdk = TreeBuilder::new();
    SDK_FILES.iter().try_for_each(|(path, text)| sdk.write(path, text))?;
    sdk.finish()
}

fn explain(folder: &str, printed: &str) -> Error {
    // The linker's command line fills screens, and says nothing.
    let lines = printed.lines().filter(|line| !line.contains("\"-flavor\""));
    let message = lines.collect::<Vec<_>>().join("\n");
    let error = Diagnostic::error(message.trim_start_matches("error: "));
    let says = |signs: &[&str]| signs.iter().any(|sign| printed.contains(sign));
    let hint = if says(&["target may not be installed"]) {
        format!("run `rustup target add {TARGET}`")
    } else if says(&["failed to resolve import"]) {
        "one of its crates needs JavaScript or a C library; `cargo tree` shows which".to_owned()
    } else if says(&["offline", "failed to download", "failed to unpack"])
        && !says(&["could not compile"])
    {
        let manifest = within(folder, "Cargo.toml");
        format!(
            "a plug-in is built without a network, from the crates that cargo has already; \
             run `cargo fetch --manifest-path {manifest}` and build again"
        )
    } else {
        return error.into();
    };
    error.hint(hint).into()
}

fn component_file(built: &Tree, folder: &str) -> Result<String> {
    let mut files = built.children(&format!("{TARGET}/release"));
    files.retain(|file| file.path.ends_with(".wasm"));
    match &files[..] {
        [file] => Ok(file.path.clone()),
        _ => Err(Diagnostic::error(format!("cargo made {} wasm files, not one", files.len()))
            .at(within(folder, "Cargo.toml"), 0, 0)
            .hint("exactly one crate needs `crate-type = [\"cdylib\"]` under [lib]")
            .into()),
    }
}

/// The user's own packages: those that come from no registry.
fn local_packages(lock: &str) -> Option<Vec<String>> {
    let lock = DeTable::parse(lock).ok()?;
    let packages = lock.get_ref().get("package")?.get_ref().as_array()?;
    let local = packages.iter().map(|it| it.get_ref()).filter(|it| it.get("source").is_none());
    let names = local.filter_map(|package| package.get("name")?.get_ref().as_str());
    Some(names.filter(|name| *name != SDK).map(str::to_owned).collect())
}

/// Removes cargo's records of some packages. It tells edits by timestamps, and trees have none.
fn forget(built: &Tree, folder: &str, packages: &[String], state: &TreeBuilder) {
    let folders = built.children(folder).into_iter().filter(|it| it.kind == EntryKind::Folder);
    for path in folders.map(|entry| entry.path) {
        let name = path.rsplit('/').next().unwrap_or_default();
        if packages.iter().any(|package| is_folder_of(package, name)) {
            state.remove(&path);
        } else if path.split('/').count() < PACKAGE_DEPTH {
            forget(built, &path, packages, state);
        }
    }
}

/// Such a folder has the package's name, and perhaps a hash after it.
fn is_folder_of(package: &str, folder: &str) -> bool {
    let is_hash = |text: &str| text.len() == 16 && text.bytes().all(|it| it.is_ascii_hexdigit());
    folder == package
        || folder.rsplit_once('-').is_some_and(|(name, hash)| name == package && is_hash(hash))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_users_packages_are_forgotten() {
        let lock = "[[package]]\nname = 'mine'\n[[package]]\nname = 'jhost-sdk'\n\
                    [[package]]\nname = 'serde'\nsource = 'registry'\n";
        assert_eq!(local_packages(lock).unwrap(), ["mine"]);
        assert!(is_folder_of("mine", "mine-0123456789abcdef"));
        assert!(!is_folder_of("mine", "mine-sweeper-0123456789abcdef"));
    }
}
