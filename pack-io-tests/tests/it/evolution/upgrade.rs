//! Carrying a value from a retired field to its successor, and back.

use pack_io::SerialError::{InvalidValue, NonCanonical};
use pack_io::{
    Config, DeserializeView, MaxSize, Result, Serialize, decode, decode_in_place, encode,
};

use super::{OrderV1, OrderV2, OrderV3, v1, v2, v3};
use crate::support::types::wire_types;
use crate::support::{
    assert_decodes, assert_decodes_with, assert_rejects, assert_rejects_with, golden, hex,
};

const CANONICAL: Config = Config::new().with_canonical(true);

#[test]
fn upgrade_runs_on_older_messages_alone() {
    let stored = encode(&v1("paid")).unwrap();
    assert_decodes(&stored, &v2(true));
    assert_decodes(&stored, &v3(true, ""));
    assert_decodes(&encode(&v2(true)).unwrap(), &v3(true, ""));
    // It would refuse this status.
    assert_decodes(&hex("02 04 07 01 78 01"), &v2(true));
    assert_eq!(pack_io::postcard::from_bytes(&hex("07 01 78 01")), Ok(v2(true)));
}

#[test]
fn its_error_is_the_decode_s() {
    let stored = encode(&vec![v1("paid"), v1("lost")]).unwrap();
    assert_rejects::<Vec<OrderV2>>(&stored, InvalidValue { kind: "status" });
}

#[test]
fn a_fill_gives_older_readers_a_true_value() {
    golden(v2(true), "02 07 07 04 70 61 69 64 01");
    assert_eq!(decode::<OrderV1>(&encode(&v3(false, "hi")).unwrap()).unwrap().status, "open");
    assert_eq!(pack_io::postcard::to_vec(&v2(true)).unwrap(), hex("07 04 70 61 69 64 01"));
}

#[test]
fn canonical_mode_expects_the_fill() {
    assert_decodes_with(CANONICAL, &encode(&v3(true, "hi")).unwrap(), &v3(true, "hi"));
    let error = NonCanonical { reason: "a retired slot does not hold its fill" };
    for bytes in ["03 04 07 00 01 00", "03 08 07 04 70 61 69 64 00 00"] {
        assert_rejects_with::<OrderV3>(CANONICAL, &hex(bytes), error.clone());
    }
}

mod doubled {
    use pack_io::{Decode, Encode, Result};

    pub const MAX_SIZE: usize = 1;

    pub fn serialize<E: Encode + ?Sized>(value: &u8, encoder: &mut E) -> Result<()> {
        encoder.write_byte(2 * value)
    }

    pub fn deserialize<D: Decode + ?Sized>(decoder: &mut D) -> Result<u8> {
        Ok(decoder.read_byte()? / 2)
    }
}

wire_types! {
    #[derive(MaxSize)]
    #[pack_io(version = 2, upgrade = "Self::upgrade")]
    enum Command {
        Stop,
        Move(#[pack_io(retired = 2, fill = "Self::metres", with = "doubled")] u8, #[pack_io(since = 2)] u16),
    }
}

impl Command {
    fn upgrade(&mut self, _: u32) -> Result<()> {
        if let Self::Move(metres, centimetres) = self {
            *centimetres = 100 * u16::from(std::mem::take(metres));
        }
        Ok(())
    }

    fn metres(&self) -> u8 {
        if let Self::Move(_, centimetres) = self { (centimetres / 100) as u8 } else { 0 }
    }
}

#[test]
fn in_an_enum_and_beside_with() {
    golden(Command::Move(0, 300), "02 04 01 06 AC 02");
    assert_decodes(&hex("01 02 01 06"), &Command::Move(0, 300));
    assert_decodes_with(CANONICAL, &hex("02 04 01 06 AC 02"), &Command::Move(0, 300));
    for mut place in [Command::Stop, Command::Move(9, 9)] {
        decode_in_place(&hex("01 02 01 06"), &mut place).unwrap();
        assert_eq!(place, Command::Move(0, 300));
        let wrong =
            pack_io::decode_in_place_with_config(&hex("02 04 01 08 AC 02"), &mut place, CANONICAL);
        assert!(matches!(wrong, Err(NonCanonical { .. })));
    }
    assert_eq!(Command::MAX_SIZE, 7);
}

#[test]
fn in_a_view_that_borrows() {
    #[derive(Serialize, DeserializeView, Debug, PartialEq)]
    #[pack_io(version = 2, upgrade = "Self::upgrade")]
    struct Name<'a>(
        #[pack_io(retired = 2, fill = "Self::whole")] &'a str,
        #[pack_io(since = 2)] Option<&'a str>,
    );

    impl<'a> Name<'a> {
        fn upgrade(&mut self, _: u32) -> Result<()> {
            self.1 = Some(std::mem::take(&mut self.0));
            Ok(())
        }

        fn whole(&self) -> &'a str {
            self.1.unwrap_or("?")
        }
    }
    assert_eq!(pack_io::decode_view(b"\x01\x02\x01a"), Ok(Name("", Some("a"))));
    assert_eq!(encode(&Name("", None)).unwrap(), b"\x02\x03\x01?\x00");
}

#[test]
fn version_of_a_type() {
    const VERSIONS: [Option<u32>; 3] = [
        pack_io::version_of::<OrderV3>(),
        pack_io::version_of::<Box<Command>>(),
        pack_io::version_of::<u8>(),
    ];
    assert_eq!(VERSIONS, [Some(3), Some(2), None]);
}
