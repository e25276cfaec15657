//! `IoDecoder` and `IoEncoder` over readers and writers that stall, trickle and fail.

use std::io::{ErrorKind, Read};

use pack_io::io::{IoDecoder, IoEncoder, decode_from, encode_into};
use pack_io::{Encode, Result, SerialError, Serialize, encode};

use crate::support::io::{FlakyReader, FlakyWriter, io_kind};
use crate::support::types::{Order, Sealed, V1, V2, order, v1, v2};
use crate::support::{MIB, hex, measure};

const PAUSES: [ErrorKind; 2] = [ErrorKind::WouldBlock, ErrorKind::TimedOut];

fn both_kinds<R: Read>(reader: impl Fn() -> R) -> [IoDecoder<R>; 2] {
    [IoDecoder::new(reader()), IoDecoder::buffered(reader())]
}

/// Repeats `attempt` for as long as it fails with `pause`, counting the failures.
#[track_caller]
fn persist<T>(pause: ErrorKind, count: &mut usize, mut attempt: impl FnMut() -> Result<T>) -> T {
    loop {
        match attempt() {
            Err(SerialError::Io { kind, .. }) if kind == pause => *count += 1,
            outcome => return outcome.unwrap(),
        }
    }
}

#[test]
fn read_next_yields_values_until_a_clean_end() {
    let bytes = encode(&order()).unwrap().repeat(200);
    for step in [1, 7, 4096, usize::MAX] {
        for mut decoder in both_kinds(|| FlakyReader::new(&bytes, step)) {
            for _ in 0..200 {
                assert_eq!(decoder.read_next(), Ok(Some(order())));
            }
            assert_eq!(decoder.read_next::<Order>(), Ok(None));
            assert_eq!(decoder.read_next::<Order>(), Ok(None));
        }
    }
}

#[test]
fn an_unbuffered_decoder_never_reads_ahead() {
    let first = encode(&order()).unwrap();
    let bytes = [&first[..], b"raw tail"].concat();
    let mut decoder = IoDecoder::new(&bytes[..]);
    assert_eq!(decoder.read_next(), Ok(Some(order())));
    assert_eq!(*decoder.reader(), b"raw tail");
    assert_eq!(*decoder.reader_mut(), b"raw tail");
    assert_eq!(decoder.into_inner(), b"raw tail");
}

#[test]
fn a_complete_value_is_returned_without_another_read() {
    let bytes = encode(&(order(), v2(7, "ab", 1), 1u64)).unwrap();
    let reader = || FlakyReader::new(&bytes, 5).failing_at([bytes.len()], ErrorKind::BrokenPipe);
    for mut decoder in both_kinds(reader) {
        assert_eq!(decoder.read(), Ok(order()));
        assert_eq!(decoder.read(), Ok(v2(7, "ab", 1)));
        assert_eq!(decoder.read(), Ok(1u64));
        assert_eq!(io_kind(decoder.read_next::<u8>()), ErrorKind::BrokenPipe);
    }
}

#[test]
fn into_parts_hands_back_what_was_read_ahead() {
    let mut decoder = IoDecoder::buffered(&b"\x07raw tail"[..]);
    assert_eq!(decoder.read(), Ok(7u8));
    let (reader, unread) = decoder.into_parts();
    assert_eq!([&unread[..], reader].concat(), b"raw tail");
}

#[test]
fn peeking_consumes_nothing() {
    let bytes = [hex("AC 02 02 07 00"), encode(&v2(8, "b", 1)).unwrap()].concat();
    for mut decoder in both_kinds(|| FlakyReader::new(&bytes, 1)) {
        assert_eq!(decoder.peek_version(), Ok(300));
        assert_eq!(decoder.peek_version(), Ok(300));
        assert_eq!(decoder.read(), Ok(v1(7, "")));
        assert_eq!(decoder.peek_version(), Ok(2));
        assert_eq!(decoder.read_next(), Ok(Some(v2(8, "b", 1))));
        assert!(matches!(decoder.peek_version(), Err(SerialError::UnexpectedEof { .. })));
    }
}

