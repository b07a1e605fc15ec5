//! Seeded random dependency graphs, dense enough for every rule to meet every other.

use fastrand::Rng;

use crate::pom::{dependency, element, pom};

/// The first segment of each generated group.
pub const GROUP: &str = "jhost-random";
const VERSIONS: [&str; 4] = ["1.0", "1.1-rc1", "1.1", "2"];
const RANGES: [&str; 5] = ["[1.0,)", "[1.0,2)", "(1.0,2]", "(,1.1]", "[1.1]"];
const SCOPES: [&str; 4] = ["compile", "runtime", "provided", "test"];

pub struct Generator {
    rng: Rng,
    group: String,
    artifacts: usize,
    /// How likely, for one dependency, each of these is. Most graphs lack some of them.
    cycle: f32,
    range: f32,
    relocation: f32,
}

impl Generator {
    pub fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let [cycle, range, relocation] =
            [0.15, 0.12, 0.08].map(|chance| if rng.bool() { chance } else { 0.0 });
        Self {
            group: format!("{GROUP}.seed{seed}"),
            artifacts: rng.usize(6..14),
            rng,
            cycle,
            range,
            relocation,
        }
    }

    /// The files of a repository, by path.
    pub fn repository(&mut self) -> Vec<(String, String)> {
        let versions = VERSIONS.map(|version| element("version", version)).concat();
        let metadata = element("metadata", &element("versioning", &element("versions", &versions)));
        let mut files = Vec::new();
        for number in 0..self.artifacts {
            let folder = format!("{}/a{number}", self.group.replace('.', "/"));
            files.push((format!("{folder}/maven-metadata.xml"), metadata.clone()));
            for version in VERSIONS {
                let body =
                    self.relocation(number).unwrap_or_else(|| self.declarations(number + 1, 0..5));
                files.push((
                    format!("{folder}/{version}/a{number}-{version}.pom"),
                    pom(&format!("{}:a{number}:{version}", self.group), &body),
                ));
            }
        }
        files
    }

    /// What the module that is resolved declares.
    pub fn module(&mut self) -> String {
        self.declarations(0, 2..6)
    }

    /// Dependencies on the artifacts from `first` on, and some management.
    fn declarations(&mut self, first: usize, count: std::ops::Range<usize>) -> String {
        let managed = self.dependencies(first, 0..4);
        element("dependencyManagement", &managed) + &self.dependencies(first, count)
    }

    fn dependencies(&mut self, first: usize, count: std::ops::Range<usize>) -> String {
        let mut targets = Vec::new();
        for _ in 0..self.rng.usize(count) {
            let from = if self.chance(self.cycle) { 0 } else { first };
            // Maven refuses a POM that depends on itself.
            let target = self.rng.choice(from..self.artifacts).filter(|target| target + 1 != first);
            targets.extend(target.filter(|target| !targets.contains(target)));
        }
        element(
            "dependencies",
            &targets.into_iter().map(|target| self.dependency(target)).collect::<String>(),
        )
    }

    fn dependency(&mut self, target: usize) -> String {
        let version =
            if self.chance(self.range) { self.pick(&RANGES) } else { self.pick(&VERSIONS) };
        let details = [
            (0.4, element("scope", self.pick(&SCOPES))),
            (0.08, element("optional", self.pick(&["true", "false"]))),
            (0.06, element("type", self.pick(&["test-jar", "pom", "war"]))),
            (0.05, element("classifier", self.pick(&["tests", "native"]))),
            (0.2, element("exclusions", &self.exclusion())),
        ];
        let details: String = details
            .into_iter()
            .filter(|(chance, _)| self.chance(*chance))
            .map(|(_, text)| text)
            .collect();
        dependency(&format!("{}:a{target}:{version}", self.group), &details)
    }

    fn exclusion(&mut self) -> String {
        let artifact = if self.chance(0.15) {
            "*".into()
        } else {
            format!("a{}", self.rng.usize(..self.artifacts))
        };
        let group = if self.rng.bool() { "*" } else { &self.group };
        element("exclusion", &(element("groupId", group) + &element("artifactId", &artifact)))
    }

    fn relocation(&mut self, number: usize) -> Option<String> {
        let target =
            self.rng.choice(number + 1..self.artifacts).filter(|_| self.chance(self.relocation))?;
        Some(element(
            "distributionManagement",
            &element("relocation", &element("artifactId", &format!("a{target}"))),
        ))
    }

    fn chance(&mut self, chance: f32) -> bool {
        self.rng.f32() < chance
    }

    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.rng.usize(..choices.len())]
    }
}
