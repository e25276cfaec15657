//! Warning of the values and edits that are lost although every message decodes.

use alloc::collections::BTreeSet;
use alloc::format;

use super::fields::{Owner, RETIRE};
use super::slot::{Kind, Slot, Versions};
use super::{Checker, Direction};
use crate::schema::model::Definition;

const KEEP: &str = "To keep it, first release a version whose struct or variant has a `#[pack_io(unknown)]` field.";

impl Checker<'_> {
    /// Warns of what is lost in a slot that one side no longer uses as the other does. The reader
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
        let (problem, advice) = if reader_uses_it && written.retired && !written.fill {
            (
                format!(
                    "it is retired with no `fill`, so the {reader} program reads its default as if that were its value"
                ),
                "Add `fill = \"function\"`, to write the value that it would have had.",
            )
        } else if reader_uses_it && written.no_downgrade {
            (
                format!(
                    "its `was` has `no_downgrade`, so the {reader} program reads a default as if that were its value"
                ),
                "Remove `no_downgrade` until no program that knows only the old type is left.",
            )
        } else if reader_uses_it && written.retired && relays {
            (
                format!(
                    "it is retired with a `fill`, so an edit that the {reader} program makes to it in a newer message is ignored"
                ),
                "If the field only changed its type, use `was`, which carries edits both ways. Otherwise first upgrade the programs that edit it.",
            )
        } else if read.is_newest
            && reader_gave_it_up
            && !(written.retired || read.retired || owner.upgrades)
        {
            (
                format!(
                    "it is no longer written and the type has no `upgrade`, so its value is lost once the {reader} program saves the message"
                ),
                "Add `upgrade = \"function\"` to the type, to carry the value to another field.",
            )
        } else if versions.writer_is_newer()
            && !reader_uses_it
            && read.is_blank()
            && !written.is_blank()
            && (written.retired || !written.is_newest)
        {
            (
                format!(
                    "the {reader} program writes a default here when it passes a message on, so programs older than it lose the value"
                ),
                "First upgrade the programs that stand between the newest and the oldest.",
            )
        } else {
            return;
        };
        self.warn(path, problem, advice);
    }

    /// Warns of a versioned type in an old slot, if a program that passes it on may write it at another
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
            let advice = "Keep the types inside a `was` as they were released, or give each of their structs and variants an `Unknown` from the start. If no such program is left, accept this path.";
            self.warn(path, problem, advice);
        }
    }

    /// Warns of the reader's fields that are retired as of a version that it has not reached.
    pub(super) fn early_retirements(&mut self, read: &[Slot<'_>], own: Option<u32>, path: &str) {
        for slot in read.iter().filter(|slot| slot.kind == Kind::First) {
            if let Some((retired, own)) = slot.retired_from.zip(own)
                && retired > own
            {
                let problem = format!(
                    "`retired = {retired}` is above the type's `version` of {own}, so the {} program still uses the field, but loses its value and any edit in a message of version {retired} or later",
                    self.program()
                );
                let advice = "Raise `version` in the same release that retires the field.";
                self.warn(&slot.path(path), problem, advice);
            }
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
                self.warn(&slot.path(path), problem, advice);
            }
        }
    }
}
