//! `pack-io export`.

use std::collections::BTreeMap;
use std::net::IpAddr;
use std::process::Command;

use arrow_array::RecordBatch;
use arrow_array::cast::AsArray;
use arrow_array::types::{Decimal128Type, TimestampMicrosecondType};
use chrono::{DateTime, NaiveDate, NaiveTime, Utc};
use pack_io::frame::Framing;
use pack_io::{Schema, Serialize};
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;
use rust_decimal::Decimal;

use crate::batches::{Visit, batch, framed, visits};
use crate::record_files::{Sale, damage, sales};
use crate::support::{File, with};

fn read(file: &File) -> Vec<RecordBatch> {
    let builder = ParquetRecordBatchReaderBuilder::try_new(std::fs::File::open(&file.0).unwrap());
    builder.unwrap().build().unwrap().map(Result::unwrap).collect()
}

#[track_caller]
fn export(file: &File, options: &str) -> File {
    let out = File::absent();
    assert_eq!(file.open(&format!("export @ {}{options}", out.0)).text(), "");
    out
}

#[track_caller]
fn strings<'a>(batch: &'a RecordBatch, column: &str) -> Vec<Option<&'a str>> {
    batch[column].as_string::<i32>().iter().collect()
}

#[test]
fn every_version_gets_the_newest_columns() {
    let batch = read(&export(&sales(), " --decimal-scale 2")).remove(0);
    assert_eq!(strings(&batch, "item"), ["apple", "bread", "cheese", "dates"].map(Some));
    assert!(batch["price"].as_primitive::<Decimal128Type>().iter().eq([
        None,
        None,
        Some(-1999),
        None
    ]));
}

#[test]
fn the_elements_of_batches_are_the_rows() {
    let (schema, out) = (File::schema::<Vec<Visit>>(), File::absent());
    let frames = framed(&[batch(&visits(2)), batch(&vec![true]), batch(&visits(1))]);
    let error = schema.run(&format!("export --batch --frames - {}", out.0), frames).error();
    assert!(error.starts_with("frame 2 at offset "), "{error}");
    assert_eq!(strings(&read(&out)[0], "host"), ["alpha", "beta", "alpha"].map(Some));

    let whole = File::schema::<(u8, String)>();
    whole.run(&format!("export --batch - {}", out.0), batch(&(1_u8, "one"))).text();
    assert_eq!(strings(&read(&out)[0], "1"), [Some("one")]);
}

#[test]
fn damage_is_reported_and_the_rest_is_written() {
    let (file, out) = (sales(), File::absent());
    damage(&file, "bread");
    assert!(
        file.open(&format!("export @ {} --records ..3", out.0))
            .error()
            .contains("records 1..2 are lost")
    );
    assert_eq!(strings(&read(&out)[0], "item"), ["apple", "cheese"].map(Some));
}

#[test]
fn an_earlier_export_stays_if_no_record_can_be_read() {
    let file = sales();
    let out = export(&file, "");
    damage(&file, "bread");
    assert!(file.open(&format!("export @ {} --records 1", out.0)).error().contains("are lost"));
    assert_eq!(read(&out)[0].num_rows(), 4);
}

#[test]
fn it_never_replaces_a_record_file() {
    let (file, other) = (sales(), sales());
    let command = format!("export @ {}", other.0);
    let intact = std::fs::read(&other.0).unwrap();
    let without_magic = [&[0; 8], &intact[8..]].concat();
    for before in [intact, without_magic] {
        std::fs::write(&other.0, &before).unwrap();
        assert!(file.open(&command).error().contains("not a Parquet file"));
        assert_eq!(std::fs::read(&other.0).unwrap(), before);
    }

    // An empty file is replaced, and so is an earlier export.
    std::fs::write(&other.0, "").unwrap();
    for _ in 0..2 {
        file.open(&command).text();
        assert_eq!(read(&other)[0].num_rows(), 4);
    }
}

