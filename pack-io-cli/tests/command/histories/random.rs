//! Seeded values, and edits of them.

use std::collections::BTreeMap;

use pack_io::Unknown;

pub struct Rng(pub u64);

impl Rng {
    pub fn below(&mut self, end: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((mixed ^ mixed >> 31) % end as u64) as usize
    }
}

pub trait Random: Sized {
    fn make(rng: &mut Rng) -> Self;

    fn edit(&mut self, rng: &mut Rng) {
        *self = Self::make(rng);
    }
}

macro_rules! numbers {
    ($($ty:ty),*) => {$(
        /// Any type of the histories can hold it.
        impl Random for $ty {
            fn make(rng: &mut Rng) -> Self {
                rng.below(200) as Self
            }
        }
    )*};
}

numbers!(u8, u16, u32, i64);

impl Random for String {
    fn make(rng: &mut Rng) -> Self {
        u8::make(rng).to_string()
    }
}

impl Random for Unknown {
    fn make(_: &mut Rng) -> Self {
        Self::default()
    }

    fn edit(&mut self, _: &mut Rng) {}
}

impl<T: Random> Random for Option<T> {
    fn make(rng: &mut Rng) -> Self {
        (rng.below(3) > 0).then(|| T::make(rng))
    }
}

impl<T: Random> Random for Vec<T> {
    fn make(rng: &mut Rng) -> Self {
        (0..rng.below(3)).map(|_| T::make(rng)).collect()
    }

    fn edit(&mut self, rng: &mut Rng) {
        self.iter_mut().for_each(|item| item.edit(rng));
        self.extend((rng.below(2) == 0).then(|| T::make(rng)));
    }
}

impl<T: Random> Random for BTreeMap<String, T> {
    fn make(rng: &mut Rng) -> Self {
        let keys = ["@1", "@slots", "@value", "@version", "plain"];
        (0..rng.below(3)).map(|_| (keys[rng.below(keys.len())].into(), T::make(rng))).collect()
    }

    fn edit(&mut self, rng: &mut Rng) {
        self.values_mut().for_each(|value| value.edit(rng));
    }
}

/// Implements [`Random`] for structs. An edit changes about half of the fields.
macro_rules! random_fields {
    ($($name:ident: $($field:tt)&*;)*) => {$(
        #[allow(clippy::init_numbered_fields)]
        impl Random for $name {
            fn make(rng: &mut Rng) -> Self {
                Self { $($field: Random::make(rng)),* }
            }

            fn edit(&mut self, rng: &mut Rng) {
                $(if rng.below(2) == 0 {
                    self.$field.edit(rng);
                })*
            }
        }
    )*};
}

/// Implements [`Random`] for an enum, from a function of a random number to each variant.
macro_rules! random_variants {
    ($name:ident: $($variant:expr),*) => {
        impl Random for $name {
            fn make(rng: &mut Rng) -> Self {
                let variants: &[fn(u8) -> Self] = &[$($variant),*];
                variants[rng.below(variants.len())](u8::make(rng))
            }
        }
    };
}

pub(super) use {random_fields, random_variants};
