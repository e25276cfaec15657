//! The schema file: JSON with a field, variant or column on each line, so that it diffs well.

use alloc::collections::BTreeMap;
use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::fmt;

use serde::de::{self, IgnoredAny, MapAccess};
use serde::{Deserialize, Deserializer, Serialize};

use super::model::{Definition, Description, Node, Variant};

/// The version of the file format. A key that is added keeps it, if a file without that key means
/// what it did.
const FORMAT: u64 = 1;

/// Why text is not a schema file. It names the line or the type at fault.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct FileError(String);

#[derive(Deserialize)]
#[serde(expecting = "a pack-io schema file")]
struct Header {
    pack_io_schema: u64,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(rename = "pack_io_schema")]
    _format: IgnoredAny,
    root: Node,
    #[serde(default, deserialize_with = "distinct_types")]
    types: BTreeMap<String, Definition>,
}

/// Reads the definitions. A plain map would let a bad merge's second copy win unnoticed.
fn distinct_types<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<BTreeMap<String, Definition>, D::Error> {
    struct Visitor;

    impl<'de> de::Visitor<'de> for Visitor {
        type Value = BTreeMap<String, Definition>;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("types by name")
        }

        fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
            let mut types = BTreeMap::new();
            while let Some(name) = map.next_key::<String>()? {
                if types.contains_key(&name) {
                    return Err(de::Error::custom(format_args!("the type `{name}` comes twice")));
                }
                types.insert(name, map.next_value()?);
            }
            Ok(types)
        }
    }

    deserializer.deserialize_map(Visitor)
}

/// Words an error in text that is known to be JSON. serde_json calls it one of syntax if an object
/// that should name one of several choices has no key, or more than one.
fn misshapen(error: serde_json::Error) -> FileError {
    let message = error.to_string();
    FileError(match message.strip_prefix("expected value") {
        Some(place) => format!(
            r#"expected a type{place}: a name such as "u32", or an object with exactly one key, such as {{"named":"Order"}}"#
        ),
        None => message,
    })
}

fn line(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("the model has only string keys")
}

/// Returns `items` between `brackets`, each on a line of its own, for a place at `indent`.
fn block(brackets: [char; 2], indent: usize, items: impl Iterator<Item = String>) -> String {
    let ([open, close], margin) = (brackets, "  ".repeat(indent));
    let lines: Vec<String> = items.map(|item| format!("\n{margin}  {item}")).collect();
    if lines.is_empty() {
        format!("{open}{close}")
    } else {
        format!("{open}{}\n{margin}{close}", lines.join(","))
    }
}

fn list(indent: usize, items: &[impl Serialize]) -> String {
    block(['[', ']'], indent, items.iter().map(line))
}

fn variant(variant: &Variant) -> String {
    let head = line(&Variant { fields: Default::default(), ..variant.clone() });
    match head.strip_suffix('}') {
        Some(open) if !variant.fields.is_empty() => {
            format!("{open},\"fields\":{}}}", list(3, &variant.fields.0))
        }
        _ => head,
    }
}

/// Returns the keys of a struct or enum that say how it has changed, each with a comma after it.
fn history(definition: &Definition, previous: Option<&Node>) -> String {
    let keys = [
        definition.version().map(|version| format!("\"version\":{version},")),
        definition.has_upgrade().then(|| "\"upgrade\":true,".into()),
        previous.map(|previous| format!("\"previous\":{},", line(previous))),
        definition.previous_may_fail().then(|| "\"previous_may_fail\":true,".into()),
        definition.is_partial().then(|| "\"partial\":true,".into()),
    ];
    keys.into_iter().flatten().collect()
}

fn definition(definition: &Definition) -> String {
    let (kind, history, key, items) = match definition {
        Definition::Struct { previous, fields, .. } => {
            ("struct", history(definition, previous.as_ref()), "fields", list(2, &fields.0))
        }
        Definition::Enum { previous, variants, .. } => {
            let variants = block(['[', ']'], 2, variants.iter().map(variant));
            ("enum", history(definition, previous.as_ref()), "variants", variants)
        }
        Definition::Table { fields } => ("table", String::new(), "fields", list(2, fields)),
        Definition::Row { columns } => ("row", String::new(), "columns", list(2, columns)),
    };
    format!("{{\"{kind}\":{{{history}\"{key}\":{items}}}}}")
}

impl Description {
    /// Returns the text of its schema file. The same type always gives the same text.
    ///
    /// ```
    /// use pack_io::schema::{self, Description};
    ///
    /// let description = schema::of::<Option<u8>>();
    /// assert!(description.to_json().contains(r#""root": {"option":"u8"}"#));
    /// assert_eq!(Description::from_json(&description.to_json()), Ok(description));
    /// ```
    pub fn to_json(&self) -> String {
        let types = self
            .entries
            .iter()
            .map(|entry| format!("{}: {}", line(&entry.name), definition(&entry.definition)));
        let (root, types) = (line(&self.root), block(['{', '}'], 1, types));
        format!(
            "{{\n  \"pack_io_schema\": {FORMAT},\n  \"root\": {root},\n  \"types\": {types}\n}}\n"
        )
    }

    /// Reads a schema file, whatever its layout and key order.
    ///
    /// # Errors
    /// If it is not JSON, is of a later format, has a key that is not known, or describes
    /// something that cannot be.
    pub fn from_json(text: &str) -> Result<Self, FileError> {
        let text = text.strip_prefix('\u{FEFF}').unwrap_or(text);
        let syntax = |error: serde_json::Error| FileError(error.to_string());
        let Header { pack_io_schema: format } = serde_json::from_str(text).map_err(syntax)?;
        if format != FORMAT {
            return Err(FileError(format!(
                "the file has format {format}, and this pack-io reads format {FORMAT}"
            )));
        }
        let File { root, types, .. } = serde_json::from_str(text).map_err(misshapen)?;
        Self::link(root, types).map_err(FileError)
    }
}
