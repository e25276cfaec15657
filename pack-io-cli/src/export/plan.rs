//! Choosing the Parquet type of each part of a schema.

use arrow_schema::{DataType, TimeUnit};
use pack_io::schema::__private::{Body, Definition, Field, Node, Reference, Wire};
use pack_io::schema::Description;

use super::column::{Column, Role};
use super::scalar::PRECISION;
use crate::args::Export;
use crate::readable::{Form, Kind};

/// What lies deeper, or comes after this many columns, is JSON. A small schema can unfold into any
/// number of columns, and the Parquet writer keeps buffers for each.
const MAX_DEPTH: usize = 32;
const MAX_COLUMNS: usize = 1000;

/// Returns the table's columns as one struct: the fields of a struct or enum, or else one, `value`.
pub fn table<'s>(schema: &'s Description, wire: Wire, args: &Export) -> Column<'s> {
    let unit = if args.micros { TimeUnit::Microsecond } else { TimeUnit::Nanosecond };
    let scale = args.decimal_scale.cast_signed();
    let mut planner = Planner { schema, wire, unit, scale, open: Vec::new(), depth: 0, columns: 0 };
    let root = planner.node(schema.__root()).unwrap_or_else(|_| Column::json());
    match root.role {
        Role::Struct | Role::Enum | Role::Wrapper if !schema.__may_be_nothing(schema.__root()) => {
            root
        }
        _ => Column::group(Role::Wrapper, vec![root.named("value")]),
    }
}

/// The place in [`Planner::open`] of a type that was found inside itself.
struct Cycle(usize);

type Planned<'s> = Result<Column<'s>, Cycle>;

struct Planner<'s> {
    schema: &'s Description,
    wire: Wire,
    unit: TimeUnit,
    scale: i8,
    /// The definitions that are being planned, outermost first.
    open: Vec<&'s Definition>,
    depth: usize,
    columns: usize,
}

