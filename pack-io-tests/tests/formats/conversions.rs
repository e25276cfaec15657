//! `from`, `try_from` and `into`.

use pack_io::schema::Direction::{NewReadsOld, OldReadsNew};
use pack_io::schema::{Description, Verdict, check, explain, of};
use pack_io::{Deserialize, DeserializeView, MaxSize, Schema, SerialError, Serialize};

use crate::support::{assert_rejects, golden};

#[derive(Serialize, Deserialize, DeserializeView, MaxSize, Schema, Debug, PartialEq, Clone)]
#[pack_io(try_from = "u16", into = "u16")]
struct Port(std::cell::Cell<Private>);

/// It has none of our traits.
#[derive(Debug, PartialEq, Clone, Copy)]
struct Private(u16);

impl TryFrom<u16> for Port {
    type Error = &'static str;

    fn try_from(number: u16) -> Result<Self, Self::Error> {
        if number == 0 { Err("port 0") } else { Ok(Self(Private(number).into())) }
    }
}

impl From<Port> for u16 {
    fn from(port: Port) -> Self {
        port.0.get().0
    }
}

#[derive(Serialize, Deserialize, DeserializeView, Schema, Debug, PartialEq, Clone)]
#[pack_io(from = "(T, T)", into = "(T, T)")]
struct Swapped<T>(T, T);

impl<T> From<(T, T)> for Swapped<T> {
    fn from((a, b): (T, T)) -> Self {
        Self(b, a)
    }
}

impl<T> From<Swapped<T>> for (T, T) {
    fn from(Swapped(b, a): Swapped<T>) -> Self {
        (a, b)
    }
}

#[test]
fn the_bytes_are_the_other_types() {
    golden(Port::try_from(300).unwrap(), "AC 02");
    golden(vec![Swapped(1u8, 2)], "01 02 01");
    assert_rejects::<Port>(&[0], SerialError::custom("port 0"));
    assert_eq!(Port::MAX_SIZE, 3);
}

#[test]
fn the_check_knows_that_try_from_refuses_values() {
    let verdicts = |old: &Description, new: &Description| {
        [NewReadsOld, OldReadsNew].map(|way| check(old, new).verdict(way))
    };
    let stored = Description::from_json(&of::<Port>().to_json()).unwrap();
    assert_eq!(verdicts(&of::<u16>(), &stored), [Verdict::Fails, Verdict::Safe]);
    assert!(check(&stored, &of::<Port>()).is_lossless());
    assert_eq!(of::<Swapped<u8>>(), of::<(u8, u8)>());
    assert_eq!(
        explain::<Vec<Port>>(&[2, 1, 0]).unwrap().to_string(),
        "Vec<Port>[1], byte 2: port 0"
    );
}
