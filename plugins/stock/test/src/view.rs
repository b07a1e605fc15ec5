//! What tests that see the whole project leave behind.

use jhost_build_model::{
    lifecycle::FILES,
    path::{is_in_target, join},
    test::View,
};
use jhost_sdk::{Result, Tree, TreeBuilder, effects, options, tools::Outcome};

use crate::code::CLASS_SUFFIX;

/// JaCoCo's agent appends to such a file, which all JVMs would share under Maven.
pub const COVERAGE_DATA: &str = ".exec";

/// Adds what one JVM wrote in the build folder.
pub fn keep_written(view: &View, outcome: &Outcome, output: &TreeBuilder) -> Result<()> {
    let (written, folder) = (outcome.written().subtree(&view.folder), join(FILES, &view.folder));
    let earlier: Tree = output.finish()?.subtree(&folder);
    output.adopt(&folder, &written, "")?;
    for file in earlier.files().iter().filter(|file| file.path.ends_with(COVERAGE_DATA)) {
        if written.contains(&file.path) {
            output.append_range(&join(&folder, &file.path), &earlier, &file.path, 0..file.size)?;
        }
    }
    Ok(())
}

/// Puts what the JVMs wrote in the checkout, if the build folder is one that may be written.
pub fn place_written(view: &View, output: &TreeBuilder) -> Result<()> {
    let (written, kept) =
        (output.finish()?.subtree(&join(FILES, &view.folder)), TreeBuilder::new());
    kept.adopt(FILES, &written, "")?;
    // Maven would take a class file in its own folders for one that it has compiled.
    let is_compiled = |path: &str| {
        path.ends_with(CLASS_SUFFIX)
            && ["classes/", "test-classes/"].iter().any(|it| path.starts_with(it))
    };
    for file in written.files().iter().filter(|file| is_compiled(&file.path)) {
        kept.remove(&join(FILES, &file.path));
    }
    let kept = kept.finish()?;
    let is_writable = is_in_target(&view.folder) || !options::flag("untrusted");
    if !kept.subtree(FILES).files().is_empty() && is_writable {
        effects::place(&view.folder, &kept, FILES);
    }
    Ok(())
}
