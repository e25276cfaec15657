//! Finding the field that a decoder stopped in, from how many bytes it had read.
//!
//! A walk shows a message in *pieces*: numbers, strings, counts and so on. If it stops before it comes
//! to the last byte that the decoder read, it has met the same error or something that it cannot
//! follow. Otherwise the error is one that the schema does not know, in or around that byte's piece.

use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::mem::discriminant;
use core::ops::Range;

use super::Explanation;
use super::by_hand::ByHand;
use crate::codec::raw::Reader;
use crate::schema::model::{Description, Node};
use crate::schema::walk::{Group, Leaf, Path, Place, Stopped, Visitor, Wire, walk};
use crate::{Config, SerialError};

/// The most stack that a walk takes for each level of `max_depth`.
const STACK_PER_LEVEL: usize = 13 << 10;
/// The levels that a walk is given however short the stack is.
const FEWEST_LEVELS: usize = 8;

/// Walks a native message under `config`. A walk takes more stack than decoding does, so it is given
/// only as many levels as the thread and `max_stack` have room for.
pub(crate) fn walk_on_this_stack<'s>(
    description: &'s Description,
    bytes: &[u8],
    config: Config,
    visitor: &mut impl Visitor<'s>,
) -> Result<(), Stopped> {
    let reader = Reader::over(&[], 0, &config);
    let mut levels = config.max_depth.min(isize::MAX as usize / STACK_PER_LEVEL);
    while levels > FEWEST_LEVELS && !reader.stack_has(levels * STACK_PER_LEVEL) {
        levels -= levels / FEWEST_LEVELS;
    }
    walk(description, bytes, Wire::Native, config.with_max_depth(levels), visitor)
}

/// Places the `error` of a decoder that had `reached` that offset in `bytes`, under `config`.
#[cold]
#[inline(never)]
pub(crate) fn locate(
    describe: fn() -> Description,
    bytes: &[u8],
    config: &Config,
    error: SerialError,
    reached: usize,
) -> Explanation {
    let description = describe();
    let is_all_read = error == SerialError::TrailingBytes { remaining: bytes.len() - reached };
    let spot = match is_all_read || config.checked().is_err() {
        true => None,
        false => Locator::new(&description, &error, reached).search(bytes, *config),
    };
    let whole = || Spot::exact(Path::new(&description).to_string(), reached);
    let Spot { path, offset, is_exact } = spot.unwrap_or_else(whole);
    Explanation { path, offset, error, is_exact, max_alloc: config.max_alloc }
}

struct Spot {
    path: String,
    offset: usize,
    is_exact: bool,
}

impl Spot {
    const fn exact(path: String, offset: usize) -> Self {
        Self { path, offset, is_exact: true }
    }
}

/// Something that the walk is inside.
#[derive(Clone, Copy, PartialEq)]
enum Open<'s> {
    Group,
    Part(Place<'s>),
    /// A value that `try_from`, `previous` or `upgrade` may refuse. The decoder then goes back to its
    /// first byte, as it does to that of a slot that `was` cannot convert.
    Converted,
    /// A value whose own code may refuse it at any of its pieces.
    Ruled,
}

struct Locator<'s, 'e> {
    description: &'s Description,
    by_hand: ByHand,
    error: &'e SerialError,
    reached: usize,
    /// Outermost first, each with the offset of its first piece once that has come.
    open: Vec<(Open<'s>, Option<usize>)>,
    column: Option<&'s str>,
    /// The place of the error, by the piece that has the last byte that the decoder read.
    found: Option<Spot>,
    /// Whether the decoder stopped between two values, so that the next may be the one that failed.
    is_between: bool,
}

const fn is_limit(error: &SerialError) -> bool {
    matches!(
        error,
        SerialError::DepthLimitExceeded { .. }
            | SerialError::MemoryLimitExceeded { .. }
            | SerialError::EmptyItemLimitExceeded { .. }
    )
}

const fn is_eof(error: &SerialError) -> bool {
    matches!(error, SerialError::UnexpectedEof { .. })
}

impl<'s, 'e> Locator<'s, 'e> {
    fn new(description: &'s Description, error: &'e SerialError, reached: usize) -> Self {
        let (by_hand, open, is_between) = (ByHand::of(description), Vec::new(), reached == 0);
        Self { description, by_hand, error, reached, open, column: None, found: None, is_between }
    }

    fn search(mut self, bytes: &[u8], config: Config) -> Option<Spot> {
        // This keeps `held` able to end the walk.
        let config = config.with_max_memory(config.max_memory.min(usize::MAX - 1));
        let Err(Stopped { error, offset }) =
            walk_on_this_stack(self.description, bytes, config, &mut self)
        else {
            return self.found;
        };
        let is_cut = is_eof(&error) || matches!(error, SerialError::InvalidLength { .. });
        let is_exact = if is_eof(self.error) && is_cut {
            // The decoder refuses a body or a list that is cut short at once. The walk goes on to the cut.
            true
        } else if is_eof(self.error) && self.is_between && offset == self.reached {
            false
        } else if self.found.is_none() && offset <= self.reached {
            // A walk counts depth in its own way.
            let is_same = discriminant(&error) == discriminant(self.error)
                && !matches!(error, SerialError::DepthLimitExceeded { .. });
            // Canonical mode has an error of its own for spare bytes.
            is_same
                || matches!(
                    (&error, self.error),
                    (SerialError::SpareBytes { .. }, SerialError::NonCanonical { .. })
                )
        } else {
            return self.found;
        };
        Some(Spot { path: self.path(self.open.len()), offset, is_exact })
    }

