//! A project of three modules made from `catalogue.txt`, and random edits to it.

use std::collections::BTreeMap;

use fastrand::Rng;

pub const MODULES: [&str; 3] = ["low", "mid", "top"];

#[derive(Clone)]
pub struct Model {
    classes: Vec<Class>,
    /// Whether the modules have descriptors, and which of them export their second package.
    pub exports: Option<[bool; 3]>,
    /// The Javadoc or annotation of each module's package.
    package_notes: [&'static str; 3],
    /// Whether long comments make the files big enough for the worker to share them among threads.
    pub padded: bool,
    pub compiler_arguments: Vec<&'static str>,
    pub release: u32,
    /// Whether class files leave out the name of their source file.
    pub is_stripped: bool,
    pub processor: Option<Processor>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Processor {
    Lombok,
    /// That of `Reader.java`.
    Reader,
}

#[derive(Clone)]
struct Class {
    name: &'static str,
    /// Fixed text is a place with one choice.
    places: Vec<Place>,
    exists: bool,
    /// Whether it starts in the module of the class before it.
    follows: bool,
    is_for_processor: bool,
    module: usize,
    in_subpackage: bool,
}

#[derive(Clone)]
struct Place {
    choices: Vec<&'static str>,
    chosen: usize,
}

impl Model {
    /// The seed decides the kind of project, and where the modules begin, so that every relation
    /// between two classes is tried both inside a module and across modules.
    pub fn new(seed: u64, random: &mut Rng) -> Self {
        let (release, processor, tag) = match seed % 6 {
            0 | 1 => (17, None, ""),
            2 | 3 => (8, None, ""),
            4 => (17, Some(Processor::Lombok), "@lombok"),
            _ => (17, Some(Processor::Reader), "@reader"),
        };
        let fits = |section: &&str| {
            let mut tags = section.lines().take(1).flat_map(|heading| heading.split(' '));
            tags.all(|it| !it.starts_with('@') || it == tag || it == format!("@{release}"))
        };
        let sections = include_str!("catalogue.txt").split("\n== ").skip(1);
        let mut classes: Vec<_> = sections.filter(fits).map(Class::parse).collect();
        // Ping and Pong can refer to each other.
        let earliest = 1 + classes.iter().position(|class| class.name == "Pong").unwrap();
        let mut starts = [(); 2].map(|()| random.usize(earliest..classes.len()));
        starts.sort_unstable();
        let mut module = 0;
        for (index, class) in classes.iter_mut().enumerate() {
            if !class.follows {
                module = starts.iter().filter(|&&start| start <= index).count();
            }
            class.module = module;
        }
        let mut compiler_arguments = match random.u8(..3) {
            0 => vec!["-Xlint:auxiliaryclass,deprecation,overrides,rawtypes,unchecked", "-Werror"],
            _ => vec!["-Xlint:deprecation,rawtypes"],
        };
        compiler_arguments.extend(random.bool().then_some("-parameters"));
        Self {
            classes,
            exports: (release > 8 && processor.is_none() && random.u8(..3) == 0)
                .then_some([true; 3]),
            package_notes: [""; 3],
            padded: random.bool(),
            compiler_arguments,
            release,
            is_stripped: random.u8(..4) == 0,
            processor,
        }
    }

    /// Makes one edit, and describes it.
    pub fn edit(&mut self, random: &mut Rng) -> String {
        let module = random.usize(..MODULES.len());
        // A processor's own files are few, and would hardly ever have their turn.
        let all = 0..self.classes.len();
        let own: Vec<_> = all.clone().filter(|&it| self.classes[it].is_for_processor).collect();
        let index = random.choice(own).filter(|_| random.u8(..4) == 0).unwrap_or(random.usize(all));
        let class = &mut self.classes[index];
        match random.u8(..100) {
            0..2 if self.release > 8 && self.processor.is_none() => {
                self.exports = self.exports.xor(Some([true; 3]));
                "add or remove the module descriptors".into()
            }
            2..4 if self.exports.is_some() => {
                self.exports.iter_mut().for_each(|exports| exports[module] ^= true);
                format!("change the exports of {}", MODULES[module])
            }
            4..6 => {
                self.package_notes[module] =
                    random.choice(["", "/** Words. */", "@Deprecated"]).unwrap();
                format!("change the package-info of {}", MODULES[module])
            }
            6..10 => {
                class.in_subpackage ^= true;
                format!("move {} to another package", class.name)
            }
            10..13 => {
                class.module = module;
                format!("move {} to {}", class.name, MODULES[module])
            }
            roll if (13..17).contains(&roll) || !class.exists => {
                class.exists ^= true;
                format!("{} {}", if class.exists { "add" } else { "delete" }, class.name)
            }
            _ => class.rewrite(random).unwrap_or_else(|| self.edit(random)),
        }
    }

    /// The Java files, always with descriptors, as a module source hierarchy.
    pub fn sources_as_hierarchy(&self) -> BTreeMap<String, String> {
        let described = Self { exports: self.exports.or(Some([true; 3])), ..self.clone() };
        let moved = |(path, text): (String, String)| {
            let (module, inside) = path.split_once("/src/main/java/")?;
            Some((format!("src/{module}/main/{inside}"), text))
        };
        described.sources().into_iter().filter_map(moved).collect()
    }

    /// Every source file, by its path in the project.
    pub fn sources(&self) -> BTreeMap<String, String> {
        let mut files = BTreeMap::new();
        for file in self.classes.iter().filter(|file| file.exists && file.is_verbatim()) {
            let (module, name) = (MODULES[file.module], file.name);
            let path = match name.strip_prefix("../../../") {
                Some(from_root) => from_root.to_owned(),
                None => format!("{module}/src/main/{}", name.replace("MODULE", module)),
            };
            files.insert(path, file.text());
        }
        let padding = if self.padded { format!("/*{:20000}*/", "") } else { String::new() };
        for (index, module) in MODULES.iter().enumerate() {
            let mut add = |package: &str, name: &str, text: String| {
                let folder = package.replace('.', "/");
                files.insert(
                    format!("{module}/src/main/java/{folder}/{name}.java").replace("//", "/"),
                    text,
                );
            };
            let packages = [module.to_string(), format!("{module}.sub")];
            let imports: String = MODULES[..=index]
                .iter()
                .map(|seen| format!("import {seen}.*; import {seen}.sub.*;\n"))
                .collect();
            for package in &packages {
                add(package, "Anchor", format!("package {package}; class Anchor {{}}"));
            }
            let is_here = |it: &&Class| it.exists && it.module == index && !it.is_verbatim();
            for class in self.classes.iter().filter(is_here) {
                let package = &packages[usize::from(class.in_subpackage)];
                add(
                    package,
                    class.name,
                    format!("package {package};\n{imports}{}{padding}", class.text()),
                );
            }
            if !self.package_notes[index].is_empty() {
                add(
                    module,
                    "package-info",
                    format!("{} package {module};", self.package_notes[index]),
                );
            }
            if let Some(exports) = self.exports {
                let requires: String =
                    MODULES[..index].iter().map(|other| format!("requires {other}; ")).collect();
                let exported = &packages[..=usize::from(exports[index])];
                let exports: String =
                    exported.iter().map(|package| format!("exports {package}; ")).collect();
                add("", "module-info", format!("module {module} {{ {requires}{exports}}}"));
            }
        }
        files
    }
}

impl Class {
    fn parse(section: &'static str) -> Self {
        let (heading, text) = section.split_once('\n').unwrap();
        let places = text.split("[[").flat_map(|part| part.split("]]"));
        Self {
            name: heading.split(' ').next().unwrap(),
            places: places
                .map(|place| Place { choices: place.split('|').collect(), chosen: 0 })
                .collect(),
            exists: !heading.contains(" ?"),
            follows: heading.contains(" +"),
            is_for_processor: heading.contains("@lombok") || heading.contains("@reader"),
            module: 0,
            in_subpackage: false,
        }
    }

    fn is_verbatim(&self) -> bool {
        self.name.contains('.')
    }

    fn text(&self) -> String {
        self.places.iter().map(|place| place.choices[place.chosen]).collect()
    }

    /// Nothing if the class has no place to edit.
    fn rewrite(&mut self, random: &mut Rng) -> Option<String> {
        let editable: Vec<_> =
            self.places.iter_mut().filter(|place| place.choices.len() > 1).collect();
        let place = random.choice(editable)?;
        let before = place.choices[place.chosen];
        place.chosen = (place.chosen + random.usize(1..place.choices.len())) % place.choices.len();
        Some(format!("in {}, replace `{before}` by `{}`", self.name, place.choices[place.chosen]))
    }
}
