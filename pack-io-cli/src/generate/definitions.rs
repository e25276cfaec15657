//! The code for structs and enums.

use pack_io::schema::__private::{Definition, Node, Variant};

use super::fields::Fields;
use super::module::{Module, with_path};
use super::names::{Scope, property, quoted};
use super::types::{Named, Types, bodies, previous};

impl<'s> Types<'s> {
    fn all_fields(&self, named: &Named<'s>) -> Vec<(Option<&'s Variant>, Fields<'s>)> {
        let fields = |(variant, body)| (variant, Fields::new(self, named, variant, body));
        bodies(named.definition).into_iter().map(fields).collect()
    }

    /// Returns the property that says which variant a value is: `type`, unless a field has that name.
    fn tag(&self, named: &Named<'s>) -> String {
        Scope::of(self.all_fields(named).iter().flat_map(|(_, fields)| fields.properties()))
            .take("type")
    }

    /// Returns the types of the fields, if the struct is a tuple. One with a version may gain an `Unknown`, and is not.
    fn tuple(&self, named: &Named<'s>) -> Option<Vec<&'s Node>> {
        let Definition::Struct { version: None, fields, .. } = named.definition else {
            return None;
        };
        let is_numbered =
            fields.0.iter().enumerate().all(|(at, field)| field.name == at.to_string());
        (is_numbered && !fields.is_empty())
            .then(|| fields.0.iter().map(|field| &field.ty).collect())
    }

    pub fn declaration(&self, named: &Named<'s>) -> String {
        let parameters = self.parameters(&Node::Named(named.reference.clone()));
        let (name, all) = (format!("{}{parameters}", named.name), self.all_fields(named));
        let ty = if let Some(inner) = self.newtype(named) {
            format!(" {}", self.declared(inner))
        } else if let Some(items) = self.tuple(named) {
            format!(" {}", self.declared(&Node::Tuple(items.into_iter().cloned().collect())))
        } else if let [(None, fields)] = &all[..] {
            match fields.declared(self) {
                properties if properties.is_empty() => " Record<string, never>".into(),
                properties => {
                    return format!("interface {name} {{\n{};\n}}", properties.join(";\n"));
                }
            }
        } else if all.is_empty() {
            " never".into()
        } else {
            let tag = self.tag(named);
            let variant = |(variant, fields): &(Option<&Variant>, Fields<'_>)| {
                let name = quoted(variant.map_or("", |variant| &variant.name));
                let properties =
                    [vec![format!("{tag}: {name}")], fields.declared(self)].concat().join("; ");
                if named.is_literal() {
                    format!("\n| {name}")
                } else {
                    format!("\n| {{ {properties} }}")
                }
            };
            all.iter().map(variant).collect()
        };
        format!("type {name} ={ty};")
    }

    /// Returns the functions that the user supplies for a type, by their keys in `Conversions`.
    pub fn conversions(&self, named: &Named<'s>) -> Vec<(String, Vec<String>)> {
        let name = &named.name;
        let upgrade = named
            .definition
            .has_upgrade()
            .then(|| format!("upgrade: (value: {name}, fromVersion: number) => {name};"));
        let older = previous(named.definition)
            .map(|older| format!("fromPrevious: (old: {}) => {name};", self.spelled(older)));
        let own = Some(Vec::from_iter(upgrade.into_iter().chain(older)))
            .filter(|functions| !functions.is_empty());
        let fields = self
            .all_fields(named)
            .into_iter()
            .flat_map(|(_, fields)| fields.conversions(self, name));
        own.map(|functions| (named.exported.clone(), functions)).into_iter().chain(fields).collect()
    }
}

/// Joins `lines`, and keeps the path if they have any step. A step that changes nothing is left out.
fn steps(mut lines: Vec<String>) -> String {
    let mut last = String::new();
    lines.retain(|line| {
        !line.starts_with("at = ") || std::mem::replace(&mut last, line.clone()) != *line
    });
    if last.is_empty() { lines.join("\n") } else { with_path("\"\"", &lines.join("\n")) }
}

impl<'s> Module<'_, 's> {
    /// Returns the bodies of the functions that read and write a struct or an enum.
    pub fn definition(&mut self, named: &Named<'s>) -> [String; 2] {
        if let Some(inner) = self.types.newtype(named) {
            return [
                format!("return {};", self.read(inner)),
                format!("{};", self.write(inner, "value")),
            ];
        }
        let [read, write] = match self.types.tuple(named) {
            Some(items) => self.tuple(&items),
            None => [self.reading(named), self.writing(named)],
        };
        match named.is_recursive {
            // After an error the count starts anew, so it need not be right.
            true => [
                format!(
                    "descend(r, {});\n{}",
                    named.facts.size.min(1 << 50),
                    read.replace("\nreturn ", "\nr.depth++;\nreturn ")
                ),
                format!("enterNested(w);\n{write}\nw.depth--;"),
            ],
            false => [read, write],
        }
    }

