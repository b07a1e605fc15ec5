//! The methods that ran in each turn, and which of them may have called which.
//!
//! Methods and runs go by numbers, and each answer is kept, since every later turn asks again.

use std::{cell::OnceCell, collections::HashMap};

use jhost_classfile::Access;

use super::{log::Turn, uses::Use};
use crate::code::{Code, split};

/// Common supertypes from the JDK, with the names that it calls on them. Any other may have any.
const SMALL_TYPES: [(&str, &str); 14] = [
    ("java/io/Closeable", "close"),
    ("java/io/Flushable", "flush"),
    ("java/io/Serializable", "readResolve writeReplace"),
    ("java/lang/Appendable", "append"),
    ("java/lang/AutoCloseable", "close"),
    ("java/lang/Cloneable", ""),
    ("java/lang/Comparable", "compareTo"),
    ("java/lang/Enum", ""),
    ("java/lang/Iterable", "forEach iterator spliterator"),
    ("java/lang/Object", ""),
    ("java/lang/Record", ""),
    ("java/lang/Runnable", "run"),
    ("java/util/Iterator", "forEachRemaining hasNext next remove"),
    ("java/util/function/Supplier", "get"),
];

pub type MethodId = usize;
pub type RunId = usize;

/// A method in one of the turns in which it ran.
pub struct Run<'a> {
    pub turn: usize,
    pub method: MethodId,
    /// What it was the first in its turn to use.
    pub uses: Vec<&'a Use>,
    callees: OnceCell<Vec<RunId>>,
}

struct Method<'a> {
    name: &'a str,
    /// The methods whose code names it.
    callers: Vec<MethodId>,
    /// Those that its code may lead to at once.
    callees: OnceCell<Vec<MethodId>>,
}

pub struct Calls<'a> {
    code: &'a Code,
    pub runs: Vec<Run<'a>>,
    by_turn: Vec<HashMap<MethodId, RunId>>,
    methods: Vec<Method<'a>>,
    ids: HashMap<&'a str, MethodId>,
    by_name: HashMap<&'a str, Vec<MethodId>>,
    by_class: HashMap<&'a str, Vec<MethodId>>,
}

impl<'a> Calls<'a> {
    pub fn new(code: &'a Code, turns: &'a [Turn<'a>]) -> Self {
        let (runs, by_turn, methods, ids, by_name, by_class) = Default::default();
        let mut calls = Self { code, runs, by_turn, methods, ids, by_name, by_class };
        turns.iter().for_each(|turn| calls.add(turn));
        for caller in 0..calls.methods.len() {
            let Some(method) = code.method(calls.name(caller)) else { continue };
            for named in &method.references {
                if let Some(&callee) = calls.ids.get(&*format!("{}.{}", named.owner, named.name)) {
                    calls.methods[callee].callers.push(caller);
                }
            }
        }
        calls
    }

    fn add(&mut self, turn: &'a Turn<'a>) {
        let (number, mut runs) = (self.by_turn.len(), HashMap::new());
        for seen in &turn.seen {
            let Use::Method(name) = &seen.used else { continue };
            let method = self.number(name);
            runs.entry(method).or_insert_with(|| {
                let (uses, callees) = Default::default();
                self.runs.push(Run { turn: number, method, uses, callees });
                self.runs.len() - 1
            });
        }
        for seen in &turn.seen {
            let caller = seen.by.and_then(|name| self.ids.get(name));
            if let Some(&run) = caller.and_then(|method| runs.get(method)) {
                self.runs[run].uses.push(&seen.used);
            }
        }
        self.by_turn.push(runs);
    }

    fn number(&mut self, name: &'a str) -> MethodId {
        *self.ids.entry(name).or_insert_with(|| {
            let (id, (class, simple)) = (self.methods.len(), split(name));
            self.methods.push(Method { name, callers: Vec::new(), callees: OnceCell::new() });
            self.by_name.entry(simple).or_default().push(id);
            self.by_class.entry(class).or_default().push(id);
            id
        })
    }

    pub fn method_count(&self) -> usize {
        self.methods.len()
    }

    /// As `package/Class.name`.
    pub fn name(&self, method: MethodId) -> &'a str {
        self.methods[method].name
    }

