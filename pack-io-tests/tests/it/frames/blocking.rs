//! `FrameReader` and `FrameWriter`, on loopback sockets and on mocks that fail at every offset.

use std::io::{ErrorKind, Write};
use std::time::Duration;

use pack_io::frame::{FrameReader, FrameWriter, Framing};
use pack_io::{Config, SerialError};

use super::{connected, framed, framings, texts};
use crate::support::io::{FlakyReader, FlakyWriter, io_kind};
use crate::support::types::v2;
use crate::support::{eof, varint};

fn is_blocked(error: &SerialError) -> bool {
    matches!(error, SerialError::Io { kind: ErrorKind::WouldBlock | ErrorKind::TimedOut, .. })
}

#[test]
fn a_split_at_any_offset_of_a_socket_loses_nothing() {
    for framing in framings() {
        let (bytes, ends) = framed(framing);
        for split in 0..=bytes.len() {
            let (mut client, server) = connected();
            client.write_all(&bytes[..split]).unwrap();
            let mut reader = FrameReader::with_framing(&server, framing);
            let whole = ends.iter().filter(|end| **end <= split).count();
            let mut read: Vec<String> =
                (0..whole).map(|_| reader.read().unwrap().unwrap()).collect();
            server.set_nonblocking(true).unwrap();
            assert_eq!(io_kind(reader.read::<String>()), ErrorKind::WouldBlock);
            server.set_nonblocking(false).unwrap();
            client.write_all(&bytes[split..]).unwrap();
            drop(client);
            read.extend(std::iter::from_fn(|| reader.read().unwrap()));
            assert_eq!(read, texts(), "split at {split}");
        }
    }
}

#[test]
fn a_peer_that_stalls_after_a_header_times_out_and_may_go_on() {
    let (mut client, server) = connected();
    server.set_read_timeout(Some(Duration::from_millis(20))).unwrap();
    let mut reader = FrameReader::new(server);
    client.write_all(&[3]).unwrap();
    assert!(is_blocked(&reader.read::<String>().unwrap_err()));
    reader.reader_mut().set_read_timeout(None).unwrap();
    client.write_all(b"\x02hi").unwrap();
    assert_eq!(reader.read::<String>(), Ok(Some("hi".into())));
}

#[test]
fn a_peer_that_disconnects_inside_a_frame_is_an_error() {
    let (mut client, server) = connected();
    client.write_all(b"\x01\x07\x05ab").unwrap();
    drop(client);
    let mut reader = FrameReader::new(server);
    assert_eq!(reader.read::<u8>(), Ok(Some(7)));
    assert_eq!(reader.read::<u8>(), Err(eof(6, 3)));
    assert_eq!(reader.position(), 2);
    assert_eq!(reader.into_parts().1, b"\x05ab");
}

#[test]
fn a_frame_that_is_too_large_is_refused_from_its_header() {
    let (mut client, server) = connected();
    client.write_all(&varint((64 << 20) + 1)).unwrap();
    let mut reader = FrameReader::new(server);
    let refusal = SerialError::FrameTooLarge { len: (64 << 20) + 1, max_len: 64 << 20 };
    assert_eq!(reader.next_frame(), Err(refusal.clone()));
    assert_eq!(reader.next_frame(), Err(refusal));

    let endless = varint(u64::MAX.into());
    let mut reader =
        FrameReader::with_framing(&endless[..], Framing::new().with_max_len(usize::MAX));
    assert!(matches!(reader.next_frame(), Err(SerialError::FrameTooLarge { len: u64::MAX, .. })));
    assert_eq!(FrameReader::new(&[0xFF; 11][..]).next_frame(), Err(SerialError::VarintOverflow));
}

#[test]
fn the_limit_is_on_the_payload_and_binds_writers_too() {
    for framing in framings().map(|framing| framing.with_max_len(3)) {
        let mut writer = FrameWriter::with_framing(Vec::new(), framing);
        assert_eq!(writer.write("abc"), Err(SerialError::FrameTooLarge { len: 4, max_len: 3 }));
        writer.write("ab").unwrap();
        let mut slice = [0; 12];
        let len = framing.encode_to_slice("ab", &mut slice).unwrap();
        assert_eq!(writer.writer()[..], slice[..len]);
        let mut reader = FrameReader::with_framing(&slice[..len], framing);
        assert_eq!(reader.read::<String>(), Ok(Some("ab".into())));
    }
}

