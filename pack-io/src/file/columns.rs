//! Choosing the columns of a block from its records' schema.

use std::vec;
use std::vec::Vec;

use crate::codec::batch::write::Column;
use crate::codec::batch::write::split::{Extent, Splitter};
use crate::codec::batch::{Kind, MAX_DEPTH, SHORT_ARRAY};
use crate::schema::__private::{Body, Definition, Node, Reference};
use crate::schema::Description;

/// How many parts of a type are given columns. A small schema can unfold into any number.
const MAX_PARTS: usize = 2000;
/// How deep those may lie in one another, for the sake of the stack.
const MAX_NESTING: usize = 96;

pub(super) fn splitter(schema: &Description) -> Splitter {
    let mut planner = Planner { schema, open: Vec::new(), depth: 1, nesting: 0, parts: 0 };
    let record = planner.sequence(true, |planner, to| planner.node(schema.__root(), true, to));
    Splitter::new(record.unwrap_or_default())
}

/// Each method adds columns, and fails at a part whose end it cannot find: one with no schema, a table,
/// or a type inside itself. The rest of the envelope or record is then kept whole.
struct Planner<'s> {
    schema: &'s Description,
    open: Vec<&'s str>,
    depth: usize,
    nesting: usize,
    parts: usize,
}

impl<'s> Planner<'s> {
    /// Returns the columns that `add` adds. If they end an envelope or a record, it does not fail.
    fn sequence(
        &mut self,
        is_last: bool,
        add: impl FnOnce(&mut Self, &mut Vec<Column>) -> Option<()>,
    ) -> Option<Vec<Column>> {
        let mut columns = Vec::new();
        self.depth += 1;
        // One level is kept for the envelopes of other versions.
        let added = if self.depth < MAX_DEPTH { add(self, &mut columns) } else { None };
        self.depth -= 1;
        added.or_else(|| is_last.then(|| columns.push(Column::whole(Extent::Rest))))?;
        Some(columns)
    }

    fn parts(
        &mut self,
        parts: impl IntoIterator<Item = &'s Node>,
        is_last: bool,
        to: &mut Vec<Column>,
    ) -> Option<()> {
        let mut parts = parts.into_iter().peekable();
        while let Some(part) = parts.next() {
            self.node(part, is_last && parts.peek().is_none(), to)?;
        }
        Some(())
    }

    fn of(&mut self, parts: &[&'s Node], is_last: bool) -> Option<Vec<Column>> {
        self.sequence(is_last, |planner, to| planner.parts(parts.iter().copied(), is_last, to))
    }

    fn node(&mut self, node: &'s Node, is_last: bool, to: &mut Vec<Column>) -> Option<()> {
        self.parts += 1;
        if self.parts > MAX_PARTS || self.nesting == MAX_NESTING {
            return None;
        }
        self.nesting += 1;
        let added = self.columns(node, is_last, to);
        self.nesting -= 1;
        added
    }

    fn columns(&mut self, node: &'s Node, is_last: bool, to: &mut Vec<Column>) -> Option<()> {
        let column = match node {
            Node::Unit | Node::Unknown => return Some(()),
            Node::Tuple(items) => return self.parts(items, is_last, to),
            Node::Array { len: len @ ..=SHORT_ARRAY, of } => {
                return self.parts(std::iter::repeat_n(&**of, *len), is_last, to);
            }
            Node::NonZero(of)
            | Node::AtMost { of, .. }
            | Node::Known { native: of, .. }
            | Node::Checked { of, .. } => return self.node(of, is_last, to),
            Node::Named(reference) => return self.named(reference, is_last, to),
            Node::Array { len, of } if **of == Node::U8 => Column::whole(Extent::Exactly(*len)),
            Node::Array { len, of } => match self.of(&[of], false)? {
                elements if elements.is_empty() => return Some(()),
                elements => Column::list(Some(*len), elements),
            },
            Node::List(of) if **of == Node::U8 => Column::plain(Kind::Bytes, false),
            Node::List(of) | Node::Set { of, .. } => Column::list(None, self.of(&[of], false)?),
            Node::Map { key, value, .. } => Column::list(None, self.of(&[key, value], false)?),
            Node::Option(of) => Column::choice(vec![(1, self.of(&[of], is_last)?)]),
            Node::Result { ok, err } => {
                Column::choice(vec![(0, self.of(&[ok], is_last)?), (1, self.of(&[err], is_last)?)])
            }
            _ => scalar(node)?,
        };
        to.push(column);
        Some(())
    }

    fn named(
        &mut self,
        reference: &'s Reference,
        is_last: bool,
        to: &mut Vec<Column>,
    ) -> Option<()> {
        let definition = self.schema.__definition(reference);
        if self.open.contains(&reference.name()) {
            return definition.version().map(|_| to.push(Column::whole(Extent::Envelope)));
        }
        self.open.push(reference.name());
        let added = match definition.version() {
            Some(version) => self
                .sequence(true, |planner, to| planner.contents(definition, true, to))
                .map(|body| to.push(Column::versioned(version, body))),
            None => self.contents(definition, is_last, to),
        };
        self.open.pop();
        added
    }

    fn contents(
        &mut self,
        definition: &'s Definition,
        is_last: bool,
        to: &mut Vec<Column>,
    ) -> Option<()> {
        let slots = |body: &'s Body| body.live(definition.version()).map(|(_, slot)| &slot.ty);
        match definition {
            Definition::Struct { fields, .. } => self.parts(slots(fields), is_last, to),
            Definition::Enum { variants, .. } => {
                let variants = variants.iter().map(|variant| {
                    Some((
                        variant.index,
                        self.of(&Vec::from_iter(slots(&variant.fields)), is_last)?,
                    ))
                });
                variants.collect::<Option<_>>().map(|variants| to.push(Column::choice(variants)))
            }
            Definition::Table { .. } | Definition::Row { .. } => None,
        }
    }
}

fn scalar(node: &Node) -> Option<Column> {
    let (kind, is_signed) = match node {
        // The records' reader checks that it is text.
        Node::String => (Kind::Bytes, false),
        Node::Bool | Node::U8 => (Kind::Fixed8, false),
        Node::I8 => (Kind::Fixed8, true),
        Node::U16 => (Kind::Varint16, false),
        Node::U32 | Node::Char => (Kind::Varint32, false),
        Node::U64 => (Kind::Varint64, false),
        Node::I16 => (Kind::Zigzag16, true),
        Node::I32 => (Kind::Zigzag32, true),
        Node::I64 => (Kind::Zigzag64, true),
        Node::U128 | Node::I128 => return Some(Column::whole(Extent::Varint)),
        Node::F32 => (Kind::Fixed32, false),
        Node::F64 => (Kind::Fixed64, false),
        Node::Fixed(of) => match of.integer()? {
            (is_signed, 16) => (Kind::Fixed16, is_signed),
            (is_signed, 32) => (Kind::Fixed32, is_signed),
            (is_signed, 64) => (Kind::Fixed64, is_signed),
            (_, bits) => return Some(Column::whole(Extent::Exactly(bits as usize / 8))),
        },
        _ => return None,
    };
    Some(Column::plain(kind, is_signed))
}
