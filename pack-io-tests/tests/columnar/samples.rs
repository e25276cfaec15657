//! Small rows and tables that the topics share.

use std::collections::BTreeMap;

use pack_io::columnar::{Row, Table};

#[derive(Row, Debug, Clone, PartialEq)]
pub struct Entry {
    #[columnar(strategy = "Rle")]
    pub name: String,
    #[columnar(strategy = "DeltaRle")]
    pub id: u64,
    #[columnar(optional, index = 0)]
    pub note: String,
}

pub fn entry(name: &str, id: u64, note: &str) -> Entry {
    Entry { name: name.into(), id, note: note.into() }
}

#[derive(Table, Debug, Clone, PartialEq)]
pub struct Doc {
    #[columnar(class = "vec", iter = "Entry")]
    pub rows: Vec<Entry>,
    pub version: u32,
}

pub const DOC: &str = "02 03 03 04 01 61 02 04 02 00 05 04 02 00 01 78 07";

/// The value of [`DOC`].
pub fn doc() -> Doc {
    Doc { rows: vec![entry("a", 1, ""), entry("a", 2, "x")], version: 7 }
}

#[derive(Row, Debug, Clone, PartialEq)]
pub struct Flag(#[columnar(strategy = "BoolRle")] pub bool);

#[derive(Row, Debug, Clone, PartialEq)]
pub struct Repeated<T: Clone + PartialEq>(#[columnar(strategy = "Rle")] pub T);

#[derive(Row, Debug, Clone, PartialEq)]
pub struct Nest<R>(#[columnar(class = "vec")] pub Vec<R>);

#[derive(Table, Debug, Clone, PartialEq)]
pub struct List<R> {
    #[columnar(class = "vec", iter)]
    pub rows: Vec<R>,
}

pub fn list<R>(rows: impl IntoIterator<Item = R>) -> List<R> {
    List { rows: rows.into_iter().collect() }
}

#[derive(Table, Debug, Clone, PartialEq)]
pub struct Keyed<K: Ord, R>(#[columnar(class = "map")] pub BTreeMap<K, R>);
