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

/// Its other structs, and its enums with their variants. Their own parts tell them from each other.
const OTHERS: [(&str, &[&str]); 6] = [
    ("SocketAddrV4", &["ip", "port"]),
    ("SocketAddrV6", &["ip", "port"]),
    ("IpAddr", &["V4", "V6"]),
    ("SocketAddr", &["V4", "V6"]),
    ("Bound", &["Unbounded", "Included", "Excluded"]),
    ("OsStr", &["Unix", "Windows"]),
];

/// Returns `name` less any type arguments, if the definition of that name is one of `known`.
fn find<'s>(known: &[(&str, &[&str])], name: &'s str, definition: &Definition) -> Option<&'s str> {
    let name = name.split(['<', '#']).next()?;
    let (_, parts) = known.iter().find(|own| own.0 == name)?;
    match definition {
        Definition::Struct { version: None, fields, .. } => {
            fields.0.iter().map(|field| &field.name).eq(*parts)
        }
        Definition::Enum { version: None, variants, .. } => {
            variants.iter().map(|variant| &variant.name).eq(*parts)
        }
        _ => false,
    }
    .then_some(name)
}

/// Whether the definition with this name is that of one of the standard library's types.
pub(crate) fn defines(name: &str, definition: &Definition) -> bool {
    find(&STRUCTS, name, definition).or(find(&OTHERS, name, definition)).is_some()
}

/// Returns the name of `node`, less any type arguments, if it is a library's type.
pub(super) fn name<'s>(description: &'s Description, node: &'s Node) -> Option<&'s str> {
    match node {
        Node::Known { name, .. } => Some(name),
        Node::Named(reference) => {
            find(&STRUCTS, &reference.name, description.__definition(reference))
        }
        _ => None,
    }
}
