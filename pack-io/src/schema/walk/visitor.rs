//! What a walk reports.

use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;

use super::Wire;
use crate::schema::model::{Body, Definition, Description, Node, Reference, Variant};

/// A value that has no parts.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Leaf<'a> {
    /// `None`, `()` or a struct with no fields.
    Nothing,
    Bool(bool),
    Unsigned(u128),
    Signed(i128),
    F32(f32),
    F64(f64),
    Char(char),
    Text(&'a str),
    /// A variant with no fields.
    Name(&'a str),
}

/// A value that has parts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Group {
    /// Of [`Place::Field`]s, or of [`Place::Key`]s and [`Place::Value`]s.
    Object,
    /// Of [`Place::Index`]es.
    List,
}

/// Which part of its group the next value is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Place<'s> {
    Field(&'s str),
    Index(usize),
    /// The string key of the entry with this number.
    Key(usize),
    Value(usize),
}

/// The bytes of a whole value, which are sound as far as the schema can tell.
#[derive(Debug, Clone)]
pub struct Encoded<'a> {
    pub bytes: &'a [u8],
    pub wire: Wire,
    /// Where they are in the message.
    pub place: Range<usize>,
}

/// What the bytes of a struct or enum say before its fields.
#[derive(Debug, Clone, Copy)]
pub struct Header<'s> {
    pub description: &'s Description,
    /// The declared type. The value may have one that is `previous` to it.
    pub ty: &'s Reference,
    pub version: Option<u32>,
    /// The variant that is shown, and the index in the bytes. An `other` one stands for any index.
    pub variant: Option<(&'s Variant, u64)>,
    pub body: &'s Body,
    /// Whether an `unknown` field is shown, which has the version.
    pub is_kept: bool,
}

/// The slot of one of the types of a field with `was`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Slot {
    /// The version that brought the type.
    pub since: u32,
    /// Whether it is the type that the field has now.
    pub is_present: bool,
    pub standing: Standing,
}

/// What a [`Slot`] says of its field's value.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Standing {
    /// The message is too damaged to tell.
    #[default]
    Unclear,
    /// It has the value, converted for older programs.
    Downgraded,
    /// It has the value.
    Current,
    /// An older slot has been edited since this one was written.
    Stale,
}

/// The bytes of a [`Slot`].
#[derive(Debug, Clone, Copy)]
pub struct Stored<'a> {
    pub bytes: &'a [u8],
    /// The digest that the message has for them, if it has a later slot.
    pub recorded: Option<u32>,
    pub is_current: bool,
}

/// Receives a value in the order of its JSON form.
pub trait Visitor<'s> {
    fn open(&mut self, group: Group);
    fn place(&mut self, place: Place<'s>);
    fn close(&mut self, group: Group);
    fn leaf(&mut self, leaf: Leaf<'_>, bytes: Range<usize>);

    /// Whether to be offered the next value in one piece, as a date is shown. It has parts.
    #[inline]
    fn wants_whole(&mut self, _description: &'s Description, _node: &'s Node) -> bool {
        false
    }

    /// Takes the value that it wanted, or returns `false` to be shown its parts.
    #[inline]
    fn whole(&mut self, _value: Encoded<'_>) -> bool {
        false
    }

    /// Says that the next value has a type that is `previous` to `definition`.
    #[inline]
    fn previous(&mut self, _definition: &'s Definition) {}

    /// Says that a struct or enum comes next. Returns whether to be told of its end.
    #[inline]
    fn open_defined(&mut self, _header: &Header<'s>) -> bool {
        false
    }

    /// Ends a struct or enum. `rest` is what is left in its envelope, which is then not skipped.
    #[inline]
    fn close_defined(&mut self, _header: &Header<'s>, _rest: &[u8]) {}

    /// Whether to be shown every slot of a field with `was`, in the order of the bytes. Otherwise
    /// the field comes once, with its current slot, unless the walk is about to fail.
    #[inline]
    fn wants_slots(&self) -> bool {
        false
    }

    /// Says which slot of a field with `was` the next value is in.
    #[inline]
    fn open_slot(&mut self, _slot: Slot) {}

    /// Ends that value. If it is the only one shown, `all` has the field's slots, oldest first.
    #[inline]
    fn close_slot(&mut self, _slot: Slot, _all: &[Stored<'_>]) {}

    /// Bytes that are no value, such as a version or a count.
    #[inline]
    fn mark(&mut self, _what: &'static str, _number: u64, _bytes: Range<usize>) {}

    /// Names the column whose bytes are being checked, before any row is shown; then `None`.
    #[inline]
    fn column(&mut self, _name: Option<&'s str>) {}

    /// Returns the memory that the visitor holds, which counts against `max_memory`.
    #[inline]
    fn held(&self) -> usize {
        0
    }
}

/// Follows a walk, and shows where it is, as in `Order.lines[3].sku`.
#[derive(Debug)]
pub struct Path<'s> {
    description: &'s Description,
    places: Vec<Option<Place<'s>>>,
    column: Option<&'s str>,
}

impl<'s> Path<'s> {
    pub fn new(description: &'s Description) -> Self {
        Self { description, places: Vec::new(), column: None }
    }
}

impl<'s> Visitor<'s> for Path<'s> {
    fn open(&mut self, _: Group) {
        self.places.push(None);
    }

    fn place(&mut self, place: Place<'s>) {
        if let Some(last) = self.places.last_mut() {
            *last = Some(place);
        }
    }

    fn close(&mut self, _: Group) {
        self.places.pop();
    }

    fn leaf(&mut self, _: Leaf<'_>, _: Range<usize>) {}

    fn column(&mut self, name: Option<&'s str>) {
        self.column = name;
    }
}

impl fmt::Display for Path<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.description.root)?;
        self.places.iter().flatten().try_for_each(|place| match place {
            Place::Field(name) => write!(f, ".{name}"),
            Place::Index(index) => write!(f, "[{index}]"),
            Place::Key(index) => write!(f, "[{index}].key"),
            Place::Value(index) => write!(f, "[{index}].value"),
        })?;
        self.column.map_or(Ok(()), |name| write!(f, "[..].{name}"))
    }
}
