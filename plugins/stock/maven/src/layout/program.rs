//! How a module is run: by the settings of `spring-boot:run` or `exec:java`, or of any plug-in that
//! names a main class.

use jhost_build_model::{maven::Execution, project::Program, resolution::Scope};
use jhost_pom::{DEFAULT_PLUGIN_GROUP, Element, Error, paths};

use super::{
    lifecycle,
    mojo::{Mojo, defined},
    pom::Pom,
    surefire::split_command,
};

const BOOT: (&str, &str) = ("org.springframework.boot", "spring-boot-maven-plugin");
const EXEC: (&str, &str) = ("org.codehaus.mojo", "exec-maven-plugin");
const SHADE: (&str, &str) = (DEFAULT_PLUGIN_GROUP, "maven-shade-plugin");
const ASSEMBLY: (&str, &str) = (DEFAULT_PLUGIN_GROUP, "maven-assembly-plugin");

/// Only for `jhost run`, and for the goals that stand for it.
pub fn of(pom: &Pom<'_>) -> Result<Option<Program>, Error> {
    let Some(typed) = pom.world.option("run-as") else {
        let main_class = pom.world.flag("run").then(|| main_class(pom)).flatten();
        return Ok(main_class.map(|it| Program { main_class: Some(it), ..Program::default() }));
    };
    let (goal, id) = typed.split_once('@').unwrap_or((&typed, "default-cli"));
    let is_boot = goal.ends_with(":run");
    let (group, artifact) = if is_boot { BOOT } else { EXEC };
    let (group, artifact, id) = (group.to_owned(), artifact.to_owned(), id.to_owned());
    let execution = Execution { group, artifact, id, ..Execution::default() };
    let mojo = lifecycle::mojo_of(pom, &execution);
    let mut program = if is_boot { boot(&mojo)? } else { exec(&mojo)? };

    // No absolute path may enter a key, so paths start at the program's folder.
    let folder = program.folder.iter().flat_map(|folder| folder.split('/'));
    let root =
        [vec!["."], folder.filter(|it| !it.is_empty()).map(|_| "..").collect()].concat().join("/");
    let variables = program.environment.iter_mut().map(|(_, value)| value);
    for text in program.jvm_arguments.iter_mut().chain(&mut program.arguments).chain(variables) {
        *text = text.replace(paths::ROOT, &root).replace(paths::JAVA_HOME, "${toolchain}");
    }
    Ok(Some(program))
}

fn main_class(pom: &Pom<'_>) -> Option<String> {
    let named_by = |(group, artifact): (&str, &str)| {
        let plugin =
            pom.build().plugins.iter().find(|it| it.group == group && it.artifact == artifact)?;
        let executions = plugin.executions.iter().flat_map(|it| &it.configuration);
        plugin.configuration.iter().chain(executions).find_map(named_in)
    };
    let property = |name| pom.property(name).filter(|it| !defined(it).is_empty());
    let properties =
        || ["spring-boot.run.main-class", "start-class"].into_iter().find_map(property);
    [BOOT, SHADE, ASSEMBLY]
        .into_iter()
        .find_map(named_by)
        .or_else(properties)
        .or_else(|| named_by(EXEC))
}

/// At any depth: in a transformer, or among a manifest's entries.
fn named_in(element: &Element) -> Option<String> {
    match (&*element.name, defined(&element.text)) {
        ("mainClass" | "Main-Class", name) if !name.is_empty() => Some(name.to_owned()),
        _ => element.children.iter().find_map(named_in),
    }
}

