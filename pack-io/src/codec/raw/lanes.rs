//! The copies into and out of a batch's columns. Most are short, and their lengths vary too much for a
//! branch on each byte or element.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::cpu::{SHORT, Tier, copy_loosely, copy_short};
use super::list::List;
use super::text::copy;
use super::{Reads, SMALL_CODE, Shape};

/// As `to.extend_from_slice` for each of `pieces`.
#[inline(always)]
pub(crate) fn extend(to: &mut Vec<u8>, pieces: &[&[u8]]) {
    let total: u128 = pieces.iter().map(|piece| piece.len() as u128).sum();
    to.reserve((total + SHORT as u128).try_into().unwrap_or(usize::MAX));
    let (start, mut len, tier) = (to.as_mut_ptr(), to.len(), Tier::get());
    // SAFETY: there is spare capacity for all the pieces and `SHORT` bytes more, since `reserve` has not
    // failed. They are written one after another before the length takes them in, and cannot lie in a
    // vector that is borrowed mutably.
    unsafe {
        for piece in pieces {
            let (from, to) = (piece.as_ptr(), start.add(len));
            match piece.len() {
                len if !SMALL_CODE && tier.can_mask(len) => copy_loosely(from, to, len),
                len @ ..=SHORT if !SMALL_CODE => _ = copy_short::<true>(from, to, len),
                len => core::ptr::copy_nonoverlapping(from, to, len),
            }
            len += piece.len();
        }
        to.set_len(len);
    }
}

/// As `Box::from(text)`.
#[inline(always)]
pub(crate) fn copied(text: &str) -> Box<str> {
    let mut list = List::<u8>::new(text.len(), true);
    // SAFETY: the list is a new allocation of that length, and is filled with UTF-8.
    unsafe {
        copy(text.as_ptr(), list.spare().as_mut_ptr().cast(), text.len());
        list.advance(text.len());
        alloc::str::from_boxed_utf8_unchecked(list.finish())
    }
}

/// The numbers of 128 rows, in any one width.
#[repr(C, align(16))]
pub(crate) struct Block([u64; 128]);

macro_rules! views {
    ($($ty:ty: $get:ident $get_mut:ident),*) => {
        impl Block {
            pub(crate) const ZEROS: Self = Self([0; _]);
            $(
                #[inline(always)]
                pub(crate) fn $get(&self) -> &[$ty; 128] {
                    // SAFETY: the block is as large and as aligned, and any bytes are such numbers.
                    unsafe { &*self.0.as_ptr().cast() }
                }

                #[inline(always)]
                pub(crate) fn $get_mut(&mut self) -> &mut [$ty; 128] {
                    // SAFETY: as above, in both directions.
                    unsafe { &mut *self.0.as_mut_ptr().cast() }
                }
            )*
        }
    };
}

views!(u8: bytes bytes_mut, u16: shorts shorts_mut, u32: words words_mut, u64: longs longs_mut);

/// Some numbers of one width.
#[derive(Clone, Copy)]
pub(crate) enum Lanes<'a> {
    Bytes(&'a [u8]),
    Shorts(&'a [u16]),
    Words(&'a [u32]),
    Longs(&'a [u64]),
}

impl<T> Shape<T, Reads> {
    /// Returns whether `T` is signed, if it is an integer that is written as a varint.
    pub(crate) const fn varint_sign(&self) -> Option<bool> {
        match self.varint_type() {
            Some(integer) => Some(integer.signed),
            None => None,
        }
    }

    /// Returns `lanes` as values with the same bits, if `T` is as wide and any bits are a `T`, or if it
    /// is `bool` and each is 0 or 1.
    #[inline(always)]
    pub(crate) fn copy_lanes(&self, lanes: Lanes<'_>) -> Option<Box<[T]>> {
        let (from, count, size) = match lanes {
            Lanes::Bytes(bytes) if self.is_bool() => {
                let mut bools = List::with_room(bytes.len());
                return self.copy_tags(bytes, &mut bools).then(|| bools.into());
            }
            Lanes::Bytes(lanes) => (lanes.as_ptr(), lanes.len(), 1),
            Lanes::Shorts(lanes) => (lanes.as_ptr().cast(), lanes.len(), 2),
            Lanes::Words(lanes) => (lanes.as_ptr().cast(), lanes.len(), 4),
            Lanes::Longs(lanes) => (lanes.as_ptr().cast(), lanes.len(), 8),
        };
        if size != size_of::<T>() || !(self.is_plain() || self.varint_type().is_some()) {
            return None;
        }
        let mut list = List::<T>::new(count, true);
        // SAFETY: both have `count` values of `size` bytes, and the list is a new allocation. Any bytes
        // are a valid integer, or a valid plain `T`.
        unsafe {
            copy(from, list.spare().as_mut_ptr().cast(), count * size);
            list.advance(count);
        }
        Some(list.finish())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn copies_of_every_length_are_as_the_plain_ones() {
        let text = alloc::string::String::from_iter((0..130).map(|at| char::from(at % 127)));
        for (len, before) in (0..=130).flat_map(|len| [0, 1, 70].map(|before| (len, before))) {
            let (pieces, mut all) =
                ([&text.as_bytes()[..len], &[], &text.as_bytes()[len..]], alloc::vec![7; before]);
            extend(&mut all, &pieces);
            assert_eq!(all, [&[7; 70][..before], text.as_bytes()].concat());
            assert_eq!(&*copied(&text[..len]), &text[..len]);

            let words = Vec::from_iter((0..len as u32).map(|at| at.wrapping_mul(0x9E37_79B9)));
            let signed = Shape::<i32, Reads>::OWN.copy_lanes(Lanes::Words(&words));
            assert_eq!(signed, Some(words.iter().map(|word| word.cast_signed()).collect()));
            assert_eq!(Shape::<u64, Reads>::OWN.copy_lanes(Lanes::Words(&words)), None);
            assert!(Shape::<char, Reads>::OPAQUE.copy_lanes(Lanes::Words(&words)).is_none());
            let bools = Shape::<bool, Reads>::OWN.copy_lanes(Lanes::Bytes(pieces[0]));
            assert_eq!(bools.as_deref(), [false, true].get(..len));
        }
    }
}
