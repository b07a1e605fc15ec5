//! A compile unit as a source set: the module's own, with the unit's folders and settings.

use std::collections::BTreeSet;

use jhost_build_model::{
    compile::Compilation,
    path::{ArgumentEdits, all_in},
    project::{Module, SourceSet},
    resources::{ResourceFolder, Resources},
};
use jhost_java_modules::edits;
use jhost_sdk::{Diagnostic, Result, project};
use jhost_variant_model::{Unit, Views};
use serde::Deserialize;

use super::{JAVA, RESOURCES, below};

/// `settings.java` of a unit.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Settings {
    release: Option<u32>,
    arguments: Vec<String>,
    pub dependencies: Vec<String>,
}

impl Settings {
    pub fn of(unit: &Unit) -> Result<Self> {
        let Some(settings) = unit.settings.get(JAVA) else { return Ok(Self::default()) };
        jhost_sdk::parse_config(&serde_json::to_string(settings)?)
    }

    fn edits(self) -> ArgumentEdits {
        let mut edits = ArgumentEdits { add: self.arguments, ..ArgumentEdits::default() };
        if let Some(release) = self.release {
            edits.remove = vec!["--source".to_owned(), "--target".to_owned()];
            edits.replace.insert("--release".to_owned(), release.to_string());
        }
        edits
    }
}

/// `model` is the module's source set of the same purpose, whose settings the unit starts from.
pub fn source_set(unit: &Unit, model: &SourceSet, views: &Views) -> Result<SourceSet> {
    let roots = folders(unit, JAVA).to_vec();
    let stock = model.compilations.first().cloned().unwrap_or_default();
    let mut foreign = Vec::from_iter(roots.iter().flat_map(|root| inner_layers(root, unit, views)));
    if roots.iter().any(|root| stock.roots.contains(root)) {
        foreign.extend_from_slice(&model.foreign);
    }
    let arguments = edits::apply(&Settings::of(unit)?.edits(), stock.arguments.clone());

    let mut resources = Resources::default();
    for dir in folders(unit, RESOURCES) {
        let declared = model.resources.folders.iter().filter(|folder| folder.dir == *dir);
        let mut described: Vec<_> = declared.cloned().collect();
        if described.is_empty() {
            let excludes = Vec::from_iter(roots.contains(dir).then(|| "**/*.java".to_owned()));
            described.push(ResourceFolder { dir: dir.clone(), excludes, ..Default::default() });
        } else {
            resources.filtering.clone_from(&model.resources.filtering);
        }
        for mut folder in described {
            folder.excludes.extend(inner_layers(dir, unit, views));
            resources.folders.push(folder);
        }
    }
    let compiler = model.compiler(&stock).map(|task| (unit.layer.clone(), task.to_owned()));
    let compilation = Compilation { id: unit.layer.clone(), roots, arguments, ..stock };
    Ok(SourceSet {
        companions: Vec::new(),
        compilations: vec![compilation],
        compilers: compiler.into_iter().collect(),
        compiled: None,
        foreign,
        resources,
    })
}

pub fn folders<'a>(unit: &'a Unit, set: &str) -> &'a [String] {
    unit.sets.get(set).map_or(&[], Vec::as_slice)
}

/// Globs for the folders of other layers that lie inside one of a unit's.
fn inner_layers(folder: &str, unit: &Unit, views: &Views) -> Vec<String> {
    let others = views.units.iter().filter(|other| other.layer != unit.layer);
    globs_below(folder, others.flat_map(|other| other.sets.values().flatten()))
}

/// Globs, relative to `folder`, for those of `others` that lie inside it.
pub fn globs_below<'a>(folder: &str, others: impl Iterator<Item = &'a String>) -> Vec<String> {
    let inside = others.filter_map(|other| below(folder, other)).filter(|rest| !rest.is_empty());
    let mut globs: Vec<_> = inside.map(all_in).collect();
    globs.sort();
    globs.dedup();
    globs
}

/// Other adapters have sets and settings too, so only a near miss is surely a slip.
pub fn warn_of_slips(views: &Views) {
    let names = views.units.iter().flat_map(|unit| unit.sets.keys().chain(unit.settings.keys()));
    for name in names.collect::<BTreeSet<_>>() {
        if let Some((distance, meant)) = jhost_text::nearest(name, [JAVA, RESOURCES])
            && (1..=name.len().div_ceil(3)).contains(&distance)
        {
            let warning = Diagnostic::warning(format!("the Java adapter does not read `{name}`"));
            warning.at("jhost.toml", 0, 0).hint(format!("did you mean `{meant}`?")).emit();
        }
    }
}

/// The variants take the place of the module's own build, so tell what is lost with it.
pub fn warn_of_losses(module: &Module, views: &Views) -> Result<()> {
    let warn = |message: String, hint: &str| {
        Diagnostic::warning(message).at(&module.descriptor, 0, 0).hint(hint).emit();
    };
    for code in [&module.main, &module.test] {
        let roots = code.compilations.iter().take(1).flat_map(|run| &run.roots);
        let resources = code.resources.folders.iter().map(|folder| &folder.dir);
        for (set, folder) in roots.map(|it| (JAVA, it)).chain(resources.map(|it| (RESOURCES, it))) {
            let is_used = views.units.iter().any(|unit| folders(unit, set).contains(folder));
            if !is_used && project::kind(folder)?.is_some() {
                let message = format!("no layer has `{folder}` in its set `{set}`");
                warn(message, "add it by a rule, or no variant will have these files");
            }
        }
        for further in code.compilations.iter().skip(1) {
            let message = format!("variants leave out the compiler run `{}`", further.id);
            warn(message, "make its sources a layer");
        }
    }
    if module.test_jar.is_some() {
        warn("a module with variants has no test jar".into(), "move shared tests to a module");
    }
    Ok(())
}
