//! Numbers, from their exact text.

use pack_io::schema::__private::Node;

use super::syntax::{Json, Outcome, expected, problem, string};
use crate::numeral::without_exponent;

/// An integer of any type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Integer {
    pub negative: bool,
    pub magnitude: u128,
}

impl Integer {
    /// Reads an integer of type `node`. It may be quoted, as tools that know only doubles do with
    /// large ones, and may have a point or an exponent if its value is whole.
    pub fn parse<'j>(json: Json<'j>, node: &Node) -> Outcome<'j, Self> {
        let written = json.get().trim_matches('"');
        let plain = without_exponent(written);
        let text = plain
            .split_once('.')
            .filter(|(_, zeros)| zeros.bytes().all(|digit| digit == b'0'))
            .map_or(&*plain, |(whole, _)| whole);
        let (negative, digits) =
            text.strip_prefix('-').map_or((false, text), |digits| (true, digits));
        let (Some((signed, bits)), true) = (
            node.integer(),
            !digits.is_empty() && digits.bytes().all(|digit| digit.is_ascii_digit()),
        ) else {
            return Err(expected(json, format_args!("an integer ({node})")));
        };
        let most = match (signed, negative) {
            (false, false) => u128::MAX >> (128 - bits),
            (false, true) => 0,
            (true, _) => (1 << (bits - 1)) - u128::from(!negative),
        };
        match digits.parse() {
            Ok(magnitude) if magnitude <= most => Ok(Self { negative, magnitude }),
            _ => Err(problem(json, format_args!("{written} is out of range for {node}"))),
        }
    }

    /// Returns it as an `i128`, which wraps above that type's range.
    pub fn signed(self) -> i128 {
        if self.negative { (self.magnitude as i128).wrapping_neg() } else { self.magnitude as i128 }
    }
}

macro_rules! floats {
    ($($ty:ident $bits:ident),*) => {$(
        pub fn $ty(json: Json<'_>) -> Outcome<'_, $ty> {
            let wanted = || expected(json, "a number, \"NaN\", \"Infinity\" or \"-Infinity\"");
            match string(json).ok().as_deref() {
                Some("NaN") => Ok($ty::NAN),
                Some("Infinity") => Ok($ty::INFINITY),
                Some("-Infinity") => Ok($ty::NEG_INFINITY),
                Some(text) if let Some(hex) = text.strip_prefix("NaN:") => {
                    let bits = $bits::from_str_radix(hex, 16).ok();
                    bits.map($ty::from_bits).filter(|value| value.is_nan()).ok_or_else(wanted)
                }
                // Of the texts that parse, those without a digit are other spellings of the three above.
                quoted => match quoted.unwrap_or(json.get()) {
                    text if !text.contains(|each: char| each.is_ascii_digit()) => Err(wanted()),
                    text => match text.parse::<$ty>() {
                        Ok(value) if value.is_finite() => Ok(value),
                        Ok(_) => Err(problem(json, concat!("the number is out of range for ", stringify!($ty)))),
                        Err(_) => Err(wanted()),
                    },
                },
            }
        }
    )*};
}

floats!(f32 u32, f64 u64);
