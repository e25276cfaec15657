//! Batches, held to their two laws: a batch stands for the native bytes, and decodes as those do.

mod attributes;
mod damage;
mod evolution;
mod golden;
mod limits;
mod long_lists;
mod packing;
mod spec;
#[allow(dead_code, unused_imports, unused_macros)]
#[path = "../it/support/mod.rs"]
mod support;
mod types;

use pack_io::{Batch, Deserialize, Serialize, batch, decode, encode};

use support::Decodable;

/// Declares types with the derives for every way to read and write a batch.
macro_rules! batch_types {
    ($($item:item)*) => {$(
        #[derive(Debug, Clone, PartialEq, ::pack_io::Batch)]
        #[derive(::pack_io::Serialize, ::pack_io::Deserialize, ::pack_io::DeserializeView)]
        $item
    )*};
}
pub(crate) use batch_types;

/// Checks the first law, and returns the batch.
#[track_caller]
fn stands_for<T: Batch + Serialize + ?Sized>(value: &T) -> Vec<u8> {
    let (bytes, native) = (batch::encode(value).unwrap(), encode(value).unwrap());
    assert!(batch::to_native(&bytes).unwrap() == native, "{}", std::any::type_name::<T>());
    assert!(native.len() > 50_000 || spec::to_native(&bytes) == Some(native), "the second reader");
    bytes
}

/// Checks the second law for an owned `U`, and returns the bytes of the value that it reads.
#[track_caller]
fn owned_agrees<U: Serialize + Deserialize>(bytes: &[u8]) -> Option<pack_io::Result<Vec<u8>>> {
    let expected = batch::to_native(bytes).and_then(|native| decode::<U>(&native));
    let [expected, read] = [expected, batch::decode(bytes)].map(|value| Some(encode(&value.ok()?)));
    assert!(read == expected, "{}: {read:?}, not {expected:?}", std::any::type_name::<U>());
    expected
}

/// Checks both laws. A view has no other way than the columns, so it shows that those were read.
#[track_caller]
fn reads_as<U: Serialize + Decodable>(value: &(impl Batch + Serialize)) {
    let bytes = stands_for(value);
    let expected = owned_agrees::<U>(&bytes).expect("it decodes");
    let view = batch::decode_view::<U>(&bytes).unwrap();
    assert!(encode(&view) == expected, "a view of {}", std::any::type_name::<U>());
}

#[track_caller]
fn lawful<T: Batch + Serialize + Decodable>(value: &T) {
    reads_as::<T>(value);
}
