//! The shapes of struct that the derives take, in any surroundings.

use std::marker::PhantomData;

use pack_io::columnar::{Row, Table, from_bytes, iter_from_bytes, to_vec};

use crate::checks::pinned;
use crate::samples::{Flag, list};

#[deny(private_interfaces, private_bounds)]
pub mod private {
    use pack_io::columnar::{Row, Table};

    #[derive(pack_io::Serialize, pack_io::Deserialize, Debug, Clone, Default, PartialEq)]
    struct Secret(u8);

    #[derive(Row, Debug, Default, PartialEq)]
    pub struct Open {
        #[columnar(strategy = "Rle")]
        secret: Secret,
    }

    #[derive(Row, Debug, Default, PartialEq)]
    struct Hidden(Secret);

    #[derive(Table, Debug, Default, PartialEq)]
    pub struct Shelf {
        secret: Secret,
        #[columnar(class = "vec", iter)]
        hidden: Vec<Hidden>,
    }
}

#[test]
fn public_structs_may_have_fields_of_private_types() {
    pinned(list([private::Open::default()]), "01 01 02 01 00");
    pinned(private::Shelf::default(), "02 00 01 01 00");
}

#[allow(dead_code, non_camel_case_types)]
#[no_implicit_prelude]
mod shadowed {
    struct Option;
    struct Result;
    struct Vec;
    struct Some;
    struct None;
    struct Ok;
    struct Err;
    struct Default;
    struct Iterator;
    struct usize;
    struct bool;
    mod core {}
    mod pack_io {}

    #[derive(::pack_io::columnar::Row, ::core::fmt::Debug, ::core::cmp::PartialEq)]
    pub struct Line<T> {
        pub reader: T,
        #[columnar(skip)]
        pub out: u8,
        #[columnar(optional, index = 1, strategy = "DeltaRle")]
        pub r#type: u8,
    }

    #[derive(::pack_io::columnar::Table, ::core::fmt::Debug, ::core::cmp::PartialEq)]
    pub struct Page {
        #[columnar(class = "vec", iter)]
        pub rows: ::std::vec::Vec<Line<u8>>,
        #[columnar(optional, index = 1)]
        pub group: u8,
    }
}

#[test]
fn generated_code_needs_no_name_in_scope() {
    let rows = vec![shadowed::Line { reader: 4, out: 0, r#type: 1 }];
    pinned(shadowed::Page { rows, group: 6 }, "02 02 02 01 04 01 03 02 01 02 01 01 06");
}

#[test]
fn tables_with_no_fields() {
    #[derive(Table, Debug, PartialEq)]
    struct Unit;
    pinned(Unit, "00");
}

#[test]
fn a_tuple_table_iterates() {
    #[derive(Table)]
    struct Pair(
        u8,
        #[columnar(class = "vec", iter)] Vec<Flag>,
        #[columnar(class = "vec", iter, optional, index = 0)] Vec<Flag>,
    );
    let bytes = to_vec(&Pair(3, vec![Flag(true)], vec![Flag(false); 2])).unwrap();
    let lazy = iter_from_bytes::<Pair>(&bytes).unwrap();
    assert_eq!((lazy.0, lazy.1.count(), lazy.2.count()), (3, 1, 2));
    assert_eq!(iter_from_bytes::<Pair>(&[2, 3, 1, 0]).unwrap().2.count(), 0);
}

#[test]
fn parameters_of_every_kind() {
    #[derive(Debug, PartialEq)]
    struct NotSerializable;

    #[derive(Row, Debug, PartialEq)]
    struct Wide<'a, 'b, T, U, const N: usize>
    where
        T: Copy,
    {
        left: &'a str,
        right: &'b [u8],
        #[columnar(strategy = "DeltaRle")]
        number: T,
        array: [u8; N],
        #[columnar(skip)]
        marker: PhantomData<U>,
    }
    let marker = PhantomData::<NotSerializable>;
    let table = list([Wide { left: "l", right: b"r", number: 5u16, array: [1, 2], marker }]);
    let bytes = to_vec(&table).unwrap();
    assert_eq!(from_bytes(&bytes), Ok(table));
}
