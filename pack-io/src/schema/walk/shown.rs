//! A description as a walk shows it, in which a field with `was` is one field.

use crate::schema::model::{Body, Definition, Description, Node};
use crate::schema::slots::Role;

impl Body {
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
                        &fields.present(0).ty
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
