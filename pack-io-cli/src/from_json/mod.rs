//! Turning JSON into a message, by its schema.

mod absent;
mod definitions;
mod fields;
mod kept;
mod keyed;
mod marks;
mod numbers;
mod slots;
mod syntax;
mod tables;

use pack_io::schema::__private::{Node, Wire};
use pack_io::schema::Description;
use pack_io::{Config, SerialError, Serialize};

use crate::args::Data;
use crate::readable::{Form, Kind};
use crate::versions::SKIPPED;
use numbers::Integer;
use syntax::{Json, Outcome, Problem, array, array_of, expected, members, problem, string, under};

pub struct Converter<'s> {
    schema: &'s Description,
    postcard: bool,
    config: Config,
    /// The stack that the open types take, counted as when decoding.
    stack: usize,
    /// Whether a NaN has been written, which keeps a cell out of a run.
    saw_nan: bool,
    /// Whether a key of a map or set is being written.
    in_key: bool,
    bytes: Vec<u8>,
}

impl<'s> Converter<'s> {
    /// Returns the message for `text`, which starts on line `line`, or what is wrong and where.
    pub fn convert(
        schema: &'s Description,
        data: &Data,
        text: &str,
        line: usize,
    ) -> Result<Vec<u8>, String> {
        let (postcard, config) = (data.postcard, data.config());
        let json = syntax::parse(text, line, data.frames)?;
        let mut converter = Self {
            schema,
            postcard,
            config,
            stack: 0,
            saw_nan: false,
            in_key: false,
            bytes: Vec::new(),
        };
        let written = converter.value(schema.__root(), json);
        written.map(|()| converter.bytes).map_err(|found| skipped(json).unwrap_or(found)).map_err(
            |Problem { at, message, path }| {
                // The `null` that stands in for an absent field is no part of the text.
                let before = text
                    .get(..at.get().as_ptr().addr().wrapping_sub(text.as_ptr().addr()))
                    .unwrap_or_default();
                let path: String = path.into_iter().rev().collect();
                format!(
                    "line {}: {}{path}: {message}",
                    line + before.matches('\n').count(),
                    schema.__root()
                )
            },
        )
    }

    /// Writes something whose bytes are the same in both formats.
    fn put(&mut self, value: &(impl Serialize + ?Sized)) {
        pack_io::postcard::append(value, &mut self.bytes)
            .expect("numbers and strings have an encoding");
    }

