//! Finding the slots that belong to one field with `was`.
//!
//! A schema has no key for that, since an earlier release would refuse it. The slot of a field
//! `state` keeps that name and its first type. The type that version 2 brought is in `state@2`, and
//! the digest of the slot before it in `state#2`. Each old slot is `retired` as of the next, with
//! `fill` unless it has `no_downgrade`.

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
    /// It has the digest of an old slot of the field whose `first` slot is there.
    Digest { first: usize },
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
            self.0[next + 1].role = Role::Digest { first };
        }
    }

    /// Whether the slot at `at` has the type that the field `name` got after that at `older`.
    fn replaces(&self, name: &str, at: usize, older: usize) -> bool {
        let ([slot, digest, ..], older) = (&self.0[at..], &self.0[older]) else { return false };
        let Some(since) = slot.since.filter(|since| older.since.unwrap_or(1) < *since) else {
            return false;
        };
        slot.name == format!("{name}@{since}")
            && digest.name == format!("{name}#{since}")
            && digest.ty == Node::U32.fixed()
            && [older.retired, digest.since] == [Some(since); 2]
            && [older.deprecated, slot.deprecated, digest.deprecated, digest.retired] == [None; 4]
    }

    /// Returns the name of the field that `slot` belongs to.
    pub fn name_of<'s>(&'s self, slot: &'s Field) -> &'s str {
        match slot.role {
            Role::Plain => &slot.name,
            Role::Stage { first, .. } | Role::Digest { first } => &self.0[first].name,
        }
    }

    /// Returns each slot with the slot of its field's present type, which says whether the field
    /// as a whole is retired.
    pub(super) fn with_present(&self) -> impl Iterator<Item = (&Field, &Field)> {
        let present: BTreeMap<usize, &Field> = (self.0.iter())
            .filter_map(|slot| match slot.role {
                Role::Stage { first, next: None } => Some((first, slot)),
                _ => None,
            })
            .collect();
        self.0.iter().map(move |slot| match slot.role {
            Role::Plain => (slot, slot),
            Role::Stage { first, .. } | Role::Digest { first } => {
                (slot, present.get(&first).copied().unwrap_or(slot))
            }
        })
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
