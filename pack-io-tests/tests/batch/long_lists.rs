//! Once a list's first rows have shown what its columns are, the rest are read with fewer checks.

use pack_io::SerialError::{IntegerOutOfRange, InvalidBool, InvalidUtf8};
use pack_io::batch;

use crate::{batch_types, owned_agrees, reads_as, stands_for};

fn rows<T>(row: impl Fn(u16) -> T) -> Vec<T> {
    (0..700).map(row).collect()
}

#[test]
fn a_bad_value_in_a_late_row_is_refused() {
    let late = |at: u16| at == 650;
    let flags = stands_for(&rows(|at| (at, u8::from(late(at)) + 1)));
    assert_eq!(batch::decode::<Vec<(u16, bool)>>(&flags), Err(InvalidBool { byte: 2 }));
    assert_eq!(batch::decode_view::<Vec<(u16, bool)>>(&flags), Err(InvalidBool { byte: 2 }));

    let wide = stands_for(&rows(|at| (at, u32::from(late(at)) << 16)));
    assert_eq!(batch::decode_view::<Vec<(u16, u16)>>(&wide), Err(IntegerOutOfRange));
    let text = stands_for(&rows(|at| (at, vec![if late(at) { 0xFF_u8 } else { b'a' }])));
    assert_eq!(batch::decode_view::<Vec<(u16, &str)>>(&text), Err(InvalidUtf8));

    let numbers = stands_for(&rows(|at| (at, if late(at) { 0xD800 } else { u32::from(at) })));
    assert!(batch::decode_view::<Vec<(u16, char)>>(&numbers).is_err());
    assert!(owned_agrees::<Vec<(u16, char)>>(&numbers).is_none());
}

#[test]
fn a_column_of_another_kind_is_converted_in_every_row() {
    reads_as::<Vec<(u64, i64, u8)>>(&rows(|at| (at * 90, -i32::from(at), at % 100)));
    reads_as::<Vec<(u16, u8)>>(&rows(|at| (u64::from(at), at % 2 == 0)));
    reads_as::<Vec<(u8, bool)>>(&rows(|at| (at as u8, (at % 2 == 0).then_some(()))));
}

batch_types! {
    #[pack_io(version = 1)]
    struct Old { id: u16 }
    #[pack_io(version = 2)]
    struct New { #[pack_io(was(type = "u16", until = 2))] id: u32, #[pack_io(since = 2)] level: i8, #[pack_io(since = 2)] unit: Option<u8> }
    #[pack_io(version = 2)]
    struct Longer { id: u16, #[pack_io(since = 2)] level: i8 }
    #[pack_io(version = 3)]
    struct Outer { inner: Longer, last: u8 }
    #[pack_io(version = 3)]
    struct OldOuter { inner: Old, last: u8 }
}

#[test]
fn versions_are_followed_in_every_row() {
    let new = rows(|at| New { id: at.into(), level: at as i8, unit: (at % 3 == 0).then_some(1) });
    reads_as::<Vec<Old>>(&new);
    reads_as::<Vec<New>>(&new);
    reads_as::<Vec<New>>(&rows(|id| Old { id }));
    reads_as::<Vec<OldOuter>>(&rows(|id| Outer {
        inner: Longer { id, level: -1 },
        last: id as u8,
    }));
    reads_as::<Vec<Outer>>(&rows(|id| OldOuter { inner: Old { id }, last: id as u8 }));
}

#[test]
fn another_version_may_start_in_a_late_row() {
    #[derive(pack_io::Serialize, pack_io::Deserialize, pack_io::Batch)]
    #[pack_io(version = 1)]
    struct Keeping(u16, #[pack_io(unknown)] pack_io::Unknown);

    let newer = pack_io::encode(&Longer { id: 9, level: 5 }).unwrap();
    reads_as::<Vec<Longer>>(&rows(|at| match at {
        650 => pack_io::decode(&newer).unwrap(),
        _ => Keeping(at, pack_io::Unknown::default()),
    }));
}
