//! The types that people know as text: UUIDs, times, decimals, addresses and bytes.

mod library;
mod value;

use pack_io::schema::__private::{Definition, Encoded, Node, Wire};
use pack_io::schema::Description;

pub use value::{Kind, Value};

/// How one type turns into a [`Value`] and back.
#[derive(Clone, Copy)]
pub struct Form {
    pub kind: Kind,
    layout: Layout,
}

#[derive(Clone, Copy)]
enum Layout {
    /// The same parts in both formats.
    Parts { read: fn(&[u8]) -> Option<Value<'static>>, write: fn(Value<'_>) -> Option<Vec<u8>> },
    /// A string, as postcard has many of these types.
    Text,
    /// Bytes behind their count, or an array of this many.
    Bytes(Option<usize>),
}

impl Form {
    /// Returns the form of `node` in the format `wire`, if it has one.
    pub fn of(schema: &Description, node: &Node, wire: Wire) -> Option<Self> {
        let bytes = |len| Some(Self { kind: Kind::Bytes, layout: Layout::Bytes(len) });
        match node {
            Node::List(of) if **of == Node::U8 => bytes(None),
            Node::Array { len, of } if **of == Node::U8 => bytes(Some(*len)),
            Node::AtMost { of, .. } if matches!(**of, Node::List(_)) => Self::of(schema, of, wire),
            Node::Known { name, native, postcard } => {
                let form = library::form(name)?;
                Some(match if wire == Wire::Native { &**native } else { &**postcard } {
                    Node::String => Self { layout: Layout::Text, ..form },
                    Node::List(_) => Self { layout: Layout::Bytes(None), ..form },
                    _ => form,
                })
            }
            Node::Named(_) => library::form(address(schema, node, true)?),
            _ => None,
        }
    }

    /// Whether the value is a string on the wire, and so is text in any form of JSON.
    pub const fn is_text_already(&self) -> bool {
        matches!(self.layout, Layout::Text)
    }

    /// Returns the value, unless its parts make none, as those of 30 February do.
    pub fn read<'a>(&self, encoded: &Encoded<'a>) -> Option<Value<'a>> {
        let bytes = match self.layout {
            Layout::Parts { read, .. } => return read(encoded.bytes),
            Layout::Text => return self.kind.parse(pack_io::decode_view(encoded.bytes).ok()?),
            Layout::Bytes(None) => pack_io::decode_view(encoded.bytes).ok()?,
            Layout::Bytes(Some(_)) => encoded.bytes,
        };
        match self.kind {
            Kind::Uuid => uuid::Uuid::from_slice(bytes).ok().map(Value::Uuid),
            _ => Some(Value::Bytes(bytes.into())),
        }
    }

    /// Returns the value as text, if [`write`](Self::write) turns that into the same bytes again.
    pub fn exact_text(&self, encoded: &Encoded<'_>) -> Option<String> {
        let text = self.read(encoded)?.to_string();
        (self.kind == Kind::Bytes || self.write(&text)? == encoded.bytes).then_some(text)
    }

    /// Returns the bytes of the value that `text` stands for, if the type has that value.
    pub fn write(&self, text: &str) -> Option<Vec<u8>> {
        match (self.layout, self.kind.parse(text)?) {
            (Layout::Parts { write, .. }, value) => write(value),
            (Layout::Bytes(Some(len)), Value::Bytes(bytes)) => {
                (bytes.len() == len).then(|| bytes.into())
            }
            (Layout::Bytes(None), Value::Bytes(bytes)) => pack_io::encode(&*bytes).ok(),
            (Layout::Bytes(None), Value::Uuid(id)) => pack_io::encode(&id.as_bytes()[..]).ok(),
            (Layout::Bytes(_), _) => None,
            (Layout::Text, _) => pack_io::encode(&*self.kind.standard(text)).ok(),
        }
    }

    /// Says what [`write`](Self::write) takes.
    pub fn expectation(&self) -> String {
        match self.layout {
            Layout::Bytes(Some(len)) => format!("{len} bytes, in base64 or as an array"),
            _ => self.kind.example().into(),
        }
    }
}

/// Returns the name of `node`, if it is one of the standard library's addresses. Some of those are
/// described as structs and enums, so a type of the user's has to be told from them by its shape.
fn address<'s>(schema: &'s Description, node: &'s Node, may_be_enum: bool) -> Option<&'s str> {
    let reference = match node {
        Node::Known { name, .. } => return Some(name),
        Node::Named(reference) => reference,
        _ => return None,
    };
    let is_known =
        |node: &Node, expected: &str| matches!(node, Node::Known { name, .. } if name == expected);
    let name = reference.name().split('#').next()?;
    let is_it = match (name, schema.__definition(reference)) {
        ("SocketAddrV4" | "SocketAddrV6", Definition::Struct { version: None, fields, .. }) => {
            let ip = if name == "SocketAddrV4" { "Ipv4Addr" } else { "Ipv6Addr" };
            matches!(&fields.0[..], [first, port] if is_known(&first.ty, ip) && port.ty == Node::U16)
        }
        ("IpAddr" | "SocketAddr", Definition::Enum { version: None, variants, .. })
            if may_be_enum =>
        {
            let parts = if name == "IpAddr" {
                ["Ipv4Addr", "Ipv6Addr"]
            } else {
                ["SocketAddrV4", "SocketAddrV6"]
            };
            let found = variants.iter().map(|variant| {
                Some((variant.index, address(schema, &variant.fields.newtype()?.ty, false)?))
            });
            found.eq([Some((0, parts[0])), Some((1, parts[1]))])
        }
        _ => false,
    };
    is_it.then_some(name)
}
