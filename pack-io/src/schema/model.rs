//! What a schema is made of. The serde attributes define the schema file, so they do not change.

use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use serde::{Deserialize, Serialize};

use super::slots::Role;

/// The wire shape of a type, and of all the types in it.
#[derive(Debug, Clone)]
pub struct Description {
    pub(super) root: Node,
    /// In the order of their names.
    pub(super) entries: Vec<Entry>,
    /// The same with [`Node::ByHand`] in it, if it was made from a type that has such parts. Only
    /// the check looks at this, and the schema file does not have it.
    pub(super) annotated: Option<Box<Self>>,
}

impl PartialEq for Description {
    fn eq(&self, other: &Self) -> bool {
        (&self.root, &self.entries) == (&other.root, &other.entries)
    }
}

impl Eq for Description {}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Entry {
    pub(super) name: String,
    pub(super) definition: Definition,
    /// Whether its values are known to take no bytes.
    pub(super) empty: bool,
}

/// A use of a definition.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Reference {
    pub(super) name: String,
    /// Its place in [`Description::entries`], once linked.
    #[serde(skip)]
    pub(super) at: usize,
}

impl Reference {
    pub fn name(&self) -> &str {
        &self.name
    }
}

/// A type, as a field has it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Node {
    Unit,
    Bool,
    U8,
    U16,
    U32,
    U64,
    U128,
    I8,
    I16,
    I32,
    I64,
    I128,
    F32,
    F64,
    Char,
    String,
    Option(Box<Self>),
    Result {
        ok: Box<Self>,
        err: Box<Self>,
    },
    Tuple(Vec<Self>),
    Array {
        len: usize,
        of: Box<Self>,
    },
    List(Box<Self>),
    /// With `sorted`, in the order of the encoded keys where the format sorts.
    Set {
        sorted: bool,
        of: Box<Self>,
    },
    Map {
        sorted: bool,
        key: Box<Self>,
        value: Box<Self>,
    },
    /// A struct, enum or table.
    Named(Reference),
    /// A list of rows, stored by column.
    Rows(Reference),
    /// A map to rows, stored by column.
    KeyedRows {
        sorted: bool,
        key: Box<Self>,
        rows: Reference,
    },
    /// An integer of 16 bits or more that is little-endian at full width.
    Fixed(Box<Self>),
    /// An integer that is not 0.
    NonZero(Box<Self>),
    /// An unsigned integer with a greatest value, or a string or list with a greatest length.
    AtMost {
        max: u64,
        of: Box<Self>,
    },
    /// A library's type with rules of its own, and its bytes natively and in postcard.
    Known {
        name: String,
        native: Box<Self>,
        postcard: Box<Self>,
    },
    /// A type that is converted from `of` by `TryFrom`, which refuses some values.
    Checked {
        name: String,
        of: Box<Self>,
    },
    /// Bytes that only the named code understands.
    Opaque(String),
    /// The type of a field that has no slot, and keeps the unknown part of a newer message.
    Unknown,
    /// Bytes that the named code reads, which may have rules of its own.
    #[serde(skip)]
    ByHand {
        name: String,
        of: Box<Self>,
    },
}

#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Definition {
    Struct {
        version: Option<u32>,
        #[serde(default)]
        upgrade: bool,
        previous: Option<Node>,
        /// Whether converting the `previous` type is not known to succeed.
        #[serde(default)]
        previous_may_fail: Remark,
        /// Whether it reads only the first fields of a message, so that spare bytes are no error.
        #[serde(default)]
        partial: bool,
        fields: Body,
    },
    Enum {
        version: Option<u32>,
        #[serde(default)]
        upgrade: bool,
        previous: Option<Node>,
        /// Whether converting the `previous` type is not known to succeed.
        #[serde(default)]
        previous_may_fail: Remark,
        /// Whether it reads only the first fields of a message, so that spare bytes are no error.
        #[serde(default)]
        partial: bool,
        variants: Vec<Variant>,
    },
    Table {
        fields: Vec<Column>,
    },
    Row {
        columns: Vec<Column>,
    },
}

