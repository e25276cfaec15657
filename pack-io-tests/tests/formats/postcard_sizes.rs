//! The greatest lengths in postcard, and the accumulator that a small receiver uses with them.

use chrono::{DateTime, FixedOffset, NaiveDate};
use pack_io::postcard::{self, cobs, crc, max_size};
use pack_io::{MaxSize, SerialError, Serialize};
use proptest::prelude::*;

use crate::support::for_all;

#[track_caller]
fn is_longest<T: Serialize + MaxSize>(value: T) {
    assert_eq!(postcard::to_vec(&value).unwrap().len(), max_size::<T>());
}

#[test]
fn the_longest_values_just_fit() {
    #[derive(Serialize, MaxSize)]
    #[pack_io(version = 1)]
    struct Tagged(Option<[char; 2]>, (uuid::Uuid, u32));

    is_longest(Tagged(Some(['🦀'; 2]), (uuid::Uuid::max(), u32::MAX)));
    is_longest(ulid::Ulid(0));
    is_longest(rust_decimal::Decimal::from_i128_with_scale(-1, 28));
    is_longest(heapless::Vec::<char, 1>::from(['🦀']));
    let last = NaiveDate::MAX.and_hms_nano_opt(0, 0, 59, 1_999_999_999).unwrap();
    is_longest::<DateTime<FixedOffset>>(
        last.and_utc().with_timezone(&FixedOffset::east_opt(60).unwrap()),
    );
}

#[test]
fn frames_are_found_however_they_arrive_and_after_noise() {
    let noise = prop::collection::vec(any::<u8>(), 0..40);
    for_all(300, (noise, 1..20usize), |(noise, piece)| {
        let sum = ::crc::Crc::<u32>::new(&::crc::CRC_32_ISCSI);
        let frame = |text: &str| cobs::wrap(&crc::to_vec(text, &sum).unwrap());
        let stream = [frame("a\0"), noise, vec![0], frame("b"), vec![0, 0], frame("")].concat();
        let (mut accumulator, mut texts) = (cobs::Accumulator::<8>::new(), Vec::new());
        for mut arrived in stream.chunks(piece) {
            while let Some(payload) = accumulator.feed(&mut arrived) {
                let text =
                    payload.and_then(|payload| crc::from_bytes_view::<&str, _>(payload, &sum));
                texts.extend(text.map(String::from));
            }
        }
        assert_eq!(texts, ["a\0", "b", ""]);
    });
    let too_long = cobs::Accumulator::<2>::new().feed(&mut &[3, 1, 1, 0][..]).unwrap().err();
    assert_eq!(too_long, Some(SerialError::BufferFull { needed: 3, capacity: 2 }));
    assert_eq!(cobs::take_from_bytes_view(&mut [3, 1, b'a', 0, 9]), Ok(("a", &mut [9][..])));
}
