//! A description as a walk shows it, in which a field with `was` is one field.

use crate::schema::model::{Body, Definition, Description, Field, Node};
use crate::schema::was::Role;

impl Body {
    /// Returns the fields of a message of `version` as they were declared: the first slot of each,
    /// with its place.
    pub fn shown_fields(
        &self,
        version: Option<u32>,
    ) -> impl Iterator<Item = (usize, &Field)> + Clone {
        let is_first = |(at, slot): &(usize, &Field)| slot.first_slot(*at) == *at;
        self.0.iter().enumerate().filter(is_first).filter(move |(_, slot)| slot.is_live(version))
    }

    /// Returns the slot with the present type of the field whose first slot is at `first`.
    pub fn shown_slot(&self, first: usize) -> &Field {
        self.stages(first).last().map_or(&self.0[first], |(_, slot)| slot)
    }

    /// Whether it is shown as its one field, whatever types that has had.
    pub fn is_shown_bare(&self) -> bool {
        self.newtype().is_some() || self.is_changed_newtype()
    }

    #[inline]
    pub(super) fn is_changed_newtype(&self) -> bool {
        self.0.first().is_some_and(|first| first.role != Role::Plain && first.since.is_none())
            && self.is_tuple()
            && self.0.iter().enumerate().all(|(at, slot)| slot.first_slot(at) == 0)
    }
}

impl Field {
    /// Returns the place of its field's first slot, given that it is `at` a place itself.
    #[inline]
    pub const fn first_slot(&self, at: usize) -> usize {
        match self.role {
            Role::Plain => at,
            Role::Stage { first, .. } | Role::Digest { first } => first,
        }
    }
}

impl Description {
    /// Returns the definition that has this name.
    #[doc(hidden)]
    pub fn __named(&self, name: &str) -> Option<&Definition> {
        let at = self.entries.binary_search_by(|entry| entry.name.as_str().cmp(name)).ok()?;
        Some(&self.entries[at].definition)
    }

    /// Returns the definition that is `previous` to this one.
    #[doc(hidden)]
    pub fn __before<'s>(&'s self, definition: &'s Definition) -> Option<&'s Definition> {
        let (Node::Named(older), _) = self.previous(definition)? else { return None };
        Some(self.__definition(older))
    }

    /// Whether a value of type `node` may be shown as nothing, as `None` is.
    #[doc(hidden)]
    pub fn __may_be_nothing<'s>(&'s self, mut node: &'s Node) -> bool {
        // Only a cycle of wrappers is this long, and that has no values.
        for _ in 0..256 {
            node = match node {
                Node::Unit | Node::Option(_) => return true,
                Node::Known { native: inner, .. } | Node::Checked { of: inner, .. } => inner,
                Node::Named(reference) => match self.__definition(reference) {
                    Definition::Struct { fields, .. } if fields.is_shown_bare() => {
                        &fields.shown_slot(0).ty
                    }
                    Definition::Struct { fields, .. } => return fields.is_unit(),
                    _ => return false,
                },
                _ => return false,
            };
        }
        true
    }
}
