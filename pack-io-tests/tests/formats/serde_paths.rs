//! The paths, bounds and borrowed types that serde's attributes may name.

use std::collections::BTreeSet;
use std::fmt::Display;
use std::marker::PhantomData;

use pack_io::Config;
use pack_io::bincode::legacy;

use crate::checks::{Format, Ours, Serde, like_bincode, like_postcard};
use crate::serde_shapes::both;

#[track_caller]
fn like_serde<T: Ours + Serde>(value: T) {
    like_postcard(&value);
    like_bincode(&value);
}

/// It has serde's traits and none of ours.
#[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
struct Theirs(u16);

mod relay {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub fn serialize<T: Serialize, S: Serializer>(value: &T, to: S) -> Result<S::Ok, S::Error> {
        (7u8, value).serialize(to)
    }

    pub fn deserialize<'de, T: Deserialize<'de>, D: Deserializer<'de>>(
        from: D,
    ) -> Result<T, D::Error> {
        <(u8, T)>::deserialize(from).map(|(_, value)| value)
    }
}

#[test]
fn a_path_finds_serdes_traits() {
    both! {
        struct Paths {
            #[serde(serialize_with = "Option::serialize", deserialize_with = "Option::deserialize")]
            a: Option<u16>,
            #[serde(with = "Theirs")]
            b: Theirs,
            #[serde(with = "Vec::<Theirs>")]
            c: Vec<Theirs>,
        }
    }
    like_serde(Paths { a: Some(300), b: Theirs(1), c: vec![Theirs(2)] });
}

