//! What the error for a bad length says of its cause.

use pack_io::columnar::{Row, Table};
use pack_io::{Config, IoDecoder, decode, decode_with_config, encode};

use crate::support::hex;

const LIMIT: &str = "invalid length 200: outside the limit set by max_alloc or by the type";
const SMALL: Config = Config::new().with_max_alloc(100);

#[track_caller]
fn text<T>(result: pack_io::Result<T>) -> String {
    result.err().expect("it fails").to_string()
}

#[test]
fn a_slice_says_whether_the_limit_or_its_end_was_passed() {
    let bytes = encode(&"a".repeat(200)).unwrap();
    assert_eq!(text(decode_with_config::<String>(&bytes, SMALL)), LIMIT);
    assert_eq!(text(decode_with_config::<Vec<u16>>(&bytes, SMALL)), LIMIT);
    assert_eq!(text(decode::<heapless::String<8>>(&bytes)), LIMIT);
    assert_eq!(
        text(decode::<String>(&bytes[..201])),
        "invalid length 200: more than the 199 bytes that remain"
    );
}

#[test]
fn a_stream_does_not_take_what_has_arrived_for_what_remains() {
    let bytes = encode(&"a".repeat(200)).unwrap();
    assert_eq!(text(IoDecoder::with_config(&bytes[..], SMALL).unwrap().read::<String>()), LIMIT);
    assert_eq!(text(IoDecoder::new(&bytes[..]).read::<heapless::String<8>>()), LIMIT);
    // A body has an end, on a stream too.
    #[derive(pack_io::Deserialize)]
    #[pack_io(version = 1)]
    struct Sealed(#[allow(dead_code)] String);
    assert_eq!(
        text(IoDecoder::new(&hex("01 02 05 61 61 61 61 61")[..]).read::<Sealed>()),
        "invalid length 5: more than the 1 bytes that remain"
    );
}

#[test]
fn a_run_of_cells_needs_no_bytes() {
    #[derive(Row)]
    struct Entry {
        #[columnar(strategy = "Rle")]
        level: u8,
    }
    #[derive(Table)]
    struct Log {
        #[columnar(class = "vec")]
        rows: Vec<Entry>,
    }
    let bytes = encode(&Log { rows: (0..200).map(|_| Entry { level: 1 }).collect() }).unwrap();
    assert_eq!(text(decode_with_config::<Log>(&bytes, SMALL)), LIMIT);
}
