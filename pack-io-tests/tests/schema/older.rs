//! The versions before the released one, which its schema shows.

use pack_io::schema::{check, of};
use pack_io::{Deserialize, Result, Schema, Serialize, Unknown};

use crate::acceptances::failures;
use crate::losses::read;

macro_rules! types {
    ($($item:item)*) => {$(#[derive(Serialize, Deserialize, Schema, Debug, PartialEq)] $item)*};
}

#[track_caller]
fn fails<Old: Schema, New: Schema>(names: &[&str]) {
    assert_eq!(failures(&check(&of::<Old>(), &of::<New>())), names);
    assert!(check(&of::<New>(), &of::<New>()).is_lossless());
}

types! {
    #[pack_io(version = 1)] struct Dollars { total: u32 }
    #[pack_io(version = 2, previous = "Dollars")] struct Cents { total: u32 }
}

impl From<Dollars> for Cents {
    fn from(dollars: Dollars) -> Self {
        Self { total: dollars.total * 100 }
    }
}

#[test]
fn previous_must_stay_as_it_was() {
    types! { #[pack_io(version = 3)] struct Tidied { total: u32 } }
    assert_eq!(read::<Cents>(&Dollars { total: 7 }).total, 700);
    assert_eq!(read::<Tidied>(&Dollars { total: 7 }).total, 7);
    fails::<Cents, Tidied>(&["Tidied: previous for version 1 removed, misread"]);
    fails::<Vec<Cents>, Vec<Tidied>>(&["Vec<Tidied>[]: previous for version 1 removed, misread"]);
}

#[test]
#[allow(dead_code)]
fn so_must_the_type_that_it_names_and_the_one_before_that() {
    macro_rules! schemas {
        ($($item:item)*) => {$(#[derive(Schema)] $item)*};
    }
    schemas! {
        #[pack_io(version = 1)] struct Signed { total: i32 }
        #[pack_io(version = 2, previous = "Signed")] struct Edited { total: u32 }
        #[pack_io(version = 2)] struct Copied { total: u32 }
        #[pack_io(version = 3, previous = "Copied")] struct Shortened { mills: u64 }
        #[pack_io(version = 3, previous = "Cents")] struct Chained { mills: u64 }
    }
    fails::<Cents, Edited>(&["Edited.total: u32 to i32, misread"]);
    fails::<Copied, Cents>(&["Cents: previous for version 1 added, misread"]);
    let replaced = "Cents: replaced after version 2, misread";
    fails::<Cents, Chained>(&[replaced]);
    fails::<Cents, Shortened>(&["Shortened: previous for version 1 removed, misread", replaced]);
}

#[test]
fn since_and_retired_must_stay_as_they_were() {
    types! {
        #[pack_io(version = 1)] struct First { id: u8 }
        #[pack_io(version = 3)] struct Released { id: u8, #[pack_io(since = 3)] note: u8 }
        #[pack_io(version = 4)] struct Tidied { id: u8, note: u8 }
        #[pack_io(version = 4)] struct Earlier { id: u8, #[pack_io(since = 2)] note: u8 }
        #[pack_io(version = 3)] struct Retired { #[pack_io(retired = 3)] id: u8 }
        #[pack_io(version = 3)] struct Backdated { #[pack_io(retired = 2)] id: u8 }
        #[pack_io(version = 3)] enum Open { A, #[pack_io(since = 2)] B }
        #[pack_io(version = 3)] enum Late { A, #[pack_io(since = 3)] B }
    }
    assert!(pack_io::decode::<Tidied>(&pack_io::encode(&First { id: 1 }).unwrap()).is_err());
    fails::<Released, Tidied>(&["Tidied.note: versions changed to 1.."]);
    let report = check(&of::<Released>(), &of::<Earlier>());
    assert!(report.findings()[0].problem.starts_with("in a message of version 2, "), "{report}");
    fails::<Retired, Backdated>(&["Backdated.id: retired too early, misread"]);
    fails::<Open, Late>(&["Late.B: since changed"]);
}

#[test]
fn upgrade_and_fill_serve_the_older_versions() {
    types! {
        #[pack_io(version = 2, upgrade = "upgrade")]
        struct Released { #[pack_io(retired = 2, fill = "fill")] old: u8, #[pack_io(unknown)] rest: Unknown }
        #[pack_io(version = 3)] struct NoUpgrade { #[pack_io(retired = 2, fill = "fill")] old: u8 }
        #[pack_io(version = 3, upgrade = "upgrade")] struct NoFill { #[pack_io(retired = 2)] old: u8 }
    }
    fn fill<T>(_: &T) -> u8 {
        1
    }
    fn upgrade<T>(_: &mut T, _: u32) -> Result<()> {
        Ok(())
    }
    fails::<Released, NoUpgrade>(&["NoUpgrade: upgrade removed"]);
    fails::<Released, NoFill>(&["Released.old: fill removed"]);
}

#[test]
fn a_version_must_not_go_down() {
    types! {
        #[pack_io(version = 1)] struct Reverted { id: u8, #[pack_io(unknown)] rest: Unknown }
        #[pack_io(version = 2)]
        struct Released { id: u8, #[pack_io(since = 2)] discount: u8, #[pack_io(unknown)] rest: Unknown }
    }
    fails::<Released, Reverted>(&["Reverted: version 2 to 1"]);
}

#[test]
fn an_earlier_upgrade_does_not_cover_a_later_retirement() {
    types! {
        #[pack_io(version = 2, upgrade = "upgrade")]
        struct Released { #[pack_io(retired = 2)] a: u8, b: u8 }
        #[pack_io(version = 3, upgrade = "upgrade")]
        struct Later { #[pack_io(retired = 2)] a: u8, #[pack_io(retired = 3)] b: u8 }
    }
    fn upgrade<T>(_: &mut T, _: u32) -> Result<()> {
        Ok(())
    }
    fails::<Released, Later>(&[
        "Later.b: retired in version 3",
        "Released.b: retired in version 3",
    ]);
}

#[test]
fn a_previous_type_whose_conversion_may_fail() {
    types! { #[pack_io(version = 2, previous = "Dollars")] struct Small(u8); }
    impl TryFrom<Dollars> for Small {
        type Error = std::num::TryFromIntError;

        fn try_from(dollars: Dollars) -> std::result::Result<Self, Self::Error> {
            dollars.total.try_into().map(Self)
        }
    }
    let replaced = "Dollars: replaced after version 1, misread";
    fails::<Dollars, Small>(&["Small: converting Dollars to Small", replaced]);
    fails::<Dollars, Cents>(&[replaced]);
}