#[test]
fn payloads_can_be_routed_borrowed_and_stepped_over() {
    let mut writer = FrameWriter::new(Vec::new());
    writer.write(&v2(7, "ab", 1)).unwrap();
    writer.write_raw(&[1, 0xFF]).unwrap();
    writer.queue("too long").unwrap();
    writer.queue("ok").unwrap();
    writer.flush().unwrap();
    let framing = Framing::new().with_config(Config::new().with_max_alloc(4));
    let mut reader = FrameReader::with_framing(&writer.writer()[..], framing);
    assert_eq!(pack_io::peek_version(reader.next_frame().unwrap().unwrap()), Ok(2));
    assert_eq!(reader.read::<String>(), Err(SerialError::InvalidUtf8));
    assert!(matches!(reader.read::<String>(), Err(SerialError::InvalidLength { declared: 8, .. })));
    assert_eq!(pack_io::decode_view(reader.next_frame().unwrap().unwrap()), Ok("ok"));
    assert_eq!(reader.next_frame(), Ok(None));
}

#[test]
fn a_failure_at_any_offset_loses_and_repeats_nothing() {
    fn until_done<T>(mut call: impl FnMut() -> pack_io::Result<T>) -> T {
        call().or_else(|error| if is_blocked(&error) { call() } else { Err(error) }).unwrap()
    }
    for kind in [ErrorKind::WouldBlock, ErrorKind::TimedOut, ErrorKind::Interrupted] {
        for framing in framings() {
            let (bytes, _) = framed(framing);
            for offset in 0..bytes.len() {
                let mut writer = FrameWriter::with_framing(
                    FlakyWriter::new(7).failing_at(offset, kind),
                    framing,
                );
                texts().iter().for_each(|text| until_done(|| writer.write(text)));
                until_done(|| writer.flush());
                assert_eq!(writer.writer().bytes, bytes);

                let mut reader = FrameReader::with_framing(
                    FlakyReader::new(&bytes, 7).failing_at([offset], kind),
                    framing,
                );
                let read: Vec<String> =
                    std::iter::from_fn(|| until_done(|| reader.read())).collect();
                assert_eq!(read, texts());
            }
        }
    }
}

#[test]
fn a_broken_writer_is_reported_and_flush_finishes_the_frame() {
    let mut writer = FrameWriter::new(FlakyWriter::new(9).failing_at(2, ErrorKind::StorageFull));
    assert_eq!(io_kind(writer.write("abc")), ErrorKind::StorageFull);
    writer.flush().unwrap();
    assert_eq!(writer.writer().bytes, b"\x04\x03abc");
}

#[test]
fn a_full_socket_pushes_back_and_every_frame_arrives_once() {
    let (client, server) = connected();
    client.set_nonblocking(true).unwrap();
    let mut writer = FrameWriter::new(client);
    let value = |index: u32| (index, vec![index as u8; 50_000]);
    let taken = (0..10_000).find(|index| writer.write(&value(*index)).is_err()).unwrap();
    let receiver = std::thread::spawn(move || {
        let mut reader = FrameReader::new(server);
        std::iter::from_fn(|| reader.read::<(u32, Vec<u8>)>().unwrap()).eq((0..=taken).map(value))
    });
    while let Err(error) = writer.write(&value(taken)) {
        assert!(is_blocked(&error));
    }
    while let Err(error) = writer.flush() {
        assert!(is_blocked(&error));
    }
    drop(writer);
    assert!(receiver.join().unwrap());
}

#[test]
fn a_write_that_times_out_says_so() {
    let (client, _server) = connected();
    client.set_write_timeout(Some(Duration::from_millis(20))).unwrap();
    assert!(is_blocked(&FrameWriter::new(&client).write(&vec![7u8; 32 << 20]).unwrap_err()));
    for (offset, kind) in [(0, ErrorKind::WouldBlock), (1, ErrorKind::TimedOut)] {
        let mut socket = FlakyWriter::new(9).failing_at(offset, kind);
        assert_eq!(io_kind(FrameWriter::new(&mut socket).write("abc")), kind);
        assert_eq!(socket.bytes.len(), offset);
    }
}

