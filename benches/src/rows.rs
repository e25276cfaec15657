//! The list of everything that is measured.

use crate::Case;
use crate::codecs::{
    AsLegacy, AsPostcardVec, AsStandard, Bincode1, Bincode2, PostcardVec, WincodeSlice, WincodeVec,
};
use crate::data::{
    airports, changed, collections, logs, mesh, message, orders, records, saves, tables,
    temperatures, ticks, units, versioned, visits,
};
use crate::documents;
use crate::evolution::{Prost, Revision, new_reads_old, relay, same_version};
use crate::formats::{against, borrowed_against, postcard, senax};
use crate::lineup::Operation::{Decode, Encode};
use crate::lineup::{borrowed, owned};
use crate::table::Sizes;
use crate::{batches, columnar, compare, frames, one_by_one};

/// What a row's time is held against.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// The peers, and it counts towards the geometric mean against the fastest of them.
    Headline,
    /// The peers.
    Peers,
    /// The baseline that this text describes.
    Against(&'static str),
}

/// One operation on one data set.
pub struct Row {
    /// `data/operation`.
    pub name: &'static str,
    pub kind: Kind,
    build: fn() -> Vec<Case>,
    /// Set on one row of each data set that has a line in a table of sizes of its own.
    pub(crate) sizes: Option<fn() -> Sizes>,
}

impl Row {
    const fn headline(name: &'static str, build: fn() -> Vec<Case>) -> Self {
        Self { name, kind: Kind::Headline, build, sizes: None }
    }

    const fn peers(name: &'static str, build: fn() -> Vec<Case>) -> Self {
        Self { name, kind: Kind::Peers, build, sizes: None }
    }

    const fn against(name: &'static str, baseline: &'static str, build: fn() -> Vec<Case>) -> Self {
        Self { name, kind: Kind::Against(baseline), build, sizes: None }
    }

    const fn with_sizes(self, sizes: fn() -> Sizes) -> Self {
        Self { sizes: Some(sizes), ..self }
    }

    /// Generates the data and prepares every entrant. The data lives until the process ends.
    ///
    /// # Panics
    ///
    /// If an entrant's result differs from its input.
    pub fn cases(&self) -> Vec<Case> {
        (self.build)()
    }
}

const POSTCARD: &str = "the postcard crate";
const SENAX: &str = "senax-encoder";
const BINCODE_1: &str = "bincode 1";
const BINCODE_2: &str = "bincode 2";
const WINCODE: &str = "wincode, on bincode 1's bytes";
const FILL: &str = "`retired` with `fill`";
const COLUMNAR: &str = "serde_columnar";
const BITCODE_ENCODE: &str = "bitcode's encode";
const BITCODE_DECODE: &str = "bitcode's decode";

/// The baselines whose rows get a geometric mean, each with the pattern of those rows' names.
pub const FAMILIES: [(&str, &str); 8] = [
    ("batch-*/encode", BITCODE_ENCODE),
    ("batch-*/decode", BITCODE_DECODE),
    ("postcard-*", POSTCARD),
    ("senax-*", SENAX),
    ("columnar-*", COLUMNAR),
    ("bincode1-*", BINCODE_1),
    ("bincode2-*", BINCODE_2),
    ("wincode-*", WINCODE),
];

/// The headline rows in one of bincode's formats: pack-io as `$ours`, against `$theirs`, which
/// decodes views as `$viewer`.
macro_rules! in_bincode {
    ($prefix:literal, $against:ident, $ours:ty, $theirs:ty, $viewer:ty) => {
        in_bincode!(@ $prefix, $against, $ours, $theirs, $viewer;
            "logs" logs::generate(10_000), "mesh" mesh::generate(125_000),
            "records" records::generate(500), "ticks" ticks::generate(1_000), "message" message::generate())
    };
    (@ $prefix:literal, $against:ident, $ours:ty, $theirs:ty, $viewer:ty; $($name:literal $data:expr),*) => {
        &[
            $(
                Row::against(concat!($prefix, $name, "/encode"), $against, || against::<$ours, $theirs, _>(Encode, $data)),
                Row::against(concat!($prefix, $name, "/decode"), $against, || against::<$ours, $theirs, _>(Decode, $data)),
            )*
            Row::against(concat!($prefix, "logs/borrow"), $against, || {
                borrowed_against::<$ours, $viewer, _, Vec<logs::LogLineView<'static>>>(logs::generate(10_000))
            }),
        ]
    };
}

