//! Integers, floats, `bool`, `char` and `NonZero`. The first three are written in `raw::bounded`.

use core::num::NonZero;

use crate::SerialError;
use crate::base::varint;
use crate::codec::format::{Native, Rules};
use crate::codec::raw::{Reads, Shape};

/// Implements reading for a type that has its `OWN` shape.
macro_rules! scalar {
    ($ty:ty, |$reader:ident| $read:expr) => {
        reads!([] for $ty, Shape::<$ty, Reads>::OWN, |$reader| $read);
        max_size!([] $ty = Shape::<$ty, Reads>::OWN.facts().max());
    };
}

scalar!(u8, |reader| reader.byte());
scalar!(i8, |reader| Ok(reader.byte()? as i8));
scalar!(bool, |reader| F::rules(reader.rules).read_bool(reader));
scalar!(u128, |reader| F::rules(reader.rules).read_uint(reader, 128));
scalar!(i128, |reader| F::rules(reader.rules).read_int(reader, 128));
scalar!(f32, |reader| F::rules(reader.rules).read_f32(reader));
scalar!(f64, |reader| F::rules(reader.rules).read_f64(reader));

macro_rules! varints {
    ($($unsigned:ident $signed:ident $bits:literal),*) => {$(
        scalar!($unsigned, |reader| Ok(if F::COMPACT {
            reader.varint::<$bits>()? as $unsigned
        } else {
            F::rules(reader.rules).read_uint(reader, $bits)? as $unsigned
        }));
        scalar!($signed, |reader| Ok(if F::COMPACT {
            let zigzag = reader.varint::<$bits>()? as $unsigned;
            (zigzag >> 1) as $signed ^ -((zigzag & 1) as $signed)
        } else {
            F::rules(reader.rules).read_int(reader, $bits)? as $signed
        }));
    )*};
}

varints!(u16 i16 16, u32 i32 32, u64 i64 64);

macro_rules! pointer_sized {
    ($($ty:ident as $wide:ident),*) => {$(
        scalar!($ty, |reader| {
            let wide = reader.owned::<F, $wide>()?;
            $ty::try_from(wide).map_err(|_| reader.fail(SerialError::IntegerOutOfRange))
        });
    )*};
}

pointer_sized!(usize as u64, isize as i64);

writes!([] char, Shape::at_least(1).distinct(), |&value, out| {
    out.by_rules(|rules, out| rules.write_char(out, value))
});
reads!([] for char, Shape::at_least(1), |reader| match reader.rules {
    None => Native.read_char(reader),
    Some(rules) => rules.read_char(reader),
});
max_size!([] char = if POSTCARD { 1 + 4 } else { varint::len(char::MAX as u64) });

macro_rules! non_zero {
    ($($ty:ident $name:literal),*) => {$(
        writes!([] NonZero<$ty>, Shape::at_least(1).distinct(), |value, out| out.put(&value.get()));
        reads!([] for NonZero<$ty>, Shape::at_least(1), |reader| {
            let value = reader.owned::<F, $ty>()?;
            reader.valid(NonZero::new(value), $name)
        });
        max_size!([] NonZero<$ty> = size!($ty));
    )*};
}

non_zero!(
    u8 "NonZeroU8", u16 "NonZeroU16", u32 "NonZeroU32", u64 "NonZeroU64", u128 "NonZeroU128",
    usize "NonZeroUsize", i8 "NonZeroI8", i16 "NonZeroI16", i32 "NonZeroI32", i64 "NonZeroI64",
    i128 "NonZeroI128", isize "NonZeroIsize"
);
