//! The four limits of `Config`, at and just past their edges.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, LinkedList, VecDeque};
use std::rc::Rc;
use std::sync::Arc;

use pack_io::SerialError::{
    self, DepthLimitExceeded, EmptyItemLimitExceeded, InvalidLength, MemoryLimitExceeded,
};
use pack_io::{Config, Decoder, IoDecoder, Serialize, encode};

use crate::support::types::{Chain, Sealed, Tree, nested, wire_types};
use crate::support::{
    Decodable, Way, assert_decodes_with, assert_rejects_with, hex, invalid_length, varint,
};

#[track_caller]
fn assert_accepts<T: Decodable>(config: Config, bytes: &[u8]) {
    for way in Way::all(config) {
        assert_eq!(way.decode::<T>(bytes, config).err(), None, "{way:?}");
    }
}

#[test]
fn the_defaults() {
    let config = Config::default();
    assert_eq!(config, Config::new());
    assert_eq!(config.max_alloc, 1 << 30);
    assert_eq!(config.max_depth, 128);
    assert_eq!(config.max_empty_items, 1 << 20);
    assert!(!config.canonical);
    #[cfg(target_pointer_width = "64")]
    assert_eq!(config.max_memory, 4 << 30);
}

#[test]
fn a_max_alloc_of_zero_is_refused() {
    let config = Config::new().with_max_alloc(0);
    for way in Way::CONFIGURABLE {
        let result = way.decode::<u8>(&[1], config);
        assert!(matches!(result, Err(InvalidLength { .. })), "{way:?} gave {result:?}");
    }
}

#[test]
fn max_alloc_caps_every_length_and_count() {
    #[track_caller]
    fn check<T: Decodable>() {
        let config = Config::new().with_max_alloc(3);
        assert_accepts::<T>(config, &hex("03 01 02 03"));
        for way in Way::all(config) {
            let error = way.decode::<T>(&hex("04 01 02 03 04"), config).err();
            assert!(matches!(error, Some(InvalidLength { declared: 4, .. })), "{way:?}: {error:?}");
        }
    }
    check::<String>();
    check::<Box<str>>();
    check::<Vec<u8>>();
    check::<Vec<u64>>();
    check::<Arc<[u16]>>();
    check::<VecDeque<u8>>();
    check::<LinkedList<u8>>();
    check::<BTreeSet<u8>>();
    check::<HashSet<u8>>();
    check::<BTreeMap<u8, ()>>();
    check::<HashMap<u8, ()>>();
}

#[test]
fn max_alloc_caps_a_body_but_not_a_whole_value() {
    let config = Config::new().with_max_alloc(3);
    assert_decodes_with(config, &hex("01 03 01 02 03"), &Sealed([1u8, 2, 3]));
    assert_rejects_with::<Sealed<u8>>(config, &hex("01 04 01 02 03 04"), invalid_length(4, 4));
    assert_decodes_with(config, &[3; 13], &vec![vec![3u8; 3]; 3]);
}

#[test]
fn max_memory_is_exact_for_strings_sequences_and_pointers() {
    #[track_caller]
    fn check<T: Decodable + Serialize>(value: T, cost: usize) {
        let bytes = encode(&value).unwrap();
        assert_accepts::<T>(Config::new().with_max_memory(cost), &bytes);
        let max_memory = cost - 1;
        let config = Config::new().with_max_memory(max_memory);
        assert_rejects_with::<T>(config, &bytes, MemoryLimitExceeded { max_memory });
    }
    check("x".repeat(100), 100);
    check(vec![1u8; 100], 100);
    check(vec![1u64; 100], 800);
    check(vec![1f32; 100], 400);
    check(VecDeque::from([1u32; 100]), 400);
    check(Box::new([1u64; 10]), 80);
    check(vec![None::<[u8; 99]>; 10], 1000);
    check(vec!["x".repeat(10); 4], 4 * (size_of::<String>() + 10));
    check((Sealed("x".repeat(60)), Sealed(vec![1u8; 40])), 100);
}

