//! Lines of a web server's access log: mostly short ASCII strings.

use pack_io_harness::Rng;

for_every_entrant! {
    #![derive(bincode_2::Encode, bincode_2::Decode)]

    #[rkyv(compare(PartialEq))]
    pub struct LogLine {
        address: [u8; 4],
        identity: String,
        user: String,
        time: String,
        request: String,
        status: u16,
        size: u64,
    }
}

/// A [`LogLine`] whose strings stay in the input.
#[derive(
    pack_io::DeserializeView,
    bitcode::Decode,
    wincode::SchemaRead,
    serde::Deserialize,
    bincode_2::BorrowDecode,
)]
#[bincode(crate = "bincode_2")]
pub struct LogLineView<'a> {
    address: [u8; 4],
    identity: &'a str,
    user: &'a str,
    time: &'a str,
    request: &'a str,
    status: u16,
    size: u64,
}

impl PartialEq<LogLine> for LogLineView<'_> {
    fn eq(&self, line: &LogLine) -> bool {
        self.address == line.address
            && self.identity == line.identity
            && self.user == line.user
            && self.time == line.time
            && self.request == line.request
            && self.status == line.status
            && self.size == line.size
    }
}

pub fn generate(count: usize) -> Vec<LogLine> {
    let mut rng = Rng::new(1);
    (0..count).map(|_| line(&mut rng)).collect()
}

fn line(rng: &mut Rng) -> LogLine {
    LogLine {
        address: [(); 4].map(|()| rng.int(0..256)),
        identity: "-".to_owned(),
        user: rng.maybe(60, Rng::word).unwrap_or("-").to_owned(),
        time: time(rng),
        request: request(rng),
        status: rng.pick(&[200, 200, 200, 200, 200, 204, 301, 304, 404, 500]),
        size: rng.magnitude(6..25),
    }
}

fn time(rng: &mut Rng) -> String {
    format!(
        "{:02}/{}/2024:{:02}:{:02}:{:02} {}",
        rng.int::<u8>(1..29),
        rng.pick(&["Jan", "Feb", "Mar", "Apr", "May", "Jun"]),
        rng.int::<u8>(0..24),
        rng.int::<u8>(0..60),
        rng.int::<u8>(0..60),
        rng.pick(&["+0000", "+0100", "-0500", "+0900"]),
    )
}

fn request(rng: &mut Rng) -> String {
    let method = rng.pick(&["GET", "GET", "GET", "GET", "POST", "PUT", "DELETE"]);
    let path = rng.vec(1..5, Rng::word).join("/");
    let extension = rng.pick(&["", "", ".html", ".css", ".js", ".png"]);
    let query = rng.maybe(25, |rng| format!("?id={}", rng.magnitude::<u32>(4..24)));
    let query = query.unwrap_or_default();
    let protocol = rng.pick(&["HTTP/1.1", "HTTP/1.1", "HTTP/2"]);
    format!("{method} /{path}{extension}{query} {protocol}")
}
