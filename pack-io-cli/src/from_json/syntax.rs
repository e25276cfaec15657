//! JSON, taken apart one level at a time.
//!
//! Each value stays a slice of the source until the schema says what it is. So no number passes
//! through an `f64`, keys may come in any order, and an error knows its line.

use std::collections::BTreeMap;
use std::fmt;

use serde::de::{self, Deserializer, MapAccess};
use serde_json::value::RawValue;

/// A JSON value, as text that is known to be well formed.
pub type Json<'j> = &'j RawValue;

/// What is wrong with a value.
pub struct Problem<'j> {
    pub at: Json<'j>,
    pub message: String,
    /// The steps to it, innermost first.
    pub path: Vec<String>,
}

pub type Outcome<'j, T> = Result<T, Problem<'j>>;

/// Checks the syntax of `text`, which starts on line `line` and with `framed` is one value among others.
pub fn parse(text: &str, line: usize, framed: bool) -> Result<Json<'_>, String> {
    serde_json::from_str(text).map_err(|error| {
        let message = error.to_string();
        let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
        let lines = text.split_inclusive('\n').take(error.line().saturating_sub(1));
        let offset = lines.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
        let (before, rest) = text.split_at(text.floor_char_boundary(offset));
        let starts = |words: &[&str]| words.iter().any(|word| rest.starts_with(word));
        let hint = match (cause == "trailing characters", framed) {
            (true, false) => "; for a value on each line, use --frames",
            (true, true) => "; put each value on a line of its own, or all of them in an array",
            _ if framed && starts(&[","]) && before.is_empty() => {
                "; commas go between values only in an array"
            }
            _ if starts(&["NaN", "Infinity"]) => "; NaN and Infinity go in quotes",
            _ if starts(&["//", "/*", "#", "```"]) => "; remove comments and code fences",
            _ if starts(&["]", "}"]) && before.trim_end().ends_with(',') => {
                "; remove the last comma"
            }
            _ => "",
        };
        let at = line + error.line().min(text.trim_end().lines().count()).saturating_sub(1);
        format!("line {at}: not JSON: {cause}{hint}")
    })
}

pub fn problem<'j>(at: Json<'j>, message: impl fmt::Display) -> Problem<'j> {
    Problem { at, message: message.to_string(), path: Vec::new() }
}

pub fn expected<'j>(at: Json<'j>, wanted: impl fmt::Display) -> Problem<'j> {
    let found = match at.get() {
        text if text.starts_with('{') => "an object".to_owned(),
        text if text.starts_with('[') => "an array".to_owned(),
        text if text.len() > 48 => format!("{}…", &text[..text.floor_char_boundary(44)]),
        text => text.to_owned(),
    };
    problem(at, format_args!("expected {wanted}, found {found}"))
}

/// Adds a step to the path of `outcome`'s problem.
pub fn under<'j, T>(step: fmt::Arguments<'_>, outcome: Outcome<'j, T>) -> Outcome<'j, T> {
    outcome.map_err(|mut problem| {
        problem.path.push(step.to_string());
        problem
    })
}

pub fn string(json: Json<'_>) -> Outcome<'_, String> {
    serde_json::from_str(json.get()).map_err(|_| expected(json, "a string"))
}

/// Returns the bytes that a string of hex digits stands for.
pub fn hex(json: Json<'_>) -> Outcome<'_, Vec<u8>> {
    hex::decode(string(json)?).map_err(|_| expected(json, "pairs of hex digits"))
}

pub fn array(json: Json<'_>) -> Outcome<'_, Vec<Json<'_>>> {
    serde_json::from_str(json.get()).map_err(|_| expected(json, "an array"))
}

pub fn array_of(json: Json<'_>, len: usize) -> Outcome<'_, Vec<Json<'_>>> {
    match array(json)? {
        items if items.len() == len => Ok(items),
        items => Err(problem(json, format_args!("expected {len} elements, found {}", items.len()))),
    }
}

/// Returns an object's keys and values in their order, repeated keys included.
pub fn pairs(json: Json<'_>) -> Outcome<'_, Vec<[Json<'_>; 2]>> {
    struct Visitor;

    impl<'j> de::Visitor<'j> for Visitor {
        type Value = Vec<[Json<'j>; 2]>;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("an object")
        }

        fn visit_map<A: MapAccess<'j>>(self, mut map: A) -> Result<Self::Value, A::Error> {
            std::iter::from_fn(|| map.next_entry().transpose())
                .map(|entry| entry.map(Into::into))
                .collect()
        }
    }

    serde_json::Deserializer::from_str(json.get())
        .deserialize_map(Visitor)
        .map_err(|_| expected(json, "an object"))
}

/// Returns the value of each of `names` in an object, which may have no other keys.
pub fn members<'j, 'n>(
    json: Json<'j>,
    names: impl Iterator<Item = &'n str> + Clone,
) -> Outcome<'j, Vec<Option<Json<'j>>>> {
    let mut found = BTreeMap::new();
    for [key, value] in pairs(json)? {
        let name = string(key)?;
        if found.insert(name.clone(), [key, value]).is_some() {
            return under(format_args!(".{name}"), Err(problem(key, "the field comes twice")));
        }
    }
    let values = names.clone().map(|name| found.remove(name).map(|[_, value]| value)).collect();
    let Some((name, [key, _])) = found.pop_first() else { return Ok(values) };
    let known = names.collect::<Vec<_>>().join(", ");
    under(
        format_args!(".{name}"),
        Err(problem(key, format_args!("unknown field; this version has: {known}"))),
    )
}

/// Returns `member`, the field `name` of `object`, unless it is missing.
pub fn required<'j>(
    member: Option<Json<'j>>,
    object: Json<'j>,
    name: &str,
) -> Outcome<'j, Json<'j>> {
    under(format_args!(".{name}"), member.ok_or_else(|| problem(object, "missing field")))
}
