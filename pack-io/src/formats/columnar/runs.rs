//! Reading the three strategies that are made of runs, whole or lazily, from one parser each.

use alloc::vec::{self, Vec};
use core::ops::Range;

use super::strategy::{BoolRle, DeltaRle, ReadColumn, Rle};
use crate::SerialError;
use crate::codec::raw::{ReadResult, Reader};

/// The most cells that the format allows in one run.
pub(super) const MAX_RUN: usize = crate::base::config::capped(1_000_000_000);

/// Fails if a run of `count` cells is too long for the format or for `max_alloc`.
#[inline(always)]
pub(super) fn run_length(count: u64, reader: &mut Reader<'_, '_>) -> ReadResult<usize> {
    cell_count(count, MAX_RUN, reader)
}

/// Fails if `count` cells are more than `most` or than `max_alloc`. They need not take a byte each,
/// so the error does not speak of the bytes that remain.
#[inline(always)]
pub(super) fn cell_count(
    count: u64,
    most: usize,
    reader: &mut Reader<'_, '_>,
) -> ReadResult<usize> {
    if count > most.min(reader.config.max_alloc) as u64 {
        return Err(
            reader.fail(SerialError::InvalidLength { declared: count, remaining: usize::MAX })
        );
    }
    Ok(count as usize)
}

/// What a run's cells grow from.
pub trait Seed {
    /// The type of the cells.
    type Cell;
    /// Returns the next cell.
    fn sprout(&mut self) -> Self::Cell;
    /// Returns the run's last cell.
    fn last(self) -> Self::Cell;
}

/// A value that is repeated.
#[derive(Debug)]
pub struct Same<T>(pub(super) T);

impl<T: Clone> Seed for Same<T> {
    type Cell = T;

    #[inline(always)]
    fn sprout(&mut self) -> T {
        self.0.clone()
    }

    #[inline(always)]
    fn last(self) -> T {
        self.0
    }
}

/// A number of cells, at least one, and their seed.
pub(super) type Run<S> = (usize, S);

/// Takes a cell from `run`, and leaves `None` there after the last.
#[inline(always)]
fn take<S: Seed>(run: &mut Option<Run<S>>) -> Option<S::Cell> {
    match run {
        Some((count @ 2.., seed)) => {
            *count -= 1;
            Some(seed.sprout())
        }
        _ => run.take().map(|(_, seed)| seed.last()),
    }
}

/// A strategy whose payload is runs.
#[diagnostic::on_unimplemented(
    message = "the `{Self}` strategy cannot store `{T}`",
    note = "`BoolRle` takes `bool`, `DeltaRle` and `DeltaOfDelta` take integers, and `Rle` takes any `Clone + PartialEq` type"
)]
pub trait Runs<'a, M, T> {
    /// What a run repeats.
    type Seed: Seed<Cell = T>;
    /// What the parser carries from run to run.
    type State: Default;

    /// Reads the next run, unless the payload has ended.
    fn next_run(
        state: &mut Self::State,
        reader: &mut Reader<'a, '_>,
    ) -> ReadResult<Option<Run<Self::Seed>>>;
}

/// The cells of a list of runs.
#[derive(Debug)]
pub struct Expand<S> {
    /// The cells left of the current run, and its seed.
    left: usize,
    seed: Option<S>,
    rest: vec::IntoIter<Run<S>>,
}

impl<S: Seed> Iterator for Expand<S> {
    type Item = S::Cell;

    #[inline(always)]
    fn next(&mut self) -> Option<S::Cell> {
        if self.left == 0 {
            let (count, seed) = self.rest.next()?;
            if count == 1 {
                return Some(seed.last());
            }
            (self.left, self.seed) = (count, Some(seed));
        }
        self.left -= 1;
        if self.left == 0 && core::mem::needs_drop::<S>() {
            return self.seed.take().map(S::last);
        }
        self.seed.as_mut().map(S::sprout)
    }
}

/// A place in a column of runs.
#[derive(Debug)]
pub struct Cursor<State, S> {
    rest: Range<usize>,
    state: State,
    current: Option<Run<S>>,
}

/// Reads all the runs, and pays for the clones that expanding them will make.
#[inline]
fn read_runs<'a, R: Runs<'a, M, T>, M, T>(
    reader: &mut Reader<'a, '_>,
) -> ReadResult<(usize, Expand<R::Seed>)> {
    // Growing would take a tenth of the time. Only for small values do the bytes hint at the runs.
    let guess =
        if core::mem::needs_drop::<T>() { 0 } else { reader.remaining().min(16 << 10) * 16 };
    let mut runs = Vec::with_capacity(guess / size_of::<Run<R::Seed>>());
    let (mut state, mut total) = (R::State::default(), 0_u64);
    loop {
        let mut next = |reader: &mut Reader<'a, '_>| R::next_run(&mut state, reader);
        let (run, heap) = match core::mem::needs_drop::<R::Seed>() {
            true => reader.weighed(next)?,
            false => (next(reader)?, 0),
        };
        let Some((count, seed)) = run else { break };
        match heap.saturating_mul(count - 1) {
            0 => reader.pay(size_of::<Run<R::Seed>>())?,
            clones => reader.pay_for_rows(clones.saturating_add(size_of::<Run<R::Seed>>()))?,
        }
        total = total.saturating_add(count as u64);
        runs.push((count, seed));
    }
    Ok((
        cell_count(total, usize::MAX, reader)?,
        Expand { left: 0, seed: None, rest: runs.into_iter() },
    ))
}

macro_rules! made_of_runs {
    ($($strategy:ty),*) => {$(
        impl<'a, M, T> ReadColumn<'a, M, T> for $strategy
        where
            Self: Runs<'a, M, T>,
        {
            type Checked = Expand<<Self as Runs<'a, M, T>>::Seed>;
            type Cursor = Cursor<<Self as Runs<'a, M, T>>::State, <Self as Runs<'a, M, T>>::Seed>;

            #[inline]
            fn read(reader: &mut Reader<'a, '_>) -> ReadResult<(usize, Self::Checked)> {
                read_runs::<Self, M, T>(reader)
            }

            fn open(payload: Range<usize>, _: &mut Reader<'a, '_>) -> ReadResult<Self::Cursor> {
                Ok(Cursor { rest: payload, state: Default::default(), current: None })
            }

            #[inline(always)]
            fn next(cursor: &mut Self::Cursor, reader: &mut Reader<'a, '_>) -> ReadResult<Option<T>> {
                let Cursor { rest, state, current } = cursor;
                if current.is_none() {
                    match reader.visit(rest, |reader| Self::next_run(state, reader))? {
                        Some((1, seed)) => return Ok(Some(seed.last())),
                        run => *current = run,
                    }
                }
                Ok(take(current))
            }
        }
    )*};
}

made_of_runs!(Rle, DeltaRle, BoolRle);

/// Reads the count of an `Rle` run, unless the payload has ended. `literals` is how many values of
/// the current stretch are still to come, each of which counts as a run of one.
#[inline(always)]
pub(crate) fn next_count(
    literals: &mut usize,
    reader: &mut Reader<'_, '_>,
) -> ReadResult<Option<usize>> {
    if *literals == 0 {
        if reader.left() == 0 {
            return Ok(None);
        }
        let zigzag = reader.short_varint()?;
        let count = run_length(zigzag.div_ceil(2), reader)?;
        if count == 0 {
            return Err(reader.fail(SerialError::InvalidValue { kind: "run of no cells" }));
        }
        if zigzag % 2 == 0 {
            return Ok(Some(count));
        }
        *literals = count;
    }
    *literals -= 1;
    Ok(Some(1))
}
