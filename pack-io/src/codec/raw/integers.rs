//! Lists whose memory is all integers of one type, such as a `Vec<u32>`, a `Vec<(i16, i16)>` or a
//! vector of points. Vector code takes what it can of them, and plain code the few after that.

use core::mem::MaybeUninit;

use super::cpu::{self, Integer, for_type};
#[cfg(feature = "alloc")]
use super::list::List;
use super::{Cursor, Out, ReadFailed, ReadResult, Reader, Reads, Shape, Writes};
use crate::codec::format::Format;

/// How many integers the plain code takes before the vector code gets another try.
const FEW: usize = 16;

const CHAR: Integer = Integer { size: 4, signed: false };

/// Calls `$function` with the bits of an integer of `$size` bytes.
macro_rules! in_bits {
    ($size:ident, $on:ident.$function:ident $arguments:tt) => {
        match $size {
            2 => $on.$function::<16> $arguments,
            4 => $on.$function::<32> $arguments,
            _ => $on.$function::<64> $arguments,
        }
    };
}

impl<F: Format> Out<'_, F> {
    /// Writes `items` as the varints of their integers.
    ///
    /// # Panics
    /// Unless `T` is integers or `char`.
    #[inline(always)]
    pub(crate) fn integers<T>(self, shape: &Shape<T, Writes>, items: &[T]) -> Self {
        let (integer, each) = shape.integers().or(shape.is_char().then_some((CHAR, 1))).unwrap();
        let (from, count) = (items.as_ptr().cast(), items.len() * each);
        // SAFETY: the shape proves that the memory of `items` is that many such integers.
        self.recast(|out| unsafe { for_type!(integer, write(out, from, count)) })
    }
}

/// # Safety
/// `from` is readable for `count` integers of `SIZE` bytes, and is borrowed.
#[inline(never)]
unsafe fn write<const SIZE: usize, const SIGNED: bool>(
    mut out: Cursor<'_>,
    from: *const u8,
    count: usize,
) -> Cursor<'_> {
    let mut done = 0;
    while done < count {
        out = out.ready();
        // SAFETY: the other integers are there, and lie outside the window, which is borrowed exclusively
        // and has that much room. The cursor stays within the bytes just written.
        unsafe {
            let next = from.add(done * SIZE);
            let (taken, len) = cpu::encode::<SIZE, SIGNED>(next, count - done, out.at, out.room());
            (done, out.at) = (done + taken, out.at.add(len));
        }
        for _ in 0..FEW.min(count - done) {
            // SAFETY: `done` is below `count`.
            let value = unsafe { cpu::load::<SIZE, SIGNED>(from.add(done * SIZE)) };
            (out, done) = (in_bits!(SIZE, out.varint(value)), done + 1);
        }
    }
    out
}

impl Reader<'_, '_> {
    /// Fills `room`, or fails as reading one integer after another would.
    ///
    /// # Panics
    /// Unless `T` is integers.
    #[inline(always)]
    fn fill_integers<T>(
        &mut self,
        shape: &Shape<T, Reads>,
        room: &mut [MaybeUninit<T>],
    ) -> ReadResult<()> {
        let (integer, each) = shape.integers().unwrap();
        let (to, count) = (room.as_mut_ptr().cast(), room.len() * each);
        // SAFETY: the shape proves that `room` has space for just that many such integers.
        unsafe { for_type!(integer, read(self, to, count)) }
    }

    /// Reads an array. It panics unless `T` is integers.
    #[inline(always)]
    pub(crate) fn integer_array<T, const N: usize>(
        &mut self,
        shape: &Shape<T, Reads>,
    ) -> ReadResult<[T; N]> {
        let mut items = [const { MaybeUninit::<T>::uninit() }; N];
        self.fill_integers(shape, &mut items)?;
        // SAFETY: all are written, any integers are a `T`, and `items` drops nothing.
        Ok(unsafe { items.as_ptr().cast::<[T; N]>().read() })
    }

