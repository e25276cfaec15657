//! Page views: rising times, and strings that are drawn from pools, the first ones most often.

use pack_io_harness::Rng;

for_every_entrant! {
    #![derive(bincode_2::Encode, bincode_2::Decode)]

    pub struct Visit {
        millisecond: u64,
        visitor: u32,
        page: String,
        referrer: String,
        browser: String,
        status: u16,
        size: u32,
    }
}

/// A [`Visit`] whose strings stay in the input.
#[derive(pack_io::DeserializeView, bitcode::Decode)]
pub struct VisitView<'a>(u64, u32, &'a str, &'a str, &'a str, u16, u32);

impl PartialEq<Visit> for VisitView<'_> {
    fn eq(&self, visit: &Visit) -> bool {
        let Visit { millisecond, visitor, page, referrer, browser, status, size } = visit;
        (self.0, self.1, self.5, self.6) == (*millisecond, *visitor, *status, *size)
            && [self.2, self.3, self.4] == [page, referrer, browser]
    }
}

pub fn generate(count: usize) -> Vec<Visit> {
    let mut rng = Rng::new(11);
    let pages = rng.vec(512..513, |rng| format!("/{}", rng.vec(1..4, Rng::word).join("/")));
    let sites = rng.vec(64..65, |rng| format!("https://{}.example/{}", rng.word(), rng.word()));
    let browsers = rng.vec(16..17, |rng| format!("{}/{}.0", rng.word(), rng.int::<u8>(90..140)));
    let mut millisecond = 1_750_000_000_000;
    let visit = |_| {
        millisecond += rng.magnitude::<u64>(0..12);
        let mut draw = |pool: &[String]| {
            pool[rng.magnitude::<usize>(0..i64::from(pool.len().ilog2()) + 1)].clone()
        };
        Visit {
            millisecond,
            page: draw(&pages),
            referrer: draw(&sites),
            browser: draw(&browsers),
            visitor: rng.int(0..5_000_000),
            status: rng.pick(&[200, 200, 200, 200, 200, 204, 301, 304, 404, 500]),
            size: rng.magnitude(6..21),
        }
    };
    (0..count).map(visit).collect()
}