impl<'s> Planner<'s> {
    fn node(&mut self, node: &'s Node) -> Planned<'s> {
        if let Some(data_type) = self.scalar(node) {
            return Ok(Column::scalar(data_type));
        } else if self.depth == MAX_DEPTH {
            return Ok(Column::json());
        }
        self.depth += 1;
        let column = self.compound(node);
        self.depth -= 1;
        column
    }

    fn scalar(&self, node: &Node) -> Option<DataType> {
        if let Some(form) = Form::of(self.schema, node, self.wire) {
            return Some(match form.kind {
                Kind::Uuid => DataType::FixedSizeBinary(16),
                Kind::Ulid | Kind::Address => DataType::Utf8,
                Kind::Decimal => DataType::Decimal128(PRECISION, self.scale),
                Kind::Instant => DataType::Timestamp(self.unit, Some("UTC".into())),
                Kind::LocalTime => DataType::Timestamp(self.unit, None),
                Kind::Date => DataType::Date32,
                Kind::TimeOfDay => DataType::Time64(self.unit),
                Kind::Bytes => DataType::Binary,
            });
        }
        Some(match node {
            Node::Unit => DataType::Null,
            Node::Bool => DataType::Boolean,
            Node::U8 => DataType::UInt8,
            Node::U16 => DataType::UInt16,
            Node::U32 => DataType::UInt32,
            Node::U64 => DataType::UInt64,
            Node::I8 => DataType::Int8,
            Node::I16 => DataType::Int16,
            Node::I32 => DataType::Int32,
            Node::I64 => DataType::Int64,
            Node::F32 => DataType::Float32,
            Node::F64 => DataType::Float64,
            // No number in Parquet has 39 digits.
            Node::Char | Node::String | Node::U128 | Node::I128 => DataType::Utf8,
            _ => return None,
        })
    }

    fn compound(&mut self, node: &'s Node) -> Planned<'s> {
        match node {
            Node::Option(of) if self.schema.__may_be_nothing(of) => {
                Ok(self.group([("some", &**of, false)])?.optional_if(true))
            }
            Node::Option(of) => Ok(self.node(of)?.optional_if(true)),
            Node::Fixed(of)
            | Node::NonZero(of)
            | Node::AtMost { of, .. }
            | Node::Checked { of, .. } => self.node(of),
            Node::Known { native, postcard, .. } => {
                self.node(if self.wire == Wire::Native { native } else { postcard })
            }
            Node::Set { of, .. } => self.node(of).map(Column::set),
            Node::List(of) | Node::Array { of, .. } => self.node(of).map(Column::list),
            Node::Map { key, value, .. } => self.map(key, |planner| planner.node(value)),
            Node::Tuple(items) => {
                self.group(items.iter().enumerate().map(|(at, item)| (at.to_string(), item, false)))
            }
            Node::Result { ok, err } if self.has_room(3) => {
                Ok(choice(vec![self.node(ok)?.named("Ok"), self.node(err)?.named("Err")]))
            }
            Node::Named(reference) => self.named(reference),
            Node::Rows(rows) => self.named(rows).map(Column::list),
            Node::KeyedRows { key, rows, .. } => self.map(key, |planner| planner.named(rows)),
            _ => Ok(Column::json()),
        }
    }

    fn has_room(&mut self, columns: usize) -> bool {
        let fits = self.columns + columns <= MAX_COLUMNS;
        self.columns += if fits { columns } else { 0 };
        fits
    }

    fn map(&mut self, key: &'s Node, value: impl FnOnce(&mut Self) -> Planned<'s>) -> Planned<'s> {
        if !self.has_room(2) {
            return Ok(Column::json());
        }
        Ok(Column::map(self.node(key)?, value(self)?, self.schema.__may_be_nothing(key)))
    }

    /// Plans a struct from each part's name and type, and whether some versions lack it.
    fn group<N: AsRef<str>>(
        &mut self,
        parts: impl IntoIterator<Item = (N, &'s Node, bool)>,
    ) -> Planned<'s> {
        let parts: Vec<_> = parts.into_iter().collect();
        if parts.is_empty() || !self.has_room(parts.len()) {
            return Ok(Column::json());
        }
        let children = parts.into_iter().map(|(name, node, may_lack)| {
            Ok(self.part(node)?.named(name.as_ref()).optional_if(may_lack))
        });
        Ok(Column::group(Role::Struct, children.collect::<Result<_, _>>()?))
    }

    /// Plans a part of a struct or variant. A root that holds itself keeps its other columns.
    fn part(&mut self, node: &'s Node) -> Planned<'s> {
        match self.node(node) {
            Err(Cycle(0)) if self.depth == 1 => Ok(Column::json()),
            planned => planned,
        }
    }

    fn named(&mut self, reference: &'s Reference) -> Planned<'s> {
        let definition = self.schema.__definition(reference);
        if let Some(at) = self.open.iter().position(|open| std::ptr::eq(*open, definition)) {
            return Err(Cycle(at));
        }
        self.open.push(definition);
        let planned = self.definition(definition);
        self.open.pop();
        match (planned, definition) {
            (Err(Cycle(at)), _) if at == self.open.len() => Ok(Column::json()),
            (Ok(column), Definition::Struct { previous: Some(_), fields, .. }) => {
                Ok(column.replacing(definition, fields.is_shown_bare()))
            }
            (Ok(column), Definition::Enum { previous: Some(_), .. }) => {
                Ok(column.replacing(definition, false))
            }
            (planned, _) => planned,
        }
    }

    fn definition(&mut self, definition: &'s Definition) -> Planned<'s> {
        match definition {
            Definition::Struct { fields, .. } => self.body(fields),
            Definition::Enum { variants, .. } => {
                let with_fields: Vec<_> =
                    variants.iter().filter(|variant| !variant.fields.is_empty()).collect();
                if with_fields.is_empty() {
                    return Ok(Column::scalar(DataType::Utf8));
                } else if !self.has_room(1 + with_fields.len()) {
                    return Ok(Column::json());
                }
                let children = with_fields
                    .into_iter()
                    .map(|variant| Ok(self.body(&variant.fields)?.named(&variant.name)));
                children.collect::<Result<_, _>>().map(choice)
            }
            Definition::Table { fields: columns } | Definition::Row { columns } => self.group(
                columns.iter().map(|column| (&column.name, &column.ty, column.index.is_some())),
            ),
        }
    }

    fn body(&mut self, body: &'s Body) -> Planned<'s> {
        if body.is_shown_bare() && self.old_types(body, 0).is_empty() {
            return self.part(&body.present(0).ty);
        } else if body.is_empty() {
            return Ok(Column::scalar(DataType::Null));
        }
        let mut fields: Vec<_> =
            body.fields().map(|(at, field)| (at, field, self.old_types(body, at))).collect();
        fields.sort_by_key(|(_, field, _)| field.ty == Node::Unknown);
        // With `deprecated`, a position means different fields in different versions.
        if (body.is_tuple() && body.0.iter().any(|field| field.deprecated.is_some()))
            || !self.has_room(fields.iter().map(|(.., old)| 1 + old.len()).sum())
        {
            return Ok(Column::json());
        }
        let is_bare = body.is_shown_bare();
        let mut children = Vec::new();
        for (at, field, old) in &fields {
            let may_lack = field.may_be_absent() || !old.is_empty();
            let column = self.part(&body.present(*at).ty)?.optional_if(may_lack);
            children.push(column.named(if is_bare { "value" } else { &field.name }));
        }
        // The old types come last, so that each field of a tuple keeps its position.
        for (index, (.., old)) in fields.iter().enumerate() {
            for slot in old {
                let (since, sibling) = (slot.first_version(), children.len());
                let name = format!("{}_v{since}", children[index].name);
                children.push(self.old_type(&slot.ty)?.named_unlike(&name, &children));
                children[index].old_types.push((since, sibling));
            }
        }
        Ok(Column::group(if is_bare { Role::Wrapper } else { Role::Struct }, children))
    }

    /// Returns the slots of the old types that a message may have for the field at `first`.
    fn old_types(&self, body: &'s Body, first: usize) -> Vec<&'s Field> {
        let mut slots: Vec<_> = body.stages(first).map(|(_, slot)| slot).collect();
        slots.truncate(if self.wire == Wire::Native { slots.len() - 1 } else { 0 });
        slots
    }

    /// Plans the column of an old type, which is null only where the value has another type.
    fn old_type(&mut self, node: &'s Node) -> Planned<'s> {
        let mut column = self.part(node)?;
        if self.schema.__may_be_nothing(node) {
            column = Column::group(Role::Holder, vec![column.named("value")]);
        }
        Ok(column.optional_if(true))
    }
}

/// Returns the column of an enum whose variants with fields are `variants`.
fn choice(mut variants: Vec<Column<'_>>) -> Column<'_> {
    variants.insert(0, Column::scalar(DataType::Utf8).named_unlike("variant", &variants));
    Column::group(Role::Enum, variants)
}
