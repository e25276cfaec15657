//! Walking options, results, lists and maps.

use super::scalars::expect_at_most;
use super::{Group, Input, Leaf, Place, Visitor, Walker};
use crate::codec::format::{Dynamic, Format, Native, Rules};
use crate::codec::raw::ReadResult;
use crate::schema::model::Node;

impl<'s, V: Visitor<'s>> Walker<'s, '_, V> {
    pub(super) fn option(&mut self, of: &'s Node, reader: Input) -> ReadResult<()> {
        if !Native.read_option(reader)? {
            self.leaf(Leaf::Nothing, reader);
            return Ok(());
        }
        let bytes = self.start..reader.offset();
        self.tell(|visitor| visitor.mark("some", 1, bytes));
        if self.description.__may_be_nothing(of) {
            self.list([of].into_iter(), reader)
        } else {
            self.value(of, reader)
        }
    }

    pub(super) fn result(&mut self, ok: &'s Node, err: &'s Node, reader: Input) -> ReadResult<()> {
        let read = |reader: Input| Dynamic::rules(reader.rules).read_result(reader).map(u64::from);
        let (name, node) =
            if self.mark("variant", reader, read)? == 0 { ("Ok", ok) } else { ("Err", err) };
        self.group(Group::Object, |walker| walker.part(Place::Field(name), node, reader))
    }

    pub(super) fn list(
        &mut self,
        items: impl Iterator<Item = &'s Node>,
        reader: Input,
    ) -> ReadResult<()> {
        self.tell(|visitor| visitor.open(Group::List));
        for (index, node) in items.enumerate() {
            self.part(Place::Index(index), node, reader)?;
        }
        self.tell(|visitor| visitor.close(Group::List));
        Ok(())
    }

    pub(super) fn counted(&mut self, of: &'s Node, max: u64, reader: Input) -> ReadResult<()> {
        let count = self.count("count", reader)?;
        expect_at_most(count, max, reader)?;
        if self.description.is_empty(of) {
            reader.count_empty(count)?;
        }
        nested(count, reader, |reader| self.list(core::iter::repeat_n(of, count), reader))
    }

    pub(super) fn map(
        &mut self,
        key: &'s Node,
        value: &'s Node,
        max: u64,
        reader: Input,
    ) -> ReadResult<()> {
        let count = self.count("count", reader)?;
        expect_at_most(count, max, reader)?;
        if self.description.is_empty(key) && self.description.is_empty(value) {
            reader.count_empty(count)?;
        }
        nested(count, reader, |reader| {
            self.entries(count, key, reader, |walker, is_key, reader| {
                walker.value(if is_key { key } else { value }, reader)
            })
        })
    }

    /// Shows `count` entries: as an object if `key` is a string, and otherwise as pairs. `read` is
    /// told whether to read a key or a value.
    #[inline(always)]
    pub(super) fn entries<'a, 'c>(
        &mut self,
        count: usize,
        key: &Node,
        reader: Input<'_, 'a, 'c>,
        mut read: impl FnMut(&mut Self, bool, Input<'_, 'a, 'c>) -> ReadResult<()>,
    ) -> ReadResult<()> {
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
}

/// Runs `read` one level down, if there are elements.
#[inline(always)]
fn nested<'a, 'c>(
    count: usize,
    reader: Input<'_, 'a, 'c>,
    read: impl FnOnce(Input<'_, 'a, 'c>) -> ReadResult<()>,
) -> ReadResult<()> {
    if count > 0 {
        reader.descend()?;
    }
    read(reader)?;
    if count > 0 {
        reader.ascend();
    }
    Ok(())
}
