//! The code that reads over an existing value.

use proc_macro2::TokenStream;
use quote::quote;

use super::binding;
use super::reading::{Reading, exists, in_reading_order, present};
use crate::attr::Side;
use crate::model::{Body, Data, Field, Variant};

impl Reading<'_> {
    /// Returns an expression for `ReadResult<()>` that reads over `self`, unless nothing can be reused.
    pub(super) fn in_place(&self) -> Option<TokenStream> {
        let attrs = &self.container.attrs;
        if attrs.packed || attrs.source().is_some() || self.container.fields().is_empty() {
            return None;
        }
        Some(match &self.container.data {
            Data::Struct(body) => {
                self.refill(body, None, |Field { member, .. }| quote!(self.#member))
            }
            Data::Enum(variants) => {
                let reusable = variants.iter().filter(|variant| {
                    !variant.body.fields.is_empty()
                        && !variant.attrs.is_unread
                        && variant.body.joint(Side::Reading).is_none()
                });
                let arms = reusable.map(|variant| {
                    let (ident, index) = (variant.ident, variant.index);
                    let members = variant.body.fields.iter().map(|field| &field.member);
                    let bindings = variant.body.fields.iter().map(binding);
                    let exists = exists(variant).map(|exists| quote!(#exists &&));
                    let refill = self.refill(&variant.body, Some(variant), |field| {
                        let binding = binding(field);
                        quote!(*#binding)
                    });
                    quote! {
                        Self::#ident { #(#members: #bindings),* } if #exists __private::Reader::tag_is::<__F>(__reader, #index) => #refill,
                    }
                });
                let (method, anew) = match self.container.version() {
                    Some(_) => (quote!(rebuild), self.value()),
                    None => {
                        (quote!(replace), quote!(__private::Reader::owned::<__F, Self>(__reader)))
                    }
                };
                quote!(match self {
                    #(#arms)*
                    _ => __private::Reader::#method::<Self>(__reader, self, |__reader| #anew),
                })
            }
        })
    }

    fn refill(
        &self,
        body: &Body<'_>,
        variant: Option<&Variant<'_>>,
        place: impl Fn(&Field<'_>) -> TokenStream,
    ) -> TokenStream {
        let statements = in_reading_order(body).map(|slot| {
            let (field, place) = (slot.field, place(slot.field));
            if !field.attrs.was.is_empty() {
                let (locals, values): (Vec<_>, Vec<_>) = self.stage(slot, variant).into_iter().unzip();
                // In a variant, the last of those has the name that the place goes by.
                let binding = binding(field);
                return match slot.was() {
                    Some(_) => quote!(#(let #locals = #values?;)*),
                    None => quote!(#place = { #(let #locals = #values?;)* #binding };),
                };
            }
            if !field.has_slot()
                || field.attrs.reading.is_replaced()
                || field.attrs.with.is_some()
                || field.attrs.retired.is_some()
            {
                let value = self.field(field, variant);
                return replace(&place, value);
            }
            let ty = field.wire_type();
            let wrap = field.attrs.fixed.as_ref().map(|_| quote!(<#ty>::of_mut));
            let target =
                wrap.map_or_else(|| quote!(&mut #place), |wrap| quote!(#wrap(&mut #place)));
            let reread =
                quote!(<#ty as __pack_io::Deserialize>::__read_field_in_place::<__F>(#target, __reader)?;);
            let Some(present) = present(field) else { return reread };
            let default = self.default(field);
            let reset = replace(&place, quote!(__private::Ok(#default)));
            quote!(if #present { #reread } else { #reset })
        });
        let slots = self.declare_filled_slots(body);
        quote!({ #slots #(#statements)* __private::Ok(()) })
    }
}

/// Returns a statement that puts the value of the `ReadResult` `read` in `place`. The library makes
/// a large one in a frame of its own, so that reading in place takes little stack until then.
fn replace(place: &TokenStream, read: TokenStream) -> TokenStream {
    quote!(__private::Reader::replace(__reader, &mut #place, |__reader| #read)?;)
}
