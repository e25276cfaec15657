//! The attributes of an enum's variant.

use syn::Attribute;

use super::{Aliases, Given, Level, items};
use crate::errors::Errors;

pub(super) const LEVEL: Level =
    ("a variant", &["index", "since", "alias", "other", "ignore_serde", "allow_mismatch"]);

#[derive(Default)]
pub(crate) struct VariantAttrs {
    pub(crate) index: Option<Given<u32>>,
    pub(crate) since: Option<Given<u32>>,
    pub(crate) aliases: Aliases,
    pub(crate) other: Option<Given<()>>,
    pub(crate) ignore_serde: Option<Given<()>>,
    pub(crate) allow_mismatch: Option<Given<()>>,
    /// Whether it is serde's `other`, which an unknown index decodes to with no envelope too.
    pub(crate) catches_all: bool,
    pub(crate) is_unwritten: bool,
    pub(crate) is_unread: bool,
}

impl VariantAttrs {
    pub(crate) fn parse(attrs: &[Attribute], errors: &mut Errors) -> Self {
        let mut parsed = Self::default();
        for item in items(attrs, "pack_io", errors) {
            match item.key.as_str() {
                "index" => item.number(&mut parsed.index, 0, errors),
                "since" => item.number(&mut parsed.since, 1, errors),
                "alias" => parsed.aliases.add(&item, errors),
                "other" => item.flag(&mut parsed.other, errors),
                "ignore_serde" => item.flag(&mut parsed.ignore_serde, errors),
                "allow_mismatch" => item.flag(&mut parsed.allow_mismatch, errors),
                _ => item.misplaced(LEVEL.0, LEVEL.1, errors),
            }
        }
        parsed
    }
}
