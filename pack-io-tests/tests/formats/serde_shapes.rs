//! Each of serde's attributes on each shape of struct and variant, held against serde's own derives.
//!
//! Each difference that is listed here needs `allow_mismatch`, which `ui/serde` pins.

use std::marker::PhantomData;

use pack_io::bincode::legacy;

use crate::checks::{Ours, Serde};

macro_rules! both {
    ($($item:item)*) => {$(
        #[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
        #[derive(pack_io::Serialize, pack_io::Deserialize, pack_io::DeserializeView)]
        #[pack_io(serde, allow_mismatch)]
        $item
    )*};
}
pub(crate) use both;

/// Every four bytes below 5, which is enough for any tag and fields here.
fn inputs() -> impl Iterator<Item = [u8; 4]> {
    (0..625u32).map(|number| [1, 5, 25, 125].map(|unit| (number / unit % 5) as u8))
}

fn writes_alike<T: Ours + Serde>(value: &T) -> bool {
    pack_io::postcard::to_vec(value).ok() == postcard::to_stdvec(value).ok()
        && legacy::to_vec(value).ok() == bincode_1::serialize(value).ok()
}

/// Compares the value and what is left over, so that a misread of whatever follows shows too.
fn reads_alike<T: Ours + Serde + Clone>(old: &T) -> bool {
    inputs().all(|bytes| {
        let expected = postcard::take_from_bytes::<T>(&bytes).ok();
        let (mut reused, used) = (old.clone(), expected.as_ref().map(|(_, rest)| 4 - rest.len()));
        let widened = [&[bytes[0], 0, 0, 0], &bytes[1..]].concat();
        let mut rest = &widened[..];
        let in_bincode =
            bincode_1::deserialize_from::<_, T>(&mut rest).ok().map(|value| (value, rest));
        pack_io::postcard::take_from_bytes(&bytes).ok() == expected
            && pack_io::postcard::take_from_bytes_view(&bytes).ok() == expected
            && legacy::take_from_bytes(&widened).ok() == in_bincode
            && used.is_none_or(|used| {
                // These small numbers have the same bytes in the native format.
                pack_io::decode_in_place(&bytes[..used], &mut reused).is_ok()
                    && expected.is_some_and(|(value, _)| value == reused)
            })
    })
}

/// Returns what differs from serde for the type of `values`, such as `"Newtype writes"`.
fn differences<T: Ours + Serde + Clone>(values: &[T]) -> Vec<String> {
    let name = std::any::type_name::<T>().rsplit("::").next().unwrap();
    let sides =
        [("writes", values.iter().all(writes_alike)), ("reads", values.iter().all(reads_alike))];
    sides
        .iter()
        .filter(|(_, is_alike)| !is_alike)
        .map(|(side, _)| format!("{name} {side}"))
        .collect()
}

