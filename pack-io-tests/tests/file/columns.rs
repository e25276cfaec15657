//! Blocks that are stored by column. The tests of cuts, damage and seeking cover those too.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Cursor;

use pack_io::file::{Error, Options, Reader, Writer};
use pack_io::{Config, Deserialize, Schema, Serialize, Unknown, decode, encode, schema};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::samples::{Event, Found, drain, event, log, open};
use crate::spec::{Forge, blocks};
use crate::support::{MIB, for_all, hex, measure};

const COLUMNS: Options = Options::new().with_columns(true);
/// The payload of ten records that are each the byte 7.
const SEVENS: &str = "01 01 0F 00 00 14 0A 01 01 00 00 0E";

/// Checks that each record comes back byte for byte. Returns whether all were stored by column.
#[track_caller]
fn are_kept<T: Serialize + Deserialize + Schema>(records: &[T]) -> bool {
    let mut writer = Writer::<T, _>::with_options(Vec::new(), COLUMNS).unwrap();
    records.iter().for_each(|record| _ = writer.append(record).unwrap());
    let bytes = writer.into_inner().unwrap();
    let read: Vec<T> = Reader::new(Cursor::new(&bytes)).unwrap().map(Result::unwrap).collect();
    assert!(encode(&read) == encode(records), "{}", std::any::type_name::<T>());
    blocks(&bytes).iter().all(|block| matches!(block.kind, 0 | 4))
}

/// A few values are repeated, so that columns are the smaller form.
#[track_caller]
fn made<S: Arbitrary + Clone, T: Serialize + Deserialize + Schema>(make: impl Fn(S) -> T) {
    for_all(8, vec(any::<S>(), 1..5), |seeds| {
        let records = Vec::from_iter(seeds.into_iter().cycle().take(300).map(&make));
        assert!(are_kept(&records), "{} is stored by row", std::any::type_name::<T>());
    });
}

#[test]
fn every_kind_of_part() {
    made(|parts: (bool, u8, u16, u32, u64, u128, char)| parts);
    made(|parts: (i8, i16, i32, i64, i128, f32, f64)| parts);
    made(|parts: (String, Vec<u8>, [u8; 9], ())| parts);
    made(|parts: ([i16; 3], [u32; 6], [(); 9])| parts);
    made(|parts: (Option<Option<u8>>, Result<u16, String>, std::num::NonZero<i32>)| parts);
    made(|a: [u16; 3]| {
        (vec![a.to_vec()], BTreeSet::from(a), BTreeMap::from(a.map(|key| (key, ()))), vec![(); 3])
    });
    made(
        |parts: (
            std::time::Duration,
            std::net::IpAddr,
            std::ops::Range<u8>,
            std::ops::Bound<i64>,
        )| parts,
    );
    made(|(nanos, bits): (i64, u128)| {
        (
            chrono::DateTime::from_timestamp_nanos(nanos),
            uuid::Uuid::from_u128(bits),
            rust_decimal::Decimal::new(nanos, 2),
        )
    });
}

#[test]
fn derived_types_and_parts_whose_end_is_not_known() {
    #[derive(Serialize, Deserialize, Schema)]
    #[pack_io(version = 3)]
    struct Changed {
        #[pack_io(was(type = "u8", until = 2))]
        size: u32,
        #[pack_io(retired = 3)]
        fax: String,
        #[pack_io(fixed)]
        hashes: Vec<i64>,
        #[pack_io(with = "pack_io::serde::compat")]
        foreign: (u16, String),
        tree: Tree,
    }
    #[derive(Serialize, Deserialize, Schema)]
    enum Tree {
        Leaf(u16),
        #[pack_io(index = 300)]
        Fork(Vec<Tree>),
    }

    let tree =
        |seed: u8| (0..seed % 3).fold(Tree::Leaf(seed.into()), |inner, _| Tree::Fork(vec![inner]));
    made(|seed: u8| (u64::MAX, tree(seed), 7_u8));
    made(|(size, hash): (u8, i64)| {
        let foreign = (size.into(), "a".into());
        (
            Changed {
                size: size.into(),
                fax: String::new(),
                hashes: vec![hash],
                foreign,
                tree: tree(size),
            },
            hash,
        )
    });
}

