//! Compile errors that concern only some derives, or that depend on what a field's type is.
//!
//! A derive sees only how a type is spelled, so for those it has the compiler evaluate an assertion.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::Type;
use syn::spanned::Spanned;

use super::serde_calls;
use crate::attr::{Derive, Side};
use crate::bounds;
use crate::model::{Container, Field};

const WRITTEN_PARTIAL: &str = "a `partial` type has only the first fields of a message, so it cannot write one; \
    remove `Serialize` and `Batch` from its derives, and write with the whole type";

const SKIPPED_UNKNOWN: &str = "a skipped `Unknown` drops the fields of a newer message; replace the `skip` with `#[pack_io(unknown)]`, \
    in a type with a `version`";

const UNMARKED_UNKNOWN: &str = "an `Unknown` keeps the fields of a newer message only if it is marked; \
    give this field just `#[pack_io(unknown)]`, in a type with a `version`";

const NO_ENVELOPE_IN_MODULE: &str = "this field goes through serde, which leaves out the version of the type in it, so its next version would be misread; \
    remove `with` and wrap only the foreign type in `pack_io::serde::Compat`. \
    To keep the bytes that are stored, add `#[pack_io(allow_mismatch)]`. For `compat` alone, wrapping the whole field, as in `Compat<Vec<T>>`, keeps them too";

const NO_ENVELOPE_IN_CALL: &str = "this field goes through serde, which leaves out the version of the type in it, so its next version would be misread; \
    add `#[pack_io(ignore_serde)]` to write it with its version, or `#[pack_io(allow_mismatch)]` to keep the bytes that are stored";

/// Refuses `ty` if `condition` holds.
struct Assertion<'a> {
    ty: &'a Type,
    condition: TokenStream,
    message: &'static str,
}

