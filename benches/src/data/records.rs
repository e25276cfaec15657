//! Customer accounts: nested structs, enums, options and short strings.

use pack_io_harness::Rng;

for_every_entrant! {
    #![derive(bincode_2::Encode, bincode_2::Decode)]

    pub struct Account {
        id: u64,
        name: String,
        email: Option<String>,
        tier: Tier,
        balance_cents: i64,
        address: Address,
        preferences: Preferences,
        tags: Vec<String>,
        orders: Vec<Order>,
    }

    pub enum Tier {
        Free,
        Plus,
        Business,
    }

    pub struct Address {
        street: String,
        unit: Option<u16>,
        city: String,
        postcode: u32,
        location: Option<(f64, f64)>,
    }

    pub struct Preferences {
        newsletter: bool,
        two_factor: bool,
        dark_mode: bool,
        utc_offset_minutes: i16,
        language: String,
    }

    pub struct Order {
        id: [u32; 4],
        placed_at: u64,
        status: Status,
        coupon: Option<String>,
        items: Vec<Item>,
    }

    pub enum Status {
        Open,
        Shipped { tracking: u64 },
        Delivered { days: u8, signed: bool },
        Cancelled(String),
    }

    pub struct Item {
        product: String,
        quantity: u16,
        price_cents: u32,
        weight_kg: f32,
        discount_percent: Option<u8>,
    }
}

pub fn generate(count: usize) -> Vec<Account> {
    let mut rng = Rng::new(3);
    (0..count).map(|_| account(&mut rng)).collect()
}

fn account(rng: &mut Rng) -> Account {
    Account {
        id: rng.int(1..50_000_000),
        name: format!("{} {}", rng.word(), rng.word()),
        email: rng.maybe(80, |rng| format!("{}@{}.example", rng.word(), rng.word())),
        tier: rng.pick(&[Tier::Free, Tier::Free, Tier::Plus, Tier::Business]),
        balance_cents: rng.magnitude::<i64>(0..22) * rng.pick(&[1, 1, 1, -1]),
        address: address(rng),
        preferences: preferences(rng),
        tags: rng.vec(0..5, |rng| rng.word().to_owned()),
        orders: rng.vec(0..9, order),
    }
}

fn address(rng: &mut Rng) -> Address {
    Address {
        street: format!("{} {} road", rng.magnitude::<u16>(1..11), rng.word()),
        unit: rng.maybe(35, |rng| rng.magnitude(1..10)),
        city: rng.word().to_owned(),
        postcode: rng.int(1_000..100_000),
        location: rng
            .maybe(50, |rng| (rng.float(-90.0..90.0).into(), rng.float(-180.0..180.0).into())),
    }
}

fn preferences(rng: &mut Rng) -> Preferences {
    Preferences {
        newsletter: rng.chance(30),
        two_factor: rng.chance(45),
        dark_mode: rng.chance(50),
        utc_offset_minutes: rng.int::<i16>(-11..13) * 60,
        language: rng.pick(&["en", "en-GB", "de", "pt-BR", "ja"]).to_owned(),
    }
}

fn order(rng: &mut Rng) -> Order {
    Order {
        id: [(); 4].map(|()| rng.int(0..1 << 32)),
        placed_at: rng.int(1_600_000_000..1_750_000_000),
        status: status(rng),
        coupon: rng.maybe(15, |rng| rng.word().to_uppercase()),
        items: rng.vec(1..7, item),
    }
}

fn status(rng: &mut Rng) -> Status {
    match rng.int::<u8>(0..10) {
        0 => Status::Open,
        1 => Status::Cancelled(rng.pick(&["out of stock", "duplicate"]).to_owned()),
        2 | 3 => Status::Shipped { tracking: rng.int(1 << 36..1 << 44) },
        _ => Status::Delivered { days: rng.int(1..15), signed: rng.chance(40) },
    }
}

fn item(rng: &mut Rng) -> Item {
    Item {
        product: format!("{}-{}", rng.word(), rng.int::<u16>(1..1_000)),
        quantity: rng.magnitude(1..5),
        price_cents: rng.magnitude(7..18),
        weight_kg: rng.float(0.05..12.0),
        discount_percent: rng.maybe(20, |rng| rng.pick(&[5, 10, 25, 50])),
    }
}
