//! When the version of a value changes what programs read, and how JSON says which it is.
//!
//! `encode` takes a value for one of the schema's own version, unless its names or a mark say
//! otherwise. `decode` adds a mark where the names would not be enough. Both go by these rules.

use pack_io::schema::__private::{Body, Definition, Field, Header, Node, Role};
use pack_io::schema::Description;

/// The keys of the marks: a value's version, the index of a variant that is shown as `other`, and
/// the bytes that the schema does not know.
pub const VERSION: &str = "@version";
pub const INDEX: &str = "@index";
pub const REST: &str = "@rest";
/// The key of the count of unknown bytes that a message's JSON has no place for.
pub const SKIPPED: &str = "@skipped";

/// Returns the index in the bytes, if the schema lacks the variant and its `other` one cannot keep it.
pub fn lost_index(header: &Header<'_>) -> Option<u64> {
    let (variant, index) = header.variant?;
    let is_known = index == u64::from(variant.index) && variant.exists_in(header.version);
    (!is_known && !header.is_kept).then_some(index)
}

/// Returns the key under which a value that is no object stands beside its marks.
pub fn wrapper_key(type_name: &str) -> String {
    format!("@{type_name}")
}

fn slots(schema: &Description) -> impl Iterator<Item = &Field> {
    let bodies = schema.__definitions().flat_map(|definition| match definition {
        Definition::Struct { fields, .. } => vec![fields],
        Definition::Enum { variants, .. } => variants.iter().map(|each| &each.fields).collect(),
        Definition::Table { .. } | Definition::Row { .. } => Vec::new(),
    });
    bodies.flat_map(|body| &body.0)
}

pub fn has_was(schema: &Description) -> bool {
    slots(schema).any(|slot| slot.role != Role::Plain)
}

/// Whether any value may [need a mark](needs_mark).
pub fn has_history(schema: &Description) -> bool {
    schema.__definitions().any(|each| each.has_upgrade() || schema.__before(each).is_some())
        || slots(schema).any(|slot| slot.end().is_some())
}

/// Whether it is a newtype, whose JSON is all its field's.
pub fn is_bare(definition: &Definition) -> bool {
    matches!(definition, Definition::Struct { fields, .. } if fields.is_shown_bare())
}

/// Whether it has a field or variant of this name.
pub fn has_name(definition: &Definition, name: &str) -> bool {
    match definition {
        Definition::Struct { fields, .. } => fields.0.iter().any(|field| field.name == name),
        Definition::Enum { variants, .. } => variants.iter().any(|variant| variant.name == name),
        Definition::Table { .. } | Definition::Row { .. } => false,
    }
}

/// Whether no JSON of `definition` has `name` as a key, or is that string.
pub fn is_foreign(definition: &Definition, name: &str) -> bool {
    !is_bare(definition) && !has_name(definition, name)
}

/// Whether a slot of version `old` has ended by version `new`, in the way that `end` gives.
pub fn has_ended(body: &Body, old: u32, new: u32, end: fn(&Field) -> Option<u32>) -> bool {
    body.live(Some(old)).filter_map(|(_, slot)| end(slot)).any(|end| old < end && end <= new)
}

/// Returns how many zero bytes the default of `field` is, if the schema tells. `present` is the slot
/// of its present type.
pub fn default_len(field: &Field, present: &Field) -> Option<usize> {
    zeros(&present.ty).filter(|_| !field.custom_default.0 && !present.fill)
}

/// Returns how many zero bytes the default of a built-in type is. Other types choose their own.
fn zeros(node: &Node) -> Option<usize> {
    match node {
        Node::Unit => Some(0),
        Node::Bool
        | Node::String
        | Node::Option(_)
        | Node::List(_)
        | Node::Set { .. }
        | Node::Map { .. } => Some(1),
        Node::F32 => Some(4),
        Node::F64 => Some(8),
        Node::Fixed(of) => of.integer().map(|(_, bits)| bits as usize / 8),
        Node::AtMost { of, .. } => zeros(of),
        Node::Array { len, of } => zeros(of)?.checked_mul(*len),
        Node::Tuple(items) => {
            items.iter().try_fold(0_usize, |sum, item| sum.checked_add(zeros(item)?))
        }
        _ => node.integer().map(|_| 1),
    }
}

/// Whether `version` lacks a named field that only the user's code can give a value.
pub fn lacks_a_default(body: &Body, version: u32) -> bool {
    let is_added = |slot: &&Field| slot.since > Some(version) && slot.role == Role::Plain;
    !body.is_tuple() && body.0.iter().filter(is_added).any(|slot| default_len(slot, slot).is_none())
}

/// Whether `encode` would not know that a value of the type `declared` has this `version`, and a
/// program would read it differently for that.
pub fn needs_mark(
    schema: &Description,
    declared: &Definition,
    version: u32,
    index: Option<u64>,
    is_kept: bool,
) -> bool {
    let chain = std::iter::successors(Some(declared), |definition| {
        schema.__before(definition).filter(|older| Some(version) <= older.version())
    });
    let mut chain = Vec::from_iter(chain);
    let Some(definition) = chain.pop() else { return false };
    let Some(own) = definition.version().filter(|own| version < *own || !chain.is_empty()) else {
        return false;
    };
    let (body, names) = match definition {
        Definition::Struct { fields, .. } => {
            let named = fields.live_fields(Some(version)).filter(|_| !fields.is_tuple());
            (fields, named.map(|(_, field)| &field.name).collect())
        }
        Definition::Enum { variants, .. } => {
            let known = variants
                .iter()
                .find(|each| Some(each.index.into()) == index && each.exists_in(Some(version)));
            let Some(variant) = known.or(variants.iter().find(|each| each.other)) else {
                return false;
            };
            (&variant.fields, vec![&variant.name])
        }
        Definition::Table { .. } | Definition::Row { .. } => return false,
    };
    if !chain.iter().all(|newer| names.iter().any(|name| is_foreign(newer, name))) {
        return true;
    } else if version == own || is_kept {
        return false;
    }
    // The last version that has added nothing since.
    let added = body.0.iter().filter_map(|slot| slot.since).filter(|since| *since > version);
    let alike = added.min().map_or(own, |since| since - 1);
    // A program that knows a field cannot read a version that has deprecated it.
    let has_come_and_gone =
        |slot: &Field| slot.since > Some(version) && slot.is_deprecated(Some(own));
    // An object may leave out fields in any version, so only a tuple's length is proof of its age.
    (definition.has_upgrade() && (version < alike || !body.is_tuple()))
        || has_ended(body, version, alike, |slot| slot.retired)
        || body.0.iter().any(has_come_and_gone)
        || has_ended(body, version, own, |slot| slot.deprecated)
}
