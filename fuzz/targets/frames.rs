//! The reader finds the frames that the core does, however the bytes arrive.

#![no_main]

use pack_io::frame::{Deframer, FrameReader, Framing};
use pack_io_fuzz::{Trickle, unblocked};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    for checksum in [false, true] {
        let framing = Framing::new().with_checksum(checksum).with_max_len(1000);
        let (mut deframer, mut rest) = (Deframer::new(framing), input);
        let mut reader = FrameReader::with_framing(Trickle::new(input), framing);
        loop {
            let before = rest.len();
            let expected = match deframer.next_frame(&mut rest) {
                Ok(None) => deframer.finish(rest).map(|()| None),
                other => other.map(|payload| payload.map(<[u8]>::to_vec)),
            };
            assert_eq!(
                unblocked(|| reader.next_frame().map(|payload| payload.map(<[u8]>::to_vec))),
                expected
            );
            assert_eq!(reader.position() as usize, input.len() - rest.len());
            if rest.len() == before {
                break;
            }
        }
        let mut frame = Vec::new();
        if framing.append_raw(input, &mut frame).is_ok() {
            assert_eq!(Deframer::new(framing).next_frame(&mut &frame[..]), Ok(Some(input)));
        }
    }
});
