//! Numbers, from their exact text.

use pack_io::schema::__private::Node;

use super::syntax::{Json, Outcome, expected, problem, string};

/// An integer of any type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Integer {
    pub negative: bool,
    pub magnitude: u128,
}

impl Integer {
    /// Reads an integer of type `node`. It may be quoted, as tools that know only doubles do with
    /// large ones, and may end in `.0`.
    pub fn parse<'j>(json: Json<'j>, node: &Node) -> Outcome<'j, Self> {
        let text = json.get().trim_matches('"');
        let text = text
            .split_once('.')
            .filter(|(_, zeros)| zeros.bytes().all(|digit| digit == b'0'))
            .map_or(text, |(whole, _)| whole);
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
            _ => Err(problem(json, format_args!("{text} is out of range for {node}"))),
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
                Some(text) => {
                    let bits = text.strip_prefix("NaN:").and_then(|hex| $bits::from_str_radix(hex, 16).ok());
                    bits.map($ty::from_bits).filter(|value| value.is_nan()).ok_or_else(wanted)
                }
                None => match json.get().parse::<$ty>() {
                    Ok(value) if value.is_finite() => Ok(value),
                    Ok(_) => Err(problem(json, concat!("the number is out of range for ", stringify!($ty)))),
                    Err(_) => Err(wanted()),
                },
            }
        }
    )*};
}

floats!(f32 u32, f64 u64);
