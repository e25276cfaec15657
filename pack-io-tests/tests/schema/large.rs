//! Schema files that are cyclic or very deep.

use pack_io::schema::{Description, Direction, Verdict, check};

fn file(types: &str) -> Description {
    let text = format!(r#"{{"pack_io_schema":1,"root":{{"named":"T0"}},"types":{{{types}}}}}"#);
    Description::from_json(&text).unwrap()
}

/// `len` structs whose one `field` holds the next; the last holds `end`.
fn chain(len: usize, field: &str, end: &str) -> Description {
    let link = |at: usize| {
        let ty = if at + 1 < len { format!(r#"{{"named":"T{}"}}"#, at + 1) } else { end.into() };
        format!(r#""T{at}":{{"struct":{{"fields":[{{"name":"{field}","type":{ty}}}]}}}}"#)
    };
    file(&(0..len).map(link).collect::<Vec<_>>().join(","))
}

#[test]
fn cycles_of_different_lengths_end() {
    for field in ["next", "0"] {
        for end in [r#"{"named":"T0"}"#, r#"{"option":{"named":"T0"}}"#] {
            let (old, new) = (chain(7, field, end), chain(11, field, end));
            assert!(check(&old, &old).is_compatible());
            assert_eq!(check(&old, &new).is_compatible(), check(&new, &old).is_compatible());
        }
    }
}

#[test]
fn a_change_100_000_types_down_is_found() {
    let report = check(&chain(100_000, "next", r#""u16""#), &chain(100_000, "next", r#""u32""#));
    assert_eq!(report.verdict(Direction::NewReadsOld), Verdict::Safe);
    assert_eq!(report.verdict(Direction::OldReadsNew), Verdict::Fails);
    assert!(report.to_string().len() < 1000);
}

#[test]
fn a_type_nested_100_000_deep_is_refused() {
    let root = format!(r#"{}"u8"{}"#, r#"{"list":"#.repeat(100_000), "}".repeat(100_000));
    assert!(Description::from_json(&format!(r#"{{"pack_io_schema":1,"root":{root}}}"#)).is_err());
}

#[test]
fn a_row_with_no_columns_reads_itself() {
    let empty = file(
        r#""T0":{"table":{"fields":[{"name":"rows","type":{"rows":"R"}}]}},"R":{"row":{"columns":[]}}"#,
    );
    assert!(check(&empty, &empty).is_compatible());
}
