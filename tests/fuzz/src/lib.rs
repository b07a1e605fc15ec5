//! Feeds a parser seeded mutations of valid input. It must neither panic nor hang.
//!
//! `JHOST_FUZZ_SECONDS` makes a test go on for so long, and `JHOST_SEED` says where it starts.

use std::{
    io::Write,
    panic::{AssertUnwindSafe, catch_unwind},
    sync::{
        atomic::{AtomicU64, Ordering},
        mpsc::{self, Receiver, RecvTimeoutError},
    },
    time::{Duration, Instant},
};

use fastrand::Rng;

const LEAST_ROUNDS: u64 = 5000;
/// An input takes a parser microseconds, so this is no test of its speed.
const HANG: Duration = Duration::from_secs(60);
/// The limits of counts and offsets.
const NUMBERS: [&[u8]; 6] =
    [b"\0\0", b"\xff\xff", b"\x7f\xff", b"\xff\xff\xff\xff", b"\0\0\0\x80", b"\x01"];

/// Calls `check` with mutants of the samples, and expects it to accept some and refuse some.
/// `words` are pieces of the format's syntax.
pub fn fuzz(samples: &[&[u8]], words: &[&[u8]], check: impl Fn(&[u8]) -> bool) {
    let (first, time) = (setting("JHOST_SEED"), Duration::from_secs(setting("JHOST_FUZZ_SECONDS")));
    let (began, current) = (Instant::now(), &AtomicU64::new(first));
    let (mut rounds, mut accepted) = (0, 0);
    std::thread::scope(|scope| {
        let (_running, ended) = mpsc::channel();
        scope.spawn(move || watch(current, &ended));
        while rounds < LEAST_ROUNDS || began.elapsed() < time {
            let seed = first + rounds;
            current.store(seed, Ordering::Relaxed);
            let input = mutant(samples, words, &mut Rng::with_seed(seed));
            let result = catch_unwind(AssertUnwindSafe(|| check(&input)));
            let failed = |_| panic!("at JHOST_SEED={seed}: {}", input.escape_ascii());
            (rounds, accepted) = (rounds + 1, accepted + u64::from(result.unwrap_or_else(failed)));
        }
    });
    println!("{rounds} inputs, of which {accepted} were accepted");
    assert!((1..rounds).contains(&accepted), "the mutations test only one side");
}

fn setting(name: &str) -> u64 {
    std::env::var(name).map_or(0, |value| value.parse().expect("a number"))
}

fn watch(current: &AtomicU64, ended: &Receiver<()>) {
    let mut last = None;
    while ended.recv_timeout(HANG) == Err(RecvTimeoutError::Timeout) {
        let seed = current.load(Ordering::Relaxed);
        if last.replace(seed) == Some(seed) {
            // The harness would hold back what `eprintln!` prints.
            let _ = writeln!(std::io::stderr(), "a parser hangs at JHOST_SEED={seed}");
            std::process::exit(1);
        }
    }
}

fn mutant(samples: &[&[u8]], words: &[&[u8]], random: &mut Rng) -> Vec<u8> {
    let sample = samples[random.usize(..samples.len())];
    let mut bytes = sample.to_vec();
    let most_edits = if random.u8(..8) == 0 { 16 } else { 3 };
    for _ in 0..random.usize(1..=most_edits) {
        let start = random.usize(..=bytes.len());
        let span = |length: usize| start..(start + length).min(bytes.len());
        let (range, new) = match random.u8(..16) {
            0 => (start..bytes.len(), Vec::new()),
            1 => (span(random.usize(..64)), Vec::new()),
            2..5 => (span(1), vec![random.u8(..)]),
            5 => (span(1), vec![bytes.get(start).map_or(0, |byte| byte.wrapping_add(1))]),
            6..8 => {
                let number = NUMBERS[random.usize(..NUMBERS.len())];
                (span(number.len()), number.to_vec())
            }
            // Repetition finds what takes more than linear time or stack.
            8..10 => {
                let piece = &sample[random.usize(..sample.len())..];
                let piece = &piece[..random.usize(..64).min(piece.len())];
                (span(0), piece.repeat(if random.u8(..16) == 0 { 1000 } else { 1 }))
            }
            _ => match random.choice(words) {
                Some(word) => (span(random.usize(..4)), word.to_vec()),
                None => (span(1), vec![random.u8(..)]),
            },
        };
        bytes.splice(range, new);
    }
    bytes
}
