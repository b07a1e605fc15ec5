//! `--timings`: where a build's time went, as a web page and as a Chrome trace.

use std::collections::HashMap;

use jhost_engine::{
    Event,
    events::{Outcome, Report},
};
use serde_json::json;

use super::duration;

pub const PAGE_FILE: &str = "target/jhost-timings.html";
pub const TRACE_FILE: &str = "target/jhost-trace.json";

#[derive(Default)]
pub struct Timings {
    /// Each with whether it is a step, rather than a module.
    reports: Vec<(Report, bool)>,
    total_ms: f64,
}

fn end(report: &Report) -> f64 {
    report.start_ms + report.duration_ms
}

impl Timings {
    pub fn note(&mut self, event: &Event) {
        match event {
            Event::Step(report) => self.reports.push((report.clone(), true)),
            Event::Module(report) => self.reports.push((report.clone(), false)),
            Event::Finished { duration_ms, .. } => self.total_ms = *duration_ms,
            _ => {}
        }
    }

    /// The chain that decided the build's length: from the last node to end, back through
    /// whichever of its needs, or the module that added it, ended last.
    fn critical_path(&self) -> Vec<&Report> {
        let by_path: HashMap<_, _> =
            self.reports.iter().map(|(it, _)| (it.step.as_str(), it)).collect();
        let latest = |paths: &mut dyn Iterator<Item = &str>| {
            paths
                .filter_map(|path| by_path.get(path).copied())
                .max_by(|a, b| end(a).total_cmp(&end(b)))
        };
        let before = |report: &&Report| {
            let module =
                (report.step != "/").then(|| report.step.rsplit_once('/').map_or("/", |it| it.0));
            latest(&mut report.needs.iter().map(String::as_str).chain(module))
        };
        let last = latest(&mut by_path.keys().copied());
        let mut path: Vec<_> =
            std::iter::successors(last, before).take(self.reports.len()).collect();
        path.reverse();
        path
    }

    fn in_order(&self, keep: impl Fn(Outcome) -> bool) -> Vec<&Report> {
        let mut reports: Vec<_> =
            self.reports.iter().map(|it| &it.0).filter(|it| keep(it.outcome)).collect();
        reports.sort_by(|a, b| a.start_ms.total_cmp(&b.start_ms));
        reports
    }

    pub fn page(&self, project: &str) -> String {
        let critical = self.critical_path();
        let row = |report: &&Report| {
            let percent = |ms: f64| 100.0 * ms / self.total_ms.max(f64::MIN_POSITIVE);
            let class = match report.outcome {
                Outcome::Failed => "failed",
                _ if critical.contains(report) => "critical",
                Outcome::Remote => "remote",
                _ => "ran",
            };
            format!(
                "<tr title=\"{}\"><td>{}</td><td class=time>{}</td><td class=lane>\
                 <div class={class} style=\"left:{:.2}%;width:{:.2}%\"></div></td></tr>\n",
                html(&report.reasons.join("\n")),
                html(&report.step),
                duration(report.duration_ms),
                percent(report.start_ms),
                percent(report.duration_ms),
            )
        };
        let item = |report: &&Report| {
            format!(
                "<li>{} <small>{}</small></li>\n",
                html(&report.step),
                duration(report.duration_ms)
            )
        };
        let steps = |outcome| {
            self.reports.iter().filter(|(it, is_step)| *is_step && it.outcome == outcome).count()
        };
        let [ran, cached, remote, failed] =
            [Outcome::Executed, Outcome::Cached, Outcome::Remote, Outcome::Failed].map(steps);
        let worked: Vec<_> =
            critical.iter().copied().filter(|it| it.outcome != Outcome::Cached).collect();
        format!(
            include_str!("timings.html"),
            project = html(project),
            total = duration(self.total_ms),
            critical_total = duration(worked.iter().map(|it| it.duration_ms).sum()),
            ran = ran + failed,
            hits = cached + remote,
            hit_rate = 100 * (cached + remote) / (ran + cached + remote + failed).max(1),
            rows = self.in_order(|it| it != Outcome::Cached).iter().map(row).collect::<String>(),
            critical = worked.iter().map(item).collect::<String>(),
            cached = self.in_order(|it| it == Outcome::Cached).iter().map(item).collect::<String>(),
        )
    }

    /// The Trace Event Format, for `chrome://tracing` or Perfetto.
    pub fn trace(&self) -> String {
        // When each lane is free again: events in one lane must not overlap.
        let mut lanes: Vec<f64> = Vec::new();
        let event = |report: &Report| {
            let lane =
                lanes.iter().position(|free| *free <= report.start_ms).unwrap_or(lanes.len());
            lanes.resize(lanes.len().max(lane + 1), 0.0);
            lanes[lane] = end(report);
            json!({
                "name": report.step, "cat": report.outcome, "ph": "X", "pid": 1, "tid": lane + 1,
                "ts": report.start_ms * 1000.0, "dur": report.duration_ms * 1000.0,
                "args": { "task": report.task, "reasons": report.reasons },
            })
        };
        json!({ "traceEvents": self.in_order(|_| true).into_iter().map(event).collect::<Vec<_>>() })
            .to_string()
    }
}

fn html(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_critical_path_follows_the_need_that_ended_last() {
        let mut timings = Timings::default();
        for (step, start_ms, duration_ms, needs) in [
            ("/", 0.0, 1.0, vec![]),
            ("quick", 1.0, 2.0, vec![]),
            ("slow", 1.0, 9.0, vec![]),
            ("last<", 10.0, 1.0, vec!["slow".to_owned(), "quick".to_owned()]),
        ] {
            let (step, task, outcome) = (step.to_owned(), String::new(), Outcome::Executed);
            let (reasons, commands) = (Vec::new(), Vec::new());
            timings.note(&Event::Step(Report {
                step,
                outcome,
                task,
                start_ms,
                duration_ms,
                needs,
                reasons,
                commands,
            }));
        }
        let path: Vec<_> =
            timings.critical_path().iter().map(|report| report.step.as_str()).collect();
        assert_eq!(path, ["/", "slow", "last<"]);
        assert!(timings.page("p").contains("<td>last&lt;</td>"));
    }
}
