//! The keys of maps and sets: each once, and in the order of the wire.

use std::collections::BTreeSet;

use pack_io::schema::__private::Node;

use super::Converter;
use super::syntax::{Json, Outcome, array, array_of, pairs, problem, under};

/// An entry of a map or set.
pub struct Entry<'j> {
    pub key: Vec<u8>,
    /// Its place in the JSON.
    pub position: usize,
    pub value: Json<'j>,
}

impl<'s> Converter<'s> {
    /// Returns a map's entries in the order of the wire. It is an object if its keys are strings,
    /// and otherwise an array of pairs.
    pub(super) fn entries<'j>(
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

    pub(super) fn keyed<'j>(
        &mut self,
        node: &'s Node,
        sorted: bool,
        pairs: Vec<[Json<'j>; 2]>,
    ) -> Outcome<'j, Vec<Entry<'j>>> {
        let (mut entries, mut seen) = (Vec::new(), BTreeSet::new());
        for (position, [json, value]) in pairs.into_iter().enumerate() {
            let outer = std::mem::replace(&mut self.in_key, true);
            let key = self.aside(|converter| converter.value(node, json));
            self.in_key = outer;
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
}
