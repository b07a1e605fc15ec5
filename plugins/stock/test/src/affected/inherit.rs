//! From what each test class was seen to use, to all that it depends on.
//!
//! Code that ran for an earlier class does not run again if its result is still in the JVM. So a
//! class also depends on the work that went into the state which it reaches:
//!
//! - the initializers of the classes that it uses;
//! - the methods that may have changed a static field which it reads;
//! - for an object that it did not make, the constructors and the methods that may have changed it;
//! - all that a library set up of its own accord, such as a Spring context, or has read.

use std::{
    cell::OnceCell,
    collections::{BTreeSet, HashMap, HashSet},
    mem::replace,
};

use jhost_classfile::access;

use super::{
    calls::{Calls, MethodId, RunId},
    log::{Log, Route, Seen, Turn},
    state::{Reach, State},
    uses::Use,
};
use crate::code::{Code, Lineage, split};

/// The work grows with the turns times what they share. A unit is one run followed, and keeping a use
/// costs far more. Once it is spent, well within a plug-in's limits, the remaining turns depend on anything.
const BUDGET: usize = 150_000_000;
const COST_OF_USE: usize = 100;

/// Something in the JVM that outlasts a test class.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Store {
    Initializer(String),
    Static(String),
    Instances(String),
    /// What the test framework has had a class do, such as an extension.
    Callbacks(String),
}

struct Inheritance<'a> {
    code: &'a Code,
    turns: &'a [Turn<'a>],
    calls: Calls<'a>,
    /// These two are by method.
    reach: Vec<Reach>,
    initializers: Vec<OnceCell<Vec<RunId>>>,
    /// The runs that may have put something in each store.
    keepers: HashMap<Store, Vec<RunId>>,
    /// By turn: what libraries have read, or have run of their own accord.
    kept_by_libraries: Vec<Vec<&'a Use>>,
}

/// What all classes of the JVM depend on, and what each of its turns does besides.
pub fn dependencies(code: &Code, log: &Log) -> (BTreeSet<Use>, Vec<BTreeSet<Use>>) {
    if !log.is_reliable {
        return (BTreeSet::from([Use::Anything]), vec![BTreeSet::new(); log.turns.len()]);
    }
    let (inheritance, mut spent) = (Inheritance::new(code, &log.turns), 0);
    // The framework looks at every test class, and that concerns none of the others.
    let is_discovery = |it: &&Seen| {
        matches!(it.used, Use::Reflected(_)) && it.by.is_none() && it.route != Route::Library
    };
    let between = log.between.iter().filter(|it| !is_discovery(it));
    let shared = with_classes(code, between.map(|it| it.used.clone()).collect());
    let of = |turn| {
        if spent > BUDGET {
            return BTreeSet::from([Use::Anything]);
        }
        let uses = inheritance.of(turn, &mut spent);
        spent += uses.len() * COST_OF_USE;
        uses
    };
    (shared, (0..log.turns.len()).map(of).collect())
}

/// What decides whether a class has tests, and which: its members and supertypes too.
pub fn declarations(code: &Code, test_class: &str) -> BTreeSet<Use> {
    let mut pending = vec![test_class.replace('.', "/")];
    let mut uses = BTreeSet::from([Use::Reflected(pending[0].clone())]);
    while let Some(name) = pending.pop() {
        let Some(class) = code.class(&name) else { continue };
        let is_member = |it: &&String| it.strip_prefix(&name).is_some_and(|it| it.starts_with('$'));
        for other in class.declared_with.iter().filter(is_member).chain(&class.supertypes) {
            if code.class(other).is_some() && uses.insert(Use::Reflected(other.clone())) {
                pending.push(other.clone());
            }
        }
    }
    with_classes(code, uses)
}

/// Adds the classes that the methods belong to or name, with their supertypes and annotations.
fn with_classes(code: &Code, mut uses: BTreeSet<Use>) -> BTreeSet<Use> {
    let mut pending: Vec<String> = Vec::new();
    for used in &uses {
        match used {
            Use::Method(method) => {
                pending.push(split(method).0.to_owned());
                pending.extend(code.method(method).iter().flat_map(|it| &it.classes).cloned());
            }
            Use::Reflected(class) => pending.push(class.clone()),
            _ => {}
        }
    }
    let is_annotation = |name: &&String| {
        code.class(name).is_some_and(|class| class.access & access::ANNOTATION != 0)
    };
    while let Some(name) = pending.pop() {
        let Some(class) = code.class(&name) else { continue };
        if uses.insert(Use::Class(name)) {
            let annotations = class.declared_with.iter().filter(is_annotation);
            pending.extend(class.supertypes.iter().chain(annotations).cloned());
        }
    }
    uses
}

