//! The rules for slots, for everything that works from a schema and not from a Rust type: the check, the
//! walk, the samples, record files, and the command with its generator.
//!
//! A *slot* is a place for bytes in a struct or variant, and is one [`Field`] of its [`Body`]. The derive
//! follows the same rules, and `WIRE_FORMAT.md` gives them as bytes.
//!
//! | A slot that has | In a message of a version below `N` | From version `N` on |
//! |---|---|---|
//! | `since = N` | Is not there | Is there |
//! | `retired = N` | Has the field's value | Has a stand-in: what `fill` gives, or else a default |
//! | `deprecated = N` | Is there | Is not there |
//!
//! A field has one slot, and two more for each `was`. A schema has no key for that: the names and
//! versions say it. If the field `state` got a new type in version 2:
//!
//! | Slot | Holds | Has |
//! |---|---|---|
//! | `state` | The old type | `retired = 2`, and `fill` unless the `was` has `no_downgrade` |
//! | `state@2` | The new type | `since = 2` |
//! | `state#2` | The digest of what the writer put in `state` | `since = 2` |
//!
//! The field's value is in the oldest slot that no longer matches its digest, or else in the newest.

use alloc::collections::BTreeMap;
use alloc::format;
use alloc::vec::Vec;

use super::model::{Body, Field, Node};

/// What a slot is to its field. The numbers are places in the [`Body`].
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Role {
    /// It is all of its field.
    #[default]
    Plain,
    /// It has one of the types of a field with `was`.
    Stage {
        /// The field's first slot, which has its name.
        first: usize,
        /// The slot of the next type, if there is one. This slot's digest is just behind that.
        next: Option<usize>,
    },
    /// It has the digest of the old slot `of`, which is of the field whose `first` slot is there.
    Digest { first: usize, of: usize },
}

/// Whether a message of `version` comes after a `change`. An unversioned type is at version 1.
#[inline]
pub(super) fn has_reached(version: Option<u32>, change: Option<u32>) -> bool {
    change.is_some_and(|change| change <= version.unwrap_or(1))
}

impl Field {
    /// Returns the first version that has this slot.
    pub fn first_version(&self) -> u32 {
        self.since.unwrap_or(1)
    }

    /// Returns the first version that no longer puts the field's value in it.
    pub fn end(&self) -> Option<u32> {
        self.retired.into_iter().chain(self.deprecated).min()
    }

    /// Whether any versions differ in what they do with it.
    pub fn has_history(&self) -> bool {
        self.since.or(self.end()).is_some()
    }

    /// Whether some versions lack it.
    pub fn may_be_absent(&self) -> bool {
        self.since.or(self.deprecated).is_some()
    }

    /// Whether a message of `version` has bytes for it.
    #[inline]
    pub fn is_live(&self, version: Option<u32>) -> bool {
        self.ty != Node::Unknown
            && (self.since.is_none() || has_reached(version, self.since))
            && !self.is_deprecated(version)
    }

    pub fn is_retired(&self, version: Option<u32>) -> bool {
        has_reached(version, self.retired)
    }

    #[inline]
    pub fn is_deprecated(&self, version: Option<u32>) -> bool {
        has_reached(version, self.deprecated)
    }

    /// Whether `version` has retired or deprecated it, and so no longer puts the field's value in it.
    pub fn has_ended(&self, version: Option<u32>) -> bool {
        has_reached(version, self.end())
    }

    /// Returns the version that gave its field the next type, if it has an old one.
    pub fn until(&self) -> Option<u32> {
        self.digest_slot().and(self.retired)
    }

    /// Whether a message of `version` has a later type of its field too, and so a digest of this one.
    pub(super) fn is_old(&self, version: Option<u32>) -> bool {
        has_reached(version, self.until())
    }

    /// Returns the place of the slot that has its digest, if it has an old type.
    pub fn digest_slot(&self) -> Option<usize> {
        match self.role {
            Role::Stage { next, .. } => next.map(|next| next + 1),
            Role::Plain | Role::Digest { .. } => None,
        }
    }

    /// Returns the place of its field's first slot, given that it is `at` a place itself.
    #[inline]
    pub const fn first_slot(&self, at: usize) -> usize {
        match self.role {
            Role::Plain => at,
            Role::Stage { first, .. } | Role::Digest { first, .. } => first,
        }
    }
}

