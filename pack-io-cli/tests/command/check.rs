//! `pack-io check`.

use pack_io::Schema;
use pack_io::schema::{self, Direction};
use serde_json::{Value, json};

use crate::support::{File, Order, Run, run};

fn check<Old: Schema, New: Schema>(options: &[&str]) -> Run {
    let (old, new) = (File::schema::<Old>(), File::schema::<New>());
    run(&[&["check", &old.0, &new.0], options].concat(), "")
}

#[test]
fn compatible_is_0_and_breaking_is_1() {
    assert_eq!(check::<Order, Order>(&[]).text(), "new reads old: safe\nold reads new: safe\n");
    let breaking = check::<u16, u32>(&[]);
    let report = schema::check(&schema::of::<u16>(), &schema::of::<u32>());
    assert_eq!((breaking.code, &*breaking.err), (Some(1), ""));
    assert_eq!(String::from_utf8(breaking.out).unwrap(), report.to_string());
}

#[test]
fn one_direction() {
    assert_eq!(check::<u16, u32>(&["--only", "new-reads-old"]).text(), "new reads old: safe\n");
    assert_eq!(check::<u16, u32>(&["--only", "old-reads-new"]).code, Some(1));
    assert_eq!(check::<u32, u16>(&["--only", "old-reads-new"]).text(), "old reads new: safe\n");
}

#[test]
fn as_json() {
    let parse = |run: Run| serde_json::from_slice::<Value>(&run.out).unwrap();
    let report =
        schema::check(&schema::of::<u16>(), &schema::of::<u32>()).only(Direction::OldReadsNew);
    let finding = &report.findings()[0];
    let expected = json!({
        "compatible": false,
        "verdicts": { "new-reads-old": "safe", "old-reads-new": "fails" },
        "findings": [{
            "direction": "old-reads-new",
            "verdict": "fails",
            "path": finding.path,
            "problem": finding.problem,
            "advice": finding.advice,
        }],
    });
    assert_eq!(parse(check::<u16, u32>(&["--json"])), expected);
    let one = parse(check::<u32, i32>(&["--json", "--only", "new-reads-old"]));
    assert_eq!(one["verdicts"], json!({ "new-reads-old": "misreads" }));
}

#[test]
fn a_bad_schema_is_2() {
    let good = File::schema::<Order>();
    for (text, problem) in [
        (r#"{"pack_io_schema":2}"#, "the file has format 2, and this pack-io reads format 1"),
        (r#"{"pack_io_schema":1,"root":{"named":"A"}}"#, "in the root: no type is named `A`"),
        ("", "EOF while parsing a value at line 1 column 0"),
    ] {
        assert_eq!(
            run(&["check", "-", &good.0], text).error(),
            format!("not a usable schema: {problem}")
        );
    }
}

#[test]
fn accept_and_strict() {
    #[derive(Schema)]
    #[pack_io(version = 2)]
    #[allow(dead_code)]
    struct Later {
        id: u128,
        tags: Vec<String>,
        #[pack_io(since = 2)]
        note: String,
    }
    assert_eq!(check::<Order, Later>(&["--accept", "Order.tags"]).code, Some(1));
    let warned = check::<Order, Later>(&["--accept", "Order.id"]).text();
    assert!(warned.contains("Order.note: the old program drops this field"), "{warned}");
    let strict = check::<Order, Later>(&["--accept", "Order.id", "--strict", "--json"]);
    let json: Value = serde_json::from_slice(&strict.out).unwrap();
    assert_eq!((strict.code, &json["warnings"][0]["path"]), (Some(1), &json!("Order.note")));
    check::<Order, Later>(&["--accept", "Order.id", "--accept", "Order.note", "--strict"]).text();
}

#[test]
fn an_unchecked_part_is_in_the_verdict() {
    type Foreign = (u8, Hidden);
    #[derive(Schema)]
    #[allow(dead_code)]
    struct Hidden(#[pack_io(with = "module")] u8);

    let verdict = "new reads old: not checked at (u8, Hidden).1.0; the rest is safe\n";
    let accepted = ["--only", "new-reads-old", "--accept", "(u8, Hidden).1.0", "--strict"];
    assert_eq!(check::<Foreign, Foreign>(&accepted).text(), verdict);
    let json: Value = serde_json::from_str(&check::<Foreign, Foreign>(&["--json"]).text()).unwrap();
    assert_eq!(json["unchecked"]["old-reads-new"], json!(["(u8, Hidden).1.0"]));
}

#[test]
fn growth_lists_the_types_that_are_not_ready() {
    #[derive(Schema)]
    #[allow(dead_code)]
    struct Batch(Vec<Order>, std::time::Duration);

    let file = File::schema::<Batch>();
    let list = |options: &[&str]| run(&[&["check", "--growth", &file.0], options].concat(), "");
    assert_eq!(
        list(&[]).text(),
        "These types can never gain a field, since they have no `version`:\n  Batch\n\
         These types would drop or refuse a field or variant that a later version adds:\n  \
         Order has no `#[pack_io(unknown)]` field\n"
    );
    let strict = list(&["--strict", "--accept", "Batch", "--json"]);
    let json: Value = serde_json::from_slice(&strict.out).unwrap();
    assert_eq!((strict.code, &json["unversioned"]), (Some(1), &json!([])));
    assert_eq!(json["dropping"][0]["path"], "Order");
    let accepted = list(&["--strict", "--accept", "Batch", "--accept", "Order"]).text();
    assert!(accepted.starts_with("Only the accepted"), "{accepted}");
    assert!(list(&[&file.0]).error().contains("cannot be used with"));
}
