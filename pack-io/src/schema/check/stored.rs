//! The check as a record file applies it, where nobody says that the two types are related.

use alloc::format;
use alloc::string::ToString;
use alloc::vec::Vec;

use super::names::Named;
use super::{Checker, DROPPED, Direction, Finding, Verdict};
use crate::schema::model::{Definition, Description, Node};

/// Returns the findings for reading what `written` describes as `read`.
///
/// The check does not compare the names of types. Here a type is taken for an unrelated one if its own
/// name differs and so does that of every field or variant.
pub(crate) fn findings_for_stored(
    written: &Description,
    read: &Description,
    max_memory: usize,
) -> Vec<Finding> {
    let mut checker = Checker::run(Direction::NewReadsOld, written, read, max_memory, false);
    if let (Some(stored), Some(own)) = (names(written), names(read))
        && !own.iter().any(|name| stored.contains(name))
    {
        let problem = format!("the file holds `{}`, which shares no name with it", written.root);
        let advice = "If it is the same type renamed, give its fields or variants an `alias`.";
        let (path, change) = (read.root.to_string(), format!("in place of {}", written.root));
        let unrelated = Finding::new(
            checker.direction,
            Verdict::Misreads,
            &path,
            &change,
            problem,
            advice.into(),
        );
        // It says more than each field that differs.
        checker.findings.insert(0, unrelated);
    }
    checker.findings
}

impl Finding {
    /// Whether it is of a field or variant that the reader decodes but does not keep.
    pub(crate) fn is_drop(&self) -> bool {
        self.name.strip_prefix(&self.path).and_then(|rest| rest.strip_prefix(": ")) == Some(DROPPED)
    }
}

/// Returns the names of the root type, of its `previous` types, and of their fields or variants. For a
/// collection, those are the element's.
fn names(description: &Description) -> Option<Vec<&str>> {
    let mut root = &description.root;
    while let Node::List(of)
    | Node::Set { of, .. }
    | Node::Option(of)
    | Node::Map { value: of, .. } = root
    {
        root = of;
    }
    let (mut names, mut next) = (Vec::new(), Some(root));
    while let Some(Node::Named(reference)) = next {
        let definition = description.__definition(reference);
        names.extend(reference.name.split(['<', '#']).next());
        match definition {
            Definition::Struct { fields, .. } if fields.newtype().is_some() => return None,
            Definition::Struct { fields, .. } => {
                let all = fields.0.iter().flat_map(|each| each.aliases.iter().chain([&each.name]));
                names.extend(all.map(|name| &**name))
            }
            Definition::Enum { variants, .. } => {
                names.extend(variants.iter().flat_map(Named::names))
            }
            Definition::Table { fields } | Definition::Row { columns: fields } => {
                names.extend(fields.iter().flat_map(Named::names));
            }
        }
        next = description.previous(definition).map(|(older, _)| older);
    }
    (!names.is_empty()).then_some(names)
}
