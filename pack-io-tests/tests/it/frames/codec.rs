//! The tokio codecs on loopback sockets.

use std::time::Duration;

use bytes::Bytes;
use futures_util::{SinkExt, StreamExt};
use pack_io::SerialError;
use pack_io::frame::{Codec, Framing, PayloadCodec};
use tokio::io::AsyncWriteExt;
use tokio::net::TcpStream;
use tokio_util::codec::{FramedRead, FramedWrite};

use super::{framed, framings, texts};
use crate::support::{eof, varint};

fn connected() -> (TcpStream, TcpStream) {
    let convert = |stream: std::net::TcpStream| {
        stream.set_nonblocking(true).unwrap();
        TcpStream::from_std(stream).unwrap()
    };
    let (client, server) = super::connected();
    (convert(client), convert(server))
}

#[tokio::test]
async fn a_read_that_is_cancelled_at_every_offset_loses_nothing() {
    for framing in framings() {
        let (mut client, server) = connected();
        let mut frames = FramedRead::new(server, Codec::<String>::with_framing(framing));
        let (mut read, mut cancelled) = (Vec::new(), 0);
        for byte in framed(framing).0 {
            client.write_all(&[byte]).await.unwrap();
            tokio::select! {
                frame = frames.next() => read.push(frame.unwrap().unwrap().unwrap()),
                () = tokio::time::sleep(Duration::from_millis(1)) => cancelled += 1,
            }
        }
        drop(client);
        read.extend(frames.map(|frame| frame.unwrap().unwrap()).collect::<Vec<_>>().await);
        assert_eq!(read, texts());
        assert!(cancelled > 100);
    }
}

#[tokio::test]
async fn typed_and_raw_codecs_speak_to_each_other_past_a_bad_frame() {
    for framing in framings() {
        let (client, server) = connected();
        let mut raw = FramedWrite::new(client, PayloadCodec::with_framing(framing));
        raw.feed(Bytes::from_static(&[1, 0xFF])).await.unwrap();
        raw.send(Bytes::from_static(b"\x02ok")).await.unwrap();
        let mut typed = FramedRead::new(server, Codec::<String>::with_framing(framing));
        assert_eq!(typed.next().await, Some(Ok(Err(SerialError::InvalidUtf8))));
        assert_eq!(typed.next().await, Some(Ok(Ok("ok".into()))));

        let mut typed =
            FramedWrite::new(typed.into_inner(), Codec::<(), &str>::with_framing(framing));
        typed.send("back").await.unwrap();
        drop(typed);
        let mut raw = FramedRead::new(raw.into_inner(), PayloadCodec::with_framing(framing));
        assert_eq!(raw.next().await, Some(Ok(Ok(Bytes::from_static(b"\x04back")))));
        assert_eq!(raw.next().await, None);
    }
}

#[tokio::test]
async fn a_disconnect_inside_a_frame_and_a_huge_header_are_errors() {
    let (mut client, server) = connected();
    client.write_all(b"\x05ab").await.unwrap();
    drop(client);
    assert_eq!(FramedRead::new(server, PayloadCodec::new()).next().await, Some(Err(eof(6, 3))));

    let (mut client, server) = connected();
    client.write_all(&varint(1 << 40)).await.unwrap();
    let refusal = SerialError::FrameTooLarge { len: 1 << 40, max_len: 64 << 20 };
    assert_eq!(FramedRead::new(server, Codec::<u8>::new()).next().await, Some(Err(refusal)));
}

#[tokio::test]
async fn buffered_frames_follow_a_damaged_payload_at_once() {
    let framing = Framing::new().with_checksum(true);
    let (mut bytes, _) = framed(framing);
    bytes[6] ^= 1;
    let damage = SerialError::ChecksumMismatch { offset: 0 };
    // The sender stays open and silent, so only what is buffered can be read.
    let (mut client, server) = tokio::io::duplex(1024);
    client.write_all(&bytes).await.unwrap();
    let mut typed = FramedRead::new(server, Codec::<String>::with_framing(framing));
    assert_eq!(typed.next().await, Some(Ok(Err(damage.clone()))));
    for text in &texts()[1..] {
        assert_eq!(typed.next().await, Some(Ok(Ok(text.clone()))));
    }

    client.write_all(&bytes).await.unwrap();
    let mut raw = FramedRead::new(typed.into_inner(), PayloadCodec::with_framing(framing));
    assert_eq!(raw.next().await, Some(Ok(Err(damage))));
    assert_eq!(raw.next().await, Some(Ok(Ok(Bytes::from_static(&[0])))));
}
