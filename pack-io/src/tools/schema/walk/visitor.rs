//! What a walk reports.

use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;

use super::Wire;
use crate::schema::model::{Definition, Description, Node};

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
