//! `pack-io inspect`.

use crate::support::{File, ORDER, Order, native, with};

#[test]
fn the_documented_example() {
    let page = include_str!("../../../docs/cli.md").replace('\r', "");
    let example = page.split_once("$ echo '").unwrap().1.split_once("```").unwrap().0;
    let (hex, shown) =
        example.split_once("' | pack-io inspect --schema order.json --hex\n").unwrap();
    let (out, error) = with::<Order>("inspect --hex", hex).partial();
    assert_eq!(out + &error, shown);
}

#[test]
fn it_enters_a_body_that_is_cut_short() {
    let (out, error) = with::<Order>("inspect", b"\x01\x09\x07\x02\x01a").partial();
    let problem = "unexpected end of input: needed 1 bytes, 0 remain";
    let expected = format!(
        "\
00000000  01                       Order (version 1)
00000001  09                       Order (length 9)
00000002  07                       Order.id = 7
00000003  02                       Order.tags (count 2)
00000004  01 61                    Order.tags[0] = \"a\"
00000006                           <-- Order.tags[1]: {problem}
"
    );
    assert_eq!((out, error), (expected, format!("error: Order.tags[1], byte 6: {problem}\n")));
}

#[test]
fn every_cut_is_marked() {
    let schema = File::schema::<Order>();
    for end in 0..ORDER.len() {
        assert_eq!(schema.run("inspect", &ORDER[..end]).partial().0.matches("<--").count(), 1);
    }
}

#[test]
fn spare_bytes_are_marked() {
    let expected = "\
00000000  07                       u8 = 7
00000001  08 09                    <-- u8: 2 bytes are left after the value
";
    assert_eq!(with::<u8>("inspect", [7, 8, 9]).partial().0, expected);
}

#[test]
fn control_characters_are_escaped() {
    let expected = r#"00000000  0a 1b 5b 0a 7f c2 9b e2  String = "\u001b[\n\u007f\u009b\u{202e}!"
00000008  80 ae 21
"#;
    assert_eq!(with::<String>("inspect", native(&"\x1B[\n\x7F\u{9B}\u{202E}!")).text(), expected);
    let named = File::new(r#"{"pack_io_schema":1,"root":{"opaque":"\u001b[2J"}}"#);
    let (out, error) = named.run("inspect", "").partial();
    assert!(out.contains(r"\u{1b}[2J") && !(out + &error).contains('\x1B'));
}

#[test]
fn frames_are_numbered() {
    let frames = with::<u8>("encode --frames", "7\n8\n").bytes();
    let expected = "\
frame 1
00000000  07                       u8 = 7
frame 2
00000000  08                       u8 = 8
";
    assert_eq!(with::<u8>("inspect --frames", frames).text(), expected);
}