    /// Returns the path of the first `count` things that are open.
    fn path(&self, count: usize) -> String {
        let mut path = Path::new(self.description);
        for (open, _) in &self.open[..count] {
            match *open {
                Open::Group => path.open(Group::Object),
                Open::Part(place) => path.place(place),
                Open::Converted | Open::Ruled => {}
            }
        }
        path.column(self.column.filter(|_| count == self.open.len()));
        path.to_string()
    }

    /// Whether the error is a limit that the next value has hit before any of it was read.
    const fn wants_next(&self) -> bool {
        self.is_between && is_limit(self.error)
    }

    fn blame_next(&mut self) {
        if self.wants_next() {
            self.found = Some(Spot::exact(self.path(self.open.len()), self.reached));
            self.is_between = false;
        }
    }

    /// Looks at a piece. If it `leads` a value, such as a list, more of that follows.
    fn piece(&mut self, bytes: Range<usize>, leads: bool) {
        for (_, start) in self.open.iter_mut().rev().take_while(|(_, start)| start.is_none()) {
            *start = Some(bytes.start);
        }
        self.blame_next();
        if self.found.is_none() && bytes.start < self.reached && self.reached <= bytes.end {
            let refused = self.refused().and_then(|at| Some((at + 1, self.open[at].1?)));
            let (count, offset) = refused.unwrap_or((self.open.len(), bytes.start));
            self.found = Some(Spot::exact(self.path(count), offset));
            self.is_between = bytes.end == self.reached && !leads;
        }
    }

    /// Returns which of the open values was refused, if that is more than the present piece.
    fn refused(&self) -> Option<usize> {
        if is_limit(self.error) || matches!(self.error, SerialError::NonCanonical { .. }) {
            return None;
        }
        let rewound_to = |wanted: &dyn Fn(Open<'s>) -> bool| {
            let first_byte = Some(self.reached - 1);
            self.open.iter().position(|(open, start)| *start == first_byte && wanted(*open))
        };
        let unconverted = match self.error {
            SerialError::ConversionFailed { field, .. } => field.rsplit('.').next(),
            _ => None,
        };
        let is_unconverted = |open| match (open, unconverted) {
            (Open::Part(Place::Field(slot)), _) => Some(slot) == unconverted,
            (Open::Part(Place::Index(_)), Some(name)) => name.parse::<usize>().is_ok(),
            _ => false,
        };
        rewound_to(&is_unconverted)
            .or_else(|| rewound_to(&|open| open == Open::Converted))
            .or_else(|| self.open.iter().rposition(|(open, _)| *open == Open::Ruled))
    }

    /// Leaves the part of the innermost group that the walk is in.
    fn end_part(&mut self) {
        while self.open.pop_if(|(open, _)| *open != Open::Group).is_some() {}
    }
}

impl<'s> Visitor<'s> for Locator<'s, '_> {
    fn open(&mut self, _: Group) {
        self.open.push((Open::Group, None));
    }

    fn place(&mut self, place: Place<'s>) {
        self.end_part();
        self.open.push((Open::Part(place), None));
        self.blame_next();
    }

    fn close(&mut self, _: Group) {
        self.end_part();
        self.open.pop();
    }

    fn column(&mut self, name: Option<&'s str>) {
        self.column = name;
    }

    fn leaf(&mut self, _: Leaf<'_>, bytes: Range<usize>) {
        self.piece(bytes, false);
    }

    fn mark(&mut self, what: &'static str, number: u64, bytes: Range<usize>) {
        let is_end = what == "skipped" || (what, number) == ("count", 0);
        // Entering a body counts against no limit, but it may be cut short.
        self.piece(bytes, !is_end && (what != "length" || is_eof(self.error)));
    }

    fn wants_slots(&self) -> bool {
        true
    }

    /// Takes no value whole, but learns what the next one is.
    fn wants_whole(&mut self, description: &'s Description, node: &'s Node) -> bool {
        if self.by_hand.has(node) || matches!(node, Node::Known { .. }) {
            self.open.push((Open::Ruled, None));
        }
        if matches!(node, Node::Checked { .. })
            || matches!(node, Node::Named(named) if description.__definition(named).version().is_some())
        {
            self.open.push((Open::Converted, None));
        }
        false
    }

    /// Ends the walk once the place is known, by going past `max_memory`.
    fn held(&self) -> usize {
        let is_known = self.found.is_some() && !self.wants_next() && !is_eof(self.error);
        if is_known { usize::MAX } else { 0 }
    }
}
