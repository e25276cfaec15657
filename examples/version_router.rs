//! A tokio server that routes each frame by its version, with an old client and a new one.
//!
//! `cargo run --example version_router`

use std::error::Error;
use std::net::SocketAddr;

use futures_util::{SinkExt, StreamExt};
use pack_io::frame::{Codec, PayloadCodec};
use pack_io::{DeserializeView, Serialize};
use tokio::net::{TcpListener, TcpStream};
use tokio_util::codec::{Framed, FramedRead, FramedWrite};

#[derive(Serialize, DeserializeView)]
#[pack_io(version = 1)]
struct HelloV1<'a> {
    name: &'a str,
}

#[derive(Serialize, DeserializeView)]
#[pack_io(version = 2)]
struct HelloV2<'a> {
    name: &'a str,
    #[pack_io(since = 2)]
    language: &'a str,
}

/// Answers one payload, borrowing its strings straight from the socket's buffer.
fn answer(payload: &[u8]) -> pack_io::Result<String> {
    Ok(match pack_io::peek_version(payload)? {
        1 => format!("Hello, {}. Please upgrade.", pack_io::decode_view::<HelloV1>(payload)?.name),
        _ => match pack_io::decode_view(payload)? {
            HelloV2 { name, language: "fr" } => format!("Bonjour, {name}."),
            HelloV2 { name, .. } => format!("Hello, {name}."),
        },
    })
}

async fn serve(socket: TcpStream) -> pack_io::Result<()> {
    let (incoming, outgoing) = socket.into_split();
    let mut requests = FramedRead::new(incoming, PayloadCodec::new());
    let mut replies = FramedWrite::new(outgoing, Codec::<(), String>::new());
    while let Some(payload) = requests.next().await {
        replies
            .send(answer(&payload??).unwrap_or_else(|error| format!("Refused: {error}.")))
            .await?;
    }
    Ok(())
}

async fn ask<T: Serialize>(server: SocketAddr, request: T) -> Result<String, Box<dyn Error>> {
    let mut frames = Framed::new(TcpStream::connect(server).await?, Codec::<String, T>::new());
    frames.send(request).await?;
    Ok(frames.next().await.ok_or("the server hung up")???)
}

async fn run() -> Result<[String; 3], Box<dyn Error>> {
    let listener = TcpListener::bind("127.0.0.1:0").await?;
    let server = listener.local_addr()?;
    tokio::spawn(async move {
        while let Ok((socket, peer)) = listener.accept().await {
            tokio::spawn(async move {
                serve(socket).await.map_err(|error| eprintln!("{peer}: {error}"))
            });
        }
    });
    let replies = tokio::try_join!(
        ask(server, HelloV1 { name: "Ada" }),
        ask(server, HelloV2 { name: "Blaise", language: "fr" }),
        ask(server, 0_u8),
    )?;
    Ok(replies.into())
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn Error>> {
    run().await?.iter().for_each(|reply| println!("{reply}"));
    Ok(())
}

#[tokio::test]
async fn each_client_gets_its_own_answer() {
    let expected =
        ["Hello, Ada. Please upgrade.", "Bonjour, Blaise.", "Refused: invalid version 0."];
    assert_eq!(run().await.unwrap(), expected);
}
