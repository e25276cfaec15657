//! Finding a schema's structs and enums, and naming them.

use std::collections::BTreeMap;

use pack_io::schema::__private::{Body, Definition, Node, Reference, Variant};
use pack_io::schema::Description;

use super::facts::Facts;
use super::fields;
use super::library::{Rule, rule};
use super::names::{Scope, type_name};
use super::runtime;
use super::spelling::BUFFER;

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
    /// Whether its value can hold a `Uint8Array`.
    pub has_bytes: bool,
    pub facts: Facts,
}

pub struct Types<'s> {
    pub schema: &'s Description,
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
        _ => node.parts(),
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
        let mut types = Self { schema, named: BTreeMap::new(), root: None };
        // A chain of types can be longer than the stack is deep. Each is finished after those that it holds.
        let (mut open, mut is_open, mut users) =
            (vec![(None, first)], BTreeMap::new(), BTreeMap::<_, Vec<_>>::new());
        while let Some((owner, waiting)) = open.last_mut() {
            let owner: Option<&str> = *owner;
            let Some(reference) = waiting.pop() else {
                open.pop();
                owner
                    .inspect(|name| types.find_facts(name))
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
                has_bytes: false,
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
        types.find_bytes();
        Ok(types)
    }

    /// Sets `has_bytes`. The old types of a field play no part, since no value holds those.
    fn find_bytes(&mut self) {
        let (mut waiting, mut holders) = (Vec::new(), BTreeMap::<_, Vec<_>>::new());
        for (name, named) in &self.named {
            let bodies = bodies(named.definition).into_iter().map(|(_, body)| body);
            let fields = bodies.flat_map(|body| body.fields().map(|(at, _)| &body.present(at).ty));
            let mut nodes = Vec::from_iter(fields);
            while let Some(node) = nodes.pop() {
                match node {
                    Node::Named(held) => holders.entry(held.name()).or_default().push(*name),
                    _ if is_bytes(node) => waiting.push(*name),
                    _ => nodes.extend(parts(node)),
                }
            }
        }
        while let Some(name) = waiting.pop() {
            self.named.entry(name).and_modify(|named| named.has_bytes = true);
            waiting.extend(holders.remove(name).unwrap_or_default());
        }
    }

    pub fn has_bytes(&self, node: &Node) -> bool {
        match node {
            Node::Named(reference) => self.named[reference.name()].has_bytes,
            _ => is_bytes(node) || parts(node).into_iter().any(|part| self.has_bytes(part)),
        }
    }

    /// A name that needs no change goes to its own type. A type may be exported as `Map`, but not be called so here.
    fn name_all(&mut self, has_root: bool) {
        let own = runtime::PUBLIC.into_iter().chain(["Conversions"]);
        let (mut exported, mut inside) = (
            Scope::of(own),
            Scope::of(runtime::names().chain(["Conversions", "Record", "ArrayBufferLike", BUFFER])),
        );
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

    /// Returns the one unnamed field that a struct is no more than.
    pub fn newtype(&self, named: &Named<'s>) -> Option<&'s Node> {
        match named.definition {
            Definition::Struct { version: None, fields, .. } if !named.is_recursive => {
                Some(&fields.newtype()?.ty)
            }
            _ => None,
        }
    }

    pub fn has_conversions(&self, node: &Node) -> bool {
        match node {
            Node::Named(reference) => self.named[reference.name()].has_conversions,
            _ => parts(node).into_iter().any(|part| self.has_conversions(part)),
        }
    }
}

pub fn is_bigint(node: &Node) -> bool {
    node.integer().is_some_and(|(_, bits)| bits > 32)
}

impl Named<'_> {
    /// Whether it is an enum whose variants are only their names.
    pub fn is_literal(&self) -> bool {
        matches!(self.definition, Definition::Enum { variants, .. } if variants.iter().all(|variant| variant.fields.is_empty()))
    }
}