#[test]
fn what_the_schema_lacks_is_left_out_only_on_request() {
    #[derive(Schema)]
    #[pack_io(version = 1)]
    #[allow(dead_code)]
    enum Older {
        Small,
        #[pack_io(other)]
        Other,
    }

    let (log, out) = (sales(), File::absent());
    let by_older = |option: &str| with::<Sale>(&format!("export {} {}{option}", log.0, out.0), "");
    let error = by_older("").error();
    assert!(error.contains("record 2: ") && error.ends_with("with --skip-unknown"), "{error}");
    assert!(!std::fs::exists(&out.0).unwrap());
    by_older(" --skip-unknown").text();
    assert_eq!(read(&out)[0].num_rows(), 4);

    let variant = |index: u8| with::<Older>(&format!("export - {}", out.0), [1, 1, index]);
    assert!(variant(2).error().ends_with("with --skip-unknown"));
    variant(1).text();
}

#[test]
fn frames_of_either_format_need_their_schema() {
    let (schema, out) = (File::schema::<uuid::Uuid>(), File::absent());
    let id = uuid::Uuid::from_u128(7);
    for (option, bytes) in
        [("", crate::support::native(&id)), (" --postcard", crate::support::postcard(&id))]
    {
        let mut frames = Vec::new();
        (0..2).for_each(|_| Framing::new().append_raw(&bytes, &mut frames).unwrap());
        schema.run(&format!("export --frames - {}{option}", out.0), frames).text();
        assert!(
            read(&out)[0]["value"].as_fixed_size_binary().iter().eq([Some(&id.as_bytes()[..]); 2])
        );
    }
}

#[test]
fn a_value_that_does_not_fit_stops_it_and_names_the_option() {
    let late: DateTime<Utc> = "9999-12-31T00:00:00Z".parse().unwrap();
    let (file, out) =
        (File::absent().with(&[(late, Decimal::ONE / Decimal::from(3))]), File::new(""));
    let error = |options: &str| file.open(&format!("export @ {}{options}", out.0)).error();
    assert!(
        error("").contains("record 0: (chrono::DateTime<Utc>, Decimal).0: 9999")
            && error("").ends_with("use --micros")
    );
    assert!(error(" --micros").ends_with("use --decimal-scale 28"));
    assert!(file.open("export @ @").error().contains("this is the input"));
    assert_eq!(std::fs::read(&out.0).unwrap(), b"");
    let batch = read(&export(&file, " --micros --decimal-scale 28")).remove(0);
    assert_eq!(
        batch["0"].as_primitive::<TimestampMicrosecondType>().value(0),
        late.timestamp_micros()
    );
}

#[derive(Serialize, Schema)]
struct Tree {
    label: u8,
    children: Vec<Tree>,
}

