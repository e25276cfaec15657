//! The versions before the released one. Their messages may still be stored, and the released schema
//! shows how they are read, so the new one must read them in the same way.

use alloc::collections::BTreeSet;
use alloc::format;

use super::slot::{Slot, Versions};
use super::{Checker, Direction, Pair, Verdict};
use crate::schema::model::{Definition, Field};

impl<'s> Checker<'s> {
    /// Compares how the two definitions in `pair` read each version below the written one's.
    pub(super) fn older_versions(
        &mut self,
        pair: &Pair<'s>,
        written: &'s Definition,
        read: &'s Definition,
    ) {
        let (Some(released), Some(own)) = (written.version(), read.version()) else { return };
        if self.direction != Direction::NewReadsOld || !self.looks_back {
            return;
        }
        if released > own {
            return self.find(
                Verdict::Loses,
                &pair.path,
                &format!("version {released} to {own}"),
                format!("its `version` went down from {released} to {own}, so a later change would give version {released} another meaning"),
                "Keep the released version and its fields, and mark those that you do not want `retired` in a new version.",
            );
        }
        // The versions up to this one are read as the `previous` type.
        let converted = match (self.writer.previous(written), self.reader.previous(read)) {
            (None, None) => 0,
            (Some((written, version)), Some((read, same))) if version == same => {
                self.compare(written, read, pair.path.clone(), pair.tail);
                version
            }
            (before, now) => {
                let [before, now] = [before, now].map(|each| each.map_or(0, |each| each.1));
                self.other_previous(&pair.path, before, now);
                before.max(now)
            }
        };
        if written.has_upgrade() && !read.has_upgrade() && released - 1 > converted {
            self.find(
                Verdict::Loses,
                &pair.path,
                "upgrade removed",
                format!("`upgrade` was removed, so it no longer runs on versions below {released}"),
                "Keep it for as long as such messages may be stored.",
            );
        }
        let changes: BTreeSet<u32> = changes(written).chain(changes(read)).collect();
        let work =
            size_of::<Slot<'_>>().saturating_mul(fields(written).chain(fields(read)).count());
        // The last version before each change stands for all those since the change before.
        for version in changes.into_iter().rev().map(|change| change.saturating_sub(1)) {
            if version < released && version > converted && self.charge(work) {
                self.older_version = Some(version);
                self.bodies(pair, Versions { writer: Some(version), reader: Some(own) });
            }
        }
        self.older_version = None;
    }

    /// Reports that `previous` had the version `before` and has `now`. 0 stands for no `previous`.
    fn other_previous(&mut self, path: &str, before: u32, now: u32) {
        let (change, problem) = if before > now {
            (
                format!("previous for version {before} removed"),
                format!(
                    "the `previous` type for version {before} was removed, so such a message is read with no conversion"
                ),
            )
        } else {
            (
                format!("previous for version {now} added"),
                format!(
                    "it gained a `previous` type for version {now}, which the released program reads with no conversion"
                ),
            )
        };
        let advice = "`previous` is history: keep the released one for as long as such messages may be stored.";
        self.find(Verdict::Misreads, path, &change, problem, advice);
    }
}

/// Returns the slots of a struct, or of all the variants of an enum.
fn fields(definition: &Definition) -> impl Iterator<Item = &Field> {
    let (own, variants) = match definition {
        Definition::Struct { fields, .. } => (&fields.0[..], &[][..]),
        Definition::Enum { variants, .. } => (&[][..], &variants[..]),
        Definition::Table { .. } | Definition::Row { .. } => Default::default(),
    };
    own.iter().chain(variants.iter().flat_map(|variant| &variant.fields.0))
}

/// Returns each version that added, retired or deprecated something.
fn changes(definition: &Definition) -> impl Iterator<Item = u32> {
    let variants = match definition {
        Definition::Enum { variants, .. } => &variants[..],
        _ => &[],
    };
    let of_fields = fields(definition).flat_map(|each| [each.since, each.retired, each.deprecated]);
    of_fields.chain(variants.iter().map(|variant| variant.since)).flatten()
}