    /// Nothing if the method did not run in that turn.
    pub fn find(&self, turn: usize, method: &str) -> Option<RunId> {
        self.run(turn, *self.ids.get(method)?)
    }

    pub fn methods_of(&self, turn: usize) -> impl Iterator<Item = MethodId> {
        self.by_turn[turn].keys().copied()
    }

    fn run(&self, turn: usize, method: MethodId) -> Option<RunId> {
        self.by_turn[turn].get(&method).copied()
    }

    /// The runs of its turn that a run was seen to call, or may have called.
    pub fn callees(&self, run: RunId) -> &[RunId] {
        let Run { turn, method, uses, callees } = &self.runs[run];
        callees.get_or_init(|| {
            let seen = uses.iter().filter_map(|used| match used {
                Use::Method(callee) => self.find(*turn, callee),
                _ => None,
            });
            // The log has only the first caller of each method.
            let possible = self.methods[*method].callees.get_or_init(|| self.targets(*method));
            seen.chain(possible.iter().filter_map(|&callee| self.run(*turn, callee))).collect()
        })
    }

    /// The runs of its turn that call a run, and whose methods the turn `later` runs too.
    pub fn common_callers(&self, run: RunId, later: usize) -> impl Iterator<Item = RunId> {
        let Run { turn, method, .. } = self.runs[run];
        let callers = self.methods[method].callers.iter();
        let common = callers.filter(move |&&caller| self.run(later, caller).is_some());
        common.filter_map(move |&caller| self.run(turn, caller))
    }

    fn targets(&self, method: MethodId) -> Vec<MethodId> {
        let mut targets = Vec::new();
        let Some(code) = self.code.method(self.name(method)) else { return targets };
        for call in code.references.iter().filter(|it| it.access == Access::Call) {
            if call.name == "<init>" {
                targets.extend(self.ids.get(&*format!("{}.<init>", call.owner)));
                continue;
            }
            let namesakes = self.by_name.get(&*call.name).into_iter().flatten();
            targets.extend(namesakes.filter(|&&it| self.may_answer(self.name(it), &call.owner)));
        }
        // Before its initializer a class has no instances, and who makes one there names it.
        let (own, name) = split(self.name(method));
        let makes_own = code.references.iter().any(|it| it.owner == own && it.name == "<init>");
        let may_exist = |class: &&String| name != "<clinit>" || *class != own || makes_own;
        for class in code.classes.iter().filter(may_exist) {
            let methods = self.by_class.get(&**class).into_iter().flatten();
            targets.extend(methods.filter(|&&it| self.may_be_called_back(self.name(it))));
        }
        targets
    }

    /// Whether a call of that name on `owner` may arrive at a method.
    fn may_answer(&self, method: &str, owner: &str) -> bool {
        let class = split(method).0;
        let inherits = |from: &str, to: &str| self.code.lineage(from).iter().any(|it| it.0 == to);
        match self.code.class(owner) {
            Some(_) => inherits(owner, class) || inherits(class, owner),
            None => self.may_be_called_back(method),
        }
    }

    /// Whether it may override a method that is not the project's.
    fn may_be_called_back(&self, method: &str) -> bool {
        let (class, name) = split(method);
        let lineage = self.code.lineage(class);
        let may_have = |supertype: &String| match SMALL_TYPES.iter().find(|it| it.0 == supertype) {
            Some((_, names)) => names.split(' ').any(|it| it == name),
            None => self.code.class(supertype).is_none(),
        };
        self.code.method(method).is_some_and(|it| it.is_virtual)
            && (matches!(name, "equals" | "hashCode" | "toString")
                || lineage.iter().any(|(_, class)| class.supertypes.iter().any(may_have)))
    }
}
