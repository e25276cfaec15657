//! `skip`, `default`, `with` and `index`. The version attributes are in `versioning`.

use pack_io::SerialError::{self, UnknownVariant};
use pack_io::{Deserialize, DeserializeView, Serialize, decode, decode_view};

use crate::support::types::{Op, wire_types};
use crate::support::{assert_decodes, assert_encodes, assert_rejects, golden, hex};

fn eighty() -> u16 {
    80
}

/// A type with no codec impls and no `Default`.
#[derive(Debug, Clone, PartialEq)]
struct Port(u16);

fn http() -> Port {
    Port(80)
}

mod big_endian {
    use pack_io::{Decode, Encode, Result, SerialError};

    use super::Port;

    pub fn serialize<E: Encode + ?Sized>(port: &Port, encoder: &mut E) -> Result<()> {
        encoder.write_bytes(&port.0.to_be_bytes())
    }

    pub fn deserialize<D: Decode + ?Sized>(decoder: &mut D) -> Result<Port> {
        let mut bytes = [0; 2];
        decoder.read_into(&mut bytes)?;
        match u16::from_be_bytes(bytes) {
            0 => Err(SerialError::custom("port 0 is reserved")),
            port => Ok(Port(port)),
        }
    }
}

#[test]
fn a_skipped_field_takes_no_bytes_and_needs_no_impl() {
    wire_types! {
        struct Server {
            #[pack_io(skip)]
            hits: u64,
            id: u8,
            #[pack_io(skip, default = "http")]
            port: Port,
        }

        enum Event {
            Seen(#[pack_io(skip)] String, u8),
        }
    }
    assert_encodes(&Server { hits: 9, id: 7, port: Port(1) }, &[7]);
    assert_decodes(&[7], &Server { hits: 0, id: 7, port: Port(80) });
    assert_encodes(&Event::Seen("x".into(), 7), &[0, 7]);
    assert_decodes(&[0, 7], &Event::Seen(String::new(), 7));
}

#[test]
fn default_fills_absent_fields_and_retired_slots() {
    wire_types! {
        #[pack_io(version = 2)]
        struct Ports {
            #[pack_io(retired = 2, default = "eighty")]
            retired: u16,
            #[pack_io(deprecated = 2, default = "eighty")]
            dropped: u16,
            #[pack_io(since = 2, default = "self::eighty")]
            added: u16,
        }
    }
    assert_encodes(&Ports { retired: 1, dropped: 2, added: 3 }, &hex("02 02 50 03"));
    assert_decodes(&hex("01 02 01 02"), &Ports { retired: 1, dropped: 2, added: 80 });
    assert_decodes(&hex("02 02 01 03"), &Ports { retired: 80, dropped: 80, added: 3 });
}

#[test]
fn with_replaces_the_encoding_of_a_field() {
    wire_types! {
        struct Listener(u8, #[pack_io(with = "big_endian")] Port);

        enum Target {
            Tcp {
                #[pack_io(with = "self::big_endian")]
                port: Port,
            },
        }
    }
    golden(Listener(7, Port(300)), "07 01 2C");
    golden(vec![Listener(7, Port(300)), Listener(8, Port(1))], "02 07 01 2C 08 00 01");
    golden(Target::Tcp { port: Port(300) }, "00 01 2C");
    let error = SerialError::custom("port 0 is reserved");
    assert_rejects::<Listener>(&hex("07 00 00"), error);
}

#[test]
fn with_combines_with_the_version_attributes() {
    wire_types! {
        #[pack_io(version = 2)]
        struct Proxy {
            #[pack_io(with = "big_endian", retired = 2, default = "http")]
            old: Port,
            #[pack_io(with = "big_endian")]
            #[pack_io(since = 2, default = "http")]
            new: Port,
        }
    }
    assert_encodes(&Proxy { old: Port(1), new: Port(2) }, &hex("02 04 00 50 00 02"));
    assert_decodes(&hex("01 02 00 01"), &Proxy { old: Port(1), new: Port(80) });
    assert_decodes(&hex("02 04 00 01 00 02"), &Proxy { old: Port(80), new: Port(2) });
}

#[test]
fn with_borrows_in_a_view() {
    mod trimmed {
        use pack_io::{Decoder, Encode, Result, Serialize};

        pub fn serialize<E: Encode + ?Sized>(text: &&str, encoder: &mut E) -> Result<()> {
            text.trim().serialize(encoder)
        }

        pub fn deserialize_view<'a>(decoder: &mut Decoder<'a>) -> Result<&'a str> {
            decoder.read_view().map(str::trim)
        }
    }

    #[derive(Debug, PartialEq, Serialize, DeserializeView)]
    struct Label<'a>(#[pack_io(with = "trimmed")] &'a str, #[pack_io(with = "big_endian")] Port);

    assert_encodes(&Label(" a ", Port(1)), &hex("01 61 00 01"));
    assert_eq!(decode_view(&hex("02 61 20 00 01")), Ok(Label("a", Port(1))));
}

#[test]
fn indices_may_be_sparse_and_out_of_order() {
    wire_types! {
        enum Code {
            First,
            #[pack_io(index = 300)]
            Far(u8),
            Next,
            #[pack_io(index = 1)]
            Back,
            #[pack_io(index = 4294967295)]
            Last,
        }
    }
    golden(Code::First, "00");
    golden(Code::Far(7), "AC 02 07");
    golden(Code::Next, "AD 02");
    golden(Code::Back, "01");
    golden(Code::Last, "FF FF FF FF 0F");
    assert_rejects::<Code>(&[2], UnknownVariant { kind: "Code", index: 2 });
    assert_rejects::<Op>(&[0], UnknownVariant { kind: "Op", index: 0 });
}

#[test]
fn an_index_past_u32_does_not_wrap() {
    let error = UnknownVariant { kind: "Op", index: (1 << 32) + 5 };
    assert_rejects::<Op>(&hex("85 80 80 80 10"), error);
}

#[test]
fn a_rust_discriminant_plays_no_part() {
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    enum Status {
        Found = 200,
        Missing = 404,
    }
    assert_encodes(&[Status::Found, Status::Missing], &[0, 1]);
    assert_eq!(decode(&[1]), Ok(Status::Missing));
}
