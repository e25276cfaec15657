//! How a type, and its default, are written in TypeScript.

use pack_io::schema::__private::Node;

use super::types::{Types, is_bigint, is_bytes, parts, restricted};

/// The type parameter of a type that has bytes. A decoded value has them in an `ArrayBuffer`, which the
/// web's APIs ask for, and a value that is to be encoded may have them in any buffer.
pub const BUFFER: &str = "PackIoBuffer";

impl Types<'_> {
    /// Returns `node` as a TypeScript type, as it is decoded.
    pub fn spelled(&self, node: &Node) -> String {
        self.spelled_over(node, None)
    }

    /// Returns `node` as it is in the declaration of a type that has it.
    pub fn declared(&self, node: &Node) -> String {
        self.spelled_over(node, Some(BUFFER))
    }

    /// Returns the type parameters of a declaration that has `node`.
    pub fn parameters(&self, node: &Node) -> String {
        match self.has_bytes(node) {
            true => format!("<{BUFFER} extends ArrayBufferLike = ArrayBuffer>"),
            false => String::new(),
        }
    }

    /// Returns `node` with its bytes in this kind of `buffer`, or else in an `ArrayBuffer`.
    fn spelled_over(&self, node: &Node, buffer: Option<&str>) -> String {
        let spelled = |node| self.spelled_over(node, buffer);
        let array =
            |of: String| if of.contains('|') { format!("({of})[]") } else { format!("{of}[]") };
        if let Some(inner) = restricted(node) {
            return spelled(inner);
        }
        let all: Vec<String> = parts(node).into_iter().map(spelled).collect();
        let all = all.join(", ");
        match node {
            Node::Named(reference) => match (&self.named[reference.name()], buffer) {
                (named, Some(buffer)) if named.has_bytes => format!("{}<{buffer}>", named.name),
                (named, _) => named.name.clone(),
            },
            Node::Unit => "null".into(),
            Node::Bool => "boolean".into(),
            Node::String | Node::Char | Node::Known { .. } => "string".into(),
            Node::Option(of) if self.facts(of).may_be_null => format!("{{ some: {all} }} | null"),
            Node::Option(_) => format!("{all} | null"),
            Node::Result { ok, err } => {
                format!("{{ ok: {} }} | {{ err: {} }}", spelled(ok), spelled(err))
            }
            Node::Tuple(_) => format!("[{all}]"),
            _ if is_bytes(node) => format!("Uint8Array<{}>", buffer.unwrap_or("ArrayBuffer")),
            Node::Set { of, .. } if self.facts(of).is_primitive => format!("Set<{all}>"),
            Node::Map { key, .. } if self.facts(key).is_primitive => format!("Map<{all}>"),
            Node::Map { .. } => format!("[{all}][]"),
            Node::List(_) | Node::Array { .. } | Node::Set { .. } => array(all),
            _ if is_bigint(node) => "bigint".into(),
            _ => "number".into(),
        }
    }

    /// Returns an expression for the default of `node`, unless that comes from Rust code.
    pub fn default(&self, node: &Node) -> Option<String> {
        Some(match node {
            Node::Unit | Node::Option(_) => "null".into(),
            Node::Bool => "false".into(),
            Node::String => "\"\"".into(),
            Node::Char => "\"\\0\"".into(),
            Node::Tuple(items) => {
                let items: Option<Vec<_>> = items.iter().map(|item| self.default(item)).collect();
                format!("[{}]", items?.join(", "))
            }
            Node::Array { len, .. } if is_bytes(node) => format!("new Uint8Array({len})"),
            Node::Array { len, of } => format!(
                "Array.from({{ length: {len} }}, (): {} => {})",
                self.spelled(of),
                self.default(of).filter(|_| *len <= 32)?
            ),
            Node::List(_) if is_bytes(node) => "new Uint8Array()".into(),
            Node::Set { of: key, .. } | Node::Map { key, .. } if self.facts(key).is_primitive => {
                format!("new {}()", self.spelled(node))
            }
            Node::List(_) | Node::Set { .. } | Node::Map { .. } => "[]".into(),
            Node::Fixed(of) | Node::AtMost { of, .. } => self.default(of)?,
            _ if is_bigint(node) => "BigInt(0)".into(),
            Node::F32 | Node::F64 => "0".into(),
            _ => node.integer().map(|_| "0".into())?,
        })
    }
}
