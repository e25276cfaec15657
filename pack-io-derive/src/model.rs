//! A struct or enum as the derives see it.

use proc_macro2::TokenStream;
use syn::{DeriveInput, Generics, Ident, Member, Type};

use crate::attr::{ContainerAttrs, FieldAttrs, VariantAttrs, number, serde};
use crate::check;
use crate::errors::Errors;

pub(crate) struct Container<'a> {
    pub(crate) ident: &'a Ident,
    pub(crate) generics: &'a Generics,
    pub(crate) attrs: ContainerAttrs,
    pub(crate) data: Data<'a>,
    /// The attributes of serde's to warn of.
    pub(crate) ignored: Vec<serde::Ignored>,
    #[cfg(feature = "senax")]
    senax: Option<crate::senax::Identity>,
}

pub(crate) enum Data<'a> {
    Struct(Body<'a>),
    Enum(Vec<Variant<'a>>),
}

pub(crate) struct Variant<'a> {
    pub(crate) ident: &'a Ident,
    pub(crate) attrs: VariantAttrs,
    /// The tag on the wire.
    pub(crate) index: u32,
    pub(crate) body: Body<'a>,
}

/// The fields of a struct or variant.
pub(crate) struct Body<'a> {
    pub(crate) style: Style,
    pub(crate) fields: Vec<Field<'a>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Style {
    Named,
    Unnamed,
    Unit,
}

pub(crate) struct Field<'a> {
    pub(crate) member: Member,
    pub(crate) ty: &'a Type,
    pub(crate) attrs: FieldAttrs,
    /// Whether it keeps the unknown part of a message: it is marked so, or is in an `other` variant.
    pub(crate) is_unknown: bool,
}

impl<'a> Container<'a> {
    /// Parses and validates `input`.
    pub(crate) fn parse(input: &'a DeriveInput) -> syn::Result<Self> {
        Errors::collect(|errors| {
            let mut attrs = ContainerAttrs::parse(&input.attrs, errors);
            let mut data = match &input.data {
                syn::Data::Struct(data) => Data::Struct(Body::parse(&data.fields, false, errors)),
                syn::Data::Enum(data) => Data::Enum(Variant::parse_all(data, errors)),
                syn::Data::Union(data) => {
                    let message = "a union does not say which field it holds; use an enum";
                    errors.at(data.union_token, message);
                    Data::Enum(Vec::new())
                }
            };
            let ignored = serde::apply(input, &mut attrs, &mut data, errors);
            let container = Self {
                ignored,
                ident: &input.ident,
                generics: &input.generics,
                attrs,
                data,
                #[cfg(feature = "senax")]
                senax: None,
            };
            check::all(&container, errors);
            #[cfg(feature = "senax")]
            let container = Self {
                senax: Some(crate::senax::Identity::parse(input, &container, errors)),
                ..container
            };
            container
        })
    }

    pub(crate) fn version(&self) -> Option<u32> {
        number(&self.attrs.version)
    }

    /// Returns its name as errors show it.
    pub(crate) fn name(&self) -> String {
        syn::ext::IdentExt::unraw(self.ident).to_string()
    }

    /// Returns an expression for what a format of this build may put before the fields of `body`.
    pub(crate) fn record(&self, body: &Body<'_>) -> Option<TokenStream> {
        #[cfg(feature = "senax")]
        if let Some(identity) = &self.senax {
            return identity.record(body, self.version());
        }
        let _ = body.style;
        None
    }

    /// Returns whether senax pack has to refuse it.
    pub(crate) fn refuses_senax(&self) -> bool {
        #[cfg(feature = "senax")]
        if let Some(identity) = &self.senax {
            return identity.is_disabled;
        }
        false
    }

    /// Returns an expression for the variants' ids, if a format of this build uses them.
    pub(crate) fn variant_ids(&self) -> Option<TokenStream> {
        #[cfg(feature = "senax")]
        if let Some(identity) = &self.senax {
            return Some(identity.ids());
        }
        None
    }

    /// Returns the fields of the struct, or of all variants.
    pub(crate) fn fields(&self) -> Vec<&Field<'a>> {
        match &self.data {
            Data::Struct(body) => body.fields.iter().collect(),
            Data::Enum(variants) => variants.iter().flat_map(|each| &each.body.fields).collect(),
        }
    }
}

