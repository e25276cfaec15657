//! Finding the parts of a record that its writer only kept, in an `Unknown`, for a newer version.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::schema::__private::{Definition, Group, Leaf, Node, Place, Visitor};
use crate::schema::{Description, walk_on_this_stack};
use crate::{Config, Decoder};

/// Orders the versions of a type: by the root's version, the sum of all versions, and the variants.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Age(Option<u32>, u64, usize);

impl Age {
    pub(super) fn of(description: &Description) -> Self {
        let mut age = Self::default();
        if let Node::Named(root) = description.__root() {
            age.0 = description.__definition(root).version();
        }
        for definition in description.__definitions() {
            age.1 += definition.version().map_or(0, u64::from);
            if let Definition::Enum { variants, .. } = definition {
                age.2 += variants.len();
            }
        }
        age
    }
}

/// Returns whether the type has an `Unknown` anywhere.
pub(super) fn can_keep(description: &Description) -> bool {
    description.__definitions().any(|definition| match definition {
        Definition::Struct { fields, .. } => fields.unknown().is_some(),
        Definition::Enum { variants, .. } => {
            variants.iter().any(|variant| variant.fields.unknown().is_some())
        }
        Definition::Table { .. } | Definition::Row { .. } => false,
    })
}

/// Returns the offsets of the values in `record` whose version or variant `description` lacks, or
/// `None` if it cannot follow the record to its end.
pub(super) fn newer_parts(
    description: &Description,
    record: &[u8],
    config: Config,
) -> Option<BTreeSet<usize>> {
    let mut finder = Finder { record, definition: None, version: 0, found: BTreeSet::new() };
    walk_on_this_stack(description, record, config.with_canonical(false), &mut finder).ok()?;
    Some(finder.found)
}

/// Returns whether `record` has parts that are newer than `description`, or may have.
pub(super) fn may_have_newer(description: &Description, record: &[u8], config: Config) -> bool {
    newer_parts(description, record, config).is_none_or(|parts| !parts.is_empty())
}

struct Finder<'s, 'r> {
    record: &'r [u8],
    /// The versioned type whose envelope is being read, and the version in that.
    definition: Option<&'s Definition>,
    version: u64,
    found: BTreeSet<usize>,
}

impl Finder<'_, '_> {
    fn is_newer(&self, definition: &Definition, body: usize) -> bool {
        let own = definition.version().map_or(0, u64::from);
        match definition {
            // An enum can gain a variant and keep its version.
            Definition::Enum { variants, .. } if self.version == own => {
                let index = Decoder::new(&self.record[body..]).read::<u32>();
                variants.iter().all(|variant| index != Ok(variant.index))
            }
            _ => self.version > own,
        }
    }
}

impl<'s> Visitor<'s> for Finder<'s, '_> {
    fn open(&mut self, _: Group) {}

    fn place(&mut self, _: Place<'s>) {}

    fn close(&mut self, _: Group) {}

    fn leaf(&mut self, _: Leaf<'_>, _: Range<usize>) {}

    fn wants_slots(&self) -> bool {
        true
    }

    /// Takes no value whole, but learns what the next one is.
    fn wants_whole(&mut self, description: &'s Description, node: &'s Node) -> bool {
        self.definition = match node {
            Node::Named(named) => Some(description.__definition(named)),
            _ => None,
        };
        self.definition.take_if(|definition| definition.version().is_none());
        false
    }

    fn mark(&mut self, what: &'static str, number: u64, bytes: Range<usize>) {
        if what == "version" {
            self.version = number;
        } else if what == "length"
            && let Some(definition) = self.definition.take()
            && self.is_newer(definition, bytes.end)
        {
            self.found.insert(bytes.end);
        }
    }

    fn held(&self) -> usize {
        2 * size_of::<usize>() * self.found.len()
    }
}
