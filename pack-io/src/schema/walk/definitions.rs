//! Walking structs and enums, and the envelopes of versioned ones.

use super::{Group, Input, Leaf, Place, Visitor, Walker};
use crate::SerialError;
use crate::format::Rules;
use crate::raw::Step;
use crate::schema::model::{Body, Definition, Node, Reference, Variant};

impl<'s, V: Visitor<'s>> Walker<'s, '_, V> {
    /// Reads a value of a definition. Each time that one is inside itself is a level of recursion.
    pub(super) fn named(
        &mut self,
        reference: &'s Reference,
        key: Option<&'s Node>,
        reader: Input,
    ) -> Step<()> {
        let max_depth = reader.config.max_depth;
        let open = self.open.of(reference.at);
        if *open > max_depth {
            return Err(reader.fail(SerialError::DepthLimitExceeded { max_depth }));
        }
        *open += 1;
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
            _ => Err(reader.fail(super::unsupported(if key.is_some() {
                "rows by key"
            } else {
                "a columnar table"
            }))),
        }?;
        *self.open.of(reference.at) -= 1;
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
    pub(super) fn skip_to(&mut self, end: usize, reader: Input) -> Step<()> {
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
            self.start = reader.offset();
            self.leaf(Leaf::Nothing, reader);
            return Ok(());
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
