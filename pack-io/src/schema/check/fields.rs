//! Comparing the fields of a struct, tuple or variant, which are read by position.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::ops::ControlFlow;

use super::pairing::{Pairing, Side};
use super::slot::{Kind, Slot, Versions, mark_reused_names};
use super::{Checker, Direction, Tail, Verdict};

/// What the struct or enum around some fields means for them.
#[derive(Clone, Copy)]
pub(super) struct Owner {
    pub(super) versions: Versions,
    /// Whether the reader has gained an `upgrade`. One that the writer has too may be for earlier changes alone.
    pub(super) upgrades: bool,
    /// Whether the reader is `partial`.
    pub(super) is_partial: bool,
    pub(super) tail: Tail,
}

/// The two lists of slots that are being compared.
struct Lists<'f, 's> {
    writer: Side<'f, 's>,
    reader: Side<'f, 's>,
    owner: Owner,
    /// Whether the reader writes the message back with the writer's version, and the slots that it does not know.
    relays: bool,
    /// The owner's path.
    path: &'f str,
}

/// A slot that only one side has bytes for.
enum Lone<'f, 's> {
    /// The reader expects it, and the message lacks it.
    Unwritten(&'f Slot<'s>),
    /// The message has it, and the reader does not expect it.
    Unread(&'f Slot<'s>),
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
        let versions = owner.versions;
        if versions.writer_is_newer() {
            mark_reused_names(&read, versions.reader, &mut written);
        } else {
            mark_reused_names(&written, versions.writer, &mut read);
        }
        let [written, read] = self.regroup(written, read, versions);
        let (writer, reader) = (Side::new(&written, self.writer), Side::new(&read, self.reader));
        let lists =
            Lists { writer, reader, owner, relays: keeps && versions.writer_is_newer(), path };

