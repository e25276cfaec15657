//! On seeded tables we write serde_columnar's bytes, and each side reads the other's.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::support::for_all;

/// Declares the same types and constructors in the modules `ours` and `real`.
macro_rules! twins {
    (rows { $($row:item)* } tables { $($table:item)* } $($item:item)*) => {
        mod ours {
            $(#[derive(pack_io::columnar::Row, Debug, Clone, PartialEq)] $row)*
            $(#[derive(pack_io::columnar::Table, Debug, PartialEq)] $table)*
            $($item)*
        }

        #[allow(clippy::all)]
        mod real {
            use serde_columnar::columnar;
            $(#[columnar(vec, map, ser, de)] #[derive(Debug, Clone, PartialEq)] $row)*
            $(#[columnar(ser, de)] #[derive(Debug, PartialEq)] $table)*
            $($item)*
        }
    };
}

/// Checks the table that the constructor `$make` builds from `$seed`.
macro_rules! agree {
    ($make:ident($seed:expr)) => {{
        let (ours, real) = (ours::$make($seed), real::$make($seed));
        let (our_bytes, real_bytes) =
            (pack_io::columnar::to_vec(&ours).unwrap(), serde_columnar::to_vec(&real).unwrap());
        assert_eq!(our_bytes, real_bytes);
        assert_eq!(pack_io::columnar::from_bytes(&real_bytes), Ok(ours));
        assert_eq!(Some(real), serde_columnar::from_bytes(&our_bytes).ok());
    }};
}

/// Stretches that stand still, climb evenly or jump, by steps at the edge of every bit code.
fn series() -> impl Strategy<Value = Vec<i64>> {
    let edge = (select(&[64i64, 256, 2048, 1 << 20][..]), -2..=2i64, select(&[-1i64, 1][..]));
    let change = prop_oneof![
        -2..=2i64,
        edge.prop_map(|(edge, offset, sign)| sign * edge + offset),
        (any::<i64>(), 16..64u32).prop_map(|(bits, shift)| bits >> shift),
    ];
    let len = prop_oneof![8 => 1..4usize, 1 => 60..70usize];
    vec((any::<bool>(), change, len), 0..12).prop_map(|stretches| {
        let (mut values, mut value, mut step) = (Vec::new(), 0, 0);
        for (still, change, len) in stretches {
            step = if still { 0 } else { step + change };
            for _ in 0..len {
                value += step;
                values.push(value);
            }
        }
        values
    })
}

/// `$delta` and `$twice` turn a value of the series into a cell that the strategy can take.
macro_rules! integers {
    ($($name:ident: $ty:ident, $delta:expr $(, $twice:expr)?;)*) => {$(
        mod $name {
            twins! {
                rows {
                    pub struct Cells {
                        plain: $ty,
                        #[columnar(strategy = "Rle")]
                        runs: $ty,
                        #[columnar(strategy = "DeltaRle")]
                        deltas: $ty,
                        $(
                            #[doc = stringify!($twice)]
                            #[columnar(strategy = "DeltaOfDelta")]
                            changes: $ty,
                        )?
                    }
                }
                tables {
                    pub struct Columns {
                        #[columnar(class = "vec")]
                        rows: Vec<Cells>,
                    }
                }
                #[allow(clippy::unnecessary_cast)]
                pub fn columns(series: &[i64]) -> Columns {
                    let row = |&value: &i64| Cells {
                        plain: value as $ty,
                        runs: value as $ty,
                        deltas: $delta(value) as $ty,
                        $(changes: $twice(value) as $ty,)?
                    };
                    Columns { rows: series.iter().map(row).collect() }
                }
            }

            #[test]
            fn every_strategy() {
                super::for_all(100, super::series(), |series| agree!(columns(&series)));
            }
        }
    )*};
}

integers! {
    of_u8: u8, i64::from, i64::from;
    of_u16: u16, i64::from, i64::from;
    of_u32: u32, i64::from, i64::from;
    of_u64: u64, i64::from, i64::abs;
    of_usize: usize, i64::from, i64::abs;
    of_u128: u128, |value: i64| u128::from(value.unsigned_abs()) << 60;
    of_i8: i8, i64::from, i64::from;
    of_i16: i16, i64::from, i64::from;
    of_i32: i32, i64::from, i64::from;
    of_i64: i64, |value: i64| value.wrapping_shl(20), i64::from;
    of_isize: isize, i64::from, i64::from;
    of_i128: i128, |value: i64| i128::from(value) << 60;
}

twins! {
    rows {
        pub struct Leaf {
            #[columnar(strategy = "BoolRle")]
            flag: bool,
            #[columnar(strategy = "Rle")]
            name: String,
            #[columnar(strategy = "Rle")]
            pair: Option<(char, f32)>,
            bytes: Vec<u8>,
            #[columnar(skip)]
            cache: u8,
            #[columnar(optional, index = 300, strategy = "DeltaRle")]
            count: i64,
            #[columnar(optional, index = 1)]
            weight: Option<f64>,
        }

        pub struct Branch {
            #[columnar(strategy = "DeltaOfDelta")]
            time: i64,
            #[columnar(class = "vec")]
            list: Vec<Leaf>,
            #[columnar(class = "map")]
            map: std::collections::BTreeMap<String, Leaf>,
        }
    }
    tables {
        pub struct Tree {
            title: String,
            #[columnar(class = "vec")]
            list: Vec<Branch>,
            #[columnar(class = "map")]
            map: std::collections::BTreeMap<i64, Leaf>,
            #[columnar(optional, index = 4, class = "vec")]
            spare: Vec<Leaf>,
            #[columnar(optional, index = 0)]
            series: Vec<i64>,
        }

        pub struct Hashed {
            #[columnar(class = "map")]
            map: std::collections::HashMap<i64, Leaf>,
        }
    }

    fn leaf(&value: &i64) -> Leaf {
        Leaf {
            flag: value % 3 == 0,
            name: "é".repeat(value.rem_euclid(70) as usize),
            pair: (value % 5 != 0).then_some(('€', (value % 4) as f32)),
            bytes: vec![value as u8; value.rem_euclid(3) as usize],
            cache: 0,
            count: value,
            weight: (value % 2 == 0).then_some(value as f64),
        }
    }

    pub fn tree(series: &[i64]) -> Tree {
        let branch = |values: &[i64]| Branch {
            time: values[0],
            list: values[1..].iter().map(leaf).collect(),
            map: values.iter().map(|value| (value.to_string(), leaf(value))).collect(),
        };
        Tree {
            title: series.len().to_string(),
            list: series.chunks(5).map(branch).collect(),
            map: series.iter().map(|value| (*value, leaf(value))).collect(),
            spare: series.iter().map(leaf).collect(),
            series: series.to_vec(),
        }
    }

    pub fn hashed(series: &[i64]) -> Hashed {
        Hashed { map: series.iter().map(|value| (*value, leaf(value))).collect() }
    }
}

#[test]
fn nested_and_optional_containers() {
    for_all(100, series(), |series| agree!(tree(&series)));
}

/// Each hash map has its own order, so only the values can be compared.
#[test]
fn hash_maps() {
    for_all(50, series(), |series| {
        let (ours, real) = (ours::hashed(&series), real::hashed(&series));
        let (our_bytes, real_bytes) =
            (pack_io::columnar::to_vec(&ours).unwrap(), serde_columnar::to_vec(&real).unwrap());
        assert_eq!(pack_io::columnar::from_bytes(&real_bytes), Ok(ours));
        assert_eq!(Some(real), serde_columnar::from_bytes(&our_bytes).ok());
    });
}

#[test]
fn generic_types_have_the_bytes_of_their_concrete_twins() {
    use crate::samples::{Repeated, list};

    #[serde_columnar::columnar(vec, ser, de)]
    #[derive(Debug, Clone, PartialEq)]
    struct Word {
        #[columnar(strategy = "Rle")]
        text: String,
    }
    #[serde_columnar::columnar(ser, de)]
    struct Words {
        #[columnar(class = "vec")]
        rows: Vec<Word>,
    }
    for_all(100, series(), |series| {
        let texts = series.iter().map(i64::to_string);
        let real = Words { rows: texts.clone().map(|text| Word { text }).collect() };
        let (ours, bytes) = (list(texts.map(Repeated)), serde_columnar::to_vec(&real).unwrap());
        assert_eq!(pack_io::columnar::to_vec(&ours).unwrap(), bytes);
        assert_eq!(pack_io::columnar::from_bytes(&bytes), Ok(ours));
    });
}
