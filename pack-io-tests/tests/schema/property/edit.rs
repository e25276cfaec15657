//! Random edits, careful and careless.

use super::shape::{Definition, Field, Random, Shape, Variant};

/// Makes at most one edit, somewhere in `shape`.
pub fn edit(shape: &mut Shape, random: &mut Random) {
    let (descend, choice) = (!random.one_in(3), random.below(2));
    match shape {
        Shape::Array(len, _) if !descend => *len = 1 + random.below(3),
        Shape::Map(_, Some(of)) if !descend => edit(of, random),
        Shape::Option(of) | Shape::List(of) | Shape::Array(_, of) | Shape::Map(of, _) => {
            edit(of, random);
        }
        Shape::Integer { bits, .. } if descend => *bits = 8 << random.below(4),
        Shape::Bool | Shape::Text | Shape::Integer { .. } => *shape = Shape::random(random, 0),
        Shape::Tuple(items) if descend => {
            let at = choice % items.len();
            edit(&mut items[at], random);
        }
        Shape::Tuple(items) if choice == 0 && items.len() > 1 => drop(items.pop()),
        Shape::Tuple(items) => items.push(Shape::random(random, 0)),
        Shape::Table(columns) => edit_columns(columns, random),
        Shape::Defined(definition) => edit_definition(definition, random),
    }
}

fn edit_definition(definition: &mut Definition, random: &mut Random) {
    let at = random.below(definition.variants.len());
    match (definition.version, random.below(16)) {
        (None, 0) => definition.version = Some(1),
        (Some(version), 0) => {
            let previous = std::mem::replace(definition, Definition::random(random, 0));
            (definition.version, definition.previous) = (Some(version + 1), Some(previous.into()));
        }
        (Some(_), 1) => definition.variants[at].keeps_unknown ^= true,
        _ if definition.is_enum && (random.one_in(2) || definition.variants[at].other) => {
            edit_variants(&mut definition.version, &mut definition.variants, random);
        }
        _ => edit_fields(definition, at, random),
    }
}

fn bump(version: &mut Option<u32>) -> Option<u32> {
    *version = version.map(|version| version + 1);
    *version
}

fn edit_fields(definition: &mut Definition, variant: usize, random: &mut Random) {
    let (version, fields) = (&mut definition.version, &mut definition.variants[variant].fields);
    let (len, at) = (fields.len(), random.below(fields.len().max(1)));
    // The two halves of a replaced field stay as they are, so that one can stand for the other.
    let is_free = |field: &Field| {
        field.successor.is_none() && fields.iter().all(|other| other.successor != Some(field.id))
    };
    let is_plain = |field: &Field| {
        is_free(field) && !field.is_group && field.retired.or(field.deprecated).is_none()
    };
    let is_old = |field: &Field| is_plain(field) && field.since.is_none();
    match if len == 0 { random.below(2) } else { random.below(16) } {
        0 | 15 => {
            let since = bump(version);
            fields.push(Field { since, ..Field::random(random, 1) });
        }
        1 => {
            if random.one_in(2) {
                bump(version);
            }
            fields.insert(random.below(len + 1), Field::random(random, 1));
        }
        2 => fields.swap(at, random.below(len)),
        3 if len > 1 && is_free(&fields[at]) => {
            fields.remove(at);
        }
        4 if is_plain(&fields[at]) => fields[at].retired = bump(version),
        5 if is_plain(&fields[at]) => fields[at].deprecated = bump(version),
        6 => {
            fields[at].name += "_renamed";
        }
        7 | 8 if version.is_some() && is_plain(&fields[at]) => {
            let successor =
                Field { since: bump(version), ..Field::new(random, fields[at].shape.clone()) };
            (fields[at].retired, fields[at].successor) = (*version, Some(successor.id));
            fields[at].fill = !random.one_in(4);
            definition.upgrade |= !random.one_in(4);
            fields.push(successor);
        }
        9 if at + 1 < len && fields[at..at + 2].iter().all(is_old) => {
            let group = Definition::of_fields(None, false, fields.drain(at..at + 2).collect());
            fields
                .insert(at, Field { is_group: true, ..Field::new(random, Shape::Defined(group)) });
        }
        _ if !is_free(&fields[at]) => {}
        _ => {
            match &mut fields[at] {
                Field { is_group: true, shape: Shape::Defined(group), .. } => {
                    edit_fields(group, 0, random)
                }
                field => edit(&mut field.shape, random),
            };
        }
    }
}

fn edit_variants(version: &mut Option<u32>, variants: &mut Vec<Variant>, random: &mut Random) {
    let (len, at) = (variants.len(), random.below(variants.len()));
    let new = Variant::random(random, 0, variants[at].keeps_unknown);
    match random.below(7) {
        0 => {
            variants.insert(random.below(len + 1), new);
        }
        1 => variants.swap(at, random.below(len)),
        2 | 3 if len > 1 => {
            variants.remove(if random.one_in(2) { at } else { len - 1 });
        }
        4 => {
            variants[at].name += "_renamed";
        }
        _ => {
            variants.push(Variant { since: bump(version), ..new });
        }
    }
}

fn edit_columns(columns: &mut Vec<Field>, random: &mut Random) {
    let (at, new) = (random.below(columns.len()), Field::random(random, 0));
    match random.below(6) {
        0 | 1 => columns.push(Field { index: Some(new.id), ..new }),
        2 => {
            columns.insert(columns.iter().filter(|column| column.index.is_none()).count(), new);
        }
        3 if columns.len() > 1 => {
            columns.remove(at);
        }
        _ => edit(&mut columns[at].shape, random),
    }
}
