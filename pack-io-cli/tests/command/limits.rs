//! The limits hold against messages, JSON and schema files.

use pack_io::{Config, Deserialize, Schema};

use crate::support::{File, run, with};

const TOO_DEEP: &str = "nesting is deeper than max_depth (128) allows";

/// Returns a schema whose root is `T0`. Each struct has fields of the given types.
fn structs(types: impl IntoIterator<Item = Vec<String>>) -> File {
    let types = types.into_iter().enumerate().map(|(number, fields)| {
        let fields =
            fields.iter().enumerate().map(|(at, ty)| format!(r#"{{"name":"{at}","type":{ty}}}"#));
        format!(
            r#""T{number}":{{"struct":{{"fields":[{}]}}}}"#,
            fields.collect::<Vec<_>>().join(",")
        )
    });
    let types = types.collect::<Vec<_>>().join(",");
    File::new(format!(r#"{{"pack_io_schema":1,"root":{},"types":{{{types}}}}}"#, named(0)))
}

fn named(number: usize) -> String {
    format!(r#"{{"named":"T{number}"}}"#)
}

#[test]
fn each_limit_is_the_same_in_both_directions() {
    fn bound<T: Schema>(option: &str, least: usize, bytes: &[u8], json: &str) {
        let (schema, less) = (File::schema::<T>(), least - 1);
        assert_eq!(schema.run(&format!("decode {option} {least}"), bytes).text().trim_end(), json);
        assert_eq!(schema.run(&format!("encode {option} {least}"), json).bytes(), bytes);
        schema.run(&format!("decode {option} {less}"), bytes).error();
        schema.run(&format!("inspect {option} {less}"), bytes).partial();
        schema.run(&format!("encode {option} {less}"), json).error();
    }
    bound::<String>("--max-alloc", 3, b"\x03abc", "\"abc\"");
    bound::<Vec<Vec<u8>>>("--max-depth", 2, &[1, 1, 7], "[[7]]");
    bound::<Vec<bool>>("--max-memory", 13, &[2, 0, 0], "[false,false]");
    bound::<Vec<()>>("--max-empty-items", 3, &[3], "[null,null,null]");
}

#[derive(Deserialize, Schema)]
struct Chain(#[allow(dead_code)] Option<Box<Chain>>);

#[test]
fn depth_is_counted_as_typed_decoding_counts_it() {
    let schema = File::schema::<Chain>();
    for max_depth in [1, 20, 128] {
        for depth in max_depth - 1..max_depth + 3 {
            let bytes = [vec![1; depth], vec![0]].concat();
            let typed = pack_io::decode_with_config::<Chain>(
                &bytes,
                Config::new().with_max_depth(max_depth),
            );
            let run = schema.run(&format!("decode --max-depth {max_depth}"), bytes);
            assert_eq!(run.code == Some(0), typed.is_ok(), "{depth} of {max_depth}");
        }
    }
}

#[test]
fn deep_messages_and_json() {
    let (schema, bytes) = (File::schema::<Chain>(), vec![1; 1_000_000]);
    assert!(schema.run("decode", &bytes).error().ends_with(TOO_DEEP));
    assert!(schema.run("decode --max-depth 10000", &bytes).error().ends_with("(10000) allows"));
    assert!(schema.run("encode", "[".repeat(5000) + &"]".repeat(5000)).error().ends_with(TOO_DEEP));
}

#[test]
fn cyclic_and_very_deep_schemas() {
    let long = (1..3000).map(|next| vec![named(next)]).chain([vec!["\"u8\"".into()]]);
    for schema in [structs([vec![named(0)]]), structs(long)] {
        for command in ["decode", "encode", "inspect"] {
            assert!(schema.run(command, "1").partial().1.trim_end().ends_with(TOO_DEEP));
        }
        assert!(matches!(run(&["check", &schema.0, &schema.0], "").code, Some(0..=2)));
    }
    for command in ["decode", "encode"] {
        let run = structs([vec![named(0)]]).run(&format!("{command} --max-depth 10000"), "1");
        assert!(run.error().ends_with("(10000) allows"));
    }
    let nested = structs([vec![r#"{"list":"#.repeat(100_000) + "\"u8\"" + &"}".repeat(100_000)]]);
    assert!(nested.run("decode", [0]).error().contains("not a usable schema: recursion limit"));
}

#[test]
fn exponentially_wide_schemas() {
    let doubling = structs((1..64).map(|next| vec![named(next); 2]).chain([vec![]]));
    let huge = structs([vec![format!(r#"{{"array":{{"len":{},"of":"unit"}}}}"#, u32::MAX)]]);
    for schema in [doubling, huge] {
        assert!(schema.run("decode", "").error().ends_with("(1048576) elements take no bytes"));
        let (_, error) = schema.run("inspect --max-empty-items 100", "").partial();
        assert!(error.ends_with("(100) elements take no bytes\n"));
        run(&["check", &schema.0, &schema.0], "").text();
    }
}

#[test]
fn a_count_reserves_nothing() {
    let error = with::<Vec<u64>>("decode", b"\xFF\xFF\xFF\xFF\x03\x01").error();
    assert_eq!(error, "Vec<u64>[1], byte 6: unexpected end of input: needed 1 bytes, 0 remain");
}
