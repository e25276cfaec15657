//! Parsing `#[pack_io(...)]`: the syntax here, and each level's keys in a file of its own.

mod alias;
mod container;
mod field;
mod variant;
mod was;

pub(crate) use alias::{Aliases, Named};
pub(crate) use container::{ContainerAttrs, Derive, Predicates, StoredBy};
pub(crate) use field::{Call, FieldAttrs, Side};
pub(crate) use variant::VariantAttrs;
pub(crate) use was::Was;

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::{Attribute, Expr, Lit, Meta, MetaList, Token};

use crate::errors::Errors;

/// An attribute's value, with the tokens that errors about it point at.
pub(crate) struct Given<T> {
    pub(crate) value: T,
    tokens: TokenStream,
}

impl<T> Given<T> {
    /// Returns another value that errors blame on the same tokens.
    pub(crate) fn with<U>(&self, value: U) -> Given<U> {
        Given { value, tokens: self.tokens.clone() }
    }
}

impl<T> ToTokens for Given<T> {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        self.tokens.to_tokens(tokens);
    }
}

/// Returns the number in a slot.
pub(crate) fn number<T: Copy>(slot: &Option<Given<T>>) -> Option<T> {
    slot.as_ref().map(|given| given.value)
}

/// One `key`, `key = value` or `key(...)`.
pub(crate) struct Item {
    pub(crate) key: String,
    pub(crate) meta: Meta,
}

/// Returns the items of all the attributes called `name`.
pub(crate) fn items(attrs: &[Attribute], name: &str, errors: &mut Errors) -> Vec<Item> {
    let mut items = Vec::new();
    for attr in attrs.iter().filter(|attr| attr.path().is_ident(name)) {
        match &attr.meta {
            Meta::List(list) => items.extend(nested(list, errors)),
            other => errors.at(other, format!("expected a list of keys: `#[{name}(...)]`")),
        }
    }
    items
}

/// Parses an item, whose key may be the keyword `type`.
fn meta(input: ParseStream<'_>) -> syn::Result<Meta> {
    let Some(keyword) = input.parse::<Option<Token![type]>>()? else { return input.parse() };
    let path = syn::Ident::new("type", keyword.span).into();
    Ok(syn::MetaNameValue { path, eq_token: input.parse()?, value: input.parse()? }.into())
}

pub(crate) fn nested(list: &MetaList, errors: &mut Errors) -> Vec<Item> {
    let metas = list.parse_args_with(|input: ParseStream<'_>| {
        Punctuated::<Meta, Token![,]>::parse_terminated_with(input, meta)
    });
    let item = |meta: Meta| Item { key: meta.path().to_token_stream().to_string(), meta };
    metas.map_err(|error| errors.push(error)).into_iter().flatten().map(item).collect()
}

impl Item {
    fn literal(&self) -> Option<&Lit> {
        let Meta::NameValue(pair) = &self.meta else { return None };
        let mut value = &pair.value;
        // A value that came through a `macro_rules!` fragment is wrapped in an invisible group.
        while let Expr::Group(group) = value {
            value = &group.expr;
        }
        if let Expr::Lit(literal) = value { Some(&literal.lit) } else { None }
    }

    /// Returns the text of `key = "..."`.
    pub(crate) fn string(&self) -> Option<String> {
        if let Some(Lit::Str(text)) = self.literal() { Some(text.value()) } else { None }
    }

    /// Reports that the item should look like `key` followed by `form`.
    fn malformed(&self, form: &str, errors: &mut Errors) {
        let message = format!("expected `{}{form}`", self.key);
        match &self.meta {
            Meta::NameValue(pair) => errors.at(&pair.value, message),
            meta => errors.at(meta, message),
        }
    }

    /// Fills `slot`, which must be empty.
    pub(crate) fn set<T>(&self, slot: &mut Option<Given<T>>, value: T, errors: &mut Errors) {
        if slot.is_some() {
            errors.at(self.meta.path(), format!("`{}` is already set; remove one", self.key));
        } else {
            *slot = Some(Given { value, tokens: self.meta.to_token_stream() });
        }
    }

