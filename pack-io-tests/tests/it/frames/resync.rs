//! Finding the next checked frame after damage.

use std::io::ErrorKind;

use pack_io::SerialError;
use pack_io::frame::{FrameReader, Framing};

use super::{framed, texts};
use crate::support::io::{FlakyReader, io_kind};
use crate::support::varint;

const CHECKED: Framing = Framing::new().with_checksum(true);

/// A header whose own checksum holds, for a frame of `len` bytes that is not there.
fn false_header(len: usize) -> Vec<u8> {
    let length = varint(len as u128);
    let checksum = crc::Crc::<u32>::new(&crc::CRC_32_ISCSI).checksum(&length);
    [length, checksum.to_le_bytes().into()].concat()
}

#[test]
fn any_flipped_bit_costs_only_its_own_frame() {
    let (bytes, ends) = framed(CHECKED);
    for bit in 0..8 * bytes.len() {
        let mut damaged = bytes.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        let lost = ends.iter().filter(|end| **end <= bit / 8).count();
        let (mut reader, mut read) = (FrameReader::with_framing(&damaged[..], CHECKED), Vec::new());
        while let Some(result) = reader.read::<String>().transpose() {
            let position = reader.position();
            match result {
                Ok(text) => read.push(text),
                Err(_) => assert_eq!(reader.resync(), Ok(position..ends[lost] as u64), "bit {bit}"),
            }
        }
        let mut expected = texts();
        expected.remove(lost);
        assert_eq!(read, expected, "bit {bit}");
    }
}

#[test]
fn a_header_that_claims_good_frames_or_more_than_there_is_hides_nothing() {
    let long = "y".repeat(3000);
    for claim in [20, 1000, 1 << 20, 1 << 30] {
        let mut bytes = [vec![0; 3], false_header(claim)].concat();
        let start = bytes.len() as u64;
        CHECKED.append(&long, &mut bytes).unwrap();
        let mut reader = FrameReader::with_framing(FlakyReader::new(&bytes, 100), CHECKED);
        assert_eq!(reader.resync(), Ok(0..start));
        assert_eq!(reader.resync(), Ok(start..start));
        assert_eq!(reader.read(), Ok(Some(long.clone())));
    }
}

#[test]
fn a_search_that_is_interrupted_reports_all_that_it_skipped() {
    let bytes = [vec![0; 50], framed(CHECKED).0].concat();
    for offset in 0..55 {
        let socket = FlakyReader::new(&bytes, 7).failing_at([offset], ErrorKind::WouldBlock);
        let mut reader = FrameReader::with_framing(socket, CHECKED);
        assert_eq!(io_kind(reader.resync()), ErrorKind::WouldBlock);
        assert_eq!(reader.resync(), Ok(0..50));
        assert_eq!(reader.read(), Ok(Some(texts().remove(0))));
    }
}

/// Checking each claim on its own would go over 40 GB, and the test would not end.
#[test]
fn many_huge_claims_take_linear_time() {
    let mut piece = false_header(1 << 20).repeat(2);
    let noise = piece.len() as u64;
    CHECKED.append(&7u8, &mut piece).unwrap();
    let bytes = [piece.repeat(20_000), vec![0; 1 << 20]].concat();
    let mut reader = FrameReader::with_framing(&bytes[..], CHECKED);
    for start in (0..).step_by(piece.len()).take(20_000) {
        assert_eq!(reader.resync(), Ok(start..start + noise));
        assert_eq!(reader.read(), Ok(Some(7u8)));
    }
}

#[test]
fn with_no_frame_left_it_skips_to_the_end() {
    let mut reader = FrameReader::with_framing(&[0; 64][..], CHECKED);
    assert_eq!(reader.resync(), Ok(0..64));
    assert_eq!(reader.next_frame(), Ok(None));
}

#[test]
fn plain_frames_cannot_be_searched() {
    let result = FrameReader::new(&[1, 7][..]).resync();
    assert!(matches!(result, Err(SerialError::Unsupported { .. })));
}
