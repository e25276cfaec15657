//! The constant that tells the library how long a type's encoding can be, and whether it is the
//! type's memory, as it is or as varints. Unchecked writes and bulk copies rely on it.

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::Type;
use syn::ext::IdentExt;

use crate::bounds::{any_token, is_punct};
use crate::model::{Body, Container, Data, Field, Variant};

/// Returns the `Shape` of `container`, given an expression for the shape of each field's type.
///
/// It is true of the generated code, which writes the fields that `Body::written` returns, each
/// once and through the impl that `of_type` asks, and at most one slot and one digest for each old
/// type of theirs; a `with` field makes the whole unbounded. The
/// library checks the offsets and sizes before it calls a struct plain. Everything is called by
/// path and with its types spelled out, so that no trait of the user's can answer instead.
pub(super) fn shape(
    container: &Container<'_>,
    is_converted: bool,
    direction: TokenStream,
    of_type: &dyn Fn(&Type) -> TokenStream,
) -> TokenStream {
    if is_converted {
        return quote!(__private::Shape::CONVERTED);
    }
    let (version, is_read) = (container.version(), direction.to_string() == "Reads");
    let list = |body: &Body<'_>| {
        let each = body.written(version).map(|field| {
            if field.attrs.with.is_some()
                || field.is_left_to_serde()
                || field.attrs.unsorted.is_some()
                || may_vary(field.ty)
            {
                quote!(__private::Facts::UNKNOWN)
            } else {
                let ty = field.wire_type();
                let shape = of_type(&ty);
                quote!(__private::Shape::<#ty, __private::#direction>::facts(&#shape))
            }
        });
        let formers = body.fields.iter().flat_map(|field| &field.attrs.was).map(|was| {
            let ty = was.wire_type();
            let shape = of_type(&ty);
            match may_vary(&was.ty.value) {
                true => quote!(__private::Facts::UNKNOWN),
                false => quote!(__private::Facts::former(__private::Shape::<#ty, __private::#direction>::facts(&#shape))),
            }
        });
        let histories = body.fields.iter().filter_map(|Field { ty, attrs, .. }| {
            let (has_was, has_retired) = (!attrs.was.is_empty(), attrs.retired.is_some());
            (is_read && (has_was || has_retired))
                .then(|| quote!(__private::Facts::history::<#ty>(#has_was, #has_retired)))
        });
        let is_lost = |field: &Field<'_>| {
            // A message that is passed on may be of a version that has dropped the slot.
            let may_be_dropped = body.unknown().is_some() && field.attrs.deprecated.is_some();
            !field.is_unknown
                && (may_be_dropped || !field.is_written(version) || field.is_retired(version))
        };
        let kept = body.unknown().map(|_| quote!(__private::Facts::KEPT,));
        let lost = body.fields.iter().any(is_lost).then(|| quote!(__private::Facts::UNWRITTEN));
        let is_irregular =
            body.any_joint().is_some() || body.fields.iter().any(|field| field.attrs.writing.skip);
        let irregular = is_irregular.then(|| quote!(__private::Facts::UNKNOWN,));
        quote!(&[#(#each,)* #(#formers,)* #(#histories,)* #kept #irregular #lost])
    };
    let mut facts = match &container.data {
        Data::Struct(body) if is_laid_out(container, body) => {
            let all_but_last = body.fields.split_last().map_or(&[][..], |(_, rest)| rest);
            let (fields, members) = (list(body), all_but_last.iter().map(|field| &field.member));
            quote!(__private::Facts::laid_out(#fields, &[#(__private::offset_of!(Self, #members)),*]))
        }
        Data::Struct(body) => {
            let fields = list(body);
            quote!(__private::Facts::fields(#fields))
        }
        Data::Enum(variants)
            if version.is_none()
                && !variants.is_empty()
                && variants.iter().zip(0..).all(is_bare) =>
        {
            // `Self::Variant {}` compiles only for a variant with no fields.
            let all = variants.iter().map(|Variant { ident, .. }| quote!(Self::#ident {}));
            quote!(unsafe { __private::Facts::unit_variants(__private::ManuallyDrop::new([#(#all),*])) })
        }
        Data::Enum(variants) => {
            let top = variants.iter().map(|variant| variant.index).max().unwrap_or(0);
            let bodies = variants.iter().map(|variant| &variant.body);
            let lists = bodies
                .filter(|body| !body.fields.is_empty() || body.any_joint().is_some())
                .map(list);
            quote!(__private::Facts::variants(&[#(__private::Facts::fields(#lists)),*], #top))
        }
    };
    if let Some(version) = version {
        facts = quote!(__private::Facts::versioned(#facts, #version));
    }
    if let copies @ 1.. = extra_copies(container) {
        facts = quote!(__private::Facts::copied(#facts, #copies));
    }
    quote!({
        let __facts = #facts;
        unsafe { __private::Shape::assume(__facts) }
    })
}

/// Returns how many more copies of the whole value a debug build of its reader has than usual: for
/// `upgrade`, and one for each field that it may take from a default of the whole.
fn extra_copies(container: &Container<'_>) -> usize {
    let attrs = &container.attrs;
    let is_defaulted = |field: &&&Field<'_>| attrs.defaults.is_some() && field.may_default();
    container.fields().iter().filter(is_defaulted).count()
        + if attrs.upgrade.is_some() { 5 } else { 0 }
}

/// Whether `ty` could be one type here and another in the field or the method, and so proves
/// nothing: a macro can expand differently each time, `_` is inferred anew, and a name that starts with `__` can be
/// captured by one that generated code declares, such as `__F` or `__private`.
pub(super) fn may_vary(ty: &Type) -> bool {
    any_token(ty.to_token_stream(), &|_, token| match token {
        TokenTree::Ident(ident) => ident == "_" || ident.unraw().to_string().starts_with("__"),
        _ => is_punct(Some(token), '!'),
    })
}

fn is_laid_out(container: &Container<'_>, body: &Body<'_>) -> bool {
    container.version().is_none() && body.fields.iter().all(may_be_plain)
}

/// Returns statements that compile only if a struct whose memory may be written as it is has the very fields that
/// the derive saw. A later macro could have replaced them with others that dereference to those.
pub(super) fn expect_fields(container: &Container<'_>) -> Option<TokenStream> {
    let Data::Struct(body) = &container.data else { return None };
    let fields = body.fields.iter().filter(|field| !may_vary(field.ty));
    let (members, types): (Vec<_>, Vec<_>) = fields.map(|field| (&field.member, field.ty)).unzip();
    is_laid_out(container, body).then(|| {
        quote! {
            let Self { #(#members: _,)* .. } = self;
            #(let _: __private::Pointer<#types> = &raw const self.#members;)*
        }
    })
}

/// Whether a variant is written as its `place` alone, and read from nothing else.
fn is_bare((Variant { index, attrs, body, .. }, place): (&Variant<'_>, u32)) -> bool {
    let is_special =
        attrs.is_unread || attrs.is_unwritten || attrs.catches_all || attrs.other.is_some();
    *index == place && body.fields.is_empty() && body.any_joint().is_none() && !is_special
}

/// Rules out the common types that are neither plain nor integers, to spare the compiler the offsets.
fn may_be_plain(field: &Field<'_>) -> bool {
    let is_never =
        |ident: &syn::Ident| ["String", "Vec", "Option"].iter().any(|name| ident == name);
    !field.is_skipped()
        && !field.is_left_to_serde()
        && !matches!(field.ty, Type::Path(ty) if ty.path.segments.iter().any(|s| is_never(&s.ident)))
}
