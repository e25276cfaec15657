//! On seeded values and damaged copies of their bytes, we do what the real crates do.

use pack_io::{Config, SerialError};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use senax_encoder::{Packer, Unpacker};

use crate::checks::{
    Ours, Serde, like_bincode, like_postcard, like_senax, real_big_endian, real_pack, real_unpack,
};
use crate::samples::{document, keyed, node};
use crate::support::for_all;

const CASES: u32 = 200;

/// Where, what kind of change, and with which byte.
type Damage = (Index, u8, u8);

fn damages() -> impl Strategy<Value = Vec<Damage>> {
    let byte = prop_oneof![0..4u8, 0x7F..=0x8Cu8, 0xB3..=0xC5u8, 0xFA..=0xFFu8, any::<u8>()];
    vec((any::<Index>(), 0..5u8, byte), 24)
}

fn damaged(bytes: &[u8], (index, kind, byte): Damage) -> Vec<u8> {
    let (mut bytes, at) = (bytes.to_vec(), index.index(bytes.len()));
    match kind {
        0 => bytes.insert(at, byte),
        1 => drop(bytes.remove(at)),
        2 => {
            bytes[at] |= 0x80;
            bytes.insert(at + 1, 0);
        }
        _ => bytes[at] = byte,
    }
    bytes
}

/// Values are compared by their bytes, since damage makes NaNs.
fn check_postcard<T: Ours + Serde>(values: impl Strategy<Value = T>) {
    let summary = |(value, rest): (T, &[u8])| (postcard::to_stdvec(&value).unwrap(), rest.len());
    for_all(CASES, (values, damages()), |(value, damages)| {
        let bytes = like_postcard(&value);
        for damage in damages {
            let bytes = damaged(&bytes, damage);
            let expected = postcard::take_from_bytes(&bytes).map(summary).ok();
            let ours = pack_io::postcard::take_from_bytes(&bytes).map(summary);
            assert_eq!(ours.as_ref().ok(), expected.as_ref(), "{ours:?} on {bytes:02X?}");
            let view = pack_io::postcard::from_bytes_view::<T>(&bytes);
            assert_eq!(view.err(), ours.err(), "a view on {bytes:02X?}");
        }
    });
}

#[test]
fn postcard_agrees() {
    check_postcard(node());
    check_postcard(document());
    check_postcard(keyed());
}

#[test]
fn canonical_postcard_accepts_exactly_what_is_written() {
    let config = Config::new().with_canonical(true);
    for_all(CASES, (document(), damages()), |(value, damages)| {
        use crate::samples::Document;
        let bytes = postcard::to_stdvec(&value).unwrap();
        assert_eq!(pack_io::postcard::from_bytes_with_config(&bytes, config), Ok(value));
        for damage in damages {
            let bytes = damaged(&bytes, damage);
            let read = postcard::from_bytes::<Document>(&bytes);
            let is_canonical = read.is_ok_and(|read| postcard::to_stdvec(&read).unwrap() == bytes);
            let ours = pack_io::postcard::from_bytes_with_config::<Document>(&bytes, config);
            assert_eq!(ours.is_ok(), is_canonical, "{ours:?} on {bytes:02X?}");
        }
    });
}