fn assertion(span: Span, condition: &TokenStream, message: &str) -> TokenStream {
    let is_allowed = quote!(!__is_refused);
    let assert = quote_spanned!(span=> __private::assert!(#is_allowed, #message));
    quote!({
        use __private::{fallbacks::*, questions as __questions};
        let __is_refused = #condition;
        #assert
    })
}

fn ask(ty: &impl ToTokens, question: TokenStream) -> TokenStream {
    let ty = bounds::with_any_lifetime(ty.to_token_stream());
    quote!(__questions::Ask::<#ty, __questions::#question>::YES)
}

fn has_serde(ty: &impl ToTokens, side: Side) -> TokenStream {
    ask(ty, if side == Side::Writing { quote!(WrittenBySerde) } else { quote!(ReadBySerde) })
}

/// Returns the items that stand beside the impl of `derive`.
pub(super) fn beside(container: &Container<'_>, derive: Derive) -> TokenStream {
    let Some(side) = derive.side() else { return TokenStream::new() };
    let refusals =
        container.refusals.iter().filter(|each| each.side.is_none_or(|only| only == side));
    let refusals = refusals.map(|refusal| match refusal.needs_serde_impl {
        false => syn::Error::new(refusal.span, &refusal.message).into_compile_error(),
        true if !container.generics.params.is_empty() => TokenStream::new(),
        true => {
            let check =
                assertion(refusal.span, &has_serde(container.ident, side), &refusal.message);
            quote!(const _: () = #check;)
        }
    });
    let checks = checks(container, derive, false).map(|check| quote!(const _: () = #check;));
    let partial = container.attrs.partial.as_ref().filter(|_| side == Side::Writing);
    let partial =
        partial.map(|key| syn::Error::new_spanned(key, WRITTEN_PARTIAL).into_compile_error());
    refusals.chain(checks).chain(partial).collect()
}

/// Returns statements for a constant in the impl of `derive`, which can name the type's parameters. They
/// run only in a full build.
pub(super) fn inside(container: &Container<'_>, derive: Derive) -> TokenStream {
    checks(container, derive, true).map(|check| quote!(#check;)).collect()
}

/// Returns the impl that tells other types' derives that this one has a version.
pub(super) fn mark_as_versioned(container: &Container<'_>, derive: Derive) -> Option<TokenStream> {
    let (ident, derive, (params, arguments, clause)) =
        (container.ident, derive as usize, container.generics.split_for_impl());
    (cfg!(feature = "serde") && container.version().is_some()).then(|| {
        quote!(impl #params __private::questions::Is<__private::questions::Versioned<#derive>> for #ident #arguments #clause {})
    })
}

fn is_named_unknown(ty: &Type) -> bool {
    let Type::Path(path) = ty else { return false };
    path.path
        .segments
        .last()
        .is_some_and(|last| last.ident == "Unknown" || last.ident == "UnknownRef")
}

/// Returns a bound for each field that may be an `Unknown` with no attribute. The impl may then rely on it,
/// so the assertion is the only error. The lifetime keeps the bound itself from being one.
pub(super) fn bounds(container: &Container<'_>, derive: Derive) -> Vec<TokenStream> {
    let (side, bound) = match derive {
        Derive::Serialize => (Side::Writing, quote!(WrittenAsValue)),
        Derive::Deserialize => (Side::Reading, quote!(ReadAsValue)),
        _ => return Vec::new(),
    };
    let is_unmarked = |field: &&Field<'_>| {
        is_named_unknown(field.ty)
            && field.is_written(container.version())
            && field.attrs.with.is_none()
            && !field.attrs.half(side).is_replaced()
            && !container.attrs.is_converted(side)
    };
    let fields = container.fields().into_iter().filter(is_unmarked);
    fields.map(|Field { ty, .. }| quote!(for<'__any> #ty: __private::#bound<'__any>)).collect()
}

fn checks(
    container: &Container<'_>,
    derive: Derive,
    is_inside: bool,
) -> impl Iterator<Item = TokenStream> {
    let mut all = Vec::new();
    if let Some(side) = derive.side().filter(|side| !container.attrs.is_converted(*side)) {
        for field in container.fields().into_iter().filter(|field| !field.is_unknown) {
            let half = field.attrs.half(side);
            let is_skipped = field.is_skipped() || half.skip;
            let has_module = field.attrs.with.is_some() || half.with.is_some();
            if is_skipped || has_module || is_named_unknown(field.ty) {
                let message = if is_skipped { SKIPPED_UNKNOWN } else { UNMARKED_UNKNOWN };
                all.push(Assertion {
                    ty: field.ty,
                    condition: ask(field.ty, quote!(Keeper)),
                    message,
                });
            }
            if !is_skipped && field.attrs.allow_mismatch.is_none() {
                all.extend(lost_envelopes(field, side));
            }
        }
    }
    all.retain(|each| bounds::needs_impl(each.ty, container.generics) == is_inside);
    all.into_iter().map(|each| assertion(each.ty.span(), &each.condition, each.message))
}

/// Refuses a field that takes a versioned type through serde, into bytes that have no names.
fn lost_envelopes<'a>(field: &Field<'a>, side: Side) -> Option<Assertion<'a>> {
    let (is_positional, message) = match serde_calls::module(field) {
        Some(module) => {
            (quote!(__private::serde::Module::is_positional(#module)), NO_ENVELOPE_IN_MODULE)
        }
        None if field.attrs.half(side).with.is_some() => (quote!(true), NO_ENVELOPE_IN_CALL),
        None => return None,
    };
    let derives = [Derive::Serialize, Derive::Deserialize, Derive::View].map(|each| each as usize);
    let parts = bounds::components(field.ty).into_iter().map(|part| {
        let answers = derives.iter().map(|derive| ask(part, quote!(Versioned<#derive>)));
        let has_serde = has_serde(part, side);
        quote!((#has_serde && (#(#answers)||*)))
    });
    let condition = quote!(#is_positional && (#(#parts)||*));
    cfg!(feature = "serde").then_some(Assertion { ty: field.ty, condition, message })
}
