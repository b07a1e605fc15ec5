//! The settings of maven-resources-plugin.

use std::collections::BTreeMap;

use jhost_build_model::{
    path::all_in,
    resources::{ResourceFolder, Resources},
};
use jhost_pom::{Error, Location, Resource, paths};
use jhost_xml::Charset;

use super::{
    globs,
    mojo::{Mojo, is_true},
    pom::Pom,
    understood::{self, Version},
};
use crate::{
    filtering::{BASE_URI, Filtering, Syntax},
    portable::MACHINE_FOLDERS,
};

const PICTURES: [&str; 5] = ["jpg", "jpeg", "gif", "bmp", "png"];

/// Adds what an execution copies. `output` is its place among the classes in the folder `classes`.
pub fn add(
    mojo: &Mojo<'_>,
    declared: &[Resource],
    classes: &str,
    output: &str,
    to: &mut Resources,
) -> Result<(), Error> {
    understood::check(mojo);
    let given: Vec<_> = mojo.items("resources").iter().map(Resource::read).collect();
    let overwrites = !mojo.is_older_than(3, 4) || mojo.flag("overwrite", false);
    let mut filtered = Vec::new();
    for resource in if given.is_empty() { declared } else { &given } {
        if let Some(folder) = folder(mojo, resource, classes, output)? {
            filtered.extend(folder.filtered.then(|| folder.clone()));
            // The first folder that has a file wins, so one that replaces files goes to the front.
            let index = if overwrites || folder.filtered { 0 } else { to.folders.len() };
            to.folders.insert(index, folder);
        }
    }
    if !filtered.is_empty() {
        let is_packed = classes == mojo.pom.folder("outputDirectory") || mojo.pom.packs_tests();
        let filtering = filtering(mojo, is_packed)?;
        filtered.iter().for_each(|folder| check_expressions(mojo, &filtering, folder));
        let filtering = serde_json::to_value(filtering)
            .map_err(|error| mojo.location.error(error.to_string()))?;
        if *to.filtering.get_or_insert_with(|| filtering.clone()) != filtering {
            mojo.warn(
                mojo.location,
                &format!("the separate filter settings in the execution `{}`", mojo.id),
            );
        }
    }
    Ok(())
}

/// Objects to each expression in a folder's files that Maven would replace and the stand-in not.
fn check_expressions(mojo: &Mojo<'_>, filtering: &Filtering, folder: &ResourceFolder) {
    let world = mojo.pom.world;
    let is_lacking = |name: &str| {
        understood::is_filtered_by_maven(name)
            && !MACHINE_FOLDERS.contains(&name)
            && filtering.value(name, world).is_none()
    };
    for name in world.files_in(&folder.dir, &folder.includes, &folder.excludes) {
        let path = paths::join(&folder.dir, &name);
        let names = filtering.open_names(&name, || world.resource(&path));
        for name in names.iter().filter(|name| is_lacking(name)) {
            mojo.warn(&Location::file(&path), &format!("`${{{name}}}` in a filtered file"));
        }
    }
}

fn folder(
    mojo: &Mojo<'_>,
    resource: &Resource,
    classes: &str,
    output: &str,
) -> Result<Option<ResourceFolder>, Error> {
    let pom = mojo.pom;
    let location =
        if resource.location.line == 0 { &pom.model.location } else { &resource.location };
    if resource.directory.is_empty() {
        return Err(location.error("this resource has no <directory>"));
    }
    let dir = pom.input(&resource.directory, location)?;
    if pom.is_generated(&dir) {
        return Ok(None);
    }
    let destination = paths::resolve(&paths::join(classes, output), &resource.target_path);
    let Some(target) = paths::below(classes, &destination) else {
        mojo.warn(location, &format!("the <targetPath> `{destination}`, outside {classes},"));
        return Ok(None);
    };
    let mut excludes = globs::translate(&resource.excludes, mojo, location);
    if mojo.flag("addDefaultExcludes", true) {
        excludes.extend(globs::default_excludes());
        excludes.extend(git_excludes(mojo).iter().map(|&pattern| pattern.to_owned()));
    }
    // A build's own results must not become its inputs.
    for results in [pom.folder("directory")].into_iter().chain(pom.class_folders_outside()) {
        excludes.extend(paths::below(&dir, &results).map(all_in));
    }
    Ok(Some(ResourceFolder {
        dir,
        includes: globs::translate(&resource.includes, mojo, location),
        excludes,
        target: target.to_owned(),
        filtered: is_true(&resource.filtering),
    }))
}

