//! Matching fields, variants and columns by their names and aliases.
//!
//! A rename and another field in the same place have the same bytes, so only an `alias` tells them apart.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::format;
use alloc::string::String;

use super::{Checker, Direction, Verdict};
use crate::schema::model::{Column, Variant};

/// Something that has a name, and may have had others.
pub(super) trait Named {
    fn name(&self) -> &str;

    fn aliases(&self) -> &[String];

    /// Returns its name, and then its aliases.
    fn names(&self) -> impl Iterator<Item = &str> {
        core::iter::once(self.name()).chain(self.aliases().iter().map(String::as_str))
    }

    /// Whether `other`, which is the other side's, has one of those.
    fn shares_a_name(&self, other: &Self) -> bool {
        let own: BTreeSet<&str> = self.names().collect();
        other.names().any(|name| own.contains(name))
    }
}

impl Named for Variant {
    fn name(&self) -> &str {
        &self.name
    }

    fn aliases(&self) -> &[String] {
        &self.aliases
    }
}

impl Named for Column {
    fn name(&self) -> &str {
        &self.name
    }

    fn aliases(&self) -> &[String] {
        &self.aliases
    }
}

/// One side's fields, variants or columns.
pub(super) struct ByName<'a, T>(BTreeMap<&'a str, &'a T>);

impl<'a, T: Named> ByName<'a, T> {
    pub(super) fn new(all: &'a [T]) -> Self {
        let aliases = all.iter().flat_map(|each| each.names().skip(1).map(move |old| (old, each)));
        // A name wins over an equal alias, since it comes later.
        Self(aliases.chain(all.iter().map(|each| (each.name(), each))).collect())
    }

    /// Returns the one that shares a name or an alias with `other`, which is the other side's.
    pub(super) fn twin(&self, other: &impl Named) -> Option<&'a T> {
        other.names().find_map(|name| self.0.get(name).copied())
    }

    /// Whether `own` is the [`twin`](Self::twin) of `other`.
    pub(super) fn pairs(&self, own: &T, other: &impl Named) -> bool {
        self.twin(other).is_some_and(|twin| twin.name() == own.name())
    }
}

/// Whether `name` is the number of an unnamed field.
pub(super) fn is_position(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_digit())
}

impl Checker<'_> {
    /// Reports that what is called `read` has the place of what is called `written`.
    pub(super) fn renamed(&mut self, path: &str, written: &str, read: &str) {
        let (old, new) = self.old_and_new(written, read);
        self.find(
            Verdict::Misreads,
            path,
            &format!("{new} in place of {old}"),
            format!("`{new}` has the place of `{old}`, so each is read as the other"),
            format!(
                "If it was renamed, mark it `#[pack_io(alias = \"{old}\")]`. If it means something else, bring `{old}` back, and add `{new}` in a new version."
            ),
        );
    }

    /// Reports the `released` aliases that `read` no longer answers to.
    pub(super) fn lost_aliases(&mut self, path: &str, released: &[String], read: &impl Named) {
        if self.direction != Direction::NewReadsOld || !self.looks_back {
            return;
        }
        let kept: BTreeSet<&str> = read.names().collect();
        for alias in released.iter().filter(|alias| !kept.contains(alias.as_str())) {
            self.find(
                Verdict::Fails,
                path,
                &format!("alias {alias} removed"),
                format!("the alias `{alias}` was removed, so a file that has that name is refused"),
                "Keep each alias for as long as a file may have that name.",
            );
        }
    }
}
