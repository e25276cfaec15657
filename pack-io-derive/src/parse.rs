//! Building the model from a derive's input, and having it checked.

use syn::{DeriveInput, Member};

use crate::attr::{ContainerAttrs, FieldAttrs, VariantAttrs, number};
use crate::errors::Errors;
use crate::model::{Body, Container, Data, Field, Style, Variant};
use crate::{check, serde_attrs};

/// Parses and validates `input`.
pub(crate) fn container(input: &DeriveInput) -> syn::Result<Container<'_>> {
    Errors::collect(|errors| {
        let mut attrs = ContainerAttrs::parse(&input.attrs, errors);
        let mut data = match &input.data {
            syn::Data::Struct(data) => Data::Struct(body(&data.fields, false, errors)),
            syn::Data::Enum(data) => Data::Enum(variants(data, errors)),
            syn::Data::Union(data) => {
                let message = "a union does not say which field it holds; use an enum";
                errors.at(data.union_token, message);
                Data::Enum(Vec::new())
            }
        };
        data.fields_mut().for_each(|field| field.attrs.inherit(&attrs.allow_mismatch));
        let refusals = serde_attrs::apply(input, &mut attrs, &mut data, errors);
        let container = Container {
            refusals,
            ident: &input.ident,
            generics: &input.generics,
            attrs,
            data,
            senax: None,
        };
        check::all(&container, errors);
        #[cfg(feature = "senax")]
        let container = Container {
            senax: Some(crate::senax::identity(input, &container, errors)),
            ..container
        };
        container
    })
}

fn variants<'a>(data: &'a syn::DataEnum, errors: &mut Errors) -> Vec<Variant<'a>> {
    let mut next = Some(0);
    let parse = |variant: &'a syn::Variant| {
        let attrs = VariantAttrs::parse(&variant.attrs, errors);
        let index = number(&attrs.index).or(next).unwrap_or_else(|| {
            errors.at(&variant.ident, "no index follows `u32::MAX`; give this variant `index = N`");
            0
        });
        next = index.checked_add(1);
        let mut body = body(&variant.fields, attrs.other.is_some(), errors);
        body.fields.iter_mut().for_each(|field| field.attrs.inherit(&attrs.allow_mismatch));
        Variant { ident: &variant.ident, attrs, index, body }
    };
    data.variants.iter().map(parse).collect()
}

fn body<'a>(source: &'a syn::Fields, is_other: bool, errors: &mut Errors) -> Body<'a> {
    let parse = |(field, member): (&'a syn::Field, Member)| {
        let attrs = FieldAttrs::parse(&field.attrs, errors);
        Field { member, ty: &field.ty, is_unknown: is_other || attrs.unknown.is_some(), attrs }
    };
    let fields: Vec<Field<'a>> = source.iter().zip(source.members()).map(parse).collect();
    let style = match source {
        // Giving a unit variant somewhere to keep unknown bytes changes its bytes in no format.
        _ if matches!(&fields[..], [only] if only.is_unknown) => Style::Unit,
        syn::Fields::Named(_) => Style::Named,
        syn::Fields::Unnamed(_) => Style::Unnamed,
        syn::Fields::Unit => Style::Unit,
    };
    Body { style, fields, joint: Box::default() }
}
