//! What each type of a schema is in TypeScript.

use std::collections::BTreeMap;

use pack_io::schema::__private::{Body, Definition, Node, Reference, Variant};
use pack_io::schema::Description;

use super::fields;
use super::library::{Rule, rule};
use super::names::{Scope, type_name};
use super::runtime;

/// The memory of an object without its properties, and of one property, much as V8 has them.
const OBJECT: u64 = 24;
const PROPERTY: u64 = 8;
/// A type that takes more memory than this counts that when it is read. A list counts the smaller ones in advance.
const LARGE: u64 = 1 << 10;

/// What must be known of a type to use it inside another.
#[derive(Clone, Copy, Default)]
pub struct Facts {
    pub may_be_null: bool,
    /// Whether a `Map` finds it by its value.
    pub is_primitive: bool,
    /// Whether it takes no bytes.
    pub is_blank: bool,
    /// The memory that it takes, without what has a length and without the types that count their own.
    pub size: u64,
}

/// A struct or an enum.
pub struct Named<'s> {
    pub reference: &'s Reference,
    pub definition: &'s Definition,
    /// The name that it is exported by, and the one that it has inside the module.
    pub exported: String,
    pub name: String,
    /// Every way in which a type holds itself goes through one that has this set.
    pub is_recursive: bool,
    pub has_conversions: bool,
    pub facts: Facts,
}

pub struct Types<'s> {
    pub named: BTreeMap<&'s str, Named<'s>>,
    /// The name of the schema's root, if that is no struct or enum.
    pub root: Option<String>,
}

/// Returns the types that `node` is made of.
pub fn parts(node: &Node) -> Vec<&Node> {
    match node {
        Node::Known { name, native, .. } if matches!(rule(name, native), Some(Rule::Text(_))) => {
            Vec::new()
        }
        Node::Option(of)
        | Node::List(of)
        | Node::Fixed(of)
        | Node::NonZero(of)
        | Node::Array { of, .. }
        | Node::Set { of, .. }
        | Node::AtMost { of, .. }
        | Node::Checked { of, .. }
        | Node::ByHand { of, .. }
        | Node::Held { of, .. }
        | Node::Known { native: of, .. } => vec![of],
        Node::Result { ok: first, err: second } | Node::Map { key: first, value: second, .. } => {
            vec![first, second]
        }
        Node::Tuple(items) => items.iter().collect(),
        _ => Vec::new(),
    }
}

/// Returns the type that `node` only puts a rule on, if it does.
pub fn restricted(node: &Node) -> Option<&Node> {
    let is_container = matches!(
        node,
        Node::Option(_) | Node::List(_) | Node::Array { .. } | Node::Set { .. } | Node::Tuple(_)
    );
    parts(node).try_into().ok().filter(|_| !is_container).map(|[only]: [&Node; 1]| only)
}

pub fn is_bytes(node: &Node) -> bool {
    matches!(node, Node::List(of) | Node::Array { of, .. } if **of == Node::U8)
}

pub fn bodies(definition: &Definition) -> Vec<(Option<&Variant>, &Body)> {
    match definition {
        Definition::Struct { fields, .. } => vec![(None, fields)],
        Definition::Enum { variants, .. } => {
            variants.iter().map(|variant| (Some(variant), &variant.fields)).collect()
        }
        Definition::Table { .. } | Definition::Row { .. } => Vec::new(),
    }
}

pub fn previous(definition: &Definition) -> Option<&Node> {
    match definition {
        Definition::Struct { previous, .. } | Definition::Enum { previous, .. } => {
            previous.as_ref()
        }
        Definition::Table { .. } | Definition::Row { .. } => None,
    }
}

