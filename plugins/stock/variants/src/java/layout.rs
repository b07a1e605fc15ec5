//! `variants:java-layout`: a layout's tree, with a module for each selected variant.

use jhost_build_model::{
    folders::PROJECT_FILE,
    jar::Jar,
    plan::{Family, Layer, Layers, Plan},
    project::{Module, Project, SourceSet, VariantOf},
    test::TestRun,
};
use jhost_sdk::{Context, Error, Result, Tree, TreeBuilder};
use jhost_variant_model::{ConfigError, Unit, VIEWS_FILE, Views};

use super::{
    JAVA, Table, below, dependencies, family,
    units::{self, Settings},
};
use crate::misconfigured;

/// The classifiers that `stage` gives to other jars.
const TAKEN_CLASSIFIERS: [&str; 3] = ["sources", "javadoc", "tests"];

pub fn run(context: &Context) -> Result<Tree> {
    let (table, layout): (Table, _) = (context.config()?, context.input("layout")?);
    let views: Views = context.input("views")?.read_json(VIEWS_FILE)?;
    let mut project: Project = layout.read_json(PROJECT_FILE)?;
    check(&table, &views)?;
    let module = table.module(&project)?.clone();
    units::warn_of_slips(&views);
    units::warn_of_losses(&module, &views)?;

    let adapter = Adapter { table: &table, views: &views, module: &module };
    // Other modules may need the default variant, whatever is selected.
    let is_needed = |variant: &&String| {
        table.default.as_ref() == Some(variant) || adapter.units(variant).any(|it| it.selected)
    };
    let variants = views.model.variants.iter().filter(is_needed).map(|it| adapter.variant(it));
    let variants: Vec<_> = variants.collect::<Result<_>>()?;
    for slot in project.modules.iter_mut().filter(|other| other.name == module.name) {
        *slot = adapter.family(&variants)?;
    }
    project.modules.extend(variants);

    let output = TreeBuilder::new();
    output.adopt("", &layout, "")?;
    output.write_json(PROJECT_FILE, &project)?;
    output.finish()
}

fn check(table: &Table, views: &Views) -> Result<()> {
    let model = &views.model;
    let declared = |kind, name: &str, names: &[String], key: &str| {
        let user = format!("`{key}` of the Java adapter");
        ConfigError::unless_declared(kind, &[key], name, names, &user).map_err(misconfigured)
    };
    let production = table.production_role();
    if table.production_role.is_none() && !model.roles.iter().any(|role| role == production) {
        let hint = "declare it, or name another as `production-role` under [variants.java]";
        return Err(Error::invalid_config(
            &["roles"],
            format!("`roles` lacks `{production}`, which becomes the jar"),
            hint,
        ));
    }
    declared("role", production, &model.roles, "production-role")?;
    if let Some(role) = &table.test_role {
        declared("role", role, &model.roles, "test-role")?;
    }
    if let Some(variant) = &table.default {
        declared("variant", variant, &model.variants, "default")?;
        if views.projection(variant, production).is_none() {
            let message = format!("`{variant}` is the `default`, but makes no jar");
            return Err(Error::invalid_config(
                &["default", variant],
                message,
                format!("give it the role {production}"),
            ));
        }
    }
    let is_taken = |name: &&String| {
        name.rsplit('-').next().is_some_and(|ending| TAKEN_CLASSIFIERS.contains(&ending))
    };
    if let Some(name) = model.variants.iter().find(is_taken) {
        let message = format!("`{name}` cannot name a `variant`: other jars have that classifier");
        return Err(Error::invalid_config(&["variant", name], message, "choose another name"));
    }
    // An error is one even in a variant that is not selected.
    views.units.iter().try_for_each(|unit| Settings::of(unit).map(drop))
}

struct Adapter<'a> {
    table: &'a Table,
    views: &'a Views,
    /// As the layout found it.
    module: &'a Module,
}

