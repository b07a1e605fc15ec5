//! What is shipped beside a module's jar.

use jhost_build_model::project::Module;
use jhost_sdk::{Diagnostic, Result};

use super::{Inference, Settings, jenesis::switch};
use crate::{
    inventory::sbom::{self, Format},
    package::Config,
};

/// A setting that could make nothing is a mistake.
pub fn verify_programs(settings: &Settings, modules: &[Module]) -> Result<()> {
    let Settings { runnable_jar, bundle, jlink, app_image, .. } = *settings;
    let all = [
        ("runnable-jar", runnable_jar),
        ("bundle", bundle),
        ("jlink", jlink),
        ("app-image", app_image),
    ];
    match all.iter().find(|(_, is_set)| *is_set) {
        Some((key, _)) if modules.iter().all(|module| module.main_class.is_none()) => {
            let error = Diagnostic::invalid_config(
                &[key],
                format!("`{key}` needs a module with a main class"),
            );
            Err(error
                .hint("name it with `@jhost.main`, or in a POM with the property `mainClass`")
                .into())
        }
        _ => Ok(()),
    }
}

impl Inference<'_> {
    pub(super) fn add_packages(&mut self) -> Result<()> {
        if self.module.jar.is_none() {
            return Ok(());
        }
        self.module.releases_bom = self.folders.path("bom.properties").is_some();
        let (settings, file) = (&self.config.settings, self.folders.properties("packaging")?);
        let value = |key| {
            file.as_ref()
                .and_then(|file| file.get(key))
                .filter(|it| !it.is_empty() && *it != "false")
        };
        let (is_program, is_module) =
            (self.module.main_class.is_some(), self.module.java_module.is_some());
        let wanted = [
            ("runnable-jar", is_program && (settings.runnable_jar || value("launcher").is_some())),
            ("bundle", is_program && (settings.bundle || value("bundle").is_some())),
            ("jmod", is_module && (settings.jmod || value("jmod").is_some())),
            (
                "jlink",
                (is_program && settings.jlink)
                    || ((is_program || is_module) && value("jlink").is_some()),
            ),
            ("jpackage", is_program && (settings.app_image || value("jpackage").is_some())),
        ];
        for (task, _) in wanted.into_iter().filter(|(_, is_wanted)| *is_wanted) {
            let mut arguments = self.folders.arguments(task)?;
            let kind = value("jpackage").filter(|_| task == "jpackage");
            arguments.extend(kind.into_iter().flat_map(|kind| ["--type".to_owned(), kind.into()]));
            // Placed so, each of its results is named to the user.
            let config = Config {
                arguments,
                options: self.config.options.clone(),
                folder: Some(String::new()),
            };
            self.step(task, task, "after-jar", config)["place"] = "target".into();
        }

        let of_jenesis = match (switch("sbom.cyclonedx"), self.folders.properties("sbom")?) {
            (Some(false), _) | (None, None) => None,
            (_, Some(file)) => Some(file.choice("format")?.unwrap_or_default()),
            (Some(true), None) => Some(Format::default()),
        };
        let format = settings.sbom.or(of_jenesis);
        if let Some(format) =
            format.filter(|it| *it != Format::None && !self.module.main.compilations.is_empty())
        {
            self.step("sbom", "sbom", "generate-resources", sbom::Config { format });
            let ending = format!("-cyclonedx.{}", format.extension());
            self.module.attachments.insert(ending, format.path(&self.module.coordinates.artifact));
        }
        Ok(())
    }
}
