//! A row or table, with its `#[columnar(...)]` attributes parsed and checked.

use proc_macro2::Span;
use quote::{ToTokens, format_ident};
use syn::{DeriveInput, Generics, Ident, Member, Path, Type, Visibility};

use crate::attr::{ContainerAttrs, Given, Item, items, number};
use crate::errors::Errors;
use crate::serde_attrs;

const KEYS: [&str; 7] = ["strategy", "class", "optional", "index", "skip", "borrow", "iter"];
const DIFFERS: [&str; 2] = ["allow_mismatch", "ignore_serde"];
const STRATEGIES: [&str; 4] = ["Rle", "DeltaRle", "BoolRle", "DeltaOfDelta"];

pub(crate) struct Record<'a> {
    pub(super) ident: &'a Ident,
    pub(super) vis: &'a Visibility,
    pub(super) generics: &'a Generics,
    pub(super) krate: Option<Path>,
    pub(super) columns: Vec<Column<'a>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Class {
    Vec,
    Map,
}

pub(super) struct Column<'a> {
    pub(super) member: Member,
    pub(super) vis: &'a Visibility,
    pub(super) ty: &'a Type,
    /// The name that generated code gives its value.
    pub(super) binding: Ident,
    pub(super) strategy: Ident,
    pub(super) class: Option<Class>,
    /// Set if it is optional.
    pub(super) index: Option<u32>,
    pub(super) skip: bool,
    pub(super) borrow: bool,
    /// Set if it is read lazily, and then to the row type if that was named.
    pub(super) iter: Option<Option<Type>>,
}

#[derive(Default)]
struct Attrs {
    strategy: Option<Given<usize>>,
    class: Option<Given<usize>>,
    optional: Option<Given<()>>,
    index: Option<Given<u32>>,
    skip: Option<Given<()>>,
    borrow: Option<Given<()>>,
    iter: Option<Given<Option<Type>>>,
}

impl<'a> Record<'a> {
    /// Parses and validates `input`, as a row or else as a table.
    pub(crate) fn parse(input: &'a DeriveInput, is_row: bool) -> syn::Result<Self> {
        Errors::collect(|errors| {
            for item in items(&input.attrs, "columnar", errors) {
                item.refuse("`#[columnar]` goes on fields; the derive says whether this is a `Row` or a `Table`", errors);
            }
            let attrs = ContainerAttrs::parse(&input.attrs, errors);
            if let (Some(version), false) = (&attrs.version, is_row) {
                errors.at(version, "a table has no version; give it `optional` fields, or put it in a versioned type");
            }
            let conversions: [&dyn ToTokens; 2] = [&attrs.upgrade, &attrs.previous];
            for key in conversions.map(ToTokens::to_token_stream) {
                if !is_row && !key.is_empty() {
                    errors.at(
                        key,
                        "a table has no version to convert from; put it in a versioned type",
                    );
                }
            }
            let fields = match &input.data {
                syn::Data::Struct(data) if !attrs.packed => &data.fields,
                _ => {
                    errors.at(&input.ident, "only a struct that is not packed has columns");
                    &syn::Fields::Unit
                }
            };
            let heeds_serde = !differs_from_serde(&input.attrs);
            if heeds_serde {
                serde_attrs::refuse_in_columns(&input.attrs, errors);
            }
            let mut indexes = Vec::new();
            let each = fields.iter().zip(fields.members()).enumerate();
            let columns = each.map(|(position, (field, member))| {
                let attrs = Attrs::parse(field, errors);
                attrs.check(field, &mut indexes, errors);
                attrs.refuse_native_keys(field, is_row, errors);
                if heeds_serde && attrs.skip.is_none() && !differs_from_serde(&field.attrs) {
                    serde_attrs::refuse_in_columns(&field.attrs, errors);
                }
                attrs.into_column(field, member, position)
            });
            let columns = columns.collect();
            let krate = attrs.krate.map(|given| given.value);
            let record = Self {
                ident: &input.ident,
                vis: &input.vis,
                generics: &input.generics,
                krate,
                columns,
            };
            if is_row
                && matches!(input.data, syn::Data::Struct(_))
                && !attrs.packed
                && record.stored().next().is_none()
            {
                errors.at(
                    &input.ident,
                    "the number of rows is stored in their columns; give this row a field",
                );
            }
            record
        })
    }

    /// Returns the fields that are not skipped.
    pub(super) fn stored(&self) -> impl Iterator<Item = &Column<'a>> {
        self.columns.iter().filter(|column| !column.skip)
    }
}

