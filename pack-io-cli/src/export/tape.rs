//! The events of one walk, kept so that they can be played back.

use std::ops::Range;

use pack_io::schema::__private::{
    Definition, Encoded, Group, Header, Leaf, Node, Place, Slot, Stored, Visitor, Wire,
};
use pack_io::schema::Description;

use crate::readable::{Form, Value};
use crate::to_json::Json;
use crate::versions::lost_index;

pub enum Event<'s> {
    Open(Group),
    Place(Place<'s>),
    Close(Group),
    /// Any leaf that borrows nothing.
    Leaf(Leaf<'static>),
    /// A string or a variant's name, by its place in [`Tape::text`].
    Text(Range<usize>),
    Whole(Value<'static>),
    /// The next value has a type that is `previous` to this one.
    Previous(&'s Definition),
    /// These enclose the value of a field with `was`, in a format that has its old types.
    OpenSlot(Slot),
    CloseSlot(Slot),
}

pub struct Tape<'s> {
    events: Vec<Event<'s>>,
    text: String,
    /// The bytes that the whole values hold.
    owned: usize,
    wire: Wire,
    offered: Option<Form>,
    /// Whether the value has a field or variant that the schema lacks, and no `Unknown` keeps.
    pub has_unknown: bool,
}

impl<'s> Tape<'s> {
    pub const fn new(wire: Wire) -> Self {
        Self {
            events: Vec::new(),
            text: String::new(),
            owned: 0,
            wire,
            offered: None,
            has_unknown: false,
        }
    }

    pub fn clear(&mut self) {
        self.events.clear();
        self.text.clear();
        self.owned = 0;
        self.has_unknown = false;
    }

    pub fn play(&self) -> Playback<'_, 's> {
        Playback { events: &self.events, text: &self.text }
    }
}

impl<'s> Visitor<'s> for Tape<'s> {
    fn open(&mut self, group: Group) {
        self.events.push(Event::Open(group));
    }

    fn place(&mut self, place: Place<'s>) {
        self.events.push(Event::Place(place));
    }

    fn close(&mut self, group: Group) {
        self.events.push(Event::Close(group));
    }

    fn leaf(&mut self, leaf: Leaf<'_>, _: Range<usize>) {
        self.events.push(Event::Leaf(match leaf {
            Leaf::Nothing => Leaf::Nothing,
            Leaf::Bool(value) => Leaf::Bool(value),
            Leaf::Unsigned(value) => Leaf::Unsigned(value),
            Leaf::Signed(value) => Leaf::Signed(value),
            Leaf::F32(value) => Leaf::F32(value),
            Leaf::F64(value) => Leaf::F64(value),
            Leaf::Char(value) => Leaf::Char(value),
            Leaf::Text(text) | Leaf::Name(text) => {
                self.text.push_str(text);
                return self
                    .events
                    .push(Event::Text(self.text.len() - text.len()..self.text.len()));
            }
        }));
    }

    fn wants_whole(&mut self, schema: &'s Description, node: &'s Node) -> bool {
        self.offered = Form::of(schema, node, self.wire);
        self.offered.is_some()
    }

    fn whole(&mut self, encoded: Encoded<'_>) -> bool {
        let Some(value) = self.offered.and_then(|form| form.read(&encoded)) else { return false };
        self.owned += encoded.bytes.len();
        self.events.push(Event::Whole(value.into_owned()));
        true
    }

    fn previous(&mut self, definition: &'s Definition) {
        self.events.push(Event::Previous(definition));
    }

    fn open_defined(&mut self, header: &Header<'s>) -> bool {
        self.has_unknown |= lost_index(header).is_some();
        false
    }

    fn open_slot(&mut self, slot: Slot) {
        self.events.extend((self.wire == Wire::Native).then_some(Event::OpenSlot(slot)));
    }

    fn close_slot(&mut self, slot: Slot, _: &[Stored<'_>]) {
        self.events.extend((self.wire == Wire::Native).then_some(Event::CloseSlot(slot)));
    }

    fn mark(&mut self, what: &'static str, _: u64, _: Range<usize>) {
        self.has_unknown |= what == "skipped";
    }

    fn held(&self) -> usize {
        size_of_val(&self.events[..]) + self.text.len() + self.owned
    }
}

/// The events that are still to be played.
pub struct Playback<'t, 's> {
    events: &'t [Event<'s>],
    pub text: &'t str,
}

impl<'t, 's> Iterator for Playback<'t, 's> {
    type Item = &'t Event<'s>;

    fn next(&mut self) -> Option<Self::Item> {
        self.events.split_off_first()
    }
}

impl<'t, 's> Playback<'t, 's> {
    pub const fn peek(&self) -> Option<&'t Event<'s>> {
        self.events.first()
    }

    /// Returns the place of the open group's next part, or takes the end of the group.
    pub fn next_place(&mut self) -> Option<Place<'s>> {
        match self.next()? {
            Event::Place(place) => Some(*place),
            _ => None,
        }
    }

    /// Takes the next value, and returns its readable JSON, unless that is longer than `max_len`.
    pub fn json(&mut self, max_len: usize) -> Option<Vec<u8>> {
        let (mut json, mut depth, text) = (Json::default(), 0, self.text);
        for event in self {
            match event {
                Event::Previous(_) => continue,
                Event::Place(place) => json.place(*place),
                Event::Open(group) => {
                    json.open(*group);
                    depth += 1;
                }
                Event::Close(group) => {
                    json.close(*group);
                    depth -= 1;
                }
                Event::OpenSlot(slot) => {
                    json.open_slot(*slot);
                    depth += 1;
                }
                Event::CloseSlot(slot) => {
                    json.close_slot(*slot, &[]);
                    depth -= 1;
                }
                Event::Leaf(leaf) => json.value(*leaf),
                Event::Text(place) => json.value(Leaf::Text(&text[place.clone()])),
                Event::Whole(value) => json.value(Leaf::Text(&value.to_string())),
            }
            if depth == 0 || json.text.len() > max_len {
                break;
            }
        }
        Some(json.text).filter(|text| text.len() <= max_len)
    }
}
