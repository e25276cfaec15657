//! Integers, floats, `bool`, `char` and `NonZero`. The first three are written in `raw::bounded`.

use core::num::NonZero;

use crate::SerialError;
use crate::base::varint;
use crate::codec::format::{Native, Rules};
use crate::codec::raw::{Reads, Shape};

/// Implements reading for a type that has its `OWN` shape. In a batch it has a column of the `kind`.
macro_rules! scalar {
    ($ty:ty, |$reader:ident| $read:expr $(, $kind:ident, $convert:expr)?) => {
        reads!([] for $ty, Shape::<$ty, Reads>::OWN, |$reader| $read
            $(, rows |row| row.number(crate::codec::batch::Kind::$kind, $reader, $convert))?);
        max_size!([] $ty = Shape::<$ty, Reads>::OWN.facts().max());
    };
}

scalar!(u8, |reader| reader.byte(), Fixed8, |bits| Some(bits as u8));
scalar!(i8, |reader| Ok(reader.byte()? as i8), Fixed8, |bits| Some(bits as i8));
scalar!(bool, |reader| F::rules(reader.rules).read_bool(reader), Fixed8, |bits| bool::try_from(
    bits as u8
)
.ok());
scalar!(u128, |reader| match reader.short_varint128::<F>() {
    Some(value) => Ok(value),
    None => F::rules(reader.rules).read_uint(reader, 128),
});
scalar!(i128, |reader| match reader.short_varint128::<F>() {
    Some(value) => Ok(varint::unzigzag(value)),
    None => F::rules(reader.rules).read_int(reader, 128),
});
scalar!(f32, |reader| F::rules(reader.rules).read_f32(reader), Fixed32, |bits| Some(
    f32::from_bits(bits as u32)
));
scalar!(f64, |reader| F::rules(reader.rules).read_f64(reader), Fixed64, |bits| Some(
    f64::from_bits(bits)
));

macro_rules! varints {
    ($($unsigned:ident $signed:ident $bits:literal $varint:ident $zigzag:ident),*) => {$(
        scalar!($unsigned, |reader| Ok(if F::COMPACT {
            reader.varint::<$bits>()? as $unsigned
        } else {
            F::rules(reader.rules).read_uint(reader, $bits)? as $unsigned
        }), $varint, |bits| Some(bits as $unsigned));
        scalar!($signed, |reader| Ok(if F::COMPACT {
            let zigzag = reader.varint::<$bits>()? as $unsigned;
            (zigzag >> 1) as $signed ^ -((zigzag & 1) as $signed)
        } else {
            F::rules(reader.rules).read_int(reader, $bits)? as $signed
        }), $zigzag, |bits| Some(bits as $signed));
    )*};
}

varints!(u16 i16 16 Varint16 Zigzag16, u32 i32 32 Varint32 Zigzag32, u64 i64 64 Varint64 Zigzag64);

macro_rules! pointer_sized {
    ($($ty:ident as $wide:ident $kind:ident),*) => {$(
        scalar!($ty, |reader| {
            let wide = reader.owned::<F, $wide>()?;
            $ty::try_from(wide).map_err(|_| reader.fail(SerialError::IntegerOutOfRange))
        }, $kind, |bits| $ty::try_from(bits as $wide).ok());
    )*};
}

pointer_sized!(usize as u64 Varint64, isize as i64 Zigzag64);

writes!([] char, Shape::CHAR, |&value, out| {
    out.by_rules(|rules, out| rules.write_char(out, value))
});
reads!([] for char, Shape::<char, Reads>::OWN, |reader| match reader.rules {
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
