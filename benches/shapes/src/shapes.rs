//! The list of shapes, each with a way to make one item.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::net::IpAddr;
use std::time::Duration;

use pack_io_harness::Rng;
use pack_io_harness::codecs::{Bitcode, PostcardSlice, PostcardVec, WincodeSlice, WincodeVec};

use crate::cases::{Data, Shape};
use crate::types::*;

/// Makes a [`Shape`] of each line. Its peers are `all`, or those that can store the type.
macro_rules! shapes {
    ($($name:literal, $peers:ident, $ty:ty, $make:expr;)*) => {
        &[$(Shape { name: $name, cases: |table| {
            let data = Data::<$ty>::new($make);
            shapes!(@$peers table, data)
        }}),*]
    };
    (@all $table:ident, $data:ident) => { shapes!(@ $table, $data, Bitcode WincodeSlice WincodeVec; batches) };
    (@bitcode $table:ident, $data:ident) => { shapes!(@ $table, $data, Bitcode; batches) };
    (@postcard $table:ident, $data:ident) => { shapes!(@ $table, $data, ; no_batches) };
    (@ $table:ident, $data:ident, $($peer:ident)*; $batches:ident) => {
        match $table {
            crate::Table::Peers => $data.beside(&[
                Data::cases::<PostcardSlice>, Data::cases::<PostcardVec> $(, Data::cases::<$peer>)*
            ]),
            #[cfg(feature = "interfaces")]
            crate::Table::Interfaces => crate::interfaces::cases(&$data),
            #[cfg(feature = "batches")]
            crate::Table::Batches => crate::batches::$batches(&$data),
        }
    };
}

fn mixed(rng: &mut Rng) -> u32 {
    rng.magnitude(0..33)
}

fn steady(rng: &mut Rng) -> u32 {
    rng.int(20_000..2_000_000)
}

fn signed(rng: &mut Rng) -> i32 {
    rng.int(-5_000..5_000)
}

fn float(rng: &mut Rng) -> f64 {
    rng.bits() as f64 / 1e17
}

fn millis(rng: &mut Rng) -> u64 {
    rng.int(1_750_000_000_000..1_760_000_000_000)
}

fn hash(rng: &mut Rng) -> [u8; 32] {
    std::array::from_fn(|_| rng.bits() as u8)
}

fn some<C: FromIterator<T>, T>(rng: &mut Rng, most: i64, make: impl FnMut(&mut Rng) -> T) -> C {
    rng.vec(0..most + 1, make).into_iter().collect()
}

fn label(rng: &mut Rng) -> (String, String) {
    (rng.name(), rng.word().into())
}

/// A walk in steps of a few millionths of a degree, as the outlines of a map are.
fn outline(rng: &mut Rng) -> Vec<(f64, f64)> {
    let (mut x, mut y): (i64, i64) =
        (rng.int(-140_000_000..-50_000_000), rng.int(40_000_000..80_000_000));
    let len = rng.magnitude(2..9);
    rng.vec(len..len + 1, |rng| {
        (x, y) = (x + 278 * rng.int::<i64>(-60..60), y + 278 * rng.int::<i64>(-30..30));
        (x as f64 / 1e6, y as f64 / 1e6)
    })
}

fn expr(rng: &mut Rng) -> Expr {
    match rng.int(0..10) {
        0..4 => Expr::Number(signed(rng)),
        4..6 => Expr::Name(rng.word().into()),
        6..7 => Expr::Negate(expr(rng).into()),
        _ => Expr::Add(expr(rng).into(), expr(rng).into()),
    }
}

fn folder(rng: &mut Rng, depth: i64) -> Folder {
    Folder {
        name: rng.name(),
        size: mixed(rng),
        children: some(rng, depth, |rng| folder(rng, depth - 1)),
    }
}

