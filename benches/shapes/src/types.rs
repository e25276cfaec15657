//! The structs and enums among the shapes.

use pack_io::{Decode, Encode, Unknown};

/// Gives each item the derives of pack-io and serde, and those in brackets.
macro_rules! derived {
    ($more:tt $($item:item)*) => {$(
        #[derive(Clone, PartialEq, serde::Serialize, serde::Deserialize)]
        #[derive(pack_io::Serialize, pack_io::Deserialize, pack_io::DeserializeView)]
        #[cfg_attr(feature = "batches", derive(pack_io::Batch))]
        #[derive $more]
        $item
    )*};
}

derived! {
    (bitcode::Encode, bitcode::Decode, wincode::SchemaWrite, wincode::SchemaRead)

    pub struct Id(pub u64);
    pub struct Point { pub x: i32, pub y: i32, pub z: i32 }
    pub struct Color { pub red: u8, pub green: u8, pub blue: u8 }
    pub struct Reading { pub at: u64, pub sensor: u32, pub value: f64 }
    pub struct Trade { pub nanos: u64, pub id: u64, pub price: i64, pub size: u32, pub side: Side }
    pub struct Transfer { pub amount: u128, pub from: [u8; 32], pub to: [u8; 32], pub memo: Vec<u8> }
    pub struct Person { pub id: u32, pub name: String, pub email: Option<String>, pub age: u8, pub is_active: bool }
    pub struct Sparse(pub Option<u32>, pub Option<u64>, pub Option<f64>, pub Option<bool>);
    pub struct Showing { pub id: u32, pub start: u64, pub prices: Vec<(u32, u32)>, pub areas: Vec<Area> }
    pub struct Area { pub id: u32, pub blocks: Vec<u32> }
    #[derive(Copy)]
    pub enum Side { Buy, Sell, Cross }
    pub enum Event { Quit, Key(u32), Move { x: i16, y: i16 }, Say(String), Zoom(f32) }
    #[pack_io(version = 2)]
    pub enum Command { Stop, Seek(u64), Resize(u16, u16), Rename(String) }
    #[pack_io(version = 1)]
    pub struct Corner(pub i32, pub i32);
    #[pack_io(version = 1)]
    pub struct Label { pub from: Corner, pub to: Corner, pub text: String }
}

derived! {
    (Debug)

    pub enum Expr { Number(i32), Name(String), Negate(Box<Expr>), Add(Box<Expr>, Box<Expr>) }
    pub struct Folder { pub name: String, pub size: u32, pub children: Vec<Folder> }
    #[pack_io(version = 1)]
    pub struct Profile {
        pub id: u64,
        pub name: String,
        pub score: u16,
        #[serde(skip)]
        #[pack_io(unknown)]
        pub rest: Unknown,
    }
}

/// A type whose pack-io impls are written by hand.
#[derive(
    Clone,
    PartialEq,
    serde::Serialize,
    serde::Deserialize,
    bitcode::Encode,
    bitcode::Decode,
    wincode::SchemaWrite,
    wincode::SchemaRead,
)]
#[cfg_attr(feature = "batches", derive(pack_io::Batch))]
pub struct ByHand(pub u32, pub f32, pub String);

impl pack_io::Serialize for ByHand {
    fn serialize<E: Encode + ?Sized>(&self, encoder: &mut E) -> pack_io::Result<()> {
        self.0.serialize(encoder)?;
        self.1.serialize(encoder)?;
        self.2.serialize(encoder)
    }
}

impl pack_io::Deserialize for ByHand {
    fn deserialize<D: Decode + ?Sized>(decoder: &mut D) -> pack_io::Result<Self> {
        Ok(Self(
            u32::deserialize(decoder)?,
            f32::deserialize(decoder)?,
            String::deserialize(decoder)?,
        ))
    }
}

impl<'a> pack_io::DeserializeView<'a> for ByHand {
    fn deserialize_view(decoder: &mut pack_io::Decoder<'a>) -> pack_io::Result<Self> {
        Ok(Self(decoder.read()?, decoder.read()?, decoder.read()?))
    }
}