/// The row in which a batch of `$data` is encoded, or decoded.
macro_rules! in_batch {
    (Encode $name:literal $data:expr) => {
        Row::against(concat!("batch-", $name, "/encode"), BITCODE_ENCODE, || batches::owned(Encode, $data))
            .with_sizes(|| batches::sizes($data))
    };
    (Decode $name:literal $data:expr) => {
        Row::against(concat!("batch-", $name, "/decode"), BITCODE_DECODE, || batches::owned(Decode, $data))
    };
    ($($name:literal $data:expr),*) => {
        &[$(in_batch!(Encode $name $data), in_batch!(Decode $name $data)),*]
    };
}

/// Returns every row, in table order.
pub fn rows() -> impl Iterator<Item = &'static Row> {
    const BINCODE: [&[Row]; 3] = [
        in_bincode!("bincode1-", BINCODE_1, AsLegacy, Bincode1, Bincode1),
        in_bincode!("bincode2-", BINCODE_2, AsStandard, Bincode2, Bincode2),
        in_bincode!("wincode-", WINCODE, AsLegacy, WincodeSlice, WincodeVec),
    ];
    const BATCHES: &[Row] = in_batch!(
        "logs" logs::generate(10_000), "visits" visits::generate(10_000), "mesh" mesh::generate(125_000),
        "records" records::generate(1_000), "ticks" ticks::generate(1_000), "units" units::generate(1_000),
        "versioned" versioned::generate(10_000)
    );
    ROWS.iter().chain(BINCODE.into_iter().flatten()).chain(BATCHES).chain(MORE_BATCHES)
}

const MORE_BATCHES: &[Row] = &[
    Row::against("batch-logs/borrow", "bitcode", || {
        batches::borrowed::<_, Vec<logs::LogLineView<'static>>>(logs::generate(10_000))
    }),
    Row::against("batch-visits/borrow", "bitcode", || {
        batches::borrowed::<_, Vec<visits::VisitView<'static>>>(visits::generate(10_000))
    }),
    Row::against("batch-versions/older", "the reader's own version", || {
        batches::across::<Vec<orders::New>, _>(orders::old::<orders::Old>(10_000))
    }),
    Row::against("batch-versions/newer", "the reader's own version", || {
        batches::across::<Vec<orders::Old>, _>(orders::new(10_000))
    }),
    Row::against("batch-tenfold/encode", "bitcode", || {
        batches::owned(Encode, logs::generate(100_000))
    }),
    Row::against("batch-tenfold/decode", "bitcode", || {
        batches::owned(Decode, logs::generate(100_000))
    }),
];

