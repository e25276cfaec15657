//! Warnings, which on stable Rust a derive can give only by using something deprecated.

use proc_macro2::{Ident, TokenStream};
use quote::{quote, quote_spanned};

use crate::attr::{Derive, Side};
use crate::model::{Container, Warning};

/// Returns items that give the warnings that concern `derive`.
pub(super) fn of(container: &Container<'_>, derive: Derive) -> TokenStream {
    let Some(side) = derive.side() else { return TokenStream::new() };
    let warnings =
        container.warnings.iter().filter(|each| each.side.is_none_or(|only| only == side));
    let items = warnings.map(|Warning { span, note, needs_serde_impl, .. }| {
        // Of a probe's two functions one is never used, which the underscore excuses.
        let name = if *needs_serde_impl { "_serde_attribute" } else { "serde_attribute" };
        let (used, ty) = (Ident::new(name, *span), container.ident);
        let deprecated = quote!(#[deprecated(note = #note)] const fn #used() {});
        match (needs_serde_impl, side) {
            (false, _) => quote!(const _: () = { #deprecated #used() };),
            _ if !container.generics.params.is_empty() => TokenStream::new(),
            (true, side) => {
                let evidence = match side {
                    Side::Writing => quote!(__private::WrittenBySerde),
                    Side::Reading => quote!(__private::ReadBySerde),
                };
                // The lint passes over a path whose span lies in a derive.
                let path = quote_spanned!(*span=> __Probe::<#ty>::#used);
                // An inherent function is chosen before a trait's, if its bounds hold.
                quote! {
                    const _: () = {
                        struct __Probe<__T>(__private::PhantomData<__T>);
                        impl<__T: #evidence> __Probe<__T> { #deprecated }
                        trait __Otherwise { fn #used() {} }
                        impl<__T> __Otherwise for __Probe<__T> {}
                        let _ = #path;
                    };
                }
            }
        }
    });
    items.collect()
}
