//! Choosing, among the schemas of a record file, the one to read all of its records by.

use std::fs::File;

use pack_io::file::__private::{BlockReader, first_problem};
use pack_io::file::Options;
use pack_io::schema::__private::{Definition, Node};
use pack_io::schema::{Description, Verdict};
use serde_json::{Map, Value};

pub fn version(schema: &Description) -> Option<u32> {
    let Node::Named(reference) = schema.__root() else { return None };
    schema.__definition(reference).version()
}

/// Returns a number that each addition raises: the sum of the version, variants and columns.
fn growth(definition: &Definition) -> u64 {
    match definition {
        Definition::Struct { version, .. } => version.map_or(0, u64::from),
        Definition::Enum { version, variants, .. } => {
            version.map_or(0, u64::from) + variants.len() as u64
        }
        Definition::Table { fields: columns } | Definition::Row { columns } => columns.len() as u64,
    }
}

/// Whether `reader` reads every record that `writer` describes.
pub fn reads(reader: &Description, writer: &Description, options: &Options) -> bool {
    first_problem(writer, reader, Verdict::Fails, options).is_none()
}

/// Returns the schema with the highest version, or else the one whose inner types have, or else the
/// one that reads the records of the others. After a rollback, that is not the last that was added.
pub fn stored<'b>(
    blocks: &'b BlockReader<File>,
    options: &Options,
) -> Result<&'b Description, &'static str> {
    let age =
        |schema: &Description| (version(schema), schema.__definitions().map(growth).sum::<u64>());
    let newest = blocks.schemas().max_by(|a, b| {
        age(a).cmp(&age(b)).then_with(|| reads(a, b, options).cmp(&reads(b, a, options)))
    });
    newest.ok_or("the file has no intact copy of its schema")
}

/// Returns the newest schema, with each type as new and each integer as wide as it has ever been.
/// After a rollback, one schema may have the wider integer and another the added field.
pub fn widened(blocks: &BlockReader<File>, options: &Options) -> Result<Description, &'static str> {
    let mut newest = stored(blocks, options)?.clone();
    for other in blocks.schemas() {
        if let Some(wider) = merged(&newest, other).filter(|wider| *wider != newest)
            && reads(&wider, &newest, options)
            && reads(&wider, other, options)
        {
            newest = wider;
        }
    }
    Ok(newest)
}

/// Returns `schema`, with the types that `other` has grown under the same name, and the integers
/// that are wider at the same place of its schema file.
fn merged(schema: &Description, other: &Description) -> Option<Description> {
    let mut own: Value = schema.to_json().parse().ok()?;
    let mut theirs: Value = other.to_json().parse().ok()?;
    for (name, definition) in theirs["types"].as_object_mut()? {
        if schema.__named(name).map(growth) < other.__named(name).map(growth) {
            let older = std::mem::replace(&mut own["types"][name], definition.clone());
            *definition = older;
        }
    }
    widen(&mut own, &theirs);
    let (mut all, mut used) = (own["types"].take(), Map::new());
    let mut wanted = names(&own["root"]);
    while let Some(name) = wanted.pop() {
        if let Some(definition) = all.as_object_mut()?.remove(&name) {
            wanted.extend(names(&definition));
            used.insert(name, definition);
        }
    }
    own["types"] = used.into();
    Description::from_json(&own.to_string()).ok()
}

/// Returns the names of the types that a part of a schema file refers to.
fn names(part: &Value) -> Vec<String> {
    match part {
        Value::Array(items) => items.iter().flat_map(names).collect(),
        Value::Object(members) => (members.iter())
            .flat_map(|(key, value)| match (key.as_str(), value) {
                ("named" | "rows", Value::String(name)) => vec![name.clone()],
                _ => names(value),
            })
            .collect(),
        _ => Vec::new(),
    }
}

fn widen(own: &mut Value, other: &Value) {
    let integer = |value: &Value| serde_json::from_value::<Node>(value.clone()).ok()?.integer();
    match own {
        Value::Object(members) => members
            .iter_mut()
            .filter(|(key, own)| *key != "name" || !own.is_string())
            .for_each(|(key, own)| widen(own, &other[key])),
        Value::Array(items) => {
            items.iter_mut().enumerate().for_each(|(at, own)| widen(own, &other[at]))
        }
        _ if integer(own).is_some() && integer(own) < integer(other) => own.clone_from(other),
        _ => {}
    }
}
