//! Frames, as JSON Lines.

use std::io::{Read, Write};

use pack_io::frame::Framing;

use crate::support::{File, ORDER, ORDER_JSON, Order, spawn, with};

fn framed(checksum: bool, payloads: &[&[u8]]) -> Vec<u8> {
    let (framing, mut bytes) = (Framing::new().with_checksum(checksum), Vec::new());
    payloads.iter().for_each(|payload| framing.append_raw(payload, &mut bytes).unwrap());
    bytes
}

#[test]
fn plain_and_checked() {
    for (checksum, options) in [(false, "--frames"), (true, "--frames --checksum")] {
        for count in [0, 3] {
            let (bytes, json) = (framed(checksum, &vec![ORDER; count]), ORDER_JSON.repeat(count));
            assert_eq!(with::<Order>(&format!("decode {options}"), &bytes).text(), json);
            assert_eq!(with::<Order>(&format!("encode {options}"), &json).bytes(), bytes);
        }
    }
}

#[test]
fn the_frame_after_a_bad_one_is_read() {
    let bytes = framed(false, &[ORDER, b"\x01\x04\x07\x01\x01\xFF", ORDER]);
    let errors = format!(
        "error: frame 2 at offset {}: Order.tags[0], byte 4: invalid UTF-8\nerror: bad frames: 1\n",
        bytes.len() / 3
    );
    assert_eq!(with::<Order>("decode --frames", bytes).partial(), (ORDER_JSON.repeat(2), errors));
}

#[test]
fn a_checksum_shows_damage() {
    let mut bytes = framed(true, &[ORDER; 2]);
    let at = bytes.windows(ORDER.len()).position(|window| window == ORDER).unwrap();
    bytes[at + 2] ^= 1;
    let errors = "error: frame 1 at offset 0: checksum mismatch in the frame at offset 0\nerror: bad frames: 1\n";
    assert_eq!(
        with::<Order>("decode --frames --checksum", bytes).partial(),
        (ORDER_JSON.into(), errors.into())
    );
}

#[test]
fn every_cut_keeps_the_whole_frames() {
    let (schema, bytes) = (File::schema::<Order>(), framed(false, &[ORDER; 2]));
    let half = bytes.len() / 2;
    for end in half + 1..bytes.len() {
        let (out, error) = schema.run("decode --frames", &bytes[..end]).partial();
        assert_eq!((&*out, error.lines().count()), (ORDER_JSON, 1));
        assert!(
            error.starts_with(&format!("error: frame 2 at offset {half}: unexpected end")),
            "{error}"
        );
    }
}

#[test]
fn max_frame() {
    let problem = "a frame of 6 bytes is larger than the limit of 5";
    let decoded = with::<Order>("decode --frames --max-frame 5", framed(false, &[ORDER]));
    assert_eq!(decoded.error(), format!("frame 1 at offset 0: {problem}"));
    assert_eq!(
        with::<Order>("encode --frames --max-frame 5", ORDER_JSON).error(),
        format!("line 1: {problem}")
    );
}

#[test]
fn output_comes_before_the_input_ends() {
    let schema = File::schema::<Order>();
    let mut child = spawn(&["decode", "--frames", "--schema", &schema.0]);
    let (mut stdin, mut stdout) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let writer = std::thread::spawn(move || {
        let batch = framed(false, &[ORDER; 1000]);
        (0..1000).try_for_each(|_| stdin.write_all(&batch))
    });
    let mut first = [0; ORDER_JSON.len()];
    stdout.read_exact(&mut first).unwrap();
    drop(stdout);
    assert_eq!(first, ORDER_JSON.as_bytes());
    assert!(writer.join().unwrap().is_err(), "it read everything first");
    assert!(child.wait().unwrap().success());
}

#[test]
fn resync_goes_on_past_a_damaged_header() {
    let mut bytes = framed(true, &[ORDER; 3]);
    let len = bytes.len() / 3;
    bytes[len] ^= 1;
    let damage =
        format!("error: frame 2 at offset {len}: checksum mismatch in the frame at offset {len}");
    let stopped = with::<Order>("decode --frames --checksum", &bytes).partial();
    assert_eq!(stopped, (ORDER_JSON.into(), format!("{damage}\n")));
    let errors =
        format!("{damage}; skipped {len} bytes, up to offset {}\nerror: bad frames: 1\n", 2 * len);
    let resynced = with::<Order>("decode --frames --checksum --resync", &bytes).partial();
    assert_eq!(resynced, (ORDER_JSON.repeat(2), errors));
}

#[test]
fn checked_frames_that_are_read_as_plain_get_a_hint() {
    for command in ["decode", "inspect"] {
        let (_, error) =
            with::<Order>(&format!("{command} --frames"), framed(true, &[ORDER; 3])).partial();
        assert!(
            error.ends_with("; these frames have checksums, so add --checksum\n")
                && error.lines().count() == 1
        );
    }
}
