//! The attributes of a struct or enum.

use proc_macro2::TokenTree;
use syn::parse::{Parse, ParseStream};
use syn::punctuated::Punctuated;
use syn::{Attribute, ExprPath, Meta, Path, Token, Type, WherePredicate};

use super::{Given, Item, Level, items, nested};
use crate::errors::Errors;

pub(super) const LEVEL: Level =
    ("a struct or enum", &["version", "upgrade", "previous", "crate", "bound"]);

/// A derive whose bounds can be replaced on their own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Derive {
    Serialize,
    Deserialize,
    View,
    MaxSize,
    Schema,
}

/// The key of each [`Derive`] in `bound(...)`.
const DERIVES: [&str; 5] = ["serialize", "deserialize", "view", "max_size", "schema"];

type Predicates = Punctuated<WherePredicate, Token![,]>;

#[derive(Default)]
pub(crate) struct ContainerAttrs {
    pub(crate) version: Option<Given<u32>>,
    pub(crate) upgrade: Option<Given<ExprPath>>,
    pub(crate) previous: Option<Given<Type>>,
    pub(crate) krate: Option<Given<Path>>,
    /// Whether it is `repr(packed)`, so that its fields cannot be borrowed.
    pub(crate) packed: bool,
    bound: Option<Given<Predicates>>,
    bound_of: [Option<Given<Predicates>>; DERIVES.len()],
}

impl ContainerAttrs {
    pub(crate) fn parse(attrs: &[Attribute], errors: &mut Errors) -> Self {
        let mut parsed = Self { packed: attrs.iter().any(is_packed), ..Self::default() };
        for item in items(attrs, "pack_io", errors) {
            match item.key.as_str() {
                "version" => item.number(&mut parsed.version, 1, errors),
                "upgrade" => item.code(&mut parsed.upgrade, "function", ExprPath::parse, errors),
                "previous" => item.code(&mut parsed.previous, "Type", Type::parse, errors),
                "crate" => item.code(&mut parsed.krate, "path::to::pack_io", Path::parse, errors),
                "bound" => parsed.parse_bound(&item, errors),
                _ => item.misplaced(LEVEL.0, LEVEL.1, errors),
            }
        }
        parsed
    }

    fn parse_bound(&mut self, item: &Item, errors: &mut Errors) {
        let parser: fn(ParseStream<'_>) -> syn::Result<Predicates> = Punctuated::parse_terminated;
        let Meta::List(list) = &item.meta else {
            return item.code(&mut self.bound, "T: Trait", parser, errors);
        };
        for item in nested(list, errors) {
            match DERIVES.iter().position(|key| *key == item.key) {
                Some(derive) => item.code(&mut self.bound_of[derive], "T: Trait", parser, errors),
                None => item.unknown("`bound`", &DERIVES, errors),
            }
        }
    }

    /// Returns the bounds that replace the inferred ones.
    pub(crate) fn bound(&self, derive: Derive) -> Option<&Predicates> {
        self.bound_of[derive as usize].as_ref().or(self.bound.as_ref()).map(|given| &given.value)
    }
}

fn is_packed(attr: &Attribute) -> bool {
    let Meta::List(list) = &attr.meta else { return false };
    let names_packed = |token: TokenTree| token.to_string().starts_with("packed");
    list.path.is_ident("repr") && list.tokens.clone().into_iter().any(names_packed)
}
