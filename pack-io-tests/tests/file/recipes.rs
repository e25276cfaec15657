//! Each recipe of `docs/schema-evolution.md`, through the check, a saved file and one further version.

use pack_io::schema::{Direction, Report, Verdict, check, of};
use pack_io::{Deserialize, Schema, Serialize, Unknown, decode, encode, file};

const PAGE: &str = include_str!("../../../docs/schema-evolution.md");

#[derive(Debug, PartialEq)]
enum Change {
    Lossless,
    /// Nothing is lost, but a conversion may fail.
    Fallible,
    Loses,
    /// Only old programs cannot read all that new ones write.
    OneWay,
}

fn change<Old: Schema, New: Schema>() -> Change {
    let report = check(&of::<Old>(), &of::<New>());
    let names = report.findings().iter().map(|finding| &*finding.name);
    let rest =
        names.filter(|name| name.contains(": converting ")).fold(report.clone(), Report::accept);
    assert!(rest.verdict(Direction::NewReadsOld) <= Verdict::Loses, "{report}");
    match rest.verdict(Direction::OldReadsNew) {
        _ if report.is_lossless() => Change::Lossless,
        _ if rest.is_lossless() => Change::Fallible,
        Verdict::Safe | Verdict::Loses => Change::Loses,
        Verdict::Fails | Verdict::Misreads => Change::OneWay,
    }
}

/// Takes `old` to the two later versions, as a message and as a file, and has each say what it sees.
fn trial<Old, New, Next>(
    old: Old,
    expected: Change,
    new_sees: fn(&New) -> bool,
    next_sees: fn(&Next) -> bool,
) where
    Old: Serialize + Deserialize + Schema,
    New: Serialize + Deserialize + Schema,
    Next: Serialize + Deserialize + Schema,
{
    assert_eq!(change::<Old, New>(), expected);
    assert_eq!(change::<Old, Next>(), expected);
    change::<New, Next>();

    let first = encode(&old).unwrap();
    let second = encode(&decode::<New>(&first).unwrap()).unwrap();
    let third = encode(&decode::<Next>(&second).unwrap()).unwrap();
    for bytes in [&first, &second, &third] {
        assert!(new_sees(&decode(bytes).unwrap()) && next_sees(&decode(bytes).unwrap()));
    }

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("saved");
    file::save(&path, &old).unwrap();
    assert!(next_sees(&file::load(&path).unwrap()));
    file::save(&path, &file::load::<New>(&path).unwrap()).unwrap();
    assert!(new_sees(&file::load(&path).unwrap()) && next_sees(&file::load(&path).unwrap()));
    file::save(&path, &file::load::<Next>(&path).unwrap()).unwrap();
    if expected != Change::OneWay {
        file::save(&path, &file::load::<Old>(&path).unwrap()).unwrap();
    }
    assert!(next_sees(&file::load(&path).unwrap()));
}

/// Asserts that the page has `code` under `heading`, but for spaces, `Schema` and `pack_io::`.
fn assert_in_page(heading: &str, code: &str) {
    let bare = |text: &str| {
        text.replace("Schema", "").replace([' ', '\n', ','], "").replace("pack_io::", "")
    };
    let mut sections = PAGE.split("\n##").map(|section| section.trim_start_matches(['#', ' ']));
    let section = sections.find(|section| section.starts_with(heading)).expect(heading);
    assert!(bare(section).contains(&bare(code)), "the recipe is not {code}");
}

/// Declares a recipe's `Old` and `New`, and a version after `New` that has one more part. What is in
/// `with` is declared beside each of the two.
macro_rules! recipe {
    (
        $test:ident, $heading:literal, $change:ident, $old:expr, |$value:ident| $sees:expr;
        $old_type:item
        #[$derive:meta] #[pack_io(version = 2 $($keys:tt)*)] $kind:ident New { $($body:tt)* }
        and { $($more:tt)* }
        with { $($with:item)* }
    ) => {
        mod $test {
            use super::*;

            $old_type
            #[$derive] #[pack_io(version = 2 $($keys)*)] $kind New { $($body)* }
            $($with)*

            #[test]
            fn holds() {
                let new_sees = |$value: &New| $sees;
                {
                    #[$derive] #[pack_io(version = 3 $($keys)*)] $kind New { $($body)* $($more)* }
                    $($with)*
                    trial($old, Change::$change, new_sees, |$value: &New| $sees);
                }
                assert_in_page($heading, stringify!(
                    $old_type #[$derive] #[pack_io(version = 2 $($keys)*)] $kind New { $($body)* } $($with)*
                ));
            }
        }
    };
}