/// The fields of a struct or variant. Unnamed ones are named by their positions.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Body(pub Vec<Field>);

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Field {
    pub name: String,
    /// The names that it used to have. A field with `was` has them on its first slot.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub aliases: Vec<String>,
    #[serde(rename = "type")]
    pub ty: Node,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub since: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub retired: Option<u32>,
    #[serde(default, skip_serializing_if = "core::ops::Not::not")]
    pub fill: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub deprecated: Option<u32>,
    /// Whether the user's code gives its default, or the default that `no_downgrade` puts in this slot,
    /// although its type here is one whose default is known.
    #[serde(default, skip_serializing_if = "Remark::is_unset")]
    pub custom_default: Remark,
    /// Whether it has an old type of a `was`, and converting that to the present type cannot fail.
    #[serde(default, skip_serializing_if = "Remark::is_unset")]
    pub always_upgrades: Remark,
    /// The same for converting the present type to this one.
    #[serde(default, skip_serializing_if = "Remark::is_unset")]
    pub always_downgrades: Remark,
    /// It follows from the names and versions, once linked.
    #[serde(skip)]
    pub role: Role,
}

/// A fact that is no part of the wire shape, so that descriptions are equal whatever it says.
#[derive(Debug, Clone, Copy, Default, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Remark(pub bool);

impl Remark {
    const fn is_unset(&self) -> bool {
        !self.0
    }
}

impl PartialEq for Remark {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Variant {
    pub name: String,
    /// The names that it used to have.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub aliases: Vec<String>,
    pub index: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub since: Option<u32>,
    #[serde(default, skip_serializing_if = "core::ops::Not::not")]
    pub other: bool,
    #[serde(default, skip_serializing_if = "Body::is_empty")]
    pub fields: Body,
}

/// A field of a table, or a column of a row.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Column {
    pub name: String,
    /// The names that it used to have.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub aliases: Vec<String>,
    #[serde(rename = "type")]
    pub ty: Node,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub strategy: Option<Strategy>,
    /// Set if it is optional.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub index: Option<u32>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Strategy {
    Rle,
    DeltaRle,
    BoolRle,
    DeltaOfDelta,
}

impl Description {
    #[doc(hidden)]
    pub fn __root(&self) -> &Node {
        &self.root
    }

    /// Returns the description of an element, if this is one of a list or a set.
    #[doc(hidden)]
    pub fn __element(&self) -> Option<Self> {
        let (Node::List(of) | Node::Set { of, .. }) = &self.root else { return None };
        Some(Self { root: (**of).clone(), entries: self.entries.clone(), annotated: None })
    }

    #[doc(hidden)]
    #[inline]
    pub fn __definition(&self, reference: &Reference) -> &Definition {
        &self.entries[reference.at].definition
    }

    #[doc(hidden)]
    pub fn __definitions(&self) -> impl Iterator<Item = &Definition> {
        self.entries.iter().map(|entry| &entry.definition)
    }

    /// Returns the type that older messages of `definition` are read as, and its version.
    pub(super) fn previous<'s>(&'s self, definition: &'s Definition) -> Option<(&'s Node, u32)> {
        match definition {
            Definition::Struct { previous: Some(node @ Node::Named(reference)), .. }
            | Definition::Enum { previous: Some(node @ Node::Named(reference)), .. } => {
                Some((node, self.__definition(reference).version()?))
            }
            _ => None,
        }
    }
}

impl Definition {
    pub fn version(&self) -> Option<u32> {
        match self {
            Self::Struct { version, .. } | Self::Enum { version, .. } => *version,
            Self::Table { .. } | Self::Row { .. } => None,
        }
    }

    pub fn is_partial(&self) -> bool {
        matches!(self, Self::Struct { partial: true, .. } | Self::Enum { partial: true, .. })
    }

    pub(super) fn previous_may_fail(&self) -> bool {
        matches!(self, Self::Struct { previous_may_fail, .. } | Self::Enum { previous_may_fail, .. } if previous_may_fail.0)
    }

    pub fn has_upgrade(&self) -> bool {
        matches!(self, Self::Struct { upgrade: true, .. } | Self::Enum { upgrade: true, .. })
    }
}

impl Body {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether no version has a slot in it.
    pub fn is_unit(&self) -> bool {
        self.0.iter().all(|field| field.ty == Node::Unknown)
    }

    /// Returns the field that keeps the unknown part of a newer message.
    pub fn unknown(&self) -> Option<&Field> {
        self.0.iter().find(|field| field.ty == Node::Unknown)
    }

    /// Whether the fields are known by position.
    pub fn is_tuple(&self) -> bool {
        self.0
            .first()
            .is_some_and(|field| field.name.starts_with(|first: char| first.is_ascii_digit()))
    }

    /// Returns the one unnamed field, if that is all there is and every version has it.
    pub fn newtype(&self) -> Option<&Field> {
        match &self.0[..] {
            [only] if self.is_tuple() && !self.is_unit() && !only.may_be_absent() => Some(only),
            _ => None,
        }
    }
}

