//! Compile-time facts about a type's encoding, and the proof that they are true.
//!
//! Unchecked writes rely on `max` and bulk copies on `plain`, so a [`Shape`] that claims either
//! is tied to its type and direction, and safe code outside this module cannot make one.

mod values;

use core::marker::PhantomData;
use core::mem::ManuallyDrop;

use super::cpu::Integer;
use super::held::Held;
use super::{Fixed, Numbers, SMALL_CODE};
use crate::base::varint;
use crate::codec::max_size;

const UNBOUNDED: usize = usize::MAX;

/// Facts about an encoding in any compact format. On their own they prove nothing.
#[derive(Debug, Clone, Copy)]
pub struct Facts {
    /// No encoding is shorter. Only decides how early a false count is refused.
    min: usize,
    /// No encoding is longer.
    max: usize,
    /// `Some(n)`: the type takes at least `n` bytes of memory, and if it takes exactly `n`, those
    /// bytes are its encoding. For reading, any `n` bytes are then a valid value.
    plain: Option<usize>,
    /// `Some((integer, n))`: as `plain`, for `n` bytes that are integers of this type, whose varints are the encoding.
    integers: Option<(Integer, usize)>,
    /// The type is that integer itself, with no `Ord` of a user's.
    primitive: bool,
    /// The type is `char`.
    character: bool,
    /// The type is `u8` or `i8`, which every format writes as it is.
    byte: bool,
    /// The type is `bool`.
    boolean: bool,
    /// Unless this is 0, the type is one byte, which is its encoding, and its values are just the bytes below this.
    values: u8,
    /// Every encoding that is accepted has `min` bytes.
    exact: bool,
    by_hand: bool,
    /// Values that differ have bytes that differ, in every format.
    distinct: bool,
    /// The memory of the type itself, when these are the facts of a field that is read.
    size: usize,
    held: Held,
}

impl Facts {
    /// Claims nothing.
    pub const UNKNOWN: Self = Self::between(0, UNBOUNDED);

    /// A field that is part of a value but is not written.
    pub const UNWRITTEN: Self = Self::exactly(0);

    /// The unknown part of a newer message.
    pub const KEPT: Self = Self::UNKNOWN.distinct();

    pub(super) const NOTHING: Self = Self::plain(0).distinct();
    pub(super) const BYTE: Self = Self { byte: true, ..Self::plain(1).distinct() };

    const fn between(min: usize, max: usize) -> Self {
        Self {
            min,
            max,
            plain: None,
            integers: None,
            primitive: false,
            character: false,
            byte: false,
            boolean: false,
            values: 0,
            exact: false,
            by_hand: false,
            distinct: false,
            size: 0,
            held: Held::NOTHING,
        }
    }

    const fn exactly(size: usize) -> Self {
        Self { exact: true, ..Self::between(size, size) }
    }

    pub(super) const fn plain(size: usize) -> Self {
        Self { plain: Some(size), ..Self::exactly(size) }
    }

    const fn varint(size: usize, signed: bool) -> Self {
        let integers = Some((Integer { size: size as u8, signed }, size));
        Self {
            integers,
            primitive: true,
            ..Self::between(1, varint::max_len(8 * size as u32)).distinct()
        }
    }

    /// `usize` or `isize`, which are written as the integers of 64 bits.
    const fn pointer_sized(signed: bool) -> Self {
        let wide = Self::varint(8, signed);
        if size_of::<usize>() == 8 { wide } else { Self { integers: None, ..wide } }
    }

    pub(super) const fn distinct(self) -> Self {
        Self { distinct: true, ..self }
    }

    /// An old slot of this and the slot of its digest, which only some formats have. It tells no
    /// values apart that the field's present type does not.
    pub const fn former(self) -> Self {
        let held = Held { changed: self.size, ..Held::NOTHING };
        Self { held, ..Self::between(0, self.max.saturating_add(4)).distinct() }
    }

    /// No bytes, but a note that a field of type `T` has `was`, or `retired`, or both.
    pub const fn history<T>(has_was: bool, has_retired: bool) -> Self {
        let (changed, retired) =
            (has_was as usize * size_of::<T>(), has_retired as usize * size_of::<T>());
        Self { held: Held { changed, retired, ..Held::NOTHING }, ..Self::exactly(0).distinct() }
    }

