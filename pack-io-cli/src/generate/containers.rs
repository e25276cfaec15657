//! The code for options, tuples, collections and restricted values.

use pack_io::schema::__private::Node;

use super::facts::Facts;
use super::library::{Rule, rule};
use super::module::{Module, with_path};
use super::names::quoted;
use super::types::{is_bigint, is_bytes};

/// The memory that a `Map` or a `Set` takes for an entry, beside its key and value.
const ENTRY: u64 = 48;

/// Returns a statement that refuses keys of the type `key` that have different bytes, but are equal in Rust.
fn distinct(key: &Node) -> &'static str {
    let Node::Known { name, native, .. } = key else { return "" };
    match rule(name, native) {
        Some(Rule::Text("Decimal")) => "\nexpectDistinct(value.keys(), decimalKey);",
        Some(Rule::Text("ChronoOffset" | "TimeOffset")) => {
            "\nexpectDistinct(value.keys(), instantKey);"
        }
        _ => "",
    }
}

/// Returns the last argument of `readMap` or `readSet`, if the keys have one.
fn hash(key: Facts) -> String {
    key.hash.map(|function| format!(", {function}")).unwrap_or_default()
}

impl Module<'_, '_> {
    /// Returns the bodies of the functions that read and write `node`.
    pub fn container(&mut self, node: &Node) -> [String; 2] {
        let types = self.types;
        let least = |of: &[&Node]| u8::from(!of.iter().all(|part| types.facts(part).is_blank));
        match node {
            Node::Option(of) => {
                let (read, check, inner) = match (self.read(of), types.facts(of).may_be_null) {
                    (read, true) => (
                        format!("{{ some: {read} }}"),
                        "if (value !== null) expectObject(value);\n",
                        "value.some",
                    ),
                    (read, false) => (read, "", "value"),
                };
                [
                    format!("return readFlag(r, \"InvalidTag\") ? {read} : null;"),
                    format!(
                        "{check}writeBool(w, value !== null);\nif (value !== null) {};",
                        self.write(of, inner)
                    ),
                ]
            }
            Node::Result { ok, err } => [
                format!(
                    "return readFlag(r, \"InvalidTag\") ? {{ err: {} }} : {{ ok: {} }};",
                    self.read(err),
                    self.read(ok)
                ),
                format!(
                    "expectResult(value);\nwriteBool(w, !(\"ok\" in value));\nif (\"ok\" in value) {};\nelse {};",
                    self.write(ok, "value.ok"),
                    self.write(err, "value.err")
                ),
            ],
            Node::Tuple(items) => self.tuple(&Vec::from_iter(items)),
            Node::Array { len, .. } if is_bytes(node) => [
                format!("return readByteArray(r, {len});"),
                format!("writeByteArray(w, value, {len});"),
            ],
            Node::Array { len, of } => {
                let [read, write] = self.elements(of, &len.to_string());
                [read, format!("expectArray(value, {len});\n{write}")]
            }
            Node::List(of) => {
                let count = format!("readCount(r, {}, {})", least(&[of]), types.size_in_object(of));
                let [read, write] = self.elements(of, &count);
                [read, format!("expectArray(value);\nwriteVarint(w, value.length);\n{write}")]
            }
            Node::Set { sorted, of } => {
                let count =
                    format!("readCount(r, {}, {})", least(&[of]), ENTRY + types.size_in_object(of));
                let (read, hash, all) = match types.facts(of) {
                    facts if facts.is_primitive => {
                        ("readSet", hash(facts), "entriesOf(value, \"Set\")")
                    }
                    _ => ("readKeys", String::new(), "value"),
                };
                [
                    format!("return {read}(r, {count}, () => {}{hash});", self.read(of)),
                    format!(
                        "writeKeys(w, {all}, {sorted}, (key) => {});{}",
                        self.write(of, "key"),
                        distinct(of)
                    ),
                ]
            }
            Node::Map { sorted, key, value } => {
                let size = ENTRY + types.size_in_object(key) + types.size_in_object(value);
                let count = format!("readCount(r, {}, {size})", least(&[key, value]));
                let (read, hash, all) = match types.facts(key) {
                    facts if facts.is_primitive => {
                        ("readMap", hash(facts), "entriesOf(value, \"Map\")")
                    }
                    _ => ("readPairs", String::new(), "value"),
                };
                [
                    format!(
                        "return {read}(r, {count}, () => {}, () => {}{hash});",
                        self.read(key),
                        self.read(value)
                    ),
                    format!(
                        "writePairs(w, {all}, {sorted}, (key) => {}, (item) => {});{}",
                        self.write(key, "key"),
                        self.write(value, "item"),
                        distinct(key)
                    ),
                ]
            }
            Node::NonZero(of) => self.checked(of, "nonZero", ""),
            Node::AtMost { max, of } if is_bigint(of) => {
                self.checked(of, "atMost", &format!(", BigInt(\"{max}\")"))
            }
            Node::AtMost { max, of } => self.checked(of, "atMost", &format!(", {max}")),
            Node::Known { name, native, .. } => match rule(name, native) {
                Some(Rule::Check(test)) => {
                    self.checked(native, "checkedAs", &format!(", {test}, {}", quoted(name)))
                }
                _ => unreachable!("the runtime reads `{name}`"),
            },
            _ => unreachable!("the runtime reads `{node}`"),
        }
    }

    pub fn tuple(&mut self, items: &[&Node]) -> [String; 2] {
        let (mut reads, mut writes, mut names) = (Vec::new(), Vec::new(), Vec::new());
        for (at, item) in items.iter().enumerate() {
            let step = if at == 0 { String::new() } else { format!("at = {at};\n") };
            reads.push(format!("{step}const item{at} = {};", self.read(item)));
            writes.push(format!("{step}{};", self.write(item, &format!("value[{at}]"))));
            names.push(format!("item{at}"));
        }
        reads.push(format!("return [{}];", names.join(", ")));
        let [read, write] = [reads, writes].map(|steps| with_path("0", &steps.join("\n")));
        [read, format!("expectArray(value, {});\n{write}", items.len())]
    }

    fn elements(&mut self, of: &Node, count: &str) -> [String; 2] {
        let read = with_path(
            "0",
            &format!("for (; at < items.length; at++) items[at] = {};", self.read(of)),
        );
        [
            format!(
                "const items = new Array<{}>({count});\n{read}\nreturn items;",
                self.types.spelled(of)
            ),
            with_path(
                "0",
                &format!("for (; at < value.length; at++) {};", self.write(of, "value[at]!")),
            ),
        ]
    }

    /// A value is checked after it is written, since that shows that it has the right type.
    fn checked(&mut self, of: &Node, check: &str, arguments: &str) -> [String; 2] {
        [
            format!("return {check}({}{arguments});", self.read(of)),
            format!("{};\n{check}(value{arguments});", self.write(of, "value")),
        ]
    }
}