fn rest() -> Unknown {
    Unknown::default()
}

recipe! {
    change_type, "Change a field's type", Fallible, Old { state: "paid".into(), rest: rest() }, |new| new.state == State::Paid;

    #[derive(Serialize, Deserialize, Schema)]
    #[pack_io(version = 1)]
    struct Old { state: String, #[pack_io(unknown)] rest: Unknown }

    #[derive(Serialize, Deserialize, Schema)]
    #[pack_io(version = 2)]
    struct New {
        #[pack_io(was(type = "String", until = 2))]
        state: State,
        #[pack_io(unknown)]
        rest: Unknown,
    }
    and { #[pack_io(since = 3)] added: u8 }
    with {
        #[derive(Serialize, Deserialize, Schema, Clone, Debug, PartialEq)]
        enum State { Open, Paid }

        impl TryFrom<String> for State {
            type Error = &'static str;

            fn try_from(text: String) -> Result<Self, Self::Error> {
                match text.as_str() {
                    "open" => Ok(State::Open),
                    "paid" => Ok(State::Paid),
                    _ => Err("no such state"),
                }
            }
        }

        impl From<State> for String {
            fn from(state: State) -> Self {
                match state { State::Open => "open", State::Paid => "paid" }.into()
            }
        }
    }
}

recipe! {
    add_field, "Add a field", Lossless, Old { id: 7, rest: rest() }, |new| new.id == 7 && new.note.is_empty();

    #[derive(Serialize, Deserialize, Schema)]
    #[pack_io(version = 1)]
    struct Old { id: u64, #[pack_io(unknown)] rest: Unknown }

    #[derive(Serialize, Deserialize, Schema)]
    #[pack_io(version = 2)]
    struct New {
        id: u64,
        #[pack_io(since = 2)]
        note: String,
        #[pack_io(unknown)]
        rest: Unknown,
    }
    and { #[pack_io(since = 3)] added: u8 }
    with {}
}

recipe! {
    optional, "Make a field optional", Lossless, Old { limit: 500, rest: rest() }, |new| new.limit == Some(500);

    #[derive(Serialize, Deserialize, Schema)]
    #[pack_io(version = 1)]
    struct Old { limit: u32, #[pack_io(unknown)] rest: Unknown }

    #[derive(Serialize, Deserialize, Schema)]
    #[pack_io(version = 2)]
    struct New {
        #[pack_io(was(type = "u32", until = 2, with = "pack_io::optional"))]
        limit: Option<u32>,
        #[pack_io(unknown)]
        rest: Unknown,
    }
    and { #[pack_io(since = 3)] added: u8 }
    with {}
}

recipe! {
    unit, "Change a field's unit", Fallible, Old { dollars: 2.5, rest: rest() }, |new| new.cents == 250;

    #[derive(Serialize, Deserialize, Schema)]
    #[pack_io(version = 1)]
    struct Old { dollars: f32, #[pack_io(unknown)] rest: Unknown }

    #[derive(Serialize, Deserialize, Schema)]
    #[pack_io(version = 2)]
    struct New {
        #[pack_io(alias = "dollars", was(type = "f32", until = 2, with = "dollars"))]
        cents: i64,
        #[pack_io(unknown)]
        rest: Unknown,
    }
    and { #[pack_io(since = 3)] added: u8 }
    with {
        mod dollars {
            pub fn upgrade(dollars: f32) -> pack_io::Result<i64> {
                Ok((f64::from(dollars) * 100.0).round() as i64)
            }

            pub fn downgrade(cents: &i64) -> pack_io::Result<f32> {
                Ok((*cents as f64 / 100.0) as f32)
            }
        }
    }
}

recipe! {
    split, "Split a field", Fallible, Old { email: "a@b".into(), rest: rest() }, |new| new.email.user == "a" && new.email.domain == "b";

    #[derive(Serialize, Deserialize, Schema)]
    #[pack_io(version = 1)]
    struct Old { email: String, #[pack_io(unknown)] rest: Unknown }

    #[derive(Serialize, Deserialize, Schema)]
    #[pack_io(version = 2)]
    struct New {
        #[pack_io(was(type = "String", until = 2))]
        email: Email,
        #[pack_io(unknown)]
        rest: Unknown,
    }
    and { #[pack_io(since = 3)] added: u8 }
    with {
        #[derive(Serialize, Deserialize, Schema, Clone)]
        struct Email { user: String, domain: String }

        impl TryFrom<String> for Email {
            type Error = &'static str;

            fn try_from(text: String) -> Result<Self, Self::Error> {
                let (user, domain) = text.split_once('@').ok_or("it has no @")?;
                Ok(Email { user: user.into(), domain: domain.into() })
            }
        }

        impl From<Email> for String {
            fn from(email: Email) -> Self {
                format!("{}@{}", email.user, email.domain)
            }
        }
    }
}

recipe! {
    add_variant, "Add a variant", Lossless, Old::Cash, |new| matches!(new, New::Cash);

    #[derive(Serialize, Deserialize, Schema)]
    #[pack_io(version = 1)]
    enum Old { #[pack_io(other)] Other(Unknown), Cash }

    #[derive(Serialize, Deserialize, Schema)]
    #[pack_io(version = 2)]
    enum New {
        #[pack_io(other)]
        Other(Unknown),
        Cash,
        #[pack_io(since = 2)]
        Voucher(u32),
    }
    and { #[pack_io(since = 3)] Card(u8) }
    with {}
}

recipe! {
    remove, "Remove a field", Loses, Old { fax: "5".into(), id: 7, rest: rest() }, |new| new.id == 7;

    #[derive(Serialize, Deserialize, Schema)]
    #[pack_io(version = 1)]
    struct Old { fax: String, id: u64, #[pack_io(unknown)] rest: Unknown }

    #[derive(Serialize, Deserialize, Schema)]
    #[pack_io(version = 2)]
    struct New {
        #[pack_io(retired = 2)]
        fax: String,
        id: u64,
        #[pack_io(unknown)]
        rest: Unknown,
    }
    and { #[pack_io(since = 3)] added: u8 }
    with {}
}

recipe! {
    merge, "Merge one field into another", Loses, Old { tags: vec!["a".into()], urgent: true, rest: rest() }, |new| new.tags == ["a", "urgent"];

    #[derive(Serialize, Deserialize, Schema)]
    #[pack_io(version = 1)]
    struct Old { tags: Vec<String>, urgent: bool, #[pack_io(unknown)] rest: Unknown }

    #[derive(Serialize, Deserialize, Schema)]
    #[pack_io(version = 2, upgrade = "New::upgrade")]
    struct New {
        tags: Vec<String>,
        #[pack_io(retired = 2, fill = "New::is_urgent")]
        urgent: bool,
        #[pack_io(unknown)]
        rest: Unknown,
    }
    and { #[pack_io(since = 3)] added: u8 }
    with {
        impl New {
            fn upgrade(&mut self, from_version: u32) -> pack_io::Result<()> {
                if from_version < 2 && self.urgent && !self.is_urgent() {
                    self.tags.push("urgent".into());
                }
                Ok(())
            }

            fn is_urgent(&self) -> bool {
                self.tags.iter().any(|tag| tag == "urgent")
            }
        }
    }
}

/// Declares items, and keeps their text.
macro_rules! quoted {
    ($($item:item)*) => {
        $($item)*
        const CODE: &str = stringify!($($item)*);
    };
}

#[test]
fn restructure() {
    quoted! {
        #[derive(Serialize, Deserialize, Schema)]
        #[pack_io(version = 1)]
        struct Old { x: i32, y: i32, name: String }

        #[derive(Serialize, Deserialize, Schema)]
        #[pack_io(version = 2, previous = "Old")]
        struct New { players: Vec<(String, [i32; 2])> }

        impl From<Old> for New {
            fn from(old: Old) -> Self {
                Self { players: vec![(old.name, [old.x, old.y])] }
            }
        }
    }
    #[derive(Serialize, Deserialize, Schema)]
    #[pack_io(version = 3, previous = "Old")]
    struct Next {
        players: Vec<(String, [i32; 2])>,
        #[pack_io(since = 3)]
        added: u8,
    }
    impl From<Old> for Next {
        fn from(old: Old) -> Self {
            Self { players: New::from(old).players, added: 0 }
        }
    }
    assert_in_page("Restructure stored data", CODE);
    trial(
        Old { x: 1, y: 2, name: "Ada".into() },
        Change::OneWay,
        |new: &New| new.players == [("Ada".into(), [1, 2])],
        |next: &Next| next.players == [("Ada".into(), [1, 2])],
    );
}

#[test]
fn start_versioning() {
    quoted! {
        #[derive(Serialize, Deserialize, Schema)]
        struct LegacyUser { id: u64 }

        #[derive(Serialize, Deserialize, Schema)]
        #[pack_io(version = 1)]
        struct User { id: u64, #[pack_io(unknown)] rest: Unknown }

        #[derive(Serialize, Deserialize, Schema)]
        enum Old { User(LegacyUser) }

        #[derive(Serialize, Deserialize, Schema)]
        enum New { User(LegacyUser), VersionedUser(User) }
    }
    #[derive(Serialize, Deserialize, Schema)]
    #[pack_io(version = 2)]
    struct Aged {
        id: u64,
        #[pack_io(since = 2)]
        age: u8,
    }
    #[derive(Serialize, Deserialize, Schema)]
    enum Next {
        User(LegacyUser),
        VersionedUser(Aged),
    }
    assert_in_page("Start versioning", CODE);
    trial(
        Old::User(LegacyUser { id: 7 }),
        Change::OneWay,
        |new| matches!(new, New::User(LegacyUser { id: 7 })),
        |next| matches!(next, Next::User(LegacyUser { id: 7 })),
    );
}

#[test]
fn rename_and_widen() {
    #[derive(Serialize, Deserialize, Schema)]
    #[pack_io(version = 1)]
    struct Old {
        id: u8,
        qty: u32,
        #[pack_io(unknown)]
        rest: Unknown,
    }
    #[derive(Serialize, Deserialize, Schema)]
    #[pack_io(version = 1)]
    struct New<T> {
        id: u8,
        #[pack_io(alias = "qty")]
        quantity: T,
        #[pack_io(unknown)]
        rest: Unknown,
    }
    #[derive(Serialize, Deserialize, Schema)]
    #[pack_io(version = 2)]
    struct Next<T> {
        id: u8,
        #[pack_io(alias = "qty")]
        quantity: T,
        #[pack_io(since = 2)]
        added: u8,
    }
    let old = || Old { id: 1, qty: 300, rest: rest() };
    trial::<_, New<u32>, Next<u32>>(
        old(),
        Change::Lossless,
        |new| new.quantity == 300,
        |next| next.quantity == 300,
    );
    trial::<_, New<u64>, Next<u64>>(
        old(),
        Change::OneWay,
        |new| new.quantity == 300,
        |next| next.quantity == 300,
    );
}

#[test]
fn merge_two_branches() {
    macro_rules! orders {
        ($($name:ident $version:literal { $($since:literal $field:ident)* })*) => {$(
            #[derive(Serialize, Deserialize, Schema, Default)]
            #[pack_io(version = $version)]
            struct $name { id: u64, $(#[pack_io(since = $since)] $field: u32,)* #[pack_io(unknown)] rest: Unknown }
        )*};
    }
    orders! {
        Released 2 { 2 discount }
        Branch 2 { 2 surcharge }
        Merged 3 { 2 discount 3 surcharge }
        Next 4 { 2 discount 3 surcharge 4 added }
    }
    trial(
        Released { discount: 5, ..Released::default() },
        Change::Lossless,
        |merged: &Merged| (merged.discount, merged.surcharge) == (5, 0),
        |next: &Next| (next.discount, next.surcharge) == (5, 0),
    );
    let scratch = crate::samples::Scratch::new();
    file::save(&scratch.path, &Branch { surcharge: 9, ..Branch::default() }).unwrap();
    assert!(matches!(file::load::<Merged>(&scratch.path), Err(file::Error::Incompatible { .. })));
}

#[test]
fn no_recipe_is_left_out() {
    let recipes = PAGE.lines().filter(|line| line.starts_with("### ")).count() + 1;
    assert_eq!(recipes, 13, "add the new recipe to this file");
}
