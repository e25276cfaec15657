//! The declarations of a program's types, release by release.

/// A program's releases, oldest first.
pub struct History {
    pub seed: u64,
    pub releases: Vec<Release>,
    /// Whether its types also have serde's derives.
    pub has_json: bool,
    /// Whether they also derive `Batch`. Not all do, to keep the build short.
    pub has_batch: bool,
}

#[derive(Clone)]
pub struct Release {
    /// The first is the message. Each holds only those after it.
    pub types: Vec<Type>,
    /// The recipes that made it from the release before.
    pub changes: Vec<&'static str>,
}

#[derive(Clone, PartialEq)]
pub struct Type {
    pub version: u32,
    pub is_enum: bool,
    pub is_key: bool,
    /// Whether it has `Unknown`s.
    pub keeps: bool,
    /// Whether `upgrade` ignores the version that it is given.
    pub upgrades_always: bool,
    /// A struct has one.
    pub variants: Vec<Variant>,
}

#[derive(Clone, PartialEq)]
pub struct Variant {
    pub since: u32,
    pub fields: Vec<Field>,
}

#[derive(Clone, PartialEq)]
pub struct Field {
    /// What the model knows it by. A field that replaces another has the same number.
    pub number: u32,
    pub name: String,
    pub aliases: Vec<String>,
    pub kind: Kind,
    pub since: u32,
    /// Its old types, each with its `until`.
    pub was: Vec<(Leaf, u32)>,
    pub retired: Option<u32>,
    pub has_fill: bool,
    /// Whether `upgrade` moves its value to the field that replaces it.
    pub is_upgraded: bool,
}

/// The numbers are places in [`Release::types`].
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Leaf(Leaf),
    Nested(usize),
    List(usize),
    Map(Key, usize),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Key {
    Byte,
    Type(usize),
}

/// A type that holds one number.
#[derive(Clone, Copy, PartialEq)]
pub struct Leaf {
    pub name: &'static str,
    pub is_optional: bool,
}

impl Leaf {
    /// The first holds only multiples of a hundred, and the others any number.
    pub const NAMES: [&str; 7] = ["u8", "u16", "u32", "i64", "f32", "String", "Box<[u16]>"];

    pub fn is_wide_integer(self) -> bool {
        !self.is_optional && Self::NAMES[1..4].contains(&self.name)
    }
}

impl Field {
    pub fn new(number: u32, kind: Kind, since: u32) -> Self {
        let name = format!("f{number}");
        Self {
            number,
            name,
            aliases: Vec::new(),
            kind,
            since,
            was: Vec::new(),
            retired: None,
            has_fill: false,
            is_upgraded: false,
        }
    }
}

impl Kind {
    /// Returns the types that it holds.
    pub fn types(self) -> Vec<usize> {
        match self {
            Self::Leaf(_) => Vec::new(),
            Self::Map(Key::Type(key), value) => vec![key, value],
            Self::Nested(of) | Self::List(of) | Self::Map(_, of) => vec![of],
        }
    }
}
