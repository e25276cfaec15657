//! A vector on its way to a declared length.
//!
//! Growing takes a `Layout` rather than a type, so a program has one copy of it however many
//! kinds of vector it decodes. With a `Vec` in its place, the program of the `build-cost` benchmark is
//! 11% larger and takes a fifth longer to compile, and decoding takes up to 4% more instructions.

use alloc::alloc::{alloc, dealloc, handle_alloc_error, realloc};
use alloc::boxed::Box;
use core::alloc::Layout;
use core::marker::PhantomData;
use core::mem::MaybeUninit;
use core::ptr::{self, NonNull};

use super::{ReadResult, Reader};
use crate::SerialError;

/// What any one collection may take on trust, and the first step of one that is not trusted.
pub(crate) const SMALL: usize = 1 << 10;

/// Memory for `capacity` elements of some layout: from the global allocator, or dangling if that
/// is no bytes.
#[derive(Clone, Copy)]
struct Block {
    start: NonNull<u8>,
    capacity: usize,
}

impl Block {
    #[inline(always)]
    fn empty(element: Layout) -> Self {
        Self { start: element.dangling_ptr(), capacity: 0 }
    }

    /// Returns this block enlarged to `capacity`, or leaves it as it is and returns the layout that was refused.
    ///
    /// # Safety
    /// The block is for `element`s, no more than `capacity` of them, and is not used again after a success.
    #[inline(always)]
    unsafe fn enlarged(self, element: Layout, capacity: usize) -> Result<Self, Layout> {
        let size = element.size().checked_mul(capacity);
        let new = size.and_then(|size| Layout::from_size_align(size, element.align()).ok());
        let new = new.ok_or(element)?;
        let old_size = element.size() * self.capacity;
        // SAFETY: no size passed is 0, and the old layout is the one that the block was made with.
        let start = unsafe {
            match (old_size, new.size()) {
                (_, 0) => self.start.as_ptr(),
                (0, _) => alloc(new),
                _ => {
                    let old = Layout::from_size_align_unchecked(old_size, element.align());
                    realloc(self.start.as_ptr(), old, new.size())
                }
            }
        };
        Ok(Self { start: NonNull::new(start).ok_or(new)?, capacity })
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn new(element: Layout, capacity: usize) -> Self {
        // SAFETY: the block is empty and made for `element`.
        unsafe { Self::empty(element).enlarged(element, capacity) }
            .unwrap_or_else(|it| handle_alloc_error(it))
    }

    /// Makes room for more of `count` elements, in proportion to those that have arrived.
    ///
    /// # Safety
    /// As [`enlarged`](Self::enlarged), with `count` above the capacity.
    #[cold]
    #[inline(never)]
    unsafe fn grown(
        self,
        element: Layout,
        count: usize,
        reader: &mut Reader<'_, '_>,
    ) -> ReadResult<Self> {
        let capacity = next_capacity(self.capacity, element.size(), count);
        // SAFETY: the caller's promise.
        unsafe { self.enlarged(element, capacity) }.map_err(|_| {
            reader.fail(SerialError::AllocationFailed {
                bytes: capacity.saturating_mul(element.size()),
            })
        })
    }

    /// # Safety
    /// The block is for `element`s, and is not used again.
    #[cold]
    #[inline(never)]
    unsafe fn free(self, element: Layout) {
        let size = element.size() * self.capacity;
        if size != 0 {
            // SAFETY: this is the layout that the block was made with.
            unsafe {
                dealloc(
                    self.start.as_ptr(),
                    Layout::from_size_align_unchecked(size, element.align()),
                )
            };
        }
    }
}

/// The capacity to grow to when `len` of `count` elements of `size` bytes have arrived.
pub(crate) fn next_capacity(len: usize, size: usize, count: usize) -> usize {
    count.min(len.saturating_add(len.max(SMALL / size.max(1)).max(1)))
}

/// Invariants: `len <= block.capacity <= count`; the block is for `T`s, and the first `len` are
/// initialised and owned.
pub(crate) struct List<T> {
    block: Block,
    len: usize,
    count: usize,
    owns: PhantomData<T>,
}

impl<T> List<T> {
    /// Starts a list of `count` elements, with room for all of them if the count is `trusted`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn new(count: usize, trusted: bool) -> Self {
        let block = Block::new(Layout::new::<T>(), if trusted { count } else { 0 });
        Self { block, len: 0, count, owns: PhantomData }
    }

