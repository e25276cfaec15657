//! What decoding a type counts against `max_memory` and `max_depth`. A schema file leaves that out,
//! since pointers and the kinds of collection are no part of the bytes.

use alloc::collections::BTreeMap;
use alloc::string::String;

use super::describe::{Schema, Types};
use super::model::{Node, Reference};

const WORD: usize = size_of::<usize>();

/// What a pointer or a collection takes.
#[derive(Debug, Clone, Copy)]
pub struct Footprint {
    /// Its own size.
    size: usize,
    pub(super) cost: Cost,
}

/// It is no part of the wire shape.
impl PartialEq for Footprint {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Footprint {}

#[derive(Debug, Clone, Copy)]
pub(super) enum Cost {
    /// Memory, by the count that the encoding starts with.
    Counted(fn(usize) -> usize),
    /// So much memory.
    Memory(usize),
    /// So much memory, and a level of depth.
    Level(usize),
}

/// A type's size and alignment, as estimated from its parts.
#[derive(Debug, Clone, Copy)]
pub(super) struct Layout {
    size: usize,
    align: usize,
}

/// The layouts of the structs and enums, by name.
pub(super) type Layouts = BTreeMap<String, Layout>;

impl Layout {
    const fn of<T>() -> Self {
        Self { size: size_of::<T>(), align: align_of::<T>() }
    }

    fn of_fields(fields: impl Iterator<Item = Self>) -> Self {
        let sum = fields.fold(Self::of::<()>(), |sum, field| Self {
            size: sum.size.saturating_add(field.size),
            align: sum.align.max(field.align),
        });
        Self { size: sum.size.div_ceil(sum.align).saturating_mul(sum.align), ..sum }
    }

    fn of_variants(variants: impl Iterator<Item = Self>) -> Self {
        let largest = variants.fold(Self::of::<()>(), |largest, variant| Self {
            size: largest.size.max(variant.size),
            align: largest.align.max(variant.align),
        });
        Self::of_fields([largest, Self::of::<u8>()].into_iter())
    }

    /// `named` gives the layout of a struct or enum.
    fn of_node(node: &Node, named: &mut dyn FnMut(&Reference) -> Self) -> Self {
        let mut of = |node| Self::of_node(node, named);
        let times = |each: Self, count| Self { size: each.size.saturating_mul(count), ..each };
        match node {
            Node::Unit => Self::of::<()>(),
            Node::Bool | Node::U8 | Node::I8 => Self::of::<u8>(),
            Node::U16 | Node::I16 => Self::of::<u16>(),
            Node::U32 | Node::I32 | Node::F32 | Node::Char => Self::of::<u32>(),
            Node::U64 | Node::I64 | Node::F64 => Self::of::<u64>(),
            Node::U128 | Node::I128 => Self::of::<u128>(),
            Node::Held { footprint, .. } => Self { size: footprint.size, align: WORD },
            Node::Option(inner) if matches!(**inner, Node::Held { .. } | Node::NonZero(_)) => {
                of(inner)
            }
            Node::Option(inner) => Self::of_variants([of(inner)].into_iter()),
            Node::Result { ok, err } => Self::of_variants([of(ok), of(err)].into_iter()),
            Node::Tuple(items) => Self::of_fields(items.iter().map(of)),
            Node::Array { len, of: item } => times(of(item), *len),
            Node::AtMost { max, of: inner } if inner.integer().is_none() => {
                let each = match &**inner {
                    Node::List(item) | Node::Set { of: item, .. } => of(item),
                    Node::Map { key, value, .. } => {
                        Self::of_fields([of(key), of(value)].into_iter())
                    }
                    _ => Self::of::<u8>(),
                };
                Self::of_fields([times(each, *max as usize), Self::of::<usize>()].into_iter())
            }
            Node::Fixed(inner)
            | Node::NonZero(inner)
            | Node::AtMost { of: inner, .. }
            | Node::Checked { of: inner, .. }
            | Node::Known { native: inner, .. } => of(inner),
            Node::Named(reference) => named(reference),
            _ => Self::of::<String>(),
        }
    }
}

impl Types {
    /// Returns `node`, which is the contents of a `C`, with what reading that costs.
    pub(super) fn held<C>(&self, node: Node, cost: Cost) -> Node {
        self.held_in(size_of::<C>(), node, cost)
    }

