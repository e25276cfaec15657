//! In all four formats, owned values, views and readers agree, and what was read can be written back.

#![no_main]

use pack_io::SerialError;
use pack_io::bincode::big_endian::{legacy as big_legacy, standard as big_standard};
use pack_io::bincode::{legacy, standard};
use pack_io_fuzz::messages::Message;
use pack_io_fuzz::{LIMITS, bytes};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    macro_rules! check {
        ($format:ident) => {
            let value = $format::from_bytes_with_config::<Message>(input, LIMITS);
            let view = $format::from_bytes_view_with_config::<Message>(input, LIMITS);
            assert_eq!(view.map(bytes), value.as_ref().map(bytes).map_err(Clone::clone));
            // A slice can refuse a false length sooner, so the two may give different errors.
            let mut unread = input;
            let streamed = $format::from_reader_with_config::<Message, _>(&mut unread, LIMITS);
            let taken = $format::take_from_bytes_with_config::<Message>(input, LIMITS);
            // Only a slice reads a date or a decimal whose text is padded past 64 bytes.
            if !matches!(streamed, Err(SerialError::InvalidValue { .. })) {
                assert_eq!(
                    streamed.ok().map(|value| (bytes(value), unread)),
                    taken.ok().map(|(value, rest)| (bytes(value), rest))
                );
            }
            if let Ok(value) = value {
                let written = $format::to_vec(&value).unwrap();
                assert_eq!($format::from_bytes::<Message>(&written).map(bytes), Ok(bytes(&value)));
            }
        };
    }
    check!(legacy);
    check!(standard);
    check!(big_legacy);
    check!(big_standard);
});