#[test]
fn a_failed_read_can_be_retried_as_another_type() {
    let bytes = encode(&(v1(7, "ab"), 9u8)).unwrap();
    for mut decoder in both_kinds(|| &bytes[..]) {
        assert_eq!(decoder.read::<Sealed<bool>>(), Err(SerialError::InvalidBool { byte: 7 }));
        assert!(decoder.read::<[u8; 50]>().is_err());
        assert_eq!(decoder.read::<V2>(), Ok(v2(7, "ab", 0)));
        assert_eq!(decoder.read(), Ok(9u8));
    }
}

#[test]
fn a_pause_at_any_offset_loses_nothing() {
    let bytes = encode(&(order(), Sealed(order()), order())).unwrap();
    for pause in PAUSES {
        for offset in 0..=bytes.len() {
            let reader = || FlakyReader::new(&bytes, usize::MAX).failing_at([offset], pause);
            for mut decoder in both_kinds(reader) {
                let mut pauses = 0;
                assert_eq!(persist(pause, &mut pauses, || decoder.read::<Order>()), order());
                assert_eq!(persist(pause, &mut pauses, || decoder.peek_version()), 1);
                let next = persist(pause, &mut pauses, || decoder.read_next());
                assert_eq!(next, Some(Sealed(order())));
                let mut place = Order { note: "stale".into(), ..order() };
                persist(pause, &mut pauses, || decoder.read_in_place(&mut place));
                assert_eq!(place, order());
                assert_eq!(persist(pause, &mut pauses, || decoder.read_next::<u8>()), None);
                assert_eq!(pauses, 1, "{pause:?} at {offset}");
            }
        }
    }
}

#[test]
fn a_pause_before_every_byte_loses_nothing() {
    let bytes = encode(&order()).unwrap();
    for pause in PAUSES {
        let reader = || FlakyReader::new(&bytes, 1).failing_at(0..bytes.len(), pause);
        for mut decoder in both_kinds(reader) {
            let mut pauses = 0;
            assert_eq!(persist(pause, &mut pauses, || decoder.read::<Order>()), order());
            assert_eq!(pauses, bytes.len());
        }
    }
}

#[test]
fn interruptions_are_retried() {
    let bytes = encode(&order()).unwrap();
    let reader = || FlakyReader::new(&bytes, 1).failing_at(0..=bytes.len(), ErrorKind::Interrupted);
    for mut decoder in both_kinds(reader) {
        assert_eq!(decoder.read_next(), Ok(Some(order())));
        assert_eq!(decoder.read_next::<Order>(), Ok(None));
    }
    assert_eq!(decode_from(&mut reader()), Ok(order()));

    for offset in 0..bytes.len() {
        let mut writer = FlakyWriter::new(5).failing_at(offset, ErrorKind::Interrupted);
        encode_into(&order(), &mut writer).unwrap();
        assert_eq!(writer.bytes, bytes);
    }
}

#[test]
fn an_io_error_keeps_its_kind_and_text() {
    let mut reader = FlakyReader::new(&[1, 4], 1).failing_at([2], ErrorKind::ConnectionReset);
    let expected =
        SerialError::Io { kind: ErrorKind::ConnectionReset, message: "the line dropped".into() };
    assert_eq!(decode_from::<V1, _>(&mut reader), Err(expected));
}

#[test]
fn decode_from_stops_reading_an_endless_tail() {
    let mut reader = std::io::repeat(1).take(64 * MIB as u64);
    let (result, usage) = measure(|| decode_from::<u8, _>(&mut reader));
    assert!(matches!(result, Err(SerialError::TrailingBytes { .. })), "{result:?}");
    assert!(usage.peak < MIB, "{usage:?}");
}

