//! serde types in the native format, whole or as one field.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::net::IpAddr;
use std::time::Duration;

use pack_io::SerialError::{self, NonCanonical, TrailingBytes, Unsupported};
use pack_io::serde::{from_slice, from_slice_with_config, to_vec};
use pack_io::{Config, encode};
use serde::{Deserialize, Serialize, Serializer};

use crate::checks::{Ours, Serde, assert_postcard};
use crate::support::types::wire_types;
use crate::support::{assert_decodes, assert_encodes, hex};

#[track_caller]
fn like_native<T: Ours + Serde>(value: T) {
    let bytes = encode(&value).unwrap();
    assert_eq!(to_vec(&value).as_ref(), Ok(&bytes));
    assert_eq!(from_slice(&bytes), Ok(value));
}

#[track_caller]
fn assert_unsupported<T: std::fmt::Debug>(result: Result<T, SerialError>) {
    assert!(matches!(result, Err(Unsupported { .. })), "{result:?}");
}

#[test]
fn standard_types_have_their_native_bytes() {
    like_native(('é', Ok::<u8, u8>(1), Err::<u8, u8>(2), Duration::new(300, 5), 1u16..300));
    like_native(IpAddr::from([192, 0, 2, 1]));
}

#[test]
fn maps_are_sorted_by_encoded_key() {
    let map = BTreeMap::from([("aa".to_owned(), 1u8), ("b".into(), 2)]);
    assert_eq!(to_vec(&map), Ok(hex("02 01 62 02 02 61 61 01")));
    let inner = |len: i32| (-len..len).map(|key| (key * 50, key)).collect::<HashMap<i32, i32>>();
    like_native((0..20).map(|len| (len.to_string(), inner(len))).collect::<HashMap<_, _>>());
}

#[test]
fn sets_look_like_sequences_so_they_keep_their_order() {
    let set = BTreeSet::from([-1i32, 0, 1]);
    assert_eq!(to_vec(&set), Ok(hex("03 01 00 02")));
    assert_eq!(from_slice(&encode(&set).unwrap()), Ok(set));
}

#[test]
fn canonical_mode_and_trailing_bytes() {
    let canonical = Config::new().with_canonical(true);
    let read = |bytes| from_slice_with_config::<BTreeMap<u8, u16>>(&hex(bytes), canonical);
    assert_eq!(read("02 01 07 02 08"), Ok([(1, 7), (2, 8)].into()));
    for bytes in ["02 02 08 01 07", "02 01 07 01 08", "01 01 80 00"] {
        assert!(matches!(read(bytes), Err(NonCanonical { .. })), "{bytes}");
    }
    assert_eq!(from_slice::<u8>(&[1, 2]), Err(TrailingBytes { remaining: 1 }));
}

#[test]
fn flatten_is_refused_when_encoding() {
    #[derive(Serialize)]
    struct Inner {
        b: u8,
    }
    #[derive(Serialize)]
    struct Outer {
        a: u8,
        #[serde(flatten)]
        inner: Inner,
    }
    assert_unsupported(to_vec(&Outer { a: 1, inner: Inner { b: 2 } }));
}

#[test]
fn a_field_that_is_left_out_is_refused_when_encoding() {
    #[derive(Serialize)]
    struct Sparse {
        #[serde(skip_serializing_if = "Option::is_none")]
        a: Option<u8>,
    }
    #[derive(Serialize)]
    enum Variant {
        Sparse {
            #[serde(skip_serializing_if = "Option::is_none")]
            a: Option<u8>,
        },
    }
    assert_unsupported(to_vec(&Sparse { a: None }));
    assert_unsupported(to_vec(&Variant::Sparse { a: None }));
    assert_eq!(to_vec(&Sparse { a: Some(7) }), Ok(vec![1, 7]));
}

#[test]
fn self_describing_enums_are_refused_when_decoding() {
    #[derive(Debug, Serialize, Deserialize)]
    #[serde(untagged)]
    enum Untagged {
        Number(u8),
    }
    #[derive(Debug, Serialize, Deserialize)]
    #[serde(tag = "type")]
    enum Internal {
        Number { value: u8 },
    }
    assert_eq!(to_vec(&Untagged::Number(7)), Ok(vec![7]));
    assert_unsupported(from_slice::<Untagged>(&[7]));
    assert_unsupported(from_slice::<Internal>(&[0, 7]));
}

