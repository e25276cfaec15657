//! `MaxSize`.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::{Impl, literal, serde_calls, with_module};
use crate::attr::{Derive, Side, Was};
use crate::model::{Body, Container, Data};

pub(crate) fn max_size(container: &Container<'_>) -> TokenStream {
    if let Some(field) = container.fields().into_iter().find(|field| field.is_unknown) {
        let message = "the unknown part of a message has no greatest length; \
                       remove `MaxSize` and size the buffer with `pack_io::encoded_len`";
        return syn::Error::new_spanned(field.ty, message).into_compile_error();
    }
    if let Some((call, fields)) = serde_calls::calls(container, Side::Writing).first() {
        let message = "what serde code writes has no known greatest length; give the field a `#[pack_io(with)]` module with a `MAX_SIZE`";
        let blamed: &dyn ToTokens = match fields {
            [only] => only.ty,
            _ => &call.function,
        };
        return syn::Error::new_spanned(blamed, message).into_compile_error();
    }
    let (native, postcard) =
        (size(container, quote!(MAX_SIZE), true), size(container, quote!(__POSTCARD_SIZE), false));
    let (name, version) = (quote!(__pack_io::MaxSize), container.version());
    Impl::new(container, Derive::MaxSize, name, |field| field.is_written(version), |_| false)
        .finish(quote! {
            const MAX_SIZE: __private::usize = #native;
            const __POSTCARD_SIZE: __private::usize = #postcard;
        })
}

/// Returns an expression for the greatest length, from each part's `constant`.
fn size(container: &Container<'_>, constant: TokenStream, has_envelopes: bool) -> TokenStream {
    if let Some(target) = container.attrs.target() {
        return quote!(<#target as __pack_io::MaxSize>::#constant);
    }
    let version = container.version();
    let terms = |body: &Body<'_>| {
        let sizes = body.written(version).map(|field| {
            let ty = field.wire_type();
            match with_module(field) {
                Some(module) => quote!(#module::MAX_SIZE),
                None => quote!(<#ty as __pack_io::MaxSize>::#constant),
            }
        });
        let old = body.fields.iter().flat_map(|field| &field.attrs.was).filter(|_| has_envelopes);
        let old = old.map(Was::wire_type);
        quote!(#(+ #sizes)* #(+ <#old as __pack_io::MaxSize>::#constant + 4)*)
    };
    let size = match &container.data {
        Data::Struct(body) => {
            let terms = terms(body);
            quote!(0 #terms)
        }
        Data::Enum(variants) => {
            let sizes = variants.iter().map(|variant| {
                let (index, terms) = (literal(variant.index), terms(&variant.body));
                quote!(__private::varint_len(#index) #terms)
            });
            quote!(__private::largest(&[#(#sizes),*]))
        }
    };
    match version.filter(|_| has_envelopes) {
        Some(version) => quote!(__private::enveloped(#version, #size)),
        None => size,
    }
}