/// Adds the structs and enums in `node` to `found`, unless it has a part that TypeScript cannot read.
fn references<'s>(
    schema: &'s Description,
    node: &'s Node,
    path: &str,
    found: &mut Vec<&'s Reference>,
) -> Result<(), String> {
    const TABLE: &str = "TypeScript cannot read a columnar table. Use a `Vec` of structs, and send it as a batch if it must be small";
    let problem = match node {
        Node::Named(reference)
            if matches!(schema.__definition(reference), Definition::Table { .. }) =>
        {
            TABLE.into()
        }
        Node::Rows(_) | Node::KeyedRows { .. } => TABLE.into(),
        Node::Opaque(name) => format!(
            "only Rust code knows the bytes of `{name}`. Say which type's bytes they are, with `#[pack_io(schema = \"Type\")]` beside `with`"
        ),
        Node::Array { len, .. } if u32::try_from(*len).is_err() => {
            "JavaScript has no array of that length".into()
        }
        Node::Named(reference) => {
            found.push(reference);
            return Ok(());
        }
        _ => {
            return parts(node)
                .into_iter()
                .try_for_each(|part| references(schema, part, path, found));
        }
    };
    Err(format!("{path}: {problem}"))
}

/// Returns the structs and enums that the definition of `owner` names.
fn uses<'s>(schema: &'s Description, owner: &Reference) -> Result<Vec<&'s Reference>, String> {
    let (definition, mut found) = (schema.__definition(owner), Vec::new());
    match previous(definition) {
        Some(Node::Named(older)) if schema.__definition(older).version().is_some() => {
            found.push(older)
        }
        Some(older) => {
            return Err(format!("{}: its `previous` type `{older}` has no version", owner.name()));
        }
        None => {}
    }
    for (variant, body) in bodies(definition) {
        for slot in &body.0 {
            references(
                schema,
                &slot.ty,
                &fields::path(owner.name(), variant, body.name_of(slot)),
                &mut found,
            )?;
        }
    }
    Ok(found)
}

impl<'s> Types<'s> {
    pub fn of(schema: &'s Description) -> Result<Self, String> {
        let (root, mut first) = (schema.__root(), Vec::new());
        references(schema, root, &root.to_string(), &mut first)?;
        let mut types = Self { named: BTreeMap::new(), root: None };
        // A chain of types can be longer than the stack is deep. Each is finished after those that it holds.
        let (mut open, mut is_open, mut users) =
            (vec![(None, first)], BTreeMap::new(), BTreeMap::<_, Vec<_>>::new());
        while let Some((owner, waiting)) = open.last_mut() {
            let owner: Option<&str> = *owner;
            let Some(reference) = waiting.pop() else {
                open.pop();
                owner
                    .inspect(|name| types.finish(name))
                    .and_then(|name| is_open.insert(name, false));
                continue;
            };
            let name = reference.name();
            users.entry(name).or_default().extend(owner);
            if let Some(named) = types.named.get_mut(name) {
                named.is_recursive |= is_open[name];
                continue;
            }
            let (definition, exported, facts) =
                (schema.__definition(reference), String::new(), Facts::default());
            let named = Named {
                reference,
                definition,
                name: exported.clone(),
                exported,
                is_recursive: false,
                has_conversions: false,
                facts,
            };
            types.named.insert(name, named);
            is_open.insert(name, true);
            open.push((Some(name), uses(schema, reference)?));
        }
        types.name_all(!matches!(root, Node::Named(_)));
        let converted =
            types.named.iter().filter(|(_, named)| !types.conversions(named).is_empty());
        let mut waiting: Vec<&str> = converted.map(|(name, _)| *name).collect();
        while let Some(name) = waiting.pop() {
            types.named.entry(name).and_modify(|named| named.has_conversions = true);
            waiting.extend(users.remove(name).unwrap_or_default());
        }
        Ok(types)
    }

    /// A name that needs no change goes to its own type. A type may be exported as `Map`, but not be called so here.
    fn name_all(&mut self, has_root: bool) {
        let own = runtime::PUBLIC.into_iter().chain(["Conversions"]);
        let (mut exported, mut inside) =
            (Scope::of(own), Scope::of(runtime::names().chain(["Conversions", "Record"])));
        let mut all: Vec<_> = self.named.values_mut().collect();
        all.sort_by_key(|named| type_name(named.reference.name()) != named.reference.name());
        for named in all {
            named.exported = exported.take(&type_name(named.reference.name()));
            named.name = inside.take(&named.exported);
        }
        self.root = has_root
            .then(|| {
                std::iter::repeat_with(|| exported.take("Root")).find(|name| !inside.has(name))
            })
            .flatten();
    }

