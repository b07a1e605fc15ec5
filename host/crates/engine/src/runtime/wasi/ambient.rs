//! Clocks, waiting, randomness and the environment: the same in every run.

use wasmtime::{Result, component::Resource};
use wasmtime_wasi::p2::DynPollable;

use super::{
    Host,
    wit::{
        cli::environment,
        clocks::{
            monotonic_clock,
            wall_clock::{self, Datetime},
        },
        io::poll,
        random::{insecure, insecure_seed, random},
    },
};

/// When every guest starts, and when every file was written: the year 2000, which zip can store.
pub const START: Datetime = Datetime { seconds: 946_684_800, nanoseconds: 0 };
/// Each look at a clock takes this many nanoseconds, so that a loop that waits for a time ends.
pub const GLANCE: u32 = 1_000;
pub const SECOND: u64 = 1_000_000_000;

pub type Pollable = Resource<DynPollable>;

/// Ready from this time on.
struct Alarm(u64);

impl Host {
    /// No stream ever has to be waited for.
    pub(super) fn always_ready(&mut self) -> Result<Pollable> {
        Ok(self.open(Alarm(0))?)
    }

    /// The only pollables that are not alarms are those of name look-ups, which fail at once.
    fn due(&mut self, pollable: &Pollable) -> u64 {
        self.object::<Alarm>(pollable).map_or(0, |alarm| alarm.0)
    }

    pub(super) fn glance(&mut self) -> u64 {
        self.wasi.now = self.wasi.now.saturating_add(GLANCE.into());
        self.wasi.now
    }

    /// SplitMix64.
    fn draw(&mut self) -> u64 {
        self.wasi.draws += 1;
        let mut bits = self.wasi.draws.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        bits ^ (bits >> 31)
    }

    pub(super) fn draw_bytes(&mut self, length: u64) -> Result<Vec<u8>> {
        self.resources.meter.could_hold(length)?;
        let mut bytes = vec![0; usize::try_from(length)?];
        for chunk in bytes.chunks_mut(size_of::<u64>()) {
            chunk.copy_from_slice(&self.draw().to_le_bytes()[..chunk.len()]);
        }
        Ok(bytes)
    }
}

impl monotonic_clock::Host for Host {
    fn now(&mut self) -> Result<u64> {
        Ok(self.glance())
    }

    fn resolution(&mut self) -> Result<u64> {
        Ok(GLANCE.into())
    }

    fn subscribe_instant(&mut self, when: u64) -> Result<Pollable> {
        Ok(self.open(Alarm(when))?)
    }

    fn subscribe_duration(&mut self, duration: u64) -> Result<Pollable> {
        Ok(self.open(Alarm(self.wasi.now.saturating_add(duration)))?)
    }
}

impl wall_clock::Host for Host {
    fn now(&mut self) -> Result<Datetime> {
        let now = self.glance();
        Ok(Datetime { seconds: START.seconds + now / SECOND, nanoseconds: (now % SECOND) as u32 })
    }

    fn resolution(&mut self) -> Result<Datetime> {
        Ok(Datetime { seconds: 0, nanoseconds: GLANCE })
    }
}

/// Waiting puts the clock forward instead of taking time.
impl poll::Host for Host {
    fn poll(&mut self, pollables: Vec<Pollable>) -> Result<Vec<u32>> {
        let times: Vec<_> = pollables.iter().map(|pollable| self.due(pollable)).collect();
        let first = times.iter().min().ok_or_else(|| wasmtime::format_err!("it polled nothing"))?;
        self.wasi.now = self.wasi.now.max(*first);
        let ready = (0..).zip(&times).filter(|(_, due)| **due <= self.wasi.now);
        Ok(ready.map(|(index, _)| index).collect())
    }
}

impl poll::HostPollable for Host {
    fn ready(&mut self, pollable: Pollable) -> Result<bool> {
        Ok(self.due(&pollable) <= self.glance())
    }

    fn block(&mut self, pollable: Pollable) -> Result<()> {
        poll::Host::poll(self, vec![pollable]).map(drop)
    }

    fn drop(&mut self, pollable: Pollable) -> Result<()> {
        if self.object::<Alarm>(&pollable).is_ok() {
            self.close::<Alarm>(pollable).map(drop)
        } else {
            poll::HostPollable::drop(&mut self.resources.table, pollable)
        }
    }
}

impl random::Host for Host {
    fn get_random_bytes(&mut self, length: u64) -> Result<Vec<u8>> {
        self.draw_bytes(length)
    }

    fn get_random_u64(&mut self) -> Result<u64> {
        Ok(self.draw())
    }
}

impl insecure::Host for Host {
    fn get_insecure_random_bytes(&mut self, length: u64) -> Result<Vec<u8>> {
        self.draw_bytes(length)
    }

    fn get_insecure_random_u64(&mut self) -> Result<u64> {
        Ok(self.draw())
    }
}

impl insecure_seed::Host for Host {
    fn insecure_seed(&mut self) -> Result<(u64, u64)> {
        Ok((self.draw(), self.draw()))
    }
}

impl environment::Host for Host {
    fn get_environment(&mut self) -> Result<Vec<(String, String)>> {
        Ok(Vec::new())
    }

    fn get_arguments(&mut self) -> Result<Vec<String>> {
        Ok([&self.call.task].into_iter().chain(&self.wasi.arguments).cloned().collect())
    }

    fn initial_cwd(&mut self) -> Result<Option<String>> {
        Ok(Some("/".to_owned()))
    }
}
