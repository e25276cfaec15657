//! The JSON of an `unknown` field: a version, perhaps a variant's index, and bytes in hex.

use pack_io::schema::__private::{Body, Node};

use super::numbers::Integer;
use super::syntax::{Json, Outcome, array, hex, members, pairs, problem, required, string, under};

pub struct Kept {
    pub version: u32,
    pub index: Option<u64>,
    pub bytes: Vec<u8>,
}

impl Kept {
    /// Returns what the `unknown` field of `body` holds, if `fields` has that. `own` is the version
    /// of the type, and `marked` the one that the JSON states.
    pub fn find<'j>(
        body: &Body,
        own: Option<u32>,
        marked: Option<u32>,
        is_other: bool,
        fields: Json<'j>,
    ) -> Outcome<'j, Option<Self>> {
        let Some(field) = body.unknown() else { return Ok(None) };
        // What is wrong with the fields is reported when they are written.
        let json = if body.is_tuple() {
            let at = body.live_fields(marked.or(own)).count();
            array(fields).ok().and_then(|items| items.get(at).copied())
        } else {
            let is_it = |[key, _]: &[Json<'j>; 2]| string(key).is_ok_and(|key| key == field.name);
            pairs(fields).ok().and_then(|pairs| pairs.into_iter().find(is_it)).map(|[_, json]| json)
        };
        json.map(|json| under(format_args!(".{}", field.name), Self::parse(own, is_other, json)))
            .transpose()
    }

    fn parse(own: Option<u32>, is_other: bool, json: Json<'_>) -> Outcome<'_, Self> {
        let keys = &["version", "bytes", "index"][..2 + usize::from(is_other)];
        let members = members(json, keys.iter().copied())?;
        let member = |at: usize| required(members[at], json, keys[at]);
        let version = Integer::parse(member(0)?, &Node::U32)?.magnitude as u32;
        if !is_other && Some(version) <= own {
            return Err(problem(
                member(0)?,
                "only a version above the type's own has unknown fields",
            ));
        }
        let index = is_other.then(|| Integer::parse(member(2)?, &Node::U64)).transpose()?;
        let bytes = hex(member(1)?)?;
        Ok(Self { version, index: index.map(|index| index.magnitude as u64), bytes })
    }
}
