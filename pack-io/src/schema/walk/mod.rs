//! Decoding by a description rather than by a type. It reads through the same [`Reader`] as typed
//! decoding, so both accept the same bytes.

mod changed;
mod containers;
mod definitions;
mod depth;
mod scalars;
mod shown;
#[cfg(feature = "columnar")]
mod tables;
mod visitor;

use core::ops::Range;

use depth::Open;
use scalars::read_scalar;
pub use visitor::{Encoded, Group, Header, Leaf, Path, Place, Slot, Standing, Stored, Visitor};

use super::model::{Description, Node};
use crate::codec::raw::{ReadResult, Reader};
use crate::{Config, SerialError};

/// How many values that take no bytes each byte of input excuses, such as markers in records.
const EMPTIES_PER_BYTE: usize = 16;

/// The format of the bytes.
#[non_exhaustive]
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Wire {
    Native,
    #[cfg(any(feature = "postcard", feature = "columnar"))]
    Postcard,
}

/// Why a walk failed, and where the piece that it was reading starts.
#[derive(Debug)]
pub struct Stopped {
    pub error: SerialError,
    pub offset: usize,
}

/// Shows `visitor` the value that is the whole of `bytes`, as far as they are sound.
pub fn walk<'s>(
    description: &'s Description,
    bytes: &[u8],
    wire: Wire,
    config: Config,
    visitor: &mut impl Visitor<'s>,
) -> Result<(), Stopped> {
    match walk_first(description, bytes, wire, config, visitor)? {
        offset if offset < bytes.len() => Err(Stopped {
            error: SerialError::TrailingBytes { remaining: bytes.len() - offset },
            offset,
        }),
        _ => Ok(()),
    }
}

/// As [`walk`], for the value that `bytes` start with. Returns its length.
pub fn walk_first<'s>(
    description: &'s Description,
    bytes: &[u8],
    wire: Wire,
    config: Config,
    visitor: &mut impl Visitor<'s>,
) -> Result<usize, Stopped> {
    let mut reader = Reader::over(bytes, 0, &config);
    match wire {
        Wire::Native => {}
        #[cfg(any(feature = "postcard", feature = "columnar"))]
        Wire::Postcard => reader.use_rules(crate::codec::postcard_rules::POSTCARD),
    }
    let mut walker = Walker {
        description,
        message: (bytes, wire),
        visitor,
        muted: false,
        skims: false,
        ending: definitions::Ending::default(),
        start: 0,
        stack: 0,
        open: Open::default(),
        empties: 0,
    };
    match walker.value(&description.root, &mut reader) {
        Ok(()) => Ok(reader.offset()),
        Err(fail) => Err(Stopped { error: reader.take_error(fail), offset: walker.start }),
    }
}

struct Walker<'s, 'v, V> {
    description: &'s Description,
    message: (&'v [u8], Wire),
    visitor: &'v mut V,
    /// Whether values are only being measured, and kept from the visitor.
    muted: bool,
    /// Whether what is inside an envelope is stepped over, unread.
    skims: bool,
    ending: definitions::Ending,
    /// Where the piece that is being read starts.
    start: usize,
    /// The stack that the open types take.
    stack: usize,
    open: Open,
    empties: usize,
}

type Input<'r, 'a, 'c> = &'r mut Reader<'a, 'c>;

impl<'s, V: Visitor<'s>> Walker<'s, '_, V> {
    #[inline(always)]
    fn tell(&mut self, event: impl FnOnce(&mut V)) {
        if !self.muted {
            event(self.visitor);
        }
    }

    #[inline(always)]
    fn leaf(&mut self, leaf: Leaf<'_>, reader: &Reader<'_, '_>) {
        let bytes = self.start..reader.offset();
        if !self.muted {
            self.visitor.leaf(leaf, bytes);
        }
    }

    /// Reads a number that is no value.
    #[inline(always)]
    fn mark(
        &mut self,
        what: &'static str,
        reader: Input,
        read: impl FnOnce(Input) -> ReadResult<u64>,
    ) -> ReadResult<u64> {
        self.start = reader.offset();
        let number = read(reader)?;
        let bytes = self.start..reader.offset();
        self.tell(|visitor| visitor.mark(what, number, bytes));
        Ok(number)
    }

    fn count(&mut self, what: &'static str, reader: Input) -> ReadResult<usize> {
        self.mark(what, reader, |reader| reader.count().map(|count| count as u64))
            .map(|count| count as usize)
    }

    /// Runs `parts` between the events of a group. After an error the group stays open, so that the
    /// visitor is left where the error is.
    #[inline(always)]
    fn group(
        &mut self,
        group: Group,
        parts: impl FnOnce(&mut Self) -> ReadResult<()>,
    ) -> ReadResult<()> {
        self.tell(|visitor| visitor.open(group));
        parts(self)?;
        self.tell(|visitor| visitor.close(group));
        Ok(())
    }

    #[inline(always)]
    fn part(&mut self, place: Place<'s>, node: &'s Node, reader: Input) -> ReadResult<()> {
        if !self.muted {
            self.visitor.place(place);
        }
        self.value(node, reader)
    }

