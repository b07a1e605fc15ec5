//! Sources in a language that nothing compiles, which would be packed as resources or left out.

use jhost_conventions::path::join;
use jhost_conventions::project::Module;
use jhost_sdk::{Diagnostic, Result, project};

/// Each language's name, its files' extension, and its folder beside `java` in Maven's layout.
const LANGUAGES: [(&str, &str, &str); 4] = [
    ("Kotlin", "kt", "kotlin"),
    ("Scala", "scala", "scala"),
    ("Groovy", "groovy", "groovy"),
    ("AspectJ", "aj", "aspect"),
];

pub fn check(modules: &[Module]) -> Result<()> {
    let extensions = LANGUAGES.map(|(_, extension, _)| format!("**/*.{extension}"));
    let sets =
        modules.iter().flat_map(|it| [&it.main, &it.test].into_iter().chain(&it.shared_tests));
    for set in sets {
        let hidden = ["**/.*/**", "**/doc-files/**", "**/snippet-files/**"].map(String::from);
        let left_out = [&set.foreign[..], &hidden].concat();
        for root in set.compilations.iter().take(1).flat_map(|it| &it.roots) {
            let beside = root.strip_suffix("/java").into_iter();
            let beside = beside.flat_map(|set| LANGUAGES.map(|(.., folder)| join(set, folder)));
            for folder in beside.chain([root.clone()]) {
                for file in project::find(&folder, &extensions, &left_out)? {
                    refuse(&join(&folder, &file))?;
                }
            }
        }
    }
    Ok(())
}

/// A Groovy file without a package is taken for a script, which programs load as a resource.
fn refuse(path: &str) -> Result<()> {
    let is_its = |(_, extension, _): &&(_, &str, _)| path.ends_with(&format!(".{extension}"));
    let Some((language, ..)) = LANGUAGES.iter().find(is_its) else { return Ok(()) };
    if *language == "Groovy" {
        let text = project::read(path)?.unwrap_or_default();
        if !String::from_utf8_lossy(&text).lines().any(|line| line.starts_with("package ")) {
            return Ok(());
        }
    }
    let error =
        Diagnostic::error(format!("nothing compiles {language}, which {path} is written in"));
    let hint = format!(
        "build with a pom.xml that has a plug-in for {language}, add a step under [[steps]] that \
         compiles it, or move the file out of the module's sources"
    );
    Err(error.at(path, 0, 0).hint(hint).into())
}
