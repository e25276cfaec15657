//! Walking a body in which a field has changed type.
//!
//! Which slot of such a field is current depends on digests that come later, so the body is first
//! skimmed for where its slots are. Skimming steps over each envelope by its length, and only a
//! type with an envelope can have such a field. So no byte is skimmed twice, however deep it lies.

use alloc::vec::Vec;
use core::cmp::Ordering;
use core::ops::Range;

use super::{Input, Place, Slot, Standing, Stored, Visitor, Walker};
use crate::SerialError;
use crate::base::digest;
use crate::codec::raw::ReadResult;
use crate::schema::model::{Body, Field, Node};
use crate::schema::slots::Role;

/// The stack that these functions take at each level, in the unit of `Description::__deeper`.
const STACK: usize = 4;

/// The slots of a body that are still to be read.
struct Layout<'s> {
    body: &'s Body,
    version: Option<u32>,
    /// How many have been read. Each of those was a whole field.
    done: usize,
    /// One for each slot of the body.
    sites: Vec<Site<'s>>,
}

#[derive(Clone, Default)]
struct Site<'s> {
    /// Set for the first slot of a field, unless that is all of a newtype.
    place: Option<Place<'s>>,
    bytes: Range<usize>,
    standing: Standing,
}

impl<'s> Layout<'s> {
    fn new(body: &'s Body, version: Option<u32>, done: usize) -> Self {
        let mut sites = alloc::vec![Site::default(); body.0.len()];
        if !body.is_changed_newtype() {
            for (index, (at, field)) in body.live_fields(version).enumerate() {
                let name = Place::Field(&field.name);
                sites[at].place = Some(if body.is_tuple() { Place::Index(index) } else { name });
            }
        }
        Self { body, version, done, sites }
    }

    fn slots(&self) -> impl Iterator<Item = (usize, &'s Field)> + use<'s> {
        self.body.live(self.version).skip(self.done)
    }

    fn fields(&self) -> impl Iterator<Item = (usize, &'s Field)> + use<'s> {
        self.body.live_fields(self.version).skip(self.done)
    }

    /// Returns the slots that the message has for the field at `first`.
    fn stages(&self, first: usize) -> impl Iterator<Item = (usize, &'s Field)> + use<'s> {
        let version = self.version;
        self.body.stages(first).take_while(move |(_, slot)| slot.is_live(version))
    }

    /// Returns where the digest of `slot` is, if the message has a later slot.
    fn digest_of(&self, slot: &Field) -> Option<Range<usize>> {
        let at = slot.digest_slot()?;
        self.body.0[at].is_live(self.version).then(|| self.sites[at].bytes.clone())
    }

    fn recorded(&self, slot: &Field, message: &[u8]) -> Option<u32> {
        message[self.digest_of(slot)?].first_chunk().copied().map(u32::from_le_bytes)
    }

    /// Gives each slot its standing: those before its field's current one were downgraded from that.
    fn judge(&mut self, message: &[u8]) {
        for (first, _) in self.fields().filter(|(_, field)| field.role != Role::Plain) {
            let current = self.body.current(first, self.version, |at| {
                let digest = digest::of(&message[self.sites[at].bytes.clone()]);
                self.recorded(&self.body.0[at], message) != Some(digest)
            });
            for (at, _) in self.stages(first) {
                self.sites[at].standing = match at.cmp(&current) {
                    Ordering::Less => Standing::Downgraded,
                    Ordering::Equal => Standing::Current,
                    Ordering::Greater => Standing::Stale,
                };
            }
        }
    }

    fn stored<'m>(&self, first: usize, message: &'m [u8]) -> Vec<Stored<'m>> {
        let each = self.stages(first).map(|(at, slot)| Stored {
            bytes: &message[self.sites[at].bytes.clone()],
            recorded: self.recorded(slot, message),
            is_current: self.sites[at].standing == Standing::Current,
        });
        each.collect()
    }
}

impl<'s, V: Visitor<'s>> Walker<'s, '_, V> {
    /// Reads the slots of `body` after the first `done`, of which none belongs to a field with `was`.
    #[cold]
    #[inline(never)]
    pub(super) fn changed(
        &mut self,
        body: &'s Body,
        version: Option<u32>,
        done: usize,
        reader: Input,
    ) -> ReadResult<()> {
        let mut layout = Layout::new(body, version, done);
        self.stack += STACK;
        if !reader.has_envelopes() {
            self.present_types(&layout, reader)?;
        } else if self.muted {
            self.each_slot(&layout, reader)?;
        } else if let Err(error) = self.skim(&mut layout, reader) {
            // This leaves the visitor where the error is.
            self.each_slot(&layout, reader)?;
            return Err(reader.fail(error));
        } else if self.visitor.wants_slots() {
            self.each_slot(&layout, reader)?;
        } else {
            self.each_field(&layout, reader)?;
        }
        self.stack -= STACK;
        Ok(())
    }