    /// Completes `list`. It panics unless `T` is integers.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub(crate) fn integer_list<T>(
        &mut self,
        shape: &Shape<T, Reads>,
        list: &mut List<T>,
    ) -> ReadResult<()> {
        while list.wants_more(self)? {
            let room = list.spare();
            let count = room.len();
            self.fill_integers(shape, room)?;
            // SAFETY: all of the room is written, and any integers are a `T`.
            unsafe { list.advance(count) };
        }
        Ok(())
    }

    /// Appends `count` values, for which `items` has room. It panics unless `T` is integers.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub(crate) fn integers_onto<T>(
        &mut self,
        shape: &Shape<T, Reads>,
        items: &mut alloc::vec::Vec<T>,
        count: usize,
    ) -> ReadResult<()> {
        self.fill_integers(shape, &mut items.spare_capacity_mut()[..count])?;
        // SAFETY: that many are written, and any integers are a `T`.
        unsafe { items.set_len(items.len() + count) };
        Ok(())
    }

    /// Takes `count` values, if `T` is `char` and the window plainly has that many valid ones. Their
    /// memory must have been paid for.
    #[cfg(feature = "alloc")]
    pub(crate) fn take_chars<T>(
        &mut self,
        shape: &Shape<T, Reads>,
        count: usize,
    ) -> Option<alloc::boxed::Box<[T]>> {
        (shape.is_char() && self.rules.is_none() && count <= self.remaining()).then_some(())?;
        let (start, mut list) = (self.offset(), List::<T>::new(count, true));
        let to = list.spare().as_mut_ptr().cast::<u32>();
        let step = |reader: &mut Self| reader.take_last_varint::<32>().ok_or(ReadFailed);
        // SAFETY: the list has room for `count` values as large as a `u32`, which a success has written.
        let is_valid = unsafe {
            read_by::<4, false>(self, to.cast(), count, step).is_ok() && {
                let codes = core::slice::from_raw_parts(to, count);
                codes.iter().fold(true, |all, code| all & char::from_u32(*code).is_some())
            }
        };
        if !is_valid {
            self.rewind(start);
            return None;
        }
        // SAFETY: each is a valid `char`.
        unsafe { list.advance(count) };
        Some(list.finish())
    }
}

/// # Safety
/// `to` is writable for `count` integers of `SIZE` bytes, all of which are written on success.
#[inline(never)]
unsafe fn read<const SIZE: usize, const SIGNED: bool>(
    reader: &mut Reader<'_, '_>,
    to: *mut u8,
    count: usize,
) -> ReadResult<()> {
    // SAFETY: the caller's promise.
    unsafe { read_by::<SIZE, SIGNED>(reader, to, count, |reader| in_bits!(SIZE, reader.varint())) }
}

/// # Safety
/// As [`read`].
#[inline(always)]
unsafe fn read_by<'a, 's, const SIZE: usize, const SIGNED: bool>(
    reader: &mut Reader<'a, 's>,
    to: *mut u8,
    count: usize,
    step: impl Fn(&mut Reader<'a, 's>) -> ReadResult<u64>,
) -> ReadResult<()> {
    let mut done = 0;
    while done < count {
        // The kernels do not look for padding.
        if !reader.config.canonical {
            // SAFETY: there is room for the other integers.
            let (taken, len) = unsafe {
                cpu::decode::<SIZE, SIGNED>(reader.window(), to.add(done * SIZE), count - done)
            };
            reader.take(len);
            done += taken;
        }
        for _ in 0..FEW.min(count - done) {
            let value = step(reader)?;
            let value = if SIGNED { (value >> 1) ^ (value & 1).wrapping_neg() } else { value };
            // SAFETY: `done` is below `count`.
            unsafe {
                let to = to.add(done * SIZE);
                match SIZE {
                    2 => to.cast::<u16>().write_unaligned(value as u16),
                    4 => to.cast::<u32>().write_unaligned(value as u32),
                    _ => to.cast::<u64>().write_unaligned(value),
                }
            }
            done += 1;
        }
    }
    Ok(())
}
