//! The code around a versioned type's fields: its envelope, `upgrade` and `previous`.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::Type;
use syn::spanned::Spanned;

use super::converted;
use super::reading::Reading;
use crate::attr::Given;
use crate::bounds;
use crate::model::Variant;

impl Reading<'_> {
    /// Returns an expression for `ReadResult<Self>`.
    pub(super) fn whole(&self) -> TokenStream {
        if let Some(source) = self.container.attrs.source() {
            return match converted::by_discriminant(self.container) {
                Some(variants) => self.by_discriminant(source, variants),
                None => self.converted(source),
            };
        }
        let upgraded = |body, upgrade| {
            quote!({
                let __value: __private::ReadResult<Self> = #body;
                let mut __value = __value?;
                #upgrade
                __private::Ok(__value)
            })
        };
        let read = self.in_envelope(self.value(), quote!(&mut __value), upgraded);
        let Some(Given { value: previous, .. }) = &self.container.attrs.previous else {
            return read;
        };
        let (version, converted) = (self.previous_version(previous), self.converted(previous));
        let is_previous = match self.in_batch {
            true => quote!(__private::batch::Row::is_previous(__row, const { #version })),
            false => quote!(__private::Reader::is_previous(__reader, const { #version })?),
        };
        quote!(if #is_previous { #converted } else { #read })
    }

    /// Returns an expression for `ReadResult<()>` that reads over `self`, unless nothing can be reused.
    pub(super) fn whole_in_place(&self) -> Option<TokenStream> {
        let upgraded = |body, upgrade| {
            quote!({
                let __done: __private::ReadResult<()> = #body;
                __done?;
                #upgrade
                __private::Ok(())
            })
        };
        let read = self.in_envelope(self.in_place()?, quote!(self), upgraded);
        let is_previous = self.container.attrs.previous.as_ref().map(|previous| {
            let version = self.previous_version(&previous.value);
            quote!(__private::Reader::is_previous(__reader, const { #version })?)
        });
        let has_fill = self.container.fields().iter().any(|field| field.attrs.fill.is_some());
        let checks_fill = has_fill.then(|| quote!(__private::Reader::is_canonical(__reader)));
        let reasons: Vec<TokenStream> = checks_fill.into_iter().chain(is_previous).collect();
        if reasons.is_empty() {
            return Some(read);
        }
        Some(quote!(if #(#reasons)||* {
            __private::Reader::replace(__reader, self, __private::Reader::owned::<__F, Self>)
        } else {
            #read
        }))
    }

    /// Wraps `body` in the envelope. If the type has an `upgrade`, `upgraded` joins the body to a
    /// statement that calls it on `value`.
    fn in_envelope(
        &self,
        body: TokenStream,
        value: TokenStream,
        upgraded: impl FnOnce(TokenStream, TokenStream) -> TokenStream,
    ) -> TokenStream {
        let Some(version) = self.container.version() else { return body };
        let mode = if self.view { quote!(Borrowed) } else { quote!(Owned) };
        let known = self.container.fully_read_until();
        let wrap = |body| match self.in_batch {
            true => {
                quote!(__private::batch::Row::versioned::<__private::batch::#mode, Self>(__row, #known, __reader, #[cfg_attr(not(debug_assertions), inline(always))] |__row, __reader, __version| #body))
            }
            false if known == version => {
                quote!(__private::Reader::versioned(__reader, #version, |__reader, __version| #body))
            }
            false if self.container.attrs.partial.is_some() => {
                quote!(__private::Reader::partial(__reader, #version, |__reader, __version| #body))
            }
            false => {
                quote!(__private::Reader::enveloped(__reader, #version, #known, |__reader, __version| #body))
            }
        };
        let Some(Given { value: upgrade, .. }) = &self.container.attrs.upgrade else {
            return wrap(body);
        };
        let read = wrap(upgraded(
            body,
            quote! {
                if __version < #version {
                    __private::Reader::check_user_result::<()>(__reader, __start, #upgrade(#value, __version))?;
                }
            },
        ));
        quote!({
            let __start = __private::Reader::slot(__reader);
            #read
        })
    }

    /// Returns a constant expression for the version of `previous`, which fails unless that is
    /// below this type's.
    pub(super) fn previous_version(&self, previous: &Type) -> TokenStream {
        let own = self.container.version();
        let version = if self.view {
            let probe = self.probe(previous);
            quote!({ use __private::fallbacks::*; #probe::VERSION })
        } else {
            quote!(<#previous as __pack_io::Deserialize>::__VERSION)
        };
        quote_spanned!(previous.span()=> __private::previous_version(#version, #own))
    }

    /// Returns an expression that reads a `source` and converts it to `ReadResult<Self>`.
    fn converted(&self, source: &Type) -> TokenStream {
        let (stored, lent): (Type, _) = match converted::referent(source).filter(|_| !self.view) {
            Some(referent) => (
                syn::parse_quote!(<#referent as __private::ToOwned>::Owned),
                quote!(__private::Borrow::<#referent>::borrow(&__source)),
            ),
            None => (source.clone(), quote!(__source)),
        };
        let read = match !self.view && bounds::elides_lifetime(&stored) {
            true if self.in_batch => quote!(__private::batch::Row::mismatch(__reader)),
            true => quote!(__private::Source::<#stored>::read::<__F>(__reader)),
            false => self.read(&stored),
        };
        let convert = if self.container.attrs.from.is_some() {
            let from = quote_spanned!(source.span()=> <Self as __private::From<#source>>::from);
            quote!(__private::Ok(#from(#lent)))
        } else {
            let conversion = quote_spanned!(source.span()=> <Self as __private::TryFrom<#source>>);
            quote!(__private::Result::map_err(
                #conversion::try_from(#lent),
                __private::ErrorOf::<#conversion::Error>::convert,
            ))
        };
        quote!({
            use __private::fallbacks::*;
            __private::Reader::converted::<#stored, Self>(__reader, |__reader| #read, |__source| #convert)
        })
    }

    /// Returns an expression that reads an `integer`, and gives the variant with that discriminant.
    fn by_discriminant(&self, integer: &Type, variants: &[Variant<'_>]) -> TokenStream {
        let (read, name) = (self.read(integer), self.container.name());
        let arms = variants.iter().map(|Variant { ident, .. }| {
            quote!(__found if __found == Self::#ident as #integer => __private::Ok(Self::#ident),)
        });
        let unknown = match variants.iter().find(|variant| variant.attrs.catches_all) {
            Some(Variant { ident, .. }) => quote! {
                __private::Reader::other_variant(__reader, #name, __index, true)?;
                __private::Ok(Self::#ident)
            },
            None => {
                quote!(__private::Err(__private::Reader::unknown_variant(__reader, #name, __index)))
            }
        };
        quote!(match #read? {
            #(#arms)*
            __found => {
                let __index = __found as __private::primitive::u64;
                #unknown
            }
        })
    }
}
