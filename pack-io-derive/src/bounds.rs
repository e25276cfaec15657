//! Works out which bounds a generic type's impl needs.

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{GenericArgument, Generics, Ident, PathArguments, Type};

/// Whether any token of `tokens`, at any depth, satisfies `test` given the token before it.
pub(crate) fn any_token(
    tokens: TokenStream,
    test: &dyn Fn(Option<&TokenTree>, &TokenTree) -> bool,
) -> bool {
    let mut before = None;
    tokens.into_iter().any(|token| {
        let found = match &token {
            TokenTree::Group(group) => any_token(group.stream(), test),
            _ => test(before.as_ref(), &token),
        };
        before = Some(token);
        found
    })
}

pub(crate) fn is_punct(token: Option<&TokenTree>, wanted: char) -> bool {
    matches!(token, Some(TokenTree::Punct(punct)) if punct.as_char() == wanted)
}

/// Whether `ty` names a lifetime for which `test` holds.
fn names_lifetime(ty: &Type, test: &dyn Fn(&Ident) -> bool) -> bool {
    any_token(ty.to_token_stream(), &|before, token| {
        is_punct(before, '\'') && matches!(token, TokenTree::Ident(ident) if test(ident))
    })
}

/// Whether `ty` names a lifetime parameter, if only by way of `Self`.
pub(crate) fn names_lifetime_param(ty: &Type, generics: &Generics) -> bool {
    let is_self = |_: Option<&TokenTree>, token: &TokenTree| token.to_string() == "Self";
    generics.lifetimes().next().is_some()
        && (any_token(ty.to_token_stream(), &is_self)
            || names_lifetime(ty, &|ident| {
                generics.lifetimes().any(|p| p.lifetime.ident == *ident)
            }))
}

/// Whether `ty` holds a `&'static` reference.
pub(crate) fn borrows_forever(ty: &Type) -> bool {
    names_lifetime(ty, &|ident| ident == "static")
        && any_token(ty.to_token_stream(), &|_, token| is_punct(Some(token), '&'))
}

/// Whether `ty` names a type or const parameter.
pub(crate) fn is_generic(ty: &Type, generics: &Generics) -> bool {
    let types = generics.type_params().map(|param| &param.ident);
    let params: Vec<&Ident> = types.chain(generics.const_params().map(|p| &p.ident)).collect();
    !params.is_empty()
        && any_token(
            ty.to_token_stream(),
            &|_, token| matches!(token, TokenTree::Ident(ident) if params.contains(&ident)),
        )
}

/// Returns `Part: bound` for each type parameter or associated type that `ty` is built from.
///
/// Bounding the parts rather than `ty` itself keeps recursive and private types out of the impl.
pub(crate) fn on_parts(ty: &Type, generics: &Generics, bound: &TokenStream) -> Vec<TokenStream> {
    let mut parts = Vec::new();
    find_parts(ty, generics, &mut parts);
    parts.into_iter().map(|part| quote!(#part: #bound)).collect()
}

fn find_parts<'a>(ty: &'a Type, generics: &Generics, parts: &mut Vec<&'a Type>) {
    match ty {
        Type::Array(array) => find_parts(&array.elem, generics, parts),
        Type::Slice(slice) => find_parts(&slice.elem, generics, parts),
        Type::Group(group) => find_parts(&group.elem, generics, parts),
        Type::Paren(paren) => find_parts(&paren.elem, generics, parts),
        Type::Reference(reference) => find_parts(&reference.elem, generics, parts),
        Type::Tuple(tuple) => tuple.elems.iter().for_each(|ty| find_parts(ty, generics, parts)),
        Type::Macro(_) if is_generic(ty, generics) => parts.push(ty),
        Type::Path(path) if path.qself.is_some() && is_generic(ty, generics) => parts.push(ty),
        Type::Path(path) => {
            let segments = &path.path.segments;
            let is_param = |ident: &Ident| generics.type_params().any(|p| p.ident == *ident);
            if path.path.leading_colon.is_none()
                && segments.first().is_some_and(|s| is_param(&s.ident))
            {
                return parts.push(ty);
            }
            let Some(last) = segments.last().filter(|last| last.ident != "PhantomData") else {
                return;
            };
            let PathArguments::AngleBracketed(arguments) = &last.arguments else { return };
            // A table's hasher is not written.
            let written = match last.ident.to_string().as_str() {
                "HashMap" | "IndexMap" => 2,
                "HashSet" | "IndexSet" => 1,
                _ => usize::MAX,
            };
            for argument in arguments.args.iter().take(written) {
                if let GenericArgument::Type(ty) = argument {
                    find_parts(ty, generics, parts);
                }
            }
        }
        _ => {}
    }
}
