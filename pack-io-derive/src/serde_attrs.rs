//! serde's attributes: obeying them under `#[pack_io(serde)]`, and otherwise finding those that
//! would have mattered.

use syn::parse::Parse;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{Attribute, DeriveInput, ExprPath, Meta, Type, TypeParamBound, WherePredicate};

use crate::attr::{ContainerAttrs, Derive, FieldAttrs, Given, Item, Predicates, items, nested};
use crate::errors::Errors;
use crate::model::{Body, Data, Ignored, Variant};

const AS_JSON: &str = "needs field names or a self-describing format, which these bytes lack";

/// Applies serde's attributes to a parsed type, or returns those that it ignores.
pub(crate) fn apply(
    input: &DeriveInput,
    attrs: &mut ContainerAttrs,
    data: &mut Data<'_>,
    errors: &mut Errors,
) -> Vec<Ignored> {
    if let (Some(_), Some(ignore)) = (&attrs.serde, &attrs.ignore_serde) {
        errors.at(ignore, "a type cannot both obey and ignore serde's attributes; remove one");
    }
    let mut pass = Pass { obeys: attrs.serde.is_some(), ignored: Vec::new(), errors };
    if attrs.ignore_serde.is_some() || (!pass.obeys && input.attrs.iter().any(allows_deprecated)) {
        return pass.ignored;
    }
    pass.container(&input.attrs, attrs);
    match (&input.data, data) {
        // The fields of a type that is converted both ways play no part.
        _ if attrs.source().is_some() && attrs.target().is_some() => {}
        (syn::Data::Struct(source), Data::Struct(body)) => pass.fields(&source.fields, body),
        (syn::Data::Enum(source), Data::Enum(variants)) => {
            source
                .variants
                .iter()
                .zip(&mut *variants)
                .for_each(|(from, to)| pass.variant(from, to));
            pass.skipped_variants_come_last(variants);
        }
        _ => {}
    }
    pass.ignored
}

struct Pass<'e> {
    obeys: bool,
    ignored: Vec<Ignored>,
    errors: &'e mut Errors,
}

