//! Finding the values and edits that are lost although every message decodes.

use alloc::collections::BTreeSet;
use alloc::format;

use super::fields::{Owner, RETIRE};
use super::slot::{Kind, Slot, Versions};
use super::{Checker, Direction, Pair, Verdict};
use crate::schema::model::{Definition, Node};

const KEEP: &str = "To keep it, first release a version whose struct or variant has a `#[pack_io(unknown)]` field.";

impl Checker<'_> {
    /// Reports what is lost in a slot that one side no longer uses as the other does. The reader
    /// `relays` if it writes a newer message back with that message's version.
    pub(super) fn stand_ins(
        &mut self,
        written: &Slot<'_>,
        read: &Slot<'_>,
        owner: Owner,
        relays: bool,
        path: &str,
    ) {
        let (reader, versions) = (self.program(), owner.versions);
        let reader_gave_it_up = read.has_ended(versions.reader);
        let reader_uses_it = read.is_newest && !reader_gave_it_up;
        let is_released_stand_in = self.direction == Direction::OldReadsNew
            && read.kind != Kind::Digest
            && (read.retired || !(read.is_newest || written.retired));
        let no_downgrade = || format!("no_downgrade until {}", written.until.unwrap_or_default());
        if reader_uses_it && written.retired && !written.fill {
            let problem = format!(
                "it is retired with no `fill`, so the {reader} program reads its default as if that were its value"
            );
            let advice = "Add `fill = \"function\"`, to write the value that it would have had.";
            self.find(Verdict::Loses, path, &written.retirement(), problem, advice);
        } else if reader_uses_it && written.no_downgrade {
            let problem = format!(
                "its `was` has `no_downgrade`, so the {reader} program reads a default as if that were its value"
            );
            let advice =
                "Remove `no_downgrade` until no program that knows only the old type is left.";
            self.find(Verdict::Loses, path, &no_downgrade(), problem, advice);
        } else if reader_uses_it && written.retired && relays {
            let problem = format!(
                "it is retired with a `fill`, so an edit that the {reader} program makes to it in a newer message is ignored"
            );
            let advice = "If the field only changed its type, use `was`, which carries edits both ways. Otherwise first upgrade the programs that edit it.";
            self.find_in_relay(path, "edits ignored", problem, advice);
        } else if read.is_newest
            && reader_gave_it_up
            && !(written.retired || read.retired || owner.upgrades || owner.is_partial)
        {
            let problem = format!(
                "it is no longer written and the type has no new `upgrade`, so its value is lost once the {reader} program saves the message"
            );
            let advice = "Add `upgrade = \"function\"` to the type, to carry the value to another field. If the type's `upgrade` already does, test that with samples.";
            self.find(Verdict::Loses, path, &read.retirement(), problem, advice);
        } else if versions.writer_is_newer()
            && !reader_uses_it
            && read.is_blank()
            && !written.is_blank()
            && (written.retired || !written.is_newest)
        {
            let problem = format!(
                "the {reader} program writes a default here when it passes a message on, so programs older than it lose the value"
            );
            let advice = "First upgrade the programs that stand between the newest and the oldest.";
            self.find_in_relay(path, "blanked by relays", problem, advice);
        } else if is_released_stand_in && written.is_blank() && !read.is_blank() {
            let (change, lacks) = match written.no_downgrade {
                true => (no_downgrade(), "its `was` has gained `no_downgrade`"),
                false => ("fill removed".into(), "its `fill` was removed"),
            };
            let problem = format!(
                "{lacks}, so programs older than the old one read a default as if that were its value"
            );
            self.find(
                Verdict::Loses,
                path,
                &change,
                problem,
                "Wait until no such program is left.",
            );
        }
    }

    /// Reports a map or set that had an order of its own, and is now sorted.
    pub(super) fn lost_order(&mut self, pair: &Pair<'_>) {
        let is_sorted = |node: &Node| match *node {
            Node::Set { sorted, .. }
            | Node::Map { sorted, .. }
            | Node::KeyedRows { sorted, .. } => Some(sorted),
            _ => None,
        };
        if self.direction == Direction::NewReadsOld
            && (is_sorted(pair.written), is_sorted(pair.read)) == (Some(false), Some(true))
        {
            let problem =
                "it was written in its own order and is now sorted, so that order is lost";
            let advice = "Keep the old collection if its order means something.";
            self.find(Verdict::Loses, &pair.path, "sorted", problem, advice);
        }
    }

    /// Reports a versioned type in an old slot, if a program that passes it on may write it at another
    /// version. That may be a program from before either side, which knows no later slot.
    pub(super) fn relabelling(
        &mut self,
        versions: Versions,
        read: Option<&Definition>,
        path: &str,
    ) {
        let (Some(is_newest), Some(written), Some(own)) =
            (self.within.old_slot, versions.writer, versions.reader)
        else {
            return;
        };
        let keeps = match read {
            Some(Definition::Struct { fields, .. }) => fields.unknown().is_some(),
            Some(Definition::Enum { variants, .. }) => variants
                .iter()
                .all(|each| each.since >= Some(written) || each.fields.unknown().is_some()),
            _ => true,
        };
        let has_older_relays = written > if is_newest { 1 } else { own };
        if (has_older_relays && !keeps) || (is_newest && written < own) {
            let problem = "it is in the old type of a `was`, and a program that has another version of it writes that version back, which counts as an edit and loses what the old type cannot hold";
            let advice = "Keep the types inside a `was` as they were released, or give each of their structs and variants an `Unknown` from the start.";
            let change = format!("version {} inside a was", written.max(own));
            self.find_in_relay(path, &change, problem, advice);
        }
    }

    /// Reports what becomes of `spare`, the slots at the end of a body that the reader does not know.
    pub(super) fn spare_slots(&mut self, spare: &[&Slot<'_>], relays: bool, path: &str) {
        let mut seen = BTreeSet::new();
        for slot in spare.iter().filter(|slot| seen.insert((&slot.within, slot.label()))) {
            let what =
                if slot.kind == Kind::First { "this field" } else { "this field in its new type" };
            if !relays && !slot.retired {
                let advice = if self.direction == Direction::NewReadsOld { RETIRE } else { KEEP };
                self.dropped(&slot.path(path), what, advice);
            } else if relays && self.within.key {
                let problem = format!(
                    "a map's key or a set's element has gained {what}, so a key that the {} program builds is not equal to one that it has read, and its edit misses the entry",
                    self.program()
                );
                let advice = "Leave the types in keys as they are, and put new data in the map's value. Otherwise first upgrade the programs that look keys up.";
                self.find(Verdict::Loses, &slot.path(path), "added to a key", problem, advice);
            }
        }
    }
}
