//! The five codecs on their own, against worked payloads.

use pack_io::Result;
use pack_io::columnar::{BoolRle, DeltaOfDelta, DeltaRle, Generic, Rle};

use crate::support::hex;

macro_rules! payloads {
    ($codec:ident of $cell:ty: $($cells:expr => $payload:literal,)*) => {$(
        let (cells, payload): (&[$cell], _) = (&$cells, hex($payload));
        assert_eq!($codec::encode(cells).unwrap(), payload);
        assert_eq!($codec::decode::<$cell>(&payload).unwrap(), cells);
        let lazily: Result<Vec<$cell>> = $codec::iter(&payload).unwrap().collect();
        assert_eq!(lazily.unwrap(), cells);
    )*};
}

#[test]
fn generic() {
    payloads! { Generic of u8:
        [] => "00",
        [1, 200] => "02 01 C8",
    }
}

#[test]
fn rle() {
    payloads! { Rle of u8:
        [] => "",
        [7] => "01 07",
        [7, 7] => "04 07",
        [1, 2, 3] => "05 01 02 03",
        [1, 2, 2, 3] => "01 01 04 02 01 03",
        [1, 2, 3, 3, 3, 4, 5] => "03 01 02 06 03 03 04 05",
    }
}

#[test]
fn delta_rle() {
    payloads! { DeltaRle of u8:
        [] => "",
        [1, 2, 3, 4] => "08 02",
        [10, 11, 12] => "01 14 04 02",
        [200, 100] => "03 90 03 C7 01",
    }
}

#[test]
fn bool_rle() {
    payloads! { BoolRle of bool:
        [] => "",
        [false] => "01",
        [true] => "00 01",
        [false, false, true] => "02 01",
        [true, true, false, false, false] => "00 02 03",
    }
}

#[test]
fn delta_of_delta() {
    payloads! { DeltaOfDelta of i64:
        [] => "00 00",
        [5] => "01 0A 00",
        [5, 5] => "01 0A 01 00",
        [0; 9] => "01 00 08 00",
        [1, 2, 3, 4, 5, 6] => "01 02 05 A0 00",
        [1000, 1010, 1020, 1031] => "01 D0 0F 03 A4 A8 00",
        [0, 65] => "01 00 04 D4 00",
        [0, 1048577] => "01 00 05 F8 00 00 00 00 00 80 00 08",
    }
}

#[test]
fn forms_that_no_writer_makes_are_read() {
    assert_eq!(Rle::decode(&hex("02 07")), Ok(vec![7u8]));
    assert_eq!(BoolRle::decode(&hex("01 00 00 01 00")), Ok(vec![false, true]));
    assert_eq!(Generic::decode(&hex("01 07 08")), Ok(vec![7u8]));
    assert_eq!(Generic::iter(&hex("01 07 08")).unwrap().collect::<Vec<_>>(), [Ok(7u8)]);
}