fn boot(mojo: &Mojo<'_>) -> Result<Program, Error> {
    let property = |name: &str| format!("spring-boot.run.{name}");
    let setting = |name: &str| mojo.setting(name, &property(name));
    let unknown = [
        ("agents", "agents"),
        ("addResources", "addResources"),
        ("additionalClasspathElements", "additional-classpath-elements"),
        ("classesDirectory", "classesDirectory"),
        ("directories", "directories"),
        ("skip", "skip"),
    ];
    refuse(mojo, unknown.map(|(name, own)| (name, property(own), "false")))?;
    refuse(mojo, [("includes", "spring-boot.includes".to_owned(), "")])?;

    let quick = mojo.switch("optimizedLaunch", &property("optimizedLaunch"), true);
    let mut jvm_arguments = Vec::from_iter(quick.then(|| "-XX:TieredStopAtLevel=1".to_owned()));
    jvm_arguments.extend(mojo.map("systemPropertyVariables").iter().map(define));
    jvm_arguments
        .extend(words(mojo, "jvmArguments", &property("jvmArguments"))?.unwrap_or_default());
    let profiles = mojo.list_or("profiles", &property("profiles")).join(",");
    let mut arguments = Vec::from_iter(
        (!profiles.is_empty()).then(|| format!("--spring.profiles.active={profiles}")),
    );
    arguments.extend(match mojo.list("arguments") {
        none if none.is_empty() => {
            words(mojo, "commandlineArguments", &property("arguments"))?.unwrap_or_default()
        }
        given => given,
    });
    let folder = paths::in_project(mojo.pom.dir, &setting("workingDirectory").unwrap_or_default());
    let outside = || {
        mojo.location_of("workingDirectory").error("the program's folder lies outside the project")
    };
    let mut scopes = vec![Scope::Compile, Scope::Provided, Scope::System, Scope::Runtime];
    scopes.extend(
        mojo.switch("useTestClasspath", &property("useTestClasspath"), false)
            .then_some(Scope::Test),
    );
    let id = |it: &Element| {
        ["groupId", "artifactId"].map(|part| it.value(part).unwrap_or_default()).join(":")
    };
    let groups = mojo.list_or("excludeGroupIds", "spring-boot.excludeGroupIds");
    Ok(Program {
        main_class: mojo.setting("mainClass", &property("main-class")),
        jvm_arguments,
        arguments,
        folder: Some(folder.ok_or_else(outside)?),
        environment: mojo.map("environmentVariables"),
        scopes,
        excluded: mojo
            .items("excludes")
            .iter()
            .map(id)
            .chain(groups.iter().map(|it| format!("{it}:")))
            .collect(),
    })
}

fn exec(mojo: &Mojo<'_>) -> Result<Program, Error> {
    let unknown = [
        ("additionalClasspathElements", ""),
        ("addOutputToClasspath", "true"),
        ("addResourcesToClasspath", "false"),
        ("classpathFilenameExclusions", ""),
        ("executableDependency", ""),
        ("includePluginDependencies", "false"),
        ("includeProjectDependencies", "true"),
        ("skip", "false"),
    ];
    refuse(mojo, unknown.map(|(name, default)| (name, format!("exec.{name}"), default)))?;
    let scopes = match mojo.setting("classpathScope", "exec.classpathScope").as_deref() {
        None | Some("runtime") => vec![Scope::Compile, Scope::Runtime],
        Some("compile") => vec![Scope::Compile, Scope::Provided, Scope::System],
        Some("test") => {
            vec![Scope::Compile, Scope::Provided, Scope::System, Scope::Runtime, Scope::Test]
        }
        Some(other) => {
            let error = mojo
                .location_of("classpathScope")
                .error(format!("jhost cannot run a program in the scope `{other}`"));
            return Err(error.hint("write `runtime`, `compile` or `test`"));
        }
    };
    // Under Maven, the program shares the JVM that got the command line's properties.
    let pair = |it: &Element| {
        ["key", "value"].map(|part| it.value(part).unwrap_or_default().to_owned()).into()
    };
    let properties = mojo.pom.world.user_properties("").into_iter();
    let properties = properties.chain(mojo.items("systemProperties").iter().map(pair));
    Ok(Program {
        main_class: mojo.setting("mainClass", "exec.mainClass"),
        jvm_arguments: properties.map(|property| define(&property)).collect(),
        arguments: words(mojo, "commandlineArgs", "exec.args")?
            .unwrap_or_else(|| mojo.list_or("arguments", "exec.arguments")),
        folder: Some(String::new()),
        scopes,
        ..Program::default()
    })
}

fn define((name, value): &(String, String)) -> String {
    format!("-D{name}={value}")
}

fn words(mojo: &Mojo<'_>, name: &str, property: &str) -> Result<Option<Vec<String>>, Error> {
    let open = || {
        mojo.location_of(name).error(format!("a quote in <{name}> or {property} is never closed"))
    };
    mojo.setting(name, property).map(|line| split_command(&line).ok_or_else(open)).transpose()
}

/// Fails for any of these settings, each with its property, that is not at its default.
fn refuse<'a>(
    mojo: &Mojo<'_>,
    settings: impl IntoIterator<Item = (&'a str, String, &'a str)>,
) -> Result<(), Error> {
    for (name, property, default) in settings {
        if !mojo.items(name).is_empty()
            || mojo.setting(name, &property).is_some_and(|it| it != default)
        {
            let error = format!("jhost cannot start a program with <{name}> of {}", mojo.artifact);
            return Err(mojo
                .location_of(name)
                .error(error)
                .hint("`jhost run` starts it without these settings"));
        }
    }
    Ok(())
}
