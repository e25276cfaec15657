//! An `Unknown` is written only by the type that read it.

use pack_io::SerialError::InvalidValue;
use pack_io::{
    Batch, Deserialize, DeserializeView, Result, Serialize, Unknown, UnknownRef, batch, decode,
    decode_view, encode,
};

/// Version 2 has added a byte after the name.
const NEWER: &[u8] = b"\x02\x04\x02al\x09";

macro_rules! named {
    ($($name:ident),*) => {$(
        #[derive(pack_io::Serialize, pack_io::Deserialize, pack_io::Batch, Clone)]
        #[derive(serde::Serialize, serde::Deserialize)]
        #[pack_io(version = 1)]
        pub struct $name {
            pub name: String,
            #[pack_io(unknown)]
            pub rest: pack_io::Unknown,
        }
    )*};
}

named!(User, Profile);

mod api {
    named!(User);
}

fn user() -> User {
    decode(NEWER).unwrap()
}

#[track_caller]
fn assert_refused(result: Result<Vec<u8>>) {
    assert!(
        matches!(result, Err(InvalidValue { kind }) if kind.contains("for_type")),
        "{result:?}"
    );
}

#[test]
fn another_type_with_the_same_fields_is_refused() {
    let User { name, rest } = user();
    let profile = Profile { name: name.clone(), rest: rest.clone() };
    assert_refused(encode(&profile));
    assert_refused(batch::encode(&vec![profile]));
    assert_refused(encode(&api::User { name, rest }));
}

#[test]
fn one_that_has_kept_only_a_version_is_as_an_empty_one() {
    const EMPTY: Unknown = Unknown::new();
    let User { name, rest } = decode(b"\x02\x03\x02al").unwrap();
    assert_eq!(
        encode(&Profile { name: name.clone(), rest }),
        encode(&Profile { name, rest: EMPTY })
    );
    assert_eq!(size_of::<Unknown>(), size_of::<usize>());
}

#[test]
fn the_user_can_say_that_two_types_are_one_message() {
    let User { name, rest } = user();
    let rest = rest.for_type::<Profile>();
    assert_eq!(encode(&Profile { name: name.clone(), rest: rest.clone() }).unwrap(), NEWER);
    assert_refused(encode(&User { name, rest }));
}

#[test]
fn a_view_hands_it_to_its_owned_twin_and_to_no_other_type() {
    #[derive(Serialize, Deserialize)]
    #[pack_io(version = 1)]
    struct Note(String, #[pack_io(unknown)] Unknown);

    #[derive(Serialize, DeserializeView)]
    #[pack_io(version = 1)]
    struct NoteView<'a>(&'a str, #[pack_io(unknown)] UnknownRef<'a>);

    #[derive(Serialize, DeserializeView)]
    #[pack_io(version = 1)]
    struct NoteRef<'a>(#[pack_io(unknown)] UnknownRef<'a>);

    #[derive(Serialize)]
    #[pack_io(version = 1)]
    struct Memo(String, #[pack_io(unknown)] Unknown);

    let NoteView(text, rest) = decode_view(NEWER).unwrap();
    assert_eq!(encode(&Note(text.into(), rest.into())).unwrap(), NEWER);
    assert_refused(encode(&Memo(text.into(), rest.into())));
    assert_eq!(encode(&Memo(text.into(), rest.for_type::<Memo>().into())).unwrap(), NEWER);

    let Note(text, rest) = decode(NEWER).unwrap();
    assert_eq!(encode(&NoteView(&text, (&rest).into())).unwrap(), NEWER);

    // With fewer fields, it has kept the text too.
    let NoteRef(rest) = decode_view(NEWER).unwrap();
    assert_refused(encode(&Note(text, rest.into())));
}

#[test]
fn it_goes_through_a_conversion_and_back() {
    #[derive(Serialize, Deserialize, Clone)]
    #[pack_io(from = "User", into = "User")]
    struct Account(String, Unknown);

    impl From<User> for Account {
        fn from(User { name, rest }: User) -> Self {
            Self(name, rest)
        }
    }
    impl From<Account> for User {
        fn from(Account(name, rest): Account) -> Self {
            Self { name, rest }
        }
    }
    assert_eq!(encode(&decode::<Account>(NEWER).unwrap()).unwrap(), NEWER);
}

#[test]
fn a_generic_type_is_one_type_for_each_argument() {
    #[derive(Serialize, Deserialize, Batch)]
    #[pack_io(version = 1)]
    struct Page<T>(T, #[pack_io(unknown)] Unknown);

    let page: Page<String> = decode(NEWER).unwrap();
    assert_eq!(encode(&page).unwrap(), NEWER);
    assert_eq!(batch::to_native(&batch::encode(&page).unwrap()).unwrap(), NEWER);
    assert_eq!(encode(&Page(&page.0[..], page.1.clone())).unwrap(), NEWER);
    assert_refused(encode(&Page(7u8, page.1)));

    let Page::<Vec<u8>>(bytes, rest) = decode(NEWER).unwrap();
    assert_eq!(encode(&Page(&bytes[..], rest.clone())).unwrap(), NEWER);
    assert_refused(encode(&Page([7u8; 2], rest.clone())));
    assert_refused(encode(&Page(7u8, rest)));
}

#[test]
fn json_carries_the_name_of_the_type() {
    let json = serde_json::to_string(&user()).unwrap();
    assert_eq!(encode(&serde_json::from_str::<api::User>(&json).unwrap()).unwrap(), NEWER);
    let profile: Profile = serde_json::from_str(&json).unwrap();
    assert_refused(encode(&profile));
    assert_eq!(serde_json::to_string(&profile).unwrap(), json);
}

#[test]
fn json_with_no_type_is_written_by_the_type_that_reads_it() {
    let stored = r#"{"name":"al","rest":{"version":2,"reader":1,"bytes":"09"}}"#;
    let user: User = serde_json::from_str(stored).unwrap();
    assert_eq!(encode(&user).unwrap(), NEWER);
    assert_eq!(serde_json::to_string(&user).unwrap(), stored);
}