#[test]
fn a_function_gets_serdes_traits_from_a_bound() {
    both! {
        struct OnField<T> {
            #[serde(with = "relay", bound(serialize = "T: serde::Serialize", deserialize = "T: serde::Deserialize<'de>"))]
            value: T,
        }
        #[serde(bound = "T: serde::Serialize + serde::de::DeserializeOwned, U: serde::Serialize + for<'a> serde::Deserialize<'a>")]
        struct OnType<T, U> { #[serde(with = "relay")] value: T, marker: PhantomData<T>, plain: U }
        enum OnVariant<T> {
            #[serde(with = "relay", bound = "T: serde::Serialize + serde::de::DeserializeOwned")]
            Only(T),
        }
        struct Mixed<T> {
            plain: T,
            #[serde(with = "relay", bound(serialize = "T: serde::Serialize", deserialize = "T: serde::Deserialize<'de>"))]
            value: Vec<T>,
        }
    }
    like_serde(OnField { value: Theirs(300) });
    like_serde(OnType { value: Theirs(300), marker: PhantomData, plain: 300u16 });
    like_serde(OnVariant::Only(Theirs(300)));
    like_serde(Mixed { plain: 1u16, value: vec![300] });
}

#[test]
fn a_types_bound_asks_only_our_traits_of_what_a_plain_field_holds() {
    fn count<T, S: serde::Serializer>(items: &[T], to: S) -> Result<S::Ok, S::Error> {
        to.serialize_u8(items.len() as u8)
    }

    #[derive(pack_io::Serialize)]
    struct OursOnly(u8);

    #[derive(serde::Serialize, pack_io::Serialize)]
    #[pack_io(serde)]
    #[serde(bound = "T: serde::Serialize")]
    struct Counted<T>(T, #[serde(serialize_with = "count")] Vec<T>);

    assert_eq!(pack_io::encode(&Counted(OursOnly(5), vec![OursOnly(6)])), Ok(vec![5, 1]));
}

#[test]
fn the_bounds_of_a_type_a_variant_and_a_field_add_up() {
    trait Origin {
        fn origin() -> Self;
    }
    impl Origin for u8 {
        fn origin() -> Self {
            7
        }
    }
    fn text<T: Display, S: serde::Serializer>(value: &T, to: S) -> Result<S::Ok, S::Error> {
        to.collect_str(value)
    }
    both! {
        #[serde(bound = "A: serde::Serialize + serde::de::DeserializeOwned")]
        struct Struct<A, B, C> {
            a: A,
            #[serde(bound = "B: serde::Serialize + serde::de::DeserializeOwned")]
            b: B,
            #[serde(skip, default = "Origin::origin", bound = "C: Origin")]
            c: C,
        }
        enum Enum<A, B> {
            #[serde(bound(serialize = "A: serde::Serialize", deserialize = "A: serde::Deserialize<'de>"))]
            Only(A, #[serde(bound(serialize = "B: serde::Serialize", deserialize = "B: serde::Deserialize<'de> + Ord"))] BTreeSet<B>),
        }
    }

    #[derive(serde::Serialize, pack_io::Serialize)]
    #[pack_io(serde)]
    #[serde(bound = "A: serde::Serialize")]
    struct Shown<A, B>(A, #[serde(serialize_with = "text", bound = "B: Display")] B);

    like_serde(Struct { a: 300u16, b: -1i32, c: 7u8 });
    assert_eq!(pack_io::encode(&Shown(1u8, 25)), Ok(b"\x01\x0225".to_vec()));
    like_serde(Enum::Only(1u8, BTreeSet::from([300u16])));
}

#[test]
fn a_bound_may_name_the_inputs_lifetime() {
    trait Parsed<'de>: serde::Deserialize<'de> {}
    impl Parsed<'_> for Theirs {}

    both! {
        struct Owned<T> {
            #[serde(with = "relay", bound(serialize = "T: serde::Serialize", deserialize = "T: Parsed<'de>"))]
            value: T,
        }
    }

    #[derive(Debug, PartialEq, serde::Serialize, serde::Deserialize, pack_io::DeserializeView)]
    #[pack_io(serde)]
    #[serde(bound(deserialize = "'de: 'a"))]
    struct Borrowing<'a>(&'a str, #[serde(with = "relay", borrow)] &'a str);

    like_serde(Owned { value: Theirs(300) });
    let bytes = bincode_1::serialize(&Borrowing("a", "b")).unwrap();
    assert_eq!(legacy::from_bytes_view(&bytes), Ok(Borrowing("a", "b")));
}

#[test]
fn a_conversion_may_start_from_a_reference() {
    both! {
        #[derive(pack_io::Schema)]
        #[serde(try_from = "&str")]
        struct Name(String);
        #[serde(from = "&[u8]", into = "Vec<u8>")]
        struct Key<T: Clone>(Vec<u8>, PhantomData<T>);
    }
    impl TryFrom<&str> for Name {
        type Error = &'static str;

        fn try_from(text: &str) -> Result<Self, Self::Error> {
            if text.is_empty() { Err("no name") } else { Ok(Self(text.into())) }
        }
    }
    impl<T: Clone> From<&[u8]> for Key<T> {
        fn from(bytes: &[u8]) -> Self {
            Self(bytes.into(), PhantomData)
        }
    }
    impl<T: Clone> From<Key<T>> for Vec<u8> {
        fn from(key: Key<T>) -> Self {
            key.0
        }
    }
    like_serde((Name("ada".into()), Key::<()>::from(&[1, 2][..])));
    assert_eq!(pack_io::decode_from(&mut &b"\x01a"[..]), Ok(Name("a".into())));
    assert_eq!(pack_io::decode::<Name>(&[0]).unwrap_err().to_string(), "no name");
    assert!(
        pack_io::decode_with_config::<Name>(b"\x02ab", Config::new().with_max_alloc(1)).is_err()
    );
}

#[test]
fn a_conversion_from_any_other_borrowing_type_needs_a_slice() {
    both! {
        #[serde(from = "(&str, u8)", into = "(String, u8)")]
        struct Tagged(String, u8);
    }
    impl From<(&str, u8)> for Tagged {
        fn from((text, tag): (&str, u8)) -> Self {
            Self(text.into(), tag)
        }
    }
    impl From<Tagged> for (String, u8) {
        fn from(Tagged(text, tag): Tagged) -> Self {
            (text, tag)
        }
    }
    let tagged = Tagged("a".into(), 5);
    let bytes = bincode_1::serialize(&tagged).unwrap();
    assert_eq!(legacy::from_bytes(&bytes).as_ref(), Ok(&tagged));
    assert!(bincode_1::deserialize_from::<_, Tagged>(&bytes[..]).is_err());
    let error = legacy::from_reader::<Tagged, _>(&mut &bytes[..]).unwrap_err();
    assert!(error.to_string().contains("borrow from a stream"), "{error}");
    assert!(Format::Senax.decode::<Tagged>(&Format::Senax.encode(&tagged), Config::new()).is_err());
}
