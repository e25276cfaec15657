//! A column of values that are being gathered, nested as its type is.

use std::collections::HashMap;

use arrow_buffer::{BooleanBuffer, Buffer, MutableBuffer, NullBufferBuilder};
use arrow_data::ArrayData;
use arrow_schema::extension::{Json, Uuid};
use arrow_schema::{ArrowError, DataType, Field, Fields};
use pack_io::SerialError;
use pack_io::schema::__private::{Definition, Group, Leaf, Place};

use super::scalar::{self, INVALID};
use super::tape::{Event, Playback};

/// What went wrong, after the path to it: `.total: …`.
type Pushed = Result<(), String>;

/// The memory that all columns hold.
pub struct Context {
    pub held: usize,
    pub max_memory: usize,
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
}

pub struct Column<'s> {
    pub name: String,
    pub role: Role,
    data_type: DataType,
    children: Vec<Column<'s>>,
    /// The child for each of the names that a walk gives.
    by_name: HashMap<String, usize>,
    /// If a value is of a type that is `previous` to this one, the last child holds it as JSON.
    replaces: Option<&'s Definition>,
    validity: NullBufferBuilder,
    /// Where each string or list ends.
    ends: Vec<i32>,
    values: MutableBuffer,
}

impl<'s> Column<'s> {
    fn new(role: Role, data_type: DataType, children: Vec<Self>) -> Self {
        Self {
            name: String::new(),
            role,
            data_type,
            children,
            by_name: HashMap::new(),
            replaces: None,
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

    pub fn list(element: Self) -> Self {
        let element = element.named("element");
        Self::new(Role::List, DataType::List(element.field().into()), vec![element])
    }

    /// Returns a map, or a list of entries if Parquet's maps cannot have such a key.
    pub fn map(key: Self, value: Self, key_may_be_null: bool) -> Self {
        let is_map = key.role == Role::Scalar && !key_may_be_null;
        let mut entry = Self::group(Role::Struct, vec![key.named("key"), value.named("value")]);
        if !is_map {
            return Self::list(entry);
        }
        let fields = [entry.children[0].field().with_nullable(false), entry.children[1].field()];
        entry.data_type = DataType::Struct(fields.into_iter().collect());
        let field = Field::new("key_value", entry.data_type.clone(), false);
        Self::new(Role::Map, DataType::Map(field.into(), false), vec![entry])
    }

    /// Returns a struct of `children`, which have names.
    pub fn group(role: Role, children: Vec<Self>) -> Self {
        let fields = children.iter().map(Self::field).collect();
        let by_name = children.iter().map(|child| child.name.clone()).zip(0..).collect();
        Self { by_name, ..Self::new(role, DataType::Struct(fields), children) }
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
            (_, Some(Event::Leaf(Leaf::Nothing))) => {
                events.next();
                return self.end_value(false, 0, context);
            }
            (Role::Wrapper, _) => self.children[0].push(events, context)?,
            (Role::Json, _) => match events.json(context.max_memory) {
                Some(json) => self.values.extend_from_slice(&json),
                None => return context.charge(usize::MAX),
            },
            (Role::Scalar, Some(event)) => {
                events.next();
                scalar::push(&mut self.values, &self.data_type, event, events.text)
                    .map_err(|problem| format!(": {problem}"))?;
            }
            (Role::Enum, Some(Event::Text(_))) => self.children[0].push(events, context)?,
            (_, Some(Event::Open(group))) => {
                events.next();
                self.push_parts(*group, events, context)?;
            }
            _ => return invalid(),
        }
        self.end_value(true, self.values.len() - start, context)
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

    fn push_child(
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
            DataType::Boolean => self.values.extend_zeros(1),
            DataType::FixedSizeBinary(_) => self.values.extend_zeros(16),
            other => self.values.extend_zeros(other.primitive_width().unwrap_or(0)),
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