impl<'a> Inheritance<'a> {
    fn new(code: &'a Code, turns: &'a [Turn<'a>]) -> Self {
        let (calls, state) = (Calls::new(code, turns), State::new(code));
        let reach_of =
            |id| code.method(calls.name(id)).map(|it| state.reach(&it)).unwrap_or_default();
        let reach = (0..calls.method_count()).map(reach_of).collect();
        let initializers = vec![OnceCell::new(); calls.method_count()];
        let (keepers, kept_by_libraries) = Default::default();
        let mut this = Self { code, turns, calls, reach, initializers, keepers, kept_by_libraries };
        (0..turns.len()).for_each(|turn| this.note_keepers(turn));
        this
    }

    fn note_keepers(&mut self, number: usize) {
        let turn = &self.turns[number];
        let (own, mut kept) = (declarations(self.code, turn.class), Vec::new());
        for seen in &turn.seen {
            let is_library = seen.route == Route::Library;
            let Use::Method(method) = &seen.used else {
                kept.extend(is_library.then_some(&seen.used));
                continue;
            };
            kept.extend((is_library && seen.by.is_none()).then_some(&seen.used));
            let Some(run) = self.calls.find(number, method) else { continue };
            let ((class, name), reach) = (split(method), &self.reach[self.calls.runs[run].method]);
            let mut stores: Vec<_> =
                reach.changed_statics.iter().cloned().map(Store::Static).collect();
            stores.extend(reach.changed_instances.iter().cloned().map(Store::Instances));
            match name {
                "<clinit>" => stores.push(Store::Initializer(class.to_owned())),
                "<init>" => stores.push(Store::Instances(class.to_owned())),
                _ => {}
            }
            if seen.by.is_none() && !own.contains(&Use::Reflected(class.to_owned())) {
                stores.push(Store::Callbacks(class.to_owned()));
            }
            stores.into_iter().for_each(|store| self.keepers.entry(store).or_default().push(run));
        }
        self.kept_by_libraries.push(kept);
    }

    fn of(&self, number: usize, spent: &mut usize) -> BTreeSet<Use> {
        let (turn, calls) = (&self.turns[number], &self.calls);
        let is_earlier =
            |other: usize| other != number && self.turns[other].lines.start < turn.lines.end;
        let is_earlier_run = |run: &RunId| is_earlier(calls.runs[*run].turn);
        let mut uses: HashSet<&Use> = turn.seen.iter().map(|it| &it.used).collect();
        let mut pending: Vec<RunId> = Vec::new();
        for other in (0..self.turns.len()).filter(|&other| is_earlier(other)) {
            for used in &self.kept_by_libraries[other] {
                match used {
                    Use::Method(method) => pending.extend(calls.find(other, method)),
                    _ => drop(uses.insert(used)),
                }
            }
        }
        let mut statics = Vec::new();
        for store in self.stores(number) {
            for run in
                self.keepers.get(&store).into_iter().flatten().copied().filter(is_earlier_run)
            {
                // A caller may work out the value that the run only stores.
                pending.extend([run].into_iter().chain(calls.common_callers(run, number)));
            }
            if let Store::Static(field) = store {
                statics.push(Use::Static(field));
            }
        }
        let initializers =
            |method| self.initializers(method).iter().copied().filter(is_earlier_run);
        pending.extend(calls.methods_of(number).flat_map(initializers));

        let mut is_followed = vec![false; calls.runs.len()];
        let (mut is_used, mut is_drawn_on) =
            (vec![false; calls.method_count()], vec![false; self.turns.len()]);
        while let Some(id) = pending.pop() {
            *spent += 1;
            if replace(&mut is_followed[id], true) {
                continue;
            }
            let run = &calls.runs[id];
            uses.extend(run.uses.iter().filter(|it| !matches!(it, Use::Method(_))));
            pending.extend(calls.callees(id));
            if !replace(&mut is_used[run.method], true) {
                pending.extend(initializers(run.method));
            }
            is_drawn_on[run.turn] = true;
        }
        // Only the first reader of a file in each turn is known.
        for (other, _) in self.turns.iter().zip(is_drawn_on).filter(|(_, is_so)| *is_so) {
            let seen = other.seen.iter().map(|it| &it.used);
            uses.extend(seen.filter(|it| matches!(it, Use::Resource(_) | Use::File(_))));
        }
        let methods = (0..is_used.len()).filter(|&method| is_used[method]);
        let methods = methods.map(|method| Use::Method(calls.name(method).to_owned()));
        with_classes(self.code, uses.into_iter().cloned().chain(statics).chain(methods).collect())
    }

    /// The stores that a turn may take something from, other than initializers.
    fn stores(&self, turn: usize) -> HashSet<Store> {
        let (mut stores, mut objects) = (HashSet::new(), HashSet::new());
        let fresh = self.fresh_instance(&self.turns[turn]).unwrap_or_default();
        for method in self.calls.methods_of(turn) {
            let name = self.calls.name(method);
            let class = split(name).0;
            stores.insert(Store::Callbacks(class.to_owned()));
            for (field, class) in &self.reach[method].statics {
                stores.insert(Store::Static(field.clone()));
                objects.extend(class.as_deref());
            }
            let is_made_here = || {
                fresh.iter().any(|it| it.0 == class)
                    || self.calls.find(turn, &format!("{class}.<init>")).is_some()
            };
            if self.code.method(name).is_some_and(|it| !it.is_static) && !is_made_here() {
                objects.insert(class);
            }
        }
        for class in objects {
            stores.extend(self.code.lineage(class).iter().map(|it| Store::Instances(it.0.clone())));
        }
        stores
    }

    /// The class of a slow test, if each of its tests gets an instance of its own. That is made just
    /// before the test's turn, as the first one is made in the set-up.
    fn fresh_instance(&self, turn: &Turn) -> Option<Lineage> {
        let whole = turn.part.and(self.turns.iter().find(|it| it.class == turn.class))?;
        let class = turn.class.replace('.', "/");
        let constructor = Use::Method(format!("{class}.<init>"));
        let made = whole.seen.iter().filter(|it| it.used == constructor).count();
        (made > 1).then(|| self.code.lineage(&class))
    }

    /// The runs of the initializers of a method's own class, and of the classes that it names.
    fn initializers(&self, method: MethodId) -> &[RunId] {
        self.initializers[method].get_or_init(|| {
            let name = self.calls.name(method);
            let (code, mut runs) = (self.code.method(name), Vec::new());
            let named = code.iter().flat_map(|it| &it.classes);
            for class in named.map(String::as_str).chain([split(name).0]) {
                for (class, _) in self.code.lineage(class).iter() {
                    let keepers = self.keepers.get(&Store::Initializer(class.clone()));
                    runs.extend(keepers.into_iter().flatten());
                }
            }
            runs
        })
    }
}
