//! `Encoder` and `Decoder`: many values in one buffer.

use std::collections::BTreeMap;
use std::panic::{self, AssertUnwindSafe};

use pack_io::{
    Decoder, Encode, Encoder, IoDecoder, IoEncoder, Result, SerialError, Serialize, encode,
    encode_to_slice, encoded_len,
};

use crate::support::types::{Order, Sealed, order, v2};
use crate::support::{hex, invalid_length, measure};

/// Writes a few bytes and then gives up.
enum Broken {
    Fails,
    Panics,
}

impl Serialize for Broken {
    fn serialize<E: Encode + ?Sized>(&self, encoder: &mut E) -> Result<()> {
        encoder.write_bytes(&[0xEE; 200])?;
        match self {
            Broken::Fails => Err(SerialError::custom(format_args!("code {}", 7))),
            Broken::Panics => panic::resume_unwind(Box::new(())),
        }
    }
}

#[test]
fn the_version_constant_is_the_crates() {
    assert_eq!(pack_io::VERSION, env!("CARGO_PKG_VERSION"));
}

#[test]
fn the_codecs_are_debug_send_and_sync() {
    fn check<T: std::fmt::Debug + Send + Sync>() {}
    check::<Encoder>();
    check::<Decoder<'_>>();
    check::<IoEncoder<Vec<u8>>>();
    check::<IoDecoder<&[u8]>>();
    check::<SerialError>();
}

#[test]
fn take_empties_an_encoder() {
    let mut encoder = Encoder::default();
    encoder.write(&300u16).unwrap();
    encoder.write("a").unwrap();
    assert_eq!(encoder.take(), hex("AC 02 01 61"));
    assert!(encoder.as_bytes().is_empty());
    encoder.write(&true).unwrap();
    assert_eq!(encoder.into_inner(), [1]);
}

#[test]
fn a_failed_write_leaves_no_partial_value() {
    let error = Err(SerialError::custom("code 7"));
    let mut encoder = Encoder::new();
    encoder.write(&1u8).unwrap();
    assert_eq!(encoder.write(&Broken::Fails), error);
    assert_eq!(encoder.write(&Sealed((2u8, Broken::Fails))), error);
    assert_eq!(encoder.write(&BTreeMap::from([(1u8, Broken::Fails), (2, Broken::Fails)])), error);
    encoder.write(&3u8).unwrap();
    assert_eq!(encoder.as_bytes(), [1, 3]);
    assert_eq!(encoded_len(&Sealed(Broken::Fails)).map(drop), error);
    assert!(
        matches!(&error, Err(SerialError::Custom { message }) if message.to_string() == "code 7")
    );
}

#[test]
fn an_encoder_is_usable_after_a_panic() {
    let mut encoder = Encoder::new();
    encoder.write(&1u8).unwrap();
    panic::catch_unwind(AssertUnwindSafe(|| encoder.write(&Sealed(Broken::Panics)))).unwrap_err();
    encoder.write(&3u8).unwrap();
    let bytes = encoder.into_inner();
    assert_eq!((bytes.first(), bytes.last()), (Some(&1), Some(&3)));
}

#[test]
fn slices_and_lengths_need_no_allocation() {
    let value = Sealed((v2(7, &"x".repeat(200), 1), vec![300u16; 50]));
    let mut buffer = [0; 512];
    let (lengths, usage) = measure(|| (encoded_len(&value), encode_to_slice(&value, &mut buffer)));
    assert_eq!(lengths, (Ok(311), Ok(311)));
    assert_eq!(usage.allocations, 0);
}

#[test]
fn a_decoder_reports_its_place() {
    let bytes = hex("AC 02 02 68 69 07");
    let mut decoder = Decoder::new(&bytes);
    assert_eq!(decoder.read(), Ok(300u16));
    assert_eq!((decoder.position(), decoder.remaining(), decoder.is_empty()), (2, 4, false));
    assert_eq!(decoder.read_length_prefixed_borrowed(), Ok(&b"hi"[..]));
    assert_eq!(decoder.read_length_prefixed_borrowed(), Err(invalid_length(7, 0)));
    assert_eq!(decoder.read(), Ok(7u8));
    assert_eq!((decoder.position(), decoder.remaining(), decoder.is_empty()), (6, 0, true));
}

#[test]
fn a_failed_read_stays_where_the_value_began() {
    type Wrong = Sealed<(u8, bool)>;
    let bytes = hex("09 01 02 07 05 08");
    let error = SerialError::InvalidBool { byte: 5 };
    let mut decoder = Decoder::new(&bytes);
    assert_eq!(decoder.read(), Ok(9u8));
    assert_eq!(decoder.read::<Wrong>(), Err(error.clone()));
    assert_eq!(decoder.read_view::<Wrong>(), Err(error.clone()));
    assert_eq!(decoder.try_read::<Wrong>(), Err(error.clone()));
    assert_eq!(decoder.read_in_place(&mut Sealed((0u8, false))), Err(error));
    assert_eq!((decoder.position(), decoder.remaining()), (1, 5));
    assert_eq!(decoder.read(), Ok((Sealed((7u8, 5u8)), 8u8)));
}

#[test]
fn try_read_drains_a_growing_buffer() {
    let bytes = encode(&order()).unwrap().repeat(5);
    for step in [1, 13, 150] {
        let (mut pending, mut orders) = (Vec::new(), Vec::<Order>::new());
        for chunk in bytes.chunks(step) {
            pending.extend_from_slice(chunk);
            let mut decoder = Decoder::new(&pending);
            while let Some(order) = decoder.try_read().unwrap() {
                orders.push(order);
            }
            let consumed = decoder.position();
            pending.drain(..consumed);
        }
        assert_eq!(orders, vec![order(); 5]);
        assert!(pending.is_empty());
    }
}
