//! Slices, views, in-place and streams accept the same inputs, and give the same values.

#![no_main]

use pack_io::{Decoder, IoDecoder};
use pack_io_fuzz::messages::{Borrowed, Message, samples};
use pack_io_fuzz::{LIMITS, Trickle, bytes, unblocked};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let slice = || Decoder::with_config(input, LIMITS).unwrap();
    let mut decoder = slice();
    let expected = decoder.read::<Message>().map(bytes);
    assert_eq!(slice().read_view::<Message>().map(bytes), expected);

    let mut reused =
        samples().into_iter().nth(usize::from(*input.last().unwrap_or(&0)) % 17).unwrap();
    assert_eq!(slice().read_in_place(&mut reused).map(|()| bytes(&reused)), expected);
    assert_eq!(slice().try_read::<Message>().ok().flatten().map(bytes), expected.clone().ok());

    for make in [IoDecoder::with_config, IoDecoder::buffered_with_config] {
        let mut stream = make(Trickle::new(input), LIMITS).unwrap();
        assert_eq!(unblocked(|| stream.read::<Message>()).map(bytes).ok(), expected.clone().ok());
        let (reader, unread) = stream.into_parts();
        assert_eq!(unread.len() + reader.rest.len(), decoder.remaining());
    }

    if input.first().is_some_and(|tag| *tag < 4) {
        assert_eq!(slice().read_view::<Borrowed>().map(bytes), expected);
        let whole = expected.clone().ok().filter(|_| decoder.is_empty());
        assert_eq!(
            pack_io::serde::from_slice_with_config::<Borrowed>(input, LIMITS).map(bytes).ok(),
            whole
        );
    }

    if let Ok(again) = expected {
        let value: Message = pack_io::decode(&again).unwrap();
        let mut exact = vec![0; pack_io::encoded_len(&value).unwrap()];
        pack_io::encode_to_slice(&value, &mut exact).unwrap();
        assert_eq!(exact, again);
    }
});
