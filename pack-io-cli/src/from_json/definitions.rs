//! Turning JSON into structs and enums, each of the version that it has.

use pack_io::schema::__private::{Body, Definition, Node, Reference, Role, Variant};
use serde_json::value::RawValue;

use super::Converter;
use super::fields::Given;
use super::kept::Kept;
use super::marks::Marks;
use super::syntax::{Json, Outcome, expected, pairs, problem, string, under};
use crate::versions::{INDEX, REST, VERSION, has_ended, has_name, is_bare, is_foreign};

impl<'s> Converter<'s> {
    pub(super) fn defined<'j>(
        &mut self,
        reference: &'s Reference,
        key: Option<(&'s Node, bool)>,
        json: Json<'j>,
    ) -> Outcome<'j, ()> {
        let declared = self.schema.__definition(reference);
        let (marks, json) = match declared {
            Definition::Table { fields } => return self.table(fields, json),
            Definition::Row { columns } => return self.rows(columns, key, json),
            _ => Marks::split(reference.name(), is_bare(declared), json)?,
        };
        let definition = self.definition_for(declared, marks.version, json);
        if self.postcard && marks.version.or(definition.version()) != declared.version() {
            return Err(problem(json, "postcard has no place for another version than the type's"));
        }
        match definition {
            Definition::Struct { fields, .. } => self.body(definition, None, fields, marks, json),
            Definition::Enum { variants, .. } => {
                let (variant, fields) = find_variant(variants, marks.keys, json)?;
                let written = self.variant(definition, variant, marks, fields, json);
                under(format_args!(".{}", variant.name), written)
            }
            _ => unreachable!("a `previous` type has a version"),
        }
    }

    /// Returns `definition`, or the type that is `previous` to it if the version or the names in
    /// `json` are that one's.
    fn definition_for(
        &self,
        mut definition: &'s Definition,
        version: Option<u32>,
        json: Json<'_>,
    ) -> &'s Definition {
        let schema = self.schema;
        while let Some(older) = schema.__before(definition) {
            let is_older_name = |name: String| {
                let mut chain = std::iter::successors(Some(older), |each| schema.__before(each));
                is_foreign(definition, &name) && chain.any(|each| has_name(each, &name))
            };
            let is_older = match (version, pairs(json)) {
                (Some(_), _) => version <= older.version(),
                (None, Ok(pairs)) => {
                    pairs.iter().flat_map(|[key, _]| string(key)).any(is_older_name)
                }
                (None, Err(_)) => string(json).is_ok_and(is_older_name),
            };
            if !is_older {
                break;
            }
            definition = older;
        }
        definition
    }

    fn variant<'j>(
        &mut self,
        definition: &'s Definition,
        variant: &'s Variant,
        marks: Marks,
        fields: Option<Json<'j>>,
        json: Json<'j>,
    ) -> Outcome<'j, ()> {
        match fields {
            None if !variant.fields.is_unit() => Err(problem(json, "missing the variant's fields")),
            _ => {
                let (marks, fields) =
                    (Marks { keys: &[], ..marks }, fields.unwrap_or(RawValue::NULL));
                self.body(definition, Some(variant), &variant.fields, marks, fields)
            }
        }
    }

    /// Writes a struct or variant, with its envelope if the type has a version.
    fn body<'j>(
        &mut self,
        definition: &'s Definition,
        variant: Option<&Variant>,
        body: &'s Body,
        marks: Marks,
        json: Json<'j>,
    ) -> Outcome<'j, ()> {
        let (own, is_other) = (definition.version(), variant.is_some_and(|variant| variant.other));
        let kept = Kept::find(body, own, marks.version, is_other, json)?;
        if self.postcard && (kept.is_some() || marks.rest.is_some()) {
            return Err(problem(json, "postcard has no place for the unknown part of a message"));
        } else if let Some(conflict) = conflict(&marks, kept.as_ref(), own, variant) {
            return Err(problem(json, conflict));
        }
        let stated = kept.as_ref().map(|kept| kept.version).or(marks.version);
        let given = self.given(body, stated.or(own), kept.is_some(), marks.keys, json)?;
        let version = match stated {
            None => self.implied_version(definition, variant, &given)?,
            stated => stated,
        };
        let (index, rest) = match kept {
            Some(kept) => (kept.index, kept.bytes),
            None => (marks.index, marks.rest.unwrap_or_default()),
        };
        let write = |converter: &mut Self| {
            if let Some(variant) = variant {
                converter.put(&index.unwrap_or(variant.index.into()));
            }
            converter.fields(&given, version)?;
            converter.bytes.extend(rest);
            Ok(())
        };
        let Some(version) = version.filter(|_| !self.postcard) else { return write(self) };
        self.put(&version);
        self.prefixed(json, write)
    }

    /// Returns the version for a value that states none: the type's own, unless it has just the
    /// slots of an older one, and defaults for the others would not come to the same.
    fn implied_version<'j>(
        &self,
        definition: &'s Definition,
        variant: Option<&Variant>,
        Given { body, json, parts }: &Given<'s, 'j>,
    ) -> Outcome<'j, Option<u32>> {
        let Some(own) = definition.version() else { return Ok(None) };
        // Postcard has one slot for each field.
        let slots = (body.0.iter().zip(parts).enumerate())
            .filter(|(at, (slot, _))| !self.postcard || slot.first_slot(*at) == *at)
            .map(|(_, (slot, part))| (slot, part.is_some()));
        let missing = slots.clone().filter(|(slot, is_given)| !is_given && slot.is_live(Some(own)));
        let floor = self.schema.__before(definition).and_then(Definition::version).unwrap_or(0);
        let old = missing.clone().filter_map(|(slot, _)| slot.since).min();
        let Some(old) = old.map(|since| since.saturating_sub(1)).filter(|old| {
            *old > floor
                && variant.is_none_or(|variant| variant.exists_in(Some(*old)))
                && slots.clone().all(|(slot, is_given)| !is_given || slot.is_live(Some(*old)))
                && !has_ended(body, *old, own, |slot| slot.deprecated)
        }) else {
            return Ok(Some(own));
        };
        if definition.has_upgrade() && !body.is_tuple() {
            return Err(problem(
                json,
                format_args!(
                    "it has only the fields of version {old}, and the type has an `upgrade`; add \"{VERSION}\":{old} to have programs run that, or \"{VERSION}\":{own} to give the other fields their defaults"
                ),
            ));
        }
        // An older program would keep the added fields of a key, and not find its entry.
        let differs = body.is_tuple()
            || self.in_key
            || has_ended(body, old, own, |slot| slot.retired)
            || missing.clone().any(|(slot, _)| slot.role != Role::Plain);
        Ok(Some(if differs && !self.postcard { old } else { own }))
    }
}

