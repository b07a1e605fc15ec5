//! The warnings of cached steps, which the user has most likely seen before.

use super::count;

/// How many are repeated by a build that does any work.
const MOST_REPEATED: usize = 10;

#[derive(Default)]
pub struct OldWarnings {
    waiting: Vec<String>,
    total: usize,
    repeated: usize,
    has_worked: bool,
}

impl OldWarnings {
    pub fn add(&mut self, text: impl FnOnce() -> String) {
        self.total += 1;
        if self.total <= MOST_REPEATED {
            self.waiting.push(text());
        }
    }

    /// Says that the build is not an unchanged one.
    pub fn note_work(&mut self) {
        self.has_worked = true;
    }

    /// Those to show now.
    pub fn release(&mut self) -> Vec<String> {
        let released = if self.has_worked { std::mem::take(&mut self.waiting) } else { Vec::new() };
        self.repeated += released.len();
        released
    }

    /// A line for those that were not shown.
    pub fn summary(&self) -> Option<String> {
        let noun = if self.repeated > 0 { "more earlier warning" } else { "earlier warning" };
        let rest = self.total - self.repeated;
        (rest > 0).then(|| format!("{}; -v shows all", count(rest, noun)))
    }
}
