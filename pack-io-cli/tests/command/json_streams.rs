//! The forms of JSON that `encode --frames` takes.

use pack_io::{Schema, Serialize};

use crate::batches::framed;
use crate::support::{Order, native, with};

#[track_caller]
fn means<T: Schema + Serialize>(json: &str, values: &[T]) {
    let frames = framed(&Vec::from_iter(values.iter().map(native)));
    assert_eq!(with::<T>("encode --frames", json).bytes(), frames, "{json}");
}

#[test]
fn lines_an_array_or_objects_of_several_lines() {
    let orders = [Order { id: 1, tags: vec!["}]\\\",".into()] }, Order { id: 2, tags: vec![] }];
    let first = "{\n  \"id\": 1,\n  \"tags\": [\n    \"}]\\\\\\\",\"\n  ]\n}";
    let second = r#"{"id":2,"tags":[]}"#;
    for json in [
        format!("{first}\n{second}\n"),
        format!("{first}{second}"),
        format!("[{first},{second}]"),
        format!("[\r\n{first} ,\r\n{second}\r\n]\r\n"),
        format!("[{first}]\n[]\n\u{FEFF}[{second}]"),
    ] {
        means(&json, &orders);
    }
    means::<Order>("[ ]", &[]);
    for json in ["1\r2\r", "[1,2]", "[\n1,\n\"2\"\n]"] {
        means(json, &[1_u8, 2]);
    }
    means("[\"a, ]\", null]", &[Some("a, ]".to_owned()), None]);
}

#[test]
fn an_array_is_streamed_and_only_each_element_is_limited() {
    let json = format!("[{}7]", "7, ".repeat(1000));
    assert_eq!(with::<u8>("encode --frames --max-memory 100", json).bytes(), [1, 7].repeat(1001));
    let error = with::<Order>("encode --frames --max-memory 100", "\n{".repeat(99)).error();
    assert!(error.starts_with("line 2: the value is larger than the limit of 100"), "{error}");
}

#[test]
fn a_type_that_is_itself_an_array_is_not_guessed_at() {
    means("[1,2]\n[]\n[\n3\n]", &[vec![1_u32, 2], vec![], vec![3]]);
    means("[[],[]]", &[vec![Vec::<u32>::new(); 2]]);
    for error in [
        with::<Vec<u32>>("encode --frames", "[[1,2],[3]]").error(),
        with::<Vec<Vec<u32>>>("encode --frames", "[\n[],\n[]\n]").error(),
    ] {
        assert!(error.ends_with("on a line of its own, as `jq -c '.[]'` does"), "{error}");
    }
    // Each of these has only one meaning.
    for json in ["[1,true]\n[2,false]", "[[1,true],\n[2,false]]", "[]\n[[1,true]]\n[\n2,false]"] {
        means(json, &[(1_u8, true), (2, false)]);
    }
}

#[test]
fn a_fault_has_its_line_and_what_came_before_is_written() {
    for (json, expected) in [
        ("[7,\n\n300]", "line 3: u8: 300 is out of range for u8"),
        ("\n[7,\n", "line 2: not JSON: the array has no closing `]`"),
        ("[7\n", "line 1: not JSON: the array has no closing `]`"),
        ("[7,\n]", "line 2: not JSON: expected value; remove the last comma"),
        ("[7\n8]", "line 2: not JSON: expected `,` or `]`"),
        ("7\n1 000", "line 2: not JSON: trailing characters; put each value on a line of its own"),
        (
            "[7],\n[8]",
            "line 1: not JSON: expected value; commas go between values only in an array",
        ),
    ] {
        let (out, error) = with::<u8>("encode --frames --hex", json).partial();
        assert!(out == "0107\n" && error.contains(expected), "{json}: {out}{error}");
    }
    let error = with::<u8>("encode", "[7, 8]").error();
    assert!(error.ends_with("for a message of each element, use --frames"), "{error}");
}
