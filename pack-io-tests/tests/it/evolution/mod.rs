//! `was`, `upgrade`, `fill`, `unknown` and `previous`, through every way to encode and decode.

mod owners;
mod previous;
mod relay;
mod spare;
mod unknown;
mod upgrade;
mod was;

use pack_io::{Result, SerialError, Unknown};

use crate::support::types::wire_types;

wire_types! {
    #[pack_io(version = 1)]
    pub struct OrderV1 {
        id: u64,
        status: String,
        #[pack_io(unknown)]
        rest: Unknown,
    }

    #[pack_io(version = 2, upgrade = "OrderV2::upgrade")]
    pub struct OrderV2 {
        id: u64,
        #[pack_io(retired = 2, fill = "Self::status_text")]
        status: String,
        #[pack_io(unknown)]
        rest: Unknown,
        #[pack_io(since = 2)]
        paid: bool,
    }

    #[pack_io(version = 3, upgrade = "OrderV3::upgrade")]
    pub struct OrderV3 {
        id: u64,
        #[pack_io(retired = 2, fill = "OrderV3::status_text")]
        status: String,
        #[pack_io(since = 2)]
        paid: bool,
        #[pack_io(since = 3)]
        note: String,
    }
}

macro_rules! conversions {
    ($($order:ty),*) => {$(
        impl $order {
            fn upgrade(&mut self, from_version: u32) -> Result<()> {
                if from_version < 2 {
                    self.paid = match &*std::mem::take(&mut self.status) {
                        "paid" => true,
                        "open" => false,
                        _ => return Err(SerialError::InvalidValue { kind: "status" }),
                    };
                }
                Ok(())
            }

            fn status_text(&self) -> String {
                if self.paid { "paid" } else { "open" }.into()
            }
        }
    )*};
}

conversions!(OrderV2, OrderV3);

fn v1(status: &str) -> OrderV1 {
    OrderV1 { id: 7, status: status.into(), rest: Unknown::default() }
}

fn v2(paid: bool) -> OrderV2 {
    OrderV2 { id: 7, status: String::new(), paid, rest: Unknown::default() }
}

fn v3(paid: bool, note: &str) -> OrderV3 {
    OrderV3 { id: 7, status: String::new(), paid, note: note.into() }
}
