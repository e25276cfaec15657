//! Turning JSON into structs and enums.

use pack_io::schema::__private::{Body, Definition, Node, Variant};

use super::Converter;
use super::kept::Kept;
use super::syntax::{Json, Outcome, array_of, expected, members, pairs, problem, string, under};

impl<'s> Converter<'s> {
    pub(super) fn defined<'j>(
        &mut self,
        definition: &'s Definition,
        key: Option<(&'s Node, bool)>,
        json: Json<'j>,
    ) -> Outcome<'j, ()> {
        match definition {
            Definition::Struct { version, fields, .. } => {
                self.body(*version, None, fields, Some(json), json)
            }
            Definition::Enum { version, variants, .. } => {
                let (variant, fields) = find_variant(variants, json)?;
                let written = self.body(*version, Some(variant), &variant.fields, fields, json);
                under(format_args!(".{}", variant.name), written)
            }
            Definition::Table { fields } => self.table(fields, json),
            Definition::Row { columns } => self.rows(columns, key, json),
        }
    }

    /// Writes a struct or variant, with its envelope if the type has a version of its `own`.
    fn body<'j>(
        &mut self,
        own: Option<u32>,
        variant: Option<&Variant>,
        body: &'s Body,
        fields: Option<Json<'j>>,
        json: Json<'j>,
    ) -> Outcome<'j, ()> {
        let kept = match fields {
            Some(fields) => {
                Kept::find(body, own, variant.is_some_and(|variant| variant.other), fields)?
            }
            None if body.is_unit() => None,
            None => return Err(problem(json, "missing the variant's fields")),
        };
        if kept.is_some() && self.postcard {
            return Err(problem(json, "postcard has no place for the unknown part of a message"));
        }
        let version = kept.as_ref().map(|kept| kept.version).or(own);
        let write = |converter: &mut Self| {
            if let Some(variant) = variant {
                converter.put(
                    &kept.as_ref().and_then(|kept| kept.index).unwrap_or(variant.index.into()),
                );
            }
            if let Some(fields) = fields {
                converter.fields(body, version, kept.is_some(), fields)?;
            }
            converter.bytes.extend(kept.iter().flat_map(|kept| &kept.bytes));
            Ok(())
        };
        let Some(version) = version.filter(|_| !self.postcard) else { return write(self) };
        self.put(&version);
        self.prefixed(json, write)
    }

    fn fields<'j>(
        &mut self,
        body: &'s Body,
        version: Option<u32>,
        has_kept: bool,
        json: Json<'j>,
    ) -> Outcome<'j, ()> {
        let live = body.live(version);
        if let Some(only) = body.newtype() {
            return self.value(&only.ty, json);
        }
        if body.is_unit() && json.get() == "null" {
            return Ok(());
        }
        if body.is_tuple() {
            let items = array_of(json, live.clone().count() + usize::from(has_kept))?;
            return self.items(live.map(|field| &field.ty), items);
        }
        let names = live.clone().chain(body.unknown()).map(|field| &*field.name);
        for (field, member) in live.zip(members(json, names)?) {
            let written = match member {
                Some(member) => self.value(&field.ty, member),
                None => self.absent(field, json),
            };
            under(format_args!(".{}", field.name), written)?;
        }
        Ok(())
    }
}

/// Returns the variant that `json` names, and its fields if it gives any.
fn find_variant<'s, 'j>(
    variants: &'s [Variant],
    json: Json<'j>,
) -> Outcome<'j, (&'s Variant, Option<Json<'j>>)> {
    let (key, fields) = match pairs(json).ok().as_deref() {
        Some([[key, fields]]) => (*key, Some(*fields)),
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
