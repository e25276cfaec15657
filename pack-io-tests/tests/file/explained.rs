//! Errors that name the field of a record.

use pack_io::file::{self, Error, Options, Reader, Writer};
use pack_io::{Config, Deserialize, DeserializeView, Schema, SerialError, Serialize};

use crate::samples::{COMPRESSIONS, Scratch};

#[derive(Serialize, Deserialize, DeserializeView, Schema, Debug, Default, PartialEq)]
#[pack_io(version = 1)]
struct Note<T> {
    id: u8,
    text: T,
}

const ERROR: &str = "record 0: Note<String>.text, byte 3: invalid UTF-8";

#[test]
fn each_way_to_read_names_the_field_and_goes_on() {
    for compression in COMPRESSIONS {
        let (scratch, options) = (Scratch::new(), Options::new().with_compression(compression));
        let mut writer = Writer::open_with_options(&scratch.path, options).unwrap();
        for byte in [0xFF, b'a'] {
            writer.append(&Note { id: 7, text: vec![byte; 50] }).unwrap();
        }
        drop(writer);
        let open = || Reader::<Note<String>>::open(&scratch.path).unwrap();
        assert_eq!(open().read_in_place(&mut Note::default()).unwrap_err().to_string(), ERROR);
        let view = open().read_view::<Note<&str>>().unwrap_err().to_string();
        assert_eq!(view, ERROR.replace("String", "&str"));
        let items = open().map(|item| item.map(|note| note.id).map_err(|error| error.to_string()));
        assert_eq!(Vec::from_iter(items), [Err(ERROR.into()), Ok(7)]);
    }
}

#[test]
fn load_names_the_field_and_keeps_the_plain_error() {
    let scratch = Scratch::new();
    file::save(&scratch.path, &Note { id: 7, text: vec![0xFF_u8] }).unwrap();
    let error = file::load::<Note<String>>(&scratch.path).unwrap_err();
    assert_eq!(error.to_string(), ERROR);
    let Error::Decode { error: SerialError::Explained(explained), .. } = error else { panic!() };
    assert_eq!(explained.error, SerialError::InvalidUtf8);
}

#[test]
fn a_limit_is_named_with_the_field() {
    let scratch = Scratch::new();
    file::save(&scratch.path, &Note { id: 7, text: vec![(); 2000] }).unwrap();
    let load = |config| {
        let options = Options::new().with_config(config);
        file::load_with_options::<Note<Vec<()>>>(&scratch.path, options).unwrap_err().to_string()
    };
    assert_eq!(
        load(Config::new().with_max_alloc(1000)),
        "record 0 is intact, but is past a limit: Note<Vec<()>>.text, byte 3: invalid length 2000: \
         above max_alloc (1000); to read it, raise max_alloc in the options' Config"
    );
    let text = load(Config::new().with_max_empty_items(9));
    assert!(text.contains(".text, byte 3") && text.contains("raise max_empty_items"), "{text}");
}
