//! Runs are paid for before they are expanded, and nesting is bounded.

use pack_io::columnar::{
    BoolRle, DeltaRle, ReadRow, Rle, Row, from_bytes, from_bytes_with_config, iter_from_bytes,
    to_vec,
};
use pack_io::{Config, SerialError};

use crate::checks::{blob, run, table_of};
use crate::samples::{Flag, List, Nest, Repeated, list};
use crate::support::{MIB, measure, varint};

const LIMIT: usize = 8 * MIB;
const TIGHT: Config = Config::new().with_max_memory(LIMIT);
const TOO_MUCH: SerialError = SerialError::MemoryLimitExceeded { max_memory: LIMIT };

/// Asserts that a list with this one column is over the limit, and is found so within `peak`.
#[track_caller]
fn refused<R: for<'a> ReadRow<'a> + Row>(column: &[u8], peak: usize) {
    let bytes = table_of(&[column]);
    let (error, usage) = measure(|| from_bytes_with_config::<List<R>>(&bytes, TIGHT).err());
    assert_eq!(error, Some(TOO_MUCH));
    assert!(usage.peak <= peak, "{usage:?}");
}

#[test]
fn ten_million_constant_rows_decode() {
    let bytes = table_of(&[&run(10_000_000, &[7])]);
    let table = from_bytes::<List<Repeated<u32>>>(&bytes).unwrap();
    assert_eq!(table.rows.len(), 10_000_000);
    assert!(table.rows.iter().all(|row| row.0 == 7));
    assert_eq!(to_vec(&table), Ok(bytes));
}

#[test]
fn the_default_budget_follows_the_length() {
    let bytes = table_of(&[&run(1 << 29, &[7])]);
    let (error, usage) = measure(|| from_bytes::<List<Repeated<u8>>>(&bytes).err());
    let max_memory = 256 * MIB + 256 * bytes.len();
    assert_eq!(error, Some(SerialError::MemoryLimitExceeded { max_memory }));
    assert!(usage.peak < 1024, "{usage:?}");
}

#[test]
fn a_small_allocation_counts_as_an_allocator_rounds_it() {
    refused::<Repeated<Box<u8>>>(&run(LIMIT as u64 / 32, &[7]), 1024);
    refused::<Repeated<Vec<String>>>(&run(LIMIT as u64 / 96, &[2, 1, b'a', 1, b'b']), 1024);
    let bytes = table_of(&[&run(1 << 29, &[1, b'a'])]);
    let max_memory = 256 * MIB + 256 * bytes.len();
    let error = from_bytes::<List<Repeated<String>>>(&bytes).err();
    assert_eq!(error, Some(SerialError::MemoryLimitExceeded { max_memory }));
}

