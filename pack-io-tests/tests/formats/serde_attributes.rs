//! `#[pack_io(serde)]`: the bytes and the checks are those of serde's own derives.

use std::marker::PhantomData;

use pack_io::schema::{Direction, Verdict, check, of};

use crate::checks::{like_bincode, like_postcard, real_bincode};
use crate::support::{assert_encodes, hex};

macro_rules! both {
    ($($item:item)*) => {$(
        #[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
        #[derive(pack_io::Serialize, pack_io::Deserialize, pack_io::DeserializeView, pack_io::Schema)]
        #[pack_io(serde)]
        $item
    )*};
}

fn same<T: crate::checks::Ours + crate::checks::Serde>(value: T, native: &str) {
    like_postcard(&value);
    like_bincode(&value);
    assert_encodes(&value, &hex(native));
    assert_eq!(pack_io::decode_from(&mut &hex(native)[..]).as_ref(), Ok(&value));
    let mut reused: T = pack_io::decode(&hex(native)).unwrap();
    assert_eq!((pack_io::decode_in_place(&hex(native), &mut reused), reused), (Ok(()), value));
}

#[derive(Debug, Clone, PartialEq, Default)]
struct Foreign(u16);

mod as_text {
    use serde::{Deserialize, Deserializer, Serializer, de::Error};

    pub fn serialize<S: Serializer>(
        value: &super::Foreign,
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&value.0)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(
        deserializer: D,
    ) -> Result<super::Foreign, D::Error> {
        String::deserialize(deserializer)?.parse().map(super::Foreign).map_err(D::Error::custom)
    }
}

fn seven() -> u8 {
    7
}

#[test]
fn fields() {
    both! {
        #[serde(rename_all = "camelCase", deny_unknown_fields)]
        struct Login {
            #[serde(rename = "n", alias = "m", default)]
            name: u16,
            #[serde(skip)]
            password: Foreign,
            #[serde(skip_serializing, skip_deserializing, default = "seven")]
            tries: u8,
            #[serde(with = "as_text")]
            port: Foreign,
            #[serde(serialize_with = "as_text::serialize", deserialize_with = "as_text::deserialize")]
            other: Foreign,
        }
        #[serde(transparent)]
        struct Wrapper<T> { value: u8, #[serde(skip)] marker: PhantomData<T> }
    }
    let login =
        Login { name: 300, password: Foreign(0), tries: 7, port: Foreign(80), other: Foreign(1) };
    same(login.clone(), "AC 02 02 38 30 01 31");
    assert_eq!(
        pack_io::encode(&Login { password: Foreign(9), ..login.clone() }),
        pack_io::encode(&login)
    );
    assert!(pack_io::decode::<Login>(b"\x01\x01x\x011").unwrap_err().to_string().contains("digit"));
    assert_eq!(check(&of::<Login>(), &of::<Login>()).warnings().len(), 4);
    same(Wrapper::<Foreign> { value: 1, marker: PhantomData }, "01");
}

#[test]
fn one_half_of_skip_and_the_types_default() {
    both! {
        #[serde(default)]
        #[repr(C)]
        #[pack_io(allow_mismatch)]
        struct Halves { #[serde(skip_serializing)] read: u8, #[serde(skip_deserializing)] written: u8 }
    }
    impl Default for Halves {
        fn default() -> Self {
            Self { read: 8, written: 9 }
        }
    }
    let all = vec![Halves { read: 1, written: 2 }; 2];
    let bytes = pack_io::postcard::to_vec(&all).unwrap();
    assert_eq!(bytes, postcard::to_stdvec(&all).unwrap());
    assert_eq!(pack_io::postcard::from_bytes(&bytes), Ok(vec![Halves { read: 2, written: 9 }; 2]));
    assert_eq!(postcard::from_bytes(&bytes), Ok(vec![Halves { read: 2, written: 9 }; 2]));
}

#[test]
fn variants() {
    both! {
        enum Kind { #[serde(with = "as_text")] Port(Foreign), #[serde(other)] Other }
        enum Grown { #[serde(with = "as_text")] Port(Foreign), Other, Unit, Data(u8) }
        enum Hiding { Shown, #[serde(skip)] Hidden(Foreign) }
    }
    same(Kind::Port(Foreign(5)), "00 01 35");
    let [unit, _] = real_bincode(&Grown::Unit);
    assert_eq!(bincode_1::deserialize::<Kind>(&unit).unwrap(), Kind::Other);
    assert_eq!(pack_io::bincode::legacy::from_bytes(&unit), Ok(Kind::Other));
    assert_eq!(
        check(&of::<Kind>(), &of::<Grown>()).verdict(Direction::OldReadsNew),
        Verdict::Misreads
    );

    same(Hiding::Shown, "00");
    assert!(pack_io::encode(&Hiding::Hidden(Foreign(1))).is_err());
    assert!(pack_io::decode::<Hiding>(&[1]).is_err());
}

#[test]
fn conversions_validate() {
    both! {
        #[serde(try_from = "u16", into = "u16")]
        struct Even(#[serde(skip)] Foreign);
    }
    impl TryFrom<u16> for Even {
        type Error = String;

        fn try_from(number: u16) -> Result<Self, String> {
            number
                .is_multiple_of(2)
                .then_some(Self(Foreign(number)))
                .ok_or(format!("{number} is odd"))
        }
    }
    impl From<Even> for u16 {
        fn from(even: Even) -> Self {
            even.0.0
        }
    }
    same(Even(Foreign(300)), "AC 02");
    assert_eq!(pack_io::decode::<Even>(&[3]).unwrap_err().to_string(), "3 is odd");
}

#[test]
fn bounds_and_our_own_keys() {
    trait Store {
        type Key;
    }
    #[derive(Debug, Clone, PartialEq)]
    struct Disk;
    impl Store for Disk {
        type Key = u16;
    }

    #[derive(serde::Serialize, pack_io::Serialize, pack_io::Deserialize)]
    #[pack_io(serde)]
    #[serde(bound(
        serialize = "S::Key: serde::Serialize",
        deserialize = "S::Key: serde::Deserialize<'de>"
    ))]
    struct Entry<S: Store> {
        key: Option<S::Key>,
        #[serde(skip_serializing_if = "Option::is_none")]
        #[pack_io(ignore_serde)]
        note: Option<u8>,
    }
    let bytes = pack_io::encode(&Entry::<Disk> { key: Some(1), note: None }).unwrap();
    assert_eq!(bytes, [1, 1, 0]);
    assert_eq!(pack_io::decode::<Entry<Disk>>(&bytes).unwrap().key, Some(1));
}
