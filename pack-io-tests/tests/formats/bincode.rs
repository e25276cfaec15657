//! bincode's two formats: the standard library's types, and what is not in the shared samples.

use std::ffi::{CString, OsString};
use std::net::{IpAddr, SocketAddr};
use std::num::NonZeroU32;
use std::ops::Bound;
use std::time::{Duration, UNIX_EPOCH};

use pack_io::bincode::{legacy, standard};
use pack_io::{Config, Decoder, Deserialize, DeserializeView, Seq, SerialError, Serialize};

use crate::checks::{assert_cuts_fail, like_bincode, real_bincode};
use crate::support::hex;

#[test]
fn standard_library_types() {
    let value = (
        ['a', 'é', '山', '🦀'],
        [Ok(1u16), Err(-300i32)],
        [Bound::Unbounded, Bound::Included(251u32), Bound::Excluded(1 << 16)],
        (Duration::new(1 << 32, 5), UNIX_EPOCH + Duration::new(3, 4)),
        (IpAddr::from([1u16; 8]), SocketAddr::from(([10, 0, 0, 1], 300))),
        (NonZeroU32::MAX, 1u16..=300, CString::new("hi").unwrap()),
        (u128::MAX, i128::MIN, i64::MIN, usize::MAX, vec![true, false]),
    );
    let [first, second] = like_bincode(&value);
    assert_eq!(bincode_2::encode_to_vec(&value, bincode_2::config::standard()).unwrap(), second);
    fn cuts<T: Deserialize + std::fmt::Debug>(_: &T, first: &[u8], second: &[u8]) {
        assert_cuts_fail(first, legacy::from_bytes::<T>);
        assert_cuts_fail(second, standard::from_bytes::<T>);
    }
    cuts(&value, &first, &second);
    like_bincode(&OsString::from("name"));
}

#[test]
fn integers_in_the_standard_format() {
    assert_eq!(
        standard::from_bytes::<u16>(&hex("FC 01 00 00 00")),
        Err(SerialError::IntegerOutOfRange)
    );
    assert_eq!(
        standard::from_bytes::<u64>(&[0xFF; 20]),
        Err(SerialError::InvalidTag { kind: "integer", tag: 0xFF })
    );
    let canonical = Config::new().with_canonical(true);
    for (bytes, value) in
        [("FB FA 00", 250), ("FC FF FF 00 00", 65_535), ("FD 01 00 00 00 00 00 00 00", 1u64)]
    {
        assert_eq!(standard::from_bytes(&hex(bytes)), Ok(value));
        assert!(standard::from_bytes_with_config::<u64>(&hex(bytes), canonical).is_err());
    }
}

#[test]
fn views_and_hand_written_code_follow_the_format() {
    #[derive(Debug, PartialEq)]
    struct ByHand<'a>(u32, &'a str);

    impl<'a> DeserializeView<'a> for ByHand<'a> {
        fn deserialize_view(decoder: &mut Decoder<'a>) -> pack_io::Result<Self> {
            Ok(Self(u32::deserialize(decoder)?, decoder.read_view()?))
        }
    }

    #[derive(DeserializeView)]
    #[pack_io(version = 1)]
    struct View<'a>(&'a [u8], ByHand<'a>, Seq<'a, Option<u16>>);

    let [first, second] = real_bincode(&(vec![7u8], (300u32, "hi"), vec![None, Some(300u16)]));
    for view in [legacy::from_bytes_view::<View>(&first), standard::from_bytes_view(&second)] {
        let View(bytes, by_hand, seq) = view.unwrap();
        assert_eq!(
            (bytes, by_hand, seq.get(1)),
            (&[7][..], ByHand(300, "hi"), Some(Ok(Some(300))))
        );
    }
}

#[test]
fn a_serde_field_follows_the_format() {
    #[derive(
        Serialize,
        Deserialize,
        DeserializeView,
        serde::Serialize,
        serde::Deserialize,
        Debug,
        PartialEq,
    )]
    struct Holder(
        #[pack_io(with = "pack_io::serde::compat")] (crate::samples::Node, Result<char, Vec<i64>>),
    );

    let label = crate::samples::Node::Label { text: "né".into(), weight: 0.5 };
    like_bincode(&Holder((label, Err(vec![-1, 300]))));
}
