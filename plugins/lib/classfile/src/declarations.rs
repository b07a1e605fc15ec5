//! An ABI cut into parts that can be compared one by one, whatever their place in the pool.

use crate::abi::Reducer;
use crate::class::{ClassFile, Member};
use crate::pool::Pool;
use crate::reader::Result;

#[derive(Debug)]
pub struct Declarations<'a> {
    /// The class without its members, and its flags as a member of another class.
    header: (ClassFile<'a>, Option<u16>),
    pub fields: Vec<Declaration<'a>>,
    pub methods: Vec<Declaration<'a>>,
}

/// A field or method with a pool of its own.
#[derive(Debug, PartialEq, Eq)]
pub struct Declaration<'a> {
    pub name: String,
    pub member: Member<'a>,
    pool: Pool<'a>,
}

impl<'a> Declarations<'a> {
    /// Takes apart a class that [`abi`](crate::abi) returned.
    pub fn of(mut abi: ClassFile<'a>) -> Result<Self> {
        let (fields, methods) = (std::mem::take(&mut abi.fields), std::mem::take(&mut abi.methods));
        let declaration = |member: &Member<'a>| {
            let mut reducer = Reducer::new(&abi);
            let name = abi.pool.utf8(member.name)?.into_owned();
            Ok(Declaration { name, member: reducer.member(member)?, pool: reducer.pool })
        };
        Ok(Self {
            header: (Reducer::new(&abi).reduce(&[])?, abi.nesting()?.map(|row| row.access)),
            fields: fields.iter().map(declaration).collect::<Result<_>>()?,
            methods: methods.iter().map(declaration).collect::<Result<_>>()?,
        })
    }

    /// Whether both have the same modifiers, supertypes, type parameters, annotations, record
    /// components and permitted subclasses.
    pub fn has_header_of(&self, other: &Self) -> bool {
        self.header == other.header
    }
}
