//! Writing JSON that loses nothing of a value.

mod marks;
mod slots;

use std::ops::Range;

use pack_io::schema::__private::{
    Encoded, Group, Header, Leaf, Node, Place, Role, Slot, Stored, Visitor, Wire,
};
use pack_io::schema::Description;

use crate::readable::Form;
use slots::OpenSlot;

/// The largest integer that JavaScript tells from its neighbours.
const MAX_SAFE_INTEGER: u128 = (1 << 53) - 1;

/// Collects one value's JSON, so that a bad message prints nothing.
#[derive(Default)]
pub struct Json {
    pub text: Vec<u8>,
    /// The messages' format, if values that have a usual text are written as that.
    readable: Option<Wire>,
    quote_integers: bool,
    /// The form of the value that is about to be offered.
    offered: Option<Form>,
    /// The schema that `encode` is likely to be given, if messages come with older ones.
    newest: Option<Description>,
    /// Where each open value starts that is to get marks.
    starts: Vec<usize>,
    /// The open values of fields with `was`.
    slots: Vec<OpenSlot>,
    /// Where the key of the latest field starts.
    key_start: usize,
    /// Whether the next field with `was` is all of a newtype, so that the latest key is not its own.
    is_slot_bare: bool,
    /// The bytes of the message that the schema does not know and no mark holds.
    skipped: u64,
}

/// Whether `byte` stands for itself in a string.
#[cfg_attr(not(debug_assertions), inline(always))]
const fn is_plain_byte(byte: u8) -> bool {
    (byte.wrapping_sub(b' ') < 0x5F) & (byte != b'"') & (byte != b'\\')
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn is_plain(block: &[u8; 16]) -> bool {
    block.iter().fold(true, |plain, byte| plain & is_plain_byte(*byte))
}

static PLAIN: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0);
    while byte < 256 {
        table[byte] = is_plain_byte(byte as u8);
        byte += 1;
    }
    table
};

macro_rules! float {
    ($json:ident, $value:ident: $ty:ty) => {
        if $value.is_finite() {
            $json.serialized(&$value)
        } else if $value.is_infinite() {
            $json.string(if $value > 0.0 { "Infinity" } else { "-Infinity" })
        } else if $value.to_bits() == <$ty>::NAN.to_bits() {
            $json.string("NaN")
        } else {
            $json.string(&format!("NaN:{:x}", $value.to_bits()))
        }
    };
}

impl Json {
    pub fn new(readable: Option<Wire>, quote_integers: bool) -> Self {
        Self { readable, quote_integers, ..Self::default() }
    }

    /// Names the schema that `encode` is likely to be given, if messages come with older ones.
    pub fn for_encoding(self, newest: Option<Description>) -> Self {
        Self { newest, ..self }
    }

    /// Starts on the next message.
    pub fn clear(&mut self) {
        self.text.clear();
        self.starts.clear();
        self.slots.clear();
        self.skipped = 0;
    }

    /// Writes a key of the open object.
    fn key(&mut self, name: &str) {
        self.place(Place::Field(name));
    }

    /// Puts the value that starts at `start` into an open object, under `key` and behind `bracket`.
    fn wrap(&mut self, start: usize, key: &str, bracket: &[u8]) {
        let end = self.text.len();
        self.text.push(b'{');
        self.key(key);
        self.text.extend_from_slice(bracket);
        let added = self.text.len() - end;
        self.text[start..].rotate_right(added);
    }

    pub const fn is_readable(&self) -> bool {
        self.readable.is_some()
    }

    fn serialized(&mut self, value: &(impl serde::Serialize + ?Sized)) {
        serde_json::to_writer(&mut self.text, value)
            .expect("a number or string goes into a vector");
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn string(&mut self, text: &str) {
        let (start, bytes) = (self.text.len(), text.as_bytes());
        self.text.push(b'"');
        let plain = match bytes.len() {
            0 => true,
            1 => self.short::<1>(bytes),
            2..4 => self.short::<2>(bytes),
            4..8 => self.short::<4>(bytes),
            8..16 => self.short::<8>(bytes),
            len => {
                self.text.extend_from_slice(bytes);
                bytes.as_chunks::<16>().0.iter().all(is_plain)
                    && bytes[len - 16..].first_chunk::<16>().is_some_and(is_plain)
            }
        };
        if plain {
            return self.text.push(b'"');
        }
        self.text.truncate(start);
        self.escaped(text);
    }

    /// Appends `N` to `2 * N` bytes as two blocks that overlap, which needs no loop and no call of
    /// `memcpy`. Returns whether they are plain.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn short<const N: usize>(&mut self, bytes: &[u8]) -> bool {
        let (Some(first), Some(last)) = (bytes.first_chunk::<N>(), bytes.last_chunk::<N>()) else {
            return false;
        };
        let end = self.text.len() + bytes.len();
        self.text.extend_from_slice(first);
        self.text.truncate(end - N);
        self.text.extend_from_slice(last);
        first.iter().chain(last).fold(true, |plain, byte| plain & PLAIN[usize::from(*byte)])
    }

