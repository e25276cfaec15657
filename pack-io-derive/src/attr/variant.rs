//! The attributes of an enum's variant.

use syn::Attribute;

use super::{Given, Level, items};
use crate::errors::Errors;

pub(super) const LEVEL: Level = ("a variant", &["index", "since", "other"]);

#[derive(Default)]
pub(crate) struct VariantAttrs {
    pub(crate) index: Option<Given<u32>>,
    pub(crate) since: Option<Given<u32>>,
    pub(crate) other: Option<Given<()>>,
}

impl VariantAttrs {
    pub(crate) fn parse(attrs: &[Attribute], errors: &mut Errors) -> Self {
        let mut parsed = Self::default();
        for item in items(attrs, "pack_io", errors) {
            match item.key.as_str() {
                "index" => item.number(&mut parsed.index, 0, errors),
                "since" => item.number(&mut parsed.since, 1, errors),
                "other" => item.flag(&mut parsed.other, errors),
                _ => item.misplaced(LEVEL.0, LEVEL.1, errors),
            }
        }
        parsed
    }
}
