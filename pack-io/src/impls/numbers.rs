//! Integers, floats, `bool`, `char` and `NonZero`.

use core::num::NonZero;

use crate::format::{Native, Rules};
use crate::raw::{Reads, Shape, Writes};
use crate::{SerialError, varint};

/// Implements everything for a type that has its `OWN` shape.
macro_rules! scalar {
    ($ty:ty, |$value:ident, $out:ident| $write:expr, |$reader:ident| $read:expr) => {
        writes!([] $ty, Shape::<$ty, Writes>::OWN, |&$value, $out| $write,
            equal bytes if !matches!(stringify!($ty).as_bytes(), [b'f', ..]));
        reads!([] for $ty, Shape::<$ty, Reads>::OWN, |$reader| $read);
        max_size!([] $ty = Shape::<$ty, Writes>::OWN.facts().max());
    };
}

scalar!(u8, |value, out| out.byte(value), |reader| reader.byte());
scalar!(i8, |value, out| out.byte(value as u8), |reader| Ok(reader.byte()? as i8));
scalar!(bool, |value, out| out.byte(value.into()), |reader| {
    F::rules(reader.rules).read_bool(reader)
});

macro_rules! varints {
    ($($unsigned:ident $signed:ident $bits:literal),*) => {$(
        scalar!(
            $unsigned,
            |value, out| if F::COMPACT {
                out.varint::<$bits>(value.into())
            } else {
                out.by_rules(|rules, out| rules.write_uint(out, value.into()))
            },
            |reader| Ok(if F::COMPACT {
                reader.varint::<$bits>()? as $unsigned
            } else {
                F::rules(reader.rules).read_uint(reader, $bits)? as $unsigned
            })
        );
        scalar!(
            $signed,
            |value, out| if F::COMPACT {
                out.varint::<$bits>((((value << 1) ^ (value >> ($bits - 1))) as $unsigned).into())
            } else {
                out.by_rules(|rules, out| rules.write_int(out, value.into()))
            },
            |reader| Ok(if F::COMPACT {
                let zigzag = reader.varint::<$bits>()? as $unsigned;
                (zigzag >> 1) as $signed ^ -((zigzag & 1) as $signed)
            } else {
                F::rules(reader.rules).read_int(reader, $bits)? as $signed
            })
        );
    )*};
}

varints!(u16 i16 16, u32 i32 32, u64 i64 64);

scalar!(
    u128,
    |value, out| if F::COMPACT {
        out.varint128(value)
    } else {
        out.by_rules(|rules, out| rules.write_uint(out, value))
    },
    |reader| F::rules(reader.rules).read_uint(reader, 128)
);
scalar!(
    i128,
    |value, out| if F::COMPACT {
        out.varint128(varint::zigzag(value))
    } else {
        out.by_rules(|rules, out| rules.write_int(out, value))
    },
    |reader| F::rules(reader.rules).read_int(reader, 128)
);

macro_rules! pointer_sized {
    ($($ty:ident as $wide:ident),*) => {$(
        scalar!($ty, |value, out| out.put(&(value as $wide)), |reader| {
            let wide = reader.owned::<F, $wide>()?;
            $ty::try_from(wide).map_err(|_| reader.fail(SerialError::IntegerOutOfRange))
        });
    )*};
}

const _: () = assert!(usize::BITS <= 64, "`usize` is encoded as `u64`");
pointer_sized!(usize as u64, isize as i64);

macro_rules! floats {
    ($($ty:ident $write:ident $read:ident),*) => {$(
        scalar!(
            $ty,
            |value, out| if F::COMPACT {
                out.array(value.to_le_bytes())
            } else {
                out.by_rules(|rules, out| rules.$write(out, value))
            },
            |reader| F::rules(reader.rules).$read(reader)
        );
    )*};
}

floats!(f32 write_f32 read_f32, f64 write_f64 read_f64);

writes!([] char, Shape::at_least(1), |&value, out| {
    out.by_rules(|rules, out| rules.write_char(out, value))
});
reads!([] for char, Shape::at_least(1), |reader| match reader.rules {
    None => Native.read_char(reader),
    Some(rules) => rules.read_char(reader),
});
max_size!([] char = varint::len(char::MAX as u64));

macro_rules! non_zero {
    ($($ty:ident $name:literal),*) => {$(
        writes!([] NonZero<$ty>, Shape::at_least(1), |value, out| out.put(&value.get()));
        reads!([] for NonZero<$ty>, Shape::at_least(1), |reader| {
            let value = reader.owned::<F, $ty>()?;
            reader.valid(NonZero::new(value), $name)
        });
        max_size!([] NonZero<$ty> = $ty::MAX_SIZE);
    )*};
}

non_zero!(
    u8 "NonZeroU8", u16 "NonZeroU16", u32 "NonZeroU32", u64 "NonZeroU64", u128 "NonZeroU128",
    usize "NonZeroUsize", i8 "NonZeroI8", i16 "NonZeroI16", i32 "NonZeroI32", i64 "NonZeroI64",
    i128 "NonZeroI128", isize "NonZeroIsize"
);
