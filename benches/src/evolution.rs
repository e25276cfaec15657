//! Cases that hold pack-io against the libraries that can read one version of a type as another.

use std::hint::black_box;

use pack_io::Encoder;
use prost::Message as _;
use protobuf::Message as _;

use crate::codecs::{Codec, PackIo};
use crate::data::orders::{self, Keeping, List, New, Old, proto};
use crate::lineup::{Operation, check, decode, encode, encoded};
use crate::{Case, Entrant};

const COUNT: usize = 10_000;

/// A library that writes a list of `T` in a wrapper of its choice.
pub trait Peer<T>: Codec<Self::List> {
    type List: PartialEq + 'static;

    fn list(orders: Vec<T>) -> Self::List;
}

/// prost, writing to a reused vector.
pub struct Prost(Vec<u8>);

impl<T: prost::Message + Default> Codec<List<T>> for Prost {
    const ENTRANT: Entrant = Entrant::Baseline;

    fn for_value(_: &List<T>) -> Self {
        Self(Vec::new())
    }

    #[inline(never)]
    fn encode(&mut self, value: &List<T>) -> &[u8] {
        self.0.clear();
        // `encode` would first go over the whole value to find its length.
        value.encode_raw(&mut self.0);
        &self.0
    }

    #[inline(never)]
    fn decode(&mut self, bytes: &[u8]) -> List<T> {
        List::decode(bytes).expect("prost decodes")
    }
}

impl<T: prost::Message + Default + PartialEq + 'static> Peer<T> for Prost {
    type List = List<T>;

    fn list(orders: Vec<T>) -> List<T> {
        List { orders }
    }
}

/// revision, writing to a reused vector.
pub struct Revision(Vec<u8>);

impl<T: revision::SerializeRevisioned + revision::DeserializeRevisioned> Codec<T> for Revision {
    const ENTRANT: Entrant = Entrant::Baseline;

    fn for_value(_: &T) -> Self {
        Self(Vec::new())
    }

    #[inline(never)]
    fn encode(&mut self, value: &T) -> &[u8] {
        self.0.clear();
        revision::to_writer(&mut self.0, value).expect("revision encodes");
        &self.0
    }

    #[inline(never)]
    fn decode(&mut self, bytes: &[u8]) -> T {
        revision::from_slice(bytes).expect("revision decodes")
    }
}

impl<T: PartialEq + 'static> Peer<T> for Revision
where
    Self: Codec<Vec<T>>,
{
    type List = Vec<T>;

    fn list(orders: Vec<T>) -> Vec<T> {
        orders
    }
}

/// Writer and reader have the same version.
pub fn same_version<P: Peer<New>>(operation: Operation) -> Vec<Case> {
    let ours: &Vec<New> = Box::leak(Box::new(orders::new(COUNT)));
    let theirs = Box::leak(Box::new(P::list(ours.clone())));
    match operation {
        Operation::Encode => vec![encode::<PackIo, _>(ours), encode::<P, _>(theirs)],
        Operation::Decode => vec![decode::<PackIo, _>(ours), decode::<P, _>(theirs)],
    }
}

/// Version 2 reads what version 1 wrote.
pub fn new_reads_old<P: Peer<Old> + Peer<New>>() -> Vec<Case> {
    fn case<C: Codec<O> + Codec<N>, O, N: PartialEq>(written: &O, expected: &N) -> Case {
        let (bytes, mut codec) = (encoded::<C, O>(written), C::for_value(expected));
        let entrant = <C as Codec<N>>::ENTRANT;
        check(entrant, &<C as Codec<N>>::decode(&mut codec, bytes), expected);
        Case::new(entrant, None, bytes.len(), move || -> N { codec.decode(black_box(bytes)) })
    }
    let (old, new) = (orders::old::<Old>(COUNT), orders::old::<New>(COUNT));
    vec![case::<PackIo, _, _>(&old, &new), case::<P, _, _>(&P::list(old), &P::list(new))]
}

/// Version 1 reads what version 2 wrote, edits every order and writes it all again. Each library
/// does so with a new value each time, and with one that it reuses.
pub fn relay() -> Vec<Case> {
    let (sent, mut edited) = (orders::new(COUNT), orders::new(COUNT));
    edited.iter_mut().for_each(|order| order.quantity += 1);
    let ours = encoded::<PackIo, _>(&sent);
    let theirs = encoded::<Prost, _>(&List { orders: sent });
    let mut cases = Vec::new();
    for (setup, reuse) in [("new", false), ("reused", true)] {
        let (mut kept, mut encoder) = (Vec::new(), Encoder::new());
        relay_pack_io(ours, reuse, &mut kept, &mut encoder);
        check(Entrant::PackIo, &pack_io::decode(encoder.as_bytes()).ok(), &Some(edited.clone()));
        cases.push(Case::new(Entrant::PackIo, Some(setup), ours.len(), move || {
            relay_pack_io(black_box(ours), reuse, &mut kept, black_box(&mut encoder));
        }));

        let (mut kept, mut out) = (proto::orders::Orders::new(), Vec::new());
        relay_protobuf(theirs, reuse, &mut kept, &mut out);
        check(
            Entrant::Baseline,
            &List::<New>::decode(&*out).expect("prost decodes").orders,
            &edited,
        );
        cases.push(Case::new(Entrant::Baseline, Some(setup), theirs.len(), move || {
            relay_protobuf(black_box(theirs), reuse, &mut kept, black_box(&mut out));
        }));
    }
    cases
}

#[inline(never)]
fn relay_pack_io(bytes: &[u8], reuse: bool, orders: &mut Vec<Keeping>, encoder: &mut Encoder) {
    if reuse {
        pack_io::decode_in_place(bytes, orders).expect("pack-io decodes in place");
    } else {
        *orders = pack_io::decode(bytes).expect("pack-io decodes");
    }
    orders.iter_mut().for_each(|order| order.quantity += 1);
    encoder.clear();
    encoder.write(orders).expect("pack-io encodes");
}

#[inline(never)]
fn relay_protobuf(bytes: &[u8], reuse: bool, list: &mut proto::orders::Orders, out: &mut Vec<u8>) {
    if reuse {
        protobuf::Message::clear(list);
        list.merge_from_bytes(bytes).expect("protobuf decodes in place");
    } else {
        *list = proto::orders::Orders::parse_from_bytes(bytes).expect("protobuf decodes");
    }
    list.orders.iter_mut().for_each(|order| order.quantity += 1);
    out.clear();
    list.write_to_vec(out).expect("protobuf encodes");
}