/// Whether `attrs` say that serde's attributes are meant not to apply.
fn differs_from_serde(attrs: &[syn::Attribute]) -> bool {
    let items = Errors::collect(|errors| items(attrs, "pack_io", errors)).unwrap_or_default();
    items.iter().any(|item| DIFFERS.contains(&item.key.as_str()))
}

impl Attrs {
    fn parse(field: &syn::Field, errors: &mut Errors) -> Self {
        let mut parsed = Self::default();
        for item in items(&field.attrs, "columnar", errors) {
            parsed.add(&item, errors);
        }
        parsed
    }

    fn add(&mut self, item: &Item, errors: &mut Errors) {
        match item.key.as_str() {
            "strategy" => item.choice(&mut self.strategy, &STRATEGIES, errors),
            "class" => item.choice(&mut self.class, &["vec", "map"], errors),
            "optional" => item.flag(&mut self.optional, errors),
            "index" => item.number(&mut self.index, 0, errors),
            "skip" => item.flag(&mut self.skip, errors),
            "borrow" => item.flag(&mut self.borrow, errors),
            "iter" if item.is_bare() => item.set(&mut self.iter, None, errors),
            "iter" => item.code(&mut self.iter, "Row", |input| input.parse().map(Some), errors),
            _ => item.unknown("`columnar`", &KEYS, errors),
        }
    }

    /// No `#[pack_io]` key changes the bytes of a column. A row may have them for its other derives, but a field
    /// that those leave out is not stored here by oversight.
    fn refuse_native_keys(&self, field: &syn::Field, is_row: bool, errors: &mut Errors) {
        for item in items(&field.attrs, "pack_io", errors) {
            if !is_row && item.key != "alias" && !DIFFERS.contains(&item.key.as_str()) {
                item.refuse("a table's fields take only `#[columnar(...)]` and `alias`", errors);
            } else if item.key == "skip" && self.skip.is_none() {
                item.refuse("this does not apply to columns; add `#[columnar(skip)]`", errors);
            }
        }
    }

    /// `indexes` are those of the optional fields before this one.
    fn check(&self, field: &syn::Field, indexes: &mut Vec<u32>, errors: &mut Errors) {
        if let Some(skip) = &self.skip {
            let others = [
                self.strategy.is_some(),
                self.class.is_some(),
                self.optional.is_some(),
                self.index.is_some(),
                self.iter.is_some(),
            ];
            if others.contains(&true) {
                errors.at(skip, "a `skip` field is never written; remove its other keys or `skip`");
            }
            return;
        }
        if let (Some(strategy), Some(_)) = (&self.strategy, &self.class) {
            errors.at(
                strategy,
                "a container's rows have their own strategies; remove this or `class`",
            );
        }
        if let Some(iter) = self.iter.as_ref().filter(|_| number(&self.class) != Some(0)) {
            errors.at(iter, "only a list of rows can be read lazily; add `class = \"vec\"`");
        }
        match (&self.optional, &self.index) {
            (Some(optional), None) => {
                errors.at(optional, "an optional field is found by its index; add `index = N`")
            }
            (None, Some(index)) => {
                errors.at(index, "only an optional field has an index; add `optional`")
            }
            (Some(_), Some(index)) if indexes.contains(&index.value) => {
                errors.at(index, format!("index {} is taken; choose an unused one", index.value));
            }
            (Some(_), Some(index)) => indexes.push(index.value),
            (None, None) if indexes.is_empty() => {}
            (None, None) => {
                let place = field
                    .ident
                    .as_ref()
                    .map_or_else(|| field.ty.to_token_stream(), ToTokens::to_token_stream);
                errors.at(place, "required fields come first; move this before the optional ones");
            }
        }
    }

    fn into_column(self, field: &syn::Field, member: Member, position: usize) -> Column<'_> {
        let strategy = number(&self.strategy).map_or("Generic", |choice| STRATEGIES[choice]);
        Column {
            member,
            vis: &field.vis,
            ty: &field.ty,
            binding: format_ident!("__column{position}"),
            strategy: Ident::new(strategy, Span::call_site()),
            class: number(&self.class).map(|choice| [Class::Vec, Class::Map][choice]),
            index: number(&self.index),
            skip: self.skip.is_some(),
            borrow: self.borrow.is_some(),
            iter: self.iter.map(|given| given.value),
        }
    }
}
