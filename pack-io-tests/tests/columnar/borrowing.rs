//! Borrowed strings and bytes point into the input, in rows as in tables.

use std::borrow::Cow;
use std::collections::BTreeMap;

use pack_io::columnar::{Generic, Rle, Row, Table, from_bytes, iter_from_bytes, to_vec};

use crate::samples::Flag;
use crate::support::measure;

#[derive(Row, Debug, Clone, PartialEq)]
struct Line<'a> {
    text: &'a str,
    #[columnar(strategy = "Rle")]
    raw: &'a [u8],
    #[columnar(borrow, strategy = "Rle")]
    host: Cow<'a, str>,
    #[columnar(borrow, optional, index = 0)]
    blob: Cow<'a, [u8]>,
}

#[derive(Table, Debug, PartialEq)]
struct Log<'a> {
    #[columnar(borrow)]
    title: Cow<'a, str>,
    #[columnar(class = "vec", iter)]
    lines: Vec<Line<'a>>,
    #[columnar(optional, index = 0)]
    footer: &'a str,
}

fn log() -> Log<'static> {
    let line = Line { text: "up", raw: b"raw", host: "db".into(), blob: vec![1, 2].into() };
    Log { title: "title".into(), lines: vec![line; 3], footer: "end" }
}

#[track_caller]
fn assert_within(input: &[u8], parts: &[&[u8]]) {
    for part in parts {
        assert!(input.as_ptr_range().contains(&part.as_ptr()), "{part:?} was copied");
    }
}

#[track_caller]
fn assert_borrows(input: &[u8], line: &Line<'_>) {
    assert_within(input, &[line.text.as_bytes(), line.raw, line.host.as_bytes(), &line.blob]);
}

#[test]
fn an_eager_decode_borrows() {
    let (columnar, native) = (to_vec(&log()).unwrap(), pack_io::encode(&log()).unwrap());
    for (bytes, read) in
        [(&columnar, from_bytes(&columnar)), (&native, pack_io::decode_view(&native))]
    {
        let read: Log<'_> = read.unwrap();
        assert_eq!(read, log());
        assert_within(bytes, &[read.title.as_bytes(), read.footer.as_bytes()]);
        read.lines.iter().for_each(|line| assert_borrows(bytes, line));
    }
}

#[test]
fn iteration_borrows_and_allocates_nothing() {
    let bytes = to_vec(&log()).unwrap();
    let (count, usage) = measure(|| {
        let read = iter_from_bytes::<Log<'_>>(&bytes).unwrap();
        assert_within(&bytes, &[read.title.as_bytes(), read.footer.as_bytes()]);
        read.lines.map(Result::unwrap).inspect(|line| assert_borrows(&bytes, line)).count()
    });
    assert_eq!((count, usage.allocations), (3, 0));
}

#[test]
fn keys_borrow() {
    #[derive(Table)]
    struct Switches<'a>(#[columnar(class = "map")] BTreeMap<&'a str, Flag>);
    let bytes = to_vec(&Switches([("fan", Flag(true))].into())).unwrap();
    let (key, _) = from_bytes::<Switches<'_>>(&bytes).unwrap().0.pop_first().unwrap();
    assert_within(&bytes, &[key.as_bytes()]);
}

#[test]
fn codecs_borrow() {
    let cells = ["a", "a", "b"];
    let (runs, plain) = (Rle::encode(&cells).unwrap(), Generic::encode(&cells).unwrap());
    let from_runs: Vec<&str> = Rle::iter_view(&runs).unwrap().map(Result::unwrap).collect();
    let from_plain: Vec<&str> = Generic::iter_view(&plain).unwrap().map(Result::unwrap).collect();
    for (payload, read) in [(&runs, from_runs), (&plain, from_plain)] {
        assert_eq!(read, cells);
        read.iter().for_each(|cell| assert_within(payload, &[cell.as_bytes()]));
    }
}
