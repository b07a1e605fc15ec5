//! `jhost init`: copies a template. The templates are data, and hold all that is about Java.

use std::{io::Write, path::Path};

use fs_err as fs;
use jhost_engine::{Diagnostic, Error};

use crate::{
    cli::Flags,
    display,
    exit::{PASSED, Result},
};

/// Each file's path in the project, and its text. `NAME` and `PACKAGE` are filled in.
type Template = [(&'static str, &'static str)];

macro_rules! templates {
    ($($layout:literal: [$($path:literal = $file:literal),+]),+) => {
        [$(($layout, &[$(($path, include_str!($file))),+] as &Template)),+]
    };
}

const TEMPLATES: [(&str, &Template); 2] = include!("../../templates/index.rs");
/// A last segment that could not be one in a package's name gets a prefix.
const RESERVED: &str = include_str!("../../templates/reserved.txt");

pub fn run(flags: &Flags, folder: Option<&Path>) -> Result {
    let layout = flags.layout.as_deref().unwrap_or(TEMPLATES[0].0);
    let (_, template) = TEMPLATES.iter().find(|(name, _)| *name == layout).ok_or_else(|| {
        let hint = format!("the choices are: {}", TEMPLATES.map(|(name, _)| name).join(", "));
        Error::usage(
            Diagnostic::error(format!("there is no template for the layout `{layout}`")).hint(hint),
        )
    })?;
    let root = std::path::absolute(
        flags.directory.as_deref().unwrap_or(Path::new(".")).join(folder.unwrap_or(Path::new("."))),
    )?;
    let (name, package) = names(&root.canonicalize().unwrap_or(root.clone()));
    let fill = |text: &str| {
        text.replace("PACKAGE_FOLDER", &package.replace('.', "/"))
            .replace("PACKAGE", &package)
            .replace("NAME", &name)
    };
    let files: Vec<_> =
        template.iter().map(|(path, text)| (root.join(fill(path)), fill(text))).collect();
    // The project's own `.gitignore` is no obstacle: it just stays as it is.
    let is_optional = |file: &Path| file.ends_with(".gitignore");
    if let Some((file, _)) = files.iter().find(|(file, _)| file.exists() && !is_optional(file)) {
        let error =
            Diagnostic::error(format!("{} already exists, so nothing was written", file.display()));
        return Err(Error::usage(error.hint("name a new folder: jhost init DIR")));
    }
    for (file, text) in files.iter().filter(|(file, _)| !file.exists()) {
        fs::create_dir_all(file.parent().unwrap_or(&root))?;
        fs::File::create_new(file)?.write_all(text.as_bytes())?;
    }
    let message = format!(
        "created the {layout} project `{name}`; `jhost` builds it and `jhost run` starts it"
    );
    display::say(&Diagnostic::note(message));
    Ok(PASSED)
}

/// The artifact's name and the package's, from the folder's.
fn names(root: &Path) -> (String, String) {
    let folder = root.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let words: Vec<_> = folder
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty())
        .collect();
    let (name, segment) = if words.is_empty() {
        ("app".into(), "app".into())
    } else {
        (words.join("-"), words.concat())
    };
    let is_usable = segment.starts_with(char::is_alphabetic)
        && !RESERVED.split_whitespace().any(|word| word == segment);
    (name, format!("com.example.{}{segment}", if is_usable { "" } else { "app" }))
}

#[cfg(test)]
mod tests {
    #[test]
    fn any_folder_gives_usable_names() {
        for (folder, name, package) in [
            ("My App_2", "my-app-2", "com.example.myapp2"),
            ("2048", "2048", "com.example.app2048"),
            ("new", "new", "com.example.appnew"),
            ("日本", "app", "com.example.app"),
        ] {
            assert_eq!(super::names(folder.as_ref()), (name.to_owned(), package.to_owned()));
        }
    }
}