    fn finish(&mut self, name: &str) {
        let named = &self.named[name];
        let sizes = bodies(named.definition).into_iter().map(|(_, body)| {
            let absent = body.0.iter().filter(|slot| slot.has_history());
            let own = self.size_of(body.0.iter().map(|slot| &slot.ty));
            absent.map(|slot| self.size_of_default(&slot.ty)).fold(own, u64::saturating_add)
        });
        let object = Facts { size: sizes.max().unwrap_or(0), ..Facts::default() };
        let facts = match (self.newtype(named), named.definition) {
            (Some(inner), _) => self.facts(inner),
            (_, Definition::Struct { version: None, fields, .. }) => Facts {
                is_blank: fields.0.iter().all(|slot| self.facts(&slot.ty).is_blank),
                ..object
            },
            _ if named.is_literal() => Facts { is_primitive: true, ..Facts::default() },
            _ => object,
        };
        if let Some(named) = self.named.get_mut(name) {
            named.facts = facts;
        }
    }

    /// Returns the one unnamed field that a struct is no more than.
    pub fn newtype(&self, named: &Named<'s>) -> Option<&'s Node> {
        match named.definition {
            Definition::Struct { version: None, fields, .. } if !named.is_recursive => {
                Some(&fields.newtype()?.ty)
            }
            _ => None,
        }
    }

    fn size_of<'n>(&self, properties: impl IntoIterator<Item = &'n Node>) -> u64 {
        properties
            .into_iter()
            .fold(OBJECT, |size, node| size.saturating_add(self.size_in_object(node)))
    }

    pub fn size_in_object(&self, node: &Node) -> u64 {
        self.facts(node).size + PROPERTY
    }

    pub fn facts(&self, node: &Node) -> Facts {
        let facts = self.whole_facts(node);
        Facts { size: if facts.size > LARGE { 0 } else { facts.size }, ..facts }
    }

    /// Returns the memory that the function which reads `node` has to count, if that is not done for it.
    pub fn own_size(&self, node: &Node) -> Option<u64> {
        Some(self.whole_facts(node).size.min(1 << 50)).filter(|size| *size > LARGE)
    }

    /// Returns the memory of the arrays in the default of `node`, which no function reads.
    fn size_of_default(&self, node: &Node) -> u64 {
        let parts = parts(node)
            .into_iter()
            .map(|part| self.size_of_default(part))
            .fold(0, u64::saturating_add);
        match node {
            Node::Array { len, .. } if is_bytes(node) => *len as u64,
            Node::Array { len, of } => {
                parts.saturating_add(self.size_in_object(of)).saturating_mul(*len as u64)
            }
            Node::Tuple(_) => parts,
            _ => 0,
        }
    }

    fn whole_facts(&self, node: &Node) -> Facts {
        let object = |size| Facts { size, ..Facts::default() };
        let primitive = |size| Facts { is_primitive: true, ..object(size) };
        if let Some(inner) = restricted(node) {
            return self.facts(inner);
        }
        match node {
            Node::Named(reference) => match &self.named[reference.name()] {
                named if named.is_recursive => Facts::default(),
                named => named.facts,
            },
            Node::Unit => Facts { may_be_null: true, is_blank: true, ..primitive(0) },
            Node::Option(of) => match self.facts(of) {
                inner if inner.may_be_null => {
                    Facts { may_be_null: true, ..object(self.size_of([&**of])) }
                }
                inner => Facts { may_be_null: true, is_blank: false, ..inner },
            },
            Node::Tuple(items) => Facts {
                is_blank: items.iter().all(|item| self.facts(item).is_blank),
                ..object(self.size_of(items))
            },
            Node::Array { len, of } => {
                let size = if is_bytes(node) {
                    8 * OBJECT
                } else {
                    2 * OBJECT + *len as u64 * self.size_in_object(of)
                };
                Facts { is_blank: *len == 0 || self.facts(of).is_blank, ..object(size) }
            }
            Node::List(_) if !is_bytes(node) => object(2 * OBJECT),
            Node::List(_) | Node::Set { .. } | Node::Map { .. } => object(8 * OBJECT),
            Node::Result { .. } => object(self.size_of(parts(node))),
            // A `Map` takes 0 and -0 for one key.
            Node::F32 | Node::F64 => object(16),
            Node::Known { .. } => primitive(3 * OBJECT),
            Node::String | Node::Char => primitive(OBJECT),
            _ => primitive(if is_bigint(node) { OBJECT } else { 0 }),
        }
    }

