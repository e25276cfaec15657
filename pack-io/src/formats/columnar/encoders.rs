//! Encoders that take a column one cell at a time, and hold only its encoded bytes.

use alloc::vec::Vec;
use core::marker::PhantomData;

use super::delta_of_delta::Changes;
use super::runs::MAX_RUN;
use super::strategy::Integer;
use crate::base::varint::Varint;
use crate::codec::encode::append;
use crate::codec::postcard_rules::{POSTCARD, Postcard};
use crate::{Result, SerialError, Serialize};

fn push_count(bytes: &mut Vec<u8>, count: usize) {
    bytes.extend_from_slice(Varint::new(count as u128).as_bytes());
}

/// Builds the payload that [`Rle::encode`](super::Rle::encode) returns, a cell at a time.
///
/// ```
/// use pack_io::columnar::{Rle, RleEncoder};
///
/// let mut encoder = RleEncoder::new();
/// for cell in ["a", "a", "b"] {
///     encoder.push(cell)?;
/// }
/// assert_eq!(encoder.finish(), Rle::encode(&["a", "a", "b"])?);
/// # Ok::<(), pack_io::SerialError>(())
/// ```
#[derive(Debug, Clone)]
pub struct RleEncoder<T> {
    done: Vec<u8>,
    /// The bytes of the cells since the last run, but for the newest, and how many those are.
    literals: (Vec<u8>, usize),
    /// The newest cell, and how many times it has come in a row.
    last: Option<(T, usize)>,
    last_bytes: Vec<u8>,
    next_bytes: Vec<u8>,
}

impl<T: Serialize + PartialEq> RleEncoder<T> {
    /// Starts an empty column.
    pub const fn new() -> Self {
        Self {
            done: Vec::new(),
            literals: (Vec::new(), 0),
            last: None,
            last_bytes: Vec::new(),
            next_bytes: Vec::new(),
        }
    }

    /// Adds a cell.
    ///
    /// # Errors
    /// If the cell has no encoding. It is then left out.
    pub fn push(&mut self, cell: T) -> Result<()> {
        self.next_bytes.clear();
        append::<Postcard>(&mut self.next_bytes, POSTCARD, |out| out.put(&cell))?;
        match &mut self.last {
            Some((last, repeats))
                if *repeats < MAX_RUN && *last == cell && self.last_bytes == self.next_bytes =>
            {
                *repeats += 1
            }
            _ => {
                self.settle();
                self.last = Some((cell, 1));
                core::mem::swap(&mut self.last_bytes, &mut self.next_bytes);
            }
        }
        Ok(())
    }

    /// Returns the payload.
    pub fn finish(mut self) -> Vec<u8> {
        self.settle();
        self.write_literals();
        self.done
    }

    /// Moves the newest cell to the literals, or writes it as a run.
    fn settle(&mut self) {
        let Some((_, repeats)) = self.last.take() else { return };
        if repeats > 1 || self.literals.1 == MAX_RUN {
            self.write_literals();
        }
        if repeats > 1 {
            push_count(&mut self.done, 2 * repeats);
            self.done.extend_from_slice(&self.last_bytes);
        } else {
            self.literals.0.extend_from_slice(&self.last_bytes);
            self.literals.1 += 1;
        }
    }

    fn write_literals(&mut self) {
        if let count @ 1.. = core::mem::take(&mut self.literals.1) {
            push_count(&mut self.done, 2 * count - 1);
            self.done.append(&mut self.literals.0);
        }
    }
}

/// Builds the payload that [`DeltaRle::encode`](super::DeltaRle::encode) returns, a cell at a time.
#[derive(Debug, Clone)]
pub struct DeltaRleEncoder<T> {
    differences: RleEncoder<i128>,
    previous: i128,
    cell: PhantomData<fn(T)>,
}

impl<T: Integer> DeltaRleEncoder<T> {
    /// Starts an empty column.
    pub const fn new() -> Self {
        Self { differences: RleEncoder::new(), previous: 0, cell: PhantomData }
    }

    /// Adds a cell.
    ///
    /// # Errors
    /// If the cell, or its difference from the last, does not fit an `i128`. It is then left out.
    pub fn push(&mut self, cell: T) -> Result<()> {
        let value: i128 = cell.try_into().map_err(|_| SerialError::IntegerOutOfRange)?;
        let difference = value.checked_sub(self.previous).ok_or(SerialError::IntegerOutOfRange)?;
        self.differences.push(difference).map(|()| self.previous = value)
    }

    /// Returns the payload.
    pub fn finish(self) -> Vec<u8> {
        self.differences.finish()
    }
}

/// Builds the payload that [`BoolRle::encode`](super::BoolRle::encode) returns, a cell at a time.
#[derive(Debug, Clone, Default)]
pub struct BoolRleEncoder {
    done: Vec<u8>,
    current: bool,
    count: usize,
}

impl BoolRleEncoder {
    /// Starts an empty column.
    pub const fn new() -> Self {
        Self { done: Vec::new(), current: false, count: 0 }
    }

    /// Adds a cell.
    pub fn push(&mut self, cell: bool) {
        // A run that is too long goes on after an empty one of the other value.
        while cell != self.current || self.count == MAX_RUN {
            push_count(&mut self.done, core::mem::take(&mut self.count));
            self.current = !self.current;
        }
        self.count += 1;
    }

    /// Returns the payload.
    pub fn finish(mut self) -> Vec<u8> {
        if self.count > 0 {
            push_count(&mut self.done, self.count);
        }
        self.done
    }
}

/// Builds the payload that [`DeltaOfDelta::encode`](super::DeltaOfDelta::encode) returns, a cell at
/// a time.
#[derive(Debug, Clone)]
pub struct DeltaOfDeltaEncoder<T>(Changes, PhantomData<fn(T)>);

impl<T: Integer> DeltaOfDeltaEncoder<T> {
    /// Starts an empty column.
    pub fn new() -> Self {
        Self(Changes::default(), PhantomData)
    }

    /// Adds a cell.
    ///
    /// # Errors
    /// If the cell or one of its two differences does not fit an `i64`. It is then left out.
    pub fn push(&mut self, cell: T) -> Result<()> {
        self.0.push(cell).ok_or(SerialError::IntegerOutOfRange)
    }

    /// Returns the payload.
    pub fn finish(self) -> Vec<u8> {
        let (first, used, bits) = self.0.finish();
        let mut payload = alloc::vec![first.is_some().into()];
        if let Some(first) = first {
            payload.extend_from_slice(
                Varint::new(crate::base::varint::zigzag(first.into())).as_bytes(),
            );
        }
        [payload, alloc::vec![used], bits].concat()
    }
}

macro_rules! default_is_new {
    ($($encoder:ident: [$($bound:tt)*]),*) => {$(
        impl<T: $($bound)*> Default for $encoder<T> {
            fn default() -> Self {
                Self::new()
            }
        }
    )*};
}

default_is_new!(RleEncoder: [Serialize + PartialEq], DeltaRleEncoder: [Integer], DeltaOfDeltaEncoder: [Integer]);
