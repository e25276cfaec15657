//! Cases that hold pack-io against a baseline other than the peers' same operation.

use std::hint::black_box;

use pack_io::{Decoder, Deserialize, DeserializeView, IoDecoder, Seq, Serialize};

use crate::codecs::{Bitcode, Codec, PackIo, PostcardVec, Rkyv, WincodeVec};
use crate::lineup::{Operation, check, copy_to_reused, decode, encode, encoded};
use crate::{Case, Entrant};

/// Makes `case` a row's baseline, or one of the set-ups of which the fastest is.
pub fn baseline(mut case: Case) -> Case {
    case.setup = case.setup.or(Some(case.entrant.name()));
    case.entrant = Entrant::Baseline;
    case
}

/// pack-io on `value`, against pack-io on `other`.
pub fn pair<T, U>(operation: Operation, value: T, other: U) -> Vec<Case>
where
    T: Serialize + Deserialize + PartialEq + 'static,
    U: Serialize + Deserialize + PartialEq + 'static,
{
    fn case<T: Serialize + Deserialize + PartialEq + 'static>(
        operation: Operation,
        value: T,
    ) -> Case {
        match operation {
            Operation::Encode => encode::<PackIo, T>(Box::leak(Box::new(value))),
            Operation::Decode => decode::<PackIo, T>(&value),
        }
    }
    vec![case(operation, value), baseline(case(operation, other))]
}

/// Copying the bytes of `value`, against copying those of `other`.
pub fn copies<T: Serialize + Deserialize>(value: &T, other: &T) -> Vec<Case> {
    let [mut case, other] = [value, other].map(|value| copy_to_reused(encoded::<PackIo, T>(value)));
    case.entrant = Entrant::PackIo;
    vec![case, baseline(other)]
}

/// Decoding over the previous result, against every entrant's owned decode.
pub fn in_place<T: Serialize + Deserialize + PartialEq + Default + 'static>(value: T) -> Vec<Case>
where
    Bitcode: Codec<T>,
    WincodeVec: Codec<T>,
    Rkyv: Codec<T>,
    PostcardVec: Codec<T>,
{
    let bytes = encoded::<PackIo, T>(&value);
    let read = move |reused: &mut T| {
        pack_io::decode_in_place(black_box(bytes), reused).expect("pack-io decodes in place");
    };
    let mut reused = T::default();
    for _ in 0..2 {
        read(&mut reused);
        check(Entrant::PackIo, &reused, &value);
    }
    let owned = [
        decode::<PackIo, T>(&value),
        decode::<Bitcode, T>(&value),
        decode::<WincodeVec, T>(&value),
        decode::<Rkyv, T>(&value),
        decode::<PostcardVec, T>(&value),
    ];
    let ours = Case::new(Entrant::PackIo, None, bytes.len(), move || read(black_box(&mut reused)));
    std::iter::once(ours).chain(owned.map(baseline)).collect()
}

/// Reading `values` one by one with a new `IoDecoder::buffered`, against a `Decoder`.
pub fn buffered<T: Serialize + Deserialize + PartialEq + 'static>(values: Vec<T>) -> Vec<Case> {
    fn stream<T: Deserialize>(bytes: &[u8], mut each: impl FnMut(T)) {
        let mut decoder = IoDecoder::buffered(bytes);
        while let Some(value) = decoder.read_next().expect("pack-io decodes a stream") {
            each(value);
        }
    }
    fn slice<T: Deserialize>(bytes: &[u8], mut each: impl FnMut(T)) {
        let mut decoder = Decoder::new(bytes);
        while !decoder.is_empty() {
            each(decoder.read().expect("pack-io decodes"));
        }
    }
    let encode = |value| pack_io::encode(value).expect("pack-io encodes");
    let bytes: &[u8] = values.iter().flat_map(encode).collect::<Vec<u8>>().leak();
    let (mut streamed, mut sliced) = (Vec::<T>::new(), Vec::<T>::new());
    stream(bytes, |value| streamed.push(value));
    slice(bytes, |value| sliced.push(value));
    check(Entrant::PackIo, &streamed, &values);
    check(Entrant::Baseline, &sliced, &values);
    let discard = |value: T| _ = black_box(&value);
    vec![
        Case::new(Entrant::PackIo, None, bytes.len(), move || stream(black_box(bytes), discard)),
        Case::new(Entrant::Baseline, None, bytes.len(), move || slice(black_box(bytes), discard)),
    ]
}

/// Opening the bytes of `many` as a `Seq` and reading the last element, against that for `few`.
pub fn one_of<T>(many: Vec<T>, few: Vec<T>) -> Vec<Case>
where
    T: Serialize + Deserialize + DeserializeView<'static> + PartialEq + 'static,
{
    let [many, few] = [many, few].map(|items| {
        let (bytes, last) = (encoded::<PackIo, _>(&items), items.len() - 1);
        let read = move || {
            let seq: Seq<'_, T> = pack_io::decode_view(black_box(bytes)).expect("pack-io opens");
            seq.get(last).and_then(Result::ok)
        };
        check(Entrant::PackIo, &read().as_ref(), &items.last());
        Case::new(Entrant::PackIo, None, 0, read)
    });
    vec![many, baseline(few)]
}
