//! Bounding recursion. Pointers are not in a schema, so `max_depth` cannot count them.

use alloc::vec::Vec;

use crate::schema::model::{Definition, Description, Node};

/// The stack that each level of `max_depth` may take: 1.6 MiB at the default.
const STACK_PER_LEVEL: usize = 26;
/// How many definitions are counted without allocating.
const INLINE: usize = 16;

impl Description {
    /// Returns `used`, the stack that the open types take, with a value of type `node` open too,
    /// unless that is more than `max_depth` allows. The unit is 512 bytes of a debug build's frames.
    #[doc(hidden)]
    #[inline]
    pub fn __deeper(&self, used: usize, node: &Node, max_depth: usize) -> Option<usize> {
        let cost = match node {
            Node::Rows(_) | Node::KeyedRows { .. } => 18,
            Node::Named(reference) => match self.__definition(reference) {
                Definition::Table { .. } => 7,
                _ => 5,
            },
            Node::Map { .. } | Node::Result { .. } => 4,
            _ => 2,
        };
        Some(used + cost).filter(|used| *used <= max_depth.max(16).saturating_mul(STACK_PER_LEVEL))
    }
}

/// How many values of each definition are open.
#[derive(Default)]
pub(super) struct Open {
    first: [usize; INLINE],
    rest: Vec<usize>,
}

impl Open {
    #[inline]
    pub(super) fn of(&mut self, definition: usize) -> &mut usize {
        let Some(at) = definition.checked_sub(INLINE) else { return &mut self.first[definition] };
        if at >= self.rest.len() {
            self.rest.resize(at + 1, 0);
        }
        &mut self.rest[at]
    }
}
