//! Random schemas, and their files.

use pack_io::schema::Description;

/// SplitMix64.
pub struct Random(pub u64);

impl Random {
    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        mixed ^ (mixed >> 31)
    }

    pub fn below(&mut self, end: usize) -> usize {
        (self.bits() % end as u64) as usize
    }

    pub fn one_in(&mut self, odds: usize) -> bool {
        self.below(odds) == 0
    }

    pub fn id(&mut self) -> u32 {
        self.bits() as u32
    }
}

#[derive(Debug, Clone)]
pub enum Shape {
    Bool,
    Text,
    Integer {
        signed: bool,
        bits: u32,
    },
    Option(Box<Self>),
    List(Box<Self>),
    Array(usize, Box<Self>),
    Tuple(Vec<Self>),
    /// With no values, a set.
    Map(Box<Self>, Option<Box<Self>>),
    /// A table with one list of rows, which have these columns.
    Table(Vec<Field>),
    Defined(Definition),
}

/// An enum, or a struct, whose fields are those of its one variant.
#[derive(Debug, Clone)]
pub struct Definition {
    pub is_enum: bool,
    pub version: Option<u32>,
    pub upgrade: bool,
    pub previous: Option<Box<Self>>,
    pub variants: Vec<Variant>,
}

/// Its index is its position.
#[derive(Debug, Clone, Default)]
pub struct Variant {
    /// What it is, whatever its name.
    pub id: u32,
    pub name: String,
    pub since: Option<u32>,
    pub other: bool,
    pub keeps_unknown: bool,
    pub fields: Vec<Field>,
}

#[derive(Debug, Clone)]
pub struct Field {
    /// What it is, whatever its name and place.
    pub id: u32,
    pub name: String,
    pub shape: Shape,
    pub since: Option<u32>,
    pub retired: Option<u32>,
    pub deprecated: Option<u32>,
    /// The field that took over from it, which `upgrade` sets and `fill` reads.
    pub successor: Option<u32>,
    pub fill: bool,
    /// Whether it is an unversioned struct that only groups fields of its owner.
    pub is_group: bool,
    /// Set if it is an optional column.
    pub index: Option<u32>,
}

impl Field {
    pub fn new(random: &mut Random, shape: Shape) -> Self {
        let id = random.id();
        Self {
            id,
            name: format!("n{id:08x}"),
            shape,
            since: None,
            retired: None,
            deprecated: None,
            successor: None,
            fill: false,
            is_group: false,
            index: None,
        }
    }

    pub fn random(random: &mut Random, depth: u32) -> Self {
        let shape = Shape::random(random, depth);
        Self::new(random, shape)
    }

    /// Returns the fields that it groups.
    pub fn group(&self) -> Option<&[Self]> {
        match &self.shape {
            Shape::Defined(group) if self.is_group => Some(&group.variants[0].fields),
            _ => None,
        }
    }
}

/// Returns `fields`, with each group replaced by its own.
pub fn flat(fields: &[Field]) -> Vec<&Field> {
    fields.iter().flat_map(|field| field.group().map_or_else(|| vec![field], flat)).collect()
}

impl Variant {
    pub fn random(random: &mut Random, depth: u32, keeps_unknown: bool) -> Self {
        let (id, fields) =
            (random.id(), (0..random.below(3)).map(|_| Field::random(random, depth)));
        Self {
            id,
            name: format!("V{id:08x}"),
            fields: fields.collect(),
            keeps_unknown,
            ..Self::default()
        }
    }
}

impl Definition {
    pub fn of_fields(version: Option<u32>, keeps_unknown: bool, fields: Vec<Field>) -> Self {
        let variants = vec![Variant { keeps_unknown, fields, ..Variant::default() }];
        Self { is_enum: false, version, upgrade: false, previous: None, variants }
    }

    pub fn random(random: &mut Random, depth: u32) -> Self {
        let (version, parts) = ((!random.one_in(3)).then_some(1), 0..=random.below(3));
        let keeps = version.is_some() && !random.one_in(3);
        if !random.one_in(3) {
            return Self::of_fields(
                version,
                keeps,
                parts.map(|_| Field::random(random, depth)).collect(),
            );
        }
        let mut variants: Vec<_> = parts.map(|_| Variant::random(random, depth, keeps)).collect();
        if version.is_some() && !random.one_in(3) {
            let (name, keeps_unknown) = ("Other".into(), !random.one_in(3));
            variants.insert(
                0,
                Variant { id: 1, name, other: true, keeps_unknown, ..Variant::default() },
            );
        }
        Self { is_enum: true, version, upgrade: false, previous: None, variants }
    }

