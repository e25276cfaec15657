//! Comparing the fields of a struct, tuple or variant, which are read by position.

use alloc::collections::BTreeMap;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use super::slot::{Kind, Slot, Versions, mark_reused_names};
use super::{Checker, Direction, Tail, Verdict};
use crate::schema::model::Description;

/// What the struct or enum around some fields means for them.
#[derive(Clone, Copy)]
pub(super) struct Owner {
    pub(super) versions: Versions,
    /// Whether the reader has an `upgrade`.
    pub(super) upgrades: bool,
    pub(super) tail: Tail,
}

/// One side's fields.
struct Side<'f, 's> {
    /// Those that take bytes in the message, in order.
    present: Vec<&'f Slot<'s>>,
    by_name: BTreeMap<&'f str, &'f Slot<'s>>,
}

impl<'f, 's> Side<'f, 's> {
    fn new(slots: &'f [Slot<'s>], description: &Description) -> Self {
        let present = slots.iter().filter(|slot| slot.live && !description.is_empty(slot.ty));
        Self {
            present: present.collect(),
            by_name: slots.iter().map(|slot| (&*slot.name, slot)).collect(),
        }
    }

    fn get(&self, slot: &Slot<'_>) -> Option<&'f Slot<'s>> {
        self.by_name.get(&*slot.name).copied()
    }
}

const ADD: &str = "Put it last, raise the type's `version`, and mark it `#[pack_io(since = N)]` with that version. An unversioned type cannot gain fields.";
const HISTORY: &str = "The `was` lines are history: put the released ones back. To change the type again, raise the type's `version`, and add a `was` with that as its `until`.";
pub(super) const RETIRE: &str =
    "Keep it in its place, raise the type's `version`, and mark it `#[pack_io(retired = N)]`.";

impl<'s> Checker<'s> {
    /// Compares two lists of fields. The reader's has an `unknown` field too if it `keeps`.
    pub(super) fn fields(
        &mut self,
        mut written: Vec<Slot<'s>>,
        mut read: Vec<Slot<'s>>,
        keeps: bool,
        owner: Owner,
        path: &str,
    ) {
        let Owner { versions, tail, .. } = owner;
        let relays = keeps && versions.0 > versions.1;
        self.early_retirements(&read, versions.1, path);
        if versions.0 > versions.1 {
            mark_reused_names(&read, versions.1, &mut written);
        } else {
            mark_reused_names(&written, versions.0, &mut read);
        }
        let [written, read] = self.regroup(written, read, versions);
        let (writer, reader) = (Side::new(&written, self.writer), Side::new(&read, self.reader));
        let at = |slot: &Slot<'_>| slot.path(path);
        let shared = writer.present.len().min(reader.present.len());
        for (position, (written, read)) in writer.present.iter().zip(&reader.present).enumerate() {
            if written.name != read.name {
                // The reader throws a retired slot away, so only its type matters.
                let is_discarded =
                    read.retired && reader.get(written).is_none_or(|own| own.retired);
                match (reader.get(written), writer.get(read)) {
                    _ if is_discarded && written.retired => {}
                    _ if is_discarded => {
                        self.dropped(&at(written), "this field, whose slot it has retired", ADD);
                    }
                    // A field that came after the reader's version is no new name for one of its own.
                    (None, None) if written.since > versions.1 => {
                        let effect = format!(", so it reads the bytes of `{}`", written.label());
                        return self.unwritten(
                            Verdict::Misreads,
                            &at(read),
                            None,
                            versions,
                            &effect,
                        );
                    }
                    (None, None) if read.kind != Kind::First => {}
                    (None, None) => self.renamed(&at(read), written.label(), read.label()),
                    (Some(own), Some(other)) if own.live && other.live => {
                        let problem = format!(
                            "the fields were reordered, so this one reads the bytes of `{}`",
                            written.label()
                        );
                        return self.find(
                            Verdict::Misreads,
                            &at(read),
                            problem,
                            "Put the fields back in their old order.",
                        );
                    }
                    (own, other) if other.map_or(own.is_some(), |other| !other.live) => {
                        return self.unwritten(
                            Verdict::Misreads,
                            &at(read),
                            other,
                            versions,
                            ", so it reads a later field's bytes",
                        );
                    }
                    (own, _) => {
                        return self.unread(
                            Verdict::Misreads,
                            &at(written),
                            own,
                            versions,
                            ", so later fields read its bytes",
                        );
                    }
                }
            } else if read.retired && !written.retired && read.kind == Kind::First {
                let problem =
                    "it is `retired` as of a version that still wrote it, so its value is lost";
                self.find(Verdict::Misreads, &at(read), problem, RETIRE);
            }
            if let Some(problem) = self.other_history(written, read, versions) {
                return self.find(Verdict::Misreads, &at(read), problem, HISTORY);
            }
            self.stand_ins(written, read, owner, relays, &at(read));
            let is_last =
                position + 1 == writer.present.len() && position + 1 == reader.present.len();
            let outer = self.within;
            if written.kind != Kind::Digest && !written.is_newest && !written.retired {
                self.within.old_slot = outer.old_slot.max(Some(read.is_newest && relays));
            }
            self.compare(written.ty, read.ty, at(read), if is_last { tail } else { Tail::More });
            self.within = outer;
        }
        if let Some(read) = reader.present.get(shared) {
            self.unwritten(tail.overrun(), &at(read), writer.get(read), versions, "");
        }
        let spare = &writer.present[shared..];
        let wanted = |written: &&&Slot<'s>| !written.retired && reader.get(written).is_some();
        if let Some(written) = spare.iter().find(wanted) {
            self.unread(
                tail.loss(),
                &at(written),
                reader.get(written),
                versions,
                ", so its value is lost",
            );
        } else if let Some(written) =
            spare.first().filter(|_| tail != Tail::Body || versions.0 <= versions.1)
        {
            self.unread(tail.underrun(), &at(written), reader.get(written), versions, "");
        }
        if tail == Tail::Body {
            let unknown: Vec<_> = spare.iter().filter(|slot| !wanted(slot)).copied().collect();
            self.spare_slots(&unknown, relays, path);
        }
    }

