//! The projects that the benchmark builds, and the edits that it makes to them.

use std::cell::Cell;
use std::fmt::Write;
use std::path::{Path, PathBuf};

use fs_err as fs;

const CLASSES_PER_MODULE: usize = 100;
/// Of the modules before it, how many each generated module uses besides the first.
const NEIGHBOURS: usize = 2;

pub struct Project {
    pub name: String,
    pub dir: PathBuf,
    pub modules: usize,
    /// The jar that both edits change.
    pub jar: PathBuf,
    /// Where a method body is edited.
    body: Site,
    /// Where a public method is added.
    member: Site,
}

/// A place in a source file, after which text is inserted.
struct Site {
    file: PathBuf,
    original: String,
    anchor: &'static str,
    edits: Cell<usize>,
}

impl Site {
    fn new(file: PathBuf, anchor: &'static str) -> Self {
        let original = fs::read_to_string(&file).unwrap();
        assert!(original.contains(anchor), "{} lacks `{anchor}`", file.display());
        Self { file, original, anchor, edits: Cell::new(0) }
    }

    /// Each `#` becomes a number that makes the text one that no build has seen.
    fn insert(&self, text: &str) {
        self.edits.update(|count| count + 1);
        let text = text.replace('#', &self.edits.get().to_string());
        fs::write(
            &self.file,
            self.original.replacen(self.anchor, &format!("{}{text}", self.anchor), 1),
        )
        .unwrap();
    }
}

impl Project {
    /// Commons Lang's sources under a minimal POM. The body is in its largest and most used class.
    pub fn commons_lang(dir: &Path, sources_jar: &Path) -> Self {
        let root = dir.join("src/main/java");
        zip::ZipArchive::new(fs::File::open(sources_jar).unwrap()).unwrap().extract(&root).unwrap();
        fs::remove_dir_all(root.join("META-INF")).unwrap();
        fs::write(dir.join("pom.xml"), pom("commons-lang3", &properties(8))).unwrap();
        let package = root.join("org/apache/commons/lang3");
        Self {
            name: "Commons Lang".into(),
            modules: 1,
            jar: dir.join("target/commons-lang3-1.jar"),
            dir: dir.into(),
            body: Site::new(
                package.join("StringUtils.java"),
                "public static String chop(final String str) {",
            ),
            member: Site::new(package.join("CharSetUtils.java"), "public class CharSetUtils {"),
        }
    }

    /// Modules of a hundred classes. Both edits are in the first, on which all others depend.
    pub fn generated(dir: &Path, modules: usize) -> Self {
        let listed: String =
            (0..modules).map(|module| format!("<module>m{module}</module>")).collect();
        let aggregator =
            format!("<packaging>pom</packaging>{}<modules>{listed}</modules>", properties(17));
        fs::create_dir_all(dir).unwrap();
        fs::write(dir.join("pom.xml"), pom("parent", &aggregator)).unwrap();
        let source = |module, class| {
            dir.join(format!("m{module}/src/main/java/bench/m{module}/C{module}x{class}.java"))
        };
        for module in 0..modules {
            fs::create_dir_all(source(module, 0).parent().unwrap()).unwrap();
            for class in 0..CLASSES_PER_MODULE {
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
            jar: dir.join("m0/target/m0-1.jar"),
            dir: dir.into(),
            body: Site::new(source(0, 0), "public int score(int seed) {"),
            member: Site::new(source(0, CLASSES_PER_MODULE - 1), "implements Comparable<C0x99> {"),
        }
    }

    pub fn edit_body(&self) {
        self.body.insert(" if (System.nanoTime() == #L) throw new IllegalStateException();");
    }

    pub fn add_method(&self) {
        self.member.insert(" public int added#() { return #; }");
    }

    pub fn remove_targets(&self) {
        let modules = fs::read_dir(&self.dir).unwrap().map(|entry| entry.unwrap().path());
        for target in modules.chain([self.dir.clone()]).map(|module| module.join("target")) {
            if target.exists() {
                fs::remove_dir_all(target).unwrap();
            }
        }
    }
}

fn coordinates(artifact: &str) -> String {
    format!("<groupId>bench</groupId><artifactId>{artifact}</artifactId><version>1</version>")
}

fn pom(artifact: &str, body: &str) -> String {
    format!(
        "<project><modelVersion>4.0.0</modelVersion>{}{body}</project>\n",
        coordinates(artifact)
    )
}

fn properties(release: u32) -> String {
    format!(
        "<properties><maven.compiler.release>{release}</maven.compiler.release>\
         <project.build.sourceEncoding>UTF-8</project.build.sourceEncoding></properties>"
    )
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
