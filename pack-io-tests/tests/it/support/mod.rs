//! What the topics share: every way to encode and decode, awkward I/O, and sample types.

mod allocator;
mod decoding;
mod encoding;
pub mod io;
pub mod plain;
pub mod types;

use std::fmt::Debug;

use pack_io::{SerialError, Serialize};
use proptest::strategy::Strategy;
use proptest::test_runner::{self, RngAlgorithm, TestRng, TestRunner};

pub use allocator::{measure, refusing_above, retained_by};
pub use decoding::{
    Decodable, Way, assert_decodes, assert_decodes_with, assert_rejects, assert_rejects_with,
    decode_every_way,
};
pub use encoding::assert_encodes;

pub const MIB: usize = 1 << 20;

/// Parses bytes written as `"01 AC 02"`.
pub fn hex(text: &str) -> Vec<u8> {
    text.split_whitespace().map(|pair| u8::from_str_radix(pair, 16).expect("a hex byte")).collect()
}

/// The shortest varint for `value`, worked out without the library.
pub fn varint(mut value: u128) -> Vec<u8> {
    let mut bytes = Vec::new();
    while value >= 0x80 {
        bytes.push(value as u8 | 0x80);
        value >>= 7;
    }
    bytes.push(value as u8);
    bytes
}

/// Wraps `body` in the versioned envelope.
pub fn envelope(version: u32, body: &[u8]) -> Vec<u8> {
    [&varint(version.into()), &varint(body.len() as u128), body].concat()
}

pub fn eof(needed: usize, remaining: usize) -> SerialError {
    SerialError::UnexpectedEof { needed, remaining }
}

pub fn invalid_length(declared: u64, remaining: usize) -> SerialError {
    SerialError::InvalidLength { declared, remaining }
}

/// Whether `error` is one of the two that report input ending early.
pub fn is_cut_short(error: &SerialError) -> bool {
    matches!(error, SerialError::UnexpectedEof { .. } | SerialError::InvalidLength { .. })
}

/// Checks a value against literal bytes, in both directions and through every way.
#[track_caller]
pub fn golden<T: Serialize + Decodable + PartialEq + Debug>(value: T, bytes: &str) {
    let bytes = hex(bytes);
    assert_encodes(&value, &bytes);
    assert_decodes(&bytes, &value);
}

/// Runs `test` on the same `cases` values of `strategy` every time, and shrinks a failure.
#[track_caller]
pub fn for_all<S: Strategy>(cases: u32, strategy: S, test: impl Fn(S::Value)) {
    let config = test_runner::Config { cases, failure_persistence: None, ..Default::default() };
    let rng = TestRng::deterministic_rng(RngAlgorithm::XorShift);
    let outcome = TestRunner::new_with_rng(config, rng).run(&strategy, |value| {
        test(value);
        Ok(())
    });
    if let Err(failure) = outcome {
        panic!("{failure}");
    }
}
