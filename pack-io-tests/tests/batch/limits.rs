//! A few bytes can stand for very much, so that is counted before it is taken.

use pack_io::SerialError::{
    DepthLimitExceeded, EmptyItemLimitExceeded, InvalidBatch, MemoryLimitExceeded, NonCanonical,
};
use pack_io::{Config, SerialError, batch, decode_with_config, encode};

use crate::support::{Decodable, MIB, hex, measure, varint};
use crate::{batch_types, stands_for};

const SMALL: Config = Config::new().with_max_memory(MIB);

/// A batch of one list of `count` rows, which have these `columns`.
fn list(count: u32, columns: &[u8]) -> Vec<u8> {
    let zigzag = varint((count << 1 ^ (count.cast_signed() >> 31).cast_unsigned()).into());
    [&hex("01 01 0E 00 00"), &zigzag, &varint(count.into()), columns].concat()
}

#[track_caller]
fn assert_refused<T: Decodable>(bytes: &[u8], expected: SerialError) {
    let ((), usage) = measure(|| {
        assert_eq!(batch::decode_with_config::<T>(bytes, SMALL).err(), Some(expected.clone()));
        assert_eq!(batch::to_native_with_config(bytes, SMALL).err(), Some(expected));
    });
    assert!(usage.peak < 4 * MIB, "{}", usage.peak);
}

#[test]
fn a_billion_constant_rows() {
    let seven = hex("01 07 00 00 0E");
    assert_eq!(list(1000, &seven), stands_for(&vec![7_u64; 1000]));
    assert_refused::<Vec<u64>>(
        &list(1_000_000_000, &seven),
        MemoryLimitExceeded { max_memory: MIB },
    );
    let error = batch::decode::<Vec<()>>(&list(200_000_000, &[0]));
    assert_eq!(error, Err(EmptyItemLimitExceeded { max_empty_items: 1 << 20 }));
}

/// Checks that the default budget refuses `bytes` before any of it is allocated.
#[track_caller]
fn assert_refused_at_once<T: Decodable>(bytes: &[u8]) {
    let expected = Some(MemoryLimitExceeded { max_memory: 256 * MIB + 256 * bytes.len() });
    let ((), usage) = measure(|| {
        assert_eq!(batch::decode::<T>(bytes).err(), expected);
        assert_eq!(batch::to_native(bytes).err(), expected);
    });
    assert!(usage.peak < MIB, "{}", usage.peak);
}

#[test]
fn a_small_allocation_counts_as_an_allocator_rounds_it() {
    let config = Config::new().with_max_memory(4 * MIB);
    let boxes = |count| {
        batch::decode_with_config::<Vec<Box<u8>>>(&list(count, &hex("01 01 00 00 0E")), config)
    };
    assert_eq!(boxes(90_000).unwrap().len(), 90_000);
    let (result, usage) = measure(|| boxes(110_000));
    assert_eq!(result, Err(MemoryLimitExceeded { max_memory: 4 * MIB }));
    assert!(usage.peak < MIB, "it is refused after a few rows: {usage:?}");
}

#[test]
fn the_default_budget_follows_the_length() {
    batch_types! {
        #[pack_io(version = 1)]
        struct Old(u8);
    }
    assert_refused_at_once::<Vec<u64>>(&list(1 << 29, &hex("01 07 00 00 0E")));
    assert_refused_at_once::<Vec<u8>>(&list(1 << 29, &hex("01 01 00 00 0E")));
    // The cells fit, but not ten bytes for each: of a constant, and of a steady rise.
    assert_refused_at_once::<Vec<u64>>(&list(1 << 25, &hex("01 07 00 00 01")));
    assert_refused_at_once::<Vec<u64>>(&list(
        1 << 25,
        &hex("01 07 01 FE FF FF FF FF FF FF FF FF 01 00 02"),
    ));

    let entries = [hex("01 01 02"), varint(200_000_000), hex("00 00 00 00")].concat();
    assert_refused_at_once::<Vec<Old>>(&list(200_000_000, &entries));

    let blanks = list(u32::MAX >> 1, &[0]);
    let newer = [&hex("01 01 11 00 00 04 01 02 01 02 01 00 00 0E"), &blanks[2..]].concat();
    assert_refused_at_once::<Old>(&newer);
}

