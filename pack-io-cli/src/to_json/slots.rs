//! The JSON of a field with `was`: its value, or an object that says which type the value has. The
//! field's other slots go with it, so that `encode` can write them back.

use pack_io::schema::__private::{Slot, Stored};

use super::Json;
use crate::carried::{Carried, SLOTS, slot_key};

pub struct OpenSlot {
    /// Where the value starts.
    start: usize,
    /// Where its key starts, if the field has a name.
    key: Option<usize>,
}

impl Json {
    pub(super) fn start_slot(&mut self) {
        let has_name = !std::mem::take(&mut self.is_slot_bare) && self.text.ends_with(b":");
        let key = has_name.then_some(self.key_start);
        self.slots.push(OpenSlot { start: self.text.len(), key });
    }

    /// Finishes the value of `slot`, which has just been written.
    pub(super) fn end_slot(&mut self, slot: Slot, all: &[Stored<'_>]) {
        let Some(OpenSlot { start, key }) = self.slots.pop() else { return };
        let others = (all.len() > 1).then(|| hex::encode(Carried::pack(all)));
        // A map, for one, can look like the object.
        let is_plain = slot.is_present && !self.text[start..].starts_with(b"{\"@");
        match (others, key) {
            (None, _) if is_plain => {}
            (Some(others), Some(key)) if is_plain => {
                self.text.push(b',');
                self.text.extend_from_within(key..start - "\":".len());
                self.text.extend_from_slice(SLOTS.as_bytes());
                self.text.extend_from_slice(b"\":");
                self.string(&others);
            }
            (others, _) => {
                self.wrap(start, &slot_key(slot.since), b"");
                if let Some(others) = others {
                    self.key(SLOTS);
                    self.string(&others);
                }
                self.text.push(b'}');
            }
        }
    }
}
