//! `pack-io export --portable`, and times that a column cannot hold exactly.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::net::IpAddr;
use std::process::Command;
use std::time::{Duration, SystemTime};

use arrow_array::RecordBatch;
use arrow_array::cast::AsArray;
use arrow_array::types::{Decimal128Type, TimestampMicrosecondType};
use arrow_schema::DataType;
use chrono::{DateTime, FixedOffset, NaiveDate, NaiveDateTime, NaiveTime, Utc};
use pack_io::{Schema, Serialize};
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;
use rust_decimal::Decimal;
use uuid::Uuid;

use crate::record_files::sales;
use crate::support::{File, Run};

const ID: &str = "67e55044-10b1-426f-9247-bb680e5fe0c8";

fn run(file: &File, options: &str) -> (Run, File) {
    let out = File::absent();
    (file.open(&format!("export @ {}{options}", out.0)), out)
}

#[track_caller]
pub fn export(file: &File, options: &str) -> RecordBatch {
    let (run, out) = run(file, options);
    assert_eq!(run.text(), "");
    let builder = ParquetRecordBatchReaderBuilder::try_new(fs::File::open(&out.0).unwrap());
    builder.unwrap().build().unwrap().next().unwrap().unwrap()
}

fn log<T: Schema + Serialize>(record: T) -> File {
    File::absent().with(&[record])
}

fn parse<T: std::str::FromStr<Err: std::fmt::Debug>>(text: &str) -> T {
    text.parse().unwrap()
}

fn nanos(nanos: u64) -> SystemTime {
    SystemTime::UNIX_EPOCH + Duration::from_nanos(nanos)
}

#[derive(Serialize, Schema)]
enum Rate {
    Mb(u64),
    MB(u64),
    #[allow(non_camel_case_types)]
    _mb(u8),
    Unlimited,
}

#[test]
fn ids_and_times_of_day_are_text_and_timestamps_are_microseconds() {
    let record = (parse::<Uuid>(ID), parse::<NaiveTime>("12:30:01.000000005"), nanos(7000));
    let batch = export(&log(record), " --portable");
    assert_eq!(batch["0"].as_string::<i32>().value(0), ID);
    assert_eq!(batch["1"].as_string::<i32>().value(0), "12:30:01.000000005");
    assert_eq!(batch["2"].as_primitive::<TimestampMicrosecondType>().value(0), 7);
}

#[test]
fn names_that_differ_only_in_case_get_underscores() {
    let records = [Rate::Mb(1), Rate::MB(u64::MAX), Rate::_mb(3), Rate::Unlimited];
    let batch = export(&File::absent().with(&records), " --portable");
    let names = Vec::from_iter(batch.schema_ref().fields().iter().map(|field| field.name()));
    assert_eq!(names, ["variant", "Mb", "__MB", "_mb"]);
    assert_eq!(batch["variant"].as_string::<i32>().value(1), "MB");
    assert_eq!(batch["__MB"].as_primitive::<arrow_array::types::UInt64Type>().value(1), u64::MAX);
}

#[test]
fn only_nested_integers_of_64_bits_that_may_be_null_are_decimals() {
    let record = (vec![Some(i64::MIN)], Some(vec![1_i64]), vec![Some(1_i32)], Some(1_i64));
    let file = log(record);
    for batch in ["", " --portable"].map(|option| export(&file, option)) {
        let element = |name: &str| batch[name].as_list::<i32>().values();
        assert_eq!(element("0").as_primitive::<Decimal128Type>().value(0), i64::MIN.into());
        assert_eq!(
            [element("1"), element("2"), &batch["3"]].map(|column| column.data_type()),
            [&DataType::Int64, &DataType::Int32, &DataType::Int64]
        );
    }
}

#[test]
fn keys_that_are_floats_make_a_list() {
    let batch = export(&log(indexmap::IndexMap::from([(Bits(0.0), 1_u8), (Bits(-0.0), 2)])), "");
    assert_eq!(batch["value"].as_list::<i32>().values().len(), 2);
}

#[test]
fn nanoseconds_are_dropped_only_on_request() {
    let file = log([nanos(1000), nanos(1001)]);
    let error = run(&file, " --portable").0.error();
    assert!(error.contains("[1]: ") && error.ends_with("add --micros to drop them"), "{error}");
    assert_eq!(export(&file, " --portable --micros").num_rows(), 1);
}

