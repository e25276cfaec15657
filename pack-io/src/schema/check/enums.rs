//! Comparing the variants of an enum, which are found by index.

use alloc::collections::BTreeMap;
use alloc::format;

use super::fields::Owner;
use super::names::{ByName, Named};
use super::slot::Slot;
use super::{Checker, Direction, Verdict};
use crate::schema::model::Variant;

const PIN: &str =
    "Add variants at the end and remove none, or pin each old one with `#[pack_io(index = N)]`.";
const KEEP: &str = "Keep it for as long as old data may hold it.";

impl<'s> Checker<'s> {
    pub(super) fn variants(
        &mut self,
        written: &'s [Variant],
        read: &'s [Variant],
        owner: Owner,
        path: &str,
    ) {
        let versions = owner.versions;
        let (writer, reader) = (ByName::new(written), ByName::new(read));
        let known: BTreeMap<u32, &Variant> = read
            .iter()
            .filter(|each| each.exists_in(versions.writer))
            .map(|each| (each.index, each))
            .collect();
        let in_place: BTreeMap<u32, &Variant> =
            written.iter().map(|each| (each.index, each)).collect();
        let other = read.iter().find(|each| each.other);
        for variant in written.iter().filter(|each| each.exists_in(versions.writer)) {
            let Variant { name, index, .. } = variant;
            let here = format!("{path}.{name}");
            // A name may have passed from an older variant, which the reader has in its place, to this one.
            let moved = reader.twin(variant).filter(|own| {
                own.index == *index
                    || in_place
                        .get(&own.index)
                        .is_none_or(|older| !older.shares_a_name(own) || older.index > *index)
            });
            // A variant that came after the reader's version is no new name for one of its own.
            let may_be_renamed = moved.is_none() && variant.exists_in(versions.reader);
            match (known.get(index), moved, other) {
                (Some(own), ..)
                    if own.shares_a_name(variant)
                        || (may_be_renamed && writer.twin(*own).is_none()) =>
                {
                    let here = format!("{path}.{}", own.name);
                    match own.shares_a_name(variant) {
                        true => self.lost_aliases(&here, &variant.aliases, *own),
                        false => self.renamed(&here, name, &own.name),
                    }
                    let [written, read] =
                        [variant, own].map(|each| Slot::of(&each.fields, versions.writer));
                    self.fields(written, read, own.fields.unknown().is_some(), owner, &here);
                }
                (Some(own), ..) => {
                    let problem = format!(
                        "variants were inserted, removed or reordered, so index {index} is read as `{}`",
                        own.name
                    );
                    let change = format!("read as {}", own.name);
                    self.find(Verdict::Misreads, &here, &change, problem, PIN);
                }
                (None, Some(own), other) if other.is_none_or(|other| other.name != own.name) => {
                    let change = if own.index == *index { "since" } else { "index" };
                    let verdict = if other.is_some() { Verdict::Misreads } else { Verdict::Fails };
                    self.find(
                        verdict,
                        &here,
                        &format!("{change} changed"),
                        format!("its `{change}` changed, so the reader does not know it"),
                        PIN,
                    );
                }
                (None, None, Some(other))
                    if self.direction == Direction::NewReadsOld
                        && variant.exists_in(versions.reader) =>
                {
                    let problem = format!(
                        "the variant was removed, so stored values of it are read as `{}`",
                        other.name
                    );
                    self.find(Verdict::Misreads, &here, "removed", problem, KEEP);
                }
                (None, _, Some(_)) if versions.reader.is_none() && !variant.fields.is_unit() => {
                    let problem = "the reader does not know this variant, and with no version cannot skip its fields";
                    self.find(
                        Verdict::Misreads,
                        &here,
                        "added",
                        problem,
                        "Upgrade all readers before any writer sends it.",
                    );
                }
                (None, _, Some(Variant { name: other, fields, .. })) => {
                    let advice = format!("Make sure that the reader handles `{other}`.");
                    self.find(
                        Verdict::Safe,
                        &here,
                        "unknown",
                        format!("the reader does not know this variant, and reads it as `{other}`"),
                        advice,
                    );
                    if fields.unknown().is_none() && moved.is_none() && !owner.is_partial {
                        let advice = format!(
                            "To keep it, first release a version with `{other}(pack_io::Unknown)`."
                        );
                        self.dropped(&here, "this variant", &advice);
                    }
                }
                (None, _, None) if self.direction == Direction::NewReadsOld => {
                    self.find(Verdict::Fails, &here, "removed", "the variant was removed", KEEP);
                }
                (None, _, None) => {
                    let advice = "Upgrade all readers before any writer sends it. A versioned enum with an `#[pack_io(other)]` variant can grow freely.";
                    self.find(
                        Verdict::Fails,
                        &here,
                        "added",
                        "the variant was added, and the old enum has no `other`",
                        advice,
                    );
                }
            }
        }
    }
}