    /// As `Vec::with_capacity`, but inlined.
    #[inline(always)]
    pub(crate) fn with_room(capacity: usize) -> alloc::vec::Vec<T> {
        let block = Block::new(Layout::new::<T>(), capacity);
        // SAFETY: the block has the layout of a vector's of that capacity.
        unsafe { alloc::vec::Vec::from_raw_parts(block.start.cast().as_ptr(), 0, capacity) }
    }

    /// Returns how many elements are still to come.
    #[inline(always)]
    pub(crate) fn missing(&self) -> usize {
        self.count - self.len
    }

    /// Returns whether an element is still to come, and if so makes room for it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(crate) fn wants_more(&mut self, reader: &mut Reader<'_, '_>) -> ReadResult<bool> {
        if self.len == self.block.capacity {
            if self.len == self.count {
                return Ok(false);
            }
            core::hint::cold_path();
            // SAFETY: the block is for `T`s and is replaced, and `count` is above its capacity.
            self.block = unsafe { self.block.grown(Layout::new::<T>(), self.count, reader) }?;
            // SAFETY: growing adds room for one element at least.
            unsafe { core::hint::assert_unchecked(self.len != self.block.capacity) };
        }
        Ok(true)
    }

    /// Appends `item`.
    ///
    /// # Panics
    /// Unless [`wants_more`](Self::wants_more) has made room.
    #[inline(always)]
    pub(crate) fn push(&mut self, item: T) {
        assert!(self.len != self.block.capacity);
        // SAFETY: `len` is below the capacity.
        unsafe { self.block.start.cast::<T>().add(self.len).write(item) };
        self.len += 1;
    }

    /// Returns the room after the elements.
    #[inline(always)]
    pub(super) fn spare(&mut self) -> &mut [MaybeUninit<T>] {
        let start = self.block.start.cast::<MaybeUninit<T>>().as_ptr();
        // SAFETY: `len..capacity` lies within the block, which this list alone owns.
        unsafe {
            core::slice::from_raw_parts_mut(start.add(self.len), self.block.capacity - self.len)
        }
    }

    /// # Safety
    /// The first `count` of [`spare`](Self::spare) are initialised.
    #[inline(always)]
    pub(super) unsafe fn advance(&mut self, count: usize) {
        self.len += count;
    }

    /// Returns the elements. A box comes back in two registers, where a `Vec` would not.
    ///
    /// # Panics
    /// If there is room left, which there is not once [`wants_more`](Self::wants_more) says no.
    #[inline(always)]
    pub(crate) fn finish(self) -> Box<[T]> {
        assert!(self.len == self.block.capacity);
        let items = ptr::slice_from_raw_parts_mut(self.block.start.cast::<T>().as_ptr(), self.len);
        core::mem::forget(self);
        // SAFETY: the block has the layout of exactly these elements, which nothing else owns now.
        unsafe { Box::from_raw(items) }
    }
}

impl<T> Drop for List<T> {
    #[inline(always)]
    fn drop(&mut self) {
        /// Takes the fields by value, so that they can stay in registers until then.
        #[cold]
        #[inline]
        unsafe fn discard<T>(block: Block, len: usize) {
            // SAFETY: the block is a vector's, and the caller gives up the elements in it.
            drop(unsafe {
                alloc::vec::Vec::from_raw_parts(
                    block.start.cast::<T>().as_ptr(),
                    len,
                    block.capacity,
                )
            });
        }
        // SAFETY: the invariants, and the list is not used again.
        unsafe {
            if core::mem::needs_drop::<T>() {
                discard::<T>(self.block, self.len);
            } else {
                self.block.free(Layout::new::<T>());
            }
        }
    }
}
