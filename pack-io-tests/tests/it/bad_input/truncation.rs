//! Input that stops early, and bodies that end before their fields do.

use pack_io::SerialError::UnexpectedEof;
use pack_io::{Config, Decoder, IoDecoder, Serialize, decode, encode};

use crate::support::io::FlakyReader;
use crate::support::types::{Order, Sealed, Shape, V1, V2, order, v2};
use crate::support::{
    Decodable, assert_rejects, decode_every_way, envelope, eof, hex, invalid_length, is_cut_short,
};

/// Asserts that every proper prefix of `value`'s bytes fails to decode as a `T`.
#[track_caller]
fn assert_every_cut_fails<T: Decodable>(value: &impl Serialize) {
    let bytes = encode(value).unwrap();
    assert_eq!(decode::<T>(&bytes).err(), None);
    for cut in 0..bytes.len() {
        let prefix = &bytes[..cut];
        for (way, result) in decode_every_way::<T>(prefix, Config::new()) {
            let error = result.err();
            assert!(error.as_ref().is_some_and(is_cut_short), "{way:?} at {cut} gave {error:?}");
        }

        let mut decoder = Decoder::new(prefix);
        assert_eq!(decoder.try_read::<T>().map(|value| value.is_some()), Ok(false), "at {cut}");
        assert_eq!(decoder.position(), 0);

        for mut stream in [IoDecoder::new(prefix), IoDecoder::buffered(prefix)] {
            match stream.read_next::<T>().map(|value| value.is_some()) {
                Ok(false) if cut == 0 => {}
                Err(UnexpectedEof { .. }) if cut > 0 => {}
                other => panic!("read_next at {cut} gave {other:?}"),
            }
        }
    }
}

#[test]
fn a_message_cut_at_every_byte() {
    assert_every_cut_fails::<Order>(&order());
    assert_every_cut_fails::<Sealed<Order>>(&Sealed(order()));
    assert_every_cut_fails::<Vec<u64>>(&vec![u64::MAX, 0, 1 << 35, 300, 1 << 56]);
    assert_every_cut_fails::<Vec<String>>(&vec!["é".repeat(70), String::new()]);
    assert_every_cut_fails::<[f64; 3]>(&[1.0f64; 3]);
}

#[test]
fn a_cut_never_passes_for_an_older_version() {
    assert_every_cut_fails::<V2>(&v2(7, "ab", 300));
}

#[test]
fn a_cut_in_fields_that_the_reader_skips_is_still_a_cut() {
    assert_every_cut_fails::<V1>(&v2(7, "ab", 300));
}

/// A complete envelope around `body`, followed by bytes that would complete any field.
fn with_neighbour(body: &str) -> Vec<u8> {
    [envelope(1, &hex(body)), vec![1; 40]].concat()
}

#[test]
fn a_body_never_reads_its_neighbour() {
    assert_rejects::<Sealed<u8>>(&with_neighbour(""), eof(1, 0));
    assert_rejects::<Sealed<u16>>(&with_neighbour("80"), eof(1, 0));
    assert_rejects::<Sealed<u64>>(&with_neighbour("80 80 80"), eof(1, 0));
    assert_rejects::<Sealed<u128>>(&with_neighbour("80 80 80"), eof(1, 0));
    assert_rejects::<Sealed<f32>>(&with_neighbour("00 00"), eof(4, 2));
    assert_rejects::<Sealed<String>>(&with_neighbour("05 61"), invalid_length(5, 1));
    assert_rejects::<Sealed<Vec<u8>>>(&with_neighbour("05 61"), eof(5, 1));
    assert_rejects::<Sealed<Vec<u32>>>(&with_neighbour("02 01 80"), eof(1, 0));
    assert_rejects::<Sealed<Shape>>(&with_neighbour("01 01"), eof(1, 0));
    assert_rejects::<Sealed<Sealed<u8>>>(&with_neighbour("01 05 07"), eof(5, 1));
}

#[test]
fn a_short_body_is_an_error_that_more_bytes_cannot_mend() {
    for body in ["", "07", "07 05 61"] {
        for bytes in [envelope(1, &hex(body)), with_neighbour(body)] {
            let expected = decode::<V1>(&bytes).unwrap_err();
            assert_eq!(Decoder::new(&bytes).try_read::<V1>(), Err(expected));

            let mut stream = IoDecoder::new(FlakyReader::new(&bytes, 1));
            assert!(is_cut_short(&stream.read::<V1>().unwrap_err()));
            assert!(stream.reader().position <= 2 + hex(body).len());
        }
    }
}

#[test]
fn try_read_does_not_wait_for_a_length_over_the_limit() {
    let config = Config::new().with_max_alloc(4);
    let mut decoder = Decoder::with_config(&[5, 0x61], config).unwrap();
    assert_eq!(decoder.try_read::<String>(), Err(invalid_length(5, 1)));
}
