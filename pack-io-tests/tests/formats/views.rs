//! Borrowing from postcard bytes.

use pack_io::postcard::{from_bytes_view, from_bytes_view_with_config, to_vec};
use pack_io::{Config, DeserializeView, SerialError, Serialize};

use crate::checks::assert_cuts_fail;
use crate::support::measure;

#[derive(Debug, PartialEq, Serialize, DeserializeView, serde::Serialize)]
#[pack_io(version = 2)]
struct Packet<'a> {
    topic: &'a str,
    grade: char,
    body: Body<'a>,
    #[pack_io(since = 2)]
    reply: Option<Result<&'a str, u16>>,
}

#[derive(Debug, PartialEq, Serialize, DeserializeView, serde::Serialize)]
enum Body<'a> {
    Empty,
    Raw { data: &'a [u8] },
}

const PACKET: Packet<'static> = Packet {
    topic: "héllo",
    grade: 'é',
    body: Body::Raw { data: &[0, 200] },
    reply: Some(Ok("ok")),
};

#[test]
fn a_view_points_into_the_input_and_allocates_nothing() {
    let bytes = postcard::to_stdvec(&PACKET).unwrap();
    assert_eq!(to_vec(&PACKET).as_ref(), Ok(&bytes));
    let (view, usage) = measure(|| from_bytes_view::<Packet>(&bytes).unwrap());
    assert_eq!((&view, usage.allocations), (&PACKET, 0));
    assert_eq!(view.topic.as_ptr(), bytes[1..].as_ptr());
}

#[test]
fn views_nest_in_collections() {
    let value = vec![(Body::Empty, vec!["a", ""]), (Body::Raw { data: &[1] }, vec![])];
    assert_eq!(from_bytes_view(&postcard::to_stdvec(&value).unwrap()), Ok(value));
}

#[test]
fn views_check_their_input() {
    let bytes = to_vec(&PACKET).unwrap();
    assert_cuts_fail(&bytes, |bytes| from_bytes_view::<Packet>(bytes).map(drop));
    assert_eq!(from_bytes_view::<&str>(&[1, 0xFF]), Err(SerialError::InvalidUtf8));
    let limited = from_bytes_view_with_config::<Packet>(&bytes, Config::new().with_max_alloc(5));
    assert!(matches!(limited, Err(SerialError::InvalidLength { declared: 6, .. })));
}
