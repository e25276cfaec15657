//! `pack-io encode`.

use std::io::{self, Write};

use pack_io::schema::__private::{Path, walk};

use crate::args::Encode;
use crate::failure::Failure;
use crate::from_json::Converter;
use crate::input;

pub fn run(args: &Encode, out: &mut impl Write) -> Result<(), Failure> {
    let (schema, data) = (input::schema(&args.schema)?, &args.data);
    if data.resync {
        return Err(Failure::BadInput("`--resync` is for reading frames, not for `encode`".into()));
    }
    let bad = |error: io::Error| input::bad(&data.file, error);
    let mut source = input::text(&data.file).map_err(bad)?;
    let (mut text, mut frame) = (Vec::new(), Vec::new());
    for line in 1.. {
        input::read_bounded(&mut source, data.frames, data.config().max_memory, &mut text)
            .map_err(bad)?;
        if data.frames && text.is_empty() {
            break;
        }
        // Files that were joined keep their byte-order marks.
        let json = input::utf8(&text, line).map_err(bad)?.trim_start_matches('\u{FEFF}');
        if data.frames && json.trim().is_empty() {
            continue;
        }
        let converted = Converter::convert(&schema, data, json, line);
        let message = converted.map_err(|problem| input::bad(&data.file, problem))?;
        // Reading it back applies exactly the limits that `decode` does.
        let mut path = Path::new(&schema);
        walk(&schema, &message, data.wire(), data.config(), &mut path).map_err(|stopped| {
            input::bad(&data.file, format_args!("line {line}: {path}: {}", stopped.error))
        })?;
        if !data.frames {
            return Ok(write(&message, data.hex, out)?);
        }
        frame.clear();
        let framed = data.framing().append_raw(&message, &mut frame);
        framed.map_err(|error| input::bad(&data.file, format_args!("line {line}: {error}")))?;
        write(&frame, data.hex, out)?;
    }
    Ok(())
}

fn write(bytes: &[u8], hex: bool, out: &mut impl Write) -> io::Result<()> {
    if !hex {
        return out.write_all(bytes);
    }
    for chunk in bytes.chunks(256) {
        out.write_all(crate::hex::digits(chunk).as_bytes())?;
    }
    writeln!(out)
}
