//! Encodes one value through every entry point.

use pack_io::{Encode, Encoder, IoEncoder, SerialError, Serialize};

use super::io::FlakyWriter;
use super::plain::PlainEncoder;

const FILLER: u8 = 0xA5;

/// Asserts that every way to encode `value` gives `expected`.
#[track_caller]
pub fn assert_encodes<T: Serialize + ?Sized>(value: &T, expected: &[u8]) {
    let len = expected.len();
    assert_eq!(pack_io::encode(value).unwrap(), expected, "encode");
    assert_eq!(pack_io::encoded_len(value), Ok(len), "encoded_len");

    for capacity in [0, 1, len / 2, len.saturating_sub(1), len, len + 7, len + 64] {
        let mut encoder = Encoder::with_capacity(capacity);
        encoder.write(value).unwrap();
        assert_eq!(encoder.as_bytes(), expected, "Encoder of capacity {capacity}");
    }

    let mut encoder = Encoder::into_buffer(vec![FILLER; 3]);
    encoder.write(value).unwrap();
    value.serialize(&mut encoder).unwrap();
    value.serialize(&mut encoder as &mut dyn Encode).unwrap();
    let thrice = expected.repeat(3);
    assert_eq!(encoder.into_inner(), [&[FILLER; 3], &thrice[..]].concat(), "appending Encoder");

    let mut encoder = IoEncoder::new(FlakyWriter::new(usize::MAX));
    encoder.write(value).unwrap();
    assert_eq!(encoder.writer().bytes, expected, "IoEncoder::write");
    value.serialize(&mut encoder).unwrap();
    value.serialize(&mut encoder as &mut dyn Encode).unwrap();
    assert_eq!(encoder.into_inner().bytes, thrice, "IoEncoder as Encode");

    let mut writer = FlakyWriter::new(3);
    pack_io::encode_into(value, &mut writer).unwrap();
    assert_eq!(writer.bytes, expected, "encode_into");

    let mut plain = PlainEncoder::default();
    value.serialize(&mut plain).unwrap();
    assert_eq!(plain.0, expected, "hand-written Encode");

    assert_fills_slices(&|out| pack_io::encode_to_slice(value, out), expected);
}

#[track_caller]
fn assert_fills_slices(encode: &dyn Fn(&mut [u8]) -> pack_io::Result<usize>, expected: &[u8]) {
    let len = expected.len();
    for room in [0, len / 2, len.saturating_sub(1), len, len + 1, len + 7, len + 64] {
        let mut buffer = vec![FILLER; room + 32];
        let result = encode(&mut buffer[..room]);
        assert_eq!(buffer[room..], [FILLER; 32], "wrote past a slice of {room}");
        if room >= len {
            assert_eq!(result, Ok(len), "slice of {room}");
            assert_eq!(&buffer[..len], expected, "slice of {room}");
        } else {
            assert!(
                matches!(result, Err(SerialError::BufferFull { needed, capacity })
                    if capacity == room && needed > room),
                "{len} bytes into a slice of {room} gave {result:?}"
            );
        }
    }
}
