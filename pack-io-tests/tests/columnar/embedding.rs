//! A table is an ordinary value: in messages, frames and the other formats.

use std::collections::HashMap;

use pack_io::columnar::{Table, from_bytes_with_config, to_vec};
use pack_io::frame::{FrameReader, Framing};
use pack_io::{Config, Deserialize, DeserializeView, SerialError, Serialize};

use crate::samples::{DOC, Doc, Flag, Keyed, List, Repeated, doc, list};
use crate::support::{assert_decodes, assert_decodes_with, decode_every_way, golden, hex};

#[derive(Serialize, Deserialize, DeserializeView, Debug, PartialEq)]
#[pack_io(version = 2)]
struct Message {
    id: u8,
    #[pack_io(since = 2)]
    doc: Option<Doc>,
    #[pack_io(since = 2)]
    last: u8,
}

fn message() -> Message {
    Message { id: 5, doc: Some(doc()), last: 9 }
}

#[test]
fn a_table_goes_through_every_way() {
    golden(doc(), DOC);
    golden(message(), &format!("02 14 05 01 {DOC} 09"));
}

#[test]
fn long_columns_go_through_every_way() {
    let table = list((0..3000u32).map(|index| Repeated((index / 2).to_string())));
    let bytes = to_vec(&table).unwrap();
    crate::support::assert_encodes(&table, &bytes);
    assert_decodes(&bytes, &table);
}

#[test]
fn an_older_message_steps_over_a_table() {
    #[derive(Deserialize, DeserializeView, Debug, PartialEq)]
    #[pack_io(version = 1)]
    struct Older {
        id: u8,
    }
    assert_decodes(&pack_io::encode(&message()).unwrap(), &Older { id: 5 });
}

#[test]
fn every_way_rejects_every_truncation() {
    let bytes = hex(DOC);
    for len in 0..bytes.len() {
        for (way, result) in decode_every_way::<Doc>(&bytes[..len], Config::new()) {
            assert!(result.is_err(), "{way:?} on {len} bytes");
        }
    }
}

#[test]
fn cells_take_the_surrounding_format() {
    #[derive(Serialize, Deserialize, DeserializeView, Debug, Clone, PartialEq)]
    #[pack_io(version = 3)]
    struct Cell(u8);
    let table = list([Repeated(Cell(7)), Repeated(Cell(7))]);
    assert_eq!(to_vec(&table), Ok(hex("01 01 02 04 07")));
    golden(table, "01 01 04 04 03 01 07");
}

#[test]
fn native_keys_are_sorted_by_their_bytes() {
    #[derive(Table, Debug, PartialEq)]
    struct Hashed(#[columnar(class = "map")] HashMap<u32, Flag>);
    let entries = [(1u32, Flag(false)), (129, Flag(false)), (256, Flag(true))];
    let native = "01 02 03 01 80 02 81 01 03 01 01 01";
    assert_eq!(to_vec(&Keyed(entries.clone().into())), Ok(hex("01 02 03 01 81 01 80 02 02 02 01")));
    golden(Keyed(entries.clone().into()), native);
    golden(Hashed(entries.into()), native);
}

#[test]
fn tables_travel_in_frames() {
    let (framing, mut bytes) = (Framing::new().with_checksum(true), Vec::new());
    framing.append(&doc(), &mut bytes).unwrap();
    framing.append(&message(), &mut bytes).unwrap();
    let mut reader = FrameReader::with_framing(&bytes[..], framing);
    assert_eq!(reader.read(), Ok(Some(doc())));
    assert_eq!(reader.read(), Ok(Some(message())));
    assert_eq!(reader.read::<Doc>(), Ok(None));
}

#[test]
fn postcard_holds_the_columnar_bytes() {
    let bytes = hex(&format!("05 01 {DOC} 09"));
    assert_eq!(pack_io::postcard::to_vec(&message()).unwrap(), bytes);
    assert_eq!(pack_io::postcard::from_bytes(&bytes), Ok(message()));
}

#[test]
fn senax_has_no_tables() {
    let packed = pack_io::senax::pack(&doc());
    assert!(matches!(packed, Err(SerialError::Unsupported { .. })), "{packed:?}");
    let unpacked = pack_io::senax::unpack::<Doc>(&pack_io::senax::pack(&1u8).unwrap());
    assert!(matches!(unpacked, Err(SerialError::Unsupported { .. })), "{unpacked:?}");
}

#[test]
fn canonical_mode_takes_only_what_the_writer_writes() {
    let canonical = Config::new().with_canonical(true);
    assert_decodes_with(canonical, &hex(DOC), &doc());
    assert_decodes_with(canonical, &pack_io::encode(&message()).unwrap(), &message());
    assert_eq!(from_bytes_with_config(&hex(DOC), canonical), Ok(doc()));

    let sevens = list([Repeated(7u8), Repeated(7)]);
    let literal = "01 01 03 03 07 07";
    let split = "01 01 04 02 07 02 07";
    let unknown_column = "01 02 02 04 07 00 01 00";
    let unknown_field = "02 01 02 04 07 00 00";
    for bytes in [literal, split, unknown_column, unknown_field].map(hex) {
        assert_decodes(&bytes, &sevens);
        for (way, result) in decode_every_way::<List<Repeated<u8>>>(&bytes, canonical) {
            let refused = matches!(result, Err(SerialError::NonCanonical { .. }));
            assert!(refused, "{way:?} on {bytes:02X?} gave {result:?}");
        }
    }
}
