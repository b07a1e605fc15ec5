//! A class in the parts that a running program can tell apart, for comparing one with another.

use std::{
    collections::{BTreeMap, BTreeSet},
    rc::Rc,
};

use crate::abi::declarations;
use crate::class::{ClassFile, Member, access};
use crate::code::{Code, Reference, Speller};
use crate::reader::Result;

#[derive(Debug)]
pub struct Behaviour {
    pub access: u16,
    pub supertypes: Vec<String>,
    /// All that reflection can see.
    pub declarations: Vec<u8>,
    /// The part of it that bears on code which does not name it: no method that is neither
    /// annotated nor a part of any dispatch.
    pub outline: Vec<u8>,
    /// The classes that the declarations name.
    pub declared_with: BTreeSet<String>,
    pub fields: BTreeMap<String, Field>,
    /// Overloads count as one.
    pub methods: BTreeMap<String, Rc<Method>>,
}

#[derive(Debug)]
pub struct Field {
    pub access: u16,
    pub descriptor: String,
}

#[derive(Debug)]
pub struct Method {
    /// Equal for methods that do the same, on whatever lines they stand.
    pub code: Vec<u8>,
    /// Whether any overload is called on an instance, and is not private.
    pub is_virtual: bool,
    /// Whether every overload is static.
    pub is_static: bool,
    /// The classes that its code names.
    pub classes: BTreeSet<String>,
    pub references: BTreeSet<Reference>,
    /// Whether it stores into an array that it may not have made itself.
    pub writes_arrays: bool,
}

impl Behaviour {
    pub fn of(class: &ClassFile<'_>) -> Result<Self> {
        let supertypes: Vec<String> = class.supertypes()?.into_iter().map(Into::into).collect();
        let declared = declarations(class)?;
        let hides = supertypes != ["java/lang/Object"];
        let is_dispatched = |method: &Member| {
            method.access & access::PRIVATE == 0 && (hides || method.access & access::STATIC == 0)
        };
        let mut outlined = class.clone();
        outlined.methods.retain(|method| {
            is_dispatched(method)
                || class.find_attribute(&method.attributes, "RuntimeVisibleAnnotations").is_some()
        });
        let methods = methods(class)?;
        let mut outline = declarations(&outlined)?.to_bytes()?;
        outline.push(methods.contains_key("<clinit>").into());
        let field = |field: &Member| {
            let descriptor = class.pool.utf8(field.descriptor)?.into();
            Ok((class.pool.utf8(field.name)?.into(), Field { access: field.access, descriptor }))
        };
        Ok(Self {
            access: class.access,
            supertypes,
            declarations: declared.to_bytes()?,
            outline,
            declared_with: declared.pool.classes().into_iter().collect(),
            fields: class.fields.iter().map(field).collect::<Result<_>>()?,
            methods,
        })
    }
}

fn methods(class: &ClassFile<'_>) -> Result<BTreeMap<String, Rc<Method>>> {
    let mut overloads = BTreeMap::<String, Vec<&Member>>::new();
    for method in &class.methods {
        overloads.entry(class.pool.utf8(method.name)?.into()).or_default().push(method);
    }
    let speller = Speller::new(class)?;
    let merge = |(name, all): (String, Vec<&Member>)| {
        let mut code = Code::default();
        for method in &all {
            code.text.extend(method.access.to_be_bytes());
            code.text.extend(class.pool.bytes(method.descriptor)?);
            if let Some(attribute) = class.find_attribute(&method.attributes, "Code") {
                speller.read(attribute, &mut code)?;
            }
        }
        let is_virtual = !name.starts_with('<')
            && all.iter().any(|it| it.access & (access::STATIC | access::PRIVATE) == 0);
        let is_static = all.iter().all(|it| it.access & access::STATIC != 0);
        let Code { text: code, classes, references, writes_arrays } = code;
        let method = Method { code, is_virtual, is_static, classes, references, writes_arrays };
        Ok((name, Rc::new(method)))
    };
    overloads.into_iter().map(merge).collect()
}
