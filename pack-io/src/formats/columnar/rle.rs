//! The bytes of `Rle`, `DeltaRle` and `BoolRle`.

use alloc::vec::Vec;

use super::runs::{MAX_RUN, Run, Runs, Same, Seed, next_count, run_length};
use super::strategy::{BoolRle, DeltaRle, Integer, Rle, WriteColumn};
use crate::base::varint;
use crate::codec::decode::ReadMode;
use crate::codec::format::{ActiveRules, Format, Native};
use crate::codec::raw::{Out, ReadResult, Reader, Target};
use crate::{SerialError, Serialize};

/// Writes `cells` as runs. Two or more neighbours that are `same` make a repeat; each stretch
/// between repeats is written out under a negative count. No run has more than `most` cells.
#[inline(always)]
fn write_runs<'w, F: Format, C: Copy>(
    most: usize,
    mut cells: impl Iterator<Item = C> + Clone,
    mut out: Out<'w, F>,
    mut same: impl FnMut(C, C) -> bool,
    write: impl Fn(C, Out<'w, F>) -> Out<'w, F>,
) -> Out<'w, F> {
    let mut next = cells.next();
    while let Some(first) = next {
        let (stretch, mut last, mut literals, mut repeats) = (cells.clone(), first, 0, 1);
        loop {
            next = cells.next();
            match next {
                Some(cell) if repeats < most && same(last, cell) => repeats += 1,
                Some(cell) if repeats == 1 && literals + 1 < most => {
                    (last, literals) = (cell, literals + 1)
                }
                _ => break,
            }
        }
        literals += usize::from(repeats == 1);
        if literals > 0 {
            out = write(first, out.length(2 * literals - 1));
            out = stretch.take(literals - 1).fold(out, |out, cell| write(cell, out));
        }
        if repeats > 1 {
            out = write(last, out.length(2 * repeats));
        }
    }
    out
}

/// Whether two equal values have the same bytes too, which `0.0` and `-0.0` do not.
#[inline(always)]
fn same_bytes<F: Format, T: Serialize>(
    a: &T,
    b: &T,
    rules: ActiveRules,
    scratch: &mut Vec<u8>,
) -> bool {
    if T::__EQUAL_BYTES {
        return true;
    }
    let memory = |value| T::__WRITES.as_bytes(core::slice::from_ref(value));
    if let (Some(a), Some(b)) = (memory(a), memory(b)) {
        return a == b;
    }
    scratch.clear();
    let mut middle = 0;
    let written = Out::<F>::scope(Target::Indexed(scratch), rules, |out| {
        let out = out.put(a);
        middle = out.position();
        out.put(b)
    });
    written.is_ok() && scratch[..middle] == scratch[middle..]
}

impl<M, T: Serialize + Clone + PartialEq> WriteColumn<M, T> for Rle {
    #[inline]
    fn write<'w, 'c, F: Format>(
        cells: impl ExactSizeIterator<Item = &'c T> + Clone,
        out: Out<'w, F>,
    ) -> Out<'w, F>
    where
        T: 'c,
    {
        let (rules, mut scratch) = (out.active(), Vec::new());
        let same = |a: &T, b: &T| a == b && same_bytes::<F, T>(a, b, rules, &mut scratch);
        write_runs(MAX_RUN, cells, out, same, |cell, out| out.put(cell))
    }
}

impl<'a, M: ReadMode<'a, T>, T: Clone> Runs<'a, M, T> for Rle {
    type Seed = Same<T>;
    type State = usize;

    #[inline(always)]
    fn next_run(
        literals: &mut usize,
        reader: &mut Reader<'a, '_>,
    ) -> ReadResult<Option<Run<Same<T>>>> {
        let starts = *literals == 0;
        let Some(count) = next_count(literals, reader)? else { return Ok(None) };
        let watched = const { M::SHAPE.facts().min(true) == 0 } && starts;
        let before = if watched { reader.position() } else { 0 };
        let cell = M::read::<Native>(reader)?;
        if watched && reader.position() == before {
            reader.count_empty(*literals + 1)?;
        }
        Ok(Some((count, Same(cell))))
    }
}

/// Returns each cell less the one before, unless that does not fit an `i128`.
#[inline(always)]
fn differences<'c, T: Integer + 'c>(
    cells: impl Iterator<Item = &'c T> + Clone,
) -> impl Iterator<Item = Option<i128>> + Clone {
    cells.scan(0, |previous: &mut i128, cell| {
        let value: Option<i128> = (*cell).try_into().ok();
        Some(value.and_then(|value| value.checked_sub(core::mem::replace(previous, value))))
    })
}

impl<M, T: Integer> WriteColumn<M, T> for DeltaRle {
    #[inline]
    fn write<'w, 'c, F: Format>(
        cells: impl ExactSizeIterator<Item = &'c T> + Clone,
        out: Out<'w, F>,
    ) -> Out<'w, F>
    where
        T: 'c,
    {
        write_runs(
            MAX_RUN,
            differences(cells),
            out,
            |a, b| a == b,
            |difference, out| match difference {
                Some(difference) => out.varint128(varint::zigzag(difference)),
                None => out.fail(SerialError::IntegerOutOfRange),
            },
        )
    }
}

