//! Integers, strings and slices of them, where the fast paths are.

use proptest::collection::vec;
use proptest::prelude::*;

use super::{Subject, check_input, check_type, check_value};

/// Bit patterns spread evenly over every varint width, for casting down to `bits` bits.
pub fn any_width(bits: u32) -> impl Strategy<Value = u128> {
    (any::<u128>(), 128 - bits..128, any::<bool>()).prop_map(|(pattern, shift, negative)| {
        if negative { !(pattern >> shift) } else { pattern >> shift }
    })
}

/// Short and long strings, from pure ASCII to none at all.
pub fn text() -> impl Strategy<Value = String> {
    let ascii = || proptest::char::range(' ', '~');
    prop_oneof![
        3 => vec(ascii(), 0..20),
        1 => vec(any::<char>(), 0..20),
        1 => vec(prop_oneof![40 => ascii(), 1 => any::<char>()], 20..150),
    ]
    .prop_map(String::from_iter)
}

macro_rules! integer_tests {
    ($($name:ident: $int:ty,)*) => {$(
        #[test]
        fn $name() {
            let edges: Vec<$int> = (0..<$int>::BITS)
                .flat_map(|bit| {
                    let power = (1 as $int) << bit;
                    [power, power.wrapping_sub(1), power.wrapping_neg(), !power]
                })
                .collect();
            edges.iter().for_each(check_value);
            check_value(&edges);

            for len in 0..36 {
                for item in [1, 100, <$int>::MAX] {
                    check_value(&vec![item; len]);
                }
            }

            let int = |bits| any_width(bits).prop_map(|pattern| pattern as $int);
            check_type(48, int(<$int>::BITS));
            let mostly_small = prop_oneof![8 => 0..60 as $int, 1 => int(<$int>::BITS)];
            check_type(32, prop_oneof![vec(int(<$int>::BITS), 0..40), vec(mostly_small, 0..70)]);
        }
    )*};
}

integer_tests! {
    u8_values_and_slices: u8,
    u16_values_and_slices: u16,
    u32_values_and_slices: u32,
    u64_values_and_slices: u64,
    u128_values_and_slices: u128,
    usize_values_and_slices: usize,
    i8_values_and_slices: i8,
    i16_values_and_slices: i16,
    i32_values_and_slices: i32,
    i64_values_and_slices: i64,
    i128_values_and_slices: i128,
    isize_values_and_slices: isize,
}

#[test]
fn varints_of_every_length_and_ending() {
    fn check<T: Subject>() {
        for len in 0..21 {
            for group in [0x80, 0xFF] {
                for last in [0x00, 0x01, 0x02, 0x03, 0x04, 0x0F, 0x10, 0x7F, 0x80] {
                    check_input::<T>(&[vec![group; len], vec![last]].concat());
                }
            }
        }
    }
    check::<u16>();
    check::<u32>();
    check::<u64>();
    check::<u128>();
    check::<i16>();
    check::<i32>();
    check::<char>();
}

#[test]
fn floats_bools_and_chars() {
    check_type(32, vec(any::<u32>().prop_map(f32::from_bits), 0..20));
    check_type(32, vec(any::<u64>().prop_map(f64::from_bits), 0..20));
    check_type(32, vec(any::<bool>(), 0..70));
    check_type(32, vec(any::<char>(), 0..20));
}

#[test]
fn strings() {
    check_type(128, text());
    check_type(48, vec(text(), 0..6));
}

#[test]
fn strings_of_every_length() {
    for len in (0..140).chain([255, 256, 16_383, 16_384]) {
        check_value(&(0..len).map(|i| char::from(b'!' + (i % 90) as u8)).collect::<String>());
    }
}

#[test]
fn one_odd_byte_anywhere_in_a_string() {
    for len in (1..=34).chain([63, 64, 65]) {
        for at in 0..len {
            let mut bytes = vec![b'a'; len + 1];
            bytes[0] = len as u8;
            bytes[1 + at] = 0xC3;
            check_input::<String>(&bytes);
            if at + 1 < len {
                bytes[2 + at] = 0xA9;
                check_input::<String>(&bytes);
            }
        }
    }
}

#[test]
fn a_character_cannot_span_two_strings() {
    check_input::<Vec<String>>(&[2, 1, 0xC3, 1, 0xA9]);
    check_input::<(String, u8)>(&[1, 0xC3, 0xA9]);
}