#[test]
fn a_recursive_root_keeps_its_other_columns() {
    let tree = Tree { label: 1, children: vec![Tree { label: 2, children: vec![] }] };
    let batch = read(&export(&File::absent().with(&[tree]), "")).remove(0);
    assert_eq!(
        (batch.num_columns(), strings(&batch, "children")),
        (2, vec![Some(r#"[{"label":2,"children":[]}]"#)])
    );
}

#[test]
fn records_of_a_previous_type_are_kept_as_json() {
    #[derive(Serialize, Schema)]
    #[pack_io(version = 2, previous = "Sale")]
    struct Order {
        name: String,
    }

    let file =
        File::absent().with(&[Sale { item: "old".into() }]).with(&[Order { name: "new".into() }]);
    let batch = read(&export(&file, "")).remove(0);
    assert_eq!(strings(&batch, "name"), [None, Some("new")]);
    assert_eq!(strings(&batch, "_previous"), [Some(r#"{"item":"old"}"#), None]);
}

#[test]
fn none_is_null_also_for_a_type_that_has_a_previous_one() {
    #[derive(Serialize, Schema)]
    #[pack_io(version = 2, previous = "crate::record_files::Sale")]
    struct Name(String);

    let batch = read(&export(&File::absent().with(&[None, Some(Name("a".into()))]), "")).remove(0);
    assert_eq!([0, 1].map(|row| batch["value"].is_null(row)), [true, false]);
}

#[test]
fn a_schema_that_unfolds_without_end_and_an_empty_file_export() {
    let pair = |at: usize| {
        format!(
            r#""T{at}":{{"struct":{{"fields":[{{"name":"a","type":{{"tuple":[{{"named":"T{0}"}},{{"named":"T{0}"}}]}}}}]}}}}"#,
            at + 1
        )
    };
    let types = Vec::from_iter((0..100).map(pair)).join(",");
    let text = format!(
        r#"{{"pack_io_schema":1,"root":{{"named":"T0"}},"types":{{{types},"T100":{{"struct":{{"fields":[]}}}}}}}}"#
    );
    let out = File::absent();
    File::new(text).run(&format!("export --frames - {}", out.0), "").text();
    assert!(read(&out).is_empty());
}

#[test]
fn a_wide_table_exports() {
    let row = (1u8, 2u8, 3u8, 4u8, 5u8, 6u8, 7u8, 8u8, 9u8, 10u8, 11u8, 12u8);
    let batch =
        read(&export(&File::absent().with(&[(row, row, row, row, row, row, row, row, row)]), ""))
            .remove(0);
    assert_eq!(
        batch["8"].as_struct()["11"].as_primitive::<arrow_array::types::UInt8Type>().value(0),
        12
    );
}

#[test]
fn batches_follow_one_another() {
    let records =
        Vec::from_iter((0..300).map(|number| (number % 3 > 0).then(|| format!("{number:30000}"))));
    let batches = read(&export(&File::absent().with(&records), ""));
    assert!(
        batches
            .iter()
            .flat_map(|batch| strings(batch, "value"))
            .eq(records.iter().map(Option::as_deref))
    );
}

#[derive(Serialize, Schema)]
enum Payment {
    Cash,
    Card { last_digits: u16 },
    Voucher(String),
}

#[derive(Serialize, Schema)]
enum Size {
    Small,
    Large,
}

#[derive(pack_io::columnar::Row, Schema)]
struct Sample {
    #[columnar(strategy = "DeltaRle")]
    at: u32,
}

#[derive(pack_io::columnar::Table, Schema)]
struct Series {
    #[columnar(class = "vec")]
    samples: Vec<Sample>,
}

#[derive(Serialize, Schema)]
struct Everything {
    id: uuid::Uuid,
    at: DateTime<Utc>,
    day: NaiveDate,
    time: NaiveTime,
    total: Decimal,
    numbers: (u64, i8, i128, f32, bool, char),
    note: Option<String>,
    twice: Option<Option<u8>>,
    bytes: Vec<u8>,
    matrix: Vec<[i16; 2]>,
    by_name: BTreeMap<String, u8>,
    by_number: BTreeMap<u32, String>,
    by_pair: BTreeMap<(u8, u8), u8>,
    payment: Payment,
    size: Size,
    outcome: Result<(), String>,
    address: IpAddr,
    tree: Tree,
    series: Series,
}

fn everything(is_first: bool, payment: Payment) -> Everything {
    let at: DateTime<Utc> = "2024-02-29T12:30:01.000005Z".parse().unwrap();
    let count = usize::from(is_first);
    Everything {
        id: "67e55044-10b1-426f-9247-bb680e5fe0c8".parse().unwrap(),
        at,
        day: at.date_naive(),
        time: at.time(),
        total: Decimal::new(-1999, 2),
        numbers: (u64::MAX, -128, i128::MIN, 0.5, is_first, 'é'),
        note: is_first.then(|| "né".into()),
        twice: is_first.then_some(None),
        bytes: vec![0xFF; count],
        matrix: vec![[1, -2]; 2 * count],
        by_name: vec![("a".into(), 1); count].into_iter().collect(),
        by_number: [(7, "seven".into())].into(),
        by_pair: [((1, 2), 3)].into(),
        payment,
        size: if is_first { Size::Small } else { Size::Large },
        outcome: if is_first { Ok(()) } else { Err("no".into()) },
        address: "2001:db8::1".parse().unwrap(),
        tree: Tree { label: 1, children: vec![] },
        series: Series { samples: vec![Sample { at: 5 }, Sample { at: 6 }] },
    }
}

#[test]
#[ignore = "needs Python with duckdb, pandas and pyarrow, which scripts/check-parquet installs"]
fn duckdb_pandas_and_pyarrow_read_the_same_values() {
    let records = [
        everything(true, Payment::Card { last_digits: 1234 }),
        everything(false, Payment::Cash),
        everything(false, Payment::Voucher("gift".into())),
    ];
    let large = [(Some(u64::MAX), vec![Some(i64::MAX), None]), (None, vec![])];
    let files = [File::absent().with(&records), sales(), File::absent().with(&large)];
    let files = files.map(|file| export(&file, ""));
    let mut python = Command::new(std::env::var("PYTHON").unwrap_or("python3".into()));
    python.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/read_parquet.py"));
    assert!(python.args(files.iter().map(|file| &file.0)).status().unwrap().success());
}