#[test]
fn one_long_run() {
    #[derive(Row)]
    struct Counter(#[columnar(strategy = "DeltaRle")] u64);
    refused::<Repeated<u8>>(&run(999_999_999, &[7]), 1024);
    refused::<Counter>(&run(999_999_999, &[2]), 1024);
    refused::<Flag>(&varint(999_999_999), 1024);
}

#[test]
fn one_long_run_in_a_codec_alone() {
    let payload = run(400_000_000, &[2]);
    let ((), usage) = measure(|| {
        assert_eq!(Rle::decode_with_config::<u8>(&payload, TIGHT), Err(TOO_MUCH));
        assert_eq!(DeltaRle::decode_with_config::<u64>(&payload, TIGHT), Err(TOO_MUCH));
        assert_eq!(BoolRle::decode_with_config::<bool>(&payload, TIGHT), Err(TOO_MUCH));
    });
    assert!(usage.peak < 1024, "{usage:?}");
}

#[test]
fn counts_that_overflow_when_added() {
    let (runs, flags) = (run(i64::MAX as u64, &[7]).repeat(4), varint(1 << 63).repeat(2));
    let ((), usage) = measure(|| {
        assert!(Rle::decode::<u8>(&runs).is_err());
        assert!(Rle::decode::<u8>(&varint(u64::MAX.into())).is_err());
        assert!(BoolRle::decode::<bool>(&flags).is_err());
    });
    assert!(usage.peak < 1024, "{usage:?}");
}

#[test]
fn many_runs_that_each_fit() {
    refused::<Repeated<u8>>(&run(1_000_000, &[7]).repeat(1000), MIB / 8);
    refused::<Flag>(&varint(1_000_000).repeat(1000), MIB / 8);
}

#[test]
fn clones_count() {
    let text = blob(&[b'x'; 10_000]);
    refused::<Repeated<String>>(&run(10_000, &text), MIB / 8);
    refused::<Repeated<Vec<u8>>>(&run(10_000, &text), MIB / 8);
    refused::<Repeated<Option<Vec<String>>>>(&run(10_000, &[&[1, 1], &text[..]].concat()), MIB / 8);
}

#[test]
fn repeats_of_a_borrowed_string_cost_only_their_pointers() {
    #[derive(Row)]
    struct Text<'a>(#[columnar(strategy = "Rle")] &'a str);
    let bytes = table_of(&[&run(10_000, &blob(&[b'x'; 10_000]))]);
    assert_eq!(from_bytes_with_config::<List<Text<'_>>>(&bytes, TIGHT).unwrap().rows.len(), 10_000);
}

#[test]
fn nested_containers_share_one_budget() {
    let inner = [vec![1], blob(&varint(1_000_000))].concat();
    refused::<Nest<Flag>>(&[vec![100], inner.repeat(100)].concat(), LIMIT);
    let inner = table_of(&[&varint(1_000_000)]);
    refused::<Repeated<List<Flag>>>(&run(1000, &inner), 2 * MIB);
}

#[test]
fn cells_that_take_no_memory() {
    #[derive(Row)]
    struct Nothing(());
    let too_many = SerialError::EmptyItemLimitExceeded { max_empty_items: 1 << 20 };
    let repeated = table_of(&[&run(999_999_999, &[])]);
    let literal = table_of(&[&varint(2 * 999_999_999 - 1)]);
    for bytes in [repeated, literal] {
        assert_eq!(from_bytes::<List<Repeated<()>>>(&bytes).err(), Some(too_many.clone()));
    }
    let plain = table_of(&[&varint(999_999_999)]);
    assert_eq!(from_bytes::<List<Nothing>>(&plain).err(), Some(too_many));
    let few = list(vec![Repeated(()); 5]);
    assert_eq!(from_bytes(&to_vec(&few).unwrap()), Ok(few));
}

#[test]
fn defaults_of_an_absent_column_count() {
    #[derive(Row)]
    struct Wide(#[columnar(strategy = "BoolRle")] bool, #[columnar(optional, index = 0)] [u64; 32]);
    refused::<Wide>(&varint(1_000_000), 1024);
}

#[derive(Row, Debug, PartialEq)]
struct Node(#[columnar(class = "vec")] Vec<Node>);

/// A table with one node on each of `depth` levels, built back to front.
fn chain(depth: usize) -> Vec<u8> {
    let mut reversed = vec![0, 1, 1];
    for _ in 0..depth {
        reversed.push(1);
        reversed.extend(varint(reversed.len() as u128).into_iter().rev());
        reversed.push(1);
    }
    reversed.push(1);
    reversed.reverse();
    reversed
}

#[test]
fn a_recursive_row_is_bounded_by_max_depth() {
    assert_eq!(from_bytes(&chain(2)), Ok(list([Node(vec![Node(vec![])])])));
    let (bytes, too_deep) = (chain(1_000_000), SerialError::DepthLimitExceeded { max_depth: 128 });
    assert_eq!(from_bytes::<List<Node>>(&bytes), Err(too_deep.clone()));
    assert_eq!(pack_io::decode::<List<Node>>(&bytes), Err(too_deep.clone()));
    assert_eq!(iter_from_bytes::<List<Node>>(&bytes).unwrap().rows.next(), Some(Err(too_deep)));
}

#[test]
fn a_run_above_a_billion_is_refused_even_lazily() {
    let too_long = |error: Option<SerialError>| {
        matches!(error, Some(SerialError::InvalidLength { declared: 1_000_000_001, .. }))
    };
    for payload in [run(1_000_000_001, &[7]), [varint(2 * 1_000_000_001 - 1), vec![7]].concat()] {
        assert!(too_long(Rle::iter::<u8>(&payload).unwrap().next().unwrap().err()));
        assert!(too_long(DeltaRle::iter::<i64>(&payload).unwrap().next().unwrap().err()));
        assert!(too_long(Rle::decode::<u8>(&payload).err()));
    }
    assert!(too_long(BoolRle::iter::<bool>(&varint(1_000_000_001)).unwrap().next().unwrap().err()));
    assert_eq!(Rle::iter(&run(1_000_000_000, &[7])).unwrap().next(), Some(Ok(7u8)));
    assert_eq!(BoolRle::iter(&varint(1_000_000_000)).unwrap().next(), Some(Ok(false)));
}
