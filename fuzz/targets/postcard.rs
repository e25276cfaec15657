//! Owned values and views agree, what was read can be written back, and the framings hold.

#![no_main]

use pack_io::postcard::{self, cobs, crc};
use pack_io_fuzz::messages::Message;
use pack_io_fuzz::{LIMITS, bytes};

const CRC: ::crc::Crc<u8> = ::crc::Crc::<u8>::new(&::crc::CRC_8_SMBUS);

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let value = postcard::from_bytes_with_config::<Message>(input, LIMITS);
    let view = postcard::from_bytes_view_with_config::<Message>(input, LIMITS);
    assert_eq!(view.map(bytes), value.as_ref().map(bytes).map_err(Clone::clone));
    assert!(
        value.is_ok()
            || crc::take_from_bytes_with_config::<Message, _>(input, &CRC, LIMITS).is_err()
    );
    if let Ok(value) = value {
        let written = postcard::to_vec(&value).unwrap();
        assert_eq!(postcard::from_bytes::<Message>(&written).map(bytes), Ok(bytes(&value)));
    }

    if let Ok((payload, _)) = cobs::unwrap(&mut input.to_vec()) {
        assert!(payload.len() <= input.len());
    }
    assert_eq!(cobs::unwrap(&mut cobs::wrap(input)).unwrap().0, input);
});