fn check_bincode<T: Ours + Serde>(values: impl Strategy<Value = T>) {
    use bincode_1::Options;
    use pack_io::bincode::big_endian::{legacy as big_legacy, standard as big_standard};
    use pack_io::bincode::{legacy, standard};

    let summary = |(value, rest): (T, &[u8])| (bincode_1::serialize(&value).unwrap(), rest.len());
    // Without a limit, the crates allocate whatever a damaged length claims.
    let first =
        bincode_1::options().with_fixint_encoding().allow_trailing_bytes().with_limit(1 << 20);
    let second = bincode_2::config::standard().with_limit::<{ 1 << 20 }>();
    macro_rules! agrees {
        ($format:ident, $bytes:ident, $expected:expr) => {
            let (expected, mut unread) = ($expected, &$bytes[..]);
            let ours = $format::take_from_bytes(&$bytes).map(summary);
            assert_eq!(ours.ok(), expected, "{:02X?}", $bytes);
            assert_eq!($format::from_bytes_view::<T>(&$bytes).is_ok(), expected.is_some());
            let streamed = $format::from_reader(&mut unread).map(|value| summary((value, unread)));
            assert_eq!(streamed.ok(), expected, "a reader on {:02X?}", $bytes);
        };
    }
    macro_rules! check {
        ($legacy:ident, $first:expr, $standard:ident, $second:expr, $both:ident, $damage:ident) => {
            let bytes = damaged(&$both[0], $damage);
            let mut rest = &bytes[..];
            let expected = $first.deserialize_from(&mut rest).ok();
            agrees!($legacy, bytes, expected.map(|value| summary((value, rest))));

            let bytes = damaged(&$both[1], $damage);
            let expected = bincode_2::serde::decode_from_slice(&bytes, $second).ok();
            agrees!($standard, bytes, expected.map(|(value, len)| summary((value, &bytes[len..]))));
        };
    }
    for_all(CASES, (values, damages()), |(value, damages)| {
        let (little, big) = (like_bincode(&value), real_big_endian(&value));
        for damage in damages {
            check!(legacy, first, standard, second, little, damage);
            let (first, second) = (first.with_big_endian(), second.with_big_endian());
            check!(big_legacy, first, big_standard, second, big, damage);
        }
    });
}

#[test]
fn bincode_agrees() {
    check_bincode(node());
    check_bincode(document());
    check_bincode(keyed());
}

fn check_senax<T: Ours + Packer + Unpacker>(values: impl Strategy<Value = T>) {
    for_all(CASES, (values, damages()), |(value, damages)| {
        let bytes = like_senax(&value);
        for damage in damages {
            let bytes = damaged(&bytes, damage);
            let ours = pack_io::senax::unpack::<T>(&bytes).map(|value| real_pack(&value));
            let has = |test: fn(&[u8]) -> bool| bytes.windows(2).any(test);
            // senax-encoder reserves room for any count, and a huge one aborts the process.
            if ours.is_err() && has(|pair| matches!(pair, [0xB4 | 0xC2 | 0xC4, 0x85..=0x87])) {
                continue;
            }
            let expected = real_unpack::<T>(&bytes).map(|value| real_pack(&value));
            // It also wraps a negative number that is out of range, which we refuse.
            if ours == Err(SerialError::IntegerOutOfRange)
                && has(|pair| matches!(pair, [0x88, 0x84..=0x87]))
            {
                continue;
            }
            assert_eq!(ours.as_ref().ok(), expected.as_ref(), "{ours:?} on {bytes:02X?}");
        }
    });
}

#[test]
fn senax_agrees() {
    check_senax(node());
    check_senax(document());
    check_senax(keyed());
}

#[test]
fn the_serde_bridge_agrees_with_the_native_derive() {
    fn check<T: Ours + Serde>(values: impl Strategy<Value = T>) {
        let rewrite = |value: T| pack_io::encode(&value).unwrap();
        for_all(CASES, (values, damages()), |(value, damages)| {
            let bytes = pack_io::encode(&value).unwrap();
            assert_eq!(pack_io::serde::to_vec(&value).as_ref(), Ok(&bytes));
            assert_eq!(pack_io::serde::from_slice(&bytes), Ok(value));
            for damage in damages {
                let bytes = damaged(&bytes, damage);
                let bridged = pack_io::serde::from_slice(&bytes).map(rewrite).ok();
                assert_eq!(bridged, pack_io::decode(&bytes).map(rewrite).ok(), "{bytes:02X?}");
            }
        });
    }
    check(document());
    check(keyed().prop_map(|keyed| keyed.by_name));
}
