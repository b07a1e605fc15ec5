//! Applies the user's additions, removals and replacements to a JDK tool's arguments.

use jhost_build_model::path::ArgumentEdits;

/// The options of javac, javadoc and java whose value is the next argument. Spellings of one
/// option are joined by `|`.
const WITH_VALUE: &str = "--add-exports --add-modules --add-opens --add-reads \
    --boot-class-path|-bootclasspath --class-path|-classpath|-cp --default-module-for-created-files \
    --enable-native-access --limit-modules --module|-m --module-path|-p --module-source-path \
    --module-version --patch-module --processor-module-path --processor-path|-processorpath \
    --release --source|-source --source-path|-sourcepath --system --target|-target \
    --upgrade-module-path -Xmaxerrs -Xmaxwarns -bottom -charset -d -docencoding -doclet \
    -docletpath -doctitle -encoding -endorseddirs -exclude -extdirs -h -header -link -locale \
    -overview -processor -s -subpackages -tag -taglet -tagletpath -windowtitle";

/// Options whose value follows without a separator.
const GLUED: [&str; 4] = ["-Xmx", "-Xms", "-Xss", "-Xmn"];

/// Removes, then replaces, then adds. `arguments` holds options only: no files, no main class.
///
/// An option is named without its value, or with it (`--add-opens a/b=c`) to remove only that
/// occurrence. Replacing an option that is not there adds it.
pub fn apply(edits: &ArgumentEdits, arguments: Vec<String>) -> Vec<String> {
    let mut options = group(arguments);
    options.retain(|option| !edits.remove.iter().any(|name| is_named(option, name)));
    for (name, value) in &edits.replace {
        let first = options.iter().position(|option| is_named(option, name));
        options.retain(|option| !is_named(option, name));
        options.insert(first.unwrap_or(options.len()), spell(name, value));
    }
    options.into_iter().flatten().chain(edits.add.iter().cloned()).collect()
}

/// Spells options as the JDK of this release knows them. Java 8 has no long ones, and no `--release`.
pub fn respell(jdk: u32, arguments: Vec<String>) -> Vec<String> {
    if jdk > 8 {
        return arguments;
    }
    let old = |option: Vec<String>| {
        let names: &[_] = match parts(&option) {
            ("--class-path", Some(_)) => &["-classpath"],
            ("--source-path", Some(_)) => &["-sourcepath"],
            ("--processor-path", Some(_)) => &["-processorpath"],
            ("--release", Some(_)) => &["-source", "-target"],
            _ => return option,
        };
        let value = parts(&option).1.unwrap_or_default();
        names.iter().flat_map(|name| [*name, value]).map(str::to_owned).collect()
    };
    group(arguments).into_iter().flat_map(old).collect()
}

/// The last value of an option that takes one, in any of its spellings.
pub fn value_of(arguments: &[String], name: &str) -> Option<String> {
    let option = group(arguments.to_vec()).into_iter().rfind(|option| is_named(option, name))?;
    parts(&option).1.map(str::to_owned)
}

fn spellings(option: &str) -> Option<&'static str> {
    WITH_VALUE.split(' ').find(|spellings| spellings.split('|').any(|known| known == option))
}

/// Pairs each option with its value.
pub fn group(arguments: Vec<String>) -> Vec<Vec<String>> {
    let (mut arguments, mut options) = (arguments.into_iter(), Vec::new());
    while let Some(option) = arguments.next() {
        let value = spellings(&option).and_then(|_| arguments.next());
        options.push([option].into_iter().chain(value).collect());
    }
    options
}

fn parts(option: &[String]) -> (&str, Option<&str>) {
    match option {
        [name, value] => (name, Some(value)),
        [whole] => whole.split_once('=').map_or((whole, None), |(name, value)| (name, Some(value))),
        _ => ("", None),
    }
}

fn is_named(option: &[String], wanted: &str) -> bool {
    let (name, value) = parts(option);
    if let Some(spellings) = spellings(name) {
        let (wanted, only) =
            wanted.split_once([' ', '=']).map_or((wanted, None), |(w, v)| (w, Some(v)));
        return spellings.split('|').any(|known| known == wanted)
            && (only.is_none() || only == value);
    }
    let rest = option.first().and_then(|whole| whole.strip_prefix(wanted));
    rest.is_some_and(|rest| {
        rest.is_empty() || rest.starts_with(['=', ':']) || GLUED.contains(&wanted)
    })
}

fn spell(name: &str, value: &str) -> Vec<String> {
    if spellings(name).is_some() {
        return vec![name.into(), value.into()];
    }
    let is_assignment = ["--", "-D", "-A", "-XX:"].iter().any(|start| name.starts_with(start));
    let separator = match () {
        () if value.is_empty() || GLUED.contains(&name) => "",
        () if is_assignment => "=",
        () => ":",
    };
    vec![format!("{name}{separator}{value}")]
}

#[cfg(test)]
mod tests {
    use super::*;

    fn edited(arguments: &str, remove: &[&str], replace: &[(&str, &str)]) -> String {
        let edits = ArgumentEdits {
            add: vec!["-last".into()],
            remove: remove.iter().map(|name| name.to_string()).collect(),
            replace: replace
                .iter()
                .map(|(name, value)| (name.to_string(), value.to_string()))
                .collect(),
        };
        apply(&edits, arguments.split(' ').map(String::from).collect()).join(" ")
    }

    #[test]
    fn an_option_is_removed_with_its_value_in_any_spelling() {
        let arguments =
            "-g:lines -cp a --release=17 -Xlint:all -Xlint:-serial -generic -Da=1 -Dab=2";
        let remove = ["-g", "--class-path", "--release", "-Xlint", "-Da"];
        assert_eq!(edited(arguments, &remove, &[]), "-generic -Dab=2 -last");
    }

    #[test]
    fn a_value_singles_out_one_occurrence() {
        let arguments = "--add-opens a/b=c --add-opens=d/e=f -Xlint:all -Xlint:-serial";
        let remove = ["--add-opens d/e=f", "-Xlint:all"];
        assert_eq!(edited(arguments, &remove, &[]), "--add-opens a/b=c -Xlint:-serial -last");
    }

    #[test]
    fn a_value_that_looks_like_an_option_is_left_alone() {
        assert_eq!(edited("-doctitle -g -g", &["-g"], &[]), "-doctitle -g -last");
    }

    #[test]
    fn a_replacement_keeps_the_place_and_the_style_of_the_option() {
        let replace = [("--release", "11"), ("-Xmx", "2g"), ("-g", "none"), ("-Dnew", "x")];
        assert_eq!(
            edited("--release 17 -Xmx1g -g --release 21", &[], &replace),
            "--release 11 -Xmx2g -g:none -Dnew=x -last"
        );
    }
}