#[test]
fn bytes_that_each_level_digests_again_are_counted_at_each() {
    let nested = |levels: usize, count: u32| {
        let innermost = list(count, &hex("01 01 00 00 0E"))[2..].to_vec();
        let wrap =
            |inner: Vec<u8>, _| [hex("11 00 00 04 01 02 01 02"), inner, hex("12 00 01")].concat();
        [vec![1, 1], (0..levels).fold(innermost, wrap)].concat()
    };
    assert!(batch::to_native(&nested(60, 1000)).unwrap().len() > 1400);
    assert_refused_at_once::<u8>(&nested(60, 50_000_000));
}

#[test]
fn a_max_memory_that_is_set_replaces_the_budget() {
    let bytes = list(40_000_000, &hex("01 07 00 00 0E"));
    assert!(matches!(batch::decode::<Vec<u64>>(&bytes), Err(MemoryLimitExceeded { .. })));
    let usual = Config::new().with_max_memory(Config::new().max_memory);
    assert_eq!(batch::decode_with_config::<Vec<u64>>(&bytes, usual).unwrap().len(), 40_000_000);
}

#[test]
fn the_tables_the_native_bytes_and_the_value_share_it() {
    let config = Config::new().with_max_memory(8 * MIB);
    // Canonical mode goes by way of the native bytes.
    for (config, count, fits) in [
        (config, 900_000, true),
        (config, 1_000_000, false),
        (config.with_canonical(true), 440_000, true),
        (config.with_canonical(true), 500_000, false),
    ] {
        let bytes = list(count, &hex("01 04 00 00 0E"));
        let (read, usage) = measure(|| batch::decode_with_config::<Vec<f64>>(&bytes, config).err());
        assert_eq!(read, (!fits).then_some(MemoryLimitExceeded { max_memory: 8 * MIB }), "{count}");
        assert!(usage.peak <= 8 * MIB, "{count}: {usage:?}");
    }
}

#[test]
#[cfg(target_pointer_width = "64")]
fn memory_that_the_system_lacks_is_an_error() {
    let unlimited = Config::new().with_max_memory(usize::MAX);
    // More than any address space.
    let bytes = list(1 << 30, &hex("01 10 00 00 00 00"));
    let read = batch::decode_with_config::<Vec<Option<[[u64; 4096]; 4096]>>>(&bytes, unlimited);
    assert!(matches!(read, Err(SerialError::AllocationFailed { .. })));
}

#[test]
fn one_long_string_many_times() {
    let text = "x".repeat(10_000);
    let bytes = stands_for(&vec![&*text; 2000]);
    assert!(bytes.len() < 10_100);
    assert_refused::<Vec<String>>(&bytes, MemoryLimitExceeded { max_memory: MIB });
    assert_eq!(batch::decode_view_with_config(&bytes, SMALL), Ok(vec![&*text; 2000]));
}

