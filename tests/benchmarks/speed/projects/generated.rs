//! Reactors of any size.

use std::fmt::Write;
use std::path::Path;

use fs_err as fs;

use super::{Project, Site, build, coordinates, enforcer, plugin, pom, properties};

/// Of the modules before it, how many each module uses besides the first.
const NEIGHBOURS: usize = 2;

impl Project {
    /// Modules of a hundred classes. Both edits are in the first, on which all others depend.
    pub fn generated(dir: &Path, modules: usize) -> Self {
        Self::generated_with(dir, modules, 100, "")
    }

    /// Modules of ten classes, each of which runs the enforcer and packs its sources.
    pub fn with_plugins(dir: &Path, modules: usize) -> Self {
        let sources = "org.apache.maven.plugins:maven-source-plugin:3.3.1";
        let plugins = [enforcer("3.6.2"), plugin(sources, "jar-no-fork", "")];
        Self { flags: &[], ..Self::generated_with(dir, modules, 10, &plugins.concat()) }
    }

    pub fn generated_with(dir: &Path, modules: usize, classes: usize, plugins: &str) -> Self {
        let listed: String =
            (0..modules).map(|module| format!("<module>m{module}</module>")).collect();
        let aggregator = format!(
            "<packaging>pom</packaging>{}<modules>{listed}</modules>{}",
            properties(17),
            build(plugins)
        );
        fs::create_dir_all(dir).unwrap();
        fs::write(dir.join("pom.xml"), pom("parent", &aggregator)).unwrap();
        let source = |module, class| {
            dir.join(format!("m{module}/src/main/java/bench/m{module}/C{module}x{class}.java"))
        };
        for module in 0..modules {
            fs::create_dir_all(source(module, 0).parent().unwrap()).unwrap();
            for class in 0..classes {
                fs::write(source(module, class), class_text(module, class)).unwrap();
            }
            let dependency =
                |used| format!("<dependency>{}</dependency>", coordinates(&format!("m{used}")));
            let dependencies: String = used_by(module).into_iter().map(dependency).collect();
            let body = format!(
                "<parent>{}</parent><dependencies>{dependencies}</dependencies>",
                coordinates("parent")
            );
            fs::write(dir.join(format!("m{module}/pom.xml")), pom(&format!("m{module}"), &body))
                .unwrap();
        }
        Self {
            name: format!("{modules} modules"),
            modules,
            flags: &["--offline"],
            jar: dir.join("m0/target/m0-1.jar"),
            dir: dir.into(),
            body: Site::new(source(0, 0), "public int score(int seed) {"),
            member: Site::new(source(0, classes - 1), "new ArrayList<>();"),
        }
    }
}

/// The first module, and the nearest ones in the same group of twenty. A larger project is thus
/// more of the same, and the paths that its POMs describe grow no faster than its sources.
fn used_by(module: usize) -> Vec<usize> {
    let nearest = module.saturating_sub(NEIGHBOURS).max(module / 20 * 20).max(1);
    (0..module.min(1)).chain(nearest..module).collect()
}

/// Some forty lines with generics, lambdas and calls into its own and other modules.
fn class_text(module: usize, class: usize) -> String {
    let name = format!("C{module}x{class}");
    let mut calls = String::new();
    let others =
        used_by(module).into_iter().map(|used| (used, if used == 0 { class % 10 } else { class }));
    for (used, other) in others.chain((class > 0).then_some((module, class / 2))) {
        writeln!(calls, "        total += new bench.m{used}.C{used}x{other}().score(seed - 1);")
            .unwrap();
    }
    format!(
        r#"package bench.m{module};

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

public class {name} implements Comparable<{name}> {{
    public static final int ID = {class};
    private final List<String> names = new ArrayList<>();

    public int score(int seed) {{
        if (seed <= 0) {{
            return ID;
        }}
        int total = names.size();
{calls}        return total;
    }}

    public Map<String, Integer> count() {{
        Map<String, Integer> counts = new TreeMap<>();
        for (String name : names) {{
            counts.merge(name, 1, Integer::sum);
        }}
        return counts;
    }}

    public List<String> longerThan(int length) {{
        return names.stream().filter(name -> name.length() > length).sorted().toList();
    }}

    @Override
    public int compareTo({name} other) {{
        return Integer.compare(score(1), other.score(1));
    }}

    @Override
    public String toString() {{
        return "{name}" + names;
    }}
}}
"#
    )
}
