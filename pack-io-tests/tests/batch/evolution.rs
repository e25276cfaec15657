//! A reader of another version gets what it gets from the native bytes.

use std::collections::BTreeSet;

use pack_io::SerialError::{self, IntegerOutOfRange};
use pack_io::{Batch, DeserializeView, Serialize, Unknown, UnknownRef, batch, decode, encode};

use crate::support::Decodable;
use crate::{batch_types, lawful, owned_agrees, reads_as, stands_for};

batch_types! {
    #[pack_io(version = 1)]
    pub struct Order1 { id: u32, size: u8, fax: String, pay: Pay1, #[pack_io(unknown)] rest: Unknown }
    #[pack_io(version = 1)]
    pub enum Pay1 { #[pack_io(other)] Other(Unknown), Cash, Card(u16, #[pack_io(unknown)] Unknown) }

    #[pack_io(version = 1)]
    struct Forgetful { id: u32, size: u8, fax: String, pay: Bare }
    #[pack_io(version = 1)]
    enum Bare { #[pack_io(other)] Other, Cash, Card(u16) }

    #[pack_io(version = 3, upgrade = "Self::upgrade")]
    pub struct Order3 {
        id: u64,
        #[pack_io(was(type = "u8", until = 2), was(type = "u16", until = 3))] size: i64,
        #[pack_io(retired = 3, fill = "Self::fax")] fax: String,
        pay: Pay2,
        #[pack_io(since = 2)] tags: Vec<Option<String>>,
        #[pack_io(unknown)] rest: Unknown,
    }
    #[pack_io(version = 2)]
    pub enum Pay2 {
        #[pack_io(other)] Other(Unknown),
        Cash,
        Card(u16, #[pack_io(since = 2)] Option<u8>),
        #[pack_io(since = 2)] Gift(Vec<u16>),
    }
}

impl Order3 {
    fn upgrade(&mut self, _: u32) -> pack_io::Result<()> {
        self.tags.push(Some(std::mem::take(&mut self.fax)));
        Ok(())
    }

    fn fax(&self) -> String {
        self.tags.len().to_string()
    }
}

pub fn old(at: u16) -> Order1 {
    let pay = if at.is_multiple_of(3) { Pay1::Cash } else { Pay1::Card(at, Unknown::default()) };
    Order1 { id: at.into(), size: at as u8, fax: format!("{at}"), pay, rest: Unknown::default() }
}

pub fn new(at: u16) -> Order3 {
    let pay =
        [Pay2::Cash, Pay2::Card(at, Some(1)), Pay2::Gift(vec![at; 2])][usize::from(at % 3)].clone();
    let tags = vec![at.is_multiple_of(2).then(|| "x".repeat(at.into())); usize::from(at % 4)];
    Order3 {
        id: at.into(),
        size: (at % 200).into(),
        fax: String::new(),
        pay,
        tags,
        rest: Unknown::default(),
    }
}

fn by_every_version(orders: &(impl Batch + Serialize)) {
    reads_as::<Vec<Order1>>(orders);
    reads_as::<Vec<Forgetful>>(orders);
    reads_as::<Vec<Order3>>(orders);
}

#[test]
fn older_and_newer_readers_follow_the_columns() {
    by_every_version(&Vec::from_iter((0..200).map(old)));
    by_every_version(&Vec::from_iter((0..200).map(new)));
}

#[test]
fn an_old_program_passes_on_new_rows_among_its_own_with_its_edits() {
    let mut orders: Vec<Order1> =
        batch::decode(&stands_for(&Vec::from_iter((0..200).map(new)))).unwrap();
    orders.iter_mut().step_by(2).for_each(|order| order.size = 77);
    (0..200).step_by(7).for_each(|at| orders[usize::from(at)] = old(at));
    by_every_version(&orders);
    let arrived: Vec<Order3> = batch::decode(&stands_for(&orders)).unwrap();
    assert_eq!(arrived[1..3], [new(1), Order3 { size: 77, ..new(2) }]);
}

#[test]
fn previous() {
    batch_types! {
        #[pack_io(version = 2, previous = "Forgetful")]
        struct Id(u64);
    }
    impl From<Forgetful> for Id {
        fn from(old: Forgetful) -> Self {
            Self(old.id.into())
        }
    }
    reads_as::<Vec<Id>>(&Vec::from_iter((0..99).map(old)));
    lawful(&vec![Id(7)]);
}

#[test]
fn types_with_the_same_bytes() {
    reads_as::<Vec<(u64, i64, u16)>>(&vec![(1_u16, -1_i32, 9_u64); 70]);
    reads_as::<Vec<((u8, u8), BTreeSet<u16>)>>(&vec![(1_u8, (2_u8, vec![3_u16, 3, 1])); 70]);
    reads_as::<Vec<(Vec<u8>, String, i32)>>(&vec![("é", "é".as_bytes(), 3_u32); 70]);
    assert_eq!(
        batch::decode_view::<Vec<u16>>(&stands_for(&[1_u32, 70_000][..])),
        Err(IntegerOutOfRange)
    );
}

/// Only an owned value reads what `value` has as a `U`.
#[track_caller]
fn only_owned<U: Serialize + Decodable>(value: &(impl Batch + Serialize)) {
    let bytes = stands_for(value);
    assert!(owned_agrees::<U>(&bytes).is_some());
    assert!(matches!(batch::decode_view::<U>(&bytes), Err(SerialError::ColumnMismatch { .. })));
}

#[test]
fn what_the_columns_do_not_show_goes_through_the_native_bytes() {
    only_owned::<Vec<Option<u8>>>(&vec![(true, 7_u8); 3]);
    only_owned::<Vec<[u8; 2]>>(&vec![300_u16; 3]);
    only_owned::<Vec<(u8, String)>>(&vec![Some("a"); 3]);

    batch_types! {
        struct Piece(#[pack_io(whole)] u8);
    }
    only_owned::<Vec<u32>>(&vec![(Piece(0x80), 1_u8); 3]);
}

#[test]
fn a_view_cannot_borrow_the_native_bytes_of_newer_columns() {
    #[derive(DeserializeView, Serialize)]
    #[pack_io(version = 1)]
    struct View<'a>(u32, u8, &'a str, Bare, #[pack_io(unknown)] UnknownRef<'a>);

    assert!(batch::decode_view::<View>(&stands_for(&old(1))).is_ok());
    let refused = batch::decode_view::<View>(&stands_for(&new(1))).err();
    assert!(matches!(refused, Some(SerialError::ColumnMismatch { .. })), "{refused:?}");
    let relayed = stands_for(&decode::<Order1>(&encode(&new(0)).unwrap()).unwrap());
    assert!(!batch::decode_view::<View>(&relayed).unwrap().4.is_empty());
}

#[test]
fn spare_columns_are_refused_as_spare_bytes_are() {
    use pack_io::SerialError::SpareBytes;
    use pack_io::batch::{decode, decode_view, encode};

    batch_types! {
        #[pack_io(version = 1)] struct Sale(u32, u32);
        #[pack_io(version = 1)] struct Shrunk(u32);
        #[pack_io(version = 1)] struct Padded(u32, #[pack_io(whole)] ());
        #[pack_io(version = 1)] enum Full { Sold(u32, String), Lost(u8) }
        #[pack_io(version = 1)] enum Short { Sold(u32), #[pack_io(other, index = 9)] Other }
    }
    #[derive(pack_io::Deserialize, pack_io::DeserializeView, Debug, Clone, PartialEq)]
    #[pack_io(version = 1, partial)]
    struct Head(u32);

    let error = Some(SpareBytes { version: 1, remaining: 2 });
    let sales = encode(&vec![Sale(7, 250); 500]).unwrap();
    assert_eq!(decode::<Vec<Shrunk>>(&sales).err(), error);
    assert_eq!(decode_view::<Vec<Shrunk>>(&sales).err(), error);
    assert_eq!(decode(&sales), Ok(vec![Head(7); 500]));
    assert_eq!(decode_view(&sales), Ok(vec![Head(7); 500]));

    let events = encode(&vec![Full::Sold(7, "a".into())]).unwrap();
    assert_eq!(decode::<Vec<Short>>(&events).err(), error);
    assert_eq!(decode_view::<Vec<Short>>(&events).err(), error);
    reads_as::<Vec<Short>>(&vec![Full::Lost(1); 3]);
    reads_as::<Vec<Shrunk>>(&vec![Padded(7, ()); 500]);
}

#[test]
fn a_view_steps_over_a_new_field_of_a_versioned_type_in_a_long_list() {
    batch_types! {
        #[pack_io(version = 1)]
        struct Old(u32);
        #[pack_io(version = 1)]
        #[derive(Default)]
        struct Added(u8);
        #[pack_io(version = 2)]
        struct New(u32, #[pack_io(since = 2)] Added);
    }
    for count in [192, 193, 1000] {
        reads_as::<Vec<Old>>(&Vec::from_iter((0..count).map(|at| New(at, Added(at as u8)))));
    }
}

#[test]
fn a_view_keeps_the_digest_of_a_list_that_it_has_read() {
    batch_types! {
        #[pack_io(version = 1)]
        struct Old(Vec<Option<u16>>, #[pack_io(unknown)] Unknown);
        #[pack_io(version = 2)]
        struct New(#[pack_io(was(type = "Vec<Option<u16>>", until = 2))] Sorted);
        #[derive(Default)]
        struct Sorted(Vec<Option<u16>>);
    }
    impl From<Vec<Option<u16>>> for Sorted {
        fn from(items: Vec<Option<u16>>) -> Self {
            Self(items)
        }
    }
    impl From<Sorted> for Vec<Option<u16>> {
        fn from(sorted: Sorted) -> Self {
            sorted.0
        }
    }
    let row = |at: u16| {
        New(Sorted((0..at % 5).map(|item| item.checked_sub(1).map(|it| it + at)).collect()))
    };
    for count in [1, 2, 300] {
        reads_as::<Vec<Old>>(&Vec::from_iter((0..count).map(row)));
    }
}