#[test]
fn one_long_piece_that_is_read_for_many_rows_is_counted() {
    batch_types! {
        struct Whole(#[pack_io(whole)] [u16; 2000]);
        #[pack_io(from = "[u16; 2000]", into = "[u16; 2000]")]
        struct First(u16);
    }
    impl From<[u16; 2000]> for First {
        fn from(all: [u16; 2000]) -> Self {
            Self(all[0])
        }
    }
    impl From<First> for [u16; 2000] {
        fn from(first: First) -> Self {
            [first.0; 2000]
        }
    }
    let refused = Some(MemoryLimitExceeded { max_memory: MIB });
    let wholes = stands_for(&vec![Whole([300; 2000]); 400]);
    assert_eq!(batch::decode_with_config::<Vec<First>>(&wholes, SMALL).err(), refused);
    assert_eq!(batch::decode_view_with_config::<Vec<First>>(&wholes, SMALL).err(), refused);
    let bytes = stands_for(&vec![vec![b'a'; 4000]; 400]);
    assert_eq!(batch::decode_view_with_config::<Vec<&str>>(&bytes, SMALL).err(), refused);
}

#[test]
fn memory_and_empty_elements_are_counted_only_where_they_are_natively() {
    batch_types! {
        #[pack_io(version = 1)]
        struct Old(u8);
        #[pack_io(version = 2)]
        struct New(u8, #[pack_io(since = 2)] Vec<()>);
        struct Whole(#[pack_io(whole)] Vec<()>);
    }
    let few = Config::new().with_max_empty_items(100);
    let skipped = stands_for(&New(1, vec![(); 101]));
    assert_eq!(batch::decode_with_config(&skipped, few), Ok(Old(1)));
    assert!(batch::to_native_with_config(&skipped, few).is_ok());
    assert!(batch::decode_with_config::<Whole>(&stands_for(&vec![(); 100]), few).is_ok());

    type Inline = Vec<smallvec::SmallVec<[u64; 4]>>;
    let inline: Inline = vec![[1, 2, 3, 4].into(); 1000];
    let config = Config::new().with_max_memory(size_of_val(&inline[..]));
    assert_eq!(batch::decode_with_config(&stands_for(&inline), config), Ok(inline));

    let (bytes, shallow) = (stands_for(&vec![vec![1_u8]]), Config::new().with_max_depth(1));
    assert_eq!(
        batch::decode_with_config::<Vec<Vec<u8>>>(&bytes, shallow),
        Err(DepthLimitExceeded { max_depth: 1 })
    );
}

#[test]
fn very_many_columns_or_levels() {
    let wide = [&[1][..], &varint(50_000), &hex("01 00 00 00").repeat(50_000)].concat();
    assert_refused::<u8>(&wide, MemoryLimitExceeded { max_memory: MIB });
    let deep = [vec![1], hex("01 0E 00 00 02 01").repeat(50_000)].concat();
    assert!(matches!(batch::to_native(&deep), Err(InvalidBatch { .. })));
}

#[test]
fn each_limit_refuses_what_it_refuses_natively() {
    type Value = Vec<(String, Vec<Box<u32>>, Vec<()>, std::collections::BTreeSet<u8>, Vec<u8>)>;
    let value: Value =
        vec![("abcdefghi".into(), vec![Box::new(1); 7], vec![(); 3], [1].into(), vec![0; 8]); 5];
    let (bytes, native) = (stands_for(&value), encode(&value).unwrap());
    let limits = [
        Config::with_max_alloc,
        Config::with_max_depth,
        Config::with_max_empty_items,
        Config::with_max_memory,
    ];
    for (limit, most) in limits
        .into_iter()
        .flat_map(|limit| (1..20).chain(1100..1400).map(move |most| (limit, most)))
    {
        let config = limit(Config::new(), most);
        let expected = decode_with_config::<Value>(&native, config).is_ok();
        assert_eq!(
            batch::decode_with_config::<Value>(&bytes, config).is_ok(),
            expected,
            "{config:?}"
        );
        assert_eq!(
            batch::decode_view_with_config::<Value>(&bytes, config).is_ok(),
            expected,
            "{config:?}"
        );
    }
}

#[test]
fn canonical_mode_judges_the_native_bytes() {
    type Set = std::collections::BTreeSet<u16>;
    let canonical = Config::new().with_canonical(true);
    assert_eq!(
        batch::decode_with_config(&stands_for(&[1_u16, 2][..]), canonical),
        Ok(Set::from([1, 2]))
    );
    let unsorted = stands_for(&[2_u16, 1][..]);
    assert!(matches!(
        batch::decode_with_config::<Set>(&unsorted, canonical),
        Err(NonCanonical { .. })
    ));
    assert!(batch::decode_view_with_config::<Set>(&unsorted, canonical).is_err());
}

#[test]
fn a_value_that_is_larger_than_the_stack() {
    type Large = Box<[u32; 1 << 20]>;
    let value: Large = vec![300; 1 << 20].try_into().unwrap();
    let bytes = stands_for(&value);
    assert!(batch::decode::<Large>(&bytes) == Ok(value));
    let inline = stands_for(&Box::new([300_u32; 25_000]));
    let read = move || batch::decode::<[u32; 25_000]>(&inline).is_ok_and(|all| all[24_999] == 300);
    assert!(std::thread::Builder::new().stack_size(MIB).spawn(read).unwrap().join().unwrap());
    assert!(matches!(batch::decode_view::<Large>(&bytes), Err(DepthLimitExceeded { .. })));
}

#[test]
fn ten_times_the_rows_take_about_ten_times_the_memory() {
    let peaks = |count: u32| {
        let rows = Vec::from_iter(
            (0..count).map(|at| (at.wrapping_mul(0x9E37_79B9), at.to_string(), Some(at % 7))),
        );
        let (bytes, encoding) = measure(|| batch::encode(&rows).unwrap());
        let (_, decoding) =
            measure(|| batch::decode::<Vec<(u32, String, Option<u32>)>>(&bytes).unwrap());
        [encoding.peak, decoding.peak]
    };
    let (few, many) = (peaks(10_000), peaks(100_000));
    assert!((0..2).all(|at| many[at] <= 12 * few[at]), "{few:?} {many:?}");
}