fn git_excludes(mojo: &Mojo<'_>) -> &'static [&'static str] {
    match mojo.version() {
        version if version < Version::new(3, 3, 1) => &[globs::GIT_IGNORE, globs::GIT_ATTRIBUTES],
        version if version.series() == (3, 4) => &[globs::GIT_IGNORE],
        _ => &[],
    }
}

fn filtering(mojo: &Mojo<'_>, is_packed: bool) -> Result<Filtering, Error> {
    let pom = mojo.pom;
    let encoding = mojo.text("encoding").or_else(|| pom.property("project.build.sourceEncoding"));
    let encoding = charset(mojo, encoding.as_deref().unwrap_or("UTF-8"))?;
    let extensions = mojo.list("nonFilteredFileExtensions");
    let mut properties = filter_files(mojo)?;
    // The plug-in defines this one itself, so it has no shorter name as the model's fields do.
    properties.extend(pom.effective.lookup(BASE_URI, pom.world).map(|it| (BASE_URI.into(), it)));
    properties.extend(pom.model.content.properties.clone());
    Ok(Filtering {
        syntax: syntax(mojo),
        properties_encoding: charset(
            mojo,
            &mojo.text("propertiesEncoding").unwrap_or_else(|| encoding.clone()),
        )?,
        encoding,
        binary_extensions: extensions
            .iter()
            .map(String::as_str)
            .chain(PICTURES)
            .chain((!mojo.is_older_than(3, 2)).then_some("ico"))
            .map(str::to_ascii_lowercase)
            .collect(),
        file_names: mojo.flag("fileNameFiltering", false),
        properties,
        fields: fields(pom),
        substitutes: pom.substitutes()?,
        is_packed,
    })
}

fn charset(mojo: &Mojo<'_>, name: &str) -> Result<String, Error> {
    let unknown =
        || mojo.location_of("encoding").error(format!("the encoding `{name}` is not supported"));
    Charset::named(name).map(|charset| charset.name().to_owned()).ok_or_else(unknown)
}

fn syntax(mojo: &Mojo<'_>) -> Syntax {
    // `${*}` is no expression, but looks like one that is undefined, so `Mojo::list` would drop it.
    let given = mojo.items("delimiters").iter().map(|item| item.text.as_str());
    let mut patterns: Vec<_> =
        given.map(|pattern| if pattern.is_empty() { "${*}" } else { pattern }).collect();
    if patterns.is_empty() || mojo.flag("useDefaultDelimiters", true) {
        patterns.splice(..0, ["${*}", "@"]);
    }
    let ends =
        patterns.into_iter().map(|pattern| pattern.split_once('*').unwrap_or((pattern, pattern)));
    Syntax {
        delimiters: ends
            .filter(|(begin, end)| !begin.is_empty() && !end.is_empty())
            .map(|(begin, end)| (begin.to_owned(), end.to_owned()))
            .collect(),
        escape: mojo.text("escapeString"),
        multi_line: mojo.flag("supportMultiLineFiltering", false),
        escape_windows_paths: mojo.flag("escapeWindowsPaths", true),
    }
}

/// The properties of the `<filters>`. Within such a file, its own properties come first.
fn filter_files(mojo: &Mojo<'_>) -> Result<BTreeMap<String, String>, Error> {
    let pom = mojo.pom;
    let mut files =
        if mojo.flag("useBuildFilters", true) { pom.build().filters.clone() } else { Vec::new() };
    files.extend(mojo.list("filters"));
    let mut properties = BTreeMap::new();
    for file in &files {
        let entries = pom.read_properties(file, "filter file", mojo.location_of("filters"))?;
        properties.extend(entries.iter().cloned());
        let written = properties.clone();
        for (name, value) in entries {
            // A circle is an error only where a filtered file uses it.
            let expanded = jhost_pom::expand(&value, &|name| written.get(name).cloned());
            properties.insert(name, expanded.unwrap_or(value));
        }
    }
    Ok(properties)
}

/// The values that follow `project.` in an expression.
fn fields(pom: &Pom<'_>) -> BTreeMap<String, String> {
    let model = pom.model;
    let mut fields = model.about.clone();
    fields.entry("name".to_owned()).or_insert_with(|| model.coordinates.artifact.clone());
    fields.extend(
        pom.build().values.iter().map(|(name, value)| (format!("build.{name}"), value.clone())),
    );
    let paths = "groupId artifactId version packaging basedir parent.groupId parent.artifactId parent.version";
    for path in paths.split(' ') {
        let value = pom.effective.lookup(&format!("project.{path}"), pom.world);
        fields.extend(value.map(|value| (path.to_owned(), value)));
    }
    fields
}
