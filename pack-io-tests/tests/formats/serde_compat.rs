//! `serde::Compat`.

use std::collections::{BTreeMap, HashMap};

use pack_io::serde::Compat;
use pack_io::{Config, Deserialize, DeserializeView, Serialize, decode, decode_view, encode};

use crate::checks::Format;

#[derive(
    serde::Serialize, serde::Deserialize, Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash,
)]
struct Foreign(u16, String, BTreeMap<u16, i32>);

fn foreign(id: u16) -> Foreign {
    Foreign(id, "né".into(), [(255, -1), (256, 1)].into())
}

#[test]
fn it_has_the_bytes_of_the_module_in_every_format() {
    #[derive(Serialize)]
    struct Field(#[pack_io(with = "pack_io::serde::compat")] Foreign);

    let value = Compat(foreign(300));
    for format in Format::ALL {
        let bytes = format.try_encode(&value);
        assert_eq!(bytes, format.try_encode(&Field(foreign(300))), "{format:?}");
        assert_eq!(bytes.is_err(), format == Format::Senax);
        if let Ok(bytes) = bytes {
            assert_eq!(format.decode(&bytes, Config::new()).as_ref(), Ok(&value));
            let list = vec![value.clone(), Compat(foreign(1))];
            assert_eq!(format.decode(&format.encode(&list), Config::new()), Ok(list));
        }
    }
    let json = serde_json::to_string(&value).unwrap();
    assert_eq!(json, serde_json::to_string(&value.0).unwrap());
    assert_eq!(serde_json::from_str::<Compat<Foreign>>(&json).unwrap(), value);
}

#[test]
fn a_type_beside_it_keeps_its_envelope() {
    #[derive(Deserialize)]
    #[pack_io(version = 1)]
    struct Old(u8);

    #[derive(Serialize)]
    #[pack_io(version = 2)]
    struct New(u8, #[pack_io(since = 2)] u8);

    let bytes = encode(&(BTreeMap::from([(Compat(foreign(1)), New(3, 7))]), 99u8)).unwrap();
    let (map, next): (HashMap<Compat<Foreign>, Old>, u8) = decode(&bytes).unwrap();
    assert_eq!((map[&foreign(1)].0, next), (3, 99));
}

#[test]
fn it_borrows_in_a_view_and_obeys_the_limits() {
    #[derive(DeserializeView)]
    struct View<'a>(Vec<Compat<&'a str>>);

    assert_eq!(decode_view::<View>(b"\x01\x02hi").unwrap().0, [Compat("hi")]);
    let small = Config::new().with_max_alloc(1);
    assert!(pack_io::decode_with_config::<Compat<String>>(b"\x02hi", small).is_err());
    assert!(decode::<Vec<Compat<()>>>(&[0xFF, 0xFF, 0xFF, 0x7F]).is_err());
}
