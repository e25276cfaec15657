//! The attributes of a struct or enum.

use proc_macro2::TokenTree;
use syn::parse::{Parse, ParseStream};
use syn::punctuated::Punctuated;
use syn::{Attribute, ExprPath, Meta, Path, Token, Type, WherePredicate};

use super::{Given, Item, Level, Side, items, nested};
use crate::errors::Errors;

pub(crate) const LEVEL: Level = (
    "a struct or enum",
    &[
        "version",
        "upgrade",
        "previous",
        "partial",
        "from",
        "try_from",
        "into",
        "serde",
        "ignore_serde",
        "allow_mismatch",
        "crate",
        "bound",
    ],
);

/// A derive whose bounds can be replaced on their own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Derive {
    Serialize,
    Deserialize,
    View,
    MaxSize,
    Schema,
}

impl Derive {
    /// Returns its direction, if it writes or reads.
    pub(crate) fn side(self) -> Option<Side> {
        match self {
            Self::Serialize => Some(Side::Writing),
            Self::Deserialize | Self::View => Some(Side::Reading),
            Self::MaxSize | Self::Schema => None,
        }
    }
}

/// Whose derive an enum has for serde's traits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum StoredBy {
    Derive,
    Repr,
}

/// The key of each [`Derive`] in `bound(...)`.
const DERIVES: [&str; 5] = ["serialize", "deserialize", "view", "max_size", "schema"];

pub(crate) type Predicates = Punctuated<WherePredicate, Token![,]>;

#[derive(Default)]
pub(crate) struct ContainerAttrs {
    pub(crate) version: Option<Given<u32>>,
    pub(crate) upgrade: Option<Given<ExprPath>>,
    pub(crate) previous: Option<Given<Type>>,
    pub(crate) partial: Option<Given<()>>,
    pub(crate) from: Option<Given<Type>>,
    pub(crate) try_from: Option<Given<Type>>,
    pub(crate) into: Option<Given<Type>>,
    pub(crate) serde: Option<Given<()>>,
    pub(crate) stored_by: Option<StoredBy>,
    pub(crate) ignore_serde: Option<Given<()>>,
    pub(crate) allow_mismatch: Option<Given<()>>,
    /// The function whose result has the values of the fields that are not read.
    pub(crate) defaults: Option<Given<ExprPath>>,
    pub(crate) krate: Option<Given<Path>>,
    /// Whether it is `repr(packed)`, so that its fields cannot be borrowed.
    pub(crate) packed: bool,
    pub(crate) bound: Option<Given<Predicates>>,
    pub(crate) bound_of: [Option<Given<Predicates>>; DERIVES.len()],
    /// serde's `bound` for each side.
    pub(crate) serde_bounds: [Option<Vec<WherePredicate>>; 2],
}

impl ContainerAttrs {
    pub(crate) fn parse(attrs: &[Attribute], errors: &mut Errors) -> Self {
        let mut parsed = Self { packed: attrs.iter().any(is_packed), ..Self::default() };
        for item in items(attrs, "pack_io", errors) {
            match item.key.as_str() {
                "version" => item.number(&mut parsed.version, 1, errors),
                "upgrade" => item.code(&mut parsed.upgrade, "function", ExprPath::parse, errors),
                "previous" => item.code(&mut parsed.previous, "Type", Type::parse, errors),
                "partial" => item.flag(&mut parsed.partial, errors),
                "from" => item.code(&mut parsed.from, "Type", Type::parse, errors),
                "try_from" => item.code(&mut parsed.try_from, "Type", Type::parse, errors),
                "into" => item.code(&mut parsed.into, "Type", Type::parse, errors),
                "serde" => parsed.parse_serde(&item, errors),
                "ignore_serde" => item.flag(&mut parsed.ignore_serde, errors),
                "allow_mismatch" => item.flag(&mut parsed.allow_mismatch, errors),
                "crate" => item.code(&mut parsed.krate, "path::to::pack_io", Path::parse, errors),
                "bound" => parsed.parse_bound(&item, errors),
                _ => item.misplaced(LEVEL.0, LEVEL.1, errors),
            }
        }
        parsed
    }

    fn parse_serde(&mut self, item: &Item, errors: &mut Errors) {
        if !item.is_bare() {
            let mut choice = None;
            item.choice(&mut choice, &["derive", "repr"], errors);
            self.stored_by = choice.map(|choice| [StoredBy::Derive, StoredBy::Repr][choice.value]);
        }
        item.set(&mut self.serde, (), errors);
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

    /// Returns the type that is read in place of this one, and converted.
    pub(crate) fn source(&self) -> Option<&Type> {
        self.try_from.as_ref().or(self.from.as_ref()).map(|given| &given.value)
    }

    /// Returns the type that this one is converted to, and written as.
    pub(crate) fn target(&self) -> Option<&Type> {
        self.into.as_ref().map(|given| &given.value)
    }

    /// Whether `side` goes by way of another type.
    pub(crate) fn is_converted(&self, side: Side) -> bool {
        if side == Side::Writing { self.target() } else { self.source() }.is_some()
    }

    /// Returns serde's bounds for the type, which replace the inferred ones but not a field's.
    pub(crate) fn serde_bound(&self, derive: Derive) -> Option<&[WherePredicate]> {
        self.serde_bounds[derive.side()? as usize].as_deref()
    }

    /// Returns the bounds that replace all others.
    pub(crate) fn bound(&self, derive: Derive) -> Option<&Predicates> {
        self.bound_of[derive as usize].as_ref().or(self.bound.as_ref()).map(|given| &given.value)
    }
}

fn is_packed(attr: &Attribute) -> bool {
    let Meta::List(list) = &attr.meta else { return false };
    let names_packed = |token: TokenTree| token.to_string().starts_with("packed");
    list.path.is_ident("repr") && list.tokens.clone().into_iter().any(names_packed)
}
