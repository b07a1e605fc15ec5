//! Builds the [`Graph`]: exclusions, management, ranges, relocation and cycles.

use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

use jhost_build_model::resolution::Declared;
use jhost_pom::{Coordinates, Repository};

use crate::artifact::{Artifact, is_self_contained, kind_of};
use crate::descriptor::{Descriptor, Descriptors};
use crate::graph::{Graph, History, ListId, NO_CHILDREN, Node, NodeId, ROOT};
use crate::remote::{Halt, add_repositories};
use crate::{Error, Range, Version};

const DEEPEST_CHAIN: usize = 200;
const MOST_NODES: usize = 1_000_000;
const MOST_RELOCATIONS: usize = 20;
const ENDLESS_RELOCATION: &str = "its relocations never end";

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

/// Where a version's relocations lead; without any, the version itself.
struct Destination {
    declared: Rc<Declared>,
    descriptor: Rc<Descriptor>,
    former_names: Vec<(Artifact, String)>,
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
        let declared = Rc::new(self.manage(written, &mut history));
        let versions = self.versions(&declared, setting);
        let Some((range, versions)) = self.unless_pending(versions, &declared)? else {
            return Ok(());
        };
        for version in versions {
            let destination = self.follow(&declared, &version, setting);
            let Some(destination) = self.unless_pending(destination, &declared)? else { continue };
            let Destination { declared, descriptor, former_names } = destination;
            let artifact = Artifact::of(&declared);
            // As in Maven, a relocation ends a range, and counts for nothing if it closes a cycle.
            if !former_names.is_empty() && self.ancestor(&artifact).is_none() {
                let history = History {
                    former_names,
                    moves: history.moves + 1,
                    written_scope: None,
                    ..history
                };
                if history.moves > MOST_RELOCATIONS {
                    return Err(self.error(&declared, ENDLESS_RELOCATION));
                }
                return self.add(&declared, history, setting);
            }
            let (range, history) = (range.clone(), history.clone());
            let repositories = Rc::clone(&setting.repositories);
            self.attach(
                Node {
                    declared,
                    artifact,
                    version,
                    range,
                    history,
                    descriptor,
                    repositories,
                    children: NO_CHILDREN,
                },
                setting,
            )?;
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

    fn manage(&self, written: &Declared, history: &mut History) -> Declared {
        let artifact = &Artifact::of(written);
        let mut managed = written.clone();
        let Some(rule) = self.management.0.get(artifact) else { return managed };
        if self.chain.is_empty() {
            managed.exclusions.extend_from_slice(&rule.exclusions);
            return managed;
        }
        overlay(&mut managed, rule);
        // Management would undo a relocation to another version of the same artifact.
        if history.former_names.first().is_some_and(|(former, _)| former == artifact) {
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

    /// Reads a version's descriptor, and those to which it is relocated.
    fn follow(
        &mut self,
        dependency: &Rc<Declared>,
        version: &Version,
        setting: &Setting,
    ) -> Result<Destination, Halt> {
        let (mut declared, mut former_names) = (Rc::clone(dependency), Vec::new());
        if declared.scope == "system" {
            let descriptor = Descriptor { version: version.to_string(), ..Descriptor::default() };
            return Ok(Destination { declared, descriptor: Rc::new(descriptor), former_names });
        }
        let mut coordinates =
            Coordinates::new(&declared.group, &declared.artifact, version.as_str());
        while former_names.len() <= MOST_RELOCATIONS {
            let descriptor = self.descriptors.get(&coordinates, &setting.repositories)?;
            let Some(new) = &descriptor.relocation else {
                return Ok(Destination { declared, descriptor, former_names });
            };
            former_names.push((Artifact::of(&declared), descriptor.version.clone()));
            coordinates = new.clone();
            let Coordinates { group, artifact, version } = new.clone();
            declared = Rc::new(Declared { group, artifact, version, ..Declared::clone(&declared) });
        }
        Err(Halt::Failed(ENDLESS_RELOCATION.into()))
    }

    fn ancestor(&self, artifact: &Artifact) -> Option<&Node> {
        self.chain.iter().map(|&id| &self.graph.nodes[id]).find(|node| node.artifact == *artifact)
    }

    fn attach(&mut self, node: Node, setting: &Setting) -> Result<(), Error> {
        if self.chain.len() == DEEPEST_CHAIN || self.graph.nodes.len() == MOST_NODES {
            let limits = format!(
                "the graph is more than {DEEPEST_CHAIN} levels deep, or has more than {MOST_NODES} nodes"
            );
            return Err(self.error(&node.declared, &limits));
        }
        let id = self.graph.nodes.len();
        // A cycle leads back to the ancestor's dependencies, whatever the version.
        let cycle = self.ancestor(&node.artifact).map(|ancestor| ancestor.children);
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
