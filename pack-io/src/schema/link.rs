//! Checking that a schema makes sense, and resolving its names.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use super::model::{
    Body, Column, Definition, Description, Entry, Node, Reference, Strategy, Variant,
};

type Checked = Result<(), String>;

/// Each definition's name, and whether it is a row.
struct Names(Vec<(String, bool)>);

impl Names {
    fn resolve(&self, reference: &mut Reference, is_row: bool) -> Checked {
        let name = &reference.name;
        match self.0.binary_search_by(|(own, _)| own.cmp(name)) {
            Ok(at) if self.0[at].1 == is_row => reference.at = at,
            Ok(_) => return Err(format!("`{name}` is {} row", if is_row { "not a" } else { "a" })),
            Err(_) => return Err(format!("no type is named `{name}`")),
        }
        Ok(())
    }

    fn node(&self, node: &mut Node) -> Checked {
        match node {
            Node::Named(reference) => self.resolve(reference, false),
            Node::Rows(rows) => self.resolve(rows, true),
            Node::KeyedRows { key, rows, .. } => self.node(key).and(self.resolve(rows, true)),
            Node::NonZero(of) if of.integer().is_none() => {
                Err(format!("`{of}` cannot be non-zero"))
            }
            Node::Fixed(of) if of.integer().is_none_or(|(_, bits)| bits == 8) => {
                Err(format!("`{of}` cannot be fixed"))
            }
            Node::AtMost { of, .. }
                if !matches!(
                    **of,
                    Node::String | Node::List(_) | Node::Set { .. } | Node::Map { .. }
                ) && of.integer().is_none_or(|(signed, _)| signed) =>
            {
                Err(format!("`{of}` cannot have a maximum"))
            }
            Node::Unknown => Err("only a field of a versioned type can be `unknown`".into()),
            Node::Option(of)
            | Node::ByHand { of, .. }
            | Node::Checked { of, .. }
            | Node::List(of)
            | Node::Array { of, .. }
            | Node::Set { of, .. }
            | Node::AtMost { of, .. } => self.node(of),
            Node::Result { ok: a, err: b }
            | Node::Map { key: a, value: b, .. }
            | Node::Known { native: a, postcard: b, .. } => self.node(a).and(self.node(b)),
            Node::Tuple(items) => items.iter_mut().try_for_each(|item| self.node(item)),
            _ => Ok(()),
        }
    }

    fn body(&self, body: &mut Body, version: Option<u32>) -> Checked {
        distinct(body.0.iter().map(|field| &field.name), "the field")?;
        for field in &mut body.0 {
            let has_history = field.has_history();
            if version.map_or(has_history, |version| field.since > Some(version)) {
                return Err(format!(
                    "field `{}` names a version that the type does not have",
                    field.name
                ));
            }
            if field.fill && field.retired.is_none() {
                return Err(format!("field `{}` has a `fill` but is not retired", field.name));
            }
            if field.ty != Node::Unknown || version.is_none() || has_history {
                self.node(&mut field.ty)?;
            }
        }
        if body.0.iter().filter(|field| field.ty == Node::Unknown).count() > 1 {
            return Err("only one field can be `unknown`".into());
        }
        body.find_roles();
        Ok(())
    }

    fn columns(&self, columns: &mut [Column]) -> Checked {
        distinct(columns.iter().map(|column| &column.name), "the field")?;
        distinct(columns.iter().filter_map(|column| column.index), "the index")?;
        if !columns.is_sorted_by_key(|column| column.index.is_some()) {
            return Err("a required field follows an optional one".into());
        }
        for Column { name, ty, strategy, .. } in columns {
            let fits = match strategy {
                Some(Strategy::BoolRle) => *ty == Node::Bool,
                Some(Strategy::DeltaRle | Strategy::DeltaOfDelta) => ty.integer().is_some(),
                Some(Strategy::Rle) | None => true,
            };
            if !fits {
                return Err(format!("the strategy of `{name}` cannot store `{ty}`"));
            }
            self.node(ty)?;
        }
        Ok(())
    }

