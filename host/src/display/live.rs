//! The lines at the bottom of a terminal that show what is running now.

use std::{collections::HashMap, time::Duration};

use indicatif::{MultiProgress, ProgressBar, ProgressStyle};

use super::escape;

const FRAME: Duration = Duration::from_millis(100);

#[derive(Default)]
pub struct Live {
    area: MultiProgress,
    /// By step; the host's own work, such as downloads, has none.
    lines: HashMap<Option<String>, ProgressBar>,
}

impl Live {
    pub fn start(&mut self, step: &str) {
        self.line(Some(step));
    }

    pub fn update(&mut self, step: Option<&str>, text: &str) {
        self.line(step).set_message(escape(text).replace('\n', " "));
    }

    pub fn end(&mut self, step: Option<&str>) {
        if let Some(line) = self.lines.remove(&step.map(str::to_owned)) {
            line.finish_and_clear();
            self.area.remove(&line);
        }
    }

    /// Prints above the live lines.
    pub fn suspend(&self, print: impl FnOnce()) {
        self.area.suspend(print);
    }

    fn line(&mut self, step: Option<&str>) -> &ProgressBar {
        self.lines.entry(step.map(str::to_owned)).or_insert_with(|| {
            let template = "{spinner:>10.cyan} {prefix:.bold} {elapsed:.dim} {wide_msg:.dim}";
            let style = ProgressStyle::with_template(template)
                .unwrap_or_else(|_| ProgressStyle::default_spinner());
            let line = self.area.add(
                ProgressBar::new_spinner()
                    .with_style(style)
                    .with_prefix(escape(step.unwrap_or_default()).into_owned()),
            );
            line.enable_steady_tick(FRAME);
            line
        })
    }
}

impl Drop for Live {
    fn drop(&mut self) {
        self.lines.values().for_each(ProgressBar::finish_and_clear);
    }
}
