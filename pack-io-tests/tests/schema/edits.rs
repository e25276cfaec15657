//! Where an edit is lost or a part goes unchecked: what the check says, beside what really happens.

use std::collections::BTreeMap;

use pack_io::schema::Direction::{NewReadsOld, OldReadsNew};
use pack_io::schema::Verdict::{Misreads, Safe};
use pack_io::schema::{Type, Types, check, of};
use pack_io::serde::Compat;
use pack_io::{Deserialize, Result, Schema, Serialize, Unknown};

use crate::losses::{read, says};

macro_rules! types {
    ($($item:item)*) => {$(
        #[derive(Serialize, Deserialize, Schema, Debug, Default, PartialEq, Eq, PartialOrd, Ord)] $item
    )*};
}

types! {
    #[pack_io(version = 1)] struct Old { limit: u32, #[pack_io(unknown)] rest: Unknown }
    #[pack_io(version = 2, upgrade = "Self::upgrade")]
    struct Optional {
        #[pack_io(retired = 2, fill = "Self::or_zero")] old_limit: u32,
        #[pack_io(since = 2)] limit: Option<u32>,
        #[pack_io(unknown)] rest: Unknown,
    }
}

impl Optional {
    fn upgrade(&mut self, _: u32) -> Result<()> {
        self.limit = Some(self.old_limit);
        Ok(())
    }

    fn or_zero(&self) -> u32 {
        self.limit.unwrap_or(0)
    }
}

#[test]
fn an_edit_to_a_filled_field_is_ignored() {
    let old: Old = read(&Optional { limit: Some(1), ..Optional::default() });
    assert_eq!(read::<Optional>(&Old { limit: 2, ..old }).limit, Some(1));
    says::<Old, Optional>([Safe; 2], &[(OldReadsNew, "Old.limit", "an edit that the old program")]);
    assert!(check(&of::<Old>(), &of::<Optional>()).warnings()[0].advice.contains("`was`"));
}

#[test]
fn a_retired_field_may_give_its_name_to_a_later_one() {
    types! {
        struct Spot { x: u8, y: u8 }
        #[pack_io(version = 1)] struct Before<T> { limit: T, id: u8 }
        #[pack_io(version = 2)] struct After<T: Default> { #[pack_io(retired = 2)] old_limit: T, id: u8, #[pack_io(since = 2)] limit: u8 }
        #[pack_io(version = 2)] struct InUse { soft_limit: u8, id: u8, #[pack_io(since = 2)] limit: u8 }
        #[pack_io(version = 3)]
        struct Again {
            #[pack_io(retired = 2)] oldest_limit: u32,
            #[pack_io(since = 2, retired = 3)] old_limit: Option<u32>,
            #[pack_io(since = 3)] limit: String,
        }
    }
    fn verdicts<Old: Schema, New: Schema>() -> [pack_io::schema::Verdict; 2] {
        [NewReadsOld, OldReadsNew].map(|way| check(&of::<Old>(), &of::<New>()).verdict(way))
    }
    assert_eq!(read::<Optional>(&Old { limit: 500, ..Old::default() }).limit, Some(500));
    assert_eq!(verdicts::<Optional, Old>(), [Safe; 2]);
    assert_eq!(verdicts::<Old, Again>(), [Safe; 2]);
    assert_eq!(verdicts::<Optional, Again>(), [Safe; 2]);
    assert_eq!(verdicts::<Before<Spot>, After<Spot>>(), [Safe; 2]);
    assert_eq!(verdicts::<Before<u8>, After<i8>>(), [Misreads; 2]);
    // While both are in use, it may as well be a field that was put in the wrong place.
    assert_eq!(verdicts::<Before<u8>, InUse>(), [Misreads; 2]);
}

