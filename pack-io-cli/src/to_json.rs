//! Writing JSON that loses nothing of a value.

use std::ops::Range;

use pack_io::schema::__private::{Group, Leaf, Place, Visitor};

/// Collects one value's JSON, so that a bad message prints nothing.
#[derive(Default)]
pub struct Json {
    pub text: Vec<u8>,
}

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
    fn serialized(&mut self, value: &(impl serde::Serialize + ?Sized)) {
        serde_json::to_writer(&mut self.text, value)
            .expect("a number or string goes into a vector");
    }

    /// Writes a string. Besides what JSON demands, it escapes the other controls of terminals.
    #[inline]
    fn string(&mut self, text: &str) {
        let is_plain = |byte: u8| (b' '..0x7F).contains(&byte) & (byte != b'"') & (byte != b'\\');
        if text.bytes().fold(true, |plain, byte| plain & is_plain(byte)) {
            self.text.push(b'"');
            self.text.extend_from_slice(text.as_bytes());
            return self.text.push(b'"');
        }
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

    #[inline]
    pub fn value(&mut self, leaf: Leaf<'_>) {
        match leaf {
            Leaf::Nothing => self.text.extend_from_slice(b"null"),
            Leaf::Bool(flag) => self.serialized(&flag),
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

    #[inline]
    fn place(&mut self, place: Place<'s>) {
        if let Place::Value(_) = place {
            return self.text.push(b':');
        }
        // No value ends in an opening bracket, so one there means that this part is the first.
        if !matches!(self.text.last(), Some(b'{' | b'[')) {
            self.text.push(b',');
        }
        if let Place::Field(name) = place {
            self.string(name);
            self.text.push(b':');
        }
    }

    #[inline]
    fn close(&mut self, group: Group) {
        self.text.push(if group == Group::Object { b'}' } else { b']' });
    }

    #[inline]
    fn leaf(&mut self, leaf: Leaf<'_>, _: Range<usize>) {
        self.value(leaf);
    }

    #[inline]
    fn held(&self) -> usize {
        self.text.len()
    }
}
