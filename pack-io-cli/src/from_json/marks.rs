//! The marks on a struct or enum, which say what its fields do not.

use pack_io::schema::__private::Node;

use super::numbers::Integer;
use super::syntax::{Json, Outcome, array_of, hex, members, pairs, problem, string, under};
use crate::versions::{INDEX, REST, VERSION, wrapper_key};

const KEYS: [&str; 3] = [VERSION, INDEX, REST];

#[derive(Default)]
pub struct Marks {
    pub version: Option<u32>,
    pub index: Option<u64>,
    pub rest: Option<Vec<u8>>,
    /// The keys that the marks take in the value's own object.
    pub keys: &'static [&'static str],
}

impl Marks {
    /// Returns the marks of `json`, and the value that they are on. That is of the type `name`,
    /// which `is_bare` if it is a newtype.
    pub fn split<'j>(name: &str, is_bare: bool, json: Json<'j>) -> Outcome<'j, (Self, Json<'j>)> {
        if !json.get().starts_with('{') || !json.get().contains("\"@") {
            return Ok((Self::default(), json));
        }
        let (pairs, wrapper) = (pairs(json)?, wrapper_key(name));
        let find = |wanted: &str| {
            let is_it = |[key, _]: &&[Json<'j>; 2]| string(key).is_ok_and(|key| key == wanted);
            pairs.iter().find(is_it).map(|[_, value]| *value)
        };
        let [version, index, rest] = KEYS.map(find);
        // No map that a newtype holds has both a number and an array among its values.
        let has_number = version.or(index).is_some_and(|mark| mark.get().parse::<u64>().is_ok());
        let (value, keys) = match find(&wrapper) {
            Some(wrapped) if has_number && wrapped.get().starts_with('[') => {
                members(json, KEYS.into_iter().chain([&*wrapper]))?;
                (array_of(wrapped, 1)?[0], &[][..])
            }
            _ if is_bare || version.or(index).or(rest).is_none() => {
                return Ok((Self::default(), json));
            }
            _ => (json, &KEYS[..]),
        };
        let number = |key: &str, json: Option<Json<'j>>, node: Node| {
            let parsed = json.map(|json| Integer::parse(json, &node)).transpose();
            under(format_args!(".{key}"), parsed).map(|number| number.map(|it| it.magnitude))
        };
        let marks = Self {
            version: number(VERSION, version, Node::U32)?.map(|version| version as u32),
            index: number(INDEX, index, Node::U64)?.map(|index| index as u64),
            rest: under(format_args!(".{REST}"), rest.map(hex).transpose())?,
            keys,
        };
        match (marks.version, &marks.rest) {
            (Some(0), _) => Err(problem(json, "versions start at 1")),
            (None, Some(_)) => Err(problem(json, format_args!("{REST} goes with {VERSION}"))),
            _ => Ok((marks, value)),
        }
    }
}
