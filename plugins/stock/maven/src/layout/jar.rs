//! The settings of maven-jar-plugin.

use jhost_archive::{MANIFEST_PATH, Manifest};
use jhost_build_model::{compile::Compilation, folders::CHECKOUT, jar::Jar, project::SourceSet};
use jhost_pom::{Coordinates, DEFAULT_PLUGIN_GROUP, Error, Platform, is_valid_version, paths};

use super::{
    Files, globs,
    lifecycle::COMPILER,
    mojo::{Mojo, defined},
    toolchains,
    understood::{self, Version},
};

/// How the names start of the attributes that matter outside OSGi.
const JVM_HEADERS: [&str; 5] =
    ["Implementation-", "Specification-", "Automatic-Module-Name", "Multi-Release", "Main-Class"];
pub const VERSIONS: &str = "META-INF/versions";
const BUILD_JDK: &str = "Build-Jdk-Spec";
const SPECIFICATION: &str = "java.specification.version";

/// The jar that an execution makes of `content`, unless it is skipped.
pub fn jar(mojo: &Mojo<'_>, content: &SourceSet, files: &mut Files) -> Result<Option<Jar>, Error> {
    let (pom, tests) = (mojo.pom, mojo.goal == "test-jar");
    let has_content = || {
        let mut folders = content.resources.folders.iter();
        content.compilations.iter().any(|compilation| has_sources(mojo, compilation))
            || folders.any(|it| pom.world.holds_files(&it.dir, &it.includes, &it.excludes))
    };
    if (tests && mojo.switch("skip", "maven.test.skip", false))
        || (mojo.flag("skipIfEmpty", false) && !has_content())
    {
        return Ok(None);
    }
    understood::check(mojo);

    let output = output_folder(mojo);
    let mut manifest = manifest(mojo, content)?;
    let base_manifest = apply_manifest_file(mojo, content, &mut manifest)?;
    let name = manifest.main.get("Automatic-Module-Name");
    if let Some(name) = name.filter(|name| !jhost_java_modules::is_qualified_name(name)) {
        mojo.warn(mojo.location_of("archive"), &format!("the check of the module name `{name}`"));
    }
    let pairs = |attributes: &jhost_archive::Attributes| {
        attributes.iter().map(|(name, value)| (name.to_owned(), value.to_owned())).collect()
    };
    Ok(Some(Jar {
        file_name: file_name(mojo, tests)?,
        target: mojo.result_folder("outputDirectory", &output, "target"),
        includes: patterns(mojo, "includes"),
        excludes: excludes(mojo, content),
        manifest: pairs(&manifest.main),
        sections: manifest
            .sections
            .iter()
            .map(|(name, section)| (name.clone(), pairs(section)))
            .collect(),
        base_manifest,
        class_path_prefix: mojo
            .flag("archive/manifest/addClasspath", false)
            .then(|| class_path_prefix(mojo)),
        embed: if mojo.flag("archive/addMavenDescriptor", true) {
            descriptor(mojo, files)?
        } else {
            Vec::new()
        },
        timestamp: pom
            .timestamp(mojo.setting("outputTimestamp", "project.build.outputTimestamp"))?,
        ..Jar::default()
    }))
}

/// Where the jar goes, as the POM writes it.
pub fn output_folder(mojo: &Mojo<'_>) -> String {
    mojo.text("outputDirectory").unwrap_or_else(|| mojo.pom.build_value("directory").to_owned())
}

pub fn classifier(mojo: &Mojo<'_>, tests: bool) -> Option<String> {
    mojo.text("classifier").or_else(|| tests.then(|| "tests".to_owned()))
}

fn patterns(mojo: &Mojo<'_>, name: &str) -> Vec<String> {
    globs::ant_only(&mojo.list(name), mojo, mojo.location_of(name))
}

