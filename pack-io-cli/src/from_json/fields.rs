//! Turning JSON into the slots of a struct or variant.

use pack_io::schema::__private::{Body, Role, digest};

use super::Converter;
use super::slots::{self, unconverted};
use super::syntax::{Json, Outcome, array, array_of, members, problem, under};
use crate::carried::SLOTS;

/// What goes in a slot. The numbers are places of other slots.
pub enum Part<'j> {
    /// With `unedited`, older slots were converted from a value with that digest.
    Value {
        json: Json<'j>,
        unedited: Option<u32>,
    },
    Bytes(Vec<u8>),
    Digest {
        of: usize,
    },
    /// A digest that goes on saying that its slot has been edited.
    Mismatch {
        of: usize,
        recorded: u32,
    },
}

/// What JSON gives for a body.
pub struct Given<'s, 'j> {
    pub body: &'s Body,
    pub json: Json<'j>,
    /// One for each slot.
    pub parts: Vec<Option<Part<'j>>>,
}

/// Adds the field whose first slot is at `first` to the path of `outcome`'s problem.
fn in_field<'j, T>(
    body: &Body,
    version: Option<u32>,
    first: usize,
    outcome: Outcome<'j, T>,
) -> Outcome<'j, T> {
    if outcome.is_ok() || body.is_shown_bare() {
        outcome
    } else if body.is_tuple() {
        let index = body.live_fields(version).take_while(|(at, _)| *at < first).count();
        under(format_args!("[{index}]"), outcome)
    } else {
        under(format_args!(".{}", body.0[first].name), outcome)
    }
}

impl<'s> Converter<'s> {
    /// Finds the fields of `version` in `json`, which may also have the keys of `marks`.
    pub(super) fn given<'j>(
        &self,
        body: &'s Body,
        version: Option<u32>,
        has_kept: bool,
        marks: &[&str],
        json: Json<'j>,
    ) -> Outcome<'j, Given<'s, 'j>> {
        let fields = body.live_fields(version);
        let changed = fields.clone().filter(|(_, field)| field.role != Role::Plain);
        // For each of those that has a name, the slots that `decode` has put beside it.
        let mut beside = Vec::new().into_iter();
        let values = if body.is_shown_bare() {
            vec![Some(json)]
        } else if body.is_unit() && json.get() == "null" {
            Vec::new()
        } else if body.is_tuple() {
            let (items, len) = (array(json)?, fields.clone().count() + usize::from(has_kept));
            // A shorter one may be older.
            let items = if items.len() <= len { items } else { array_of(json, len)? };
            items.into_iter().map(Some).collect()
        } else {
            let known = fields.clone().map(|(_, field)| field).chain(body.unknown());
            let carriers = Vec::from_iter(changed.map(|(_, field)| field.name.clone() + SLOTS));
            let names = known.map(|field| &*field.name).chain(marks.iter().copied());
            let mut values = members(json, names.chain(carriers.iter().map(String::as_str)))?;
            beside = values.split_off(values.len() - carriers.len()).into_iter();
            values
        };
        let mut parts = Vec::from_iter(body.0.iter().map(|_| None));
        for ((first, field), value) in fields.zip(values) {
            let carried = if field.role == Role::Plain { None } else { beside.next().flatten() };
            let Some(json) = value else { continue };
            let mut set = |json| parts[first] = Some(Part::Value { json, unedited: None });
            let found = match field.role {
                Role::Plain => Ok(json).map(&mut set),
                _ if self.postcard => slots::present(body, first, json).map(set),
                _ => slots::spread(body, first, json, carried, &mut parts),
            };
            in_field(body, version, first, found)?;
        }
        Ok(Given { body, json, parts })
    }

    /// Writes the slots of `version`.
    pub(super) fn fields<'j>(
        &mut self,
        given: &Given<'s, 'j>,
        version: Option<u32>,
    ) -> Outcome<'j, ()> {
        let Given { body, json, .. } = *given;
        let mut fields = body.live_fields(version);
        if body.is_tuple() && fields.clone().any(|(at, _)| given.lacks_field(at)) {
            array_of(json, fields.clone().count())?;
        }
        if self.postcard {
            return fields.try_for_each(|(at, field)| {
                let present = body.present(at);
                let written = match given.parts[at] {
                    Some(Part::Value { json, .. }) => self.value(&present.ty, json),
                    _ => self.absent(field, present, json),
                };
                in_field(body, version, at, written)
            });
        }
        // Where each slot starts, and then where the last ends.
        let mut starts = vec![self.bytes.len()];
        for (at, slot) in body.0.iter().enumerate() {
            let written = match (slot.is_live(version), &given.parts[at]) {
                (true, _) => self.slot(given, at, &starts),
                (false, None) => Ok(()),
                (false, Some(_)) => {
                    Err(problem(json, "the value's version does not have this type"))
                }
            };
            in_field(body, version, slot.first_slot(at), written)?;
            starts.push(self.bytes.len());
        }
        Ok(())
    }

    fn slot<'j>(&mut self, given: &Given<'s, 'j>, at: usize, starts: &[usize]) -> Outcome<'j, ()> {
        let (body, slot) = (given.body, &given.body.0[at]);
        let digest_of = |of: usize| digest(&self.bytes[starts[of]..starts[of + 1]]);
        match given.parts[at] {
            Some(Part::Value { json, unedited }) => {
                self.value(&slot.ty, json)?;
                if unedited.is_some_and(|before| before != digest(&self.bytes[starts[at]..])) {
                    let cause = "the value is not the one that its older slots were made from, so older programs would miss the edit;";
                    return Err(unconverted(body, slot.first_slot(at), json, cause));
                }
            }
            Some(Part::Bytes(ref bytes)) => self.bytes.extend(bytes),
            Some(Part::Digest { of }) => self.bytes.extend(digest_of(of).to_le_bytes()),
            Some(Part::Mismatch { of, recorded }) => {
                let unlike = if recorded == digest_of(of) { !recorded } else { recorded };
                self.bytes.extend(unlike.to_le_bytes());
            }
            None if slot.role == Role::Plain => self.absent(slot, slot, given.json)?,
            None => {
                let cause =
                    "missing a type of a field with `was`, which the command cannot convert, so";
                return Err(unconverted(body, slot.first_slot(at), given.json, cause));
            }
        }
        Ok(())
    }
}

impl Given<'_, '_> {
    fn lacks_field(&self, first: usize) -> bool {
        self.body.stages(first).all(|(at, _)| self.parts[at].is_none())
    }
}