    fn reading(&mut self, named: &Named<'s>) -> String {
        let (types, name, own) = (self.types, &named.name, named.definition.version());
        let conversions = property("conversions", &named.exported);
        let mut lines = match &types.all_fields(named)[..] {
            [(None, fields)] => fields.read(self, &format!("const value: {name}"), None),
            variants => self.variants(named, variants),
        };
        let mut result = "value".to_owned();
        if let Some(own) = own {
            if named.definition.has_upgrade() {
                result = format!("version < {own} ? {conversions}.upgrade(value, version) : value");
            }
            lines.extend(
                lines.iter().any(|line| line.starts_with("at = ")).then(|| "at = \"\";".into()),
            );
            let known = if named.definition.is_partial() { 0 } else { own };
            lines.insert(0, "const version = readVersion(r);\nconst outer = enterBody(r);".into());
            lines.push(format!("leaveBody(r, outer, version, {known});"));
        }
        lines.push(format!("return {result};"));
        if let Some(older @ Node::Named(reference)) = previous(named.definition) {
            let last = types.named[reference.name()].definition.version().unwrap_or(0);
            lines.insert(0, format!("if (isPrevious(r, {last})) {{\nconst old = {};\nreturn {conversions}.fromPrevious(old);\n}}", self.read(older)));
        }
        steps(lines)
    }

    /// Returns statements that read an enum's index and its fields into `value`.
    fn variants(
        &mut self,
        named: &Named<'s>,
        all: &[(Option<&Variant>, Fields<'s>)],
    ) -> Vec<String> {
        if all.is_empty() {
            return vec![format!(
                "const value: {} = ((): never => unknownVariant(readVarint(r)))();",
                named.name
            )];
        }
        let (tag, own) = (self.types.tag(named), named.definition.version());
        let all: Vec<_> =
            all.iter().filter_map(|(variant, fields)| Some(((*variant)?, fields))).collect();
        let other = all.iter().find(|(variant, _)| variant.other && own.is_some());
        let mut lines = Vec::from_iter(
            other
                .and_then(|(_, fields)| fields.unknown.as_ref())
                .map(|_| "const start = r.at;".to_owned()),
        );
        // A variant that is newer than the message is not the one that the message has.
        let newer = all.iter().filter_map(|(variant, _)| {
            Some(format!(
                "(index === {} && version < {})",
                variant.index,
                variant.since.filter(|since| *since > 1)?
            ))
        });
        let known = Some(Vec::from_iter(newer).join(" || "))
            .filter(|test| !test.is_empty())
            .map_or("index".into(), |test| format!("{test} ? -1 : index"));
        lines.push(format!(
            "const index = readVarint(r);\nlet value: {};\nswitch ({known}) {{",
            named.name
        ));
        for (variant, fields) in &all {
            lines.push(format!("case {}: {{", variant.index));
            lines.extend(match quoted(&variant.name) {
                name if named.is_literal() => vec![format!("value = {name};")],
                name => fields.read(self, "value", Some(format!("{tag}: {name}"))),
            });
            lines.push("break;\n}".into());
        }
        let unknown =
            other.map(|(variant, fields)| match (quoted(&variant.name), &fields.unknown, own) {
                (name, _, _) if named.is_literal() => format!("value = {name};"),
                (name, Some(rest), Some(own)) => format!(
                    "value = {{ {tag}: {name}, {}: keepRest(r, start, version, {}, {own}, -2) }};",
                    super::names::key(rest),
                    fields.owner
                ),
                (name, _, _) => format!("value = {{ {tag}: {name} }};"),
            });
        lines.push(format!(
            "default: {{\n{}\n}}\n}}",
            unknown
                .map_or("value = unknownVariant(index);".into(), |value| value + "\nr.at = r.end;")
        ));
        lines
    }

    fn writing(&mut self, named: &Named<'s>) -> String {
        if named.definition.is_partial() {
            return "refusePartial();".into();
        }
        let (all, tag) = (self.types.all_fields(named), self.types.tag(named));
        let mut lines =
            Vec::from_iter((!named.is_literal()).then(|| "expectObject(value);".to_owned()));
        if let [(None, fields)] = &all[..] {
            lines.extend(self.envelope(named, None, fields));
            return steps(lines);
        }
        lines.push(if named.is_literal() {
            "switch (value) {".into()
        } else {
            format!("switch (value.{tag}) {{")
        });
        for (variant, fields) in &all {
            lines.push(format!("case {}: {{", quoted(variant.map_or("", |variant| &variant.name))));
            lines.extend(self.envelope(named, *variant, fields));
            lines.push("break;\n}".into());
        }
        let found = if named.is_literal() {
            "value".into()
        } else {
            format!("(value as Record<string, unknown>)[\"{tag}\"]")
        };
        lines.push(format!(
            "default: {{\nrefuse({found}, {});\n}}\n}}",
            quoted(&format!("a variant of {}", named.exported))
        ));
        steps(lines)
    }

    /// Returns statements that write a struct or a variant, with its envelope if the type has a version.
    fn envelope(
        &mut self,
        named: &Named<'s>,
        variant: Option<&Variant>,
        fields: &Fields<'s>,
    ) -> Vec<String> {
        let index = variant.map(|variant| format!("writeVarint(w, {});", variant.index));
        let slots = fields.write(self);
        let Some(own) = named.definition.version() else {
            return index.into_iter().chain(slots).collect();
        };
        let (open, index, close) = match &fields.unknown {
            Some(rest) => {
                let kept = format!(
                    "const kept = keptFor({}, {}, {own}, {});",
                    property("value", rest),
                    fields.owner,
                    fields.place()
                );
                let guard = if fields.is_other() { "if (kept === undefined) " } else { "" };
                let open = format!("{kept}\nconst body = openBody(w, kept?.version ?? {own});");
                (open, index.map(|index| format!("{guard}{index}")), "writeKept(w, kept);\n")
            }
            None => (format!("const body = openBody(w, {own});"), index, ""),
        };
        [open]
            .into_iter()
            .chain(index)
            .chain(slots)
            .chain([format!("{close}closeLength(w, body);")])
            .collect()
    }
}
