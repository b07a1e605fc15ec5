//! Versions of the plug-ins that have stand-ins.

/// Such as `3.5.4` or `3.0.0-M5`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Version {
    major: u32,
    minor: u32,
    patch: u32,
    /// The highest number for a release, which follows its milestones.
    milestone: u32,
}

impl Version {
    pub const FIRST: Self = Self::new(0, 0, 0);
    pub const LATEST: Self = Self::new(u32::MAX, 0, 0);

    pub const fn new(major: u32, minor: u32, patch: u32) -> Self {
        Self { major, minor, patch, milestone: u32::MAX }
    }

    pub const fn milestone(self, milestone: u32) -> Self {
        Self { milestone, ..self }
    }

    /// Nothing for a range, a snapshot or any other qualifier.
    pub fn parse(text: &str) -> Option<Self> {
        let (numbers, milestone) = match text.split_once("-M") {
            Some((numbers, milestone)) => (numbers, milestone.parse().ok()?),
            None => (text, u32::MAX),
        };
        let mut numbers = numbers.split('.').map(|number| number.parse().ok());
        let (major, minor) = (numbers.next()??, numbers.next()??);
        let patch = numbers.next().unwrap_or(Some(0))?;
        numbers.next().is_none().then_some(Self { major, minor, patch, milestone })
    }

    pub fn series(self) -> (u32, u32) {
        (self.major, self.minor)
    }
}
