//! Nested types that every format and both real crates can carry, and seeded values of them.

use std::collections::{BTreeMap, BTreeSet};

use proptest::collection::{btree_map, btree_set, vec};
use proptest::option;
use proptest::prelude::*;

use crate::checks::shared_types;

shared_types! {
    pub struct Marker;

    pub struct Id(pub u64);

    /// Its memory is its native encoding, so a run of these may be copied whole.
    #[repr(C)]
    pub struct Vertex {
        pub x: f32,
        pub y: f32,
    }

    pub struct Numbers(pub u8, pub i8, pub u16, pub i16, pub u32, pub i32, pub i64, pub u128, pub i128);

    pub enum Node {
        Empty,
        Letter(char),
        Pair(i32, bool),
        Label { text: String, weight: f64 },
        Boxed(Box<Node>),
        List { items: Vec<Node> },
    }

    pub struct Document {
        pub id: Id,
        pub marker: Marker,
        pub numbers: Numbers,
        pub title: Option<String>,
        pub root: Node,
        pub outline: Vec<Vertex>,
        pub blob: Vec<u8>,
        pub counts: Vec<u32>,
        pub offsets: Vec<i16>,
        pub corner: [u16; 2],
        pub digest: [u8; 7],
        pub rest: (usize, isize, (), Option<Option<bool>>),
    }

    /// Apart from [`Document`] because the formats order keys differently.
    pub struct Keyed {
        pub by_name: BTreeMap<String, Vec<i64>>,
        pub members: BTreeSet<i32>,
    }
}

/// Spreads values evenly over bit lengths, so that every varint width turns up.
fn bits(width: u32) -> impl Strategy<Value = u128> + Clone {
    (any::<u128>(), 0..width).prop_map(move |(bits, shift)| bits >> (128 - width) >> shift)
}

fn signed(width: u32) -> impl Strategy<Value = i128> + Clone {
    (bits(width - 1), any::<bool>())
        .prop_map(|(bits, negative)| if negative { !(bits as i128) } else { bits as i128 })
}

fn text() -> impl Strategy<Value = String> {
    let ascii = vec(proptest::char::range(' ', '~'), 0..140);
    prop_oneof![ascii, vec(any::<char>(), 0..16)].prop_map(String::from_iter)
}

fn float() -> impl Strategy<Value = f32> {
    prop_oneof![Just(0.0), Just(f32::INFINITY), -1e9..1e9f32]
}

fn numbers() -> impl Strategy<Value = Numbers> {
    let narrow = (any::<u8>(), any::<i8>(), bits(16), signed(16), bits(32), signed(32));
    (narrow, signed(64), bits(128), signed(128)).prop_map(|((a, b, c, d, e, f), g, h, i)| {
        Numbers(a, b, c as u16, d as i16, e as u32, f as i32, g as i64, h, i)
    })
}

pub fn node() -> impl Strategy<Value = Node> {
    let leaf = prop_oneof![
        Just(Node::Empty),
        any::<char>().prop_map(Node::Letter),
        (signed(32), any::<bool>()).prop_map(|(number, flag)| Node::Pair(number as i32, flag)),
        (text(), float()).prop_map(|(text, weight)| Node::Label { text, weight: weight.into() }),
    ];
    leaf.prop_recursive(3, 12, 4, |inner| {
        prop_oneof![
            inner.clone().prop_map(|node| Node::Boxed(Box::new(node))),
            vec(inner, 0..8).prop_map(|items| Node::List { items }),
        ]
    })
}

pub fn document() -> impl Strategy<Value = Document> {
    let head = (bits(64), numbers(), option::of(text()), node());
    let lists = (
        vec((float(), float()).prop_map(|(x, y)| Vertex { x, y }), 0..8),
        vec(any::<u8>(), 0..12),
        vec(bits(32).prop_map(|bits| bits as u32), 0..40),
        vec(signed(16).prop_map(|bits| bits as i16), 0..40),
    );
    (head, lists, any::<([u16; 2], [u8; 7])>(), any::<(usize, isize, (), Option<Option<bool>>)>())
        .prop_map(|(head, lists, (corner, digest), rest)| {
            let ((id, numbers, title, root), (outline, blob, counts, offsets)) = (head, lists);
            let (id, marker) = (Id(id as u64), Marker);
            Document {
                id,
                marker,
                numbers,
                title,
                root,
                outline,
                blob,
                counts,
                offsets,
                corner,
                digest,
                rest,
            }
        })
}

pub fn keyed() -> impl Strategy<Value = Keyed> {
    let by_name = btree_map(text(), vec(signed(64).prop_map(|bits| bits as i64), 0..7), 0..4);
    (by_name, btree_set(signed(32).prop_map(|bits| bits as i32), 0..9))
        .prop_map(|(by_name, members)| Keyed { by_name, members })
}
