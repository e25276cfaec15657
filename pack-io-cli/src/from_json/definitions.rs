//! Turning JSON into structs and enums.

use pack_io::schema::__private::{Body, Definition, Node, Variant};

use super::Converter;
use super::syntax::{
    Json, Outcome, array_of, expected, members, pairs, problem, required, string, under,
};

impl<'s> Converter<'s> {
    pub(super) fn defined<'j>(
        &mut self,
        definition: &'s Definition,
        key: Option<(&'s Node, bool)>,
        json: Json<'j>,
    ) -> Outcome<'j, ()> {
        match definition {
            Definition::Struct { version, fields } => {
                self.enveloped(*version, json, |converter| converter.fields(fields, *version, json))
            }
            Definition::Enum { version, variants } => self
                .enveloped(*version, json, |converter| converter.variant(variants, *version, json)),
            Definition::Table { fields } => self.table(fields, json),
            Definition::Row { columns } => self.rows(columns, key, json),
        }
    }

    fn enveloped<'j>(
        &mut self,
        version: Option<u32>,
        json: Json<'j>,
        body: impl FnOnce(&mut Self) -> Outcome<'j, ()>,
    ) -> Outcome<'j, ()> {
        let Some(version) = version.filter(|_| !self.postcard) else { return body(self) };
        self.put(&version);
        self.prefixed(json, body)
    }

    fn fields<'j>(
        &mut self,
        body: &'s Body,
        version: Option<u32>,
        json: Json<'j>,
    ) -> Outcome<'j, ()> {
        let live = body.live(version);
        if let Some(only) = body.newtype() {
            return self.value(&only.ty, json);
        }
        if body.is_tuple() {
            return self.items(live.clone().map(|field| &field.ty), array_of(json, live.count())?);
        }
        if body.is_empty() && json.get() == "null" {
            return Ok(());
        }
        for (field, member) in live.clone().zip(members(json, live.map(|field| &*field.name))?) {
            let member = required(member, json, &field.name)?;
            under(format_args!(".{}", field.name), self.value(&field.ty, member))?;
        }
        Ok(())
    }

    fn variant<'j>(
        &mut self,
        variants: &'s [Variant],
        version: Option<u32>,
        json: Json<'j>,
    ) -> Outcome<'j, ()> {
        let (key, fields) = match pairs(json).ok().as_deref() {
            Some([[key, fields]]) => (*key, Some(*fields)),
            _ => (json, None),
        };
        let name = string(key)
            .map_err(|_| expected(json, "a variant's name, or an object with that one key"))?;
        let Some(variant) = variants.iter().find(|variant| variant.name == name) else {
            let known: Vec<&str> = variants.iter().map(|variant| &*variant.name).collect();
            return Err(problem(
                key,
                format_args!("unknown variant {name}; there are: {}", known.join(", ")),
            ));
        };
        self.put(&variant.index);
        under(
            format_args!(".{name}"),
            match fields {
                Some(fields) => self.fields(&variant.fields, version, fields),
                None if variant.fields.is_empty() => Ok(()),
                None => Err(problem(json, "missing the variant's fields")),
            },
        )
    }
}