    /// Parses a bare `key`.
    pub(crate) fn flag(&self, slot: &mut Option<Given<()>>, errors: &mut Errors) {
        match self.meta {
            Meta::Path(_) => self.set(slot, (), errors),
            _ => errors.at(&self.meta, format!("`{}` takes no value; write it alone", self.key)),
        }
    }

    /// Parses `key = N`, for `N` from `min` to the most that `T` holds.
    pub(crate) fn number<T>(&self, slot: &mut Option<Given<T>>, min: T, errors: &mut Errors)
    where
        T: TryFrom<u64> + PartialOrd + std::fmt::Display,
    {
        let value = match self.literal() {
            Some(Lit::Int(int)) => int.base10_parse::<u64>().ok().and_then(|n| T::try_from(n).ok()),
            _ => None,
        };
        match value {
            Some(value) if value >= min => self.set(slot, value, errors),
            _ => {
                let ty = std::any::type_name::<T>();
                self.malformed(&format!(" = N`, with an integer from {min} to `{ty}::MAX"), errors);
            }
        }
    }

    /// Parses `key = "..."`, for any text.
    pub(crate) fn text(
        &self,
        slot: &mut Option<Given<String>>,
        example: &str,
        errors: &mut Errors,
    ) {
        match self.literal() {
            Some(Lit::Str(text)) => self.set(slot, text.value(), errors),
            _ => self.malformed(&format!(" = \"{example}\""), errors),
        }
    }

    /// Parses `key = "..."`, where the string holds what `parser` reads and `example` shows.
    pub(crate) fn code<T>(
        &self,
        slot: &mut Option<Given<T>>,
        example: &str,
        parser: fn(ParseStream<'_>) -> syn::Result<T>,
        errors: &mut Errors,
    ) {
        let parsed = match self.literal() {
            // Parsing the bare text first turns a lexer's complaint into ours.
            Some(Lit::Str(text)) if parser.parse_str(&text.value()).is_ok() => {
                text.parse_with(parser).ok()
            }
            _ => None,
        };
        match parsed {
            Some(value) => self.set(slot, value, errors),
            None => self.malformed(&format!(" = \"{example}\""), errors),
        }
    }

    /// Parses `key = "..."`, and gives the position of the text in `choices`.
    pub(crate) fn choice(
        &self,
        slot: &mut Option<Given<usize>>,
        choices: &[&str],
        errors: &mut Errors,
    ) {
        let text = self.string().unwrap_or_default();
        match choices.iter().position(|choice| *choice == text) {
            Some(position) => self.set(slot, position, errors),
            None => self.malformed(&format!(" = \"{}\"", choices.join("\"` or `\"")), errors),
        }
    }

    pub(crate) fn is_bare(&self) -> bool {
        matches!(self.meta, Meta::Path(_))
    }

    /// Reports `message` at the key.
    pub(crate) fn refuse(&self, message: &str, errors: &mut Errors) {
        errors.at(self.meta.path(), message);
    }

    /// Reports a key that is not one of `known`, the keys of `place`.
    pub(crate) fn unknown(&self, place: &str, known: &[&str], errors: &mut Errors) {
        let known: Vec<String> = known.iter().map(|key| format!("`{key}`")).collect();
        let message = format!("`{}` is not a key of {place}; use {}", self.key, known.join(", "));
        errors.at(self.meta.path(), message);
    }

    /// Reports a key that `place` does not take, and says where it belongs if it is one of ours.
    fn misplaced(&self, place: &str, known: &[&str], errors: &mut Errors) {
        let levels = [container::LEVEL, variant::LEVEL, field::LEVEL];
        let homes = levels.iter().filter(|(_, keys)| keys.contains(&self.key.as_str()));
        let homes: Vec<&str> = homes.map(|(home, _)| *home).collect();
        if homes.is_empty() {
            return self.unknown(place, known, errors);
        }
        let message = format!("`{}` goes on {}, not on {place}", self.key, homes.join(" or "));
        errors.at(self.meta.path(), message);
    }
}

/// What attributes can be put on, and the keys that it takes.
type Level = (&'static str, &'static [&'static str]);