fn excludes(mojo: &Mojo<'_>, content: &SourceSet) -> Vec<String> {
    let mut excludes = patterns(mojo, "excludes");
    if excludes.is_empty() {
        excludes.push("**/package.html".to_owned());
    }
    if mojo.pom.is_late && mojo.find("archive/manifestFile").is_some() {
        // Often it is that very file, and the manifest has its attributes.
        excludes.push(MANIFEST_PATH.to_owned());
    }
    if !mojo.flag("addDefaultExcludes", true) {
        return excludes;
    }
    // Each pattern is tried on each class, so the many are added only where they can match.
    let [litter, _] = globs::default_excludes();
    if content.resources.folders.iter().any(|folder| !folder.excludes.contains(&litter)) {
        excludes.extend(globs::ant_default_excludes());
    }
    if mojo.version() < Version::new(3, 2, 1) {
        excludes.extend([globs::GIT_IGNORE, globs::GIT_ATTRIBUTES].map(str::to_owned));
    } else if !mojo.is_older_than(3, 4) {
        excludes.push(globs::GIT_IGNORE.to_owned());
    }
    excludes
}

fn file_name(mojo: &Mojo<'_>, tests: bool) -> Result<String, Error> {
    let base =
        mojo.text("finalName").unwrap_or_else(|| mojo.pom.build_value("finalName").to_owned());
    let name = match classifier(mojo, tests) {
        Some(classifier) => format!("{base}-{classifier}.jar"),
        None => format!("{base}.jar"),
    };
    let name = portable(mojo, "the jar's name", &name)?;
    if !is_valid_version(&name) {
        let error =
            mojo.location_of("finalName").error(format!("`{name}` cannot be the name of a jar"));
        return Err(error.hint("give a <finalName> without folders"));
    }
    Ok(name)
}

fn class_path_prefix(mojo: &Mojo<'_>) -> String {
    let prefix =
        mojo.text("archive/manifest/classpathPrefix").unwrap_or_default().replace('\\', "/");
    if prefix.is_empty() || prefix.ends_with('/') { prefix } else { prefix + "/" }
}

/// The files under `META-INF/maven`.
fn descriptor(mojo: &Mojo<'_>, files: &mut Files) -> Result<Vec<(String, String)>, Error> {
    let pom = mojo.pom;
    let Coordinates { group, artifact, version } = &pom.model.coordinates;
    let properties = jhost_properties::write([
        ("artifactId", artifact),
        ("groupId", group),
        ("version", version),
    ]);
    let contents =
        [("pom.xml", super::published::written(pom)?), ("pom.properties", properties.into_bytes())];
    let embed = |(name, bytes)| {
        let path = format!("modules/{}/embedded/{name}", pom.name);
        files.push((path.clone(), bytes));
        (format!("META-INF/maven/{group}/{artifact}/{name}"), path)
    };
    Ok(contents.into_iter().map(embed).collect())
}

fn manifest(mojo: &Mojo<'_>, content: &SourceSet) -> Result<Manifest, Error> {
    let mut manifest = Manifest::default();
    let mut entries = mojo.map("archive/manifestEntries");
    entries.extend(bundle_entries(mojo));
    let toolchain = toolchains::selected_for(mojo)?.filter(|_| !mojo.is_older_than(3, 4));
    let version = toolchain.and_then(|it| mojo.pom.world.jdk_version(&it.name));
    let jdk = version.and_then(|java_version| {
        Platform { java_version, ..Platform::default() }.property(SPECIFICATION)
    });
    if let Some(jdk) = &jdk {
        let own = mojo.pom.world.system_property(SPECIFICATION).unwrap_or_default();
        entries
            .extend([(BUILD_JDK.to_owned(), jdk.clone()), ("Build-Tool-Jdk-Spec".to_owned(), own)]);
    }
    if is_multi_release(mojo, content) {
        entries.retain(|(name, _)| name != "Multi-Release");
        entries.push(("Multi-Release".to_owned(), "true".to_owned()));
    }
    entries.sort_by(|a, b| a.0.cmp(&b.0));
    let standard = standard_entries(mojo)
        .into_iter()
        .filter(|(name, _)| *name != BUILD_JDK || jdk.is_none())
        .filter_map(|(name, value)| Some((name.to_owned(), value?)));
    for (name, value) in standard.chain(entries) {
        manifest.main.set(&name, &attribute(mojo, &name, &value)?);
    }
    for section in mojo.items("archive/manifestSections") {
        let title = section
            .value("name")
            .ok_or_else(|| section.location.error("this manifest section has no <name>"))?;
        for entry in section.items("manifestEntries") {
            manifest
                .section(title)
                .set(&entry.name, &attribute(mojo, &entry.name, defined(&entry.text))?);
        }
    }
    Ok(manifest)
}

