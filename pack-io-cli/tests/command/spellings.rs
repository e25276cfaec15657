//! Numbers and bytes as other programs print them.

use pack_io::{Schema, Serialize};
use rust_decimal::Decimal;

use crate::support::{native, with};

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
fn a_list_that_may_be_decimal_is_said_to_be_read_as_hex() {
    let decode = |hex| with::<[u8; 2]>("decode --hex", hex);
    for (hex, line) in
        [("[10, 20]", 1), ("10,20", 1), ("[10 20]", 1), ("[\n10,\n20,\n]\n", 2), ("[10, 0x20]", 1)]
    {
        let run = decode(hex);
        assert_eq!((run.code, &run.out[..]), (Some(0), &b"[16,32]\n"[..]));
        let warning = format!("warning: line {line}: the list was read as hex, so 10 is 16;");
        assert!(run.err.starts_with(&warning) && run.err.lines().count() == 1, "{}", run.err);
    }
    for hex in ["1020", "10 20", "10:20", "10\u{A0}20", "[0x10, 0x20]", "[0x1020]"] {
        assert_eq!(decode(hex).text(), "[16,32]\n");
    }
    assert_eq!(decode("[10,\n2a]").text(), "[16,42]\n");
    assert_eq!(decode("[10, 07]").text(), "[16,7]\n");
    for hex in ["[1, 20]", "[10, 200]"] {
        assert!(
            decode(hex).error().ends_with("two hex digits; in Rust, print the list with {:02x?}")
        );
    }
}
