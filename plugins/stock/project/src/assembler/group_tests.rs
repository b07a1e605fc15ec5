//! Compiles the tests of a group into its modules, and runs them.

use jhost_build_model::{arrange::Move, folders::CLASSES, path::node_name, plan::Member};
use jhost_java_modules::CLASS_FILE;
use jhost_sdk::Result;

use super::group::GroupWiring;
use crate::steps::StepScope;

const COMPILE: &str = "test-compile";
/// The nodes that gather what members publish: their classes, and the tests that they have steps for.
const MAIN: &str = "main";
const FROM_MEMBERS: &str = "member-tests";

impl GroupWiring<'_> {
    /// Returns the steps that make up testing.
    pub fn tests(&self) -> Result<Vec<String>> {
        let (wiring, group) = (self.wiring, self.group);
        if group.runs.is_empty() {
            return Ok(Vec::new());
        }
        self.compile(COMPILE, StepScope::Test, &self.roots(StepScope::Test))?;
        let with_steps = Vec::from_iter(group.main_members().filter(|it| self.has_test_steps(it)));
        for member in &with_steps {
            self.share(&member.test_classes(), COMPILE, member)?;
        }
        let mut steps = vec![COMPILE.to_owned()];
        if wiring.assembly.module.test_runs.is_empty() {
            return Ok(steps);
        }

        let view = wiring.prepare_tests(&[])?;
        self.gather(MAIN, CLASSES, &Vec::from_iter(group.main_members()))?;
        if !with_steps.is_empty() {
            self.gather(FROM_MEMBERS, "test-classes", &with_steps)?;
        }
        let mut tests = Vec::from_iter(group.members.iter().map(|it| (it, self.tests_of(it))));
        for (member, references) in tests.iter_mut().filter(|(it, _)| it.has_test_descriptor) {
            let (name, folder) = (format!("test-describe-{}", member.node()), folder(&member.name));
            let node = wiring.graph.task(&name, "modular:describe-tests");
            node.input_parts("main", MAIN, [&folder]).config(&folder)?;
            references.iter().for_each(|it| _ = node.input_parts("tests", it, [&folder]));
            references.push(name);
        }
        for (members, run) in group.runs.iter().zip(&wiring.assembly.module.test_runs) {
            let name = format!("test-{}", run.id).trim_end_matches('-').to_owned();
            let node = wiring.test_jvm(&name, run, members, view.clone())?;
            node.input_parts("main", MAIN, members.loaded.iter().map(|name| folder(name)));
            for (member, references) in &tests {
                for reference in references.iter().filter(|_| members.loaded.contains(&member.name))
                {
                    node.input_parts("tests", reference, [folder(&member.name)]);
                }
            }
            steps.push(name);
        }
        let folder = view.map(|view| view.folder).unwrap_or_default();
        steps.extend(wiring.coverage(&steps[1..], &[MAIN.to_owned()], &folder)?);
        Ok(steps)
    }

    fn has_test_steps(&self, member: &Member) -> bool {
        self.points(member, StepScope::Test).next().is_some()
    }

    /// Puts the `classes/` that each member publishes under a name in that member's folder.
    fn gather(&self, name: &str, published: &str, members: &[&Member]) -> Result<()> {
        let moves = members.iter().map(|member| {
            let (input, to) = (member.node(), folder(&member.name));
            let is_replaced = name == MAIN && member.has_test_descriptor;
            let without = Vec::from_iter(is_replaced.then(|| CLASS_FILE.to_owned()));
            (
                format!("/build/{input}/{published}"),
                Move { input, from: CLASSES.into(), to, without },
            )
        });
        self.arrange(name, moves.collect())
    }

    /// References that hold a member's test resources and classes in its folder, the winner last.
    fn tests_of(&self, member: &Member) -> Vec<String> {
        if self.has_test_steps(member) {
            return vec![FROM_MEMBERS.to_owned()];
        }
        let (graph, place, mut references) = (self.wiring.graph, folder(&member.name), Vec::new());
        for files in member.test.resource_folders().into_iter().rev() {
            let name = format!("test-resources-{}", node_name(&files.dir));
            graph.source(&name, &files.dir, &place, &files.includes, &files.excludes);
            references.push(name);
        }
        references.push(COMPILE.to_owned());
        references
    }
}

/// Where a group's trees have a member's classes.
fn folder(member: &str) -> String {
    format!("{CLASSES}/{member}")
}
