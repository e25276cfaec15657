//! What `accept` and `without_relays` set aside, and what they leave.

#![allow(dead_code)]

use std::collections::BTreeSet;

use pack_io::schema::{Report, Verdict, check, of};
use pack_io::{Schema, Unknown};

macro_rules! types {
    ($($item:item)*) => {$(#[derive(Schema)] $item)*};
}

/// Returns the names of the findings that fail the check.
pub fn failures(report: &Report) -> Vec<&str> {
    let failing = report.findings().iter().filter(|each| each.verdict != Verdict::Safe);
    failing.map(|each| &*each.name).collect()
}

#[test]
fn an_acceptance_covers_one_change_at_one_path() {
    let accepted =
        |report: Report| report.accept("(u32, u16).0: u32 to u64").accept("(u32, u16).1");
    let widened = accepted(check(&of::<(u32, u16)>(), &of::<(u64, u32)>()));
    assert_eq!(failures(&widened), ["(u32, u16).1: u16 to u32"]);
    assert!(widened.to_string().contains("accept \"(u32, u16).1: u16 to u32\""), "{widened}");
    assert!(widened.accept("(u32, u16).1: u16 to u32").is_lossless());
}

#[test]
fn one_that_is_left_over_hides_no_later_change() {
    let file = |ty: &str| {
        let types =
            format!(r#"{{"Order":{{"struct":{{"fields":[{{"name":"id","type":"{ty}"}}]}}}}}}"#);
        let text = format!(r#"{{"pack_io_schema":1,"root":{{"named":"Order"}},"types":{types}}}"#);
        pack_io::schema::Description::from_json(&text).unwrap()
    };
    let after = |old, new| check(&file(old), &file(new)).accept("Order.id: u32 to u64");
    assert!(after("u32", "u64").is_compatible());
    assert_eq!(failures(&after("u64", "i64")), ["Order.id: u64 to i64, misread"; 2]);
    assert_eq!(failures(&after("u64", "u32")), ["Order.id: u64 to u32"]);
}

#[test]
fn having_no_relays_waives_only_what_a_relay_loses() {
    types! {
        #[pack_io(version = 1)] struct Old { fax: u8 }
        #[pack_io(version = 1)] struct Keeping { fax: u8, #[pack_io(unknown)] rest: Unknown }
        #[pack_io(version = 2)] struct Grown { fax: u8, #[pack_io(since = 2)] note: u8 }
        #[pack_io(version = 2)] struct Retired { #[pack_io(retired = 2)] fax: u8 }
        #[pack_io(version = 2, upgrade = "upgrade")]
        struct Filled { #[pack_io(retired = 2, fill = "fill")] fax: u8 }
        #[pack_io(version = 1)] enum Few { #[pack_io(other)] Other }
        #[pack_io(version = 2)] enum More { #[pack_io(other)] Other, #[pack_io(since = 2)] New }
    }
    #[track_caller]
    fn waives<Old: Schema, New: Schema>(waived: &[&str], left: &[&str]) {
        let report = check(&of::<Old>(), &of::<New>());
        assert_eq!(failures(&report), [left, waived].concat());
        assert_eq!(report.to_string().contains("`without_relays`"), !waived.is_empty());
        assert_eq!(failures(&report.without_relays()), left);
    }
    waives::<Old, Grown>(&["Old.note: dropped"], &[]);
    waives::<Few, More>(&["Few.New: dropped"], &[]);
    waives::<Keeping, Filled>(&["Keeping.fax: edits ignored"], &[]);
    waives::<Old, Retired>(
        &[],
        &["Retired.fax: retired in version 2", "Old.fax: retired in version 2"],
    );
    waives::<Grown, Old>(&[], &["Old.note: dropped", "Old: version 2 to 1"]);
    waives::<BTreeSet<Old>, BTreeSet<Grown>>(&[], &["Set<Old>[].note: dropped, misread"]);
    waives::<BTreeSet<Keeping>, BTreeSet<Grown>>(&[], &["Set<Keeping>[].note: added to a key"]);
}
