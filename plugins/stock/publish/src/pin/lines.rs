//! Merges wanted pins into a list of written ones, be that a comment in a POM or Javadoc tags.

use std::ops::Range;

use jhost_java_modules::pin::Pin;

/// A pin and the text that spells it.
pub type Line = (Pin, Range<usize>);

#[derive(Debug, Default)]
pub struct Merged {
    /// Lines to rewrite.
    pub changed: Vec<Line>,
    /// Sorted.
    pub added: Vec<Pin>,
}

/// No line is removed: it may serve another platform or profile.
pub fn merge(written: &[Line], wanted: &[Pin]) -> Merged {
    let mut merged = Merged::default();
    let mut taken: Vec<String> = Vec::new();
    let (known, new): (Vec<_>, Vec<_>) =
        wanted.iter().partition(|pin| written.iter().any(|(line, _)| same_file(line, pin)));

    for (line, span) in written {
        if let Some(pin) = known.iter().find(|pin| same_file(line, pin)) {
            taken.push(line.token());
            if line.checksum != pin.checksum {
                merged
                    .changed
                    .push((Pin { checksum: pin.checksum.clone(), ..line.clone() }, span.clone()));
            }
        }
    }
    for pin in new {
        // A token holds one version, so a second version of an artifact needs another group.
        let mut pin = pin.clone();
        let group = pin.group.clone();
        for number in 2.. {
            if !taken.contains(&pin.token()) {
                break;
            }
            pin.group = format!("{group}-{number}");
        }
        taken.push(pin.token());
        match written.iter().rfind(|(line, _)| line.guard.is_empty() && line.token() == pin.token())
        {
            Some((_, span)) => merged.changed.push((pin, span.clone())),
            None => merged.added.push(pin),
        }
    }
    merged.added.sort_by_cached_key(Pin::token);
    merged
}

pub fn same_file(a: &Pin, b: &Pin) -> bool {
    (&a.target, &a.classifier, &a.version) == (&b.target, &b.classifier, &b.version)
}
