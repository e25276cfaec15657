//! bincode over readers and writers that trickle, fail and never end.

use std::io::{self, ErrorKind, Read, Write};

use pack_io::bincode::{legacy, standard};
use pack_io::{Config, Decode, Deserialize, SerialError};

use crate::support::io::{FlakyReader, FlakyWriter, io_kind};
use crate::support::{MIB, eof, measure};

type Entry = (u32, String, Vec<f32>);

fn entry(id: u32) -> Entry {
    (id, "né".repeat(id as usize), vec![0.5; 3])
}

#[test]
fn values_follow_one_another_as_in_the_crate() {
    let (mut ours, mut theirs) = (FlakyWriter::new(3), Vec::new());
    for id in [0, 1, 3000] {
        legacy::to_writer(&entry(id), &mut ours as &mut dyn Write).unwrap();
        bincode_1::serialize_into(&mut theirs, &entry(id)).unwrap();
    }
    assert_eq!(ours.bytes, theirs);

    let mut reader = FlakyReader::new(&theirs, 3).failing_at([0, 5, 70], ErrorKind::Interrupted);
    for id in [0, 1, 3000] {
        assert_eq!(legacy::from_reader(&mut reader as &mut dyn Read), Ok(entry(id)));
    }
    assert_eq!(legacy::from_reader::<Entry, _>(&mut reader), Err(eof(4, 0)));
    assert_eq!(legacy::from_reader::<Entry, _>(&mut &theirs[..3]), Err(eof(4, 3)));
}

#[test]
fn a_failure_at_any_byte_is_reported() {
    let bytes = standard::to_vec(&entry(2)).unwrap();
    for at in 0..bytes.len() {
        let mut reader = FlakyReader::new(&bytes, 2).failing_at([at], ErrorKind::TimedOut);
        assert_eq!(io_kind(standard::from_reader::<Entry, _>(&mut reader)), ErrorKind::TimedOut);
        let mut writer = FlakyWriter::new(2).failing_at(at, ErrorKind::StorageFull);
        assert_eq!(io_kind(standard::to_writer(&entry(2), &mut writer)), ErrorKind::StorageFull);
    }
}

#[test]
fn a_value_with_no_encoding_writes_nothing() {
    let before_1970 = std::time::UNIX_EPOCH - std::time::Duration::from_secs(1);
    let mut wire = Vec::new();
    assert!(legacy::to_writer(&(1u8, before_1970), &mut wire).is_err());
    assert_eq!(wire, [0u8; 0]);
}

#[test]
fn hand_written_code_cannot_swallow_a_failure() {
    #[derive(Debug)]
    struct Lenient;

    impl Deserialize for Lenient {
        fn deserialize<D: Decode + ?Sized>(decoder: &mut D) -> pack_io::Result<Self> {
            Ok(u32::deserialize(decoder).map_or(Self, |_| Self))
        }
    }

    let mut reader = FlakyReader::new(&[1; 9], 1).failing_at([2], ErrorKind::TimedOut);
    assert_eq!(io_kind(legacy::from_reader::<(Lenient, u8), _>(&mut reader)), ErrorKind::TimedOut);
    assert_eq!(reader.position, 2);
}

#[test]
fn an_endless_reader_meets_the_limits_before_it_is_buffered() {
    fn check<T: Deserialize + std::fmt::Debug>() {
        let claim = (1u64 << 29).to_le_bytes();
        let config = Config::new().with_max_memory(MIB);
        let (result, usage) = measure(|| {
            legacy::from_reader_with_config::<T, _>(&mut claim.chain(io::repeat(0)), config)
        });
        assert_eq!(result.unwrap_err(), SerialError::MemoryLimitExceeded { max_memory: MIB });
        assert!(usage.peak <= MIB, "{usage:?}");
    }
    check::<String>();
    check::<Vec<u8>>();
    check::<Vec<String>>();
    check::<std::collections::BTreeMap<u8, u8>>();
}
