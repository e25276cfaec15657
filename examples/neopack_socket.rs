//! Parses neopack from a socket as its bytes arrive, with no schema and a capped buffer.
//!
//! `cargo run --example neopack_socket`

use std::error::Error as AnyError;
use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::thread;

use pack_io::neopack::{Encoder, Error, Reader, Scanner};

/// The longest value that we are willing to hold.
const MAX_VALUE: usize = 64 << 10;

/// Calls `each` with a reader of every value, as soon as its last byte is there.
fn receive(
    mut socket: impl Read,
    mut each: impl FnMut(Reader<'_>),
) -> Result<(), Box<dyn AnyError>> {
    let (mut buffer, mut scanner) = (vec![0; MAX_VALUE], Scanner::new());
    let (mut start, mut end) = (0, 0);
    loop {
        match scanner.scan(&buffer[start..end]) {
            Ok(len) => {
                each(Reader::new(&buffer[start..start + len]));
                start += len;
            }
            Err(Error::Pending(more)) if end - start + more <= MAX_VALUE => {
                if start > 0 {
                    buffer.copy_within(start..end, 0);
                    (start, end) = (0, end - start);
                }
                match socket.read(&mut buffer[end..])? {
                    0 if end == 0 => return Ok(()),
                    0 => return Err("the peer hung up inside a value".into()),
                    arrived => end += arrived,
                }
            }
            Err(Error::Pending(_)) => return Err("a value is too large".into()),
            Err(error) => return Err(error.into()),
        }
    }
}

fn run() -> Result<Vec<String>, Box<dyn AnyError>> {
    let mut encoder = Encoder::new();
    for (sensor, celsius) in [("roof", 21.5), ("cellar", 12.0)] {
        let mut reading = encoder.map();
        reading.key("sensor").str(sensor);
        reading.key("celsius").list().f32(celsius).f32(celsius + 0.5);
    }
    let bytes = encoder.into_bytes()?;

    let listener = TcpListener::bind("127.0.0.1:0")?;
    let mut peer = TcpStream::connect(listener.local_addr()?)?;
    peer.set_nodelay(true)?;
    let sender = thread::spawn(move || bytes.chunks(5).try_for_each(|piece| peer.write_all(piece)));
    let mut lines = Vec::new();
    receive(listener.accept()?.0, |value| lines.push(value.to_string()))?;
    sender.join().map_err(|_| "the sender panicked")??;
    Ok(lines)
}

fn main() -> Result<(), Box<dyn AnyError>> {
    run()?.iter().for_each(|line| println!("{line}"));
    Ok(())
}

#[test]
fn both_readings_arrive() {
    let expected = [
        r#"{"sensor": "roof", "celsius": [21.5f32, 22.0f32]}"#,
        r#"{"sensor": "cellar", "celsius": [12.0f32, 12.5f32]}"#,
    ];
    assert_eq!(run().unwrap(), expected);
}

#[test]
fn a_cut_or_oversized_value_is_refused() {
    let refusal = |bytes: &[u8]| receive(bytes, |_| ()).unwrap_err().to_string();
    assert_eq!(refusal(&[0x07, 0x2A]), "the peer hung up inside a value");
    assert_eq!(refusal(&[0x11, 0xFF, 0xFF]), "a value is too large");
}
