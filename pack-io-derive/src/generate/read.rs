//! The `Deserialize` and `DeserializeView` impls.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use syn::Lifetime;

use super::reading::Reading;
use super::{Impl, facts, refusals};
use crate::attr::Derive;
use crate::bounds;
use crate::model::{Container, Data, Field};

pub(crate) fn deserialize(container: &Container<'_>) -> TokenStream {
    let reading = Reading { container, view: false, in_batch: false };
    let shape = facts::shape(
        container,
        container.attrs.source().is_some(),
        quote!(Reads),
        &|ty| quote!(<#ty as __pack_io::Deserialize>::__READS),
    );
    let read = reading.whole();
    let reread = reading.whole_in_place().map(|body| {
        quote! {
            #[inline]
            fn __read_in_place<__F: __private::Format>(
                &mut self,
                __reader: &mut __private::Reader<'_, '_>,
            ) -> __private::ReadResult<()> {
                #body
            }
        }
    });
    let checks = refusals::inside(container, Derive::Deserialize);
    let items = deserialize_method(quote!({ #checks #shape }), read);
    let version = match container.attrs.source() {
        Some(source) if bounds::elides_lifetime(source) => Some(quote! {
            const __VERSION: __private::Option<__private::u32> = {
                use __private::fallbacks::*;
                __private::OwnedFirst::<#source>::VERSION
            };
        })
        .filter(|_| super::converted::referent(source).is_none()),
        Some(source) => Some(
            quote!(const __VERSION: __private::Option<__private::u32> = <#source as __pack_io::Deserialize>::__VERSION;),
        ),
        None => declared_version(container, quote!(__VERSION)),
    };
    let input = Lifetime::new("'__de", Span::call_site());
    let row = row_method(reading, quote!(__read_row<#input>), &input);
    start(&reading, Derive::Deserialize, quote!(__pack_io::Deserialize))
        .finish(quote!(#items #version #reread #row))
}

/// Returns the items of a `Deserialize` impl, where `read` reads `Self` from `__reader`.
pub(crate) fn deserialize_method(shape: TokenStream, read: TokenStream) -> TokenStream {
    quote! {
        fn deserialize<__D: __pack_io::Decode + ?__private::Sized>(
            __decoder: &mut __D,
        ) -> __pack_io::Result<Self> {
            __private::deserialize(__decoder)
        }

        const __READS: __private::Shape<Self, __private::Reads> = #shape;

        #[inline]
        fn __read<__F: __private::Format>(
            __reader: &mut __private::Reader<'_, '_>,
        ) -> __private::ReadResult<Self> {
            #read
        }
    }
}

pub(crate) fn view(container: &Container<'_>) -> TokenStream {
    let reading = Reading { container, view: true, in_batch: false };
    let mut lifetimes = container.generics.lifetimes().map(|param| &param.lifetime);
    let own = lifetimes.next();
    let input = input_lifetime(container);
    let mut block = start(&reading, Derive::View, quote!(__pack_io::DeserializeView<#input>));
    if own.is_none() {
        block.generics.params.insert(0, syn::parse_quote!(#input));
    }
    // Every lifetime is the input's.
    block.predicates.extend(lifetimes.map(|other| quote!(#other: #input, #input: #other)));
    let read_by_impl = |field: &Field<'_>| {
        field.has_slot() && field.attrs.with.is_none() && !field.attrs.reading.is_replaced()
    };
    if container
        .fields()
        .iter()
        .any(|field| read_by_impl(field) && bounds::borrows_forever(field.ty))
    {
        block.predicates.push(quote!(#input: 'static));
    }
    let shape = facts::shape(container, container.attrs.source().is_some(), quote!(Reads), &|ty| {
        let probe = reading.probe(ty);
        quote!(#probe::SHAPE)
    });
    let read = reading.whole();
    let with_probes = |code: TokenStream| quote!({ use __private::fallbacks::*; #code });
    let checks = refusals::inside(container, Derive::View);
    let items = view_method(&input, with_probes(quote!(#checks #shape)), with_probes(read));
    let version = declared_version(container, quote!(__VIEW_VERSION));
    let row = row_method(reading, quote!(__view_row), &input);
    block.finish(quote!(#items #version #row))
}

/// Returns the method `name`, which reads from a batch, if this build has those. It is not left to
/// the derive of `Batch`, which cannot tell whether the type is owned, a view or both.
fn row_method(reading: Reading<'_>, name: TokenStream, input: &Lifetime) -> Option<TokenStream> {
    let read = cfg!(feature = "batch").then(|| Reading { in_batch: true, ..reading }.whole())?;
    // Once it is inlined, the places of its columns are constants. But old slots and variants add
    // code without adding to the value's size, and nesting would multiply that code.
    let multiplies = reading.container.fields().iter().any(|field| {
        let is_enum = matches!(reading.container.data, Data::Enum(_));
        !field.attrs.was.is_empty() || (is_enum && reading.container.may_recurse_through(field.ty))
    });
    let how = if multiplies || reading.container.allocates() {
        quote!(inline)
    } else {
        quote!(inline(always))
    };
    Some(quote! {
        #[cfg_attr(debug_assertions, inline)]
        #[cfg_attr(not(debug_assertions), #how)]
        fn #name(
            __row: &mut __private::batch::Row<'_, #input>,
            __reader: &mut __private::Reader<#input, '_>,
        ) -> __private::ReadResult<Self> {
            use __private::fallbacks::*;
            type __F = __private::Native;
            #read
        }
    })
}

/// Returns the items of a `DeserializeView` impl, where `read` reads `Self` from `__reader`.
pub(crate) fn view_method(input: &Lifetime, shape: TokenStream, read: TokenStream) -> TokenStream {
    quote! {
        #[inline]
        fn deserialize_view(__decoder: &mut __pack_io::Decoder<#input>) -> __pack_io::Result<Self> {
            __pack_io::Decoder::read_view(__decoder)
        }

        const __VIEWS: __private::Shape<Self, __private::Reads> = #shape;

        #[inline]
        fn __view<__F: __private::Format>(
            __reader: &mut __private::Reader<#input, '_>,
        ) -> __private::ReadResult<Self> {
            #read
        }
    }
}

/// Names a view's input's lifetime. For a type with none of its own it is `'de` if a `bound` refers
/// to that, and otherwise something that cannot clash with a `for<'de>`.
pub(super) fn input_lifetime(container: &Container<'_>) -> Lifetime {
    if let Some(own) = container.generics.lifetimes().next() {
        return own.lifetime.clone();
    }
    let bound = container.attrs.bound(Derive::View).to_token_stream();
    let has = |word: &str| bounds::any_token(bound.clone(), &|_, token| token.to_string() == word);
    Lifetime::new(if has("de") && !has("for") { "'de" } else { "'__de" }, Span::call_site())
}

/// Returns the constant `name`, if the type has a version to put in it.
fn declared_version(container: &Container<'_>, name: TokenStream) -> Option<TokenStream> {
    let version = container.version()?;
    Some(quote!(const #name: __private::Option<__private::u32> = __private::Some(#version);))
}

fn start<'a>(reading: &Reading<'a>, derive: Derive, name: TokenStream) -> Impl<'a> {
    let container = reading.container;
    let has_defaults = container.attrs.defaults.is_some();
    let defaulted = |field: &Field<'_>| field.may_default() && !has_defaults;
    let mut block = Impl::new(container, derive, name, |field| field.has_slot(), defaulted);
    block.beside.extend(refusals::mark_as_versioned(container, derive));
    if let Some(defaults) = &container.attrs.defaults
        && defaults.value.path.segments.first().is_some_and(|first| first.ident == "__private")
        && container.generics.type_params().next().is_some()
    {
        block.predicates.push(quote!(Self: __private::Default));
    }
    let Some(previous) = container.attrs.previous.as_ref().map(|given| &given.value) else {
        return block;
    };
    if container.generics.params.is_empty() {
        // The same check inside the methods would wait for a full build that uses them.
        let version = reading.previous_version(previous);
        block.beside.extend(quote!(const _: __private::u32 = #version;));
    } else if bounds::is_generic(previous, container.generics)
        && container.attrs.bound(derive).is_none()
        && container.attrs.serde_bound(derive).is_none()
    {
        block.predicates.extend(bounds::on_parts(
            previous,
            container.ident,
            container.generics,
            &block.name,
        ));
        block
            .predicates
            .push(quote!(Self: __private::TryFrom<#previous, Error: __private::Display>));
    }
    block
}
