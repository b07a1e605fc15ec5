//! The settings of maven-surefire-plugin.

use std::{collections::BTreeMap, str::FromStr};

use jhost_build_model::{
    folders::PROJECT_ROOT,
    maven::{BORROWED, REPOSITORY},
    test::{Order, TestRun},
};
use jhost_pom::{Error, paths};

use super::{
    mojo::{FORK_NUMBER, Mojo, defined, is_undefined},
    toolchains,
    understood::{self, Version},
};
use crate::portable::BUILD_TIME;

/// The run that an execution makes, unless it is skipped.
pub fn test_run(mojo: &Mojo<'_>) -> Result<Option<TestRun>, Error> {
    let skips = [
        ("skip", "maven.test.skip"),
        ("skipTests", "skipTests"),
        ("skipExec", "maven.test.skip.exec"),
    ];
    if skips.iter().any(|(name, property)| mojo.switch(name, property, false)) {
        return Ok(None);
    }
    let pom = mojo.pom;
    let overrules_skip = pom.world.flag("skip-by-property");
    if overrules_skip {
        let message = "the tests run: by this POM, Surefire does not take -DskipTests to skip them";
        pom.warnings.add(mojo.location_of("skipTests").error(message).hint("pass --skip-tests"));
    }
    understood::check(mojo);
    warn_of_the_rest(mojo);
    let build_time = pom.substitutes()?.build_time;
    let toolchain = toolchains::of(mojo)?.map(|toolchain| toolchain.name);
    // Maven's own JDK, which is then not that of the tests.
    let names_home =
        || serde_json::to_string(&mojo.configuration).is_ok_and(|it| it.contains(paths::JAVA_HOME));
    if toolchain.is_some()
        && (names_home() || mojo.setting("forkCount", "forkCount").is_some_and(|it| it == "0"))
    {
        mojo.warn(mojo.location, "a toolchain beside ${java.home}, or beside a <forkCount> of 0");
    }
    let expanded = |value: String| {
        let value =
            value.replace(paths::ROOT, PROJECT_ROOT).replace(paths::JAVA_HOME, "${toolchain}");
        value.replace(BUILD_TIME, &build_time).replace(REPOSITORY, &format!("${{in}}/{BORROWED}"))
    };
    let table = |entries: Vec<(String, String)>| {
        let mut table = BTreeMap::new();
        table.extend(entries.into_iter().map(|(name, value)| (name, expanded(value))));
        table
    };
    let reports = mojo.text("reportsDirectory");
    let reports =
        reports.unwrap_or_else(|| format!("{}/surefire-reports", pom.build_value("directory")));
    let fork_mode = mojo.setting("forkMode", "forkMode");
    Ok(Some(TestRun {
        id: mojo.node_name(),
        overrules_skip,
        toolchain,
        includes: patterns(mojo, "includes")?,
        excludes: patterns(mojo, "excludes")?,
        filter: mojo.setting("test", "test"),
        may_match_nothing: !mojo.switch(
            "failIfNoSpecifiedTests",
            "surefire.failIfNoSpecifiedTests",
            true,
        ),
        groups: mojo.setting("groups", "groups"),
        excluded_groups: mojo.setting("excludedGroups", "excludedGroups"),
        jvm_arguments: jvm_arguments(mojo)?.into_iter().map(&expanded).collect(),
        system_properties: table(system_properties(mojo)?),
        environment: table(mojo.map("environmentVariables")),
        engine_parameters: table(engine_parameters(mojo)?),
        suite_files: suite_files(mojo)?,
        working_dir: working_dir(mojo)?,
        forks: forks(mojo)?,
        fork_per_class: !mojo.switch("reuseForks", "reuseForks", true)
            || matches!(fork_mode.as_deref(), Some("always" | "pertest")),
        class_path_only: !mojo.switch("useModulePath", "surefire.useModulePath", true)
            || mojo.is_older_than(2, 21),
        disable_assertions: !mojo.switch("enableAssertions", "enableAssertions", true),
        ignore_failures: mojo.switch("testFailureIgnore", "maven.test.failure.ignore", false),
        order: order(mojo)?,
        reruns: number(mojo, "rerunFailingTestsCount", "surefire.rerunFailingTestsCount")?
            .filter(|&it| it > 0),
        timeout_seconds: number(mojo, "forkedProcessTimeoutInSeconds", "surefire.timeout")?
            .filter(|&it| it > 0),
        reports_dir: mojo.result_folder("reportsDirectory", &reports, "target/surefire-reports"),
    }))
}

