//! Worked bytes for tables and containers.

use std::collections::{BTreeMap, VecDeque};

use pack_io::columnar::{Row, Table};

use crate::checks::{pinned, read};
use crate::samples::{DOC, Doc, Flag, Keyed, Nest, doc, entry, list};

#[test]
fn optional_fields_are_always_written_in_declaration_order() {
    #[derive(Table, Debug, PartialEq)]
    struct Fields {
        a: u8,
        #[columnar(skip)]
        cache: u64,
        #[columnar(optional, index = 5)]
        number: u32,
        #[columnar(optional, index = 2)]
        text: String,
    }
    let fields = |number, text: &str| Fields { a: 1, cache: 0, number, text: text.into() };
    pinned(fields(300, "hi"), "03 01 05 02 AC 02 02 03 02 68 69");
    pinned(fields(0, ""), "03 01 05 01 00 02 01 00");
}

#[test]
fn a_container_can_be_optional() {
    #[derive(Table, Debug, PartialEq)]
    struct Maybe(#[columnar(class = "vec", optional, index = 0)] Vec<Flag>);
    pinned(Maybe(vec![Flag(true)]), "01 00 04 01 02 00 01");
    assert_eq!(read("00"), Ok(Maybe(vec![])));
}

#[test]
fn a_table_as_a_plain_value_keeps_its_count_and_ignores_strategies() {
    #[derive(Row, Table, Debug, PartialEq)]
    struct Both(#[columnar(strategy = "BoolRle")] bool);
    #[derive(Table, Debug, PartialEq)]
    struct Plain(Vec<Both>);
    pinned(Plain(vec![Both(true), Both(false)]), "01 02 01 01 01 00");
}

#[test]
fn lists() {
    pinned(doc(), DOC);
    let rows = vec![entry("a", 1, ""), entry("a", 2, "")];
    pinned(Doc { rows, version: 7 }, "02 03 03 04 01 61 02 04 02 00 04 03 02 00 00 07");
    pinned(Doc { rows: vec![], version: 7 }, "02 03 00 00 00 02 01 00 07");
    pinned(list([true, true, false, false, false].map(Flag)), "01 01 03 00 02 03");
}

#[test]
fn a_deque_that_wraps_is_a_list() {
    #[derive(Table, Debug, PartialEq)]
    struct Queue(#[columnar(class = "vec")] VecDeque<Flag>);
    let mut rows = VecDeque::from([true, false, false, false].map(Flag));
    rows.push_front(Flag(true));
    pinned(Queue(rows), "01 01 03 00 02 03");
}

#[test]
fn maps() {
    let flags = [(-2, Flag(true)), (-1, Flag(true)), (1i32, Flag(false))];
    pinned(Keyed(flags.into()), "01 02 03 03 01 02 03 00 02 01");
    pinned(Keyed::<i32, Flag>([].into()), "01 02 00 00");
    let entries = Keyed([(9u8, entry("a", 1, "x"))].into());
    pinned(entries, "01 04 01 09 03 01 01 61 02 01 02 00 04 03 01 01 78");
}

#[test]
fn containers_in_rows() {
    #[derive(Row, Debug, PartialEq)]
    struct Lookup(#[columnar(class = "map")] BTreeMap<u8, Flag>);
    pinned(list([Nest(vec![Flag(true)]), Nest(vec![])]), "01 01 07 02 01 02 00 01 01 00");
    pinned(list([Lookup([(9, Flag(true))].into())]), "01 01 07 01 02 01 09 02 00 01");
}

#[test]
fn the_last_of_equal_keys_wins() {
    assert_eq!(read("01 02 02 09 09 02 01 01"), Ok(Keyed([(9u8, Flag(true))].into())));
}

#[test]
fn bytes_after_the_table_are_ignored() {
    assert_eq!(read(&format!("{DOC} FF FF")), Ok(doc()));
}