impl Adapter<'_> {
    fn units(&self, variant: &str) -> impl Iterator<Item = &Unit> {
        self.views.units.iter().filter(move |unit| unit.variant == variant)
    }

    fn is_selected(&self, variant: &str, role: &str) -> bool {
        self.views.projection(variant, role).is_some_and(|projection| projection.selected)
    }

    fn node(&self, variant: &str) -> String {
        format!("{}@{variant}", self.module.name)
    }

    fn variant(&self, variant: &str) -> Result<Module> {
        let (module, production) = (self.module, self.table.production_role());
        let layers = self.units(variant).map(|unit| self.layer(unit));
        let plan = Layers { layers: layers.collect::<Result<_>>()?, unseen: self.unseen(variant) };
        let jar = module.jar.as_ref().filter(|_| self.is_selected(variant, production));
        let name = self.node(variant);
        Ok(Module {
            aliases: vec![variant.to_owned()],
            resolver: dependencies::resolver(module, self.units(variant), production)?,
            assembler: None,
            main: whole(plan.layers.iter().filter(|layer| layer.is_packed)),
            test: SourceSet::default(),
            test_runs: self.test_runs(variant, &name),
            jar: jar.map(|jar| classified(jar, variant)),
            test_jar: None,
            pom: None,
            variant_of: Some(VariantOf { module: module.name.clone(), classifier: variant.into() }),
            assembly: Default::default(),
            plan: Some(Plan::Layers(plan)),
            steps: Vec::new(),
            name,
            ..module.clone()
        })
    }

    fn layer(&self, unit: &Unit) -> Result<Layer> {
        let Module { main, test, pom, .. } = self.module;
        let has = |role: &str| unit.roles.iter().any(|it| it == role);
        let (is_packed, is_tested) =
            (has(self.table.production_role()), has(self.table.test_role()));
        let is_test = is_tested && !is_packed;
        // `maven.test.skip` leaves a POM without a compiler run for tests.
        let is_skipped = is_test && pom.is_some() && test.compilations.is_empty();
        let model = if is_test && !test.compilations.is_empty() { test } else { main };
        let mut own_roots = model.compilations.iter().take(1).flat_map(|run| &run.roots);
        Ok(Layer {
            name: unit.layer.clone(),
            sees: unit.sees.clone(),
            code: units::source_set(unit, model, self.views)?,
            is_selected: unit.selected && !is_skipped,
            is_packed,
            is_tested,
            takes_generated: own_roots.any(|root| units::folders(unit, JAVA).contains(root)),
        })
    }

    fn test_runs(&self, variant: &str, node: &str) -> Vec<TestRun> {
        let own_reports = |run: &TestRun| TestRun {
            reports_dir: format!("{}/{variant}", run.reports_dir),
            ..run.clone()
        };
        match self.module.pom {
            _ if !self.is_selected(variant, self.table.test_role()) => Vec::new(),
            Some(_) => self.module.test_runs.iter().map(own_reports).collect(),
            None => {
                let reports_dir = format!("target/test-reports/{node}");
                vec![TestRun { reports_dir, ..TestRun::default() }]
            }
        }
    }

    /// Hiding the layers outside a variant's test role keeps edits there from rerunning its tests.
    fn unseen(&self, variant: &str) -> Vec<String> {
        let role = self.table.test_role();
        let tested = self.units(variant).filter(|unit| unit.roles.iter().any(|it| it == role));
        let own: Vec<_> = tested.flat_map(|unit| unit.sets.values().flatten()).collect();
        let all = self.views.units.iter().flat_map(|unit| unit.sets.values().flatten());
        let others = all.filter(|folder| own.iter().all(|own| below(folder, own).is_none()));
        units::globs_below(&self.module.dir, others)
    }

    /// The module itself compiles nothing: it is its default variant, if it has one.
    fn family(&self, variants: &[Module]) -> Result<Module> {
        let node = self.table.default.as_ref().map(|variant| self.node(variant));
        let default = variants.iter().find(|variant| Some(&variant.name) == node.as_ref());
        let is_left_out = |name: &&String| variants.iter().all(|it| it.name != self.node(name));
        let left_out = self.views.model.variants.iter().filter(is_left_out);
        let family = Family {
            variants: variants.iter().map(|variant| variant.name.clone()).collect(),
            default: node.clone(),
            no_default: family::no_default_task(&self.module.name)?,
            left_out: left_out.flat_map(|name| [name.clone(), self.node(name)]).collect(),
        };
        Ok(Module {
            assembler: None,
            assembly: Default::default(),
            plan: Some(Plan::Family(family)),
            resolver: default.unwrap_or(self.module).resolver.clone(),
            main: default.map(|variant| variant.main.clone()).unwrap_or_default(),
            jar: default.and_then(|variant| variant.jar.as_ref()).and(self.module.jar.clone()),
            // `run` is to offer each variant once.
            main_class: None,
            test: SourceSet::default(),
            test_runs: Vec::new(),
            test_jar: None,
            ..self.module.clone()
        })
    }
}

fn classified(jar: &Jar, classifier: &str) -> Jar {
    let stem = jar.file_name.strip_suffix(".jar").unwrap_or(&jar.file_name);
    Jar { file_name: format!("{stem}-{classifier}.jar"), ..jar.clone() }
}

/// Several layers as one source set, for Javadoc, the jar of sources and editors.
fn whole<'a>(layers: impl DoubleEndedIterator<Item = &'a Layer>) -> SourceSet {
    let mut whole = SourceSet::default();
    // In a source set the first folder wins, and of layers the last.
    for Layer { code, .. } in layers.rev() {
        whole.resources.folders.extend_from_slice(&code.resources.folders);
        match whole.compilations.first_mut() {
            Some(all) => all.roots.extend(code.compilations.iter().flat_map(|it| it.roots.clone())),
            None => whole.compilations.clone_from(&code.compilations),
        }
    }
    whole
}