impl Field {
    pub fn new(name: &str, ty: Node) -> Self {
        Self {
            name: name.into(),
            aliases: Vec::new(),
            ty,
            since: None,
            retired: None,
            fill: false,
            deprecated: None,
            custom_default: Remark(false),
            always_upgrades: Remark(false),
            always_downgrades: Remark(false),
            role: Role::Plain,
        }
    }
}

impl Variant {
    pub fn new(name: &str, index: u32, fields: Vec<Field>) -> Self {
        Self {
            name: name.into(),
            aliases: Vec::new(),
            index,
            since: None,
            other: false,
            fields: Body(fields),
        }
    }

    pub fn exists_in(&self, version: Option<u32>) -> bool {
        self.since.is_none_or(|since| since <= version.unwrap_or(1))
    }
}

impl Node {
    /// Returns this type as a field marked `fixed` has it.
    pub fn fixed(self) -> Self {
        match self {
            Self::Option(of) => Self::Option(of.fixed().into()),
            Self::List(of) => Self::List(of.fixed().into()),
            Self::Array { len, of } => Self::Array { len, of: of.fixed().into() },
            Self::AtMost { max, of } => Self::AtMost { max, of: of.fixed().into() },
            wide if wide.integer().is_some_and(|(_, bits)| bits > 8) => Self::Fixed(wide.into()),
            other => other,
        }
    }

    /// Returns this type as a field marked `unsorted` has it.
    pub fn unsorted(mut self) -> Self {
        if let Self::Set { sorted, .. } | Self::Map { sorted, .. } = &mut self {
            *sorted = false;
        }
        self
    }

    /// Returns the types directly inside it, as the native format has them. It does not follow a name.
    pub fn parts(&self) -> Vec<&Self> {
        match self {
            Self::Option(of)
            | Self::List(of)
            | Self::Fixed(of)
            | Self::NonZero(of)
            | Self::Array { of, .. }
            | Self::Set { of, .. }
            | Self::KeyedRows { key: of, .. }
            | Self::AtMost { of, .. }
            | Self::Known { native: of, .. }
            | Self::Checked { of, .. }
            | Self::ByHand { of, .. } => Vec::from([&**of]),
            Self::Result { ok: first, err: second }
            | Self::Map { key: first, value: second, .. } => Vec::from([&**first, &**second]),
            Self::Tuple(items) => items.iter().collect(),
            _ => Vec::new(),
        }
    }

    /// Returns whether it is signed and its bits, if it is an integer.
    pub fn integer(&self) -> Option<(bool, u32)> {
        Some(match self {
            Self::U8 => (false, 8),
            Self::U16 => (false, 16),
            Self::U32 => (false, 32),
            Self::U64 => (false, 64),
            Self::U128 => (false, 128),
            Self::I8 => (true, 8),
            Self::I16 => (true, 16),
            Self::I32 => (true, 32),
            Self::I64 => (true, 64),
            Self::I128 => (true, 128),
            _ => return None,
        })
    }
}

/// Shows it much as Rust would.
impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unit => f.write_str("()"),
            Self::String => f.write_str("String"),
            Self::Option(of) => write!(f, "Option<{of}>"),
            Self::Result { ok, err } => write!(f, "Result<{ok}, {err}>"),
            Self::Tuple(items) => {
                let items: Vec<String> =
                    items.iter().map(alloc::string::ToString::to_string).collect();
                write!(f, "({})", items.join(", "))
            }
            Self::Array { len, of } => write!(f, "[{of}; {len}]"),
            Self::List(of) => write!(f, "Vec<{of}>"),
            Self::Set { of, .. } => write!(f, "Set<{of}>"),
            Self::Map { key, value, .. } => write!(f, "Map<{key}, {value}>"),
            Self::ByHand { of, .. } => of.fmt(f),
            Self::Named(Reference { name, .. })
            | Self::Known { name, .. }
            | Self::Checked { name, .. }
            | Self::Opaque(name) => f.write_str(name),
            Self::Rows(rows) => write!(f, "columns of {}", rows.name),
            Self::KeyedRows { key, rows, .. } => write!(f, "columns of {} by {key}", rows.name),
            Self::Fixed(of) => write!(f, "fixed {of}"),
            Self::NonZero(of) => write!(f, "NonZero<{of}>"),
            Self::AtMost { max, of } => write!(f, "{of} of at most {max}"),
            scalar => f.write_str(&alloc::format!("{scalar:?}").to_lowercase()),
        }
    }
}
