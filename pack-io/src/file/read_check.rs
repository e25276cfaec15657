//! Finding out, before a record is written, whether a reader with the same limits could read it.

use std::ops::Range;

use super::{Error, Result};
use crate::Config;
use crate::schema::__private::{Group, Leaf, Place, Visitor, Wire, walk};
use crate::schema::{Description, Schema, with_footprints};

/// Decodes records by their schema, since a type that is written need not be `Deserialize`.
pub(super) struct ReadCheck {
    description: Description,
    config: Config,
}

impl ReadCheck {
    pub(super) fn new<T: Schema + ?Sized>(config: Config) -> Self {
        Self { description: with_footprints::<T>(), config }
    }

    pub(super) fn check(&self, record: &[u8]) -> Result<()> {
        walk(&self.description, record, Wire::Native, self.config, &mut Ignore)
            .map_err(|stopped| Error::Unreadable(stopped.error))
    }
}

struct Ignore;

impl Visitor<'_> for Ignore {
    fn open(&mut self, _: Group) {}

    fn place(&mut self, _: Place<'_>) {}

    fn close(&mut self, _: Group) {}

    fn leaf(&mut self, _: Leaf<'_>, _: Range<usize>) {}
}
