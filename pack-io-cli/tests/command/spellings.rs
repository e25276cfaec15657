//! Numbers and bytes as other programs print them.

use pack_io::{Schema, Serialize};
use rust_decimal::Decimal;

use crate::support::{Order, native, with};

#[track_caller]
fn means<T: Schema + Serialize>(json: &str, value: T) {
    assert_eq!(with::<T>("encode", json).bytes(), native(&value), "{json}");
}

#[track_caller]
fn refuses<T: Schema>(json: &str, error: &str) {
    let found = with::<T>("encode", json).error();
    assert!(found.contains(error), "{found}");
}

#[test]
fn an_exponent_is_applied_exactly() {
    for json in ["1e+06", "1E6", "1.0e6", "0.001e9", "1000000000e-3", "\"1e+06\""] {
        means(json, 1_000_000_u32);
    }
    means("-1.28e2", i8::MIN);
    means("1.8446744073709551615e19", u64::MAX);
    means("1e38", 10_u128.pow(38));
    means("0e99999999999999999999", 0_u8);
    means("-0e-99999999999999999999", 0_u8);
    means(&format!("0.{}7e101", "0".repeat(100)), 7_u8);
    means("1.999e+01", Decimal::new(1999, 2));
    means("\"-1E-7\"", Decimal::new(-1, 7));
    means("1e+06", Decimal::from(1_000_000));

    refuses::<u8>("2.56e2", "2.56e2 is out of range for u8");
    refuses::<u128>("1e99999999999999999999", "out of range for u128");
    for json in ["15e-1", "1.25e1", "1e-99999999999999999999", "\"e5\"", "\"1e\"", "\"1e+-1\""] {
        refuses::<u8>(json, "expected an integer");
    }
    for json in ["1e-29", "1e29", "1e-999", "1e999"] {
        refuses::<Decimal>(json, "expected a decimal");
    }
}

#[test]
fn a_float_may_be_in_quotes() {
    means("\"1234.5\"", 1234.5_f64);
    means("\"-1e-3\"", -0.001_f32);
    refuses::<f32>("\"1e39\"", "out of range for f32");
    for json in ["\"1,5\"", "\"inf\"", "\"\"", "\"NaN:1\""] {
        refuses::<f64>(json, "expected a number");
    }
}

#[test]
fn base64_of_either_alphabet_with_or_without_padding() {
    let bytes = [0xFB_u8, 0xFF, 0xFE, 1];
    for text in ["+//+AQ==", "+//+AQ", "-__-AQ==", "-__-AQ", "+//+\\r\\nAQ==\\n"] {
        means(&format!("\"{text}\""), bytes);
        means(&format!("\"{text}\""), bytes.to_vec());
    }
    // Two alphabets at once, bits left over, half of the padding, and words.
    for text in ["+__-AQ", "+//+AR", "+//+AQ=", "AQ ID"] {
        refuses::<Vec<u8>>(&format!("\"{text}\""), "expected bytes");
    }
}

#[test]
fn times_as_postgres_prints_them() {
    use chrono::{DateTime, FixedOffset, NaiveDateTime, Utc};

    #[track_caller]
    fn is<T: Schema + Serialize + std::str::FromStr<Err: std::fmt::Debug>>(
        text: &str,
        usual: &str,
    ) {
        means(&format!("\"{text}\""), usual.parse::<T>().unwrap());
        let [found, expected] =
            [text, usual].map(|text| with::<T>("encode --postcard", format!("\"{text}\"")).bytes());
        assert_eq!(found, expected, "{text}");
    }

    is::<DateTime<Utc>>("2024-03-05 10:20:30+00", "2024-03-05T10:20:30+00:00");
    is::<jiff::Timestamp>("2024-03-05 10:20:30.25-08", "2024-03-05T10:20:30.25-08:00");
    is::<DateTime<FixedOffset>>("2024-03-05 10:20:30+05:30", "2024-03-05T10:20:30+05:30");
    is::<DateTime<FixedOffset>>("2024-03-05T10:20:30-03", "2024-03-05T10:20:30-03:00");
    is::<NaiveDateTime>("2024-03-05 10:20:30.123456", "2024-03-05T10:20:30.123456");
    means("\"1970-01-01 01:00:00+01\"", std::time::SystemTime::UNIX_EPOCH);
    for text in ["2024-03-05 10:20:30", "2024-03-05", "0044-03-15 10:20:30+00 BC", "infinity"] {
        refuses::<DateTime<Utc>>(&format!("\"{text}\""), "expected a time");
    }
    refuses::<NaiveDateTime>("\"2024-03-05 10:20:30+02\"", "a time with no offset");
}

