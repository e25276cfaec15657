//! What a schema says beside the layout: former names, `partial`, and defaults from the user's code.
#![allow(dead_code)]

use pack_io::Schema;
use pack_io::columnar::{Row, Table};
use pack_io::schema::{Description, of};

/// Returns the lines of `T`'s schema file that have `key`, and checks that the file reads back.
fn lines_with<T: Schema>(key: &str) -> Vec<String> {
    let text = of::<T>().to_json();
    assert_eq!(Description::from_json(&text).unwrap().to_json(), text);
    let lines = text.lines().filter(|line| line.contains(key));
    lines.map(|line| line.trim().trim_end_matches(',').into()).collect()
}

#[test]
fn aliases_are_on_fields_variants_and_first_slots() {
    #[derive(Schema)]
    #[pack_io(version = 2)]
    enum Event {
        #[pack_io(alias = "Sold")]
        Paid,
        Moved {
            #[pack_io(alias = "r#type", alias = "class", was(type = "u8", until = 2))]
            kind: u16,
            #[pack_io(alias = "limit", retired = 2)]
            old_limit: u8,
            #[pack_io(since = 2)]
            limit: u8,
        },
    }
    assert_eq!(
        lines_with::<Event>("aliases"),
        [
            r#"{"name":"Paid","aliases":["Sold"],"index":0}"#,
            r#"{"name":"kind","aliases":["class","type"],"type":"u8","retired":2,"fill":true,"always_upgrades":true}"#,
            r#"{"name":"old_limit","aliases":["limit"],"type":"u8","retired":2}"#,
        ]
    );
}

#[test]
fn aliases_of_serde_count_if_it_is_obeyed_and_they_are_no_rust_name() {
    #[derive(Schema)]
    #[pack_io(serde)]
    struct Obeys {
        #[serde(rename = "userName", alias = "name", alias = "login", alias = "id")]
        name: String,
        #[serde(alias = "key")]
        #[pack_io(ignore_serde)]
        id: u8,
    }
    #[derive(Schema)]
    struct Ignores {
        #[serde(alias = "login")]
        name: String,
    }
    let expected = r#"{"name":"name","aliases":["login"],"type":"string"}"#;
    assert_eq!(lines_with::<(Obeys, Ignores)>("aliases"), [expected]);
}

#[test]
fn aliases_are_on_columns() {
    #[derive(Row, Schema)]
    struct Point {
        #[pack_io(alias = "x")]
        east: u8,
    }
    #[derive(Table, Schema)]
    struct Track {
        #[columnar(class = "vec")]
        #[pack_io(alias = "rows")]
        points: Vec<Point>,
    }
    assert_eq!(
        lines_with::<Track>("aliases"),
        [
            r#"{"name":"east","aliases":["x"],"type":"u8"}"#,
            r#"{"name":"points","aliases":["rows"],"type":{"rows":"Point"}}"#,
        ]
    );
}

#[test]
fn partial_is_on_a_versioned_definition() {
    #[derive(Schema)]
    #[pack_io(version = 1, partial)]
    struct Head(u8);
    let expected = r#""Head": {"struct":{"version":1,"partial":true,"fields":["#;
    assert_eq!(lines_with::<Head>("partial"), [expected]);
    let unversioned = of::<Head>().to_json().replace(r#""version":1,"#, "");
    let error = Description::from_json(&unversioned).unwrap_err().to_string();
    assert_eq!(error, "in `Head`: `partial` needs a version");
}

#[test]
fn a_key_that_is_not_known_is_refused_whatever_it_starts_with() {
    let text = of::<u8>().to_json().replace(r#""root""#, r#""x-doc": 1, "root""#);
    assert!(Description::from_json(&text).unwrap_err().to_string().contains("`x-doc`"));
}

#[test]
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
        #[pack_io(since = 2)]
        marked_inside: Box<(u8, [Level; 2])>,
        #[pack_io(since = 2)]
        marked_by_hand: Rgb,
        #[pack_io(since = 2)]
        plain: Box<(u8, [String; 2])>,
    }
    struct Rgb;
    impl Schema for Rgb {
        fn describe(types: &mut pack_io::schema::Types) -> pack_io::schema::Type {
            <[u8; 3]>::describe(types)
        }
    }
    #[derive(Schema)]
    #[pack_io(version = 2, serde)]
    #[serde(default)]
    struct Retry {
        url: String,
        #[pack_io(since = 2)]
        marked_by_the_struct: u8,
        #[pack_io(since = 2)]
        #[serde(default)]
        own: u8,
    }
    let text = of::<(Tank, Retry)>().to_json();
    assert_eq!(text.matches("custom_default").count(), 6);
    assert!(
        text.lines().all(|line| line.contains("marked") == line.contains("custom_default")),
        "{text}"
    );
}

#[test]
fn so_is_an_old_type_s_default_that_no_downgrade_writes() {
    #[derive(Schema)]
    #[pack_io(from = "u8", into = "u8")]
    struct Level(u8);
    #[derive(Schema)]
    #[pack_io(version = 2)]
    struct Tank(#[pack_io(was(type = "Level", until = 2, no_downgrade))] u16);
    let expected = r#"{"name":"0","type":"u8","retired":2,"custom_default":true}"#;
    assert_eq!(lines_with::<Tank>("custom_default"), [expected]);
}
