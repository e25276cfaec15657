//! Describing each type to the runtime's `json` folder, which turns its bytes into the command's JSON and back.

use pack_io::schema::__private::{Body, Definition, Field, Node, Variant, Wire};

use super::library::{Rule, rule};
use super::module::Module;
use super::names::quoted;
use super::types::{Named, bodies, is_bigint, is_bytes, previous, restricted};
use crate::readable::Form;
use crate::versions::default_len;

/// Returns an object literal with those `properties` that have a value.
fn object<const N: usize>(properties: [(&str, Option<String>); N]) -> String {
    let given =
        properties.into_iter().filter_map(|(key, value)| Some(format!("{key}: {}", value?)));
    format!("{{ {} }}", Vec::from_iter(given).join(", "))
}

fn flag(is_set: bool) -> Option<String> {
    is_set.then(|| "true".into())
}

fn number(number: Option<impl ToString>) -> Option<String> {
    number.map(|number| number.to_string())
}

impl<'s> Module<'_, 's> {
    /// Returns an expression for the `JsonForm` of `node`.
    pub fn form(&mut self, node: &Node) -> String {
        let schema = self.types.schema;
        match node {
            Node::Unit => "unitForm()".into(),
            Node::Bool => "boolForm()".into(),
            Node::F32 => "floatForm(32)".into(),
            Node::F64 => "floatForm(64)".into(),
            Node::String | Node::Char => format!("stringForm(read{node:?}, write{node:?})"),
            Node::Option(of) => {
                format!("optionForm({}, {})", self.form(of), schema.__may_be_nothing(of))
            }
            Node::Result { ok, err } => {
                format!("resultForm({}, {})", self.form(ok), self.form(err))
            }
            Node::Tuple(items) => {
                let items = Vec::from_iter(items.iter().map(|item| self.form(item)));
                format!("tupleForm({})", items.join(", "))
            }
            Node::Array { len, .. } if is_bytes(node) => format!("bytesForm({len})"),
            Node::Array { len, of } => format!("listForm({}, {len})", self.form(of)),
            Node::List(_) if is_bytes(node) => "bytesForm()".into(),
            Node::List(of) => format!("listForm({})", self.form(of)),
            Node::Set { sorted, of } => format!("setForm({}, {sorted})", self.form(of)),
            Node::Map { sorted, key, value } => {
                let is_object = **key == Node::String;
                format!("mapForm({}, {}, {sorted}, {is_object})", self.form(key), self.form(value))
            }
            Node::Named(reference) => {
                let parts =
                    format!("namedForm(describe{})", self.types.named[reference.name()].exported);
                let address =
                    Form::of(schema, node, Wire::Native).and(reference.name().split('#').next());
                match address {
                    Some("IpAddr") => format!("addressForm(\"either\", false, {parts})"),
                    Some("SocketAddr") => format!("addressForm(\"either\", true, {parts})"),
                    Some("SocketAddrV4") => format!("addressForm(4, true, {parts})"),
                    Some("SocketAddrV6") => format!("addressForm(6, true, {parts})"),
                    _ => parts,
                }
            }
            Node::Known { name, native, .. } => match rule(name, native) {
                Some(Rule::Text(suffix)) => self.text_form(suffix, native),
                _ => self.form(native),
            },
            Node::Fixed(of) => self.integer_form(node, of),
            // Decoding checks the rule.
            _ => match restricted(node) {
                Some(inner) => self.form(inner),
                None => self.integer_form(node, node),
            },
        }
    }

    fn integer_form(&mut self, node: &Node, integer: &Node) -> String {
        let (suffix, parse) =
            (self.suffix(node), if is_bigint(integer) { "BigInt" } else { "Number" });
        format!("integerForm(read{suffix}, write{suffix}, {parse})")
    }

    fn text_form(&mut self, suffix: &str, native: &Node) -> String {
        let parts =
            if suffix == "SystemTime" { "durationForm()".into() } else { self.form(native) };
        let function = match suffix {
            "Decimal" => return format!("decimalForm({parts})"),
            "Uuid" => "uuidForm",
            "Ulid" | "Ipv4" | "Ipv6" => "textForm",
            _ => "timeForm",
        };
        format!("{function}(read{suffix}, write{suffix}, {parts})")
    }

    /// Returns the function that gives the `JsonType` of a struct or an enum.
    pub fn description(&mut self, named: &Named<'s>) -> String {
        let definition = named.definition;
        let older = match previous(definition) {
            Some(Node::Named(older)) => {
                Some(format!("describe{}", self.types.named[older.name()].exported))
            }
            _ => None,
        };
        let bodies = bodies(definition).into_iter().map(|(variant, body)| self.body(variant, body));
        let bodies = Vec::from_iter(bodies).join(", ");
        let described = object([
            ("name", Some(quoted(named.reference.name()))),
            ("version", number(definition.version())),
            ("hasUpgrade", flag(definition.has_upgrade())),
            ("previous", older),
            ("isRecursive", flag(named.is_recursive)),
            ("isEnum", flag(matches!(definition, Definition::Enum { .. }))),
            ("bodies", Some(format!("[{bodies}]"))),
        ]);
        format!("function describe{}(): JsonType {{\nreturn {described};\n}}", named.exported)
    }

    fn body(&mut self, variant: Option<&Variant>, body: &Body) -> String {
        let variant = variant.map(|variant| {
            object([
                ("name", Some(quoted(&variant.name))),
                ("index", number(Some(variant.index))),
                ("since", number(variant.since)),
                ("isOther", flag(variant.other)),
            ])
        });
        let layout = match (body.is_shown_bare(), body.is_tuple()) {
            (true, _) => "bare",
            (false, true) => "tuple",
            (false, false) => "object",
        };
        let fields = body.fields().filter(|(_, first)| first.ty != Node::Unknown);
        let fields: String =
            fields.map(|(at, first)| format!("\n  {},", self.field(body, at, first))).collect();
        object([
            ("variant", variant),
            ("layout", Some(quoted(layout))),
            ("unknown", body.unknown().map(|field| quoted(&field.name))),
            ("fields", Some(format!("[{fields}\n]"))),
        ])
    }

    /// Describes the field whose `first` slot is `at` this place.
    fn field(&mut self, body: &Body, at: usize, first: &Field) -> String {
        let slots = body.stages(at).map(|(place, slot)| {
            object([
                ("place", number(Some(place))),
                ("form", Some(self.form(&slot.ty))),
                ("since", number(slot.since)),
                ("retired", number(slot.retired)),
                ("deprecated", number(slot.deprecated)),
            ])
        });
        let may_be_left_out = first.since.is_some() || matches!(first.ty, Node::Option(_));
        object([
            ("name", Some(quoted(&first.name))),
            ("slots", Some(format!("[{}]", Vec::from_iter(slots).join(", ")))),
            ("zeros", number(default_len(first, first).filter(|_| may_be_left_out))),
        ])
    }
}
