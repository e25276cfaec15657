//! An order whose state was text and whose limit was not optional, in the two ways to say so.

use pack_io::{Deserialize, Serialize};

use pack_io_harness::Rng;

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub enum State {
    #[default]
    Open,
    Paid,
    Shipped,
}

impl TryFrom<String> for State {
    type Error = ();

    fn try_from(text: String) -> Result<Self, ()> {
        [Self::Open, Self::Paid, Self::Shipped]
            .into_iter()
            .find(|state| state.name() == text)
            .ok_or(())
    }
}

impl From<State> for String {
    fn from(state: State) -> Self {
        state.name().into()
    }
}

impl State {
    fn name(self) -> &'static str {
        match self {
            Self::Open => "open",
            Self::Paid => "paid",
            Self::Shipped => "shipped",
        }
    }
}

/// Declares an order with one field that has changed type, once with `was` and once with `fill`.
macro_rules! changed {
    ($module:ident: $old:ty => $new:ty, $was:meta, $fill:expr, $random:expr) => {
        pub mod $module {
            use super::*;

            #[derive(PartialEq, Serialize, Deserialize)]
            #[pack_io(version = 2)]
            pub struct Was {
                id: u64,
                symbol: String,
                #[$was]
                changed: $new,
                price: f64,
                quantity: u32,
            }

            #[derive(PartialEq, Serialize, Deserialize)]
            #[pack_io(version = 2)]
            pub struct Filled {
                id: u64,
                symbol: String,
                #[pack_io(retired = 2, fill = "Self::fill")]
                old: $old,
                price: f64,
                quantity: u32,
                #[pack_io(since = 2)]
                changed: $new,
            }

            impl Filled {
                fn fill(&self) -> $old {
                    $fill(self.changed)
                }
            }

            pub fn was(count: usize) -> Vec<Was> {
                let mut rng = Rng::new(11);
                let order = |_| Was {
                    id: rng.magnitude(20..40),
                    symbol: rng.word().into(),
                    changed: $random(&mut rng),
                    price: rng.float(1.0..1000.0).into(),
                    quantity: rng.magnitude(1..14),
                };
                (0..count).map(order).collect()
            }

            pub fn filled(count: usize) -> Vec<Filled> {
                let same = |Was { id, symbol, changed, price, quantity }| Filled {
                    id,
                    symbol,
                    old: Default::default(),
                    price,
                    quantity,
                    changed,
                };
                was(count).into_iter().map(same).collect()
            }
        }
    };
}

changed!(text: String => State, pack_io(was(type = "String", until = 2)), String::from, |rng: &mut Rng| {
    rng.pick(&[State::Open, State::Paid, State::Shipped])
});
changed!(number: u32 => Option<u32>, pack_io(was(type = "u32", until = 2, with = "pack_io::optional")), Option::unwrap_or_default, |rng: &mut Rng| {
    rng.maybe(75, |rng| rng.magnitude(1..24))
});