    pub fn has_conversions(&self, node: &Node) -> bool {
        match node {
            Node::Named(reference) => self.named[reference.name()].has_conversions,
            _ => parts(node).into_iter().any(|part| self.has_conversions(part)),
        }
    }

    /// Returns `node` as a TypeScript type.
    pub fn spelled(&self, node: &Node) -> String {
        let array =
            |of: String| if of.contains('|') { format!("({of})[]") } else { format!("{of}[]") };
        if let Some(inner) = restricted(node) {
            return self.spelled(inner);
        }
        let all: Vec<String> = parts(node).into_iter().map(|part| self.spelled(part)).collect();
        let all = all.join(", ");
        match node {
            Node::Named(reference) => self.named[reference.name()].name.clone(),
            Node::Unit => "null".into(),
            Node::Bool => "boolean".into(),
            Node::String | Node::Char | Node::Known { .. } => "string".into(),
            Node::Option(of) if self.facts(of).may_be_null => format!("{{ some: {all} }} | null"),
            Node::Option(_) => format!("{all} | null"),
            Node::Result { ok, err } => {
                format!("{{ ok: {} }} | {{ err: {} }}", self.spelled(ok), self.spelled(err))
            }
            Node::Tuple(_) => format!("[{all}]"),
            _ if is_bytes(node) => "Uint8Array".into(),
            Node::Set { of, .. } if self.facts(of).is_primitive => format!("Set<{all}>"),
            Node::Map { key, .. } if self.facts(key).is_primitive => format!("Map<{all}>"),
            Node::Map { .. } => format!("[{all}][]"),
            Node::List(_) | Node::Array { .. } | Node::Set { .. } => array(all),
            _ if is_bigint(node) => "bigint".into(),
            _ => "number".into(),
        }
    }

    /// Returns an expression for the default of `node`, unless that comes from Rust code.
    pub fn default(&self, node: &Node) -> Option<String> {
        Some(match node {
            Node::Unit | Node::Option(_) => "null".into(),
            Node::Bool => "false".into(),
            Node::String => "\"\"".into(),
            Node::Char => "\"\\0\"".into(),
            Node::Tuple(items) => {
                let items: Option<Vec<_>> = items.iter().map(|item| self.default(item)).collect();
                format!("[{}]", items?.join(", "))
            }
            Node::Array { len, .. } if is_bytes(node) => format!("new Uint8Array({len})"),
            Node::Array { len, of } => format!(
                "Array.from({{ length: {len} }}, (): {} => {})",
                self.spelled(of),
                self.default(of).filter(|_| *len <= 32)?
            ),
            Node::List(_) if is_bytes(node) => "new Uint8Array()".into(),
            Node::Set { of: key, .. } | Node::Map { key, .. } if self.facts(key).is_primitive => {
                format!("new {}()", self.spelled(node))
            }
            Node::List(_) | Node::Set { .. } | Node::Map { .. } => "[]".into(),
            Node::Fixed(of) | Node::AtMost { of, .. } => self.default(of)?,
            _ if is_bigint(node) => "0n".into(),
            Node::F32 | Node::F64 => "0".into(),
            _ => node.integer().map(|_| "0".into())?,
        })
    }
}

fn is_bigint(node: &Node) -> bool {
    node.integer().is_some_and(|(_, bits)| bits > 32)
}

impl Named<'_> {
    /// Whether it is an enum whose variants are only their names.
    pub fn is_literal(&self) -> bool {
        matches!(self.definition, Definition::Enum { variants, .. } if variants.iter().all(|variant| variant.fields.is_empty()))
    }
}
