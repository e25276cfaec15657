//! Random edits, careful and careless.

use super::shape::{Field, Random, Shape, Variant};

/// What a rename adds to a name.
pub const RENAMED: &str = "_renamed";

/// What edits did to names. One that is lost and one that is gained without `since` may look just
/// like a rename, which the check is documented to take them for.
#[derive(Default)]
pub struct Names {
    pub lost: bool,
    pub gained: bool,
}

/// Makes at most one edit, somewhere in `shape`.
pub fn edit(shape: &mut Shape, random: &mut Random) -> Names {
    let descend = random.below(3) == 0;
    match shape {
        Shape::Array(len, _) if !descend => *len = 1 + random.below(3),
        Shape::Option(of) | Shape::List(of) | Shape::Array(_, of) => return edit(of, random),
        Shape::Integer { bits, .. } if !descend => *bits = 8 << random.below(4),
        Shape::Bool | Shape::Text | Shape::Integer { .. } => *shape = Shape::random(random, 0),
        Shape::Struct(version @ None, _) | Shape::Enum(version @ None, _)
            if random.below(12) == 0 =>
        {
            *version = Some(1)
        }
        Shape::Struct(version, fields) => return edit_fields(version, fields, random),
        Shape::Enum(version, variants) => return edit_variants(version, variants, random),
    }
    Names::default()
}

fn bump(version: &mut Option<u32>) -> Option<u32> {
    *version = version.map(|version| version + 1);
    *version
}

fn edit_fields(version: &mut Option<u32>, fields: &mut Vec<Field>, random: &mut Random) -> Names {
    let (len, mut names) = (fields.len(), Names::default());
    let at = random.below(len.max(1));
    match if len == 0 { random.below(2) } else { random.below(12) } {
        0 => {
            let since = bump(version);
            fields.push(Field { since, ..Field::random(random, 1) });
            names.gained = since.is_none();
        }
        1 => {
            if random.below(2) == 0 {
                bump(version);
            }
            fields.insert(random.below(len + 1), Field::random(random, 1));
            names.gained = true;
        }
        2 => fields.swap(at, random.below(len)),
        3 if len > 1 => {
            fields.remove(at);
            names.lost = true;
        }
        4 if fields[at].retired.or(fields[at].deprecated).is_none() => {
            fields[at].retired = bump(version)
        }
        5 if fields[at].deprecated.is_none() => fields[at].deprecated = bump(version),
        6 => {
            fields[at].name += RENAMED;
            names = Names { lost: true, gained: true };
        }
        _ => return edit(&mut fields[at].shape, random),
    }
    names
}

fn edit_variants(
    version: &mut Option<u32>,
    variants: &mut Vec<Variant>,
    random: &mut Random,
) -> Names {
    let (len, mut names) = (variants.len(), Names::default());
    let at = random.below(len);
    match random.below(8) {
        0 => {
            let since = bump(version);
            variants.push(Variant { since, ..Variant::random(random, 0) });
            names.gained = since.is_none();
        }
        1 => {
            variants.insert(random.below(len + 1), Variant::random(random, 0));
            names.gained = true;
        }
        2 => variants.swap(at, random.below(len)),
        3 if len > 1 => {
            variants.remove(at);
            names.lost = true;
        }
        4 => {
            variants[at].name += RENAMED;
            names = Names { lost: true, gained: true };
        }
        _ if variants[at].other => {}
        _ => return edit_fields(version, &mut variants[at].fields, random),
    }
    names
}
