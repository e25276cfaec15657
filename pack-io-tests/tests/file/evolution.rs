//! Which types may read a file, and which may append to it.

use pack_io::file::{self, Error, Options, Reader, Writer};
use pack_io::{Deserialize, Schema, Serialize};

use crate::samples::{Event, Found, Scratch, drain, event, log};

pub mod newer {
    #[derive(pack_io::Serialize, pack_io::Deserialize, pack_io::Schema, Debug, PartialEq)]
    #[pack_io(version = 2)]
    pub struct Event {
        pub id: u64,
        pub text: String,
        #[pack_io(since = 2)]
        pub level: Option<u8>,
    }

    pub fn event(id: u64) -> Event {
        Event { id, text: super::event(id).text, level: Some(3) }
    }
}

#[track_caller]
fn refusal<T>(result: file::Result<T>) -> String {
    match result {
        Err(Error::Incompatible { finding }) => finding.path,
        _ => panic!("not refused"),
    }
}

#[test]
fn versions_take_turns_and_a_follower_sees_them_all() {
    let scratch = Scratch::with(&log(1, Options::new()));
    let mut follower = Reader::open(&scratch.path).unwrap();
    for id in [1, 3] {
        Writer::open(&scratch.path).unwrap().append(&newer::event(id)).unwrap();
        scratch.writer().append(&event(id + 1)).unwrap();
    }
    assert_eq!(drain(&mut follower), Found::clean(0..5));
    let levels =
        Reader::<newer::Event>::open(&scratch.path).unwrap().map(|event| event.unwrap().level);
    assert_eq!(Vec::from_iter(levels), [None, Some(3), None, Some(3), None]);
}

#[test]
fn a_misread_is_refused_with_its_path_unless_it_is_accepted() {
    #[derive(Serialize, Deserialize, Schema)]
    #[pack_io(version = 1)]
    struct Event {
        id: i64,
        text: String,
    }

    let bytes = log(3, Options::new());
    let scratch = Scratch::with(&bytes[..bytes.len() - 1]);
    assert_eq!(refusal(Reader::<Event>::open(&scratch.path)), "Event.id");
    assert_eq!(refusal(Writer::<Event>::open(&scratch.path)), "Event.id");
    assert_eq!(scratch.bytes().len(), bytes.len() - 1);
    let open =
        |name| Reader::<Event>::open_with_options(&scratch.path, Options::new().accept(name));
    let error = open("Event.id: u64 to u128").unwrap_err().to_string();
    assert!(error.ends_with("accept \"Event.id: u64 to i64, misread\""), "{error}");
    let accepted = open("Event.id: u64 to i64, misread");
    assert_eq!(Vec::from_iter(accepted.unwrap().map(|event| event.unwrap().id)), [0, -1, 1]);
}

#[test]
fn an_unrelated_type_of_the_same_shape_is_refused_and_a_renamed_one_is_not() {
    #[derive(Serialize, Deserialize, Schema)]
    #[pack_io(version = 1)]
    struct Planet {
        mass: u64,
        name: String,
    }

    #[derive(Deserialize, Schema)]
    #[pack_io(version = 1)]
    struct Entry {
        id: u64,
        #[pack_io(alias = "text")]
        message: String,
    }

    let scratch = Scratch::with(&log(3, Options::new()));
    assert_eq!(refusal(Reader::<Planet>::open(&scratch.path)), "Planet");
    assert_eq!(refusal(Writer::<Planet>::open(&scratch.path)), "Planet");
    let entry = Reader::<Entry>::open(&scratch.path).unwrap().last().unwrap().unwrap();
    assert_eq!((entry.id, entry.message), (2, event(2).text));

    // The same holds for the elements of a saved collection.
    let scratch = Scratch::new();
    file::save(&scratch.path, &vec![event(1)]).unwrap();
    assert_eq!(refusal(file::load::<Vec<Planet>>(&scratch.path)), "Vec<Planet>");
    assert_eq!(file::load::<Vec<Entry>>(&scratch.path).unwrap().len(), 1);
}

#[test]
fn two_branches_cannot_share_a_file_until_an_alias_says_that_it_is_one_field() {
    macro_rules! sale {
        ($name:ident $field:ident $($alias:literal)?) => {
            #[derive(Serialize, Deserialize, Schema)]
            #[pack_io(version = 2)]
            struct $name {
                id: u8,
                #[pack_io(since = 2 $(, alias = $alias)?)]
                $field: u32,
            }
        };
    }
    sale!(Discounted discount);
    sale!(Surcharged surcharge);
    sale!(Rebated rebate "discount");

    let scratch = Scratch::new();
    Writer::open(&scratch.path).unwrap().append(&Discounted { id: 0, discount: 5 }).unwrap();
    assert_eq!(refusal(Writer::<Surcharged>::open(&scratch.path)), "Surcharged.surcharge");
    let error = Reader::<Surcharged>::open(&scratch.path).unwrap_err().to_string();
    assert!(error.contains("`#[pack_io(alias = \"discount\")]`"), "{error}");

    Writer::open(&scratch.path).unwrap().append(&Rebated { id: 1, rebate: 6 }).unwrap();
    let rolled_back = Reader::<Discounted>::open(&scratch.path).unwrap();
    assert!(rolled_back.map(|sale| sale.unwrap().discount).eq([5, 6]));
}

#[test]
fn a_type_that_cannot_share_the_file_may_not_append() {
    let scratch = Scratch::new();
    Writer::<(u8, u8)>::open(&scratch.path).unwrap().append(&(1, 2)).unwrap();
    refusal(Writer::<(u8, u8, u8)>::open(&scratch.path));
}

#[test]
fn a_narrower_reader_fails_only_on_the_records_that_do_not_fit() {
    let scratch = Scratch::new();
    Writer::<u16>::open(&scratch.path).unwrap().append(&1).unwrap();
    Writer::<u32>::open(&scratch.path).unwrap().append(&70_000).unwrap();
    let items = Vec::from_iter(Reader::<u16>::open(&scratch.path).unwrap());
    assert!(matches!(items[..], [Ok(1), Err(Error::Decode { number: 1, .. })]));
}

#[test]
fn a_replacement_reads_all_and_an_old_follower_skips_its_blocks() {
    #[derive(Serialize, Deserialize, Schema, Debug, PartialEq)]
    #[pack_io(version = 2, previous = "Event")]
    struct Note {
        words: Vec<String>,
    }

    impl From<Event> for Note {
        fn from(event: Event) -> Self {
            Self { words: event.text.split_whitespace().map(Into::into).collect() }
        }
    }

    let scratch = Scratch::with(&log(2, Options::new()));
    let follower = Reader::<Event>::open(&scratch.path).unwrap();
    Writer::open(&scratch.path).unwrap().append(&Note::from(event(2))).unwrap();
    let notes = Reader::<Note>::open(&scratch.path).unwrap().map(Result::unwrap);
    assert!(notes.eq((0..3).map(|id| Note::from(event(id)))));
    refusal(Reader::<Event>::open(&scratch.path));
    let Some(Err(Error::Skipped { records, cause, .. })) = follower.last() else { panic!() };
    assert_eq!((records, refusal::<()>(Err(*cause))), (2..3, "Event".into()));
}

#[test]
fn a_follower_learns_a_schema_that_is_written_where_a_torn_tail_was() {
    let scratch = Scratch::with(&[log(1, Options::new()), vec![0; 5000]].concat());
    let mut follower = Reader::open(&scratch.path).unwrap();
    Writer::open(&scratch.path).unwrap().append(&newer::event(1)).unwrap();
    assert_eq!(drain(&mut follower), Found::clean(0..2));
}