    /// Notes that a debug build of the reader makes that many more `copies` of the whole value.
    pub const fn copied(self, copies: usize) -> Self {
        Self { held: Held { copies, ..self.held }, ..self }
    }

    /// A byte, and at most one of this.
    pub(super) const fn option(self) -> Self {
        Self { distinct: self.distinct, ..Self::between(1, self.max.saturating_add(1)) }
    }

    /// An array of `len` of this. Arrays have no padding of their own.
    pub(super) const fn array(self, len: usize) -> Self {
        // An empty array still hands its cursor to a hand-written `serialize_slice`.
        let max = if self.max == UNBOUNDED { UNBOUNDED } else { self.max.saturating_mul(len) };
        let plain = match self.plain {
            Some(size) => Some(size.saturating_mul(len)),
            None => None,
        };
        let integers = match self.integers {
            Some((integer, size)) => Some((integer, size.saturating_mul(len))),
            None => None,
        };
        Self {
            plain,
            integers,
            distinct: self.distinct,
            exact: self.exact,
            held: Held { element: Some(self.size), ..Held::NOTHING },
            ..Self::between(self.min.saturating_mul(len), max)
        }
    }

    /// Fields that follow one another.
    pub const fn fields(mut fields: &[Self]) -> Self {
        let (mut min, mut max, mut distinct, mut exact) = (0_usize, 0_usize, true, true);
        let mut held = Held::NOTHING;
        while let [field, rest @ ..] = fields {
            held = held.and(field.size, field.held);
            min = min.saturating_add(field.min);
            max = max.saturating_add(field.max);
            distinct &= field.distinct;
            exact &= field.exact;
            fields = rest;
        }
        Self { distinct, exact, held, ..Self::between(min, max) }
    }

    /// All the fields of a struct, with the offsets of all but the last. (The last may be unsized;
    /// it has only one place to go when the sizes add up to the struct's.)
    pub const fn laid_out(fields: &[Self], offsets: &[usize]) -> Self {
        let facts = Self::fields(fields);
        let (mut index, mut size, mut integer) = (0, 0_usize, None::<Integer>);
        while index < fields.len() {
            let in_place = index + 1 == fields.len() || offsets[index] == size;
            let own = match (fields[index].plain, fields[index].integers, integer) {
                (Some(0), ..) => 0,
                _ if !in_place => return facts,
                (Some(own), _, None) => own,
                (_, Some((next, own)), None) if size == 0 => {
                    integer = Some(next);
                    own
                }
                (_, Some((next, own)), Some(first)) if next.is(first) => own,
                _ => return facts,
            };
            (index, size) = (index + 1, size.saturating_add(own));
        }
        match integer {
            Some(integer) => Self { integers: Some((integer, size)), ..facts },
            None => Self { plain: Some(size), ..facts },
        }
    }

    /// An enum with these variants, none of whose indexes is above `top`.
    pub const fn variants(mut variants: &[Self], top: u32) -> Self {
        let (mut max, mut distinct, mut held) = (0, true, Held::NOTHING);
        while let [variant, rest @ ..] = variants {
            max = max_size::largest(&[max, variant.max]);
            distinct &= variant.distinct;
            held = held.and(variant.held.fields, variant.held);
            variants = rest;
        }
        Self { distinct, held, ..Self::between(1, max.saturating_add(varint::len(top as u64))) }
    }

    /// An enum that has just `all` these variants, which are written as their places among them.
    ///
    /// # Safety
    /// None of them has a field.
    pub const unsafe fn unit_variants<T, const N: usize>(all: ManuallyDrop<[T; N]>) -> Self {
        let facts = Self::variants(&[], N.saturating_sub(1) as u32);
        if size_of::<T>() != 1 || N > 0x80 {
            return facts;
        }
        let mut index = 0;
        while index < N {
            // SAFETY: the array has `N` bytes. With no fields, each is a discriminant, and so is initialised.
            if unsafe { *(&raw const all).cast::<u8>().add(index) } != index as u8 {
                return facts;
            }
            index += 1;
        }
        Self { values: N as u8, ..facts }
    }

    /// This body in an envelope, or without one where the format has none.
    pub const fn versioned(self, version: u32) -> Self {
        let min = if self.min < 2 { self.min } else { 2 };
        Self {
            distinct: self.distinct,
            held: self.held,
            ..Self::between(min, max_size::enveloped(version, self.max))
        }
    }

