//! An old program that is built on release 1.2 of the library, which does not know `was`.

mod old {
    use released::{Deserialize, Schema, Serialize, Unknown};

    #[derive(Serialize, Deserialize, Schema)]
    #[pack_io(crate = "released", version = 1)]
    pub struct Order {
        pub quantity: u8,
        pub limit: u32,
        #[pack_io(unknown)]
        pub rest: Unknown,
    }
}

use pack_io::{Deserialize, Schema, Serialize, Unknown};

#[derive(Serialize, Deserialize, Schema)]
#[pack_io(version = 3)]
struct Order {
    #[pack_io(was(type = "u8", until = 2), was(type = "u32", until = 3))]
    quantity: i64,
    #[pack_io(was(type = "u32", until = 3, with = "pack_io::optional"))]
    limit: Option<u32>,
    #[pack_io(since = 2)]
    note: String,
    #[pack_io(unknown)]
    rest: Unknown,
}

fn order(quantity: i64) -> Order {
    Order { quantity, limit: None, note: "fragile".into(), rest: Unknown::default() }
}

fn edited(mut order: old::Order) -> old::Order {
    assert_eq!(order.limit, 0);
    order.quantity += 10;
    order
}

#[track_caller]
fn assert_arrived(order: Order, quantity: i64) {
    assert_eq!((order.quantity, order.limit, &*order.note), (quantity, None, "fragile"));
}

#[test]
fn its_edit_of_a_message_arrives() {
    let relayed = edited(released::decode(&pack_io::encode(&order(5)).unwrap()).unwrap());
    assert_arrived(pack_io::decode(&released::encode(&relayed).unwrap()).unwrap(), 15);
}

#[test]
fn its_edit_of_a_saved_file_arrives() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("order");
    pack_io::file::save(&path, &order(5)).unwrap();
    released::file::save(&path, &edited(released::file::load(&path).unwrap())).unwrap();
    assert_arrived(pack_io::file::load(&path).unwrap(), 15);
}

#[test]
fn it_reads_and_extends_a_newer_log() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("log");
    let mut writer = pack_io::file::Writer::open(&path).unwrap();
    writer.append(&order(5)).unwrap();
    writer.close().unwrap();

    let first = released::file::Reader::open(&path).unwrap().next().unwrap().unwrap();
    let mut writer = released::file::Writer::open(&path).unwrap();
    writer.append(&edited(first)).unwrap();
    writer.close().unwrap();

    let orders: Vec<Order> =
        pack_io::file::Reader::open(&path).unwrap().map(Result::unwrap).collect();
    assert_eq!(orders.len(), 2);
    orders.into_iter().zip([5, 15]).for_each(|(order, quantity)| assert_arrived(order, quantity));
}

#[test]
fn it_reports_a_block_of_columns_and_appends_behind_it() {
    let folder = tempfile::tempdir().unwrap();
    let (path, options) =
        (folder.path().join("log"), pack_io::file::Options::new().with_columns(true));
    let mut writer = pack_io::file::Writer::<u32>::open_with_options(&path, options).unwrap();
    (0..100).for_each(|number| _ = writer.append(&number).unwrap());
    writer.close().unwrap();

    let items = Vec::from_iter(released::file::Reader::<u32>::open(&path).unwrap());
    assert!(
        matches!(&items[..], [Err(error)] if error.to_string().contains("a later release")),
        "{items:?}"
    );
    let mut writer = released::file::Writer::<u32>::open(&path).unwrap();
    assert_eq!(writer.append(&100).unwrap(), 100);
    writer.close().unwrap();
    assert!(pack_io::file::Reader::<u32>::open(&path).unwrap().map(Result::unwrap).eq(0..=100));
}