#[test]
fn queued_frames_go_out_when_the_writer_is_dropped() {
    let mut socket = Vec::new();
    let mut writer = FrameWriter::new(&mut socket);
    (0..1000u32).for_each(|number| writer.queue(&number).unwrap());
    drop(writer);
    let mut reader = FrameReader::new(&socket[..]);
    assert!(std::iter::from_fn(|| reader.read::<u32>().unwrap()).eq(0..1000));

    let mut writer = FrameWriter::new(Vec::new());
    writer.queue(&7u8).unwrap();
    assert_eq!(writer.into_parts(), (vec![], vec![1, 7]));
}

#[test]
fn a_drop_that_cannot_send_them_panics_unless_that_is_known_or_the_peer_has_gone() {
    fn panics(kind: ErrorKind, then: fn(&mut FrameWriter<FlakyWriter>)) -> Option<String> {
        let outcome = std::panic::catch_unwind(|| {
            let mut writer = FrameWriter::new(FlakyWriter::new(9).failing_at(1, kind));
            writer.queue("abc").unwrap();
            then(&mut writer);
        });
        outcome.err().map(|panic| *panic.downcast::<String>().unwrap())
    }
    assert!(panics(ErrorKind::StorageFull, |_| {}).unwrap().contains("end with `flush`"));
    assert_eq!(panics(ErrorKind::BrokenPipe, |_| {}), None);
    let failed_flush = |writer: &mut FrameWriter<FlakyWriter>| {
        writer.flush().unwrap_err();
        *writer.writer_mut() = FlakyWriter::new(9).failing_at(0, ErrorKind::StorageFull);
    };
    assert_eq!(panics(ErrorKind::StorageFull, failed_flush), None);
    let unwinding = panics(ErrorKind::StorageFull, |writer| panic!("{}", writer.writer().calls));
    assert_eq!(unwinding.as_deref(), Some("0"));
}

#[test]
fn a_write_that_is_tried_again_after_any_error_is_stored_once() {
    for kind in [ErrorKind::StorageFull, ErrorKind::BrokenPipe, ErrorKind::Other] {
        for (framing, queued) in framings().into_iter().zip([0, 1]) {
            let (bytes, _) = framed(framing);
            for offset in 0..bytes.len() {
                let failing = FlakyWriter::new(7).failing_at(offset, kind);
                let (mut writer, mut failures) = (FrameWriter::with_framing(failing, framing), 0);
                texts()[..queued].iter().for_each(|text| writer.queue(text).unwrap());
                for text in &texts()[queued..] {
                    while writer.write(text).is_err() {
                        failures += 1;
                    }
                }
                writer.flush().unwrap();
                assert_eq!((failures, &writer.writer().bytes), (1, &bytes), "at {offset}");
            }
        }
    }
}

#[test]
fn a_failed_write_that_is_given_up_leaves_whole_frames() {
    for (offset, expected) in [(0, &[1, 8, 1, 7][..]), (1, &[1, 7, 1, 8, 1, 7])] {
        let mut writer =
            FrameWriter::new(FlakyWriter::new(9).failing_at(offset, ErrorKind::StorageFull));
        assert_eq!(io_kind(writer.write(&7u8)), ErrorKind::StorageFull);
        writer.write_raw(&[8]).unwrap();
        writer.write(&7u8).unwrap();
        assert_eq!(writer.writer().bytes, expected);
    }
}

#[test]
fn a_reader_that_says_it_was_cut_is_never_a_clean_end() {
    let (bytes, _) = framed(Framing::new());
    for offset in 0..=bytes.len() {
        let cut = FlakyReader::new(&bytes, 7).failing_at([offset], ErrorKind::UnexpectedEof);
        let mut reader = FrameReader::new(cut);
        let error =
            std::iter::from_fn(|| reader.read::<String>().transpose()).find_map(Result::err);
        assert!(matches!(error, Some(SerialError::UnexpectedEof { .. })), "{offset}: {error:?}");
    }
}
