//! A message as a tree, which can be compared, changed in one place and written again.

use alloc::string::{String, ToString};
use alloc::vec::Vec;
use alloc::{format, vec};

use crate::base::digest;
use crate::base::varint::{Varint, zigzag};
use crate::decode;
use crate::schema::model::Node;

/// How deep a value may be and still be a [place](Value::places).
const DEEPEST_PLACE: usize = 40;
/// How many characters of a value an example shows.
const LONGEST_EXAMPLE: usize = 80;

/// The positions of the parts that lead from a message to one of its values.
pub(super) type Route = Vec<usize>;

/// How a value's head and parts make its bytes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form<'s> {
    /// The head, which is a value of this type.
    Scalar(&'s Node),
    /// The head and the parts.
    Group,
    /// As a group, whose head is the tag of the variant with this name.
    Choice(&'s str),
    /// The head, the length of the parts, and the parts. The head is no part of the value.
    Sized,
    /// A count and the parts.
    List,
    /// As a list, whose order does not matter. In a map each part is a key and a value.
    Keyed { is_map: bool },
    /// The parts as one run of a column.
    Run,
    /// The digest of its owner's part at the position `of`, or another number if that was edited.
    Digest { of: usize, is_edited: bool },
    /// Bytes that the schema does not describe.
    Unread,
}

/// What a value adds to its owner's path.
#[derive(Clone, Copy)]
pub(super) enum Step<'s> {
    Nothing,
    Field(&'s str),
    Position(usize),
    Item,
    /// The path to a row, and the name of a column.
    Column(&'static str, &'s str),
}

#[derive(Clone)]
pub(super) struct Value<'s> {
    /// Its type. The address also tells which field of its owner it is.
    pub(super) node: &'s Node,
    pub(super) step: Step<'s>,
    pub(super) form: Form<'s>,
    pub(super) head: Vec<u8>,
    pub(super) parts: Vec<Self>,
    /// Whether any other value of type `node` could take its place.
    pub(super) is_whole: bool,
    /// Whether the old program reads it. If not, it only writes it for programs older still.
    pub(super) counts: bool,
}

pub(super) fn put_varint(number: u128, out: &mut Vec<u8>) {
    out.extend(Varint::new(number).as_bytes());
}

pub(super) fn put_sized(bytes: &[u8], out: &mut Vec<u8>) {
    put_varint(bytes.len() as u128, out);
    out.extend(bytes);
}

impl<'s> Value<'s> {
    pub(super) fn new(node: &'s Node, form: Form<'s>, head: Vec<u8>, parts: Vec<Self>) -> Self {
        Self { node, step: Step::Nothing, form, head, parts, is_whole: false, counts: true }
    }

    pub(super) fn at(self, step: Step<'s>) -> Self {
        Self { step, ..self }
    }

    /// Returns its bytes, unless some are unread.
    pub(super) fn bytes(&self) -> Option<Vec<u8>> {
        let mut out = Vec::new();
        self.write(&mut out).map(|()| out)
    }

    fn write(&self, out: &mut Vec<u8>) -> Option<()> {
        out.extend(&self.head);
        match self.form {
            Form::Unread => return None,
            Form::List | Form::Keyed { .. } => put_varint(self.parts.len() as u128, out),
            Form::Run if !self.parts.is_empty() => {
                put_varint(zigzag(-(self.parts.len() as i128)), out)
            }
            _ => {}
        }
        let start = out.len();
        for part in &self.parts {
            match part.form {
                Form::Digest { of, is_edited } => {
                    let digest = digest::of(&self.parts[of].bytes()?) ^ u32::from(is_edited);
                    out.extend(digest.to_le_bytes());
                }
                _ => part.write(out)?,
            }
        }
        if self.form == Form::Sized {
            let body = out.split_off(start);
            put_sized(&body, out);
        }
        Some(())
    }

    /// Returns the routes to the values in it that can be replaced, each with that value.
    pub(super) fn places(&self) -> Vec<(Route, &Self)> {
        let (mut places, mut waiting) = (Vec::new(), vec![(Route::new(), self)]);
        while let Some((route, value)) = waiting.pop() {
            if route.len() < DEEPEST_PLACE && !matches!(value.node, Node::Known { .. }) {
                // Another key would put the rows in another order.
                let keys = usize::from(matches!(value.node, Node::KeyedRows { .. }));
                let parts = value.parts.iter().enumerate().skip(keys);
                waiting.extend(parts.map(|(at, part)| ([&route[..], &[at]].concat(), part)));
            }
            if value.is_whole {
                places.push((route, value));
            }
        }
        places
    }

    /// Returns a copy that has `new` at the end of `route`.
    pub(super) fn with(&self, route: &[usize], new: Self) -> Self {
        let mut copy = self.clone();
        let old = route.iter().fold(&mut copy, |value, at| &mut value.parts[*at]);
        *old = Self { node: old.node, step: old.step, counts: old.counts, ..new };
        copy
    }

    /// Removes the entries of maps and sets whose keys have come before.
    pub(super) fn drop_repeats(&mut self) {
        self.parts.iter_mut().for_each(Self::drop_repeats);
        if let Form::Keyed { is_map } = self.form {
            for entry in core::mem::take(&mut self.parts) {
                if !self.parts.iter().any(|kept| kept.has_key_of(&entry, is_map)) {
                    self.parts.push(entry);
                }
            }
        }
    }

