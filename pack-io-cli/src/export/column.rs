//! A column of values that are being gathered, nested as its type is.

use std::collections::HashMap;

use arrow_buffer::{BooleanBuffer, Buffer, MutableBuffer, NullBufferBuilder};
use arrow_data::ArrayData;
use arrow_schema::extension::{Json, Uuid};
use arrow_schema::{ArrowError, DataType, Field, Fields};
use pack_io::SerialError;
use pack_io::schema::__private::{Definition, Group, Leaf, Place};

use super::scalar::{self, INVALID, Times};
use super::tape::{Event, Playback};

/// What went wrong, after the path to it: `.total: …`.
type Pushed = Result<(), String>;

/// What all columns share.
pub struct Context {
    /// The memory that they hold.
    pub held: usize,
    pub max_memory: usize,
    pub times: Times,
}

impl Context {
    fn charge(&mut self, bytes: usize) -> Pushed {
        // Arrow's offsets have 31 bits.
        let max_memory = self.max_memory.min(i32::MAX as usize);
        self.held = self.held.saturating_add(bytes);
        if self.held <= max_memory {
            Ok(())
        } else {
            Err(format!(": {}", SerialError::MemoryLimitExceeded { max_memory }))
        }
    }
}

fn invalid() -> Pushed {
    Err(format!(": {INVALID}"))
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Scalar,
    Json,
    List,
    Map,
    /// The children are the fields, or the items of a tuple.
    Struct,
    /// The first child is the variant's name, and the others are the variants that have fields.
    Enum,
    /// A struct whose first child is the whole value.
    Wrapper,
    /// The same, but it is not null where the value is.
    Holder,
}

pub struct Column<'s> {
    pub name: String,
    pub role: Role,
    pub data_type: DataType,
    pub children: Vec<Column<'s>>,
    /// Whether it may be null where its parent is not, as an `Option` or an added field may.
    pub is_optional: bool,
    /// Whether it holds the keys of a map or set.
    pub is_key: bool,
    /// Whether it is a map or set in which two keys may be stored as one.
    checks_keys: bool,
    /// The child for each of the names that a walk gives.
    by_name: HashMap<String, usize>,
    /// If a value is of a type that is `previous` to this one, the last child holds it as JSON.
    pub replaces: Option<&'s Definition>,
    /// If it is a field with `was`: the version that brought each old type, and the place of that
    /// type's column among its siblings.
    pub old_types: Vec<(u32, usize)>,
    pub validity: NullBufferBuilder,
    /// Where each string or list ends.
    pub ends: Vec<i32>,
    pub values: MutableBuffer,
}

impl<'s> Column<'s> {
    fn new(role: Role, data_type: DataType, children: Vec<Self>) -> Self {
        Self {
            name: String::new(),
            role,
            data_type,
            children,
            is_optional: false,
            is_key: false,
            checks_keys: false,
            by_name: HashMap::new(),
            replaces: None,
            old_types: Vec::new(),
            validity: NullBufferBuilder::new(0),
            ends: Vec::new(),
            values: MutableBuffer::new(0),
        }
    }

    pub fn scalar(data_type: DataType) -> Self {
        Self::new(Role::Scalar, data_type, Vec::new())
    }

    pub fn json() -> Self {
        Self::new(Role::Json, DataType::Utf8, Vec::new())
    }

    fn nested(role: Role, children: Vec<Self>) -> Self {
        let mut column = Self::new(role, DataType::Null, children);
        column.retype();
        column
    }

    pub fn list(element: Self) -> Self {
        Self::nested(Role::List, vec![element])
    }

    pub fn set(element: Self) -> Self {
        Self::list(Self { is_key: true, ..element })
    }

    /// Returns a map, or a list of entries if Parquet's maps cannot have such a key.
    pub fn map(key: Self, value: Self, key_may_be_null: bool) -> Self {
        let role =
            if key.role == Role::Scalar && !key_may_be_null { Role::Map } else { Role::List };
        let key = Self { is_key: true, ..key.named("key") };
        Self::nested(role, vec![Self::group(Role::Struct, vec![key, value.named("value")])])
    }

    /// Returns a struct of `children`, which have names.
    pub fn group(role: Role, children: Vec<Self>) -> Self {
        let by_name = children.iter().map(|child| child.name.clone()).zip(0..).collect();
        Self { by_name, ..Self::nested(role, children) }
    }

