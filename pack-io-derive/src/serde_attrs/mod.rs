//! serde's attributes: obeying them under `#[pack_io(serde)]`, and otherwise finding those that
//! would have mattered.

mod bounds;
mod hazards;
mod repr;

use syn::parse::Parse;
use syn::{Attribute, DeriveInput, ExprPath, Type};

use crate::attr::{Call, ContainerAttrs, FieldAttrs, Given, Item, Side, StoredBy, items};
use crate::errors::Errors;
use crate::model::{Body, Data, Field, Refusal, Variant};

const AS_JSON: &str = "needs field names or a self-describing format, which these bytes lack";

/// Applies serde's attributes to a parsed type if it obeys them, and returns what the derives refuse.
pub(crate) fn apply(
    input: &DeriveInput,
    attrs: &mut ContainerAttrs,
    data: &mut Data<'_>,
    errors: &mut Errors,
) -> Vec<Refusal> {
    if let (Some(_), Some(ignore)) = (&attrs.serde, &attrs.ignore_serde) {
        errors.at(ignore, "a type cannot both obey and ignore serde's attributes; remove one");
    }
    if attrs.ignore_serde.is_some() {
        return Vec::new();
    }
    if let (Some(StoredBy::Repr), Some(request)) = (attrs.stored_by, &attrs.serde) {
        repr::apply(input, &request.with(()), attrs, data, errors);
        return Vec::new();
    }
    let obeys = attrs.serde.is_some();
    let refusals = if obeys && attrs.allow_mismatch.is_none() {
        hazards::find(input, attrs, data)
    } else {
        Vec::new()
    };
    let mut pass = Pass { obeys, refusals, calls: 0, errors };
    pass.container(&input.attrs, attrs);
    let unused = Side::BOTH.map(|side| attrs.is_converted(side));
    if let Data::Struct(body) = data
        && !unused[Side::Reading as usize]
        && body.fields.iter().any(takes_serde_default)
    {
        pass.ignored_default(&input.attrs, |_| true);
    }
    match (&input.data, &mut *data) {
        _ if unused == [true; 2] => {}
        (syn::Data::Struct(source), Data::Struct(body)) => {
            pass.fields(&source.fields, body, Layout::of_struct(input, &source.fields), unused);
        }
        (syn::Data::Enum(source), Data::Enum(variants)) => {
            for (source, variant) in source.variants.iter().zip(&mut *variants) {
                pass.variant(source, variant, unused);
            }
            if !unused[Side::Reading as usize] {
                pass.skipped_variants_come_last(variants);
            }
        }
        _ => {}
    }
    bounds::translate(&input.generics, attrs, data);
    pass.refusals.extend(repr::doubt(input, attrs, data));
    pass.refusals
}

/// How serde treats a list of fields.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Layout {
    Fields,
    /// A struct with one unnamed field, which is always written and read.
    Newtype,
    /// A variant with one unnamed field, which may be skipped but on no condition.
    NewtypeVariant,
    Transparent,
}

impl Layout {
    fn of_struct(input: &DeriveInput, fields: &syn::Fields) -> Self {
        match quiet_items(&input.attrs).iter().any(|item| item.key == "transparent") {
            true => Self::Transparent,
            false if is_newtype(fields) => Self::Newtype,
            false => Self::Fields,
        }
    }
}

fn is_newtype(fields: &syn::Fields) -> bool {
    matches!(fields, syn::Fields::Unnamed(fields) if fields.unnamed.len() == 1)
}

/// For each side, whether a list of fields plays no part in it.
type Unused = [bool; 2];

struct Pass<'e> {
    obeys: bool,
    refusals: Vec<Refusal>,
    /// How many [`Call`]s there are so far.
    calls: usize,
    errors: &'e mut Errors,
}

