//! What has changed since the notes were made.

use std::collections::BTreeSet;

use jhost_archive::MANIFEST_PATH;
use jhost_classfile::{Access, Behaviour, Method};
use jhost_sdk::{ChangeKind, Tree};

use super::{state::State, uses::Use};
use crate::{
    code::{CLASS_SUFFIX, ClassRoot, Code, behaviour},
    forks::outermost,
};

/// Methods of the JDK that change something for all code in the JVM.
const SETTERS: [(&str, &str); 5] = [
    ("java/lang/System", "set"),
    ("java/lang/System", "clearProperty"),
    ("java/security/Security", ""),
    ("java/util/Locale", "setDefault"),
    ("java/util/TimeZone", "setDefault"),
];

#[derive(Default)]
pub struct Changes {
    pub uses: BTreeSet<Use>,
    /// The classes that are new.
    pub added: Vec<String>,
    /// Set if any test class may be affected, whatever it was seen to use.
    pub sweeping: Option<String>,
}

impl Changes {
    pub fn of_code(now: &Code, then: &Code) -> Self {
        let (mut changes, state) = (Self::default(), State::new(now));
        for (now, then) in now.roots().iter().zip(then.roots()) {
            for path in now.differences(then) {
                let (new, old) = (now.read(&path), then.read(&path));
                let comes_or_goes = new.is_none() || old.is_none();
                // The JVM looks into a jar's directory, and reads these files, past the agent.
                let is_unseen = matches!(now, ClassRoot::Jar(_))
                    && (path == MANIFEST_PATH || comes_or_goes && !is_nested_class(&path));
                if is_unseen
                    || path == "module-info.class"
                    || path.starts_with("META-INF/versions/")
                {
                    changes.sweeping = Some(Use::Resource(path.clone()).to_string());
                }
                if let Some(class) = path.strip_suffix(CLASS_SUFFIX) {
                    changes.added.extend(old.is_none().then(|| class.to_owned()));
                    changes.class(class, new.as_deref(), old.as_deref(), &state);
                }
                changes.uses.extend([Use::Resource(path.clone()), Use::Anything]);
                if let (ClassRoot::Folder(now), ClassRoot::Folder(then), true) =
                    (now, then, comes_or_goes)
                {
                    changes.folders(&path, [now, then], Use::Resource, Use::Package);
                }
                changes.uses.insert(Use::Process);
            }
        }
        changes
    }

    /// Whether a test class is named after a class whose code has changed, or is one.
    pub fn is_about(&self, test_class: &str) -> bool {
        let classes = self.uses.iter().filter_map(|change| match change {
            Use::Resource(path) => path.strip_suffix(CLASS_SUFFIX)?.rsplit('/').next(),
            _ => None,
        });
        classes.map(outermost).any(|name| test_class.contains(name))
    }

    /// Adds those between two versions of the project's files.
    pub fn add_files(&mut self, now: &Tree, then: &Tree) {
        for change in now.changes_since(then) {
            if change.kind != ChangeKind::Altered {
                self.folders(&change.path, [now, then], Use::File, Use::Folder);
                self.uses.insert(Use::Process);
            }
            self.uses.extend([Use::File(change.path), Use::Anything]);
        }
    }

    /// Adds the folders above a file that came or went, up to the first that has stayed.
    fn folders(
        &mut self,
        path: &str,
        trees: [&Tree; 2],
        file: fn(String) -> Use,
        names: fn(String) -> Use,
    ) {
        for folder in path.rmatch_indices('/').map(|(end, _)| &path[..end]).chain([""]) {
            self.uses.insert(names(folder.to_owned()));
            if trees.iter().all(|tree| tree.contains(folder)) {
                return;
            }
            self.uses.insert(file(folder.to_owned()));
        }
    }

    fn class(&mut self, name: &str, new: Option<&[u8]>, old: Option<&[u8]>, state: &State) {
        let parsed = [new, old].map(|bytes| bytes.map(behaviour));
        let [new, old] = match parsed {
            [Some(Some(new)), Some(Some(old))] => [new, old],
            [Some(None), _] | [_, Some(None)] => {
                self.sweeping = Some(format!("the class file of {name} cannot be read"));
                return;
            }
            _ => {
                self.uses.extend([Use::Class(name.into()), Use::Reflected(name.into())]);
                return;
            }
        };
        self.uses.extend((new.outline != old.outline).then(|| Use::Class(name.into())));
        let is_redeclared = new.declarations != old.declarations;
        self.uses.extend(is_redeclared.then(|| Use::Reflected(name.into())));
        let code = |class: &Behaviour, method| class.methods.get(method).map(|it| it.code.clone());
        for method in new.methods.keys().chain(old.methods.keys()) {
            if code(&new, method) != code(&old, method) {
                let member = format!("{name}.{method}");
                if let Some(now) = new.methods.get(method) {
                    self.new_effects(&member, now, old.methods.get(method).map(|it| &**it), state);
                }
                self.uses.insert(Use::Method(member));
            }
        }
    }

    /// Code may now change state for test classes that never ran it.
    fn new_effects(&mut self, member: &str, now: &Method, then: Option<&Method>, state: &State) {
        let known = then.map(|method| state.reach(method)).unwrap_or_default();
        let reach = state.reach(now);
        let fields = reach.changed_statics.iter().filter(|it| !known.changed_statics.contains(it));
        self.uses.extend(fields.cloned().map(Use::Static));
        for call in now.references.iter().filter(|it| it.access == Access::Call) {
            let sets = |(owner, start): &(&str, &str)| {
                call.owner == *owner && call.name.starts_with(start)
            };
            if SETTERS.iter().any(sets) && then.is_none_or(|it| !it.references.contains(call)) {
                let text = format!("{member} now calls {}.{}", call.owner, call.name);
                self.sweeping = Some(text.replace('/', "."));
            }
        }
    }
}

fn is_nested_class(path: &str) -> bool {
    path.ends_with(CLASS_SUFFIX) && path.contains('$')
}
