//! Deep nesting is an error, not a stack overflow.

use std::collections::BTreeMap;
use std::thread;

use pack_io::Config;
use pack_io::SerialError::DepthLimitExceeded;

use crate::support::types::{Chain, Tree, nested, wire_types};
use crate::support::{Decodable, MIB, Way, varint};

const LEVELS: usize = 1_000_000;

/// Decodes on a 2 MiB stack, the size that `std` gives a spawned thread.
fn assert_too_deep<T: Decodable>(bytes: &[u8]) {
    let decode = || {
        for way in Way::all(Config::new()) {
            // A body is fetched whole, which is slow a byte at a time and shows nothing new.
            if way == Way::Trickle && bytes.len() > 2 * LEVELS {
                continue;
            }
            let error = way.decode::<T>(bytes, Config::new()).err();
            assert_eq!(error, Some(DepthLimitExceeded { max_depth: 128 }), "{way:?}");
        }
    };
    thread::scope(|scope| {
        thread::Builder::new().stack_size(2 * MIB).spawn_scoped(scope, decode).unwrap();
    });
}

#[test]
fn a_million_boxes() {
    assert_too_deep::<Chain>(&nested(LEVELS));
}

#[test]
fn a_million_collections() {
    wire_types! {
        struct Directory(BTreeMap<u8, Directory>);
    }
    assert_too_deep::<Tree>(&nested(LEVELS));
    assert_too_deep::<Directory>(&nested(2 * LEVELS - 2));
}

#[test]
fn a_million_envelopes() {
    wire_types! {
        #[pack_io(version = 1)]
        struct Reply(Option<Box<Reply>>);
    }
    // Built from the inside out, backwards, since each length covers all that follows it.
    let mut bytes = vec![0, 1, 1];
    for _ in 0..LEVELS {
        bytes.push(1);
        bytes.extend(varint(bytes.len() as u128).iter().rev());
        bytes.push(1);
    }
    bytes.reverse();
    assert_too_deep::<Reply>(&bytes);
}

#[test]
fn a_million_levels_of_a_wide_type() {
    wire_types! {
        #[allow(clippy::large_enum_variant)]
        enum Wide {
            End,
            Link(Box<Wide>, Option<[u64; 1024]>),
        }
    }
    assert_too_deep::<Wide>(&nested(LEVELS));
}

#[test]
fn a_million_levels_through_with() {
    mod boxed {
        use pack_io::{Decode, Deserialize, Encode, Result, Serialize};

        pub fn serialize<T: Serialize, E: Encode + ?Sized>(value: &T, out: &mut E) -> Result<()> {
            value.serialize(out)
        }

        pub fn deserialize<T: Deserialize, D: Decode + ?Sized>(input: &mut D) -> Result<Box<T>> {
            T::deserialize(input).map(Box::new)
        }
    }
    wire_types! {
        enum Custom {
            End,
            Link(#[pack_io(with = "boxed")] Box<Custom>),
        }
    }
    assert_too_deep::<Custom>(&nested(LEVELS));
}
