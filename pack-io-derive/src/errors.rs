//! Collects mistakes, so that one compilation reports all of them.

use std::fmt::Display;

use quote::ToTokens;

/// The mistakes found so far.
pub(crate) struct Errors(Option<syn::Error>);

impl Errors {
    /// Returns what `work` makes, unless it reports a mistake. There is no other way to get an
    /// `Errors`, so none can be forgotten.
    pub(crate) fn collect<T>(work: impl FnOnce(&mut Self) -> T) -> syn::Result<T> {
        let mut errors = Self(None);
        let value = work(&mut errors);
        errors.0.map_or(Ok(value), Err)
    }

    pub(crate) fn push(&mut self, error: syn::Error) {
        match &mut self.0 {
            Some(first) => first.combine(error),
            None => self.0 = Some(error),
        }
    }

    /// Reports `message` at `tokens`.
    pub(crate) fn at(&mut self, tokens: impl ToTokens, message: impl Display) {
        self.push(syn::Error::new_spanned(tokens, message));
    }
}
