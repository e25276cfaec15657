//! Runs keep every bit of a float, wherever in a cell it is.

use std::collections::BTreeMap;

use pack_io::columnar::{Rle, from_bytes, to_vec};
use pack_io::{Deserialize, DeserializeView, Serialize};

use crate::samples::{List, Repeated, list};
use crate::support::{Decodable, hex};

#[derive(Serialize, Deserialize, DeserializeView, Clone, PartialEq)]
struct Point {
    label: String,
    x: f64,
}

#[derive(Serialize, Deserialize, DeserializeView, Clone, PartialEq)]
enum Reading {
    Value(f64),
}

/// Cells are compared by their bytes, since `==` is what hides the difference.
#[track_caller]
fn keeps_bits<T: Serialize + Decodable + Clone + PartialEq>(cell: fn(f64) -> T) {
    let bits = |table: &List<Repeated<T>>| -> Vec<Vec<u8>> {
        table.rows.iter().map(|row| pack_io::encode(&row.0).unwrap()).collect()
    };
    let values = [0.0, -0.0, 0.0, 0.0, -0.0, -0.0, f64::NAN, -f64::NAN, f64::NAN, 1.5, 1.5, -0.0];
    let table = list(values.map(cell).map(Repeated));
    assert_eq!(bits(&from_bytes(&to_vec(&table).unwrap()).unwrap()), bits(&table));
    assert_eq!(bits(&pack_io::decode(&pack_io::encode(&table).unwrap()).unwrap()), bits(&table));
}

#[test]
fn zeros_of_either_sign_form_no_run() {
    let payload = hex("05 00 00 00 00 00 00 00 80 00 00 00 00");
    assert_eq!(Rle::encode(&[0.0f32, -0.0, 0.0]), Ok(payload));
    assert_eq!(Rle::encode(&[-0.0f32; 3]), Ok(hex("06 00 00 00 80")));
}

#[test]
fn nans_form_no_run() {
    assert_eq!(
        Rle::encode(&[f32::from_bits(0x7FC0_0001); 2]),
        Ok(hex("03 01 00 C0 7F 01 00 C0 7F"))
    );
}

#[test]
fn bare_floats() {
    keeps_bits(|x| x);
    keeps_bits(|x| x as f32);
}

#[test]
fn floats_in_standard_types() {
    keeps_bits(Some);
    keeps_bits(|x| (1u8, x));
    keeps_bits(|x| [1.0, x]);
    keeps_bits(|x| vec![Some(x)]);
    keeps_bits(Box::new);
    keeps_bits(Err::<u8, f64>);
    keeps_bits(|x| BTreeMap::from([(1u8, x)]));
}

#[test]
fn floats_in_derived_types() {
    keeps_bits(|x| Point { label: "p".into(), x });
    keeps_bits(Reading::Value);
    keeps_bits(|x| list([Repeated(x)]));
}