    /// Reads a value, under the limits. The commonest types are read in the caller's loop, where
    /// the visitor's match on the leaf folds away.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn value(&mut self, node: &'s Node, reader: Input) -> ReadResult<()> {
        self.start = reader.offset();
        if !self.common_scalar(node, reader)? && !self.scalar(node, reader)? {
            self.nested(node, reader)?;
        }
        self.check_memory(reader)
    }

    #[inline(never)]
    fn nested(&mut self, node: &'s Node, reader: Input) -> ReadResult<()> {
        let (start, outer, max_depth) = (self.start, self.stack, reader.config.max_depth);
        let Some(stack) = self.description.__deeper(outer, node, max_depth) else {
            return Err(reader.fail(SerialError::DepthLimitExceeded { max_depth }));
        };
        self.stack = stack;
        if !self.muted && self.visitor.wants_whole(self.description, node) {
            self.offer_whole(node, reader)?;
        } else {
            self.compound(node, reader)?;
        }
        self.stack = outer;
        if reader.offset() == start { self.count_empty(reader) } else { Ok(()) }
    }

    /// Steps over what `read` reads without showing it, and returns where its bytes are.
    fn measure(
        &mut self,
        reader: Input,
        read: impl FnOnce(&mut Self, Input) -> ReadResult<()>,
    ) -> ReadResult<Range<usize>> {
        let (start, muted) = (reader.offset(), core::mem::replace(&mut self.muted, true));
        let result = read(self, reader);
        self.muted = muted;
        result.map(|()| start..reader.offset())
    }

    #[inline(never)]
    fn offer_whole(&mut self, node: &'s Node, reader: Input) -> ReadResult<()> {
        let mut place = self.measure(reader, |walker, reader| walker.compound(node, reader))?;
        let (message, wire) = self.message;
        if self.visitor.whole(Encoded {
            bytes: &message[place.clone()],
            wire,
            place: place.clone(),
        }) {
            return Ok(());
        }
        self.start = place.start;
        reader.visit(&mut place, |reader| self.compound(node, reader))
    }

    #[inline]
    fn check_memory(&self, reader: Input) -> ReadResult<()> {
        let max_memory = reader.config.max_memory;
        if self.visitor.held() > max_memory {
            Err(reader.fail(SerialError::MemoryLimitExceeded { max_memory }))
        } else {
            Ok(())
        }
    }

    /// Counts any value that takes no bytes, since a wide schema makes very many out of no input.
    fn count_empty(&mut self, reader: Input) -> ReadResult<()> {
        let max_empty_items = reader.config.max_empty_items;
        let excused = reader.offset().max(1).saturating_mul(EMPTIES_PER_BYTE);
        self.empties += 1;
        if self.empties > excused.saturating_add(max_empty_items) {
            Err(reader.fail(SerialError::EmptyItemLimitExceeded { max_empty_items }))
        } else {
            Ok(())
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn common_scalar(&mut self, node: &Node, reader: Input) -> ReadResult<bool> {
        let number = match node {
            Node::String => {
                let text = reader.view()?;
                self.leaf(Leaf::Text(text), reader);
                return Ok(true);
            }
            Node::U8 => reader.view::<u8>()?.into(),
            Node::U16 => reader.view::<u16>()?.into(),
            Node::U32 => reader.view::<u32>()?.into(),
            Node::U64 => reader.view::<u64>()?,
            _ => return Ok(false),
        };
        self.leaf(Leaf::Unsigned(number.into()), reader);
        Ok(true)
    }

    /// Reads a value if it has no parts and takes bytes, and returns whether it did.
    #[inline(never)]
    fn scalar(&mut self, node: &Node, reader: Input) -> ReadResult<bool> {
        let Some(leaf) = read_scalar(node, reader)? else { return Ok(false) };
        self.leaf(leaf, reader);
        Ok(true)
    }

    fn compound(&mut self, node: &'s Node, reader: Input) -> ReadResult<()> {
        match node {
            Node::Option(of) => self.option(of, reader),
            Node::Result { ok, err } => self.result(ok, err, reader),
            Node::Tuple(items) => self.list(items.iter(), reader),
            Node::Array { len, of } => self.list(core::iter::repeat_n(&**of, *len), reader),
            Node::List(of) | Node::Set { of, .. } => self.counted(of, u64::MAX, reader),
            Node::AtMost { max, of } if let Node::List(of) | Node::Set { of, .. } = &**of => {
                self.counted(of, *max, reader)
            }
            Node::AtMost { max, of } if let Node::Map { key, value, .. } = &**of => {
                self.map(key, value, *max, reader)
            }
            Node::Map { key, value, .. } => self.map(key, value, u64::MAX, reader),
            Node::Checked { of, .. } => self.value(of, reader),
            Node::Known { native, postcard, .. } => {
                self.value(if reader.rules.is_none() { native } else { postcard }, reader)
            }
            Node::Named(reference) | Node::Rows(reference) => self.named(reference, None, reader),
            Node::KeyedRows { key, rows, .. } => self.named(rows, Some(key), reader),
            Node::Opaque(_) => {
                Err(reader.fail(unsupported("a field that does not state its schema")))
            }
            _ => {
                self.leaf(Leaf::Nothing, reader);
                Ok(())
            }
        }
    }
}

const fn unsupported(kind: &'static str) -> SerialError {
    SerialError::Unsupported { kind, format: "a schema" }
}
