//! Reading the three strategies that are made of runs, whole or lazily, from one parser each.

use alloc::vec::{self, Vec};
use core::ops::Range;

use super::strategy::{BoolRle, DeltaRle, ReadColumn, Rle};
use crate::SerialError;
use crate::raw::{Reader, Step};

/// What a run's cells grow from.
pub trait Seed {
    /// The type of the cells.
    type Cell;
    /// Returns a cell that is not the run's last.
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
pub trait Runs<'a, W, T> {
    /// What a run repeats.
    type Seed: Seed<Cell = T>;
    /// What the parser carries from run to run.
    type State: Default;

    /// Reads the next run, unless the payload has ended.
    fn next_run(
        state: &mut Self::State,
        reader: &mut Reader<'a, '_>,
    ) -> Step<Option<Run<Self::Seed>>>;
}

/// The cells of a list of runs.
#[derive(Debug)]
pub struct Expand<S> {
    current: Option<Run<S>>,
    rest: vec::IntoIter<Run<S>>,
}

impl<S: Seed> Iterator for Expand<S> {
    type Item = S::Cell;

    #[inline(always)]
    fn next(&mut self) -> Option<S::Cell> {
        if self.current.is_none() {
            self.current = self.rest.next();
        }
        take(&mut self.current)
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
fn read_runs<'a, R: Runs<'a, W, T>, W, T>(
    reader: &mut Reader<'a, '_>,
) -> Step<(usize, Expand<R::Seed>)> {
    let (mut state, mut runs, mut total) = (R::State::default(), Vec::new(), 0_u64);
    loop {
        let before = reader.budget.spent();
        let Some((count, seed)) = R::next_run(&mut state, reader)? else { break };
        let clones = (reader.budget.spent() - before).saturating_mul(count - 1);
        reader.pay(clones.saturating_add(size_of::<Run<R::Seed>>()))?;
        total = total.saturating_add(count as u64);
        runs.push((count, seed));
    }
    Ok((reader.allowed(total)?, Expand { current: None, rest: runs.into_iter() }))
}

macro_rules! made_of_runs {
    ($($strategy:ty),*) => {$(
        impl<'a, W, T> ReadColumn<'a, W, T> for $strategy
        where
            Self: Runs<'a, W, T>,
        {
            type Checked = Expand<<Self as Runs<'a, W, T>>::Seed>;
            type Cursor = Cursor<<Self as Runs<'a, W, T>>::State, <Self as Runs<'a, W, T>>::Seed>;

            #[inline]
            fn read(reader: &mut Reader<'a, '_>) -> Step<(usize, Self::Checked)> {
                read_runs::<Self, W, T>(reader)
            }

            fn open(payload: Range<usize>, _: &mut Reader<'a, '_>) -> Step<Self::Cursor> {
                Ok(Cursor { rest: payload, state: Default::default(), current: None })
            }

            #[inline(always)]
            fn next(cursor: &mut Self::Cursor, reader: &mut Reader<'a, '_>) -> Step<Option<T>> {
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
pub(super) fn next_count(literals: &mut usize, reader: &mut Reader<'_, '_>) -> Step<Option<usize>> {
    if *literals == 0 {
        if reader.left() == 0 {
            return Ok(None);
        }
        let zigzag = reader.varint::<64>()?;
        let count = reader.allowed(zigzag.div_ceil(2))?;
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