pub const SHAPES: &[Shape] = shapes! {
    "u16, small", all, u16, |rng| rng.int(0..100);
    "u32, steady", all, u32, steady;
    "u32, mixed", all, u32, mixed;
    "u64, random", all, u64, Rng::bits;
    "usize", all, usize, |rng| rng.int(0..100_000);
    "char", all, char, |rng| if rng.chance(95) { rng.int::<u8>(32..127).into() } else { rng.pick(&['é', 'я', '鉄']) };
    "bool", all, bool, |rng| rng.chance(50);
    "newtype", all, Id, |rng| Id(millis(rng));
    "pair, steady", all, (u32, u32), |rng| (steady(rng), steady(rng));
    "pair, mixed", all, (u32, u32), |rng| (mixed(rng), mixed(rng));
    "array", all, [u32; 3], |rng| [steady(rng), steady(rng), steady(rng)];
    "point", all, Point, |rng| Point { x: signed(rng), y: signed(rng), z: signed(rng) };
    "color", all, Color, |rng| Color { red: rng.int(0..256), green: rng.int(0..256), blue: rng.int(0..256) };
    "reading, steady", all, Reading, |rng| Reading { at: millis(rng), sensor: steady(rng), value: float(rng) };
    "reading, mixed", all, Reading, |rng| Reading { at: rng.magnitude(0..50), sensor: mixed(rng), value: float(rng) };
    "trade", all, Trade, |rng| Trade {
        nanos: millis(rng) * 1_000_003,
        id: rng.bits(),
        price: steady(rng).into(),
        size: rng.magnitude(0..12),
        side: rng.pick(&[Side::Buy, Side::Sell]),
    };
    "transfer", all, Transfer, |rng| Transfer {
        amount: u128::from(rng.bits()) * rng.magnitude::<u128>(0..40),
        from: hash(rng),
        to: hash(rng),
        memo: some(rng, 80, |rng| rng.bits() as u8),
    };
    "person", all, Person, |rng| Person {
        id: steady(rng),
        name: rng.name(),
        email: rng.maybe(70, Rng::name),
        age: rng.int(0..100),
        is_active: rng.chance(80),
    };
    "options", all, Sparse, |rng| {
        Sparse(rng.maybe(50, mixed), rng.maybe(50, millis), rng.maybe(50, float), rng.maybe(50, |rng| rng.chance(50)))
    };
    "result", all, Result<u32, String>, |rng| if rng.chance(90) { Ok(mixed(rng)) } else { Err(rng.name()) };
    "unit enum", all, Side, |rng| rng.pick(&[Side::Buy, Side::Sell, Side::Cross]);
    "enum", all, Event, |rng| match rng.int(0..5) {
        0 => Event::Quit,
        1 => Event::Key(mixed(rng)),
        2 => Event::Move { x: rng.int(-900..900), y: rng.int(-900..900) },
        3 => Event::Say(rng.name()),
        _ => Event::Zoom(rng.float(0.0..9.0)),
    };
    "string", all, String, Rng::name;
    "paragraph", all, String, |rng| rng.vec(20..200, Rng::word).join(" ");
    "bytes", all, Vec<u8>, |rng| some(rng, 200, |rng| rng.bits() as u8);
    "box", all, Box<(u32, f32)>, |rng| (mixed(rng), rng.float(0.0..1.0)).into();
    "short lists", all, Vec<u32>, |rng| some(rng, 12, steady);
    "lists of strings", all, Vec<String>, |rng| some(rng, 5, |rng| rng.word().into());
    "outline", all, Vec<(f64, f64)>, outline;
    "showing", all, Showing, |rng| Showing {
        id: rng.int(100_000_000..400_000_000),
        start: millis(rng),
        prices: some(rng, 6, |rng| (steady(rng), rng.int(300_000_000..400_000_000))),
        areas: some(rng, 12, |rng| Area { id: rng.int(200_000_000..210_000_000), blocks: Vec::new() }),
    };
    "deque", all, VecDeque<i32>, |rng| some(rng, 40, signed);
    "tree of strings", all, BTreeMap<String, String>, |rng| some(rng, 10, label);
    "table of strings", all, HashMap<String, String>, |rng| some(rng, 10, label);
    "tree of integers", all, BTreeMap<u32, u32>, |rng| some(rng, 30, |rng| (steady(rng), mixed(rng)));
    "table of integers", all, HashMap<u64, f32>, |rng| some(rng, 30, |rng| (millis(rng), 0.5));
    "ordered set", all, BTreeSet<u16>, |rng| some(rng, 30, |rng| rng.int(0..1000));
    "hashed set", all, HashSet<u32>, |rng| some(rng, 30, mixed);
    "versioned enum", all, Command, |rng| match rng.int(0..4) {
        0 => Command::Stop,
        1 => Command::Seek(rng.magnitude(0..40)),
        2 => Command::Resize(rng.int(0..4000), rng.int(0..4000)),
        _ => Command::Rename(rng.name()),
    };
    "versioned, nested", all, Label, |rng| Label {
        from: Corner(signed(rng), signed(rng)),
        to: Corner(signed(rng), signed(rng)),
        text: rng.word().into(),
    };
    "with Unknown", postcard, Profile, |rng| {
        Profile { id: millis(rng), name: rng.name(), score: rng.int(0..1000), rest: pack_io::Unknown::new() }
    };
    "by hand", all, ByHand, |rng| ByHand(mixed(rng), rng.float(0.0..1.0), rng.word().into());
    "expression", postcard, Expr, expr;
    "folder", postcard, Folder, |rng| folder(rng, 3);
    "Duration", bitcode, Duration, |rng| Duration::from_micros(rng.magnitude(0..40));
    "IpAddr", bitcode, IpAddr, |rng| match rng.chance(80) {
        true => (rng.bits() as u32).to_be_bytes().into(),
        false => (u128::from(rng.bits()) << 64).to_be_bytes().into(),
    };
    "Uuid", bitcode, uuid::Uuid, |rng| uuid::Uuid::from_u64_pair(rng.bits(), rng.bits());
    "DateTime", postcard, chrono::DateTime<chrono::Utc>, |rng| {
        chrono::DateTime::from_timestamp_millis(millis(rng) as i64).unwrap_or_default()
    };
    "Vec3", postcard, glam::Vec3, |rng| glam::Vec3::from_array([(); 3].map(|()| rng.float(0.0..1.0)));
    "SmallVec", postcard, smallvec::SmallVec<[u16; 4]>, |rng| some(rng, 5, |rng| rng.int(0..1000));
};
