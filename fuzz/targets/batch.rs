//! A batch decodes as the native bytes that it stands for, and what was read can be written back.

#![no_main]

use pack_io::{Batch, Deserialize, DeserializeView, SerialError, Serialize, batch};
use pack_io_fuzz::messages::{Message, Point, Signal};
use pack_io_fuzz::{LIMITS, bytes};

fn agrees<T: Batch + Serialize + Deserialize + for<'a> DeserializeView<'a>>(input: &[u8]) {
    let config = LIMITS.with_max_memory(1 << 20);
    let owned = batch::decode_with_config::<T>(input, config);
    let view = batch::decode_view_with_config::<T>(input, config).ok().map(bytes);
    let native = match batch::to_native_with_config(input, config) {
        // The value may take less memory than its bytes.
        Err(SerialError::MemoryLimitExceeded { .. }) => return,
        native => native,
    };
    let expected = native.and_then(|native| pack_io::decode_with_config::<T>(&native, config));
    let expected = expected.ok().map(bytes);
    assert_eq!(owned.as_ref().ok().map(bytes), expected);
    assert!(view.is_none() || view == expected);
    if let Ok(value) = owned {
        assert_eq!(batch::encode(&value).and_then(|again| batch::to_native(&again)).ok(), expected);
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    agrees::<Vec<Message>>(input);
    agrees::<Vec<(u32, i16, bool, Point)>>(input);
    agrees::<Vec<(Signal, String)>>(input);
});
