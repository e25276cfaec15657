//! Random schemas, their files, and random messages from a plain encoder.

use pack_io::schema::Description;

use crate::support::{envelope, varint};
use crate::tree::Tree;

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

    pub fn name(&mut self) -> String {
        format!("n{:08x}", self.bits() as u32)
    }
}

#[derive(Debug, Clone)]
pub enum Shape {
    Bool,
    Text,
    Integer { signed: bool, bits: u32 },
    Option(Box<Self>),
    List(Box<Self>),
    Array(usize, Box<Self>),
    Struct(Option<u32>, Vec<Field>),
    Enum(Option<u32>, Vec<Variant>),
}

#[derive(Debug, Clone)]
pub struct Field {
    pub name: String,
    pub shape: Shape,
    pub since: Option<u32>,
    pub retired: Option<u32>,
    pub deprecated: Option<u32>,
}

/// Its index is its position.
#[derive(Debug, Clone)]
pub struct Variant {
    pub name: String,
    pub since: Option<u32>,
    pub other: bool,
    pub fields: Vec<Field>,
}

impl Field {
    pub fn random(random: &mut Random, depth: u32) -> Self {
        let (name, shape) = (random.name(), Shape::random(random, depth));
        Self { name, shape, since: None, retired: None, deprecated: None }
    }
}

impl Variant {
    pub fn random(random: &mut Random, depth: u32) -> Self {
        let fields = (0..random.below(3)).map(|_| Field::random(random, depth)).collect();
        Self { name: random.name(), since: None, other: false, fields }
    }
}

fn key(name: &str, value: Option<u32>) -> String {
    value.map_or(String::new(), |value| format!(r#","{name}":{value}"#))
}

fn fields_json(fields: &[Field], types: &mut Vec<String>) -> String {
    let each = fields.iter().map(|field| {
        let history = key("since", field.since)
            + &key("retired", field.retired)
            + &key("deprecated", field.deprecated);
        format!(r#"{{"name":"{}","type":{}{history}}}"#, field.name, field.shape.json(types))
    });
    format!(r#""fields":[{}]"#, each.collect::<Vec<_>>().join(","))
}

fn write_fields(fields: &[Field], random: &mut Random, out: &mut Vec<u8>) -> Tree {
    let written = fields.iter().filter(|field| field.deprecated.is_none());
    Tree::Parts(written.map(|field| (field.name.clone(), field.shape.write(random, out))).collect())
}

fn write_items(len: usize, of: &Shape, random: &mut Random, out: &mut Vec<u8>) -> Tree {
    Tree::Parts((0..len).map(|_| (String::new(), of.write(random, out))).collect())
}

impl Shape {
    pub fn random(random: &mut Random, depth: u32) -> Self {
        match random.below(if depth == 0 { 5 } else { 11 }) {
            0 => Self::Bool,
            1 => Self::Text,
            2..5 => Self::Integer { signed: random.below(3) == 0, bits: 8 << random.below(4) },
            5 => match Self::random(random, depth - 1) {
                option @ Self::Option(_) => option,
                other => Self::Option(Box::new(other)),
            },
            6 => Self::List(Box::new(Self::random(random, depth - 1))),
            7 => Self::Array(1 + random.below(2), Box::new(Self::random(random, depth - 1))),
            _ => Self::definition(random, depth - 1),
        }
    }

    pub fn definition(random: &mut Random, depth: u32) -> Self {
        let (version, parts) = ((random.below(3) > 0).then_some(1), 0..=random.below(3));
        if random.below(3) > 0 {
            return Self::Struct(version, parts.map(|_| Field::random(random, depth)).collect());
        }
        let mut variants: Vec<_> = parts.map(|_| Variant::random(random, depth)).collect();
        if version.is_some() && random.below(2) == 0 {
            variants.insert(
                0,
                Variant { name: "Other".into(), since: None, other: true, fields: vec![] },
            );
        }
        Self::Enum(version, variants)
    }

    pub fn description(&self) -> Description {
        let mut types = Vec::new();
        let root = self.json(&mut types);
        let text =
            format!(r#"{{"pack_io_schema":1,"root":{root},"types":{{{}}}}}"#, types.join(","));
        Description::from_json(&text).unwrap_or_else(|error| panic!("{error} in {text}"))
    }

    fn json(&self, types: &mut Vec<String>) -> String {
        let (kind, body, version) = match self {
            Self::Bool => return r#""bool""#.into(),
            Self::Text => return r#""string""#.into(),
            Self::Integer { signed, bits } => {
                return format!(r#""{}{bits}""#, if *signed { 'i' } else { 'u' });
            }
            Self::Option(of) => return format!(r#"{{"option":{}}}"#, of.json(types)),
            Self::List(of) => return format!(r#"{{"list":{}}}"#, of.json(types)),
            Self::Array(len, of) => {
                return format!(r#"{{"array":{{"len":{len},"of":{}}}}}"#, of.json(types));
            }
            Self::Struct(version, fields) => ("struct", fields_json(fields, types), version),
            Self::Enum(version, variants) => {
                let each = variants.iter().enumerate().map(|(index, variant)| {
                    let Variant { name, since, other, fields } = variant;
                    let rest = fields_json(fields, types) + &key("since", *since);
                    format!(r#"{{"name":"{name}","index":{index},"other":{other},{rest}}}"#)
                });
                ("enum", format!(r#""variants":[{}]"#, each.collect::<Vec<_>>().join(",")), version)
            }
        };
        let name = format!("T{}", types.len());
        types.push(format!(r#""{name}":{{"{kind}":{{{body}{}}}}}"#, key("version", *version)));
        format!(r#"{{"named":"{name}"}}"#)
    }

    /// Appends a random value to `out`, and returns it.
    pub fn write(&self, random: &mut Random, out: &mut Vec<u8>) -> Tree {
        let mut body = Vec::new();
        let tree = self.write_body(random, &mut body);
        out.extend(match self {
            Self::Struct(Some(version), _) | Self::Enum(Some(version), _) => {
                envelope(*version, &body)
            }
            _ => body,
        });
        tree
    }

    fn write_body(&self, random: &mut Random, out: &mut Vec<u8>) -> Tree {
        let mut tag = |end| {
            let tag = random.below(end);
            out.push(tag as u8);
            tag
        };
        match self {
            Self::Bool => Tree::leaf(tag(2) == 1),
            Self::Text => {
                let text = &"\u{1}ab"[..tag(4)];
                out.extend(text.bytes());
                Tree::Leaf(format!("'{text}'"))
            }
            Self::Integer { signed, bits } => {
                // Small numbers pass for tags and lengths, and so are misread the most.
                let raw = random.bits() >> (64 - [1, 2, 7, *bits][random.below(4)]);
                out.extend(if *bits == 8 { vec![raw as u8] } else { varint(raw.into()) });
                match (signed, bits) {
                    (false, _) => Tree::leaf(raw),
                    (true, 8) => Tree::leaf(raw as i8),
                    (true, _) => Tree::leaf((raw >> 1) as i64 ^ -((raw & 1) as i64)),
                }
            }
            Self::Option(of) => match tag(2) {
                0 => Tree::leaf("-"),
                _ => of.write(random, out),
            },
            Self::List(of) => write_items(tag(3), of, random, out),
            Self::Array(len, of) => write_items(*len, of, random, out),
            Self::Struct(_, fields) => write_fields(fields, random, out),
            Self::Enum(_, variants) => {
                let variant = &variants[tag(variants.len())];
                Tree::Parts(vec![(
                    variant.name.clone(),
                    write_fields(&variant.fields, random, out),
                )])
            }
        }
    }
}
