//! Showing the fields that an older program has kept and written again.

use pack_io::file::{self, Options, Reader, Writer};
use pack_io::{Deserialize, Schema, Serialize, Unknown, schema};

use crate::support::File;

#[derive(Serialize, Deserialize, Schema)]
#[pack_io(version = 1)]
struct Old {
    name: String,
    #[pack_io(unknown)]
    rest: Unknown,
}

#[derive(Serialize, Schema)]
#[pack_io(version = 2)]
struct New {
    name: String,
    #[pack_io(since = 2)]
    age: u32,
}

fn ada() -> New {
    New { name: "ada".into(), age: 37 }
}

#[test]
fn a_saved_value_shows_the_newer_field_by_name() {
    let saved = File::absent();
    file::save(&saved.0, &ada()).unwrap();
    file::save(&saved.0, &Old { name: "eve".into(), ..file::load(&saved.0).unwrap() }).unwrap();
    assert_eq!(saved.open("decode @").text(), "{\"name\":\"eve\",\"age\":37}\n");
    assert_eq!(saved.open("schema @").text(), schema::of::<New>().to_json());
    assert_eq!(saved.open("verify @").text(), "sound records: 1; faults: 0\n");
}

#[test]
fn a_rewritten_log_decodes_as_the_first_did() {
    let own = [Old { name: "bob".into(), rest: Unknown::default() }];
    let (first, second) = (File::absent().with(&own).with(&[ada()]).with(&own), File::absent());
    let reader = Reader::<Old>::open(&first.0).unwrap();
    let options = Options::new().with_schemas_of(&reader);
    let mut writer = Writer::open_with_options(&second.0, options).unwrap();
    reader.for_each(|record| _ = writer.append(&record.unwrap()).unwrap());
    writer.close().unwrap();
    assert_eq!(
        second.open("decode @").text(),
        "{\"name\":\"bob\"}\n{\"name\":\"ada\",\"age\":37}\n{\"name\":\"bob\"}\n"
    );
}