    /// Writes any string. Besides what JSON demands, it escapes the other controls of terminals.
    #[inline(never)]
    fn escaped(&mut self, text: &str) {
        let start = self.text.len();
        self.serialized(text);
        if text.contains(|character| ('\x7F'..='\u{9F}').contains(&character)) {
            for character in String::from_utf8_lossy(&self.text.split_off(start)).chars() {
                let shown = if character.is_control() {
                    format!("\\u{:04x}", u32::from(character))
                } else {
                    character.into()
                };
                self.text.extend_from_slice(shown.as_bytes());
            }
        }
    }

    #[inline]
    fn integer(&mut self, value: impl itoa::Integer) {
        self.text.extend_from_slice(itoa::Buffer::new().format(value).as_bytes());
    }

    /// Writes a number below 1000, such as a byte, with no branch on its length.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn small(&mut self, value: u32) {
        let digits = u32::from_le_bytes(*b"000\0")
            | (value / 100)
            | (value / 10 % 10) << 8
            | (value % 10) << 16;
        let zeros = usize::from(value < 100) + usize::from(value < 10);
        let end = self.text.len() + 3 - zeros;
        self.text.extend_from_slice(&(digits >> (8 * zeros)).to_le_bytes());
        self.text.truncate(end);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn value(&mut self, leaf: Leaf<'_>) {
        match leaf {
            Leaf::Unsigned(value @ ..1000) => self.small(value as u32),
            Leaf::Nothing => self.text.extend_from_slice(b"null"),
            Leaf::Bool(flag) => self.serialized(&flag),
            Leaf::Unsigned(value) if self.quote_integers && value > MAX_SAFE_INTEGER => {
                self.escaped(&value.to_string())
            }
            Leaf::Signed(value)
                if self.quote_integers && value.unsigned_abs() > MAX_SAFE_INTEGER =>
            {
                self.escaped(&value.to_string())
            }
            Leaf::Unsigned(value) if let Ok(narrow) = u64::try_from(value) => self.integer(narrow),
            Leaf::Signed(value) if let Ok(narrow) = i64::try_from(value) => self.integer(narrow),
            Leaf::Unsigned(value) => self.integer(value),
            Leaf::Signed(value) => self.integer(value),
            Leaf::F32(value) => float!(self, value: f32),
            Leaf::F64(value) => float!(self, value: f64),
            Leaf::Char(character) => self.string(character.encode_utf8(&mut [0; 4])),
            Leaf::Text(text) | Leaf::Name(text) => self.string(text),
        }
    }
}

impl<'s> Visitor<'s> for Json {
    #[inline]
    fn open(&mut self, group: Group) {
        self.text.push(if group == Group::Object { b'{' } else { b'[' });
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn place(&mut self, place: Place<'s>) {
        if let Place::Value(_) = place {
            return self.text.push(b':');
        }
        // No value ends in an opening bracket, so one there means that this part is the first.
        if !matches!(self.text.last(), Some(b'{' | b'[')) {
            self.text.push(b',');
        }
        if let Place::Field(name) = place {
            self.key_start = self.text.len();
            self.string(name);
            self.text.push(b':');
        }
    }

    #[inline]
    fn close(&mut self, group: Group) {
        self.text.push(if group == Group::Object { b'}' } else { b']' });
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn leaf(&mut self, leaf: Leaf<'_>, _: Range<usize>) {
        self.value(leaf);
    }

    #[inline]
    fn wants_whole(&mut self, schema: &'s Description, node: &'s Node) -> bool {
        let Some(wire) = self.readable else { return false };
        self.offered = Form::of(schema, node, wire).filter(|form| !form.is_text_already());
        self.offered.is_some()
    }

    fn whole(&mut self, value: Encoded<'_>) -> bool {
        self.offered
            .and_then(|form| form.exact_text(&value))
            .map(|text| self.string(&text))
            .is_some()
    }

    #[inline]
    fn open_defined(&mut self, header: &Header<'s>) -> bool {
        let is_usual = header.version == header.description.__definition(header.ty).version()
            && header.variant.is_none_or(|(variant, _)| !variant.other);
        let has_was = header.body.0.first().is_some_and(|first| first.role != Role::Plain);
        self.is_slot_bare = has_was && header.body.is_shown_bare();
        (!is_usual || self.newest.is_some()) && self.start_marked(header)
    }

    fn close_defined(&mut self, header: &Header<'s>, rest: &[u8]) {
        self.end_marked(header, rest);
    }

    fn open_slot(&mut self, _: Slot) {
        self.start_slot();
    }

    fn close_slot(&mut self, slot: Slot, all: &[Stored<'_>]) {
        self.end_slot(slot, all);
    }

    #[inline(always)]
    fn mark(&mut self, what: &'static str, count: u64, _: Range<usize>) {
        if what == "skipped" {
            self.skipped += count;
        }
    }

    #[inline]
    fn held(&self) -> usize {
        self.text.len()
    }
}