fn standard_entries(mojo: &Mojo<'_>) -> Vec<(&'static str, Option<String>)> {
    let (pom, model) = (mojo.pom, mojo.pom.model);
    let wanted = |name: &str, default| mojo.flag(&format!("archive/manifest/{name}"), default);
    let title = model.about.get("name").unwrap_or(&model.coordinates.artifact);
    let (version, vendor) = (&model.coordinates.version, model.about.get("organization.name"));
    let mut entries = Vec::new();
    if wanted("addDefaultEntries", true) {
        let compiler = pom.effective.plugin(DEFAULT_PLUGIN_GROUP, COMPILER);
        let level = ["release", "target"].into_iter().find_map(|name| {
            let configured = compiler.and_then(|it| it.configuration.as_ref()?.value(name));
            configured
                .map(str::to_owned)
                .or_else(|| pom.property(&format!("maven.compiler.{name}")))
        });
        let level = level.map(|level| level.strip_prefix("1.").unwrap_or(&level).to_owned());
        entries.extend([
            ("Created-By", Some("jhost".to_owned())),
            ("Java-Version", level.filter(|_| !mojo.is_older_than(3, 5))),
            (BUILD_JDK, pom.world.system_property(SPECIFICATION)),
        ]);
    }
    entries.push(("Package", mojo.text("archive/manifest/packageName")));
    if wanted("addDefaultSpecificationEntries", false) {
        let mut numbers = version.split(['.', '-']).map_while(|part| part.parse::<u64>().ok());
        let major_minor =
            format!("{}.{}", numbers.next().unwrap_or(0), numbers.next().unwrap_or(0));
        entries.extend([
            ("Specification-Title", Some(title.clone())),
            ("Specification-Version", Some(major_minor)),
            ("Specification-Vendor", vendor.cloned()),
        ]);
    }
    if wanted("addDefaultImplementationEntries", false) {
        entries.extend([
            ("Implementation-Title", Some(title.clone())),
            ("Implementation-Version", Some(version.clone())),
            ("Implementation-Vendor", vendor.cloned()),
        ]);
    }
    let from_property =
        || pom.property("mainClass").filter(|class| !class.is_empty() && mojo.goal == "jar");
    entries.push(("Main-Class", mojo.text("archive/manifest/mainClass").or_else(from_property)));
    entries
}

fn has_generated_manifest(mojo: &Mojo<'_>) -> bool {
    let file = mojo.text("archive/manifestFile").map(|file| paths::resolve(mojo.pom.dir, &file));
    mojo.pom.model.packaging == "bundle" || file.is_some_and(|file| mojo.pom.is_generated(&file))
}

/// What maven-bundle-plugin would copy from its instructions, as far as the JVM itself reads it.
fn bundle_entries(mojo: &Mojo<'_>) -> Vec<(String, String)> {
    let mut plugins = mojo.pom.build().plugins.iter();
    let bundle = plugins.find(|plugin| plugin.artifact == "maven-bundle-plugin");
    let Some(bundle) = bundle.filter(|_| has_generated_manifest(mojo)) else { return Vec::new() };
    let executions = bundle.executions.iter().flat_map(|execution| &execution.configuration);
    let instructions =
        bundle.configuration.iter().chain(executions).flat_map(|it| it.items("instructions"));
    instructions
        .filter(|header| JVM_HEADERS.iter().any(|start| header.name.starts_with(start)))
        .filter(|header| !header.text.is_empty() && !header.text.contains('$'))
        .map(|header| (header.name.clone(), header.text.clone()))
        .collect()
}

