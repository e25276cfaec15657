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
            "name": "u16: u16 to u32",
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
fn a_loss_fails_until_it_is_accepted_or_there_are_no_relays() {
    #[derive(Schema)]
    #[pack_io(version = 2)]
    #[allow(dead_code)]
    struct Later {
        id: u128,
        tags: Vec<String>,
        #[pack_io(since = 2)]
        note: String,
    }
    const WIDENED: &str = "Order.id: u64 to u128";
    assert_eq!(check::<Order, Later>(&["--no-relays"]).code, Some(1));
    assert_eq!(check::<Order, Later>(&["--no-relays", "--accept", "Order.id"]).code, Some(1));
    let lossy = check::<Order, Later>(&["--accept", WIDENED, "--json"]);
    let json: Value = serde_json::from_slice(&lossy.out).unwrap();
    assert_eq!((lossy.code, &json["verdicts"]["old-reads-new"]), (Some(1), &json!("loses")));
    assert_eq!(json["findings"][0]["name"], "Order.note: dropped");
    check::<Order, Later>(&["--accept", WIDENED, "--accept", "Order.note: dropped"]).text();
    check::<Order, Later>(&["--accept", WIDENED, "--no-relays"]).text();
}

#[test]
fn several_old_files_must_all_pass() {
    let [narrow, wide, new] = [File::schema::<u16>(), File::schema::<u32>(), File::schema::<u32>()];
    let failed = run(&["check", &narrow.0, &wide.0, &new.0], "");
    let text = String::from_utf8(failed.out).unwrap();
    assert_eq!(failed.code, Some(1));
    assert!(text.starts_with(&format!("against {}:\n", narrow.0)) && text.contains("u16 to u32"));
    assert!(text.ends_with(&format!("{}:\nnew reads old: safe\nold reads new: safe\n", wide.0)));

    let options = ["--json", "--accept", "u16: u16 to u32"];
    let passed = run(&[&["check", &narrow.0, &wide.0, &new.0][..], &options].concat(), "").text();
    let json: Value = serde_json::from_str(&passed).unwrap();
    assert_eq!([&json["compatible"], &json["against"][&narrow.0]["compatible"]], [true; 2]);
    assert!(run(&["check", &new.0], "").error().contains("the released schema file"));
    assert!(run(&["check", "-", &wide.0, "-"], "").error().contains("standard input"));
}

#[test]
fn an_unchecked_part_is_in_the_verdict() {
    type Foreign = (u8, Hidden);
    #[derive(Schema)]
    #[allow(dead_code)]
    struct Hidden(#[pack_io(with = "module")] u8);

    let verdict = "new reads old: not checked at (u8, Hidden).1.0; the rest is safe\n";
    let accepted = ["--only", "new-reads-old", "--accept", "(u8, Hidden).1.0: not checked"];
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
        String::from_utf8(list(&[]).out).unwrap(),
        "These types can never gain a field, since they have no `version`:\n  Batch\n\
         These types would drop or refuse a field or variant that a later version adds:\n  \
         Order has no `#[pack_io(unknown)]` field\n"
    );
    let rest = list(&["--accept", "Batch", "--json"]);
    let json: Value = serde_json::from_slice(&rest.out).unwrap();
    assert_eq!((rest.code, &json["unversioned"]), (Some(1), &json!([])));
    assert_eq!(json["dropping"][0]["path"], "Order");
    let accepted = list(&["--accept", "Batch", "--accept", "Order"]).text();
    assert!(accepted.starts_with("Only the accepted"), "{accepted}");
    assert!(list(&[&file.0]).error().contains("one schema file"));
}