/// Writes a byte as two, so that a missed call shows.
mod doubled {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub fn serialize<S: Serializer>(value: &u8, serializer: S) -> Result<S::Ok, S::Error> {
        (value / 2, value - value / 2).serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u8, D::Error> {
        <(u8, u8)>::deserialize(deserializer).map(|(a, b)| a + b)
    }
}

fn seven() -> u8 {
    7
}

#[allow(dead_code)] // It is only named where serde never calls it.
fn always(_: &u8) -> bool {
    true
}

/// Tests a field with these keys in every shape that has fields.
macro_rules! on_a_field {
    ($($test:ident ($($keys:tt)*) $expected:expr;)*) => {$(
        #[test]
        fn $test() {
            both! {
                struct Named { #[serde($($keys)*)] a: u8, b: u8 }
                struct NamedAlone { #[serde($($keys)*)] a: u8 }
                struct Tuple(u8, #[serde($($keys)*)] u8);
                struct Newtype(#[serde($($keys)*)] u8);
                enum Variants {
                    Named { #[serde($($keys)*)] a: u8, b: u8 },
                    NamedAlone { #[serde($($keys)*)] a: u8 },
                    Tuple(u8, #[serde($($keys)*)] u8),
                    Newtype(#[serde($($keys)*)] u8),
                }
            }
            let found = [
                differences(&[Named { a: 5, b: 9 }]),
                differences(&[NamedAlone { a: 5 }]),
                differences(&[Tuple(9, 5)]),
                differences(&[Newtype(5)]),
                differences(&[
                    Variants::Named { a: 5, b: 9 },
                    Variants::NamedAlone { a: 5 },
                    Variants::Tuple(9, 5),
                    Variants::Newtype(5),
                ]),
            ];
            assert_eq!(found.concat().join(", "), $expected);
        }
    )*};
}

on_a_field! {
    field_names (rename = "x", alias = "y", alias = "z") "";
    field_default (default = "seven") "";
    field_skip (skip) "Newtype writes, Newtype reads";
    field_skip_and_more (skip, default = "seven", with = "doubled", skip_serializing_if = "always")
        "Newtype writes, Newtype reads";
    field_skip_serializing (skip_serializing, deserialize_with = "doubled::deserialize") "Newtype writes";
    field_skip_deserializing (skip_deserializing, default = "seven") "Newtype reads";
    field_with (with = "doubled", bound = "") "";
    field_serialize_with (serialize_with = "doubled::serialize") "";
    field_deserialize_with (deserialize_with = "doubled::deserialize") "";
}

/// Tests a last variant with these keys in every shape.
macro_rules! on_a_variant {
    ($($test:ident ($($keys:tt)*);)*) => {$(
        #[test]
        fn $test() {
            both! {
                enum Unit { First(u8), #[serde($($keys)*)] Last }
                enum Newtype { First(u8), #[serde($($keys)*)] Last(u8) }
                enum Tuple { First(u8), #[serde($($keys)*)] Last(u8, u8) }
                enum Named { First(u8), #[serde($($keys)*)] Last { a: u8 } }
            }
            let found = [
                differences(&[Unit::First(5), Unit::Last]),
                differences(&[Newtype::First(5), Newtype::Last(9)]),
                differences(&[Tuple::First(5), Tuple::Last(9, 8)]),
                differences(&[Named::First(5), Named::Last { a: 9 }]),
            ];
            assert_eq!(found.concat().join(", "), "");
        }
    )*};
}

on_a_variant! {
    variant_names (rename = "x", alias = "y", rename_all = "UPPERCASE", bound = "");
    variant_skip (skip);
    variant_skip_serializing (skip_serializing);
    variant_skip_deserializing (skip_deserializing);
}

#[test]
fn variant_functions() {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    mod three {
        use super::*;

        pub fn serialize<S: serde::Serializer>(serializer: S) -> Result<S::Ok, S::Error> {
            serializer.serialize_u8(3)
        }

        pub fn deserialize<'de, D: serde::Deserializer<'de>>(from: D) -> Result<(), D::Error> {
            doubled::deserialize(from).map(drop)
        }
    }
    fn write_swapped<S: Serializer>(a: &u8, b: &u8, serializer: S) -> Result<S::Ok, S::Error> {
        (b, a).serialize(serializer)
    }
    fn read_swapped<'de, D: Deserializer<'de>>(from: D) -> Result<(u8, u8), D::Error> {
        Deserialize::deserialize(from).map(|(b, a)| (a, b))
    }
    both! {
        #[derive(pack_io::Schema)]
        enum Both {
            #[serde(with = "three")]
            Unit,
            #[serde(with = "doubled")]
            Newtype(u8),
            #[serde(with = "doubled")]
            NamedAlone { a: u8 },
            #[serde(serialize_with = "write_swapped", deserialize_with = "read_swapped")]
            Tuple(u8, u8),
            #[serde(serialize_with = "write_swapped", deserialize_with = "read_swapped")]
            Named { a: u8, b: u8 },
        }
        enum Halves {
            #[serde(serialize_with = "three::serialize")]
            Unit,
            #[serde(serialize_with = "write_swapped")]
            Written(u8, #[serde(skip_deserializing)] u8),
            #[serde(deserialize_with = "read_swapped")]
            Read { a: u8, b: u8 },
            #[serde(serialize_with = "doubled::serialize")]
            Shared(#[serde(deserialize_with = "doubled::deserialize")] u8),
        }
        enum Lone { #[serde(with = "three")] Unit }
    }
    let found = [
        differences(&[Both::Unit, Both::Newtype(5), Both::NamedAlone { a: 5 }]),
        differences(&[Both::Tuple(5, 9), Both::Named { a: 5, b: 9 }]),
        differences(&[
            Halves::Unit,
            Halves::Written(5, 9),
            Halves::Read { a: 5, b: 9 },
            Halves::Shared(5),
        ]),
    ];
    assert_eq!(found.concat().join(", "), "");
    // A variant with no fields may still take bytes, which room must be made for.
    assert_eq!(pack_io::encode(&vec![Lone::Unit; 100]).unwrap()[1..], [0, 3].repeat(100));
    assert!(pack_io::schema::of::<Both>().to_json().contains("() with three::serialize"));
}

#[test]
fn other_variants() {
    both! {
        enum Caught { First(u8), #[serde(other)] Last }
        enum Unwritten { First(u8), #[serde(other, skip_serializing)] Last }
        enum Unread { First(u8), #[serde(other, skip_deserializing)] Last }
    }
    let found = [
        differences(&[Caught::First(5), Caught::Last]),
        differences(&[Unwritten::First(5), Unwritten::Last]),
        differences(&[Unread::First(5), Unread::Last]),
    ];
    assert_eq!(found.concat().join(", "), "Unread reads");
}

#[test]
fn keys_that_serde_finds_no_use_for() {
    both! {
        struct Newtype(#[serde(skip_serializing_if = "always")] u8);
        #[serde(transparent)]
        struct Transparent { #[serde(skip_serializing_if = "always")] a: u8 }
        enum Variants {
            Newtype(#[serde(skip_serializing_if = "always")] u8),
            #[serde(skip)]
            Hidden { #[serde(skip_serializing_if = "always")] a: u8 },
        }
    }
    let found = [
        differences(&[Newtype(5)]),
        differences(&[Transparent { a: 5 }]),
        differences(&[Variants::Newtype(5), Variants::Hidden { a: 5 }]),
    ];
    assert_eq!(found.concat().join(", "), "");
}

#[test]
fn transparent_structs() {
    both! {
        #[serde(transparent)]
        struct Newtype(#[serde(with = "doubled")] u8);
        #[serde(transparent)]
        struct Skipping(#[serde(skip, default = "seven")] u8, u8, PhantomData<u8>);
        #[serde(transparent)]
        struct Defaulted { a: u8, #[serde(skip_serializing, default)] b: u8 }
        #[serde(transparent)]
        struct Mended { a: u8, #[serde(skip, default)] b: u8 }
        #[serde(transparent)]
        struct Crossed { #[serde(skip_serializing)] a: u8, #[serde(skip_deserializing)] b: u8 }
    }
    let found = [
        differences(&[Newtype(5)]),
        differences(&[Skipping(5, 9, PhantomData)]),
        differences(&[Defaulted { a: 5, b: 9 }]),
        differences(&[Mended { a: 5, b: 9 }]),
        differences(&[Crossed { a: 5, b: 9 }]),
    ];
    assert_eq!(found.concat().join(", "), "Defaulted reads");
}

#[test]
fn the_types_default() {
    // serde's derive does not compile for `Tuple` inside `both!`.
    #[derive(
        Debug,
        Clone,
        PartialEq,
        serde::Serialize,
        serde::Deserialize,
        pack_io::Serialize,
        pack_io::Deserialize,
        pack_io::DeserializeView,
    )]
    #[pack_io(serde)]
    #[serde(default)]
    struct Named {
        a: u8,
        #[serde(skip)]
        b: u8,
        #[serde(skip, default = "seven")]
        c: u8,
        #[serde(skip, default)]
        d: u8,
    }

    #[derive(
        Debug,
        Clone,
        PartialEq,
        serde::Serialize,
        serde::Deserialize,
        pack_io::Serialize,
        pack_io::Deserialize,
        pack_io::DeserializeView,
    )]
    #[pack_io(serde)]
    #[serde(default = "tuple")]
    struct Tuple(u8, #[serde(skip)] u8);

    impl Default for Named {
        fn default() -> Self {
            Self { a: 11, b: 12, c: 13, d: 14 }
        }
    }
    fn tuple() -> Tuple {
        Tuple(11, 12)
    }
    let found = [differences(&[Named { a: 5, b: 6, c: 8, d: 9 }]), differences(&[Tuple(5, 9)])];
    assert_eq!(found.concat().join(", "), "");
}

/// Tests a type with these keys in every shape. It has conversions that refuse 4.
macro_rules! on_a_type {
    ($($test:ident ($($keys:tt)*);)*) => {$(
        #[test]
        fn $test() {
            both! {
                #[serde($($keys)*)] struct Unit;
                #[serde($($keys)*)] struct Empty {}
                #[serde($($keys)*)] struct Newtype(u8);
                #[serde($($keys)*)] struct Tuple(u8, #[serde(skip)] u8);
                #[serde($($keys)*)] struct Named { a: u8, b: u8 }
                #[serde($($keys)*)] enum Variants { Unit, Newtype(u8) }
            }
            let found = [
                converts!(Unit, |_| Unit),
                converts!(Empty, |_| Empty {}),
                converts!(Newtype, Newtype),
                converts!(Tuple, |a| Tuple(a, 1)),
                converts!(Named, |a| Named { a, b: 1 }),
                converts!(Variants, |a| if a == 0 { Variants::Unit } else { Variants::Newtype(a) }),
            ];
            assert_eq!(found.concat().join(", "), "");
        }
    )*};
}

macro_rules! converts {
    ($ty:ident, $make:expr) => {{
        impl From<u8> for $ty {
            fn from(byte: u8) -> Self {
                [byte].map($make)[0].clone()
            }
        }
        impl TryFrom<i8> for $ty {
            type Error = &'static str;

            fn try_from(byte: i8) -> Result<Self, Self::Error> {
                if byte == 4 { Err("4") } else { Ok(Self::from(byte as u8 + 1)) }
            }
        }
        impl From<$ty> for String {
            fn from(value: $ty) -> Self {
                format!("{value:?}")
            }
        }
        differences(&[$ty::from(0), $ty::from(5)])
    }};
}

on_a_type! {
    type_names (rename = "x", rename_all = "UPPERCASE", deny_unknown_fields, expecting = "y", crate = "serde", bound = "");
    type_from (from = "u8");
    type_into (into = "String");
    type_try_from_and_into (try_from = "i8", into = "String");
}
