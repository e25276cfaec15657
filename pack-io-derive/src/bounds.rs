//! Works out which bounds a generic type's impl needs.

use proc_macro2::{Group, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{GenericArgument, Generics, Ident, Lifetime, Path, PathArguments, Type, WherePredicate};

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

/// Whether `ty` leaves a lifetime to be inferred, as `&str` and `Raw<'_>` do.
pub(crate) fn elides_lifetime(ty: &Type) -> bool {
    let text = ty.to_token_stream().to_string();
    text.split('&').skip(1).any(|after| !after.trim_start().starts_with('\''))
        || names_lifetime(ty, &|ident| ident == "_")
}

/// Returns a `predicate` of serde's, in which `'de` is the input's lifetime, for an impl that calls
/// that `input`, or that has to read input of any lifetime.
pub(crate) fn for_input(
    predicate: &WherePredicate,
    generics: &Generics,
    input: Option<&Lifetime>,
) -> Option<TokenStream> {
    fn renamed(tokens: TokenStream, input: &Ident) -> TokenStream {
        let mut before = None;
        let rename = |token: TokenTree| match (&token, before.replace(token.clone())) {
            (TokenTree::Group(group), _) => {
                Group::new(group.delimiter(), renamed(group.stream(), input)).into()
            }
            (TokenTree::Ident(name), before) if name == "de" && is_punct(before.as_ref(), '\'') => {
                input.clone().into()
            }
            _ => token,
        };
        tokens.into_iter().map(rename).collect()
    }

    let tokens = predicate.to_token_stream();
    let is_de = |before: Option<&TokenTree>, token: &TokenTree| {
        is_punct(before, '\'') && token.to_string() == "de"
    };
    let is_free = any_token(tokens.clone(), &is_de)
        && !any_token(tokens.clone(), &|_, token| token.to_string() == "for")
        && !generics.lifetimes().any(|param| param.lifetime.ident == "de");
    match (input, predicate) {
        _ if !is_free => Some(tokens),
        (Some(input), _) => Some(renamed(tokens, &input.ident)),
        (None, WherePredicate::Type(_)) => Some(quote!(for<'de> #tokens)),
        (None, _) => None,
    }
}

/// Whether `ty` holds a `&'static` reference.
pub(crate) fn borrows_forever(ty: &Type) -> bool {
    names_lifetime(ty, &|ident| ident == "static")
        && any_token(ty.to_token_stream(), &|_, token| is_punct(Some(token), '&'))
}

/// Whether there are any type or const parameters.
pub(crate) fn has_parameters(generics: &Generics) -> bool {
    generics.params.len() > generics.lifetimes().count()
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

/// Returns a type with `'_` for each lifetime, unless it declares some of its own with `for`.
pub(crate) fn with_any_lifetime(ty: TokenStream) -> TokenStream {
    if any_token(ty.clone(), &|_, token| token.to_string() == "for") {
        return ty;
    }
    let mut before = None;
    let erase = |token: TokenTree| match (&token, before.replace(token.clone())) {
        (TokenTree::Group(group), _) => {
            Group::new(group.delimiter(), with_any_lifetime(group.stream())).into()
        }
        (TokenTree::Ident(name), before) if is_punct(before.as_ref(), '\'') => {
            Ident::new("_", name.span()).into()
        }
        _ => token,
    };
    ty.into_iter().map(erase).collect()
}

/// Whether `ty`, even [with any lifetime](with_any_lifetime), can be named only inside an impl of the type
/// that has `generics`.
pub(crate) fn needs_impl(ty: &Type, generics: &Generics) -> bool {
    is_generic(ty, generics)
        || any_token(ty.to_token_stream(), &|_, token| {
            ["Self", "for"].contains(&&*token.to_string())
        })
}

/// Returns `ty` and all the types that are spelled out in it, but for a marker's argument.
pub(crate) fn components(ty: &Type) -> Vec<&Type> {
    let inner: Vec<&Type> = match ty {
        Type::Array(array) => vec![&array.elem],
        Type::Slice(slice) => vec![&slice.elem],
        Type::Group(group) => vec![&group.elem],
        Type::Paren(paren) => vec![&paren.elem],
        Type::Reference(reference) => vec![&reference.elem],
        Type::Tuple(tuple) => tuple.elems.iter().collect(),
        Type::Path(path) => {
            let last = path.path.segments.last().filter(|last| last.ident != "PhantomData");
            last.map(type_arguments).unwrap_or_default()
        }
        _ => Vec::new(),
    };
    [ty].into_iter().chain(inner.into_iter().flat_map(components)).collect()
}

fn type_arguments(segment: &syn::PathSegment) -> Vec<&Type> {
    let PathArguments::AngleBracketed(arguments) = &segment.arguments else { return Vec::new() };
    let types = arguments.args.iter().filter_map(|argument| match argument {
        GenericArgument::Type(ty) => Some(ty),
        _ => None,
    });
    types.collect()
}

/// Returns `Part: bound` for each type parameter or associated type that `ty` is built from.
///
/// Bounding the parts rather than `ty` itself keeps recursive and private types out of the impl.
pub(crate) fn on_parts(
    ty: &Type,
    owner: &Ident,
    generics: &Generics,
    bound: &TokenStream,
) -> Vec<TokenStream> {
    let mut search = Search { owner, generics, parts: Vec::new() };
    search.visit(ty);
    search.parts.into_iter().map(|part| quote!(#part: #bound)).collect()
}

/// Collects the types to bound, in a field of the type `owner`.
struct Search<'a> {
    owner: &'a Ident,
    generics: &'a Generics,
    parts: Vec<&'a Type>,
}

impl<'a> Search<'a> {
    fn visit(&mut self, ty: &'a Type) {
        match ty {
            _ if !is_generic(ty, self.generics) => {}
            Type::Array(array) => self.visit(&array.elem),
            Type::Slice(slice) => self.visit(&slice.elem),
            Type::Group(group) => self.visit(&group.elem),
            Type::Paren(paren) => self.visit(&paren.elem),
            Type::Reference(reference) => self.visit(&reference.elem),
            Type::Tuple(tuple) => tuple.elems.iter().for_each(|ty| self.visit(ty)),
            Type::Path(path) if path.qself.is_none() && !self.starts_with_param(&path.path) => {
                self.visit_arguments(ty, &path.path);
            }
            Type::Path(_) | Type::Macro(_) => self.parts.push(ty),
            _ => {}
        }
    }

    fn starts_with_param(&self, path: &Path) -> bool {
        let first = path.segments.first().filter(|_| path.leading_colon.is_none());
        first.is_some_and(|first| self.generics.type_params().any(|p| p.ident == first.ident))
    }

    /// A marker's argument and a table's hasher are not written, so they must not be bounded. But
    /// a name proves nothing: the user may have an `IndexSet` that writes all its arguments. So
    /// such a type is bounded whole, which asks its own impl.
    fn visit_arguments(&mut self, ty: &'a Type, path: &'a Path) {
        let Some(last) = path.segments.last() else { return };
        let types = type_arguments(last);
        let surely_written = match last.ident.to_string().as_str() {
            "PhantomData" => 0,
            "HashSet" | "IndexSet" => 1,
            "HashMap" | "IndexMap" => 2,
            _ => types.len(),
        };
        let (written, in_doubt) = types.split_at(surely_written.min(types.len()));
        written.iter().for_each(|ty| self.visit(ty));
        if in_doubt.iter().any(|ty| is_generic(ty, self.generics)) && self.can_be_bounded_whole(ty)
        {
            self.parts.push(ty);
        }
    }

    /// A bound on a type that holds the owner would be circular, and the compiler cannot choose
    /// between two that differ only in their lifetimes.
    fn can_be_bounded_whole(&self, ty: &Type) -> bool {
        let is_owner = |_: Option<&TokenTree>, token: &TokenTree| matches!(token, TokenTree::Ident(ident) if ident == self.owner || ident == "Self");
        !any_token(ty.to_token_stream(), &is_owner) && !names_lifetime(ty, &|_| true)
    }
}
