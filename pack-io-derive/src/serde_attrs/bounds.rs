//! serde's `bound`, in terms of the traits that our impls need.
//!
//! A field's own impl needs our trait where the bound names serde's. A function that `with` names
//! needs serde's itself.

use proc_macro2::TokenTree;
use quote::ToTokens;
use syn::punctuated::Punctuated;
use syn::{Generics, Meta, Type, TypeParamBound, WherePredicate, parse_quote};

use super::is_marker;
use crate::attr::{ContainerAttrs, Given, Item, Predicates, Side, nested};
use crate::bounds::any_token;
use crate::errors::Errors;
use crate::model::Data;

/// The bounds for each side.
type Halves = [Option<Vec<WherePredicate>>; 2];

/// Returns `bounds` with those of the `bound` item added.
pub(super) fn add(mut bounds: Halves, item: &Item, errors: &mut Errors) -> Halves {
    for (bound, more) in bounds.iter_mut().zip(parse(item, errors)) {
        if let Some(more) = more {
            bound.get_or_insert_default().extend(more);
        }
    }
    bounds
}

fn parse(item: &Item, errors: &mut Errors) -> Halves {
    let parse = |item: &Item, errors: &mut Errors| {
        let mut given: Option<Given<Predicates>> = None;
        item.code(&mut given, "T: Trait", Punctuated::parse_terminated, errors);
        given.map(|given| given.value.into_iter().collect())
    };
    let Meta::List(list) = &item.meta else { return [(); 2].map(|()| parse(item, errors)) };
    let halves = nested(list, errors);
    ["serialize", "deserialize"]
        .map(|key| parse(halves.iter().find(|half| half.key == key)?, errors))
}

/// Whose traits stand in for a trait of serde's.
#[derive(Clone, Copy)]
struct Needs {
    ours: bool,
    serdes: bool,
}

impl Needs {
    const OURS: Self = Self { ours: true, serdes: false };
}

/// Translates the bounds of the type and its fields.
pub(super) fn translate(generics: &Generics, attrs: &mut ContainerAttrs, data: &mut Data<'_>) {
    let shares_a_param = |a: &Type, b: &Type| {
        let mut params = generics.type_params().map(|param| &param.ident);
        params.any(|param| names(a, param) && names(b, param))
    };
    for side in Side::BOTH {
        let (mut by_impl, mut by_function) = (Vec::new(), Vec::new());
        for field in data.fields_mut().filter(|field| field.has_slot()) {
            match field.attrs.half(side) {
                half if half.skip || attrs.is_converted(side) => {}
                half if half.with.is_some() => by_function.push(field.ty),
                _ => by_impl.extend((!is_marker(field.ty)).then_some(field.ty)),
            }
        }
        // Asking for both would refuse a parameter that has only our traits, on a guess that the
        // function needs serde's. A bound on the field itself leaves no doubt.
        rewrite(&mut attrs.serde_bounds[side as usize], |bounded| {
            let uses = |types: &[&Type]| types.iter().any(|ty| shares_a_param(ty, bounded));
            let serdes = uses(&by_function) && !uses(&by_impl);
            Needs { ours: !serdes, serdes }
        });
        for field in data.fields_mut() {
            let (ty, is_skipped) = (field.ty, field.is_skipped());
            let half = field.attrs.half_mut(side);
            let has_function = half.with.is_some();
            rewrite(&mut half.bound, |bounded| match has_function && shares_a_param(ty, bounded) {
                _ if is_skipped => Needs { ours: false, serdes: false },
                true => Needs { ours: by_impl.iter().any(|ty| holds(ty, bounded)), serdes: true },
                false => Needs::OURS,
            });
        }
    }
}

fn rewrite(predicates: &mut Option<Vec<WherePredicate>>, needs: impl Fn(&Type) -> Needs) {
    for predicate in predicates.iter_mut().flatten() {
        let WherePredicate::Type(predicate) = predicate else { continue };
        let Needs { ours, serdes } = needs(&predicate.bounded_ty);
        for bound in std::mem::take(&mut predicate.bounds) {
            let Some((our_trait, their_trait)) = counterparts(&bound) else {
                predicate.bounds.push(bound);
                continue;
            };
            predicate.bounds.extend(ours.then_some(our_trait));
            predicate.bounds.extend(serdes.then_some(their_trait));
        }
    }
}

/// Returns our trait and serde's, if `bound` names one of serde's.
fn counterparts(bound: &TypeParamBound) -> Option<(TypeParamBound, TypeParamBound)> {
    let TypeParamBound::Trait(bound) = bound else { return None };
    match bound.path.segments.last()?.ident.to_string().as_str() {
        "Serialize" => {
            Some((parse_quote!(__pack_io::Serialize), parse_quote!(__private::serde::Serialize)))
        }
        "Deserialize" | "DeserializeOwned" => Some((
            parse_quote!(__pack_io::Deserialize),
            parse_quote!(__private::serde::DeserializeOwned),
        )),
        _ => None,
    }
}

fn names(ty: &Type, param: &syn::Ident) -> bool {
    any_token(
        ty.to_token_stream(),
        &|_, token| matches!(token, TokenTree::Ident(name) if name == param),
    )
}

/// Whether `part` is written out somewhere in `ty`.
fn holds(ty: &Type, part: &Type) -> bool {
    let words = |ty: &Type| {
        let text = ty.to_token_stream().to_string();
        let words = text.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
        format!(" {} ", words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" "))
    };
    words(ty).contains(&words(part))
}
