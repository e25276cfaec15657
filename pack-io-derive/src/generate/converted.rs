//! A type that is written or read by way of another: `into`, `from` and `try_from`.

use proc_macro2::TokenStream;
use quote::quote;
use syn::Type;

use crate::attr::Derive;
use crate::bounds;
use crate::model::Container;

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
    if container.generics.type_params().next().is_some() {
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
pub(super) fn write(target: &Type) -> TokenStream {
    quote!(__private::Out::put::<#target>(__out, &<Self as __private::Into<#target>>::into(<Self as __private::Clone>::clone(self))))
}
