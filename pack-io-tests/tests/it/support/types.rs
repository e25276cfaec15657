//! Sample types that several topics use.

use std::collections::BTreeMap;

use pack_io::{Deserialize, DeserializeView, Serialize};

/// Declares types with the three codec derives, `Debug`, `Clone` and `PartialEq`.
macro_rules! wire_types {
    ($($item:item)*) => {$(
        #[derive(Debug, Clone, PartialEq)]
        #[derive(::pack_io::Serialize, ::pack_io::Deserialize, ::pack_io::DeserializeView)]
        $item
    )*};
}
pub(crate) use wire_types;

wire_types! {
    pub enum Shape {
        Dot,
        Line(u16, i16),
        Text { body: String },
    }

    #[pack_io(version = 1)]
    pub struct V1 {
        pub id: u32,
        pub name: String,
    }

    #[pack_io(version = 2)]
    pub struct V2 {
        pub id: u32,
        pub name: String,
        #[pack_io(since = 2)]
        pub age: u16,
    }

    #[pack_io(version = 3)]
    pub struct V3 {
        pub id: u32,
        #[pack_io(deprecated = 3)]
        pub name: String,
        #[pack_io(since = 2)]
        pub age: u16,
    }

    #[pack_io(version = 3)]
    pub struct R3 {
        pub id: u32,
        #[pack_io(retired = 3)]
        pub name: String,
        #[pack_io(since = 2)]
        pub age: u16,
    }

    pub enum Op {
        #[pack_io(index = 5)]
        Get,
        Put(u8),
    }

    /// Puts any value in an envelope.
    #[pack_io(version = 1)]
    pub struct Sealed<T>(pub T);

    /// One level of depth a link.
    pub enum Chain {
        End,
        Link(Box<Chain>),
    }

    /// One level of depth a non-empty list.
    pub struct Tree(pub Vec<Tree>);
}

/// A message with a field of each kind.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, DeserializeView)]
pub struct Order {
    pub id: u64,
    pub customer: V2,
    pub note: String,
    pub shapes: Vec<Shape>,
    pub prices: Vec<f32>,
    pub stock: BTreeMap<String, i32>,
    pub digest: [u8; 4],
    pub parent: Option<Box<u128>>,
    pub paid: bool,
}

pub fn order() -> Order {
    Order {
        id: u64::MAX - 1,
        customer: v2(70_000, "Zoë", 300),
        note: "leave it at the back door".into(),
        shapes: vec![Shape::Line(300, -2), Shape::Dot, Shape::Text { body: "hi".into() }],
        prices: vec![1.5, -0.25],
        stock: [("nut".into(), -70), ("washer".into(), 9)].into(),
        digest: [0xDE, 0xAD, 0xBE, 0xEF],
        parent: Some(Box::new(1 << 100)),
        paid: true,
    }
}

pub fn v1(id: u32, name: &str) -> V1 {
    V1 { id, name: name.into() }
}

pub fn v2(id: u32, name: &str, age: u16) -> V2 {
    V2 { id, name: name.into(), age }
}

pub fn v3(id: u32, name: &str, age: u16) -> V3 {
    V3 { id, name: name.into(), age }
}

pub fn r3(id: u32, name: &str, age: u16) -> R3 {
    R3 { id, name: name.into(), age }
}

/// The bytes of a [`Chain`] or a [`Tree`] that is `depth` levels deep.
pub fn nested(depth: usize) -> Vec<u8> {
    let mut bytes = vec![1; depth];
    bytes.push(0);
    bytes
}
