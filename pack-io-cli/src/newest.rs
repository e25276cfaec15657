//! Choosing, among the schemas of a record file, the one to read all of its records by.

use std::fs::File;

use pack_io::file::__private::{BlockReader, first_problem};
use pack_io::file::Options;
use pack_io::schema::__private::{Definition, Node};
use pack_io::schema::{Description, Verdict};

pub fn version(schema: &Description) -> Option<u32> {
    let Node::Named(reference) = schema.__root() else { return None };
    schema.__definition(reference).version()
}

/// Returns a number that each addition raises: the sum of the versions, variants and columns.
fn growth(schema: &Description) -> u64 {
    let each = schema.__definitions().map(|definition| match definition {
        Definition::Struct { version, .. } => version.map_or(0, u64::from),
        Definition::Enum { version, variants, .. } => {
            version.map_or(0, u64::from) + variants.len() as u64
        }
        Definition::Table { fields: columns } | Definition::Row { columns } => columns.len() as u64,
    });
    each.sum()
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
    let age = |schema| (version(schema), growth(schema));
    let newest = blocks.schemas().max_by(|a, b| {
        age(a).cmp(&age(b)).then_with(|| reads(a, b, options).cmp(&reads(b, a, options)))
    });
    newest.ok_or("the file has no intact copy of its schema")
}

/// Returns the newest schema, with each integer as wide as it has ever been. One version may have
/// the wider integer and another the added field, so that neither holds every record.
#[cfg(feature = "parquet")]
pub fn widened(blocks: &BlockReader<File>, options: &Options) -> Result<Description, &'static str> {
    let mut newest = stored(blocks, options)?.clone();
    for other in blocks.schemas() {
        if !reads(&newest, other, options)
            && let Some(wider) = merged(&newest, other)
            && reads(&wider, &newest, options)
            && reads(&wider, other, options)
        {
            newest = wider;
        }
    }
    Ok(newest)
}

/// Returns `schema`, with the integers that are wider at the same place of `other`'s schema file.
#[cfg(feature = "parquet")]
fn merged(schema: &Description, other: &Description) -> Option<Description> {
    use serde_json::Value;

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

    let mut json = schema.to_json().parse().ok()?;
    widen(&mut json, &other.to_json().parse().ok()?);
    Description::from_json(&json.to_string()).ok()
}