    /// Works out its type from its role and its children.
    pub fn retype(&mut self) {
        self.data_type = match (self.role, &mut self.children[..]) {
            (Role::List, [element]) => {
                element.name = "element".into();
                DataType::List(element.field().into())
            }
            (Role::Map, [entry]) => {
                let key = entry.children[0].field().with_nullable(false);
                entry.data_type = DataType::Struct(vec![key, entry.children[1].field()].into());
                entry.name = "key_value".into();
                DataType::Map(entry.field().with_nullable(false).into(), false)
            }
            _ => DataType::Struct(self.fields()),
        };
        self.checks_keys = self.key().is_some_and(Self::is_lossy);
    }

    pub fn optional_if(self, is_optional: bool) -> Self {
        Self { is_optional: self.is_optional || is_optional, ..self }
    }

    pub fn named(self, name: &str) -> Self {
        Self { name: name.into(), ..self }
    }

    /// Names it `name`, with underscores in front while one of `others` has that. SQL ignores case.
    pub fn named_unlike(self, name: &str, others: &[Self]) -> Self {
        let mut name = name.to_owned();
        while others.iter().any(|other| other.name.eq_ignore_ascii_case(&name)) {
            name.insert(0, '_');
        }
        Self { name, ..self }
    }

    /// Adds a child for the values of a type that is `previous` to `definition`, which this is.
    pub fn replacing(self, definition: &'s Definition, is_newtype: bool) -> Self {
        let (role, mut children) = match self.role {
            Role::Struct | Role::Enum if !is_newtype => (self.role, self.children),
            _ => (Role::Wrapper, vec![self.named("value")]),
        };
        children.push(Self::json().named_unlike("_previous", &children));
        Self { replaces: Some(definition), ..Self::group(role, children) }
    }

    fn field(&self) -> Field {
        let field = Field::new(&self.name, self.data_type.clone(), true);
        match self.role {
            Role::Json => field.with_extension_type(Json::default()),
            _ if self.data_type == DataType::FixedSizeBinary(16) => field.with_extension_type(Uuid),
            _ => field,
        }
    }

    pub const fn is_collection(&self) -> bool {
        matches!(self.role, Role::List | Role::Map)
    }

    /// Returns the bytes that each value takes in `values`, if all take the same.
    pub fn width(&self) -> usize {
        match &self.data_type {
            DataType::Boolean => 1,
            DataType::FixedSizeBinary(_) => 16,
            other => other.primitive_width().unwrap_or(0),
        }
    }

    /// Returns how many Parquet columns it takes.
    pub fn leaves(&self) -> usize {
        self.children.iter().map(Self::leaves).sum::<usize>().max(1)
    }

    pub fn fields(&self) -> Fields {
        self.children.iter().map(Self::field).collect()
    }

    /// Appends the value that `events` go on with.
    pub fn push(&mut self, events: &mut Playback<'_, 's>, context: &mut Context) -> Pushed {
        let start = self.values.len();
        match (self.role, events.peek()) {
            (_, Some(Event::Previous(found)))
                if self.replaces.is_some_and(|own| std::ptr::eq(own, *found)) =>
            {
                self.push_child(self.children.len() - 1, events, context)?;
            }
            (Role::Holder, _) => self.children[0].push(events, context)?,
            (_, Some(Event::Leaf(Leaf::Nothing))) => {
                events.next();
                return self.end_value(false, 0, context);
            }
            (Role::Wrapper, _) if !self.children[0].old_types.is_empty() => {
                self.push_child(0, events, context)?;
            }
            (Role::Wrapper, _) => self.children[0].push(events, context)?,
            (Role::Json, _) => match events.json(context.max_memory) {
                Some(json) => self.values.extend_from_slice(&json),
                None => return context.charge(usize::MAX),
            },
            (Role::Scalar, Some(event)) => {
                events.next();
                scalar::push(&mut self.values, &self.data_type, event, events.text, &context.times)
                    .map_err(|problem| format!(": {problem}"))?;
            }
            (Role::Enum, Some(Event::Text(_))) => self.children[0].push(events, context)?,
            (_, Some(Event::Open(group))) => {
                events.next();
                self.push_parts(*group, events, context)?;
                self.check_keys()?;
            }
            _ => return invalid(),
        }
        self.end_value(true, self.values.len() - start, context)
    }

    /// Refuses the map or set that has just been appended, if two of its keys have become one.
    fn check_keys(&self) -> Pushed {
        if self.checks_keys
            && let Some(key) = self.key()
            && let start = self.ends.last().map_or(0, |end| *end as usize)
            && let Some(index) = key.first_repeat(start..key.validity.len())
        {
            return Err(format!(
                "[{index}]: the key would be stored as the same time as an earlier one; use --portable, which keeps such keys as text"
            ));
        }
        Ok(())
    }

