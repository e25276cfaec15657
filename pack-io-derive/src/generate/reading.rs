//! The code that reads a value, for `Deserialize` and `DeserializeView` alike.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use syn::Type;

use super::{binding, default_of, literal, optional, serde_calls, with_module};
use crate::attr::{Derive, Side, number};
use crate::bounds;
use crate::model::{Body, Container, Data, Field, Slot, Variant};

/// Generates code that reads from `__reader`, with the message's version in `__version`.
#[derive(Clone, Copy)]
pub(super) struct Reading<'a> {
    pub(super) container: &'a Container<'a>,
    pub(super) view: bool,
    /// Whether the values come from `__row` of a batch. `__reader` then only keeps the limits.
    pub(super) in_batch: bool,
}

impl Reading<'_> {
    fn derive(&self) -> Derive {
        if self.view { Derive::View } else { Derive::Deserialize }
    }

    /// Returns the path that reads a `ty` in a view, with whichever trait it has.
    pub(super) fn probe(&self, ty: &Type) -> TokenStream {
        let generics = self.container.generics;
        if bounds::names_lifetime_param(ty, generics) || bounds::is_generic(ty, generics) {
            quote!(__private::ViewFirst::<#ty>)
        } else {
            quote!(__private::OwnedFirst::<#ty>)
        }
    }

    /// Returns an expression that has `read`, which is code for native bytes, read one column of a batch.
    pub(super) fn natively(&self, read: impl FnOnce(Self) -> TokenStream) -> TokenStream {
        let read = read(Self { in_batch: false, ..*self });
        match (self.in_batch, self.view) {
            (false, _) => read,
            (true, false) => {
                quote!(__private::batch::Row::whole(__row, __reader, |__reader| #read))
            }
            (true, true) => quote!(__private::batch::Row::lent(__row, __reader, |__reader| #read)),
        }
    }

    /// Returns an expression for `ReadResult<Self>`.
    pub(super) fn value(&self) -> TokenStream {
        let value = match &self.container.data {
            Data::Struct(body) => self.construct(body, None),
            Data::Enum(variants) => self.variant(variants),
        };
        if !self.container.refuses_senax() {
            return value;
        }
        let name = self.container.name();
        quote!({ __private::Reader::admit::<__F>(__reader, #name)?; #value })
    }

    fn construct(&self, body: &Body<'_>, variant: Option<&Variant<'_>>) -> TokenStream {
        let value = Self::assemble(body, variant);
        if let Some(call) = body.joint(Side::Reading) {
            let read = self.natively(|_| serde_calls::read(call, self.derive()));
            let bindings = body.fields.iter().map(binding);
            return quote!(__private::ReadResult::map(#read, |(#(#bindings,)*)| #value));
        }
        // Views are only read from formats that have no records.
        let record = self.container.record(body).filter(|_| !self.view && !self.in_batch).map(|record| {
            let name = self.container.name();
            quote!(let __private::Ok(()) = __private::Reader::record::<__F>(__reader, #name, #record) else { break '__fields __private::failed() };)
        });
        if body.fields.is_empty() && record.is_none() {
            return quote!(__private::Ok(#value));
        }
        // One exit for all errors lets them share the code that drops the fields before them.
        let steps = in_reading_order(body).flat_map(|slot| match slot.field {
            field if field.attrs.was.is_empty() => {
                vec![(binding(field), self.field(field, variant))]
            }
            _ => self.stage(slot, variant),
        });
        let steps = steps.map(|(binding, step)| {
            quote!(let __private::Ok(#binding) = #step else { break '__fields __private::failed() };)
        });
        let slots = self.declare_filled_slots(body);
        let checks = self.filled(body).map(|(field, fill)| {
            let (slot, write) = (slot_of(field), write_retired(field, quote!(#fill(&__value))));
            quote!(__private::Reader::expect_fill(__reader, #slot, &|__out| #write)?;)
        });
        let value = match slots.is_empty() {
            true => quote!(__private::Ok(#value)),
            false => quote!(let __value = #value; #(#checks)* __private::Ok(__value)),
        };
        quote!('__fields: { #record #slots #(#steps)* #value })
    }

    /// Returns an expression for the value whose fields are in their bindings.
    fn assemble(body: &Body<'_>, variant: Option<&Variant<'_>>) -> TokenStream {
        let path = variant.map(|Variant { ident, .. }| quote!(::#ident));
        let members = body.fields.iter().map(|field| &field.member);
        let bindings = body.fields.iter().map(binding);
        quote!(Self #path { #(#members: #bindings),* })
    }

    /// Returns the fields whose slots this type fills, with the functions that do so.
    fn filled<'b>(
        &self,
        body: &'b Body<'_>,
    ) -> impl Iterator<Item = (&'b Field<'b>, &'b syn::ExprPath)> {
        let version = self.container.version();
        let retired = body.fields.iter().filter(move |field| field.is_retired(version));
        retired.filter_map(|field| field.attrs.fill.as_ref().map(|given| (field, &given.value)))
    }

    /// Returns statements that declare where each filled slot lies. Canonical mode can only check
    /// those once the whole value is there.
    pub(super) fn declare_filled_slots(&self, body: &Body<'_>) -> TokenStream {
        let slots = self.filled(body).map(|(field, _)| slot_of(field));
        quote!(#(let mut #slots = 0..0;)*)
    }

    /// Returns an expression for a `ReadResult` with the rest of the body, after the variant `index` if
    /// it is that of an unknown one.
    fn keep(
        &self,
        Field { ty, .. }: &Field<'_>,
        variant: Option<&Variant<'_>>,
        index: Option<TokenStream>,
    ) -> TokenStream {
        let (own, index) = (self.container.version(), optional(index));
        let variant = optional(variant.map(|variant| variant.index));
        let owner = super::owner(self.container);
        let way = if self.view { quote!(KeepView<'_>) } else { quote!(KeepOwned) };
        let origin = quote!(__private::Origin::new(__version, #own, #variant, #index, #owner));
        match self.in_batch {
            true => quote!(<#ty as __private::#way>::keep_row(__row, __reader, #origin)),
            false => quote!(<#ty as __private::#way>::keep(__reader, #origin)),
        }
    }

    fn variant(&self, variants: &[Variant<'_>]) -> TokenStream {
        let (name, is_versioned) = (self.container.name(), self.container.version().is_some());
        let known = self.container.fully_read_until();
        // In a batch the fields have a row of their own. A newer version may have added some.
        let in_own_row = |value: TokenStream, has_fields: bool, known: u32| {
            if !self.in_batch || !(has_fields || is_versioned) {
                return value;
            }
            let envelope = quote!(__private::batch::Envelope { version: __version, known: #known });
            let envelope = optional(is_versioned.then_some(envelope));
            quote!(__private::batch::Cell::fields(__variant, #envelope, __reader, #[cfg_attr(not(debug_assertions), inline(always))] |__row, __reader| #value))
        };
        let arms = variants.iter().filter(|variant| !variant.attrs.is_unread).map(|variant| {
            let index = literal(variant.index);
            let guard = exists(variant).map(|exists| quote!(if #exists));
            let has_fields =
                !variant.body.fields.is_empty() || variant.body.joint(Side::Reading).is_some();
            let value = in_own_row(self.construct(&variant.body, Some(variant)), has_fields, known);
            quote!(#index #guard => #value,)
        });
        let unknown = match variants
            .iter()
            .find(|variant| variant.attrs.other.is_some() || variant.attrs.catches_all)
        {
            Some(other) => {
                let catches_all = other.attrs.catches_all;
                let value = Self::assemble(&other.body, Some(other));
                let kept = other.body.unknown().map(|field| {
                    let (binding, keep) =
                        (binding(field), self.keep(field, Some(other), Some(quote!(__index))));
                    quote!(let #binding = #keep?;)
                });
                let skip = (is_versioned && kept.is_none() && !self.in_batch)
                    .then(|| quote!(__private::Reader::skip_variant(__reader)?;));
                let value = quote!({
                    __private::Reader::other_variant(__reader, #name, __index, #catches_all)?;
                    #kept #skip
                    __private::Ok(#value)
                });
                in_own_row(value, kept.is_some(), 0)
            }
            None => {
                quote!(__private::Err(__private::Reader::unknown_variant(__reader, #name, __index)))
            }
        };
        if self.in_batch {
            let by_column = quote!({
                let (__index, __variant) = __private::batch::Row::choice(__row, #is_versioned, __reader)?;
                match __index { #(#arms)* __index => #unknown }
            });
            let may_recurse = |field: &&Field<'_>| {
                self.container.may_recurse_through(field.ty)
                    || bounds::is_generic(field.ty, self.container.generics)
            };
            if is_versioned || !self.container.fields().iter().any(may_recurse) {
                return by_column;
            }
            let mode = if self.view { quote!(Borrowed) } else { quote!(Owned) };
            return quote!(if __private::batch::Row::is_whole(__row) {
                __private::batch::Row::any::<__private::batch::#mode, Self>(__row, __reader)
            } else #by_column);
        }
        let tag = match self.container.variant_ids().filter(|_| !self.view) {
            Some(ids) => quote!(__private::Reader::variant::<__F>(__reader, #name, #ids)),
            None => quote!(__private::Reader::variant::<__F>(__reader, #name, &[])),
        };
        quote!(match #tag? { #(#arms)* __index => #unknown })
    }

    /// Returns an expression for a `ReadResult` with a field's value, from the message or its default.
    pub(super) fn field(&self, field: &Field<'_>, variant: Option<&Variant<'_>>) -> TokenStream {
        let (default, own) = (self.default(field), self.container.version());
        if field.is_skipped() || field.attrs.reading.skip {
            return quote!(__private::ReadResult::Ok(#default));
        }
        if field.is_unknown {
            let other = variant.filter(|variant| variant.attrs.other.is_some());
            let keep = self.keep(
                field,
                variant,
                other.map(|other| u64::from(other.index)).map(|index| quote!(#index)),
            );
            return quote!((if __version > #own { #keep } else { __private::Ok(#default) }));
        }
        let mut value = self.slot(field);
        if let Some(retired) = number(&field.attrs.retired) {
            let (ty, discarded) = (
                field.ty,
                self.discarded(field, quote!(__slot..__private::Reader::slot(__reader))),
            );
            value = quote!(({
                let __slot = __private::Reader::slot(__reader);
                __private::ReadResult::and_then(#value, |__value: #ty| {
                    if __version >= #retired { #discarded } else { __private::Ok(__value) }
                })
            }));
        }
        match present(field) {
            Some(present) => quote!((if #present { #value } else { __private::Ok(#default) })),
            None => value,
        }
    }

    /// Returns an expression for a `ReadResult` with the default of a field that the message has
    /// retired. Canonical mode checks its slot, which lies at `place`.
    pub(super) fn discarded(&self, field: &Field<'_>, place: TokenStream) -> TokenStream {
        let (ty, default) = (field.ty, self.default(field));
        if field.attrs.fill.is_some() && field.is_retired(self.container.version()) {
            let slot = slot_of(field);
            return quote!({ #slot = #place; __private::Ok(#default) });
        }
        let write = write_retired(field, quote!(__value));
        quote!({
            let (__place, __value): (_, #ty) = (#place, #default);
            let __checked = __private::Reader::expect_default(__reader, __place, &|__out| #write);
            __private::ReadResult::map(__checked, |()| __value)
        })
    }

    /// Returns an expression for the value of a field that is not read.
    pub(super) fn default(&self, field: &Field<'_>) -> TokenStream {
        match (&self.container.attrs.defaults, &field.member) {
            // A retired slot holds the writer's default, which does not come from here.
            (Some(given), member)
                if field.attrs.default.is_none() && field.attrs.retired.is_none() =>
            {
                let function = &given.value;
                quote!({ let __defaults: Self = #function(); __defaults.#member })
            }
            _ => default_of(field),
        }
    }

    /// Returns an expression that reads a field's slot.
    pub(super) fn slot(&self, field: &Field<'_>) -> TokenStream {
        if self.in_batch && self.container.keeps_whole(field) {
            return self.natively(|native| native.slot(field));
        }
        let ty = field.ty;
        match with_module(field) {
            Some(module)
                if self.view && bounds::names_lifetime_param(ty, self.container.generics) =>
            {
                quote!(__private::Reader::view_with::<#ty>(__reader, |__decoder| #module::deserialize_view(__decoder)))
            }
            Some(module) => {
                quote!(__private::Reader::with::<__F, #ty>(__reader, |__decoder| #module::deserialize(__decoder)))
            }
            None if let Some(call) = &field.attrs.reading.with => {
                serde_calls::read(call, self.derive())
            }
            None if field.attrs.fixed.is_some() => {
                let wire = field.wire_type();
                let read = self.read(&wire);
                quote!(__private::ReadResult::map(#read, <#wire>::get))
            }
            None => self.read(ty),
        }
    }

    /// Returns an expression that reads a `ty` by its own impl.
    pub(super) fn read(&self, ty: &Type) -> TokenStream {
        let probe = self.probe(ty);
        match (self.view, self.in_batch) {
            (true, false) => quote!(#probe::read::<__F>(__reader)),
            (true, true) => quote!(#probe::row(__row, __reader)),
            (false, false) => {
                quote!(<#ty as __pack_io::Deserialize>::__read_field::<__F>(__reader))
            }
            (false, true) => quote!(<#ty as __pack_io::Deserialize>::__row_field(__row, __reader)),
        }
    }
}

/// Returns the condition under which a message has a slot for `field`, unless all do.
pub(super) fn present(field: &Field<'_>) -> Option<TokenStream> {
    let since = field.since();
    match number(&field.attrs.deprecated) {
        Some(gone) => Some(quote!(__private::is_between(__version, #since, #gone))),
        None => (since > 1).then(|| quote!(__version >= #since)),
    }
}

/// Returns the condition under which a message can hold `variant`, unless all can.
pub(super) fn exists(variant: &Variant<'_>) -> Option<TokenStream> {
    let since = variant.since();
    (since > 1).then(|| quote!(__version >= #since))
}

/// Returns the slots of `body`, with the field that keeps whatever is left at the end.
pub(super) fn in_reading_order<'b>(body: &'b Body<'_>) -> impl Iterator<Item = Slot<'b>> {
    let mut slots = body.slots();
    slots.sort_by_key(|slot| slot.field.is_unknown);
    slots.into_iter()
}

fn slot_of(field: &Field<'_>) -> Ident {
    format_ident!("__slot{}", binding(field))
}

/// Returns an expression that writes `value` to `__out` as the retired `field` would be written.
fn write_retired(field: &Field<'_>, value: TokenStream) -> TokenStream {
    let (ty, borrowed) = (field.wire_type(), field.on_wire(quote!(&#value)));
    match with_module(field) {
        Some(module) => {
            quote!(__private::Out::by_hand(__out, |__encoder| #module::serialize(&#value, __encoder)))
        }
        None => quote!({
            use __private::fallbacks::*;
            __private::Retired::<#ty>::write(#borrowed, __out)
        }),
    }
}
