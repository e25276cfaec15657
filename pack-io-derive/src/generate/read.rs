//! `Deserialize` and `DeserializeView`, which differ only in how a field is read.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use syn::{Lifetime, Type};

use super::{Impl, binding, default_of, facts, literal, with_module};
use crate::attr::{Derive, number};
use crate::bounds;
use crate::model::{Body, Container, Data, Field, Variant};

pub(crate) fn deserialize(container: &Container<'_>) -> TokenStream {
    let reading = Reading { container, view: false };
    let shape = facts::shape(
        container,
        quote!(Reads),
        &|ty| quote!(<#ty as __pack_io::Deserialize>::__READS),
    );
    let read = reading.in_envelope(reading.value());
    let reread = reading.in_place().map(|body| {
        let body = reading.in_envelope(body);
        quote! {
            #[inline]
            fn __reread<__F: __private::Format>(
                &mut self,
                __reader: &mut __private::Reader<'_, '_>,
            ) -> __private::Step<()> {
                #body
            }
        }
    });
    let items = deserialize_method(shape, read);
    reading
        .start(Derive::Deserialize, quote!(__pack_io::Deserialize))
        .finish(quote!(#items #reread))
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
        ) -> __private::Step<Self> {
            #read
        }
    }
}

pub(crate) fn view(container: &Container<'_>) -> TokenStream {
    let reading = Reading { container, view: true };
    let mut lifetimes = container.generics.lifetimes().map(|param| &param.lifetime);
    let own = lifetimes.next();
    let input = own.cloned().unwrap_or_else(|| added_lifetime(container));
    let mut block = reading.start(Derive::View, quote!(__pack_io::DeserializeView<#input>));
    if own.is_none() {
        block.generics.params.insert(0, syn::parse_quote!(#input));
    }
    // Every lifetime is the input's.
    block.predicates.extend(lifetimes.map(|other| quote!(#other: #input, #input: #other)));
    let read_by_impl = |field: &Field<'_>| !field.is_skipped() && field.attrs.with.is_none();
    if container
        .fields()
        .iter()
        .any(|field| read_by_impl(field) && bounds::borrows_forever(field.ty))
    {
        block.predicates.push(quote!(#input: 'static));
    }
    let shape = facts::shape(container, quote!(Reads), &|ty| {
        let probe = reading.probe(ty);
        quote!(#probe::SHAPE)
    });
    let read = reading.in_envelope(reading.value());
    let with_probes = |code: TokenStream| quote!({ use __private::fallbacks::*; #code });
    block.finish(view_method(&input, with_probes(shape), with_probes(read)))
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
        ) -> __private::Step<Self> {
            #read
        }
    }
}

/// Names the input's lifetime for a type with none of its own: `'de` if a `bound` refers to that,
/// and otherwise something that cannot clash with a `for<'de>`.
fn added_lifetime(container: &Container<'_>) -> Lifetime {
    let bound = container.attrs.bound(Derive::View).to_token_stream();
    let has = |word: &str| bounds::any_token(bound.clone(), &|_, token| token.to_string() == word);
    Lifetime::new(if has("de") && !has("for") { "'de" } else { "'__de" }, Span::call_site())
}

/// Generates code that reads from `__reader`, with the message's version in `__version`.
struct Reading<'a> {
    container: &'a Container<'a>,
    view: bool,
}

impl<'a> Reading<'a> {
    fn start(&self, derive: Derive, name: TokenStream) -> Impl<'a> {
        Impl::new(
            self.container,
            derive,
            name,
            |field| !field.is_skipped(),
            |field| field.may_default(),
        )
    }

    fn in_envelope(&self, body: TokenStream) -> TokenStream {
        match self.container.version() {
            Some(version) => {
                quote!(__private::Reader::versioned(__reader, #version, |__reader, __version| #body))
            }
            None => body,
        }
    }

    /// Returns the path that reads a `ty` in a view, with whichever trait it has.
    fn probe(&self, ty: &Type) -> TokenStream {
        let generics = self.container.generics;
        if bounds::names_lifetime_param(ty, generics) || bounds::is_generic(ty, generics) {
            quote!(__private::ViewFirst::<#ty>)
        } else {
            quote!(__private::OwnedFirst::<#ty>)
        }
    }

    /// Returns an expression for `Step<Self>`.
    fn value(&self) -> TokenStream {
        match &self.container.data {
            Data::Struct(body) => self.construct(quote!(Self), body),
            Data::Enum(variants) => self.variant(variants),
        }
    }

    fn construct(&self, path: TokenStream, body: &Body<'_>) -> TokenStream {
        let members = body.fields.iter().map(|field| &field.member);
        let bindings = body.fields.iter().map(binding);
        let value = quote!(__private::Ok(#path { #(#members: #bindings),* }));
        // Views are only read from formats that have no records.
        let record = self.container.record(body).filter(|_| !self.view).map(|record| {
            let name = self.container.name();
            quote!(let __private::Ok(()) = __private::Reader::record::<__F>(__reader, #name, #record) else { break '__fields __private::failed() };)
        });
        if body.fields.is_empty() && record.is_none() {
            return value;
        }
        // One exit for all errors lets them share the code that drops the fields before them.
        let steps = body.fields.iter().map(|field| {
            let (binding, step) = (binding(field), self.field(field));
            quote!(let __private::Ok(#binding) = #step else { break '__fields __private::failed() };)
        });
        quote!('__fields: { #record #(#steps)* #value })
    }

    fn variant(&self, variants: &[Variant<'_>]) -> TokenStream {
        let name = self.container.name();
        let arms = variants.iter().map(|variant| {
            let (ident, index) = (variant.ident, literal(variant.index));
            let guard = exists(variant).map(|exists| quote!(if #exists));
            let value = self.construct(quote!(Self::#ident), &variant.body);
            quote!(#index #guard => #value,)
        });
        let unknown = match variants.iter().find(|variant| variant.attrs.other.is_some()) {
            Some(Variant { ident, .. }) => quote!({
                __private::Reader::other_variant(__reader, #name, __index)?;
                __private::Ok(Self::#ident {})
            }),
            None => {
                quote!(__private::Err(__private::Reader::unknown_variant(__reader, #name, __index)))
            }
        };
        let tag = match self.container.variant_ids().filter(|_| !self.view) {
            Some(ids) => quote!(__private::Reader::variant::<__F>(__reader, #name, #ids)),
            None => quote!(__private::Reader::tag(__reader)),
        };
        quote!(match #tag? { #(#arms)* __index => #unknown })
    }

    /// Returns an expression for a `Step` with a field's value, from the message or its default.
    fn field(&self, field: &Field<'_>) -> TokenStream {
        let default = default_of(field);
        if field.is_skipped() {
            return quote!(__private::Step::Ok(#default));
        }
        let mut value = self.slot(field);
        if let Some(retired) = number(&field.attrs.retired) {
            let ty = field.ty;
            let write = match with_module(field) {
                Some(module) => {
                    quote!(__private::Out::by_hand(__out, |__encoder| #module::serialize(&__value, __encoder)))
                }
                None => quote!({
                    use __private::fallbacks::*;
                    __private::Retired::<#ty>::write(&__value, __out)
                }),
            };
            value = quote!(({
                let __slot = __private::Reader::slot(__reader);
                __private::Step::and_then(#value, |mut __value: #ty| {
                    if __version >= #retired {
                        __value = #default;
                        __private::Reader::expect_default(__reader, __slot, &|__out| #write)?;
                    }
                    __private::Ok(__value)
                })
            }));
        }
        match present(field) {
            Some(present) => quote!((if #present { #value } else { __private::Ok(#default) })),
            None => value,
        }
    }

    /// Returns an expression that reads a field's slot.
    fn slot(&self, field: &Field<'_>) -> TokenStream {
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
            None if self.view => {
                let probe = self.probe(ty);
                quote!(#probe::read::<__F>(__reader))
            }
            None => quote!(__private::Reader::owned::<__F, #ty>(__reader)),
        }
    }

    /// Returns an expression for `Step<()>` that reads over `self`, unless nothing can be reused.
    fn in_place(&self) -> Option<TokenStream> {
        if self.container.attrs.packed || self.container.fields().is_empty() {
            return None;
        }
        Some(match &self.container.data {
            Data::Struct(body) => self.refill(body, |Field { member, .. }| quote!(self.#member)),
            Data::Enum(variants) => {
                let reusable = variants.iter().filter(|variant| !variant.body.fields.is_empty());
                let arms = reusable.map(|variant| {
                    let (ident, index) = (variant.ident, variant.index);
                    let members = variant.body.fields.iter().map(|field| &field.member);
                    let bindings = variant.body.fields.iter().map(binding);
                    let exists = exists(variant).map(|exists| quote!(#exists &&));
                    let refill = self.refill(&variant.body, |field| {
                        let binding = binding(field);
                        quote!(*#binding)
                    });
                    quote! {
                        Self::#ident { #(#members: #bindings),* } if #exists __private::Reader::tag_is(__reader, #index) => #refill,
                    }
                });
                let anew = match self.container.version() {
                    Some(_) => self.value(),
                    None => quote!(__private::Reader::owned::<__F, Self>(__reader)),
                };
                quote!(match self {
                    #(#arms)*
                    _ => {
                        let __value: __private::Step<Self> = #anew;
                        *self = __value?;
                        __private::Ok(())
                    }
                })
            }
        })
    }

    fn refill(&self, body: &Body<'_>, place: impl Fn(&Field<'_>) -> TokenStream) -> TokenStream {
        let statements = body.fields.iter().map(|field| {
            let place = place(field);
            if field.is_skipped() || field.attrs.with.is_some() || field.attrs.retired.is_some() {
                let value = self.field(field);
                return quote!(#place = #value?;);
            }
            let ty = field.ty;
            let reread = quote!(__private::Reader::reread::<__F, #ty>(__reader, &mut #place)?;);
            let Some(present) = present(field) else { return reread };
            let default = default_of(field);
            quote!(if #present { #reread } else { #place = #default; })
        });
        quote!({ #(#statements)* __private::Ok(()) })
    }
}

/// Returns the condition under which a message has a slot for `field`, unless all do.
fn present(field: &Field<'_>) -> Option<TokenStream> {
    let since = field.since();
    match number(&field.attrs.deprecated) {
        Some(gone) => Some(quote!((__version >= #since && __version < #gone))),
        None => (since > 1).then(|| quote!(__version >= #since)),
    }
}

/// Returns the condition under which a message can hold `variant`, unless all can.
fn exists(variant: &Variant<'_>) -> Option<TokenStream> {
    let since = variant.since();
    (since > 1).then(|| quote!(__version >= #since))
}
