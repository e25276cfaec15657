//! The schemas of newer versions, when an older one writes their fields again.

use std::fs::{self, File};
use std::path::Path;

use pack_io::file::__private::{RecordReader, repair};
use pack_io::file::{self, Error, Options, Reader, Writer};
use pack_io::schema::{Description, of};
use pack_io::{Deserialize, Schema, Serialize, Unknown, decode, encode};

use crate::samples::Scratch;

macro_rules! player {
    ($name:ident $version:literal { $($fields:tt)* }) => {
        #[derive(Serialize, Deserialize, Schema, Debug, Default, Clone, PartialEq)]
        #[pack_io(version = $version)]
        pub struct $name {
            pub name: String,
            $($fields)*
            #[pack_io(unknown)]
            pub rest: Unknown,
        }
    };
}

player!(V1 1 {});
player!(V2 2 { #[pack_io(since = 2)] pub age: u32, });
player!(V3 3 { #[pack_io(since = 2)] pub age: u32, #[pack_io(since = 3)] pub rank: u8, });
// It would read 37 as -19.
player!(Wrong 2 { #[pack_io(since = 2)] pub age: i32, });

pub fn v2() -> V2 {
    V2 { name: "ada".into(), age: 37, ..V2::default() }
}

pub fn v3() -> V3 {
    V3 { name: "bob".into(), age: 50, rank: 3, ..V3::default() }
}

/// Returns `value` as a program of another version receives it.
pub fn received<T: Deserialize>(value: &impl Serialize) -> T {
    decode(&encode(value).unwrap()).unwrap()
}

fn records(path: &Path) -> RecordReader<File> {
    RecordReader::new(File::open(path).unwrap(), Options::new()).unwrap()
}

fn schemas(path: &Path) -> Vec<Description> {
    records(path).blocks.schemas().cloned().collect()
}

/// Returns the schema that the block of each record names.
fn labels(path: &Path) -> Vec<Description> {
    let mut records = records(path);
    Vec::from_iter(std::iter::from_fn(|| {
        records.next_record().unwrap().map(|record| record.schema.unwrap().1.clone())
    }))
}

fn edit<T: Schema + Serialize + Deserialize>(path: &Path, change: impl FnOnce(&mut T)) {
    let mut value = file::load(path).unwrap();
    change(&mut value);
    file::save(path, &value).unwrap();
}

fn overwrite(scratch: &Scratch, value: &(impl Serialize + Schema)) {
    file::save_with_options(&scratch.path, value, Options::new().overwrite()).unwrap();
}

#[track_caller]
fn assert_refused<T: Schema>(path: &Path) {
    assert!(matches!(Reader::<T>::open(path), Err(Error::Incompatible { .. })));
}

#[test]
fn an_old_programs_save_keeps_the_newer_schema() {
    let scratch = Scratch::new();
    let path = &scratch.path;
    file::save(path, &v2()).unwrap();
    for name in ["eve", "ida", "joy"] {
        edit(path, |old: &mut V1| old.name = name.into());
        assert_eq!((schemas(path), labels(path)), (vec![of::<V1>(), of::<V2>()], vec![of::<V2>()]));
        assert_eq!(file::load::<V2>(path).unwrap(), V2 { name: name.into(), ..v2() });
        assert_refused::<Wrong>(path);
    }
    edit(path, |_: &mut V2| {});
    assert_eq!(schemas(path), [of::<V2>()]);
}

#[test]
fn a_schema_is_dropped_with_the_last_part_that_needs_it() {
    let scratch = Scratch::new();
    let path = &scratch.path;
    let [one, two, three] = [of::<Vec<V1>>, of::<Vec<V2>>, of::<Vec<V3>>];
    file::save(path, &vec![v3()]).unwrap();
    edit(path, |_: &mut Vec<V2>| {});
    edit(path, |_: &mut Vec<V1>| {});
    assert_eq!(schemas(path), [one(), three()]);
    edit(path, |all: &mut Vec<V2>| all.push(v2()));
    edit(path, |all: &mut Vec<V1>| all.push(V1::default()));
    assert_eq!((schemas(path), labels(path)), (vec![one(), two(), three()], vec![three()]));
    edit(path, |all: &mut Vec<V1>| drop(all.remove(0)));
    assert_eq!(schemas(path), [one(), two()]);
    edit(path, |all: &mut Vec<V1>| drop(all.remove(0)));
    assert_eq!(schemas(path), [one()]);
    // So version 2 can be made anew.
    assert_eq!(file::load::<Vec<Wrong>>(path).unwrap(), [Wrong::default()]);
}

#[test]
fn a_schema_that_describes_only_some_of_the_kept_fields_stays() {
    let scratch = Scratch::new();
    file::save(&scratch.path, &received::<V2>(&v3())).unwrap();
    edit(&scratch.path, |_: &mut V1| {});
    assert_eq!(labels(&scratch.path), [of::<V2>()]);
    assert_refused::<Wrong>(&scratch.path);
}

#[test]
fn a_kept_variant_needs_its_schema_even_with_no_new_version() {
    #[derive(Serialize, Deserialize, Schema)]
    #[pack_io(version = 1)]
    enum Old {
        Cash,
        #[pack_io(other)]
        Other(Unknown),
    }
    #[derive(Serialize, Deserialize, Schema)]
    #[pack_io(version = 1)]
    enum New {
        Cash,
        #[pack_io(other)]
        Other(Unknown),
        Card(u32),
    }
    let scratch = Scratch::new();
    file::save(&scratch.path, &vec![New::Cash, New::Card(5)]).unwrap();
    // With no `since`, the check cannot tell an added variant from a removed one.
    let options = || Options::new().accept("Vec<Old>[].Card: removed, misread");
    let all: Vec<Old> = file::load_with_options(&scratch.path, options()).unwrap();
    file::save_with_options(&scratch.path, &all, options()).unwrap();
    assert_eq!(labels(&scratch.path), [of::<Vec<New>>()]);
    file::save_with_options(&scratch.path, &all[..1], options()).unwrap();
    assert_eq!(schemas(&scratch.path), [of::<Vec<Old>>()]);
}

#[test]
fn a_part_behind_a_field_with_no_schema_keeps_its_own() {
    mod byte {
        use pack_io::{Decode, Encode, Result};

        pub fn serialize<E: Encode + ?Sized>(value: &u8, to: &mut E) -> Result<()> {
            to.write_byte(*value)
        }

        pub fn deserialize<D: Decode + ?Sized>(from: &mut D) -> Result<u8> {
            from.read_byte()
        }
    }
    #[derive(Serialize, Deserialize, Schema)]
    struct Game<P> {
        #[pack_io(with = "byte")]
        level: u8,
        player: P,
    }
    let scratch = Scratch::new();
    file::save(&scratch.path, &Game { level: 1, player: v2() }).unwrap();
    edit(&scratch.path, |game: &mut Game<V1>| game.level = 2);
    assert_refused::<Game<Wrong>>(&scratch.path);
    edit(&scratch.path, |game: &mut Game<V2>| assert_eq!((game.level, game.player.age), (2, 37)));
    assert_eq!(schemas(&scratch.path), [of::<Game<V2>>()]);
}

#[test]
fn overwriting_keeps_no_schema_of_what_is_missing_or_of_another_kind() {
    let (scratch, old) = (Scratch::new(), received::<V1>(&v2()));
    let replace = || {
        overwrite(&scratch, &old);
        assert_eq!(file::load::<V2>(&scratch.path).unwrap(), v2());
        schemas(&scratch.path).len()
    };
    assert_eq!(replace(), 1);
    overwrite(&scratch, &(1u8, vec![v2()]));
    assert_eq!(replace(), 1);
    file::save(&scratch.path, &v2()).unwrap();
    let intact = scratch.bytes();
    for bytes in [&b""[..], b"text", &intact[..30], &[0; 5000]] {
        fs::write(&scratch.path, bytes).unwrap();
        assert_eq!(replace(), 1);
    }
    // One flipped byte leaves a copy of the schema.
    for at in (0..intact.len()).step_by(7) {
        let mut flipped = intact.clone();
        flipped[at] ^= 1;
        fs::write(&scratch.path, flipped).unwrap();
        assert_eq!(replace(), 2, "{at}");
    }
}

#[test]
fn a_value_is_saved_under_another_name_with_its_schemas() {
    let (from, to) = (Scratch::new(), Scratch::new());
    file::save(&from.path, &v2()).unwrap();
    file::save(&to.path, &Wrong::default()).unwrap();
    let options =
        Options::new().overwrite().with_schemas_of(&Reader::<V1>::open(&from.path).unwrap());
    let old: V1 = file::load(&from.path).unwrap();
    file::save_with_options(&to.path, &old, options.clone()).unwrap();
    assert_eq!(schemas(&to.path), [of::<V1>(), of::<V2>()]);
    let unrelated = file::save_with_options(&to.path, &(1u8, old), options);
    assert!(matches!(unrelated, Err(Error::Incompatible { .. })));
    assert_eq!(file::load::<V2>(&to.path).unwrap(), v2());
}

/// Returns a log with a record of version 1, one of version 2, and one of version 1 again.
fn mixed_log() -> Scratch {
    let scratch = Scratch::new();
    Writer::open(&scratch.path).unwrap().append(&V1::default()).unwrap();
    Writer::open(&scratch.path).unwrap().append(&v2()).unwrap();
    Writer::open(&scratch.path).unwrap().append(&V1::default()).unwrap();
    scratch
}

fn ages(path: &Path) -> Vec<u32> {
    Reader::<V2>::open(path).unwrap().map(|player| player.unwrap().age).collect()
}

#[test]
fn a_rewritten_log_gets_the_schemas_that_its_records_need() {
    let from = mixed_log();
    let rewrite = |count| {
        let (to, reader) = (Scratch::new(), Reader::<V1>::open(&from.path).unwrap());
        let options = Options::new().with_schemas_of(&reader);
        let mut writer = Writer::open_with_options(&to.path, options).unwrap();
        for (number, record) in (0..count).zip(reader) {
            assert_eq!(writer.append(&record.unwrap()).unwrap(), number);
        }
        to
    };
    assert_eq!(schemas(&rewrite(1).path), [of::<V1>()]);
    let (all, mended) = (rewrite(3), Scratch::new());
    repair(&mut records(&all.path), File::create(&mended.path).unwrap(), |_, _| {}).unwrap();
    for path in [&all.path, &mended.path] {
        assert_eq!(labels(path), [of::<V1>(), of::<V2>(), of::<V2>()]);
        assert_eq!(
            (ages(path), Reader::<V1>::open(path).unwrap().flatten().count()),
            (vec![0, 37, 0], 3)
        );
        assert_refused::<Wrong>(path);
    }
}

#[test]
fn schemas_are_not_carried_into_a_log_that_they_conflict_with() {
    let (from, to) = (mixed_log(), Scratch::new());
    Writer::open(&to.path).unwrap().append(&Wrong::default()).unwrap();
    let options = Options::new().with_schemas_of(&Reader::<V1>::open(&from.path).unwrap());
    let before = to.bytes();
    let opened = Writer::<V1>::open_with_options(&to.path, options);
    assert!(matches!(opened, Err(Error::Incompatible { .. })) && to.bytes() == before);
}

#[test]
fn an_old_writer_appends_kept_fields_under_the_schema_that_has_them() {
    let log = mixed_log();
    let mut writer = Writer::<V1>::open(&log.path).unwrap();
    for record in [V1::default(), received(&v2())] {
        writer.append(&record).unwrap();
    }
    drop(writer);
    assert_eq!(labels(&log.path)[2..], [of::<V1>(), of::<V1>(), of::<V2>()]);
    assert_eq!(ages(&log.path), [0, 37, 0, 0, 37]);
}