    pub(crate) const fn is_by_hand(self) -> bool {
        self.by_hand
    }

    pub(crate) const fn is_distinct(self) -> bool {
        self.distinct
    }

    pub(crate) const fn max(self) -> usize {
        self.max
    }

    pub(crate) const fn is_bounded(self) -> bool {
        self.max != UNBOUNDED
    }

    /// The length of every encoding in a compact format, if they all have the same.
    pub(crate) const fn exact(self) -> Option<usize> {
        if self.exact { Some(self.min) } else { None }
    }

    /// The fewest bytes that a value takes. Other than compact formats only promise one byte.
    pub(crate) const fn min(self, compact: bool) -> usize {
        if compact || self.min == 0 { self.min } else { 1 }
    }
}

/// Marks the shape of what a type writes.
#[derive(Debug)]
pub enum Writes {}
/// Marks the shape of what a type reads.
#[derive(Debug)]
pub enum Reads {}

type Invariant<T> = PhantomData<fn(&T) -> &T>;

/// [`Facts`] that are true of `T` in direction `D`.
#[derive(Debug)]
pub struct Shape<T: ?Sized, D>(Facts, Invariant<T>, PhantomData<D>);

impl<T: ?Sized, D> Shape<T, D> {
    /// The shape of a hand-written impl.
    pub const BY_HAND: Self = Self::trusted(Facts { by_hand: true, ..Facts::UNKNOWN });

    /// The shape of a derived impl that goes by way of another type's.
    pub const CONVERTED: Self = Self::at_least(0);

    /// The shape of something that takes at least a byte.
    pub const OPAQUE: Self = Self::at_least(1);

    /// Vouches for `facts`.
    ///
    /// # Safety
    /// `facts.plain`, `facts.integers`, `facts.character`, `facts.byte`, `facts.boolean` and `facts.values` are true of `T` in direction `D`. For
    /// [`Writes`], in a compact format, `T`'s `__write` writes at most `facts.max` bytes, and if
    /// that is bounded, passes its cursor to no impl whose own is not.
    ///
    /// Safe code can make any `Facts`, so those of a field must come from a `Shape` of its type.
    pub const unsafe fn assume(facts: Facts) -> Self {
        Self::trusted(facts)
    }

    /// A shape that claims nothing that memory safety depends on.
    pub(crate) const fn at_least(min: usize) -> Self {
        Self::trusted(Facts::between(min, UNBOUNDED))
    }

    /// Adds that values that differ have bytes that differ, which spares a map's keys a check.
    pub(crate) const fn distinct(self) -> Self {
        Self::trusted(self.0.distinct())
    }

    pub(super) const fn trusted(facts: Facts) -> Self {
        Self(facts, PhantomData, PhantomData)
    }
}

impl<T: ?Sized> Shape<T, Writes> {
    /// Returns the facts.
    pub const fn facts(&self) -> Facts {
        self.0
    }
}

impl<T, D> Shape<T, D> {
    /// Whether a `T` in memory is its own encoding, and not an empty one.
    pub(crate) const fn is_plain(&self) -> bool {
        matches!(self.0.plain, Some(size) if size > 0 && size == size_of::<T>())
    }

    /// Returns the type and the count of the integers that make up a `T` in memory, if their varints are its encoding.
    pub(super) const fn integers(&self) -> Option<(Integer, usize)> {
        match self.0.integers {
            Some((integer, size)) if !SMALL_CODE && size > 0 && size == size_of::<T>() => {
                Some((integer, size / integer.size as usize))
            }
            _ => None,
        }
    }

    /// Returns that type, if there is just one integer.
    pub(super) const fn varint_type(&self) -> Option<Integer> {
        match self.integers() {
            Some((integer, 1)) => Some(integer),
            _ => None,
        }
    }

    /// Returns how many such integers there are, or 0.
    pub(crate) const fn integer_count(&self) -> usize {
        match self.integers() {
            Some((_, count)) => count,
            None => 0,
        }
    }

    #[cfg(feature = "alloc")]
    pub(crate) const fn is_primitive_varint(&self) -> bool {
        self.0.primitive && self.is_varint()
    }

    pub(crate) const fn is_char(&self) -> bool {
        !SMALL_CODE && self.0.character
    }

    pub(crate) const fn is_byte(&self) -> bool {
        self.0.byte
    }

    pub(crate) const fn is_bool(&self) -> bool {
        self.0.boolean
    }

