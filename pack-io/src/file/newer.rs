//! The schemas of newer versions, which a file needs once its writer passes on their fields.

use std::vec::Vec;

use super::catalog::{Catalog, Stored};
use super::compatibility::{check_reader, check_writer, first_problem};
use super::kept::{Age, can_keep, may_have_newer, newer_parts};
use super::{Options, Result};
use crate::Config;
use crate::schema::{Description, Verdict};

/// What a writer does at the first record that holds parts of a newer version.
pub(super) struct Newer {
    own: Description,
    config: Config,
    /// The schemas that the file must have from then on.
    schemas: Vec<Stored>,
    /// The one of them that the blocks then name, so that the command shows all of a record.
    label: Option<usize>,
}

impl Newer {
    /// For a log, whose records are not known yet: all that `catalog` has, or that the options carry
    /// over, and that is newer than `own`.
    pub(super) fn for_log(
        own: &Description,
        catalog: &Catalog,
        options: &Options,
    ) -> Result<Option<Self>> {
        let in_file = || catalog.entries.iter().map(|entry| &entry.schema);
        if !can_keep(own) {
            return Ok(None);
        }
        let age = Age::of(own);
        let is_newer = |schema: &&Stored| Age::of(&schema.description) > age;
        let carried = || options.carried.iter().filter(is_newer);
        for carried in carried().map(|schema| &schema.description) {
            check_reader(carried, own, options)?;
            catalog.schemas().try_for_each(|stored| check_writer(stored, carried, options))?;
        }
        let mut schemas: Vec<_> = in_file().filter(is_newer).chain(carried()).cloned().collect();
        schemas.sort_by_key(|schema| Age::of(&schema.description));
        Ok(Self::new(own, schemas, options))
    }

    /// For a file of one `record`: those of the options' schemas, and of the ones in the file that
    /// it `replaces`, that describe a part of it which no older one does.
    pub(super) fn for_record(
        own: &Description,
        record: &[u8],
        replaced: Vec<Stored>,
        options: &Options,
    ) -> Result<Option<Self>> {
        let carried = || options.carried.iter().map(|schema| &schema.description);
        carried().try_for_each(|carried| check_reader(carried, own, options))?;
        // The value cannot have come from a file that its type may not read.
        let is_related = |stored: &Description| {
            check_reader(stored, own, options).is_ok()
                && carried().all(|carried| check_writer(stored, carried, options).is_ok())
        };
        let related = replaced.into_iter().filter(|schema| is_related(&schema.description));
        let mut schemas: Vec<_> = options.carried.iter().cloned().chain(related).collect();
        schemas.sort_by_key(|schema| Age::of(&schema.description));

        let (age, mut undescribed) = (Age::of(own), newer_parts(own, record, options.config));
        let newest = schemas.last().map(|schema| Age::of(&schema.description));
        schemas.retain(|schema| {
            if undescribed.as_ref().is_some_and(|parts| parts.is_empty()) {
                return false;
            }
            let description = &schema.description;
            match (&mut undescribed, newer_parts(description, record, options.config)) {
                // If the value is newer than all of them, the newest still describes some of it.
                (Some(before), Some(after)) if before.is_subset(&after) => {
                    Some(Age::of(description)) == newest.filter(|newest| *newest > age)
                }
                (Some(before), Some(after)) => {
                    *before = after;
                    true
                }
                _ => Age::of(description) > age,
            }
        });
        Ok(Self::new(own, schemas, options))
    }

    fn new(own: &Description, schemas: Vec<Stored>, options: &Options) -> Option<Self> {
        let fits = |newer: &Description| {
            first_problem(own, newer, Verdict::Fails, options).is_none()
                && check_reader(newer, own, options).is_ok()
        };
        let label = schemas.iter().rposition(|schema| fits(&schema.description));
        let config = options.config;
        (!schemas.is_empty()).then(|| Self { own: own.clone(), config, schemas, label })
    }

    /// Returns whether `record` needs the schemas.
    pub(super) fn is_needed_by(&self, record: &[u8]) -> bool {
        may_have_newer(&self.own, record, self.config)
    }

    /// Adds the schemas to `catalog`, and returns the id for the blocks to come, if that changes.
    pub(super) fn add_to(&self, catalog: &mut Catalog) -> Option<u32> {
        let ids: Vec<_> = self.schemas.iter().map(|schema| catalog.add(schema.clone()).0).collect();
        self.label.map(|at| ids[at])
    }
}
