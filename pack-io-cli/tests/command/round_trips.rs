//! Seeded random values go to JSON and come back as the same bytes.

use std::collections::{BTreeMap, HashSet};
use std::num::NonZero;

use indexmap::IndexMap;
use pack_io::columnar::{Row, Table};
use pack_io::frame::Framing;
use pack_io::{Deserialize, Schema, Serialize};

use crate::support::{File, native, postcard};

struct Rng(u64);

impl Rng {
    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        mixed ^ mixed >> 31
    }

    fn below(&mut self, end: usize) -> usize {
        self.next() as usize % end
    }

    fn flag(&mut self) -> bool {
        self.below(2) == 0
    }

    /// Returns bits of any width, near either end of the range.
    fn wide(&mut self) -> u128 {
        let bits = (u128::from(self.next()) << 64 | u128::from(self.next())) >> self.below(128);
        if self.flag() { bits } else { !bits }
    }

    fn float(&mut self) -> f64 {
        let (any, nan) = (f64::from_bits(self.next()), f64::from_bits(self.next() | 0x7FF << 52));
        [0.0, -0.0, f64::NAN, f64::INFINITY, any, nan][self.below(6)]
    }

    fn character(&mut self) -> char {
        ['a', '"', '\\', '\0', '\n', '\x7F', '\u{85}', '\u{FEFF}', '😀', '['][self.below(10)]
    }

    fn text(&mut self) -> String {
        self.some(3, Self::character)
    }

    fn maybe<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> Option<T> {
        self.flag().then(|| make(self))
    }

    fn some<T, C: FromIterator<T>>(
        &mut self,
        end: usize,
        mut make: impl FnMut(&mut Self) -> T,
    ) -> C {
        (0..self.below(end)).map(|_| make(self)).collect()
    }
}

fn survives<T: Schema + Serialize>(make: impl Fn(&mut Rng) -> T) {
    let schema = File::schema::<T>();
    for (option, encode) in [("", native as fn(&T) -> Vec<u8>), (" --postcard", postcard)] {
        let frame = |seed| {
            let mut frame = Vec::new();
            Framing::new().append_raw(&encode(&make(&mut Rng(seed))), &mut frame).unwrap();
            frame
        };
        let frames: Vec<Vec<u8>> = (0..300).map(frame).collect();
        let json = schema.run(&format!("decode --frames{option}"), frames.concat()).text();
        let again = schema.run(&format!("encode --frames{option}"), &json).bytes();
        let mut rest = &again[..];
        for (seed, (frame, line)) in frames.iter().zip(json.lines()).enumerate() {
            rest = rest
                .strip_prefix(&frame[..])
                .unwrap_or_else(|| panic!("seed {seed}{option}: {line}"));
        }
        assert_eq!((rest.len(), json.lines().count()), (0, frames.len()));
        schema.run(&format!("inspect --frames{option}"), frames[..20].concat()).text();
    }
}

#[test]
fn scalars() {
    survives(|rng| {
        let bits = rng.wide();
        let integers = (bits, bits as i128, bits as u64, bits as i32, bits as u16, bits as i8);
        (
            integers,
            rng.float(),
            f32::from_bits(rng.next() as u32),
            rng.character(),
            NonZero::new(bits as i16),
        )
    });
}

#[derive(Serialize, Schema)]
#[pack_io(version = 2)]
enum Tree {
    Leaf,
    Bytes(Vec<u8>),
    Maybe(Option<Option<Box<Tree>>>),
    Keyed(BTreeMap<(i32, String), Tree>),
    #[pack_io(since = 2)]
    Named {
        ordered: IndexMap<String, Tree>,
        set: HashSet<u32>,
    },
}

fn tree(rng: &mut Rng, depth: usize) -> Tree {
    match rng.below(if depth == 0 { 2 } else { 5 }) {
        0 => Tree::Leaf,
        1 => Tree::Bytes(rng.some(70, |rng| rng.next() as u8)),
        2 => Tree::Maybe(rng.maybe(|rng| rng.maybe(|rng| Box::new(tree(rng, depth - 1))))),
        3 => {
            Tree::Keyed(rng.some(4, |rng| ((rng.wide() as i32, rng.text()), tree(rng, depth - 1))))
        }
        _ => Tree::Named {
            ordered: rng.some(4, |rng| (rng.text(), tree(rng, depth - 1))),
            set: rng.some(5, |rng| rng.wide() as u32),
        },
    }
}