    fn definition(&self, definition: &mut Definition) -> Checked {
        if let Definition::Struct { version, upgrade, previous, .. }
        | Definition::Enum { version, upgrade, previous, .. } = definition
        {
            if version.is_none() && (*upgrade || previous.is_some()) {
                return Err("`upgrade` and `previous` need a version".into());
            }
            previous.iter_mut().try_for_each(|previous| self.node(previous))?;
        }
        if definition.is_partial() && definition.version().is_none() {
            return Err("`partial` needs a version".into());
        }
        match definition {
            Definition::Struct { version: Some(0), .. }
            | Definition::Enum { version: Some(0), .. } => Err("versions start at 1".into()),
            Definition::Struct { version, fields, .. } => self.body(fields, *version),
            Definition::Enum { version, variants, .. } => {
                distinct(variants.iter().map(|variant| &variant.name), "the variant")?;
                distinct(variants.iter().map(|variant| variant.index), "the index")?;
                if variants.iter().any(|each| each.other && !each.fields.is_unit()) {
                    return Err("`other` has to be a unit variant".into());
                }
                if variants.iter().filter(|each| each.other).count() > 1 {
                    return Err("only one variant can be `other`".into());
                }
                if let Some(Variant { name, .. }) =
                    variants.iter().find(|each| each.since > *version)
                {
                    return Err(format!(
                        "variant `{name}` names a version that the type does not have"
                    ));
                }
                variants.iter_mut().try_for_each(|variant| self.body(&mut variant.fields, *version))
            }
            Definition::Table { fields: columns } | Definition::Row { columns } => {
                self.columns(columns)
            }
        }
    }
}

fn distinct<T: Ord + core::fmt::Display>(items: impl Iterator<Item = T>, what: &str) -> Checked {
    let mut seen = BTreeSet::new();
    let repeated = items.filter_map(|item| seen.replace(item)).next();
    repeated.map_or(Ok(()), |item| Err(format!("{what} `{item}` comes twice")))
}

impl Description {
    /// Makes a description, or says what is wrong with its parts.
    pub(super) fn link(
        mut root: Node,
        types: BTreeMap<String, Definition>,
    ) -> Result<Self, String> {
        let is_row = |definition: &Definition| matches!(definition, Definition::Row { .. });
        let names = Names(
            types.iter().map(|(name, definition)| (name.clone(), is_row(definition))).collect(),
        );
        names.node(&mut root).map_err(|problem| format!("in the root: {problem}"))?;
        let entry = |(name, mut definition)| match names.definition(&mut definition) {
            Ok(()) => Ok(Entry { name, definition, empty: false }),
            Err(problem) => Err(format!("in `{name}`: {problem}")),
        };
        let mut description = Self {
            root,
            entries: types.into_iter().map(entry).collect::<Result<_, _>>()?,
            annotated: None,
        };
        for Entry { name, definition, .. } in &description.entries {
            if let Definition::Struct { previous: Some(_), .. }
            | Definition::Enum { previous: Some(_), .. } = definition
                && description
                    .previous(definition)
                    .is_none_or(|(_, older)| Some(older) >= definition.version())
            {
                return Err(format!(
                    "in `{name}`: `previous` has to be a type with a lower version"
                ));
            }
        }
        // Each round sees through one more level of structs that hold only empty ones.
        for _ in 0..16 {
            for at in 0..description.entries.len() {
                if let Definition::Struct { version: None, fields, .. } =
                    &description.entries[at].definition
                {
                    description.entries[at].empty =
                        fields.0.iter().all(|field| description.is_empty(&field.ty));
                }
            }
        }
        Ok(description)
    }

    /// Whether values of type `node` are known to take no bytes.
    pub(super) fn is_empty(&self, node: &Node) -> bool {
        match node {
            Node::Unit => true,
            Node::ByHand { of, .. } => self.is_empty(of),
            Node::Tuple(items) => items.iter().all(|item| self.is_empty(item)),
            Node::Array { len, of } => *len == 0 || self.is_empty(of),
            Node::Named(reference) => self.entries[reference.at].empty,
            _ => false,
        }
    }
}
