//! The sending and receiving halves of a program, and a connection between two programs.

use std::collections::BTreeMap;
use std::io::{self, BufWriter, Read, Write};
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::thread;
use std::time::{Duration, Instant};

use pack_io::{IoDecoder, IoEncoder, SerialError};
use pack_io_examples::weather::Day;

use crate::schema::Report;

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

/// What one program received.
#[derive(Debug)]
pub struct Received {
    /// The number of records under each version that `peek_version` reported.
    pub by_version: BTreeMap<u32, usize>,
    pub bytes: usize,
}

/// Sends `days` from a program that knows `S` to one that knows `R`, over loopback TCP.
pub fn transfer<S: Report, R: Report>(days: &[Day]) -> Result<(Received, Duration), PeerError> {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
    let outgoing = TcpStream::connect(listener.local_addr()?)?;
    let (incoming, _) = listener.accept()?;

    let start = Instant::now();
    thread::scope(|scope| {
        let sender = scope.spawn(|| send::<S>(days, outgoing));
        // Each half closes its socket on returning, so a failure cannot leave the other waiting.
        let received = receive::<R>(days, incoming);
        let sent = sender.join().expect("the sender does not panic");
        let received = received?;
        sent?;
        Ok((received, start.elapsed()))
    })
}

fn send<S: Report>(days: &[Day], socket: impl Write) -> Result<(), PeerError> {
    // `IoEncoder` hands over each value at once; the `BufWriter` gathers them into larger packets.
    let mut encoder = IoEncoder::new(BufWriter::new(socket));
    for day in days {
        encoder.write(&S::as_written_by(S::VERSION, day))?;
    }
    Ok(encoder.writer_mut().flush()?)
}

/// Reads one record for each of `days` and checks it against that day.
fn receive<R: Report>(days: &[Day], socket: impl Read) -> Result<Received, PeerError> {
    let mut decoder = IoDecoder::buffered(Counted { reader: socket, bytes: 0 });
    let mut by_version = BTreeMap::new();
    for (day, number) in days.iter().zip(1..) {
        // Any version decodes as an `R`. Peeking tells a default apart from a measured zero.
        let version = decoder.peek_version()?;
        let expected = R::as_written_by(version, day);
        let actual: R = decoder.read()?;
        if actual != expected {
            let (actual, expected) = (format!("{actual:?}"), format!("{expected:?}"));
            return Err(PeerError::Mismatch { number, actual, expected });
        }
        *by_version.entry(version).or_default() += 1;
    }
    match decoder.read_next::<R>()? {
        None => Ok(Received { by_version, bytes: decoder.reader().bytes }),
        Some(_) => Err(PeerError::Surplus),
    }
}

struct Counted<R> {
    reader: R,
    bytes: usize,
}

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.reader.read(out).inspect(|count| self.bytes += count)
    }
}

#[cfg(test)]
mod tests {
    use pack_io_examples::weather::made_up;

    use super::*;
    use crate::schema::{ReportV1, ReportV2};

    fn sent_by<S: Report>(days: &[Day]) -> Vec<u8> {
        let mut bytes = Vec::new();
        send::<S>(days, &mut bytes).unwrap();
        bytes
    }

    #[test]
    fn records_cross_a_socket_in_both_directions() {
        let days = made_up(5000);
        let (up, _) = transfer::<ReportV1, ReportV2>(&days).unwrap();
        assert_eq!((up.by_version, up.bytes), ([(1, 5000)].into(), 90_000));
        let (down, _) = transfer::<ReportV2, ReportV1>(&days).unwrap();
        assert_eq!((down.by_version, down.bytes), ([(2, 5000)].into(), 136_000));
    }

    #[test]
    fn a_sender_can_upgrade_part_way() {
        let days = made_up(5);
        let bytes = [sent_by::<ReportV1>(&days[..2]), sent_by::<ReportV2>(&days[2..])].concat();
        let received = receive::<ReportV2>(&days, &bytes[..]).unwrap();
        assert_eq!(received.by_version, [(1, 2), (2, 3)].into());
    }

    #[test]
    fn changed_missing_and_extra_records_are_caught() {
        let mut days = made_up(3);
        let bytes = sent_by::<ReportV2>(&days);
        let outcome = receive::<ReportV2>(&days[..2], &bytes[..]);
        assert!(matches!(outcome, Err(PeerError::Surplus)));
        let outcome = receive::<ReportV2>(&made_up(4), &bytes[..]);
        assert!(matches!(outcome, Err(PeerError::Codec(SerialError::UnexpectedEof { .. }))));
        days[1].wind += 1.0;
        let outcome = receive::<ReportV2>(&days, &bytes[..]);
        assert!(matches!(outcome, Err(PeerError::Mismatch { number: 2, .. })));
    }
}