    fn held_in(&self, size: usize, node: Node, cost: Cost) -> Node {
        match self.layouts {
            Some(_) => Node::Held { footprint: Footprint { size, cost }, of: node.into() },
            None => node,
        }
    }

    /// Describes a list of `T` that is kept in a `C`, which takes `memory` for a count.
    pub(super) fn list<C, T: Schema>(&mut self, memory: fn(usize) -> usize) -> Node {
        let list = Node::List(self.node::<T>().into());
        self.held::<C>(list, Cost::Counted(memory))
    }

    /// Describes a pointer that allocates `overhead` bytes beside its `T`.
    pub(super) fn pointer<T: Schema + ?Sized>(&mut self, overhead: usize) -> Node {
        let node = self.node::<T>();
        // A slice or a string counts for itself.
        let cost = match size_of::<&T>() {
            WORD => Cost::Level(self.size_of(&node).saturating_add(overhead)),
            _ => Cost::Memory(overhead),
        };
        self.held::<&T>(node, cost)
    }

    /// Returns `node` as a field that a `with` module reads has it.
    pub(super) fn with_module(&self, node: Node) -> Node {
        self.held_in(self.size_of(&node), node, Cost::Level(0))
    }

    /// Estimates a size. Rust does not give that of a type that is declared `?Sized`, as a pointee is.
    fn size_of(&self, node: &Node) -> usize {
        let Some(layouts) = &self.layouts else { return 0 };
        let unknown = Layout::of::<usize>();
        Layout::of_node(node, &mut |named| layouts.get(&named.name).copied().unwrap_or(unknown))
            .size
    }
}

#[cfg(feature = "file")]
pub(crate) use whole::with_footprints;

#[cfg(feature = "file")]
mod whole {
    use super::{Layout, Layouts, Schema};
    use crate::schema::describe::{describe, of};
    use crate::schema::model::{Body, Definition, Description, Entry};

    /// Describes `T` so that a walk counts memory and depth as decoding a `T` does.
    pub(crate) fn with_footprints<T: Schema + ?Sized>() -> Description {
        // The first description gives the sizes that the pointers of the second need.
        let described = describe::<T>(false, Some(Layouts::new())).and_then(|(first, _)| {
            let mut layouts = Layouts::new();
            for entry in &first.entries {
                lay_out(&first, entry, &mut layouts);
            }
            describe::<T>(false, Some(layouts))
        });
        described.map_or_else(|_| of::<T>(), |(description, _)| description)
    }

    fn lay_out(description: &Description, entry: &Entry, layouts: &mut Layouts) -> Layout {
        if let Some(known) = layouts.get(&entry.name) {
            return *known;
        }
        // A type can reach itself through a pointer that a conversion hides.
        layouts.insert(entry.name.clone(), Layout::of::<usize>());
        let mut of = |node| {
            Layout::of_node(node, &mut |inner| {
                lay_out(description, &description.entries[inner.at], layouts)
            })
        };
        let layout = match &entry.definition {
            Definition::Struct { fields, .. } => Layout::of_fields(types(fields).map(of)),
            Definition::Enum { variants, .. } => Layout::of_variants(
                variants
                    .iter()
                    .map(|variant| Layout::of_fields(types(&variant.fields).map(&mut of))),
            ),
            Definition::Table { fields: columns } | Definition::Row { columns } => {
                Layout::of_fields(columns.iter().map(|column| of(&column.ty)))
            }
        };
        layouts.insert(entry.name.clone(), layout);
        layout
    }

    fn types(body: &Body) -> impl Iterator<Item = &super::Node> {
        body.0.iter().map(|field| &field.ty)
    }
}
