//! Reading stored data as the type that wrote it, and converting.

use pack_io::SerialError::{self, InvalidValue, InvalidVersion, NonCanonical};
use pack_io::{Config, DeserializeView, Result, decode_view, encode};

use crate::support::types::wire_types;
use crate::support::{assert_decodes, assert_rejects, assert_rejects_with, golden, hex};

wire_types! {
    #[pack_io(version = 2)]
    struct Text(String, #[pack_io(since = 2)] u8);

    #[pack_io(version = 200, previous = "Text")]
    enum Parsed {
        Number(u32),
    }

    #[pack_io(version = 202, previous = "Parsed", upgrade = "Self::upgrade")]
    struct Total {
        cents: u16,
        #[pack_io(since = 202)]
        upgraded: bool,
    }
}

impl TryFrom<Text> for Parsed {
    type Error = std::num::ParseIntError;

    fn try_from(text: Text) -> std::result::Result<Self, Self::Error> {
        Ok(Self::Number(text.0.parse::<u32>()? + u32::from(text.1)))
    }
}

impl TryFrom<Parsed> for Total {
    type Error = SerialError;

    fn try_from(Parsed::Number(number): Parsed) -> Result<Self> {
        Ok(Self {
            cents: number.try_into().map_err(|_| InvalidValue { kind: "Total" })?,
            upgraded: false,
        })
    }
}

impl Total {
    fn upgrade(&mut self, _: u32) -> Result<()> {
        self.upgraded = true;
        Ok(())
    }
}

#[test]
fn each_version_goes_through_the_chain_from_its_own_type() {
    let total = |cents, upgraded| Total { cents, upgraded };
    assert_decodes(&hex("01 02 01 37"), &total(7, false));
    assert_decodes(&hex("82 00 03 01 37 02"), &total(9, false));
    assert_decodes(&hex("C8 01 02 00 07"), &total(7, false));
    assert_decodes(&hex("C9 01 01 07"), &total(7, true));
    golden(total(7, false), "CA 01 02 07 00");
    let mixed = encode(&(2u8, Text("1".into(), 0), Parsed::Number(2))).unwrap();
    assert_decodes(&mixed, &vec![total(1, false), total(2, false)]);
}

#[test]
fn a_conversion_s_error_is_the_decode_s() {
    assert_rejects::<Total>(
        &hex("01 02 01 78"),
        SerialError::custom("invalid digit found in string"),
    );
    assert_rejects::<Total>(
        &encode(&Parsed::Number(70_000)).unwrap(),
        InvalidValue { kind: "Total" },
    );
    assert_rejects::<Total>(&hex("00 00"), InvalidVersion { version: 0 });
}

#[test]
fn canonical_mode_and_other_formats_know_only_the_current_type() {
    let error = NonCanonical { reason: "the version is not the type's own" };
    assert_rejects_with::<Total>(Config::new().with_canonical(true), &hex("02 03 01 37 00"), error);
    assert_eq!(pack_io::postcard::from_bytes(&[1, 0]), Ok(Total { cents: 1, upgraded: false }));
}

#[test]
fn generic_types_and_views_that_borrow() {
    wire_types! {
        #[pack_io(version = 1)]
        struct One<T>(T);

        #[pack_io(version = 2, previous = "One<T>")]
        struct Many<T>(Vec<T>);
    }

    impl<T> From<One<T>> for Many<T> {
        fn from(one: One<T>) -> Self {
            Self(vec![one.0])
        }
    }

    #[derive(DeserializeView, Debug, PartialEq)]
    #[pack_io(version = 2, previous = "One<&'a str>")]
    struct Split<'a>(&'a str, &'a str);

    impl<'a> From<One<&'a str>> for Split<'a> {
        fn from(One(text): One<&'a str>) -> Self {
            Self(&text[..1], &text[1..])
        }
    }

    assert_decodes(&hex("01 01 07"), &Many(vec![7u8]));
    assert_eq!(decode_view(b"\x01\x03\x02ab"), Ok(Split("a", "b")));
}
