//! A sender, a version 1 relay and a version 2 receiver, and the connections between them.

use std::fmt::Debug;
use std::io::{self, BufWriter, Read, Write};
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::thread;

use pack_io::{Deserialize, IoDecoder, IoEncoder, SerialError, Serialize, version_of};
use pack_io_examples::weather::Day;

use crate::schema::{ReportV1, ReportV2, Sky};

#[derive(Debug, thiserror::Error)]
pub enum PeerError {
    #[error(transparent)]
    Socket(#[from] io::Error),
    #[error(transparent)]
    Codec(#[from] SerialError),
    #[error("record {number} arrived as {actual}, not {expected}")]
    Mismatch { number: usize, actual: String, expected: String },
    #[error("more records arrived than were sent")]
    Surplus,
}

fn connection() -> io::Result<(TcpStream, TcpStream)> {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
    Ok((TcpStream::connect(listener.local_addr()?)?, listener.accept()?.0))
}

/// Sends `days` as `S` through the relay to the receiver, over loopback TCP.
pub fn transfer<S>(days: &[Day]) -> Result<(), PeerError>
where
    S: Serialize + Deserialize + for<'a> From<&'a Day>,
{
    let ((to_relay, from_sender), (to_receiver, from_relay)) = (connection()?, connection()?);
    thread::scope(|scope| {
        // Each program closes its sockets on returning, so a failure cannot leave another waiting.
        let others = [
            scope.spawn(|| relay(days, from_sender, to_receiver)),
            scope.spawn(|| send::<S>(days, to_relay)),
        ];
        let received = receive(days, version_of::<S>() == version_of::<ReportV2>(), from_relay);
        let mut others = others.into_iter().map(|other| other.join().expect("no program panics"));
        // A relay that refuses a record cuts the others off, so its error is the one that counts.
        match others.next() {
            Some(Err(error @ PeerError::Mismatch { .. })) => Err(error),
            relayed => received.and(relayed.into_iter().chain(others).collect()),
        }
    })
}

fn send<S: Serialize + for<'a> From<&'a Day>>(
    days: &[Day],
    socket: impl Write,
) -> Result<(), PeerError> {
    // `IoEncoder` hands over each value at once; the `BufWriter` gathers them into larger packets.
    let mut encoder = IoEncoder::new(BufWriter::new(socket));
    days.iter().try_for_each(|day| encoder.write(&S::from(day)))?;
    Ok(encoder.flush()?)
}

/// Whether the relay corrects this day's weather to rain.
pub fn is_mislabelled(day: &Day) -> bool {
    day.precipitation > 0.0 && day.temp_min > 0.0 && day.weather != "rain"
}

/// Knows version 1 alone. It checks that it sees true values, edits each record and passes it on.
fn relay(days: &[Day], incoming: impl Read, outgoing: impl Write) -> Result<(), PeerError> {
    let mut encoder = IoEncoder::new(BufWriter::new(outgoing));
    each_record(days, incoming, |number, day, mut report: ReportV1| {
        expect(number, &report, &ReportV1 { rest: report.rest.clone(), ..day.into() })?;
        report.hops += 1;
        if is_mislabelled(day) {
            report.weather = "rain".into(); // Version 2 has changed this field's type.
        }
        Ok(encoder.write(&report)?)
    })?;
    Ok(encoder.flush()?)
}

/// Checks every value of every record. Only a version 2 sender `has_wind`.
fn receive(days: &[Day], has_wind: bool, socket: impl Read) -> Result<(), PeerError> {
    each_record(days, socket, |number, day, report: ReportV2| {
        let mut expected = ReportV2::from(day);
        (expected.hops, expected.wind) = (1, expected.wind.filter(|_| has_wind));
        if is_mislabelled(day) {
            expected.weather = Sky::Rain;
        }
        expect(number, &report, &expected)
    })
}

/// Reads one record for each of `days`, and no more.
fn each_record<R: Deserialize>(
    days: &[Day],
    socket: impl Read,
    mut handle: impl FnMut(usize, &Day, R) -> Result<(), PeerError>,
) -> Result<(), PeerError> {
    let mut decoder = IoDecoder::buffered(socket);
    for (day, number) in days.iter().zip(1..) {
        handle(number, day, decoder.read()?)?;
    }
    decoder.read_next::<R>()?.map_or(Ok(()), |_| Err(PeerError::Surplus))
}

fn expect<R: PartialEq + Debug>(number: usize, actual: &R, expected: &R) -> Result<(), PeerError> {
    if actual == expected {
        return Ok(());
    }
    Err(PeerError::Mismatch {
        number,
        actual: format!("{actual:?}"),
        expected: format!("{expected:?}"),
    })
}

#[cfg(test)]
mod tests {
    use pack_io_examples::weather::{made_up, parse_csv};

    use super::*;

    #[test]
    fn every_value_arrives_from_either_version() {
        let csv =
            "date,precipitation,temp_max,temp_min,wind,weather\n2020-03-01,1.5,-0.25,-2,4.5,hail";
        for days in [made_up(5000), parse_csv(csv.as_bytes()).unwrap()] {
            transfer::<ReportV2>(&days).unwrap();
            transfer::<ReportV1>(&days).unwrap();
        }
    }

    #[test]
    fn the_old_relays_edit_of_a_changed_field_arrives() {
        let csv = "date,precipitation,temp_max,temp_min,wind,weather\n2020-03-01,1.5,9,2,4.5,fog";
        let (days, mut sent, mut bytes) =
            (parse_csv(csv.as_bytes()).unwrap(), Vec::new(), Vec::new());
        send::<ReportV2>(&days, &mut sent).unwrap();
        relay(&days, &sent[..], &mut bytes).unwrap();
        let arrived: ReportV2 = pack_io::decode(&bytes).unwrap();
        assert_eq!((arrived.weather, arrived.wind), (Sky::Rain, Some(4.5)));
    }

    #[test]
    fn changed_missing_and_extra_records_are_caught() {
        let (mut days, mut sent, mut bytes) = (made_up(3), Vec::new(), Vec::new());
        send::<ReportV2>(&days, &mut sent).unwrap();
        relay(&days, &sent[..], &mut bytes).unwrap();
        assert!(matches!(receive(&days[..2], true, &bytes[..]), Err(PeerError::Surplus)));
        let outcome = receive(&made_up(4), true, &bytes[..]);
        assert!(matches!(outcome, Err(PeerError::Codec(SerialError::UnexpectedEof { .. }))));
        days[1].wind += 1.0;
        assert!(matches!(
            receive(&days, true, &bytes[..]),
            Err(PeerError::Mismatch { number: 2, .. })
        ));
        days[0].temp_max += 1.0;
        assert!(matches!(
            relay(&days, &sent[..], io::sink()),
            Err(PeerError::Mismatch { number: 1, .. })
        ));
    }
}
