//! The JSON of a field with `was`. The command cannot convert between its types, so the JSON has
//! to give every slot: as a value, or among those that `decode` has carried.

use pack_io::schema::__private::Body;

use super::fields::Part;
use super::syntax::{Json, Outcome, Problem, hex, members, pairs, problem, string};
use crate::carried::{Carried, SLOTS, slot_key};
use crate::versions::{INDEX, REST, VERSION};

/// Says why the field at `first` cannot be written, and what to do.
pub fn unconverted<'j>(body: &Body, first: usize, json: Json<'j>, cause: &str) -> Problem<'j> {
    let each = body
        .stages(first)
        .map(|(_, slot)| format!("\"{}\": {}", slot_key(slot.first_version()), slot.ty));
    let form = each.collect::<Vec<_>>().join(", ");
    problem(json, format_args!("{cause} give a value of each type, as {{{form}}}"))
}

/// Returns the value that `json` has for each type of the field at `first`, and then the carried
/// slots. Returns `None` if it is just a value.
fn by_type<'j>(
    body: &Body,
    first: usize,
    json: Json<'j>,
) -> Outcome<'j, Option<Vec<Option<Json<'j>>>>> {
    let key = pairs(json).ok().and_then(|pairs| string(pairs.first()?[0]).ok());
    // With sorted keys, the marks of a value come first too.
    if !key.is_some_and(|key| key.starts_with('@') && ![VERSION, INDEX, REST].contains(&&*key)) {
        return Ok(None);
    }
    let keys = Vec::from_iter(body.stages(first).map(|(_, slot)| slot_key(slot.first_version())));
    members(json, keys.iter().map(String::as_str).chain([SLOTS])).map(Some)
}

/// Returns the value of the present type, for a format that has no other.
pub fn present<'j>(body: &Body, first: usize, json: Json<'j>) -> Outcome<'j, Json<'j>> {
    match by_type(body, first, json)?.as_deref() {
        None => Ok(json),
        Some([.., Some(value), _]) => Ok(value),
        Some(_) => Err(problem(json, "postcard has no place for an old type of a field")),
    }
}

/// Sets the `parts` for those slots of the field at `first` that `json` gives, with the slots that
/// are `beside` it if it is just a value.
pub fn spread<'j>(
    body: &Body,
    first: usize,
    json: Json<'j>,
    beside: Option<Json<'j>>,
    parts: &mut [Option<Part<'j>>],
) -> Outcome<'j, ()> {
    let mut values = match by_type(body, first, json)? {
        Some(values) => values,
        None if beside.is_some() => {
            body.stages(first).skip(1).map(|_| None).chain([Some(json), beside]).collect()
        }
        None => {
            let cause = "the field has changed type, and the command cannot convert it for older programs, so";
            return Err(unconverted(body, first, json, cause));
        }
    };
    let carried = values.pop().flatten().map(|hex| unpack(hex, &values)).transpose()?;
    let mut digest = None;
    for (stage, (at, _)) in body.stages(first).enumerate() {
        let (bytes, recorded) =
            carried.as_ref().and_then(|it| it.slots.get(stage)).cloned().unwrap_or_default();
        // An edit of the first slot is what an old program makes, and leaves no reader behind.
        let unedited = carried.as_ref().filter(|_| stage > 0).map(|carried| carried.digest);
        parts[at] = match (values[stage], bytes) {
            (Some(json), _) => Some(Part::Value { json, unedited }),
            (None, bytes) => bytes.map(Part::Bytes),
        };
        if stage > 0 && parts[at].is_some() {
            parts[at + 1] = digest.take();
        }
        digest = Some(match recorded {
            Some(recorded) if values[stage].is_some() => Part::Mismatch { of: at, recorded },
            Some(recorded) => Part::Bytes(recorded.to_le_bytes().into()),
            None => Part::Digest { of: at },
        });
    }
    Ok(())
}

/// Reads the carried slots, which must have a gap for the one of `values` that is given.
fn unpack<'j>(json: Json<'j>, values: &[Option<Json<'j>>]) -> Outcome<'j, Carried> {
    let fits = |Carried { slots, .. }: &Carried| {
        let is_gap = |stage: usize| slots.get(stage).is_some_and(|(bytes, _)| bytes.is_none());
        slots.len() <= values.len()
            && values.iter().flatten().count() == 1
            && values.iter().enumerate().all(|(stage, value)| value.is_some() == is_gap(stage))
    };
    Carried::unpack(&hex(json)?).filter(fits).ok_or_else(|| {
        problem(json, format_args!("{SLOTS} is not what `decode` wrote beside this value; leave it out, and give a value of each type"))
    })
}
