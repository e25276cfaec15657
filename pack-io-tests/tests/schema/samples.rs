//! `Guard::assert_with_samples`: the faults that it finds, and the right code that it lets pass.

use std::collections::{BTreeMap, BTreeSet, BinaryHeap, HashMap, HashSet};
use std::panic::{AssertUnwindSafe, catch_unwind};

use pack_io::columnar::{Row, Table};
use pack_io::schema::Direction::{NewReadsOld, OldReadsNew};
use pack_io::schema::{Guard, of};
use pack_io::{Deserialize, Result, Schema, SerialError, Serialize, Unknown, encode};

macro_rules! types {
    ($($item:item)*) => {$(#[derive(Serialize, Deserialize, Schema, Debug)] $item)*};
}

/// Returns the lines in which a guard with these `options` reports on its samples.
fn warnings<Old: Schema, New: Schema + Serialize + Deserialize>(
    options: impl FnOnce(Guard) -> Guard,
) -> Vec<String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, of::<Old>().to_json()).unwrap();
    let guard = options(Guard::new(file.path()));
    let Err(panic) = catch_unwind(AssertUnwindSafe(|| guard.assert_with_samples::<New>())) else {
        return Vec::new();
    };
    let text = panic.downcast::<String>().unwrap();
    assert!(!text.contains("misreads silently"), "{text}");
    let is_of_samples = |line: &&str| {
        ["sample", "pass on"].iter().any(|word| line.contains(word)) && !line.starts_with("    ")
    };
    text.lines().filter(is_of_samples).map(|line| line.trim().into()).collect()
}

#[track_caller]
fn expect(found: Vec<String>, starts: &[&str]) {
    assert_eq!(found.len(), starts.len(), "{found:#?}");
    assert!(found.iter().zip(starts).all(|(line, start)| line.starts_with(start)), "{found:#?}");
}

fn both(guard: Guard) -> Guard {
    guard
}

fn stored(guard: Guard) -> Guard {
    guard.only(NewReadsOld)
}

types! {
    #[pack_io(version = 1)] struct Limit1 { limit: u32, #[pack_io(unknown)] rest: Unknown }
    #[pack_io(version = 2, upgrade = "Self::upgrade")]
    struct Limit2 {
        #[pack_io(retired = 2, fill = "Self::or_max")] old_limit: u32,
        #[pack_io(since = 2)] limit: Option<u32>,
        #[pack_io(unknown)] rest: Unknown,
    }
    #[pack_io(version = 3, upgrade = "Self::upgrade")]
    struct Limit3<const CAREFUL: bool> {
        #[pack_io(retired = 2, fill = "Self::or_max")] old_limit: u32,
        #[pack_io(since = 2)] limit: Option<u32>,
        #[pack_io(since = 3)] note: String,
    }
}

impl Limit2 {
    fn upgrade(&mut self, _: u32) -> Result<()> {
        self.limit = Some(self.old_limit);
        Ok(())
    }

    fn or_max(&self) -> u32 {
        self.limit.unwrap_or(u32::MAX)
    }
}

impl<const CAREFUL: bool> Limit3<CAREFUL> {
    fn upgrade(&mut self, from: u32) -> Result<()> {
        if from < 2 || !CAREFUL {
            self.limit = Some(self.old_limit);
        }
        Ok(())
    }

    fn or_max(&self) -> u32 {
        self.limit.unwrap_or(u32::MAX)
    }
}

#[test]
fn an_upgrade_that_runs_again() {
    expect(warnings::<Limit1, Limit2>(both), &[]);
    expect(warnings::<Limit2, Limit3<true>>(both), &[]);
    expect(warnings::<Limit1, Limit3<false>>(both), &[]);
    let found = warnings::<Limit2, Limit3<false>>(both);
    assert!(found[0].contains(" came back as ") && found[0].contains('0'), "{found:?}");
    expect(found, &["Limit2.limit: the new program loses it"]);
    expect(warnings::<Limit2, Limit3<false>>(stored), &["Limit2.limit: the new program loses"]);
    expect(warnings::<Limit2, Limit3<false>>(|guard| guard.only(OldReadsNew)), &["Limit2.limit"]);
    expect(
        warnings::<Limit2, Limit3<false>>(|guard| guard.accept("Limit2.limit: lost in a sample")),
        &[],
    );
    expect(
        warnings::<BTreeMap<u8, Vec<Option<Limit2>>>, BTreeMap<u8, Vec<Option<Limit3<false>>>>>(
            both,
        ),
        &["Map<u8, Vec<Option<Limit2>>>[].value[].limit: the new program loses"],
    );
}

