//! What every target holds to: time and memory in proportion to its input.

use std::alloc::System;
use std::time::{Duration, Instant};

use cap::Cap;

#[global_allocator]
static ALLOCATOR: Cap<System> = Cap::new(System, usize::MAX);

/// The bounds of `docs/limits.md`, with room for the counters and assertions of this build.
const FIXED_TIME: Duration = Duration::from_secs(3);
const TIME_PER_BYTE: Duration = Duration::from_micros(10);
const FIXED_MEMORY: usize = 64 << 20;

/// The bytes of memory that each byte of input may take.
#[derive(Clone, Copy)]
pub struct MemoryPerByte(usize);

pub const SCRIPT: MemoryPerByte = MemoryPerByte(200);
/// Each byte may be a symbol, and a rewriting holds several copies of the grammar.
pub const GRAMMAR: MemoryPerByte = MemoryPerByte(1000);

/// A short input cannot show what is quadratic, so one in so many is stretched to this size.
const STRETCHED_ONE_IN: u64 = 1024;
const STRETCHED_SIZE: usize = 200_000;

/// Runs `target` on the input, or on one with a part of it repeated. Too much memory aborts.
pub fn within_bounds(bytes: &[u8], share: MemoryPerByte, target: impl Fn(&[u8])) {
    let stretched = stretched(bytes);
    let input = stretched.as_deref().unwrap_or(bytes);
    let memory = ALLOCATOR.allocated() + FIXED_MEMORY + share.0 * input.len();
    ALLOCATOR.set_limit(memory).expect("the limit is above what is in use");
    let started = Instant::now();
    target(input);
    let (time, allowed) = (started.elapsed(), FIXED_TIME + TIME_PER_BYTE * input.len() as u32);
    assert!(time < allowed, "{} bytes took {time:?}", input.len());
}

/// The input decides whether and where, so that a failure can be run again.
fn stretched(bytes: &[u8]) -> Option<Vec<u8>> {
    let hash = bytes
        .iter()
        .fold(0u64, |hash, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3));
    if bytes.is_empty() || !(hash >> 8).is_multiple_of(STRETCHED_ONE_IN) {
        return None;
    }
    let start = (hash >> 24) as usize % bytes.len();
    let end = start + 1 + (hash >> 40) as usize % (bytes.len() - start);
    let middle = bytes[start..end].repeat(STRETCHED_SIZE / (end - start));
    Some([&bytes[..start], &middle, &bytes[end..]].concat())
}