impl Pass<'_> {
    /// Returns the items to obey. If the type does not, refuses those that `matter` instead.
    fn items(&mut self, attrs: &[Attribute], matter: impl Fn(&str) -> bool) -> Vec<Item> {
        if self.obeys {
            return items(attrs, "serde", self.errors);
        }
        for item in quiet_items(attrs).iter().filter(|item| matter(&item.key)) {
            let side = match item.key.as_str() {
                "into" | "skip_serializing" | "skip_serializing_if" | "serialize_with" => {
                    Some(Side::Writing)
                }
                "from" | "try_from" | "other" | "skip_deserializing" | "deserialize_with"
                | "default" => Some(Side::Reading),
                _ => None,
            };
            let message = format!(
                "pack-io would ignore `#[serde({})]`; add `#[pack_io(serde)]` to the type to obey \
                 it, or `#[pack_io(ignore_serde)]` here if the two are meant to differ, or pack-io has \
                 already stored the type",
                item.key
            );
            self.refusals.push(Refusal::at(item, side, message));
        }
        Vec::new()
    }

    /// If the type does not obey serde's attributes, refuses a `default` that `differs` from `Default`.
    fn ignored_default(&mut self, attrs: &[Attribute], differs: impl Fn(&Item) -> bool) {
        let message = "pack-io would ignore `#[serde(default)]` when an older message lacks a field; add \
             `#[pack_io(serde)]` to the type to obey it, give the field `#[pack_io(default = \"function\")]`, \
             or add `#[pack_io(ignore_serde)]` here if the two are meant to differ";
        for item in quiet_items(attrs).iter().filter(|item| item.key == "default") {
            if !self.obeys && differs(item) {
                self.refusals.push(Refusal::at(item, Some(Side::Reading), message.into()));
            }
        }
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
                "bound" => {
                    attrs.serde_bounds =
                        bounds::add(std::mem::take(&mut attrs.serde_bounds), &item, errors)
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

    fn variant(&mut self, source: &syn::Variant, variant: &mut Variant<'_>, mut unused: Unused) {
        if variant.attrs.ignore_serde.is_some() {
            return;
        }
        let is_other = variant.attrs.other.is_some();
        let matter =
            |key: &str| changes_bytes(key) || key == "untagged" || (key == "other" && !is_other);
        let (items, attrs) = (self.items(&source.attrs, matter), &mut variant.attrs);
        attrs.aliases.add_serde(&items);
        [attrs.is_unwritten, attrs.is_unread] = skipped_sides(&items);
        let skipped = [attrs.is_unwritten, attrs.is_unread];
        unused = [unused[0] || skipped[0], unused[1] || skipped[1]];
        let layout =
            if is_newtype(&source.fields) { Layout::NewtypeVariant } else { Layout::Fields };
        self.fields(&source.fields, &mut variant.body, layout, unused);
        for item in &items {
            match (item.key.as_str(), &mut variant.body.fields[..]) {
                ("other", _) => variant.attrs.catches_all = true,
                ("untagged", _) if unused != [true; 2] => {
                    let advice =
                        "add `#[pack_io(ignore_serde)]` to the variant to write its index instead";
                    item.refuse(&format!("`untagged` {AS_JSON}; {advice}"), self.errors);
                }
                ("bound", fields) => {
                    fields.iter_mut().for_each(|field| self.field_item(item, &mut field.attrs))
                }
                (key, [only]) if key.ends_with("with") => self.field_item(item, &mut only.attrs),
                (key, _) if key.ends_with("with") => self.joint(item, &mut variant.body, unused),
                _ => {}
            }
        }
        if skipped == [true; 2] {
            variant.body.fields.clear();
        }
        for field in &mut variant.body.fields {
            field.attrs.writing.skip |= skipped[0];
            field.attrs.reading.skip |= skipped[1];
        }
    }

    /// Gives all the fields of a variant to the functions that `item` names.
    fn joint(&mut self, item: &Item, body: &mut Body<'_>, unused: Unused) {
        let is_plain = |field: &Field<'_>| {
            let FieldAttrs { since, retired, deprecated, unsorted, .. } = &field.attrs;
            !field.overrules_serde()
                && unsorted.is_none()
                && [since, retired, deprecated].iter().all(|key| key.is_none())
        };
        if !body.fields.iter().all(is_plain) {
            let message = "this takes all the variant's fields at once, so none may be skipped or have a `#[pack_io(..)]` key";
            return item.refuse(message, self.errors);
        }
        for (side, call) in Side::BOTH.into_iter().zip(self.calls_of(item)) {
            if call.is_some() && !unused[side as usize] {
                for field in &mut body.fields {
                    field.attrs.half_mut(side).with = call.clone();
                }
                body.joint[side as usize] = call;
            }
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

    fn fields(
        &mut self,
        source: &syn::Fields,
        body: &mut Body<'_>,
        layout: Layout,
        unused: Unused,
    ) {
        for (source, field) in source.iter().zip(&mut body.fields) {
            let skipped = skipped_sides(&quiet_items(&source.attrs));
            let [is_unwritten, is_unread] = [unused[0] || skipped[0], unused[1] || skipped[1]];
            let is_decided = field.overrules_serde();
            let has_effect = |key: &str| match key {
                _ if is_decided => false,
                "skip_serializing_if" => layout == Layout::Fields && !is_unwritten,
                "flatten" => !(is_unwritten && is_unread),
                _ => true,
            };
            let matter = |key: &str| {
                has_effect(key)
                    && match key {
                        "flatten" | "skip_serializing_if" => true,
                        "default" => {
                            layout == Layout::Transparent && !is_unread && !is_marker(field.ty)
                        }
                        _ => {
                            changes_bytes(key)
                                && !(layout == Layout::Newtype && key.starts_with("skip"))
                        }
                    }
            };
            if takes_serde_default(field) && !unused[Side::Reading as usize] {
                self.ignored_default(&source.attrs, |item| !item.is_bare());
            }
            let (mut all, mut given_default) = (self.items(&source.attrs, matter), None);
            if field.attrs.ignore_serde.is_none() {
                field.attrs.aliases.add_serde(&all);
            }
            all.retain(|item| item.key == "default" || has_effect(&item.key));
            let attrs = &mut field.attrs;
            for item in &all {
                match item.key.as_str() {
                    "default" => default(item, &mut given_default, self.errors),
                    _ => self.field_item(item, attrs),
                }
            }
            match (skipped_sides(&all), all.iter().find(|item| item.key.starts_with("skip"))) {
                ([true, true], Some(item)) => {
                    item.set(&mut attrs.skip, (), self.errors);
                    (attrs.writing.with, attrs.reading.with) = (None, None);
                }
                (sides, _) => [attrs.writing.skip, attrs.reading.skip] = sides,
            }
            if field.may_default() && field.attrs.default.is_none() {
                field.attrs.default = given_default;
            }
        }
    }

    /// Returns the call that a `with` item of any kind asks of each side.
    fn calls_of(&mut self, item: &Item) -> [Option<Call>; 2] {
        let mut given = None;
        item.code(&mut given, "path", ExprPath::parse, self.errors);
        if !cfg!(feature = "serde") {
            let message = "calling serde code needs the feature `serde` of pack-io; turn it on";
            item.refuse(message, self.errors);
        }
        let functions = match (item.key.as_str(), given.map(|given| given.value)) {
            ("serialize_with", function) => [function, None],
            ("deserialize_with", function) => [None, function],
            (_, None) => [None, None],
            (_, Some(module)) => [
                Some(syn::parse_quote!(#module::serialize)),
                Some(syn::parse_quote!(#module::deserialize)),
            ],
        };
        self.calls += 1;
        functions.map(|function| Some(Call { function: function?, id: self.calls }))
    }

    fn field_item(&mut self, item: &Item, attrs: &mut FieldAttrs) {
        match item.key.as_str() {
            "with" | "serialize_with" | "deserialize_with" => {
                let [writing, reading] = self.calls_of(item);
                attrs.writing.with = writing.or(attrs.writing.with.take());
                attrs.reading.with = reading.or(attrs.reading.with.take());
            }
            "bound" => {
                let before = [attrs.writing.bound.take(), attrs.reading.bound.take()];
                [attrs.writing.bound, attrs.reading.bound] = bounds::add(before, item, self.errors);
            }
            "flatten" => {
                let advice = "add `#[pack_io(ignore_serde)]` to write it as an ordinary field, or `#[pack_io(with = \"pack_io::serde::json\")]`";
                item.refuse(&format!("`flatten` {AS_JSON}; {advice}"), self.errors);
            }
            "skip_serializing_if" => {
                let message = "a reader could not tell whether this field was left out; add `#[pack_io(ignore_serde)]` to always write it";
                item.refuse(message, self.errors);
            }
            _ => {}
        }
    }
}

/// Returns serde's items. What does not parse is for others to report.
fn quiet_items(attrs: &[Attribute]) -> Vec<Item> {
    Errors::collect(|errors| items(attrs, "serde", errors)).unwrap_or_default()
}

/// Refuses those of serde's keys on a row, a table or one of their fields that columns would ignore, and
/// so write what it hides or skip what it checks.
#[cfg(feature = "columnar")]
pub(crate) fn refuse_in_columns(attrs: &[Attribute], errors: &mut Errors) {
    let matters = |key: &str| changes_bytes(key) || ["from", "try_from", "into"].contains(&key);
    for item in quiet_items(attrs).iter().filter(|item| matters(&item.key)) {
        let skip = if item.key.starts_with("skip") {
            "`#[columnar(skip)]` to leave the field out, or "
        } else {
            ""
        };
        let message = format!(
            "columns would ignore `#[serde({})]`; add {skip}`#[pack_io(allow_mismatch)]` if the two are meant to differ",
            item.key
        );
        item.refuse(&message, errors);
    }
}

/// Returns the item that skips `side`.
fn skip(items: &[Item], side: Side) -> Option<&Item> {
    let half = ["skip_serializing", "skip_deserializing"][side as usize];
    items.iter().find(|item| item.key == "skip" || item.key == half)
}

fn skipped_sides(items: &[Item]) -> [bool; 2] {
    Side::BOTH.map(|side| skip(items, side).is_some())
}

/// Whether older messages lack `field`, and nothing but serde's attributes says what it then holds.
fn takes_serde_default(field: &Field<'_>) -> bool {
    field.since() > 1 && field.attrs.default.is_none() && field.attrs.ignore_serde.is_none()
}

fn is_marker(ty: &Type) -> bool {
    matches!(ty, Type::Path(ty) if ty.path.segments.last().is_some_and(|last| last.ident == "PhantomData"))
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