#[test]
fn records_that_keep_parts_of_a_newer_version() {
    #[derive(Serialize, Deserialize, Schema)]
    #[pack_io(version = 1)]
    struct Keeping(u8, #[pack_io(unknown)] Unknown);

    let record =
        |at: u8| if at.is_multiple_of(9) { vec![2, 3, at, 0xFF, 7] } else { vec![1, 1, at] };
    assert!(are_kept(&Vec::from_iter((0..200).map(|at| decode::<Keeping>(&record(at)).unwrap()))));
}

#[test]
fn a_block_stays_by_row_if_its_bytes_do_not_fit_the_schema_or_do_not_shrink() {
    /// Its schema says that it is a `u16`.
    #[derive(Schema)]
    struct Padded(u16);

    impl Serialize for Padded {
        fn serialize<E: pack_io::Encode + ?Sized>(&self, to: &mut E) -> pack_io::Result<()> {
            [self.0 as u8 | 0x80, 0].serialize(to)
        }
    }
    impl Deserialize for Padded {
        fn deserialize<D: pack_io::Decode + ?Sized>(from: &mut D) -> pack_io::Result<Self> {
            u16::deserialize(from).map(Self)
        }
    }
    assert!(!are_kept(&Vec::from_iter((0..100).map(Padded))));
    assert!(!are_kept(&[event(1)]));
}

#[test]
fn they_are_smaller() {
    let (rows, columns) = (log(20_000, Options::new()), log(20_000, COLUMNS));
    assert!(columns.len() * 10 < rows.len(), "{} of {}", columns.len(), rows.len());
    assert_eq!(drain(&mut open(&columns)), Found::clean(0..20_000));
}

#[test]
fn a_batch_must_give_what_the_header_says() {
    let read = |count, batch: &str, plain_len| {
        let forge = Forge::of_schema(&schema::of::<u8>().to_json());
        let bytes = forge.block(4, count, &hex(batch), plain_len).plain(1, &[1, 9]).bytes;
        let options = Options::new().with_config(Config::new().with_max_memory(8 * MIB));
        let (mut items, usage) = measure(|| {
            Vec::from_iter(Reader::<u8, _>::with_options(Cursor::new(&bytes), options).unwrap())
        });
        assert!(usage.peak < MIB && items.pop().unwrap().unwrap() == 9, "{usage:?}");
        items
    };
    assert_eq!(Vec::from_iter(read(10, SEVENS, 20).into_iter().map(Result::unwrap)), [7; 10]);
    let (as_list, cut) = (SEVENS.replace("0F", "0E"), &SEVENS[..32]);
    for (count, batch, plain_len) in [
        (9, SEVENS, 20),
        (11, SEVENS, 20),
        (10, SEVENS, 19),
        (10, SEVENS, 4 << 20),
        (10, &as_list, 20),
        (10, cut, 20),
        (1, "01 01 0F 00 00 02 01 01 01 00 00 0E", 2),
    ] {
        assert!(
            matches!(read(count, batch, plain_len)[..], [Err(Error::Damaged { .. })]),
            "{batch}"
        );
    }
    let billion = "01 01 0F 00 00 80 A8 D6 B9 07 80 94 EB DC 03 01 01 00 00 0E";
    let items = read(10, billion, 20);
    assert!(
        matches!(&items[..], [Err(error)] if format!("{error}").contains("max_memory")),
        "{items:?}"
    );
}

#[test]
fn a_saved_value_can_have_columns() {
    let (scratch, events) =
        (crate::samples::Scratch::new(), Vec::from_iter((0..50_000).map(event)));
    pack_io::file::save_with_options(&scratch.path, &events, COLUMNS).unwrap();
    assert!(scratch.bytes().len() < 50_000);
    assert_eq!(pack_io::file::load::<Vec<Event>>(&scratch.path).unwrap(), events);
}

#[test]
fn a_repair_finds_columns_for_a_deep_schema_on_a_small_stack() {
    use pack_io::file::__private::{RecordReader, repair};

    let declaration = |at: usize| {
        let inner =
            if at < 61 { format!(r#"{{"named":"S{}"}}"#, at + 1) } else { r#""u8""#.into() };
        let ty = r#"{"tuple":["#.repeat(32) + &inner + &"]}".repeat(32);
        format!(r#""S{at}":{{"struct":{{"fields":[{{"name":"a","type":{ty}}}]}}}}"#)
    };
    let types = Vec::from_iter((0..62).map(declaration)).join(",");
    let forge = Forge::of_schema(&format!(
        r#"{{"pack_io_schema":1,"root":{{"named":"S0"}},"types":{{{types}}}}}"#
    ));
    let bytes = forge.block(4, 10, &hex(SEVENS), 20).bytes;
    let copy = move || {
        let mut reader = RecordReader::new(Cursor::new(bytes), Options::new()).unwrap();
        repair(&mut reader, Vec::new(), |_, _| ()).unwrap().copied
    };
    assert_eq!(
        std::thread::Builder::new().stack_size(MIB).spawn(copy).unwrap().join().unwrap(),
        10
    );
}

#[test]
fn the_budget_of_a_block_follows_its_plain_length() {
    // One record, which is a list of a hundred million rows that take no bytes.
    let payload = hex("01 01 0F 00 00 02 01 01 0E 00 00 80 84 AF 5F 80 C2 D7 2F 00");
    let forge = Forge::of_schema(&schema::of::<Vec<()>>().to_json());
    let bytes = forge.block(4, 1, &payload, 80).bytes;
    let mut reader = Reader::<Vec<()>, _>::new(Cursor::new(&bytes)).unwrap();
    let error = reader.next().unwrap().unwrap_err().to_string();
    assert!(error.contains("max_memory (81920 bytes)"), "{error}");
}
