//! Walking, skipping and scanning in pieces agree.

#![no_main]

use pack_io::neopack::{Error, Reader, Scanner, ValueReader};

/// Reads no more than `most` items of each container.
fn walk(value: ValueReader<'_, '_>, most: usize) -> Result<(), Error> {
    match value {
        ValueReader::List(mut list) => {
            (0..most.min(list.remaining())).try_for_each(|_| walk(list.next()?.unwrap(), most))
        }
        ValueReader::Map(mut map) => {
            (0..most.min(map.remaining())).try_for_each(|_| walk(map.next()?.unwrap().1, most))
        }
        ValueReader::Array(mut array) => {
            (0..most.min(array.remaining())).try_for_each(|_| array.next().map(drop))
        }
        _ => Ok(()),
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut reader = Reader::new(input);
    let expected = reader.skip().map(|()| reader.position());
    for most in [0, 1, 300] {
        let mut reader = Reader::new(input);
        let walked = reader.value().and_then(|value| walk(value, most));
        assert!(walked.is_ok() || expected.is_err());
        assert_eq!(reader.position(), expected.clone().unwrap_or(0));
    }

    let mut scanner = Scanner::new();
    let mut outcomes =
        (0..input.len()).step_by(3).chain([input.len()]).map(|len| scanner.scan(&input[..len]));
    let settled = outcomes.find(|outcome| !matches!(outcome, Err(Error::Pending(_))));
    assert_eq!(
        settled,
        Some(expected).filter(|outcome| !matches!(outcome, Err(Error::Pending(_))))
    );

    let head = &input[..input.len().min(48)];
    assert_eq!(Reader::new(head).to_string().is_empty(), head.is_empty());
});
