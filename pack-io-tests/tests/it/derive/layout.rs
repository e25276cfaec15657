//! Memory layout never shows on the wire, whether or not a slice can be copied whole.

use pack_io::SerialError::InvalidBool;

use crate::support::types::wire_types;
use crate::support::{assert_decodes, assert_encodes, assert_rejects, golden, hex};

/// Checks one value, then lists and arrays of it, where a bulk copy may apply.
macro_rules! golden_in_bulk {
    ($value:expr, $bytes:expr) => {
        golden($value, $bytes);
        golden(vec![$value; 3], &format!("03 {0} {0} {0}", $bytes));
        golden([$value, $value], &format!("{0} {0}", $bytes));
    };
}

#[test]
fn plain_data_in_declaration_order() {
    wire_types! {
        #[repr(C)]
        struct Point { x: f32, y: f32 }

        #[repr(C)]
        struct Vertex { at: Point, colour: [u8; 4] }

        #[repr(transparent)]
        struct Metres(f64);
    }
    golden_in_bulk!(
        Vertex { at: Point { x: 1.0, y: -2.0 }, colour: [1, 2, 3, 4] },
        "00 00 80 3F 00 00 00 C0 01 02 03 04"
    );
    golden_in_bulk!(Metres(1.5), "00 00 00 00 00 00 F8 3F");
}

#[test]
fn fields_that_the_compiler_reorders() {
    wire_types! {
        struct Shuffled([u8; 3], f32, u8);
    }
    golden_in_bulk!(Shuffled([1, 2, 3], 1.0, 4), "01 02 03 00 00 80 3F 04");
    golden_in_bulk!(([1u8, 2, 3], 1.0f32, 4u8), "01 02 03 00 00 80 3F 04");
}

#[test]
fn padding() {
    wire_types! {
        #[repr(C)]
        struct Inner(u8, f32);

        #[repr(C)]
        struct Trailing(f32, u8);

        #[repr(align(16))]
        struct Aligned(f32);
    }
    golden_in_bulk!(Inner(7, 1.0), "07 00 00 80 3F");
    golden_in_bulk!(Trailing(1.0, 7), "00 00 80 3F 07");
    golden_in_bulk!(Aligned(1.0), "00 00 80 3F");
}

#[test]
fn integers_stay_varints() {
    wire_types! {
        #[repr(C)]
        struct Counts(u32, f32);
    }
    golden_in_bulk!(Counts(300, 1.0), "AC 02 00 00 80 3F");
}

#[test]
fn packed_structs() {
    wire_types! {
        #[derive(Copy)]
        #[repr(C, packed)]
        struct Header { kind: u8, length: u32, scale: f32 }

        #[derive(Copy)]
        #[repr(C, packed)]
        struct Dense(u8, f32);

        #[derive(Copy)]
        #[repr(Rust, packed(2))]
        #[pack_io(version = 2)]
        struct Versioned(u8, #[pack_io(since = 2)] u64);
    }
    golden_in_bulk!(Header { kind: 7, length: 300, scale: 1.0 }, "07 AC 02 00 00 80 3F");
    golden_in_bulk!(Dense(7, 1.0), "07 00 00 80 3F");
    golden_in_bulk!(Versioned(7, 300), "02 03 07 AC 02");
}

#[test]
fn enums_with_a_repr() {
    wire_types! {
        #[repr(u8)]
        enum Level { Low = 10, High(u8) = 20 }

        #[repr(C)]
        enum Side { Left = -1, Right = 1 }
    }
    golden_in_bulk!(Level::High(7), "01 07");
    golden((Level::Low, Side::Left, Side::Right), "00 00 01");
}

#[test]
fn bools_are_checked_in_bulk() {
    wire_types! {
        #[repr(C)]
        struct Flagged(u8, bool);
    }
    assert_rejects::<Vec<Flagged>>(&hex("02 07 01 07 02"), InvalidBool { byte: 2 });
    assert_rejects::<Vec<[bool; 2]>>(&hex("02 00 01 03 00"), InvalidBool { byte: 3 });
}

#[test]
fn attributes_apply_in_bulk() {
    mod inverted {
        use pack_io::{Decode, Encode, Result};

        pub fn serialize<E: Encode + ?Sized>(byte: &u8, encoder: &mut E) -> Result<()> {
            encoder.write_byte(!byte)
        }

        pub fn deserialize<D: Decode + ?Sized>(decoder: &mut D) -> Result<u8> {
            decoder.read_byte().map(|byte| !byte)
        }
    }
    wire_types! {
        #[repr(C)]
        struct Skipping(u8, #[pack_io(skip)] u8);

        #[repr(C)]
        struct Custom(u8, #[pack_io(with = "inverted")] u8);

        #[repr(C)]
        #[pack_io(version = 1)]
        struct Versioned(u8, u8);
    }
    assert_encodes(&vec![Skipping(1, 9), Skipping(2, 9)], &hex("02 01 02"));
    assert_decodes(&hex("02 01 02"), &vec![Skipping(1, 0), Skipping(2, 0)]);
    golden_in_bulk!(Custom(1, 1), "01 FE");
    golden_in_bulk!(Versioned(7, 8), "01 02 07 08");
}
