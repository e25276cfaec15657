//! The native format a byte at a time, sharing no code with the library.

use std::collections::{BTreeMap, HashSet};
use std::hash::Hash;

use crate::support::varint;

pub trait Reference: Sized {
    fn put(&self, out: &mut Vec<u8>);

    /// Reads one value off the front of `input`; `None` is any error.
    fn get(input: &mut &[u8]) -> Option<Self>;

    fn to_bytes(&self) -> Vec<u8> {
        let mut out = Vec::new();
        self.put(&mut out);
        out
    }
}

/// Reads a varint whose groups must all lie within `width` bits.
fn get_varint(input: &mut &[u8], width: u32) -> Option<u128> {
    let mut value = 0;
    for shift in (0..width).step_by(7) {
        let byte = u8::get(input)?;
        if width - shift < 7 && byte >> (width - shift) != 0 {
            return None;
        }
        value |= u128::from(byte & 0x7F) << shift;
        if byte < 0x80 {
            return Some(value);
        }
    }
    None
}

/// Reads a length and that many bytes.
pub fn get_run<'a>(input: &mut &'a [u8]) -> Option<&'a [u8]> {
    let len = usize::get(input)?;
    input.split_off(..len)
}

macro_rules! fixed {
    ($($type:ty),*) => {$(
        impl Reference for $type {
            fn put(&self, out: &mut Vec<u8>) {
                out.extend(self.to_le_bytes());
            }

            fn get(input: &mut &[u8]) -> Option<Self> {
                Some(Self::from_le_bytes(input.split_off(..size_of::<Self>())?.try_into().ok()?))
            }
        }
    )*};
}
fixed!(u8, i8, f32, f64);

macro_rules! varints {
    ($($unsigned:ty, $signed:ty, $width:literal;)*) => {$(
        impl Reference for $unsigned {
            fn put(&self, out: &mut Vec<u8>) {
                out.extend(varint(*self as u128));
            }

            fn get(input: &mut &[u8]) -> Option<Self> {
                get_varint(input, $width)?.try_into().ok()
            }
        }

        impl Reference for $signed {
            fn put(&self, out: &mut Vec<u8>) {
                let magnitude = self.unsigned_abs();
                if *self < 0 { (magnitude - 1) * 2 + 1 } else { magnitude * 2 }.put(out);
            }

            fn get(input: &mut &[u8]) -> Option<Self> {
                let folded = <$unsigned>::get(input)?;
                let half = (folded / 2) as Self;
                Some(if folded % 2 == 0 { half } else { -half - 1 })
            }
        }
    )*};
}
varints! {
    u16, i16, 64;
    u32, i32, 64;
    u64, i64, 64;
    usize, isize, 64;
    u128, i128, 128;
}

impl Reference for bool {
    fn put(&self, out: &mut Vec<u8>) {
        out.push(u8::from(*self));
    }

    fn get(input: &mut &[u8]) -> Option<Self> {
        u8::get(input).filter(|byte| *byte < 2).map(|byte| byte == 1)
    }
}

impl Reference for char {
    fn put(&self, out: &mut Vec<u8>) {
        u32::from(*self).put(out);
    }

    fn get(input: &mut &[u8]) -> Option<Self> {
        char::from_u32(u32::get(input)?)
    }
}

impl Reference for String {
    fn put(&self, out: &mut Vec<u8>) {
        self.len().put(out);
        out.extend_from_slice(self.as_bytes());
    }

    fn get(input: &mut &[u8]) -> Option<Self> {
        String::from_utf8(get_run(input)?.to_vec()).ok()
    }
}

impl<T: Reference> Reference for Option<T> {
    fn put(&self, out: &mut Vec<u8>) {
        self.is_some().put(out);
        if let Some(value) = self {
            value.put(out);
        }
    }

    fn get(input: &mut &[u8]) -> Option<Self> {
        if bool::get(input)? { T::get(input).map(Some) } else { Some(None) }
    }
}

impl<A: Reference, B: Reference> Reference for (A, B) {
    fn put(&self, out: &mut Vec<u8>) {
        self.0.put(out);
        self.1.put(out);
    }

    fn get(input: &mut &[u8]) -> Option<Self> {
        Some((A::get(input)?, B::get(input)?))
    }
}

impl<T: Reference, const N: usize> Reference for [T; N] {
    fn put(&self, out: &mut Vec<u8>) {
        self.iter().for_each(|item| item.put(out));
    }

    fn get(input: &mut &[u8]) -> Option<Self> {
        (0..N).map(|_| T::get(input)).collect::<Option<Vec<T>>>()?.try_into().ok()
    }
}

impl<T: Reference> Reference for Vec<T> {
    fn put(&self, out: &mut Vec<u8>) {
        self.len().put(out);
        self.iter().for_each(|item| item.put(out));
    }

    fn get(input: &mut &[u8]) -> Option<Self> {
        (0..usize::get(input)?).map(|_| T::get(input)).collect()
    }
}

/// No key's bytes are a prefix of another's, so sorting whole entries sorts by key.
fn put_sorted(entries: impl Iterator<Item = Vec<u8>>, out: &mut Vec<u8>) {
    let mut entries: Vec<_> = entries.collect();
    entries.sort();
    entries.len().put(out);
    out.extend(entries.concat());
}

impl<K: Reference + Ord, V: Reference> Reference for BTreeMap<K, V> {
    fn put(&self, out: &mut Vec<u8>) {
        put_sorted(
            self.iter().map(|(key, value)| [key.to_bytes(), value.to_bytes()].concat()),
            out,
        );
    }

    fn get(input: &mut &[u8]) -> Option<Self> {
        let mut map = BTreeMap::new();
        map.extend(Vec::<(K, V)>::get(input)?);
        Some(map)
    }
}

impl<T: Reference + Hash + Eq> Reference for HashSet<T> {
    fn put(&self, out: &mut Vec<u8>) {
        put_sorted(self.iter().map(T::to_bytes), out);
    }

    fn get(input: &mut &[u8]) -> Option<Self> {
        Vec::get(input).map(HashSet::from_iter)
    }
}
