//! What tests that see the whole project leave for the steps after them.

use jhost_conventions::{lifecycle::FILES, path::join, test::View};
use jhost_sdk::{Result, Tree, TreeBuilder, tools::Outcome};

/// JaCoCo's agent appends to such a file, which all JVMs would share under Maven.
const APPENDED: &str = ".exec";

/// Adds what one JVM wrote in the build folder.
pub fn keep_written(view: &View, outcome: &Outcome, output: &TreeBuilder) -> Result<()> {
    let (written, folder) = (outcome.written().subtree(&view.folder), join(FILES, &view.folder));
    let earlier: Tree = output.finish()?.subtree(&folder);
    output.adopt(&folder, &written, "")?;
    for file in earlier.files().iter().filter(|file| file.path.ends_with(APPENDED)) {
        if written.contains(&file.path) {
            output.append_range(&join(&folder, &file.path), &earlier, &file.path, 0..file.size)?;
        }
    }
    Ok(())
}
