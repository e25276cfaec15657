//! Bytes that are left in the body of a message that is not newer than its reader.

use pack_io::SerialError::{self, SpareBytes};
use pack_io::{Deserialize, DeserializeView, Seq, Unknown, decode, decode_view, encode};

use crate::support::types::{V2, v2, wire_types};
use crate::support::{assert_decodes, assert_rejects, envelope, hex};

const fn spare(version: u32, remaining: usize) -> SerialError {
    SpareBytes { version, remaining }
}

wire_types! {
    #[pack_io(version = 1)]
    struct Sale { quantity: u32, cents: u32 }

    /// `Sale`, after its first field was deleted.
    #[pack_io(version = 1)]
    struct Shrunk { cents: u32, #[pack_io(unknown)] rest: Unknown }

    #[pack_io(version = 2)]
    enum Signal { #[pack_io(other)] Other, Level(u8), Off, #[pack_io(since = 2)] Label(u8) }
}

#[test]
fn a_deleted_field_is_noticed_even_with_an_unknown() {
    let bytes = encode(&Sale { quantity: 7, cents: 250 }).unwrap();
    assert_rejects::<Shrunk>(&bytes, spare(1, 2));
    let text = decode::<Shrunk>(&bytes).unwrap_err().to_string();
    assert!(["`since`", "`retired`", "`partial`"].iter().all(|word| text.contains(word)), "{text}");
}

#[test]
fn only_a_newer_message_may_have_them() {
    assert_rejects::<V2>(&hex("01 03 07 00 09"), spare(1, 1));
    assert_rejects::<V2>(&hex("02 04 07 00 09 09"), spare(2, 1));
    assert_decodes(&hex("03 04 07 00 09 09"), &v2(7, "", 9));
    assert_rejects::<(V2, u8)>(&[envelope(2, &[0; 70_003]), vec![1]].concat(), spare(2, 70_000));
}

#[test]
fn a_value_too_large_for_registers_is_checked_too() {
    #[derive(Deserialize)]
    #[pack_io(version = 1)]
    struct Large {
        _bytes: [u8; 5000],
    }
    assert_eq!(decode::<Large>(&envelope(1, &[0; 5001])).err(), Some(spare(1, 1)));
}

#[test]
fn a_known_variant_may_not_have_them_and_an_unknown_one_may() {
    for bytes in ["02 03 01 05 09", "02 02 02 09", "02 02 00 09"] {
        assert_rejects::<Signal>(&hex(bytes), spare(2, 1));
    }
    for bytes in ["02 03 07 05 09 08", "01 02 03 05 08"] {
        assert_decodes(&hex(bytes), &(Signal::Other, 8u8));
    }
}

#[test]
fn a_previous_type_and_a_seq_check_their_messages() {
    #[derive(Deserialize, DeserializeView)]
    #[pack_io(version = 2, previous = "Sale")]
    struct Total;

    impl From<Sale> for Total {
        fn from(_: Sale) -> Self {
            Self
        }
    }
    assert_eq!(decode::<Total>(&hex("01 03 01 02 03")).err(), Some(spare(1, 1)));
    assert_eq!(decode_view::<Total>(&hex("01 03 01 02 03")).err(), Some(spare(1, 1)));

    let bytes = hex("02 01 03 01 02 03 01 02 04 05");
    let sales: Seq<Sale> = decode_view(&bytes).unwrap();
    assert_eq!(sales.get(0), Some(Err(spare(1, 1))));
    assert_eq!(sales.get(1), Some(Ok(Sale { quantity: 4, cents: 5 })));
}

#[test]
fn a_partial_type_reads_the_first_fields() {
    #[derive(Deserialize, DeserializeView, Debug, Clone, PartialEq)]
    #[pack_io(version = 2, partial)]
    struct Id(u32);

    #[derive(Deserialize, DeserializeView, Debug, Clone, PartialEq)]
    #[pack_io(version = 2, partial)]
    enum Kind {
        #[pack_io(index = 1)]
        Level,
    }
    let bytes = encode(&(v2(7, "ab", 9), Signal::Level(5), 8u8)).unwrap();
    assert_decodes(&bytes, &(Id(7), Kind::Level, 8u8));
}

#[test]
fn a_last_field_that_is_written_and_not_read_is_skipped() {
    wire_types! {
        #[pack_io(version = 1, serde, allow_mismatch)]
        struct Shown { id: u8, #[serde(skip_deserializing)] total: u8 }
    }
    assert_decodes(&encode(&Shown { id: 7, total: 9 }).unwrap(), &Shown { id: 7, total: 0 });
}