    fn json(&self, types: &mut Vec<String>) -> String {
        let body = if self.is_enum {
            let each = self.variants.iter().enumerate().map(|(index, variant)| {
                let Variant { name, since, other, .. } = variant;
                let rest = variant.json(types) + &key("since", *since);
                let name = names(name);
                format!(r#"{{{name},"index":{index},"other":{other},{rest}}}"#)
            });
            format!(r#""variants":[{}]"#, join(each))
        } else {
            self.variants[0].json(types)
        };
        let previous = self.previous.as_ref().map(|previous| previous.json(types));
        let history = key("version", self.version)
            + &key("previous", previous)
            + &key("upgrade", Some(self.upgrade));
        let name = define(if self.is_enum { "enum" } else { "struct" }, body + &history, types);
        format!(r#"{{"named":{name}}}"#)
    }
}

fn join(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(",")
}

fn key(name: &str, value: Option<impl std::fmt::Display>) -> String {
    value.map_or(String::new(), |value| format!(r#","{name}":{value}"#))
}

/// Adds a definition, and returns its name in quotes.
fn define(kind: &str, body: String, types: &mut Vec<String>) -> String {
    let name = format!(r#""T{}""#, types.len());
    types.push(format!(r#"{name}:{{"{kind}":{{{body}}}}}"#));
    name
}

impl Field {
    fn json(&self, types: &mut Vec<String>) -> String {
        let more = key("since", self.since)
            + &key("retired", self.retired)
            + &key("deprecated", self.deprecated)
            + &key("fill", self.fill.then_some(true))
            + &key("index", self.index);
        format!(r#"{{{},"type":{}{more}}}"#, names(&self.name), self.shape.json(types))
    }
}

impl Variant {
    fn json(&self, types: &mut Vec<String>) -> String {
        let unknown = self.keeps_unknown.then(|| r#"{"name":"rest","type":"unknown"}"#.into());
        format!(
            r#""fields":[{}]"#,
            join(self.fields.iter().map(|field| field.json(types)).chain(unknown))
        )
    }
}

impl Shape {
    pub fn random(random: &mut Random, depth: u32) -> Self {
        let inner = |random: &mut Random| Box::new(Self::random(random, depth - 1));
        match random.below(if depth == 0 { 5 } else { 15 }) {
            0 => Self::Bool,
            1 => Self::Text,
            2..5 => Self::Integer { signed: random.one_in(3), bits: 8 << random.below(4) },
            5 => match *inner(random) {
                option @ Self::Option(_) => option,
                other => Self::Option(Box::new(other)),
            },
            6 => Self::List(inner(random)),
            7 => Self::Array(1 + random.below(2), inner(random)),
            8 => Self::Tuple(vec![*inner(random), *inner(random)]),
            9 | 10 => {
                let key = if random.one_in(4) {
                    inner(random)
                } else {
                    Self::Defined(Definition::random(random, 0)).into()
                };
                Self::Map(key, random.one_in(2).then(|| Self::random(random, 0).into()))
            }
            11 => Self::Table(
                (0..=random.below(2)).map(|_| Field::random(random, depth - 1)).collect(),
            ),
            _ => Self::Defined(Definition::random(random, depth - 1)),
        }
    }

    pub fn description(&self) -> Description {
        let mut types = Vec::new();
        let root = self.json(&mut types);
        let text =
            format!(r#"{{"pack_io_schema":1,"root":{root},"types":{{{}}}}}"#, types.join(","));
        Description::from_json(&text).unwrap_or_else(|error| panic!("{error} in {text}"))
    }

    fn json(&self, types: &mut Vec<String>) -> String {
        match self {
            Self::Bool => r#""bool""#.into(),
            Self::Text => r#""string""#.into(),
            Self::Integer { signed, bits } => {
                format!(r#""{}{bits}""#, if *signed { 'i' } else { 'u' })
            }
            Self::Option(of) => format!(r#"{{"option":{}}}"#, of.json(types)),
            Self::List(of) => format!(r#"{{"list":{}}}"#, of.json(types)),
            Self::Array(len, of) => {
                format!(r#"{{"array":{{"len":{len},"of":{}}}}}"#, of.json(types))
            }
            Self::Tuple(items) => {
                format!(r#"{{"tuple":[{}]}}"#, join(items.iter().map(|item| item.json(types))))
            }
            Self::Map(key, None) => {
                format!(r#"{{"set":{{"sorted":true,"of":{}}}}}"#, key.json(types))
            }
            Self::Map(key, Some(value)) => {
                format!(
                    r#"{{"map":{{"sorted":true,"key":{},"value":{}}}}}"#,
                    key.json(types),
                    value.json(types)
                )
            }
            Self::Table(columns) => {
                let columns = join(columns.iter().map(|column| column.json(types)));
                let row = define("row", format!(r#""columns":[{columns}]"#), types);
                let fields = format!(r#""fields":[{{"name":"rows","type":{{"rows":{row}}}}}]"#);
                format!(r#"{{"named":{}}}"#, define("table", fields, types))
            }
            Self::Defined(definition) => definition.json(types),
        }
    }
}

/// Returns the keys for `name`, and for each name that it had before a rename.
fn names(name: &str) -> String {
    let aliases = Vec::from_iter(name.match_indices("_renamed").map(|(end, _)| &name[..end]));
    format!(r#""name":"{name}","aliases":{aliases:?}"#)
}
