//! `--readable`, `--quote-integers`, and fields that JSON leaves out.

use std::collections::BTreeMap;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::time::{Duration, SystemTime};

use chrono::{DateTime, FixedOffset, NaiveDate, NaiveDateTime, NaiveTime, Utc};
use pack_io::{Schema, Serialize};
use rust_decimal::Decimal;

use crate::support::{File, native, postcard, run, with};

/// Checks that `value` shows as `text`, and that both forms of its JSON encode to it, in both formats.
#[track_caller]
fn shows<T: Schema + Serialize>(value: T, text: &str) {
    let schema = File::schema::<T>();
    for (format, bytes) in [("", native(&value)), (" --postcard", postcard(&value))] {
        let [readable, parts] = [" --readable", ""]
            .map(|form| schema.run(&format!("decode{format}{form}"), &bytes).text());
        // Where postcard has text already, that is shown as it is.
        if format.is_empty() || !parts.starts_with('"') {
            assert_eq!(readable, format!("\"{text}\"\n"));
        }
        for json in [readable, parts] {
            assert_eq!(schema.run(&format!("encode{format}"), json).bytes(), bytes);
        }
    }
}

#[track_caller]
fn parsed<T: Schema + Serialize + std::str::FromStr>(text: &str) {
    shows(text.parse::<T>().ok().unwrap(), text);
}

#[test]
fn ids_decimals_addresses_and_bytes() {
    parsed::<uuid::Uuid>("67e55044-10b1-426f-9247-bb680e5fe0c8");
    parsed::<ulid::Ulid>("01ARZ3NDEKTSV4RRFFQ69G5FAV");
    for text in
        ["-19.99", "1.500", "79228162514264337593543950335", "0.0000000000000000000000000001"]
    {
        parsed::<Decimal>(text);
    }
    parsed::<Ipv4Addr>("192.0.2.1");
    parsed::<IpAddr>("2001:db8::1");
    parsed::<SocketAddr>("192.0.2.1:80");
    parsed::<SocketAddr>("[2001:db8::1]:443");
    shows(vec![0xFBu8, 0xFF], "+/8=");
    shows([1u8, 2, 3], "AQID");
    shows(Vec::<u8>::new(), "");
}

#[test]
fn times_of_each_crate() {
    let (early, local) = ("1969-12-31T23:59:58.250Z", "2024-02-29T12:30:01.000000005");
    parsed::<DateTime<Utc>>(early);
    parsed::<DateTime<Utc>>("2016-12-31T23:59:60Z");
    parsed::<DateTime<FixedOffset>>("2024-02-29T12:00:00-03:30");
    parsed::<NaiveDateTime>(local);
    parsed::<NaiveDate>("1900-03-01");
    parsed::<NaiveTime>("23:59:01.500");
    parsed::<jiff::Timestamp>(early);
    parsed::<jiff::civil::DateTime>(local);
    parsed::<jiff::civil::Date>("1900-03-01");
    parsed::<jiff::civil::Time>("23:59:01.500");
    shows(SystemTime::UNIX_EPOCH + Duration::from_millis(86_400_001), "1970-01-02T00:00:00.001Z");

    let date = time::Date::from_ordinal_date(2024, 60).unwrap();
    let at = date.with_hms_nano(12, 30, 1, 5).unwrap();
    shows(date, "2024-02-29");
    shows(at.time(), "12:30:01.000000005");
    shows(at, local);
    shows(at.as_utc(), &format!("{local}Z"));
    shows(
        at.assume_offset(time::UtcOffset::from_hms(-3, -30, 0).unwrap()),
        &format!("{local}-03:30"),
    );
}

#[test]
fn what_text_would_change_stays_in_parts() {
    let odd = DateTime::UNIX_EPOCH.with_timezone(&FixedOffset::east_opt(61).unwrap());
    assert_eq!(
        with::<DateTime<FixedOffset>>("decode --readable", native(&odd)).text(),
        "[0,0,61]\n"
    );
    assert_eq!(
        with::<jiff::civil::Date>("decode --readable", native(&(2024i16, 2u8, 30u8))).text(),
        "[2024,2,30]\n"
    );

    #[derive(Serialize, Schema)]
    struct SocketAddrV4(u32, u8);
    assert_eq!(
        with::<SocketAddrV4>("decode --readable", native(&SocketAddrV4(1 << 22, 80))).text(),
        "[4194304,80]\n"
    );
}

