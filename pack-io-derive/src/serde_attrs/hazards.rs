//! Refusing the attributes that, if obeyed, give other bytes than serde's, or bytes that do
//! not read back.

use quote::ToTokens;
use syn::{Attribute, DeriveInput};

use super::{Layout, is_marker, quiet_items, skip, skipped_sides};
use crate::attr::{ContainerAttrs, Item, Side};
use crate::model::{Body, Data, Refusal};

const ALLOW: &str = "if you mean it, add `#[pack_io(allow_mismatch)]` here";

/// Returns the refusals for a type to which serde's attributes have not been applied yet.
pub(super) fn find(input: &DeriveInput, attrs: &ContainerAttrs, data: &Data<'_>) -> Vec<Refusal> {
    let keys = quiet_items(&input.attrs);
    let (source, target) = (key(&keys, &["from", "try_from"]), key(&keys, &["into"]));
    let is_converted = [
        attrs.is_converted(Side::Writing) || target.is_some(),
        attrs.is_converted(Side::Reading) || source.is_some(),
    ];
    let mut search = Search { found: Vec::new(), is_converted };
    match (is_converted, source, target) {
        ([false, true], Some(from), _) if !wraps(data, from) => {
            search.one_way(from, Side::Writing, "into");
        }
        ([true, false], _, Some(into)) if !wraps(data, into) => {
            search.one_way(into, Side::Reading, "try_from");
        }
        _ => {}
    }
    match (&input.data, data) {
        (syn::Data::Struct(source), Data::Struct(body)) => {
            search.fields(&source.fields, body, Layout::of_struct(input, &source.fields), &[]);
        }
        (syn::Data::Enum(source), Data::Enum(variants)) => {
            for (source, variant) in source.variants.iter().zip(variants) {
                if variant.attrs.ignore_serde.is_none() && variant.attrs.allow_mismatch.is_none() {
                    search.variant(source, &variant.body);
                }
            }
        }
        _ => {}
    }
    search.found
}

fn key<'i>(items: &'i [Item], names: &[&str]) -> Option<&'i Item> {
    items.iter().find(|item| names.contains(&item.key.as_str()))
}

/// Returns the item that gives `side` a function.
fn function(items: &[Item], side: Side) -> Option<&Item> {
    key(items, &["with", ["serialize_with", "deserialize_with"][side as usize]])
}

/// Whether the type's only field is of the type that `conversion` names, so both have one layout.
fn wraps(data: &Data<'_>, conversion: &Item) -> bool {
    let Data::Struct(Body { fields, .. }) = data else { return false };
    let spelling = |text: String| text.replace(' ', "");
    let [only] = &fields[..] else { return false };
    let own = spelling(only.ty.to_token_stream().to_string());
    conversion.string().map(spelling).is_some_and(|other| {
        other == own || [("&str", "String"), ("&[u8]", "Vec<u8>")].contains(&(&other, &own))
    })
}

struct Search {
    found: Vec<Refusal>,
    /// For each side, whether it goes by way of another type, so that the fields play no part.
    is_converted: [bool; 2],
}

impl Search {
    fn refuse(&mut self, item: &Item, side: Side, message: String) {
        self.found.push(Refusal::at(item, Some(side), message));
    }

    /// Refuses an `item` that does nothing for the side `lacking`. It is that side's derive that does so,
    /// since a type that goes only the other way is sound.
    fn one_way(&mut self, item: &Item, lacking: Side, missing: &str) {
        let message = format!(
            "`{}` has no `{missing}` beside it, so what is written may not read back; add that, \
             or {ALLOW}",
            item.key
        );
        self.refuse(item, lacking, message);
    }

    /// Refuses a skip or a function that `keys` give to one side alone.
    fn halves(&mut self, keys: &[Item]) {
        if self.is_converted.contains(&true) {
            return;
        }
        match (Side::BOTH.map(|side| skip(keys, side)), Side::BOTH.map(|side| function(keys, side)))
        {
            ([Some(item), None], _) => self.one_way(item, Side::Reading, "skip_deserializing"),
            ([None, Some(item)], _) => self.one_way(item, Side::Writing, "skip_serializing"),
            ([None, None], [Some(item), None]) => {
                self.one_way(item, Side::Reading, "deserialize_with")
            }
            ([None, None], [None, Some(item)]) => {
                self.one_way(item, Side::Writing, "serialize_with")
            }
            _ => {}
        }
    }

    fn variant(&mut self, source: &syn::Variant, body: &Body<'_>) {
        let keys = quiet_items(&source.attrs);
        if let (Some(other), Some(_)) = (key(&keys, &["other"]), skip(&keys, Side::Reading))
            && !self.is_converted[Side::Reading as usize]
        {
            let message = format!(
                "serde ignores `other` on a variant that it skips, and refuses an unknown variant; \
                 remove `other` to do the same, or {ALLOW}"
            );
            self.refuse(other, Side::Reading, message);
        }
        match skipped_sides(&keys) {
            // Writing it is an error, so nothing can be misread.
            [true, _] => {}
            [false, false]
                if source.fields.len() == 1
                    || Side::BOTH.iter().all(|side| function(&keys, *side).is_none()) =>
            {
                self.fields(&source.fields, body, Layout::Fields, &source.attrs);
            }
            _ => self.halves(&keys),
        }
    }

    /// `shared` are attributes that count as each field's own.
    fn fields(
        &mut self,
        source: &syn::Fields,
        body: &Body<'_>,
        layout: Layout,
        shared: &[Attribute],
    ) {
        for (source, field) in source.iter().zip(&body.fields) {
            if field.overrules_serde() || field.attrs.allow_mismatch.is_some() {
                continue;
            }
            let mut keys = quiet_items(&source.attrs);
            keys.extend(quiet_items(shared));
            let skips = Side::BOTH.map(|side| skip(&keys, side));
            match (layout, key(&keys, &["default"])) {
                (Layout::Newtype, _) if skips.iter().any(Option::is_some) => self.newtype(skips),
                (Layout::Transparent, Some(default)) if skips[Side::Reading as usize].is_none() => {
                    if !is_marker(field.ty) && !self.is_converted[Side::Reading as usize] {
                        let message = format!(
                            "serde does not read a field with a `default` in a `transparent` \
                             struct, but pack-io does; add `skip` to get serde's bytes, or {ALLOW}"
                        );
                        self.refuse(default, Side::Reading, message);
                    }
                }
                _ => self.halves(&keys),
            }
        }
    }

    fn newtype(&mut self, skips: [Option<&Item>; 2]) {
        for (side, item) in Side::BOTH.into_iter().zip(skips) {
            let Some(item) = item.filter(|_| !self.is_converted[side as usize]) else { continue };
            let key = &item.key;
            let message = format!(
                "serde ignores `{key}` on a newtype's only field, but pack-io would obey it; remove \
                 it to get serde's bytes, or {ALLOW}"
            );
            self.refuse(item, side, message);
        }
    }
}
