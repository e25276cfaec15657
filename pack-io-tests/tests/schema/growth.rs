//! The list of the types that are not ready to grow, and that the guard is heard under plain `cargo test`.

#![allow(dead_code)]

use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::ops::{Bound, Range};
use std::process::Command;
use std::time::{Duration, SystemTime};
use std::{env, ffi::OsString};

use pack_io::schema::__private::Growth;
use pack_io::schema::{assert_compatible, of};
use pack_io::{Schema, Unknown};

macro_rules! types {
    ($($item:item)*) => {$(#[derive(Schema)] $item)*};
}

types! {
    struct Point(u8, u8);
    enum Side { Left }
    struct Past(u8);
    #[pack_io(version = 1)] struct Line { id: u8 }
    #[pack_io(version = 1)] enum Closed { A }
    #[pack_io(version = 1)] enum Forgetful { #[pack_io(other)] Other }
    #[pack_io(version = 1)]
    enum Payment { #[pack_io(other)] Other(Unknown), Cash, Card(u8), Gift(u8, #[pack_io(unknown)] Unknown) }
    #[pack_io(version = 2)]
    struct Ready<T> {
        library: (Duration, SystemTime, SocketAddr, OsString, Bound<u8>, Range<u8>),
        #[pack_io(was(type = "Past", until = 2))] inner: T,
        #[pack_io(retired = 2)] gone: Past,
        #[pack_io(unknown)] rest: Unknown,
    }
}

#[test]
fn only_the_users_present_types_are_listed() {
    assert!(Growth::of(&of::<Ready<u8>>()).is_empty());
    let growth = Growth::of(&of::<
        Ready<(Range<Point>, BTreeMap<Side, Vec<Line>>, Closed, Forgetful, Payment)>,
    >());
    assert_eq!(growth.unversioned, ["Point", "Side"]);
    let dropping = Vec::from_iter(growth.dropping.iter().map(|(name, _)| name));
    assert_eq!(dropping, ["Closed", "Forgetful", "Line", "Payment.Card"]);
}

struct ByHand;

impl Schema for ByHand {
    fn describe(types: &mut pack_io::schema::Types) -> pack_io::schema::Type {
        Point::describe(types)
    }
}

#[test]
fn the_guard_is_heard_while_output_is_captured() {
    if let (Ok(case), Ok(path)) = (env::var("GROWTH_CASE"), env::var("GROWTH_FILE")) {
        eprintln!("this is captured");
        return match &*case {
            "first" => assert_compatible::<(Line, Point)>(path),
            _ => assert_compatible::<(Line, ByHand)>(path),
        };
    }
    let folder = tempfile::tempdir().unwrap();
    let heard = |case, update| {
        let output = Command::new(env::current_exe().unwrap())
            .args(["growth::the_guard_is_heard_while_output_is_captured", "--exact"])
            .envs([("GROWTH_CASE", case), ("PACK_IO_UPDATE_SCHEMA", update)])
            .env("GROWTH_FILE", folder.path().join("line.json"))
            .env_remove("RUST_TEST_NOCAPTURE")
            .output()
            .unwrap();
        let text = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success() && !text.contains("captured"), "{text}");
        text
    };
    let list = heard("first", "1");
    assert!(
        list.contains("no `version`:\n  Point\n") && list.contains("\n  Line has no"),
        "{list}"
    );
    assert_eq!(heard("first", "1"), "");
    assert_eq!(heard("first", ""), "");
    let warnings = heard("second", "");
    assert!(warnings.contains(".1: not checked: `ByHand` is hand-written"), "{warnings}");
}
