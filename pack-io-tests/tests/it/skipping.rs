//! Getting past a versioned message that does not decode, and readers that report a cut.

use std::io::ErrorKind;

use pack_io::SerialError::{InvalidBool, InvalidVersion, UnexpectedEof};
use pack_io::{Config, Decoder, IoDecoder};

use crate::support::io::{FlakyReader, io_kind};
use crate::support::types::Sealed;
use crate::support::{eof, hex, invalid_length};

type Flag = Sealed<bool>;

#[test]
fn a_bad_message_stays_until_it_is_skipped() {
    macro_rules! check {
        ($($decoder:expr),*) => {$(
            let mut decoder = $decoder;
            assert_eq!(decoder.read::<Flag>(), Err(InvalidBool { byte: 7 }));
            assert_eq!(decoder.read::<Flag>(), Err(InvalidBool { byte: 7 }));
            assert_eq!(decoder.skip_versioned(), Ok(()));
            assert_eq!(decoder.read(), Ok(Sealed(true)));
            assert_eq!(decoder.skip_versioned(), Err(eof(1, 0)));
        )*};
    }
    let bytes = hex("01 01 07 01 01 01");
    check!(Decoder::new(&bytes), IoDecoder::new(&bytes[..]), IoDecoder::buffered(&bytes[..]));
}

#[test]
fn a_bad_envelope_is_not_skipped() {
    let config = Config::new().with_max_alloc(3);
    for (bytes, error) in [
        ("00 00", InvalidVersion { version: 0 }),
        ("01 03 07", eof(3, 1)),
        ("01 04", invalid_length(4, 0)),
    ] {
        let bytes = hex(bytes);
        let mut decoder = Decoder::with_config(&bytes, config).unwrap();
        assert_eq!((decoder.skip_versioned(), decoder.position()), (Err(error), 0));
    }
}

#[test]
fn canonical_mode_can_skip_what_it_refuses_and_then_still_holds() {
    let (bytes, config) = (hex("09 81 00 01 09 01 01"), Config::new().with_canonical(true));
    let mut decoder = Decoder::with_config(&bytes, config).unwrap();
    let mut stream = IoDecoder::with_config(&bytes[..], config).unwrap();
    assert_eq!((decoder.skip_versioned(), stream.skip_versioned()), (Ok(()), Ok(())));
    assert!(decoder.read::<Flag>().is_err() && stream.read::<Flag>().is_err());
}

#[test]
fn a_skip_that_blocks_can_be_tried_again() {
    let bytes = hex("01 02 07 07 01 01 01");
    for offset in 0..4 {
        let socket = FlakyReader::new(&bytes, 1).failing_at([offset], ErrorKind::WouldBlock);
        let mut decoder = IoDecoder::new(socket);
        assert_eq!(io_kind(decoder.skip_versioned()), ErrorKind::WouldBlock);
        assert_eq!(decoder.skip_versioned(), Ok(()));
        assert_eq!(decoder.read(), Ok(Sealed(true)));
    }
}

#[test]
fn a_reader_that_says_it_was_cut_is_never_a_clean_end() {
    let bytes = hex("02 68 69");
    for offset in 0..=bytes.len() {
        let cut = || FlakyReader::new(&bytes, 1).failing_at([offset], ErrorKind::UnexpectedEof);
        let mut errors = vec![pack_io::decode_from::<String, _>(&mut cut()).err()];
        for mut decoder in [IoDecoder::new(cut()), IoDecoder::buffered(cut())] {
            let mut results = std::iter::from_fn(|| decoder.read_next::<String>().transpose());
            errors.push(results.find_map(Result::err));
        }
        assert!(
            errors.iter().all(|error| matches!(error, Some(UnexpectedEof { .. }))),
            "{errors:?}"
        );
    }
}
