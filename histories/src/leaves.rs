//! The types that hold one number each, so that any of them converts to any other.

use crate::parts::{Open, Part};

/// A type whose default stands for 0.
pub trait Leaf {
    fn get(&self) -> u16;

    /// Stores as much of `number` as the type can hold.
    fn set(&mut self, number: u16);
}

macro_rules! leaves {
    ($($ty:ty: $get:expr, $set:expr;)*) => {$(
        impl Leaf for $ty {
            fn get(&self) -> u16 {
                let get: fn(&Self) -> u16 = $get;
                get(self)
            }

            fn set(&mut self, number: u16) {
                const SET: fn(u16) -> $ty = $set;
                *self = SET(number);
            }
        }

        impl Part for $ty {
            fn open(&mut self) -> Open<'_> {
                Open::Leaf(self)
            }
        }

        impl Part for Option<$ty> {
            fn open(&mut self) -> Open<'_> {
                Open::Leaf(self)
            }
        }
    )*};
}

leaves! {
    u8: |hundreds| u16::from(*hundreds) * 100, |number| (number / 100) as u8;
    u16: |number| *number, |number| number;
    u32: |number| *number as u16, u32::from;
    i64: |number| *number as u16, i64::from;
    f32: |number| *number as u16, f32::from;
    String: |text| text.parse().unwrap_or(0), |number| if number == 0 { String::new() } else { number.to_string() };
    Box<[u16]>: |parts| parts.iter().fold(0, |sum, part| sum.wrapping_add(*part)),
        |number| [number / 3, number - number / 3].into_iter().filter(|part| *part > 0).collect();
}

impl<T: Leaf + Default> Leaf for Option<T> {
    fn get(&self) -> u16 {
        self.as_ref().map_or(0, T::get)
    }

    fn set(&mut self, number: u16) {
        *self = (number > 0).then(|| converted(&number));
    }
}

/// Returns the same number as another type.
pub fn converted<T: Leaf + Default>(from: &dyn Leaf) -> T {
    let mut to = T::default();
    to.set(from.get());
    to
}

/// Returns the same number as another type, unless `old` is no value that [`Leaf::set`] makes.
pub fn upgraded<T: Leaf + Default, Old: Leaf + Default + PartialEq>(
    old: &Old,
) -> pack_io::Result<T> {
    let is_made = converted::<Old>(old) == *old;
    is_made.then(|| converted(old)).ok_or(pack_io::SerialError::InvalidValue { kind: "number" })
}

/// A module for `was`.
pub mod by_number {
    use super::{Leaf, converted};

    pub fn upgrade<T: Leaf + Default>(old: impl Leaf + Default + PartialEq) -> pack_io::Result<T> {
        super::upgraded(&old)
    }

    pub fn downgrade<T: Leaf + Default>(new: &dyn Leaf) -> pack_io::Result<T> {
        Ok(converted(new))
    }
}
