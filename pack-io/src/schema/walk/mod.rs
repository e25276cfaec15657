//! Decoding by a description rather than by a type. It reads through the same [`Reader`] as typed
//! decoding, so both accept the same bytes.

mod scalars;
#[cfg(feature = "columnar")]
mod tables;
mod visitor;

use alloc::vec;
use alloc::vec::Vec;

use scalars::{expect_at_most, read_scalar};
pub use visitor::{Group, Leaf, Path, Place, Visitor};

use super::model::{Body, Definition, Description, Node, Reference, Variant};
use crate::format::{Native, Rules};
use crate::raw::{Reader, Step};
use crate::{Config, SerialError};

/// How many types may be open at once for each level of `max_depth`. Pointers are not in a schema,
/// so this is what bounds the stack when a schema is cyclic or very deep.
const TYPES_PER_LEVEL: usize = 6;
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
    let mut reader = Reader::over(bytes, 0, &config);
    match wire {
        Wire::Native => {}
        #[cfg(any(feature = "postcard", feature = "columnar"))]
        Wire::Postcard => reader.follow(crate::dialect::POSTCARD),
    }
    let mut walker = Walker {
        description,
        visitor,
        muted: false,
        start: 0,
        open: 0,
        open_by_type: Vec::new(),
        empties: 0,
    };
    let result = crate::decode::whole(&mut reader, |reader| {
        walker.value(&description.root, reader)?;
        walker.start = reader.offset();
        Ok(())
    });
    result.map_err(|error| Stopped { error, offset: walker.start })
}

