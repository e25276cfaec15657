//! Types from other crates, in every format.

use bytes::{Bytes, BytesMut};
use chrono::{DateTime, FixedOffset, Local, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta, Utc};
use indexmap::{IndexMap, IndexSet};
use pack_io::SerialError::{InvalidLength, InvalidValue};
use pack_io::{Config, decode};
use proptest::prelude::*;
use rust_decimal::Decimal;
use smallvec::SmallVec;
use ulid::Ulid;
use uuid::Uuid;

use crate::checks::{
    Format, Ours, Serde, assert_senax, like_bincode, like_postcard, like_senax, packed,
};
use crate::senax_spec::{self as senax, bad_tag, reads, unsupported};
use crate::support::{for_all, hex};

/// Checks the native bytes, and that postcard's and bincode's are those of the type's serde impl.
#[track_caller]
fn check<T: Ours + Serde>(value: T, native: &str) {
    let bytes = hex(native);
    assert_eq!(pack_io::encode(&value).as_ref(), Ok(&bytes));
    assert_eq!(decode(&bytes).as_ref(), Ok(&value));
    assert_eq!(pack_io::decode_view(&bytes).as_ref(), Ok(&value));
    assert_eq!(pack_io::decode_from(&mut &bytes[..]).as_ref(), Ok(&value));
    like_postcard(&value);
    like_bincode(&value);
}

#[track_caller]
fn invalid<T: Ours>(parts: impl pack_io::Serialize) {
    let result = decode::<T>(&pack_io::encode(&parts).unwrap());
    assert!(matches!(result, Err(InvalidValue { .. })), "{result:?}");
}

fn instant(seconds: i64, nanos: u32) -> DateTime<Utc> {
    DateTime::from_timestamp(seconds, nanos).unwrap()
}

#[test]
fn byte_buffers() {
    check(Bytes::from_static(&[1, 200]), "02 01 C8");
    check(BytesMut::from(&[1, 200][..]), "02 01 C8");
    senax::golden(Bytes::from_static(&[1, 2, 3]), "B5 03 01 02 03");
    like_senax(&Bytes::from(vec![7; 400]));
    reads("8D 48 69", Bytes::from_static(b"Hi"));
    reads("B4 02 48 69", Bytes::from_static(b"Hi"));
}

#[test]
fn inline_collections() {
    for items in [&[1u16, 300][..1], &[1, 300, 2]] {
        let small = SmallVec::<[u16; 2]>::from_slice(items);
        let fixed = heapless::Vec::<u16, 3>::from_slice(items).unwrap();
        let native = if items.len() == 1 { "01 01" } else { "03 01 AC 02 02" };
        assert_senax(&small, &like_senax(&items.to_vec()));
        assert_senax(&fixed, &like_senax(&items.to_vec()));
        check(small, native);
        check(fixed, native);
    }
    let text = heapless::String::<2>::try_from("é").unwrap();
    assert_senax(&text, &packed("8D C3 A9"));
    check(text, "02 C3 A9");
}

#[test]
fn heapless_types_refuse_more_than_they_hold() {
    for format in Format::ALL {
        let (text, list) = (format.encode(&"abc"), format.encode(&vec![1u8, 2, 3]));
        let errors = [
            format.decode::<heapless::String<2>>(&text, Config::new()).err(),
            format.decode::<heapless::Vec<u8, 2>>(&list, Config::new()).err(),
        ];
        for error in errors {
            assert!(
                matches!(error, Some(InvalidLength { declared: 3, .. })),
                "{format:?} {error:?}"
            );
        }
    }
    assert_eq!(decode::<heapless::String<2>>(&[1, 0xFF]), Err(pack_io::SerialError::InvalidUtf8));
}

#[test]
fn index_collections_keep_insertion_order() {
    let (map, set) = (IndexMap::from([(2u8, 300u16), (1, 5)]), IndexSet::from([2u8, 1]));
    check(map.clone(), "02 02 AC 02 01 05");
    check(set.clone(), "02 02 01");
    senax::golden(map.clone(), "C4 02 02 83 AC 01 05");
    senax::golden(set.clone(), "BE 02 01");
    for format in Format::ALL {
        let bytes = format.encode(&(&map, &set));
        let read: (IndexMap<u8, u16>, IndexSet<u8>) = format.decode(&bytes, Config::new()).unwrap();
        assert!(read.0.iter().eq(&map) && read.1.iter().eq(&set), "{format:?}");
    }
}