/// What the settings do only together, or only to some projects.
fn warn_of_the_rest(mojo: &Mojo<'_>) {
    for name in ["includes", "excludes"] {
        // They replace the default patterns all the same.
        let items = mojo.items(name);
        if !items.is_empty() && items.iter().all(|item| defined(&item.text).is_empty()) {
            mojo.warn(mojo.location_of(name), &format!("the empty patterns in <{name}>"));
        }
    }
    if mojo.setting("forkCount", "forkCount").is_some_and(|count| count == "0")
        && (mojo.setting("argLine", "argLine").is_some()
            || !mojo.items("environmentVariables").is_empty())
    {
        mojo.warn(mojo.location_of("forkCount"), "a <forkCount> of 0 beside settings for a fork");
    }
    let dependencies = &mojo.pom.model.content.dependencies;
    let has = |artifact| dependencies.iter().any(|it| it.artifact == artifact);
    let is_old = |version| Version::parse(version).is_some_and(|it| it < Version::new(6, 0, 0));
    if dependencies.iter().any(|it| it.artifact == "testng" && is_old(&it.version)) {
        mojo.warn(mojo.location, "TestNG before version 6");
    }
    // The JUnit Platform has settings of its own for this, and Surefire passes it none.
    let is_on_platform = dependencies.iter().any(|it| {
        it.artifact.starts_with("junit-jupiter") || it.artifact == "junit-vintage-engine"
    });
    if !is_on_platform && mojo.setting("parallel", "parallel").is_some_and(|it| it != "none") {
        mojo.warn(mojo.location_of("parallel"), "<parallel>");
    }
    let reruns = mojo.setting("rerunFailingTestsCount", "surefire.rerunFailingTestsCount");
    if reruns.is_some_and(|it| it != "0") && mojo.version() < Version::new(3, 0, 0).milestone(4) {
        mojo.warn(
            mojo.location_of("rerunFailingTestsCount"),
            "reruns under a version before 3.0.0-M4",
        );
    }
    if has("junit-platform-runner") {
        mojo.warn(mojo.location, "JUnit 4 as the runner of the JUnit Platform");
    }
    if mojo.version() < Version::new(3, 0, 0).milestone(5)
        && has("junit-jupiter-api")
        && !has("junit-jupiter-engine")
        && !has("junit-jupiter")
    {
        mojo.warn(mojo.location, "Jupiter without its engine under a version before 3.0.0-M5");
    }
}

/// `includes` or `excludes`, with the lines of its file.
fn patterns(mojo: &Mojo<'_>, name: &str) -> Result<Vec<String>, Error> {
    let mut patterns = if mojo.version() < Version::new(3, 0, 0).milestone(6) {
        mojo.list(name)
    } else {
        mojo.list_or(name, &format!("surefire.{name}"))
    };
    let setting = format!("{name}File");
    if let Some(file) = mojo.setting(&setting, &format!("surefire.{setting}")) {
        let (_, bytes) = mojo.pom.read(&file, &setting, mojo.location_of(&setting))?;
        let text = jhost_properties::decode(&bytes);
        let lines =
            text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
        patterns.extend(lines.map(str::to_owned));
    }
    Ok(patterns)
}

fn jvm_arguments(mojo: &Mojo<'_>) -> Result<Vec<String>, Error> {
    let location = mojo.location_of("argLine");
    // `@{name}` is for properties that another plug-in sets late; here they are all known already.
    let written = mojo.setting("argLine", "argLine").unwrap_or_default();
    let own = |name: &str| {
        mojo.pom.property(name).filter(|value| !value.contains(&format!("@{{{name}}}")))
    };
    let late = written.split("@{").skip(1).filter_map(|rest| Some(rest.split_once('}')?.0));
    let respell =
        |line: String, name| line.replace(&format!("@{{{name}}}"), &format!("${{{name}}}"));
    let line = late.filter(|name| own(name).is_some()).fold(written.clone(), respell);
    let line = jhost_pom::expand(&line, &own).map_err(|message| location.error(message))?;
    let words = split_command(&line)
        .ok_or_else(|| location.error("a quote in <argLine> is never closed"))?;
    let mut arguments = Vec::new();
    for word in words {
        let plain = word.replace("@{", "${");
        // A lone expression is the slot for a plug-in such as JaCoCo that has not run.
        if is_undefined(&plain) {
            continue;
        }
        if plain.replace(FORK_NUMBER, "").contains("${") && !word.starts_with("-D") {
            mojo.warn(location, &format!("the argument `{word}`, whose property is not defined,"));
        } else {
            arguments.push(word);
        }
    }
    Ok(arguments)
}