        let (written, read) = (&lists.writer.present, &lists.reader.present);
        for (position, (written_slot, read_slot)) in written.iter().zip(read).enumerate() {
            let at = read_slot.path(path);
            if self.identify(&lists, written_slot, read_slot, &at).is_break() {
                return;
            }
            let is_last = [written.len(), read.len()] == [position + 1; 2];
            let tail = if is_last { owner.tail } else { Tail::More };
            self.contents(&lists, written_slot, read_slot, at, tail);
        }
        if let Some(unwritten) = read.get(written.len()) {
            self.lone(&lists, Lone::Unwritten(unwritten), owner.tail.overrun(), "");
        }
        self.left_over(&lists, written.get(read.len()..).unwrap_or_default());
    }

    /// Reports it unless the two slots are the same one. It breaks off if the two sides are out of step, since
    /// all later slots would then differ too.
    fn identify(
        &mut self,
        lists: &Lists<'_, 's>,
        written: &Slot<'s>,
        read: &Slot<'s>,
        at: &str,
    ) -> ControlFlow<()> {
        let versions = lists.owner.versions;
        match Pairing::of((&lists.writer, written), (&lists.reader, read), versions) {
            Pairing::Same => self.lost_aliases(at, written.declared_aliases, read),
            Pairing::Renamed => self.renamed(at, written.label(), read.label()),
            Pairing::RetiredTooEarly => {
                let problem =
                    "it is `retired` as of a version that still wrote it, so its value is lost";
                self.find(Verdict::Misreads, at, "retired too early", problem, RETIRE);
            }
            Pairing::Discarded => {
                self.dropped(
                    &written.path(lists.path),
                    "this field, whose slot it has retired",
                    ADD,
                );
            }
            Pairing::Displaced => {
                let effect = format!(", so it reads the bytes of `{}`", written.label());
                self.lone(lists, Lone::Unwritten(read), Verdict::Misreads, &effect);
                return ControlFlow::Break(());
            }
            Pairing::Reordered => {
                let problem = format!(
                    "the fields were reordered, so this one reads the bytes of `{}`",
                    written.label()
                );
                self.find(
                    Verdict::Misreads,
                    at,
                    &format!("swapped with {}", written.label()),
                    problem,
                    "Put the fields back in their old order.",
                );
                return ControlFlow::Break(());
            }
            Pairing::Unwritten => {
                let effect = ", so it reads a later field's bytes";
                self.lone(lists, Lone::Unwritten(read), Verdict::Misreads, effect);
                return ControlFlow::Break(());
            }
            Pairing::Unread => {
                let effect = ", so later fields read its bytes";
                self.lone(lists, Lone::Unread(written), Verdict::Misreads, effect);
                return ControlFlow::Break(());
            }
        }
        if let Some(problem) = self.other_history(written, read, versions) {
            self.find(Verdict::Misreads, at, &problem.replace('`', ""), problem, HISTORY);
            return ControlFlow::Break(());
        }
        ControlFlow::Continue(())
    }

    /// Compares what two slots of the same field hold.
    fn contents(
        &mut self,
        lists: &Lists<'_, 's>,
        written: &Slot<'s>,
        read: &Slot<'s>,
        at: String,
        tail: Tail,
    ) {
        self.stand_ins(written, read, lists.owner, lists.relays, &at);
        self.conversions(written, read, &at);
        let outer = self.within;
        let is_old_slot = written.kind != Kind::Digest && !written.is_newest && !written.retired;
        if is_old_slot {
            self.within.old_slot = outer.old_slot.max(Some(read.is_newest && lists.relays));
        }
        self.compare(written.ty, read.ty, at, tail);
        self.within = outer;
    }

    /// Reports the `spare` slots, which the message has after the reader's last.
    fn left_over(&mut self, lists: &Lists<'_, 's>, spare: &[&Slot<'s>]) {
        let Owner { versions, is_partial, tail, .. } = lists.owner;
        let (wanted, unknown): (Vec<&Slot<'s>>, Vec<_>) =
            spare.iter().partition(|slot| !slot.retired && lists.reader.twin(slot).is_some());
        // That is how a newer version adds fields.
        let is_expected = is_partial || (tail == Tail::Body && versions.writer_is_newer());
        if let Some(first) = wanted.first() {
            self.lone(lists, Lone::Unread(first), tail.loss(), ", so its value is lost");
        } else if let Some(first) = unknown.first().filter(|_| !is_expected) {
            self.lone(lists, Lone::Unread(first), tail.underrun(), "");
        }
        if tail == Tail::Body && !is_partial {
            self.spare_slots(&unknown, lists.relays, lists.path);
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

    /// Reports a slot that only one side has, with the change that led to it, and then its `effect`.
    fn lone(&mut self, lists: &Lists<'_, 's>, lone: Lone<'_, 's>, verdict: Verdict, effect: &str) {
        // It is `gone` if the side that has it is the old one.
        let (slot, twin, gone) = match lone {
            Lone::Unwritten(slot) => {
                (slot, lists.writer.twin(slot), self.direction == Direction::OldReadsNew)
            }
            Lone::Unread(slot) => {
                (slot, lists.reader.twin(slot), self.direction == Direction::NewReadsOld)
            }
        };
        let versions = lists.owner.versions;
        let history = twin.filter(|_| gone).unwrap_or(slot).history();
        let (change, problem, advice) = match twin {
            Some(twin) if twin.deprecated && gone => (
                "deprecated",
                "it is `deprecated`, which drops its slot",
                "Use `retired` in place of `deprecated`, and raise the type's `version`.",
            ),
            Some(twin) if twin.live => ("emptied", "it took no bytes on one side", super::RETYPE),
            Some(_) => (
                &*history,
                "its `since` or `deprecated` changed",
                "These are history: put the released values back.",
            ),
            None if gone && versions.writer.is_none() => (
                "deleted",
                "the field was deleted",
                "Put it back, and leave it unused. Only a type that was released with a `version` can mark a field `retired`.",
            ),
            None if gone => ("deleted", "the field was deleted", RETIRE),
            None if versions.writer.is_some() && versions.writer == versions.reader => {
                ("added", "the field was added without a new version", ADD)
            }
            None if slot.since.is_some() => (
                "added",
                "the field has a `since`, but the other type of that version lacks it",
                "If the field is new, raise the type's `version` and give it that as its `since`. If another branch wrote that version, read its data with a copy of that branch's type.",
            ),
            None => ("added", "the field was added without `since`, or not at the end", ADD),
        };
        self.find(verdict, &slot.path(lists.path), change, format!("{problem}{effect}"), advice);
    }
}