/// Says what is wrong with the marks on a value of a type whose version is `own`, if anything is.
fn conflict(
    marks: &Marks,
    kept: Option<&Kept>,
    own: Option<u32>,
    variant: Option<&Variant>,
) -> Option<String> {
    if marks.index.is_some() && !variant.is_some_and(|variant| variant.other) {
        return Some(format!("only an `other` variant has an {INDEX}"));
    }
    let version = marks.version?;
    Some(match (own, kept) {
        (None, _) => format!("the type has no version, and so no {VERSION}"),
        (_, Some(kept))
            if kept.version != version || marks.rest.is_some() || marks.index.is_some() =>
        {
            "the marks disagree with the `unknown` field".into()
        }
        (Some(own), None) if version > own && marks.rest.is_none() => {
            format!(
                "version {version} is newer than the schema; use a newer schema, or give its other fields in {REST}"
            )
        }
        (_, None)
            if marks.index.is_none() && variant.is_some_and(|it| !it.exists_in(Some(version))) =>
        {
            format!("version {version} does not have this variant")
        }
        _ => return None,
    })
}

/// Returns the variant that `json` names beside its `marks`, and its fields if it gives any.
fn find_variant<'s, 'j>(
    variants: &'s [Variant],
    marks: &[&str],
    json: Json<'j>,
) -> Outcome<'j, (&'s Variant, Option<Json<'j>>)> {
    let mut pairs = pairs(json).unwrap_or_default();
    for mark in marks {
        if let Some(at) =
            pairs.iter().position(|[key, _]| string(key).is_ok_and(|key| key == *mark))
        {
            pairs.remove(at);
        }
    }
    let (key, fields) = match pairs[..] {
        [[key, fields]] => (key, Some(fields)),
        _ => (json, None),
    };
    let name = string(key)
        .map_err(|_| expected(json, "a variant's name, or an object with that one key"))?;
    let variant = variants.iter().find(|variant| variant.name == name).ok_or_else(|| {
        let known: Vec<&str> = variants.iter().map(|variant| &*variant.name).collect();
        problem(key, format_args!("unknown variant {name}; there are: {}", known.join(", ")))
    })?;
    Ok((variant, fields))
}
