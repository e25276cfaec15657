//! Edits that lose data or change its meaning with no error: what the check says, beside what real
//! decoding does.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::{Range, RangeFrom, RangeInclusive, RangeTo, RangeToInclusive};
use std::time::{Duration, SystemTime};

use pack_io::schema::Direction::{self, NewReadsOld, OldReadsNew};
use pack_io::schema::Verdict::{self, Fails, Loses, Misreads, Safe};
use pack_io::schema::{Description, Report, Type, Types, check, explain, of};
use pack_io::{
    Decode, Deserialize, Result, Schema, SerialError, Serialize, Unknown, decode, encode,
};

macro_rules! types {
    ($($item:item)*) => {$(
        #[derive(Serialize, Deserialize, Schema, Debug, PartialEq, Eq, PartialOrd, Ord)] $item
    )*};
}

/// Checks how each direction decodes, new reads old first, and the direction, the path and some words
/// of each loss and then of each warning.
#[track_caller]
pub fn says<Old: Schema, New: Schema>(verdicts: [Verdict; 2], notes: &[(Direction, &str, &str)]) {
    // The old schema comes from its file, as it does in a guard.
    let report = check(&Description::from_json(&of::<Old>().to_json()).unwrap(), &of::<New>());
    says_of(report, verdicts, notes);
}

#[track_caller]
pub fn says_of(report: Report, verdicts: [Verdict; 2], notes: &[(Direction, &str, &str)]) {
    assert_eq!(decoding(&report), verdicts, "{report}");
    let losses = report.findings().iter().filter(|each| each.verdict == Loses);
    let is_compatible = verdicts == [Safe; 2] && losses.clone().count() == 0;
    let losses = losses.map(|each| (each.direction, &each.path, &each.problem));
    let warnings = report.warnings().iter().map(|each| (each.direction, &each.path, &each.problem));
    let found = Vec::from_iter(losses.chain(warnings));
    assert_eq!(found.len(), notes.len(), "{report}");
    for ((direction, path, problem), expected) in found.into_iter().zip(notes) {
        assert_eq!((direction, &**path), (expected.0, expected.1), "{report}");
        assert!(problem.contains(expected.2) && report.to_string().contains(problem), "{report}");
    }
    assert_eq!(report.is_compatible(), is_compatible);
    assert_eq!(report.is_lossless(), verdicts == [Safe; 2] && notes.is_empty());
}

/// Returns the verdicts on decoding alone, new reads old first. A message that loses something still decodes.
pub fn decoding(report: &Report) -> [Verdict; 2] {
    [NewReadsOld, OldReadsNew].map(|way| match report.verdict(way) {
        Loses => Safe,
        verdict => verdict,
    })
}

pub fn read<T: Deserialize>(written: &impl Serialize) -> T {
    decode(&encode(written).unwrap()).unwrap()
}

#[test]
fn keys_that_collapse() {
    types! {
        #[pack_io(version = 1)] enum Unit { #[pack_io(other)] Unknown }
        #[pack_io(version = 1)] enum Keeping { #[pack_io(other)] Unknown(Unknown) }
        #[pack_io(version = 2)] enum Grown { #[pack_io(other)] Unknown, #[pack_io(since = 2)] Usd, #[pack_io(since = 2)] Yen }
        #[pack_io(version = 1)] struct Id(u8);
        #[pack_io(version = 1)] struct KeptId(u8, #[pack_io(unknown)] Unknown);
        #[pack_io(version = 2)] struct Longer(u8, #[pack_io(since = 2)] u8);
    }
    let prices = BTreeMap::from([(Grown::Usd, 10u8), (Grown::Yen, 20)]);
    assert_eq!(read::<BTreeMap<Unit, u8>>(&prices), [(Unit::Unknown, 20)].into());
    says::<BTreeMap<Unit, u8>, BTreeMap<Grown, u8>>([Safe, Misreads], &[]);
    says::<BTreeSet<(u8, Vec<Unit>)>, BTreeSet<(u8, Vec<Grown>)>>([Safe, Misreads], &[]);
    assert_eq!(read::<BTreeMap<Keeping, u8>>(&prices).len(), 2);
    says::<BTreeMap<Keeping, u8>, BTreeMap<Grown, u8>>([Safe, Safe], &[]);

    assert_eq!(read::<BTreeSet<Id>>(&BTreeSet::from([Longer(1, 1), Longer(1, 2)])).len(), 1);
    says::<BTreeSet<Id>, BTreeSet<Longer>>([Safe, Misreads], &[]);
    says::<BTreeSet<KeptId>, BTreeSet<Longer>>(
        [Safe, Safe],
        &[(OldReadsNew, "Set<KeptId>[].1", "misses the entry")],
    );
    // The same type is harmless as a value, and is still found as a key after that.
    says::<(Id, BTreeSet<Id>), (Longer, BTreeSet<Longer>)>(
        [Safe, Misreads],
        &[(OldReadsNew, "(Id, Set<Id>).0.1", "drops")],
    );
}

