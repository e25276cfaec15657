//! Keys that a later release may add to a schema file.

use pack_io::schema::Description;

const GOLDEN: &str = include_str!("../../golden/schema-1.json");
const VALUE: &str = "{\"a\": [1, \"}\\\",é\", {\"x-b\": null}],\n \"b\": -1.5e3}";

#[test]
fn a_key_of_the_reserved_form_is_passed_over_in_any_object() {
    let (expected, types) =
        (Description::from_json(GOLDEN).unwrap(), GOLDEN.find("\"types\": {").unwrap() + 9);
    let insert = |at: usize, text: &str| [&GOLDEN[..at], text, &GOLDEN[at..]].concat();
    for (at, _) in GOLDEN.match_indices('{').filter(|(at, _)| *at != types) {
        let first = insert(at + 1, &format!("\"x-doc\" : {VALUE} ,\"x-\":1,"));
        assert_eq!(Description::from_json(&first).as_ref(), Ok(&expected), "{first}");
        assert!(Description::from_json(&insert(at + 1, "\"doc\":1,")).is_err(), "{at}");
    }
    let end_of_types = GOLDEN.rmatch_indices('}').nth(1).unwrap().0;
    for (at, _) in GOLDEN.match_indices('}').filter(|(at, _)| *at != end_of_types) {
        let last = insert(at, &format!(",\"x-a\":true, \"x-doc\":{VALUE}"));
        assert_eq!(Description::from_json(&last).as_ref(), Ok(&expected), "{last}");
    }
}

#[test]
fn a_mistake_beside_one_keeps_its_line() {
    let text = GOLDEN.replacen("\"root\"", &format!("\"x-doc\":{VALUE},\"root\""), 1).replacen(
        "\"since\"",
        "\"sinse\"",
        1,
    );
    let line = text.lines().position(|line| line.contains("sinse")).unwrap() + 1;
    let error = Description::from_json(&text).unwrap_err().to_string();
    assert!(error.contains("`sinse`") && error.contains(&format!("line {line} ")), "{error}");
}

#[test]
fn names_of_that_form_are_no_such_keys() {
    let text = GOLDEN.replace("Marker", "x-marker").replace("\"next\"", "\"x-next\"");
    assert_eq!(Description::from_json(&text).unwrap().to_json().matches("\"x-").count(), 3);
}

#[test]
#[allow(dead_code)]
fn every_default_that_comes_from_the_user_s_code_is_marked() {
    #[derive(pack_io::Schema)]
    #[pack_io(from = "u8", into = "u8")]
    struct Level(u8);
    #[derive(pack_io::Schema)]
    #[pack_io(version = 2)]
    struct Tank {
        always: Level,
        #[pack_io(retired = 2, default = "u8::max_value")]
        marked_retired: u8,
        #[pack_io(since = 2)]
        marked_converted: Level,
        #[pack_io(since = 2, with = "module", schema = "u8")]
        marked_with: u16,
        #[pack_io(since = 2)]
        optional: Option<Level>,
    }
    let text = pack_io::schema::of::<Tank>().to_json();
    assert_eq!(text.matches("custom_default").count(), 3);
    assert!(
        text.lines().all(|line| line.contains("marked") == line.contains("custom_default")),
        "{text}"
    );
}
