//! `java-guest:pack`: from a plug-in's classes, resources and libraries to its component.

use jhost_build_model::{
    folders::{CLASSES, RESOLUTION_FILE},
    plugins::LIBRARIES_FILE,
    resolution::Resolution,
};
use jhost_sdk::{Context, Diagnostic, Result, Tree, TreeBuilder, components};

use crate::{JARS, TASKS_FILE, jvm};

pub fn run(context: &Context) -> Result<Tree> {
    let (carried, source) = (TreeBuilder::new(), context.input("source")?);
    for file in source.files() {
        if !file.path.ends_with(".java") && file.path != LIBRARIES_FILE {
            carried.adopt(&format!("{CLASSES}/{}", file.path), &source, &file.path)?;
        }
    }
    carried.adopt("", &context.input(CLASSES)?, "")?;
    if let Some(libraries) = context.optional_input("libraries") {
        for (index, file) in libraries.read_json::<Resolution>(RESOLUTION_FILE)?.files().enumerate()
        {
            let name = file.rsplit('/').next().unwrap_or_default();
            carried.adopt(&format!("{JARS}/{index:04}/{name}"), &libraries, &file)?;
        }
    }
    let outcome = jvm::command(&carried.finish()?).args(["list", "${in}/plugin/classes"]).run()?;
    if outcome.exit_code != 0 {
        let hint = "a step is `@Step public static void name(Context)`; a module is \
                    `@Subgraph public static void name(Context, Graph)`";
        return Err(Diagnostic::error(outcome.printed().trim()).hint(hint).into());
    }
    carried.write(TASKS_FILE, outcome.stdout)?;
    Ok(components::pack(None, &carried.finish()?)?)
}
