//! The other ways to call pack-io, beside a reused `Encoder` and `decode`.

use std::hint::black_box;
use std::io::Cursor;

use pack_io::frame::{FrameReader, FrameWriter};
use pack_io::{Decoder, Deserialize, DeserializeView, IoDecoder, IoEncoder, Serialize};
use pack_io_harness::codecs::PackIo;
use pack_io_harness::{Case, Entrant};

use crate::cases::{Columns, Data, both_ways, encoded};

const OK: &str = "pack-io succeeds";

pub fn cases<T>(data: &Data<T>) -> Columns
where
    T: Serialize + Deserialize + DeserializeView<'static> + PartialEq,
{
    let both = |values| {
        let [encode, decode] = both_ways::<PackIo, T>(values);
        [(encode, writing(values)), (decode, reading(values))].map(|(mut usual, mut others)| {
            usual.entrant = Entrant::Baseline;
            others.push(usual);
            others
        })
    };
    [data.many, data.few].into_iter().flat_map(both).collect()
}

/// Makes a case of something that takes all the values in one run.
fn all_at_once(name: &'static str, values: usize, run: impl FnMut() + 'static) -> Case {
    let mut case = Case::new(Entrant::PackIo, Some(name), 0, run);
    case.values = values;
    case
}

fn writing<T: Serialize>(values: &'static [Vec<T>]) -> Vec<Case> {
    let room = pack_io::encoded_len(values).expect(OK) + 8 * values.len();
    let [mut slice, stream, frames] = [(); 3].map(|()| vec![0; room]);
    let mut stream = IoEncoder::new(Cursor::new(stream));
    let mut frames = FrameWriter::new(Cursor::new(frames));
    vec![
        Case::for_each(Entrant::PackIo, Some("encode"), 0, values, |value| {
            pack_io::encode(value).expect(OK)
        }),
        Case::for_each(Entrant::PackIo, Some("encode_to_slice"), 0, values, move |value| {
            pack_io::encode_to_slice(value, black_box(&mut slice)).expect(OK)
        }),
        all_at_once("IoEncoder", values.len(), move || {
            stream.writer_mut().set_position(0);
            values.iter().for_each(|value| stream.write(value).expect(OK));
        }),
        all_at_once("FrameWriter", values.len(), move || {
            frames.writer_mut().set_position(0);
            values.iter().for_each(|value| frames.write(value).expect(OK));
        }),
    ]
}

fn reading<T>(values: &'static [Vec<T>]) -> Vec<Case>
where
    T: Serialize + Deserialize + DeserializeView<'static> + PartialEq,
{
    let (all, count) = (encoded::<PackIo, T>(values), values.len());
    let mut writer = FrameWriter::new(Vec::new());
    all.iter().for_each(|bytes| writer.write_raw(bytes).expect(OK));
    let (joined, frames): (&[u8], &[u8]) = (all.concat().leak(), writer.into_parts().0.leak());
    let (mut place, discard) = (Vec::<T>::new(), |value: Vec<T>| _ = black_box(&value));
    vec![
        Case::for_each(Entrant::PackIo, Some("decode_view"), 0, all, |bytes| {
            pack_io::decode_view::<Vec<T>>(bytes).expect(OK)
        }),
        Case::for_each(Entrant::PackIo, Some("decode_in_place"), 0, all, move |bytes| {
            pack_io::decode_in_place(bytes, black_box(&mut place)).expect(OK);
        }),
        all_at_once("Decoder", count, move || {
            let mut decoder = Decoder::new(black_box(joined));
            (0..count).for_each(|_| discard(decoder.read().expect(OK)));
        }),
        all_at_once("IoDecoder", count, move || {
            let mut decoder = IoDecoder::buffered(black_box(joined));
            (0..count).for_each(|_| discard(decoder.read().expect(OK)));
        }),
        all_at_once("FrameReader", count, move || {
            let mut reader = FrameReader::new(black_box(frames));
            (0..count).for_each(|_| discard(reader.read().expect(OK).expect("a frame")));
        }),
    ]
}
