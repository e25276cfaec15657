//! Enums that serde_repr stores, as their discriminant in the integer type of their `repr`.

use quote::ToTokens;
use syn::punctuated::Punctuated;
use syn::{DeriveInput, Expr, ExprLit, Ident, Lit, Meta, Token, Type};

use super::quiet_items;
use crate::attr::{ContainerAttrs, Given};
use crate::bounds::any_token;
use crate::errors::Errors;
use crate::model::{Data, Refusal, Variant};

const INTEGERS: [&str; 12] =
    ["u8", "u16", "u32", "u64", "u128", "usize", "i8", "i16", "i32", "i64", "i128", "isize"];

/// Returns the integer type in the `repr` of an enum whose variants have no fields.
fn integer(input: &DeriveInput) -> Option<(Ident, &syn::DataEnum)> {
    let syn::Data::Enum(data) = &input.data else { return None };
    let lists = input.attrs.iter().filter(|attr| attr.path().is_ident("repr"));
    let hints = lists
        .flat_map(|attr| attr.parse_args_with(Punctuated::<Meta, Token![,]>::parse_terminated));
    let mut names = hints.flatten().filter_map(|hint| hint.path().get_ident().cloned());
    let name = names.find(|name| INTEGERS.iter().any(|integer| name == integer))?;
    let is_unit = |variant: &syn::Variant| matches!(variant.fields, syn::Fields::Unit);
    data.variants.iter().all(is_unit).then_some((name, data))
}

/// Makes the enum one that is converted to and from its integer, as `request` asks.
pub(super) fn apply(
    input: &DeriveInput,
    request: &Given<()>,
    attrs: &mut ContainerAttrs,
    data: &mut Data<'_>,
    errors: &mut Errors,
) {
    let (Some((integer, source)), Data::Enum(variants)) = (integer(input), data) else {
        let message =
            "this needs an enum of unit variants with an integer `repr`, such as `#[repr(u8)]`";
        return errors.at(request, message);
    };
    let keys: [&dyn ToTokens; 4] = [&attrs.version, &attrs.from, &attrs.try_from, &attrs.into];
    let keys = keys.into_iter().chain(variants.iter().map(|each| &each.attrs.index as _));
    let conflicts: Vec<_> =
        keys.map(ToTokens::to_token_stream).filter(|key| !key.is_empty()).collect();
    for key in &conflicts {
        errors.at(key, "with `serde = \"repr\"` the bytes are the discriminant alone; remove this");
    }
    if !conflicts.is_empty() {
        return;
    }
    for (source, variant) in source.variants.iter().zip(&mut *variants) {
        variant.attrs.catches_all = variant.attrs.ignore_serde.is_none()
            && quiet_items(&source.attrs).iter().any(|item| item.key == "other");
    }
    let ty: Type = syn::parse_quote!(__private::primitive::#integer);
    let refuses_nothing = variants.iter().any(|variant| variant.attrs.catches_all);
    let source = if refuses_nothing { &mut attrs.from } else { &mut attrs.try_from };
    (*source, attrs.into) = (Some(request.with(ty.clone())), Some(request.with(ty)));
}

/// Refuses an enum that serde_repr may have stored. A derive is not shown the derives before it
/// or beside it, so it cannot always tell.
pub(super) fn doubt(
    input: &DeriveInput,
    attrs: &ContainerAttrs,
    data: &Data<'_>,
) -> Option<Refusal> {
    let (Some((integer, source)), Data::Enum(variants)) = (integer(input), data) else {
        return None;
    };
    let is_converted = attrs.source().or(attrs.target()).is_some();
    if attrs.stored_by.is_some()
        || is_converted
        || (integer == "u32" && are_indexes(source, variants))
    {
        return None;
    }
    let names_serde_repr =
        input.attrs.iter().filter(|attr| attr.path().is_ident("derive")).any(|attr| {
            any_token(attr.meta.to_token_stream(), &|_, token| {
                token.to_string().ends_with("erialize_repr")
            })
        });
    let message = "pack-io stores this enum's variant index, as serde's own derive does, but serde_repr \
                stores its discriminant; say which you have with `#[pack_io(serde = \"derive\")]` \
                or `#[pack_io(serde = \"repr\")]`. If pack-io has already stored the index, \
                `#[pack_io(ignore_serde)]` keeps it";
    Some(Refusal {
        span: integer.span(),
        side: None,
        message: message.into(),
        needs_serde_impl: attrs.serde.is_none() && !names_serde_repr,
    })
}

/// Whether each discriminant is plainly the variant's index.
fn are_indexes(source: &syn::DataEnum, variants: &[Variant<'_>]) -> bool {
    let mut next = 0;
    source.variants.iter().zip(variants).all(|(source, variant)| {
        let discriminant = match &source.discriminant {
            None => Some(next),
            Some((_, Expr::Lit(ExprLit { lit: Lit::Int(number), .. }))) => {
                number.base10_parse().ok()
            }
            Some(_) => None,
        };
        next = u64::from(variant.index) + 1;
        discriminant == Some(variant.index.into())
    })
}
