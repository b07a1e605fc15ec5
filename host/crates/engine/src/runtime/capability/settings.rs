//! `options`, `environment` and `grants`: the command line, the variables and what is allowed.

use wasmtime::Result;

use super::{Host, wit};
use crate::world::{Answer, Question};

impl wit::options::Host for Host {
    fn property(&mut self, name: String) -> Result<Option<String>> {
        self.hold([&name])?;
        Ok(self.ask(Question::Property(name))?.answer.texts().pop())
    }

    fn properties(&mut self, prefix: String) -> Result<Vec<(String, String)>> {
        self.hold([&prefix])?;
        Ok(match &self.ask(Question::Properties { prefix })?.answer {
            Answer::Pairs(pairs) => pairs.clone(),
            _ => Vec::new(),
        })
    }

    fn values(&mut self, name: String) -> Result<Vec<String>> {
        self.hold([&name])?;
        Ok(self.ask(Question::Values(name))?.answer.texts())
    }

    fn prefers(&mut self, name: String) -> Result<bool> {
        Ok(self.session.options.preferences.contains(name.as_str()))
    }
}

impl wit::environment::Host for Host {
    fn variable(&mut self, name: String) -> Result<Option<String>> {
        self.hold([&name])?;
        self.require(["environment"])?;
        if !self.grants().allows_variable(&name) {
            return Ok(None);
        }
        Ok(self.ask(Question::Variable(name))?.answer.texts().pop())
    }
}

impl wit::grants::Host for Host {
    fn need(&mut self, capability: String) -> Result<()> {
        Ok(self.require([capability.as_str()])?)
    }
}
