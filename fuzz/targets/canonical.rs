//! Canonical mode accepts exactly the bytes that the encoder writes.

#![no_main]

use pack_io_fuzz::messages::Message;
use pack_io_fuzz::{LIMITS, bytes};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let strict = pack_io::decode_with_config::<Message>(input, LIMITS.with_canonical(true));
    let lenient = pack_io::decode_with_config::<Message>(input, LIMITS).map(bytes);
    let is_written = lenient.is_ok_and(|written| written == input);
    // What an `Unknown` keeps is written back as it came, but is not canonical.
    let keeps = || pack_io::decode::<Message>(input).is_ok_and(|message| message.keeps_unknown());
    assert_eq!(strict.is_ok(), is_written && !keeps(), "{strict:?}");
});
