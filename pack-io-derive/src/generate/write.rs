//! `Serialize`.

use proc_macro2::TokenStream;
use quote::quote;

use super::{Impl, binding, default_of, facts, literal, with_module};
use crate::attr::Derive;
use crate::model::{Body, Container, Data, Field, Style, Variant};

pub(crate) fn serialize(container: &Container<'_>) -> TokenStream {
    let version = container.version();
    let mut body = match &container.data {
        Data::Struct(body) => write_fields(container, body, |field| {
            let member = &field.member;
            if container.attrs.packed { quote!(&{ self.#member }) } else { quote!(&self.#member) }
        }),
        Data::Enum(variants) if variants.is_empty() => {
            quote!(__private::absurd(__run, || match *self {}))
        }
        Data::Enum(variants) => write_variant(container, variants),
    };
    if let Some(version) = version {
        body = quote!(__private::Run::versioned(__run, #version, |__run| #body));
    }
    let shape = facts::shape(
        container,
        quote!(Writes),
        &|ty| quote!(<#ty as __pack_io::Serialize>::__WRITES),
    );
    Impl::new(
        container,
        Derive::Serialize,
        quote!(__pack_io::Serialize),
        |field| field.is_written(version),
        |field| field.is_written(version) && field.is_retired(version),
    )
    .finish(serialize_method(
        shape,
        quote! {
            let __run = __private::Out::run(__out);
            __private::Run::end(#body)
        },
    ))
}

/// Returns the items of a `Serialize` impl, where `body` writes `self` to `__out`.
pub(crate) fn serialize_method(shape: TokenStream, body: TokenStream) -> TokenStream {
    quote! {
        fn serialize<__E: __pack_io::Encode + ?__private::Sized>(
            &self,
            __encoder: &mut __E,
        ) -> __pack_io::Result<()> {
            __private::serialize(self, __encoder)
        }

        const __WRITES: __private::Shape<Self, __private::Writes> = #shape;

        #[inline]
        fn __write<'__w, __F: __private::Format>(
            &self,
            __out: __private::Out<'__w, __F>,
        ) -> __private::Out<'__w, __F> {
            #body
        }
    }
}

/// Returns an expression that adds the fields to `__run`.
fn write_fields(
    container: &Container<'_>,
    body: &Body<'_>,
    borrow: impl Fn(&Field<'_>) -> TokenStream,
) -> TokenStream {
    let version = container.version();
    let record = container.record(body).map(|record| quote!(record(__run, #record)));
    let calls = body.written(version).map(|field| {
        let value = if field.is_retired(version) {
            let default = default_of(field);
            quote!(&#default)
        } else {
            borrow(field)
        };
        let ty = field.ty;
        match with_module(field) {
            Some(module) => quote!(with(__run, |__encoder| #module::serialize(#value, __encoder))),
            None => quote!(put::<#ty>(__run, #value)),
        }
    });
    let calls = record.into_iter().chain(calls);
    quote!({ #(let __run = __private::Run::#calls;)* __run })
}

/// The tag has a `match` of its own, which for unit variants compiles to no branch at all.
fn write_variant(container: &Container<'_>, variants: &[Variant<'_>]) -> TokenStream {
    let version = container.version();
    let tags = variants.iter().map(|variant| {
        let (ident, index) = (variant.ident, literal(variant.index));
        quote!(Self::#ident { .. } => #index,)
    });
    let index = quote!(match self { #(#tags)* });
    let tagged = match container.variant_ids() {
        Some(ids) => quote!(__private::Run::variant(__run, #index, #ids)),
        None => quote!(__private::Run::tag(__run, #index)),
    };
    let with_fields = variants.iter().filter(|each| each.body.style != Style::Unit);
    let arms: Vec<TokenStream> = with_fields
        .map(|variant| {
            let ident = variant.ident;
            let read = variant.body.written(version).filter(|field| !field.is_retired(version));
            let bindings = read.map(|field| {
                let (member, binding) = (&field.member, binding(field));
                quote!(#member: #binding,)
            });
            let fields = write_fields(container, &variant.body, |field| {
                let binding = binding(field);
                quote!(#binding)
            });
            quote!(Self::#ident { #(#bindings)* .. } => #fields,)
        })
        .collect();
    if arms.is_empty() {
        return tagged;
    }
    let rest = (arms.len() < variants.len()).then(|| quote!(_ => __run,));
    quote!({
        let __run = #tagged;
        match self { #(#arms)* #rest }
    })
}
