//! Deciding whether two slots that stand in the same place are the same field.
//!
//! Bytes are read by position, so the reader takes its n-th slot from the writer's n-th, whatever
//! they are called. The names then tell what the programmer did.

use alloc::vec::Vec;

use super::names::{ByName, is_position};
use super::slot::{Kind, Slot, Versions};
use crate::schema::model::Description;

/// One side's slots.
pub(super) struct Side<'f, 's> {
    /// Those that take bytes in the message, in order.
    pub(super) present: Vec<&'f Slot<'s>>,
    by_name: ByName<'f, Slot<'s>>,
}

impl<'f, 's> Side<'f, 's> {
    pub(super) fn new(slots: &'f [Slot<'s>], description: &Description) -> Self {
        Self {
            present: slots.iter().filter(|slot| slot.has_bytes(description)).collect(),
            by_name: ByName::new(slots),
        }
    }

    /// Returns this side's slot with a name or alias of `slot`, which is the other side's.
    pub(super) fn twin(&self, slot: &Slot<'_>) -> Option<&'f Slot<'s>> {
        self.by_name.twin(slot)
    }
}

/// What a written slot and the slot that reads it are to each other.
pub(super) enum Pairing {
    /// The same slot, or two that nobody uses any more.
    Same,
    /// Each has a name that the other side lacks.
    Renamed,
    /// The same, but the reader takes it for retired in a version that still wrote the value.
    RetiredTooEarly,
    /// The reader has retired the slot under another name, and throws its value away.
    Discarded,
    // With the rest, the two sides are out of step from here on.
    /// The written field came after the reader's version, and has the place of one that the reader knows.
    Displaced,
    /// Both sides have both fields.
    Reordered,
    /// The message lacks the reader's field.
    Unwritten,
    /// The reader does not expect the written field.
    Unread,
}

impl Pairing {
    pub(super) fn of(
        (writer, written): (&Side<'_, '_>, &Slot<'_>),
        (reader, read): (&Side<'_, '_>, &Slot<'_>),
        versions: Versions,
    ) -> Self {
        if reader.by_name.pairs(read, written) {
            let is_early = read.retired && !written.retired && read.kind == Kind::First;
            return if is_early { Self::RetiredTooEarly } else { Self::Same };
        }
        let (written_in_reader, read_in_writer) = (reader.twin(written), writer.twin(read));
        if read.retired && written_in_reader.is_none_or(|twin| twin.retired) {
            return if written.retired { Self::Same } else { Self::Discarded };
        }
        match (written_in_reader, read_in_writer) {
            (None, None) if written.since > versions.reader => Self::Displaced,
            // A rename is reported once, at the field's first slot.
            (None, None) if read.kind != Kind::First => Self::Same,
            (None, None) if goes_by_place(written, read) => Self::Same,
            (None, None) => Self::Renamed,
            (Some(_), None) => Self::Unwritten,
            (_, Some(twin)) if !twin.live => Self::Unwritten,
            (Some(twin), Some(_)) if twin.live => Self::Reordered,
            (_, Some(_)) => Self::Unread,
        }
    }
}

/// Whether the names say nothing against the two being one field: one of them has none, or they differ
/// only in the group that they were taken out of.
fn goes_by_place(written: &Slot<'_>, read: &Slot<'_>) -> bool {
    let [written, read] = [written, read].map(|slot| slot.label().rsplit('.').next().unwrap_or(""));
    written == read || is_position(written) || is_position(read)
}