#[test]
fn uuid_and_ulid() {
    let bits = 0x0011_2233_4455_6677_8899_AABB_CCDD_EEFF;
    let native = "00 11 22 33 44 55 66 77 88 99 AA BB CC DD EE FF";
    let reversed = "C9 FF EE DD CC BB AA 99 88 77 66 55 44 33 22 11 00";
    check(Uuid::from_u128(bits), native);
    check(Ulid::from(bits), native);
    senax::golden(Uuid::from_u128(bits), reversed);
    senax::golden(Uuid::nil(), "80");
    reads(&format!("C9 {}", "00 ".repeat(16)), Uuid::nil());
    // senax-encoder is built on an older `ulid`, so there is no real impl for this type to meet.
    assert_senax(&Ulid::from(bits), &packed(reversed));
    assert_senax(&Ulid::nil(), &packed("80"));
    for_all(100, any::<u128>(), |bits| {
        drop(like_postcard(&(Uuid::from_u128(bits), Ulid::from(bits))))
    });
}

#[test]
fn chrono_natively_and_in_postcard() {
    let moment = instant(300, 5);
    check(moment, "D8 04 05");
    check(moment.with_timezone(&Local), "D8 04 05");
    check(moment.naive_utc(), "D8 04 05");
    check(moment.with_timezone(&FixedOffset::west_opt(60).unwrap()), "D8 04 05 77");
    check(NaiveDate::from_ymd_opt(1969, 12, 31).unwrap(), "01");
    check(moment.time(), "AC 02 05");
    check(TimeDelta::new(-300, 5).unwrap(), "D7 04 0A");
    assert_eq!(
        decode::<DateTime<FixedOffset>>(&hex("00 00 77")).unwrap().offset().local_minus_utc(),
        -60
    );

    invalid::<DateTime<Utc>>((i64::MAX, 0u32));
    invalid::<NaiveDateTime>((0i64, 2_000_000_000u32));
    invalid::<DateTime<FixedOffset>>((0i64, 0u32, 86_400i32));
    invalid::<NaiveDate>(i32::MAX);
    invalid::<NaiveDate>(i32::MIN);
    invalid::<NaiveTime>((86_400u32, 0u32));
    invalid::<TimeDelta>((i64::MAX, 0i32));
}

#[test]
fn chrono_in_senax() {
    let new_year = instant(1_640_995_200, 0);
    senax::golden(DateTime::<Utc>::default(), "80");
    senax::golden(DateTime::<Local>::default(), "80");
    senax::golden(NaiveDateTime::default(), "80");
    senax::golden(new_year, "C5 85 80 99 CF 61 00");
    senax::golden(new_year.with_timezone(&Local), "C5 85 80 99 CF 61 00");
    let later = instant(1_640_995_200, 123_456_789).naive_utc();
    senax::golden(later, "D0 85 80 99 CF 61 85 15 CD 5B 07");
    senax::golden(instant(-1, 500_000_000), "C5 88 00 85 00 65 CD 1D");
    senax::golden(NaiveDate::default(), "C6 00");
    senax::golden(new_year.date_naive(), "C6 84 31 4A");
    senax::golden(NaiveTime::MIN, "C7 00 00");
    senax::golden(NaiveTime::from_hms_opt(12, 0, 0).unwrap(), "C7 84 C0 A8 00");
    reads("C5 00 00", DateTime::<Utc>::default());
    bad_tag::<DateTime<Utc>>("D0 00 00");
    bad_tag::<NaiveDateTime>("C5 00 00");
    bad_tag::<NaiveDate>("80");
}