    /// Whether `T` is a `bool` or an enum with no fields, whose one byte of memory is its encoding in a compact format.
    pub(crate) const fn is_tag(&self) -> bool {
        self.0.values > 0
    }

    /// Whether `T` is an integer, a tag or plain, and takes at most four bytes of memory. An
    /// `Option` of it is cheaper to handle in full than to branch on. Zeros are a valid `T`, since a tag's values start at 0.
    pub(crate) const fn is_small(&self) -> bool {
        !SMALL_CODE
            && (self.is_varint() || self.is_tag() || self.is_plain())
            && size_of::<T>() <= 4
            && !core::mem::needs_drop::<T>()
    }

    pub(crate) const fn is_varint(&self) -> bool {
        self.varint_type().is_some()
    }
}

impl<T> Shape<T, Reads> {
    /// Returns the facts.
    pub const fn facts(&self) -> Facts {
        Facts { size: size_of::<T>(), held: Held::NOTHING, ..self.0 }
    }

    /// Returns what its reader holds beside it.
    pub(crate) const fn held(&self) -> Held {
        self.0.held
    }

    /// As [`Facts::copied`].
    pub(crate) const fn copied(self, copies: usize) -> Self {
        Self::trusted(self.0.copied(copies))
    }

    /// The shape of `Option<T>`.
    pub(crate) const fn option(&self) -> Shape<Option<T>, Reads> {
        Shape::trusted(self.0.option())
    }

    /// The shape of `[T; N]`.
    pub(crate) const fn array<const N: usize>(&self) -> Shape<[T; N], Reads> {
        Shape::trusted(self.facts().array(N))
    }
}

/// Gives each type the constant `OWN`, its shape for reading.
macro_rules! own_shapes {
    ($($facts:expr => $($ty:ty),+;)*) => {$($(
        impl Shape<$ty, Reads> {
            pub(crate) const OWN: Self = Self::trusted($facts);
        }
    )+)*};
}

/// The facts of a number that is written as its little-endian bytes.
const fn little_endian(size: usize) -> Facts {
    if cfg!(target_endian = "little") { Facts::plain(size) } else { Facts::exactly(size) }
}

own_shapes! {
    Facts::NOTHING => ();
    Facts::BYTE => u8, i8;
    // Not plain: most bytes are no `bool`.
    Facts { boolean: true, values: 2, ..Facts::exactly(1) } => bool;
    little_endian(4) => f32;
    little_endian(8) => f64;
    little_endian(2).distinct() => Fixed<u16>, Fixed<i16>;
    little_endian(4).distinct() => Fixed<u32>, Fixed<i32>;
    little_endian(8).distinct() => Fixed<u64>, Fixed<i64>;
    little_endian(16).distinct() => Fixed<u128>, Fixed<i128>;
    Facts::exactly(8).distinct() => Fixed<usize>, Fixed<isize>;
    Facts::varint(2, false) => u16;
    Facts::varint(2, true) => i16;
    Facts::varint(4, false) => u32;
    Facts::varint(4, true) => i32;
    Facts::varint(8, false) => u64;
    Facts::varint(8, true) => i64;
    Facts::pointer_sized(false) => usize;
    Facts::pointer_sized(true) => isize;
    // postcard writes it as a string.
    Facts { character: true, ..Facts::between(1, UNBOUNDED).distinct() } => char;
    Facts::between(1, varint::max_len(128)).distinct() => u128, i128;
}

impl<T: ?Sized> Shape<PhantomData<T>, Reads> {
    pub(crate) const OWN: Self = Self::trusted(Facts::NOTHING);
}

impl Shape<char, Writes> {
    pub(crate) const CHAR: Self = Self::trusted(Shape::<char, Reads>::OWN.0);
}

impl<T: Numbers> Shape<T, Reads> {
    /// The same shape, for a `T` that reads alike whether it is `fixed` or not.
    pub(crate) const fn unchanged_by_fixed(&self) -> Shape<Fixed<T>, Reads> {
        Shape::trusted(self.0)
    }
}

impl<T: Numbers> Shape<Fixed<T>, Reads> {
    /// The shape of a `fixed` array, which has the layout of an array of `fixed` elements.
    pub(crate) const fn fixed_array<const N: usize>(&self) -> Shape<Fixed<[T; N]>, Reads> {
        Shape::trusted(self.facts().array(N))
    }
}
