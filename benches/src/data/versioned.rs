//! Many versioned structs, their unversioned twins, and versioned structs inside one another.

use pack_io_harness::Rng;

/// Declares a struct of an order's fields, and a generator that gives it the same values each time.
macro_rules! orders {
    ($(#[$attribute:meta])* $name:ident, $generate:ident) => {
        for_every_entrant! {
            #![derive(bincode_2::Encode, bincode_2::Decode)]

            $(#[$attribute])*
            pub struct $name {
                id: u64,
                symbol: String,
                price: f64,
                quantity: u32,
                buy: bool,
                limit: Option<u32>,
            }
        }

        pub fn $generate(count: usize) -> Vec<$name> {
            let mut rng = Rng::new(8);
            let order = |_| $name {
                id: rng.int(1 << 30..1 << 40),
                symbol: rng.word().to_uppercase(),
                price: rng.float(1.0..900.0).into(),
                quantity: rng.magnitude(1..14),
                buy: rng.chance(50),
                limit: rng.maybe(30, |rng| rng.magnitude(7..20)),
            };
            (0..count).map(order).collect()
        }
    };
}

orders!(
    #[pack_io(version = 1)]
    Versioned,
    generate
);
orders!(Plain, plain);

#[derive(PartialEq, pack_io::Serialize, pack_io::Deserialize)]
#[pack_io(version = 1)]
pub struct Layer {
    note: String,
    inner: Option<Box<Layer>>,
}

/// `depth` envelopes inside one another, each with 200 bytes of its own.
pub fn nested(depth: usize) -> Layer {
    let layer = |inner| Layer { note: "note ".repeat(40), inner };
    (1..depth).fold(layer(None), |inner, _| layer(Some(Box::new(inner))))
}
