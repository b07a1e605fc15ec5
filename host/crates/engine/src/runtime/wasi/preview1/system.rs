//! Arguments, clocks, waiting, randomness and the end of the program.

use wasmtime_wasi::I32Exit;

use super::{Arguments, Errno, Failure, Function, Guest};
use crate::runtime::wasi::ambient::{GLANCE, SECOND, START};

const WALL_CLOCK: u64 = 0;
/// The kind of a subscription that waits for a time, and its flag for one that is absolute.
const ALARM: u64 = 0;
const ABSOLUTE: u64 = 1;
const SUBSCRIPTION_SIZE: u64 = 48;
const EVENT_SIZE: u64 = 32;

pub fn function(name: &str) -> Option<Function> {
    Some(match name {
        "args_sizes_get" => |guest, [count, size, ..]| {
            let arguments = arguments(guest);
            guest.put_size(count, arguments.len())?;
            guest.put_size(size, arguments.concat().len())
        },
        "args_get" => |guest, [mut pointer, mut text, ..]| {
            for argument in arguments(guest) {
                guest.put_size(pointer, text as usize)?;
                guest.put(text, argument.as_bytes())?;
                (pointer, text) = (pointer + 4, text + argument.len() as u64);
            }
            Ok(())
        },
        "environ_sizes_get" => |guest, [count, size, ..]| {
            guest.put_size(count, 0)?;
            guest.put_size(size, 0)
        },
        "environ_get" | "sched_yield" => |_, _| Ok(()),
        "clock_res_get" => |guest, [_, result, ..]| guest.put_words(result, &[GLANCE.into()]),
        "clock_time_get" => |guest, [clock, _, result, ..]| {
            let time = guest.host.glance().saturating_add(start_of(clock));
            guest.put_words(result, &[time])
        },
        "poll_oneoff" => poll,
        "random_get" => |guest, [at, length, ..]| {
            let bytes = guest.host.draw_bytes(length).map_err(Failure::Trap)?;
            guest.put(at, &bytes)
        },
        "proc_exit" => |_, [status, ..]| Err(Failure::Trap(I32Exit(status as i32).into())),
        "proc_raise" | "sock_accept" | "sock_recv" | "sock_send" | "sock_shutdown" => {
            |_, _| Err(Errno::Unsupported.into())
        }
        _ => return None,
    })
}

/// Each ends in a zero.
fn arguments(Guest { host, .. }: &Guest) -> Vec<String> {
    [&host.call.task].into_iter().chain(&host.wasi.arguments).map(|it| format!("{it}\0")).collect()
}

fn start_of(clock: u64) -> u64 {
    if clock == WALL_CLOCK { START.seconds * SECOND } else { 0 }
}

/// Waiting puts the clock forward. Files are always ready.
fn poll(guest: &mut Guest, [first, events, count, result, ..]: Arguments) -> Result<(), Failure> {
    let (now, mut waits) = (guest.host.wasi.now, Vec::new());
    for at in (0..count).map(|index| first + index * SUBSCRIPTION_SIZE) {
        let (label, kind) = (guest.number(at, 8)?, guest.number(at + 8, 1)?);
        let (clock, time) = (guest.number(at + 16, 4)?, guest.number(at + 24, 8)?);
        let due = match kind {
            ALARM if guest.number(at + 40, 2)? == ABSOLUTE => time.saturating_sub(start_of(clock)),
            ALARM => now.saturating_add(time),
            _ => now,
        };
        waits.push((due, label, kind));
    }
    let now = now.max(waits.iter().map(|(due, ..)| *due).min().ok_or(Errno::Invalid)?);
    guest.host.wasi.now = now;
    waits.retain(|(due, ..)| *due <= now);
    for (index, (_, label, kind)) in (0..).zip(&waits) {
        // The kind follows two bytes for an error. One byte is said to be there to read or write.
        guest.put_words(events + index * EVENT_SIZE, &[*label, kind << 16, 1, 0])?;
    }
    guest.put_size(result, waits.len())
}
