//! A group: several Java modules in one run of each tool.
//!
//! The steps at a member's points stand in that member's graph, and the group takes what they make.

use jhost_build_model::{
    arrange::{Arrange, Move},
    compile::{Compilation, Processors},
    folders::{ABI, CLASSES, GENERATED, JAVADOC, SOURCES},
    path::node_name,
    plan::{Folders, Group, Member, PASSED},
};
use jhost_sdk::Result;
use serde_json::json;

use super::Built;
use crate::{
    steps::{MemberStep, Point, StepScope},
    wiring::{Compile, Root, Wiring},
};

const COMPILE: &str = "compile";
/// All that the tools read in a source folder. The rest are resources, and compile nothing anew.
const SOURCE_FILES: [&str; 3] = ["**/*.java", "**/doc-files/**", "**/lombok.config"];

pub struct GroupWiring<'a> {
    pub wiring: &'a Wiring<'a>,
    pub group: &'a Group,
    member_steps: &'a [MemberStep],
}

pub fn wire(wiring: &Wiring, group: &Group, member_steps: &[MemberStep]) -> Result<Built> {
    let (graph, whole) = (wiring.graph, GroupWiring { wiring, group, member_steps });
    let roots = whole.roots(StepScope::Main);
    whole.compile(COMPILE, StepScope::Main, &roots)?;
    for member in group.main_members() {
        whole.share(&member.classes(), COMPILE, member)?;
    }
    whole.document(roots)?;
    graph.publish(ABI, wiring.shared.nothing);

    let compiled = vec![COMPILE.to_owned()];
    let tested = [compiled.clone(), whole.tests()?].concat();
    let passed = graph.task(PASSED, "gate");
    for reference in &tested {
        passed.after(reference);
    }
    graph.publish(PASSED, PASSED);
    Ok(Built { compiled, tested, ..Built::default() })
}

impl GroupWiring<'_> {
    /// The points at which a member has steps.
    pub fn points(&self, member: &Member, scope: StepScope) -> impl Iterator<Item = Point> {
        let node = member.node();
        let steps = self.member_steps.iter();
        steps.filter(move |it| it.module == node && it.scope == scope).map(|it| it.at)
    }

    pub fn roots(&self, scope: StepScope) -> Vec<Root> {
        let of_member = |member: &Member| {
            let roots = self.roots_of(member, scope).into_iter();
            Vec::from_iter(roots.map(|root| Root { module: Some(member.name.clone()), ..root }))
        };
        self.group.members.iter().flat_map(of_member).collect()
    }

    fn roots_of(&self, member: &Member, scope: StepScope) -> Vec<Root> {
        let (node, prefix, folders) = (member.node(), scope.prefix(), folders(member, scope));
        let published = |name: &str| format!("/build/{node}/{prefix}{name}");
        let generated = format!("target/{node}/generated-{prefix}sources");
        let has_step_at = |at| self.points(member, scope).any(|point| point == at);
        if has_step_at(Point::TransformSources) {
            let origin = folders.sources.first().cloned().unwrap_or(generated);
            return vec![Root::new(origin, published(SOURCES))];
        }
        let add = |folder: &String| {
            let name = format!("{prefix}{SOURCES}-{}", node_name(folder));
            self.wiring.graph.source(&name, folder, SOURCES, &SOURCE_FILES, &["**/.*", "**/.*/**"]);
            Root::new(folder.clone(), name)
        };
        let mut roots: Vec<_> = folders.sources.iter().map(add).collect();
        if has_step_at(Point::GenerateSources) || (scope == StepScope::Main && !member.test_only) {
            roots.push(Root::new(generated, published("generated-sources")));
        }
        roots
    }

    pub fn compile(&self, name: &str, scope: StepScope, roots: &[Root]) -> Result<()> {
        let Group { members, compilation, test_compilation, compiler, .. } = self.group;
        let of_tests = test_compilation.as_ref().filter(|_| scope == StepScope::Test);
        let compilation = of_tests.unwrap_or(compilation);
        let sources = members.iter().flat_map(|member| &folders(member, scope).sources);
        let mut compilation =
            Compilation { roots: sources.cloned().collect(), ..compilation.clone() };
        let mut patched = Vec::new();
        match scope {
            StepScope::Main => {
                compilation.arguments.extend_from_slice(&self.group.main_arguments);
                compilation.advisory_arguments.clone_from(&self.group.main_advisory_arguments);
            }
            StepScope::Test => patched.extend(self.group.main_members()),
        }
        let task = compiler.as_deref();
        let given = Compile { scope, task, roots, members: &patched, ..Compile::default() };
        self.wiring.compile(name, &compilation, given).map(drop)
    }

    /// Publishes a member's part of what a compiler run made.
    pub fn share(&self, name: &str, compiled: &str, member: &Member) -> Result<()> {
        self.extract(name, compiled, &format!("{CLASSES}/{}", member.name), CLASSES)?;
        self.wiring.graph.publish(name, name);
        Ok(())
    }

    fn extract(&self, name: &str, reference: &str, from: &str, to: &str) -> Result<()> {
        let one = Move {
            input: "compiled".into(),
            from: from.into(),
            to: to.into(),
            without: Vec::new(),
        };
        self.arrange(name, vec![(reference.into(), one)])
    }

    /// Each move comes with the reference to its input.
    pub fn arrange(&self, name: &str, moves: Vec<(String, Move)>) -> Result<()> {
        let node = self.wiring.graph.task(name, &self.group.arranger);
        for (reference, Move { input, from, .. }) in &moves {
            node.input_parts(input, reference, [from]);
        }
        node.config(&Arrange { moves: moves.into_iter().map(|(_, one)| one).collect() }).map(drop)
    }

    /// No part of the group's result: it runs when it is selected, or staged.
    fn document(&self, mut roots: Vec<Root>) -> Result<()> {
        let (graph, group) = (self.wiring.graph, self.group);
        if group.compilation.processors != Processors::None {
            for member in group.main_members() {
                let reference = format!("{GENERATED}-{}", member.node());
                let origin = format!("{GENERATED}/{}", member.name);
                self.extract(&reference, COMPILE, &origin, SOURCES)?;
                roots.push(Root { origin, reference, module: Some(member.name.clone()) });
            }
        }
        // Unless it is named, a module that exports nothing is left out.
        let names: Vec<&str> = group.main_members().map(|member| member.name.as_str()).collect();
        let arguments = vec!["--module".into(), names.join(",")];
        self.wiring.javadoc("document", &group.compilation, &roots, arguments)?;
        graph.publish(JAVADOC, "document");

        // One folder is placed as a whole, so that pages of earlier builds do not linger.
        let (parent, folder) = group.javadoc_dir.rsplit_once('/').unwrap_or_default();
        self.extract("site", "document", JAVADOC, folder)?;
        graph.task(JAVADOC, "place").input("files", "site").config(&json!({ "folder": parent }))?;
        Ok(())
    }
}

fn folders(member: &Member, scope: StepScope) -> &Folders {
    if scope == StepScope::Main { &member.main } else { &member.test }
}
