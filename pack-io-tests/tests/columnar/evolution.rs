//! Readers and writers that know different optional columns and fields.

use pack_io::SerialError;
use pack_io::columnar::{Row, Table, from_bytes, iter_from_bytes, to_vec};

use crate::checks::read;
use crate::samples::{DOC, Doc, Keyed, List, entry, list};
use crate::support::hex;

#[derive(Row, Debug, PartialEq)]
struct OldEntry(#[columnar(strategy = "Rle")] String, #[columnar(strategy = "DeltaRle")] u64);

#[derive(Table, Debug, PartialEq)]
struct OldDoc {
    #[columnar(class = "vec", iter)]
    rows: Vec<OldEntry>,
    version: u32,
}

fn old_doc() -> OldDoc {
    OldDoc { rows: vec![OldEntry("a".into(), 1), OldEntry("a".into(), 2)], version: 7 }
}

#[derive(Table, Debug, PartialEq)]
struct Extras(u8, #[columnar(optional, index = 5)] u8, #[columnar(optional, index = 2)] u8);

#[test]
fn a_reader_with_no_optional_column_steps_over_them() {
    assert_eq!(read(DOC), Ok(old_doc()));
    let bytes = hex(DOC);
    let lazy = iter_from_bytes::<OldDoc>(&bytes).unwrap();
    assert_eq!((lazy.version, lazy.rows.collect()), (7, Ok(old_doc().rows)));
}

#[test]
fn a_reader_with_no_optional_field_steps_over_them() {
    #[derive(Table, Debug, PartialEq)]
    struct Bare(u8);
    let bytes = to_vec(&(Extras(1, 2, 3), 9u8)).unwrap();
    assert_eq!(from_bytes(&bytes), Ok((Bare(1), 9u8)));
}

#[test]
fn an_absent_column_is_defaults() {
    let bytes = to_vec(&old_doc()).unwrap();
    let rows = vec![entry("a", 1, ""), entry("a", 2, "")];
    assert_eq!(
        Ok(rows.clone()),
        iter_from_bytes::<Doc>(&bytes).unwrap().rows.collect::<Result<Vec<_>, _>>()
    );
    assert_eq!(from_bytes(&bytes), Ok(Doc { rows, version: 7 }));
}

#[test]
fn optional_fields_come_in_any_order_and_the_last_wins() {
    assert_eq!(read("01 01"), Ok(Extras(1, 0, 0)));
    assert_eq!(read("05 01 02 01 03 09 01 FF 05 01 04 02 01 06"), Ok(Extras(1, 4, 6)));
    assert_eq!(read("02 01 05 02 04 FF"), Ok(Extras(1, 4, 0)), "a spare byte in the field");
}

#[test]
fn optional_columns_and_keys_tell_the_number_of_rows() {
    #[derive(Row, Debug, PartialEq)]
    struct First(#[columnar(optional, index = 0)] u8);
    #[derive(Row, Debug, PartialEq)]
    struct Second(#[columnar(optional, index = 1)] u8);
    #[derive(Row, Debug, PartialEq)]
    struct Both(#[columnar(optional, index = 0)] u8, #[columnar(optional, index = 1)] u8);

    let bytes = to_vec(&list([First(4), First(5)])).unwrap();
    assert_eq!(from_bytes(&bytes), Ok(list([Both(4, 0), Both(5, 0)])));
    let uncounted = SerialError::InvalidValue { kind: "rows with no known column" };
    assert_eq!(from_bytes::<List<Second>>(&bytes), Err(uncounted));

    let bytes = to_vec(&Keyed([(9u8, First(4))].into())).unwrap();
    assert_eq!(from_bytes(&bytes), Ok(Keyed([(9u8, Second(0))].into())));
}