#[test]
fn library_types_with_the_same_bytes() {
    assert_eq!(read::<RangeInclusive<u8>>(&(1u8..3)).count(), 3);
    says::<Range<u8>, RangeInclusive<u8>>([Misreads; 2], &[]);
    says::<RangeTo<u8>, RangeToInclusive<u8>>([Misreads; 2], &[]);
    says::<Vec<RangeFrom<u8>>, Vec<RangeTo<u8>>>([Misreads; 2], &[]);
    says::<SystemTime, Duration>([Misreads; 2], &[]);
    says::<Range<u16>, Range<u32>>([Safe, Fails], &[]);
    says::<Range<u8>, (u8, u8)>([Safe; 2], &[]);
}

#[test]
fn a_stored_variant_is_deleted_beside_other() {
    types! {
        #[pack_io(version = 1)] enum Before { #[pack_io(other)] Unknown, Gone }
        #[pack_io(version = 2)] enum After { #[pack_io(other)] Unknown }
        #[pack_io(version = 1)] enum Kept { #[pack_io(other)] Unknown(Unknown) }
    }
    assert_eq!(read::<After>(&Before::Gone), After::Unknown);
    says::<Before, After>([Misreads, Safe], &[]);
    says::<Before, Kept>([Misreads, Safe], &[]);
}