#[test]
fn a_retired_field_that_upgrade_forgets() {
    types! {
        #[pack_io(version = 1)] struct Old { fee: u8, tip: u8 }
        #[pack_io(version = 2, upgrade = "Self::upgrade")]
        struct Bare { #[pack_io(retired = 2)] fee: u8, #[pack_io(retired = 2)] tip: u8, #[pack_io(since = 2)] cents: u16 }
        #[pack_io(version = 2, upgrade = "nothing")]
        struct Filled {
            #[pack_io(retired = 2, fill = "Self::new_fee")] fee: u8,
            #[pack_io(retired = 2, fill = "Self::own_tip")] tip: u8,
            #[pack_io(since = 2)] cents: u16,
        }
    }
    impl Bare {
        fn upgrade(&mut self, _: u32) -> Result<()> {
            self.cents = self.fee.into();
            Ok(())
        }
    }
    impl Filled {
        fn new_fee(&self) -> u8 {
            self.cents as u8
        }

        fn own_tip(&self) -> u8 {
            self.tip
        }
    }
    fn nothing(_: &mut Filled, _: u32) -> Result<()> {
        Ok(())
    }
    let (fee, tip) = ("Old.fee: the new program loses", "Old.tip: the new program loses");
    expect(warnings::<Old, Filled>(both), &[fee, tip]);
    expect(warnings::<Old, Bare>(both), &[tip, "Old.fee: the old program gets another value"]);
    // Stored data needs no `fill`.
    expect(warnings::<Old, Bare>(stored), &[tip]);
}

macro_rules! words {
    ($($name:ident { $($variant:ident $text:literal),* })*) => {$(
        types! { #[derive(Clone)] enum $name { $($variant),* } }

        impl TryFrom<String> for $name {
            type Error = String;

            fn try_from(text: String) -> std::result::Result<Self, String> {
                match &*text {
                    $($text => Ok(Self::$variant),)*
                    _ => Err(text),
                }
            }
        }

        impl From<$name> for String {
            fn from(value: $name) -> Self {
                match value { $($name::$variant => $text),* }.into()
            }
        }
    )*};
}

words! {
    State { Open "open", PaidInFull "paid_in_full" }
    Carrier { Post "POST", Courier "COURIER" }
    Size { Small "Small", Large "Large" }
    Secret { Known "xyzzy" }
}

mod dollars {
    pub fn upgrade(old: f32) -> pack_io::Result<u64> {
        Ok((old * 100.0).round() as u64)
    }

    pub fn downgrade(new: &u64) -> pack_io::Result<f32> {
        Ok(*new as f32 / 100.0)
    }
}

mod truncated {
    pub fn upgrade(old: u32) -> pack_io::Result<u16> {
        Ok(old as u16)
    }

    pub fn downgrade(new: &u16) -> pack_io::Result<u32> {
        Ok((*new).into())
    }
}

types! {
    #[pack_io(version = 1)]
    struct Order1 { id: u64, state: String, by: String, note: String, sizes: Vec<Line1>, cents: f32, count: u32, #[pack_io(unknown)] rest: Unknown }
    #[pack_io(version = 1)] struct Line1(String, #[pack_io(unknown)] Unknown);
    #[pack_io(version = 2)] struct Line2<T: Clone + TryFrom<String> + Into<String>>(#[pack_io(was(type = "String", until = 2))] T, #[pack_io(unknown)] Unknown);
    #[pack_io(version = 2)]
    struct Order2 {
        id: u64,
        #[pack_io(was(type = "String", until = 2))] state: State,
        #[pack_io(was(type = "String", until = 2))] by: Carrier,
        note: String,
        sizes: Vec<Line2<Size>>,
        #[pack_io(was(type = "f32", until = 2, with = "dollars"))] cents: u64,
        #[pack_io(was(type = "u32", until = 2, with = "truncated"))] count: u16,
        #[pack_io(unknown)] rest: Unknown,
    }
}

#[test]
fn several_conversions_at_once_are_all_got_past() {
    expect(warnings::<Order1, Order2>(both), &["Order1.count: the new program loses"]);
    expect(warnings::<Order2, Order2>(both), &[]);
}

#[test]
fn an_old_schema_that_has_was() {
    types! {
        #[pack_io(version = 2)] struct Two { #[pack_io(was(type = "u8", until = 2))] count: u32, #[pack_io(unknown)] rest: Unknown }
        #[pack_io(version = 3)] struct Wider { #[pack_io(was(type = "u8", until = 2), was(type = "u32", until = 3))] count: u64 }
        #[pack_io(version = 3)]
        struct Narrower { #[pack_io(was(type = "u8", until = 2, no_downgrade), was(type = "u32", until = 3, with = "truncated"))] count: u16 }
    }
    // Neither program can write a count above 255, which is no fault of the newer.
    expect(warnings::<Two, Wider>(both), &[]);
    expect(warnings::<Two, Narrower>(both), &["Two.count: the new program loses"]);
    let mut edited: Limit0 =
        pack_io::decode(&encode(&Two { count: 5, rest: Unknown::default() }).unwrap()).unwrap();
    types! { #[pack_io(version = 1)] struct Limit0 { count: u8, #[pack_io(unknown)] rest: Unknown } }
    edited.count = 6;
    expect(warnings::<Two, Wider>(|guard| guard.sample(encode(&edited).unwrap())), &[]);
}

#[test]
fn what_is_always_refused_is_said_until_a_sample_is_given() {
    let sample = || Line1("xyzzy".into(), Unknown::default());
    let found = warnings::<Line1, Line2<Secret>>(both);
    assert!(found[0].contains("cannot convert Line2.0"), "{found:?}");
    expect(found, &["Line1: not checked with samples: the new type refused every sample"]);
    expect(warnings::<Line1, Line2<Secret>>(|guard| guard.sample(encode(&sample()).unwrap())), &[]);

    type Old = (u8, Vec<Line1>);
    type New = (u8, Vec<Line2<Secret>>);
    expect(warnings::<Old, New>(both), &["(u8, Vec<Line1>).1[]: not checked with samples"]);
    expect(
        warnings::<Old, New>(|guard| guard.sample(encode(&(1u8, vec![sample()])).unwrap())),
        &[],
    );
    expect(
        warnings::<Old, New>(|guard| guard.sample([1, 0]).sample([1, 9])),
        &["cannot use a sample"],
    );
}

#[test]
fn a_field_with_no_schema_needs_a_sample() {
    types! {
        #[pack_io(version = 1)] struct Sealed { id: pack_io::serde::Compat<String> }
    }
    type Old = (Sealed, Limit2);
    type New = (Sealed, Limit3<false>);
    expect(
        warnings::<Old, New>(both),
        &["(Sealed, Limit2): not checked with samples: no sample can be made of `String with"],
    );
    let limit = Limit2 { old_limit: 0, limit: Some(500), rest: Unknown::default() };
    let sample = encode(&(Sealed { id: "a".to_string().into() }, limit)).unwrap();
    expect(
        warnings::<Old, New>(|guard| guard.sample(sample)),
        &["(Sealed, Limit2).1.limit: the new program loses it: in a sample, 500 came back as 0"],
    );
}

#[test]
fn a_conversion_that_panics_or_cannot_go_back() {
    types! {
        #[pack_io(version = 2, upgrade = "Self::upgrade")] struct Panics { limit: u32 }
        #[pack_io(version = 2)] struct OneWay { #[pack_io(was(type = "u32", until = 2, with = "one_way"))] limit: u64 }
    }
    impl Panics {
        fn upgrade(&mut self, _: u32) -> Result<()> {
            assert!(self.limit < u32::MAX, "too much");
            Ok(())
        }
    }
    mod one_way {
        pub fn upgrade(old: u32) -> pack_io::Result<u64> {
            Ok(old.into())
        }

        pub fn downgrade(_: &u64) -> pack_io::Result<u32> {
            Err(super::SerialError::InvalidValue { kind: "limit" })
        }
    }
    expect(
        warnings::<Limit1, Panics>(both),
        &["Limit1: the new program cannot pass on (limit: 4294967295): it panics: too much"],
    );
    expect(warnings::<Limit1, OneWay>(both), &["Limit1: the new program cannot pass on"]);
}

#[test]
fn a_replacement_cannot_be_compared() {
    types! { #[pack_io(version = 2, previous = "Limit1")] struct Replaced(String); }
    impl From<Limit1> for Replaced {
        fn from(old: Limit1) -> Self {
            Self(old.limit.to_string())
        }
    }
    expect(warnings::<Limit1, Replaced>(stored), &["Limit1: not checked with samples: they were"]);
}

#[test]
fn every_kind_of_type_passes_unchanged() {
    use std::{ffi, net, num, ops, time::Duration, time::SystemTime};

    types! {
        #[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[pack_io(version = 2)]
        struct Key { #[pack_io(retired = 2)] gone: u8, #[pack_io(was(type = "bool", until = 2, no_downgrade, with = "flag"))] id: bool }
        #[pack_io(version = 1)]
        enum Tree { #[pack_io(other)] Other(Unknown), Leaf(f64), Pair(Box<Tree>, Box<Tree>), Many(Vec<Tree>) }
        struct Wide { #[pack_io(fixed)] a: Vec<i32>, #[pack_io(unsorted)] b: HashMap<u16, u8>, #[pack_io(skip)] _c: u8 }
    }
    mod flag {
        pub fn upgrade(old: bool) -> pack_io::Result<bool> {
            Ok(old)
        }
    }
    fn passes<T: Schema + Serialize + Deserialize>() {
        expect(warnings::<T, T>(both), &[]);
    }
    passes::<((), bool, char, String, f32, (u8, u16, u32, u64, u128), (i8, i16, i32, i64, i128))>();
    passes::<(HashSet<Key>, BTreeMap<String, BTreeSet<i16>>, indexmap::IndexMap<u8, ()>, Wide)>();
    passes::<(Tree, std::result::Result<[u8; 300], Option<()>>, Vec<u8>)>();
    passes::<(BinaryHeap<u8>, BinaryHeap<std::cmp::Reverse<i32>>)>();
    passes::<(
        num::NonZero<i8>,
        heapless::String<3>,
        heapless::Vec<u8, 2>,
        Duration,
        ops::RangeInclusive<u8>,
    )>();
    passes::<(
        net::SocketAddr,
        ffi::CString,
        ffi::OsString,
        uuid::Uuid,
        url::Url,
        rust_decimal::Decimal,
    )>();
    passes::<(
        chrono::DateTime<chrono::FixedOffset>,
        chrono::NaiveTime,
        chrono::Weekday,
        chrono::TimeDelta,
    )>();
    passes::<(
        time::OffsetDateTime,
        time::Duration,
        jiff::ZonedDateTime,
        jiff::civil::DateTime,
        jiff::Timestamp,
    )>();
    if cfg!(unix) {
        passes::<SystemTime>();
    }
    let nan = encode(&(f32::NAN, Tree::Leaf(f64::NAN))).unwrap();
    expect(warnings::<(f32, Tree), (f32, Tree)>(|guard| guard.sample(nan)), &[]);
}

#[test]
fn a_list_that_loses_its_order_has_changed() {
    types! {
        #[pack_io(version = 1)] struct Old(Vec<u16>);
        #[pack_io(version = 2, upgrade = "Self::upgrade")] struct Sorted(Vec<u16>);
    }
    impl Sorted {
        fn upgrade(&mut self, _: u32) -> Result<()> {
            self.0.sort_unstable();
            Ok(())
        }
    }
    expect(warnings::<Old, Sorted>(both), &["Old.0[]: "]);
}

#[test]
fn the_cells_of_a_table_are_sampled() {
    #[derive(Row, Schema)]
    struct Line<T> {
        #[columnar(strategy = "Rle")]
        name: String,
        #[columnar(strategy = "DeltaRle")]
        id: u8,
        #[columnar(strategy = "DeltaOfDelta")]
        at: i64,
        inner: T,
        #[columnar(strategy = "BoolRle", optional, index = 0)]
        seen: bool,
    }

    #[derive(Table, Schema)]
    struct Log<T> {
        #[columnar(class = "vec")]
        lines: Vec<Line<T>>,
        #[columnar(class = "map", optional, index = 1)]
        by_id: BTreeMap<u8, Line<u8>>,
    }
    expect(warnings::<Log<Limit2>, Log<Limit3<true>>>(both), &[]);
    expect(
        warnings::<Log<Limit2>, Log<Limit3<false>>>(both),
        &["Log<Limit2>.lines[].inner.limit: the new program loses"],
    );
    let line = |id| Line { name: "a".into(), id, at: 5, inner: 7u8, seen: true };
    let log =
        Log { lines: vec![line(1), line(2), line(9)], by_id: [(1, line(1)), (2, line(1))].into() };
    expect(warnings::<Log<u8>, Log<u8>>(|guard| guard.sample(encode(&log).unwrap())), &[]);
}

#[test]
fn an_earlier_conversion_that_was_left_for_the_old_unit() {
    macro_rules! units {
        ($($module:ident $factor:literal),*) => {$(
            mod $module {
                pub fn upgrade(old: u32) -> pack_io::Result<u32> {
                    old.checked_mul($factor).ok_or(pack_io::SerialError::IntegerOutOfRange)
                }

                pub fn downgrade(new: &u32) -> pack_io::Result<u32> {
                    Ok(new / $factor)
                }
            }
        )*};
    }
    units!(tens 10, hundreds 100, thousands 1000);
    types! {
        #[pack_io(version = 2)]
        struct Cents { #[pack_io(was(type = "u32", until = 2, with = "hundreds"))] price: u32 }
        #[pack_io(version = 3)]
        struct Careless {
            #[pack_io(was(type = "u32", until = 2, with = "hundreds"), was(type = "u32", until = 3, with = "tens"))]
            price: u32,
        }
        #[pack_io(version = 3)]
        struct Mills {
            #[pack_io(was(type = "u32", until = 2, with = "thousands"), was(type = "u32", until = 3, with = "tens"))]
            price: u32,
        }
    }

    let real = |guard: Guard| guard.sample(encode(&Cents { price: 250 }).unwrap());
    expect(warnings::<Cents, Mills>(real), &[]);
    expect(
        warnings::<Cents, Careless>(real),
        &[
            "Cents.price: programs that know only an older type get another value: in a sample, 2 came back as 25",
        ],
    );
}
