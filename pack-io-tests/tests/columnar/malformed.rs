//! Damage is an error, never dropped rows, wrong values or a panic.

use pack_io::SerialError::{self, IntegerOutOfRange};
use pack_io::columnar::{BoolRle, DeltaOfDelta, DeltaRle, Rle, from_bytes, iter_from_bytes};

use crate::checks::{UNEQUAL, read, table_of};
use crate::samples::{Doc, Entry, Flag, Keyed, List};
use crate::support::{hex, is_cut_short, varint};

/// Returns the error of a payload, which has to be the same eagerly and lazily.
macro_rules! error {
    ($codec:ident of $cell:ty, $payload:expr) => {{
        let payload: Vec<u8> = $payload;
        let error = $codec::decode::<$cell>(&payload).unwrap_err();
        let lazily =
            $codec::iter::<$cell>(&payload).and_then(Iterator::collect::<Result<Vec<_>, _>>);
        assert_eq!(lazily, Err(error.clone()), "{payload:02X?}");
        error
    }};
}

fn is_invalid(error: &SerialError) -> bool {
    matches!(error, SerialError::InvalidValue { .. })
}

#[test]
fn columns_of_unequal_length() {
    let short_id = table_of(&[&hex("04 01 61"), &hex("01 02")]);
    let long_id = table_of(&[&hex("04 01 61"), &hex("06 02")]);
    let short_note = hex("01 03 03 04 01 61 02 04 02 00 03 02 01 00");
    for bytes in [short_id, long_id, short_note] {
        assert_eq!(from_bytes::<List<Entry>>(&bytes), Err(UNEQUAL));
        let rows = iter_from_bytes::<List<Entry>>(&bytes).unwrap().rows;
        assert_eq!(rows.last(), Some(Err(UNEQUAL)));
    }
}

#[test]
fn a_key_count_that_disagrees() {
    for bytes in ["01 02 02 08 09 01 01", "01 02 01 09 01 02", "01 02 00 01 01"] {
        assert_eq!(read::<Keyed<u8, Flag>>(bytes), Err(UNEQUAL), "{bytes}");
    }
}

#[test]
fn too_few_fields_or_columns() {
    let too_few = SerialError::InvalidValue { kind: "table with too few fields" };
    assert_eq!(read::<Doc>("01 02 00 00 07"), Err(too_few.clone()));
    assert_eq!(read::<Doc>("02 01 00 00 07"), Err(too_few));
}

#[test]
fn an_optional_column_with_one_length_prefix() {
    assert!(read::<Doc>("02 03 03 04 01 61 02 04 02 00 04 02 00 01 78 07").is_err());
}

#[test]
fn cut_runs() {
    for payload in ["04", "04 07 80", "05 01 02", "04 07 01"] {
        assert!(is_cut_short(&error!(Rle of u8, hex(payload))), "{payload}");
        assert!(is_cut_short(&error!(DeltaRle of i8, hex(payload))), "{payload}");
    }
    assert!(is_cut_short(&error!(BoolRle of bool, hex("02 80"))));
}

#[test]
fn a_run_of_nothing() {
    assert!(is_invalid(&error!(Rle of u8, hex("00 07"))));
    assert!(is_invalid(&error!(DeltaRle of u8, hex("00 02"))));
}

#[test]
fn cut_bit_streams() {
    let cut = ["", "00", "01", "01 0A", "01 0A 01 80", "01 00 03 D4 00", "01 00 08 F8 00 00"];
    let miscounted = ["01 0A 09 00", "01 0A 00 00", "01 0A 01", "00 01 00"];
    for payload in cut.into_iter().chain(miscounted) {
        let error = error!(DeltaOfDelta of i64, hex(payload));
        assert!(is_cut_short(&error) || is_invalid(&error), "{payload} gave {error:?}");
    }
}

#[test]
fn differences_that_do_not_fit_are_not_written() {
    assert_eq!(DeltaRle::encode(&[i128::MIN, i128::MAX]), Err(IntegerOutOfRange));
    assert_eq!(DeltaRle::encode(&[u128::MAX]), Err(IntegerOutOfRange));
    assert_eq!(DeltaOfDelta::encode(&[u64::MAX]), Err(IntegerOutOfRange));
    assert_eq!(DeltaOfDelta::encode(&[i64::MIN, i64::MAX]), Err(IntegerOutOfRange));
    assert_eq!(DeltaOfDelta::encode(&[0, i64::MAX, 0]), Err(IntegerOutOfRange));
}

#[test]
fn sums_that_do_not_fit_are_not_read() {
    assert_eq!(error!(DeltaRle of u8, hex("01 01")), IntegerOutOfRange);
    assert_eq!(error!(DeltaRle of u8, hex("06 C8 01")), IntegerOutOfRange);
    let twice_the_largest = [vec![4], varint(u128::MAX - 1)].concat();
    assert_eq!(error!(DeltaRle of i128, twice_the_largest), IntegerOutOfRange);

    let past_the_largest = [vec![1], varint((u64::MAX - 1).into()), hex("01 A0 00")].concat();
    assert_eq!(error!(DeltaOfDelta of i64, past_the_largest), IntegerOutOfRange);
    let past_a_byte = DeltaOfDelta::encode(&[254, 255, 256]).unwrap();
    assert_eq!(error!(DeltaOfDelta of u8, past_a_byte), IntegerOutOfRange);
}
