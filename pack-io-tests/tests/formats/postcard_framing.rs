//! postcard's COBS and CRC framing.

use ::crc::{
    CRC_8_SMBUS, CRC_16_XMODEM, CRC_32_ISCSI, CRC_32_ISO_HDLC, CRC_64_XZ, CRC_82_DARC, Crc,
};
use pack_io::Config;
use pack_io::SerialError::{BufferFull, ChecksumMismatch, InvalidLength, InvalidValue};
use pack_io::postcard::{cobs, crc};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::checks::assert_cuts_fail;
use crate::samples::document;
use crate::support::{for_all, hex};

const ISCSI: Crc<u32> = Crc::<u32>::new(&CRC_32_ISCSI);

type Message = (u16, String);

fn message() -> Message {
    (300, "hi".into())
}

fn unwrapped(frame: &[u8]) -> pack_io::Result<(Vec<u8>, Vec<u8>)> {
    cobs::unwrap(&mut frame.to_vec()).map(|(message, rest)| (message.to_vec(), rest.to_vec()))
}

#[test]
fn cobs_frames() {
    let block = "11 ".repeat(254);
    for (message, frame) in [
        ("", "01 00"),
        ("00", "01 01 00"),
        ("11 00", "02 11 01 00"),
        ("11 22 00 33", "03 11 22 02 33 00"),
        (&block, &format!("FF {block} 01 00")),
        (&format!("{block} 00"), &format!("FF {block} 01 01 00")),
    ] {
        assert_eq!(cobs::wrap(&hex(message)), hex(frame));
        assert_eq!(unwrapped(&hex(frame)), Ok((hex(message), vec![])));
    }
}

#[test]
fn cobs_reading_is_lenient_where_postcard_is() {
    let block = "11 ".repeat(254);
    assert_eq!(unwrapped(&hex("02 11")), Ok((hex("11"), vec![])));
    assert_eq!(unwrapped(&hex(&format!("FF {block} 00"))), Ok((hex(&block), vec![])));
    assert_eq!(unwrapped(&hex("00 02 11 00")), Ok((vec![], hex("02 11 00"))));
    assert_eq!(cobs::from_bytes(&mut hex("03 11 22 00")), Ok(0x11u8));
    for frame in ["03 11 00 22", "03 11"] {
        assert_eq!(unwrapped(&hex(frame)), Err(InvalidValue { kind: "COBS frame" }));
    }
}

#[test]
fn cobs_frames_are_taken_one_by_one() {
    let mut bytes = [cobs::to_vec(&message()).unwrap(), cobs::to_vec(&0u8).unwrap()].concat();
    let (first, rest) = cobs::take_from_bytes::<Message>(&mut bytes).unwrap();
    let (second, rest) = cobs::take_from_bytes::<u8>(rest).unwrap();
    assert_eq!((first, second, rest.len()), (message(), 0, 0));
}

#[test]
fn cobs_agrees_with_postcard_around_block_edges() {
    for len in (0..4).chain(248..260).chain(502..514) {
        for zero_at in [0, len / 2, len.max(1) - 1, len] {
            let value: Vec<u8> = (0..len).map(|at| u8::from(at != zero_at)).collect();
            let frame = postcard::to_stdvec_cobs(&value).unwrap();
            assert_eq!(cobs::to_vec(&value).as_ref(), Ok(&frame));
            assert_eq!(
                cobs::to_slice(&value, &mut vec![0; frame.len()]).as_deref(),
                Ok(&frame[..])
            );
            let short = cobs::to_slice(&value, &mut vec![0; frame.len() - 1]).err();
            assert!(matches!(short, Some(BufferFull { .. })), "{short:?}");
            assert_eq!(cobs::from_bytes(&mut { frame }), Ok(value));
        }
    }
}

#[test]
fn cobs_agrees_with_postcard_on_arbitrary_input() {
    for_all(2_000, vec(0..5u8, 0..10), |bytes| {
        let (mut ours, mut theirs) = (bytes.clone(), bytes);
        let expected = postcard::take_from_bytes_cobs::<(u8, u8)>(&mut theirs).ok();
        assert_eq!(cobs::take_from_bytes(&mut ours).ok(), expected);
    });
}

