//! Tables of similar records, to be stored by column.

use pack_io_harness::Rng;

/// Declares a row, a table of such rows and the twins of both for serde_columnar. The literal is
/// the row's name again, and the closure reads a row the way a scan over the table would.
macro_rules! table {
    (
        $table:ident of $row:ident $name:tt { $($(#[$($attr:tt)*])* $field:ident: $ty:ident,)* }
        |$seen:ident| $digest:expr
    ) => {
        #[derive(Debug, Clone, PartialEq, pack_io::columnar::Row)]
        #[derive(pack_io::Serialize, pack_io::Deserialize, pack_io::Batch)]
        #[derive(bitcode::Encode, bitcode::Decode)]
        pub struct $row {
            $($(#[$($attr)*])* $field: $ty,)*
        }

        #[derive(Debug, Clone, PartialEq, pack_io::columnar::Table)]
        pub struct $table {
            #[columnar(class = "vec", iter)]
            pub rows: Vec<$row>,
        }

        const _: () = {
            mod real {
                use serde_columnar::columnar;

                #[columnar(vec, ser, de, iterable)]
                #[derive(Clone, PartialEq)]
                pub struct $row {
                    $($(#[$($attr)*])* pub $field: $ty,)*
                }

                #[columnar(ser, de)]
                #[derive(PartialEq)]
                pub struct $table {
                    #[columnar(class = "vec", iter = $name)]
                    pub rows: Vec<$row>,
                }
            }

            impl $crate::columnar::Twinned for $table {
                type Row = $row;
                type Real = real::$table;

                fn rows(&self) -> &[$row] {
                    &self.rows
                }

                fn to_real(&self) -> real::$table {
                    let twin = |$row { $($field),* }| real::$row { $($field),* };
                    real::$table { rows: self.rows.iter().cloned().map(twin).collect() }
                }

                fn digest($seen: &$row) -> u64 {
                    $digest
                }

                fn scan(bytes: &[u8]) -> u64 {
                    let table = pack_io::columnar::iter_from_bytes::<Self>(bytes).unwrap();
                    table.rows.map(|row| Self::digest(&row.unwrap())).fold(0, u64::wrapping_add)
                }

                fn scan_real(bytes: &[u8]) -> u64 {
                    let table = serde_columnar::iter_from_bytes::<real::$table>(bytes).unwrap();
                    let digest = |$seen: &real::$row| $digest;
                    table.rows.map(|row| digest(&row.unwrap())).fold(0, u64::wrapping_add)
                }
            }
        };
    };
}

pub(super) use table;

table! {
    Series of Sample "Sample" {
        #[columnar(strategy = "DeltaOfDelta")]
        millis: i64,
        #[columnar(strategy = "Rle")]
        sensor: u32,
        #[columnar(strategy = "DeltaRle")]
        counter: u64,
        value: f32,
        #[columnar(strategy = "BoolRle")]
        healthy: bool,
    }
    |row| row.millis as u64
        ^ u64::from(row.sensor)
        ^ row.counter
        ^ u64::from(row.value.to_bits())
        ^ u64::from(row.healthy)
}

table! {
    History of Edit "Edit" {
        #[columnar(strategy = "Rle")]
        author: String,
        #[columnar(strategy = "DeltaRle")]
        clock: u32,
        #[columnar(strategy = "DeltaRle")]
        position: u32,
        #[columnar(strategy = "DeltaOfDelta")]
        second: i64,
        #[columnar(strategy = "BoolRle")]
        deletes: bool,
        key: u8,
    }
    |row| std::hint::black_box(&row.author).len() as u64
        ^ u64::from(row.clock)
        ^ u64::from(row.position)
        ^ row.second as u64
        ^ u64::from(row.deletes)
        ^ u64::from(row.key)
}

/// Sensors that each report once a second, a tenth of the time a little late.
pub fn series(count: usize) -> Series {
    let mut rng = Rng::new(0x5E21E5);
    let (mut counter, mut value, mut healthy) = (0, 20.0, true);
    let sample = |index: usize| {
        let delay = rng.maybe(10, |rng| rng.int(1..40)).unwrap_or(0i64);
        counter += rng.maybe(20, |rng| rng.int(2..200)).unwrap_or(1u64);
        value += rng.float(-0.1..0.1);
        healthy ^= rng.chance(if healthy { 1 } else { 20 });
        let millis = 1_700_000_000_000 + 1000 * (index % 1000) as i64 + delay;
        Sample { millis, sensor: (index / 1000) as u32, counter, value, healthy }
    };
    Series { rows: (0..count).map(sample).collect() }
}

/// Keystrokes in bursts of typing or deleting, by authors who take turns.
pub fn history(count: usize) -> History {
    let mut rng = Rng::new(0xED175);
    let (mut author, mut position, mut second, mut deletes) = ("oak", 0u32, 1_700_000_000, false);
    let edit = |clock| {
        if rng.chance(5) {
            (position, deletes) = (rng.int(0..50_000), rng.chance(25));
            second += rng.magnitude::<i64>(1..10);
            author = rng.maybe(20, Rng::word).unwrap_or(author);
        }
        position = position.saturating_add_signed(if deletes { -1 } else { 1 });
        second += i64::from(rng.chance(20));
        let key = if deletes { 0 } else { rng.int(32..127) };
        Edit { author: author.into(), clock, position, second, deletes, key }
    };
    History { rows: (0..count as u32).map(edit).collect() }
}
