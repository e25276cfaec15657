//! `Config`'s limits, cut input and deep nesting, in every format and through the serde bridge.

use std::collections::{BTreeMap, BTreeSet};
use std::thread;

use bytes::Bytes;
use indexmap::{IndexMap, IndexSet};
use pack_io::SerialError::{
    self, DepthLimitExceeded, EmptyItemLimitExceeded, InvalidLength, MemoryLimitExceeded,
};
use pack_io::bincode::{big_endian, standard};
use pack_io::{Config, Result};
use smallvec::SmallVec;

use crate::checks::{Format, Ours, Serde, assert_cuts_fail, packed, shared_types};
use crate::samples::{Document, Keyed, Marker, document, keyed};
use crate::support::types::wire_types;
use crate::support::{MIB, for_all, is_cut_short, measure, varint};

#[derive(Debug, Clone, Copy, PartialEq)]
enum Route {
    Owned(Format),
    PostcardView,
    Bridge,
    BincodeReader,
    BigEndianReader,
}

impl Route {
    const ALL: [Self; 8] = [
        Self::Owned(Format::Native),
        Self::Owned(Format::Postcard),
        Self::Owned(Format::Senax),
        Self::PostcardView,
        Self::Bridge,
        Self::Owned(Format::BigStandard),
        Self::BincodeReader,
        Self::BigEndianReader,
    ];

    fn format(self) -> Format {
        match self {
            Self::Owned(format) => format,
            Self::PostcardView => Format::Postcard,
            Self::Bridge => Format::Native,
            Self::BincodeReader => Format::BincodeStandard,
            Self::BigEndianReader => Format::BigStandard,
        }
    }

    fn decode<T: Ours + Serde>(self, bytes: &[u8], config: Config) -> Result<T> {
        match self {
            Self::Owned(format) => format.decode(bytes, config),
            Self::PostcardView => pack_io::postcard::from_bytes_view_with_config(bytes, config),
            Self::Bridge => pack_io::serde::from_slice_with_config(bytes, config),
            Self::BincodeReader => standard::from_reader_with_config(&mut { bytes }, config),
            Self::BigEndianReader => {
                big_endian::standard::from_reader_with_config(&mut { bytes }, config)
            }
        }
    }

    /// The error, if any, from reading `value` back under `config`.
    fn error<T: Ours + Serde>(self, value: &T, config: Config) -> Option<SerialError> {
        self.decode::<T>(&self.format().encode(value), config).err()
    }
}

shared_types! {
    enum Chain {
        #[senax(id = 1)]
        End,
        #[senax(id = 2)]
        Link(Box<Chain>),
    }

    struct Tree(Vec<Tree>);

    struct Maybe(Option<Box<Maybe>>);

    struct Directory(BTreeMap<u8, Directory>);
}

#[test]
fn max_alloc() {
    #[track_caller]
    fn check<T: Ours + Serde>(four_long: T) {
        for route in Route::ALL {
            assert_eq!(route.error(&four_long, Config::new().with_max_alloc(4)), None, "{route:?}");
            let error = route.error(&four_long, Config::new().with_max_alloc(3));
            assert!(
                matches!(error, Some(InvalidLength { declared: 4, .. })),
                "{route:?} {error:?}"
            );
        }
    }
    check("abcd".to_owned());
    check(vec![1u8; 4]);
    check(vec![1u32; 4]);
    check(Bytes::from_static(b"abcd"));
    check(BTreeSet::from([1u8, 2, 3, 4]));
    check(BTreeMap::from([1u8, 2, 3, 4].map(|key| (key, key))));
    check(IndexSet::from([1u8, 2, 3, 4]));
    check(SmallVec::from([1u8, 2, 3, 4]));
    for route in Route::ALL {
        let error = route.error(&1u8, Config::new().with_max_alloc(0));
        assert!(matches!(error, Some(InvalidLength { .. })), "{route:?} {error:?}");
    }
}

#[test]
fn max_memory() {
    #[track_caller]
    fn check<T: Ours + Serde>(value: T, least: usize) {
        for route in Route::ALL {
            assert_eq!(route.error(&value, Config::new().with_max_memory(8 * least)), None);
            let max_memory = least - 1;
            let error = route.error(&value, Config::new().with_max_memory(max_memory));
            assert_eq!(error, Some(MemoryLimitExceeded { max_memory }), "{route:?}");
        }
    }
    check("x".repeat(100), 100);
    check(("x".repeat(60), vec![1u8; 40]), 100);
    check(vec![1u64; 100], 800);
    check(vec![None::<[u8; 31]>; 10], 320);
    check(Bytes::from(vec![1; 100]), 100);
    check((0..100).map(|key| (key, key)).collect::<BTreeMap<u64, u64>>(), 1600);
    check((0..100).map(|key| (key, key)).collect::<IndexMap<u64, u64>>(), 1600);
    check((0..100).collect::<SmallVec<[u64; 2]>>(), 800);
}

