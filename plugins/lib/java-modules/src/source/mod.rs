//! The parser for `module-info.java`.

mod doc;
mod lexer;
mod text;

pub use doc::{Doc, Tag};
use lexer::Token;
pub use text::{Position, SyntaxError};

use crate::descriptor::{Descriptor, Package, Provides, Requires, is_qualified_name};

/// A parsed `module-info.java`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ModuleSource {
    pub descriptor: Descriptor,
    pub doc: Option<Doc>,
    /// The byte at which the declaration starts, annotations included: where a comment would go.
    pub offset: usize,
    /// Where the module's name stands.
    pub at: Position,
    /// Where each of `descriptor.requires` stands.
    pub requires_at: Vec<Position>,
}

pub fn parse(bytes: &[u8]) -> Result<ModuleSource, SyntaxError> {
    let chars = text::decode(bytes)?;
    let tokens = lexer::tokens(&chars)?;
    Parser { tokens: &tokens, index: 0, imports: Vec::new() }.file()
}

struct Parser<'a> {
    tokens: &'a [Token<'a>],
    index: usize,
    /// The types that were imported by name.
    imports: Vec<String>,
}

impl<'a> Parser<'a> {
    fn file(mut self) -> Result<ModuleSource, SyntaxError> {
        while self.take("import") {
            self.import()?;
        }
        let first = self.peek(0);
        while self.take("@") {
            self.annotation()?;
        }
        let open = self.take("open");
        self.expect("module")?;
        let mut source = ModuleSource {
            doc: first.doc.and_then(doc::parse),
            offset: first.offset,
            at: self.peek(0).at,
            descriptor: Descriptor { name: self.name()?, open, ..Descriptor::default() },
            requires_at: Vec::new(),
        };
        self.expect("{")?;
        while !self.take("}") {
            self.directive(&mut source)?;
            self.expect(";")?;
        }
        while self.take(";") {}
        if self.peek(0).text.is_empty() { Ok(source) } else { self.fail("the end of the file") }
    }

    fn import(&mut self) -> Result<(), SyntaxError> {
        // `import module.Type;` names a package that happens to be called `module`.
        let of_module = self.peek(1).text != "." && self.take("module");
        self.take("static");
        let name = self.name()?;
        if self.take(".") {
            self.expect("*")?;
        } else if !of_module {
            self.imports.push(name);
        }
        self.expect(";")
    }

    fn annotation(&mut self) -> Result<(), SyntaxError> {
        self.name()?;
        let mut depth = usize::from(self.take("("));
        while depth > 0 {
            match self.peek(0).text.as_str() {
                "(" => depth += 1,
                ")" => depth -= 1,
                "" => return self.fail("`)`"),
                _ => {}
            }
            self.index += 1;
        }
        Ok(())
    }

    fn directive(&mut self, source: &mut ModuleSource) -> Result<(), SyntaxError> {
        let descriptor = &mut source.descriptor;
        if self.take("requires") {
            let (requires, at) = self.requires()?;
            descriptor.requires.push(requires);
            source.requires_at.push(at);
        } else if self.take("exports") {
            descriptor.exports.push(self.package()?);
        } else if self.take("opens") {
            descriptor.opens.push(self.package()?);
        } else if self.take("uses") {
            descriptor.uses.push(self.type_name()?);
        } else if self.take("provides") {
            let service = self.type_name()?;
            self.expect("with")?;
            descriptor.provides.push(Provides { service, with: self.list(Self::type_name)? });
        } else {
            return self.fail("`requires`, `exports`, `opens`, `uses`, `provides` or `}`");
        }
        Ok(())
    }

    fn requires(&mut self) -> Result<(Requires, Position), SyntaxError> {
        let mut requires = Requires::default();
        loop {
            // Before a separator, `transitive` is part of the module's name.
            let is_modifier = !matches!(self.peek(1).text.as_str(), ";" | ".");
            if !requires.is_static && self.take("static") {
                requires.is_static = true;
            } else if !requires.transitive && is_modifier && self.take("transitive") {
                requires.transitive = true;
            } else {
                let at = self.peek(0).at;
                return Ok((Requires { name: self.name()?, ..requires }, at));
            }
        }
    }

    fn package(&mut self) -> Result<Package, SyntaxError> {
        let name = self.name()?;
        let to = if self.take("to") { self.list(Self::name)? } else { Vec::new() };
        Ok(Package { name, to })
    }

    fn list(
        &mut self,
        item: fn(&mut Self) -> Result<String, SyntaxError>,
    ) -> Result<Vec<String>, SyntaxError> {
        let mut items = vec![item(self)?];
        while self.take(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// A type's name, qualified if an import names it.
    fn type_name(&mut self) -> Result<String, SyntaxError> {
        let name = self.name()?;
        let outermost = name.split('.').next();
        let mut imports = self.imports.iter().filter_map(|import| import.rsplit_once('.'));
        let package = imports.find(|(_, simple)| Some(*simple) == outermost);
        Ok(package.map_or_else(|| name.clone(), |(package, _)| format!("{package}.{name}")))
    }

    fn name(&mut self) -> Result<String, SyntaxError> {
        let mut name = self.identifier()?.to_owned();
        while self.peek(1).text != "*" && self.take(".") {
            name.push('.');
            name.push_str(self.identifier()?);
        }
        Ok(name)
    }

    fn identifier(&mut self) -> Result<&'a str, SyntaxError> {
        let text = &self.peek(0).text;
        if !is_qualified_name(text) {
            return self.fail("a name");
        }
        self.index += 1;
        Ok(text)
    }

    fn peek(&self, ahead: usize) -> &'a Token<'a> {
        &self.tokens[(self.index + ahead).min(self.tokens.len() - 1)]
    }

    fn take(&mut self, text: &str) -> bool {
        let found = self.peek(0).text == text;
        self.index += usize::from(found);
        found
    }

    fn expect(&mut self, text: &str) -> Result<(), SyntaxError> {
        if self.take(text) { Ok(()) } else { self.fail(&format!("`{text}`")) }
    }

    fn fail<T>(&self, expected: &str) -> Result<T, SyntaxError> {
        let token = self.peek(0);
        let message = match token.text.as_str() {
            "" => format!("expected {expected}, but the file ends"),
            found => format!("expected {expected}, found `{found}`"),
        };
        Err(SyntaxError { at: token.at, message })
    }
}
