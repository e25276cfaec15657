//! Whole, lazy and streamed reading agree, and what was read can be written back.

#![no_main]

use pack_io::{Decoder, IoDecoder, columnar};
use pack_io_fuzz::tables::Batch;
use pack_io_fuzz::{LIMITS, Trickle, unblocked};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let config = LIMITS.with_max_alloc(2_000);
    let whole = columnar::from_bytes_with_config::<Batch>(input, config);
    let lazy = columnar::iter_from_bytes_with_config::<Batch>(input, config)
        .and_then(|batch| batch.samples.take(2_001).collect::<Result<Vec<_>, _>>());
    if let Ok(batch) = &whole {
        assert_eq!(lazy.as_ref(), Ok(&batch.samples));
        // Only a difference between two keys' rows can be out of range once they are sorted.
        if let Ok(written) = columnar::to_vec(batch) {
            assert_eq!(columnar::from_bytes(&written), whole);
        }
    }

    let native = Decoder::with_config(input, config).unwrap().read::<Batch>().ok();
    let mut stream = IoDecoder::with_config(Trickle::new(input), config).unwrap();
    assert_eq!(unblocked(|| stream.read::<Batch>()).ok(), native);
});
