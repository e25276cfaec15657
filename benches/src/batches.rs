//! Cases that hold a batch against bitcode, which also stores by column.

use std::hint::black_box;

use pack_io::{Batch, Deserialize, Serialize, batch};

use crate::codecs::{AsBatch, Bitcode, Codec, ViewCodec};
use crate::compare::baseline;
use crate::lineup::{Operation, check, decode, encode, encoded, view};
use crate::table::Sizes;
use crate::{Case, Entrant};

fn case<C: Codec<T>, T: PartialEq + 'static>(operation: Operation, value: &'static T) -> Case {
    match operation {
        Operation::Encode => encode::<C, T>(value),
        Operation::Decode => decode::<C, T>(value),
    }
}

pub fn owned<T: PartialEq + 'static>(operation: Operation, value: T) -> Vec<Case>
where
    AsBatch<T>: Codec<T>,
    Bitcode: Codec<T>,
{
    let value = Box::leak(Box::new(value));
    vec![case::<AsBatch<T>, T>(operation, value), baseline(case::<Bitcode, T>(operation, value))]
}

pub fn borrowed<T, V: PartialEq<T>>(value: T) -> Vec<Case>
where
    AsBatch<T>: Codec<T> + ViewCodec<V>,
    Bitcode: Codec<T> + ViewCodec<V>,
{
    vec![view::<AsBatch<T>, T, V>(&value), baseline(view::<Bitcode, T, V>(&value))]
}

/// A `T` is read from a batch of `other`, and from one of its own with the same values.
pub fn across<T, U>(other: U) -> Vec<Case>
where
    T: Batch + Deserialize + PartialEq + 'static,
    U: Batch + Serialize + Deserialize + 'static,
{
    let own: T =
        pack_io::decode(&pack_io::encode(&other).expect("it encodes")).expect("it decodes");
    let (bytes, mut codec) = (encoded::<AsBatch<U>, U>(&other), AsBatch::for_value(&own));
    check(Entrant::PackIo, &codec.decode(bytes), &own);
    let read = move || -> T { codec.decode(black_box(bytes)) };
    vec![
        Case::new(Entrant::PackIo, None, bytes.len(), read),
        baseline(decode::<AsBatch<T>, T>(&own)),
    ]
}

pub fn sizes<T: Batch + Serialize + bitcode::Encode>(value: T) -> Sizes {
    let ours =
        [pack_io::encode(&value), batch::encode(&value)].map(|bytes| bytes.expect("it encodes"));
    let ([native, batch], bitcode) = (&ours, &bitcode::encode(&value));
    let zstd = |bytes| zstd::bulk::compress(bytes, 3).expect("zstd compresses").len();
    let ratio = |ours: usize, theirs: usize| format!("{:.2}", ours as f64 / theirs as f64);
    let cells = vec![
        ("native", native.len().to_string()),
        ("batch", batch.len().to_string()),
        ("bitcode", bitcode.len().to_string()),
        ("ratio", ratio(batch.len(), bitcode.len())),
        ("ratio after zstd", ratio(zstd(batch), zstd(bitcode))),
    ];
    Sizes { title: "Batch bytes", cells }
}