/// Integers that are a fixed step apart, all of which have been checked to fit.
#[derive(Debug)]
pub struct Ramp<T> {
    next: T,
    step: T,
}

impl<T: Integer> Seed for Ramp<T> {
    type Cell = T;

    #[inline(always)]
    fn sprout(&mut self) -> T {
        let after = self.next.wrapping_step(self.step);
        core::mem::replace(&mut self.next, after)
    }

    #[inline(always)]
    fn last(self) -> T {
        self.next
    }
}

impl<'a, M, T: Integer> Runs<'a, M, T> for DeltaRle {
    type Seed = Ramp<T>;
    /// The values left in the stretch, and the last cell so far.
    type State = (usize, i128);

    #[inline(always)]
    fn next_run(
        (literals, previous): &mut Self::State,
        reader: &mut Reader<'a, '_>,
    ) -> ReadResult<Option<Run<Ramp<T>>>> {
        let Some(count) = next_count(literals, reader)? else { return Ok(None) };
        // With a step of 56 bits, a count of 32 and a cell of 64, nothing here can overflow.
        if size_of::<T>() <= 8
            && let Ok(cells) = u32::try_from(count)
            && let Some(zigzag) = reader.take_varint::<64>()
        {
            let step = (zigzag >> 1) as i64 ^ -((zigzag & 1) as i64);
            let ends =
                (*previous + i128::from(step), *previous + i128::from(step) * i128::from(cells));
            return ramp(count, Some(ends), step.into(), previous, reader);
        }
        let step = varint::unzigzag(reader.varint_bytewise(128)?);
        let first = previous.checked_add(step);
        // The cells between two that fit do too. The distance may be too far for an `i128`.
        let last = match first {
            Some(first) if count > 1 => {
                step.unsigned_abs().checked_mul(count as u128 - 1).and_then(|far| {
                    if step < 0 {
                        first.checked_sub_unsigned(far)
                    } else {
                        first.checked_add_unsigned(far)
                    }
                })
            }
            first => first,
        };
        ramp(count, first.zip(last), step, previous, reader)
    }
}

/// Returns the run from the first of `ends` to the last, if both fit.
#[inline(always)]
fn ramp<T: Integer>(
    count: usize,
    ends: Option<(i128, i128)>,
    step: i128,
    previous: &mut i128,
    reader: &mut Reader<'_, '_>,
) -> ReadResult<Option<Run<Ramp<T>>>> {
    match ends {
        Some((first, last)) if T::try_from(last).is_ok() && T::try_from(first).is_ok() => {
            *previous = last;
            Ok(Some((count, Ramp { next: T::wrapping_from(first), step: T::wrapping_from(step) })))
        }
        _ => Err(reader.fail(SerialError::IntegerOutOfRange)),
    }
}

impl<M> WriteColumn<M, bool> for BoolRle {
    #[inline]
    fn write<'w, 'c, F: Format>(
        cells: impl ExactSizeIterator<Item = &'c bool> + Clone,
        out: Out<'w, F>,
    ) -> Out<'w, F> {
        write_flags(MAX_RUN, cells, out)
    }
}

/// Writes the lengths of alternating runs. One of more than `most` cells is split by an empty one.
#[inline(always)]
fn write_flags<'w, 'c, F: Format>(
    most: usize,
    cells: impl Iterator<Item = &'c bool>,
    mut out: Out<'w, F>,
) -> Out<'w, F> {
    let (mut current, mut count) = (false, 0);
    for cell in cells {
        if *cell != current {
            out = out.length(count);
            (current, count) = (*cell, 0);
        } else if count == most {
            (out, count) = (out.length(count).length(0), 0);
        }
        count += 1;
    }
    if count > 0 { out.length(count) } else { out }
}

impl<'a, M> Runs<'a, M, bool> for BoolRle {
    type Seed = Same<bool>;
    /// The value of the next run.
    type State = bool;

    #[inline(always)]
    fn next_run(
        next: &mut bool,
        reader: &mut Reader<'a, '_>,
    ) -> ReadResult<Option<Run<Same<bool>>>> {
        while reader.left() > 0 {
            let (count, value) = (run_length(reader.short_varint()?, reader)?, *next);
            *next = !value;
            if count > 0 {
                return Ok(Some((count, Same(value))));
            }
        }
        Ok(None)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codec::encode::append;

    #[test]
    fn a_run_that_would_be_too_long_is_split() {
        let (cells, mut bytes) = ([7_u8, 7, 7, 7, 7, 1, 2, 3, 4], Vec::new());
        append::<Native>(&mut bytes, None, |out| {
            write_runs(3, cells.iter(), out, |a, b| a == b, |cell, out| out.put(cell))
        })
        .unwrap();
        assert_eq!(bytes, [6, 7, 4, 7, 5, 1, 2, 3, 1, 4]);
        assert_eq!(Rle::decode(&bytes), Ok(cells.to_vec()));

        let (flags, mut bytes) = ([true; 7], Vec::new());
        append::<Native>(&mut bytes, None, |out| write_flags(3, flags.iter(), out)).unwrap();
        assert_eq!(bytes, [0, 3, 0, 3, 0, 1]);
        assert_eq!(BoolRle::decode(&bytes), Ok(flags.to_vec()));
    }
}
