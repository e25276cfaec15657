//! The `with` modules `serde::json` and `serde::in_order`, and maps of unknown length.

use indexmap::IndexMap;
use pack_io::{
    Config, Deserialize, DeserializeView, SerialError, Serialize, decode_with_config, encode,
};
use serde_json::{Value, json};

use crate::checks::Format;

#[derive(Serialize, Deserialize, DeserializeView, Debug, PartialEq)]
struct Json(#[pack_io(with = "pack_io::serde::json")] Value);

#[test]
fn any_json_value_comes_back() {
    assert_eq!(encode(&Json(json!({"a": null}))).unwrap(), b"\x0A{\"a\":null}");
    assert_eq!(pack_io::decode_view(b"\x011"), Ok(Json(json!(1))));
    let value =
        Json(json!([0.1 + 0.2, 1.234_567_890_123_456_7e-300, u64::MAX, "[\"\\", {"b": []}]));
    for format in Format::ALL {
        assert_eq!(format.decode(&format.encode(&value), Config::new()).as_ref(), Ok(&value));
    }
    assert!(pack_io::decode::<Json>(b"\x02[1").is_err());
}

#[test]
fn json_is_within_the_limits() {
    let nested = |depth| Json((0..depth).fold(json!("[[[["), |inner, _| json!([inner])));
    let shallow = Config::new().with_max_depth(4);
    assert!(decode_with_config::<Json>(&encode(&nested(3)).unwrap(), shallow).is_ok());
    assert!(decode_with_config::<Json>(&encode(&nested(4)).unwrap(), shallow).is_err());
    assert_eq!(pack_io::decode(&encode(&nested(127)).unwrap()), Ok(nested(127)));
    assert!(encode(&nested(128)).is_err());

    let objects = encode(&Json(json!(vec![json!({"": 0}); 1000]))).unwrap();
    let small = Config::new().with_max_memory(100_000);
    assert_eq!(
        decode_with_config::<Json>(&objects, small),
        Err(SerialError::MemoryLimitExceeded { max_memory: 100_000 })
    );
}

#[test]
fn a_map_keeps_its_order() {
    #[derive(Serialize, Deserialize, DeserializeView, Debug, PartialEq)]
    struct Ordered(#[pack_io(with = "pack_io::serde::in_order")] IndexMap<char, u8>);

    let bytes = encode(&Ordered([('b', 1), ('a', 2)].into())).unwrap();
    let read: Ordered = decode_with_config(&bytes, Config::new().with_canonical(true)).unwrap();
    assert_eq!(Vec::from_iter(read.0), [('b', 1), ('a', 2)]);
}

#[test]
fn a_map_of_unknown_length() {
    struct Odd;

    impl serde::Serialize for Odd {
        fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            serializer.collect_map(
                [("b", 3u8), ("x", 2), ("a", 1)].into_iter().filter(|entry| entry.1 % 2 == 1),
            )
        }
    }

    assert_eq!(pack_io::serde::to_vec(&Odd).unwrap(), b"\x02\x01a\x01\x01b\x03");
}