#[test]
fn crc_frames() {
    let (hdlc, xmodem) = (Crc::<u32>::new(&CRC_32_ISO_HDLC), Crc::<u16>::new(&CRC_16_XMODEM));
    let checked = crc::to_vec(&message(), &ISCSI).unwrap();
    assert_eq!(checked, hex("AC 02 02 68 69 83 7C AE E1"));
    assert_eq!(crc::to_vec(&message(), &hdlc), Ok(hex("AC 02 02 68 69 3C A1 32 43")));
    assert_eq!(crc::to_vec(&message(), &xmodem), Ok(hex("AC 02 02 68 69 4B 5D")));

    let mut frame = cobs::wrap(&checked);
    assert_eq!(frame, hex("0A AC 02 02 68 69 83 7C AE E1 00"));
    assert_eq!(crc::from_bytes(cobs::unwrap(&mut frame).unwrap().0, &ISCSI), Ok(message()));
}

#[test]
fn crc_agrees_with_postcard_at_every_width() {
    macro_rules! check {
        ($($width:ty, $algorithm:ident, $real:ident;)*) => {$(
            let digest = Crc::<$width>::new(&$algorithm);
            let bytes = postcard::ser_flavors::crc::$real(&message(), digest.digest()).unwrap();
            assert_eq!(crc::to_vec(&message(), &digest).as_ref(), Ok(&bytes));
            let mut buffer = vec![0; bytes.len()];
            assert_eq!(crc::to_slice(&message(), &digest, &mut buffer).as_deref(), Ok(&bytes[..]));
            let longer = [&bytes[..], &[9]].concat();
            assert_eq!(crc::from_bytes(&longer, &digest), Ok(message()));
            assert_eq!(crc::take_from_bytes(&longer, &digest), Ok((message(), &[9][..])));
            assert_cuts_fail(&bytes, |bytes| crc::from_bytes::<Message, _>(bytes, &digest));
        )*};
    }
    check! {
        u8, CRC_8_SMBUS, to_allocvec_u8;
        u16, CRC_16_XMODEM, to_allocvec_u16;
        u32, CRC_32_ISCSI, to_allocvec_u32;
        u64, CRC_64_XZ, to_allocvec_u64;
        u128, CRC_82_DARC, to_allocvec_u128;
    }
}

#[test]
fn crc_failures() {
    let bytes = crc::to_vec(&message(), &ISCSI).unwrap();
    for at in [0, 1, 3, 4, 5, 8] {
        let mut bytes = bytes.clone();
        bytes[at] ^= 1;
        assert_eq!(
            crc::from_bytes::<Message, _>(&bytes, &ISCSI),
            Err(ChecksumMismatch { offset: 0 })
        );
    }
    for capacity in 0..9 {
        let error = crc::to_slice(&message(), &ISCSI, &mut vec![0; capacity]).err();
        assert_eq!(error, Some(BufferFull { needed: 9, capacity }));
    }
    let config = Config::new().with_max_alloc(1);
    let limited = crc::take_from_bytes_with_config::<Message, _>(&bytes, &ISCSI, config);
    assert!(matches!(limited, Err(InvalidLength { declared: 2, .. })));
}

#[test]
fn nested_values_frame_as_in_postcard() {
    for_all(50, document().boxed(), |value| {
        let mut frame = postcard::to_stdvec_cobs(&value).unwrap();
        assert_eq!(cobs::to_vec(&value).as_ref(), Ok(&frame));
        assert_eq!(cobs::from_bytes(&mut frame).as_ref(), Ok(&value));
        let checked = postcard::to_stdvec_crc32(&value, ISCSI.digest()).unwrap();
        assert_eq!(crc::to_vec(&value, &ISCSI).as_ref(), Ok(&checked));
        assert_eq!(crc::from_bytes(&checked, &ISCSI), Ok(value));
    });
}