impl<'a> Variant<'a> {
    fn parse_all(data: &'a syn::DataEnum, errors: &mut Errors) -> Vec<Self> {
        let mut next = Some(0);
        let parse = |variant: &'a syn::Variant| {
            let attrs = VariantAttrs::parse(&variant.attrs, errors);
            let index = number(&attrs.index).or(next).unwrap_or_else(|| {
                errors.at(
                    &variant.ident,
                    "no index follows `u32::MAX`; give this variant `index = N`",
                );
                0
            });
            next = index.checked_add(1);
            let body = Body::parse(&variant.fields, attrs.other.is_some(), errors);
            Self { ident: &variant.ident, attrs, index, body }
        };
        data.variants.iter().map(parse).collect()
    }

    pub(crate) fn since(&self) -> u32 {
        number(&self.attrs.since).unwrap_or(1)
    }
}

impl<'a> Body<'a> {
    fn parse(source: &'a syn::Fields, is_other: bool, errors: &mut Errors) -> Self {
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
        Self { style, fields }
    }

    /// Returns the field that keeps the unknown part of a message.
    pub(crate) fn unknown(&self) -> Option<&Field<'a>> {
        self.fields.iter().find(|field| field.is_unknown)
    }

    /// Returns the fields that a type of version `version` writes.
    pub(crate) fn written(&self, version: Option<u32>) -> impl Iterator<Item = &Field<'a>> {
        self.fields.iter().filter(move |field| field.is_written(version))
    }
}

impl Field<'_> {
    pub(crate) fn since(&self) -> u32 {
        number(&self.attrs.since).unwrap_or(1)
    }

    /// Returns the type whose impls write and read it.
    pub(crate) fn wire_type(&self) -> Type {
        let ty = self.ty;
        match &self.attrs.fixed {
            Some(_) => {
                syn::parse_quote_spanned!(syn::spanned::Spanned::span(ty)=> __private::Fixed<#ty>)
            }
            None => ty.clone(),
        }
    }

    /// Turns an expression that borrows it into one that borrows its [`wire_type`](Self::wire_type).
    pub(crate) fn on_wire(&self, borrow: TokenStream) -> TokenStream {
        let wire = self.wire_type();
        if self.attrs.fixed.is_some() { quote::quote!(<#wire>::of(#borrow)) } else { borrow }
    }

    pub(crate) fn is_skipped(&self) -> bool {
        self.attrs.skip.is_some()
    }

    /// Whether serde's attributes take over one direction or both, so its own impls prove nothing.
    pub(crate) fn is_left_to_serde(&self) -> bool {
        self.attrs.writing.is_replaced() || self.attrs.reading.is_replaced()
    }

    /// Whether it has a slot in some version.
    pub(crate) fn has_slot(&self) -> bool {
        !self.is_skipped() && !self.is_unknown
    }

    /// Whether a type of version `version` has a slot for it.
    pub(crate) fn is_written(&self, version: Option<u32>) -> bool {
        self.has_slot()
            && !self.attrs.writing.skip
            && !reached(number(&self.attrs.deprecated), version)
    }

    /// Whether a type of version `version` writes the default in its slot.
    pub(crate) fn is_retired(&self, version: Option<u32>) -> bool {
        reached(number(&self.attrs.retired), version)
    }

    /// Whether some message may leave it to its default.
    pub(crate) fn may_default(&self) -> bool {
        let FieldAttrs { retired, deprecated, .. } = &self.attrs;
        self.is_skipped()
            || self.attrs.reading.skip
            || self.since() > 1
            || retired.is_some()
            || deprecated.is_some()
    }
}

fn reached(change: Option<u32>, version: Option<u32>) -> bool {
    change.zip(version).is_some_and(|(change, version)| change <= version)
}

/// Returns a field's name as schemas have it.
pub(crate) fn member_name(member: &Member) -> String {
    match member {
        Member::Named(name) => syn::ext::IdentExt::unraw(name).to_string(),
        Member::Unnamed(position) => position.index.to_string(),
    }
}
