//! Where a method can leave something in the JVM that outlasts its test class.

use std::{
    cell::RefCell,
    collections::{HashMap, HashSet},
};

use jhost_classfile::{Access, Method, access};

use crate::code::Code;

/// Starts of the names of the JDK's classes whose instances never change.
const VALUES: [&str; 25] = [
    "java/lang/Boolean;",
    "java/lang/Byte;",
    "java/lang/Character;",
    "java/lang/Class;",
    "java/lang/Double;",
    "java/lang/Float;",
    "java/lang/Integer;",
    "java/lang/Long;",
    "java/lang/Short;",
    "java/lang/String;",
    "java/io/File;",
    "java/math/",
    "java/net/URI;",
    "java/nio/charset/Charset;",
    "java/nio/file/Path;",
    "java/time/",
    "java/util/Locale;",
    "java/util/UUID;",
    "java/util/logging/Logger;",
    "java/util/regex/Pattern;",
    // Nor do these, as far as results go.
    "org/apache/commons/logging/Log;",
    "org/apache/logging/log4j/Logger;",
    "org/slf4j/Logger;",
    "java/lang/System$Logger;",
    "java/util/concurrent/TimeUnit;",
];

/// The state that one method reaches.
#[derive(Debug, Default)]
pub struct Reach {
    /// The static fields that may change, each with its class if that is the project's.
    pub statics: Vec<(String, Option<String>)>,
    /// Those of them that it may change itself.
    pub changed_statics: Vec<String>,
    /// The classes in whose instances it may change something.
    pub changed_instances: Vec<String>,
}

pub struct State<'a> {
    code: &'a Code,
    /// Whether the instances of a class may change.
    changeable: RefCell<HashMap<String, bool>>,
}

impl<'a> State<'a> {
    pub fn new(code: &'a Code) -> Self {
        Self { code, changeable: RefCell::default() }
    }

    pub fn reach(&self, method: &Method) -> Reach {
        let mut reach = Reach::default();
        for reference in method.references.iter().filter(|it| it.access != Access::Call) {
            let lineage = self.code.lineage(&reference.owner);
            let mut fields = lineage
                .iter()
                .filter_map(|(owner, class)| Some((owner, class.fields.get(&reference.name)?)));
            let Some((owner, field)) = fields.next() else { continue };
            let holds_state = self.may_change(&field.descriptor);
            let is_array = field.descriptor.starts_with('[');
            let changes = matches!(reference.access, Access::Write | Access::WriteStatic)
                || holds_state
                || (is_array && method.writes_arrays);
            if field.access & access::STATIC == 0 {
                reach.changed_instances.extend(changes.then(|| owner.clone()));
            } else if holds_state || is_array || field.access & access::FINAL == 0 {
                let name = format!("{owner}.{}", reference.name);
                reach.changed_statics.extend(changes.then(|| name.clone()));
                let class = class_of(&field.descriptor).filter(|it| self.code.class(it).is_some());
                reach.statics.push((name, class.map(str::to_owned)));
            }
        }
        reach
    }

    /// Whether a call on a value of this type may change it.
    fn may_change(&self, descriptor: &str) -> bool {
        let Some(name) = class_of(descriptor) else { return false };
        let mut known = self.changeable.borrow_mut();
        *known.entry(name.to_owned()).or_insert_with(|| self.holds_changeable(name))
    }

    /// Follows the fields from a class, which may lead round in a circle.
    fn holds_changeable(&self, name: &str) -> bool {
        let (mut pending, mut seen) = (vec![name.to_owned()], HashSet::new());
        let is_plain = |name: &String| {
            matches!(&**name, "java/lang/Object" | "java/lang/Enum" | "java/lang/Record")
                || self.code.class(name).is_some()
        };
        while let Some(name) = pending.pop() {
            let lineage = self.code.lineage(&name);
            let is_open = match lineage.first() {
                Some((_, it)) => it.access & access::ABSTRACT != 0 && it.access & access::ENUM == 0,
                None => !VALUES.iter().any(|value| format!("{name};").starts_with(value)),
            };
            if is_open || lineage.iter().any(|it| !it.1.supertypes.first().is_none_or(is_plain)) {
                return true;
            }
            let fields = lineage.iter().flat_map(|(_, class)| class.fields.values());
            for field in fields.filter(|it| it.access & access::STATIC == 0) {
                if field.access & access::FINAL == 0 {
                    return true;
                }
                let held = class_of(&field.descriptor).map(str::to_owned);
                pending.extend(held.filter(|held| seen.insert(held.clone())));
            }
        }
        false
    }
}

fn class_of(descriptor: &str) -> Option<&str> {
    descriptor.strip_prefix('L')?.strip_suffix(';')
}