#[test]
fn a_year_that_pandas_cannot_open_is_refused() {
    for file in
        [log(NaiveDate::MAX), log(parse::<NaiveDate>("0000-12-31")), log(DateTime::<Utc>::MIN_UTC)]
    {
        assert!(run(&file, " --portable").0.error().contains("outside the years 1 to 9999"));
        assert_eq!(export(&file, " --micros").num_rows(), 1);
    }
}

#[test]
fn keys_never_become_equal() {
    let (a, b) = (nanos(1), nanos(2));
    let clock = |nanos| NaiveTime::from_num_seconds_from_midnight_opt(0, nanos).unwrap();
    for file in [
        log(BTreeMap::from([(a, 1_u8), (b, 2)])),
        log(BTreeMap::from([(clock(1), 1_u8), (clock(2), 2)])),
        log(BTreeMap::from([(("x", Some(a)), 1_u8), (("x", Some(b)), 2)])),
        log(vec![BTreeSet::from([vec![a]]), BTreeSet::from([vec![a], vec![b]])]),
    ] {
        let (refused, out) = run(&file, " --micros");
        assert!(refused.error().contains("[1]: the key would be stored as the same time"));
        assert!(!fs::exists(&out.0).unwrap());
        export(&file, "");
        export(&file, " --portable");
    }

    // Parquet has no leap seconds.
    let leap = ["2016-12-31T23:59:60Z", "2017-01-01T00:00:00Z"].map(parse::<DateTime<Utc>>);
    assert!(run(&log(BTreeSet::from(leap)), "").0.error().contains("the same time"));

    let batch = export(&log(BTreeMap::from([(a, 1_u8), (b, 2)])), " --portable");
    let keys = ["1970-01-01T00:00:00.000000001Z", "1970-01-01T00:00:00.000000002Z"];
    assert!(batch["value"].as_map().keys().as_string::<i32>().iter().eq(keys.map(Some)));
}

#[test]
fn keys_that_stay_distinct_and_values_that_do_not_are_written() {
    let (a, b) = (nanos(1), nanos(2));
    let record = (
        vec![BTreeMap::from([(a, a), (nanos(1000), b)]); 2],
        BTreeSet::from([("x", a), ("y", b)]),
        BTreeSet::from([None, Some(a)]),
        BTreeSet::from([(vec![a], vec![]), (vec![], vec![b])]),
        vec![(a, 1_u8), (b, 1)],
    );
    let batch = export(&log(record), " --micros");
    assert_eq!(batch["0"].as_list::<i32>().values().as_map().keys().len(), 4);
}

#[derive(Serialize, Schema)]
struct Tree(Vec<Tree>);

#[derive(pack_io::columnar::Row, Schema)]
struct Sample {
    at: i64,
}

#[derive(pack_io::columnar::Table, Schema)]
struct Series {
    #[columnar(class = "vec")]
    samples: Vec<Sample>,
}

/// A float that can be a key, as in the crates that order floats by their bits.
#[derive(Serialize, Schema)]
struct Bits(f64);

impl PartialEq for Bits {
    fn eq(&self, other: &Self) -> bool {
        self.0.to_bits() == other.0.to_bits()
    }
}

impl Eq for Bits {}

impl std::hash::Hash for Bits {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.0.to_bits().hash(state);
    }
}

#[derive(Serialize, Schema)]
#[allow(non_snake_case)]
struct Everything {
    unsigned: (u8, u16, u32, u64, u128),
    signed: (i8, i16, i32, i64, i128),
    others: (f32, f64, bool, char, (), String, Vec<u8>, [u8; 2]),
    id: Uuid,
    ID: ulid::Ulid,
    __filename: IpAddr,
    ids: Vec<Uuid>,
    instants: (SystemTime, DateTime<FixedOffset>, jiff::Timestamp, DateTime<Utc>),
    at: DateTime<Utc>,
    local: NaiveDateTime,
    history: Vec<Option<DateTime<Utc>>>,
    days: [NaiveDate; 3],
    clock: NaiveTime,
    clocks: (Vec<NaiveTime>, jiff::civil::Time, time::Time),
    pause: Duration,
    total: Decimal,
    large: Option<u64>,
    small: Option<i8>,
    gaps: Vec<Option<i64>>,
    twice: Option<Option<u64>>,
    rates: Vec<Rate>,
    outcome: Result<(), i64>,
    by_id: BTreeMap<Uuid, Option<u64>>,
    by_time: BTreeMap<SystemTime, u8>,
    by_float: indexmap::IndexMap<Bits, u8>,
    by_pair: BTreeMap<(u8, Uuid), u8>,
    set: BTreeSet<u16>,
    trees: Vec<Tree>,
    series: Series,
}

