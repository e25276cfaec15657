//! Views borrow strings and bytes from the input.

use std::borrow::Cow;
use std::collections::BTreeMap;

use pack_io::{
    Config, Decoder, Deserialize, DeserializeView, SerialError, Serialize, decode_view,
    decode_view_with_config, encode,
};

use crate::support::types::{Shape, v1, v2};
use crate::support::{assert_encodes, hex, invalid_length, measure};

#[derive(Debug, PartialEq, Serialize, DeserializeView)]
#[pack_io(version = 2)]
struct Person<'a> {
    id: u32,
    name: &'a str,
    #[pack_io(since = 2)]
    photo: &'a [u8],
}

#[test]
fn a_view_points_into_the_input_and_allocates_nothing() {
    let bytes = hex("02 07 07 02 61 62 02 FF FE");
    let (person, usage) = measure(|| decode_view::<Person>(&bytes).unwrap());
    assert!(std::ptr::eq(person.name.as_bytes(), &bytes[4..6]));
    assert!(std::ptr::eq(person.photo, &bytes[7..]));
    assert_eq!(usage.allocations, 0);
    assert_encodes(&person, &bytes);
}

#[test]
fn views_read_older_and_newer_versions() {
    let expected = Person { id: 7, name: "ab", photo: &[] };
    assert_eq!(decode_view::<Person>(&encode(&v1(7, "ab")).unwrap()).as_ref(), Ok(&expected));
    assert_eq!(decode_view::<Person>(&hex("03 06 07 02 61 62 00 09")).as_ref(), Ok(&expected));
}

#[test]
fn views_outlive_their_decoder() {
    let bytes = hex("01 61 01 62");
    let pair: (&str, &[u8]) = {
        let mut decoder = Decoder::new(&bytes);
        (decoder.read_view().unwrap(), decoder.read_view().unwrap())
    };
    assert_eq!(pair, ("a", &b"b"[..]));
}

#[test]
fn cows_borrow() {
    let bytes = hex("02 68 69");
    assert!(matches!(decode_view::<Cow<str>>(&bytes), Ok(Cow::Borrowed("hi"))));
    assert!(matches!(decode_view::<Cow<[u8]>>(&bytes), Ok(Cow::Borrowed(b"hi"))));
}

#[test]
fn containers_hold_borrowed_items() {
    type Mixed<'a> =
        (Vec<&'a str>, BTreeMap<&'a str, Option<&'a str>>, [&'a str; 1], Box<Result<u8, &'a str>>);
    let value: Mixed = (vec!["a", "é"], [("k", Some("v"))].into(), ["x"], Box::new(Err("no")));
    assert_eq!(decode_view::<Mixed>(&encode(&value).unwrap()).as_ref(), Ok(&value));
}

#[test]
fn owned_types_nest_inside_views() {
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    struct OwnedOnly(String);

    #[derive(Debug, PartialEq, Serialize, DeserializeView)]
    enum Entry<'a> {
        Full { key: &'a str, one: OwnedOnly, many: Vec<OwnedOnly>, shape: Shape },
    }

    let owned = |text: &str| OwnedOnly(text.into());
    let value =
        Entry::Full { key: "k", one: owned("a"), many: vec![owned("b")], shape: Shape::Dot };
    assert_eq!(decode_view(&hex("00 01 6B 01 61 01 01 62 00")), Ok(value));
}

#[test]
fn borrowed_data_is_checked_like_owned_data() {
    assert_eq!(decode_view::<&str>(&hex("01 FF")), Err(SerialError::InvalidUtf8));
    assert_eq!(decode_view::<&str>(&hex("05 61")), Err(invalid_length(5, 1)));
    assert_eq!(decode_view::<&[u8]>(&hex("05 61")), Err(invalid_length(5, 1)));
    assert_eq!(
        decode_view::<&str>(&hex("00 00")),
        Err(SerialError::TrailingBytes { remaining: 1 })
    );

    let small = Config::new().with_max_alloc(1);
    assert_eq!(decode_view_with_config::<&str>(&hex("02 68 69"), small), Err(invalid_length(2, 2)));

    let canonical = Config::new().with_canonical(true);
    let bytes = hex("81 00 61");
    let padded = decode_view_with_config::<&str>(&bytes, canonical);
    assert!(matches!(padded, Err(SerialError::NonCanonical { .. })), "{padded:?}");
}

#[test]
fn a_borrowed_field_stays_inside_its_body() {
    // Read as a `Person`, the age is the length of a photo that the body does not hold.
    let bytes = encode(&(v2(7, "ab", 3), [0u8; 8])).unwrap();
    assert_eq!(Decoder::new(&bytes).read_view::<Person>(), Err(invalid_length(3, 0)));
}
