//! Builds the [`Graph`]: exclusions, management, ranges, relocation and cycles.

use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

use jhost_conventions::resolution::Declared;
use jhost_pom::{Coordinates, Repository};

use crate::artifact::{Artifact, is_self_contained, kind_of};
use crate::descriptor::{Descriptor, Descriptors};
use crate::graph::{Graph, History, ListId, NO_CHILDREN, Node, NodeId, ROOT};
use crate::remote::{Halt, add_repositories};
use crate::{Error, Range, Version};

const DEEPEST_CHAIN: usize = 200;
const MOST_NODES: usize = 1_000_000;
const MOST_RELOCATIONS: usize = 20;

/// The module's `<dependencyManagement>`. That of a dependency applies only to its own POM.
#[derive(Default)]
pub struct Management(HashMap<Artifact, Declared>);

impl Management {
    /// The first entry that gives a value counts, but exclusions add up.
    pub fn new(entries: &[Declared]) -> Self {
        let mut rules = HashMap::<_, Declared>::new();
        for entry in entries.iter().rev() {
            overlay(rules.entry(Artifact::of(entry)).or_default(), entry);
        }
        Self(rules)
    }
}

fn overlay(dependency: &mut Declared, rule: &Declared) {
    let Declared { version, scope, system_path, .. } = dependency;
    for (value, managed) in
        [(version, &rule.version), (scope, &rule.scope), (system_path, &rule.system_path)]
    {
        if !managed.is_empty() {
            value.clone_from(managed);
        }
    }
    dependency.optional = rule.optional.or(dependency.optional);
    dependency.exclusions.extend_from_slice(&rule.exclusions);
}

/// What a list of dependencies inherits from the chain that leads to it.
struct Setting {
    list: ListId,
    exclusions: Rc<BTreeSet<String>>,
    repositories: Rc<[Repository]>,
}

/// All that decides a list's content: its owner and version, exclusions and repository ids.
type ListKey = (Artifact, String, Rc<BTreeSet<String>>, Vec<String>);

/// Collects anew after each batch of POMs, which reaches one level deeper each time.
pub fn collect(
    descriptors: &mut Descriptors,
    dependencies: &[Declared],
    management: &Management,
    repositories: &Rc<[Repository]>,
) -> Result<Graph, Error> {
    let setting =
        Setting { list: ROOT, exclusions: Rc::default(), repositories: Rc::clone(repositories) };
    loop {
        let mut collector = Collector {
            descriptors,
            management,
            graph: Graph::default(),
            lists: HashMap::new(),
            chain: Vec::new(),
        };
        dependencies
            .iter()
            .try_for_each(|dependency| collector.add(dependency, History::default(), &setting))?;
        let graph = collector.graph;
        if !descriptors.catch_up() {
            return Ok(graph);
        }
    }
}

struct Collector<'a, 'b> {
    descriptors: &'a mut Descriptors<'b>,
    management: &'a Management,
    graph: Graph,
    lists: HashMap<ListKey, ListId>,
    /// The nodes whose dependencies are being added, outermost first.
    chain: Vec<NodeId>,
}

impl Collector<'_, '_> {
    fn add(
        &mut self,
        written: &Declared,
        mut history: History,
        setting: &Setting,
    ) -> Result<(), Error> {
        if !self.is_wanted(written, setting) {
            return Ok(());
        }
        let artifact = Artifact::of(written);
        let declared = Rc::new(self.manage(written, &artifact, &mut history));
        let versions = self.versions(&declared, setting);
        let Some((range, versions)) = self.unless_pending(versions, &declared)? else {
            return Ok(());
        };
        for version in versions {
            let descriptor = self.describe(&declared, &version, setting);
            let Some(descriptor) = self.unless_pending(descriptor, &declared)? else { continue };
            if let Some(destination) = &descriptor.relocation {
                // As in Maven, this also ends a range: its later versions are not considered.
                history.former_names.push((artifact, descriptor.version.clone()));
                return self.relocate(&declared, destination, history, setting);
            }
            let node = Node {
                declared: Rc::clone(&declared),
                artifact: artifact.clone(),
                version,
                range: range.clone(),
                history: history.clone(),
                descriptor,
                repositories: Rc::clone(&setting.repositories),
                children: NO_CHILDREN,
            };
            self.attach(node, setting)?;
        }
        Ok(())
    }

    fn is_wanted(&self, dependency: &Declared, setting: &Setting) -> bool {
        let is_private = matches!(dependency.scope.as_str(), "test" | "provided")
            || dependency.optional == Some(true);
        let excludes = |exclusion: &String| {
            let (group, artifact) = exclusion.split_once(':').unwrap_or((exclusion, ""));
            [(group, &dependency.group), (artifact, &dependency.artifact)]
                .iter()
                .all(|&(pattern, id)| pattern == "*" || pattern == id)
        };
        self.chain.is_empty() || !(is_private || setting.exclusions.iter().any(excludes))
    }

