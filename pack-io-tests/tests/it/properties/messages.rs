//! Derived structs, enums, envelopes and maps.

use std::collections::{BTreeMap, HashSet};

use proptest::collection::{btree_map, hash_set, vec};
use proptest::option;
use proptest::prelude::*;

use super::reference::{Reference, get_run};
use super::{any_width, check_type, text};
use crate::support::types::{R3, Sealed, Shape, wire_types};
use crate::support::{envelope, for_all};

wire_types! {
    /// A run of bounded fields, which may share one bounds check.
    struct Tick {
        time: u64,
        delta: i32,
        port: u16,
        live: bool,
        position: [f32; 2],
        owner: Option<u32>,
    }

    struct Report {
        ticks: Vec<Tick>,
        shapes: Vec<Shape>,
        people: BTreeMap<i16, R3>,
        tags: Sealed<HashSet<String>>,
    }
}

macro_rules! reference_struct {
    ($name:ident: $($field:ident),*) => {
        impl Reference for $name {
            fn put(&self, out: &mut Vec<u8>) {
                $(self.$field.put(out);)*
            }

            fn get(input: &mut &[u8]) -> Option<Self> {
                Some($name { $($field: Reference::get(input)?),* })
            }
        }
    };
}
reference_struct!(Tick: time, delta, port, live, position, owner);
reference_struct!(Report: ticks, shapes, people, tags);

impl Reference for Shape {
    fn put(&self, out: &mut Vec<u8>) {
        match self {
            Shape::Dot => 0u32.put(out),
            Shape::Line(length, slope) => (1u32, (*length, *slope)).put(out),
            Shape::Text { body } => (2u32, body.clone()).put(out),
        }
    }

    fn get(input: &mut &[u8]) -> Option<Self> {
        match u64::get(input)? {
            0 => Some(Shape::Dot),
            1 => Some(Shape::Line(u16::get(input)?, i16::get(input)?)),
            2 => Some(Shape::Text { body: String::get(input)? }),
            _ => None,
        }
    }
}

fn get_envelope<'a>(input: &mut &'a [u8]) -> Option<(u32, &'a [u8])> {
    Some((u32::get(input).filter(|version| *version > 0)?, get_run(input)?))
}

impl<T: Reference> Reference for Sealed<T> {
    fn put(&self, out: &mut Vec<u8>) {
        out.extend(envelope(1, &self.0.to_bytes()));
    }

    fn get(input: &mut &[u8]) -> Option<Self> {
        let (version, mut body) = get_envelope(input)?;
        T::get(&mut body).filter(|_| version > 1 || body.is_empty()).map(Sealed)
    }
}

impl Reference for R3 {
    fn put(&self, out: &mut Vec<u8>) {
        out.extend(envelope(3, &(self.id, (String::new(), self.age)).to_bytes()));
    }

    fn get(input: &mut &[u8]) -> Option<Self> {
        let (version, mut body) = get_envelope(input)?;
        let (id, name) = Reference::get(&mut body)?;
        let age = if version >= 2 { u16::get(&mut body)? } else { 0 };
        let name = if version < 3 { name } else { String::new() };
        (version > 3 || body.is_empty()).then_some(R3 { id, name, age })
    }
}

fn tick() -> impl Strategy<Value = Tick> {
    let owner = option::of(any_width(32).prop_map(|owner| owner as u32));
    (any_width(64), any_width(32), any_width(16), any::<(bool, [i16; 2])>(), owner).prop_map(
        |(time, delta, port, (live, position), owner)| Tick {
            time: time as u64,
            delta: delta as i32,
            port: port as u16,
            live,
            position: position.map(f32::from),
            owner,
        },
    )
}

fn shape() -> impl Strategy<Value = Shape> {
    prop_oneof![
        Just(Shape::Dot),
        any::<(u16, i16)>().prop_map(|(length, slope)| Shape::Line(length, slope)),
        text().prop_map(|body| Shape::Text { body }),
    ]
}

fn person() -> impl Strategy<Value = R3> {
    (any_width(32), any::<u16>()).prop_map(|(id, age)| R3 {
        id: id as u32,
        name: String::new(),
        age,
    })
}

fn report() -> impl Strategy<Value = Report> {
    let people = btree_map(-200..200i16, person(), 0..4);
    (vec(tick(), 0..4), vec(shape(), 0..4), people, hash_set(text(), 0..4)).prop_map(
        |(ticks, shapes, people, tags)| Report { ticks, shapes, people, tags: Sealed(tags) },
    )
}

#[test]
fn bounded_structs() {
    check_type(128, tick());
    check_type(48, vec(tick(), 0..8));
}

#[test]
fn enums() {
    check_type(64, vec(shape(), 0..5));
}

#[test]
fn envelopes() {
    check_type(256, person());
    check_type(64, vec((person(), text()).prop_map(Sealed), 0..4).prop_map(Sealed));
}

#[test]
fn maps_and_sets() {
    check_type(48, btree_map(any_width(32).prop_map(|key| key as u32), text(), 0..8));
    check_type(48, btree_map(text(), hash_set(any::<i8>(), 0..5), 0..5));
    check_type(16, hash_set(any_width(128), 0..40));
    check_type(16, hash_set(any::<u16>(), 120..140));
}

#[test]
fn keys_that_share_a_long_prefix() {
    check_type(32, hash_set((0..300u16).prop_map(|tail| ([7u8; 17], tail)), 0..20));
}

#[test]
fn whole_reports() {
    check_type(96, report());
}

#[test]
fn decoding_in_place_forgets_the_old_value() {
    for_all(128, (report(), report()), |(mut place, new)| {
        pack_io::decode_in_place(&new.to_bytes(), &mut place).unwrap();
        assert_eq!(place, new);
    });
}