    /// Runs `read` and shows nothing of it. If it fails, or `skims`, it is as if it had not run.
    #[inline(never)]
    fn attempt(
        &mut self,
        skims: bool,
        reader: Input,
        read: impl FnOnce(&mut Self, Input) -> ReadResult<()>,
    ) -> Result<(), SerialError> {
        let (start, before) = (reader.offset(), (reader.budget, self.stack, self.empties));
        self.skims = skims;
        let result = self.measure(reader, read).map_err(|fail| reader.take_error(fail));
        self.skims = false;
        if skims || result.is_err() {
            reader.rewind(start);
            (reader.budget, self.stack, self.empties) = before;
        }
        result.map(drop)
    }

    #[inline(never)]
    fn skim(&mut self, layout: &mut Layout<'s>, reader: Input) -> Result<(), SerialError> {
        self.attempt(true, reader, |walker, reader| {
            layout.slots().try_for_each(|(at, slot)| {
                let start = reader.offset();
                walker.value(&slot.ty, reader)?;
                layout.sites[at].bytes = start..reader.offset();
                Ok(())
            })
        })?;
        layout.judge(self.message.0);
        Ok(())
    }

    fn enter(&mut self, layout: &Layout<'s>, first: usize) {
        if let Some(place) = layout.sites[first].place {
            self.tell(|visitor| visitor.place(place));
        }
    }

    /// Shows the value in a slot. `all` has the slots of its field, if they are known.
    fn slot(
        &mut self,
        field: &'s Field,
        standing: Standing,
        all: &[Stored<'_>],
        reader: Input,
    ) -> ReadResult<()> {
        let Role::Stage { next, .. } = field.role else { return self.value(&field.ty, reader) };
        let slot = Slot { since: field.first_version(), is_present: next.is_none(), standing };
        self.tell(|visitor| visitor.open_slot(slot));
        self.value(&field.ty, reader)?;
        self.tell(|visitor| visitor.close_slot(slot, all));
        Ok(())
    }

    /// Reads a format with no versions, which has only the present type of each field.
    fn present_types(&mut self, layout: &Layout<'s>, reader: Input) -> ReadResult<()> {
        for (first, _) in layout.fields() {
            self.enter(layout, first);
            self.slot(layout.body.present(first), Standing::Current, &[], reader)?;
        }
        Ok(())
    }

    /// Shows every slot in the order of the bytes, each in the place of its field.
    fn each_slot(&mut self, layout: &Layout<'s>, reader: Input) -> ReadResult<()> {
        for (at, slot) in layout.slots() {
            self.enter(layout, slot.first_slot(at));
            if let Role::Digest { .. } = slot.role {
                self.digest(reader)?;
            } else {
                self.slot(slot, layout.sites[at].standing, &[], reader)?;
            }
        }
        Ok(())
    }

    fn digest(&mut self, reader: Input) -> ReadResult<()> {
        let read = |reader: Input| reader.array().map(|bytes| u32::from_le_bytes(bytes).into());
        self.mark("digest", reader, read).map(drop)
    }

    /// Shows the current slot of each field, and checks the others as typed decoding does.
    fn each_field(&mut self, layout: &Layout<'s>, reader: Input) -> ReadResult<()> {
        for (first, field) in layout.fields() {
            self.enter(layout, first);
            let all = match field.role {
                Role::Plain => Vec::new(),
                _ => layout.stored(first, self.message.0),
            };
            for (at, slot) in layout.stages(first) {
                let Site { mut bytes, standing, .. } = layout.sites[at].clone();
                reader.visit(&mut bytes, |reader| match standing {
                    Standing::Downgraded | Standing::Stale => self.pass_over(&slot.ty, reader),
                    _ => self.slot(slot, standing, &all, reader),
                })?;
            }
        }
        let end = layout.sites.iter().map(|site| site.bytes.end).max().unwrap_or(0);
        reader.take(end.saturating_sub(reader.offset()));
        Ok(())
    }

    /// Checks a slot that is not current.
    fn pass_over(&mut self, node: &'s Node, reader: Input) -> ReadResult<()> {
        let start = reader.offset();
        if let Err(error) = self.attempt(false, reader, |walker, reader| walker.value(node, reader))
        {
            // This leaves the visitor where the error is.
            self.value(node, reader)?;
            return Err(reader.fail(error));
        }
        let bytes = start..reader.offset();
        self.visitor.mark("other slot", bytes.len() as u64, bytes);
        Ok(())
    }
}
