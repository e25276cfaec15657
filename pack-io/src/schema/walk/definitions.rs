//! Walking structs and enums, and the envelopes of versioned ones.

use alloc::string::String;

use super::{Group, Header, Input, Leaf, Place, Visitor, Walker};
use crate::SerialError;
use crate::codec::format::Rules;
use crate::codec::raw::ReadResult;
use crate::schema::model::{Body, Definition, Node, Reference, Variant};
use crate::schema::slots::Role;

impl<'s, V: Visitor<'s>> Walker<'s, '_, V> {
    /// Reads a value of a definition. Each time that one is inside itself is a level of recursion.
    pub(super) fn named(
        &mut self,
        reference: &'s Reference,
        key: Option<&'s Node>,
        reader: Input,
    ) -> ReadResult<()> {
        let max_depth = reader.config.max_depth;
        if *self.open.of(reference.at) > max_depth {
            return Err(reader.fail(SerialError::DepthLimitExceeded { max_depth }));
        }
        let definition = self.definition_for(reference, reader)?;
        *self.open.of(reference.at) += 1;
        let result = match definition {
            Definition::Struct { version: own, fields, .. } => {
                self.enveloped(definition, reader, |walker, version, reader| {
                    let kept = Kept::rest(fields, version, *own);
                    let header = walker.header(reference, version, None, fields, kept.is_some());
                    let is_wanted = !walker.muted && walker.visitor.open_defined(&header);
                    walker.fields(fields, version, kept, reader)?;
                    if is_wanted {
                        walker.close_defined(&header, reader);
                    }
                    Ok(())
                })
            }
            Definition::Enum { version: own, variants, .. } => {
                self.enveloped(definition, reader, |walker, version, reader| {
                    walker.variant(reference, variants, version, *own, reader)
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
        };
        *self.open.of(reference.at) -= 1;
        result
    }

    #[inline]
    fn header(
        &self,
        ty: &'s Reference,
        version: Option<u32>,
        variant: Option<(&'s Variant, u64)>,
        body: &'s Body,
        is_kept: bool,
    ) -> Header<'s> {
        Header { description: self.description, ty, version, variant, body, is_kept }
    }

    #[inline(never)]
    fn close_defined(&mut self, header: &Header<'s>, reader: Input) {
        let has_envelope = header.version.is_some() && reader.has_envelopes();
        let rest = reader.take(if has_envelope { reader.remaining() } else { 0 });
        self.ending.shown = rest.map_or(0, <[u8]>::len);
        self.visitor.close_defined(header, rest.unwrap_or_default());
    }

    /// Returns the definition that reads the next value: an older one, if it is `previous` to this.
    fn definition_for(
        &mut self,
        reference: &'s Reference,
        reader: Input,
    ) -> ReadResult<&'s Definition> {
        let mut definition = self.description.__definition(reference);
        while let Some((Node::Named(older), version)) = self.description.previous(definition)
            && reader.is_previous(version)?
        {
            self.tell(|visitor| visitor.previous(definition));
            definition = self.description.__definition(older);
        }
        Ok(definition)
    }

    /// Runs `body` with the version on the wire. Unlike typed decoding it enters a body that is cut
    /// short, to show how far that goes.
    #[inline(always)]
    fn enveloped(
        &mut self,
        definition: &Definition,
        reader: Input,
        body: impl FnOnce(&mut Self, Option<u32>, Input) -> ReadResult<()>,
    ) -> ReadResult<()> {
        let own = definition.version();
        if own.is_none() || !reader.rules.is_none_or(Rules::envelopes) {
            return body(self, own, reader);
        }
        let (version, len) = self.envelope(reader)?;
        let end = reader.offset().saturating_add(len);
        if !self.skims {
            reader.within(len, |reader| body(self, Some(version), reader))?;
        }
        self.close_envelope(definition, version, end, reader)
    }

    /// Steps over the rest of a body, which is an error unless the schema may lack some of its fields.
    #[inline(never)]
    fn close_envelope(
        &mut self,
        definition: &Definition,
        version: u32,
        end: usize,
        reader: Input,
    ) -> ReadResult<()> {
        let Ending { shown, is_unknown_variant } = core::mem::take(&mut self.ending);
        let start = reader.offset() - shown;
        let is_whole = end - reader.offset() <= reader.remaining();
        let is_known = Some(version) <= definition.version() && !is_unknown_variant;
        if start < end && is_whole && is_known && !definition.is_partial() && !self.skims {
            self.start = start;
            return Err(reader.fail(SerialError::SpareBytes { version, remaining: end - start }));
        }
        self.skip_to(end, reader)
    }

    fn envelope(&mut self, reader: Input) -> ReadResult<(u32, usize)> {
        match self.mark("version", reader, |reader| reader.varint::<32>())? {
            0 => Err(reader.fail(SerialError::InvalidVersion { version: 0 })),
            version => Ok((version as u32, self.count("length", reader)?)),
        }
    }

    /// Steps over the bytes up to `end`, which this schema does not know.
    pub(super) fn skip_to(&mut self, end: usize, reader: Input) -> ReadResult<()> {
        let spare = end - reader.offset();
        if spare > 0 {
            self.mark("skipped", reader, |reader| {
                reader.require(spare)?;
                reader.take(spare);
                Ok(spare as u64)
            })?;
        }
        Ok(())
    }

    fn fields(
        &mut self,
        body: &'s Body,
        version: Option<u32>,
        kept: Option<Kept<'s>>,
        reader: Input,
    ) -> ReadResult<()> {
        if let Some(only) = body.newtype() {
            return self.value(&only.ty, reader);
        }
        if body.is_unit() && kept.is_none() {
            self.start = reader.offset();
            self.leaf(Leaf::Nothing, reader);
            return Ok(());
        }
        let is_tuple = body.is_tuple();
        if is_tuple && body.is_changed_newtype() {
            return self.changed(body, version, 0, reader);
        }
        let place = |at, name| if is_tuple { Place::Index(at) } else { Place::Field(name) };
        let group = if is_tuple { Group::List } else { Group::Object };
        self.tell(|visitor| visitor.open(group));
        for (at, (_, field)) in body.live(version).enumerate() {
            if !matches!(field.role, Role::Plain) {
                self.changed(body, version, at, reader)?;
                break;
            }
            self.part(place(at, &field.name), &field.ty, reader)?;
        }
        if let Some(kept) = kept {
            let place = place(body.live_fields(version).count(), kept.field);
            self.tell(|visitor| visitor.place(place));
            self.kept(kept, reader)?;
        }
        self.tell(|visitor| visitor.close(group));
        Ok(())
    }

    /// Shows the rest of the body, which the type keeps.
    fn kept(&mut self, Kept { version, index, .. }: Kept<'s>, reader: Input) -> ReadResult<()> {
        self.group(Group::Object, |walker| {
            walker.start = reader.offset();
            for (name, number) in [("version", Some(version.into())), ("index", index)] {
                if let Some(number) = number {
                    walker.tell(|visitor| visitor.place(Place::Field(name)));
                    walker.leaf(Leaf::Unsigned(number.into()), reader);
                }
            }
            walker.tell(|visitor| visitor.place(Place::Field("bytes")));
            let bytes = reader.bytes_to_keep(reader.remaining())?;
            let digits = bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]);
            let hex: String =
                digits.filter_map(|digit| char::from_digit(digit.into(), 16)).collect();
            walker.leaf(Leaf::Text(&hex), reader);
            Ok(())
        })
    }