impl Pass<'_> {
    /// Returns the items to obey. If the type does not, notes those that `matter` instead.
    fn items(&mut self, attrs: &[Attribute], matter: impl Fn(&str) -> bool) -> Vec<Item> {
        if self.obeys {
            return items(attrs, "serde", self.errors);
        }
        // What does not parse is for serde to report.
        let all = Errors::collect(|errors| items(attrs, "serde", errors)).unwrap_or_default();
        let ignored = all.into_iter().filter(|item| matter(&item.key));
        self.ignored.extend(ignored.map(|item| (item.meta.path().span(), item.key)));
        Vec::new()
    }

    fn container(&mut self, source: &[Attribute], attrs: &mut ContainerAttrs) {
        let (has_source, has_target) = (attrs.source().is_some(), attrs.target().is_some());
        let matter = |key: &str| match key {
            "from" | "try_from" => !has_source,
            "into" => !has_target,
            "untagged" | "tag" => !(has_source && has_target),
            _ => false,
        };
        for item in self.items(source, matter) {
            let errors = &mut *self.errors;
            match item.key.as_str() {
                "from" if !has_source => item.code(&mut attrs.from, "Type", Type::parse, errors),
                "try_from" if !has_source => {
                    item.code(&mut attrs.try_from, "Type", Type::parse, errors)
                }
                "into" if !has_target => item.code(&mut attrs.into, "Type", Type::parse, errors),
                "default" => default(&item, &mut attrs.defaults, errors),
                "bound" if attrs.bound.is_none() => {
                    let [writing, reading] = bounds(&item, errors);
                    for (derive, bound) in [
                        (Derive::Serialize, &writing),
                        (Derive::Deserialize, &reading),
                        (Derive::View, &reading),
                    ] {
                        if let (slot @ None, Some(bound)) =
                            (&mut attrs.bound_of[derive as usize], bound)
                        {
                            item.set(slot, bound.iter().cloned().collect(), errors);
                        }
                    }
                }
                key @ ("untagged" | "tag") if matter(key) => {
                    let advice = "remove `#[pack_io(serde)]` and add `#[pack_io(ignore_serde)]` to write the variant's index instead";
                    item.refuse(&format!("`{key}` {AS_JSON}; {advice}"), errors);
                }
                key @ ("remote" | "variant_identifier" | "field_identifier") => {
                    item.refuse(
                        &format!("pack-io has nothing like `{key}`; write a `with` module instead"),
                        errors,
                    );
                }
                _ => {}
            }
        }
    }

    fn variant(&mut self, source: &syn::Variant, variant: &mut Variant<'_>) {
        if variant.attrs.ignore_serde.is_some() {
            return;
        }
        let is_other = variant.attrs.other.is_some();
        let matter =
            |key: &str| changes_bytes(key) || key == "untagged" || (key == "other" && !is_other);
        self.fields(&source.fields, &mut variant.body);
        for item in self.items(&source.attrs, matter) {
            let attrs = &mut variant.attrs;
            match (item.key.as_str(), &mut variant.body.fields[..]) {
                ("other", _) => attrs.catches_all = true,
                ("skip", _) => (attrs.is_unwritten, attrs.is_unread) = (true, true),
                ("skip_serializing", _) => attrs.is_unwritten = true,
                ("skip_deserializing", _) => attrs.is_unread = true,
                ("untagged", _) => {
                    let advice =
                        "add `#[pack_io(ignore_serde)]` to the variant to write its index instead";
                    item.refuse(&format!("`untagged` {AS_JSON}; {advice}"), self.errors);
                }
                ("bound", fields) => {
                    fields.iter_mut().for_each(|field| self.field_item(&item, &mut field.attrs))
                }
                (key, [only]) if key.ends_with("with") => self.field_item(&item, &mut only.attrs),
                (key, _) if key.ends_with("with") => {
                    item.refuse(
                        "this needs a variant with one field; move it to the fields",
                        self.errors,
                    );
                }
                _ => {}
            }
        }
        if variant.attrs.is_unwritten && variant.attrs.is_unread {
            variant.body.fields.clear();
        }
        for field in &mut variant.body.fields {
            field.attrs.writing.skip |= variant.attrs.is_unwritten;
            field.attrs.reading.skip |= variant.attrs.is_unread;
        }
    }

    /// serde's writer counts a skipped variant, and its reader does not.
    fn skipped_variants_come_last(&mut self, variants: &[Variant<'_>]) {
        for pair in
            variants.windows(2).filter(|pair| pair[0].attrs.is_unread && !pair[1].attrs.is_unread)
        {
            let message = "serde numbers the variants after a skipped one differently when writing and reading; move this one to the end";
            self.errors.at(pair[0].ident, message);
        }
    }

    fn fields(&mut self, source: &syn::Fields, body: &mut Body<'_>) {
        for (source, field) in source.iter().zip(&mut body.fields) {
            let attrs = &mut field.attrs;
            // A key of ours has the last word on the field's bytes.
            let is_decided = field.is_unknown
                || attrs.with.is_some()
                || [&attrs.skip, &attrs.fixed, &attrs.ignore_serde].iter().any(|key| key.is_some());
            let matter = |key: &str| {
                !is_decided
                    && (changes_bytes(key) || ["flatten", "skip_serializing_if"].contains(&key))
            };
            let (mut all, mut given_default) = (self.items(&source.attrs, matter), None);
            all.retain(|item| item.key == "default" || !is_decided);
            for item in &all {
                match item.key.as_str() {
                    "default" => default(item, &mut given_default, self.errors),
                    _ => self.field_item(item, attrs),
                }
            }
            if let Some(item) = all
                .iter()
                .find(|item| item.key.starts_with("skip"))
                .filter(|_| attrs.writing.skip && attrs.reading.skip)
            {
                item.set(&mut attrs.skip, (), self.errors);
                (attrs.writing, attrs.reading) = Default::default();
            }
            if field.may_default() && field.attrs.default.is_none() {
                field.attrs.default = given_default;
            }
        }
    }

    fn field_item(&mut self, item: &Item, attrs: &mut FieldAttrs) {
        let errors = &mut *self.errors;
        let mut path = || {
            let mut given = None;
            item.code(&mut given, "path", ExprPath::parse, errors);
            if !cfg!(feature = "serde") {
                item.refuse(
                    "calling serde code needs the feature `serde` of pack-io; turn it on",
                    errors,
                );
            }
            given.map(|given| given.value)
        };
        match item.key.as_str() {
            "skip" => (attrs.writing.skip, attrs.reading.skip) = (true, true),
            "skip_serializing" => attrs.writing.skip = true,
            "skip_deserializing" => attrs.reading.skip = true,
            "serialize_with" => attrs.writing.with = path(),
            "deserialize_with" => attrs.reading.with = path(),
            "with" => {
                let module = path();
                attrs.writing.with =
                    module.as_ref().map(|module| syn::parse_quote!(#module::serialize));
                attrs.reading.with =
                    module.as_ref().map(|module| syn::parse_quote!(#module::deserialize));
            }
            "bound" => [attrs.writing.bound, attrs.reading.bound] = bounds(item, errors),
            "flatten" => {
                let advice = "add `#[pack_io(ignore_serde)]` to write it as an ordinary field, or `#[pack_io(with = \"pack_io::serde::json\")]`";
                item.refuse(&format!("`flatten` {AS_JSON}; {advice}"), errors);
            }
            "skip_serializing_if" => {
                let message = "a reader could not tell whether this field was left out; add `#[pack_io(ignore_serde)]` to always write it";
                item.refuse(message, errors);
            }
            _ => {}
        }
    }
}

/// The warnings are deprecations, but stand beside the type, where this attribute does not reach.
fn allows_deprecated(attr: &Attribute) -> bool {
    let Meta::List(list) = &attr.meta else { return false };
    list.path.is_ident("allow")
        && list.tokens.clone().into_iter().any(|lint| lint.to_string() == "deprecated")
}

fn changes_bytes(key: &str) -> bool {
    ["skip", "skip_serializing", "skip_deserializing", "with", "serialize_with", "deserialize_with"]
        .contains(&key)
}

fn default(item: &Item, slot: &mut Option<Given<ExprPath>>, errors: &mut Errors) {
    if item.is_bare() {
        item.set(slot, syn::parse_quote!(__private::Default::default), errors);
    } else {
        item.code(slot, "function", ExprPath::parse, errors);
    }
}

/// Returns the bounds of a `bound` item for writing and for reading, in terms of our traits.
fn bounds(item: &Item, errors: &mut Errors) -> [Option<Vec<WherePredicate>>; 2] {
    let parse = |item: &Item, errors: &mut Errors| {
        let mut given: Option<Given<Predicates>> = None;
        item.code(&mut given, "T: Trait", Punctuated::parse_terminated, errors);
        given.map(|given| given.value.into_iter().map(translated).collect())
    };
    let Meta::List(list) = &item.meta else { return [(); 2].map(|()| parse(item, errors)) };
    let halves = nested(list, errors);
    ["serialize", "deserialize"]
        .map(|key| parse(halves.iter().find(|half| half.key == key)?, errors))
}

/// Puts our traits in place of serde's.
fn translated(mut predicate: WherePredicate) -> WherePredicate {
    let WherePredicate::Type(bounded) = &mut predicate else { return predicate };
    for bound in &mut bounded.bounds {
        let TypeParamBound::Trait(of_trait) = bound else { continue };
        match of_trait.path.segments.last().map(|last| last.ident.to_string()).as_deref() {
            Some("Serialize") => *bound = syn::parse_quote!(__pack_io::Serialize),
            Some("Deserialize" | "DeserializeOwned") => {
                *bound = syn::parse_quote!(__pack_io::Deserialize)
            }
            _ => {}
        }
    }
    predicate
}
