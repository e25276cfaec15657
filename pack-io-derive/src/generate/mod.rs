//! Generating impls from a validated model: what all derives share.
//!
//! Generated code reaches the library as `__pack_io` and its hidden module as `__private`.

#[cfg(feature = "batch")]
mod batch;
mod converted;
mod envelope;
mod facts;
mod in_place;
mod max_size;
mod read;
mod reading;
mod refusals;
#[cfg(feature = "schema")]
mod schema;
mod serde_calls;
mod was;
mod write;

#[cfg(feature = "batch")]
pub(crate) use batch::batch;
pub(crate) use max_size::max_size;
pub(crate) use read::{deserialize, deserialize_method, view, view_method};
#[cfg(feature = "schema")]
pub(crate) use schema::{Columns, aliases, schema};
pub(crate) use write::{serialize, serialize_method};

use std::hash::{DefaultHasher, Hash, Hasher};

use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::{Generics, WherePredicate};

use crate::attr::{Derive, Side};
use crate::bounds;
use crate::model::{Container, Field};

/// An impl of one of the library's traits.
pub(crate) struct Impl<'a> {
    container: &'a Container<'a>,
    derive: Derive,
    generics: Generics,
    name: TokenStream,
    predicates: Vec<TokenStream>,
    /// Items that stand beside the impl.
    beside: TokenStream,
}

impl<'a> Impl<'a> {
    /// Starts an impl of the trait `name`, which the parts of the `encoded` fields must have too.
    fn new(
        container: &'a Container<'a>,
        derive: Derive,
        name: TokenStream,
        encoded: impl Fn(&Field<'_>) -> bool,
        defaulted: impl Fn(&Field<'_>) -> bool,
    ) -> Self {
        let generics = container.generics;
        let own = generics.where_clause.iter().flat_map(|clause| &clause.predicates);
        let mut predicates: Vec<TokenStream> = own.map(ToTokens::to_token_stream).collect();
        let input = (derive == Derive::View).then(|| read::input_lifetime(container));
        let of_serde = |bound: &[WherePredicate]| -> Vec<TokenStream> {
            bound
                .iter()
                .filter_map(|each| bounds::for_input(each, generics, input.as_ref()))
                .collect()
        };
        let of_field =
            |field: &Field<'_>| field.attrs.half(derive.side()?).bound.as_deref().map(of_serde);
        if let Some(bound) = container.attrs.bound(derive) {
            predicates.extend(bound.iter().map(ToTokens::to_token_stream));
        } else if let Some(bound) = container.attrs.serde_bound(derive) {
            predicates.extend(of_serde(bound));
            if converted::stand_in(container, derive).is_none() {
                predicates.extend(container.fields().into_iter().filter_map(of_field).flatten());
            }
        } else if let Some(other) = converted::stand_in(container, derive) {
            predicates.extend(converted::bounds(container, derive, other, &name));
        } else if !generics.params.is_empty() {
            for field in container.fields() {
                let ty = field.ty;
                if let Some(bound) = of_field(field) {
                    predicates.extend(bound);
                } else if field.attrs.half(derive.side().unwrap_or(Side::Writing)).is_replaced() {
                    // As in serde, such a field asks nothing of its type.
                } else if encoded(field) && field.attrs.fixed.is_some() && derive != Derive::Schema
                {
                    let (wire, is_owned) =
                        (field.wire_type(), !bounds::names_lifetime_param(ty, generics));
                    let owned = (derive == Derive::View && is_owned)
                        .then(|| quote!(__pack_io::Deserialize));
                    let name = owned.as_ref().unwrap_or(&name);
                    if bounds::is_generic(ty, generics) {
                        predicates.push(quote!(#ty: __private::Numbers));
                        predicates.push(quote!(#wire: #name));
                    }
                } else if encoded(field) && field.attrs.with.is_none() {
                    predicates.extend(bounds::on_parts(ty, container.ident, generics, &name));
                }
                predicates.extend(was::bounds(container, derive, field, &name));
                if defaulted(field)
                    && field.attrs.default.is_none()
                    && bounds::is_generic(ty, generics)
                {
                    predicates.push(quote!(#ty: __private::Default));
                }
            }
        }
        predicates.extend(refusals::bounds(container, derive));
        Self {
            container,
            derive,
            generics: generics.clone(),
            name,
            predicates,
            beside: refusals::beside(container, derive),
        }
    }

    /// Returns the impl with `items` in it.
    fn finish(self, items: TokenStream) -> TokenStream {
        let Self { container, derive, generics, name, predicates, beside } = self;
        let methods = serde_calls::methods(container, derive, &predicates);
        let ident = container.ident;
        let (params, _, _) = generics.split_for_impl();
        let (_, arguments, _) = container.generics.split_for_impl();
        in_scope(
            container.attrs.krate.as_ref().map(|given| &given.value),
            quote! {
                #[automatically_derived]
                impl #params #name for #ident #arguments where #(#predicates),* { #items }
                #methods
                #beside
            },
        )
    }
}

/// Returns the path of the library.
pub(crate) fn crate_path(krate: Option<&syn::Path>) -> TokenStream {
    krate.map_or_else(|| quote!(::pack_io), ToTokens::to_token_stream)
}

/// Wraps `items` in a scope of their own, where the library has its fixed names.
pub(crate) fn in_scope(krate: Option<&syn::Path>, items: TokenStream) -> TokenStream {
    let krate = crate_path(krate);
    quote! {
        const _: () = {
            use #krate as __pack_io;
            use __pack_io::__private;
            #items
        };
    }
}

/// Returns the expression for a field's default.
fn default_of(field: &Field<'_>) -> TokenStream {
    match &field.attrs.default {
        Some(given) => {
            let function = &given.value;
            quote!(#function())
        }
        None => {
            let ty = field.ty;
            quote!(<#ty as __private::Default>::default())
        }
    }
}

/// Returns an expression for the type as the `Owner` of the unknown bytes that it reads.
fn owner(container: &Container<'_>) -> TokenStream {
    let mut hasher = DefaultHasher::new();
    for field in container.fields().into_iter().filter(|field| field.has_slot()) {
        crate::model::member_name(&field.member).hash(&mut hasher);
    }
    let fields = hasher.finish() as u32;
    quote!(__private::Owner::of::<Self>(#fields))
}

/// Returns the path of a field's `with` module.
fn with_module<'a>(field: &'a Field<'_>) -> Option<&'a syn::ExprPath> {
    field.attrs.with.as_ref().map(|given| &given.value)
}

/// Returns the name that a variant's field is bound to in a pattern.
fn binding(field: &Field<'_>) -> Ident {
    format_ident!("__field_{}", crate::model::member_name(&field.member))
}

/// Returns an expression for an `Option` of `value`.
pub(crate) fn optional<T: ToTokens>(value: Option<T>) -> TokenStream {
    value.map_or_else(|| quote!(__private::None), |value| quote!(__private::Some(#value)))
}

fn literal(number: u32) -> Literal {
    Literal::u32_unsuffixed(number)
}
