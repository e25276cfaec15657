//! bincode's formats: the standard library's types, and what is not in the shared samples.

use std::ffi::{CString, OsString};
use std::net::{IpAddr, SocketAddr};
use std::num::NonZeroU32;
use std::ops::Bound;
use std::time::{Duration, UNIX_EPOCH};

use pack_io::bincode::{big_endian, legacy, standard};
use pack_io::{Config, Decoder, Deserialize, DeserializeView, Seq, SerialError, Serialize};

use crate::checks::{assert_cuts_fail, like_bincode, real_big_endian, real_bincode};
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

#[test]
fn big_endian_numbers_at_each_width() {
    use big_endian::{legacy, standard};

    for (value, bytes) in [
        (250, "FA"),
        (251, "FB 00 FB"),
        (0xFFFE, "FB FF FE"),
        (1 << 16, "FC 00 01 00 00"),
        (0xFFFF_FFFE, "FC FF FF FF FE"),
        (1 << 32, "FD 00 00 00 01 00 00 00 00"),
        (1u128 << 64, "FE 00 00 00 00 00 00 00 01 00 00 00 00 00 00 00 00"),
    ] {
        like_bincode(&value);
        assert_eq!(standard::to_vec(&value), Ok(hex(bytes)));
    }
    let bytes = hex("FF FE 00 00 00 00 00 00 00 01 3F C0 00 00");
    assert_eq!(legacy::from_bytes(&bytes), Ok((-2i16, vec![1.5f32])));
    let canonical = Config::new().with_canonical(true);
    assert!(standard::from_bytes_with_config::<u64>(&hex("FB 00 FA"), canonical).is_err());
    assert_eq!(standard::from_bytes_with_config(&hex("FB FA 00"), canonical), Ok(0xFA00u64));
}

#[test]
fn big_endian_copies_no_memory_whole() {
    #[derive(Serialize, Deserialize, serde::Serialize, Debug, PartialEq)]
    struct Samples {
        #[pack_io(fixed)]
        counts: Vec<u32>,
        #[pack_io(fixed)]
        hash: u64,
        boxed: Box<[f64; 20]>,
        corner: [f32; 2],
    }

    let samples =
        Samples { counts: vec![1, 300], hash: 7, boxed: Box::new([0.1; 20]), corner: [1.0, -2.0] };
    let [first, second] = real_big_endian(&samples);
    assert_eq!(big_endian::legacy::to_vec(&samples).as_ref(), Ok(&first));
    assert_eq!(big_endian::standard::to_vec(&samples).as_ref(), Ok(&second));
    assert_eq!(big_endian::legacy::from_bytes(&first).as_ref(), Ok(&samples));
    assert_eq!(big_endian::standard::from_bytes(&second), Ok(samples));

    let [first, _] = real_big_endian(&vec![1.5f32, -2.0]);
    let seq: Seq<f32> = big_endian::legacy::from_bytes_view(&first).unwrap();
    assert_eq!(seq.get(1), Some(Ok(-2.0)));
}

/// These are the differences that the manual names.
#[test]
fn trailing_bytes_and_the_cap_on_bytes() {
    use bincode_1::Options;
    use std::io::Read;

    assert_eq!(bincode_1::deserialize::<u8>(&[7, 8]).ok(), Some(7));
    assert!(bincode_1::DefaultOptions::new().deserialize::<u8>(&[7, 8]).is_err());
    assert_eq!(standard::take_from_bytes(&[7, 8]), Ok((7u8, &[8][..])));

    let (bytes, tight) = ([0; 32], Config::new().with_max_alloc(8).with_max_memory(8));
    let capped = bincode_1::options().with_fixint_encoding().with_limit(8);
    assert!(capped.deserialize_from::<_, [u64; 4]>(&bytes[..]).is_err());
    assert_eq!(legacy::from_reader_with_config(&mut &bytes[..], tight), Ok([0u64; 4]));
    assert!(legacy::from_reader::<[u64; 4], _>(&mut bytes.take(8)).is_err());
}