#[test]
fn a_tag_and_a_json_value_are_refused_when_encoding() {
    #[derive(Serialize)]
    struct Inner {
        name: &'static str,
    }
    #[derive(Serialize)]
    #[serde(tag = "type")]
    enum Internal {
        Unit,
        Newtype(Inner),
        Named { value: u8 },
    }
    assert_eq!(to_vec(&Inner { name: "a" }), Ok(hex("01 61")));
    for value in
        [Internal::Unit, Internal::Newtype(Inner { name: "a" }), Internal::Named { value: 7 }]
    {
        assert_unsupported(to_vec(&value));
    }
    #[derive(Serialize)]
    #[serde(tag = "type", content = "value")]
    enum Adjacent {
        Newtype(u8),
    }
    assert_unsupported(to_vec(&Adjacent::Newtype(7)));
    let value = serde_json::json!(7);
    assert_unsupported(to_vec(&value));
    assert_unsupported(to_vec(&vec![Box::new(&value)]));
    assert_unsupported(encode(&pack_io::serde::Compat(Some(value))));
    assert_eq!(to_vec(&None::<serde_json::Value>), Ok(vec![0]));
}

#[test]
fn a_sequence_must_be_as_long_as_it_says() {
    struct Claims(usize);

    impl Serialize for Claims {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            use serde::ser::SerializeSeq;
            let mut sequence = serializer.serialize_seq(Some(self.0))?;
            sequence.serialize_element(&7u8)?;
            sequence.end()
        }
    }
    assert_eq!(to_vec(&Claims(1)), Ok(vec![1, 7]));
    for claim in [0, 2] {
        let written = to_vec(&Claims(claim));
        assert!(written.is_err() || written == Ok(vec![1, 7]), "{written:?}");
    }
}

#[test]
fn strings_and_bytes_are_borrowed() {
    #[derive(Debug, PartialEq, Deserialize)]
    struct View<'a> {
        name: &'a str,
        data: &'a [u8],
    }
    let bytes = hex("02 68 69 01 C8");
    let view: View = from_slice(&bytes).unwrap();
    assert_eq!(view, View { name: "hi", data: &[200] });
    assert_eq!(view.name.as_ptr(), bytes[1..].as_ptr());
}

/// A type from a crate that knows only serde.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct Foreign {
    grade: char,
    scores: BTreeMap<i8, String>,
}

wire_types! {
    struct Holder(u8, #[pack_io(with = "pack_io::serde::compat")] Foreign, u8);
}

fn holder() -> Holder {
    Holder(7, Foreign { grade: 'é', scores: [(-1, "a".into()), (0, "".into())].into() }, 8)
}

#[test]
fn compat_works_in_owned_types_views_and_streams() {
    let bytes = hex("07 E9 01 02 00 00 FF 01 61 08");
    assert_encodes(&holder(), &bytes);
    assert_decodes(&bytes, &holder());
}

#[test]
fn compat_borrows_in_a_view() {
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    struct Name<'a>(&'a str);

    #[derive(Debug, PartialEq, pack_io::Serialize, pack_io::DeserializeView)]
    #[pack_io(version = 1)]
    struct View<'a>(#[pack_io(with = "pack_io::serde::compat")] Name<'a>);

    let bytes = hex("01 03 02 68 69");
    assert_eq!(encode(&View(Name("hi"))).as_ref(), Ok(&bytes));
    assert_eq!(pack_io::decode_view(&bytes), Ok(View(Name("hi"))));
    assert_eq!(pack_io::postcard::from_bytes_view(&bytes[2..]), Ok(View(Name("hi"))));
}

#[test]
fn compat_has_postcards_bytes_and_no_senax_form() {
    let Holder(before, foreign, after) = holder();
    assert_postcard(&holder(), &postcard::to_stdvec(&(before, &foreign, after)).unwrap());
    assert_unsupported(pack_io::senax::pack(&holder()));
    assert_unsupported(pack_io::senax::unpack::<Holder>(&hex("DA DA 03 07 00 00 08")));
}