    fn has_key_of(&self, other: &Self, is_map: bool) -> bool {
        let (own, other) = if is_map { (&self.parts[0], &other.parts[0]) } else { (self, other) };
        own.changes(other).is_empty()
    }

    /// Whether it holds a slot that is only written for older programs.
    pub(super) fn has_stand_in(&self) -> bool {
        !self.counts || self.parts.iter().any(Self::has_stand_in)
    }

    /// Returns the route to each value that is different in `after`, with what is there instead.
    pub(super) fn changes<'a>(&self, after: &'a Self) -> Vec<(Route, Option<&'a Self>)> {
        let counterpart = |(at, part): (usize, &Self)| {
            let mut others = after.parts.get(at).into_iter().chain(&after.parts);
            match self.form {
                Form::Keyed { is_map } => others.find(|other| part.has_key_of(other, is_map)),
                _ => others.find(|other| core::ptr::eq(part.node, other.node)),
            }
        };
        let pairs = self.parts.iter().enumerate().filter(|(_, part)| part.counts);
        let pairs: Vec<_> = pairs.map(|(at, part)| (at, part, counterpart((at, part)))).collect();
        let is_alike = match self.form {
            _ if self.form == Form::Unread || after.form == Form::Unread => return Vec::new(),
            Form::Scalar(_) => self.head == after.head || (self.is_nan() && after.is_nan()),
            Form::Choice(_) => self.head == after.head,
            Form::List | Form::Run | Form::Keyed { .. } => {
                self.parts.len() == after.parts.len() && pairs.iter().all(|pair| pair.2.is_some())
            }
            _ => true,
        };
        if !is_alike {
            return vec![(Route::new(), Some(after))];
        }
        let mut changes = Vec::new();
        for (at, part, other) in pairs {
            let inner =
                other.map_or_else(|| vec![(Route::new(), None)], |other| part.changes(other));
            changes
                .extend(inner.into_iter().map(|(route, new)| ([&[at], &route[..]].concat(), new)));
        }
        if matches!(self.node, Node::Known { .. }) && !changes.is_empty() {
            return vec![(Route::new(), Some(after))];
        }
        changes
    }

    fn is_nan(&self) -> bool {
        match self.form {
            Form::Scalar(Node::F32) => decode(&self.head).is_ok_and(f32::is_nan),
            Form::Scalar(Node::F64) => decode(&self.head).is_ok_and(f64::is_nan),
            _ => false,
        }
    }

    /// Returns the path of the value at the end of `route`, as the check would give it, and the value.
    pub(super) fn find(&self, route: &[usize]) -> (String, &Self) {
        let (mut path, mut value) = (self.node.to_string(), self);
        for at in route {
            let owner = value;
            value = &owner.parts[*at];
            match (owner.form, value.step) {
                (Form::Choice("Some"), Step::Nothing) => {}
                (Form::Choice(name), _) => path += &format!(".{name}"),
                _ => {}
            }
            match value.step {
                Step::Nothing => {}
                Step::Field(name) => path += &format!(".{name}"),
                Step::Position(position) => path += &format!(".{position}"),
                Step::Item => path += "[]",
                Step::Column(row, name) => path += &format!("{row}.{name}"),
            }
        }
        (path, value)
    }

    /// Shows the start of it, much as Rust would.
    pub(super) fn example(&self) -> String {
        let parts = || {
            let shown = self.parts.iter().filter(|part| part.counts).take(LONGEST_EXAMPLE);
            let shown = shown.map(|part| match part.step {
                Step::Field(name) | Step::Column(_, name) => format!("{name}: {}", part.example()),
                _ => part.example(),
            });
            shown.collect::<Vec<_>>().join(", ")
        };
        let mut text = match self.form {
            Form::Scalar(node) => {
                scalar(node, &self.head).unwrap_or_else(|| format!("{:?}", self.head))
            }
            Form::Choice(name) if self.parts.is_empty() => name.into(),
            Form::Choice(name) => format!("{name}({})", parts()),
            Form::Group => format!("({})", parts()),
            Form::Sized => parts(),
            Form::List | Form::Keyed { .. } | Form::Run => format!("[{}]", parts()),
            Form::Digest { .. } | Form::Unread => "..".into(),
        };
        if let Some((end, _)) = text.char_indices().nth(LONGEST_EXAMPLE) {
            text.replace_range(end.., "…");
        }
        text
    }
}

fn scalar(node: &Node, bytes: &[u8]) -> Option<String> {
    fn show<T: crate::Deserialize + core::fmt::Debug>(bytes: &[u8]) -> Option<String> {
        decode::<T>(bytes).ok().map(|value| format!("{value:?}"))
    }
    match node {
        Node::Bool => show::<bool>(bytes),
        Node::U8 => show::<u8>(bytes),
        Node::I8 => show::<i8>(bytes),
        Node::F32 => show::<f32>(bytes),
        Node::F64 => show::<f64>(bytes),
        Node::Char => show::<char>(bytes),
        Node::String => show::<String>(bytes),
        Node::List(_) => show::<Vec<u8>>(bytes),
        Node::Fixed(of) => {
            let (signed, bits) = of.integer()?;
            let number = bytes.iter().rfold(0, |sum, byte| sum << 8 | u128::from(*byte));
            let extended = (number as i128) << (128 - bits) >> (128 - bits);
            Some(if signed { extended.to_string() } else { number.to_string() })
        }
        _ if node.integer()?.0 => show::<i128>(bytes),
        _ => show::<u128>(bytes),
    }
}