/// `read_portable.py` has the same values.
fn everything(is_full: bool) -> Everything {
    let (id, at) = (parse(ID), parse::<DateTime<Utc>>("2024-02-29T12:30:01.000005Z"));
    let (clock, count) = (parse("12:30:01.000000005"), usize::from(is_full));
    Everything {
        unsigned: (u8::MAX, u16::MAX, u32::MAX, u64::MAX, u128::MAX),
        signed: (i8::MIN, i16::MIN, i32::MIN, i64::MIN + 1, i128::MIN),
        others: (
            0.5,
            f64::NEG_INFINITY,
            is_full,
            'é',
            (),
            "a\0😀".into(),
            vec![0xFF; count],
            [0, 1],
        ),
        id,
        ID: parse("01ARZ3NDEKTSV4RRFFQ69G5FAV"),
        __filename: parse("2001:db8::1"),
        ids: vec![id; count],
        instants: (
            nanos(7000),
            parse("1500-01-01T01:00:00+01:00"),
            parse("1969-12-31T23:59:59.999999Z"),
            parse("9999-12-30T00:00:00Z"),
        ),
        at,
        local: at.naive_utc(),
        history: vec![Some(at), None],
        days: ["0001-01-01", "1582-10-10", "9999-12-31"].map(parse),
        clock,
        clocks: (vec![clock], parse("23:59:59.5"), time::Time::MIDNIGHT),
        pause: Duration::new(1, 5),
        total: Decimal::new(-1999, 2),
        large: is_full.then_some(u64::MAX),
        small: is_full.then_some(-1),
        gaps: vec![Some(i64::MAX), None],
        twice: is_full.then_some(Some(u64::MAX)),
        rates: vec![Rate::Mb(1), Rate::MB(u64::MAX), Rate::Unlimited],
        outcome: if is_full { Err(i64::MAX) } else { Ok(()) },
        by_id: [(Uuid::nil(), None), (id, Some(u64::MAX))].into(),
        by_time: [(nanos(1), 1), (nanos(2), 2)].into(),
        by_float: [(Bits(0.0), 1), (Bits(-0.0), 2)].into(),
        by_pair: [((1, id), 3)].into(),
        set: [1, 2].into(),
        trees: vec![Tree(vec![Tree(vec![])])],
        series: Series { samples: vec![Sample { at: i64::MAX }] },
    }
}

#[derive(Serialize, Schema)]
#[pack_io(version = 1)]
struct Counter {
    name: char,
}

#[derive(Serialize, Schema)]
#[pack_io(version = 2)]
struct NewCounter {
    name: char,
    #[pack_io(since = 2)]
    count: i64,
}

#[test]
#[ignore = "needs Java, and Python with Spark and the other readers; scripts/check-parquet installs them"]
fn five_tools_read_the_same_values_and_the_guide_s_example_runs() {
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
    fs::create_dir(folder.path().join("logs")).unwrap();
    let counter = || NewCounter { name: 'b', count: i64::MAX };
    for (name, file) in [
        ("everything", File::absent().with(&[everything(true), everything(false)])),
        ("counters", log(vec![Counter { name: 'a' }]).with(&[vec![counter()]])),
        ("versions", log(Counter { name: 'a' }).with(&[counter()])),
        ("rates", File::absent().with(&everything(true).rates)),
        ("instant", log(nanos(7000))),
        ("clock", log(everything(true).clock)),
        ("empty", File::absent().with::<Uuid>(&[])),
        ("logs/monday", log(crate::record_files::Sale { item: "cheese".into() })),
        ("logs/tuesday", sales()),
    ] {
        fs::copy(&file.0, folder.path().join(format!("{name}.pio"))).unwrap();
    }
    let mut python = Command::new(std::env::var("PYTHON").unwrap_or("python3".into()));
    python.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/read_portable.py"));
    python.arg(env!("CARGO_BIN_EXE_pack-io")).current_dir(&folder);
    assert!(python.status().unwrap().success());
}