#[test]
fn max_memory_counts_maps_sets_and_lists() {
    let bytes = encode(&(0..100).collect::<Vec<u64>>()).unwrap();
    let config = Config::new().with_max_memory(799);
    let error = MemoryLimitExceeded { max_memory: 799 };
    assert_rejects_with::<BTreeSet<u64>>(config, &bytes, error.clone());
    assert_rejects_with::<HashSet<u64>>(config, &bytes, error.clone());
    assert_rejects_with::<BTreeMap<u64, ()>>(config, &bytes, error.clone());
    assert_rejects_with::<HashMap<u64, ()>>(config, &bytes, error.clone());
    assert_rejects_with::<LinkedList<u64>>(config, &bytes, error);
}

#[test]
fn max_depth_counts_pointers_and_non_empty_collections() {
    wire_types! {
        struct Shared(Option<Rc<Shared>>);
        struct Atomic(Option<Arc<Atomic>>);
        struct Queue(VecDeque<Queue>);
        struct List(LinkedList<List>);
        struct Sorted(BTreeMap<(), Sorted>);
        struct Hashed(HashMap<(), Hashed>);
    }

    #[track_caller]
    fn check<T: Decodable>() {
        for max_depth in [0, 1, 5, 128] {
            let config = Config::new().with_max_depth(max_depth);
            for way in Way::CONFIGURABLE {
                assert_eq!(way.decode::<T>(&nested(max_depth), config).err(), None, "{way:?}");
                let error = way.decode::<T>(&nested(max_depth + 1), config).err();
                assert_eq!(error, Some(DepthLimitExceeded { max_depth }), "{way:?}");
            }
        }
    }
    check::<Chain>();
    check::<Tree>();
    check::<Shared>();
    check::<Atomic>();
    check::<Queue>();
    check::<List>();
    check::<Sorted>();
    check::<Hashed>();
}

#[test]
fn siblings_and_plain_nesting_add_no_depth() {
    let config = Config::new().with_max_depth(2);
    let value = vec![Sealed(Some((Box::new(1u8), [Box::new(2u8)]))); 300];
    assert_decodes_with(config, &encode(&value).unwrap(), &value);
}

#[test]
fn max_empty_items_is_summed_over_the_value() {
    let config = Config::new().with_max_empty_items(10);
    let error = EmptyItemLimitExceeded { max_empty_items: 10 };
    assert_decodes_with(config, &[10], &vec![(); 10]);
    assert_rejects_with::<Vec<()>>(config, &[11], error.clone());
    assert_rejects_with::<Vec<Box<()>>>(config, &[11], error.clone());
    assert_rejects_with::<Vec<[u8; 0]>>(config, &[11], error.clone());
    assert_rejects_with::<BTreeMap<(), ()>>(config, &[11], error.clone());
    assert_decodes_with(config, &[2, 5, 5], &vec![vec![(); 5]; 2]);
    assert_rejects_with::<Vec<Vec<()>>>(config, &[2, 5, 6], error);
}

#[test]
fn elements_that_take_bytes_are_not_empty_items() {
    wire_types! {
        enum Only {
            One,
        }
    }
    let config = Config::new().with_max_empty_items(0);
    assert_decodes_with(config, &[2, 0, 0], &vec![Only::One; 2]);
    assert_decodes_with(config, &[1, 7], &BTreeMap::from([((), 7u8)]));
}

#[test]
fn the_default_allows_two_to_the_twenty_empty_items() {
    assert_eq!(pack_io::decode::<Vec<()>>(&varint(1 << 20)).map(|units| units.len()), Ok(1 << 20));
    let error = EmptyItemLimitExceeded { max_empty_items: 1 << 20 };
    assert_eq!(pack_io::decode::<Vec<()>>(&varint((1 << 20) + 1)), Err(error));
}

