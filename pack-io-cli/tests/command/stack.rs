//! The walker fits an ordinary thread's stack, since `schema::explain` runs it there.

use std::collections::BTreeMap;

use pack_io::schema::__private::{Path, Wire, walk};
use pack_io::schema::{self, Description};
use pack_io::{Config, Deserialize, Schema, SerialError, Serialize};

use crate::support::native;

fn on_small_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let thread = std::thread::Builder::new().stack_size(2 << 20);
    std::thread::scope(|scope| thread.spawn_scoped(scope, work).unwrap().join().unwrap())
}

fn walked(schema: &Description, bytes: &[u8]) -> Result<(), SerialError> {
    on_small_stack(|| walk(schema, bytes, Wire::Native, Config::new(), &mut Path::new(schema)))
        .map_err(|stopped| stopped.error)
}

const TOO_DEEP: SerialError = SerialError::DepthLimitExceeded { max_depth: 128 };

/// Returns a cycle of many definitions, so that no count of one type ends the walk early.
fn cycle(definition: &str) -> Description {
    let types = (0..200).map(|at| {
        format!(
            r#""T{at}":{}"#,
            definition.replace("NEXT", &format!(r#"{{"named":"T{}"}}"#, (at + 1) % 200))
        )
    });
    let types = types.collect::<Vec<_>>().join(",");
    Description::from_json(&format!(r#"{{"pack_io_schema":1,"root":{{"named":"T0"}},"types":{{"R":{{"row":{{"columns":[]}}}},{types}}}}}"#)).unwrap()
}

#[test]
fn a_million_levels_of_each_kind() {
    let ones = vec![1; 1_000_000];
    for ty in [
        "NEXT",
        r#"{"option":NEXT}"#,
        r#"{"list":NEXT}"#,
        r#"{"tuple":[NEXT]}"#,
        &(r#"{"option":"#.repeat(20) + "NEXT" + &"}".repeat(20)),
        &(r#"{"list":{"option":{"option":"#.repeat(3) + "NEXT" + &"}".repeat(9)),
        r#"{"result":{"ok":NEXT,"err":NEXT}}"#,
        r#"{"map":{"sorted":true,"key":"u8","value":NEXT}}"#,
    ] {
        let fields = format!(r#""fields":[{{"name":"a","type":{ty}}}]"#);
        for definition in [
            format!(r#"{{"struct":{{{fields}}}}}"#),
            format!(r#"{{"enum":{{"variants":[{{"name":"A","index":1,{fields}}}]}}}}"#),
            format!(r#"{{"table":{{{fields}}}}}"#),
        ] {
            assert_eq!(walked(&cycle(&definition), &ones), Err(TOO_DEEP), "{definition}");
        }
    }
}

/// Returns a thousand levels, each of which is `before`, a length, and then `inside` and the rest.
fn wrapped(before: &[u8], inside: &[u8]) -> Vec<u8> {
    (0..1000).fold(Vec::new(), |rest, _| [before, &native(&[inside, &rest].concat())].concat())
}

#[test]
fn envelopes_optional_fields_and_columns() {
    let versioned = cycle(
        r#"{"enum":{"version":1,"variants":[{"name":"A","index":0,"fields":[{"name":"0","type":NEXT},{"name":"1","type":"u8"}]}]}}"#,
    );
    assert_eq!(walked(&versioned, &wrapped(&[1], &[0])), Err(TOO_DEEP));
    let optional = cycle(r#"{"table":{"fields":[{"name":"a","type":NEXT,"index":0}]}}"#);
    assert_eq!(walked(&optional, &wrapped(&[1, 0], &[])), Err(TOO_DEEP));
    let rows = r#"{"pack_io_schema":1,"root":{"rows":"R"},"types":{"R":{"row":{"columns":[{"name":"a","type":{"rows":"R"}}]}}}}"#;
    assert_eq!(walked(&Description::from_json(rows).unwrap(), &wrapped(&[1], &[1])), Err(TOO_DEEP));
    let keyed = cycle(
        r#"{"struct":{"fields":[{"name":"a","type":{"keyed_rows":{"sorted":true,"key":NEXT,"rows":"R"}}}]}}"#,
    );
    assert_eq!(walked(&keyed, &[1; 10_000]), Err(TOO_DEEP));
}

#[derive(Serialize, Deserialize, Schema)]
#[pack_io(version = 1)]
enum Expression {
    Name(String),
    Call { arguments: BTreeMap<u8, (u8, Option<Argument>)> },
}

#[derive(Serialize, Deserialize, Schema)]
#[pack_io(version = 1)]
struct Argument {
    value: Expression,
}

#[test]
fn honest_recursion_is_accepted_and_explained() {
    let value = (0..120).fold(Expression::Name("a".into()), |value, _| Expression::Call {
        arguments: [(0, (0, Some(Argument { value })))].into(),
    });
    let mut bytes = native(&value);
    assert_eq!(walked(&schema::of::<Expression>(), &bytes), Ok(()));
    *bytes.last_mut().unwrap() = 0xFF;
    let explanation = on_small_stack(|| schema::explain::<Expression>(&bytes)).unwrap();
    assert_eq!(
        explanation.path,
        format!("Expression{}.Name", ".Call.arguments[0][1][1].value".repeat(120))
    );
    assert_eq!(explanation.offset, bytes.len() - 2);
}
