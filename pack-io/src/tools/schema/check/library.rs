//! Telling library types apart. Two of them can have the same bytes and mean different things, so
//! going from one to another is never a rename.

use crate::schema::model::{Definition, Description, Node};

/// The standard library's structs, as `schema/impls.rs` describes them: a name and the fields.
const STRUCTS: [(&str, &[&str]); 6] = [
    ("Duration", &["secs", "nanos"]),
    ("Range", &["start", "end"]),
    ("RangeInclusive", &["start", "last"]),
    ("RangeFrom", &["start"]),
    ("RangeTo", &["end"]),
    ("RangeToInclusive", &["last"]),
];

/// Returns the name of `node`, less any type arguments, if it is a library's type.
pub(super) fn name<'s>(description: &'s Description, node: &'s Node) -> Option<&'s str> {
    match node {
        Node::Known { name, .. } => Some(name),
        Node::Named(reference)
            if let Definition::Struct { version: None, fields, .. } =
                description.__definition(reference) =>
        {
            let name = reference.name.split(['<', '#']).next()?;
            let fields = || fields.0.iter().map(|field| &field.name);
            STRUCTS.iter().any(|own| own.0 == name && fields().eq(own.1)).then_some(name)
        }
        _ => None,
    }
}