    fn manage(&self, written: &Declared, artifact: &Artifact, history: &mut History) -> Declared {
        let mut managed = written.clone();
        let Some(rule) = self.management.0.get(artifact) else { return managed };
        if self.chain.is_empty() {
            managed.exclusions.extend_from_slice(&rule.exclusions);
            return managed;
        }
        overlay(&mut managed, rule);
        // Management would undo a relocation to another version of the same artifact.
        if history.former_names.last().is_some_and(|(former, _)| former == artifact) {
            managed.version.clone_from(&written.version);
        }
        if managed.version != written.version {
            history.written_version = Some(written.version.clone());
        }
        history.written_scope = (!rule.scope.is_empty()).then(|| written.scope.clone());
        managed
    }

    fn versions(
        &mut self,
        dependency: &Declared,
        setting: &Setting,
    ) -> Result<(Option<Rc<Range>>, Vec<Version>), Halt> {
        if !Range::is_range(&dependency.version) {
            return Ok((None, vec![Version::new(&dependency.version)]));
        }
        let range = dependency.version.parse()?;
        let versions = self.descriptors.versions_in(dependency, &range, &setting.repositories)?;
        Ok((Some(Rc::new(range)), versions))
    }

    fn describe(
        &mut self,
        dependency: &Declared,
        version: &Version,
        setting: &Setting,
    ) -> Result<Rc<Descriptor>, Halt> {
        if dependency.scope == "system" {
            return Ok(Rc::new(Descriptor {
                version: version.to_string(),
                ..Descriptor::default()
            }));
        }
        self.descriptors.get(
            &Coordinates::new(&dependency.group, &dependency.artifact, version.as_str()),
            &setting.repositories,
        )
    }

    fn relocate(
        &mut self,
        old: &Declared,
        new: &Coordinates,
        mut history: History,
        setting: &Setting,
    ) -> Result<(), Error> {
        if history.former_names.len() > MOST_RELOCATIONS {
            return Err(self.error(old, "its relocations never end"));
        }
        history.written_scope = None;
        let Coordinates { group, artifact, version } = new.clone();
        self.add(&Declared { group, artifact, version, ..old.clone() }, history, setting)
    }

    fn attach(&mut self, node: Node, setting: &Setting) -> Result<(), Error> {
        if self.chain.len() == DEEPEST_CHAIN || self.graph.nodes.len() == MOST_NODES {
            let limits = format!(
                "the graph is more than {DEEPEST_CHAIN} levels deep, or has more than {MOST_NODES} nodes"
            );
            return Err(self.error(&node.declared, &limits));
        }
        let id = self.graph.nodes.len();
        let ancestor = self
            .chain
            .iter()
            .map(|&id| &self.graph.nodes[id])
            .find(|ancestor| ancestor.artifact == node.artifact);
        // A cycle leads back to the ancestor's dependencies, whatever the version.
        let cycle = ancestor.map(|ancestor| ancestor.children);
        let is_leaf =
            node.descriptor.dependencies.is_empty() || is_self_contained(kind_of(&node.declared));
        self.graph.lists[setting.list].push(id);
        self.graph.nodes.push(Node { children: cycle.unwrap_or(NO_CHILDREN), ..node });
        if cycle.is_some() || is_leaf { Ok(()) } else { self.descend(id, setting) }
    }

    fn descend(&mut self, id: NodeId, outer: &Setting) -> Result<(), Error> {
        let node = &mut self.graph.nodes[id];
        let descriptor = Rc::clone(&node.descriptor);
        let setting = outer.below(node, self.graph.lists.len());
        let repository_ids =
            setting.repositories.iter().map(|repository| repository.id.clone()).collect();
        let key = (
            node.artifact.clone(),
            descriptor.version.clone(),
            Rc::clone(&setting.exclusions),
            repository_ids,
        );
        node.children = *self.lists.entry(key).or_insert(setting.list);
        if node.children == setting.list {
            self.graph.lists.push(Vec::new());
            self.chain.push(id);
            descriptor
                .dependencies
                .iter()
                .try_for_each(|dependency| self.add(dependency, History::default(), &setting))?;
            self.chain.pop();
        }
        Ok(())
    }

    fn unless_pending<T>(
        &self,
        outcome: Result<T, Halt>,
        dependency: &Declared,
    ) -> Result<Option<T>, Error> {
        match outcome {
            Ok(value) => Ok(Some(value)),
            Err(Halt::Pending) => Ok(None),
            Err(Halt::Failed(problem)) => Err(self.error(dependency, &problem)),
        }
    }

    fn error(&self, Declared { group, artifact, version, .. }: &Declared, problem: &str) -> Error {
        let via = self.chain.iter().map(|&id| self.graph.nodes[id].label()).collect();
        Error {
            message: format!("cannot resolve {group}:{artifact}:{version}: {problem}"),
            via,
            hint: None,
        }
    }
}

impl Setting {
    fn below(&self, node: &Node, list: ListId) -> Self {
        let (mut exclusions, mut repositories) =
            (Rc::clone(&self.exclusions), Rc::clone(&self.repositories));
        if !node.declared.exclusions.is_empty() {
            Rc::make_mut(&mut exclusions).extend(node.declared.exclusions.iter().cloned());
        }
        if !node.descriptor.repositories.is_empty() {
            let mut order = repositories.to_vec();
            add_repositories(&mut order, &node.descriptor.repositories);
            repositories = order.into();
        }
        Self { list, exclusions, repositories }
    }
}