#[test]
fn chrono_agrees_over_its_whole_range() {
    let check = |moment: DateTime<Utc>| {
        let value = (moment, moment.naive_utc(), moment.date_naive(), moment.time());
        like_postcard(&value);
        like_senax(&value);
        assert_eq!(decode(&pack_io::encode(&value).unwrap()), Ok(value));
    };
    let leap_second = instant(59, 1_500_000_000);
    [DateTime::<Utc>::MIN_UTC, DateTime::<Utc>::MAX_UTC, leap_second].into_iter().for_each(check);
    let parts = (-(1i64 << 42)..1 << 42, 0..40, 0..1_000_000_000u32, 0..10u32, -1439..1440);
    for_all(300, parts, |(seconds, shift, nanos, zeros, minutes)| {
        let moment = instant(seconds >> shift, nanos - nanos % 10u32.pow(zeros));
        check(moment);
        like_postcard(&moment.with_timezone(&FixedOffset::east_opt(minutes * 60).unwrap()));
    });
}

#[test]
fn time_types_are_their_serde_tuples() {
    let date = time::Date::from_ordinal_date(2022, 200).unwrap();
    let clock = time::Time::from_hms_nano(1, 2, 3, 300).unwrap();
    let offset = time::UtcOffset::from_hms(-1, -30, 0).unwrap();
    let local = date.with_time(clock);
    check(date, "CC 1F C8 01");
    check(clock, "01 02 03 AC 02");
    check(offset, "FF E2 00");
    check(local, "CC 1F C8 01 01 02 03 AC 02");
    check(local.as_utc(), "CC 1F C8 01 01 02 03 AC 02");
    check(local.assume_offset(offset), "CC 1F C8 01 01 02 03 AC 02 FF E2 00");
    check(time::Duration::new(-300, -5), "D7 04 09");
    invalid::<time::Date>((2022i32, 366u16));
    invalid::<time::Time>((24u8, 0u8, 0u8, 0u32));
    invalid::<time::UtcOffset>((26i8, 0i8, 0i8));
    invalid::<time::Duration>((i64::MAX, i32::MAX));
    unsupported(date);
    unsupported(local.assume_utc());
}

#[test]
fn decimals() {
    check(Decimal::new(150, 2), "02 96 01");
    check(Decimal::new(-150, 2), "82 96 01");
    invalid::<Decimal>((29u8, 1u128));
    invalid::<Decimal>((0u8, 1u128 << 96));
    senax::golden(Decimal::new(150, 2), "8F 31 2E 35 30");
    senax::golden(Decimal::ZERO, "8C 30");
    reads("C8 83 16 02", Decimal::new(150, 2));
    reads("88 04", Decimal::new(-5, 0));
    reads("84 E8 03", Decimal::new(1000, 0));
    for_all(300, (any::<i128>(), 32..128, 0..=28u32), |(bits, shift, scale)| {
        let value = Decimal::from_i128_with_scale(bits >> shift, scale);
        like_postcard(&value);
        like_senax(&value);
        for format in Format::ALL {
            let read: Decimal = format.decode(&format.encode(&value), Config::new()).unwrap();
            assert_eq!((read, read.scale()), (value, scale), "{format:?}");
        }
    });
}

#[test]
fn days_and_months() {
    check((chrono::Weekday::Mon, chrono::Weekday::Sun, chrono::Month::September), "01 07 09");
    check((time::Weekday::Monday, time::Weekday::Sunday, time::Month::September), "01 07 09");
    for number in [0u8, 13] {
        invalid::<chrono::Weekday>(number);
        invalid::<chrono::Month>(number);
        invalid::<time::Weekday>(number);
        invalid::<time::Month>(number);
    }
}

#[test]
fn urls() {
    check(url::Url::parse("a:b").unwrap(), "03 61 3A 62");
    invalid::<url::Url>("no scheme");
    let loose = pack_io::encode("HTTP://example.com").unwrap();
    assert_eq!(decode::<url::Url>(&loose).unwrap().as_str(), "http://example.com/");
    assert!(
        pack_io::decode_with_config::<url::Url>(&loose, Config::new().with_canonical(true))
            .is_err()
    );
}

#[test]
fn a_value_that_would_not_come_back_is_not_written() {
    fn refused<T: pack_io::Serialize + pack_io::Batch>(value: T) {
        let all = [
            pack_io::encode(&value),
            pack_io::postcard::to_vec(&value),
            pack_io::batch::encode(&value),
        ];
        for result in all {
            assert!(matches!(result, Err(pack_io::SerialError::InvalidValue { .. })), "{result:?}");
        }
    }
    #[cfg(unix)]
    refused(url::Url::from_file_path("/srv/app/../a").unwrap());
    let mut url = url::Url::parse("db://user@host:5432/a").unwrap();
    url.set_host(Some("")).unwrap();
    refused(url);
    let mut url = url::Url::parse("a:/x").unwrap();
    url.set_path("//y/z");
    refused(url);
    let mut tiny = rust_decimal::Decimal::new(1, 28);
    tiny.rescale(30);
    refused(tiny);
}

