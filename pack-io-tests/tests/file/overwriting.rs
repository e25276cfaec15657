//! What `save` refuses to replace.

use std::collections::BTreeMap;
use std::fs;

use pack_io::columnar::{Row, Table};
use pack_io::file::{self, Error, Options};
use pack_io::{Deserialize, Schema, Serialize, Unknown};

use crate::newer::{V1, V2, received, v2, v3};
use crate::samples::{Event, Scratch, event, log};
use crate::spec::blocks;

macro_rules! types {
    ($($item:item)*) => {$(#[derive(Serialize, Deserialize, Schema, Debug, Default, PartialEq)] $item)*};
}

fn saved(value: &(impl Serialize + Schema + ?Sized)) -> Scratch {
    let scratch = Scratch::new();
    file::save(&scratch.path, value).unwrap();
    scratch
}

/// Checks that saving `value` changes nothing unless it is told to overwrite, and returns the cause.
#[track_caller]
fn refusal<T: Serialize + Deserialize + Schema>(scratch: &Scratch, value: &T) -> Error {
    let before = scratch.bytes();
    let error = file::save(&scratch.path, value).unwrap_err();
    assert!(error.to_string().ends_with("use `Options::overwrite`"), "{error}");
    assert_eq!((scratch.bytes(), scratch.folder.path().read_dir().unwrap().count()), (before, 1));

    file::save_with_options(&scratch.path, value, Options::new().overwrite()).unwrap();
    file::load::<T>(&scratch.path).unwrap();
    let Error::NotReplaced { cause } = error else { panic!("{error}") };
    *cause
}

/// Loads what `stored` saved, and returns the path at which saving that again is refused.
#[track_caller]
fn dropped<T: Serialize + Deserialize + Schema>(stored: &(impl Serialize + Schema)) -> String {
    let scratch = saved(stored);
    let loaded: T = file::load(&scratch.path).unwrap();
    let Error::WouldDrop { path } = refusal(&scratch, &loaded) else { panic!("another cause") };
    path
}

types! {
    #[pack_io(version = 1)] struct Forgetful { name: String }
}

#[test]
fn a_rollback_that_would_drop_a_field_is_refused() {
    assert_eq!(dropped::<Forgetful>(&v2()), "Forgetful.age");
    let nested = BTreeMap::from([(1u8, vec![Some(v2())])]);
    assert!(dropped::<BTreeMap<u8, Vec<Option<Forgetful>>>>(&nested).ends_with(".value[].age"));
    // No schema in the file describes the field that was kept.
    assert_eq!(dropped::<Forgetful>(&received::<V1>(&v2())), "Forgetful");
}

#[test]
fn so_is_one_that_would_drop_a_variant_a_new_type_or_a_column() {
    types! {
        #[pack_io(version = 1)] enum Few { #[default] #[pack_io(other)] Other }
        #[pack_io(version = 2)] enum More { #[default] #[pack_io(other)] Other, #[pack_io(since = 2)] New }
        #[pack_io(version = 1)] struct Narrow { size: u8 }
        #[pack_io(version = 2)]
        struct Wide { #[pack_io(was(type = "u8", until = 2, with = "pack_io::optional"))] size: Option<u8> }
    }
    assert_eq!(dropped::<Few>(&More::New), "Few.New");
    assert_eq!(dropped::<Narrow>(&Wide { size: None }), "Narrow.size");

    #[derive(Row, Schema)]
    struct Before {
        id: u32,
    }
    #[derive(Row, Schema)]
    struct After {
        id: u32,
        #[columnar(optional, index = 0)]
        note: u8,
    }
    #[derive(Table, Schema)]
    struct Log<R>(#[columnar(class = "vec")] Vec<R>);
    assert_eq!(
        dropped::<Log<Before>>(&Log(vec![After { id: 1, note: 2 }])),
        "Log<Before>.0[].note"
    );
}

#[test]
fn a_field_with_no_schema_does_not_hide_a_drop() {
    #[derive(Serialize, Deserialize, Schema)]
    struct Game<P> {
        #[pack_io(with = "pack_io::serde::compat")]
        level: u8,
        player: P,
    }
    let game = Game { level: 1, player: v2() };
    assert_eq!(dropped::<Game<Forgetful>>(&game), "Game<Forgetful>.player.age");
    file::save(&saved(&game).path, &game).unwrap();
}

#[test]
fn a_newer_file_that_has_nothing_to_drop_is_replaced() {
    file::save(&saved(&Vec::<V2>::new()).path, &vec![Forgetful::default()]).unwrap();
    file::save(&saved(&v2()).path, &V1::default()).unwrap();
    file::save(&saved(&Forgetful::default()).path, &v2()).unwrap();
}

#[test]
fn each_dropped_path_can_be_accepted() {
    let (scratch, old) = (saved(&v3()), Forgetful::default());
    let options = Options::new().accept("Forgetful.age");
    let error = file::save_with_options(&scratch.path, &old, options.clone()).unwrap_err();
    assert!(error.to_string().contains("or accept \"Forgetful.rank\""), "{error}");
    file::save_with_options(&scratch.path, &old, options.accept("Forgetful.rank")).unwrap();
}

#[test]
fn a_file_that_load_refuses_is_left() {
    let of_event = |scratch| refusal(&scratch, &event(0));
    assert!(matches!(of_event(Scratch::with(b"my notes\n")), Error::NotRecordFile));
    assert!(matches!(of_event(saved(&v2())), Error::Incompatible { .. }));
    let long_log = Scratch::with(&log(1000, Options::new()));
    assert!(matches!(of_event(long_log), Error::NotOneValue { records: 1000 }));

    let too_large = refusal(&saved(&vec![1u32, 70_000]), &vec![0u16]).to_string();
    assert_eq!(too_large, "record 0: Vec<u16>[1], byte 2: integer is out of range for its type");
    file::save(&saved(&vec![1u32]).path, &vec![0u16]).unwrap();
}

#[test]
fn a_file_that_the_types_own_code_refuses_is_left() {
    types! {
        #[derive(Clone)] #[pack_io(try_from = "u8", into = "u8")] struct Percent(u8);
        struct Settings { volume: Percent }
        struct Loose { volume: u8 }
    }
    impl TryFrom<u8> for Percent {
        type Error = &'static str;

        fn try_from(number: u8) -> Result<Self, Self::Error> {
            if number <= 100 { Ok(Self(number)) } else { Err("more than 100") }
        }
    }
    impl From<Percent> for u8 {
        fn from(percent: Percent) -> u8 {
            percent.0
        }
    }
    #[track_caller]
    fn assert_left<T: Serialize + Deserialize + Schema + Default>(stored: impl Serialize + Schema) {
        let scratch = saved(&stored);
        let loaded = file::load::<T>(&scratch.path).err().unwrap().to_string();
        assert_eq!(refusal(&scratch, &T::default()).to_string(), loaded);
        assert!(loaded.ends_with("more than 100"), "{loaded}");
    }
    let loud = || Loose { volume: 101 };
    assert_left::<Percent>(101u8);
    assert_left::<Settings>(loud());
    assert_left::<Vec<Settings>>(vec![Loose::default(), loud()]);
    assert_left::<BTreeMap<u8, Option<Box<Settings>>>>(BTreeMap::from([(1u8, Some(loud()))]));
    assert_left::<(u8, [Percent; 2])>((1u8, [100u8, 101]));
    file::save(&saved(&vec![Loose { volume: 100 }]).path, &[Settings::default()][..]).unwrap();
}

#[test]
fn a_read_only_file_is_left() {
    let scratch = saved(&event(1));
    let mut permissions = scratch.path.metadata().unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&scratch.path, permissions).unwrap();
    assert_eq!(refusal(&scratch, &event(2)).to_string(), "it is read-only");
}

#[test]
fn an_empty_or_damaged_file_is_replaced_by_its_own_type_only() {
    types! { #[pack_io(version = 1)] struct Other { mass: f32, #[pack_io(unknown)] rest: Unknown } }

    let intact = saved(&event(4)).bytes();
    let record = blocks(&intact).swap_remove(1).bytes;
    let flipped = |places: &[u64]| {
        let mut bytes = intact.clone();
        places.iter().for_each(|at| bytes[*at as usize] ^= 1);
        bytes
    };
    let cuts = (0..intact.len()).map(|len| intact[..len].to_vec());
    for bytes in cuts.chain((0..intact.len() as u64).map(|at| flipped(&[at]))) {
        let scratch = Scratch::with(&bytes);
        file::save(&scratch.path, &event(5)).unwrap();
        assert_eq!(file::load::<Event>(&scratch.path).unwrap(), event(5));
    }
    let damaged = Scratch::with(&flipped(&[record.end - 20]));
    assert!(matches!(refusal(&damaged, &Other::default()), Error::Incompatible { .. }));

    let no_schema = flipped(&[record.start - 20, intact.len() as u64 - 20]);
    assert!(matches!(refusal(&Scratch::with(&no_schema), &Other::default()), Error::SchemaLost));
    file::save(&Scratch::with(&no_schema).path, &event(5)).unwrap();
}

#[test]
fn a_collection_that_has_just_failed_to_load_is_not_replaced() {
    use pack_io::serde::Compat;

    mod old {
        #[derive(serde::Serialize)]
        pub struct Foreign(pub u8);
    }
    #[derive(serde::Serialize, serde::Deserialize)]
    struct Foreign(u8, u8);

    let scratch = saved(&vec![Compat(old::Foreign(1))]);
    let loaded: Vec<Compat<Foreign>> = file::load(&scratch.path).unwrap_or_default();
    assert!(matches!(refusal(&scratch, &loaded), Error::Decode { .. }));

    let scratch = saved(&vec![String::new(); 1000]);
    let tight = || Options::new().with_config(pack_io::Config::new().with_max_memory(20_000));
    let empty: Vec<String> = file::load_with_options(&scratch.path, tight()).unwrap_or_default();
    assert!(file::save_with_options(&scratch.path, &empty, tight()).is_err());
    assert_eq!(file::load::<Vec<String>>(&scratch.path).unwrap().len(), 1000);
    file::save(&scratch.path, &empty).unwrap();
}