#[test]
fn a_field_behind_a_module_is_not_checked() {
    #[derive(Schema)]
    #[allow(dead_code)]
    struct Window(#[pack_io(with = "pack_io::serde::compat")] (u8, u8));

    says::<Window, Window>(
        [Safe; 2],
        &[(NewReadsOld, "Window.0", "not checked"), (OldReadsNew, "Window.0", "not checked")],
    );
}

#[test]
fn retiring_and_relaying() {
    types! {
        #[pack_io(version = 1)] struct Old { price: u8, #[pack_io(unknown)] rest: Unknown }
        #[pack_io(version = 1)] struct Forgetful { price: u8 }
        #[pack_io(version = 2)] struct Bare { #[pack_io(retired = 2)] price: u8 }
        #[pack_io(version = 2)] struct Filled { #[pack_io(retired = 2, fill = "fill")] price: u8 }
        #[pack_io(version = 2, upgrade = "upgrade")] struct Upgraded { #[pack_io(retired = 2)] price: u8 }
        #[pack_io(version = 2, upgrade = "upgrade")]
        struct Both { #[pack_io(retired = 2, fill = "fill")] price: u8, #[pack_io(since = 2)] cents: u16 }
    }
    fn fill<T>(_: &T) -> u8 {
        1
    }
    fn upgrade<T>(_: &mut T, _: u32) -> Result<()> {
        Ok(())
    }
    assert_eq!(read::<Old>(&read::<Bare>(&Forgetful { price: 9 })).price, 0);
    let (unfilled, lost) = ((OldReadsNew, "Old.price", "no `fill`"), "no new `upgrade`");
    says::<Old, Bare>([Safe; 2], &[(NewReadsOld, "Bare.price", lost), unfilled]);
    let ignored = (OldReadsNew, "Old.price", "is ignored");
    says::<Old, Filled>([Safe; 2], &[(NewReadsOld, "Filled.price", lost), ignored]);
    says::<Old, Upgraded>([Safe; 2], &[unfilled]);
    says::<Old, Both>([Safe; 2], &[ignored]);
    says::<Bare, Bare>([Safe; 2], &[]);

    assert_eq!(read::<Both>(&read::<Forgetful>(&Both { price: 0, cents: 300 })).cents, 0);
    says::<Forgetful, Both>(
        [Safe; 2],
        &[(OldReadsNew, "Forgetful.cents", "the old program drops")],
    );
}

#[test]
fn a_type_that_validates() {
    #[derive(Serialize, Schema, Default)]
    struct Derived(String);

    struct ByHand;

    impl Deserialize for Derived {
        fn deserialize<D: Decode + ?Sized>(decoder: &mut D) -> Result<Self> {
            let text = String::deserialize(decoder)?;
            text.contains('@')
                .then_some(Self(text))
                .ok_or(SerialError::InvalidValue { kind: "email" })
        }
    }

    impl Schema for ByHand {
        fn describe(types: &mut Types) -> Type {
            String::describe(types)
        }
    }

    #[derive(Schema)]
    #[pack_io(version = 2, upgrade = "unused")]
    #[allow(dead_code)]
    struct Retired<T>(#[pack_io(retired = 2)] T);

    assert!(decode::<Derived>(&encode(&Derived::default()).unwrap()).is_err());
    says::<String, Derived>([Safe; 2], &[(NewReadsOld, "Derived", "not checked")]);
    says::<Vec<String>, Vec<ByHand>>([Safe; 2], &[(NewReadsOld, "Vec<String>[]", "not checked")]);
    says::<Retired<Derived>, Retired<Derived>>(
        [Safe; 2],
        &[(NewReadsOld, "Retired<Derived>.0", "not checked")],
    );
    says::<String, heapless::String<4>>([Fails, Safe], &[]);
    assert_eq!(of::<ByHand>().to_json(), of::<String>().to_json());
}

#[test]
fn fields_move_into_a_group() {
    types! {
        struct Spot { x: u8, y: u8 }
        struct Turned { y: u8, x: u8 }
        struct Deep { x: u8, y: u8, z: u16 }
        #[pack_io(version = 1)] struct Sealed { x: u8, y: u8 }
        #[pack_io(version = 1)] struct Flat { id: u8, x: u8, y: u8, z: u16 }
        #[pack_io(version = 1)] struct Grouped<T> { id: u8, at: T, z: u16 }
        #[pack_io(version = 1)] struct Whole { id: u8, at: Deep }
        enum Loose { Move(u8, u8, bool) }
        enum Tight { Move(Spot, bool) }
    }
    let grouped = Grouped { id: 1, at: Spot { x: 2, y: 3 }, z: 4 };
    assert_eq!(read::<Grouped<Spot>>(&Flat { id: 1, x: 2, y: 3, z: 4 }), grouped);
    says::<Flat, Grouped<Spot>>([Safe; 2], &[]);
    says::<Flat, Grouped<(u8, u8)>>([Safe; 2], &[]);
    says::<Grouped<Spot>, Whole>([Safe; 2], &[]);
    says::<Loose, Tight>([Safe; 2], &[]);
    says::<Flat, Grouped<Turned>>([Misreads; 2], &[]);
    says::<Flat, Grouped<Sealed>>([Misreads; 2], &[]);
    says::<Flat, Grouped<(u8, i8)>>([Misreads; 2], &[]);
}

types! {
    #[pack_io(version = 1)] struct Dollars { total: u32 }
    #[pack_io(version = 2, previous = "Dollars")] struct Cents { total: u32 }
}

impl TryFrom<Dollars> for Cents {
    type Error = &'static str;

    fn try_from(dollars: Dollars) -> std::result::Result<Self, Self::Error> {
        Ok(Self { total: dollars.total.checked_mul(100).ok_or("too much")? })
    }
}

#[test]
fn a_previous_type_is_for_stored_data() {
    says::<Dollars, Cents>([Fails, Misreads], &[]);
    says::<Cents, Cents>([Safe; 2], &[]);
    let bytes = encode(&(2u8, Dollars { total: 1 }, Dollars { total: u32::MAX })).unwrap();
    assert_eq!(
        explain::<Vec<Cents>>(&bytes).unwrap().to_string(),
        "Vec<Cents>[1], byte 4: too much"
    );
    let cut = explain::<Cents>(&[1, 1, 0x80]).unwrap();
    assert_eq!((&*cut.path, cut.offset), ("Cents.total", 2));
}

#[test]
fn fixed_and_unsorted_fields() {
    types! {
        struct Plain<T> { value: T }
        struct Wide<T> { #[pack_io(fixed)] value: T }
        struct Loose { #[pack_io(unsorted)] value: BTreeSet<u16> }
    }
    says::<Plain<Vec<u32>>, Wide<Vec<u32>>>([Misreads; 2], &[]);
    says::<Wide<Option<u32>>, Wide<Option<u64>>>([Misreads; 2], &[]);
    says::<Wide<Vec<u32>>, Wide<Box<[u32]>>>([Safe; 2], &[]);
    says::<Plain<[u8; 4]>, Wide<[u8; 4]>>([Safe; 2], &[]);
    says::<Plain<BTreeSet<u16>>, Loose>([Safe; 2], &[]);
    assert_eq!(of::<pack_io::Seq<u16>>(), of::<Vec<u16>>());
    assert!(
        of::<Wide<[i16; 2]>>().to_json().contains(r#"{"array":{"len":2,"of":{"fixed":"i16"}}}"#)
    );
    assert_eq!(explain::<Wide<Vec<u16>>>(&[2, 1, 0, 2]).unwrap().path, "Wide<Vec<u16>>.value[1]");
}

#[test]
fn a_collection_that_stops_keeping_its_order() {
    let unordered = read::<BTreeSet<u8>>(&indexmap::IndexSet::from([2u8, 1]));
    assert_eq!(read::<Vec<u8>>(&unordered), [1, 2]);
    let lost = [(NewReadsOld, "Set<u8>", "order is lost")];
    says::<indexmap::IndexSet<u8>, BTreeSet<u8>>([Safe; 2], &lost);
}