#[test]
fn a_dump_with_offsets_is_named_as_the_cause() {
    for dump in [
        "00000000: 0104 0701 0161                           .....a\n",
        "00000000: 01040701 0161\n",
        "00000000  01 04 07 01 01 61                                 |.....a|\n00000006\n",
        "0000000 01 04 07 01 01 61\n0000006\n",
        "0000000 002001 000407 060401\n0000006\n",
        "000000 01 04 07 01 01 61\n000006\n",
        "0000   01 04 07 01 01 61\n",
        "\t0x0000:  0104 0701 0161\n",
        "00000120  01 04 07 01 01 61\n",
    ] {
        for words in ["decode --hex", "decode --hex --frames", "inspect --hex"] {
            let error = with::<Order>(words, dump).error();
            assert!(error.contains("line 1: this starts with an offset"), "{dump}: {error}");
        }
    }
    for hex in ["00000001", "0000 0001", " 00 00 00 01\n", "0000\n00 01", "0000:0001"] {
        assert_eq!(with::<[u8; 4]>("decode --hex", hex).text(), "[0,0,0,1]\n");
    }
}

#[test]
fn a_dump_of_words_or_with_lines_left_out_is_refused() {
    for dump in [" 140a 281e\n", " 281e140a\n", " 0a 14\n*\n 1e 28\n"] {
        let error = with::<[u8; 4]>("decode --hex", dump).error();
        assert!(error.ends_with("`od -An -v -tx1`"), "{dump}: {error}");
    }
    for hex in [" 0a 14 1e 28\n", "0a14 1e28\n", "    0a14\n    1e28\n"] {
        assert_eq!(with::<[u8; 4]>("decode --hex", hex).text(), "[10,20,30,40]\n");
    }
}

#[test]
fn a_list_that_may_be_decimal_is_refused() {
    let decode = |hex| with::<[u8; 2]>("decode --hex", hex);
    for (hex, line) in
        [("[10, 20]", 1), ("10,20", 1), ("[10 20]", 1), ("[\n10,\n20,\n]\n", 2), ("[10, 0x20]", 1)]
    {
        let (error, expected) = (decode(hex).error(), "the list could be decimal or hex");
        assert!(error.starts_with(&format!("line {line}: {expected}")), "{error}");
    }
    // No frame of it is shown either.
    let frame = format!("[10{}]", ", 20".repeat(16));
    assert!(with::<[u8; 16]>("decode --hex --frames", frame).error().contains("could be decimal"));
    assert_eq!(decode("10,\n2a").text(), "[16,42]\n");
    for hex in ["1020", "10 20", "10:20", "10\u{A0}20", "[0x10, 0x20]", "[0x1020]"] {
        assert_eq!(decode(hex).text(), "[16,32]\n");
    }
    assert_eq!(decode("[10,\n2a]").text(), "[16,42]\n");
    assert_eq!(decode("[10, 07]").text(), "[16,7]\n");
    for hex in ["[1, 20]", "[10, 200]"] {
        assert!(
            decode(hex).error().ends_with("two hex digits; in Rust, print the list with {:#04x?}")
        );
    }
}
