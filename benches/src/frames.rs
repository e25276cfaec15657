//! Frames: a burst of small messages over a loopback socket, and one huge frame in pieces.

use std::io::{self, Read};
use std::net::{TcpListener, TcpStream};

use bytes::BytesMut;
use futures_util::{Sink, SinkExt, Stream, StreamExt};
use pack_io::frame::{Codec, FrameReader, FrameWriter, Framing};
use tokio_util::codec::{FramedRead, FramedWrite, LengthDelimitedCodec};

use crate::data::message::{Reading, generate};
use crate::lineup::check;
use crate::{Case, Entrant};

/// Few enough to fit the socket's buffers, so that one thread can send them all and then receive.
const BURST: usize = 500;

fn connected() -> io::Result<(TcpStream, TcpStream)> {
    let listener = TcpListener::bind("127.0.0.1:0")?;
    let client = TcpStream::connect(listener.local_addr()?)?;
    client.set_nodelay(true)?;
    Ok((client, listener.accept()?.0))
}

/// `FrameWriter` to `FrameReader`.
pub fn blocking() -> Case {
    let (client, server) = connected().expect("loopback connects");
    let (mut writer, mut reader) = (FrameWriter::new(client), FrameReader::new(server));
    let message = generate();
    Case::new(Entrant::PackIo, None, 0, move || {
        (0..BURST)
            .try_for_each(|_| writer.queue(&message))
            .and_then(|()| writer.flush())
            .expect("sent");
        for _ in 0..BURST {
            check(
                Entrant::PackIo,
                &reader.read::<Reading>().expect("received").expect("a frame"),
                &message,
            );
        }
    })
}

/// A burst through a sink and a stream, with `pack` and `unpack` on either side of them.
fn burst<W, R, Out, In, E: std::fmt::Debug>(
    entrant: Entrant,
    wrap: impl FnOnce(tokio::net::TcpStream, tokio::net::TcpStream) -> (W, R),
    mut pack: impl FnMut(&'static Reading) -> Out + 'static,
    unpack: impl Fn(In) -> Reading + 'static,
) -> Case
where
    W: Sink<Out, Error = E> + Unpin + 'static,
    R: Stream<Item = Result<In, E>> + Unpin + 'static,
{
    let runtime =
        tokio::runtime::Builder::new_current_thread().enable_io().build().expect("a runtime");
    let sockets: [TcpStream; 2] = connected().expect("loopback connects").into();
    let [client, server] = sockets.map(|socket| {
        let _inside = runtime.enter();
        socket
            .set_nonblocking(true)
            .and_then(|()| tokio::net::TcpStream::from_std(socket))
            .expect("a socket")
    });
    let (mut sink, mut stream) = wrap(client, server);
    let message: &Reading = Box::leak(Box::new(generate()));
    Case::new(entrant, None, 0, move || {
        runtime.block_on(async {
            for _ in 0..BURST {
                sink.feed(pack(message)).await.expect("queued");
            }
            sink.flush().await.expect("sent");
            for _ in 0..BURST {
                check(
                    entrant,
                    &unpack(stream.next().await.expect("a frame").expect("received")),
                    message,
                );
            }
        });
    })
}

/// pack-io's tokio codec.
pub fn codec() -> Case {
    burst(
        Entrant::PackIo,
        |client, server| {
            (
                FramedWrite::new(client, Codec::<(), &Reading>::new()),
                FramedRead::new(server, Codec::<Reading>::new()),
            )
        },
        |message| message,
        |frame| frame.expect("pack-io decodes"),
    )
}

/// `LengthDelimitedCodec` around postcard, whose payloads share one reused allocation.
pub fn peer() -> Case {
    let (mut scratch, mut shared) = ([0; 128], BytesMut::with_capacity(8 << 10));
    burst(
        Entrant::Baseline,
        |client, server| {
            (
                FramedWrite::new(client, LengthDelimitedCodec::new()),
                FramedRead::new(server, LengthDelimitedCodec::new()),
            )
        },
        move |message| {
            shared.extend_from_slice(
                postcard::to_slice(message, &mut scratch).expect("postcard encodes"),
            );
            shared.split().freeze()
        },
        |frame| postcard::from_bytes(&frame).expect("postcard decodes"),
    )
}

/// Gives `piece` bytes at a time, and `WouldBlock` in between.
struct Trickle<'a> {
    bytes: &'a [u8],
    piece: u64,
    ready: bool,
}

impl Read for Trickle<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.ready = !self.ready;
        if self.ready {
            (&mut self.bytes).take(self.piece).read(out)
        } else {
            Err(io::ErrorKind::WouldBlock.into())
        }
    }
}

/// A new `FrameReader` that is called again and again until a frame of `len` bytes is there.
pub fn in_pieces(len: usize, piece: u64) -> Case {
    let mut bytes = Vec::new();
    Framing::new().append_raw(&vec![1; len], &mut bytes).expect("the frame fits");
    Case::new(Entrant::PackIo, None, len, move || {
        let mut reader = FrameReader::new(Trickle { bytes: &bytes, piece, ready: false });
        let found =
            (0..len).find_map(|_| reader.next_frame().ok().map(|frame| frame.map(<[u8]>::len)));
        assert_eq!(found, Some(Some(len)));
    })
}

/// Reading 64 frames of 64 KiB from memory with a `FrameReader`, and decoding each as bytes.
pub fn large(checked: bool) -> Case {
    let framing = Framing::new().with_checksum(checked);
    let (payload, mut bytes) = ((0..64 << 10).map(|at| at as u8).collect::<Vec<u8>>(), Vec::new());
    (0..64).for_each(|_| framing.append(&payload, &mut bytes).expect("the frame fits"));
    Case::new(Entrant::PackIo, None, 0, move || {
        let mut reader = FrameReader::with_framing(&bytes[..], framing);
        for _ in 0..64 {
            let read: Option<Vec<u8>> = reader.read().expect("a sound frame");
            assert_eq!(std::hint::black_box(read).map(|read| read.len()), Some(payload.len()));
        }
    })
}
