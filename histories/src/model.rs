//! A plain tree that holds the last edit of each field.

use std::collections::BTreeMap;

use fastrand::Rng;

use crate::parts::{Choice, Fields, List, Map, Open, Part};

/// What is absent has its default.
#[derive(Debug, Clone, Default)]
pub struct Model {
    /// A leaf's number, or the number of a variant.
    number: u32,
    /// Fields, or the entries of a map.
    parts: BTreeMap<u32, Model>,
    items: Vec<Model>,
}

impl Model {
    /// Fails with the path and the difference, unless `part` has all of the model that it knows.
    pub fn compare(&self, part: &mut dyn Part) -> Result<(), String> {
        let same = |what: &str, seen: usize, expected: usize| {
            if seen == expected { Ok(()) } else { Err(format!(": {what} {seen}, not {expected}")) }
        };
        let under = |at: usize| move |error| format!("[{at}]{error}");
        match part.open() {
            Open::Leaf(leaf) => {
                let seen = leaf.get();
                leaf.set(self.number as u16);
                let expected = leaf.get();
                leaf.set(seen);
                same("value", seen.into(), expected.into())
            }
            Open::Record(fields) => self.compare_fields(fields),
            Open::Choice(choice) => {
                let other = choice.count();
                let chosen = choice.current();
                let seen = chosen.as_ref().map_or(other, |chosen| chosen.number);
                same("variant", seen as usize, self.number.min(other) as usize)?;
                chosen.map_or(Ok(()), |chosen| self.compare_fields(chosen.fields))
            }
            Open::List(list) => {
                same("length", list.length(), self.items.len())?;
                let mut items = self.items.iter().enumerate();
                items.try_for_each(|(at, item)| item.compare(list.item(at)).map_err(under(at)))
            }
            Open::Map(map) => {
                same("length", map.length(), self.parts.len())?;
                self.parts.range(..map.known_keys()).try_for_each(|(key, value)| {
                    let found = map.find(*key).ok_or_else(|| ": no such key".into());
                    found.and_then(|part| value.compare(part)).map_err(under(*key as usize))
                })
            }
        }
    }

    fn compare_fields(&self, fields: Fields<'_>) -> Result<(), String> {
        fields.into_iter().try_for_each(|(number, part)| {
            let compared = self.parts.get(&number).unwrap_or(&Self::default()).compare(part);
            compared.map_err(|error| format!(".f{number}{error}"))
        })
    }
}

/// Makes the same edits to a value and to its model.
#[derive(Clone)]
pub struct Editor {
    pub rng: Rng,
    /// Whether a variant that replaces another takes over its `Unknown`.
    pub moves_unknown: bool,
    /// Each edit has other hundreds than those before, so that every type can express the change.
    hundreds: u16,
}

impl Editor {
    pub fn new(seed: u64) -> Self {
        Self { rng: Rng::with_seed(seed), moves_unknown: true, hundreds: 0 }
    }

    pub fn edit(&mut self, part: &mut dyn Part, model: &mut Model) {
        match part.open() {
            Open::Leaf(leaf) if self.hundreds < u8::MAX.into() && self.rng.u8(..5) < 2 => {
                self.hundreds += 1;
                leaf.set(self.hundreds * 100 + self.rng.u16(..100));
                model.number = leaf.get().into();
            }
            Open::Leaf(_) => {}
            Open::Record(fields) => self.fields(fields, model),
            Open::Choice(choice) => self.choice(choice, model),
            Open::List(list) => self.list(list, model),
            Open::Map(map) => self.map(map, model),
        }
    }

    fn fields(&mut self, fields: Fields<'_>, model: &mut Model) {
        for (number, part) in fields {
            self.edit(part, model.parts.entry(number).or_default());
        }
    }

    fn choice(&mut self, choice: &mut dyn Choice, model: &mut Model) {
        let number = self.rng.u32(..choice.count() * 3);
        if number < choice.count() && number != model.number {
            let rest =
                choice.current().and_then(|chosen| chosen.rest).filter(|_| self.moves_unknown);
            let rest = rest.map(std::mem::take).unwrap_or_default();
            choice.choose(number, rest);
            *model = Model { number, ..Model::default() };
        }
        if let Some(chosen) = choice.current() {
            self.fields(chosen.fields, model);
        }
    }

    fn list(&mut self, list: &mut dyn List, model: &mut Model) {
        let at = self.rng.usize(..4);
        if at >= list.length() {
            list.grow();
            model.items.push(Model::default());
        } else if self.rng.bool() {
            list.delete(at);
            model.items.remove(at);
        }
        for (at, item) in model.items.iter_mut().enumerate() {
            self.edit(list.item(at), item);
        }
    }

    fn map(&mut self, map: &mut dyn Map, model: &mut Model) {
        for key in 0..map.known_keys() {
            if self.rng.bool() {
                self.edit(map.find_or_add(key), model.parts.entry(key).or_default());
            }
        }
    }
}
