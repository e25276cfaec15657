//! What the check says of fields with `was`.

#![allow(dead_code)]

use std::collections::{BTreeMap, BTreeSet};

use pack_io::schema::Direction::{self, NewReadsOld, OldReadsNew};
use pack_io::schema::Verdict::{self, Fails, Misreads, Safe};
use pack_io::schema::{Description, Report, check, of};
use pack_io::{Schema, Unknown};

use crate::acceptances::failures;
use crate::losses::says_of;

macro_rules! types {
    ($($item:item)*) => {$(#[derive(Schema)] $item)*};
}

types! {
    enum State { Open, Paid }
    #[pack_io(version = 1)]
    struct V1 { state: String, id: u8, #[pack_io(unknown)] rest: Unknown }
    #[pack_io(version = 2)]
    struct V2 { #[pack_io(was(type = "String", until = 2))] state: State, id: u8, #[pack_io(unknown)] rest: Unknown }
    #[pack_io(version = 3)]
    struct V3 {
        #[pack_io(was(type = "String", until = 2), was(type = "State", until = 3))] state: Option<State>,
        id: u8,
        #[pack_io(since = 3)] note: String,
        #[pack_io(unknown)] rest: Unknown,
    }
}

/// Returns the report with the conversions accepted, since most types here have none that cannot fail.
fn converting<Old: Schema, New: Schema>() -> Report {
    let report = check(&of::<Old>(), &of::<New>());
    let names = report.findings().iter().map(|each| &*each.name);
    names.filter(|name| name.contains(": converting ")).fold(report.clone(), Report::accept)
}

#[track_caller]
fn says<Old: Schema, New: Schema>(verdicts: [Verdict; 2], notes: &[(Direction, &str, &str)]) {
    says_of(converting::<Old, New>(), verdicts, notes);
}

/// Checks that no message loses anything, whichever is called old.
#[track_caller]
fn lossless<Old: Schema, New: Schema>() {
    says::<Old, New>([Safe; 2], &[]);
    let reversed = converting::<New, Old>();
    let lowered = reversed.findings().iter().filter(|each| each.problem.contains("went down"));
    says_of(lowered.fold(reversed.clone(), |rest, each| rest.accept(&each.name)), [Safe; 2], &[]);
    assert!(check(&of::<New>(), &of::<New>()).is_lossless());
}

/// Checks the verdicts, and that all that is found is at `field` and the first has these `words`.
#[track_caller]
fn caught<Old: Schema, New: Schema>(verdicts: [Verdict; 2], field: &str, words: &str) {
    let report = converting::<Old, New>();
    assert_eq!([NewReadsOld, OldReadsNew].map(|way| report.verdict(way)), verdicts, "{report}");
    assert!(report.findings().iter().all(|each| each.path.ends_with(field)), "{report}");
    assert!(report.findings()[0].problem.contains(words), "{report}");
    assert!(
        !report.to_string().contains('@') && !report.to_string().contains("state#"),
        "{report}"
    );
}

#[test]
fn once_and_again() {
    lossless::<V1, V2>();
    lossless::<V2, V3>();
    lossless::<V1, V3>();
    lossless::<BTreeMap<u8, Vec<V1>>, BTreeMap<u8, Vec<V3>>>();
}

#[test]
fn a_conversion_that_may_fail_is_reported_in_its_direction() {
    types! {
        #[pack_io(version = 1)] struct Old { size: u8, #[pack_io(unknown)] rest: Unknown }
        #[pack_io(version = 2)] struct Wide { #[pack_io(was(type = "u8", until = 2))] size: u16, #[pack_io(unknown)] rest: Unknown }
        #[pack_io(version = 2)] struct Signed { #[pack_io(was(type = "u8", until = 2))] size: i8 }
        #[pack_io(version = 2)] struct ByModule { #[pack_io(was(type = "u8", until = 2, with = "optional"))] size: u16 }
        #[pack_io(version = 2)] struct Optional { #[pack_io(was(type = "u8", until = 2, with = "pack_io::optional"))] size: Option<u8> }
        #[pack_io(version = 2)] struct Blank { #[pack_io(was(type = "u8", until = 2, no_downgrade))] size: u16 }
        #[pack_io(version = 3)] struct Later { #[pack_io(was(type = "u8", until = 2))] size: u16 }
        #[pack_io(version = 3)] struct Stricter { #[pack_io(was(type = "u8", until = 2, with = "checked"))] size: u16 }
        #[pack_io(version = 3)] struct Wider { #[pack_io(was(type = "u8", until = 2), was(type = "u16", until = 3))] size: u32 }
    }
    #[track_caller]
    fn fails<Old: Schema, New: Schema>(names: &[&str]) {
        // A schema file must show it too.
        let file = |schema: Description| Description::from_json(&schema.to_json()).unwrap();
        assert_eq!(failures(&check(&file(of::<Old>()), &file(of::<New>()))), names);
    }
    fails::<Old, Wide>(&["Old.size: converting u16 to u8"]);
    fails::<Old, Signed>(&["Signed.size: converting u8 to i8", "Old.size: converting i8 to u8"]);
    fails::<Old, ByModule>(&[
        "ByModule.size: converting u8 to u16",
        "Old.size: converting u16 to u8",
    ]);
    fails::<Old, Optional>(&[]);
    fails::<Old, Blank>(&["Old.size: no_downgrade until 2"]);
    // What was accepted for one release does not come back in the next.
    fails::<Wide, Later>(&[]);
    fails::<Wide, Stricter>(&["Stricter.size: converting u8 to u16"]);
    fails::<Wide, Wider>(&["Wide.size: converting u32 to u8", "Wide.size: converting u32 to u16"]);
    let report = check(&of::<Old>(), &of::<Wide>());
    assert_eq!([NewReadsOld, OldReadsNew].map(|way| report.verdict(way)), [Safe, Fails]);
}

#[test]
fn on_a_later_field_in_a_variant_and_by_position() {
    types! {
        #[pack_io(version = 2)]
        struct Added { state: String, id: u8, #[pack_io(since = 2)] fee: u8, #[pack_io(unknown)] rest: Unknown }
        #[pack_io(version = 3)]
        struct Widened {
            #[pack_io(was(type = "String", until = 3))] state: State,
            id: u8,
            #[pack_io(since = 2, was(type = "u8", until = 3))] fee: u32,
            #[pack_io(unknown)] rest: Unknown,
        }
        #[pack_io(version = 1)] enum Before { A(u8, #[pack_io(unknown)] Unknown), B }
        #[pack_io(version = 2)]
        enum After { A(#[pack_io(was(type = "u8", until = 2))] u32, #[pack_io(since = 2)] u8, #[pack_io(unknown)] Unknown), B }
        #[pack_io(version = 1)] struct Flat(u8, u8, u8, #[pack_io(unknown)] Unknown);
        #[pack_io(version = 2)]
        struct Pair(u8, u8, #[pack_io(was(type = "u8", until = 2))] u32, #[pack_io(unknown)] Unknown);
        #[pack_io(version = 2)]
        struct Grouped((u8, u8), #[pack_io(was(type = "u8", until = 2))] u32, #[pack_io(unknown)] Unknown);
    }
    lossless::<Added, Widened>();
    lossless::<V1, Widened>();
    lossless::<Before, After>();
    lossless::<Flat, Pair>();
    lossless::<Flat, Grouped>();
    lossless::<Pair, Grouped>();
}

#[test]
fn renamed_at_once_or_later() {
    types! {
        #[pack_io(version = 2)]
        struct Renamed { #[pack_io(alias = "state", was(type = "String", until = 2))] stage: State, id: u8, #[pack_io(unknown)] rest: Unknown }
    }
    lossless::<V1, Renamed>();
    lossless::<V2, Renamed>();
    lossless::<Renamed, V3>();
}

#[test]
fn retired_later_it_is_as_any_retired_field() {
    types! {
        #[pack_io(version = 3)]
        struct Gone { #[pack_io(was(type = "String", until = 2), retired = 3)] state: State, id: u8 }
        #[pack_io(version = 3, upgrade = "upgrade")]
        struct Filled { #[pack_io(was(type = "String", until = 2), retired = 3, fill = "fill")] state: State, id: u8 }
    }
    let lost = (NewReadsOld, "Gone.state", "no new `upgrade`");
    says::<V1, Gone>([Safe; 2], &[lost, (OldReadsNew, "V1.state", "no `fill`")]);
    says::<V2, Gone>([Safe; 2], &[lost, (OldReadsNew, "V2.state", "no `fill`")]);
    says::<V2, Filled>([Safe; 2], &[(OldReadsNew, "V2.state", "is ignored")]);
    says::<Gone, Gone>([Safe; 2], &[]);
}

#[test]
fn no_downgrade_warns_those_who_need_the_old_type() {
    types! {
        #[pack_io(version = 3)]
        struct Blank {
            #[pack_io(was(type = "String", until = 2, no_downgrade), was(type = "State", until = 3))] state: u8,
            id: u8,
        }
    }
    says::<V1, Blank>([Safe; 2], &[(OldReadsNew, "V1.state", "`no_downgrade`")]);
    says::<V2, Blank>([Safe; 2], &[(OldReadsNew, "V2.state", "programs older than")]);
    says::<Blank, Blank>([Safe; 2], &[]);
}

#[test]
fn an_old_type_with_no_unknown_drops_it_once() {
    types! { #[pack_io(version = 1)] struct Forgetful { state: String, id: u8 } }
    let drops = |path| (OldReadsNew, path, "the old program drops this field");
    says::<Forgetful, V2>([Safe; 2], &[drops("Forgetful.state")]);
    says::<Forgetful, V3>([Safe; 2], &[drops("Forgetful.state"), drops("Forgetful.note")]);
    says::<BTreeSet<Forgetful>, BTreeSet<V2>>([Safe, Misreads], &[]);
    says::<BTreeSet<V1>, BTreeSet<V2>>(
        [Safe; 2],
        &[(OldReadsNew, "Set<V1>[].state", "misses the entry")],
    );
}

#[test]
fn history_cannot_be_rewritten() {
    types! {
        #[pack_io(version = 1)] struct Narrow { state: u32 }
        #[pack_io(version = 2)] struct Late { state: u32 }
        #[pack_io(version = 2)] struct Wide<Old, New> { #[pack_io(was(type = "Old", until = 2))] state: New, old: std::marker::PhantomData<Old> }
        #[pack_io(version = 3)] struct Dropped { state: u32 }
        #[pack_io(version = 3)] struct Moved { #[pack_io(was(type = "u32", until = 3))] state: u64 }
        #[pack_io(version = 3)]
        struct Shortened { #[pack_io(was(type = "State", until = 3))] state: Option<State>, id: u8, #[pack_io(since = 3)] note: String }
        #[pack_io(version = 2)]
        struct ByHand { #[pack_io(retired = 2, fill = "fill")] state: u32, #[pack_io(since = 2)] wide: u64 }
    }
    type Released = Wide<u32, u64>;
    caught::<Released, Dropped>([Misreads; 2], ".state", "`until = 2` was removed");
    caught::<Released, Moved>([Misreads; 2], ".state", "`until = 2` was removed or changed");
    caught::<V3, Shortened>([Misreads; 2], ".state", "changed from 2 to 3");
    caught::<Late, Released>([Misreads; 2], ".state", "version 2 was written without it");
    caught::<ByHand, Released>([Misreads; 2], ".state", "");
    caught::<Narrow, Wide<i32, u64>>([Misreads; 2], ".state", "from `u32` to `i32`");
    caught::<Released, Wide<i32, u64>>([Misreads; 2], ".state", "from `u32` to `i32`");
    caught::<Released, Wide<u32, u128>>([Safe, Fails], ".state", "do not fit");
}

#[test]
fn an_old_type_that_changes_is_checked_as_usual() {
    types! {
        #[pack_io(version = 2)] struct Outer<T> { #[pack_io(was(type = "T", until = 2))] inner: u8, old: std::marker::PhantomData<T> }
        #[pack_io(version = 1)] struct Swapped { id: u8, state: String }
    }
    lossless::<Outer<V1>, Outer<V2>>();
    let report = check(&of::<Outer<V1>>(), &of::<Outer<Swapped>>());
    assert_eq!(
        (report.verdict(NewReadsOld), &*report.findings()[0].path),
        (Misreads, "Outer<Swapped>.inner.id")
    );
}

#[test]
fn a_relay_that_writes_an_old_slot_back_at_another_version() {
    macro_rules! codecs {
        ($($item:item)*) => {$(#[derive(Schema, pack_io::Serialize, pack_io::Deserialize, Clone, Default)] $item)*};
    }
    codecs! {
        #[pack_io(version = 1)]
        enum Few { #[pack_io(other)] Other(Unknown), #[default] Open }
        #[pack_io(version = 2)]
        enum More { #[pack_io(other)] Other(Unknown), #[default] Open, #[pack_io(since = 2)] Paid }
        #[pack_io(version = 1)]
        struct Plain<T> { state: T, #[pack_io(unknown)] rest: Unknown }
        #[pack_io(version = 2)]
        struct Optional<T: Clone + Default> {
            #[pack_io(was(type = "T", until = 2, with = "pack_io::optional"))] state: Option<T>,
            #[pack_io(unknown)] rest: Unknown,
        }
    }
    types! {
        #[pack_io(version = 2)]
        enum Keeping {
            #[pack_io(other)] Other(Unknown), Open(#[pack_io(unknown)] Unknown), #[pack_io(since = 2)] Paid,
        }
        #[pack_io(version = 2)]
        struct Kept { #[pack_io(was(type = "Keeping", until = 2))] state: u8, #[pack_io(unknown)] rest: Unknown }
    }
    use crate::losses::read;

    assert!(
        read::<Optional<Few>>(&read::<Plain<Few>>(&Optional::<Few>::default())).state.is_none()
    );
    assert!(
        read::<Optional<More>>(&read::<Plain<Few>>(&Optional::<More>::default())).state.is_some()
    );
    assert!(
        read::<Optional<Few>>(&read::<Plain<More>>(&Optional::<Few>::default())).state.is_some()
    );

    fn warns<Old: Schema, New: Schema>() -> bool {
        let report = check(&of::<Old>(), &of::<New>());
        report
            .findings()
            .iter()
            .any(|each| each.path.ends_with(".state") && each.problem.contains("counts as an edit"))
    }
    assert!(warns::<Plain<Few>, Optional<More>>() && warns::<Plain<More>, Optional<Few>>());
    // The second of the two steps warns, in either order.
    assert!(!warns::<Plain<Few>, Plain<More>>() && warns::<Plain<More>, Optional<More>>());
    assert!(!warns::<Plain<Few>, Optional<Few>>() && warns::<Optional<Few>, Optional<More>>());
    assert!(!warns::<Optional<More>, Optional<More>>() && !warns::<Plain<Keeping>, Kept>());
}