#[test]
fn encode_takes_near_forms_and_never_rounds() {
    assert_eq!(with::<Decimal>("encode", "-19.99").bytes(), native(&Decimal::new(-1999, 2)));
    assert_eq!(with::<DateTime<Utc>>("encode", "\"1970-01-01T01:00:00+01:00\"").bytes(), [0, 0]);
    assert_eq!(with::<NaiveDate>("encode", "\"1\"").bytes(), [2]);
    let refusals = [
        with::<Decimal>("encode", "\"0.12345678901234567890123456789012\""),
        with::<DateTime<Utc>>("encode", "\"1970-01-01T00:00:00.0000000001Z\""),
        with::<DateTime<Utc>>("encode", "\"1970-01-01T00:00:00\""),
        with::<SystemTime>("encode", "\"1969-01-01T00:00:00Z\""),
        with::<NaiveDate>("encode", "\"2023-02-29\""),
        with::<SocketAddr>("encode", "\"[fe80::1%2]:80\""),
        with::<ulid::Ulid>("encode", "\"81ARZ3NDEKTSV4RRFFQ69G5FAV\""),
        with::<[u8; 2]>("encode", "\"AQID\""),
        with::<Vec<u8>>("encode", "\"hello\""),
    ];
    for refusal in refusals {
        assert!(refusal.error().contains(": expected "));
    }
}

#[test]
fn inspect_and_neopack_are_readable_too() {
    let printed =
        with::<(Decimal, u8)>("inspect --readable", native(&(Decimal::new(-1999, 2), 7u8))).text();
    assert!(
        printed.starts_with("00000000  82 cf 0f ") && printed.contains("[0] = \"-19.99\"\n"),
        "{printed}"
    );
    let mut encoder = pack_io::neopack::Encoder::new();
    encoder.list().bytes(&[1, 2, 3]).u64(u64::MAX);
    let printed = run(
        &["decode", "--neopack", "--readable", "--quote-integers"],
        encoder.into_bytes().unwrap(),
    );
    assert_eq!(printed.text(), "[\"AQID\",\"18446744073709551615\"]\n");
}

#[test]
fn only_integers_that_javascript_would_round_are_quoted() {
    let value = ([(1i64 << 53) - 1, 1 << 53, 1 - (1 << 53), -1 << 53], 1u64 << 53);
    let json = with::<([i64; 4], u64)>("decode --quote-integers", native(&value)).text();
    let expected = r#"[[9007199254740991,"9007199254740992",-9007199254740991,"-9007199254740992"],"9007199254740992"]"#;
    assert_eq!(json.trim(), expected);
    assert_eq!(with::<([i64; 4], u64)>("encode", json).bytes(), native(&value));
}

#[test]
fn an_absent_field_gets_its_default_where_the_schema_tells_it() {
    #[derive(Serialize, Schema, Default)]
    #[pack_io(version = 2)]
    struct Plain {
        note: Option<String>,
        #[pack_io(since = 2)]
        many: (bool, i128, f32, [f64; 2], String, BTreeMap<u8, u8>),
        #[pack_io(since = 2, fixed, default)]
        hash: u64,
    }

    #[derive(Serialize, Schema)]
    #[pack_io(version = 2)]
    struct Custom {
        #[pack_io(since = 2, default = "three")]
        retries: u8,
        #[pack_io(since = 2)]
        pause: Duration,
    }

    #[derive(pack_io::columnar::Row, Schema)]
    struct Line {
        note: Option<u8>,
    }

    #[derive(pack_io::columnar::Table, Schema)]
    struct Lines {
        #[columnar(class = "vec")]
        lines: Vec<Line>,
    }

    assert_eq!(with::<Plain>("encode", "{}").bytes(), native(&Plain::default()));
    assert_eq!(
        with::<Lines>("encode", r#"{"lines":[{}]}"#).bytes(),
        native(&Lines { lines: vec![Line { note: None }] })
    );
    for (json, field) in [("{}", "retries"), (r#"{"retries":1}"#, "pause")] {
        let expected =
            format!("line 1: Custom.{field}: missing field, whose default is not in the schema");
        assert_eq!(with::<Custom>("encode", json).error(), expected);
    }
}

#[test]
fn a_field_with_a_fill_may_not_be_absent() {
    #[allow(dead_code)]
    #[derive(Schema)]
    #[pack_io(version = 3)]
    struct Item {
        #[pack_io(since = 2, retired = 3, fill = "price")]
        price: u32,
    }

    assert!(with::<Item>("encode", "{}").error().contains("Item.price: missing field"));
}
