//! The JSON of each kind of type, in both directions.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use pack_io::{Schema, Serialize};

use crate::support::{File, Order, native, postcard, with};

#[track_caller]
fn both<T: Schema + Serialize>(value: T, json: &str) {
    let schema = File::schema::<T>();
    for (option, bytes) in [("", native(&value)), (" --postcard", postcard(&value))] {
        assert_eq!(schema.run(&format!("decode{option}"), &bytes).text(), format!("{json}\n"));
        assert_eq!(schema.run(&format!("encode{option}"), json).bytes(), bytes);
    }
}

#[test]
fn integers() {
    let small: Vec<u16> = (0..1100).collect();
    both(small.clone(), &serde_json::to_string(&small).unwrap());
    both((u128::MAX, i128::MIN), &format!("[{},{}]", u128::MAX, i128::MIN));
    both((255_u8, -128_i8, u64::MAX, -1_i16), "[255,-128,18446744073709551615,-1]");
    assert_eq!(
        with::<(u128, i8)>("encode", r#"["300", -2.0]"#).bytes(),
        native(&(300_u128, -2_i8))
    );
}

#[test]
fn floats() {
    both(
        (-0.0_f64, 0.1_f32, 5e-324, f32::INFINITY, f64::NEG_INFINITY),
        r#"[-0.0,0.1,5e-324,"Infinity","-Infinity"]"#,
    );
    both(
        (f64::NAN, f32::from_bits(0x7F80_0001), f64::from_bits(0xFFF8_0000_0000_0000)),
        r#"["NaN","NaN:7f800001","NaN:fff8000000000000"]"#,
    );
}

#[test]
fn strings() {
    both(('é', "\"\\\n\x1B\x7F\u{9B}😀".to_owned()), r#"["é","\"\\\n\u001b\u007f\u009b😀"]"#);
    // Each length and place, since strings are scanned in blocks.
    let special = ['"', '\\', '\0', '\x1F', ' ', '~', 'é'];
    let texts = (0..36).flat_map(|len| {
        (0..=len).flat_map(move |at| {
            special.map(|one| format!("{}{one}{}", "a".repeat(at), "b".repeat(len - at)))
        })
    });
    let texts: Vec<String> = texts.collect();
    both(texts.clone(), &serde_json::to_string(&texts).unwrap());
}

#[derive(Serialize, Schema)]
struct Marker;

#[derive(Serialize, Schema)]
struct Wrapper(Option<u8>);

#[derive(Serialize, Schema)]
struct Pair(u8, bool);

#[test]
fn options_and_nothings() {
    both(
        [None, Some(None), Some(Some(None)), Some(Some(Some(1_u8)))],
        "[null,[null],[[null]],[[1]]]",
    );
    both(
        ((), Marker, Some(()), Some(Marker), Some(Wrapper(None)), Some(3_u8)),
        "[null,null,[null],[null],[null],3]",
    );
}

#[test]
fn collections() {
    both(
        (vec![0_u8, 255], BTreeSet::from([1_u8, 2]), [true; 2], Pair(1, false)),
        "[[0,255],[1,2],[true,true],[1,false]]",
    );
    both(BTreeMap::from([("[".to_owned(), 1_u8), ("{".to_owned(), 2)]), r#"{"[":1,"{":2}"#);
    both(BTreeMap::from([((1_u8, 'a'), ()), ((2, 'b'), ())]), r#"[[[1,"a"],null],[[2,"b"],null]]"#);
}

#[derive(Serialize, Schema)]
enum Shape {
    Empty,
    Circle(u8),
    Line(u8, u8),
    Box { side: u8 },
}

#[test]
fn enums() {
    both(
        [Shape::Empty, Shape::Circle(1), Shape::Line(1, 2), Shape::Box { side: 3 }],
        r#"["Empty",{"Circle":1},{"Line":[1,2]},{"Box":{"side":3}}]"#,
    );
    both([Ok(1_u8), Err(false)], r#"[{"Ok":1},{"Err":false}]"#);
}

#[test]
fn library_types_are_their_parts() {
    both(
        (Duration::new(1, 2), std::net::IpAddr::from([10, 0, 0, 1])),
        r#"[{"secs":1,"nanos":2},{"V4":[10,0,0,1]}]"#,
    );
    assert_eq!(
        with::<chrono::NaiveDate>("encode", i32::MAX.to_string()).bytes(),
        native(&i32::MAX)
    );
}

#[derive(Serialize, Schema)]
#[pack_io(version = 2)]
struct Later {
    id: u64,
    #[pack_io(retired = 2)]
    #[allow(dead_code)]
    tags: Vec<String>,
    #[pack_io(since = 2)]
    paid: bool,
}

#[test]
fn versions() {
    let later = || Later { id: 7, tags: vec!["a".into()], paid: true };
    let older = native(&Order { id: 7, tags: vec!["a".into()] });
    both(later(), r#"{"id":7,"tags":[],"paid":true}"#);
    assert_eq!(with::<Later>("decode", older).text(), "{\"id\":7,\"tags\":[\"a\"]}\n");
    let newer = r#"{"id":7,"tags":[],"@version":2,"@rest":"01"}"#;
    assert_eq!(with::<Order>("decode", native(&later())).text().trim_end(), newer);
}

#[derive(pack_io::columnar::Row, Schema)]
struct Reading {
    #[columnar(strategy = "DeltaRle")]
    at: u8,
}

#[derive(pack_io::columnar::Table, Schema)]
struct Readings {
    #[columnar(class = "vec")]
    list: Vec<Reading>,
    #[columnar(class = "map")]
    named: BTreeMap<String, Reading>,
}

#[test]
fn tables_are_their_rows() {
    let table = Readings {
        list: vec![Reading { at: 1 }, Reading { at: 2 }],
        named: [("a".into(), Reading { at: 3 })].into(),
    };
    let json = r#"{"list":[{"at":1},{"at":2}],"named":{"a":{"at":3}}}"#;
    assert_eq!(
        with::<Readings>("encode --postcard", json).bytes(),
        pack_io::columnar::to_vec(&table).unwrap()
    );
    both(table, json);
    let error = with::<Readings>("encode", json.replace('2', "256")).error();
    assert_eq!(error, "line 1: Readings.list[1].at: 256 is out of range for u8");
}
