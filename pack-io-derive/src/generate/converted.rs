//! A type that is written or read by way of another: `into`, `from`, `try_from`, and an
//! enum's discriminant.

use proc_macro2::TokenStream;
use quote::quote;
use syn::Type;

use crate::attr::{Derive, StoredBy};
use crate::bounds;
use crate::model::{Container, Data, Variant};

/// Returns the type whose impl `derive` uses in place of the fields', if there is one.
pub(super) fn stand_in<'a>(container: &'a Container<'_>, derive: Derive) -> Option<&'a Type> {
    let attrs = &container.attrs;
    match derive {
        Derive::Serialize | Derive::MaxSize => attrs.target(),
        Derive::Deserialize | Derive::View => attrs.source(),
        Derive::Schema => attrs.target().or(attrs.source()),
    }
}

/// Returns the bounds for an impl of the trait `name` that goes by way of `other`.
pub(super) fn bounds(
    container: &Container<'_>,
    derive: Derive,
    other: &Type,
    name: &TokenStream,
) -> Vec<TokenStream> {
    let mut all = bounds::on_parts(other, container.ident, container.generics, name);
    // A bound cannot leave a lifetime to be inferred.
    if container.generics.type_params().next().is_some() && !bounds::elides_lifetime(other) {
        all.extend(match derive {
            Derive::Serialize => Some(quote!(Self: __private::Clone + __private::Into<#other>)),
            Derive::MaxSize | Derive::Schema => None,
            _ if container.attrs.try_from.is_none() => Some(quote!(Self: __private::From<#other>)),
            _ => Some(quote!(Self: __private::TryFrom<#other, Error: __private::Display>)),
        });
    }
    all
}

/// Returns an expression that writes `self` to `__out` as a `target`.
pub(super) fn write(container: &Container<'_>, target: &Type) -> TokenStream {
    if let Some(variants) = by_discriminant(container) {
        let arms = variants
            .iter()
            .map(|Variant { ident, .. }| quote!(Self::#ident => Self::#ident as #target));
        return quote!(__private::Out::put::<#target>(__out, &match self { #(#arms),* }));
    }
    let value =
        quote!(<Self as __private::Into<#target>>::into(<Self as __private::Clone>::clone(self)));
    quote!(__private::Out::converted::<Self, #target>(__out, |__out| __private::Out::put::<#target>(__out, &#value)))
}

/// Returns the variants of an enum that is stored as its discriminant.
pub(super) fn by_discriminant<'c>(container: &'c Container<'_>) -> Option<&'c [Variant<'c>]> {
    let Data::Enum(variants) = &container.data else { return None };
    (container.attrs.stored_by == Some(StoredBy::Repr)).then_some(variants)
}

/// Returns the `T` of a `source` that is `&T`, which can be read as its owned form and then lent.
pub(super) fn referent(source: &Type) -> Option<&Type> {
    let Type::Reference(reference) = source else { return None };
    reference.lifetime.as_ref().is_none_or(|name| name.ident == "_").then_some(&reference.elem)
}