#[test]
fn a_zoned_time_keeps_its_instant_when_the_rules_of_its_zone_change() {
    let stored = pack_io::encode("2020-01-15T12:00:00-02:00[America/Sao_Paulo]").unwrap();
    let read: jiff::ZonedDateTime = decode(&stored).unwrap();
    assert_eq!(read.to_string(), "2020-01-15T11:00:00-03:00[America/Sao_Paulo]");
    let stored = pack_io::encode("2020-01-15T12:00:00+09:00[Mars/Base]").unwrap();
    let error = decode::<jiff::ZonedDateTime>(&stored).unwrap_err().to_string();
    assert!(error.contains("time zone database"), "{error}");
}

#[test]
fn glam_types() {
    use glam::*;

    check((Vec2::new(1.5, 0.0), IVec3::new(-1, 1, 300)), "00 00 C0 3F 00 00 00 00 01 02 D8 04");
    let turn = Quat::from_rotation_x(1.0);
    let all = (
        Vec3A::Y,
        turn,
        Mat3::from_quat(turn),
        Affine3A::from_quat(turn),
        DMat4::from_rotation_z(1.0),
        UVec2::MAX,
    );
    assert_eq!(like_postcard(&all), pack_io::encode(&all).unwrap());
    like_bincode(&all);
}

#[test]
fn jiff_types() {
    use jiff::civil::{self, DateTime};
    use jiff::{SignedDuration, Timestamp};

    check(Timestamp::new(-1, -5).unwrap(), "01 09");
    check(SignedDuration::new(1, 5), "02 0A");
    check(civil::date(1, 2, 3).at(4, 5, 6, 7), "02 02 03 04 05 06 0E");
    invalid::<Timestamp>((1i64, -1i32));
    invalid::<SignedDuration>((i64::MAX, i32::MAX));
    invalid::<civil::Date>((2023i16, 2i8, 29i8));
    let edges = (
        [Timestamp::MIN, Timestamp::MAX],
        [DateTime::MIN, DateTime::MAX],
        [SignedDuration::MIN, SignedDuration::MAX],
    );
    assert_eq!(decode(&pack_io::encode(&edges).unwrap()), Ok(edges));
    like_postcard(&edges);
    let longest =
        pack_io::postcard::encoded_len(&SignedDuration::new(i64::MIN + 9, -999_999_999)).unwrap();
    assert_eq!(longest, pack_io::postcard::max_size::<SignedDuration>());

    let zoned = civil::date(2024, 11, 3).at(1, 30, 0, 0).in_tz("America/New_York").unwrap();
    assert_eq!(
        decode::<jiff::ZonedDateTime>(&like_postcard(&zoned)).unwrap().time_zone(),
        zoned.time_zone()
    );
}

#[test]
fn inline_maps_and_deques() {
    use heapless::index_map::FnvIndexMap;
    use heapless::index_set::FnvIndexSet;
    use heapless::{Deque, LinearMap};

    let entries = [(2u8, 300u16), (1, 0)];
    check(LinearMap::<_, _, 2>::from_iter(entries), "02 02 AC 02 01 00");
    check(FnvIndexMap::<_, _, 2>::from_iter(entries), "02 02 AC 02 01 00");
    check(FnvIndexSet::<u8, 2>::from_iter([2, 1]), "02 02 01");
    let mut deque = Deque::<u8, 2>::new();
    deque.push_back(2).and(deque.push_front(1)).unwrap();
    check(deque, "02 01 02");
    assert!(matches!(
        decode::<LinearMap<u8, u8, 1>>(&[2, 1, 1, 2, 2]),
        Err(InvalidLength { declared: 2, .. })
    ));
    assert!(pack_io::schema::explain::<LinearMap<u8, u8, 1>>(&[2, 1, 1, 2, 2]).is_some());
}
