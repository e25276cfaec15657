//! The path and offset of a failed decode.

use std::num::NonZero;

use pack_io::columnar::{Row, Table};
use pack_io::schema::{Type, Types, explain, explain_view};
use pack_io::{Decode, Deserialize, DeserializeView, Schema, SerialError, decode};

use crate::support::hex;

#[derive(Deserialize, DeserializeView, Schema, Debug, PartialEq)]
#[pack_io(version = 1)]
struct Order {
    id: NonZero<u16>,
    lines: Vec<Line>,
    state: State,
}

#[derive(Deserialize, DeserializeView, Schema, Debug, PartialEq)]
struct Line {
    sku: String,
    gift: Option<bool>,
}

#[derive(Deserialize, DeserializeView, Schema, Debug, PartialEq)]
enum State {
    Open,
    Sent { day: u8 },
}

const ORDER: &str = "01 0C 07 02 01 61 00 02 62 63 01 01 01 09";

#[track_caller]
fn points<T: Schema + Deserialize>(bytes: &[u8], path: &str, offset: usize) {
    let explanation = explain::<T>(bytes).expect("it does not decode");
    assert_eq!((&*explanation.path, explanation.offset), (path, offset), "{explanation}");
    assert_eq!(Some(explanation.error), decode::<T>(bytes).err());
}

#[test]
fn a_bad_byte_is_placed() {
    assert_eq!(explain::<Order>(&hex(ORDER)), None);
    assert_eq!(explain_view::<Order>(&hex(ORDER)), None);
    for (at, byte, path, offset) in [
        (0, 0, "Order", 0),
        (2, 0, "Order.id", 2),
        (9, 0xFF, "Order.lines[1].sku", 7),
        (7, 0x7F, "Order.lines[1].sku", 7),
        (6, 2, "Order.lines[0].gift", 6),
        (11, 2, "Order.lines[1].gift", 11),
        (12, 5, "Order.state", 12),
    ] {
        let mut bytes = hex(ORDER);
        bytes[at] = byte;
        points::<Order>(&bytes, path, offset);
        assert_eq!(explain_view::<Order>(&bytes), explain::<Order>(&bytes));
    }
    let explanation = explain_view::<(u8, &str)>(&[1, 1, 0xFF]).unwrap();
    assert_eq!(explanation.to_string(), "(u8, String)[1], byte 1: invalid UTF-8");
}

#[test]
fn missing_and_spare_bytes_are_placed() {
    let bytes = hex(ORDER);
    points::<Order>(&[], "Order", 0);
    points::<Order>(&bytes[..9], "Order.lines[1].sku", 7);
    points::<Order>(&bytes[..13], "Order.state.Sent.day", 13);
    points::<Order>(&[&bytes[..], &[0]].concat(), "Order", 14);
    for len in 0..bytes.len() {
        assert!(explain::<Order>(&bytes[..len]).unwrap().offset <= len);
    }
}

struct Even;

impl Deserialize for Even {
    fn deserialize<D: Decode + ?Sized>(decoder: &mut D) -> pack_io::Result<Self> {
        match u8::deserialize(decoder)? % 2 {
            0 => Ok(Self),
            _ => Err(SerialError::custom("odd")),
        }
    }
}

impl Schema for Even {
    fn describe(types: &mut Types) -> Type {
        u8::describe(types)
    }
}

#[test]
fn a_rule_that_the_schema_lacks_is_placed() {
    points::<Vec<Even>>(&[3, 2, 5, 4], "Vec<u8>[1]", 2);
    points::<(Even, bool)>(&[1, 9], "(u8, bool)[0]", 0);
}

#[test]
fn later_damage_of_the_same_kind_does_not_mislead() {
    type Pair = (std::ffi::CString, NonZero<u8>);
    let explanation = explain::<Pair>(&[1, 0, 0]).unwrap();
    assert!(explanation.path.starts_with("(CString, NonZero<u8>)[0]"), "{explanation}");
}

#[test]
fn a_bad_cell_is_placed_in_its_column() {
    #[derive(Row, Schema)]
    struct Entry {
        id: u8,
        name: String,
    }
    #[derive(Table, Schema)]
    struct Log {
        #[columnar(class = "vec")]
        rows: Vec<Entry>,
    }
    let rows = vec![Entry { id: 1, name: "a".into() }, Entry { id: 2, name: "b".into() }];
    let mut bytes = pack_io::encode(&Log { rows }).unwrap();
    *bytes.last_mut().unwrap() = 0xFF;
    points::<Log>(&bytes, "Log.rows[..].name", bytes.len() - 2);
}

#[test]
fn deep_recursion_fits_a_small_stack() {
    #[derive(Deserialize, Schema)]
    struct Chain {
        _next: Option<Box<Self>>,
    }
    let thread = std::thread::Builder::new().stack_size(2 * crate::support::MIB);
    let explanation =
        thread.spawn(|| explain::<Chain>(&vec![1; 100_000])).unwrap().join().unwrap().unwrap();
    assert!(matches!(explanation.error, SerialError::DepthLimitExceeded { .. }));
    assert!(explanation.path.starts_with("Chain._next._next"));
}
