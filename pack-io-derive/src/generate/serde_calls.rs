//! Calls of the functions that serde's `with` attributes name.
//!
//! Each is made from a private method of the type. Inside an impl of our trait, a path such as
//! `Option::deserialize` would find that trait, where serde's derive finds serde's.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use syn::Lifetime;

use super::binding;
use crate::attr::{Call, Derive, Side};
use crate::model::{Container, Data, Field};

fn method(call: &Call, derive: Derive) -> Ident {
    format_ident!("__pack_io_{}_{}", derive as usize, call.id)
}

/// Returns an expression that adds `values`, which are borrows, to `__run` with `call`.
pub(super) fn write(call: &Call, values: &[TokenStream]) -> TokenStream {
    let method = method(call, Derive::Serialize);
    quote!(__private::Run::with_serde(__run, |__serializer| Self::#method((#(#values,)*), __serializer)))
}

/// Returns an expression for a `ReadResult` with what `call` reads.
pub(super) fn read(call: &Call, derive: Derive) -> TokenStream {
    let method = method(call, derive);
    quote!(__private::Reader::with_serde(__reader, |__deserializer| Self::#method(__deserializer)))
}

/// Returns an expression for the `Module` that the field's own `with` names, if that may be one of the
/// library's serde modules. Each of those has a constant that hides the one declared here.
pub(super) fn module(field: &Field<'_>) -> Option<TokenStream> {
    let module = &field.attrs.with.as_ref().filter(|_| cfg!(feature = "serde"))?.value;
    let name = &module.path.segments.last()?.ident;
    let may_be_ours =
        module.qself.is_none() && ["compat", "in_order", "json"].iter().any(|ours| name == ours);
    may_be_ours.then(|| {
        quote!({
            #[allow(dead_code)]
            const __MODULE: __private::serde::Module = __private::serde::Module::Other;
            {
                #[allow(unused_imports)]
                use #module::*;
                __MODULE
            }
        })
    })
}

/// Returns each call that `side` makes, with the fields that it stands for.
pub(super) fn calls<'c>(
    container: &'c Container<'_>,
    side: Side,
) -> Vec<(&'c Call, &'c [Field<'c>])> {
    let bodies = match &container.data {
        _ if container.attrs.is_converted(side) => Vec::new(),
        Data::Struct(body) => vec![body],
        Data::Enum(variants) => variants.iter().map(|variant| &variant.body).collect(),
    };
    let is_used = |field: &Field<'_>| match side {
        _ if field.attrs.with.is_some() => false,
        Side::Writing => field.is_written(container.version()),
        Side::Reading => field.has_slot() && !field.attrs.reading.skip,
    };
    let mut calls = Vec::new();
    for body in bodies {
        match body.joint(side) {
            Some(call) => calls.push((call, &body.fields[..])),
            None => calls.extend(body.fields.iter().filter(|field| is_used(field)).filter_map(
                |field| Some((field.attrs.half(side).with.as_ref()?, std::slice::from_ref(field))),
            )),
        }
    }
    calls
}

/// Returns the methods for `derive`, whose impl has `predicates`.
pub(super) fn methods(
    container: &Container<'_>,
    derive: Derive,
    predicates: &[TokenStream],
) -> Option<TokenStream> {
    let side = derive.side()?;
    let calls = Some(calls(container, side)).filter(|calls| !calls.is_empty())?;
    let input: Lifetime = match derive {
        Derive::View => super::read::input_lifetime(container),
        _ => syn::parse_quote!('__de),
    };
    let is_declared = container.generics.lifetimes().any(|param| param.lifetime == input);
    let declared = (!is_declared).then_some(&input);
    let methods = calls.into_iter().map(|(call, fields)| {
        let (method, function) = (method(call, derive), &call.function);
        let (types, values) = (fields.iter().map(|field| field.ty), fields.iter().map(binding));
        let values: Vec<Ident> = values.collect();
        let output = match fields {
            [Field { ty, .. }] => quote!(#ty),
            _ => {
                let types = types.clone();
                quote!((#(#types),*))
            }
        };
        match side {
            Side::Writing => quote! {
                #[inline]
                fn #method(
                    (#(#values,)*): (#(&#types,)*),
                    __serializer: &mut __private::serde::Serializer<'_>,
                ) -> __pack_io::Result<()> where #(#predicates),* {
                    use __private::serde::Serialize as _;
                    #function(#(#values,)* __serializer)
                }
            },
            Side::Reading => quote! {
                #[inline]
                fn #method<#declared>(
                    __deserializer: &mut __private::serde::Deserializer<'_, #input, '_>,
                ) -> __pack_io::Result<#output> where #(#predicates),* {
                    use __private::serde::Deserialize as _;
                    #function(__deserializer)
                }
            },
        }
    });
    let (ident, (params, arguments, own)) = (container.ident, container.generics.split_for_impl());
    Some(quote!(impl #params #ident #arguments #own { #(#methods)* }))
}