pub(crate) const ROWS: &[Row] = &[
    Row::headline("logs/encode", || owned(Encode, logs::generate(10_000))),
    Row::headline("logs/decode", || owned(Decode, logs::generate(10_000))),
    Row::headline("logs/borrow", || {
        borrowed::<_, Vec<logs::LogLineView<'static>>>(logs::generate(10_000))
    }),
    Row::headline("mesh/encode", || owned(Encode, mesh::generate(125_000))),
    Row::headline("mesh/decode", || owned(Decode, mesh::generate(125_000))),
    Row::headline("records/encode", || owned(Encode, records::generate(500))),
    Row::headline("records/decode", || owned(Decode, records::generate(500))),
    Row::headline("ticks/encode", || owned(Encode, ticks::generate(1_000))),
    Row::headline("ticks/decode", || owned(Decode, ticks::generate(1_000))),
    Row::headline("saves/encode", || owned(Encode, saves::generate(500))),
    Row::headline("saves/decode", || owned(Decode, saves::generate(500))),
    Row::headline("units/encode", || owned(Encode, units::generate(1_000))),
    Row::headline("units/decode", || owned(Decode, units::generate(1_000))),
    Row::headline("messages/encode", one_by_one::encode),
    Row::headline("messages/encode-new", one_by_one::encode_new),
    Row::headline("messages/decode", one_by_one::decode),
    Row::peers("message/encode", || owned(Encode, message::generate())),
    Row::peers("message/decode", || owned(Decode, message::generate())),
    Row::peers("mesh-loose/encode", || owned(Encode, mesh::generate_loose(125_000))),
    Row::peers("mesh-loose/decode", || owned(Decode, mesh::generate_loose(125_000))),
    Row::peers("versioned/encode", || owned(Encode, versioned::generate(10_000))),
    Row::peers("versioned/decode", || owned(Decode, versioned::generate(10_000))),
    Row::peers("integers/encode", || owned(Encode, collections::integers(25_000))),
    Row::peers("integers/decode", || owned(Decode, collections::integers(25_000))),
    Row::peers("fixed/encode", || owned(Encode, collections::fixed_integers(25_000))),
    Row::peers("fixed/decode", || owned(Decode, collections::fixed_integers(25_000))),
    Row::peers("map/encode", || owned(Encode, collections::map(5_000))),
    Row::peers("map/decode", || owned(Decode, collections::map(5_000))),
    Row::peers("tree/encode", || owned(Encode, collections::tree(5_000))),
    Row::peers("tree-integers/encode", || owned(Encode, collections::tree_of_integers(5_000))),
    Row::peers("unsorted/encode", || owned(Encode, collections::unsorted_map(5_000))),
    Row::peers("text/encode", || owned(Encode, collections::text(5_000))),
    Row::peers("text/decode", || owned(Decode, collections::text(5_000))),
    Row::against("logs/in-place", "the fastest owned decode", || {
        compare::in_place(logs::generate(10_000))
    }),
    Row::against("records/in-place", "the fastest owned decode", || {
        compare::in_place(records::generate(500))
    }),
    Row::against("envelope/encode", "the same structs unversioned", || {
        compare::pair(Encode, versioned::generate(10_000), versioned::plain(10_000))
    }),
    Row::against("envelope/decode", "the same structs unversioned", || {
        compare::pair(Decode, versioned::generate(10_000), versioned::plain(10_000))
    }),
    Row::against("unknown/encode", "the same structs with no `Unknown`", || {
        compare::pair(Encode, orders::old::<orders::Keeping>(10_000), versioned::generate(10_000))
    }),
    Row::against("unknown/decode", "the same structs with no `Unknown`", || {
        compare::pair(Decode, orders::old::<orders::Keeping>(10_000), versioned::generate(10_000))
    }),
    Row::against("was-text/encode", FILL, || {
        compare::pair(Encode, changed::text::was(10_000), changed::text::filled(10_000))
    }),
    Row::against("was-text/decode", FILL, || {
        compare::pair(Decode, changed::text::was(10_000), changed::text::filled(10_000))
    }),
    Row::against("was-number/encode", FILL, || {
        compare::pair(Encode, changed::number::was(10_000), changed::number::filled(10_000))
    }),
    Row::against("was-number/decode", FILL, || {
        compare::pair(Decode, changed::number::was(10_000), changed::number::filled(10_000))
    }),
    Row::against("evolve-prost/encode", "prost", || same_version::<Prost>(Encode)),
    Row::against("evolve-prost/decode", "prost", || same_version::<Prost>(Decode)),
    Row::against("evolve-prost/old", "prost", new_reads_old::<Prost>),
    Row::against("evolve-revision/encode", "revision", || same_version::<Revision>(Encode)),
    Row::against("evolve-revision/decode", "revision", || same_version::<Revision>(Decode)),
    Row::against("evolve-revision/old", "revision", new_reads_old::<Revision>),
    Row::against("evolve-protobuf/relay", "the protobuf crate", relay),
    Row::against("depth-120/encode", "12 levels", || {
        compare::pair(Encode, versioned::nested(120), versioned::nested(12))
    }),
    Row::against("depth-120/decode", "12 levels", || {
        compare::pair(Decode, versioned::nested(120), versioned::nested(12))
    }),
    Row::against("seq/one-triangle", "the same in a mesh of 100", || {
        compare::one_of(mesh::generate(125_000), mesh::generate(100))
    }),
    Row::against("stream/lines", "`Decoder` on a slice", || {
        compare::buffered(logs::generate(10_000))
    }),
    Row::against("stream/one-value", "`Decoder` on a slice", || {
        compare::buffered(vec![logs::generate(10_000)])
    }),
    Row::against("tenfold/encode", "a tenth of the logs", || {
        compare::pair(Encode, logs::generate(100_000), logs::generate(10_000))
    }),
    Row::against("tenfold/decode", "a tenth of the logs", || {
        compare::pair(Decode, logs::generate(100_000), logs::generate(10_000))
    }),
    Row::against("tenfold/memcpy", "a tenth of the bytes", || {
        compare::copies(&logs::generate(100_000), &logs::generate(10_000))
    }),
    Row::against("neopack-rmp/write", "rmp", || documents::write(documents::RMP)),
    Row::against("neopack-rmp/walk", "rmp", || documents::walk(documents::RMP)),
    Row::against("neopack-minicbor/write", "minicbor", || documents::write(documents::MINICBOR)),
    Row::against("neopack-minicbor/walk", "minicbor", || documents::walk(documents::MINICBOR)),
    Row::against("frames/tokio", "`LengthDelimitedCodec` + postcard", || {
        vec![frames::codec(), frames::peer()]
    }),
    Row::against("frames/blocking", "`LengthDelimitedCodec` + postcard", || {
        vec![frames::blocking(), frames::peer()]
    }),
    Row::against("frames/checked", "plain frames of 64 KiB", || {
        vec![frames::large(true), compare::baseline(frames::large(false))]
    }),
    Row::against("frames/32-mib-by-kib", "the same frame in 1 MiB pieces", || {
        vec![
            frames::in_pieces(32 << 20, 1 << 10),
            compare::baseline(frames::in_pieces(32 << 20, 1 << 20)),
        ]
    }),
    Row::against("postcard-logs/encode", POSTCARD, || postcard(Encode, logs::generate(10_000))),
    Row::against("postcard-logs/decode", POSTCARD, || postcard(Decode, logs::generate(10_000))),
    Row::against("postcard-logs/borrow", POSTCARD, || {
        borrowed_against::<AsPostcardVec, PostcardVec, _, Vec<logs::LogLineView<'static>>>(
            logs::generate(10_000),
        )
    }),
    Row::against("postcard-mesh/encode", POSTCARD, || postcard(Encode, mesh::generate(125_000))),
    Row::against("postcard-mesh/decode", POSTCARD, || postcard(Decode, mesh::generate(125_000))),
    Row::against("postcard-records/encode", POSTCARD, || postcard(Encode, records::generate(500))),
    Row::against("postcard-records/decode", POSTCARD, || postcard(Decode, records::generate(500))),
    Row::against("postcard-ticks/encode", POSTCARD, || postcard(Encode, ticks::generate(1_000))),
    Row::against("postcard-ticks/decode", POSTCARD, || postcard(Decode, ticks::generate(1_000))),
    Row::against("postcard-message/encode", POSTCARD, || postcard(Encode, message::generate())),
    Row::against("postcard-message/decode", POSTCARD, || postcard(Decode, message::generate())),
    Row::against("senax-logs/encode", SENAX, || senax(Encode, logs::generate(10_000))),
    Row::against("senax-logs/decode", SENAX, || senax(Decode, logs::generate(10_000))),
    Row::against("senax-mesh/encode", SENAX, || senax(Encode, mesh::generate(125_000))),
    Row::against("senax-mesh/decode", SENAX, || senax(Decode, mesh::generate(125_000))),
    Row::against("senax-records/encode", SENAX, || senax(Encode, records::generate(500))),
    Row::against("senax-records/decode", SENAX, || senax(Decode, records::generate(500))),
    Row::against("senax-ticks/encode", SENAX, || senax(Encode, ticks::generate(1_000))),
    Row::against("senax-ticks/decode", SENAX, || senax(Decode, ticks::generate(1_000))),
    Row::against("senax-message/encode", SENAX, || senax(Encode, message::generate())),
    Row::against("senax-message/decode", SENAX, || senax(Decode, message::generate())),
    Row::against("columnar-series/encode", COLUMNAR, || columnar::encode(tables::series(10_000)))
        .with_sizes(|| columnar::sizes(tables::series(10_000))),
    Row::against("columnar-series/decode", COLUMNAR, || columnar::decode(tables::series(10_000))),
    Row::against("columnar-series/iterate", COLUMNAR, || columnar::iterate(tables::series(10_000))),
    Row::against("columnar-edits/encode", COLUMNAR, || columnar::encode(tables::history(10_000)))
        .with_sizes(|| columnar::sizes(tables::history(10_000))),
    Row::against("columnar-edits/decode", COLUMNAR, || columnar::decode(tables::history(10_000))),
    Row::against("columnar-edits/iterate", COLUMNAR, || columnar::iterate(tables::history(10_000))),
];

/// The rows on real records, which need [`load_airports`](crate::load_airports) first.
pub const AIRPORT_ROWS: &[Row] = &[
    Row::peers("airports/encode", || owned(Encode, airports::loaded())),
    Row::peers("airports/decode", || owned(Decode, airports::loaded())),
    in_batch!(Encode "airports" airports::loaded()),
    in_batch!(Decode "airports" airports::loaded()),
];

/// More real records, which need [`load_temperatures`](crate::load_temperatures) first.
pub const TEMPERATURE_ROWS: &[Row] = &[
    Row::against("columnar-temperatures/encode", COLUMNAR, || {
        columnar::encode(temperatures::loaded())
    })
    .with_sizes(|| columnar::sizes(temperatures::loaded())),
    Row::against("columnar-temperatures/decode", COLUMNAR, || {
        columnar::decode(temperatures::loaded())
    }),
    Row::against("columnar-temperatures/iterate", COLUMNAR, || {
        columnar::iterate(temperatures::loaded())
    }),
    in_batch!(Encode "temperatures" temperatures::loaded().rows),
    in_batch!(Decode "temperatures" temperatures::loaded().rows),
];
