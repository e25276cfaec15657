//! Listing the types that are not ready to gain a field, while there is still time to mend them.

use alloc::collections::BTreeSet;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use super::check::library;
use super::model::{Body, Definition, Description, Node};

/// The user's types that cannot grow freely, in the order of their names.
#[derive(Debug, Default)]
pub struct Growth {
    /// Those with no `version`.
    pub unversioned: Vec<String>,
    /// The types and variants that would not pass on what a later version adds, each with the reason.
    pub dropping: Vec<(String, &'static str)>,
}

impl Growth {
    pub fn of(description: &Description) -> Self {
        const NO_UNKNOWN: &str = "has no `#[pack_io(unknown)]` field";
        let mut growth = Self::default();
        for entry in in_use(description).into_iter().map(|at| &description.entries[at]) {
            let mut drops = |name: &str, reason| growth.dropping.push((name.into(), reason));
            match &entry.definition {
                definition if library::defines(&entry.name, definition) => {}
                Definition::Struct { version: None, .. }
                | Definition::Enum { version: None, .. } => {
                    growth.unversioned.push(entry.name.clone());
                }
                Definition::Struct { fields, .. } if fields.unknown().is_some() => {}
                Definition::Struct { .. } => drops(&entry.name, NO_UNKNOWN),
                Definition::Enum { variants, .. } => {
                    match variants.iter().find(|each| each.other) {
                        Some(other) if other.fields.unknown().is_some() => {}
                        Some(_) => drops(&entry.name, "has no `Unknown` in its `other` variant"),
                        None => {
                            drops(&entry.name, "has no `other` variant, so it refuses a new one")
                        }
                    }
                    for each in variants {
                        if !each.fields.is_empty() && each.fields.unknown().is_none() {
                            drops(&format!("{}.{}", entry.name, each.name), NO_UNKNOWN);
                        }
                    }
                }
                Definition::Table { .. } | Definition::Row { .. } => {
                    drops(&entry.name, "is columnar, and cannot keep what it does not know");
                }
            }
        }
        growth
    }

    pub fn is_empty(&self) -> bool {
        self.unversioned.is_empty() && self.dropping.is_empty()
    }
}

/// Returns the definitions of present values. Those that only old messages have will not change.
fn in_use(description: &Description) -> BTreeSet<usize> {
    fn types(body: &Body, version: Option<u32>) -> impl Iterator<Item = &Node> {
        body.live(version)
            .filter(move |(_, slot)| !slot.has_ended(version))
            .map(|(_, slot)| &slot.ty)
    }
    let (mut found, mut waiting) = (BTreeSet::new(), Vec::from([&description.root]));
    while let Some(node) = waiting.pop() {
        waiting.extend(node.parts());
        if let Node::Named(reference)
        | Node::Rows(reference)
        | Node::KeyedRows { rows: reference, .. } = node
            && found.insert(reference.at)
        {
            match description.__definition(reference) {
                Definition::Struct { version, fields, .. } => {
                    waiting.extend(types(fields, *version))
                }
                Definition::Enum { version, variants, .. } => {
                    waiting.extend(variants.iter().flat_map(|each| types(&each.fields, *version)));
                }
                Definition::Table { fields: columns } | Definition::Row { columns } => {
                    waiting.extend(columns.iter().map(|column| &column.ty));
                }
            }
        }
    }
    found
}

impl fmt::Display for Growth {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_empty() {
            return writeln!(f, "Every type can gain a field, and an old program would keep it.");
        }
        if !self.unversioned.is_empty() {
            writeln!(f, "These types can never gain a field, since they have no `version`:")?;
            self.unversioned.iter().try_for_each(|name| writeln!(f, "  {name}"))?;
        }
        if !self.dropping.is_empty() {
            writeln!(
                f,
                "These types would drop or refuse a field or variant that a later version adds:"
            )?;
            self.dropping.iter().try_for_each(|(name, why)| writeln!(f, "  {name} {why}"))?;
        }
        Ok(())
    }
}