#[test]
fn a_key_that_has_gained_a_field_is_another_key() {
    types! {
        #[pack_io(version = 2)] struct Grown { limit: u32, #[pack_io(since = 2)] unit: u8 }
        #[pack_io(version = 2)] struct Raised { limit: u32 }
    }
    let mut totals: BTreeMap<Old, u8> =
        read(&BTreeMap::from([(Grown { limit: 1, unit: 0 }, 10u8)]));
    *totals.entry(Old { limit: 1, ..Old::default() }).or_default() += 5;
    assert_eq!(totals.len(), 2);
    let misses = |path| [(OldReadsNew, path, "misses the entry")];
    says::<BTreeMap<Old, u8>, BTreeMap<Grown, u8>>([Safe; 2], &misses("Map<Old, u8>[].key.unit"));
    says::<BTreeMap<Vec<Option<Old>>, u8>, BTreeMap<Vec<Option<Grown>>, u8>>(
        [Safe; 2],
        &misses("Map<Vec<Option<Old>>, u8>[].key[].unit"),
    );
    says::<BTreeMap<u8, Old>, BTreeMap<u8, Grown>>([Safe; 2], &[]);
    says::<BTreeMap<Old, u8>, BTreeMap<Raised, u8>>([Safe; 2], &[]);
}

#[test]
fn retired_above_the_version() {
    let early = of::<Old>().to_json().replace(r#""type":"u32""#, r#""type":"u32","retired":2"#);
    let report = check(&of::<Old>(), &pack_io::schema::Description::from_json(&early).unwrap());
    assert!(report.to_string().contains("`retired = 2` is above"), "{report}");
}

#[test]
fn a_relay_that_has_no_fill_blanks_a_later_one() {
    types! {
        #[pack_io(version = 2)] struct Bare { #[pack_io(retired = 2)] limit: u32, #[pack_io(unknown)] rest: Unknown }
        #[pack_io(version = 3)] struct Filled { #[pack_io(retired = 2, fill = "seven")] limit: u32 }
    }
    fn seven(_: &Filled) -> u32 {
        7
    }
    assert_eq!(read::<Old>(&Filled::default()).limit, 7);
    assert_eq!(read::<Old>(&read::<Bare>(&Filled::default())).limit, 0);
    says::<Bare, Filled>([Safe; 2], &[(OldReadsNew, "Bare.limit", "writes a default here")]);
}

#[test]
fn the_verdict_names_what_it_does_not_cover() {
    struct ByHand;

    impl Schema for ByHand {
        fn describe(types: &mut Types) -> Type {
            u8::describe(types)
        }
    }
    let report = check(&of::<Vec<u8>>(), &of::<Vec<ByHand>>()).accept("Vec<u8>[]");
    assert!(report.is_lossless());
    assert_eq!(
        report.to_string(),
        "new reads old: not checked at Vec<u8>[]; the rest is safe\n\
         old reads new: not checked at Vec<u8>[]; the rest is safe\n"
    );
    let two = of::<(Compat<u8>, Compat<u8>)>();
    let text = check(&two, &two).only(OldReadsNew).to_string();
    assert!(text.lines().next().unwrap().ends_with(".0 and 1 more; the rest is safe"), "{text}");
}

#[test]
fn compat_hides_only_what_it_wraps() {
    types! {
        struct Whole { #[pack_io(with = "pack_io::serde::compat")] id: u16 }
        struct Wrapped { id: Compat<u16> }
    }
    let unseen = |way, path| (way, path, "not checked");
    says::<Whole, Wrapped>(
        [Safe; 2],
        &[unseen(NewReadsOld, "Wrapped.id"), unseen(OldReadsNew, "Whole.id")],
    );
    says::<Compat<u16>, Compat<i16>>([Misreads; 2], &[]);
    let report = check(&of::<BTreeMap<Compat<u8>, Old>>(), &of::<BTreeMap<Compat<u8>, Whole>>());
    assert!(report.findings()[0].path.ends_with("[].value") && !report.is_compatible(), "{report}");
}
