//! What each type is as a JavaScript value, and how much memory it takes.

use pack_io::schema::__private::{Definition, Node};

use super::types::{Types, bodies, is_bigint, is_bytes, parts, restricted};

/// The memory of an object without its properties, and of one property, much as V8 has them.
const OBJECT: u64 = 24;
const PROPERTY: u64 = 8;
/// A type that takes more memory than this counts that when it is read. A list counts the smaller ones in advance.
const LARGE: u64 = 1 << 10;

/// What must be known of a type to use it inside another.
#[derive(Clone, Copy, Default)]
pub struct Facts {
    pub may_be_null: bool,
    /// Whether a `Map` finds it by its value, and soon.
    pub is_primitive: bool,
    /// The runtime's function for its hash in a `Map`, if it has enough values to make that slow.
    pub hash: Option<&'static str>,
    /// Whether it takes no bytes.
    pub is_blank: bool,
    /// The memory that it takes, without what has a length and without the types that count their own.
    pub size: u64,
}

impl Types<'_> {
    /// Sets the facts of a struct or enum, once those of the types that it holds are known.
    pub fn find_facts(&mut self, name: &str) {
        let named = &self.named[name];
        let sizes = bodies(named.definition).into_iter().map(|(_, body)| {
            let absent = body.0.iter().filter(|slot| slot.has_history());
            let own = self.size_of(body.0.iter().map(|slot| &slot.ty));
            absent.map(|slot| self.size_of_default(&slot.ty)).fold(own, u64::saturating_add)
        });
        let object = Facts { size: sizes.max().unwrap_or(0), ..Facts::default() };
        let facts = match (self.newtype(named), named.definition) {
            (Some(inner), _) => self.facts(inner),
            (_, Definition::Struct { version: None, fields, .. }) => Facts {
                is_blank: fields.0.iter().all(|slot| self.facts(&slot.ty).is_blank),
                ..object
            },
            _ if named.is_literal() => Facts { is_primitive: true, ..Facts::default() },
            _ => object,
        };
        if let Some(named) = self.named.get_mut(name) {
            named.facts = facts;
        }
    }

    fn size_of<'n>(&self, properties: impl IntoIterator<Item = &'n Node>) -> u64 {
        properties
            .into_iter()
            .fold(OBJECT, |size, node| size.saturating_add(self.size_in_object(node)))
    }

    pub fn size_in_object(&self, node: &Node) -> u64 {
        self.facts(node).size + PROPERTY
    }

    pub fn facts(&self, node: &Node) -> Facts {
        let facts = self.whole_facts(node);
        Facts { size: if facts.size > LARGE { 0 } else { facts.size }, ..facts }
    }

    /// Returns the memory that the function which reads `node` has to count, if that is not done for it.
    pub fn own_size(&self, node: &Node) -> Option<u64> {
        Some(self.whole_facts(node).size.min(1 << 50)).filter(|size| *size > LARGE)
    }

    /// Returns the memory of the arrays in the default of `node`, which no function reads.
    fn size_of_default(&self, node: &Node) -> u64 {
        let parts = parts(node)
            .into_iter()
            .map(|part| self.size_of_default(part))
            .fold(0, u64::saturating_add);
        match node {
            Node::Array { len, .. } if is_bytes(node) => *len as u64,
            Node::Array { len, of } => {
                parts.saturating_add(self.size_in_object(of)).saturating_mul(*len as u64)
            }
            Node::Tuple(_) => parts,
            _ => 0,
        }
    }

    fn whole_facts(&self, node: &Node) -> Facts {
        let object = |size| Facts { size, ..Facts::default() };
        let primitive = |size| Facts { is_primitive: true, ..object(size) };
        let hashed = |size, hash| Facts { hash: Some(hash), ..primitive(size) };
        if let Some(inner) = restricted(node) {
            return self.facts(inner);
        }
        match node {
            Node::Named(reference) => match &self.named[reference.name()] {
                named if named.is_recursive => Facts::default(),
                named => named.facts,
            },
            Node::Unit => Facts { may_be_null: true, is_blank: true, ..primitive(0) },
            Node::Option(of) => match self.facts(of) {
                inner if inner.may_be_null => {
                    Facts { may_be_null: true, ..object(self.size_of([&**of])) }
                }
                inner => Facts { may_be_null: true, is_blank: false, ..inner },
            },
            Node::Tuple(items) => Facts {
                is_blank: items.iter().all(|item| self.facts(item).is_blank),
                ..object(self.size_of(items))
            },
            Node::Array { len, of } => {
                let size = if is_bytes(node) {
                    8 * OBJECT
                } else {
                    2 * OBJECT + *len as u64 * self.size_in_object(of)
                };
                Facts { is_blank: *len == 0 || self.facts(of).is_blank, ..object(size) }
            }
            Node::List(_) if !is_bytes(node) => object(2 * OBJECT),
            Node::List(_) | Node::Set { .. } | Node::Map { .. } => object(8 * OBJECT),
            Node::Result { .. } => object(self.size_of(parts(node))),
            // A `Map` takes 0 and -0 for one key.
            Node::F32 | Node::F64 => object(16),
            // V8 hashes only the low 64 bits of a bigint, and IPv6 prefixes all have the same.
            Node::U128 | Node::I128 => object(OBJECT + PROPERTY),
            // A whole decimal is the text of an array index.
            Node::Known { .. } => hashed(3 * OBJECT, "hashOfText"),
            Node::String => hashed(OBJECT, "hashOfText"),
            Node::Char => primitive(OBJECT),
            Node::Bool | Node::U8 | Node::I8 => primitive(0),
            _ if is_bigint(node) => hashed(OBJECT, "hashOfBigint"),
            _ => hashed(0, "hashOfNumber"),
        }
    }
}