    fn length<'j>(&mut self, len: usize, json: Json<'j>) -> Outcome<'j, ()> {
        if len > self.config.max_alloc {
            return Err(problem(json, format_args!("a length of {len} is above --max-alloc")));
        }
        self.put(&len);
        Ok(())
    }

    /// Returns what `write` writes, and leaves it out of the message.
    fn aside<'j>(
        &mut self,
        write: impl FnOnce(&mut Self) -> Outcome<'j, ()>,
    ) -> Outcome<'j, Vec<u8>> {
        let start = self.bytes.len();
        write(self).map(|()| self.bytes.split_off(start))
    }

    /// Writes what `write` writes, with its length in front.
    fn prefixed<'j>(
        &mut self,
        json: Json<'j>,
        write: impl FnOnce(&mut Self) -> Outcome<'j, ()>,
    ) -> Outcome<'j, ()> {
        let body = self.aside(write)?;
        self.length(body.len(), json)?;
        self.bytes.extend(body);
        Ok(())
    }

    fn value<'j>(&mut self, node: &'s Node, json: Json<'j>) -> Outcome<'j, ()> {
        let Config { max_depth, max_memory, .. } = self.config;
        if self.bytes.len() > max_memory {
            return Err(problem(json, SerialError::MemoryLimitExceeded { max_memory }));
        }
        if self.scalar(node, json)? || self.readable(node, json)? {
            return Ok(());
        }
        let (outer, deeper) = (self.stack, self.schema.__deeper(self.stack, node, max_depth));
        self.stack =
            deeper.ok_or_else(|| problem(json, SerialError::DepthLimitExceeded { max_depth }))?;
        self.compound(node, json)?;
        self.stack = outer;
        Ok(())
    }

    /// Writes a value if it has no parts, and returns whether it did. Its large frame stays out of
    /// the recursion.
    fn scalar<'j>(&mut self, node: &'s Node, json: Json<'j>) -> Outcome<'j, bool> {
        match node {
            Node::Unit if json.get() == "null" => {}
            Node::Unit => return Err(expected(json, "null")),
            Node::Bool => self.put(&flag(json)?),
            Node::F32 => self.float(numbers::f32(json)?),
            Node::F64 => self.float(numbers::f64(json)?),
            Node::Char => match string(json)?.parse::<char>() {
                Ok(character) if self.postcard => self.put(&character),
                Ok(character) => self.put(&u32::from(character)),
                Err(_) => return Err(expected(json, "one character")),
            },
            Node::String => {
                let text = string(json)?;
                self.length(text.len(), json)?;
                self.bytes.extend(text.bytes());
            }
            Node::Fixed(of) if let Some((signed, bits)) = of.integer() => {
                let value = Integer::parse(json, of)?;
                let value = if signed { value.signed().cast_unsigned() } else { value.magnitude };
                self.bytes.extend(&value.to_le_bytes()[..bits as usize / 8]);
            }
            integer if integer.integer().is_some() => {
                match (Integer::parse(json, integer)?, integer.integer()) {
                    (value, Some((_, 8))) => self.put(&(value.signed() as u8)),
                    (value, Some((true, _))) => self.put(&value.signed()),
                    (value, _) => self.put(&value.magnitude),
                }
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Writes a value if it is given as its usual text, and returns whether it did.
    fn readable<'j>(&mut self, node: &'s Node, json: Json<'j>) -> Outcome<'j, bool> {
        let wire = if self.postcard { Wire::Postcard } else { Wire::Native };
        let Some(form) = Form::of(self.schema, node, wire) else { return Ok(false) };
        let text = match string(json) {
            Ok(text) if form.is_text_already() && form.kind.standard(&text) == text => {
                return Ok(false);
            }
            // The one part of chrono's date is an integer, which may be in quotes.
            Ok(text) if form.kind == Kind::Date && text.parse::<f64>().is_ok() => return Ok(false),
            Ok(text) => text,
            Err(_) if form.kind == Kind::Decimal && !json.get().starts_with('[') => {
                json.get().into()
            }
            Err(_) => return Ok(false),
        };
        self.bytes.extend(form.write(&text).ok_or_else(|| expected(json, form.expectation()))?);
        Ok(true)
    }

    fn compound<'j>(&mut self, node: &'s Node, json: Json<'j>) -> Outcome<'j, ()> {
        match node {
            Node::Option(_) if json.get() == "null" => self.put(&false),
            Node::Option(of) => {
                self.put(&true);
                return self.value(
                    of,
                    if self.schema.__may_be_nothing(of) { array_of(json, 1)?[0] } else { json },
                );
            }
            Node::Result { ok, err } => {
                let (name, is_err, node, value) = match members(json, ["Ok", "Err"].into_iter())?[..]
                {
                    [Some(value), None] => ("Ok", false, ok, value),
                    [None, Some(value)] => ("Err", true, err, value),
                    _ => return Err(problem(json, "expected one of the keys Ok and Err")),
                };
                self.put(&is_err);
                return under(format_args!(".{name}"), self.value(node, value));
            }
            Node::Tuple(items) => return self.items(items.iter(), array_of(json, items.len())?),
            Node::Array { len, of } => {
                return self.items(std::iter::repeat(&**of), array_of(json, *len)?);
            }
            Node::List(of) => {
                let items = array(json)?;
                self.length(items.len(), json)?;
                return self.items(std::iter::repeat(&**of), items);
            }
            Node::Set { sorted, of } => {
                let keys = array(json)?.into_iter().map(|key| [key, key]).collect();
                let keys = self.keyed(of, *sorted, keys)?;
                self.length(keys.len(), json)?;
                self.bytes.extend(keys.into_iter().flat_map(|entry| entry.key));
            }
            Node::Map { sorted, key, value } => {
                let entries = self.entries(key, *sorted, json)?;
                self.length(entries.len(), json)?;
                for entry in entries {
                    self.bytes.extend(entry.key);
                    under(format_args!("[{}]", entry.position), self.value(value, entry.value))?;
                }
            }
            Node::NonZero(of) if Integer::parse(json, of)?.magnitude == 0 => {
                return Err(problem(json, "0 is out of range"));
            }
            Node::AtMost { max, of } if size(of, json)? > u128::from(*max) => {
                return Err(problem(json, format_args!("out of range for {node}")));
            }
            Node::NonZero(of) | Node::AtMost { of, .. } | Node::Checked { of, .. } => {
                return self.value(of, json);
            }
            Node::Known { native, postcard, .. } => {
                return self.value(if self.postcard { postcard } else { native }, json);
            }
            Node::Opaque(name) => {
                return Err(problem(
                    json,
                    format_args!("the schema does not say how `{name}` is written"),
                ));
            }
            Node::Named(reference) | Node::Rows(reference) => {
                return self.defined(reference, None, json);
            }
            Node::KeyedRows { sorted, key, rows } => {
                return self.defined(rows, Some((key, *sorted)), json);
            }
            _ => unreachable!("`scalar` takes the other types"),
        }
        Ok(())
    }

    fn float(&mut self, value: impl Serialize + Into<f64> + Copy) {
        self.saw_nan |= value.into().is_nan();
        self.put(&value);
    }

    fn items<'j>(
        &mut self,
        nodes: impl Iterator<Item = &'s Node>,
        items: Vec<Json<'j>>,
    ) -> Outcome<'j, ()> {
        nodes.zip(items).enumerate().try_for_each(|(index, (node, item))| {
            under(format_args!("[{index}]"), self.value(node, item))
        })
    }
}

/// Says what is wrong with `json`, if `decode` has marked it as lacking a part of its message.
fn skipped(json: Json<'_>) -> Option<Problem<'_>> {
    let is_mark = |[key, _]: &[Json<'_>; 2]| string(key).is_ok_and(|key| key == SKIPPED);
    let [key, _] = syntax::pairs(json).ok()?.into_iter().find(is_mark)?;
    Some(problem(
        key,
        format_args!(
            "the message had a column or bytes that the schema lacks, which are not in the JSON; decode it with the schema of the program that wrote it, or remove {SKIPPED} to do without them"
        ),
    ))
}

fn flag(json: Json<'_>) -> Outcome<'_, bool> {
    json.get().parse().map_err(|_| expected(json, "true or false"))
}

/// Returns what a maximum applies to: an integer's value, or a string's or list's length.
fn size<'j>(node: &Node, json: Json<'j>) -> Outcome<'j, u128> {
    Ok(match node {
        Node::String => string(json)?.len() as u128,
        Node::Map { .. } => syntax::pairs(json)?.len() as u128,
        Node::List(_) | Node::Set { .. } => array(json)?.len() as u128,
        _ => Integer::parse(json, node)?.magnitude,
    })
}
