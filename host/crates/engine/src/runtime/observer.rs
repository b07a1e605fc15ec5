//! Asks the world on behalf of one task, and keeps what its result therefore depends on.

use std::sync::Arc;

use indexmap::IndexSet;

use crate::{
    error::Result,
    world::{
        Observation, Question, World,
        query::{self, Query},
    },
};

pub struct Observer {
    pub world: Arc<World>,
    /// Two answers to one question are both kept, so that such a result is never reused.
    pub observations: IndexSet<Observation>,
    pub is_cacheable: bool,
}

impl Observer {
    pub fn new(world: Arc<World>) -> Self {
        Self { world, observations: IndexSet::new(), is_cacheable: true }
    }

    pub fn ask<T>(&mut self, query: Query<T>) -> Result<T> {
        let (answer, observation) =
            self.world.ask(query).inspect_err(|_| self.is_cacheable = false)?;
        self.observations.insert(observation);
        Ok(answer)
    }

    pub fn depend_on(&mut self, question: Question) -> Result<()> {
        self.ask(query::anything(question))
    }
}