#[test]
fn max_depth() {
    #[track_caller]
    fn check<T: Ours + Serde>(leaf: T, wrap: fn(T) -> T) {
        let value = (0..5).fold(leaf, |inner, _| wrap(inner));
        for route in Route::ALL {
            assert_eq!(route.error(&value, Config::new().with_max_depth(5)), None, "{route:?}");
            let error = route.error(&value, Config::new().with_max_depth(4));
            assert_eq!(error, Some(DepthLimitExceeded { max_depth: 4 }), "{route:?}");
        }
    }
    check(Chain::End, |inner| Chain::Link(Box::new(inner)));
    check(Tree(vec![]), |inner| Tree(vec![inner]));
    check(Maybe(None), |inner| Maybe(Some(Box::new(inner))));
    check(Directory([].into()), |inner| Directory([(1, inner)].into()));
}

#[test]
fn max_empty_items() {
    let config = Config::new().with_max_empty_items(10);
    for route in Route::ALL {
        assert_eq!(route.error(&vec![vec![Marker; 5]; 2], config), None, "{route:?}");
        let error = route.error(&vec![vec![Marker; 5], vec![Marker; 6]], config);
        assert_eq!(error, Some(EmptyItemLimitExceeded { max_empty_items: 10 }), "{route:?}");
    }
    // In senax a `()` takes two bytes.
    assert_eq!(Route::Owned(Format::Senax).error(&vec![(); 11], config), None);
}

#[test]
fn a_huge_count_reserves_little() {
    #[track_caller]
    fn check<T: Ours + Serde>(senax_tag: &str) {
        for route in Route::ALL {
            let bytes = match route.format() {
                Format::Senax => packed(&format!("{senax_tag} 85 00 00 00 02")),
                Format::Native | Format::Postcard => varint(1 << 25),
                bincode => bincode.encode(&(1u64 << 25)),
            };
            let (result, usage) = measure(|| route.decode::<T>(&bytes, Config::new()));
            assert!(result.as_ref().is_err_and(is_cut_short), "{route:?} {result:?}");
            assert!(usage.peak <= MIB, "{route:?} {usage:?}");
        }
    }
    check::<String>("B4");
    check::<Bytes>("B5");
    check::<Vec<u64>>("C2");
    check::<Vec<String>>("C2");
    check::<SmallVec<[u64; 2]>>("C2");
    check::<IndexMap<u64, u64>>("C4");
}

#[test]
fn every_cut_is_reported_as_one() {
    for_all(8, (document(), keyed()), |value| {
        for route in Route::ALL {
            let bytes = route.format().encode(&value);
            assert_cuts_fail(&bytes, |bytes| {
                route.decode::<(Document, Keyed)>(bytes, Config::new())
            });
        }
    });
}

const LEVELS: usize = 1_000_000;

/// Decodes on a 2 MiB stack, the size that `std` gives a spawned thread.
fn assert_too_deep(label: &str, decode: impl FnOnce() -> Option<SerialError> + Send) {
    let error = thread::scope(|scope| {
        thread::Builder::new().stack_size(2 * MIB).spawn_scoped(scope, decode).unwrap().join()
    });
    assert_eq!(error.unwrap(), Some(DepthLimitExceeded { max_depth: 128 }), "{label}");
}

#[test]
fn a_million_levels() {
    fn check<T: Ours + Serde>(level: &[u8], senax_level: &[u8]) {
        for route in Route::ALL {
            let bytes = match route.format() {
                Format::Senax => [packed(""), senax_level.repeat(LEVELS)].concat(),
                _ => level.repeat(LEVELS),
            };
            assert_too_deep(&format!("{route:?}"), || {
                route.decode::<T>(&bytes, Config::new()).err()
            });
        }
    }
    check::<Chain>(&[1], &[2, 1]);
    check::<Tree>(&[1], &[1, 0xBD]);
    check::<Maybe>(&[1], &[1, 0x81]);
    check::<Directory>(&[1, 1], &[1, 0xC4, 1, 1]);
}

#[test]
fn a_million_levels_through_other_crates() {
    wire_types! {
        struct Indexed(IndexMap<u8, Indexed>);
        struct Small(SmallVec<[Box<Small>; 1]>);
        struct Bridged(#[pack_io(with = "pack_io::serde::compat")] Tree);
    }
    let bytes = vec![1; 2 * LEVELS];
    for format in [Format::Native, Format::Postcard] {
        assert_too_deep("IndexMap", || format.decode::<Indexed>(&bytes, Config::new()).err());
        assert_too_deep("SmallVec", || format.decode::<Small>(&bytes, Config::new()).err());
        assert_too_deep("compat", || format.decode::<Bridged>(&bytes, Config::new()).err());
    }
}
