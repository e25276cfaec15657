//! Checked frames in a damaged log.

use pack_io::SerialError;
use pack_io::frame::{FrameReader, Framing};

use super::{framed, texts};

const CHECKED: Framing = Framing::new().with_checksum(true);

#[test]
fn every_flipped_bit_is_reported_with_the_offset_of_its_frame() {
    let (bytes, ends) = framed(CHECKED);
    for bit in 0..8 * bytes.len() {
        let mut damaged = bytes.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        let mut reader = FrameReader::with_framing(&damaged[..], CHECKED);
        let intact = ends.iter().filter(|end| **end <= bit / 8).count();
        for text in &texts()[..intact] {
            assert_eq!(reader.read::<String>().unwrap().as_ref(), Some(text));
        }
        let offset = reader.position();
        assert_eq!(offset as usize, intact.checked_sub(1).map_or(0, |last| ends[last]));
        let mismatch = Err(SerialError::ChecksumMismatch { offset });
        assert_eq!(reader.read::<String>(), mismatch, "bit {bit}");

        let header = if texts()[intact].len() < 100 { 5 } else { 6 };
        if bit / 8 < offset as usize + header {
            assert_eq!(reader.read::<String>(), mismatch, "a damaged length needs `resync`");
        } else {
            assert_eq!(reader.read::<String>().unwrap().as_ref(), texts().get(intact + 1));
        }
    }
}

#[test]
fn a_flip_in_a_last_empty_frame_is_not_taken_for_a_cut() {
    let mut bytes = Vec::new();
    CHECKED.append(&(), &mut bytes).unwrap();
    for bit in 0..8 * bytes.len() {
        let mut damaged = bytes.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        let result = FrameReader::with_framing(&damaged[..], CHECKED).read::<()>();
        assert_eq!(result, Err(SerialError::ChecksumMismatch { offset: 0 }));
    }
}

#[test]
fn after_a_torn_write_the_earlier_records_read_and_their_end_is_known() {
    let (bytes, ends) = framed(CHECKED);
    for cut in 0..=bytes.len() {
        let mut reader = FrameReader::with_framing(&bytes[..cut], CHECKED);
        let whole = ends.iter().filter(|end| **end <= cut).count();
        let read: Vec<String> = (0..whole).map(|_| reader.read().unwrap().unwrap()).collect();
        assert_eq!(read, texts()[..whole]);
        let good = whole.checked_sub(1).map_or(0, |last| ends[last]);
        match reader.read::<String>() {
            Ok(None) => assert_eq!(cut, good),
            Err(SerialError::UnexpectedEof { remaining, .. }) => assert_eq!(good + remaining, cut),
            other => panic!("cut at {cut}: {other:?}"),
        }
        assert_eq!(reader.position(), good as u64);
    }
}

#[test]
fn a_tail_of_zeros_is_no_record() {
    let result = FrameReader::with_framing(&[0; 64][..], CHECKED).read::<()>();
    assert_eq!(result, Err(SerialError::ChecksumMismatch { offset: 0 }));
}
