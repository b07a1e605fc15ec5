//! `jhost plugin new`: copies `sdk/templates/common`, and a language's template over it.

use std::{
    collections::{BTreeMap, BTreeSet},
    path::Path,
};

use fs_err as fs;
use jhost_engine::{Diagnostic, Error};

use crate::{
    cli::Flags,
    config, display,
    exit::{PASSED, Result},
};

/// Each file's path, which starts with its template's name, and its text.
static FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/templates.rs"));

const COMMON: &str = "common";
const PLACEHOLDER: &str = "{{name}}";

pub fn run(flags: &Flags, folder: &Path, language: &str) -> Result {
    let mut languages: BTreeSet<_> = templated().map(|(template, ..)| template).collect();
    languages.remove(COMMON);
    if !languages.contains(language) {
        let hint = format!("the choices are: {}", Vec::from_iter(languages).join(", "));
        let error = Diagnostic::error(format!("there is no template for `{language}`"));
        return Err(Error::usage(error.hint(hint)));
    }
    let root =
        std::path::absolute(flags.directory.as_deref().unwrap_or(Path::new(".")).join(folder))?;
    let name = name_of(&root.canonicalize().unwrap_or(root.clone()));
    let of = |wanted| templated().filter(move |(template, ..)| *template == wanted);
    let files: BTreeMap<_, _> =
        of(COMMON).chain(of(language)).map(|(_, path, text)| (root.join(path), text)).collect();
    if let Some(file) = files.keys().find(|file| file.symlink_metadata().is_ok()) {
        let message = format!("{} already exists, so nothing was written", file.display());
        return Err(Error::usage(Diagnostic::error(message).hint("name a new folder")));
    }
    for (file, text) in files {
        fs::create_dir_all(file.parent().unwrap_or(&root))?;
        fs::write(file, text.replace(PLACEHOLDER, &name))?;
    }
    let message = format!("created the plug-in `{name}` in {}", folder.join("plugin").display());
    let hint = format!(
        "in {}, `jhost run` builds it and the sample that uses it, and `jhost plugin test` tests it",
        folder.display()
    );
    display::say(&Diagnostic::note(message).hint(hint));
    Ok(PASSED)
}

/// Each file's template, its path in that, and its text.
fn templated() -> impl Iterator<Item = (&'static str, &'static str, &'static str)> {
    FILES.iter().filter_map(|(path, text)| path.split_once('/').map(|(it, path)| (it, path, *text)))
}

/// A name that suits a plug-in, a crate and a Maven artifact, and that replaces no stock plug-in.
fn name_of(folder: &Path) -> String {
    let written = folder.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let words = written.split(|c: char| !c.is_ascii_alphanumeric()).filter(|it| !it.is_empty());
    let name = words.collect::<Vec<_>>().join("-");
    match name.as_str() {
        "" => "my-plugin".to_owned(),
        _ if config::is_stock(&name) || name.starts_with(|c: char| c.is_ascii_digit()) => {
            format!("my-{name}")
        }
        _ => name,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_folder_gives_a_usable_name() {
        let names = ["a/My Texts_2", "jar", "3d", "日本"].map(|it| name_of(Path::new(it)));
        assert_eq!(names, ["my-texts-2", "my-jar", "my-3d", "my-plugin"]);
    }
}
