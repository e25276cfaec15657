//! What a connection holds.

use std::io::{self, ErrorKind};

use bytes::BytesMut;
use futures_util::{FutureExt, SinkExt, StreamExt};
use pack_io::frame::{Codec, FrameReader, FrameWriter, Framing};
use tokio_util::codec::{Decoder, Framed};

use crate::support::io::{FlakyReader, io_kind};
use crate::support::{MIB, measure, retained_by, varint};

const CONNECTIONS: usize = 1_000;

/// Frames of many sizes, the last of them large.
fn traffic() -> Vec<Vec<u8>> {
    [10, 6_000, 12_000, 10, 100_000].map(|len| vec![7; len]).into()
}

fn framed_traffic() -> Vec<u8> {
    let mut bytes = Vec::new();
    traffic().iter().for_each(|value| Framing::new().append(value, &mut bytes).unwrap());
    bytes
}

/// The heap that each of many connections holds once `open` has left it idle.
fn held_by_each<C>(mut open: impl FnMut() -> C) -> usize {
    let mut connections = Vec::with_capacity(CONNECTIONS);
    let held = retained_by(|| connections.extend((0..CONNECTIONS).map(|_| open())));
    println!("{} bytes a connection", held as usize / CONNECTIONS);
    held as usize / CONNECTIONS
}

#[test]
fn idle_blocking_connections_hold_under_32_kib() {
    let (bytes, values) = (framed_traffic(), traffic());
    let held = held_by_each(|| {
        let socket = FlakyReader::new(&bytes, MIB).failing_at([bytes.len()], ErrorKind::WouldBlock);
        let (mut reader, mut writer) = (FrameReader::new(socket), FrameWriter::new(io::sink()));
        for value in &values {
            assert!(reader.next_frame().unwrap().unwrap().ends_with(value));
            writer.write(value).unwrap();
        }
        assert_eq!(io_kind(reader.next_frame()), ErrorKind::WouldBlock);
        (reader, writer)
    });
    assert!(held < 32 << 10);
}

#[test]
fn idle_tokio_connections_hold_under_32_kib() {
    let (bytes, values) = (framed_traffic(), traffic());
    let held = held_by_each(|| {
        let socket = tokio::io::join(&bytes[..], tokio::io::sink());
        let mut frames = Framed::new(socket, Codec::<Vec<u8>, &[u8]>::new());
        for value in &values {
            assert!(frames.next().now_or_never().unwrap().unwrap().unwrap().unwrap() == *value);
            frames.send(value).now_or_never().unwrap().unwrap();
        }
        frames.send(&[1]).now_or_never().unwrap().unwrap();
        frames
    });
    assert!(held < 32 << 10);
}

#[test]
fn a_declared_length_takes_no_memory() {
    let header = [varint(60 << 20), vec![0; 100]].concat();
    let (result, usage) = measure(|| FrameReader::new(&header[..]).read::<u8>());
    assert!(result.is_err() && usage.peak < 16 << 10, "{usage:?}");

    let mut source = BytesMut::from(&header[..]);
    let (result, usage) = measure(|| Codec::<u8>::new().decode(&mut source));
    assert_eq!((result, usage.allocations), (Ok(None), 0));
}

#[test]
fn a_large_frame_in_small_pieces_grows_its_buffer_a_few_times() {
    let mut bytes = Vec::new();
    Framing::new().append_raw(&vec![1; 32 * MIB], &mut bytes).unwrap();
    let mut reader = FrameReader::new(FlakyReader::new(&bytes, 1024));
    let (len, usage) = measure(|| reader.next_frame().unwrap().unwrap().len());
    assert_eq!(len, 32 * MIB);
    assert!(usage.allocations < 20, "{usage:?}");
}
