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
    collections::{BTreeSet, HashMap, HashSet},
    rc::Rc,
};

use jhost_classfile::{Access, Behaviour, access};

use super::{
    log::{Log, Route, Seen, Turn},
    state::{Reach, State},
    uses::{Use, split},
};
use crate::code::Code;

/// Something in the JVM that outlasts a test class.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Store {
    Initializer(String),
    Static(String),
    Instances(String),
    /// What the test framework has had a class do, such as an extension.
    Callbacks(String),
}

/// A method that ran in the turn with this number.
type Run<'a> = (usize, &'a str);

/// One turn, arranged for following calls.
#[derive(Default)]
struct Calls<'a> {
    by_name: HashMap<&'a str, Vec<&'a str>>,
    by_class: HashMap<&'a str, Vec<&'a str>>,
    by_caller: HashMap<&'a str, Vec<&'a Use>>,
}

struct Inheritance<'a> {
    code: &'a Code,
    turns: &'a [Turn<'a>],
    calls: Vec<Calls<'a>>,
    reach: HashMap<&'a str, Reach>,
    /// The runs that may have put something in each store.
    keepers: HashMap<Store, Vec<Run<'a>>>,
}

/// What all classes of the JVM depend on, and what each of its turns does besides.
pub fn dependencies(code: &Code, log: &Log) -> (BTreeSet<Use>, Vec<BTreeSet<Use>>) {
    let inheritance = Inheritance::new(code, &log.turns);
    // The framework looks at every test class, and that concerns none of the others.
    let is_discovery = |it: &&Seen| {
        matches!(it.used, Use::Reflected(_)) && it.by.is_empty() && it.route != Route::Library
    };
    let between = log.between.iter().filter(|it| !is_discovery(it));
    let shared = with_classes(code, between.map(|it| it.used.clone()).collect());
    (shared, (0..log.turns.len()).map(|turn| inheritance.of(turn)).collect())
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
                let (class, name) = split(method);
                pending.push(class.to_owned());
                if let Some(class) = code.class(class) {
                    pending
                        .extend(class.methods.get(name).iter().flat_map(|it| &it.classes).cloned());
                }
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
        let (calls, reach, keepers) = Default::default();
        let (mut this, state) = (Self { code, turns, calls, reach, keepers }, State::new(code));
        for (number, turn) in turns.iter().enumerate() {
            let (mut calls, own) = (Calls::default(), declarations(code, turn.class));
            for seen in &turn.seen {
                calls.by_caller.entry(seen.by).or_default().push(&seen.used);
                let Use::Method(method) = &seen.used else { continue };
                let (class, name) = split(method);
                calls.by_name.entry(name).or_default().push(method);
                calls.by_class.entry(class).or_default().push(method);
                let reach = this.reach.entry(method).or_insert_with(|| {
                    let class = code.class(class);
                    let method = class.as_ref().and_then(|class| class.methods.get(name));
                    method.map(|method| state.reach(method)).unwrap_or_default()
                });
                let mut stores: Vec<_> =
                    reach.changed_statics.iter().cloned().map(Store::Static).collect();
                stores.extend(reach.changed_instances.iter().cloned().map(Store::Instances));
                match name {
                    "<clinit>" => stores.push(Store::Initializer(class.to_owned())),
                    "<init>" => stores.push(Store::Instances(class.to_owned())),
                    _ => {}
                }
                if seen.by.is_empty() && !own.contains(&Use::Reflected(class.to_owned())) {
                    stores.push(Store::Callbacks(class.to_owned()));
                }
                for store in stores {
                    this.keepers.entry(store).or_default().push((number, method));
                }
            }
            this.calls.push(calls);
        }
        this
    }

    fn of(&self, number: usize) -> BTreeSet<Use> {
        let turn = &self.turns[number];
        let is_earlier =
            |other: usize| other != number && self.turns[other].lines.start < turn.lines.end;
        let mut uses: BTreeSet<_> = turn.seen.iter().map(|it| it.used.clone()).collect();
        let mut pending: Vec<Run> = Vec::new();
        for (_, other) in self.turns.iter().enumerate().filter(|(other, _)| is_earlier(*other)) {
            let is_kept = |it: &&Seen| {
                it.route == Route::Library
                    && (it.by.is_empty() || !matches!(it.used, Use::Method(_)))
            };
            for seen in other.seen.iter().filter(is_kept) {
                uses.insert(seen.used.clone());
            }
        }
        let own = self.calls[number].by_class.values().flatten();
        let mut stores: Vec<_> = own.flat_map(|method| self.stores((number, method))).collect();
        let (mut opened, mut followed, mut drawn_on) =
            (HashSet::new(), HashSet::new(), HashSet::new());
        for (other, turn) in self.turns.iter().enumerate().filter(|(it, _)| is_earlier(*it)) {
            for seen in turn.seen.iter().filter(|it| it.route == Route::Library && it.by.is_empty())
            {
                if let Use::Method(method) = &seen.used {
                    pending.push((other, method));
                }
            }
        }
        loop {
            if let Some(run @ (other, method)) = pending.pop() {
                if followed.insert(run) {
                    uses.insert(Use::Method(method.to_owned()));
                    self.follow(run, &mut uses, &mut pending);
                    stores.extend(self.initializers(method));
                    drawn_on.insert(other);
                }
            } else if let Some(store) = stores.pop() {
                if let Store::Static(field) = &store {
                    uses.insert(Use::Static(field.clone()));
                }
                let keepers = self.keepers.get(&store).filter(|_| opened.insert(store.clone()));
                for &run in keepers.into_iter().flatten().filter(|run| is_earlier(run.0)) {
                    pending.push(run);
                    if !matches!(store, Store::Initializer(_)) {
                        pending.extend(self.common_callers(run, number));
                    }
                }
            } else {
                break;
            }
        }
        // Only the first reader of a file in each turn is known.
        for seen in drawn_on.into_iter().flat_map(|other| &self.turns[other].seen) {
            if matches!(seen.used, Use::Resource(_) | Use::File(_)) {
                uses.insert(seen.used.clone());
            }
        }
        with_classes(self.code, uses)
    }

    /// The stores that a run may take something from.
    fn stores(&self, (turn, method): Run) -> Vec<Store> {
        let (class, name) = split(method);
        let mut stores = self.initializers(method);
        stores.push(Store::Callbacks(class.to_owned()));
        let mut objects = Vec::new();
        for (field, class) in self.reach.get(method).iter().flat_map(|reach| &reach.statics) {
            stores.push(Store::Static(field.clone()));
            objects.extend(class.as_deref());
        }
        let is_static = |it: Rc<Behaviour>| it.methods.get(name).is_none_or(|it| it.is_static);
        let methods = self.calls[turn].by_class.get(class).into_iter().flatten();
        let is_made_here = methods.into_iter().any(|it| it.ends_with(".<init>"));
        if !is_made_here && !self.code.class(class).is_none_or(is_static) {
            objects.push(class);
        }
        let lineages = objects.into_iter().flat_map(|class| self.code.lineage(class));
        stores.extend(lineages.map(|(class, _)| Store::Instances(class)));
        stores
    }

    /// Those of a method's own class, and of the classes that it names.
    fn initializers(&self, method: &str) -> Vec<Store> {
        let (own, name) = split(method);
        let class = self.code.class(own);
        let named =
            class.iter().flat_map(|class| class.methods.get(name)).flat_map(|it| &it.classes);
        let lineages = named.map(String::as_str).chain([own]).flat_map(|it| self.code.lineage(it));
        lineages.map(|(class, _)| Store::Initializer(class)).collect()
    }

    /// Adds what a run was seen to use, and the methods of its turn that it may have called.
    fn follow(&self, (turn, method): Run<'a>, uses: &mut BTreeSet<Use>, runs: &mut Vec<Run<'a>>) {
        let calls = &self.calls[turn];
        for used in calls.by_caller.get(method).into_iter().flatten() {
            match used {
                Use::Method(callee) => runs.push((turn, callee)),
                other => drop(uses.insert((*other).clone())),
            }
        }
        // The log has only the first caller of each method.
        let (class, name) = split(method);
        let class = self.code.class(class);
        let Some(code) = class.as_ref().and_then(|class| class.methods.get(name)) else { return };
        for call in code.references.iter().filter(|it| it.access == Access::Call) {
            let namesakes = calls.by_name.get(&*call.name).into_iter().flatten();
            runs.extend(
                namesakes.filter(|it| self.may_answer(it, &call.owner)).map(|it| (turn, *it)),
            );
        }
        for class in &code.classes {
            let methods = calls.by_class.get(&**class).into_iter().flatten();
            runs.extend(methods.filter(|it| self.may_be_called_back(it)).map(|it| (turn, *it)));
        }
    }

    /// Whether a call of that name on `owner` may arrive at a method.
    fn may_answer(&self, method: &str, owner: &str) -> bool {
        let class = split(method).0;
        let inherits = |from: &str, to: &str| self.code.lineage(from).iter().any(|it| it.0 == to);
        match self.code.class(owner) {
            Some(_) if method.ends_with(".<init>") => class == owner,
            Some(_) => inherits(owner, class) || inherits(class, owner),
            None => self.may_be_called_back(method),
        }
    }

    /// Whether it may override a method that is not the project's.
    fn may_be_called_back(&self, method: &str) -> bool {
        let (class, name) = split(method);
        let lineage = self.code.lineage(class);
        let is_foreign = |it: &String| {
            !matches!(&**it, "java/lang/Object" | "java/io/Serializable" | "java/lang/Cloneable")
                && self.code.class(it).is_none()
        };
        lineage.first().and_then(|it| it.1.methods.get(name)).is_some_and(|it| it.is_virtual)
            && (matches!(name, "equals" | "hashCode" | "toString")
                || lineage.iter().any(|(_, class)| class.supertypes.iter().any(is_foreign)))
    }

    /// The methods of a run's turn that call it and that `later` runs too. One of them may work out
    /// the value that the run only stores.
    fn common_callers(&self, (turn, keeper): Run<'a>, later: usize) -> Vec<Run<'a>> {
        let (class, name) = split(keeper);
        let calls_it = |caller: &&&str| {
            let (own, method) = split(caller);
            let own = self.code.class(own);
            let code = own.iter().flat_map(|own| own.methods.get(method));
            code.flat_map(|it| &it.references).any(|it| it.name == name && it.owner == class)
        };
        let ran_then = |method: &&&str| {
            self.calls[turn].by_name.get(split(method).1).is_some_and(|all| all.contains(method))
        };
        let methods = self.calls[later].by_class.values().flatten();
        methods.filter(ran_then).filter(calls_it).map(|caller| (turn, *caller)).collect()
    }
}