#[test]
fn recursive_collections() {
    survives(|rng| tree(rng, 3));
}

#[test]
fn third_party_types() {
    survives(|rng| {
        let time = chrono::DateTime::from_timestamp(
            rng.next() as i32 as i64,
            rng.below(1_000_000_000) as u32,
        )
        .unwrap();
        let decimal = rust_decimal::Decimal::new(rng.next() as i64, rng.below(28) as u32);
        let address = std::net::SocketAddr::from((rng.wide().to_le_bytes(), rng.next() as u16));
        (uuid::Uuid::from_u128(rng.wide()), time, time.date_naive(), decimal, address)
    });
}

#[derive(Serialize, Deserialize, Schema, Clone, PartialEq)]
#[pack_io(version = 1)]
struct Note {
    weight: f64,
}

#[derive(Row, Schema)]
struct Point {
    #[columnar(strategy = "DeltaRle")]
    x: i8,
}

#[derive(Row, Schema)]
struct Sample {
    plain: String,
    #[columnar(strategy = "Rle")]
    level: f64,
    #[columnar(strategy = "Rle")]
    note: Option<Note>,
    #[columnar(strategy = "Rle")]
    nothing: (),
    #[columnar(strategy = "DeltaRle")]
    id: u64,
    #[columnar(strategy = "DeltaOfDelta")]
    time: i64,
    #[columnar(class = "vec")]
    points: Vec<Point>,
    #[columnar(class = "map")]
    named: BTreeMap<String, Point>,
    #[columnar(strategy = "BoolRle", optional, index = 3)]
    done: bool,
}

#[derive(Table, Schema)]
struct Log {
    title: String,
    #[columnar(class = "vec")]
    samples: Vec<Sample>,
    #[columnar(class = "map")]
    by_id: BTreeMap<i32, Sample>,
    #[columnar(optional, index = 1)]
    extra: Option<u8>,
}

fn sample(rng: &mut Rng) -> Sample {
    let point = |rng: &mut Rng| Point { x: rng.wide() as i8 };
    Sample {
        plain: rng.text(),
        level: rng.float(),
        note: rng.maybe(|rng| Note { weight: rng.float() }),
        nothing: (),
        id: rng.wide() as u64,
        time: (rng.wide() as i32).into(),
        points: rng.some(3, point),
        named: rng.some(3, |rng| (rng.text(), point(rng))),
        done: rng.flag(),
    }
}

#[test]
fn tables() {
    survives(|rng| Log {
        title: rng.text(),
        samples: rng.some(8, sample),
        by_id: rng.some(4, |rng| (rng.wide() as i32, sample(rng))),
        extra: rng.maybe(|rng| rng.next() as u8),
    });
}

#[test]
fn damaged_tables_are_errors_and_not_crashes() {
    let (schema, mut rng, mut frames) = (File::schema::<Log>(), Rng(1), Vec::new());
    let samples = (0..3).map(|_| sample(&mut rng)).collect();
    let bytes = native(&Log {
        title: rng.text(),
        samples,
        by_id: [(1, sample(&mut rng))].into(),
        extra: None,
    });
    for at in 0..bytes.len() {
        Framing::new().append_raw(&bytes[..at], &mut frames).unwrap();
        for byte in [0, 1, 0x7F, 0xFF] {
            Framing::new()
                .append_raw(&[&bytes[..at], &[byte], &bytes[at + 1..]].concat(), &mut frames)
                .unwrap();
        }
    }
    for command in ["decode", "inspect"] {
        let (_, errors) =
            schema.run(&format!("{command} --frames --max-memory 100000"), &frames).partial();
        assert!(errors.lines().last().unwrap().starts_with("error: bad frames: "));
    }
}
