//! Iteration gives what an eager decode gives, in constant memory.

use pack_io::columnar::{Row, from_bytes_with_config, iter_from_bytes, to_vec};
use pack_io::{Config, Result, SerialError};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;

use crate::checks::{run, table_of};
use crate::samples::{Flag, List, Repeated, list};
use crate::support::{MIB, for_all, measure};

#[derive(Row, Debug, Clone, PartialEq)]
struct Mixed {
    plain: u16,
    #[columnar(strategy = "Rle")]
    name: String,
    #[columnar(strategy = "DeltaRle")]
    id: u8,
    #[columnar(strategy = "BoolRle")]
    flag: bool,
    #[columnar(strategy = "DeltaOfDelta")]
    time: i32,
    #[columnar(class = "vec")]
    flags: Vec<Flag>,
    #[columnar(optional, index = 1, strategy = "Rle")]
    extra: Option<u8>,
}

fn mixed(seed: u16) -> Mixed {
    Mixed {
        plain: seed,
        name: "x".repeat(usize::from(seed % 3)),
        id: seed as u8,
        flag: seed % 4 == 1,
        time: i32::from(seed) * 500,
        flags: vec![Flag(true); usize::from(seed % 2)],
        extra: (seed > 2).then_some(1),
    }
}

fn tables() -> impl Strategy<Value = List<Mixed>> {
    vec(prop_oneof![3 => 0..4u16, 1 => any::<u16>()].prop_map(mixed), 0..10).prop_map(list)
}

fn lazily(bytes: &[u8], config: Config) -> Result<Vec<Mixed>> {
    pack_io::columnar::iter_from_bytes_with_config::<List<Mixed>>(bytes, config)?.rows.collect()
}

#[test]
fn valid_and_damaged_input_reads_the_same_either_way() {
    let config = Config::new().with_max_memory(MIB);
    let damage = (any::<Index>(), 0..4u8, prop_oneof![0..10u8, any::<u8>()]);
    for_all(300, (tables(), vec(damage, 40)), |(table, damages)| {
        let bytes = to_vec(&table).unwrap();
        assert_eq!(lazily(&bytes, config), Ok(table.rows));
        for (index, kind, byte) in damages {
            let (mut bytes, at) = (bytes.clone(), index.index(bytes.len()));
            match kind {
                0 => bytes.insert(at, byte),
                1 => drop(bytes.remove(at)),
                _ => bytes[at] = byte,
            }
            let eager = from_bytes_with_config::<List<Mixed>>(&bytes, config).map(|all| all.rows);
            let lazy = lazily(&bytes, config);
            assert_eq!(
                eager.as_ref().ok(),
                lazy.as_ref().ok(),
                "{eager:?}, {lazy:?}: {bytes:02X?}"
            );
        }
    });
}

#[test]
fn memory_does_not_grow_with_the_rows() {
    let bytes = to_vec(&list((0..50_000).map(mixed))).unwrap();
    let (count, usage) = measure(|| {
        iter_from_bytes::<List<Mixed>>(&bytes).unwrap().rows.filter(Result::is_ok).count()
    });
    assert_eq!(count, 50_000);
    assert!(usage.peak < 256, "{usage:?}");
}

#[test]
fn a_long_run_is_never_expanded() {
    let bytes = table_of(&[&run(1_000_000_000, &[7])]);
    let (row, usage) =
        measure(|| iter_from_bytes::<List<Repeated<u64>>>(&bytes).unwrap().rows.nth(1000));
    assert_eq!((row, usage.allocations), (Some(Ok(Repeated(7))), 0));
}

#[test]
fn rows_end_after_an_error() {
    let bytes = table_of(&[&[2, 1, 2, 9, 2, 1]]);
    let rows: Vec<_> = iter_from_bytes::<List<Repeated<bool>>>(&bytes).unwrap().rows.collect();
    assert_eq!(rows, [Ok(Repeated(true)), Err(SerialError::InvalidBool { byte: 9 })]);
}

#[test]
fn canonical_mode_is_refused() {
    let bytes = to_vec(&list([mixed(1)])).unwrap();
    let result = lazily(&bytes, Config::new().with_canonical(true));
    assert!(matches!(result, Err(SerialError::NonCanonical { .. })), "{result:?}");
}
