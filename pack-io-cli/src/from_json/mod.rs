//! Turning JSON into a message, by its schema.

mod numbers;
mod syntax;
mod tables;

use std::collections::BTreeSet;

use pack_io::schema::__private::{Body, Definition, Node, Variant};
use pack_io::schema::Description;
use pack_io::{Config, SerialError, Serialize};

use numbers::Integer;
use syntax::{
    Json, Outcome, Problem, array, array_of, expected, members, pairs, problem, required, string,
    under,
};

/// How many types may be open at once for each level of `max_depth`, as when decoding.
const TYPES_PER_LEVEL: usize = 6;

pub struct Converter<'s> {
    schema: &'s Description,
    postcard: bool,
    config: Config,
    open: usize,
    /// Whether a NaN has been written, which keeps a cell out of a run.
    saw_nan: bool,
    bytes: Vec<u8>,
}

impl<'s> Converter<'s> {
    /// Returns the message for `text`, which starts on line `line`, or what is wrong and where.
    pub fn convert(
        schema: &'s Description,
        postcard: bool,
        config: Config,
        text: &str,
        line: usize,
    ) -> Result<Vec<u8>, String> {
        let json: Json<'_> = serde_json::from_str(text).map_err(|error| {
            let message = error.to_string();
            let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
            let at = line + error.line().min(text.trim_end().lines().count()).saturating_sub(1);
            let hint = if cause == "trailing characters" {
                "; for a value on each line, use --frames"
            } else {
                ""
            };
            format!("line {at}: not JSON: {cause}{hint}")
        })?;
        let mut converter =
            Self { schema, postcard, config, open: 0, saw_nan: false, bytes: Vec::new() };
        converter.value(schema.__root(), json).map(|()| converter.bytes).map_err(
            |Problem { at, message, path }| {
                let before = &text[..at.get().as_ptr().addr() - text.as_ptr().addr()];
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
        if self.open > max_depth.max(16) * TYPES_PER_LEVEL {
            return Err(problem(json, SerialError::DepthLimitExceeded { max_depth }));
        }
        if self.bytes.len() > max_memory {
            return Err(problem(json, SerialError::MemoryLimitExceeded { max_memory }));
        }
        self.open += 1;
        self.by_type(node, json)?;
        self.open -= 1;
        Ok(())
    }

    fn by_type<'j>(&mut self, node: &'s Node, json: Json<'j>) -> Outcome<'j, ()> {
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
            Node::Option(_) if json.get() == "null" => self.put(&false),
            Node::Option(of) => {
                self.put(&true);
                return self.value(
                    of,
                    if self.schema.__is_nullable(of) { array_of(json, 1)?[0] } else { json },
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
            Node::NonZero(of) | Node::AtMost { of, .. } => return self.value(of, json),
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
                return self.defined(self.schema.__definition(reference), None, json);
            }
            Node::KeyedRows { sorted, key, rows } => {
                return self.defined(self.schema.__definition(rows), Some((key, *sorted)), json);
            }
            integer => match (Integer::parse(json, integer)?, integer.integer()) {
                (value, Some((_, 8))) => self.put(&(value.signed() as u8)),
                (value, Some((true, _))) => self.put(&value.signed()),
                (value, _) => self.put(&value.magnitude),
            },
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

    /// Returns a map's entries in the order of the wire. It is an object if its keys are strings,
    /// and otherwise an array of pairs.
    fn entries<'j>(
        &mut self,
        key: &'s Node,
        sorted: bool,
        json: Json<'j>,
    ) -> Outcome<'j, Vec<Entry<'j>>> {
        let pair = |(index, pair)| {
            under(format_args!("[{index}]"), array_of(pair, 2)).map(|pair| [pair[0], pair[1]])
        };
        let pairs = if *key == Node::String {
            pairs(json)?
        } else {
            array(json)?.into_iter().enumerate().map(pair).collect::<Result<_, _>>()?
        };
        self.keyed(key, sorted, pairs)
    }

    fn keyed<'j>(
        &mut self,
        node: &'s Node,
        sorted: bool,
        pairs: Vec<[Json<'j>; 2]>,
    ) -> Outcome<'j, Vec<Entry<'j>>> {
        let (mut entries, mut seen) = (Vec::new(), BTreeSet::new());
        for (position, [json, value]) in pairs.into_iter().enumerate() {
            let key = self.aside(|converter| converter.value(node, json));
            let key = key.and_then(|key| {
                if seen.insert(key.clone()) {
                    Ok(key)
                } else {
                    Err(problem(json, "the key comes twice"))
                }
            });
            entries.push(Entry { key: under(format_args!("[{position}]"), key)?, position, value });
        }
        if sorted && !self.postcard {
            entries.sort_by(|a, b| a.key.cmp(&b.key));
        }
        Ok(entries)
    }

    fn defined<'j>(
        &mut self,
        definition: &'s Definition,
        key: Option<(&'s Node, bool)>,
        json: Json<'j>,
    ) -> Outcome<'j, ()> {
        match definition {
            Definition::Struct { version, fields } => {
                self.enveloped(*version, json, |converter| converter.fields(fields, *version, json))
            }
            Definition::Enum { version, variants } => self
                .enveloped(*version, json, |converter| converter.variant(variants, *version, json)),
            Definition::Table { fields } => self.table(fields, json),
            Definition::Row { columns } => self.rows(columns, key, json),
        }
    }

    fn enveloped<'j>(
        &mut self,
        version: Option<u32>,
        json: Json<'j>,
        body: impl FnOnce(&mut Self) -> Outcome<'j, ()>,
    ) -> Outcome<'j, ()> {
        let Some(version) = version.filter(|_| !self.postcard) else { return body(self) };
        self.put(&version);
        self.prefixed(json, body)
    }

    fn fields<'j>(
        &mut self,
        body: &'s Body,
        version: Option<u32>,
        json: Json<'j>,
    ) -> Outcome<'j, ()> {
        let live = body.live(version);
        if let Some(only) = body.newtype() {
            return self.value(&only.ty, json);
        }
        if body.is_tuple() {
            return self.items(live.clone().map(|field| &field.ty), array_of(json, live.count())?);
        }
        if body.is_empty() && json.get() == "null" {
            return Ok(());
        }
        for (field, member) in live.clone().zip(members(json, live.map(|field| &*field.name))?) {
            let member = required(member, json, &field.name)?;
            under(format_args!(".{}", field.name), self.value(&field.ty, member))?;
        }
        Ok(())
    }

    fn variant<'j>(
        &mut self,
        variants: &'s [Variant],
        version: Option<u32>,
        json: Json<'j>,
    ) -> Outcome<'j, ()> {
        let (key, fields) = match pairs(json).ok().as_deref() {
            Some([[key, fields]]) => (*key, Some(*fields)),
            _ => (json, None),
        };
        let name = string(key)
            .map_err(|_| expected(json, "a variant's name, or an object with that one key"))?;
        let Some(variant) = variants.iter().find(|variant| variant.name == name) else {
            let known: Vec<&str> = variants.iter().map(|variant| &*variant.name).collect();
            return Err(problem(
                key,
                format_args!("unknown variant {name}; there are: {}", known.join(", ")),
            ));
        };
        self.put(&variant.index);
        under(
            format_args!(".{name}"),
            match fields {
                Some(fields) => self.fields(&variant.fields, version, fields),
                None if variant.fields.is_empty() => Ok(()),
                None => Err(problem(json, "missing the variant's fields")),
            },
        )
    }
}

/// An entry of a map or set.
struct Entry<'j> {
    key: Vec<u8>,
    /// Its place in the JSON.
    position: usize,
    value: Json<'j>,
}

fn flag(json: Json<'_>) -> Outcome<'_, bool> {
    json.get().parse().map_err(|_| expected(json, "true or false"))
}

/// Returns what a maximum applies to: an integer's value, or a string's or list's length.
fn size<'j>(node: &Node, json: Json<'j>) -> Outcome<'j, u128> {
    Ok(match node {
        Node::String => string(json)?.len() as u128,
        Node::List(_) => array(json)?.len() as u128,
        _ => Integer::parse(json, node)?.magnitude,
    })
}