#[test]
fn the_callers_config_holds_inside_a_body() {
    #[track_caller]
    fn check<T: Decodable + Serialize>(config: Config, half: impl Fn() -> T, error: SerialError) {
        let one = encode(&Sealed(Sealed(half()))).unwrap();
        assert_accepts::<Sealed<Sealed<T>>>(config, &one);
        let two = [encode(&half()).unwrap(), one].concat();
        assert_rejects_with::<(T, Sealed<Sealed<T>>)>(config, &two, error);
    }
    let config = Config::new().with_max_memory(10).with_max_empty_items(10);
    check(config, || vec![1u8; 6], MemoryLimitExceeded { max_memory: 10 });
    check(config, || vec![(); 6], EmptyItemLimitExceeded { max_empty_items: 10 });

    let config = Config::new().with_max_alloc(5);
    assert_rejects_with::<Sealed<Vec<()>>>(config, &hex("01 01 06"), invalid_length(6, 0));

    let config = Config::new().with_max_depth(1);
    let error = DepthLimitExceeded { max_depth: 1 };
    assert_rejects_with::<Box<Sealed<Box<u8>>>>(config, &hex("01 01 06"), error);
}

#[test]
fn each_value_gets_fresh_budgets_even_after_a_failure() {
    type Value = (String, Vec<()>, Box<()>);
    let config = Config::new().with_max_memory(4).with_max_empty_items(4).with_max_depth(1);
    let value: Value = ("abcd".into(), vec![(); 4], Box::new(()));
    let bytes = encode(&value).unwrap().repeat(3);

    let mut slice = Decoder::with_config(&bytes, config).unwrap();
    let mut stream = IoDecoder::with_config(&bytes[..], config).unwrap();
    let mut buffered = IoDecoder::buffered_with_config(&bytes[..], config).unwrap();
    let failure = Err(SerialError::InvalidBool { byte: 4 });
    for _ in 0..3 {
        assert_eq!(slice.read::<Box<bool>>(), failure);
        assert_eq!(stream.read::<Box<bool>>(), failure);
        assert_eq!(buffered.read::<Box<bool>>(), failure);
        assert_eq!(slice.read().as_ref(), Ok(&value));
        assert_eq!(stream.read().as_ref(), Ok(&value));
        assert_eq!(buffered.read().as_ref(), Ok(&value));
    }
}

#[test]
fn a_streams_buffer_counts_against_max_memory() {
    use crate::support::types::{V1, v1};
    use crate::support::{MIB, envelope, measure};

    let config = pack_io::Config::new().with_max_memory(MIB);
    let read = |skipped: usize| {
        // A newer version, with a field that this one skips.
        let bytes = envelope(2, &[vec![7, 0], vec![0; skipped]].concat());
        let source = &bytes[..];
        measure(|| pack_io::IoDecoder::buffered_with_config(source, config).unwrap().read::<V1>())
    };
    assert_eq!(read(MIB / 2).0, Ok(v1(7, "")));
    let (result, usage) = read(30 * MIB);
    assert_eq!(result, Err(pack_io::SerialError::MemoryLimitExceeded { max_memory: MIB }));
    assert!(usage.peak < MIB / 8, "{usage:?}");

    // A string is there twice: in the buffer, and in the value.
    for (len, fits) in [(MIB / 8 * 3, true), (MIB / 4 * 3, false)] {
        let bytes = pack_io::encode(&"x".repeat(len)).unwrap();
        let mut decoder = pack_io::IoDecoder::buffered_with_config(&bytes[..], config).unwrap();
        let (result, usage) = measure(|| decoder.read::<String>());
        assert!(result.is_ok() == fits && usage.peak < MIB, "{len}: {usage:?}");
    }
}

#[test]
fn a_large_allocation_that_the_system_refuses_is_an_error() {
    use crate::support::{MIB, refusing_above, varint};

    let is_refused = |error| matches!(error, Some(SerialError::AllocationFailed { .. }));
    let bytes = [varint(40 * MIB as u128), vec![0; 40 * MIB]].concat();
    refusing_above(MIB, || {
        assert!(is_refused(pack_io::decode::<String>(&bytes).err()));
        assert!(is_refused(pack_io::decode::<Vec<u16>>(&bytes).err()));
        // This one grows as its elements arrive.
        assert!(is_refused(pack_io::decode::<Vec<Option<[u64; 8]>>>(&bytes).err()));
        assert!(is_refused(pack_io::decode_from::<String, _>(&mut &bytes[..]).err()));
    });
}
