//! Every path through the library agrees with a plain codec written from the format's rules.

mod bulk;
mod lists;
mod messages;
mod reference;
mod scalars;

use pack_io::{Config, Decoder, Serialize};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;

use crate::support::{Decodable, Way, assert_encodes, decode_every_way, for_all};
use reference::Reference;

pub use scalars::{any_width, text};

trait Subject: Reference + Serialize + Decodable + std::fmt::Debug {}

impl<T: Reference + Serialize + Decodable + std::fmt::Debug> Subject for T {}

/// Asserts that every way accepts `bytes` exactly when the reference does, with the same value.
///
/// Values are compared by their reference bytes, which tells NaNs and zeros apart.
fn check_input<T: Subject>(bytes: &[u8]) {
    let mut rest = bytes;
    let prefix = T::get(&mut rest).map(|value| value.to_bytes());
    let expected = prefix.clone().filter(|_| rest.is_empty());

    let slice_error = pack_io::decode::<T>(bytes).err();
    for (way, result) in decode_every_way::<T>(bytes, Config::new()) {
        if matches!(way, Way::View | Way::InPlace | Way::DynSlice) {
            assert_eq!(result.as_ref().err(), slice_error.as_ref(), "{way:?} on {bytes:02X?}");
        }
        assert_eq!(result.ok().map(|value| value.to_bytes()), expected, "{way:?} on {bytes:02X?}");
    }

    let is_canonical = expected.as_deref() == Some(bytes);
    for (way, result) in decode_every_way::<T>(bytes, Config::new().with_canonical(true)) {
        assert_eq!(result.is_ok(), is_canonical, "canonical {way:?} on {bytes:02X?}: {result:?}");
    }

    // Spare input lets wide loads run where the end of the slice would have stopped them.
    for filler in [0x00, 0xFF] {
        let padded = [bytes, &[filler; 40]].concat();
        let mut rest = &padded[..];
        let expected = T::get(&mut rest).map(|value| (value.to_bytes(), rest.len()));
        let mut decoder = Decoder::new(&padded);
        let actual = decoder.read::<T>().ok().map(|value| (value.to_bytes(), decoder.remaining()));
        assert_eq!(actual, expected, "{bytes:02X?} followed by {filler:02X}");
    }
}

fn check_value<T: Subject>(value: &T) {
    let bytes = value.to_bytes();
    assert_encodes(value, &bytes);
    check_input::<T>(&bytes);
}

/// Bytes that lean towards the values on which tags, lengths and varints turn.
pub fn telling_byte() -> impl Strategy<Value = u8> {
    prop_oneof![0..4u8, Just(0x7F), Just(0x80), Just(0x81), Just(0xFF), any::<u8>()]
}

#[derive(Debug, Clone)]
pub enum Damage {
    Replace(u8),
    Insert(u8),
    Remove,
    /// Turns the byte into a two-byte varint of the same value.
    Pad,
}

pub fn damage() -> impl Strategy<Value = Vec<(Index, Damage)>> {
    let kind = prop_oneof![
        telling_byte().prop_map(Damage::Replace),
        telling_byte().prop_map(Damage::Insert),
        Just(Damage::Remove),
        Just(Damage::Pad),
    ];
    vec((any::<Index>(), kind), 1..3)
}

pub fn damaged(mut bytes: Vec<u8>, damage: &[(Index, Damage)]) -> Vec<u8> {
    for (index, kind) in damage {
        if bytes.is_empty() {
            break;
        }
        let at = index.index(bytes.len());
        match *kind {
            Damage::Replace(byte) => bytes[at] = byte,
            Damage::Insert(byte) => bytes.insert(at, byte),
            Damage::Remove => drop(bytes.remove(at)),
            Damage::Pad => {
                bytes[at] |= 0x80;
                bytes.insert(at + 1, 0);
            }
        }
    }
    bytes
}

/// Checks valid, damaged and random input for one type.
fn check_type<T: Subject>(cases: u32, values: impl Strategy<Value = T>) {
    for_all(cases, (values, vec(damage(), 3)), |(value, damages)| {
        check_value(&value);
        for damage in damages {
            check_input::<T>(&damaged(value.to_bytes(), &damage));
        }
    });
    for_all(cases, vec(telling_byte(), 0..24), |bytes| check_input::<T>(&bytes));
}
