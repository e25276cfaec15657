//! What a program makes of a message. The library decodes it, by the program's schema.

use std::collections::VecDeque;
use std::ops::Range;

use pack_io::Config;
use pack_io::schema::__private::{Group, Leaf, Place, Visitor, Wire, walk};
use pack_io::schema::Description;

use super::shape::{Definition, Field, Shape};
use super::value::{Kept, Record, Value};
use crate::tree::{Tree, read};

pub fn decode(shape: &Shape, description: &Description, bytes: &[u8]) -> Option<Value> {
    let (tree, mut versions) = (read(description, bytes, Wire::Native).ok()?, Versions::default());
    walk(description, bytes, Wire::Native, Config::new(), &mut versions).unwrap();
    Some(versions.value(shape, &tree))
}

/// The version of each envelope, in the order of the tree.
#[derive(Default)]
struct Versions(VecDeque<u32>);

impl<'s> Visitor<'s> for Versions {
    fn open(&mut self, _: Group) {}
    fn place(&mut self, _: Place<'s>) {}
    fn close(&mut self, _: Group) {}
    fn leaf(&mut self, _: Leaf<'_>, _: Range<usize>) {}

    fn mark(&mut self, what: &'static str, number: u64, _: Range<usize>) {
        self.0.extend((what == "version").then_some(number as u32));
    }
}

fn part<'t>(tree: &'t Tree, name: &str) -> Option<&'t Tree> {
    tree.parts().iter().find(|(own, _)| own == name).map(|(_, part)| part)
}

fn kept(tree: &Tree) -> Kept {
    let number = |name| part(tree, name).map(|part| part.to_string().parse::<u64>().unwrap());
    let hex = part(tree, "bytes").unwrap().to_string();
    let bytes =
        (1..hex.len() - 1).step_by(2).map(|at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap());
    Kept {
        version: number("version").unwrap() as u32,
        index: number("index"),
        bytes: bytes.collect(),
    }
}

impl Versions {
    fn value(&mut self, shape: &Shape, tree: &Tree) -> Value {
        let parts = || tree.parts().iter().map(|(_, part)| part);
        match shape {
            Shape::Bool => Value::Integer((*tree == Tree::leaf(true)).into()),
            Shape::Integer { .. } => Value::Integer(tree.to_string().parse().unwrap()),
            Shape::Text => {
                let quoted = tree.to_string();
                Value::Text(quoted[1..quoted.len() - 1].into())
            }
            Shape::Option(_) if *tree == Tree::leaf("-") => Value::List(vec![]),
            Shape::Option(of) => Value::List(vec![self.value(of, tree)]),
            Shape::List(of) | Shape::Array(_, of) => {
                Value::List(parts().map(|part| self.value(of, part)).collect())
            }
            Shape::Tuple(items) => Value::List(
                items.iter().zip(parts()).map(|(of, part)| self.value(of, part)).collect(),
            ),
            Shape::Map(key, value) => {
                let halves: Vec<&Tree> = match (&**key, value) {
                    (Shape::Text, _) | (_, None) => parts().collect(),
                    _ => parts().flat_map(Tree::parts).map(|(_, half)| half).collect(),
                };
                let mut entries: Vec<Value> = Vec::new();
                for halves in halves.chunks(1 + usize::from(value.is_some())) {
                    let halves = [key].into_iter().chain(value).zip(halves);
                    let entry: Vec<Value> =
                        halves.map(|(shape, half)| self.value(shape, half)).collect();
                    entries.retain(|earlier| earlier.items()[0] != entry[0]);
                    entries.push(Value::List(entry));
                }
                Value::List(entries)
            }
            Shape::Table(columns) => {
                let row = |(_, row): &(String, Tree)| {
                    let mut record = Record::default();
                    self.fields(columns, None, row, &mut record);
                    Value::Record(record)
                };
                Value::List(tree.parts()[0].1.parts().iter().map(row).collect())
            }
            Shape::Defined(definition) => {
                let version = definition.version.map(|_| self.0.pop_front().unwrap());
                self.defined(definition, version, tree)
            }
        }
    }

    fn defined(&mut self, definition: &Definition, version: Option<u32>, tree: &Tree) -> Value {
        if let Some(previous) =
            definition.previous.as_ref().filter(|previous| version <= previous.version)
        {
            return Value::Previous(self.defined(previous, version, tree).into());
        }
        let (name, tree) = match tree {
            _ if !definition.is_enum => ("", tree),
            Tree::Leaf(name) => (&**name, tree),
            Tree::Parts(parts) => (&*parts[0].0, &parts[0].1),
        };
        let variant = definition.variants.iter().find(|variant| variant.name == name).unwrap();
        let mut record =
            Record { variant: variant.id, kept: part(tree, "rest").map(kept), ..Record::default() };
        self.fields(&variant.fields, version, tree, &mut record);
        Value::Record(record)
    }

    fn fields(&mut self, fields: &[Field], version: Option<u32>, tree: &Tree, record: &mut Record) {
        for field in fields {
            let Some(tree) = part(tree, &field.name) else { continue };
            if let Some(group) = field.group() {
                self.fields(group, None, tree, record);
                continue;
            }
            let value = self.value(&field.shape, tree);
            if field.retired.is_none_or(|retired| Some(retired) > version) {
                record.fields.insert(field.id, value);
            }
        }
    }
}