fn is_multi_release(mojo: &Mojo<'_>, content: &SourceSet) -> bool {
    // A manifest that another plug-in would have written is left out, and this attribute with it.
    let detects = !mojo.is_older_than(3, 4) || has_generated_manifest(mojo);
    mojo.switch("detectMultiReleaseJar", "maven.jar.detectMultiReleaseJar", detects)
        && has_versions(mojo, content)
}

/// Whether the classes will have a part for later releases of Java.
pub fn has_versions(mojo: &Mojo<'_>, content: &SourceSet) -> bool {
    let mut versioned = content.compilations.iter().filter(|it| it.output.starts_with(VERSIONS));
    versioned.any(|compilation| has_sources(mojo, compilation))
        || has_resource(mojo, content, VERSIONS)
}

fn has_sources(mojo: &Mojo<'_>, compilation: &Compilation) -> bool {
    let (world, sources) = (mojo.pom.world, ["**/*.java".to_owned()]);
    compilation.roots.iter().any(|root| world.holds_files(root, &sources, &compilation.excludes))
}

pub fn has_resource(mojo: &Mojo<'_>, content: &SourceSet, path: &str) -> bool {
    let folders = content.resources.folders.iter();
    let mut sources = folders
        .filter_map(|folder| Some(paths::join(&folder.dir, paths::below(&folder.target, path)?)));
    sources.any(|source| mojo.pom.world.exists(&source))
}

/// Lays the `<manifestFile>` over the manifest. One that is a resource may be filtered, and so is
/// left to the jar step: then its path among the classes is returned.
fn apply_manifest_file(
    mojo: &Mojo<'_>,
    content: &SourceSet,
    manifest: &mut Manifest,
) -> Result<Option<String>, Error> {
    let (pom, location) = (mojo.pom, mojo.location_of("archive/manifestFile"));
    let Some(file) = mojo.text("archive/manifestFile") else {
        let wanted = mojo.flag("useDefaultManifestFile", false)
            && has_resource(mojo, content, MANIFEST_PATH);
        return Ok(wanted.then(|| MANIFEST_PATH.to_owned()));
    };
    let path = pom.input(&file, location)?;
    let resource = paths::below(&pom.folder("outputDirectory"), &path);
    if let Some(resource) =
        resource.filter(|resource| !pom.is_late && has_resource(mojo, content, resource))
    {
        return Ok(Some(resource.to_owned()));
    }
    if pom.is_generated(&path) {
        mojo.warn(location, "the generated <manifestFile>");
        return Ok(None);
    }
    let (_, bytes) = pom.read(&file, "manifest file", location)?;
    let given =
        Manifest::parse(&bytes).map_err(|error| location.error(format!("{path}, {error}")))?;
    given.main.iter().for_each(|(name, value)| manifest.main.set(name, value));
    for (title, section) in &given.sections {
        section.iter().for_each(|(name, value)| manifest.section(title).set(name, value));
    }
    Ok(None)
}

fn attribute(mojo: &Mojo<'_>, name: &str, value: &str) -> Result<String, Error> {
    portable(mojo, &format!("the manifest's {name}"), &value.replace(['\r', '\n'], " "))
}

/// A value for the artifact, with a warning if it cannot be the one that Maven would write.
fn portable(mojo: &Mojo<'_>, what: &str, value: &str) -> Result<String, Error> {
    let (pom, location) = (mojo.pom, mojo.location_of("archive"));
    if let Some((property, _)) = value.split_once("${").and_then(|(_, rest)| rest.split_once('}')) {
        let warning =
            location.error(format!("{what} uses `${{{property}}}`, which is not defined"));
        pom.warnings
            .add(warning.hint(format!("if a Maven plug-in sets it, pass `-D{property}=...`")));
    }
    let (value, departure) = pom.substitutes()?.apply(value, || pom.world.option(CHECKOUT));
    if let Some((how, hint)) = departure {
        pom.warnings.add(location.error(format!("{what} {how}")).hint(hint));
    }
    Ok(value)
}