    fn push_parts(
        &mut self,
        group: Group,
        events: &mut Playback<'_, 's>,
        context: &mut Context,
    ) -> Pushed {
        while let Some(place) = events.next_place() {
            match (self.role, place) {
                (Role::List | Role::Map, Place::Index(index)) => {
                    self.children[0]
                        .push(events, context)
                        .map_err(|problem| format!("[{index}]{problem}"))?;
                }
                (Role::Map, Place::Key(_)) => self.children[0].push_child(0, events, context)?,
                (Role::Map, Place::Value(_)) => {
                    self.children[0].push_child(1, events, context)?;
                    self.children[0].end_value(true, 0, context)?;
                }
                (Role::Struct, Place::Index(index)) if group == Group::List => {
                    self.push_child(index, events, context)?
                }
                (Role::Struct | Role::Enum, Place::Field(name))
                    if let Some(&index) = self.by_name.get(name) =>
                {
                    if self.role == Role::Enum {
                        self.children[0].values.extend_from_slice(name.as_bytes());
                        self.children[0].end_value(true, name.len(), context)?;
                    }
                    self.push_child(index, events, context)?;
                }
                _ => return invalid(),
            }
        }
        Ok(())
    }

    /// Appends to the child at `index`, or to its sibling if the value has an old type of that.
    fn push_child(
        &mut self,
        index: usize,
        events: &mut Playback<'_, 's>,
        context: &mut Context,
    ) -> Pushed {
        let Some(child) = self.children.get(index).filter(|child| !child.old_types.is_empty())
        else {
            return self.push_at(index, events, context);
        };
        let Some(Event::OpenSlot(slot)) = events.next() else { return invalid() };
        let old = child.old_types.iter().find(|(since, _)| *since == slot.since);
        self.push_at(old.map_or(index, |(_, sibling)| *sibling), events, context)?;
        if let Some(Event::CloseSlot(_)) = events.next() { Ok(()) } else { invalid() }
    }

    fn push_at(
        &mut self,
        index: usize,
        events: &mut Playback<'_, 's>,
        context: &mut Context,
    ) -> Pushed {
        let row = self.validity.len();
        match self.children.get_mut(index).filter(|child| child.validity.len() == row) {
            Some(child) => {
                child.push(events, context).map_err(|problem| format!(".{}{problem}", child.name))
            }
            None => invalid(),
        }
    }

    /// Ends a value for which `len` bytes were appended. The fields that it lacks are null.
    fn end_value(&mut self, is_valid: bool, len: usize, context: &mut Context) -> Pushed {
        context.charge(len + 16)?;
        self.validity.append(is_valid);
        match &self.data_type {
            DataType::Struct(_) => {
                let rows = self.validity.len();
                for child in self.children.iter_mut().filter(|child| child.validity.len() < rows) {
                    child.end_value(false, 0, context)?;
                }
            }
            DataType::List(_) | DataType::Map(..) => {
                self.ends.push(self.children[0].validity.len() as i32)
            }
            DataType::Utf8 | DataType::Binary => self.ends.push(self.values.len() as i32),
            _ if is_valid => {}
            _ => self.values.extend_zeros(self.width()),
        }
        Ok(())
    }

    /// Returns the values so far, and starts afresh.
    pub fn finish(&mut self) -> Result<ArrayData, ArrowError> {
        let (len, nulls) = (self.validity.len(), self.validity.finish());
        let values = std::mem::take(&mut self.values);
        let offsets: Buffer = [0].into_iter().chain(std::mem::take(&mut self.ends)).collect();
        let buffers = match self.data_type {
            DataType::Null => return Ok(ArrayData::new_null(&DataType::Null, len)),
            DataType::Struct(_) => vec![],
            DataType::List(_) | DataType::Map(..) => vec![offsets],
            DataType::Utf8 | DataType::Binary => vec![offsets, values.into()],
            DataType::Boolean => {
                vec![BooleanBuffer::collect_bool(len, |at| values[at] != 0).into_inner()]
            }
            _ => vec![values.into()],
        };
        let children = self.children.iter_mut().map(Self::finish).collect::<Result<_, _>>()?;
        ArrayData::builder(self.data_type.clone())
            .len(len)
            .nulls(nulls)
            .buffers(buffers)
            .child_data(children)
            .build()
    }
}
