//! What was unpacked packs to bytes that are stable, and that canonical mode demands.

#![no_main]

use pack_io::senax::{pack, unpack_with_config};
use pack_io_fuzz::LIMITS;
use pack_io_fuzz::messages::Message;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let strict = unpack_with_config::<Message>(input, LIMITS.with_canonical(true));
    let Ok(value) = unpack_with_config::<Message>(input, LIMITS) else {
        return assert!(strict.is_err());
    };
    let packed = pack(&value).unwrap();
    let again = unpack_with_config::<Message>(&packed, LIMITS.with_canonical(true)).unwrap();
    assert_eq!(pack(&again).unwrap(), packed);
});