    /// Returns what is wrong, unless the two slots have the same part in their fields' `was` lines.
    fn other_history(
        &self,
        written: &Slot<'_>,
        read: &Slot<'_>,
        versions: Versions,
    ) -> Option<String> {
        Some(match self.old_and_new(written.shared_until(versions), read.shared_until(versions)) {
            (Some(old), Some(new)) if old != new => {
                format!("the `until` of a `was` changed from {old} to {new}")
            }
            (Some(old), None) => format!("the `was` with `until = {old}` was removed or changed"),
            (None, Some(new)) => format!(
                "it gained a `was` with `until = {new}`, but version {new} was written without it"
            ),
            _ if written.kind != read.kind => "a `was` was added, removed or moved".into(),
            _ => return None,
        })
    }

    pub(super) fn renamed(&mut self, path: &str, written: &str, read: &str) {
        let (old, new) = self.old_and_new(written, read);
        let advice = "Names are not on the wire. If it means something else now, bring the old one back and add this one as new.";
        self.find(
            Verdict::Safe,
            path,
            format!("`{old}` seems to have been renamed to `{new}`"),
            advice,
        );
    }

    /// Reports a field that the reader expects and the message lacks. `other` is the writer's.
    fn unwritten(
        &mut self,
        verdict: Verdict,
        path: &str,
        other: Option<&Slot<'_>>,
        versions: Versions,
        effect: &str,
    ) {
        let gone = self.direction == Direction::OldReadsNew;
        self.one_sided(verdict, path, other, gone, versions, effect);
    }

    /// Reports a field that the message has and the reader does not expect. `own` is the reader's.
    fn unread(
        &mut self,
        verdict: Verdict,
        path: &str,
        own: Option<&Slot<'_>>,
        versions: Versions,
        effect: &str,
    ) {
        let gone = self.direction == Direction::NewReadsOld;
        self.one_sided(verdict, path, own, gone, versions, effect);
    }

    /// Reports a field that has a slot on one side only: the old one if it is `gone`. `twin` is the
    /// other side's field of its name.
    fn one_sided(
        &mut self,
        verdict: Verdict,
        path: &str,
        twin: Option<&Slot<'_>>,
        gone: bool,
        versions: Versions,
        effect: &str,
    ) {
        let (change, advice) = match twin {
            Some(twin) if twin.deprecated && gone => (
                "it is `deprecated`, which drops its slot",
                "Use `retired` in place of `deprecated`, and raise the type's `version`.",
            ),
            Some(twin) if twin.live => ("it took no bytes on one side", super::RETYPE),
            Some(_) => (
                "its `since` or `deprecated` changed",
                "These are history: put the released values back.",
            ),
            None if gone => ("the field was deleted", RETIRE),
            None if versions.0.is_some() && versions.0 == versions.1 => {
                ("the field was added without a new version", ADD)
            }
            None => ("the field was added without `since`, or not at the end", ADD),
        };
        self.find(verdict, path, format!("{change}{effect}"), advice);
    }
}