    fn variant(
        &mut self,
        reference: &'s Reference,
        variants: &'s [Variant],
        version: Option<u32>,
        own: Option<u32>,
        reader: Input,
    ) -> ReadResult<()> {
        self.start = reader.offset();
        let index = reader.tag()?;
        let known =
            variants.iter().find(|each| u64::from(each.index) == index && each.exists_in(version));
        let Some(variant) = known.or_else(|| {
            variants.iter().find(|each| each.other && (reader.rules.is_none() || own.is_none()))
        }) else {
            return Err(reader.unknown_variant("the enum", index));
        };
        // A variant that is not known is kept whatever its version.
        let kept = Kept::rest(&variant.fields, version, own.filter(|_| known.is_some()));
        let kept = kept.map(|kept| Kept { index: variant.other.then_some(index), ..kept });
        let header = self.header(
            reference,
            version,
            Some((variant, index)),
            &variant.fields,
            kept.is_some(),
        );
        let is_wanted = !self.muted && self.visitor.open_defined(&header);
        if variant.fields.is_unit() && kept.is_none() {
            self.leaf(Leaf::Name(&variant.name), reader);
        } else {
            let bytes = self.start..reader.offset();
            self.tell(|visitor| {
                visitor.open(Group::Object);
                visitor.place(Place::Field(&variant.name));
                visitor.mark("variant", index, bytes);
            });
            self.fields(&variant.fields, version, kept, reader)?;
            self.tell(|visitor| visitor.close(Group::Object));
        }
        self.ending.is_unknown_variant = known.is_none() && own.is_some();
        if is_wanted {
            self.close_defined(&header, reader);
        }
        Ok(())
    }
}

/// How the body that has just been read ended. It is kept in the walker, and not on the stack of each level.
#[derive(Default)]
pub(super) struct Ending {
    /// How many bytes after the last field the visitor has been shown.
    shown: usize,
    is_unknown_variant: bool,
}

/// What an `unknown` field is going to hold.
struct Kept<'s> {
    field: &'s str,
    version: u32,
    index: Option<u64>,
}

impl<'s> Kept<'s> {
    /// Returns what `body` keeps of a message of `version`: nothing unless that is above `own`.
    #[inline]
    fn rest(body: &'s Body, version: Option<u32>, own: Option<u32>) -> Option<Self> {
        let version = version.filter(|_| version > own)?;
        Some(Self { field: &body.unknown()?.name, version, index: None })
    }
}
