//! Length-prefixed frames.

mod blocking;
mod checked;
mod codec;
mod memory;
mod resync;

use std::net::{TcpListener, TcpStream};

use pack_io::frame::Framing;

/// The two ends of a loopback connection.
fn connected() -> (TcpStream, TcpStream) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let client = TcpStream::connect(listener.local_addr().unwrap()).unwrap();
    client.set_nodelay(true).unwrap();
    (client, listener.accept().unwrap().0)
}

/// Texts whose frames have lengths of one and two bytes.
fn texts() -> Vec<String> {
    vec!["first".into(), String::new(), "x".repeat(140), "last".into()]
}

/// The frames of [`texts`], and the offset at which each ends.
fn framed(framing: Framing) -> (Vec<u8>, Vec<usize>) {
    let (mut bytes, mut ends) = (Vec::new(), Vec::new());
    for text in texts() {
        framing.append(&text, &mut bytes).unwrap();
        ends.push(bytes.len());
    }
    (bytes, ends)
}

fn framings() -> [Framing; 2] {
    [Framing::new(), Framing::new().with_checksum(true)]
}