#[test]
fn a_long_stream_is_read_in_bounded_memory() {
    let message = "x".repeat(1000);
    let bytes = encode(&message).unwrap().repeat(4000);
    for mut decoder in both_kinds(|| &bytes[..]) {
        let ((), usage) = measure(|| {
            while let Some(text) = decoder.read_next::<String>().unwrap() {
                assert_eq!(text, message);
            }
        });
        assert!(usage.peak < MIB, "{usage:?}");
    }
}

#[test]
fn a_small_value_reaches_the_writer_in_one_call() {
    let mut encoder = IoEncoder::new(FlakyWriter::new(usize::MAX));
    for count in 1..=3 {
        encoder.write(&order()).unwrap();
        assert_eq!(encoder.writer().calls, count);
    }
}

#[test]
fn a_writer_that_fills_up_is_an_error() {
    let len = encode(&order()).unwrap().len();
    for room in 0..len {
        let mut buffer = vec![0; room];
        assert_eq!(io_kind(encode_into(&order(), &mut &mut buffer[..])), ErrorKind::WriteZero);
    }
}

/// An encoder whose writer failed after taking `offset` bytes of `order()`.
fn cut_off_at(offset: usize, kind: ErrorKind) -> IoEncoder<FlakyWriter> {
    let mut encoder = IoEncoder::new(FlakyWriter::new(16).failing_at(offset, kind));
    assert_eq!(io_kind(encoder.write(&order())), kind);
    assert_eq!(encoder.writer().bytes.len(), offset);
    encoder
}

#[test]
fn writing_the_same_value_again_carries_on() {
    let bytes = encode(&order()).unwrap();
    for kind in [ErrorKind::WouldBlock, ErrorKind::TimedOut, ErrorKind::BrokenPipe] {
        for offset in 0..bytes.len() {
            let mut encoder = cut_off_at(offset, kind);
            encoder.write(&order()).unwrap();
            assert_eq!(encoder.writer().bytes, bytes, "at {offset}");
            encoder.write(&order()).unwrap();
            assert_eq!(encoder.writer().bytes, bytes.repeat(2), "at {offset}");
        }
    }
}

#[test]
fn a_flush_or_another_value_finishes_a_cut_one() {
    let bytes = encode(&order()).unwrap();
    for offset in 0..bytes.len() {
        let begun = if offset == 0 { &[][..] } else { &bytes[..] };

        let mut encoder = cut_off_at(offset, ErrorKind::WouldBlock);
        encoder.flush().unwrap();
        assert_eq!(encoder.writer().bytes, begun, "at {offset}");

        let mut encoder = cut_off_at(offset, ErrorKind::WouldBlock);
        encoder.write(&9u8).unwrap();
        assert_eq!(encoder.writer().bytes, [begun, &[9]].concat(), "at {offset}");
    }
}

#[test]
fn a_large_value_resumes_too() {
    let value = (vec![7u8; 300_000], vec![300u16; 50_000]);
    let bytes = encode(&value).unwrap();
    for offset in [1, 65_536, 300_003, bytes.len() - 1] {
        let writer = FlakyWriter::new(usize::MAX).failing_at(offset, ErrorKind::TimedOut);
        let mut encoder = IoEncoder::new(writer);
        assert_eq!(io_kind(encoder.write(&value)), ErrorKind::TimedOut);
        encoder.write(&value).unwrap();
        assert!(encoder.writer().bytes == bytes, "at {offset}");
    }
}

#[test]
fn a_value_that_fails_to_encode_sends_nothing() {
    struct Unsendable;

    impl Serialize for Unsendable {
        fn serialize<E: Encode + ?Sized>(&self, _: &mut E) -> Result<()> {
            Err(SerialError::custom("no"))
        }
    }

    let mut encoder = IoEncoder::new(Vec::new());
    assert_eq!(encoder.write(&(1u8, Unsendable)), Err(SerialError::custom("no")));
    encoder.write(&2u8).unwrap();
    encoder.writer_mut().push(3);
    assert_eq!(encoder.into_inner(), [2, 3]);
}