struct Walker<'s, 'v, V> {
    description: &'s Description,
    visitor: &'v mut V,
    /// Whether values are only being measured, and kept from the visitor.
    muted: bool,
    /// Where the piece that is being read starts.
    start: usize,
    /// How many types are open: in all, and, once that is many, of each definition.
    open: usize,
    open_by_type: Vec<usize>,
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
        self.tell(|visitor| visitor.leaf(leaf, bytes));
    }

    /// Reads a number that is no value.
    #[inline(always)]
    fn mark(
        &mut self,
        what: &'static str,
        reader: Input,
        read: impl FnOnce(Input) -> Step<u64>,
    ) -> Step<u64> {
        self.start = reader.offset();
        let number = read(reader)?;
        let bytes = self.start..reader.offset();
        self.tell(|visitor| visitor.mark(what, number, bytes));
        Ok(number)
    }

    fn count(&mut self, what: &'static str, reader: Input) -> Step<usize> {
        self.mark(what, reader, |reader| reader.count().map(|count| count as u64))
            .map(|count| count as usize)
    }

    /// Runs `parts` between the events of a group. After an error the group stays open, so that the
    /// visitor is left where the error is.
    #[inline(always)]
    fn group(&mut self, group: Group, parts: impl FnOnce(&mut Self) -> Step<()>) -> Step<()> {
        self.tell(|visitor| visitor.open(group));
        parts(self)?;
        self.tell(|visitor| visitor.close(group));
        Ok(())
    }

    #[inline(always)]
    fn part(&mut self, place: Place<'s>, node: &'s Node, reader: Input) -> Step<()> {
        self.tell(|visitor| visitor.place(place));
        self.value(node, reader)
    }

    /// Reads a value, under the limits.
    #[inline]
    fn value(&mut self, node: &'s Node, reader: Input) -> Step<()> {
        let start = reader.offset();
        self.start = start;
        if !self.scalar(node, reader)? {
            let max_depth = reader.config.max_depth;
            if self.open > max_depth.max(16).saturating_mul(TYPES_PER_LEVEL) {
                return Err(reader.fail(SerialError::DepthLimitExceeded { max_depth }));
            }
            self.open += 1;
            self.compound(node, reader)?;
            self.open -= 1;
            if reader.offset() == start {
                self.count_empty(reader)?;
            }
        }
        self.check_memory(reader)
    }

    #[inline]
    fn check_memory(&self, reader: Input) -> Step<()> {
        let max_memory = reader.config.max_memory;
        if self.visitor.held() > max_memory {
            Err(reader.fail(SerialError::MemoryLimitExceeded { max_memory }))
        } else {
            Ok(())
        }
    }

    fn count_empty(&mut self, reader: Input) -> Step<()> {
        self.empties += 1;
        if self.empties > reader.offset().saturating_mul(EMPTIES_PER_BYTE).max(EMPTIES_PER_BYTE) {
            reader.count_empty(1)
        } else {
            Ok(())
        }
    }

    /// Reads a value if it has no parts and takes bytes, and returns whether it did.
    #[inline(never)]
    fn scalar(&mut self, node: &Node, reader: Input) -> Step<bool> {
        let Some(leaf) = read_scalar(node, reader)? else { return Ok(false) };
        self.leaf(leaf, reader);
        Ok(true)
    }

    fn compound(&mut self, node: &'s Node, reader: Input) -> Step<()> {
        match node {
            Node::Option(of) => self.option(of, reader),
            Node::Result { ok, err } => self.result(ok, err, reader),
            Node::Tuple(items) => self.list(items.iter(), reader),
            Node::Array { len, of } => self.list(core::iter::repeat_n(&**of, *len), reader),
            Node::List(of) | Node::Set { of, .. } => self.counted(of, u64::MAX, reader),
            Node::AtMost { max, of } if let Node::List(of) = &**of => {
                self.counted(of, *max, reader)
            }
            Node::Map { key, value, .. } => self.map(key, value, reader),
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

    fn option(&mut self, of: &'s Node, reader: Input) -> Step<()> {
        if !Native.read_option(reader)? {
            self.leaf(Leaf::Nothing, reader);
            return Ok(());
        }
        let bytes = self.start..reader.offset();
        self.tell(|visitor| visitor.mark("some", 1, bytes));
        if self.description.__is_nullable(of) {
            self.list([of].into_iter(), reader)
        } else {
            self.value(of, reader)
        }
    }

    fn result(&mut self, ok: &'s Node, err: &'s Node, reader: Input) -> Step<()> {
        let read =
            |reader: Input| reader.rules.unwrap_or(&Native).read_result(reader).map(u64::from);
        let (name, node) =
            if self.mark("variant", reader, read)? == 0 { ("Ok", ok) } else { ("Err", err) };
        self.group(Group::Object, |walker| walker.part(Place::Field(name), node, reader))
    }

    fn list(&mut self, items: impl Iterator<Item = &'s Node>, reader: Input) -> Step<()> {
        self.tell(|visitor| visitor.open(Group::List));
        for (index, node) in items.enumerate() {
            self.part(Place::Index(index), node, reader)?;
        }
        self.tell(|visitor| visitor.close(Group::List));
        Ok(())
    }

    fn counted(&mut self, of: &'s Node, max: u64, reader: Input) -> Step<()> {
        let count = self.count("count", reader)?;
        expect_at_most(count, max, reader)?;
        nested(count, reader, |reader| self.list(core::iter::repeat_n(of, count), reader))
    }

    fn map(&mut self, key: &'s Node, value: &'s Node, reader: Input) -> Step<()> {
        let count = self.count("count", reader)?;
        nested(count, reader, |reader| {
            self.entries(count, key, reader, |walker, is_key, reader| {
                walker.value(if is_key { key } else { value }, reader)
            })
        })
    }

    /// Shows `count` entries: as an object if `key` is a string, and otherwise as pairs. `read` is
    /// told whether to read a key or a value.
    #[inline(always)]
    fn entries<'a, 'c>(
        &mut self,
        count: usize,
        key: &Node,
        reader: Input<'_, 'a, 'c>,
        mut read: impl FnMut(&mut Self, bool, Input<'_, 'a, 'c>) -> Step<()>,
    ) -> Step<()> {
        let paired = *key != Node::String;
        self.group(if paired { Group::List } else { Group::Object }, |walker| {
            for index in 0..count {
                let mut places = [Place::Key(index), Place::Value(index)];
                if paired {
                    walker.tell(|visitor| visitor.place(Place::Index(index)));
                    walker.tell(|visitor| visitor.open(Group::List));
                    places = [Place::Index(0), Place::Index(1)];
                }
                for (place, is_key) in places.into_iter().zip([true, false]) {
                    walker.tell(|visitor| visitor.place(place));
                    read(walker, is_key, reader)?;
                }
                if paired {
                    walker.tell(|visitor| visitor.close(Group::List));
                }
            }
            Ok(())
        })
    }

    /// Reads a value of a definition. Each time that one is inside itself is a level of recursion.
    fn named(
        &mut self,
        reference: &'s Reference,
        key: Option<&'s Node>,
        reader: Input,
    ) -> Step<()> {
        let max_depth = reader.config.max_depth;
        // Counting by type starts late, so that shallow values need no table.
        let counted = self.open > max_depth.min(8);
        if counted {
            if self.open_by_type.is_empty() {
                self.open_by_type = vec![0; self.description.entries.len()];
            }
            self.open_by_type[reference.at] += 1;
            if self.open_by_type[reference.at] > max_depth.saturating_add(1) {
                return Err(reader.fail(SerialError::DepthLimitExceeded { max_depth }));
            }
        }
        match self.description.__definition(reference) {
            Definition::Struct { version, fields } => {
                self.enveloped(*version, reader, |walker, version, reader| {
                    walker.fields(fields, version, reader)
                })
            }
            Definition::Enum { version, variants } => {
                self.enveloped(*version, reader, |walker, version, reader| {
                    walker.variant(variants, version, reader)
                })
            }
            #[cfg(feature = "columnar")]
            Definition::Table { fields } => self.table(fields, reader),
            #[cfg(feature = "columnar")]
            Definition::Row { columns } => self.rows(columns, key, reader),
            #[cfg(not(feature = "columnar"))]
            _ => Err(reader.fail(unsupported(if key.is_some() {
                "rows by key"
            } else {
                "a columnar table"
            }))),
        }?;
        if counted {
            self.open_by_type[reference.at] -= 1;
        }
        Ok(())
    }

    /// Runs `body` with the version on the wire. Unlike typed decoding it enters a body that is cut
    /// short, to show how far that goes.
    #[inline(always)]
    fn enveloped(
        &mut self,
        own: Option<u32>,
        reader: Input,
        body: impl FnOnce(&mut Self, Option<u32>, Input) -> Step<()>,
    ) -> Step<()> {
        if own.is_none() || !reader.rules.is_none_or(Rules::envelopes) {
            return body(self, own, reader);
        }
        let (version, len) = self.envelope(reader)?;
        let end = reader.offset().saturating_add(len);
        reader.within(len, |reader| body(self, Some(version), reader))?;
        self.skip_to(end, reader)
    }

    fn envelope(&mut self, reader: Input) -> Step<(u32, usize)> {
        match self.mark("version", reader, |reader| reader.varint::<32>())? {
            0 => Err(reader.fail(SerialError::InvalidVersion { version: 0 })),
            version => Ok((version as u32, self.count("length", reader)?)),
        }
    }

    /// Steps over the bytes up to `end`, which this schema does not know.
    fn skip_to(&mut self, end: usize, reader: Input) -> Step<()> {
        let spare = end - reader.offset();
        if spare > 0 {
            self.mark("skipped", reader, |reader| {
                reader.demand(spare)?;
                reader.take(spare);
                Ok(spare as u64)
            })?;
        }
        Ok(())
    }

    fn fields(&mut self, body: &'s Body, version: Option<u32>, reader: Input) -> Step<()> {
        if let Some(only) = body.newtype() {
            return self.value(&only.ty, reader);
        }
        if body.is_empty() {
            return self.value(&Node::Unit, reader);
        }
        if body.is_tuple() {
            return self.list(body.live(version).map(|field| &field.ty), reader);
        }
        self.tell(|visitor| visitor.open(Group::Object));
        for field in body.live(version) {
            self.part(Place::Field(&field.name), &field.ty, reader)?;
        }
        self.tell(|visitor| visitor.close(Group::Object));
        Ok(())
    }

    fn variant(
        &mut self,
        variants: &'s [Variant],
        version: Option<u32>,
        reader: Input,
    ) -> Step<()> {
        self.start = reader.offset();
        let index = reader.tag()?;
        let known =
            variants.iter().find(|each| u64::from(each.index) == index && each.exists_in(version));
        let Some(variant) =
            known.or_else(|| variants.iter().find(|each| each.other && reader.rules.is_none()))
        else {
            return Err(reader.unknown_variant("the enum", index));
        };
        if variant.fields.is_empty() {
            self.leaf(Leaf::Name(&variant.name), reader);
            return Ok(());
        }
        let bytes = self.start..reader.offset();
        self.tell(|visitor| {
            visitor.open(Group::Object);
            visitor.place(Place::Field(&variant.name));
            visitor.mark("variant", index, bytes);
        });
        self.fields(&variant.fields, version, reader)?;
        self.tell(|visitor| visitor.close(Group::Object));
        Ok(())
    }
}

const fn unsupported(kind: &'static str) -> SerialError {
    SerialError::Unsupported { kind, format: "a schema" }
}

/// Runs `read` one level down, if there are elements.
#[inline(always)]
fn nested<'a, 'c>(
    count: usize,
    reader: Input<'_, 'a, 'c>,
    read: impl FnOnce(Input<'_, 'a, 'c>) -> Step<()>,
) -> Step<()> {
    if count > 0 {
        reader.descend(0)?;
    }
    read(reader)?;
    if count > 0 {
        reader.ascend();
    }
    Ok(())
}
