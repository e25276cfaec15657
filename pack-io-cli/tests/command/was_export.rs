//! Fields that have changed type, in Parquet.

use arrow_array::cast::AsArray;
use arrow_array::types::{Int64Type, UInt8Type, UInt32Type};
use arrow_array::{Array, ArrayRef, RecordBatch};
use pack_io::frame::Framing;
use pack_io::{Schema, Serialize};
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;

use crate::portable::export;
use crate::support::{File, native, postcard, with};
use crate::was::{Limit, ORDER, Order, Shape, edited_by_v1, edited_by_v2, first};

fn names(batch: &RecordBatch) -> Vec<&str> {
    batch.schema_ref().fields().iter().map(|field| &**field.name()).collect()
}

fn bytes(column: &ArrayRef) -> Vec<Option<u8>> {
    column.as_primitive::<UInt8Type>().iter().collect()
}

fn export_frames<T: Schema>(option: &str, messages: &[&[u8]]) -> RecordBatch {
    let (out, mut frames) = (File::absent(), Vec::new());
    messages.iter().for_each(|each| Framing::new().append_raw(each, &mut frames).unwrap());
    with::<T>(&format!("export --frames - {}{option}", out.0), frames).text();
    let builder = ParquetRecordBatchReaderBuilder::try_new(std::fs::File::open(&out.0).unwrap());
    builder.unwrap().build().unwrap().next().unwrap().unwrap()
}

#[test]
fn each_value_is_in_the_column_of_its_type() {
    let file = File::absent().with(&[first()]).with(&[ORDER]);
    let file = file.with(&[edited_by_v2()]).with(&[edited_by_v1()]);
    for option in ["", " --portable"] {
        let batch = export(&file, option);
        assert_eq!(names(&batch), ["price", "id", "gift", "price_v1", "price_v2"]);
        assert!(batch["price"].as_primitive::<Int64Type>().iter().eq([None, Some(5), None, None]));
        assert!(batch["price_v1"].as_string::<i32>().iter().eq([Some("4"), None, None, Some("6")]));
        assert_eq!(bytes(&batch["price_v2"]), [None, None, Some(8), None]);
        assert_eq!(bytes(&batch["id"]), [Some(7); 4]);
    }
    let out = File::absent();
    file.open(&format!("export @ {}", out.0)).text();
    let builder = ParquetRecordBatchReaderBuilder::try_new(std::fs::File::open(&out.0).unwrap());
    assert!(builder.unwrap().schema().metadata()["pandas"].contains(r#""price""#));
}

#[test]
fn postcard_has_only_the_present_type() {
    let batch = export_frames::<Order>(" --postcard", &[&postcard(&ORDER)]);
    assert_eq!(names(&batch), ["price", "id", "gift"]);
    assert_eq!(batch["price"].as_primitive::<Int64Type>().value(0), 5);
}

#[test]
fn newtypes_and_tuple_variants() {
    let batch = export_frames::<Vec<Limit>>("", &[&[1, 1, 1, 9], &native(&vec![Limit(Some(4))])]);
    let limit = batch["value"].as_list::<i32>().values().as_struct();
    assert_eq!(bytes(&limit["value"]), [None, Some(4)]);
    assert_eq!(bytes(&limit["value_v1"]), [Some(9), None]);

    let batch =
        export_frames::<Shape>("", &[&[1, 3, 1, 9, 1], &native(&Shape::Line(2, true, 'a'))]);
    let line = batch["Line"].as_struct();
    assert_eq!(line.column_names(), ["0", "1", "2", "0_v1"]);
    assert!(line["0"].as_primitive::<UInt32Type>().iter().eq([None, Some(2)]));
    assert_eq!(bytes(&line["0_v1"]), [Some(9), None]);
}

#[derive(Serialize, Schema)]
#[pack_io(version = 2)]
struct Tree {
    #[pack_io(was(type = "Option<u8>", until = 2, no_downgrade))]
    size: Option<u32>,
    size_v1: u8,
    children: Vec<Tree>,
}

#[test]
fn an_old_none_a_name_that_is_taken_and_a_column_of_json() {
    let leaf = Tree { size: None, size_v1: 3, children: Vec::new() };
    let old = [1, 9, 0, 2, 1, 1, 4, 1, 6, 3, 0];
    let batch = export_frames::<Tree>("", &[&old, &native(&leaf)]);
    assert_eq!(names(&batch), ["size", "size_v1", "children", "_size_v1"]);
    assert_eq!([0, 1].map(|row| batch["_size_v1"].is_null(row)), [false, true]);
    assert_eq!(bytes(&batch["_size_v1"].as_struct()["value"]), [None, None]);
    let children = batch["children"].as_string::<i32>().value(0);
    assert_eq!(children, r#"[{"size":{"@1":6},"size_v1":3,"children":[]}]"#);
}
