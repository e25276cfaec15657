//! Checks every example row of `WIRE_FORMAT.md`.
//!
//! A table's header says what its rows claim. Values and errors appear as `Debug` prints them.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::ffi::CString;
use std::fmt::Debug;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::num::NonZeroU16;
use std::ops::{Bound, Range};
use std::path::PathBuf;
use std::time::Duration;

use pack_io::frame::{Deframer, Framing};
use pack_io::{Config, SerialError, Serialize};

use crate::support::{Decodable, assert_encodes, assert_rejects, decode_every_way, hex};

const DOCUMENT: &str = include_str!("../../../WIRE_FORMAT.md");

/// Declares the document's types, and keeps their text to compare with its code blocks.
macro_rules! documented_types {
    ($($item:item)*) => {
        crate::support::types::wire_types! { $($item)* }
        const DECLARATIONS: &str = stringify!($($item)*);
    };
}

include!("wire_format_types.rs");

#[derive(Clone, Copy, Debug, PartialEq)]
enum Claim {
    /// The value and the bytes stand for each other.
    Encoding,
    /// Reading the bytes gives this value or error.
    Reading,
    /// The bytes read as this value, but not in canonical mode.
    NotCanonical,
}

#[derive(Debug)]
struct Example {
    claim: Claim,
    type_name: &'static str,
    bytes: Vec<u8>,
    outcome: &'static str,
}

fn cells(line: &str) -> Vec<&str> {
    line.trim_matches('|').split('|').map(|cell| cell.trim().trim_matches('`')).collect()
}

fn examples() -> Vec<Example> {
    let lines: Vec<&str> = DOCUMENT.lines().collect();
    let mut examples = Vec::new();
    for table in lines.split(|line| !line.starts_with('|')).filter(|table| !table.is_empty()) {
        let (claim, bytes, outcome) = match cells(table[0])[..] {
            ["Type", "Value", "Bytes"] => (Claim::Encoding, 2, 1),
            ["Read as", "Bytes", "Result", ..] => (Claim::Reading, 1, 2),
            ["Read as", "Bytes", "Lenient result", ..] => (Claim::NotCanonical, 1, 2),
            ref header => {
                assert!(!header.contains(&"Bytes"), "an unchecked table: {header:?}");
                continue;
            }
        };
        examples.extend(table[2..].iter().map(|line| cells(line)).map(|row| Example {
            claim,
            type_name: row[0],
            bytes: hex(row[bytes].trim_start_matches("(none)")),
            outcome: row[outcome],
        }));
    }
    examples
}

fn check<T: Serialize + Decodable + Debug>(example: &Example) {
    let Example { claim, bytes, outcome, .. } = example;
    if let Err(error) = pack_io::decode::<T>(bytes) {
        assert_eq!(
            (*claim, format!("{error:?}").as_str()),
            (Claim::Reading, *outcome),
            "{example:?}"
        );
        return assert_rejects::<T>(bytes, error);
    }
    for (way, result) in decode_every_way::<T>(bytes, Config::new()) {
        assert_eq!(format!("{:?}", result.unwrap()), *outcome, "{way:?}: {example:?}");
    }
    let canonical = pack_io::decode_with_config::<T>(bytes, Config::new().with_canonical(true));
    match claim {
        Claim::Encoding => assert_encodes(&canonical.unwrap(), bytes),
        Claim::NotCanonical => {
            assert!(matches!(canonical, Err(SerialError::NonCanonical { .. })), "{example:?}");
        }
        Claim::Reading => {}
    }
}

fn without_spaces(text: &str) -> String {
    text.split_whitespace().collect()
}

#[test]
fn every_example_holds() {
    macro_rules! checkers {
        ($($type:ty),* $(,)?) => {
            BTreeMap::from([$((without_spaces(stringify!($type)), check::<$type> as fn(&Example))),*])
        };
    }
    let checkers = checkers![
        u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, isize, bool, f32, f64, char, (), String,
        [u16; 2], (u8, String, bool), Vec<u8>, Vec<u16>, Vec<()>, VecDeque<u8>, Option<u16>,
        Result<u8, u8>, BTreeSet<u16>, BTreeSet<i8>, BTreeMap<String, u8>, BTreeMap<u8, u8>,
        Duration, NonZeroU16, Box<u16>, Ipv4Addr, IpAddr, SocketAddr, Range<u16>, Bound<u8>,
        CString, PathBuf, Point, Shape, Op, V1, V2, V3, R3, W2, Signal,
    ];
    let examples = examples();
    for example in &examples {
        let check = checkers.get(&without_spaces(example.type_name));
        check.unwrap_or_else(|| panic!("add the type of {example:?} to the list"))(example);
    }
    for name in checkers.keys() {
        let is_used = examples.iter().any(|example| without_spaces(example.type_name) == *name);
        assert!(is_used, "no example of {name} was found");
    }
}

#[test]
fn the_document_declares_the_types_checked_here() {
    let blocks = DOCUMENT.split("```rust").skip(1);
    let code: String = blocks.map(|rest| rest.split("```").next().unwrap()).collect();
    assert_eq!(without_spaces(&code), without_spaces(DECLARATIONS));
}

#[test]
fn every_frame_example_holds() {
    let table = DOCUMENT.lines().skip_while(|line| !line.starts_with("| Payload | Frame |"));
    let rows: Vec<_> = table.skip(2).take_while(|line| !line.is_empty()).map(cells).collect();
    assert_eq!(rows.len(), 3);
    for row in rows {
        let payload = hex(row[0].trim_start_matches("(none)"));
        for (checksum, frame) in [(false, hex(row[1])), (true, hex(row[2]))] {
            let framing = Framing::new().with_checksum(checksum);
            let mut written = Vec::new();
            framing.append_raw(&payload, &mut written).unwrap();
            assert_eq!(written, frame);
            assert_eq!(Deframer::new(framing).next_frame(&mut &frame[..]), Ok(Some(&payload[..])));
        }
    }
}