/// Splits at blanks outside quotes; nothing if a quote stays open.
pub fn split_command(line: &str) -> Option<Vec<String>> {
    let (mut words, mut word, mut quote) = (Vec::new(), None::<String>, None);
    for character in line.chars() {
        match (quote, character) {
            (None, '"' | '\'') => quote = Some(character),
            (Some(open), _) if open == character => quote = None,
            (None, _) if character.is_whitespace() => words.extend(word.take()),
            _ => word.get_or_insert_default().push(character),
        }
    }
    words.extend(word);
    quote.is_none().then_some(words)
}

/// From the weakest source to the strongest. The test step lays every `-D` over them.
fn system_properties(mojo: &Mojo<'_>) -> Result<Vec<(String, String)>, Error> {
    let mut properties = mojo.map("systemProperties");
    if let Some(file) = mojo.setting("systemPropertiesFile", "surefire.systemPropertiesFile") {
        let location = mojo.location_of("systemPropertiesFile");
        match mojo.pom.read_properties(&file, "file of system properties", location) {
            Ok(entries) => properties.extend(entries),
            Err(error) => mojo.pom.warnings.add(error),
        }
    }
    properties.extend(mojo.map("systemPropertyVariables"));
    Ok(properties)
}

fn engine_parameters(mojo: &Mojo<'_>) -> Result<Vec<(String, String)>, Error> {
    let mut parameters = Vec::new();
    for (name, value) in mojo.map("properties") {
        let location = mojo.location_of("properties");
        if name == "configurationParameters" {
            let entries = jhost_properties::read(value.as_bytes());
            parameters
                .extend(entries.map_err(|error| location.error(format!("in <{name}>, {error}")))?);
        } else {
            mojo.warn(location, &format!("the provider property `{name}`"));
        }
    }
    Ok(parameters)
}

fn suite_files(mojo: &Mojo<'_>) -> Result<Vec<String>, Error> {
    let files = mojo.list_or("suiteXmlFiles", "surefire.suiteXmlFiles");
    files.iter().map(|file| mojo.pom.input(file, mojo.location_of("suiteXmlFiles"))).collect()
}

fn working_dir(mojo: &Mojo<'_>) -> Result<Option<String>, Error> {
    let outside = || {
        mojo.location_of("workingDirectory")
            .error("the tests' <workingDirectory> lies outside the project")
    };
    mojo.text("workingDirectory")
        .map(|dir| paths::in_project(mojo.pom.dir, &dir).ok_or_else(outside))
        .transpose()
}

/// A number, or a multiple of the cores such as `1.5C`.
fn forks(mojo: &Mojo<'_>) -> Result<u32, Error> {
    let Some(count) = mojo.setting("forkCount", "forkCount") else { return Ok(0) };
    let forks = match count.strip_suffix('C') {
        Some(factor) => {
            let cores =
                mojo.pom.world.option("cores").and_then(|cores| cores.parse().ok()).unwrap_or(1);
            let (whole, fraction) = factor.split_once('.').unwrap_or((factor, ""));
            let scale = 10u32.checked_pow(fraction.len() as u32);
            let scaled = format!("{whole}{fraction}").parse::<u32>().ok();
            scaled.zip(scale).map(|(scaled, scale)| scaled.saturating_mul(cores) / scale)
        }
        None => count.parse().ok(),
    };
    let error =
        || mojo.location_of("forkCount").error(format!("the fork count `{count}` is not a number"));
    forks
        .ok_or_else(|| error().hint("write one such as `2`, or `1.5C` for a multiple of the cores"))
}

fn order(mojo: &Mojo<'_>) -> Result<Option<Order>, Error> {
    let name = mojo.setting("runOrder", "surefire.runOrder").unwrap_or_default();
    Ok(Some(match &*name.to_ascii_lowercase() {
        "alphabetical" => Order::Alphabetical,
        "reversealphabetical" => Order::ReverseAlphabetical,
        "hourly" => Order::Hourly,
        "random" => Order::Random {
            seed: number(mojo, "runOrderRandomSeed", "surefire.runOrder.random.seed")?,
        },
        "failedfirst" => Order::FailedFirst,
        "balanced" => Order::LongestFirst,
        _ => return Ok(None),
    }))
}

fn number<T: FromStr>(mojo: &Mojo<'_>, name: &str, property: &str) -> Result<Option<T>, Error> {
    let error = |text| {
        mojo.location_of(name).error(format!("`{text}`, given as <{name}>, is not a number"))
    };
    mojo.setting(name, property).map(|text| text.parse().map_err(|_| error(text))).transpose()
}