impl Body {
    /// Sets the roles. Slots that do not have all the marks of `was` stay plain.
    pub(super) fn find_roles(&mut self) {
        // The first and the latest slot of each field.
        let mut fields: BTreeMap<&str, (usize, usize)> = BTreeMap::new();
        let mut links = Vec::new();
        for (at, slot) in self.0.iter().enumerate() {
            let older =
                slot.name.rsplit_once('@').and_then(|(name, _)| Some((name, *fields.get(name)?)));
            match older {
                Some((name, (first, latest))) if self.replaces(name, at, latest) => {
                    links.push((first, latest, at));
                    fields.insert(name, (first, at));
                }
                _ if links.last().is_some_and(|(.., next)| next + 1 == at) => {}
                _ => _ = fields.insert(&slot.name, (at, at)),
            }
        }
        self.0.iter_mut().for_each(|slot| slot.role = Role::Plain);
        for (first, older, next) in links {
            self.0[older].role = Role::Stage { first, next: Some(next) };
            self.0[next].role = Role::Stage { first, next: None };
            self.0[next + 1].role = Role::Digest { first, of: older };
        }
    }

    /// Whether the slot at `at` has the type that the field `name` got after that at `older`.
    fn replaces(&self, name: &str, at: usize, older: usize) -> bool {
        let ([slot, digest, ..], older) = (&self.0[at..], &self.0[older]) else { return false };
        let Some(since) = slot.since.filter(|since| older.first_version() < *since) else {
            return false;
        };
        slot.name == format!("{name}@{since}")
            && digest.name == format!("{name}#{since}")
            && digest.ty == Node::U32.fixed()
            && [older.retired, digest.since] == [Some(since); 2]
            && [older.deprecated, slot.deprecated, digest.deprecated, digest.retired] == [None; 4]
    }

    /// Returns the slots that a message of `version` has bytes for, each with its place.
    pub fn live(&self, version: Option<u32>) -> impl Iterator<Item = (usize, &Field)> + Clone {
        self.0.iter().enumerate().filter(move |(_, slot)| slot.is_live(version))
    }

    /// Returns the fields as they were declared: the first slot of each, with its place.
    pub fn fields(&self) -> impl Iterator<Item = (usize, &Field)> + Clone {
        self.0.iter().enumerate().filter(|(at, slot)| slot.first_slot(*at) == *at)
    }

    /// Returns those of the [`fields`](Self::fields) that a message of `version` has.
    pub fn live_fields(
        &self,
        version: Option<u32>,
    ) -> impl Iterator<Item = (usize, &Field)> + Clone {
        self.fields().filter(move |(_, slot)| slot.is_live(version))
    }

    /// Returns the slot with the present type of the field whose first slot is at `first`. It says
    /// whether the field as a whole is retired.
    pub fn present(&self, first: usize) -> &Field {
        self.stages(first).last().map_or(&self.0[first], |(_, slot)| slot)
    }

    /// Returns the name of the field that `slot` belongs to.
    pub fn name_of<'s>(&'s self, slot: &'s Field) -> &'s str {
        match slot.role {
            Role::Plain => &slot.name,
            Role::Stage { first, .. } | Role::Digest { first, .. } => &self.0[first].name,
        }
    }

    /// Returns each slot with the [`present`](Self::present) one of its field, without a search for each.
    pub(super) fn with_present(&self) -> impl Iterator<Item = (&Field, &Field)> {
        let present: BTreeMap<usize, &Field> = (self.0.iter())
            .filter_map(|slot| match slot.role {
                Role::Stage { first, next: None } => Some((first, slot)),
                _ => None,
            })
            .collect();
        self.0.iter().map(move |slot| match slot.role {
            Role::Plain => (slot, slot),
            Role::Stage { first, .. } | Role::Digest { first, .. } => {
                (slot, present.get(&first).copied().unwrap_or(slot))
            }
        })
    }

    /// Returns the place of the slot that has the value of the field whose first slot is at `first`, in a
    /// message of `version`. `is_edited` tells whether the old slot at a place no longer matches its digest.
    pub(super) fn current(
        &self,
        first: usize,
        version: Option<u32>,
        is_edited: impl Fn(usize) -> bool,
    ) -> usize {
        self.stages(first)
            .find(|(at, slot)| !slot.is_old(version) || is_edited(*at))
            .map_or(first, |(at, _)| at)
    }

    /// Returns the slots of the types of the field whose first slot is at `first`, oldest first,
    /// each with its place.
    pub fn stages(&self, first: usize) -> impl Iterator<Item = (usize, &Field)> + Clone {
        let next = |at: &usize| match self.0[*at].role {
            Role::Stage { next, .. } => next,
            Role::Plain | Role::Digest { .. } => None,
        };
        core::iter::successors(Some(first), next).map(|at| (at, &self.0[at]))
    }
}
